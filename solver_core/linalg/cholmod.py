"""CHOLMOD's Cholesky and LDLᵀ factorisations, from the `cvxopt` wheel where that is installed."""

import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse
from .blocks import has_layout, with_values

Factor: TypeAlias = object  # CHOLMOD's own, which only it can look into

_EQUATIONS, _PIVOTS, _PERMUTATION = 0, 6, 7  # CHOLMOD's numbers for the systems A x = b, D x = b and x = P b
_SIMPLICIAL, _SUPERNODAL = 0, 2  # Only the first takes negative pivots, and the second is faster.
_TRACE = 1e-200  # keeps a place in a sparse sum, and changes no value


@cache
def library() -> ModuleType | None:
    """The `cvxopt` package, or None if it is missing or fails a trial on this system."""
    try:
        import cvxopt.cholmod

        backward = Cholesky(lambda _: np.array([1, 0]))
        factor = backward.factor(cvxopt, sparse.csr_matrix([[2.0, 1.0], [1.0, 3.0]]), _SUPERNODAL)
        return cvxopt if np.allclose(_solved(cvxopt, factor, np.array([4.0, 7.0])), [1, 2]) else None
    except (ImportError, OSError, TypeError, ValueError):
        return None


def ordering(matrix: Sparse) -> Indices:
    """The unknowns of a positive definite matrix, in the order in which CHOLMOD would take them."""
    cvxopt = library()
    assert cvxopt
    factor = Cholesky().factor(cvxopt, matrix.tocsr(), _SUPERNODAL)
    return _solved(cvxopt, factor, np.arange(matrix.shape[0]), _PERMUTATION).astype(int)


class Cholesky:
    """Factorises symmetric matrices in one order, and analyses their pattern only when it grows.

    Sparse sums and products drop whatever happens to be zero, so a matrix may lack some of the last one's entries.
    """

    def __init__(self, order_for: Callable[[int], Indices | None] = lambda _: None) -> None:
        """`order_for` a pattern with so many entries is None where CHOLMOD is to find its own."""
        self._order_for = order_for
        self._pattern: _Pattern | None = None

    def forget(self) -> None:
        """Let go of the pattern and its spare factors."""
        self._pattern = None

    def solver(self, matrix: Sparse | Callable[[], Sparse]) -> Callable[[Floats], Floats] | None:
        """None if the matrix is not positive definite."""
        found = self._solver(matrix, _SUPERNODAL)
        return found and (lambda right: found(right, _EQUATIONS))

    def counting_solver(self, matrix: Sparse) -> tuple[Callable[[Floats], Floats], int] | None:
        """A solver without pivoting and the number of negative pivots, or None if one is zero."""
        found = self._solver(matrix, _SIMPLICIAL)
        if found is None or not np.isfinite(inverses := found(np.ones(matrix.shape[0]), _PIVOTS)).all():
            return None
        return (lambda right: found(right, _EQUATIONS)), int((inverses < 0).sum())

    def _solver(self, matrix: Sparse | Callable[[], Sparse], method: int) -> Callable[[Floats, int], Floats] | None:
        cvxopt = library()
        assert cvxopt
        if (factor := self.factor(cvxopt, matrix, method)) is None:
            return None

        def solve(right: Floats, system: int) -> Floats:
            return _solved(cvxopt, factor, right, system)

        assert self._pattern
        weakref.finalize(solve, _hand_back, weakref.ref(self._pattern), method, factor)
        return solve

    def factor(self, cvxopt: ModuleType, matrix: Sparse | Callable[[], Sparse], method: int) -> Factor | None:
        """None if the method meets a pivot that it cannot take."""
        pattern = self._filled(cvxopt, (matrix() if callable(matrix) else matrix).tocsr())
        if pattern is None:
            return None
        factor = pattern.spares.pop(method, None)
        if factor is None:
            order = self._order_for(pattern.layout.nnz)
            given = {} if order is None else {"p": cvxopt.matrix(order.astype(np.intc))}
            with _options(cvxopt, supernodal=method, nmethods=len(given)):
                factor = cvxopt.cholmod.symbolic(pattern.lower, **given)
        try:
            with _options(cvxopt, supernodal=method):
                cvxopt.cholmod.numeric(pattern.lower, factor)
        except ArithmeticError:
            pattern.spares[method] = factor
            return None
        return factor

    def _filled(self, cvxopt: ModuleType, rows: Sparse) -> "_Pattern | None":
        """The pattern, grown if need be, with the matrix's values in it; or None if they are not finite."""
        if not np.isfinite(rows.data.sum()):
            return None
        if not rows.has_canonical_format:
            rows = rows.copy()
            rows.sum_duplicates()
        if self._pattern is not None:
            rows = self._pattern.widened(rows)
            if rows.nnz == self._pattern.layout.nnz:
                self._pattern.fill(rows)
                return self._pattern
        self._pattern = None  # Its memory is free for the next.
        self._pattern = _Pattern(cvxopt, rows)
        return self._pattern


class _Pattern:
    """Where matrices have had entries. `spares` are factors that no solver uses any more, with their analysis done."""

    def __init__(self, cvxopt: ModuleType, rows: Sparse) -> None:
        self._cvxopt = cvxopt
        self.spares: dict[int, Factor] = {}
        self.layout = with_values(rows, np.ones(rows.nnz, bool))
        # The upper triangle by rows is the lower one by columns, which is the order that `spmatrix` takes fastest.
        row = np.repeat(np.arange(rows.shape[0], dtype=np.intc), np.diff(rows.indptr))
        self._upper = np.flatnonzero(rows.indices >= row).astype(rows.indptr.dtype)
        places = (cvxopt.matrix(part[self._upper].astype(np.intc)) for part in (rows.indices, row))
        self.lower = cvxopt.spmatrix(self._values(rows), *places, rows.shape)

    def _values(self, rows: Sparse) -> object:
        values = self._cvxopt.matrix(0.0, (len(self._upper), 1))
        np.asarray(values)[:, 0] = rows.data[self._upper]
        return values

    def fill(self, rows: Sparse) -> None:
        """Put the values of a matrix with this layout into `lower`."""
        self.lower.V = self._values(rows)

    def widened(self, rows: Sparse) -> Sparse:
        """The matrix, with zeros where only the pattern has entries."""
        if has_layout(rows, self.layout):
            return rows
        both = rows + _TRACE * self.layout
        both.data[both.data == _TRACE] = 0.0
        return both


def _hand_back(reference: "weakref.ref[_Pattern]", method: int, factor: Factor) -> None:
    if pattern := reference():
        pattern.spares[method] = factor


@contextmanager
def _options(cvxopt: ModuleType, **options: int) -> Iterator[None]:
    """Other add-ons may share the package, so its options are put back."""
    theirs = cvxopt.cholmod.options
    cvxopt.cholmod.options = options
    try:
        yield
    finally:
        cvxopt.cholmod.options = theirs


def _solved(cvxopt: ModuleType, factor: Factor, right: Floats, system: int = _EQUATIONS) -> Floats:
    if not right.size:
        return np.zeros(right.shape)
    values = cvxopt.matrix(0.0, (len(right), right.size // len(right)))
    shared = np.asarray(values).reshape(right.shape)
    shared[:] = right
    cvxopt.cholmod.solve(factor, values, sys=system)
    return shared
