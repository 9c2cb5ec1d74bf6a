"""Factorisations of sparse symmetric matrices that share one ordering."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import SuperLU

from ..arrays import Floats, Indices, Sparse
from . import cholmod, superlu
from .blocks import has_layout, with_values
from .ordering import Ordering

Solve = Callable[[Floats], Floats]

_SMALL = 300  # unknowns, below which CHOLMOD gains nothing
_LARGE = 50_000  # unknowns, beyond which CHOLMOD's LDLᵀ, column by column, is left for SuperLU's blocks


class Factoriser:
    """Orders the unknowns once, and then factorises any symmetric matrix on them."""

    def __init__(self, coupling: Sparse, groups: Indices | None = None, is_graph: bool = False) -> None:
        """`coupling` has a row for each element, with entries at the unknowns that it joins; or is the matrix.

        Without `groups`, each unknown is one.
        """
        self.size: int = coupling.shape[1]
        self._ordering = Ordering(coupling, groups, is_graph)
        self._cholmod = cholmod.Cholesky(self._ordering.for_cholmod)
        self._sources: tuple[Sparse, Sparse] | None = None

    def forget(self) -> None:
        """Let go of all but the ordering, and of the factors that no solver uses."""
        self._sources = None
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
        if self._ordering.band_ranks is not None:
            return _banded_cholesky(matrix, self._ordering.band_ranks)
        factors = self._factors(matrix)
        if factors is None or not (factors.U.diagonal() > 0).all():
            return None
        return _permuted(factors.solve, self._ordering.sparse_ranks)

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
            factors = superlu.factors(self._ordered(matrix), "NATURAL", 0.01)
        except RuntimeError:
            return None
        return _permuted(factors.solve, self._ordering.sparse_ranks)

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
                pivots = factors.U.diagonal()[factors.perm_c][self._ordering.sparse_ranks]
                return _permuted(factors.solve, self._ordering.sparse_ranks), np.flatnonzero(pivots < 0)
        raise ArithmeticError("The matrix cannot be factorised.")

    def _ordered(self, matrix: Sparse) -> Sparse:
        """In compressed columns. Where each entry goes is remembered for the next matrix of the same layout."""
        rows = matrix.tocsr()
        if self._sources is None or not has_layout(rows, self._sources[0]):
            order = np.argsort(self._ordering.sparse_ranks)
            numbered = with_values(rows, np.arange(rows.nnz))
            self._sources = numbered, numbered[order][:, order].tocsc()
        sources = self._sources[1]
        return sparse.csc_matrix((rows.data[sources.data], sources.indices.copy(), sources.indptr.copy()), rows.shape)

    def _factors(self, matrix: Sparse) -> SuperLU | None:
        """L and U with every pivot on the diagonal, or None."""
        try:
            factors = superlu.factors(self._ordered(matrix), "NATURAL")
        except RuntimeError:
            return None
        return factors if np.array_equal(factors.perm_r, factors.perm_c) else None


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
