"""Why a Pantadome cannot be lifted, and what would cure it."""

from dataclasses import replace

import numpy as np

from ..arrays import Indices, largest, norms
from ..errors import Note, counted, note
from ..findings.notes import mechanism_mode
from ..linalg.local_modes import local_null_vectors
from ..linkage.omissions import deforms
from ..model import Model
from ..model.schema import subset
from ..progress import Progress, Steps
from ..results import Mode, Result, State
from ..solvers.gravity import free_movement
from ..solvers.staging import Erection
from ..structure.structure import Structure
from .planning import LOWERING, Plan
from .quads import open_quads
from .study import left_out_note

_MODES_SHOWN = 6


def refusal(plan: Plan) -> Steps[Result | None]:
    """None if exactly one motion remains without the closing members; else the extra ones, or what blocks it."""
    model = plan.model
    structure = _opened(plan)
    opened = structure.drawn.in_stage(structure.drawn.stage.switched(plan.left_out, False))
    space = structure.mechanisms(opened)
    lifting = np.zeros_like(structure.skeleton.nodes)
    lifting[[driver.node for driver in model.drivers]] = plan.sectors.normal
    lifting = structure.basis.T @ lifting.ravel()
    lift = space.project(lifting)
    blocked = np.linalg.norm(lift) < 1e-3 * np.linalg.norm(lifting)
    if space.dimension == 1 and not blocked:
        return None

    yield Progress(0.5, "Finding what is wrong")
    modes = []
    if blocked:
        stretches = np.abs(space.least_left(lifting - lift))
        edges = structure.edges_of(stretches > 0.5 * largest(stretches[structure.edge_of >= 0]))
        text = "The dome does not fold: members block its motion. Draw each sector's three hinge lines parallel."
        notes = [note("blocked", text, (), edges)]
    else:
        known = lift[:, None] / np.linalg.norm(lift)
        count = min(space.dimension - 1, _MODES_SHOWN)
        extra = local_null_vectors(
            space.matrix, structure.groups, space.project, space.shift, count, space.dimension, known
        )
        modes = [mechanism_mode(structure, motion, None, start=opened) for motion in extra]
        movement = free_movement(structure, space)
        shearing = [
            quad for quad in open_quads(plan.model, plan.left_out) if deforms(model.nodes[quad], movement[quad])
        ]
        notes = [*_shearing(shearing), _extra_motions(space.dimension - 1, modes)]
    summary = {"motions": space.dimension, "left_out": plan.left_out.tolist()}
    drawn = State.unloaded(model.nodes, len(model.edges))
    return Result("erect", False, summary, (drawn,), (), (*notes, left_out_note(plan)), tuple(modes))


def stopped(result: Result, plan: Plan, erection: Erection, failure: Note) -> Result:
    """Word a failure by the stages that the user knows. The lowering, which finds where to assemble it, is not one."""
    if erection.stopped is None or erection.stopped.name != LOWERING:
        return replace(result, notes=(failure, *result.notes))
    if failure.code == "collapse":
        text = (
            "Without its closing members the dome is too weak to stand on its jacks. Use larger sections, more "
            "jacks, or temporary bracing."
        )
        quads = [quad for quad in open_quads(plan.model, plan.left_out) if np.isin(quad, failure.nodes).any()]
    else:
        assert erection.drive and erection.drive.locked is not None
        text = (
            f"The dome cannot be assembled so low: it folds through only {erection.drive.locked:.0%} of the stroke. "
            "Give it a shorter stroke, larger sections, or temporary bracing."
        )
        quads = []
    states = tuple(replace(state, stage=state.stage and "Assemble") for state in result.states)
    summary = {**result.summary, "stages": ["Assemble"]} if "stages" in result.summary else result.summary
    notes = (*_shearing(quads), replace(failure, text=text), *result.notes)
    return replace(result, states=states, summary=summary, notes=notes)


def _opened(plan: Plan) -> Structure:
    """The dome with its closing members as bars, which can be taken out, and the nodes of those alone pinned."""
    model: Model = plan.model
    unbuilt = np.setdiff1d(np.arange(len(model.nodes)), np.delete(model.edges, plan.left_out, axis=0))
    members = tuple(subset(group, ~np.isin(group.edges, plan.left_out)) for group in model.members)
    pins = replace(model.supports[0], nodes=unbuilt, fix=("x", "y", "z"), displacement=None)
    return Structure(replace(model, members=members, supports=(*model.supports, pins)))


def _shearing(quads: list[Indices]) -> list[Note]:
    text = (
        f"{counted(len(quads), 'quad')} of the dome would shear while it stands on its jacks. "
        "Triangulate it: give each quad a diagonal."
    )
    return [note("shearing_quads", text, np.unique(quads))] if quads else []


def _extra_motions(count: int, modes: list[Mode]) -> Note:
    text = (
        f"Without its closing members the dome has {counted(count, 'motion')} besides the lift. "
        "Stiffen the cap and the sectors, make their members beams, or use temporary bracing."
    )
    moved = norms(np.array([mode.shape for mode in modes])).max(axis=0)
    return note("extra_motions", text, np.flatnonzero(moved > 0.01))
