"""Drivers, the way to fold, and rigid bodies."""

from collections.abc import Sequence

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty

from solver_core import InputError
from solver_core.host import unit

from ..scene import entries, marks, structure
from ..scene.attributes import gather
from ..scene.marks import Record
from .base import DialogOperator, EditOperator, chosen, direction_property


def _during_property() -> object:
    return FloatVectorProperty(
        name="From, To",
        description="When it acts: 0 to 1 and then 1 to 2 follow one another",
        size=2,
        default=(0, 1),
        min=0,
    )


def _drive(mesh: bpy.types.Mesh, record: Record, during: Sequence[float], name: str = "") -> None:
    """A driver replaces those on the same elements that act at the same time and in the same way."""
    field = next(iter(record))
    during = list(during)

    def same(other: Record) -> bool:
        return other.get("during", [0, 1]) == during and np.array_equal(
            other.get("direction", 0), record.get("direction", 0)
        )

    marks.release(mesh, field, record[field], "drivers", where=same)
    entries.add(mesh, "drivers", {**record, "during": during}, name)
    if mesh.pantaform.analysis != "ERECT":
        mesh.pantaform.analysis = "DEPLOY"


class PANTAFORM_OT_drive_nodes(DialogOperator):
    """Push the selected vertices along a direction. Across it they stay free"""

    bl_idname = "pantaform.drive_nodes"
    bl_label = "Push"

    direction: direction_property((0, 0, 1))
    travel: FloatProperty(name="Travel", unit="LENGTH", default=1)
    during: _during_property()

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        direction = self.local(context, self.direction, unit=True)
        travel = self.metres(context, self.travel)
        _drive(mesh, {"nodes": chosen(mesh, "POINT"), "direction": direction, "travel": travel}, self.during)


class PANTAFORM_OT_drive_edges(DialogOperator):
    """Make the selected members jacks or winches"""

    bl_idname = "pantaform.drive_edges"
    bl_label = "Jack"

    length: FloatProperty(name="Final Length", unit="LENGTH", default=1, min=1e-6)
    during: _during_property()

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        length = self.metres(context, self.length)
        _drive(mesh, {"edges": chosen(mesh, "EDGE"), "length": length}, self.during)


class PANTAFORM_OT_drive_folds(DialogOperator):
    """Fold the selected creases to an angle"""

    bl_idname = "pantaform.drive_folds"
    bl_label = "Fold"

    angle: FloatProperty(
        name="Angle",
        description="0 is flat; a valley is positive",
        subtype="ANGLE",
        default=np.pi / 2,
        min=-np.pi,
        max=np.pi,
    )
    during: _during_property()

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        _drive(mesh, {"edges": chosen(mesh, "EDGE"), "angle": self.angle}, self.during)


class PANTAFORM_OT_follow_object(DialogOperator):
    """Move the selected vertices as an animated object moves, such as an Empty"""

    bl_idname = "pantaform.follow_object"
    bl_label = "Follow"

    leader: StringProperty(name="Object")
    last_frame: IntProperty(name="Until Frame", default=72, min=2, max=10000)

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        layout.prop_search(self, "leader", context.scene, "objects")
        layout.prop(self, "last_frame")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        leader = bpy.data.objects.get(self.leader)
        if leader is None or leader == context.object:
            raise InputError("Choose another object for the vertices to follow.")
        _drive(mesh, {"nodes": chosen(mesh, "POINT"), "frames": [1, self.last_frame]}, (0, 1), f"Follow {leader.name}")
        mesh.pantaform.marks[-1].leader = leader


class PANTAFORM_OT_mark_fold(EditOperator):
    """Say which way the selected creases go from a flat start, seen from the side of the faces' normals"""

    bl_idname = "pantaform.mark_fold"
    bl_label = "Mark Creases"

    fold: EnumProperty(name="Fold", items=[("mountain", "Mountain", ""), ("valley", "Valley", "")])

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        edges = chosen(mesh, "EDGE")
        marks.release(mesh, "edges", edges, "branches")
        entries.add(mesh, "branches", {"edges": edges, "fold": self.fold})


class PANTAFORM_OT_mark_knee(DialogOperator):
    """Say which way the selected vertices go from a straight start"""

    bl_idname = "pantaform.mark_knee"
    bl_label = "Knee"

    direction: direction_property((0, 0, 1))
    radial: BoolProperty(name="From the Centre", description="X then stands for outward from the object's origin")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        nodes = chosen(mesh, "POINT")
        direction = np.array(self.local(context, self.direction, unit=True))
        outward = unit(structure.drawn_coordinates(mesh)[nodes] * [1, 1, 0])
        marks.release(mesh, "nodes", nodes, "branches")
        ways = self.direction[0] * outward + [0, 0, self.direction[2]] if self.radial else direction.tolist()
        entries.add(mesh, "branches", {"nodes": nodes, "direction": ways})


class PANTAFORM_OT_rigid_body(EditOperator):
    """Make the selected edges and faces move as one rigid body"""

    bl_idname = "pantaform.rigid_body"
    bl_label = "Rigid Body"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        faces = np.flatnonzero(gather(mesh.polygons, "select", np.bool_))
        entries.add(mesh, "bodies", {"edges": chosen(mesh, "EDGE"), "faces": faces}, "Rigid body")
