"""Straight pin-ended bars."""

import numpy as np
from scipy import sparse

from ..arrays import Indices, Matrices, Scalars, Sparse, Vectors


def incidence(ends: Indices, nodes: int) -> Sparse:
    """C, which turns a value at each node into its difference along each bar, shape (bars, nodes)."""
    bars = len(ends)
    matrix = sparse.csr_matrix(
        (np.tile([-1.0, 1.0], bars), ends.flatten(), np.arange(0, 2 * bars + 1, 2)), (bars, nodes)
    )
    matrix.sum_duplicates()
    return matrix


def differences(ends: Indices, nodes: int) -> Sparse:
    """C for each of x, y and z, shape (3 bars, 3 nodes)."""
    return sparse.kron(incidence(ends, nodes), sparse.identity(3), format="csr")


def along(directions: Vectors) -> Sparse:
    """Takes each bar's component along itself, shape (bars, 3 bars)."""
    size = directions.size
    return sparse.csr_matrix((directions.ravel(), np.arange(size), np.arange(0, size + 1, 3)), (size // 3, size))


def elastic_stiffness(directions: Vectors, stiffnesses: Scalars) -> Matrices:
    """Stiffness of each bar along itself, k d dᵀ, shape (bars, 3, 3)."""
    return stiffnesses[:, None, None] * directions[:, :, None] * directions[:, None, :]


def geometric_stiffness(directions: Vectors, lengths: Scalars, tensions: Scalars) -> Matrices:
    """Stiffness across each bar that its tension gives, N/L (I - d dᵀ) (Mobility, eq. 7.21): (bars, 3, 3)."""
    densities = tensions / lengths
    return densities[:, None, None] * np.eye(3) - elastic_stiffness(directions, densities)
