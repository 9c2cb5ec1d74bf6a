"""Telling a search that is slow from one that gets nowhere, by its steps alone and never by the clock."""

from dataclasses import dataclass

import numpy as np

from ..structure.elastic import Point
from ..structure.loads import Loads

_STILL = 0.1  # rad
_ENDLESS = 6 * np.pi  # rad
_UNDIMINISHED = 0.7


@dataclass(frozen=True, eq=False)
class Spinning(Point):
    """Where a search was given up, because the load kept the structure turning."""


@dataclass(frozen=True, eq=False)
class Drifting(Point):
    """Where a search was given up, because the load was carrying the structure far away."""


class Headway:
    """The record of a search: after each step, how far it has turned, what it has gained, and its least error."""

    def __init__(self, patience: int = 60, least_gain: float = 1e-4) -> None:
        """`patience` is a number of steps, and `least_gain` a share of all that has been gained."""
        self._patience = patience
        self._least_gain = least_gain
        self._turned = [0.0]
        self._gained = [0.0]
        self._errors = [np.inf]

    def record(self, angle: float, gain: float, error: float) -> None:
        """One step, which has no angle and no gain if it failed."""
        self._turned.append(self._turned[-1] + angle)
        self._gained.append(self._gained[-1] + gain)
        self._errors.append(error)

    @property
    def has_stalled(self) -> bool:
        """Whether the latest steps have hardly moved anything, have gained next to nothing, and are no closer."""
        since = len(self._errors) - self._patience - 1
        if since < 1:
            return False
        is_still = self._turned[-1] - self._turned[since] < _STILL
        is_idle = self._gained[-1] - self._gained[since] <= self._least_gain * self._gained[-1]
        earlier = self._errors[max(since - self._patience, 0) : since + 1]
        return is_still and is_idle and min(self._errors[since:]) > min(earlier) / 2

    def spins_under(self, loads: Loads) -> bool:
        """Whether it has gone round three times, and the load still does as much work.

        Only pressure and moments can do so without end: a fall gains less and less.
        """
        if self._turned[-1] < _ENDLESS or not (loads.follow_shape or loads.moments.any()):
            return False
        middle, last = np.diff(np.interp(self._turned[-1] * np.array([1, 2, 3]) / 3, self._turned, self._gained))
        return bool(last > _UNDIMINISHED * middle > 0)
