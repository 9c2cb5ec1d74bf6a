"""Following equilibrium as the load factor changes: one Newton step at a time, by load or by arc length."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Scalars, largest
from ..linalg.factorise import Solve
from ..progress import Progress, Steps
from ..structure.elastic import TOLERANCE, Elastic, Point

_ITERATIONS = 16
_CLOSE = 1e-5  # the error of a prediction for which the last station's tangent is tried
_WORTH = 3  # iterations that take as long as a new tangent


@dataclass(frozen=True, eq=False)
class Station:
    """An equilibrium, with its tangent: the motion and the change of deformation for each unit of load factor."""

    point: Point
    rate: Scalars
    deformation_rate: Scalars
    unstable_modes: int

    @property
    def factor(self) -> float:
        return self.point.load_factor

    @property
    def force_rate(self) -> Scalars:
        return self.point.moduli * self.deformation_rate

    def slope_at(self, other: "Station") -> float:
        """How fast the load changes at another station, for a motion along this one's tangent, where it is 1."""
        return float(self.rate @ self.rate) / (float(self.rate @ other.rate) or 1e-300)


class _Prediction(NamedTuple):
    """Changes from a station."""

    motion: Scalars
    factor: float
    forces: Scalars


class Continuation:
    """With `strict`, a step fails as soon as the tangent stiffness is not positive."""

    def __init__(self, elastic: Elastic, strict: bool) -> None:
        self.elastic = elastic
        self.structure = elastic.structure
        self.strict = strict and not elastic.has_moments  # Without a potential, energy says nothing of stability.
        self.met_instability = False
        self.progress = Progress(0.0, "Balancing the forces")  # what it says between iterations
        self._latest: tuple[Solve, int] | None = None  # the last tangent's solver and unstable modes
        self._reached: tuple[Station, Station] | None = None  # the last step's start and end
        self._taken: tuple[Station, Station] | None = None  # those of the last step that was gone on from
        self._was_unstable = False  # Then Cholesky's method is not worth trying.

    def _renewed(self, point: Point, forces: Scalars | None, counting: bool) -> tuple[Solve, int] | None:
        self._latest = None  # Its memory is free for the next.
        self._latest = self._factorised(point, forces, counting)
        return self._latest

    def _factorised(self, point: Point, forces: Scalars | None, counting: bool) -> tuple[Solve, int] | None:
        factoriser = self.structure.factoriser
        matrix = self.elastic.tangent(point, forces)
        if self.elastic.has_moments:
            unstable = factoriser.negative_count(matrix) if counting else 0
            solve = factoriser.indefinite(matrix + self.elastic.skew(point))
            return solve and (solve, unstable)
        if not self._was_unstable and ((solve := factoriser.positive(matrix)) is not None or self.strict):
            self.met_instability |= solve is None
            return solve and (solve, 0)
        solve, unstable = factoriser.counting(matrix)
        self._was_unstable = unstable > 0
        return solve, unstable

    def station(self, point: Point) -> Station | None:
        """The tangent at an equilibrium, or None if there is none to follow."""
        if (tangent := self._renewed(point, None, True)) is None:
            return None
        solve, negative = tangent
        load, imposed_rate = self.elastic.rates(point)
        rate = solve(load)
        return Station(point, rate, point.compatibility @ rate + imposed_rate, negative)

    def least_stiffness(self, guess: Scalars | None) -> tuple[float, Scalars]:
        """The size of the last station's eigenvalue that is nearest to zero, and its mode, by inverse iteration."""
        assert self._latest
        mode = np.random.default_rng(0).standard_normal(self.structure.dof_count) if guess is None else guess
        for _ in range(4 if guess is None else 2):
            mode = self._latest[0](mode / np.linalg.norm(mode))
        return 1 / float(np.linalg.norm(mode)), mode

    def angle_rate(self, station: Station) -> float:
        """The step angle for each unit of load factor."""
        return self.structure.step_angle(station.point.configuration, station.rate)

    def step(
        self, start: Station, change: float, by_arc: bool = False, guide: Station | None = None
    ) -> Steps[Station | None]:
        """Go along the tangent by a change of load factor, and correct at that factor or across the tangent.

        A `guide` is another station nearby, which shows how the path curves: by default, the one before the start.
        """
        if self._reached and self._reached[1] is start:
            self._taken = self._reached
        if guide is None and self._taken and self._taken[1] is start:
            guide = self._taken[0]
        along = _Prediction(change * start.rate, change, change * start.force_rate)
        predicted = (guide and self._curved(start, along, guide, by_arc)) or along
        here = self.structure.moved(start.point.configuration, predicted.motion)
        first = self.elastic.at(here.at_factor(start.factor + predicted.factor))
        if predicted is along or first.error > _CLOSE:
            self._latest = None
        allowed = max(2 * self.structure.step_angle(here, along.motion), 1e-3)
        forces = start.point.forces + predicted.forces
        point = yield from self._corrected(first, forces, allowed, along.motion if by_arc else None)
        if point is None:
            self._latest = None
            return None
        yield self.progress
        end = self.station(point)
        self._reached = (start, end) if end else None
        return end

    def _curved(self, start: Station, along: _Prediction, guide: Station, by_arc: bool) -> _Prediction | None:
        """On Hermite's cubic through both stations, unless a corner lies between them or it strays far."""
        if self.structure.has_inner_equilibrium or not np.array_equal(start.point.moduli, guide.point.moduli):
            return None
        motion = self.structure.between(start.point.configuration, guide.point.configuration)
        rise = guide.factor - start.factor
        distance = float(motion @ start.rate) / float(start.rate @ start.rate) if by_arc else rise
        if not distance or abs(x := along.factor / distance) > 4:
            return None
        slope = start.slope_at(guide) if by_arc else 1.0
        of_start = distance * x * (1 - x) ** 2
        of_gap = x**2 * (3 - 2 * x)
        of_guide = distance * slope * x**2 * (x - 1)
        forces = guide.point.forces - start.point.forces
        curved = _Prediction(
            of_start * start.rate + of_gap * motion + of_guide * guide.rate,
            of_start + of_gap * rise + of_guide if by_arc else along.factor,
            of_start * start.force_rate + of_gap * forces + of_guide * guide.force_rate,
        )
        return curved if largest(curved.motion - along.motion) < 0.5 * largest(along.motion) else None

    def correct(self, point: Point, forces: Scalars, allowed: float) -> Steps[Point | None]:
        """Newton's method, in steps no longer than allowed, starting with the tangent of the expected `forces`."""
        self._latest = None
        return (yield from self._corrected(point, forces, allowed, None))

    def _corrected(self, point: Point, forces: Scalars, allowed: float, across: Scalars | None) -> Steps[Point | None]:
        """With a motion to stay `across`, the load is free (Riks)."""
        errors: list[float] = []
        for _ in range(_ITERATIONS):
            if point.is_balanced:
                return point
            yield self.progress
            errors.append(point.error)
            if len(errors) > 6 and min(errors[-3:]) > 0.7 * min(errors[:-3]):  # It goes to and fro across a corner.
                return None
            tangent = self._latest if self._latest and _still_serves(errors) else None
            if (tangent := tangent or self._renewed(point, forces, False)) is None:
                return None
            motion = tangent[0](point.residual)
            has_stalled = len(errors) > 1 and point.error > 0.1 * errors[-2]
            if has_stalled and (rounded := self.elastic.within_rounding(point, motion)):
                return rounded
            change = 0.0
            imposed_rate: Scalars | float = 0.0
            if across is not None:
                load, imposed_rate = self.elastic.rates(point)
                rate = tangent[0](load)
                if not (onward := float(across @ rate)):
                    return None
                change = -float(across @ motion) / onward
                motion = motion + change * rate
            if not self.structure.step_angle(point.configuration, motion) < allowed:
                return None
            forces = point.forces + point.moduli * (point.compatibility @ motion + change * imposed_rate)
            here = self.structure.moved(point.configuration, motion).at_factor(point.load_factor + change)
            point = self.elastic.at(here)
        return None

    def crookedness(self, start: Station, end: Station) -> float:
        """How far the tangents at both ends miss the step, over its size: much, if it jumps to another branch."""
        actual = self.structure.between(start.point.configuration, end.point.configuration)
        misses = (largest(actual - (end.factor - start.factor) * station.rate) for station in (start, end))
        return max(misses) / (largest(actual) + 1e-9 * self.structure.model.size)


def _still_serves(errors: list[float]) -> bool:
    """Whether a few more iterations with the last tangent will do, if they gain as the last one did."""
    return len(errors) < 2 or errors[-1] * min(errors[-1] / errors[-2], 1.0) ** _WORTH < TOLERANCE
