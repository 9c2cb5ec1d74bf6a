"""Constraints on general coordinates, and the way back onto them."""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from ..arrays import Mask, Scalars, Sparse, largest
from ..linalg.blocks import added
from ..linalg.factorise import Factoriser, Solve

STRAIN_LIMIT = 1e-6
EXACT = 1e-9  # the strain at which the way back onto the constraints ends
NEGLIGIBLE = 1e-8  # rad; or the step at which it ends, where redundant constraints cannot all be met
LARGEST_STEP = 0.07  # rad. Halfway between two shapes so far apart, a bar is short by 0.07²/8 = 0.06%.

Shape = TypeVar("Shape")  # for a structure, a `Configuration`


class System(Protocol[Shape]):
    """Constraints deformations(u) = 0, or ≤ 0 where they take only tension, and a load."""

    lengths: Scalars  # what each deformation is divided by to give a strain
    tension_only: Mask
    is_elongation: Mask  # An elongation's Hessian is never negative.
    uncertainty: Scalars  # the strain that rounding of the data can force on each constraint

    @property
    def metric(self) -> Sparse:
        """Positive definite; uᵀ metric u is about Σ length × angle²."""

    @property
    def factoriser(self) -> Factoriser:
        """Keeps the ordering that all of the system's matrices share."""

    def moved(self, shape: Shape, motion: Scalars, /) -> Shape:
        """The shape after a motion, which for rotations is no plain sum."""

    def between(self, start: Shape, end: Shape, /) -> Scalars:
        """The motion from one shape to another nearby."""

    def deformations(self, shape: Shape, /) -> Scalars:
        """The constraints' values, v."""

    def linearised(self, shape: Shape, /) -> Sparse:
        """∇v, a row for each constraint, as anything that multiplies vectors and can be transposed."""

    def stiffness(self, shape: Shape, moduli: Scalars, forces: Scalars, /) -> Sparse:
        """Σ k ∇v ∇vᵀ + σ ∇²v."""

    def load(self, shape: Shape, /) -> Scalars:
        """The load along each coordinate."""

    def load_stiffness(self, shape: Shape, /) -> Sparse | None:
        """The load's symmetric derivative, or None."""

    def step_angle(self, shape: Shape, motion: Scalars, /) -> float:
        """The size of a motion, as an angle."""


def strains(system: System[Shape], shape: Shape) -> Scalars:
    """By how much each constraint is broken."""
    ratio = system.deformations(shape) / system.lengths
    return np.where(system.tension_only, ratio.clip(min=0), np.abs(ratio))


def restore(
    system: System[Shape],
    there: Shape,
    target: Scalars,
    stiffnesses: Scalars,
    matrix_at: Callable[[Shape], Sparse],
    is_close: Callable[[Scalars], bool],
    nearby: tuple[Solve, Sparse] | None = None,
    negligible: float = 0.0,
) -> Shape:
    """Gauss-Newton steps towards the target deformations, until the excess `is_close` or will not shrink.

    Redundant constraints can leave an excess that no motion removes, so the caller judges the outcome. A
    factorisation and its compatibility matrix, beginning with those from `nearby`, are kept for as long as they serve.
    A step that gains nothing is tried again with new ones, unless its angle is `negligible`.
    """
    excess = system.deformations(there) - target
    renewals = 0
    for _ in range(60):
        if is_close(excess):
            break
        fresh = nearby is None
        if nearby is None:
            renewed = system.factoriser.positive(matrix_at(there)) if renewals < 8 else None
            if renewed is None:
                break
            nearby = renewed, system.linearised(there)
            renewals += 1
        solve, compatibility = nearby
        motion = -solve(compatibility.T @ (stiffnesses * excess))
        moved = system.moved(there, motion)
        after = system.deformations(moved) - target
        ratio = (after @ (stiffnesses * after)) / (excess @ (stiffnesses * excess))
        if ratio < 1:
            there = moved
            excess = after
        if not ratio < 0.8 and (fresh or system.step_angle(there, motion) < negligible):
            break
        if not ratio < 0.25:
            nearby = None
    return there


def nearest_with(system: System[Shape], there: Shape, target: Scalars, shares: Scalars | float = 1.0) -> Shape:
    """The nearest shape with the target deformations, whatever the load; or the best fit, weighted by `shares`."""
    weights = shares / system.lengths

    def matrix_at(shape: Shape) -> Sparse:
        return added(system.stiffness(shape, weights, np.zeros_like(weights)), system.metric, 1e-8)

    def is_close(excess: Scalars) -> bool:
        return largest(weights * excess) < EXACT

    return restore(system, there, target, weights, matrix_at, is_close, negligible=NEGLIGIBLE)
