"""What the add-on does when Blender tells it of a change."""

import bpy
from bpy.app.handlers import persistent

from .present import display
from .scene import drag, edits, live, marks, member_types, preview
from .scene.attributes import MEMBER
from .scene.screen import stand_ins
from .ui import overlay


@persistent
def _changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    updated = [
        (update.id.original, update.is_updated_geometry)
        for update in depsgraph.updates
        if isinstance(update.id, bpy.types.Object)
    ]
    for obj, is_reshaped in updated if not bpy.app.is_job_running("RENDER") else ():
        (edits.follow if is_reshaped else edits.follow_move)(obj, scene)
    overlay.invalidate()
    live.follow(scene)
    drag.follow(obj for obj, _ in updated if obj)
    if depsgraph.id_type_updated("COLLECTION"):
        stand_ins.restore_abandoned(scene)
    active = bpy.context.view_layer.objects.active if bpy.context.view_layer else None
    if active and active.type == "MESH" and active.data.pantaform.version:
        display.make_way(active, preview.is_on(active))


@persistent
def _before_saving(*_: object) -> None:
    """Saving drops the meshes that were joined into others, and their lists with them."""
    preview.stop()
    meshes = bpy.data.meshes
    for mesh in meshes:
        if not mesh.library and not mesh.is_editmode:
            marks.complete(mesh)
            if MEMBER.exists(mesh):
                member_types.complete(mesh)


@persistent
def _after_loading(*_: object) -> None:
    """A mesh of version 1 gets its first snapshot, before it can be edited."""
    preview.stop()
    for scene in bpy.data.scenes:
        for obj in scene.objects:
            if obj.type == "MESH" and obj.data.pantaform.version == 1:
                edits.follow(obj, scene)


@persistent
def _after_undoing(*_: object) -> None:
    """Live form-finding outlasts it, to follow an anchor back. A step may also bring back a preview that had ended."""
    if drag.current() or preview.child() is None:
        preview.stop()


@persistent
def _before_playing(*_: object) -> None:
    """A drag hides the result that would play."""
    if drag.current():
        preview.stop()


_HANDLERS = (
    ("depsgraph_update_post", _changed),
    ("save_pre", _before_saving),
    ("load_post", _after_loading),
    ("undo_post", _after_undoing),
    ("redo_post", _after_undoing),
    ("animation_playback_pre", _before_playing),
)


def attach() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)


def detach() -> None:
    preview.stop()
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
