"""What Fit aims for, and the probes that Deform reports on."""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.props import BoolProperty, BoolVectorProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from mathutils.bvhtree import BVHTree

from solver_core import InputError, Model
from solver_core.host import Indices

from ..scene import entries, marks, member_types, structure
from ..scene.attributes import gather
from ..scene.to_model import read_model
from .base import DialogOperator, EditOperator, chosen, place_property


def _tension_property() -> object:
    return FloatProperty(name="Tension (kN)", default=10, min=1e-6)


def _axes(flags: Sequence[bool]) -> list[str]:
    if not any(flags):
        raise InputError("No axis is ticked. Tick at least one.")
    return [axis for axis, on in zip("xyz", flags, strict=True) if on]


def _restart(context: bpy.types.Context, mesh: bpy.types.Mesh) -> tuple[Model, Indices, Indices]:
    """Take all targets off; return the model, its free nodes, and its selected cables or else the inner ones."""
    model = read_model(context.object, context.scene)
    own = member_types.member_edges(mesh)
    cables = model.is_kind("cable") & ~model.between_pins
    picked = gather(mesh.edges, "select", np.bool_)[own] & cables
    if not cables.any():
        raise InputError("Fitting cuts cables, and this structure has none. Make some members cables.")
    if not picked.any():
        faces = structure.faces_at_edges(mesh)[own]
        picked = cables & (faces != 1) if (cables & (faces != 1)).any() else cables
    for mark in [mark.uid for mark in mesh.pantaform.marks if mark.key.endswith("_targets")]:
        marks.remove(mesh, mark)
    mesh.pantaform.analysis = "FIT"
    return model, np.flatnonzero(~model.fixed.all(axis=1)), own[picked]


class PANTAFORM_OT_keep_plan(DialogOperator):
    """Aim to keep this plan, at one horizontal tension in the selected cables (or else in all but the edge cables)"""

    bl_idname = "pantaform.keep_plan"
    bl_label = "Keep This Plan"

    tension: _tension_property()

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        _, nodes, edges = _restart(context, mesh)
        marks.add(mesh, "node_targets", "Keep the plan", {"nodes": nodes, "axes": ["x", "y"]})
        entries.add(mesh, "edge_targets", {"edges": edges, "horizontal": structure.newtons(self.tension)})


class PANTAFORM_OT_approach_surface(DialogOperator):
    """Aim to come as close as may be to another object's surface, at about this tension"""

    bl_idname = "pantaform.approach_surface"
    bl_label = "Come Close to a Surface"

    surface: StringProperty(name="Surface", description="The object's name")
    tension: _tension_property()

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        layout.prop_search(self, "surface", context.scene, "objects")
        layout.prop(self, "tension")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        other = bpy.data.objects.get(self.surface)
        if other is None or other.type not in ("MESH", "SURFACE") or other == context.object:
            raise InputError("Choose another object, a mesh or a surface, to come close to.")
        evaluated = other.evaluated_get(context.evaluated_depsgraph_get())
        shape = evaluated.to_mesh()
        shift = structure.Placement.of(context.object, context.scene).shift
        points = (
            structure.Placement.of(other, context.scene).to_world(gather(shape.vertices, "co", np.float32, 3)) - shift
        )
        faces = [face.tolist() for face in structure.faces_of(shape)]
        evaluated.to_mesh_clear()
        if not faces:
            raise InputError(f"'{other.name}' has no faces. Choose a surface.")
        model, nodes, edges = _restart(context, mesh)
        tree = BVHTree.FromPolygons(points.tolist(), faces)
        nearest = np.array([tree.find_nearest(point)[:2] for point in (model.nodes[nodes] - shift).tolist()])
        normals = nearest[:, 1] @ structure.Placement.of(context.object, context.scene).turn
        marks.add(
            mesh, "node_targets", f"On {other.name}", {"nodes": nodes, "position": nearest[:, 0], "direction": normals}
        )
        marks.add(mesh, "node_targets", "Do not drift", {"nodes": nodes, "position": nearest[:, 0], "weight": 0.1})
        marks.add(
            mesh,
            "edge_targets",
            f"About {self.tension:.4g} kN",
            {"edges": edges, "tension": 1e3 * self.tension, "weight": 0.01},
        )


class PANTAFORM_OT_target_nodes(DialogOperator):
    """Aim for a position of the selected vertices, or for what their supports carry"""

    bl_idname = "pantaform.target_nodes"
    bl_label = "Aim Vertices"

    reaction: BoolProperty(name="Aim for a Reaction", description="In place of a position")
    offset: FloatVectorProperty(name="From Where Drawn", subtype="TRANSLATION")
    force: FloatVectorProperty(name="Reaction (kN)", subtype="XYZ")
    axes: BoolVectorProperty(name="Along", subtype="XYZ", default=(True, True, True))

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        nodes = chosen(mesh, "POINT")
        placement = structure.Placement.of(context.object, context.scene)
        position = structure.drawn_coordinates(mesh)[nodes] @ placement.linear.T + self.metres(context, self.offset)
        record = {"nodes": nodes, "axes": _axes(self.axes)}
        if self.reaction:
            record["reaction"] = structure.newtons(self.force)
        elif any(self.offset):
            record["position"] = position
        marks.add(mesh, "node_targets", "Reaction" if self.reaction else "Position", record)


class PANTAFORM_OT_target_edges(DialogOperator):
    """Aim for a tension in the selected cables, or for the height of a point along them"""

    bl_idname = "pantaform.target_edges"
    bl_label = "Aim Cables"

    aim: EnumProperty(
        name="Aim For",
        items=[
            ("tension", "Tension", ""),
            ("horizontal", "Horizontal Tension", ""),
            ("position", "Height of a Point", ""),
        ],
    )
    tension: _tension_property()
    height: FloatProperty(name="Height", description="In the world", unit="LENGTH")
    at: place_property()

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        edges = chosen(mesh, "EDGE")
        is_height = self.aim == "position"
        marks.release(mesh, "edges", edges, "edge_targets", where=lambda record: ("position" in record) == is_height)
        if is_height:
            height = self.metres(context, self.height) - structure.Placement.of(context.object, context.scene).shift[2]
            record = {"edges": edges, "position": [0, 0, height], "axes": ["z"], "at": self.at}
            entries.add(mesh, "edge_targets", record, "Height")
        else:
            entries.add(mesh, "edge_targets", {"edges": edges, self.aim: structure.newtons(self.tension)})


class PANTAFORM_OT_adjust_anchors(DialogOperator):
    """Pin the selected vertices, and let Fit move them"""

    bl_idname = "pantaform.adjust_anchors"
    bl_label = "Movable Anchors"

    axes: BoolVectorProperty(name="Along", subtype="XYZ", default=(False, False, True))

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        nodes = chosen(mesh, "POINT")
        axes = _axes(self.axes)
        marks.release(mesh, "nodes", nodes, "supports")
        marks.add(mesh, "supports", "Movable pin", {"nodes": nodes, "adjust": axes})


class PANTAFORM_OT_probe(EditOperator):
    """Plot the deflection of the selected vertices, and report the flexibility between them"""

    bl_idname = "pantaform.probe"
    bl_label = "Probe"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        nodes = chosen(mesh, "POINT")
        marks.release(mesh, "nodes", slice(None), "probes")
        marks.add(mesh, "probes", "Probe", {"nodes": nodes})
