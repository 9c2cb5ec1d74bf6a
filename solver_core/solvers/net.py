"""Equilibrium of a net of cables from any start, by its complementary energy, which is convex (Ai, eqs. 34 to 45).

The unknowns are the cables' tension vectors, and the nodes' positions are the multipliers of nodal equilibrium, so
each Newton step solves one sparse positive definite system Cᵀ Q⁻¹ C. The kink at zero tension is rounded, and
sharpened as the solution is approached. This is a method for one family, which its caller hands it.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from ..arrays import Matrices, Scalars, Vectors, largest, norms
from ..elements.rotations import dot
from ..linalg.assembly import Blocks
from ..progress import Progress, Steps
from ..structure.cables import Cables, downhill_shares
from ..structure.configuration import Configuration
from ..structure.elastic import Elastic, Point
from ..structure.families.catenaries import Catenaries
from ..structure.structure import Structure
from .minimise import SHARPEST

GAP = 1e-10  # between a cable's own chord and its nodes, over its length
_ITERATIONS = 400


def is_net(structure: Structure, catenaries: Catenaries) -> bool:
    """Whether nothing but these cables and linear springs holds the free nodes."""
    return all(family is catenaries or family.is_linear for family in structure.families)


def net_point(structure: Structure, catenaries: Catenaries, start: Configuration) -> Steps[Point]:
    """The net's equilibrium, whose `error` is the gap or imbalance that remains."""
    configuration, error = yield from _Net(structure, catenaries, start).hung()
    point = Elastic(structure).at(configuration, solve_inner=False)
    return replace(point, residual=np.array([error]), largest_force=1.0)


class _Net:
    """Tension vectors that the start has are taken to be close to the answer."""

    def __init__(self, structure: Structure, catenaries: Catenaries, start: Configuration) -> None:
        self.structure = structure
        self.catenaries = catenaries
        self.start = start
        self.cables = catenaries.cables(start)
        self.is_spring = ~structure.is_elongation
        self.stiffnesses = structure.stiffnesses[self.is_spring]
        self.springs = sparse.csr_matrix((0, structure.dof_count))
        if self.is_spring.any():
            self.springs = structure.compatibility(start)[self.is_spring]
        self.spring_stiffness = self.springs.T @ sparse.diags(self.stiffnesses) @ self.springs
        self.load = start.load_factor * structure.load(start)

    def hung(self) -> Steps[tuple[Configuration, float]]:
        """The equilibrium, and the larger of the gap and the imbalance that remain."""
        structure = self.structure
        cables = self.cables
        here = self.start
        scale = max(largest(self.load), largest(cables.heaviness)) or 1e-4 * float(cables.rigidities.min())
        pulls = self._first_pulls()
        cold = pulls is None
        pulls = cables.loads / 2 if pulls is None else pulls
        rounding = scale if cold else 1e-3 * float(np.median(norms(pulls)))
        spring_forces = np.zeros(len(self.stiffnesses))
        error = best = np.inf
        for iteration in range(_ITERATIONS):
            yield Progress(iteration / (iteration + 10), f"Hanging the net, step {iteration + 1}")
            force = max(largest(pulls), scale)
            floors = np.minimum(SHARPEST * force, np.where(cables.heaviness > 0, 1e-7 * cables.heaviness, np.inf))
            cables = cables.changed(cables.lengths, rounding=np.maximum(rounding, floors))
            hang = cables.hang(pulls)
            chords = self.catenaries.chords(here)
            if here.stage.loads.follow_shape and iteration > 2:
                self.load = here.load_factor * structure.load(here)
            gap = largest(norms(hang.chords - chords) / cables.lengths)
            error = max(gap, largest(self._unbalanced(pulls, spring_forces)) / force)
            if rounding == 0 and (error < GAP or best < error * 2 < 1e-7):
                break
            best = min(best, error) if rounding == 0 else best

            blocks = hang.stiffnesses(hang.chords if cold and not iteration else chords)
            extensions = structure.deformations(here)[self.is_spring] if self.is_spring.any() else np.zeros(0)
            motion, change = self._newton_step(blocks, pulls, chords - hang.chords, extensions)
            chords = chords + structure.layout.relative(motion)[self.catenaries.links]
            spring_change = self.stiffnesses * (extensions + self.springs @ motion) - spring_forces
            spring_work = float(spring_change @ (spring_change / self.stiffnesses))
            descent = float(np.sum(dot(change, hang.chords - chords))) - spring_work
            share = 1.0
            if iteration and not error < 1e-7:
                slope = partial(_slope, cables, pulls, change, chords, spring_work)
                share = float(downhill_shares(slope, np.array([descent]))[0])
            pulls = pulls + share * change
            spring_forces = spring_forces + share * spring_change
            here = structure.moved(here, motion)
            if (
                rounding
                and (iteration or not cold)
                and -descent < 0.1 * rounding * cables.lengths.sum()
                and share > 0.3
            ):
                weakest = max(float((cables.lengths / hang.looseness).min()), rounding)
                rounding *= min(0.1, 10 * rounding / weakest)
                rounding = rounding if rounding > floors.min() and weakest < 1e4 * rounding else 0.0
        return replace(here.with_inner(Catenaries, pulls), rounding=cables.rounding), error

    def _first_pulls(self) -> Vectors | None:
        """A net that is drawn taut is near its answer."""
        if Catenaries in self.start.inner:
            return self.catenaries.pulls(self.start)
        chords = self.catenaries.chords(self.start)
        strains = norms(chords) / self.cables.lengths - self.cables.growth
        return self.cables.guess(chords) if (np.abs(strains - 0.01) < 0.01).all() else None

    def _unbalanced(self, pulls: Vectors, spring_forces: Scalars) -> Scalars:
        by_cables = self.structure.freedoms.reduce(self.catenaries.nodal_forces(self.cables, pulls))
        return self.load + by_cables - self.springs.T @ spring_forces

    def _newton_step(
        self, blocks: Matrices, pulls: Vectors, gaps: Vectors, extensions: Scalars
    ) -> tuple[Scalars, Vectors]:
        """The motion, and the change of the tension vectors."""
        structure = self.structure
        matrix = structure.assembly.sum([Blocks(self.catenaries.coordinates, blocks), self.spring_stiffness])
        solve = structure.factoriser.nearly_positive(matrix)
        motion = np.zeros(structure.dof_count)
        change = np.einsum("cij,cj->ci", blocks, gaps)
        for _ in range(3):  # Refinement, since stiffnesses far apart cost the solver digits.
            left = self._unbalanced(pulls + change, self.stiffnesses * (extensions + self.springs @ motion))
            if largest(left) < 1e-12 * largest(pulls + change):
                break
            correction = solve(left)
            motion += correction
            relative = structure.layout.relative(correction)[self.catenaries.links]
            change = change + np.einsum("cij,cj->ci", blocks, relative)
        return motion, change


def _slope(
    cables: Cables, pulls: Vectors, change: Vectors, chords: Vectors, spring_work: float, share: Scalars
) -> Scalars:
    """Of the complementary energy, at a share of a step."""
    return np.sum(dot(change, cables.reach(pulls + share * change) - chords)) - (1 - share) * spring_work
