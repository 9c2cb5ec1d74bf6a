"""An object as it is on screen, as a plain mesh with its model. The object itself is never changed."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy

from ...present.nodes import Tree, geometry_group
from .. import edits, keyframes, structure
from ..edits import changes, snapshot
from ..edits.descent import Cause
from . import carrying

_DRESS = ("WIREFRAME", "SKIN", "SOLIDIFY", "BEVEL")  # These give a structure thickness, and are no part of it.
_MEANT = ("load_total", "turned")  # A modifier's copies are meant to add load, and its turns to turn.


def modifiers_of(obj: bpy.types.Object) -> tuple[list[str], list[str]]:
    """The names of the visible modifiers that shape a structure, and of those from the first that only dresses it."""
    visible = [modifier for modifier in obj.modifiers if modifier.show_viewport]
    shaping = next((place for place, modifier in enumerate(visible) if modifier.type in _DRESS), len(visible))
    names = [modifier.name for modifier in visible]
    return names[:shaping], names[shaping:]


def shape_keys_of(obj: bpy.types.Object) -> list[str]:
    """The names of the user's own shape keys that show."""
    keys = obj.data.shape_keys
    own = [key for key in keys.key_blocks[1:] if not key.mute and not keyframes.is_ours(key.name)] if keys else []
    if obj.show_only_shape_key:
        return [key.name for key in own if key == obj.active_shape_key]
    return [key.name for key in own if key.value or not keys.use_relative]


@contextmanager
def scratch() -> Iterator[None]:
    """Remove the objects and data that are made meanwhile, but for meshes that are given a fake user."""
    kinds = (bpy.data.objects, bpy.data.meshes, bpy.data.curves, bpy.data.node_groups, bpy.data.actions)
    before = {item.session_uid for kind in kinds for item in kind}
    try:
        yield
    finally:
        made = [item for kind in kinds for item in kind if item.session_uid not in before]
        bpy.data.batch_remove([item for item in made if not (isinstance(item, bpy.types.Mesh) and item.use_fake_user)])


def evaluated(context: bpy.types.Context, source: bpy.types.Object) -> bpy.types.Object:
    """A new object without modifiers or shape keys. Call it within `scratch`."""
    work = source.copy()
    work.data = source.data.copy()
    work.hide_viewport = False
    context.scene.collection.objects.link(work)
    shaping, dress = modifiers_of(source)
    for name in dress:
        work.modifiers[name].show_viewport = False
    if source.type == "CURVE":
        bare(work.data)
        mesh = _mesh_of(context, work)
    else:
        mesh = _through_modifiers(context, work, shaping)
    obj = bpy.data.objects.new(source.name, mesh)
    obj.matrix_world = source.matrix_world
    context.scene.collection.objects.link(obj)
    bpy.data.objects.remove(work)
    mesh.pantaform.version = structure.STORED_VERSION
    edits.follow(obj, context.scene)
    return obj


def bare(curve: bpy.types.Curve) -> None:
    """Leave only a curve's line."""
    curve.bevel_mode = "ROUND"
    curve.bevel_depth = curve.extrude = 0
    curve.dimensions = "3D"


def _through_modifiers(context: bpy.types.Context, work: bpy.types.Object, names: list[str]) -> bpy.types.Mesh:
    """Apply the shape keys and then one modifier at a time, so that the model follows each as it would an edit."""
    work.data.use_fake_user = False
    work.data.pantaform.version = structure.STORED_VERSION
    edits.follow(work, context.scene)
    for key in work.data.shape_keys.key_blocks if work.data.shape_keys else ():
        key.mute |= keyframes.is_ours(key.name)
    for name in names:
        work.modifiers[name].show_viewport = False
    mesh = _mesh_of(context, work)
    _hand_on(work, mesh, context.scene)
    for name in names:
        shown = [work.modifiers[name]]
        if shown[0].type == "NODES":
            shown.append(work.modifiers.new("Realize", "NODES"))
            shown[-1].node_group = _realizing_nodes()
        for modifier in shown:
            modifier.show_viewport = True
        mesh = _mesh_of(context, work)
        for modifier in shown:
            work.modifiers.remove(modifier)
        _hand_on(work, mesh, context.scene)
    return mesh


def _hand_on(work: bpy.types.Object, mesh: bpy.types.Mesh, scene: bpy.types.Scene) -> None:
    """Put an evaluated mesh in the place of the one that it was made from, with that one's model."""
    old = work.data
    carrying.copy_lists(old, mesh)
    earlier = changes.pending(old)
    if snapshot.tokens_in(mesh):
        snapshot.hand_on(old, mesh)
    else:  # Geometry Nodes made it from nothing.
        earlier += carrying.carry_all(old, mesh)
    work.data = mesh
    edits.follow(work, scene, Cause.MODIFIER)
    found = [note for note in changes.pending(mesh) if note.code not in _MEANT]
    changes.forget(mesh)
    changes.add(mesh, earlier)
    changes.add(mesh, found, renumbered=len(mesh.edges) != len(old.edges))


def _mesh_of(context: bpy.types.Context, obj: bpy.types.Object) -> bpy.types.Mesh:
    depsgraph = context.evaluated_depsgraph_get()
    shown = obj.evaluated_get(depsgraph)
    mesh = bpy.data.meshes.new_from_object(shown, preserve_all_data_layers=True, depsgraph=depsgraph)
    mesh.use_fake_user = False
    mesh.property_unset("pantaform")
    return mesh


def _realizing_nodes() -> bpy.types.NodeTree:
    """Nodes that make instances and curves part of the mesh."""
    group = geometry_group("Realize")
    tree = Tree(group)
    real = tree.node("GeometryNodeRealizeInstances", {0: tree.node("NodeGroupInput")})
    parts = tree.node("GeometryNodeSeparateComponents", {0: real}).outputs
    lines = tree.node("GeometryNodeCurveToMesh", {0: parts["Curve"]})
    tree.node("NodeGroupOutput", {0: tree.node("GeometryNodeJoinGeometry", {0: [lines, parts["Mesh"]]})})
    return group
