"""Many vectors and matrices with x, y and z along their first axes, which makes NumPy's loops long and fast."""

import numpy as np

from ..arrays import Floats


def dot(a: Floats, b: Floats) -> Floats:
    """a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Floats, b: Floats) -> Floats:
    """a × b."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def cross_matrices(vectors: Floats) -> Floats:
    """The matrices that take x to v × x."""
    x, y, z = vectors
    zero = np.zeros_like(x)
    return np.array([[zero, -z, y], [z, zero, -x], [-y, x, zero]])


def outer(a: Floats, b: Floats) -> Floats:
    """a bᵀ."""
    return a[:, None] * b


def add_to_diagonal(matrices: Floats, values: Floats) -> None:
    """In place."""
    diagonals = np.einsum("iib->ib", matrices)  # a view
    diagonals += values
