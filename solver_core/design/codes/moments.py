"""The shape of the moment along each span, as the factors by which the codes allow for it."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats, Scalars, Sparse
from ..along import Along
from ..spans import Ends

_TWISTS = ((0, 0), (0, 1), (1, 1), (0, 2), (2, 2))  # the products of shapes that count


class MomentShapes:
    """For the spans about one axis. Moments are given at the stations, and answers are by edge."""

    def __init__(self, along: Along) -> None:
        self._along = along
        self._of_edge = along.spans.of_edge
        self._senses = along.spans.senses[along.stations.edge]
        self._overhangs = along.spans.ends == Ends.FREE_CLAMPED
        self._sways = self._overhangs | (along.spans.ends == Ends.CLAMPED_GUIDED)
        keys = 2 * along.span + along.places
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]
        self._ends_and_middle = (2 * np.arange(along.count)[:, None] + np.array([0, 0.5, 1])).ravel()

    def lengths(self, by_edge: Scalars) -> Scalars:
        """Of each edge's span."""
        return self._along.lengths(by_edge)[self._of_edge]

    def signed(self, moments: Scalars) -> Scalars:
        """The same in the sense of the span, whichever way its edges run."""
        return moments * self._senses

    def of(self, moments: Scalars) -> Floats:
        """The largest moment in the span, and Cm of EN 1993-1-1, Table B.3. Shape (2, edges)."""
        along = self._along
        highest = along.most_at_stations(moments)
        lowest = -along.most_at_stations(-moments)
        peak = np.where(highest > -lowest, highest, lowest)
        start, middle, end = np.interp(self._ends_and_middle, self._keys, moments[self._order]).reshape(-1, 3).T
        larger = np.where(np.abs(start) > np.abs(end), start, end)
        psi = np.divide(start + end - larger, larger, out=np.ones_like(larger), where=larger != 0)
        in_span = np.divide(middle, larger, out=np.ones_like(larger), where=larger != 0)
        by_ends = np.where(in_span >= 0, 0.2 + 0.8 * in_span, 0.1 * (1 - psi.clip(max=0)) - 0.8 * in_span)
        at_ends = np.divide(larger, peak, out=np.ones_like(peak), where=peak != 0)
        at_ends = np.where((at_ends < 0) & (psi < 0), at_ends * (1 + 2 * psi), at_ends)
        # A point load at the middle adds a triangle, whose mean is half its height.
        chord = (start + end) / 2
        is_pointed = np.abs(along.sum(along.weights * moments) - (chord + middle) / 2) < 0.02 * np.abs(middle - chord)
        by_span = np.where(is_pointed, 0.9 + 0.1 * at_ends, 0.95 + 0.05 * at_ends)
        c_m = np.where(np.abs(peak) > 1.0001 * np.abs(larger), by_span, by_ends.clip(0.4, 1))
        c_m = np.where(self._sways, np.maximum(c_m, 0.9), c_m)
        return np.array([np.abs(peak), np.where(peak != 0, c_m, 1.0)])[:, self._of_edge]

    def lateral_torsional(self, moments: Scalars, lengths: Scalars) -> Floats:
        """For a moment about the other axis: its peak and Cm, the length between forks, and C1. Shape (4, edges).

        C1 is by Ritz's method with three sine waves of twist, for loads at the shear centre. An overhang counts twice.
        """
        peak, c_m = self.of(moments)
        first, with_second, second, with_third, third = (self._twisting @ moments**2).reshape(len(_TWISTS), -1)
        squared = _larger_root(_larger_root(first, with_second, second), with_third, third)[self._of_edge]
        factor = np.divide(peak, np.sqrt(squared.clip(min=0)), out=np.ones_like(peak), where=squared > 0)
        between_forks = self.lengths(lengths) * (1 + self._overhangs[self._of_edge])
        return np.array([peak, c_m, between_forks, factor.clip(min=1)])

    @cached_property
    def _twisting(self) -> Sparse:
        """From M² to 2 ∫M² φᵢφⱼ, for twists that each have the strain energy of the first."""
        along = self._along
        overhangs = self._overhangs[along.span]
        waves = np.pi * (np.arange(1, 4)[:, None] - overhangs / 2)
        shapes = np.sin(waves * along.places + np.pi / 2 * overhangs) * waves[0] / waves
        values = [2 * along.weights * shapes[i] * shapes[j] for i, j in _TWISTS]
        rows = along.span[:, None] + along.count * np.arange(len(_TWISTS))
        starts = np.arange(0, rows.size + 1, len(_TWISTS))
        shape = (along.count * len(_TWISTS), len(along.span))
        return sparse.csc_matrix((np.column_stack(values).ravel(), rows.ravel(), starts), shape)


def _larger_root(first: Scalars, between: Scalars, second: Scalars) -> Scalars:
    return (first + second) / 2 + np.sqrt(((first - second) / 2) ** 2 + between**2)
