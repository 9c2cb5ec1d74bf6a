"""Factorisations of sparse symmetric matrices that share one ordering."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import SuperLU, splu

from ..arrays import Floats, Indices, Sparse
from . import cholmod
from .blocks import has_layout, with_values

Solve = Callable[[Floats], Floats]

_BAND_SPEEDUP = 20  # LAPACK's banded Cholesky does about this many operations in the time that SuperLU does one.
_SMALL = 300  # unknowns, below which CHOLMOD gains nothing
_LARGE = 50_000  # unknowns, beyond which CHOLMOD's LDLᵀ, column by column, is left for SuperLU's blocks
_LARGEST_BAND = 3e7  # entries, 240 MB


class Factoriser:
    """Orders the unknowns once, and then factorises any symmetric matrix on them.

    The order is found on the graph of the groups (nodes) that the unknowns belong to. An order found on a matrix
    itself goes badly wrong where a flat or axis-aligned geometry leaves zeros in the nodes' blocks.
    """

    def __init__(self, coupling: Sparse, groups: Indices | None = None, is_graph: bool = False) -> None:
        """`coupling` has a row for each element, with entries at the unknowns that it joins; or is the matrix.

        Without `groups`, each unknown is one.
        """
        self.size: int = coupling.shape[1]
        self._groups = np.arange(self.size) if groups is None else np.unique(groups, return_inverse=True)[1]
        pattern = coupling.tocsr()
        pattern = with_values(pattern, np.ones(pattern.nnz, bool))
        if not is_graph and self._groups.max(initial=0) + 1 < self.size:
            # Unknowns of one node that belong to different elements, as where a bar meets beams, are best kept apart.
            labels = pattern.T @ np.random.default_rng(0).random(pattern.shape[0])
            _, self._groups = np.unique(self._groups + 1j * labels, return_inverse=True)
        self._coupling = pattern
        self._is_graph = is_graph
        self._sources: tuple[Sparse, Sparse] | None = None

    @cached_property
    def _graph(self) -> Sparse:
        count = int(self._groups.max(initial=0)) + 1
        entries = np.ones(self.size, bool), self._groups, np.arange(self.size + 1)
        gather = sparse.csr_matrix(entries, (self.size, count))
        touches = self._coupling @ gather
        joined = (gather.T if self._is_graph else touches.T) @ touches
        return (joined + sparse.identity(count, bool)).astype(float).tocsr()

    def forget(self) -> None:
        """Let go of all but the ordering, and of the factors that no solver uses."""
        self._sources = None
        if "_cholmod" in vars(self):
            self._cholmod.forget()

    def positive(self, matrix: Sparse | Callable[[], Sparse]) -> Solve | None:
        """A solver for the matrix, or None if it is not positive definite.

        A matrix that is given as a function which makes it takes up no memory while it is factorised.
        """
        if not self.size:
            return np.copy
        if self.size > _SMALL and cholmod.library():
            return self._cholmod.solver(matrix)
        matrix = matrix() if callable(matrix) else matrix
        if self._band_ranks is not None:
            return _banded_cholesky(matrix, self._band_ranks)
        factors = self._factors(matrix)
        if factors is None or not (factors.U.diagonal() > 0).all():
            return None
        return _permuted(factors.solve, self._sparse_ranks)

    def nearly_positive(self, matrix: Sparse) -> Solve:
        """A solver for a matrix that is positive but for rounding, with as little added to its diagonal as will do."""
        diagonal = np.abs(matrix.diagonal())
        for added in (0.0, *np.logspace(-14, 0, 8)):
            if solve := self.positive(
                matrix + sparse.diags(added * (diagonal + 1e-9 * diagonal.max(initial=0))) if added else matrix
            ):
                return solve
        raise ArithmeticError("The matrix is not positive.")

    def indefinite(self, matrix: Sparse) -> Solve | None:
        """A solver for a matrix with eigenvalues of either sign, symmetric or not, or None if it is singular."""
        if not self.size:
            return np.copy
        try:
            return _permuted(_superlu(self._ordered(matrix), "NATURAL", 0.01).solve, self._sparse_ranks)
        except RuntimeError:
            return None

    def negative_count(self, matrix: Sparse) -> int:
        """The number of negative eigenvalues, which by Sylvester's law of inertia is that of negative pivots."""
        return self.counting(matrix)[1]

    def counting(self, matrix: Sparse) -> tuple[Solve, int]:
        """A solver without pivoting, and the number of negative eigenvalues."""
        if _SMALL < self.size < _LARGE and cholmod.library() and (found := self._cholmod.counting_solver(matrix)):
            return found
        solve, negative = self.inertia(matrix)
        return solve, len(negative)

    def inertia(self, matrix: Sparse) -> tuple[Solve, Indices]:
        """A solver without pivoting, and the unknowns whose pivots are negative."""
        if not self.size:
            return np.copy, np.zeros(0, int)
        for nudge in (0.0, 1e-15, 1e-13):  # A pivot that is exactly zero has no sign.
            factors = self._factors(
                matrix - nudge * abs(matrix).max() * sparse.identity(self.size) if nudge else matrix
            )
            if factors is not None:
                pivots = factors.U.diagonal()[factors.perm_c][self._sparse_ranks]
                return _permuted(factors.solve, self._sparse_ranks), np.flatnonzero(pivots < 0)
        raise ArithmeticError("The matrix cannot be factorised.")

    def _ordered(self, matrix: Sparse) -> Sparse:
        """In compressed columns. Where each entry goes is remembered for the next matrix of the same layout."""
        rows = matrix.tocsr()
        if self._sources is None or not has_layout(rows, self._sources[0]):
            order = np.argsort(self._sparse_ranks)
            numbered = with_values(rows, np.arange(rows.nnz))
            self._sources = numbered, numbered[order][:, order].tocsc()
        sources = self._sources[1]
        return sparse.csc_matrix((rows.data[sources.data], sources.indices.copy(), sources.indptr.copy()), rows.shape)

    def _factors(self, matrix: Sparse) -> SuperLU | None:
        """L and U with every pivot on the diagonal, or None."""
        try:
            factors = _superlu(self._ordered(matrix), "NATURAL")
        except RuntimeError:
            return None
        return factors if np.array_equal(factors.perm_r, factors.perm_c) else None

    def _ranks(self, group_ranks: Indices) -> Indices:
        return np.argsort(np.argsort(group_ranks[self._groups], kind="stable"))

    @property
    def _dominant(self) -> Sparse:
        """A positive definite matrix with the graph's pattern."""
        return sparse.diags(np.diff(self._graph.indptr) + 1.0) - self._graph

    @cached_property
    def _cholmod(self) -> cholmod.Cholesky:
        """Where each unknown is a group of its own, the matrix is its own graph."""
        if self._groups.max() + 1 == self.size:
            return cholmod.Cholesky()
        return cholmod.Cholesky(np.argsort(self._ranks(np.argsort(cholmod.ordering(self._dominant)))))

    @cached_property
    def _minimum_degree(self) -> tuple[Indices, float]:
        """The groups' ranks, and the operations that a factorisation in that order takes."""
        factors = _superlu(self._dominant.tocsc(), "MMD_AT_PLUS_A")
        heights = np.diff(factors.L.indptr).astype(float)
        return np.array(factors.perm_c), float(heights @ heights) * (self.size / len(heights)) ** 3

    @cached_property
    def _sparse_ranks(self) -> Indices:
        return self._ranks(self._minimum_degree[0])

    @cached_property
    def _band_ranks(self) -> Indices | None:
        """Each unknown's place in a narrow band, or None where the sparse factorisation is the better one."""
        ranks = np.argsort(reverse_cuthill_mckee(self._graph, symmetric_mode=True))
        rows, columns = self._graph.nonzero()
        width = float(np.abs(ranks[rows] - ranks[columns]).max() + 1) * self.size / len(ranks)
        if self.size * width > _LARGEST_BAND or self.size * width**2 > _BAND_SPEEDUP * self._minimum_degree[1]:
            return None
        return self._ranks(ranks)


def _superlu(matrix: Sparse, ordering: str, pivot_threshold: float = 0.0) -> SuperLU:
    options = {"SymmetricMode": True, "Equil": False}
    # Its default relaxation fills the factors of divided beams with zeros, and can take fifty times as long.
    return splu(matrix, ordering, pivot_threshold, relax=1, panel_size=8, options=options)


def _banded_cholesky(matrix: Sparse, ranks: Indices) -> Solve | None:
    entries = matrix.tocoo()
    columns = ranks[entries.col]
    offsets = ranks[entries.row] - columns
    lower = offsets >= 0
    width = int(offsets.max(initial=0)) + 1
    band = np.bincount((columns * width + offsets)[lower], entries.data[lower], len(ranks) * width)
    factor, failed = lapack.dpbtrf(band.reshape(-1, width).T, lower=True, overwrite_ab=True)
    if failed or not np.isfinite(factor[0]).all():
        return None
    return _permuted(lambda right: lapack.dpbtrs(factor, right, lower=True)[0], ranks)


def _permuted(solve: Solve, ranks: Indices) -> Solve:
    order = np.argsort(ranks)
    return lambda right: solve(right[order])[ranks]
