"""The buckling of a whole structure, as the thrust at which each of its members takes part in it.

A frame that sways, an arch or a shell buckles over more than a member's own span. Each member that takes part in such
a mode then has Ncr = αcr N, from which its buckling length follows.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask, Scalars, Sparse, Vectors, largest, norms, sum_at
from ..design.spans import Spans
from ..design.verdict import Judge
from ..elements import beam
from ..linalg.eigen import first_factor, lowest_factors
from ..linalg.factorise import Solve
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.families.beams import Beams
from ..structure.structure import Structure

_HARMLESS = 25.0  # the factor beyond which EN 1993-1-1 lets buckling be ignored
_SMALL = 300  # unknowns, up to which many modes are found
_LARGE = 5000  # unknowns, beyond which only the first is
_TOPPLES = 1e-3  # a factor that only a mechanism has
_TAKES_PART = 0.02  # of the most that any member does in a mode
_SWAYS = 0.1  # the share of the thrusts' work that is done by whole spans tilting


@dataclass(frozen=True, eq=False)
class Problem:
    """`stiffness` is that under `reached` times the forces."""

    structure: Structure
    configuration: Configuration
    stiffness: Sparse
    forces: Scalars
    reached: float = 0.0
    solve: Solve | None = None  # with the stiffness


class Overall(NamedTuple):
    factor: float  # the lowest of the modes in which more than single spans bow
    critical: Floats  # (2, edges): the thrust at which each member buckles with the rest, about y and z
    energies: Floats  # in that mode: see `energy_shares`
    topples: bool = False

    @classmethod
    def none(cls, structure: Structure) -> "Overall":
        count = len(structure.model.edges)
        return cls(np.inf, np.full((2, count), np.inf), np.zeros((4, count)))


def axial_part(structure: Structure, forces: Scalars) -> Scalars:
    """Without the members' moments, for which the codes have a check of their own."""
    return forces * (structure.is_elongation | (structure.edge_of < 0))


def energy_shares(structure: Structure, forces: Scalars) -> Floats:
    """The shares of all strain energy that each edge has by its A, J, Iy and Iz, shape (4, edges)."""
    count = len(structure.model.edges)
    energies = forces**2 / structure.stiffnesses
    kinds = np.where(structure.is_elongation, 0, -1)
    of_beams = structure.deformations_of(Beams)
    kinds[of_beams] = np.tile([0, 1, 3, 2, 3, 2], len(of_beams) // beam.STRAINS)
    own = (kinds >= 0) & (structure.edge_of >= 0)
    sums = np.bincount((kinds * count + structure.edge_of)[own], energies[own], 4 * count)
    return sums.reshape(4, count) / (energies.sum() or 1.0)


def overall_buckling(problem: Problem, judge: Judge) -> Steps[Overall]:
    """A member that is in none of the modes found is taken to buckle with the last, unless there are no more."""
    structure = problem.structure
    model = structure.model
    factor, critical, energies, _ = Overall.none(structure)
    own = structure.skeleton.edge >= 0
    thrusts = np.zeros(len(model.edges))
    np.maximum.at(thrusts, structure.skeleton.edge[own], -problem.forces[: structure.link_count][own])
    thrusts[thrusts < 1e-9 * largest(problem.forces)] = 0.0
    if not thrusts.any() or not structure.dof_count or not judge.bucklings:
        return Overall(factor, critical, energies)
    yield Progress(0.5, "Finding how it buckles")
    geometric = structure.stiffness(problem.configuration, 0 * problem.forces, problem.forces)
    factors, modes, are_all = yield from _lowest(problem, geometric)
    compatibility = structure.compatibility(problem.configuration)
    positions = structure.visible(structure.positions(problem.configuration))
    chords = positions[model.edges[:, 1]] - positions[model.edges[:, 0]]
    alongs = [buckling.along for buckling in judge.bucklings]
    for found, mode in zip(factors.tolist(), modes.T, strict=True):
        movement = structure.movement(mode)
        relative = movement[model.edges[:, 1]] - movement[model.edges[:, 0]]
        by_spans = max(along.most(thrusts) @ _tilting(along.spans, chords, relative) for along in alongs)
        if found < _TOPPLES or by_spans < -_SWAYS * mode @ (geometric @ mode):
            continue
        shares = energy_shares(structure, structure.stiffnesses * (compatibility @ mode))
        if factor == np.inf:
            factor = found
            energies = shares
        tilts = norms(np.cross(chords, relative)) / model.lengths**2
        takes_part = _taking_part(thrusts, tilts, shares.sum(axis=0) / model.lengths)
        for axis, along in enumerate(alongs):
            about = [np.bincount(along.spans.of_edge, part) for part in shares[2:]]
            is_idle = (about[axis] < 0.25 * about[1 - axis]) & (about[1 - axis] > 1e-9)
            in_mode = ((along.most(1.0 * takes_part) > 0) & ~is_idle)[along.spans.of_edge]
            critical[axis] = np.minimum(critical[axis], np.where(in_mode, found * thrusts, np.inf))
    if not are_all and _TOPPLES < factors[-1] < _HARMLESS:
        for axis, along in enumerate(alongs):
            can_sway = ~_between_supports(structure, along.spans)
            critical[axis] = np.minimum(critical[axis], np.where(can_sway, factors[-1] * thrusts, np.inf))
        factor = min(factor, float(factors[-1]))
    return Overall(factor, np.where(critical > 0, critical, np.inf), energies, bool((factors < _TOPPLES).any()))


def _lowest(problem: Problem, geometric: Sparse) -> Steps[tuple[Scalars, Floats, bool]]:
    """The factors, their modes, and whether there are no more that matter. Of a large structure, the first alone."""
    structure = problem.structure
    size = structure.dof_count
    solve = problem.solve or structure.factoriser.positive(problem.stiffness)
    if solve is None:
        return np.zeros(1), np.zeros((size, 1)), True
    if size > _LARGE:
        factors, modes = first_factor(problem.stiffness, geometric, solve, _HARMLESS)
        return problem.reached + factors, modes, not len(factors)
    count, most = (40, 1e6) if size <= _SMALL else (8, _HARMLESS)
    factors, modes, _ = yield from lowest_factors(problem.stiffness, geometric, structure.factoriser, count, most)
    return problem.reached + factors, modes, len(factors) < count


def _tilting(spans: Spans, chords: Vectors, relative: Vectors) -> Scalars:
    """Twice the distance by which each span's ends draw together as it tilts."""
    forward = np.sign(np.diff(spans.bounds))
    whole, moved = (sum_at(spans.of_edge, forward * part, len(spans.ends)) for part in (chords, relative))
    return norms(np.cross(whole, moved)) ** 2 / np.maximum(norms(whole), 1e-30) ** 3


def _taking_part(thrusts: Scalars, tilts: Scalars, energies: Scalars) -> Mask:
    """Members whose thrust drives the mode, and those that it bends under a like thrust, as at an arch's crown."""
    works = thrusts * tilts**2
    drives = works >= _TAKES_PART * works.max()
    return drives | ((energies >= _TAKES_PART * energies.max()) & (thrusts >= 0.5 * thrusts[drives].max()))


def _between_supports(structure: Structure, spans: Spans) -> Mask:
    """The edges whose span is held sideways by a support at both ends."""
    model = structure.model
    chords = model.nodes[model.edges[:, 1]] - model.nodes[model.edges[:, 0]]
    is_along = np.abs(chords) > 0.999 * model.lengths[:, None]
    is_held = (model.fixed[model.edges] | is_along[:, None]).all(axis=2)
    is_end = np.abs(spans.bounds - 0.5) > 0.5 - 1e-9
    return (np.bincount(spans.of_edge, (is_end & is_held).sum(axis=1)) == 2)[spans.of_edge]
