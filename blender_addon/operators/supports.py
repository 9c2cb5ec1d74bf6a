"""Pin, Slide, Tie and Free."""

from typing import Any

import numpy as np
from bpy.props import EnumProperty, FloatVectorProperty

from solver_core import InputError

from ..scene import constraints
from ..scene.attributes import FIXED
from ..scene.structure import selected
from .base import DialogOperator, EditOperator

_HELD = {"XY": (0, 0, 1), "XZ": (0, 1, 0), "YZ": (1, 0, 0), "X": (0, 1, 1), "Y": (1, 0, 1), "Z": (1, 1, 0)}


def _hold(mesh: Any, axes: tuple[int, int, int]) -> Any:
    """Replace whatever holds the selected vertices."""
    nodes = selected(mesh, "POINT")
    constraints.release(mesh, nodes)
    FIXED.write(mesh, axes, nodes)
    return nodes


def _unit(direction: Any) -> Any:
    if not np.any(direction):
        raise InputError("The direction is zero. Give it a length.")
    return np.array(direction) / np.linalg.norm(direction)


class PANTAFORM_OT_pin(EditOperator):
    """Hold the selected vertices in place. Members turn freely about them"""

    bl_idname = "pantaform.pin"
    bl_label = "Pin"

    def edit(self, context: Any, mesh: Any) -> None:
        _hold(mesh, (1, 1, 1))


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
    direction: FloatVectorProperty(name="Direction", description="In world axes", subtype="XYZ", default=(1, 0, 1))

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.prop(self, "along")
        if self.along not in _HELD:
            layout.prop(self, "direction")

    def edit(self, context: Any, mesh: Any) -> None:
        if self.along in _HELD:
            _hold(mesh, _HELD[self.along])
            return
        direction = _unit(self.direction)
        nodes = _hold(mesh, (0, 0, 0))
        for held in [direction] if self.along == "PLANE" else np.linalg.svd(direction[None])[2][1:]:
            constraints.add(mesh, "each", nodes, held)


class PANTAFORM_OT_tie(DialogOperator):
    """Make the selected vertices move equally far along a direction"""

    bl_idname = "pantaform.tie"
    bl_label = "Tie"

    direction: FloatVectorProperty(name="Direction", description="In world axes", subtype="XYZ", default=(0, 0, 1))

    def edit(self, context: Any, mesh: Any) -> None:
        nodes = selected(mesh, "POINT")
        if nodes.sum() < 2:
            raise InputError("A tie joins two or more vertices. Select another.")
        constraints.add(mesh, "tie", nodes, _unit(self.direction))


class PANTAFORM_OT_free(EditOperator):
    """Take supports and ties off the selected vertices"""

    bl_idname = "pantaform.free"
    bl_label = "Free"

    def edit(self, context: Any, mesh: Any) -> None:
        _hold(mesh, (0, 0, 0))


CLASSES = (PANTAFORM_OT_pin, PANTAFORM_OT_slide, PANTAFORM_OT_tie, PANTAFORM_OT_free)
