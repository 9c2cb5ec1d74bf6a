"""Mechanisms and self-stresses, and what the second order says of them."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import null_space

from ..arrays import Floats, Scalars, largest
from ..errors import Note, counted, note
from ..findings import wording
from ..findings.notes import driven_mechanism, mechanism_mode, rank_in_doubt
from ..linalg.local_modes import local_null_vectors
from ..linalg.nullspace import NullSpace
from ..linkage.near import near_mechanisms
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Mode, Result, State
from ..solvers.second_order import SecondOrder
from ..solvers.statics import initial_forces, moving_nodes
from ..structure.freedoms import rigid_motions
from ..structure.structure import Structure

_MOTION = {
    "none": "It is rigid",
    "finite": "It has a finite motion",
    "infinitesimal": "It has no finite motion: its mechanisms are infinitesimal",
    "undecided": "The second-order test cannot decide whether its motion is finite",
}
_PRESTRESS = {
    True: "Prestress can stiffen every mechanism",
    False: "No prestress stiffens every mechanism",
    None: "No prestress that stiffens it was found, but one may exist",
}


def steps(model: Model, modes: int) -> Steps[Result]:
    """Count from the rank of the compatibility matrix, then find only the modes that are shown."""
    yield Progress(0.0, "Counting mechanisms")
    structure = Structure(model)
    space = structure.mechanisms(structure.drawn)
    rigid = _rigid_body_motions(structure)
    mechanisms = space.dimension - rigid.shape[1]
    self_stresses = len(structure.lengths) - (structure.dof_count - space.dimension)
    notes = rank_in_doubt(space) + faults.coincident_nodes(model)
    if structure.held.any():
        notes += faults.unsupported(model, structure.held)

    yield Progress(0.3, "Testing the second order")
    tests = SecondOrder(structure, space, rigid)
    between_pins = int((abs(space.matrix) @ np.ones(structure.dof_count) < 1e-12).sum())
    verdict = None
    prestress = None
    if not mechanisms:
        verdict = "none"
    elif self_stresses == between_pins:  # Constraints that are independent leave a smooth motion.
        verdict = "finite"
    elif (prestress := _obvious_prestress(tests, notes)) is not None or (yield from tests.is_strung_taut()):
        verdict = "infinitesimal"
    shown = yield from _mechanism_modes(tests, min(modes, mechanisms), verdict)
    if verdict is None and (any(mode.motion == "finite" for mode in shown) or (yield from _moves_finitely(tests))):
        verdict = "finite"
    stiffens: bool | None = prestress is not None
    if verdict in (None, "infinitesimal") and not stiffens:
        stiffens, stress = yield from tests.stiffening_stress()
        verdict, prestress = ("infinitesimal", stress) if stiffens else (verdict or "undecided", None)
    if prestress is not None:
        notes += _compressed_cables(structure, prestress)
    shown += yield from _stress_modes(structure, space, min(modes, self_stresses), self_stresses, prestress)

    near = yield from near_mechanisms(structure, space, verdict == "finite")
    notes = near.notes + notes

    carried = _carries_load(structure, space, notes)
    summary: dict[str, Any] = {
        "mechanisms": mechanisms,
        "near_mechanisms": near.count,
        "rigid_body_motions": rigid.shape[1],
        "self_stresses": self_stresses,
        "motion": verdict,
        "prestress_stiffens": stiffens,
        "load_carried": carried,
    }
    if near.count:
        summary["distance_to_mechanism"] = near.move
    state = State.unloaded(model.nodes, len(model.edges))
    return Result("mobility", True, summary, (state,), _report(summary, between_pins), tuple(notes), tuple(shown))


def _rigid_body_motions(structure: Structure) -> Floats:
    """A pin ties a structure to the ground, so that turning about its pins is a mechanism, as a pendulum's is."""
    model = structure.model
    nodes = structure.skeleton.nodes
    if structure.freedoms.pinned.any() or model.elastic_supports:
        return np.zeros((structure.dof_count, 0))
    tolerance = max(10 * model.resolution / model.size, 1e-9)
    parts = rigid_motions(nodes, structure.freedoms, tolerance)
    has_rotations = structure.dof_count > structure.layout.translations
    clamped = np.eye(6)[3:][model.restraints[:, 3:].any(axis=0) & has_rotations]
    parts = parts @ null_space(clamped @ parts, tolerance) if clamped.size and parts.size else parts
    motions = np.zeros((structure.dof_count, parts.shape[1]))
    for motion, (shift, spin) in zip(motions.T, parts.T.reshape(-1, 2, 3), strict=True):
        motion += structure.basis.T @ (shift + np.cross(spin, nodes - nodes.mean(axis=0))).ravel()
    if has_rotations and motions.size:  # The rotations are whichever leave the beams unstrained.
        compatibility = structure.compatibility(structure.drawn)
        turning = np.arange(structure.dof_count) >= structure.layout.translations
        held = sparse.diags(turning.astype(float))
        solve = structure.factoriser.inertia(
            held @ compatibility.T @ compatibility @ held + sparse.diags(~turning + 1e-14)
        )[0]
        motions -= solve(held @ (compatibility.T @ (compatibility @ motions)))
    return np.linalg.qr(motions)[0]


def _obvious_prestress(tests: SecondOrder, notes: list[Note]) -> Scalars | None:
    """The model's own prestress if that stiffens every mechanism, or else even tension if that does."""
    structure = tests.structure
    given = tests.space.project_left(initial_forces(structure))
    if largest(given / structure.stiffnesses / structure.lengths) > 1e-12:
        if tests.stiffens(given):
            return given
        notes.append(note("prestress", "The prestress that the members were given does not stiffen every mechanism."))
    even = tests.even_tension()
    return even if tests.stiffens(even) else None


def _mechanism_modes(tests: SecondOrder, count: int, verdict: str | None) -> Steps[list[Mode]]:
    structure = tests.structure
    space = tests.space
    modes: list[Mode] = []
    if not count:
        return []
    groups = structure.groups
    for motion in local_null_vectors(
        space.matrix, groups, space.project, space.shift, count, space.dimension, tests.rigid
    ):
        yield Progress(0.4 + 0.4 * len(modes) / count, f"Finding mechanism {len(modes) + 1}")
        if verdict == "infinitesimal" or (verdict is None and tests.is_blocked(motion)):
            modes.append(mechanism_mode(structure, motion, "infinitesimal"))
            continue
        forth = yield from tests.swing(motion)
        back = yield from tests.swing(-motion)
        finite = verdict == "finite" or tests.is_finite(forth) or tests.is_finite(back)
        swing = [*reversed(back), structure.drawn, *forth] if finite and (forth or back) else None
        modes.append(mechanism_mode(structure, motion, "finite" if finite else "undecided", swing))
    return modes


def _moves_finitely(tests: SecondOrder) -> Steps[bool]:
    """Try a few mixtures of all mechanisms: from a flat or folded start, no single mode need lie on a branch."""
    structure = tests.structure
    random = np.random.default_rng(1)
    solve = structure.factoriser.positive(structure.metric)
    for smooth in (False, True, False):
        mixture = random.standard_normal(structure.dof_count)
        motion = tests.space.project(solve(mixture) if smooth and solve else mixture)
        if tests.is_finite((yield from tests.swing(motion - tests.rigid @ (tests.rigid.T @ motion)))):
            return True
    return False


def _stress_modes(
    structure: Structure, space: NullSpace, count: int, dimension: int, prestress: Scalars | None
) -> Steps[list[Mode]]:
    """Local self-stresses, after the one that stiffens the mechanisms if there is one."""
    if not count:
        return []
    yield Progress(0.8, "Finding the self-stresses")
    stresses = [] if prestress is None else [prestress]
    known = None if prestress is None else prestress[:, None] / np.linalg.norm(prestress)
    members = np.arange(len(structure.lengths))
    wanted = count - len(stresses)
    found = local_null_vectors(space.matrix.T, members, space.project_left, space.shift, wanted, dimension, known)
    yield Progress(0.8, "Finding the self-stresses")
    for stress in found:
        yield Progress(0.8 + 0.2 * len(stresses) / count, f"Finding self-stress {len(stresses) + 1}")
        stresses.append(stress)
    edges = len(structure.model.edges)
    return [Mode("self_stress", axial=stress[:edges] / (largest(stress[:edges]) or 1.0)) for stress in stresses]


def _compressed_cables(structure: Structure, prestress: Scalars) -> list[Note]:
    pushed = np.flatnonzero(structure.tension_only & (prestress < -1e-4 * largest(prestress)))
    text = f"The stiffening prestress that was found compresses {counted(len(pushed), 'cable')}. Make them bars."
    return [note("compressed_cables", text, (), pushed)] if len(pushed) else []


def _carries_load(structure: Structure, space: NullSpace, notes: list[Note]) -> bool | None:
    """Whether (I - A⁻A) f = 0; None without a load."""
    load = structure.load(structure.drawn)
    if not load.any():
        return None
    if not space.dimension:
        return True
    driving = space.project(load)
    moving = moving_nodes(structure, driving, max(largest(load), largest(space.least_left(load - driving))))
    if moving.any():
        notes.append(driven_mechanism(structure, moving))
    return not moving.any()


def _report(summary: dict[str, Any], between_pins: int) -> tuple[str, ...]:
    self_stresses = counted(summary["self_stresses"], "self-stress", "self-stresses")
    lines = [f"{counted(summary['mechanisms'], 'mechanism')}, {self_stresses}"]
    if between_pins:
        lines.append(f"{counted(between_pins, 'self-stress is', 'self-stresses are')} just a member between supports")
    if summary["rigid_body_motions"]:
        lines.append(counted(summary["rigid_body_motions"], "rigid-body motion"))
    if summary["near_mechanisms"]:
        near = counted(summary["near_mechanisms"], "near-mechanism")
        return (*lines, f"{near}: it is within {wording.length(summary['distance_to_mechanism'])} of moving freely")
    lines.append(_MOTION[summary["motion"]])
    if summary["mechanisms"]:
        lines.append(_PRESTRESS[summary["prestress_stiffens"]])
    if summary["load_carried"] is not None:
        lines.append("It carries its load without moving" if summary["load_carried"] else "Its load makes it move")
    return tuple(lines)
