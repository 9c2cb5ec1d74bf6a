"""Planes, spans and corners of bare points."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Scalars, Vectors, norms

UP = np.array([0.0, 0.0, 1.0])


class Plane(NamedTuple):
    """`axes` are rows: the longest way, the way across, and the normal, which points upward."""

    centre: Vectors
    axes: Floats

    @classmethod
    def through(cls, points: Vectors) -> "Plane":
        """The plane nearest to some points."""
        centre = points.mean(axis=0)
        arms = points - centre
        axes = np.linalg.eigh(arms.T @ arms)[1].T[::-1]
        normal = axes[2] if axes[2, 2] >= 0 else -axes[2]
        return cls(centre, np.array([axes[0], np.cross(normal, axes[0]), normal]))

    @property
    def normal(self) -> Vectors:
        return self.axes[2]

    def local(self, points: Vectors) -> Vectors:
        """Along its axes, from its centre."""
        return (points - self.centre) @ self.axes.T

    def heights(self, points: Vectors) -> Scalars:
        """Above it."""
        return (points - self.centre) @ self.normal


def span_of(points: Vectors) -> float:
    """The width of the circle about their middle that takes in all the points. It does not depend on their turn."""
    return 2 * float(norms(points - points.mean(axis=0)).max())


def angles_between(first: Vectors, second: Vectors) -> Scalars:
    """From 0 to π, and accurate near both."""
    return np.arctan2(norms(np.cross(first, second)), np.sum(first * second, axis=-1))


def side_lengths(corners: Vectors) -> Scalars:
    """From each corner of a closed polygon to the next."""
    return norms(np.roll(corners, -1, axis=0) - corners)


def turns_of(corners: Vectors) -> Scalars:
    """The angle through which a closed polygon turns at each corner."""
    arriving = corners - np.roll(corners, 1, axis=0)
    return angles_between(arriving, np.roll(arriving, -1, axis=0))


def signed_area(corners: Floats) -> float:
    """Of a closed polygon in two dimensions. It is positive if that runs anticlockwise."""
    x, y = (corners - corners[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def as_xy(points: Floats) -> Floats:
    """Complex points x + iy, with x and y along a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)
