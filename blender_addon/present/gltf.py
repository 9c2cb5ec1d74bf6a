"""glTF of the solid members. It knows morph targets but no geometry nodes, so each pose is evaluated into one."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from solver_core import InputError

from ..scene import keyframes, records
from ..scene.attributes import gather
from . import display, render, solids

_TAG = "Motion"
_VERTICES_TIMES_POSES = 30e6


def export(context: Any, obj: Any, target: Path) -> None:
    """Colours are those of the present frame."""
    shown, scene, record = display.display_of(obj), context.scene, records.shown(obj.data)
    if shown is None:
        raise InputError("The members are not drawn. Use Show Members first.")
    render.check_folder(target)
    now, frames = scene.frame_current, np.array(records.get(record, "frames")) if shown.data.shape_keys else np.zeros(0)
    mesh: Any = bpy.data.meshes.new_from_object(shown.evaluated_get(context.evaluated_depsgraph_get()))
    copy = bpy.data.objects.new(obj.name + " Solid", mesh)
    selected = list(context.selected_objects)
    try:
        if len(mesh.vertices) * len(frames) > _VERTICES_TIMES_POSES:
            raise InputError("This animation is too large for glTF. Solve it with fewer steps.")
        if solids.COLOUR in mesh.color_attributes:
            mesh.color_attributes.active_color_name = solids.COLOUR
        copy.matrix_world, poses = shown.matrix_world, []
        for frame in frames:
            scene.frame_set(int(frame), subframe=float(frame % 1))
            poses.append(
                gather(shown.evaluated_get(context.evaluated_depsgraph_get()).data.vertices, "co", np.float32, 3)
            )
        scene.collection.objects.link(copy)
        if poses:
            copy.shape_key_add(name="Basis", from_mix=False)
            keyframes.animate(copy, _TAG, np.array(poses), np.arange(len(poses)), frames)
        for other in (*selected, copy):
            other.select_set(other == copy)
        bpy.ops.export_scene.gltf(
            filepath=str(target), use_selection=True, use_active_scene=True, export_morph_normal=False
        )
    finally:
        keyframes.remove_tracks(mesh, _TAG)
        bpy.data.batch_remove([copy, mesh])
        for other in selected:
            other.select_set(True)
        scene.frame_set(now)
