"""Kinked bars that change a shape's size alone (Hoberman 1990; You and Pellegrino 1997).

Take any polygon. Each corner p is a pivot at p cos θ. Each side, with its middle m and its half turned by a right
angle o, is a station with hubs at m cos θ ± o sin θ. The bars from hub to hub through the pivots then keep their
lengths and their kinks for every θ.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices, Scalars, Vectors, norms, unit
from ..elements.rotations import dot
from .units import Units


@dataclass(frozen=True, eq=False)
class Dilation:
    """Each station's `middles` and `offsets`, and each unit's `pivots` and `axes`, at θ = 0."""

    units: Units
    middles: Vectors
    offsets: Vectors
    pivots: Vectors
    axes: Vectors

    def nodes(self, angle: float) -> Vectors:
        """At θ, scaled about zero."""
        middles = np.cos(angle) * self.middles
        offsets = np.sin(angle) * self.offsets
        return np.vstack([middles - offsets, middles + offsets, np.cos(angle) * self.pivots])


def of_polygon(corners: Vectors, normal: Floats) -> Dilation:
    """A closed ring in a plane. Station k is the side from corner k to the next."""
    sides = np.roll(corners, -1, axis=0) - corners
    stations = np.arange(len(corners))
    units = Units(len(corners), np.column_stack([np.roll(stations, 1), stations]))
    return Dilation(units, corners + sides / 2, np.cross(sides, normal) / 2, corners, np.tile(normal, (len(sides), 1)))


def of_mesh(points: Vectors, edges: Indices, directions: Vectors, arms: Scalars, divisions: Indices) -> Dilation:
    """The first stations are the points, along unit directions of which each edge's two share a plane with it.

    In that plane, an edge becomes a polygon: an arm square to the direction at each end, and some sides between.
    """
    chords = points[edges[:, 1]] - points[edges[:, 0]]
    axes = unit(np.cross(directions[edges].sum(axis=1), chords))
    onward = np.cross(axes[:, None], directions[edges])
    ends = points[edges] + (arms[edges] * [1, -1])[..., None] * onward
    sides = (ends[:, 1] - ends[:, 0]) / divisions[:, None]

    of_station = np.repeat(np.arange(len(edges)), divisions)
    of_unit = np.repeat(np.arange(len(edges)), divisions + 1)
    place = np.arange(len(of_unit)) - np.repeat(np.cumsum(divisions + 1) - divisions - 1, divisions + 1)
    is_last = place == divisions[of_unit]
    following = len(points) + np.arange(len(of_unit)) - of_unit
    first = np.where(place == 0, edges[of_unit, 0], following - 1)
    second = np.where(is_last, edges[of_unit, 1], following)
    pivots = ends[of_unit, 0] + place[:, None] * sides[of_unit]
    return Dilation(
        Units(len(points) + len(of_station), np.column_stack([first, second])),
        np.vstack([points, pivots[~is_last] + sides[of_station] / 2]),
        np.vstack([arms[:, None] * directions, np.cross(sides, axes)[of_station] / 2]),
        pivots,
        axes[of_unit],
    )


def steepness(points: Vectors, edges: Indices, directions: Vectors) -> Scalars:
    """The cosine of the least angle between each edge and the directions at its ends."""
    chords = points[edges[:, 1]] - points[edges[:, 0]]
    return np.abs(dot(directions[edges], chords[:, None])).max(axis=1) / norms(chords)
