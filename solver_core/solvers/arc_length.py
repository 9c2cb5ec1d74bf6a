"""Following the equilibrium path through snap-through and snap-back."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import largest
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.elastic import Elastic, Point
from .continuation import Continuation, Station
from .loading import first_station, has_fallen, hung
from .system import LARGEST_STEP

_STEPS = 600
_STEPS_PAST_LIMIT = 120
_WILD_STEPS = 20  # how far a first limit is sought along a wild branch
_BEND = 0.2  # rad, between one tangent of the path and the next
_AIM = 0.7 * _BEND
_CORNER = 1e-3  # rad; a step so short may cut a corner
_SHORTEST = 1e-5  # rad; a step so short may take any bend
_BRACKET = 2e-3  # of a step, to which a critical point is located
_SAME = 1e-3  # of a limit load: a bifurcation so near is not told apart from it
_BIFURCATIONS = 6  # how many are located
WILD = 3  # With more unstable modes than this, a branch says nothing of the real structure.
_TEARING = 0.25  # strain


@dataclass
class Path:
    """`outcome` ends as "followed" or "stuck". While it `is_rough`, critical points are only noted, not located.

    Below the `surveyed` load factor, nothing is expected to happen, so the path may bend twice as much in a step.
    """

    elastic: Elastic
    first_limit_only: bool = False
    surveyed: float = 0.0
    is_rough: bool = False
    outcome: str = "stuck"
    buckles_first: bool = False
    fell: bool = False
    given_up: Point | None = None  # the search for the first equilibrium, if that failed
    limits: list[float] = field(default_factory=list)
    bifurcations: list[float] = field(default_factory=list)

    def stations(self, start: Configuration) -> Iterator[Station | Progress]:
        """Yield equilibria until the snap is complete or the structure has moved by its own size."""
        continuation = Continuation(self.elastic, strict=False)
        structure = self.elastic.structure
        point, station = yield from first_station(continuation, start, 1.0)
        self.given_up = None if point.is_balanced else point
        self.fell = not structure.has_inner_equilibrium and has_fallen(structure, start, point)
        if station is None or not station.rate.any():
            return
        yield station
        # Load factors count as the displacement that they would cause at the first stiffness.
        self._compliance = float(np.linalg.norm(station.rate))
        sense = 1.0
        arc = 0.002
        curvature = np.inf
        since = 0
        wild_steps = 0
        has_corners = structure.has_corners  # No short step makes those smooth.
        for step in range(_STEPS):
            continuation.progress = Progress(step / (step + 40), f"Load factor {station.factor:.4g}")
            yield continuation.progress
            change = sense * arc / continuation.angle_rate(station)
            following = yield from continuation.step(station, change, by_arc=True)
            if following is None and not step and self._topples(station):
                point, station = yield from hung(continuation, station.point.configuration, 1.0)
                self.fell = has_fallen(structure, start, point)
                if station is None or not station.rate.any():
                    return
                yield station
                self._compliance = float(np.linalg.norm(station.rate))
                continue
            bend = np.inf if following is None else self._bend(station, following)
            if following and not self.limits and 0 < following.factor < self.surveyed and not following.unstable_modes:
                bend /= 2
            onward = sense if following is None else self._sense(station, following)
            is_plain = following is not None and (onward, following.unstable_modes) == (sense, station.unstable_modes)
            is_corner = has_corners and is_plain and arc <= _CORNER and bend < 5 * _BEND
            if following is None or (bend > _BEND and arc > _SHORTEST and not is_corner):
                arc *= 1 / 3 if has_corners else max(_AIM / bend, 1 / 3)
                if station.unstable_modes > WILD and following is None and arc < _CORNER / 10:
                    break
                if arc > _SHORTEST / 3 or (not has_corners and arc > 1e-10):
                    continue
                following, onward = yield from self._round_corner(continuation, station, sense)
                if following is None:
                    self.outcome = "followed" if self.limits else "stuck"
                    return
                if onward != sense or following.unstable_modes != station.unstable_modes:
                    self._record(station.factor, onward != sense)
                arc = _CORNER / 3
                bend = 0.0
            elif onward != sense or (not is_plain and self._wants_bifurcation(station)):
                critical = yield from self._locate(continuation, station, following, change, onward != sense)
                earlier = (1 - _SAME) * critical.factor
                has_branched = critical.unstable_modes > station.unstable_modes and station.factor < earlier
                if has_branched and not (self.limits or self.bifurcations):
                    # The step passed a bifurcation on its way to the limit.
                    branching = yield from self._locate(continuation, station, following, change, False, earlier)
                    if branching.factor < earlier:
                        self._record(branching.factor, False)
                self._record(critical.factor, onward != sense)
                if critical is not station:
                    yield critical
            station = following
            sense = onward
            since += bool(self.limits)
            yield station
            growth = 3.0 if arc <= _SHORTEST else 1.0 if is_corner else 0.0
            # Where the path curves ever more sharply, the next step will bend more than this one.
            sharpening = 1.0 if has_corners else np.clip(bend / arc / curvature, 1.0, 2.5) ** 0.5
            curvature = max(bend, 1e-9) / arc
            arc = min(arc * max(min(2.0, _AIM / max(sharpening * bend, 1e-9)), growth), 0.8 * LARGEST_STEP)
            wild_steps += self.first_limit_only and station.unstable_modes > WILD
            if wild_steps > _WILD_STEPS or self._is_done(station, since):
                break
        self.outcome = "followed"

    def _topples(self, station: Station) -> bool:
        """A mechanism that stands in balance, without prestress, has no path from there."""
        point = station.point
        is_unstressed = not station.factor and largest(point.forces) <= point.noise
        return is_unstressed and self.elastic.structure.mechanisms(point.configuration).dimension > 0

    def _wants_bifurcation(self, before: Station) -> bool:
        """On the way to a first limit, only the loss of stability counts."""
        if self.first_limit_only and self.bifurcations and before.unstable_modes:
            return False
        return len(self.bifurcations) < _BIFURCATIONS

    def _record(self, factor: float, is_limit: bool) -> None:
        self.buckles_first |= not is_limit and not self.limits
        (self.limits if is_limit else self.bifurcations).append(factor)

    def _round_corner(
        self, continuation: Continuation, start: Station, sense: float
    ) -> Steps[tuple[Station | None, float]]:
        """Go on along the tangent that holds just beyond, and return whether the load then rises or falls.

        Where the count of unstable modes changes at a corner, the load most often turns round, so that is tried first.
        """
        elastic = self.elastic
        structure = self.elastic.structure
        for arc in (_CORNER / 10, _CORNER, 3 * _CORNER):
            change = sense * arc / continuation.angle_rate(start)
            ahead = structure.moved(start.point.configuration, change * start.rate).at_factor(start.factor + change)
            point = elastic.at(ahead)
            predicted = start.point.forces + point.moduli * change * start.deformation_rate
            beyond = continuation.station(replace(point, forces=predicted))
            if beyond is None or not beyond.rate.any():
                continue
            turned = replace(beyond, point=replace(start.point, moduli=point.moduli))
            for way in (sense,) if beyond.unstable_modes == start.unstable_modes else (-sense, sense):
                found = yield from continuation.step(turned, way * arc / continuation.angle_rate(beyond), by_arc=True)
                if found is None:
                    continue
                onward = self._sense(start, found)
                if onward == sense or found.unstable_modes != start.unstable_modes:  # Otherwise it is the way back.
                    return found, onward
        return None, sense

    def _is_done(self, station: Station, since: int) -> bool:
        structure = self.elastic.structure
        point = station.point
        if self.limits and (
            self.first_limit_only or since > _STEPS_PAST_LIMIT or station.factor < -2 * abs(self.limits[0])
        ):
            return True
        if self.fell and (self.limits or self.bifurcations or station.factor >= 1):
            return True  # It is no longer the structure that was drawn.
        if since > 8 and station.unstable_modes > WILD:
            return True
        if len(self.limits) > 1 and not station.unstable_modes and station.factor > self.limits[0]:
            return True
        if self.bifurcations and not self.limits and station.factor > 10 * self.bifurcations[0] > 0:
            return True
        is_far = largest(structure.displacements(point.configuration)) > 2 * structure.model.size
        return point.largest_strain > _TEARING or is_far or not station.rate.any()

    def _sense(self, start: Station, end: Station) -> float:
        """Whether the load rises or falls onward from the end of a step."""
        motion = self.elastic.structure.between(start.point.configuration, end.point.configuration)
        return 1.0 if motion @ end.rate >= 0 else -1.0

    def _bend(self, start: Station, end: Station) -> float:
        """The angles between a step and the tangents at its ends, added up."""
        motion = self.elastic.structure.between(start.point.configuration, end.point.configuration)
        step = np.append(motion, self._compliance * (end.factor - start.factor))
        bend = 0.0
        for station in (start, end):
            tangent = np.append(station.rate, self._compliance) * np.sign(motion @ station.rate)
            cosine = step @ tangent / (np.linalg.norm(step) * np.linalg.norm(tangent) + 1e-300)
            bend += float(np.arccos(np.clip(cosine, -1, 1)))
        return bend

    def _locate(
        self,
        continuation: Continuation,
        start: Station,
        end: Station,
        change: float,
        is_limit: bool,
        enough: float = np.inf,
    ) -> Steps[Station]:
        """The last equilibrium before the load turns round or the count of unstable modes changes.

        The search ends early at a factor that is `enough`. The path's slope passes through zero at a smooth limit, and
        the least stiffness at a bifurcation, which the secant method finds. The rest is bisected.
        """
        if self.is_rough:
            return start
        low = 0.0
        high = 1.0
        found = start
        latest = end
        mode = None
        is_smooth = True
        samples = [(low, 1.0), (high, start.slope_at(end))] if is_limit else []
        while high - low > _BRACKET or (high - low) * abs(change) > 1e-4 * abs(found.factor) + 1e-9 * abs(change):
            share = (low + high) / 2
            if is_smooth and 2 <= len(samples) < 8 and low < (zero := _secant_zero(*samples[-2:])) < high:
                is_level = abs(start.slope_at(found) * (high - low) * change) < 1e-5 * abs(found.factor)
                if is_limit and zero - low < _BRACKET and is_level:
                    break
                margin = min(_BRACKET, 1e-4 * abs(start.factor / change)) / 3
                if is_limit or zero - low > 2 * margin:
                    share = max(zero - (_BRACKET / 2 if is_limit else margin), (low + zero) / 2)
                elif zero + margin < high:  # This closes the bracket from above.
                    share = zero + margin
            middle = yield from continuation.step(start, change * share, by_arc=True, guide=latest)
            if middle is None:
                is_smooth = False
                high = share
                continue
            latest = middle
            if is_limit:
                is_past = self._sense(start, middle) * change < 0
                samples.append((share, start.slope_at(middle)))
            else:
                is_past = middle.unstable_modes != start.unstable_modes
                stiffness, mode = continuation.least_stiffness(mode)
                samples.append((share, -stiffness if is_past else stiffness))
            if is_past:
                high = share
            else:
                low = share
                found = middle
            if found.factor >= enough:
                break
        return found


def _secant_zero(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Where the line through two points crosses zero."""
    return second[0] - second[1] * (second[0] - first[0]) / (second[1] - first[1] or 1e-300)
