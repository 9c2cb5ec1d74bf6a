"""Supports and loads, with their overlays, load cases and combinations."""

import bpy
from bpy.types import Context, Mesh, PropertyGroup, UILayout

from solver_core.host import is_usual

from ...scene import combinations
from .. import lists
from .base import Panel, buttons


class PANTAFORM_PT_overlays(bpy.types.Panel):
    bl_label = "Overlays"
    bl_space_type = "VIEW_3D"
    bl_region_type = "HEADER"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.column().prop(context.window_manager.pantaform, "overlays")


class PANTAFORM_PT_supports(Panel):
    bl_label = "Supports and Loads"

    def draw_header_preset(self, context: Context) -> None:
        layout = self.layout
        layout.popover("PANTAFORM_PT_overlays", text="", icon="OVERLAY")

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        if context.mode == "EDIT_MESH":
            column = layout.column(align=True)
            has_beams = any(item.kind == "beam" for item in settings.member_types)
            buttons(column, "pin", *["clamp"] * has_beams, "slide", "tie", "free")
            buttons(column, "load", "unload")
            buttons(column, "load_edges", "load_faces")
        elif not settings.marks:
            layout.operator("object.mode_set", text="Select Vertices (Tab)", icon="EDITMODE_HLT").mode = "EDIT"
        lists.draw_marks(layout, settings, stages=False)


class PANTAFORM_PT_cases(Panel):
    bl_label = "Load Cases"
    bl_parent_id = "PANTAFORM_PT_supports"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return bool(settings.cases or settings.combinations)

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        column = layout.column(align=True)
        for case in settings.cases:
            column.prop(case, "factor", text=f"{case.name} ×")
        _draw_combinations(layout, context.object.data)


def _draw_combinations(layout: UILayout, mesh: Mesh) -> None:
    """The usual ones share a row."""
    names = list(combinations.read(mesh))
    rows = {name: name for name in names if not is_usual(name)}
    if usual := len(names) - len(rows):
        rows[""] = f"{usual} of EN 1990"
    column = layout.column(align=True)
    for name, text in rows.items():
        row = column.row(align=True)
        row.label(text=text)
        row.operator("pantaform.remove_combination", text="", icon="X").name = name
    column.operator("pantaform.add_combination", icon="ADD")
