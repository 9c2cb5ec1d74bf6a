"""Orders in which to eliminate the unknowns, found on the graph of the groups (nodes) that they belong to.

An order found on a matrix itself goes badly wrong where a flat or axis-aligned geometry leaves gaps in the nodes'
blocks. An unknown's *rank* is its place in an order.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Indices, Sparse
from . import cholmod, superlu
from .blocks import with_values

_BAND_SPEEDUP = 20  # LAPACK's banded Cholesky does about this many operations in the time that SuperLU does one.
_LARGEST_BAND = 3e7  # entries, 240 MB


class Ordering:
    """Each library's order is found when it is first asked for. The arguments are those of `Factoriser`."""

    def __init__(self, coupling: Sparse, groups: Indices | None, is_graph: bool) -> None:
        self._size: int = coupling.shape[1]
        self._groups = np.arange(self._size) if groups is None else np.unique(groups, return_inverse=True)[1]
        pattern = coupling.tocsr()
        pattern = with_values(pattern, np.ones(pattern.nnz, bool))
        if not is_graph and self._is_grouped:
            # Unknowns of one node that belong to different elements, as where a bar meets beams, are best kept apart.
            labels = pattern.T @ np.random.default_rng(0).random(pattern.shape[0])
            _, self._groups = np.unique(self._groups + 1j * labels, return_inverse=True)
        self._coupling = pattern
        self._is_graph = is_graph

    def for_cholmod(self, entries: int) -> Indices | None:
        """The order for a matrix with so many entries, or None if CHOLMOD is to find its own.

        Without gaps in the blocks its own is the better one, since it weighs each group by its size.
        """
        if not self._is_grouped:
            return None
        sizes = np.bincount(self._groups)
        return None if entries >= sizes @ (self._graph @ sizes) else self._cholmod_order

    @cached_property
    def sparse_ranks(self) -> Indices:
        """For SuperLU."""
        return self._ranks(self._minimum_degree[0])

    @cached_property
    def band_ranks(self) -> Indices | None:
        """Each unknown's place in a narrow band, or None where the sparse factorisation is the better one."""
        ranks = np.argsort(reverse_cuthill_mckee(self._graph, symmetric_mode=True))
        rows, columns = self._graph.nonzero()
        width = float(np.abs(ranks[rows] - ranks[columns]).max() + 1) * self._size / len(ranks)
        if self._size * width > _LARGEST_BAND or self._size * width**2 > _BAND_SPEEDUP * self._minimum_degree[1]:
            return None
        return self._ranks(ranks)

    @property
    def _is_grouped(self) -> bool:
        return bool(self._groups.max(initial=0) + 1 < self._size)

    @cached_property
    def _graph(self) -> Sparse:
        count = int(self._groups.max(initial=0)) + 1
        entries = np.ones(self._size, bool), self._groups, np.arange(self._size + 1)
        gather = sparse.csr_matrix(entries, (self._size, count))
        touches = self._coupling @ gather
        joined = (gather.T if self._is_graph else touches.T) @ touches
        return (joined + sparse.identity(count, bool)).astype(float).tocsr()

    def _ranks(self, group_ranks: Indices) -> Indices:
        return np.argsort(np.argsort(group_ranks[self._groups], kind="stable"))

    @property
    def _dominant(self) -> Sparse:
        """A positive definite matrix with the graph's pattern."""
        return sparse.diags(np.diff(self._graph.indptr) + 1.0) - self._graph

    @cached_property
    def _cholmod_order(self) -> Indices:
        return np.argsort(self._ranks(np.argsort(cholmod.ordering(self._dominant))))

    @cached_property
    def _minimum_degree(self) -> tuple[Indices, float]:
        """The groups' ranks, and the operations that a factorisation in that order takes."""
        factors = superlu.factors(self._dominant.tocsc(), "MMD_AT_PLUS_A")
        heights = np.diff(factors.L.indptr).astype(float)
        return np.array(factors.perm_c), float(heights @ heights) * (self._size / len(heights)) ** 3
