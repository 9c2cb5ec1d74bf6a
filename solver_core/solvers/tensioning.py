"""Equilibrium of a structure with fabric in it, from any start: flat, unstressed or slack.

Wrinkling fabric and cables have a convex energy, so the whole load can go on at once. The corners of their laws are
rounded at first, which gives even a flat, unstressed sheet some stiffness, and are sharpened as the answer nears.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ..arrays import Scalars, Sparse, largest, norms
from ..linalg.eigen import softest
from ..linalg.factorise import Solve
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.elastic import Elastic, Point
from ..structure.structure import Structure
from .headway import Headway, Spinning

_ITERATIONS = 400
_LARGEST_STEP = 1.0  # rad
_NUDGE = 0.05  # rad
_SHARPENING = 0.2
_SHARP = 4e-4  # of the first rounding: below this the fabric's own trace of it takes over
_LAST = 1e-8  # of the first rounding: what remains for the cables
_STEADY = 0.1  # rad that members in compression may turn in one step of the load
_FAR = 1.0  # rad
_FINEST = 1e-3  # of the load factor
_CLOSE = 1e-2  # how closely the factor is found at which members buckle


class _Newton:
    """Newton's method with a search along each step for less energy."""

    def __init__(self, elastic: Elastic) -> None:
        self.elastic = elastic
        self.structure = structure = elastic.structure
        fabric = [family for family in structure.families if family.wrinkles]
        self._first_rounding = max(family.first_rounding for family in fabric)
        flexibility = sum(float(np.sum(family.lengths**2 / family.stiffnesses)) for family in fabric)
        self._rounded_energy = flexibility * (self._first_rounding / structure.model.size) ** 2
        self._damping = 0.0
        self._is_symmetric = False
        self._random = np.random.default_rng(0)
        self._unstable_steps = 0  # in a row
        self.has_buckled = False

    def balanced(self, start: Configuration, is_near: bool, may_buckle: bool = True) -> Steps[Point]:
        """Unless it `may_buckle`, it stops as soon as `has_buckled` is true."""
        share = 0.1 if is_near else 1.0  # of the first rounding
        point = self._rounded(start, share)
        softer = point  # A sharper law's own tangent would overshoot in the first step.
        forces = point.forces
        solve = None
        is_quick = False  # While the error falls fast, the last tangent serves.
        headway = Headway()
        for iteration in range(_ITERATIONS):
            yield Progress(iteration / (iteration + 15), f"Tensioning the fabric, step {iteration + 1}")
            if point.is_balanced and share == _LAST and not self._unstable_steps:
                break
            if solve is None or not is_quick or self._unstable_steps:
                solve = self._factorised(softer, forces)
            motion = self._with_skew(solve, point) if point.error < 1e-2 else solve(point.residual)
            if self._unstable_steps and (point.is_balanced or (self._unstable_steps > 2 and point.error < 0.1)):
                motion = motion + self._way_down(point, solve)
            if self.has_buckled and not may_buckle:
                break
            gain = float(motion @ point.residual)
            following, length = self._searched(point, motion, solve)
            if following is point and point.is_balanced:
                self._unstable_steps = 0
            elif following is point:
                self._damping = max(10 * self._damping, 1e-3)
                if self._damping > 1e6:
                    break
            forces = point.forces + length * point.moduli * (point.compatibility @ motion)
            is_quick = length == 1 and following.error < min(0.05 * point.error, 0.05) and not self._damping
            angle = self.structure.angle_between(point.configuration, following.configuration)
            headway.record(angle, -self.elastic.energy_change(point, following), following.error)
            softer = point = following
            if share == _LAST and point.error < 1e-6 and length < 1:  # It creeps along a valley that is all but level.
                return replace(point, noise=largest(point.residual))
            near = gain / (self._rounded_energy * share**2) / (1 if length == 1 else 0.3)
            if share > _LAST and near < 1:
                share *= min(_SHARPENING, max(near, 0.01))
                share = share if share > _SHARP else _LAST
                point = self._rounded(point.configuration, share)
                is_quick &= point.error < 0.01
            if headway.spins_under(start.stage.loads):
                return Spinning(**vars(point))
            if headway.has_stalled or largest(point.configuration.dofs) > 1e3 * self.structure.model.size:
                break
        return point

    def _rounded(self, configuration: Configuration, share: float) -> Point:
        return self.elastic.at(replace(configuration, rounding=share * self._first_rounding))

    def _factorised(self, point: Point, forces: Scalars) -> Solve:
        """The tangent, damped as little as makes it positive."""
        structure = self.structure
        matrix: Sparse = self.elastic.tangent(point, forces)
        self._damping = self._damping / 10 if self._damping > 1e-6 else 0.0
        is_stable = True
        while True:
            damped = matrix + self._damping * point.largest_force * structure.metric if self._damping else matrix
            if solve := structure.factoriser.positive(damped):
                self._unstable_steps = 0 if is_stable else self._unstable_steps + 1
                return solve
            if self._damping > 1e12:
                raise ArithmeticError("The stiffness matrix cannot be factorised.")
            self._damping = max(4 * self._damping, 1e-4)
            is_stable = False

    def _way_down(self, point: Point, solve: Solve) -> Scalars:
        """A motion off a saddle, which Newton's steps alone would leave only slowly."""
        structure = self.structure
        here = point.configuration
        direction = softest(solve, structure.metric, self._random)
        direction *= np.copysign(_NUDGE, direction @ point.residual) / structure.step_angle(here, direction)
        spins = [family.step_angle(direction) for family in structure.families if not family.wrinkles]
        self.has_buckled |= max([stiff_turn(structure, here, structure.moved(here, direction)), *spins]) > _NUDGE / 10
        self._unstable_steps = 1
        return direction

    def _with_skew(self, solve: Solve, point: Point) -> Scalars:
        """The step with the unsymmetric part of the tangent, which pressure has at an edge that can move."""
        motion = solve(point.residual)
        if self._is_symmetric:
            return motion
        skew = self.elastic.whole_skew(point)
        self._is_symmetric = not skew.nnz
        if self._is_symmetric:
            return motion
        operator = LinearOperator(skew.shape, lambda trial: trial + solve(skew @ trial), dtype=float)
        better: Scalars = gmres(operator, motion, x0=motion, atol=1e-5 * np.linalg.norm(motion), maxiter=1)[0]
        return better if better @ point.residual > 0 else motion

    def _searched(self, point: Point, motion: Scalars, solve: Solve) -> tuple[Point, float]:
        """A point of less energy, and the share of the step that led to it; or the same point.

        A step that turns stiff parts stretches them, so a trial gets a second step that takes the stretch out.
        """
        elastic = self.elastic
        structure = self.structure
        slope = float(motion @ point.residual)
        length = min(1.0, _LARGEST_STEP / (structure.step_angle(point.configuration, motion) or 1.0))
        unclear = 1e-12 * (abs(point.energy) + point.largest_force * structure.model.size)
        for _ in range(20):
            trial = elastic.at(structure.moved(point.configuration, length * motion))
            rise = elastic.energy_change(point, trial)
            if rise < -1e-3 * length * slope or (abs(rise) < unclear and trial.error < 10 * point.error):
                return trial, length
            back = solve(trial.residual) - (1 - length) * motion
            if np.linalg.norm(back) < length * np.linalg.norm(motion):
                mended = elastic.at(structure.moved(trial.configuration, back))
                if rise + elastic.energy_change(trial, mended) < -1e-3 * length * slope:
                    return mended, length
            length *= float(np.clip((length * slope / (3 * (rise + length * slope) or 1.0)) ** 0.5, 0.1, 0.6))
        return point, 0.0


def tensioned(elastic: Elastic, start: Configuration, is_near: bool = False) -> Steps[Point]:
    """The nearest stable equilibrium, if the point that it gives is balanced."""
    return (yield from _Newton(elastic).balanced(start, is_near))


def stiff_turn(structure: Structure, start: Configuration, end: Configuration) -> float:
    """The largest angle through which a link has turned that is in place and can push."""
    turns = norms(structure.layout.relative(structure.between(start, end))) / structure.skeleton.lengths
    return largest(turns[(end.stage.in_place & ~structure.tension_only)[: structure.link_count]])


def _has_gone_far(structure: Structure, start: Configuration, end: Point) -> bool:
    return isinstance(end, Spinning) or structure.angle_between(start, end.configuration) > _FAR


@dataclass
class Tensioning:
    """In place of `Loading`. The load goes on in steps only as far as bars and beams turn, to see if they snap."""

    elastic: Elastic
    outcome: str = "stuck"
    buckled: list[float] = field(default_factory=list)
    unsure: bool = False
    fell: bool = False
    given_up: Point | None = None

    def points(self, start: Configuration, targets: Sequence[float]) -> Iterator[Point | Progress]:
        """Yield each equilibrium on the way, landing exactly on the targets."""
        structure = self.elastic.structure
        can_turn = not structure.tension_only[: structure.link_count].all()
        here = start
        size = 1.0
        buckles_by = np.inf
        for target in targets:
            while here.load_factor < target - 1e-12:
                gap = buckles_by - here.load_factor
                may_buckle = bool(self.buckled) or gap < _CLOSE
                change = min(size, target - here.load_factor, gap / 2 if not may_buckle else size)
                factor = here.load_factor + change
                newton = _Newton(self.elastic)
                point = yield from newton.balanced(here.at_factor(factor), here is not start, may_buckle)
                turn = stiff_turn(structure, here, point.configuration)
                stopped = newton.has_buckled and not may_buckle
                self.given_up = None if point.is_balanced else point
                if self.given_up and not stopped and _has_gone_far(structure, here, point):
                    return  # It is loose, and less load would not hold it.
                is_steady = point.is_balanced and turn < _STEADY and not stopped
                if not is_steady and here is start and can_turn:  # The prestress alone may move it far.
                    unloaded = yield from tensioned(self.elastic, here.at_factor(min(_FINEST, target)))
                    if not unloaded.is_balanced:
                        self.given_up = unloaded
                        return
                    fall = stiff_turn(structure, here, unloaded.configuration)
                    self.fell = fall > 3 * _STEADY
                    # Once it lies in a heap, the way that the load then takes it is of no interest.
                    point = point if min(fall, turn) > _FAR and point.is_balanced and not stopped else unloaded
                    size = change / 2
                elif stopped:
                    buckles_by = factor
                    continue
                elif not is_steady and change > (_FINEST if point.is_balanced else 5 * _CLOSE):
                    size = change / 3
                    continue
                elif not point.is_balanced or turn > 2 * _STEADY:
                    self.outcome = "snaps" if point.is_balanced else "stuck"
                    return
                else:
                    if may_buckle and not self.buckled:
                        self.buckled = [min(buckles_by, factor)] if turn > _NUDGE / 5 else []
                        buckles_by = np.inf
                    size = max(size, 2 * change) if turn < _STEADY / 2 else change
                here = point.configuration
                yield point
        self.outcome = "loaded"
