"""A child that is shown in a structure's place while its form is found live or its drivers are dragged.

There is one at a time. It is never saved, and the structure's mesh is not touched.
"""

from typing import Literal, TypeVar

import bpy

from ..present import display

Kind = TypeVar("Kind")

_PREVIEW = "pantaform_preview"  # on the child
_SHOWN_AS = "pantaform_previewed"  # on the structure, and so on a copy of it: its display type before and meanwhile
_running: list[tuple[int, object]] = []  # The structure is looked up by its uid each time, since undo replaces it.


def start(
    obj: bpy.types.Object, mesh: bpy.types.Mesh, display_type: Literal["WIRE", "BOUNDS"], state: object
) -> bpy.types.Object:
    """Show a mesh, and keep the state of what moves it. The structure stands back as a wire or a box."""
    stop()
    child = bpy.data.objects.new(mesh.name, mesh)
    child[_PREVIEW] = True
    child.parent = obj
    child.hide_select = child.hide_render = True
    obj.users_collection[0].objects.link(child)
    meanwhile = "BOUNDS" if obj.display_type == "BOUNDS" else display_type
    obj[_SHOWN_AS] = [obj.display_type, meanwhile]
    obj.display_type = meanwhile
    display.make_way(obj, True)
    _running.append((obj.session_uid, state))
    return child


def stop() -> None:
    """Remove every trace, also those that undo or a recovered file has brought back."""
    _running.clear()
    for child in [obj for obj in bpy.data.objects if obj.get(_PREVIEW) and not obj.library]:
        groups = [item.node_group for item in child.modifiers if item.type == "NODES" and item.node_group]
        bpy.data.batch_remove([child, child.data, *groups])
    for obj in [obj for obj in bpy.data.objects if _SHOWN_AS in obj and not obj.library]:
        before, meanwhile = obj.pop(_SHOWN_AS)
        if obj.display_type == meanwhile:
            obj.display_type = before
        display.make_way(obj, False)


def state_of(kind: type[Kind]) -> Kind | None:
    """The state that is kept, if it is of this kind."""
    return next((state for _, state in _running if isinstance(state, kind)), None)


def is_on(obj: bpy.types.Object, kind: type = object) -> bool:
    return any(uid == obj.session_uid and isinstance(state, kind) for uid, state in _running)


def child() -> bpy.types.Object | None:
    """Its parent is the structure. None if either has been deleted."""
    found = (obj for obj in bpy.data.objects if _PREVIEW in obj and obj.parent and obj.parent.users_collection)
    return next((obj for obj in found if is_on(obj.parent)), None)
