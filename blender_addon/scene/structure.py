"""An object as a structure: whether it can be one, where it stands in metres, and what is selected in it."""

import zlib
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count, pairwise
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from solver_core import InputError
from solver_core.host import SINGLE_PRECISION, Floats, Indices, Mask, Vectors, largest, pair_keys, sides_in_turn

from .attributes import elements, gather

STORED_VERSION = 2  # 2 added the snapshot that edits are followed from, loads on parts of a profile, and stand-ins
FLATTENED = 1e8  # the condition number from which a matrix counts as scaled to zero


def check_readable(obj: bpy.types.Object) -> None:
    """Refuse data from a later release."""
    if obj.data.pantaform.version > STORED_VERSION:
        raise InputError(
            f"'{obj.name}' holds Pantaform data of version {obj.data.pantaform.version}, and this add-on reads up to "
            f"version {STORED_VERSION}. Update Pantaform."
        )


def check_editable(obj: bpy.types.Object) -> None:
    """Refuse a mesh that is not this object's alone to change."""
    mesh = obj.data
    check_readable(obj)
    if obj.library or mesh.library or mesh.override_library:
        raise InputError(f"'{obj.name}' is linked from another file. Use Object > Relations > Make Local first.")
    if mesh.users - mesh.use_fake_user > 1:
        raise InputError(
            f"'{obj.name}' shares its mesh with another object. Use Object > Relations > Make Single User first."
        )


@contextmanager
def object_mode(obj: bpy.types.Object) -> Iterator[None]:
    """Leave Edit Mode for a while, so that the mesh's arrays are current."""
    mode = obj.mode
    if mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if mode != "OBJECT":
            bpy.ops.object.mode_set(mode=mode)


def add_to_scene(context: bpy.types.Context, name: str, mesh: bpy.types.Mesh) -> bpy.types.Object:
    """A new object, which becomes the active one."""
    obj = bpy.data.objects.new(name, mesh)
    context.collection.objects.link(obj)
    activate(context, obj)
    return obj


def active(context: bpy.types.Context) -> bpy.types.Object:
    if context.object is None:
        raise InputError("No object is active. Click a mesh first.")
    return context.object


def activate(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    """Make an object the active and only selected one, in Object Mode."""
    if context.object and context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for other in context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj


def typed(value: float) -> float:
    """A 32-bit number as it was typed."""
    return float(f"{value:.7g}")


def newtons(kilonewtons: Any) -> Any:
    """A property's number or vector in kN, as it was typed, in N."""
    return (1e3 * np.vectorize(typed)(np.array(kilonewtons, float))).tolist()


def metres_per_unit(scene: bpy.types.Scene) -> float:
    """Blender ignores the unit scale where there is no unit system."""
    return 1.0 if scene.unit_settings.system == "NONE" else typed(scene.unit_settings.scale_length)


def unique_name(name: str, taken: Container[str]) -> str:
    """The name, or if that is taken, the name and a number."""
    return next(free for free in chain([name], (f"{name} {number}" for number in count(2))) if free not in taken)


def free_uid(wanted: int | str, taken: Container[int]) -> int:
    """A uid, or if that is taken or is a name, a free one that is always the same for it."""
    uid = wanted
    while isinstance(uid, str) or uid in taken:
        uid = zlib.crc32(str(uid).encode()) % (16**7 - 1) + 1
    return uid


def transformed(points: Vectors, matrix: Floats | Matrix) -> Vectors:
    """Points under a matrix of 4 by 4."""
    rows = np.array(matrix, float)
    return points @ rows[:3, :3].T + rows[:3, 3]


def turn_of(linear: Floats) -> Floats:
    """The rotation or mirroring in a matrix, by its polar decomposition."""
    left, _, right = np.linalg.svd(linear)
    return left @ right


@dataclass(frozen=True, eq=False)
class Placement:
    """The map from a mesh's coordinates to world axes in metres."""

    linear: Floats
    shift: Floats

    @classmethod
    def of(cls, obj: bpy.types.Object, scene: bpy.types.Scene) -> "Placement":
        matrix = np.array(obj.matrix_world, float) * metres_per_unit(scene)
        if np.linalg.cond(matrix[:3, :3]) > FLATTENED:
            raise InputError(f"'{obj.name}' is scaled to zero along an axis. Apply its scale (Ctrl A).")
        return cls(matrix[:3, :3], matrix[:3, 3])

    def to_world(self, local: Vectors) -> Vectors:
        return local @ self.linear.T + self.shift

    def to_local(self, world: Vectors) -> Vectors:
        return ((world - self.shift).reshape(-1, 3) @ np.linalg.inv(self.linear.T)).reshape(world.shape)

    @property
    def turn(self) -> Floats:
        """The rotation or mirroring alone, which directions follow."""
        return turn_of(self.linear)

    def precision(self, local: Vectors) -> float:
        """How far 32-bit rounding can have moved a vertex."""
        return SINGLE_PRECISION * largest(np.abs(local) @ np.abs(self.linear).T)

    @property
    def mirrored(self) -> bool:
        return bool(np.linalg.det(self.linear) < 0)


def drawn_coordinates(mesh: bpy.types.Mesh) -> Vectors:
    """The Basis, in the mesh's own coordinates."""
    points = mesh.shape_keys.reference_key.points if mesh.shape_keys else mesh.vertices
    return gather(points, "co", np.float32, 3).astype(float)


def edges_of(mesh: bpy.types.Mesh) -> Indices:
    return gather(mesh.edges, "vertices", np.int32, 2)


def faces_of(mesh: bpy.types.Mesh) -> list[Indices]:
    corners = gather(mesh.loops, "vertex_index", np.int32)
    starts = gather(mesh.polygons, "loop_start", np.int32)
    return [corners[start:end] for start, end in pairwise([*starts.tolist(), len(corners)])]


def faces_at_edges(mesh: bpy.types.Mesh) -> Indices:
    """How many faces each edge bounds."""
    return np.bincount(gather(mesh.loops, "edge_index", np.int32), minlength=len(mesh.edges))


def selected(mesh: bpy.types.Mesh, domain: str) -> Mask:
    """The selection, which must not be empty."""
    chosen = gather(elements(mesh, domain), "select", np.bool_)
    if not chosen.any():
        things = {"POINT": "vertices", "EDGE": "edges", "FACE": "faces"}[domain]
        raise InputError(f"No {things} are selected. Select some in Edit Mode first.")
    return chosen


def select(
    context: bpy.types.Context, obj: bpy.types.Object, nodes: Sequence[int] | Indices, edges: Sequence[int] | Indices
) -> None:
    """Select exactly these vertices and edges, unhiding them. The object must be in Object Mode."""
    mesh = obj.data
    ends = edges_of(mesh)
    on_nodes = np.zeros(len(mesh.vertices), np.bool_)
    on_edges = np.zeros(len(ends), np.bool_)
    on_nodes[list(nodes)] = True
    on_edges[list(edges)] = True
    on_edges |= on_nodes[ends].all(axis=1)
    on_nodes[ends[on_edges]] = True
    for collection, chosen in ((mesh.vertices, on_nodes), (mesh.edges, on_edges)):
        collection.foreach_set("hide", gather(collection, "hide", np.bool_) & ~chosen)
        collection.foreach_set("select", chosen)
    mesh.polygons.foreach_set("select", np.zeros(len(mesh.polygons), np.bool_))
    context.tool_settings.mesh_select_mode = (bool(len(nodes)), not len(nodes), False)


def new_mesh(name: str, points: Vectors, edges: Indices, faces: Sequence[Indices]) -> bpy.types.Mesh:
    """A mesh that keeps this numbering. A face's side that is not among the edges becomes one after them."""
    mesh = bpy.data.meshes.new(name)
    sizes = np.array([len(face) for face in faces], np.int64)
    sides, _ = sides_in_turn(faces)
    side_keys = pair_keys(*sides.T)
    added, first = np.unique(side_keys, return_index=True)
    edges = np.vstack([edges, sides[first[~np.isin(added, pair_keys(*edges.T))]]])
    keys = pair_keys(*edges.T)
    order = np.argsort(keys)
    for collection, size in (
        (mesh.vertices, len(points)),
        (mesh.edges, len(edges)),
        (mesh.loops, len(sides)),
        (mesh.polygons, len(faces)),
    ):
        collection.add(size)
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    mesh.edges.foreach_set("vertices", edges.astype(np.int32).ravel())
    mesh.loops.foreach_set("vertex_index", sides[:, 0].astype(np.int32))
    mesh.loops.foreach_set("edge_index", order[np.searchsorted(keys, side_keys, sorter=order)].astype(np.int32))
    mesh.polygons.foreach_set("loop_start", (np.cumsum(sizes) - sizes).astype(np.int32))
    mesh.shade_flat()
    mesh.update(calc_edges_loose=True)
    return mesh
