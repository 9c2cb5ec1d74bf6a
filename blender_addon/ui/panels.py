"""The sidebar tab, which reads from top to bottom."""

from typing import Any

import bpy

from solver_core.analyses.table import ANALYSES

from ..scene import bake, member_types
from ..scene.session import SESSION
from .messages import draw_messages, paragraph


class _Panel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Pantaform"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.object is not None and context.object.type == "MESH"

    def draw(self, context: Any) -> None:
        self.fill(self.layout, context, context.object.data.pantaform)

    def fill(self, layout: Any, context: Any, settings: Any) -> None:
        raise NotImplementedError


class PANTAFORM_PT_start(_Panel):
    bl_label = "Pantaform"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not _Panel.poll(context)

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        paragraph(layout, context, "Select a mesh. Its vertices are the nodes, and its edges the members.")
        layout.operator("pantaform.import_file", icon="IMPORT")


class PANTAFORM_UL_member_types(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, item: Any, icon: Any, owner: Any, name: Any) -> None:  # type: ignore[override]
        layout.prop(item, "name", text="", emboss=False, icon_value=layout.enum_item_icon(item, "kind", item.kind))


class PANTAFORM_PT_structure(_Panel):
    bl_label = "Structure"

    def fill(self, layout: Any, context: Any, settings: Any) -> None:
        types = settings.member_types
        if not types:
            layout.label(text=f"Every edge is a {member_types.DEFAULT.lower()}")
            layout.operator_menu_enum("pantaform.add_member_type", "preset", icon="ADD")
        else:
            row = layout.row()
            row.template_list(
                "PANTAFORM_UL_member_types", "", settings, "member_types", settings, "member_index", rows=2
            )
            buttons = row.column(align=True)
            buttons.operator_menu_enum("pantaform.add_member_type", "preset", text="", icon="ADD")
            buttons.operator("pantaform.remove_member_type", text="", icon="REMOVE")
            item = types[min(settings.member_index, len(types) - 1)]
            layout.row().prop(item, "kind", expand=True)
            column = layout.column(align=True)
            for field in ("modulus", "area", "weight") if item.kind != "none" else ():
                column.prop(item, field)
        if context.mode == "EDIT_MESH":
            column = layout.column(align=True)
            if types:
                _buttons(column, "assign_member", "select_member")
            column.operator("pantaform.set_length")
            row = column.row(align=True)
            row.operator("pantaform.set_panels")
            row.operator("pantaform.set_panels", text="Ordinary Faces").rigid = False


class PANTAFORM_PT_supports(_Panel):
    bl_label = "Supports and Loads"

    def draw_header_preset(self, context: Any) -> None:
        layout: Any = self.layout
        layout.prop(context.window_manager.pantaform, "show_overlay", text="", icon="OVERLAY", emboss=False)

    def fill(self, layout: Any, context: Any, settings: Any) -> None:
        if context.mode != "EDIT_MESH":
            layout.operator("object.mode_set", text="Select Vertices (Tab)", icon="EDITMODE_HLT").mode = "EDIT"
            return
        column = layout.column(align=True)
        _buttons(column, "pin", "slide", "tie", "free")
        _buttons(column, "load", "load_faces", "unload")


class PANTAFORM_PT_analysis(_Panel):
    bl_label = "Analysis"

    def fill(self, layout: Any, context: Any, settings: Any) -> None:
        analysis = ANALYSES[settings.analysis.lower()]
        layout.prop(settings, "analysis", text="")
        paragraph(layout, context, analysis.question)
        column = layout.column(align=True)
        for option in analysis.options:
            column.prop(settings, option.name)
        if analysis.name != "settle":
            column.prop(settings, "exaggeration")
        elif settings.slack:
            column.prop(settings, "animate_slack")
        row = layout.row()
        row.scale_y = 1.5
        if SESSION.progress:
            row.progress(factor=SESSION.progress.fraction, text=f"{SESSION.progress.text} (Esc cancels)")
        else:
            row.operator("pantaform.solve", icon="PLAY")
            if SESSION.failed:
                draw_messages(layout, context, SESSION.notes_on(context.object.data), "ERROR")


class PANTAFORM_PT_results(_Panel):
    bl_label = "Results"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _Panel.poll(context) and bool(context.object.data.pantaform.clips)

    def fill(self, layout: Any, context: Any, settings: Any) -> None:
        if len(settings.clips) > 1:
            layout.template_list("UI_UL_list", "pantaform_clips", settings, "clips", settings, "clip_index", rows=3)
        row = layout.row(align=True)
        playing = context.screen and context.screen.is_animation_playing
        row.operator("screen.animation_play", text="Pause" if playing else "Play", icon="PAUSE" if playing else "PLAY")
        row.operator("pantaform.clear", text="Clear", icon="TRASH")
        if record := bake.shown(context.object.data):
            draw_messages(layout, context, record.lines, "INFO")


class PANTAFORM_PT_presentation(_Panel):
    bl_label = "Presentation"

    def fill(self, layout: Any, context: Any, settings: Any) -> None:
        column = layout.column(align=True)
        column.operator("pantaform.show_members", icon="MOD_WIREFRAME")
        column.operator("pantaform.set_stage", icon="CAMERA_DATA")


def _buttons(layout: Any, *names: str) -> None:
    row = layout.row(align=True)
    for name in names:
        row.operator(f"pantaform.{name}")


CLASSES = (
    PANTAFORM_UL_member_types,
    PANTAFORM_PT_start,
    PANTAFORM_PT_structure,
    PANTAFORM_PT_supports,
    PANTAFORM_PT_analysis,
    PANTAFORM_PT_results,
    PANTAFORM_PT_presentation,
)
