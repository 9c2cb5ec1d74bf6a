"""What the loads along links do between the links' ends, exactly, by Macaulay's brackets."""

from functools import cached_property
from math import factorial

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Scalars, Sparse, Vectors
from .loads import Loads
from .ramps import ranks


class LoadEffects:
    """At given places along given links. Each effect is a vector in world axes, along the load that causes it."""

    def __init__(self, loads: Loads, lengths: Scalars, links: Indices, places: Scalars) -> None:
        """`lengths` are those of all links."""
        self._loads = loads
        self._links = links
        self._places = places
        self._lengths = lengths[links]
        loaded = np.append(loads.points[0], loads.ramps.member)
        order = np.argsort(links, kind="stable") if len(loaded) else loaded
        counts = np.bincount(links, minlength=len(lengths))
        firsts = np.cumsum(counts) - counts
        self._counts = counts[loaded]  # of the places that each load acts on
        self._rows = order[np.repeat(firsts[loaded], self._counts) + ranks(self._counts)]
        self._x = places[self._rows]
        self.is_loaded = bool(len(self._rows) or loads.uniform.any())

    def shears(self, positions: Vectors) -> Vectors | None:
        """By how much the force in the section departs from a straight line between the ends, if it does."""
        return self._applied(self._shears, positions) if len(self._rows) else None

    def moments(self, positions: Vectors) -> Vectors:
        """The bending moment between simple supports."""
        x = self._places
        return self._total(x * (1 - x) / 2, self._moments, positions, self._lengths)

    def clamped_sags(self, positions: Vectors) -> Vectors:
        """EI times the deflection in bending between clamps."""
        x = self._places
        return self._total((x * (1 - x)) ** 2 / 24, self._clamped_sags, positions, self._cubes)

    def pinned_sags(self, positions: Vectors) -> Vectors:
        """EI times the deflection in bending between simple supports."""
        x = self._places
        return self._total((x - 2 * x**3 + x**4) / 24, self._pinned_sags, positions, self._cubes)

    @cached_property
    def _cubes(self) -> Scalars:
        return self._lengths**3

    def _total(self, of_uniform: Scalars, of_others: Sparse, positions: Vectors, scales: Scalars) -> Vectors:
        effects = self._loads.uniform.T.take(self._links, axis=1)  # By axis, NumPy's loops are long and fast.
        effects *= of_uniform * self._lengths * scales
        if len(self._rows):
            effects += self._applied(of_others, positions).T * scales
        return effects.T

    def _applied(self, matrix: Sparse, positions: Vectors) -> Vectors:
        loads = self._loads
        return matrix @ np.vstack([loads.points[2], loads.sources(positions)[loads.ramps.source]])

    @cached_property
    def _shears(self) -> Sparse:
        return self._matrix(self._x * self._to_end(1) - self._to_place(1))

    @cached_property
    def _moments(self) -> Sparse:
        return self._matrix(self._x * self._to_end(2) - self._to_place(2))

    @cached_property
    def _clamped_sags(self) -> Sparse:
        x = self._x
        return self._matrix(self._to_place(4) - x**2 * (self._to_end(4) * (3 - 2 * x) + self._to_end(3) * (x - 1)))

    @cached_property
    def _pinned_sags(self) -> Sparse:
        x = self._x
        return self._matrix(self._to_place(4) - x * (self._to_end(4) - self._to_end(2) * (1 - x**2) / 6))

    def _matrix(self, values: Scalars) -> Sparse:
        """Places by loads: the point loads, and then the ramps."""
        starts = np.append(0, np.cumsum(self._counts))
        return sparse.csc_matrix((values, self._rows, starts), (len(self._links), len(self._counts)))

    def _to_end(self, times: int) -> Scalars:
        """Each load's repeated integral over its whole link, for each place on that link."""
        ramps = self._loads.ramps
        of_points = (1 - self._loads.points[1]) ** (times - 1) / factorial(times - 1)
        of_ramps = _of_ramps(times, 1 - ramps.places.T, ramps.heights.T, self._slopes)
        return np.repeat(np.append(of_points, of_ramps), self._counts)

    def _to_place(self, times: int) -> Scalars:
        """The same from the link's start to each place."""
        places = self._loads.points[1]
        counts = self._counts[: len(places)]
        x = self._x[: counts.sum()]
        beyond = x - np.repeat(places, counts)
        of_points = np.where((beyond > 0) | (x == 1), beyond ** (times - 1), 0.0) / factorial(times - 1)
        return np.append(of_points, _of_ramps(times, *self._ramps_by_place))

    @cached_property
    def _slopes(self) -> Scalars:
        return np.diff(self._loads.ramps.heights)[:, 0] / np.diff(self._loads.ramps.places)[:, 0]

    @cached_property
    def _ramps_by_place(self) -> tuple[Floats, Floats, Scalars]:
        ramps = self._loads.ramps
        counts = self._counts[len(self._loads.points[1]) :]
        beyond = self._x[len(self._x) - counts.sum() :] - np.repeat(ramps.places.T, counts, axis=1)
        return beyond.clip(min=0), np.repeat(ramps.heights.T, counts, axis=1), np.repeat(self._slopes, counts)


def _of_ramps(times: int, beyond: Floats, heights: Floats, slopes: Scalars) -> Scalars:
    """`beyond` is the distance past each ramp's start and end, where it has the `heights`: shape (2, ramps)."""
    terms = heights + slopes / (times + 1) * beyond
    for _ in range(times):
        terms *= beyond
    return (terms[0] - terms[1]) / factorial(times)
