"""A stand-in is a structure that is solved in the place of others, and is made anew when they change.

One kind holds what its sources show on screen, and the other the form that was found for its source.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import bpy
import numpy as np

from solver_core import Note
from solver_core.host import note

from ...present import display
from .. import attributes, bake, edits, preview, records, structure
from ..edits import changes, snapshot
from . import carrying

_NUMBERS = ("INT", "FLOAT")
_LOOK = "pantaform_stands_back"  # on a source: how it was displayed before


@dataclass
class Link:
    """What a stand-in remembers of how it was made."""

    signature: str  # changes with anything in the sources that it depends on
    form: str = ""  # the analysis that found it, if it is a found form
    frame: int = 1
    joins_crossings: bool = False
    token: str = ""  # of its snapshot, which a duplicate does not share
    shape: str = ""
    glance: str = ""  # of the sources, when they were last taken in
    as_made: dict[str, list[str]] = field(default_factory=dict)


def link_of(obj: bpy.types.Object) -> Link | None:
    """None for an ordinary object, and for a stand-in whose sources are all gone."""
    if obj.type != "MESH" or not obj.data.pantaform.stand_in or not _alive(obj):
        return None
    link = Link(**json.loads(obj.data.pantaform.stand_in))
    return link if link.token == snapshot.token_of(obj.data) else None


def sources_of(obj: bpy.types.Object) -> list[bpy.types.Object]:
    """The objects that this one stands in for."""
    return _alive(obj) if link_of(obj) else []


def _alive(obj: bpy.types.Object) -> list[bpy.types.Object]:
    return [item.object for item in obj.data.pantaform.sources if item.object and item.object.users_collection]


def stand_in_for(source: bpy.types.Object, scene: bpy.types.Scene, is_form: bool) -> bpy.types.Object | None:
    if _LOOK not in source and not source.library:
        return None
    found = (obj for obj in scene.objects if source in sources_of(obj) and bool(link_of(obj).form) == is_form)
    return next(found, None)


def install(
    context: bpy.types.Context,
    old: bpy.types.Object | None,
    mesh: bpy.types.Mesh,
    sources: Sequence[bpy.types.Object],
    link: Link,
    name: str,
) -> bpy.types.Object:
    """Make a stand-in of a mesh, or put the mesh in an old one with all that the user set there.

    It still has to be given its place, and then be `seal`ed.
    """
    link.as_made = carrying.baseline(mesh)
    link.shape = _shape_of(mesh)
    mesh.pantaform.stand_in = json.dumps(asdict(link))
    for source in sources:
        mesh.pantaform.sources.add().object = source
    obj = old
    if old is not None:
        edits.follow(old, context.scene)
        earlier = link_of(old)
        carrying.copy_settings(old.data.pantaform, mesh.pantaform)
        changes.add(mesh, carrying.carry_changes(old.data, earlier.as_made, mesh))
        if _shape_of(old.data) != earlier.shape or old.data.users > 1:
            name = old.name
            changes.add(mesh, [_set_aside(old)])
            obj = None
        else:
            _replace_mesh(old, mesh, context.scene)
    if obj is None:
        obj = bpy.data.objects.new(name, mesh)
        obj.show_wire = obj.show_all_edges = True
        editable = [collection for collection in sources[0].users_collection if not collection.library]
        (editable[0] if editable else context.scene.collection).objects.link(obj)
    mesh.use_fake_user = False
    mesh.name = obj.name
    return obj


def seal(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    """Take the first snapshot of a new mesh that is in its place."""
    context.view_layer.update()
    edits.follow(obj, context.scene)
    _amend(obj, token=snapshot.token_of(obj.data))


def _amend(obj: bpy.types.Object, **values: str) -> None:
    obj.data.pantaform.stand_in = json.dumps(json.loads(obj.data.pantaform.stand_in) | values)


def seems_behind(obj: bpy.types.Object, scene: bpy.types.Scene) -> bool:
    """Whether a source's mesh, model or modifiers have changed. It evaluates nothing, so a panel may ask."""
    link = link_of(obj)
    if link is None or any(source.mode == "EDIT" for source in _alive(obj)):
        return False
    return link.glance != _glance(obj, scene) or any(seems_behind(source, scene) for source in _alive(obj))


def _glance(obj: bpy.types.Object, scene: bpy.types.Scene) -> str:
    values: list[object] = []
    for source in _alive(obj):
        values.append(records.fingerprint(source, scene) if source.type == "MESH" else "")
        for modifier in source.modifiers:
            fields = [item for item in modifier.bl_rna.properties if item.type in _NUMBERS and not item.is_readonly]
            values += [np.ravel(getattr(modifier, item.identifier)).tolist() for item in fields]
            values.append(modifier.show_viewport)
    return attributes.checksum(values)


def _shape_of(mesh: bpy.types.Mesh) -> str:
    return attributes.checksum(len(mesh.polygons), [structure.drawn_coordinates(mesh), structure.edges_of(mesh)])


def _set_aside(old: bpy.types.Object) -> Note:
    """The user has remodelled it, and that cannot be carried over."""
    old.name = f"{old.name} Earlier"
    old.data.pantaform.stand_in = ""
    old.data.pantaform.sources.clear()
    _put_away(old, True)
    text = (
        "The original has changed, so this copy was made anew, without the vertices and edges that were added or moved "
        f"on it. Add them again, or set it up again. The copy that had them is kept, hidden, as '{old.name}'."
    )
    return note("carried", text)


def _replace_mesh(obj: bpy.types.Object, mesh: bpy.types.Mesh, scene: bpy.types.Scene) -> None:
    old = obj.data
    bake.clear(obj, scene)
    obj.data = mesh
    bpy.data.meshes.remove(old)


def bring_forward(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    """Show a stand-in as the active object. A mesh that it was made from stays as a wire, to be edited."""
    is_form = bool(link_of(obj).form)
    _amend(obj, glance=_glance(obj, context.scene))
    if any(preview.is_on(source) for source in sources_of(obj)):
        preview.stop()
    if further := stand_in_for(obj, context.scene, is_form=True):
        _put_away(further, True)
    restore(obj)
    _put_away(obj, False)
    structure.activate(context, obj)
    for source in sources_of(obj):
        _stand_back(source, hidden=is_form or source.type != "MESH")


def show_sources(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    """Hide a stand-in, and show and select its sources as they were."""
    sources = [source for source in sources_of(obj) if source.name in context.view_layer.objects]
    for source in sources:
        restore(source)
        if link_of(source):
            _put_away(source, False)
    if sources:
        structure.activate(context, sources[0])
        _put_away(obj, True)
    for source in sources:
        source.select_set(True)


def _stand_back(source: bpy.types.Object, hidden: bool) -> None:
    if not source.library and not source.get(_LOOK):
        source[_LOOK] = [source.display_type, str(source.hide_render)]
        source.hide_render = True
        if source.display_type != "BOUNDS":
            source.display_type = "WIRE"
    if hidden or display.display_of(source):
        _hide(source, True)


def restore(source: bpy.types.Object) -> None:
    """Display a source as it was before it stood back."""
    _hide(source, False)
    if look := source.get(_LOOK):
        if source.display_type == "WIRE":
            source.display_type = look[0]
        source.hide_render = look[1] == "True"
        source[_LOOK] = ""


def restore_abandoned(scene: bpy.types.Scene) -> None:
    """Bring back the sources whose stand-in the user has deleted."""
    waiting = [obj for obj in scene.objects if obj.get(_LOOK) and not obj.library]
    in_use = {source for obj in scene.objects for source in sources_of(obj)} if waiting else set()
    for source in waiting:
        if source not in in_use:
            restore(source)


def _put_away(stand_in: bpy.types.Object, hidden: bool) -> None:
    _hide(stand_in, hidden)
    if display.display_of(stand_in) is None:
        stand_in.hide_render = hidden


def _hide(obj: bpy.types.Object, hidden: bool) -> None:
    """In the viewport, and its drawn members in renders too."""
    parts = display.parts_of(obj)
    for part in parts:
        part.hide_render = hidden
    for item in (obj, *parts):
        if item.name in bpy.context.view_layer.objects:
            item.hide_set(hidden)
