"""Live form-finding: a preview object that follows the anchors and the force densities as they are edited."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import bmesh
import bpy
import numpy as np

from solver_core import InputError, Model, Note
from solver_core.host import Indices, Scalars, Vectors, finish

from . import member_types, preview, structure
from .session import SESSION

if TYPE_CHECKING:
    from solver_core.host import FabricFormFinder, FormFinder

_TOLERANCE = 1e-4  # of the structure's size, which is less than a pixel


@dataclass
class _Live:
    model: Model
    finder: "FormFinder | FabricFormFinder"
    anchors: Indices
    shares: Scalars  # each member's density over its type's
    types: dict[str, Indices]
    positions: Vectors
    seen: bytes = b""


def is_on(obj: bpy.types.Object) -> bool:
    return preview.is_on(obj, _Live)


def start(obj: bpy.types.Object, scene: bpy.types.Scene, model: Model) -> None:
    """The object must be in Object Mode."""
    from solver_core.host import FabricFormFinder, FormFinder  # SciPy is slow to import.

    preview.stop()
    finder = FabricFormFinder(model) if model.membranes else FormFinder(model, obj.data.pantaform.invert)
    held = finder.held if isinstance(finder, FabricFormFinder) else finder.system.held
    used = member_types.in_use(obj.data)
    shares = model.member_values("force_density")
    for item in used:
        shares[item.edges] /= 1e3 * item.values["force_density"] or 1.0
    types = {item.name: item.edges for item in used}
    live = _Live(model, finder, np.flatnonzero(held), shares, types, model.nodes.copy())
    mesh = structure.new_mesh(f"{obj.name} Live", structure.drawn_coordinates(obj.data), model.edges, model.faces)
    child = preview.start(obj, mesh, "WIRE", live)  # The drawn faces would hide the form.
    child.show_wire = child.show_all_edges = True
    follow(scene)


def retune(mesh: bpy.types.Mesh) -> None:
    """Take up the types' force densities."""
    live = preview.state_of(_Live)
    if live and (child := preview.child()) and child.parent.data == mesh:
        densities = live.model.member_values("force_density")
        for item in mesh.pantaform.member_types:
            if item.name in live.types:
                densities[live.types[item.name]] = 1e3 * item.force_density * live.shares[live.types[item.name]]
        try:
            live.finder.retune(densities)
        except InputError as error:
            SESSION.remember(mesh, [error.note], failed=True)
            return
        live.seen = b""
        follow(bpy.context.scene)


def _vertices_of(obj: bpy.types.Object) -> bmesh.types.BMVertSeq | bpy.types.MeshVertices:
    return bmesh.from_edit_mesh(obj.data).verts if obj.mode == "EDIT" else obj.data.vertices


def _form(live: _Live, rise: float) -> tuple[Vectors, Note | None]:
    """The form between the anchors as they stand, or why there is none."""
    from solver_core.host import FabricFormFinder, no_form

    finder = live.finder
    if isinstance(finder, FabricFormFinder):
        found = finish(finder.follow(live.positions, _TOLERANCE))
        return found, no_form(finder, found)
    found = finish(finder.find(live.positions, rise, _TOLERANCE))
    found = finish(finder.hold(found, _TOLERANCE)) if finder.holding.any() else found
    is_bounded = np.ptp(found) < 1e3 * live.model.size + np.ptp(live.positions[live.anchors])
    return found, None if is_bounded else Note("no_form", "The pulls are too weak for the loads.")


def follow(scene: bpy.types.Scene) -> None:
    """Find the form again if an anchor has moved. The net is hidden for as long as it has no form."""
    live = preview.state_of(_Live)
    if live is None:
        return
    child = preview.child()
    if child is None or len(vertices := _vertices_of(child.parent)) != len(live.positions):
        bpy.app.timers.register(preview.stop)
        return
    obj = child.parent
    if obj.mode == "EDIT":
        vertices.ensure_lookup_table()
    placement = structure.Placement.of(obj, scene)
    anchors = placement.to_world(np.array([vertices[index].co[:] for index in live.anchors.tolist()]))
    rise = obj.data.pantaform.rise * structure.metres_per_unit(scene)
    if (seen := anchors.tobytes() + repr(rise).encode()) == live.seen:
        return
    live.seen = seen
    live.positions[live.anchors] = anchors
    try:
        found, problem = _form(live, rise)
    except InputError as error:
        problem = error.note
    SESSION.remember(obj.data, [problem] if problem else [], failed=bool(problem))
    if child.hide_get() != bool(problem):
        child.hide_set(bool(problem))
    if not problem:
        live.positions = found
        child.data.vertices.foreach_set("co", placement.to_local(found).astype(np.float32).ravel())
        child.data.update()
