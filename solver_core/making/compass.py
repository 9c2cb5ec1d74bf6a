"""A two-way grid of scissors with parallel stations, after Langbecker (1999) and Roovers and De Temmerman (2017).

A unit of depth t over a width w and a rise h has bars of lengths L² = w² + (h ± t)². The grid folds to a bundle if
all have the same mean S, which is so when w²/(S² - t²) + h²/S² = 1. Points in plan are complex numbers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Floats, Indices, Scalars, Vectors, norms, unit

Heights: TypeAlias = Callable[[Floats], Scalars]
Places: TypeAlias = tuple[Indices, Indices]

_HALVINGS = 22


class Front(NamedTuple):
    """Stations that follow from two nearer to the middle each, and the corner opposite in their cell."""

    new: Places
    before_in_x: Places
    before_in_y: Places
    opposite: Places
    sense: Indices  # 1 in the first and third quadrants, and -1 in the others


def fronts(shape: tuple[int, ...], middle: tuple[int, int]) -> Iterator[Front]:
    """The stations off the middle lines, from the middle outward."""
    rows, columns = np.indices(shape[:2]).reshape(2, -1)
    along = rows - middle[0]
    across = columns - middle[1]
    steps = np.where(along * across != 0, np.abs(along) + np.abs(across), 0)
    for step in range(2, steps.max() + 1):
        own = steps == step
        i = rows[own]
        j = columns[own]
        back_i = i - np.sign(along[own])
        back_j = j - np.sign(across[own])
        yield Front((i, j), (back_i, j), (i, back_j), (back_i, back_j), np.sign(along * across)[own])


@dataclass(frozen=True, eq=False)
class Grid:
    """`heights` are the stations' when open. The two lines through the station `middle` are straight in plan."""

    heights: Floats
    middle: tuple[int, int]
    bar: float  # S
    depth: float  # t, when open

    def depth_at(self, size: float) -> float:
        """The depth at which a level unit has narrowed by a factor."""
        return float(np.sqrt(self.bar**2 - size**2 * (self.bar**2 - self.depth**2)))

    def stations(self, depth: float) -> Floats:
        """Their middles at a depth, shape (rows, columns, 3), with the middle one at zero in plan.

        Heights go as 1/t. They are NaN where a cell cannot close.
        """
        heights = self.heights * self.depth / depth

        def widths(rises: Floats) -> Floats:
            return np.sqrt((self.bar**2 - depth**2) * (1 - (rises / self.bar) ** 2))

        i, j = self.middle
        plan = np.zeros(heights.shape, complex)
        with np.errstate(invalid="ignore", divide="ignore"):
            along = np.append(0, np.cumsum(widths(np.diff(heights[:, j]))))
            across = np.append(0, np.cumsum(widths(np.diff(heights[i]))))
            plan[:, j] = along - along[i]
            plan[i] = 1j * (across - across[j])
            for front in fronts(heights.shape, self.middle):
                first = widths(heights[front.new] - heights[front.before_in_x])
                second = widths(heights[front.new] - heights[front.before_in_y])
                chord = plan[front.before_in_y] - plan[front.before_in_x]
                foot = 0.5 + (first**2 - second**2) / (2 * np.abs(chord) ** 2)
                offset = np.sqrt((first / np.abs(chord)) ** 2 - foot**2)
                plan[front.new] = plan[front.before_in_x] + chord * (foot + 1j * front.sense * offset)
        return np.stack([plan.real, plan.imag, heights], axis=-1)


def laid_out(height: Heights, shape: tuple[int, int], middle: tuple[int, int], bar: float, depth: float) -> Grid:
    """Step over a surface with a compass, from zero. With the plan stretched by S/√(S² - t²), its opening is S."""
    squeeze = np.sqrt(1 - (depth / bar) ** 2)
    points = np.zeros((*shape, 3))

    def on_surface(centres: Vectors, outward: Vectors, upward: Vectors) -> Vectors:
        """Where half circles, from `upward` through `outward` to its opposite, meet the surface."""
        angles = np.zeros((len(centres), 1))
        for halving in range(_HALVINGS):
            tried = centres + np.cos(angles) * outward + np.sin(angles) * upward
            is_below = tried[:, 2] < height(squeeze * (tried[:, 0] + 1j * tried[:, 1]))
            angles += np.where(is_below, 1, -1)[:, None] * np.pi / 4 / 2**halving
        return tried

    points[middle][2] = height(np.zeros(1, complex))[0]
    ways = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    for step in range(1, max(shape)):
        places = middle + step * ways
        own = ((places >= 0) & (places < shape)).all(axis=1)
        if own.any():
            last = points[tuple((places - ways)[own].T)]
            outward = bar * np.pad(ways[own], ((0, 0), (0, 1)))
            points[tuple(places[own].T)] = on_surface(last, outward, np.array([0, 0, bar]))
    with np.errstate(invalid="ignore", divide="ignore"):
        for front in fronts(shape, middle):
            chords = points[front.before_in_y] - points[front.before_in_x]
            radii = np.sqrt(bar**2 - norms(chords) ** 2 / 4)[:, None]
            outward = front.sense[:, None] * np.cross([0, 0, 1], chords)
            upward = front.sense[:, None] * np.cross(chords, outward)
            spokes = [radii * unit(way) for way in (outward, upward)]
            points[front.new] = on_surface(points[front.before_in_x] + chords / 2, *spokes)
    return Grid(points[..., 2], middle, bar, depth)
