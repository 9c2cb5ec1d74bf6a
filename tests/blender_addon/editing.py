"""Blender's own modelling tools, as a script calls them."""

from contextlib import contextmanager

import bpy
import numpy as np

from blender_addon.scene import records
from blender_addon.scene.edits import changes
from tests.blender_addon.scenes import choose, ops, pinned
from tests.structures import chain


@contextmanager
def editing(obj, nodes=None):
    """Edit Mode, with these vertices selected or else all."""
    choose(obj, range(len(obj.data.vertices)) if nodes is None else nodes)
    bpy.ops.object.mode_set(mode="EDIT")
    yield bpy.ops.mesh
    bpy.ops.object.mode_set(mode="OBJECT")


def select(*objects):
    """The last becomes the active one."""
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1]


def join(*objects):
    select(*objects)
    bpy.ops.object.join()
    return objects[-1]


def cable_plane(size=10):
    """A plane of cables, pinned at its corners."""
    bpy.ops.mesh.primitive_plane_add(size=size)
    obj = bpy.context.object
    with editing(obj):
        ops.assign_member(name="Steel cable")
        ops.pin()
    return obj


def subdivide(obj, how):
    if how == "operator":
        with editing(obj) as mesh:
            mesh.subdivide(number_cuts=7)
    elif how == "thrice":
        with editing(obj) as mesh:
            for _ in range(3):
                mesh.subdivide()
    else:
        modifier = obj.modifiers.new("Subdivision", "SUBSURF")
        modifier.levels, modifier.subdivision_type = 3, how
        bpy.ops.object.modifier_apply(modifier=modifier.name)


def span(y=0):
    return pinned([[0, y, 0], [4, y, 0]], chain(1), [0])


def press_solve(**settings):
    assert ops.solve(on_screen=True, **settings) == {"FINISHED"}
    return bpy.context.object


def pins_of(model):
    return sorted(np.round(model.nodes[model.fixed.all(axis=1)], 4).tolist())


def point_loads(model):
    return model.summed(model.loads, "force", model.nodes.shape)


def noted(obj):
    """What the next Solve will say about edits."""
    return " ".join(note.text for note in changes.pending(obj.data))


def said(obj, code=None):
    """The notes of the shown result."""
    return " ".join(line.text for line in records.shown(obj.data).lines if line.code and code in (None, line.code))
