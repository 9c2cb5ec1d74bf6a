"""Supports and loads, marked on the active structure in the viewport."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from solver_core.arrays import Indices, Vectors, largest, norms

from ..scene import constraints, structure
from ..scene.attributes import FIXED, FORCE

_PINNED, _SLIDING, _LOAD = (0.1, 0.8, 0.45, 1), (0.3, 0.7, 1, 1), (1, 0.75, 0.1, 1)


@dataclass(frozen=True, eq=False)
class _Marks:
    mesh: int
    points: Vectors
    pinned: Indices
    sliding: Indices
    loaded: Indices
    forces: Vectors


_state: dict[str, Any] = {}


def remember(obj: Any) -> None:
    """Note the marks while the mesh's attributes can be read, which is not in Edit Mode."""
    mesh = obj.data
    fixed = FIXED.marked(mesh)
    held = fixed.any(axis=1)
    for layer in constraints.layers(mesh):
        held[layer.read(mesh)[0]] = True
    pinned = fixed.all(axis=1)
    points = structure.drawn_coordinates(mesh)
    _state["marks"] = _Marks(
        mesh.session_uid, points, np.flatnonzero(pinned), np.flatnonzero(held & ~pinned), *FORCE.read(mesh)
    )


def _draw() -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    context: Any = bpy.context
    obj = context.object
    if not (
        obj and obj.type == "MESH" and obj.data.pantaform.version and context.window_manager.pantaform.show_overlay
    ):
        return
    if obj.mode == "OBJECT":
        remember(obj)
    marks = _state.get("marks")
    if marks is None or marks.mesh != obj.data.session_uid:
        return
    matrix = np.array(obj.matrix_world)
    points = marks.points @ matrix[:3, :3].T + matrix[:3, 3]
    size = 0.02 * largest(np.ptp(points, axis=0))
    tips = points[marks.loaded] + marks.forces * (4 * size / (largest(norms(marks.forces)) or 1))
    base = np.array([[1, 1, -2], [1, -1, -2], [-1, -1, -2], [-1, 1, -2]]) * size / 2
    pyramid = np.stack([0 * base, base, base, np.roll(base, 1, axis=0)], axis=1).reshape(-1, 3)
    shader: Any = gpu.shader.from_builtin("UNIFORM_COLOR")
    for colour, lines in (
        (_PINNED, points[marks.pinned, None] + pyramid),
        (_SLIDING, points[marks.sliding, None] + pyramid),
        (_LOAD, np.stack([points[marks.loaded], tips], axis=1)),
    ):
        if len(lines):
            shader.uniform_float("color", colour)
            batch_for_shader(shader, "LINES", {"pos": lines.reshape(-1, 3).astype(np.float32)}).draw(shader)


def attach() -> None:
    if not bpy.app.background:  # There is nothing to draw on, and `bpy` crashes if it exits with a handler in place.
        _state["handler"] = bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW")


def detach() -> None:
    if "handler" in _state:
        bpy.types.SpaceView3D.draw_handler_remove(_state.pop("handler"), "WINDOW")
