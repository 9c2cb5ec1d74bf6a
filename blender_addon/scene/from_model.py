"""Model to mesh."""

from typing import Any

import bpy
import numpy as np

from solver_core import InputError, Model
from solver_core.arrays import largest, norms, sum_at
from solver_core.model import summed
from solver_core.parts import Members, Section

from . import attributes, constraints, member_types, structure


def add_object(context: Any, model: Model, name: str) -> Any:
    """A new active object that holds the model, with the same numbering of nodes and edges."""
    _check_fits_a_mesh(model)
    unit = structure.metres_per_unit(context.scene)
    centre = model.nodes.mean(axis=0)
    origin = (centre / unit).astype(np.float32) if largest(centre) > 4 * model.size else np.zeros(3)
    mesh: Any = bpy.data.meshes.new(name)
    _write_topology(mesh, model, model.nodes / unit - origin)
    mesh.pantaform.version = structure.STORED_VERSION
    _write_members(mesh, model, unit)
    _write_supports_and_loads(mesh, model)

    if context.object and context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    obj = bpy.data.objects.new(name, mesh)
    obj.location = origin.tolist()
    context.collection.objects.link(obj)
    for other in context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj
    context.view_layer.update()
    return obj


def _check_fits_a_mesh(model: Model) -> None:
    pairs = np.sort(model.edges) @ [len(model.nodes), 1]
    _, place, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    if (counts > 1).any():
        text = "A mesh cannot hold two edges between the same nodes. Merge them into one member."
        raise InputError(text, edges=np.flatnonzero(counts[place] > 1))
    if model.is_kind("beam").any() or model.drivers or summed(model.loads, "moment", model.nodes.shape).any():
        raise InputError("The add-on keeps bars and cables, without beams, moments or drivers. Remove those first.")


def _sides(model: Model) -> Any:
    return np.array(
        [(face[i], face[(i + 1) % len(face)]) for face in model.faces for i in range(len(face))], int
    ).reshape(-1, 2)


def _write_topology(mesh: Any, model: Model, coordinates: Any) -> None:
    """A face's side that is no member becomes an edge after the model's own."""
    sides, weights = _sides(model), [len(model.nodes), 1]
    keys, side_keys = np.sort(model.edges) @ weights, np.sort(sides) @ weights
    added, first = np.unique(side_keys, return_index=True)
    edges = np.vstack([model.edges, sides[first[~np.isin(added, keys)]]])
    keys = np.sort(edges) @ weights
    order = np.argsort(keys)
    mesh.vertices.add(len(coordinates))
    mesh.vertices.foreach_set("co", coordinates.astype(np.float32).ravel())
    mesh.edges.add(len(edges))
    mesh.edges.foreach_set("vertices", edges.astype(np.int32).ravel())
    mesh.loops.add(len(sides))
    mesh.loops.foreach_set("vertex_index", sides[:, 0].astype(np.int32))
    mesh.loops.foreach_set("edge_index", order[np.searchsorted(keys, side_keys, sorter=order)].astype(np.int32))
    mesh.polygons.add(len(model.faces))
    mesh.polygons.foreach_set("loop_start", np.cumsum([0, *map(len, model.faces)])[:-1].astype(np.int32))
    mesh.shade_flat()
    mesh.update(calc_edges_loose=True)


def _write_members(mesh: Any, model: Model, unit: float) -> None:
    count = len(model.edges)
    grouped = np.concatenate([np.zeros(0, int), *(group.edges for group in model.members)])
    rest = Members(edges=np.setdiff1d(np.arange(count), grouped), name="Weightless bar")
    uids, known = np.zeros(len(mesh.edges), int), {}
    for group in (*model.members, rest):
        section = model.sections[group.section] if group.section is not None else Section()
        values = {"kind": group.kind, "modulus": section.E / 1e9, "area": section.area * 1e6, "weight": section.weight}
        identity = (group.name or group.section or group.kind.title(), *values.values())
        if len(group.edges) and identity not in known:
            known[identity] = member_types.add(mesh, str(identity[0]), values).uid
        uids[group.edges] = known.get(identity, 0)
    if len(uids) > count:
        uids[count:] = member_types.add(mesh, "No member", {"kind": "none"}).uid
    attributes.MEMBER.write(mesh, uids)
    points = structure.drawn_coordinates(mesh) * unit
    extra = model.member_values("rest_length") / norms(points[model.edges[:, 1]] - points[model.edges[:, 0]]) - 1
    for attribute, values_ in (
        (attributes.EXTRA_LENGTH, extra),
        (attributes.PRESTRESS, model.member_values("prestress")),
    ):
        if not np.isnan(values_).all():
            attribute.write(mesh, np.nan_to_num(values_), slice(count))


def _write_supports_and_loads(mesh: Any, model: Model) -> None:
    attributes.FIXED.write(mesh, model.fixed)
    if model.loads:
        attributes.FORCE.write(mesh, summed(model.loads, "force", model.nodes.shape), slice(None))
    if len(model.panels):
        attributes.PANEL.write(mesh, True, model.panels)
    for key, attribute in attributes.FACE_LOADS.items():
        values = summed(model.face_loads, key, (len(model.faces),))
        if values.any():
            attribute.write(mesh, values)
    for constraint in model.constraints:
        nodes = np.unique(constraint.nodes)
        directions = sum_at(constraint.nodes, constraint.direction, len(model.nodes))[nodes]
        constraints.add(mesh, "sum", nodes, directions, constraint.value)
