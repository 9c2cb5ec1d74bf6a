"""What the add-on does when Blender tells it of a change."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from .present import display
from .scene import live, marks, member_types
from .scene.attributes import MEMBER
from .ui import overlay


@persistent
def _changed(scene: Any, *_: Any) -> None:
    overlay.invalidate()
    live.follow(scene)
    obj: Any = bpy.context.view_layer and bpy.context.view_layer.objects.active
    if obj and obj.type == "MESH" and obj.data.pantaform.version:
        display.make_way(obj, live.is_on(obj))


@persistent
def _before_saving(*_: Any) -> None:
    """Saving drops the meshes that were joined into others, and their lists with them."""
    live.stop()
    meshes: Any = bpy.data.meshes
    for mesh in meshes:
        if not mesh.library and not mesh.is_editmode:
            marks.complete(mesh)
            if MEMBER.exists(mesh):
                member_types.complete(mesh)


@persistent
def _after_loading(*_: Any) -> None:
    live.stop()


_HANDLERS = (("depsgraph_update_post", _changed), ("save_pre", _before_saving), ("load_post", _after_loading))


def attach() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)


def detach() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
