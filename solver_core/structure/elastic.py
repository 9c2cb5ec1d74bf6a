"""A structure's true elastic forces and tangent at any deformation."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ..arrays import Scalars, Sparse, largest
from ..linalg.blocks import added, summed
from .configuration import Configuration
from .structure import Structure

TOLERANCE = 1e-9  # unbalanced force over the largest force
_FINEST = 2e-14  # rad


@dataclass(frozen=True, eq=False)
class Point:
    """Forces at one configuration, in balance or not."""

    configuration: Configuration
    deformations: Scalars
    forces: Scalars
    moduli: Scalars
    compatibility: LinearOperator
    load: Scalars  # at a load factor of 1
    energy: float  # stored
    residual: Scalars
    largest_force: float  # to judge the residual by
    largest_strain: float  # of a member in tension
    noise: float  # the residual that rounding alone can leave

    @property
    def load_factor(self) -> float:
        return self.configuration.load_factor

    @property
    def error(self) -> float:
        return largest(self.residual) / self.largest_force

    @property
    def is_balanced(self) -> bool:
        return largest(self.residual) <= TOLERANCE * self.largest_force + self.noise


class Elastic:
    """The nonlinear equations of a structure's equilibrium, λ f - Aᵀ σ = 0."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.has_moments = bool(structure.loads.moments.any())

    def at(self, configuration: Configuration, solve_inner: bool = True) -> Point:
        """The configuration's inner values are a first guess, or without `solve_inner`, are taken as they are."""
        structure = self.structure
        factor = configuration.load_factor
        deformations = structure.deformations(configuration)
        compatibility = structure.linearised(configuration, of_fabric=False)
        load = structure.load(configuration)
        forces, moduli, energies = structure.law(deformations)
        residual = factor * load - compatibility.rmatvec(forces)
        energy = float(np.sum(energies))
        force = max(largest(forces), abs(factor) * largest(load))
        strain = float((deformations / structure.lengths)[: structure.link_count].max(initial=0))
        for family in structure.families:
            if inner := family.inner_equilibrium(configuration, solve_inner):
                configuration = configuration.with_inner(type(family), inner.unknowns)
                residual[: len(inner.forces)] += inner.forces
                energy += inner.energy
                force = max(force, inner.largest_force)
                strain = max(strain, inner.largest_strain)
        reach = structure.lengths + largest(configuration.dofs)
        return Point(
            configuration=configuration,
            deformations=deformations,
            forces=forces,
            moduli=moduli,
            compatibility=compatibility,
            load=load,
            energy=energy,
            residual=residual,
            largest_force=force or 1.0,
            largest_strain=strain,
            noise=4e-15 * largest(structure.stiffnesses * configuration.stage.in_place * reach),
        )

    def within_rounding(self, point: Point, correction: Scalars) -> Point | None:
        """The point, counted as balanced, if Newton's correction is too small for its displacements to hold."""
        here = point.configuration
        finest = _FINEST * max(1.0, self.structure.step_angle(here, here.dofs))
        if self.structure.step_angle(here, correction) < finest:
            return replace(point, noise=largest(point.residual))
        return None

    def tangent(self, point: Point, forces: Scalars | None = None) -> Sparse:
        """The symmetric tangent stiffness.

        Newton's method does far better with the `forces` that its last step predicted than with those of the
        point, which hold that step's second-order stretch times a large stiffness.
        """
        structure = self.structure
        here = point.configuration
        matrix = structure.stiffness(here, point.moduli, point.forces if forces is None else forces)
        if (following := structure.load_stiffness(here)) is not None:
            matrix = added(matrix, following, -here.load_factor)
        if inner := [part for family in structure.families for part in family.inner_stiffness(here)]:
            matrix = added(matrix, structure.assembly.sum(inner))
        return structure.assembly.with_diagonal(matrix, 1e-14 * np.abs(matrix.diagonal()) + self.trace(point))

    def trace(self, point: Point) -> float:
        """The little stiffness that holds what nothing else does, such as a node between slack cables."""
        return 1e-8 * point.largest_force / self.structure.model.size

    def skew(self, point: Point) -> Sparse:
        """What moments about fixed axes add to the tangent."""
        parts = (family.skew_stiffness(point.configuration) for family in self.structure.families)
        return point.load_factor * summed(parts, self.structure.dof_count)

    def whole_skew(self, point: Point) -> Sparse:
        """That, and what pressure adds where the rim of its surface can move."""
        structure = self.structure
        here = point.configuration
        parts = [self.skew(point)] if self.has_moments else []
        if (change := here.stage.loads.pressure_stiffness(structure.positions(here))) is not None:
            twist = (change.T - change) * (here.load_factor / 2)
            twist.data[np.abs(twist.data) < 1e-10 * largest(change.data)] = 0.0
            twist.eliminate_zeros()
            parts.append(structure.basis.T @ twist @ structure.basis)
        return summed(parts, structure.dof_count)

    def rates(self, point: Point) -> tuple[Scalars, Scalars | float]:
        """The derivatives of the residual and of the deformations by the load factor."""
        has_inner = self.structure.has_inner_equilibrium
        if not has_inner and not point.configuration.stage.support_movement.any():
            return point.load, 0.0
        step = (1e-3 if has_inner else 1e-6) * max(abs(point.load_factor), 1e-2)
        other = self.at(point.configuration.at_factor(point.load_factor + step))
        return (other.residual - point.residual) / step, (other.deformations - point.deformations) / step

    def energy_change(self, before: Point, after: Point) -> float:
        """Between two points under the same load factor, with the loads' work by the trapezoidal rule."""
        motion = self.structure.between(before.configuration, after.configuration)
        work = float((before.load + after.load) @ motion) / 2
        return after.energy - before.energy - after.load_factor * work
