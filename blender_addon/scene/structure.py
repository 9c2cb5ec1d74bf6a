"""An object as a structure: whether it can be one, where it stands in metres, and what is selected in it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from solver_core import InputError
from solver_core.arrays import Floats, Indices, Mask, Vectors, largest
from solver_core.model import SINGLE_PRECISION

from .attributes import elements, gather

STORED_VERSION = 1


def check_readable(obj: Any) -> None:
    """Refuse data from a later release."""
    if obj.data.pantaform.version > STORED_VERSION:
        raise InputError(
            f"'{obj.name}' holds Pantaform data of version {obj.data.pantaform.version}, and this add-on reads up to "
            f"version {STORED_VERSION}. Update Pantaform."
        )


def check_editable(obj: Any) -> None:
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
def object_mode(obj: Any) -> Iterator[None]:
    """Leave Edit Mode for a while, so that the mesh's arrays are current."""
    mode = obj.mode
    if mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if mode != "OBJECT":
            bpy.ops.object.mode_set(mode=mode)


def metres_per_unit(scene: Any) -> float:
    """Blender ignores the unit scale where there is no unit system."""
    return 1.0 if scene.unit_settings.system == "NONE" else float(f"{scene.unit_settings.scale_length:.7g}")


@dataclass(frozen=True, eq=False)
class Placement:
    """The map from a mesh's coordinates to world axes in metres."""

    linear: Floats
    shift: Floats

    @classmethod
    def of(cls, obj: Any, scene: Any) -> "Placement":
        matrix = np.array(obj.matrix_world) * metres_per_unit(scene)
        if np.linalg.cond(matrix[:3, :3]) > 1e8:
            raise InputError(f"'{obj.name}' is scaled to zero along an axis. Apply its scale (Ctrl A).")
        return cls(matrix[:3, :3], matrix[:3, 3])

    def to_world(self, local: Vectors) -> Vectors:
        return local @ self.linear.T + self.shift

    def to_local(self, world: Vectors) -> Vectors:
        return (world - self.shift) @ np.linalg.inv(self.linear).T

    def precision(self, local: Vectors) -> float:
        """How far 32-bit rounding can have moved a vertex."""
        return SINGLE_PRECISION * largest(np.abs(local) @ np.abs(self.linear).T)

    @property
    def mirrored(self) -> bool:
        return bool(np.linalg.det(self.linear) < 0)


def drawn_coordinates(mesh: Any) -> Vectors:
    """The Basis, in the mesh's own coordinates."""
    points = mesh.shape_keys.reference_key.points if mesh.shape_keys else mesh.vertices
    return gather(points, "co", np.float32, 3).astype(float)


def edges_of(mesh: Any) -> Indices:
    return gather(mesh.edges, "vertices", np.int32, 2)


def faces_of(mesh: Any) -> list[Indices]:
    corners, starts = gather(mesh.loops, "vertex_index", np.int32), gather(mesh.polygons, "loop_start", np.int32)
    return np.split(corners, starts[1:]) if len(starts) else []


def selected(mesh: Any, domain: str) -> Mask:
    """The selection, which must not be empty."""
    chosen = gather(elements(mesh, domain), "select", np.bool_)
    if not chosen.any():
        things = {"POINT": "vertices", "EDGE": "edges", "FACE": "faces"}[domain]
        raise InputError(f"No {things} are selected. Select some in Edit Mode first.")
    return chosen


def select(context: Any, obj: Any, nodes: Sequence[int] | Indices, edges: Sequence[int] | Indices) -> None:
    """Select exactly these vertices and edges, unhiding them. The object must be in Object Mode."""
    mesh, ends = obj.data, edges_of(obj.data)
    on_nodes, on_edges = np.zeros(len(mesh.vertices), bool), np.zeros(len(ends), bool)
    on_nodes[list(nodes)] = True
    on_edges[list(edges)] = True
    on_edges |= on_nodes[ends].all(axis=1)
    on_nodes[ends[on_edges]] = True
    for collection, chosen in ((mesh.vertices, on_nodes), (mesh.edges, on_edges)):
        collection.foreach_set("hide", gather(collection, "hide", np.bool_) & ~chosen)
        collection.foreach_set("select", chosen)
    mesh.polygons.foreach_set("select", np.zeros(len(mesh.polygons), bool))
    context.tool_settings.mesh_select_mode = (bool(len(nodes)), not len(nodes), False)
