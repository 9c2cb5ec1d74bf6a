"""The child object that a structure's members are drawn in. Only its mesh and one modifier are ours.

The structure points at it, so a copy that the user makes of it is never taken for it.
"""

import secrets

import bpy
import numpy as np
from mathutils import Matrix

from ..scene import keyframes
from ..scene.attributes import Attribute
from ..scene.structure import Placement

TAG = "Pantaform members"  # names our modifier and our track
_ROLE = "pantaform_display"  # on the child: the number that its structure's vertices bear
_NAME = "pantaform_name"
_POINTER = "pantaform_members"
_FOOTINGS = "pantaform_footings"
_PATTERN = {"Seams": "pantaform_seams", "Panels": "pantaform_panels"}
_POINTERS = (_POINTER, _FOOTINGS, *_PATTERN.values())
_SHOWN_AS = "pantaform_shown_as"  # on the structure: how it was displayed before the members took its place
_DRAWN = Attribute(".pantaform_drawn", "POINT", "INT")


def is_display(obj: bpy.types.Object) -> bool:
    return _ROLE in obj


def display_of(obj: bpy.types.Object) -> bpy.types.Object | None:
    """The child, if members are drawn in it."""
    child = _child_of(obj)
    return child if child and TAG in child.modifiers and child.data.vertices else None


def parts_of(obj: bpy.types.Object) -> list[bpy.types.Object]:
    """The children that are drawn for a structure: its members, its footings and its cutting pattern."""
    return [child for pointer in _POINTERS if (child := _child_of(obj, pointer))]


def fill_footings(obj: bpy.types.Object, mesh: bpy.types.Mesh, group: bpy.types.NodeTree) -> bpy.types.Object:
    """A second child, so that the members can be exported or hidden alone. Call `fill` first."""
    return _filled(obj, _FOOTINGS, "Footings", mesh, group, _child_of(obj).get(_ROLE))


def empty_footings(obj: bpy.types.Object) -> None:
    _empty(obj, _FOOTINGS)


def fill_pattern(obj: bpy.types.Object, name: str, mesh: bpy.types.Mesh, group: bpy.types.NodeTree) -> bpy.types.Object:
    """The child named "Seams" or "Panels". Call it after `fill`."""
    members = _child_of(obj)
    return _filled(obj, _PATTERN[name], name, mesh, group, members.get(_ROLE) if members else 0)


def panels_of(obj: bpy.types.Object) -> bpy.types.Object | None:
    return _child_of(obj, _PATTERN["Panels"])


def empty_pattern(obj: bpy.types.Object) -> None:
    for pointer in _PATTERN.values():
        _empty(obj, pointer)


def fill(obj: bpy.types.Object, mesh: bpy.types.Mesh, group: bpy.types.NodeTree) -> bpy.types.Object:
    """Draw this mesh through these geometry nodes in the structure's place, and return the child."""
    _remove_joined_in(obj, _child_of(obj))
    number = 1 + secrets.randbelow(2**31 - 1)
    child = _filled(obj, _POINTER, "Members", mesh, group, number)
    if not obj.data.library:
        _DRAWN.write(obj.data, number)
    if _SHOWN_AS not in obj:
        obj[_SHOWN_AS] = [obj.display_type, str(obj.hide_render)]
        obj.display_type = "BOUNDS"
        obj.hide_render = True
    return child


def empty(obj: bpy.types.Object) -> None:
    """Show the structure itself again. The child stays, without a shape, if the user has added to it."""
    _remove_joined_in(obj, _child_of(obj))
    if not obj.data.library:
        _DRAWN.remove(obj.data)
    _empty(obj, _POINTER)
    _empty(obj, _FOOTINGS)
    if _SHOWN_AS in obj:
        display_type, hide_render = obj[_SHOWN_AS]
        if obj.display_type == "BOUNDS":
            obj.display_type = display_type
        obj.hide_render &= hide_render == "True"
        del obj[_SHOWN_AS]


def recognise(obj: bpy.types.Object, should_be_drawn: bool) -> None:
    """Version 0.1 kept no pointer, and noted on the child how the structure had been displayed."""
    if _SHOWN_AS in obj or obj.library:
        return
    children = _old_children(obj)
    if children:
        obj[_POINTER] = children[0]
        obj[_SHOWN_AS] = list(children[0][_ROLE])
    elif should_be_drawn and obj.display_type == "BOUNDS" and obj.hide_render:
        obj[_SHOWN_AS] = ["TEXTURED", "False"]
    for child in children:
        child[_ROLE] = 0


def keep_world_axes(child: bpy.types.Object, placement: Placement) -> None:
    """A child's mesh is in metres along world axes, so that its parent's scale does not distort sections."""
    child.matrix_parent_inverse = Matrix(np.linalg.inv(placement.linear).tolist()).to_4x4()


def own_materials(obj: bpy.types.Object) -> list[bpy.types.Material | None]:
    child = _child_of(obj)
    return [slot.material for slot in child.material_slots] if child else []


def _filled(
    obj: bpy.types.Object, pointer: str, name: str, mesh: bpy.types.Mesh, group: bpy.types.NodeTree, number: int
) -> bpy.types.Object:
    child = _child_of(obj, pointer)
    if child is None:
        _forget_child(obj, pointer)
        child = bpy.data.objects.new(f"{obj.name} {name}", mesh)
        child.parent = obj
        for collection in obj.users_collection:
            collection.objects.link(child)
        obj[pointer] = child
    _replace(child, mesh, group)
    child[_ROLE] = number
    child[_NAME] = child.name
    return child


def _empty(obj: bpy.types.Object, pointer: str) -> None:
    child = _child_of(obj, pointer)
    if child is None:
        _forget_child(obj, pointer)
    else:
        _discard(child)


def _child_of(obj: bpy.types.Object, pointer: str = _POINTER) -> bpy.types.Object | None:
    child = obj.get(pointer)
    if child is None and pointer == _POINTER and _SHOWN_AS not in obj:
        child = next(iter(_old_children(obj)), None)
    return child if child is not None and child.parent == obj and child.users_collection else None


def _old_children(obj: bpy.types.Object) -> list[bpy.types.Object]:
    """Those of version 0.1, the likeliest first: a copy's mesh has a number after its name."""
    children = [child for child in obj.children if isinstance(child.get(_ROLE), list)]
    return sorted(children, key=lambda child: (child.name != f"{obj.name} Members", child.data.name))


def _forget_child(obj: bpy.types.Object, pointer: str) -> None:
    """Our pointer is all that keeps a child that the user has deleted."""
    child = obj.get(pointer)
    if pointer in obj:
        del obj[pointer]
    if child is not None and not child.users:
        _delete(child)


def _remove_joined_in(obj: bpy.types.Object, own: bpy.types.Object | None) -> None:
    """Join deletes a structure and leaves its child. The vertices that were joined still bear the child's number."""
    numbers = set(np.unique(_DRAWN.read(obj.data)).tolist())
    if len(numbers) > 1:
        numbers -= {0, own.get(_ROLE) if own else 0}
        for orphan in [other for other in bpy.data.objects if _is_orphan(other, numbers)]:
            _discard(orphan)


def _is_orphan(other: bpy.types.Object, numbers: set[int]) -> bool:
    """A copy has the number too, under another name."""
    number = other.get(_ROLE)
    has_structure = other.parent is not None and other.parent.users_collection
    return isinstance(number, int) and number in numbers and not has_structure and other.name == other.get(_NAME)


def _discard(child: bpy.types.Object) -> None:
    if _has_additions(child):
        _replace(child, bpy.data.meshes.new(child.name), None)
    else:
        _delete(child)


def _has_additions(child: bpy.types.Object) -> bool:
    if any(modifier.name != TAG for modifier in child.modifiers):
        return True
    if child.material_slots or child.constraints or child.animation_data:
        return True
    users = bpy.data.user_map(subset=[child], value_types={"OBJECT", "NODETREE", "CAMERA"})[child]
    return any(child not in map(user.get, _POINTERS) for user in users)


def _replace(child: bpy.types.Object, mesh: bpy.types.Mesh, group: bpy.types.NodeTree | None) -> None:
    old_mesh = child.data
    if TAG not in child.modifiers:
        child.modifiers.new(TAG, "NODES")
        child.modifiers.move(len(child.modifiers) - 1, 0)
    old_group = child.modifiers[TAG].node_group
    child.modifiers[TAG].node_group = group
    if old_mesh != mesh:
        for material in old_mesh.materials:
            mesh.materials.append(material)
        child.data = mesh
    _remove_unused(old_mesh, old_group)
    mesh.name = child.name
    if group:
        group.name = child.name


def _delete(child: bpy.types.Object) -> None:
    mesh = child.data
    group = child.modifiers[TAG].node_group if TAG in child.modifiers else None
    structure = child.parent
    for pointer in _POINTERS:
        if structure is not None and structure.get(pointer) == child:
            del structure[pointer]
    bpy.data.objects.remove(child)
    _remove_unused(mesh, group)


def _remove_unused(mesh: bpy.types.Mesh, group: bpy.types.NodeTree | None) -> None:
    if not mesh.users:
        keyframes.remove_tracks(mesh, TAG)
    bpy.data.batch_remove([part for part in (mesh, group) if part is not None and not part.users])
