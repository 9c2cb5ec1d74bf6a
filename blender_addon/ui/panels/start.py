"""The ways to a structure: add one, make one from a drawing, or set a mesh up as one."""

from itertools import chain

import bpy
from bpy.types import Context, PropertyGroup, UILayout

from solver_core.host import KINDS

from ...present import display
from ..messages import paragraph
from .base import Panel, buttons, choices, is_bare

_SET_UPS = (
    ("set_up_cable_net", "set_up_gridshell"),
    ("set_up_scissors", "set_up_folded_plates"),
    ("set_up_membrane", "set_up_pantadome"),
)


class PANTAFORM_PT_start(Panel):
    bl_label = "Pantaform"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return not Panel.poll(context)

    def draw(self, context: Context) -> None:
        layout = self.layout
        if context.object and display.is_display(context.object):
            layout.operator("pantaform.select_structure", icon="RESTRICT_SELECT_OFF")
            return
        paragraph(
            layout, context, "Select a mesh: its vertices are the nodes, and its edges the members. Or start here."
        )
        layout.menu("PANTAFORM_MT_add", text="Add a Structure", icon="ADD")
        layout.operator("pantaform.import_file", icon="IMPORT")
        if context.object and context.object.type == "CURVE":
            layout.operator("pantaform.convert_curves", icon="CURVE_DATA")


class PANTAFORM_PT_make(Panel):
    """For a curve, or a mesh that is not yet a structure. After that, it is in the Add menu."""

    bl_label = "Make It Fold"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return (context.object is not None and context.object.type == "CURVE") or super().poll(context)

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return is_bare(settings)

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        column.scale_y = 1.2
        kinds = [(kind.label, name.upper()) for name, kind in KINDS.items()]
        for row in (kinds[:3],) if context.object.type == "CURVE" else (kinds[:3], kinds[3:]):
            choices(column, "make", "kind", **dict(row))


class PANTAFORM_MT_set_up(bpy.types.Menu):
    """Give this mesh the member types, supports, loads and drivers of a job"""

    bl_label = "Set Up As"

    def draw(self, context: Context) -> None:
        for name in chain(*_SET_UPS):
            self.layout.operator(f"pantaform.{name}")


class PANTAFORM_PT_set_up(Panel):
    """Once the mesh has types and supports, its buttons move to a menu, to leave room for the results."""

    bl_label = "Set Up As"

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return is_bare(settings)

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        column = layout.column(align=True)
        column.scale_y = 1.2
        for names in _SET_UPS:
            buttons(column, *names)
