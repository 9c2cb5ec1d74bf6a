"""The fold angle between two faces: 0 when flat, and positive for a valley seen from the side of their normals.

The four points are the crease's start and end, a point of the face on its left, and one of the face on its right.
"""

import numpy as np

from ..arrays import Floats, Scalars, norms
from .rotations import dot


def _normals(points: Floats) -> tuple[Floats, Floats, Floats]:
    crease = points[:, 1] - points[:, 0]
    return crease, np.cross(crease, points[:, 2] - points[:, 0]), np.cross(points[:, 3] - points[:, 0], crease)


def angles(points: Floats) -> Scalars:
    """From points of shape (creases, 4, 3)."""
    crease, left, right = _normals(points)
    return np.arctan2(dot(np.cross(right, left), crease) / norms(crease), dot(left, right))


def gradients(points: Floats) -> Floats:
    """Shape (creases, 4, 3): a wing's point turns its face by its movement over its distance from the crease."""
    crease, *normals = _normals(points)
    result = np.zeros_like(points)
    for wing, normal in enumerate(normals, 2):
        result[:, wing] = normal * (norms(crease) / dot(normal, normal))[:, None]
        foot = (dot(points[:, wing] - points[:, 0], crease) / dot(crease, crease))[:, None]
        result[:, 0] -= (1 - foot) * result[:, wing]
        result[:, 1] -= foot * result[:, wing]
    return result


def hessians(points: Floats) -> Floats:
    """Shape (creases, 12, 12), by central differences of the gradient."""
    steps = 1e-5 * norms(points[:, 1] - points[:, 0])[:, None, None]
    columns = [
        (gradients(points + steps * unit) - gradients(points - steps * unit)) / (2 * steps)
        for unit in np.eye(12).reshape(12, 4, 3)
    ]
    matrices = np.stack(columns, axis=-1).reshape(-1, 12, 12)
    return (matrices + matrices.transpose(0, 2, 1)) / 2
