"""CHOLMOD's supernodal Cholesky factorisation, from the `cvxopt` wheel where that is installed."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse


@cache
def library() -> Any:
    """The `cvxopt` package, or None if it is missing or fails a trial on this system."""
    try:
        import cvxopt.cholmod

        solve = _cholesky(cvxopt, sparse.csr_matrix([[2.0, 1.0], [1.0, 3.0]]))
        return cvxopt if solve and np.allclose(solve(np.array([4.0, 7.0])), [1, 2]) else None
    except (ImportError, OSError, TypeError, ValueError):
        return None


def cholesky(matrix: Sparse) -> Callable[[Floats], Floats] | None:
    """A solver for a symmetric matrix, or None if it is not positive definite."""
    return _cholesky(library(), matrix.tocsr())


def _cholesky(cvxopt: Any, rows: Sparse) -> Callable[[Floats], Floats] | None:
    if not np.isfinite(rows.data).all():
        return None
    rows.sum_duplicates()
    # The upper triangle by rows is the lower one by columns, which is the order that `spmatrix` takes fastest.
    columns = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    kept = np.flatnonzero(rows.indices >= columns)
    if len(kept) < rows.shape[0]:
        return None
    parts = rows.data[kept].astype(float), rows.indices[kept].astype(np.intc), columns[kept].astype(np.intc)
    lower = cvxopt.spmatrix(*map(cvxopt.matrix, parts), rows.shape)
    factor = cvxopt.cholmod.symbolic(lower)
    try:
        cvxopt.cholmod.numeric(lower, factor)
    except ArithmeticError:
        return None

    def solve(right: Floats) -> Floats:
        if not right.size:
            return np.zeros(right.shape)
        values = cvxopt.matrix(np.asarray(right, float))
        cvxopt.cholmod.solve(factor, values)
        return np.array(values).reshape(right.shape)

    return solve
