"""Supports, guides and hinges."""

import bpy
import numpy as np
from bpy.props import BoolVectorProperty, EnumProperty, FloatVectorProperty

from solver_core import InputError
from solver_core.host import AXES, Indices

from ..properties.member_type import JOINT_ITEMS
from ..scene import entries, marks, structure
from .base import DialogOperator, EditOperator, chosen, direction_property

_HELD = {"XY": "z", "XZ": "y", "YZ": "x", "X": "yz", "Y": "xz", "Z": "xy"}


def _freed(mesh: bpy.types.Mesh) -> Indices:
    """The selected vertices, with whatever held them taken off."""
    nodes = chosen(mesh, "POINT")
    marks.release(mesh, "nodes", nodes, "supports", "elastic_supports", "constraints")
    return nodes


class PANTAFORM_OT_pin(EditOperator):
    """Hold the selected vertices in place. Members turn freely about them"""

    bl_idname = "pantaform.pin"
    bl_label = "Pin"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        entries.add(mesh, "supports", {"nodes": _freed(mesh), "fix": AXES[:3]})


class PANTAFORM_OT_clamp(EditOperator):
    """Hold the selected vertices in place, and keep beams from turning there"""

    bl_idname = "pantaform.clamp"
    bl_label = "Clamp"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        entries.add(mesh, "supports", {"nodes": _freed(mesh), "fix": AXES})


class PANTAFORM_OT_slide(DialogOperator):
    """Let the selected vertices slide on a plane or along a line"""

    bl_idname = "pantaform.slide"
    bl_label = "Slide"

    along: EnumProperty(
        name="Slide",
        items=[
            ("XY", "On the Level", "Held along Z"),
            ("XZ", "On the XZ Plane", "Held along Y"),
            ("YZ", "On the YZ Plane", "Held along X"),
            ("X", "Along X", "Held along Y and Z"),
            ("Y", "Along Y", "Held along X and Z"),
            ("Z", "Up and Down", "Held along X and Y"),
            ("LINE", "Along a Direction", "Held across the direction"),
            ("PLANE", "On a Slope", "Held along the direction, which is the slope's normal"),
        ],
    )
    direction: direction_property((1, 0, 1))
    clamped: BoolVectorProperty(name="No Turning About", description="For beams", subtype="XYZ")

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        layout.prop(self, "along")
        if self.along not in _HELD:
            layout.prop(self, "direction")
        layout.row().prop(self, "clamped", toggle=True)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        direction = np.array(self.local(context, self.direction, unit=True)) if self.along not in _HELD else None
        nodes = _freed(mesh)
        turns = [axis for axis, held in zip(AXES[3:], self.clamped, strict=True) if held]
        if fix := [*_HELD.get(self.along, ""), *turns]:
            entries.add(mesh, "supports", {"nodes": nodes, "fix": fix})
        if direction is not None:
            for held in [direction] if self.along == "PLANE" else np.linalg.svd(direction[None])[2][1:]:
                entries.add(mesh, "constraints", {"nodes": nodes, "form": "each", "direction": held.tolist()})


class PANTAFORM_OT_spring(DialogOperator):
    """Stand the selected vertices on springs"""

    bl_idname = "pantaform.spring"
    bl_label = "Spring"

    stiffness: FloatVectorProperty(
        name="Stiffness (kN/m)", description="Along the world axes", subtype="XYZ", min=0, default=(1e3, 1e3, 1e3)
    )

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        entries.add(mesh, "elastic_supports", {"nodes": _freed(mesh), "stiffness": structure.newtons(self.stiffness)})


class PANTAFORM_OT_move_support(DialogOperator):
    """Pin the selected vertices, and move them as the load comes on"""

    bl_idname = "pantaform.move_support"
    bl_label = "Move"

    by: FloatVectorProperty(name="By", description="In world axes", subtype="TRANSLATION")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        displacement = self.local(context, self.metres(context, self.by))
        entries.add(mesh, "supports", {"nodes": _freed(mesh), "displacement": displacement}, "Moved pin")


class PANTAFORM_OT_tie(DialogOperator):
    """Make the selected vertices move equally far along a direction"""

    bl_idname = "pantaform.tie"
    bl_label = "Tie"

    direction: direction_property((0, 0, 1))

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        nodes = chosen(mesh, "POINT")
        if len(nodes) < 2:
            raise InputError("A tie joins two or more vertices. Select another.")
        direction = self.local(context, self.direction, unit=True)
        entries.add(mesh, "constraints", {"nodes": nodes, "form": "tie", "direction": direction}, "Tie")


class PANTAFORM_OT_hinge(DialogOperator):
    """Give the beams at the selected vertices a joint there, in place of their type's"""

    bl_idname = "pantaform.hinge"
    bl_label = "Hinge"

    joint: EnumProperty(name="Joint", items=JOINT_ITEMS, default="hinged")

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        nodes = chosen(mesh, "POINT")
        marks.release(mesh, "nodes", nodes, "hinges")
        entries.add(mesh, "hinges", {"nodes": nodes, "joint": self.joint})


class PANTAFORM_OT_free(EditOperator):
    """Take supports, springs and ties off the selected vertices"""

    bl_idname = "pantaform.free"
    bl_label = "Free"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        _freed(mesh)
