"""A fabric's form as a result, or in words why there is none."""

import numpy as np

from ..arrays import Indices, Vectors, largest, norms
from ..elements.rotations import dot
from ..errors import Note, counted, note
from ..findings import wording
from ..findings.cutting import cutting_lists
from ..findings.fabric import with_fabric
from ..findings.performance import reactions
from ..findings.utilisation import with_utilisation
from ..model import Model, faults
from ..model.triangles import area_vectors
from ..progress import Steps
from ..results import Result, State
from .finder import FabricFormFinder
from .rigging import USUAL_SAG
from .stresses import Form, form_of

_NOTICED = 0.01  # of a force
_GIVES = 1e-3  # of the size
_STRAYS = 0.02
_SPIKE = 0.3  # the mean sine of the slope round a point


def fabric_form(model: Model) -> Steps[Result]:
    """Find the form of a model that has membranes."""
    finder = FabricFormFinder(model)
    positions = yield from finder.follow(model.nodes)
    if failure := no_form(finder, positions):
        return Result("formfind", False, {}, (State.unloaded(model.nodes, len(model.edges)),), (), (failure,))
    form = yield from form_of(finder, positions)
    state = form.state
    extremes, lines = wording.extreme_forces(state.axial)
    height = float(np.ptp(state.positions[:, 2]))
    summary = {**extremes, "height": height, "stress_stray": form.stray}
    notes = (*_cautions(finder, form), *_held_at_points(finder, positions), *faults.coincident_nodes(model))
    tables = {"reactions": reactions(state), **cutting_lists(form.model, form.model.rest_lengths, state)}
    report = (f"Height: {wording.length(height)}", *lines)
    result = Result("formfind", True, summary, (state,), report, notes, tables=tables, model=form.model)
    return with_fabric(with_utilisation(result, form.model), form.model)


def no_form(finder: FabricFormFinder, positions: Vectors) -> Note | None:
    """What went wrong, where, and what to change; or None if these positions are the form."""
    model = finder.model
    corners = finder.sheet.corners
    vectors = area_vectors(positions, corners)
    around = finder.spacing.normals(vectors)[corners]
    is_smooth = finder.spacing.in_surface[corners]
    folded = ((np.einsum("tci,ti->tc", around, vectors) * finder.spacing.senses[:, None] < 0) & is_smooth).any(axis=1)
    if not finder.failed and not folded.any():
        missed = np.abs(finder.lengths(positions) / finder.rigging.lengths - 1) > 1e-3
        text = "No form has these members at their lengths. Allow other lengths, or guy the masts."
        return note("no_form", text, (), np.flatnonzero(missed)) if missed.any() else None
    nodes = np.unique(corners[finder.collapsed(positions) | folded])
    swelling = norms(vectors).sum() / norms(area_vectors(model.nodes, corners)).sum()
    if len(looped := np.flatnonzero(finder.rigging.in_loops)):
        text = (
            "There is no form: a cable round a hole cannot be given a pull. It shuts the hole if that is smaller than "
            "its force over the prestress, and else the fabric opens it without end. Hold it at a length instead."
        )
        return note("no_form", text, (), looped)
    if len(weak := _weak_cables(finder, positions)):
        text = (
            "There is no form: the edge cables are too weak for the fabric, which draws them in until they meet. "
            "A cable's radius is its force over the prestress, so raise its force, or lower the prestress."
        )
        return note("no_form", text, (), weak)
    if swelling > 2 and model.face_loads:
        text = (
            "There is no form: the load blows the fabric up without end. Under a pressure p its radius is 2 n / p for "
            "a prestress n, which must reach across the span. Raise the prestress, or lower the load."
        )
        return note("no_form", text)
    text = (
        "There is no form: the fabric necks, and shrinks to nothing here. Widen the ring or lower it, "
        "raise the prestress that runs up the cone against that round it, or add ridge cables."
    )
    return note("no_form", text, nodes)


def _weak_cables(finder: FabricFormFinder, positions: Vectors) -> Indices:
    """The cables on the rim, if the fabric is collapsing between them."""
    model = finder.model
    pulling = np.flatnonzero(finder.sides.edges_on_rim & ~finder.rigging.in_frame)
    corners = finder.sheet.corners
    is_beside = np.isin(corners[finder.collapsed(positions)], model.edges[pulling]).any()
    ratio = np.divide(*(norms(area_vectors(nodes, corners)).sum() for nodes in (positions, finder.spacing.reference)))
    return pulling if is_beside or ratio < 0.5 else pulling[:0]


def _cautions(finder: FabricFormFinder, form: Form) -> list[Note]:
    model = finder.model
    axial = form.state.axial
    notes = []
    if form.frame and finder.guyed:
        left = norms(form.frame.left)
        if largest(left) > _NOTICED * largest(axial):
            text = (
                "Under this prestress a mast would topple, so the frame was kept as drawn. That takes guys for up to "
                f"{wording.force(largest(left))} sideways. Add them, or fix the mast's foot."
            )
            notes.append(note("unguyed", text, np.flatnonzero(left > _NOTICED * largest(left))))
    if form.frame and form.frame.bending > _GIVES * model.size:
        text = (
            f"Beams and springs were taken as unstrained in this form. Its pull would move them by "
            f"{wording.length(form.frame.bending)}, so some prestress is lost. Deform shows what remains."
        )
        notes.append(note("frame_gives", text))
    if len(pushed := np.flatnonzero(model.is_kind("cable") & ~form.model.is_kind("cable"))):
        text = "to push, which cables cannot. Adopting the form makes them bars."
        notes.append(note("pushed_cables", f"{counted(len(pushed), 'member has', 'members have')} {text}", (), pushed))
    if form.stray > _STRAYS:
        text = (
            f"No surface has just this prestress everywhere. In this one the stress strays from it by {form.stray:.0%} "
            "in the mean, and the adopted form keeps the real stress."
        )
        notes.append(note("uneven_prestress", text))
    if len(guessed := np.flatnonzero(finder.rigging.guessed)):
        text = (
            f"Cables in the fabric that have no force of their own were given that for a sag of {USUAL_SAG:.0%} of "
            f"their span: up to {wording.force(largest(axial[guessed]))}. Hold them at a force to choose another."
        )
        notes.append(note("cable_force", text, (), guessed))
    return notes


def _held_at_points(finder: FabricFormFinder, positions: Vectors) -> list[Note]:
    """A film cannot be held at a point: the spike that a mesh shows there narrows as the mesh is refined."""
    sides = finder.sides
    is_point = ~finder.spacing.in_surface
    is_point[sides.ends[is_point[sides.ends].all(axis=1) | (sides.face_counts != 2)]] = False
    starts, ends = sides.ends[is_point[sides.ends[:, 0]]].T
    arms = positions[ends] - positions[starts]
    normals = finder.spacing.normals(area_vectors(positions, finder.sheet.corners))
    sines = np.bincount(starts, dot(arms, normals[starts]) / norms(arms)) / np.maximum(np.bincount(starts), 1)
    nodes = np.flatnonzero(np.abs(sines) > _SPIKE)
    text = (
        f"The fabric is held at {counted(len(nodes), 'single point')}, where real fabric would tear, and the form "
        "depends on the mesh. Cut a hole there and hold its rim with a ring, or add ridge cables."
    )
    return [note("point_held", text, nodes)] if len(nodes) else []
