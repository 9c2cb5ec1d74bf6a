"""CHOLMOD's supernodal Cholesky factorisation, from the `cvxopt` wheel where that is installed."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse

_EQUATIONS, _PERMUTATION = 0, 7  # CHOLMOD's numbers for the systems A x = b and x = P b


@cache
def library() -> Any:
    """The `cvxopt` package, or None if it is missing or fails a trial on this system."""
    try:
        import cvxopt.cholmod

        factor = _factor(cvxopt, sparse.csr_matrix([[2.0, 1.0], [1.0, 3.0]]), np.array([1, 0]))
        return cvxopt if np.allclose(_solved(cvxopt, factor, np.array([4.0, 7.0])), [1, 2]) else None
    except (ImportError, OSError, TypeError, ValueError):
        return None


def ordering(matrix: Sparse) -> Indices:
    """The unknowns of a positive definite matrix, in the order in which CHOLMOD would take them."""
    factor = _factor(library(), matrix.tocsr(), None)
    return _solved(library(), factor, np.arange(matrix.shape[0]), _PERMUTATION).astype(int)


def cholesky(matrix: Sparse, order: Indices | None = None) -> Callable[[Floats], Floats] | None:
    """A solver for a symmetric matrix, or None if it is not positive definite."""
    rows = matrix.tocsr()
    if not np.isfinite(rows.data).all() or not (rows.diagonal() > 0).all():
        return None
    try:
        factor = _factor(library(), rows, order)
    except ArithmeticError:
        return None
    return lambda right: _solved(library(), factor, right)


def _factor(cvxopt: Any, rows: Sparse, order: Indices | None) -> Any:
    # The upper triangle by rows is the lower one by columns, which is the order that `spmatrix` takes fastest.
    rows.sum_duplicates()
    columns = np.repeat(np.arange(rows.shape[0], dtype=np.intc), np.diff(rows.indptr))
    kept = np.flatnonzero(rows.indices >= columns)
    parts = rows.data[kept].astype(float, copy=False), rows.indices[kept].astype(np.intc, copy=False), columns[kept]
    lower, cholmod = cvxopt.spmatrix(*map(cvxopt.matrix, parts), rows.shape), cvxopt.cholmod
    theirs = cholmod.options  # Other add-ons may share the package.
    cholmod.options = {"supernodal": 2, "nmethods": 0 if order is None else 1}
    try:
        factor = cholmod.symbolic(lower, **({} if order is None else {"p": cvxopt.matrix(order.astype(np.intc))}))
        cholmod.numeric(lower, factor)
    finally:
        cholmod.options = theirs
    return factor


def _solved(cvxopt: Any, factor: Any, right: Floats, system: int = _EQUATIONS) -> Floats:
    if not right.size:
        return np.zeros(right.shape)
    values = cvxopt.matrix(np.asarray(right, float))
    cvxopt.cholmod.solve(factor, values, sys=system)
    return np.array(values).reshape(right.shape)
