"""Moving a structure through its drivers, rigidly or elastically, without leaving the branch that it is on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Scalars, largest, norms
from ..progress import Progress, Steps
from ..structure.actuation import Actuation
from ..structure.configuration import Configuration
from ..structure.elastic import Elastic, Point
from ..structure.structure import Structure
from .continuation import Continuation
from .minimise import balanced_nearby, minimise
from .system import LARGEST_STEP, STRAIN_LIMIT, nearest_with, strains
from .tensioning import tensioned

_REMEMBERED = 5  # steps, from which a polynomial predicts the next
_NUDGE = 0.05  # rad
_OVERSTRAIN = 0.01  # An erection that strains a member so much has jammed.


class Moment(NamedTuple):
    """A shape on the way. `on_target` says whether its time is one that was asked for."""

    time: float
    configuration: Configuration
    on_target: bool


class _Step(NamedTuple):
    """A step that was taken."""

    duration: float
    motion: Scalars


class Rigid:
    """Finds the shape without strain that is nearest to a guess."""

    finest = 1e-7  # the shortest step that is tried, as a share of the whole time

    def __init__(self, structure: Structure) -> None:
        self.structure = structure

    @property
    def is_determined(self) -> bool:
        """Whether the drivers alone are known to fix the shape, so that it follows a smooth curve."""
        return False

    def nearest(self, guess: Configuration) -> Configuration:
        structure = self.structure
        taut = ~structure.tension_only
        for _ in range(8):
            taut = taut | (structure.deformations(guess) > 0)
            guess = nearest_with(structure, guess, np.zeros(len(taut)), taut * 1.0)
            if not (structure.deformations(guess)[~taut] > 0).any():
                break
        return guess

    def fitted(self, guess: Configuration) -> Configuration | None:
        """None if the nearest shape is strained."""
        shape = self.nearest(guess)
        allowed = np.maximum(0.9 * STRAIN_LIMIT, self.structure.uncertainty)
        return shape if (strains(self.structure, shape) <= allowed).all() else None

    def __call__(self, guess: Configuration, desperate: bool = False) -> Steps[Configuration | None]:
        yield from ()
        return self.fitted(guess)


class Yielding:
    """Finds the elastic equilibrium near a guess. `point` is the last one that was accepted."""

    finest = 1e-4

    def __init__(self, elastic: Elastic, point: Point, may_jam: bool) -> None:
        self.elastic = elastic
        self.point = self.trial = point
        self.may_jam = may_jam
        self.snaps = 0
        self._is_loose: bool | None = None  # whether the drivers leave it a mechanism, asked once a step fails

    def __call__(self, guess: Configuration, desperate: bool = False) -> Steps[Configuration | None]:
        elastic = self.elastic
        structure = elastic.structure
        point = yield from Continuation(elastic, strict=True).correct(elastic.at(guess), self.point.forces, 0.3)
        if point is None and structure.wrinkles:
            point = yield from tensioned(elastic, guess, is_near=True)
        elif point is None and desperate:
            point = yield from minimise(elastic, elastic.at(guess))
            self.snaps += structure.angle_between(guess, point.configuration) > LARGEST_STEP
        elif point is None:
            if self._is_loose is None:
                self._is_loose = structure.mechanisms(self.point.configuration).dimension > 0
            point = (yield from balanced_nearby(elastic, guess, LARGEST_STEP)) if self._is_loose else None
        if point is None or not point.is_balanced:
            return None
        if self.may_jam and largest(strains(structure, point.configuration)[: structure.link_count]) > _OVERSTRAIN:
            return None
        self.trial = point
        return point.configuration


@dataclass
class Drive:
    """One motion, from time 0 to the last target. `locked` ends as the time at which it would go no further."""

    actuation: Actuation
    shares_at: Callable[[float], Scalars]  # of each driver's travel
    correct: Rigid | Yielding
    largest_step: float = LARGEST_STEP
    settle: Callable[[Configuration], Iterator[Configuration]] | None = None  # lets free motions follow gravity
    takes_hints: bool = True  # Marks say how to leave the drawn shape, and no other.
    locked: float | None = None
    guessed_branch: bool = False

    def moments(
        self, start: Configuration, targets: Sequence[float], corners: Sequence[float] = ()
    ) -> Iterator[Moment | Progress]:
        """Each step is predicted from the last, which carries the motion straight through singular positions.

        At the `corners`, where drivers start or stop, the last step predicts nothing.
        """
        structure = self.actuation.structure
        end = targets[-1]
        time = 0.0
        here = self._driven(start, time)
        size = end / 16
        trail: list[_Step] = []  # the last steps, for as long as they lie on one smooth curve
        for stop in sorted({*targets, *(corner for corner in corners if 0 < corner < end)}):
            while time < stop - 1e-12 * end:
                yield Progress(time / end, f"Driving, {time / end:.0%}")
                step = (stop - time) / np.ceil((stop - time) / size - 1e-9)
                there = yield from self._step(here, time, step, trail, step < 1e-3 * end)
                if there is None and step < self.correct.finest * end:
                    self.locked = time
                    return
                if there is None:
                    size = step / 3
                    continue
                motion = structure.between(here, there)
                angle = structure.step_angle(there, motion)
                is_smooth = angle <= self.largest_step
                shown = here
                here = there
                time = stop if stop - time - step < 1e-12 * end else time + step
                trail = [*trail, _Step(step, motion)][-_REMEMBERED:] if is_smooth else []
                size = step * min(2.5, 0.85 * self.largest_step / max(angle, 1e-9)) if is_smooth else step
                if isinstance(self.correct, Yielding):
                    self.correct.point = self.correct.trial
                for shape in self.settle(here) if self.settle else ():
                    if structure.angle_between(shown, shape) > self.largest_step:
                        shown = here
                        yield Moment(time, shown, False)
                    here = shape
                yield Moment(time, here, time == stop and stop in targets)
            trail = [] if stop in corners else trail

    def _driven(self, shape: Configuration, time: float) -> Configuration:
        return self.actuation.driven(shape, self.shares_at(time))

    def _step(
        self, here: Configuration, time: float, step: float, trail: list[_Step], small: bool
    ) -> Steps[Configuration | None]:
        structure = self.actuation.structure
        straight = None
        if trail:
            straight = onward = _extrapolated(trail[-1:], step)
            if isinstance(self.correct, Rigid) and self.correct.is_determined:
                curved = _extrapolated(trail, step)
                onward = curved if largest(curved - straight) < 0.3 * largest(straight) else straight
            guesses: Iterator[Configuration] = iter([structure.moved(here, onward)])
        else:
            guesses = self._fresh_guesses(here, small, hinted=time == 0 and self.takes_hints)
        for guess in guesses:
            there = yield from self.correct(self._driven(guess, time + step), small)
            if there is None:
                continue
            angle = structure.angle_between(here, there)
            miss = 0.0 if straight is None else structure.step_angle(there, structure.between(here, there) - straight)
            is_as_predicted = small or miss < 0.4 * angle + 1e-6
            may_snap = small and isinstance(self.correct, Yielding)
            if may_snap or (angle <= self.largest_step and is_as_predicted):
                return there
        return None

    def _fresh_guesses(self, here: Configuration, small: bool, hinted: bool) -> Iterator[Configuration]:
        """The branch that is asked for; else the shape as it is; and when that fails, the way that it would fall."""
        structure = self.actuation.structure
        if hinted and structure.model.branches and (nudged := self._nudged(here)) is not None:
            yield nudged
            return
        yield here
        if not small or not isinstance(self.correct, Rigid):
            return
        space = structure.mechanisms(here)
        if not space.dimension:
            return
        for push in (structure.load(here), np.random.default_rng(0).standard_normal(structure.dof_count)):
            motion = space.project(push)
            if largest(motion) > 1e-6 * largest(push):
                self.guessed_branch = True
                yield structure.moved(here, motion * (_NUDGE / structure.step_angle(here, motion)))

    def _nudged(self, here: Configuration) -> Configuration | None:
        """A little way along the branch that is asked for, with the drivers let go; None where there is no choice."""
        actuation = self.actuation
        structure = actuation.structure
        if not structure.mechanisms(here).dimension:
            return None
        pushed = [branch for branch in structure.model.branches if branch.nodes is not None]
        pushes = structure.model.summed(pushed, "direction", structure.skeleton.nodes.shape, "nodes")
        shape = here
        if pushes.any():
            motion = structure.basis.T @ (pushes / np.maximum(norms(pushes), 1e-300)[:, None]).ravel()
            shape = structure.moved(here, motion * (_NUDGE / (structure.step_angle(here, motion) or 1.0)))
        hints = actuation.of_hints
        shape = shape.in_stage(here.stage.switched(hints, True))
        kept = ~actuation.is_driven * 1.0
        target = np.zeros(len(kept))
        target[hints] = _NUDGE * actuation.hinted_folds
        for weight in (1e-1, 1e-3, 1e-5, 1e-7, 0.0) if len(hints) else (0.0,):  # The creases' springs fade.
            kept[hints] = weight
            shape = nearest_with(structure, shape, target, kept)
        return shape.in_stage(here.stage)

    def obstacles(self, here: Configuration, end: float) -> Indices:
        """The members that would have to stretch for the drivers to go a little further."""
        assert self.locked is not None
        structure = self.actuation.structure
        further = self._driven(here, min(self.locked + 0.01 * end, end))
        left = strains(structure, Rigid(structure).nearest(further)) * structure.lengths
        return structure.edges_of(left > 0.1 * largest(left[structure.edge_of >= 0]))


def _extrapolated(trail: Sequence[_Step], duration: float) -> Scalars:
    """The next step's motion, by Lagrange's polynomial through the ends of the last ones."""
    times = -np.cumsum([0.0, *(step.duration for step in reversed(trail))])
    places = -np.cumsum([step.motion for step in reversed(trail)], axis=0)
    weights = [np.prod([(duration - other) / (time - other) for other in times if other != time]) for time in times[1:]]
    return np.array(weights) @ places
