"""One rigid run of the drivers, worked out as far as it is asked for and remembered."""

from bisect import bisect_right
from collections.abc import Sequence
from copy import copy

from ..arrays import Scalars, Vectors
from ..progress import Progress, Steps
from ..solvers.driving import Drive, Rigid
from ..solvers.gravity import Gravity
from ..solvers.system import LARGEST_STEP
from ..structure.configuration import Configuration


class Track:
    """The drive takes its own steps, whatever is asked for. So the branch never depends on the order of the questions.

    `times`, `shapes` and `points` grow with each step. A fall has several shapes at one time.
    """

    def __init__(
        self, drive: Drive, gravity: Gravity, start: Configuration, targets: Sequence[float], corners: Sequence[float]
    ) -> None:
        self.drive = drive
        self.gravity = gravity
        self.structure = drive.actuation.structure
        self.end = targets[-1]
        self.times = [0.0]
        self.shapes = [start]
        self.points = [self.points_of(start)]
        self.collapse: float | None = None  # its time
        self.is_done = False
        self._moments = drive.moments(start, targets, corners)

    def points_of(self, shape: Configuration) -> Vectors:
        """The model's nodes."""
        return self.structure.visible(self.structure.positions(shape))

    def advance(self) -> Progress:
        """Do a little more of the work."""
        item = next(self._moments, None)
        if item is not None and not isinstance(item, Progress):
            self.times.append(item.time)
            self.shapes.append(item.configuration)
            self.points.append(self.points_of(item.configuration))
            if self.gravity.has_collapsed and self.collapse is None:
                self.collapse = item.time
            self.is_done = self.gravity.is_hopeless
        self.is_done |= item is None
        return Progress(self.times[-1] / self.end, "Driving")

    def has_passed(self, time: float) -> bool:
        return time <= 0 or time < self.times[-1]

    def count_until(self, time: float) -> int:
        """How many of the shapes come no later than a time."""
        return bisect_right(self.times, time)

    def shape_at(self, time: float) -> Steps[Configuration]:
        """The shape without strain between two that are known, or the last one if the time lies beyond it."""
        count = self.count_until(time)
        before = self.shapes[count - 1]
        if count == len(self.times) or time == self.times[count - 1]:
            return before
        after = self.shapes[count]
        part = (time - self.times[count - 1]) / (self.times[count] - self.times[count - 1])
        motion: Scalars = self.structure.between(before, after)
        shares = self.drive.shares_at(time)
        blend = self.drive.actuation.driven(self.structure.moved(before, part * motion), shares)
        # Beside a flat start or a lock, the way back onto the constraints is better found from further off.
        for guess in (blend, after, before):
            shape = Rigid(self.structure).fitted(self.drive.actuation.driven(guess, shares))
            if shape is not None and self._lies_between(shape, before, after):
                return (yield from self._at_rest(shape, time))
            yield Progress(time / self.end, "Driving")
        return blend

    def _lies_between(self, shape: Configuration, before: Configuration, after: Configuration) -> bool:
        """Past a flat start, the mirror image of the right shape is further from `after` than `before` is."""
        angle = self.structure.angle_between
        return max(angle(before, shape), angle(after, shape)) <= 1.01 * angle(before, after) + 1e-6

    def _at_rest(self, shape: Configuration, time: float) -> Steps[Configuration]:
        """A fall is left to the step in which the drive met it."""
        rested = shape
        for rested in copy(self.gravity)(shape):
            if self.structure.angle_between(shape, rested) > LARGEST_STEP / 2:
                return shape
            yield Progress(time / self.end, "Settling")
        return rested
