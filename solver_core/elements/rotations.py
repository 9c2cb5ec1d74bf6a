"""Finite rotations, as matrices."""

import numpy as np

from ..arrays import Matrices, Scalars, Vectors, norms


def cross_matrices(vectors: Vectors) -> Matrices:
    """The matrices that take x to v × x."""
    matrices = np.zeros((len(vectors), 3, 3))
    matrices[:, [2, 0, 1], [1, 2, 0]] = vectors
    matrices[:, [1, 2, 0], [2, 0, 1]] = -vectors
    return matrices


def exponential(spins: Vectors) -> Matrices:
    """The rotation by each vector's length about its direction, by Rodrigues' formula (Maeda, eq. 4)."""
    halves = norms(spins) / 2
    w = np.cos(halves)
    x, y, z = spins.T * (np.sinc(halves / np.pi) / 2)  # With w, they are the rotation's unit quaternion.
    rows = [
        [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
        [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
        [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
    ]
    return (2 * np.array(rows)).transpose(2, 0, 1).copy()


def turned(triads: Matrices, axis: int, angles: Scalars) -> Matrices:
    """Triads, whose columns are their axes, each turned about one of its own."""
    first = (axis + 1) % 3
    second = (axis + 2) % 3
    cosine = np.cos(angles)[:, None]
    sine = np.sin(angles)[:, None]
    result = triads.copy(order="K")
    result[:, :, first] = cosine * triads[:, :, first] + sine * triads[:, :, second]
    result[:, :, second] = cosine * triads[:, :, second] - sine * triads[:, :, first]
    return result


def outer(a: Vectors, b: Vectors) -> Matrices:
    """a bᵀ for each pair."""
    return a[:, :, None] * b[:, None, :]


def dot(a: Vectors, b: Vectors) -> Scalars:
    """a · b for each pair."""
    return np.einsum("...i,...i->...", a, b)


def spin_hessian(turning: Vectors, fixed: Vectors) -> Matrices:
    """The second derivative of fixed · exp(θ) turning by θ."""
    product = outer(turning, fixed)
    return (product + product.transpose(0, 2, 1)) / 2 - dot(turning, fixed)[:, None, None] * np.eye(3)
