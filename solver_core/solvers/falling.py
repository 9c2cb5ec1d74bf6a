"""A structure of rigid members on its way down, through branch points, until it rests."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Mask, largest
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.structure import Structure
from .headway import Headway
from .system import LARGEST_STEP, STRAIN_LIMIT, nearest_with, strains
from .tracer import Tracer

_ATTEMPTS = 5000
_BRANCH_POINTS = 50
_TAUT = 0.05  # of the load's work; see Tracer.stretching


def take_up_slack(structure: Structure, tracer: Tracer[Configuration]) -> Steps[None]:
    """Move the tracer towards a shape with the rest lengths, where those differ from the drawn ones.

    The nearest such shape is taken if there is a clear one. A net drawn taut has none, as it could crumple in any
    direction: it is hung from soft springs that stiffen by stages, so that its load takes up the slack.
    """
    misfits = structure.deformations(structure.origin)
    active = ~structure.tension_only | (misfits > 0)
    nearest = nearest_with(structure, structure.origin, np.zeros_like(misfits), active)
    fits = largest(strains(structure, nearest)) < STRAIN_LIMIT / 2
    if fits and structure.angle_between(structure.origin, nearest) < 1:
        tracer.configuration = nearest
        return
    for stage, strain in enumerate((1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 2.5e-7)):
        for _ in tracer.trace(_ATTEMPTS // 5, strain):
            yield Progress(stage / 30, "Taking up the slack")


class Fall:
    """`path` has shapes and forces on the way, before the tracer's own. Blending two of them shortens no member.

    `taut` ends as the deformations that it hangs on, if rigid members would need endless force there.
    """

    def __init__(self, structure: Structure, tracer: Tracer[Configuration]) -> None:
        self.structure = structure
        self.tracer = tracer
        self.start = tracer.configuration
        self.path = [(self.start, np.zeros_like(tracer.forces))]
        self.taut: Mask | None = None
        self.spins = False

    def run(self) -> Steps[None]:
        """Until it rests, hangs taut, or is seen to go round and round."""
        structure = self.structure
        tracer = self.tracer
        headway = Headway()
        latest = (self.start, tracer.forces)
        for attempt, _ in enumerate(self._attempts()):
            here = tracer.configuration
            motion = structure.between(latest[0], here)
            headway.record(structure.step_angle(here, motion), float(structure.load(here) @ motion), tracer.unbalanced)
            if structure.angle_between(self.path[-1][0], here) > LARGEST_STEP:
                self.path.append(latest)
            latest = (here, tracer.forces)
            yield Progress(0.2 + 0.75 * attempt / (attempt + 50), f"Falling, step {attempt + 1}")
            if headway.spins_under(structure.loads):
                self.spins = True
                self.taut = None
                return

    def _attempts(self) -> Iterator[object]:
        tracer = self.tracer
        for _ in range(_BRANCH_POINTS):
            yield from tracer.trace(_ATTEMPTS)
            yield None
            shares = tracer.stretching()
            self.taut = shares > 1e-7 * largest(shares) if shares.sum() >= _TAUT else None
            yield None
            if self.taut is None or self._is_only_pulled:
                break
            if not tracer.leave_branch_point(self.structure.between(self.path[-1][0], tracer.configuration)):
                break
            yield None
        if tracer.outcome == "stable" and self.taut is None:
            tracer.preload()
            yield from tracer.trace(_ATTEMPTS)

    @property
    def _is_only_pulled(self) -> bool:
        """With links in tension alone the energy is convex, so there is no lower shape."""
        forces = self.tracer.forces
        noise = 1e-3 * largest(forces)
        return bool(np.where(self.structure.is_elongation, forces > -noise, np.abs(forces) < noise).all())

    @property
    def has_fallen(self) -> bool:
        """Whether it has moved further than the springs' give lets something taut sag."""
        return self.structure.angle_between(self.start, self.tracer.configuration) > 2 * LARGEST_STEP

    @property
    def has_drifted(self) -> bool:
        """Whether it has moved without the load doing work, just to where the springs give most."""
        structure = self.structure
        before = structure.positions(self.start)
        motion = structure.positions(self.tracer.configuration) - before
        loads = structure.loads.at(before)
        is_idle = np.sum(loads * motion) < 1e-5 * np.abs(loads).sum() * largest(motion)
        is_plain = not structure.loads.follow_shape and not structure.loads.moments.any()
        return is_plain and bool(is_idle) and self.has_fallen
