"""The findings of the result that is shown, and the next steps."""

import bpy
from bpy.types import Context, PropertyGroup, UILayout

from ...scene import records
from ...scene.session import PLAIN, REPORT_LINE, ranked
from ..messages import draw_messages, paragraph
from .base import CHECKS, Panel, buttons


class PANTAFORM_PT_results(Panel):
    """The most important warning stands above everything else."""

    bl_label = "Results"

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return bool(settings.clips)

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        obj = context.object
        record = records.shown(obj.data)
        if outdated := records.outdated(obj, context.scene):
            box = layout.box()
            box.alert = True
            paragraph(box, context, outdated, "ERROR")
        messages = ranked(record.lines) if record else []
        if messages and messages[0].code not in (REPORT_LINE, *PLAIN):
            draw_messages(layout, context, [messages.pop(0)])
        column = layout.column(align=True)
        row = column.row(align=True)
        row.scale_y = 1.5
        playing = context.screen and context.screen.is_animation_playing
        row.operator("screen.animation_play", text="Pause" if playing else "Play", icon="PAUSE" if playing else "PLAY")
        row.operator("pantaform.clear", text="Clear", icon="TRASH")
        if record:
            _draw_next_steps(column, obj.data, record)
        if len(settings.clips) > 1:
            layout.template_list("UI_UL_list", "pantaform_clips", settings, "clips", settings, "clip_index", rows=3)
        draw_messages(layout, context, messages)


def _draw_next_steps(column: UILayout, mesh: bpy.types.Mesh, record: PropertyGroup) -> None:
    findings = records.findings_record(mesh)
    buttons(column, *["adopt"] * bool(findings and findings["adoptable"]), "export_tables", "export_report")
    if record.analysis == "pattern":
        buttons(column, "export_patterns")
    if record.analysis in CHECKS:
        row = column.row(align=True)
        row.operator("pantaform.show_calculation")
        row.operator_menu_enum("pantaform.show_diagram", "diagram")
    if record.analysis == "buckle" and record.name.startswith("Mode") and record.get("imperfection", True):
        button = column.operator("pantaform.solve", text="Find the Real Limit Load")
        button.analysis = "DEFORM"
        button.path = True
        button.imperfection = record.get("imperfection", int(record.tag.split()[-1]))
