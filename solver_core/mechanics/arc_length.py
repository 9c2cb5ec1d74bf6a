"""Following the equilibrium path through snap-through and snap-back."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Scalars, largest
from ..progress import Progress
from .continuation import Continuation, Station
from .elastic import Elastic
from .loading import first_station
from .system import LONGEST_STRIDE

_STEPS, _STEPS_PAST_LIMIT = 600, 120
_BEND = 0.2  # rad, between one tangent of the path and the next
_TEARING = 0.25  # strain


@dataclass
class Path:
    """`outcome` ends as "followed" or "stuck"."""

    elastic: Elastic
    first_limit_only: bool = False
    outcome: str = "stuck"
    limits: list[float] = field(default_factory=list)
    bifurcations: list[float] = field(default_factory=list)

    def stations(self, start: Scalars) -> Iterator[Station | Progress]:
        """Yield equilibria until the snap is complete or the structure has moved by its own size."""
        continuation, frame = Continuation(self.elastic, strict=False), self.elastic.frame
        station = (yield from first_station(continuation, start, 1.0))[1]
        if station is None or not station.rate.any():
            return
        yield station
        # Load factors count as the displacement that they would cause at the first stiffness.
        self._compliance, sense, arc, since = float(np.linalg.norm(station.rate)), 1.0, 0.002, 0
        for step in range(_STEPS):
            yield Progress(step / (step + 40), f"Load factor {station.factor:.4g}")
            following = continuation.step(station, sense * arc / frame.stride(station.rate), by_arc=True)
            bend = np.inf if following is None else self._bend(station, following)
            if following is None or (bend > _BEND and arc > 1e-5):
                arc /= 3
                if arc < 1e-10:
                    self.outcome = "followed" if self.limits else "stuck"
                    return
                continue
            onward = self._sense(station, following)
            if onward != sense or following.unstable_modes != station.unstable_modes:
                critical = self._locate(
                    continuation, station, sense * arc / frame.stride(station.rate), onward != sense
                )
                (self.limits if onward != sense else self.bifurcations).append(critical.factor)
                if critical is not station:
                    yield critical
            station, sense, since = following, onward, since + bool(self.limits)
            yield station
            arc = min(arc * min(2.0, 0.7 * _BEND / max(bend, 1e-9)), 0.8 * LONGEST_STRIDE) if arc > 1e-5 else 3 * arc
            if self._is_done(station, since):
                break
        self.outcome = "followed"

    def _is_done(self, station: Station, since: int) -> bool:
        frame, point = self.elastic.frame, station.point
        if self.limits and (
            self.first_limit_only or since > _STEPS_PAST_LIMIT or station.factor < -2 * abs(self.limits[0])
        ):
            return True
        if len(self.limits) > 1 and not station.unstable_modes and station.factor > self.limits[0]:
            return True
        if self.bifurcations and not self.limits and station.factor > 10 * self.bifurcations[0] > 0:
            return True
        strain = 0.0
        if (cables := self.elastic.cables) and point.pulls is not None:
            strain = largest(point.pulls / cables.rigidities[:, None])
        if strain > _TEARING or not station.rate.any():
            return True
        torn = largest((point.stretch / frame.lengths)[: frame.links].clip(min=0)) > _TEARING
        return torn or largest(frame.displacements(point.coordinates)) > 2 * frame.model.size

    def _sense(self, start: Station, end: Station) -> float:
        """Whether the load rises or falls onward from the end of a step."""
        return (
            1.0 if self.elastic.frame.between(start.point.coordinates, end.point.coordinates) @ end.rate >= 0 else -1.0
        )

    def _bend(self, start: Station, end: Station) -> float:
        """The angles between a step and the tangents at its ends, added up."""
        motion = self.elastic.frame.between(start.point.coordinates, end.point.coordinates)
        step = np.append(motion, self._compliance * (end.factor - start.factor))
        tangents = (
            np.append(station.rate, self._compliance) * np.sign(motion @ station.rate) for station in (start, end)
        )
        return float(
            sum(
                np.arccos(np.clip(step @ t / (np.linalg.norm(step) * np.linalg.norm(t) + 1e-300), -1, 1))
                for t in tangents
            )
        )

    def _locate(self, continuation: Continuation, start: Station, change: float, is_limit: bool) -> Station:
        """The last equilibrium before the load turns round or the count of unstable modes changes, by bisection."""
        low, high, found = 0.0, 1.0, start
        while high - low > 2e-3 or (high - low) * abs(change) > 1e-4 * abs(found.factor) + 1e-9 * abs(change):
            middle = continuation.step(start, change * (low + high) / 2, by_arc=True)
            passed = middle is None or (
                self._sense(start, middle) * change < 0 if is_limit else middle.unstable_modes != start.unstable_modes
            )
            if middle is None or passed:
                high = (low + high) / 2
            else:
                low, found = (low + high) / 2, middle
        return found
