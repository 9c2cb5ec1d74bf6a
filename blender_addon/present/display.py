"""Drawing a structure's members, in a child object whose mesh is made anew at every change."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np

from solver_core import InputError

from ..scene import keyframes, records, structure
from ..scene.to_model import read_model
from . import footings, legend, looks, members, members_object, patterns, solids, stage
from .finishes import Palette
from .members_object import display_of, is_display, parts_of
from .motion import Motion
from .shades import Shades, shades_of
from .wire import Wire

__all__ = ["display_of", "is_display", "parts_of"]  # beside those that are defined here

_on_hold: list[bpy.types.Object] = []


@contextmanager
def on_hold(obj: bpy.types.Object) -> Iterator[None]:
    """Change several settings without drawing for each. The caller refreshes afterwards."""
    recognise(obj)
    _on_hold.append(obj)
    try:
        yield
    finally:
        _on_hold.remove(obj)


def make_way(obj: bpy.types.Object, hidden: bool) -> None:
    """Hide the members while their structure is being edited."""
    hidden = hidden or obj.mode == "EDIT" or obj.hide_get()
    for part in parts_of(obj):
        if part.hide_get() != hidden:
            part.hide_set(hidden)


def recognise(obj: bpy.types.Object) -> None:
    """Take over the members that version 0.1 drew. Call it before what asked for them is removed."""
    members_object.recognise(obj, _is_wanted(obj.data, records.shown(obj.data)))


def switch(obj: bpy.types.Object, scene: bpy.types.Scene, solid: bool) -> None:
    recognise(obj)
    obj.data.pantaform.solid = solid
    _draw(obj, scene)


def refresh(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    if obj not in _on_hold:
        recognise(obj)
        _draw(obj, scene)


def motion_of(obj: bpy.types.Object, scene: bpy.types.Scene) -> Motion:
    """Raises `InputError` if the mesh is no structure."""
    return Motion.of(obj, scene, read_model(obj, scene), _fitting_record(obj.data))


def _fitting_record(mesh: bpy.types.Mesh) -> bpy.types.PropertyGroup | None:
    record = records.shown(mesh)
    return record if record and records.fits(mesh, record) else None


def _is_wanted(mesh: bpy.types.Mesh, record: bpy.types.PropertyGroup | None) -> bool:
    """Members are drawn when asked for, or if the result has sag, bending or stages that the mesh cannot show."""
    return mesh.pantaform.solid or any(records.get(record, name) is not None for name in ("curves", "present"))


def _draw(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    _draw_members(obj, scene)
    patterns.refresh(obj, scene)


def _draw_members(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    if _is_wanted(obj.data, _fitting_record(obj.data)):
        try:
            _draw_motion(obj, scene, motion_of(obj, scene))
            return
        except InputError:
            pass  # Solving will say what is wrong.
    members_object.empty(obj)
    legend.explain(scene, obj, None)


def _draw_motion(obj: bpy.types.Object, scene: bpy.types.Scene, motion: Motion) -> None:
    settings = obj.data.pantaform
    look = looks.look_of(scene)
    shades = shades_of(motion, settings.colour)
    scale = shades and shades.scale
    wire = members.wire_of(motion, shades, settings.thicken, as_lines=look == "LINES")
    palette = Palette(look, members_object.own_materials(obj))
    group = solids.node_group(wire, palette, scale, skins_of(motion, settings.cladding, shades, is_staged=bool(look)))
    shown = members_object.fill(obj, wire.to_mesh("Members"), group)
    _play(shown, wire, motion)
    ground = motion.placement.shift[2] + motion.floor - footings.plinth_height(motion)
    shown[stage.GROUND] = ground / structure.metres_per_unit(scene)
    supports = footings.wire_of(motion, 2 * wire.balls) if look else None
    if supports is None:
        members_object.empty_footings(obj)
    else:
        group = solids.node_group(supports, Palette(look))
        _play(members_object.fill_footings(obj, supports.to_mesh("Footings"), group), supports, motion)
    legend.explain(scene, obj, scale)
    stage.follow_ground(scene)
    view = bpy.context.space_data
    if view and view.type == "VIEW_3D":
        view.shading.show_object_outline = False  # It would blot out members that are a pixel or two wide.


def skins_of(motion: Motion, cladding: str, shades: Shades | None, is_staged: bool) -> solids.Skins:
    """In a coloured picture, cladding and uncoloured fabric step back."""
    is_foil = all("ETFE" in membrane.fabric for membrane in motion.model.membranes)
    cloth = "frosted" if is_foil and motion.model.membranes else "fabric"
    veiled = is_staged and shades is not None
    plates = "plate" if cladding == "open" else cladding
    return solids.Skins(
        plates="colours" if shades and shades.on_plates else plates,
        fabric="colours" if shades and shades.faces is not None else "veil" if veiled else cloth,
        cladding="veil" if veiled and cladding != "open" else cladding,
    )


def _play(child: bpy.types.Object, wire: Wire, motion: Motion) -> None:
    members_object.keep_world_axes(child, motion.placement)
    if wire.poses > 1:
        child.shape_key_add(name="Basis", from_mix=False)
        frames = np.array(motion.get("frames"))
        keyframes.animate(child, members_object.TAG, wire.points, motion.indices("order"), frames)
