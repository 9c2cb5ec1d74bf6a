"""The nearest stable equilibrium from a start that may be far off, a mechanism, or unstable."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Scalars, Sparse, largest
from ..linalg.blocks import added
from ..linalg.eigen import softest
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.elastic import TOLERANCE, Elastic, Point
from .headway import Headway, Spinning

SHARPEST = 1e-9  # the rounding of a cable's kink that remains, over the largest force
_LEAST_DAMPING = 1e-9
_LARGEST_STEP = 0.3  # rad
_ITERATIONS = 1500


class _Descent(NamedTuple):
    point: Point  # the same as before, if the step failed
    forces: Scalars  # as predicted
    angle: float
    gain: float = 0.0  # the energy that it set free


def relax(elastic: Elastic, start: Configuration) -> Steps[Point]:
    """Minimise from a cold start, with the cables' kink at zero tension rounded at first."""
    point = elastic.at(replace(start, rounding=0.0))
    if not elastic.structure.has_inner_equilibrium:
        return (yield from minimise(elastic, point))

    def rounded(point: Point, share: float) -> Point:
        return elastic.at(replace(point.configuration, rounding=share * point.largest_force))

    for share in 10.0 ** -np.arange(2, 8):
        point = yield from minimise(elastic, rounded(point, share), share)
        if isinstance(point, Spinning):
            return point
    return (yield from minimise(elastic, rounded(point, SHARPEST)))


def balanced_nearby(elastic: Elastic, guess: Configuration, reach: float) -> Steps[Point | None]:
    """An equilibrium within reach of a guess, stable or not, where Newton's own steps fail.

    They do where some motion is neutral, as turning about a single pin is: the least imbalance makes it unstable.
    """
    point = yield from minimise(elastic, elastic.at(guess), TOLERANCE, reach)
    return point if point.is_balanced and elastic.structure.angle_between(guess, point.configuration) < reach else None


def minimise(elastic: Elastic, point: Point, tolerance: float = 0.0, reach: float = np.inf) -> Steps[Point]:
    """Damped Newton steps that lower the energy, until the forces balance or the shape has moved by `reach`.

    With a `tolerance` it stops at that error, and does not leave an unstable equilibrium.
    """
    structure = elastic.structure
    start = point.configuration
    random = np.random.default_rng(0)
    forces = point.forces
    damping = 1e-3
    radius = _LARGEST_STEP
    nudges = 0
    headway = Headway()
    for iteration in range(_ITERATIONS):
        progress = Progress(0.0, f"Seeking a stable shape, step {iteration + 1}")
        yield progress
        if point.is_balanced or point.error < tolerance:
            direction = None if tolerance or nudges > 20 else _unstable_direction(elastic, point, random)
            if direction is None:
                break
            point = elastic.at(structure.moved(point.configuration, 0.003 * direction))
            nudges += 1
            continue
        descent = yield from _descend(elastic, point, forces, damping, radius, progress)
        angle = gain = 0.0
        if descent is None:
            damping = max(4 * damping, 1e-6)
        elif descent.point is point:
            damping = max(4 * damping, 1e-6)
            radius = descent.angle / 4
            forces = (point.forces + forces) / 2
        else:
            point, forces, angle, gain = descent
            if angle < radius:
                damping = max(damping / 5, _LEAST_DAMPING)
            radius = min(2 * radius, _LARGEST_STEP)
        headway.record(angle, gain, point.error)
        if headway.spins_under(start.stage.loads):
            return Spinning(**vars(point))
        is_stuck = radius < 1e-14 or damping > 1e14 or (headway.has_stalled and not point.is_balanced)
        if is_stuck or structure.angle_between(start, point.configuration) > reach:
            break
    return point


def _damped(elastic: Elastic, point: Point, forces: Scalars, damping: float) -> Sparse:
    structure = elastic.structure
    typical = max(largest(point.load) * abs(point.load_factor), 1e-2 * point.largest_force)
    matrix = elastic.tangent(point, forces + damping * np.abs(forces) * structure.is_elongation)
    return added(matrix, structure.metric, damping * typical)


def _descend(
    elastic: Elastic, point: Point, forces: Scalars, damping: float, radius: float, progress: Progress
) -> Steps[_Descent | None]:
    """None if the damping was too small.

    A step that turns stiff members stretches them, so a few more that take that stretch out come before the verdict.
    """
    structure = elastic.structure
    trial = point
    rise = 0.0
    first_angle = 0.0
    for attempt in range(5):
        if attempt:
            yield progress
        solve = structure.factoriser.positive(_damped(elastic, trial, forces, damping + (attempt > 0)))
        if solve is None:
            return _Descent(point, forces, first_angle) if attempt else None
        motion = solve(trial.residual)
        angle = structure.step_angle(trial.configuration, motion)
        if angle < 1e-10 and damping <= 1 and (rounded := elastic.within_rounding(trial, motion)):
            return _Descent(rounded, rounded.forces, angle)
        first_angle = first_angle or min(angle, radius)
        forces = trial.forces + trial.moduli * (trial.compatibility @ motion)
        following = elastic.at(structure.moved(trial.configuration, motion * min(1.0, radius / (angle or 1.0))))
        rise += elastic.energy_change(trial, following)
        trial = following
        unclear = abs(rise) < 1e-13 * (abs(point.energy) + point.largest_force * structure.model.size)
        if trial.error < point.error if unclear else rise < 0:
            return _Descent(trial, forces, first_angle, -rise)
    return _Descent(point, forces, first_angle)


def _unstable_direction(elastic: Elastic, point: Point, random: np.random.Generator) -> Scalars | None:
    structure = elastic.structure
    if not point.load_factor and largest(point.forces) <= point.noise and not structure.has_inner_equilibrium:
        return None  # Without forces there is no geometric stiffness.
    damping = 1e-7
    matrix = _damped(elastic, point, point.forces, damping)
    if structure.factoriser.positive(matrix):
        return None
    solve = None
    while solve is None:
        damping *= 3
        damped = _damped(elastic, point, point.forces, damping)
        solve = structure.factoriser.positive(damped)
    direction = softest(solve, damped - matrix, random)
    return direction / structure.step_angle(point.configuration, direction)
