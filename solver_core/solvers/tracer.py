"""Zero-strain motion under load, for any coordinates and constraints.

The motion Δu = (I - A⁻A) Δ* f (Mobility, eq. 7.45) is the limit of a damped step of a structure of very stiff
springs. Taking that step as it stands keeps every matrix sparse and positive definite, makes redundant constraints
harmless, and turns into Newton's method as the damping fades. After each step the shape is brought back onto the
constraints.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from ..arrays import Scalars, Sparse, largest
from ..linalg.blocks import added
from ..linalg.eigen import softest
from ..linalg.factorise import Solve
from .penalty import Springs
from .system import LARGEST_STEP, STRAIN_LIMIT, Shape, System, nearest_with, restore, strains

WORKING_STRAIN = 2e-7  # The springs are kept so stiff that the load strains none by much more.
_BRANCH_ATTEMPTS = 24
_MOST_RESERVE = 16
_LEAST_DAMPING = 1e-7
_LEAST_ROUNDING = 1e-13  # of the largest load
_AT_REST = 1e-7  # unbalanced force over the largest force


@dataclass(frozen=True, eq=False)
class _Step:
    """A solution of the linearised problem."""

    solve: Solve
    moduli: Scalars
    motion: Scalars
    deformations: Scalars  # before the motion
    lengthening: Scalars  # by the motion
    gain: float  # the energy that the motion sets free, to first order
    load_forces: Scalars  # the forces that the load alone causes


class Tracer(Generic[Shape]):
    """Follows a system downhill from a start. `outcome` ends as "stable", "stuck" or "moving"."""

    def __init__(self, system: System[Shape], start: Shape, force: float, rounding: float = 1e-2) -> None:
        """`force` is the size of a typical load. Cables start with less `rounding` if the start is near rest."""
        self.system = system
        self.configuration = start
        self.typical_load = force
        self.springs = Springs(system.lengths, system.tension_only, force / WORKING_STRAIN, rounding * force)
        self.forces = np.where(system.tension_only, force, 0.0)
        self.outcome = "moving"
        self.unbalanced = 1.0
        self._damping = 1.0
        self._radius = LARGEST_STEP
        self._strain = WORKING_STRAIN
        self._allowed_strain = 0.95 * STRAIN_LIMIT
        self._work = force * float(system.lengths.mean())
        self._creeping = 0
        self._reserve = 1.0
        self._random = np.random.default_rng(0)

    @property
    def _rigid(self) -> bool:
        return self._strain <= WORKING_STRAIN

    @property
    def _longest(self) -> float:
        return LARGEST_STEP if self._rigid else 0.5

    @property
    def _has_round_cables(self) -> bool:
        least = _LEAST_ROUNDING if self._rigid else self._strain
        return bool(self.system.tension_only.any()) and self.springs.rounding > least * self.typical_load

    def trace(self, attempts: int, strain: float = WORKING_STRAIN) -> Iterator[bool]:
        """Yield after each attempt at a step whether the shape moved.

        With a larger working `strain` the springs are soft, the constraints may be broken, and the trace ends
        near equilibrium: that is a way to reach the constraints from a start that is off them.
        """
        self.outcome = "moving"
        self._strain = strain
        self._creeping = 0
        self._radius = self._longest
        for _ in range(attempts):
            step = self._linearised()
            if step is None:
                self._damping *= 4
                yield False
                if self._damping > 1e12:
                    self.outcome = "stuck"
                    return
                continue
            wanted = max(largest(step.load_forces), self.typical_load) * self._reserve / strain
            if not 0.25 < wanted / self.springs.rigidity < 2:
                self.springs = replace(self.springs, rigidity=wanted if wanted > self.springs.rigidity else 2 * wanted)
                if wanted >= self.springs.rigidity:
                    yield False
                    continue
            if self._is_near_rest(step):
                if self._has_round_cables:
                    self.springs = replace(self.springs, rounding=self.springs.rounding / 10)
                    continue
                if not self._rigid or not self._leave_unstable():
                    self.outcome = "stable"
                    return
                yield True
                continue
            yield self._advance(step)
            if self._radius < 1e-12 or self._damping > 1e12:
                self.outcome = "stuck"
                return

    def preload(self) -> None:
        """Let the springs carry their present forces unstretched, so that tracing on takes out the working strain."""
        self.springs = replace(self.springs, preload=self.forces)

    def stretching(self) -> Scalars:
        """For each constraint, its share of the load's work that is done against tension turning, not stretching.

        The shares vanish at a true zero-strain equilibrium. They add up to about 1/3 where the load hangs on
        something drawn taut, which has found its sag only because the springs are not quite rigid.
        """
        system = self.system
        here = self.configuration
        matrix, moduli = self._tangent(1e-3)
        solve = system.factoriser.positive(matrix)
        if solve is None:
            return np.zeros_like(moduli)
        motion = solve(system.load(here))
        angle = system.step_angle(here, motion)
        if angle < 1e-5:
            return np.zeros_like(moduli)
        forth, back = (system.moved(here, motion * (size / angle)) for size in (1e-3, -1e-3))
        bend = system.deformations(forth) + system.deformations(back) - 2 * system.deformations(here)
        return self.forces * bend * (angle / 1e-3) ** 2 / float(system.load(here) @ motion)

    def leave_branch_point(self, onward: Scalars) -> bool:
        """Step onto a finite motion that leads downhill, if one is found; `onward` is the way that it was going.

        A flat sheet of panels can fold along some of its creases, but the load bends it along all of them at once,
        which it cannot do. So the load's direction is disturbed at random, and brought back onto the constraints.
        """
        system = self.system
        here = self.configuration
        load = self.system.load(self.configuration)
        solve = system.factoriser.positive(
            system.stiffness(here, 1e4 / system.lengths, 0 * system.lengths) + system.metric
        )
        if solve is None:
            return False
        target = np.where(system.tension_only, system.deformations(here), 0.0)
        pushed = solve(load)
        for attempt in range(_BRANCH_ATTEMPTS):
            noise = solve(self._random.standard_normal(len(load)))
            direction = pushed / system.step_angle(here, pushed) + attempt / 10 * noise / system.step_angle(here, noise)
            direction = onward if not attempt and onward.any() else direction
            there = system.moved(here, direction * (0.9 * LARGEST_STEP / system.step_angle(here, direction)))
            there = nearest_with(
                system, there, target, ~system.tension_only | (target > -STRAIN_LIMIT * system.lengths)
            )
            motion = system.between(here, there)
            is_exact = largest(strains(system, there)) < STRAIN_LIMIT / 100
            is_downhill = load @ motion > 1e-2 * np.abs(load) @ np.abs(motion)
            if is_exact and is_downhill and 0.15 < system.step_angle(here, motion) / LARGEST_STEP < 1:
                self.configuration = there
                self.forces = self.typical_load * system.tension_only
                self._damping = 1.0
                self.springs = replace(self.springs, rigidity=self.typical_load / WORKING_STRAIN)
                return True
        return False

    def _tangent(self, damping: float) -> tuple[Sparse, Scalars]:
        """The damped tangent stiffness here, and the springs' part in it."""
        system = self.system
        here = self.configuration
        moduli = self.springs.moduli(system.deformations(here), self.forces)
        matrix = system.stiffness(here, moduli, self.forces + damping * np.abs(self.forces) * system.is_elongation)
        following = system.load_stiffness(here)
        matrix = added(matrix, system.metric, self._viscosity(damping))
        return matrix if following is None else added(matrix, following, -1.0), moduli

    def _viscosity(self, damping: float) -> float:
        """Never so small that it is lost in the rounding of the springs' stiffness."""
        return damping * self.typical_load + 1e-14 * self.springs.rigidity

    def _linearised(self) -> _Step | None:
        """The damped Newton step, or None if the damping is too small to make it lead downhill."""
        system = self.system
        here = self.configuration
        matrix, moduli = self._tangent(self._damping)
        solve = system.factoriser.positive(matrix)
        if solve is None:
            return None
        deformations = system.deformations(here)
        compatibility = system.linearised(here)
        load = system.load(here)
        residual = load - compatibility.T @ self.springs.forces(deformations)
        motion, by_load = solve(np.column_stack([residual, load])).T
        lengthening = compatibility @ motion
        left = residual - compatibility.T @ (moduli * lengthening)
        self.unbalanced = largest(left) / max(largest(self.forces), self.typical_load)
        gain = float(residual @ motion)
        return _Step(solve, moduli, motion, deformations, lengthening, gain, moduli * (compatibility @ by_load))

    def _is_near_rest(self, step: _Step) -> bool:
        angle = self.system.step_angle(self.configuration, step.motion)
        if self._has_round_cables:
            barrier = self.springs.rounding * self.system.lengths[self.system.tension_only].sum()
            if step.gain < 0.3 * barrier and self._damping < 0.3:
                return True
        straining = largest(step.moduli * step.lengthening) / self.springs.rigidity / self._strain
        if not self._rigid:
            return angle < 0.03 and self._damping <= 1 and straining < 0.3
        # At a singular shape the springs' give opens valleys that rigid members would not have. Creeping down one
        # gains less than the springs themselves store, and is not motion.
        futile = self._damping <= _LEAST_DAMPING and step.gain < 1e-2 * WORKING_STRAIN * self._work
        self._creeping = self._creeping + 1 if futile else 0
        if (straining < 1e-3 and self.unbalanced < _AT_REST and angle < 1e-3) or self._creeping > 8:
            self.configuration = self.system.moved(self.configuration, step.motion * (angle < 1e-6))
            self.forces = self._expected(step, 1.0)
            return True
        return False

    def _expected(self, step: _Step, share: float) -> Scalars:
        """The forces after a share of the step. A cable's stays positive."""
        full = self.springs.forces(step.deformations) + step.moduli * step.lengthening
        cables = np.maximum(self.forces + share * (full - self.forces), 0.05 * self.forces)
        return np.where(self.system.tension_only, cables, full)

    def _advance(self, step: _Step) -> bool:
        """Take as much of the step as the step's radius and the cables' slack allow, and adapt the damping."""
        system = self.system
        angle = self.system.step_angle(self.configuration, step.motion)
        share = min(1.0, 0.9 * self._radius / max(angle, 1e-300))
        clipped = share < 1
        room = 0.95 * self.springs.slacks(step.deformations) + 2 * largest(self.forces) / self.springs.stiffnesses
        closing = system.tension_only & (step.lengthening > room)
        share = min(share, float((room[closing] / step.lengthening[closing]).min(initial=1.0)))
        expected = self._expected(step, share)
        target = step.deformations + share * step.lengthening
        gain = share * (1 - share / 2) * step.gain
        there = self._restored(share * step.motion, target, step.solve, step.moduli, gain)
        if not self._is_downhill(there, 0.05 * gain):
            self._radius = share * angle / 3
            self._damping *= 2
            if self._rigid:
                self._ease_strain(step)
            if self._rigid and self._radius < 1e-3:  # Rounding may leave an overconstrained mechanism no other way.
                self._allowed_strain = max(self._allowed_strain, 1.5 * largest(strains(system, self.configuration)))
            self.forces = (self.forces + expected) / 2
            return False
        self.configuration = there
        self.forces = expected
        self._radius = min(2 * self._radius, self._longest)
        if not clipped:
            self._damping = max(self._damping / 4, _LEAST_DAMPING)
        elif share < 0.5:
            self._damping *= 1.5
        return True

    def _ease_strain(self, step: _Step) -> None:
        """Two things strain the springs beyond what the load's forces let on, and so can block every step.

        Rounded cables prestress whatever holds them taut, and a taut part carries three times its tangent's force.
        """
        system = self.system
        springs = self.springs
        foreseen = largest(((step.deformations + step.lengthening) / system.lengths)[~system.tension_only])
        if foreseen > STRAIN_LIMIT and self._has_round_cables:
            self.springs = replace(springs, rounding=springs.rounding / 100)
        elif largest(strains(system, self.configuration)) > 0.8 * STRAIN_LIMIT:
            self._reserve = min(4 * self._reserve, _MOST_RESERVE)

    def _is_downhill(self, there: Shape, needed: float) -> bool:
        system = self.system
        here = self.configuration
        motion = system.between(here, there)
        if system.step_angle(here, motion) > self._longest:
            return False
        allowed = np.minimum(np.maximum(system.uncertainty, 0.95 * STRAIN_LIMIT), self._allowed_strain)
        if self._rigid and (strains(system, there) > np.maximum(allowed, strains(system, here))).any():
            return False
        # Simpson's rule is exact for pressure, and needs no potential, which a load that follows the shape may lack.
        work = (system.load(here) + 4 * system.load(system.moved(here, motion / 2)) + system.load(there)) @ motion / 6
        gain = work - self.springs.energy_change(system.deformations(here), system.deformations(there))
        return bool(gain > needed - 1e-15 * (np.abs(self.forces) + self.typical_load) @ system.lengths)

    def _restored(self, motion: Scalars, target: Scalars, solve: Solve, moduli: Scalars, gain: float) -> Shape:
        """The shape after a motion, brought so near the target stretches that the rest costs little of the gain."""
        system = self.system
        resistance = np.abs(self.forces) * self.system.is_elongation * (1 + self._damping)

        def matrix_at(there: Shape) -> Sparse:
            return added(system.stiffness(there, moduli, resistance), system.metric, self._viscosity(self._damping))

        def is_close(excess: Scalars) -> bool:
            worst = largest(moduli * excess) / self.springs.rigidity
            return worst < 1e-14 or (float(excess @ (moduli * excess)) < 0.1 * gain and worst < self._strain / 2)

        nearby = solve, system.linearised(self.configuration)
        return restore(system, system.moved(self.configuration, motion), target, moduli, matrix_at, is_close, nearby)

    def _leave_unstable(self) -> bool:
        """At an equilibrium, step along a direction of negative stiffness if there is one that leads downhill."""
        system = self.system
        damping = 10 * _LEAST_DAMPING
        matrix, moduli = self._tangent(damping)
        if system.factoriser.positive(matrix) is not None:
            return False
        solve = None
        while solve is None:
            damping *= 3
            damped = self._tangent(damping)[0]
            solve = system.factoriser.positive(damped)
        direction = softest(solve, damped - matrix, self._random)
        direction /= system.step_angle(self.configuration, direction)
        deformations = system.deformations(self.configuration)
        curvature = abs(float(direction @ (matrix @ direction)))
        for size in 0.5 * LARGEST_STEP * (-0.5) ** np.arange(12):
            gain = curvature * size**2 / 2
            there = self._restored(size * direction, deformations, solve, moduli, gain)
            if self._is_downhill(there, 0.05 * gain):
                self.configuration = there
                self._damping = damping
                self._radius = LARGEST_STEP
                return True
        return False
