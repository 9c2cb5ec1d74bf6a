"""Raising the load on a structure for as long as it stays stable."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import largest
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.elastic import Elastic, Point
from ..structure.structure import Structure
from .continuation import Continuation, Station
from .headway import Drifting, Headway
from .minimise import balanced_nearby, minimise, relax

_FIRST_LOAD = 0.02  # what a structure with no stiffness of its own is first hung under
_ATTEMPTS = 2000
_FALL = 0.2  # rad
_FAR = 10  # times the structure's size
_PLAY = 2e-3  # rad. Swaying so little until a cable takes hold is not buckling.
_FINEST = 2e-4  # of the load factor


def first_station(continuation: Continuation, start: Configuration, most: float) -> Steps[tuple[Point, Station | None]]:
    """The unloaded equilibrium; or where that has no stiffness, the one under a small load up to `most`."""
    elastic = continuation.elastic
    if not elastic.structure.has_inner_equilibrium:
        point = yield from relax(elastic, start)
        station = continuation.station(point)
        if station is not None and not _is_mechanism(elastic, station):
            return point, station
        start = point.configuration
    return (yield from hung(continuation, start, most))


def has_fallen(structure: Structure, start: Configuration, first: Point) -> bool:
    """Whether the first equilibrium is that of a mechanism which has taken another shape."""
    return first.load_factor > 0 and structure.angle_between(start, first.configuration) > _FALL


def _is_mechanism(elastic: Elastic, station: Station) -> bool:
    """A mechanism has only the trace of stiffness that the tangent adds, which then does the load's work."""
    trace = elastic.trace(station.point) + 1e-14 * float(elastic.structure.stiffnesses.max())
    work = abs(station.rate @ elastic.rates(station.point)[0])
    return not trace * station.rate @ station.rate <= 1e-2 * work


def hung(continuation: Continuation, start: Configuration, most: float) -> Steps[tuple[Point, Station | None]]:
    """The stable equilibrium under a small load, up to `most`."""
    point = yield from relax(continuation.elastic, start.at_factor(min(_FIRST_LOAD, most)))
    return point, continuation.station(point) if point.is_balanced else None


@dataclass
class Loading:
    """`outcome` ends as "loaded", "snaps" or "stuck". `buckled` lists the factors at which it took a stable branch.

    `given_up` is the shape in which a search for equilibrium last failed.
    """

    elastic: Elastic
    largest_step: float  # rad
    outcome: str = "stuck"
    buckled: list[float] = field(default_factory=list)
    unsure: bool = False
    fell: bool = False
    given_up: Point | None = None
    _is_loose: bool | None = None  # whether it is a mechanism, which is not asked until a step fails

    def points(self, start: Configuration, targets: Sequence[float]) -> Iterator[Point | Progress]:
        """Yield each equilibrium on the way, landing exactly on the targets."""
        structure = self.elastic.structure
        continuation = Continuation(self.elastic, strict=True)
        point, station = yield from first_station(continuation, start, targets[0])
        if not point.is_balanced:
            self.given_up = point
            return
        self.fell = has_fallen(structure, start, point)
        yield point
        size = 1.0
        attempts = iter(range(_ATTEMPTS + len(targets)))
        for target in targets:
            headway = Headway(patience=100, least_gain=0.02)
            reached = 0.0
            while station is not None and station.factor < target - 1e-12:
                continuation.progress = Progress(station.factor, f"Load factor {station.factor:.3g}")
                yield continuation.progress
                angle_rate = continuation.angle_rate(station)
                gain = station.factor - reached
                reached = station.factor
                headway.record(gain * angle_rate, gain, target - reached)
                if self._is_drifting(station, angle_rate * (target - reached)):
                    self.given_up = Drifting(**vars(station.point))
                    return
                if next(attempts, None) is None or headway.has_stalled:
                    return
                change = min(size, 0.9 * self.largest_step / (angle_rate or 1e-300))
                change = (target - station.factor) / np.ceil((target - station.factor) / change - 1e-9)
                following = yield from self._step(continuation, station, change)
                if following is None and change > _FINEST * max(station.factor, 1e-3):
                    size = change / 3
                    continue
                if following is None and station.factor < 1e-4 and structure.mechanisms(start).dimension:
                    # A mechanism that stands in balance topples under any load at all.
                    point, station = yield from hung(continuation, station.point.configuration, target)
                    if point.is_balanced:
                        yield point
                    else:
                        self.given_up = point
                    size = 1.0
                    self.fell = True
                    continue
                if following is None:
                    following = yield from self._cross(continuation, station, target)
                    change = 10 * _FINEST * max(station.factor, 1e-3)
                if following is None:
                    return
                self.unsure |= following.unstable_modes > 0
                yield following.point
                crooked = change * angle_rate > 1e-3 and continuation.crookedness(station, following) > 0.25
                size = change * (1 if crooked else 2)
                station = following
            if station is None:
                return
        self.outcome = "loaded"

    def _is_drifting(self, station: Station, angle_to_go: float) -> bool:
        """Whether it is far from where it was drawn, and has further to go than all the attempts would take it."""
        is_far = largest(station.point.configuration.dofs) > _FAR * self.elastic.structure.model.size
        return is_far and angle_to_go > _ATTEMPTS * self.largest_step

    def _step(self, continuation: Continuation, station: Station, change: float) -> Steps[Station | None]:
        structure = self.elastic.structure
        continuation.met_instability = False
        following = yield from continuation.step(station, change)
        if following is None:
            return (yield from self._near_prediction(continuation, station, change))
        angle = structure.angle_between(station.point.configuration, following.point.configuration)
        may_cut_corner = angle < (0.01 if structure.has_inner_equilibrium else 0.001)
        if angle <= self.largest_step and (may_cut_corner or continuation.crookedness(station, following) < 0.5):
            return following
        return None

    def _near_prediction(self, continuation: Continuation, station: Station, change: float) -> Steps[Station | None]:
        """Newton's method fails where a cable is barely taut or a motion is neutral. A stable shape nearby serves."""
        structure = self.elastic.structure
        here = station.point.configuration
        predicted = structure.moved(here, change * station.rate).at_factor(station.factor + change)
        if structure.has_corners:
            point = yield from minimise(self.elastic, self.elastic.at(predicted), reach=5 * _PLAY)
            is_near = point.is_balanced and structure.angle_between(predicted, point.configuration) < _PLAY
            return continuation.station(point) if is_near else None
        if self._is_loose is None:
            self._is_loose = structure.mechanisms(here).dimension > 0
        found = (yield from balanced_nearby(self.elastic, predicted, _PLAY)) if self._is_loose else None
        return continuation.station(found) if found else None

    def _cross(self, continuation: Continuation, station: Station, target: float) -> Steps[Station | None]:
        """Pass a point where steps fail, if the structure comes back when the load does: then it did not snap."""
        elastic = self.elastic
        structure = elastic.structure
        here = station.point.configuration
        reach = 10 * _FINEST * max(station.factor, 1e-3)
        beyond = elastic.at(here.at_factor(min(station.factor + reach, target)))
        beyond = yield from minimise(elastic, beyond, reach=0.5)
        went = structure.angle_between(here, beyond.configuration)
        if beyond.is_balanced:
            back = yield from minimise(elastic, elastic.at(beyond.configuration.at_factor(station.factor - reach)))
            if structure.angle_between(here, back.configuration) < 0.5 * went or went < 1e-3:
                if continuation.met_instability:
                    self.buckled.append(station.factor)
                return continuation.station(beyond)
        self.outcome = "snaps" if beyond.is_balanced or went > 0.5 else "stuck"
        self.given_up = None if beyond.is_balanced else beyond
        return None
