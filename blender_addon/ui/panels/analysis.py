"""The choice of analysis, what that needs, and Solve."""

from bpy.types import Context, Mesh, PropertyGroup, UILayout

from solver_core.host import ANALYSES, counted

from ...scene import combinations, drag, live, screen
from ...scene.clips import EXAGGERATED
from ...scene.screen import forms
from ...scene.session import SESSION, SET_UP, ranked
from .. import handles, lists
from ..messages import draw_messages, paragraph
from .base import CHECKS, Panel, buttons, choices

# The further buttons that each analysis needs in Edit Mode, in rows.
_TOOLS = {
    "SETTLE": (("set_panels", "rigid_body"),),
    "MOBILITY": (("set_panels", "rigid_body"),),
    "LINEAR": (("spring", "move_support"),),
    "FORMFIND": (("hold_members", "spring"), ("set_membrane",)),
    "DEFORM": (("spring", "move_support", "probe"), ("set_membrane",)),
    "FIT": (("keep_plan",), ("approach_surface",), ("target_nodes", "target_edges"), ("adjust_anchors",)),
    "BUCKLE": (("spring",),),
    "DEPLOY": (
        ("drive_nodes", "drive_edges", "drive_folds", "follow_object"),
        ("set_panels", "rigid_body", "mark_knee"),
    ),
    "ERECT": (("drive_nodes", "drive_edges"),),
}
# What 0 stands for, in the settings where it is not just nothing.
_AT_ZERO = {
    "steps": "automatic",
    "rise": "by the pulls",
    "imperfection": "none",
    "amplitude": "span/500",
    "true_up": "automatic",
    "deflection": "250",
    "buckling_factor": "none",
    "sections": "by type",
    "gamma_timber": "by its kind",
}


class PANTAFORM_PT_analysis(Panel):
    """Why the last solve was refused, the menu, what the menu reveals, and Solve."""

    bl_label = "Analysis"

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        obj = context.object
        notes = SESSION.notes_on(obj.data)
        if SESSION.failed and not SESSION.progress:
            draw_messages(layout, context, notes[:1])  # Below Edit Mode's buttons its cure would be off the screen.
        layout.prop(settings, "analysis", text="")
        paragraph(layout, context, ANALYSES[settings.analysis.lower()].question)
        if context.mode == "EDIT_MESH":
            _draw_tools(layout.column(align=True), settings.analysis)
        if settings.analysis.lower() in CHECKS:
            _draw_loading(layout, obj.data)
        _draw_options(layout.column(align=True), settings)
        if settings.analysis == "ERECT":
            _draw_erection(layout, settings)
        for hint in screen.hints(context):
            paragraph(layout, context, hint)
        if forms.shown_for(obj, settings.analysis.lower()):
            paragraph(layout, context, "On the form that was found")
        row = layout.row(align=True)
        row.scale_y = 1.5
        if SESSION.progress:
            row.progress(factor=SESSION.progress.fraction, text=f"{SESSION.progress.fraction:.0%}. Esc cancels")
            return
        row.operator("pantaform.solve", icon="PLAY")
        if settings.analysis == "FORMFIND" or live.is_on(obj):
            row.operator("pantaform.live", depress=live.is_on(obj))
        if settings.analysis == "DEPLOY" or drag.is_on(obj):
            row.operator("pantaform.drag", icon="VIEW_PAN", depress=drag.is_on(obj))
        if drag.is_on(obj):
            _draw_sliders(layout, context)
        if SESSION.failed:
            draw_messages(layout, context, ranked(notes[1:]))
        elif notes and notes[0].code == SET_UP:
            draw_messages(layout, context, notes)


class PANTAFORM_PT_factors(Panel):
    bl_label = "Factors"
    bl_parent_id = "PANTAFORM_PT_analysis"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return settings.analysis.lower() in CHECKS

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        _draw_options(layout.column(align=True), settings, factors=True)


def _draw_tools(column: UILayout, analysis: str) -> None:
    for names in _TOOLS.get(analysis, ()):
        buttons(column, *names)
    if analysis == "DEPLOY":
        choices(column, "mark_fold", "fold", Mountain="mountain", Valley="valley")
    if analysis == "PATTERN":
        row = column.row(align=True)
        row.operator("mesh.mark_seam").clear = False
        row.operator("mesh.mark_seam", text="Clear Seam").clear = True
    if analysis == "ERECT":
        choices(column, "mark_dome", "role", Hinge_Lines="hinge_lines", Jack_Points="jacks")


def _draw_options(column: UILayout, settings: PropertyGroup, factors: bool = False) -> None:
    analysis = ANALYSES[settings.analysis.lower()]
    hidden = {"steps": analysis.name == "deform" and settings.path, "amplitude": not settings.imperfection}
    hidden["standing"] = not any(mark.key in ("drivers", "stages", "pantadome") for mark in settings.marks)
    hidden["member"] = settings.member < 0  # The Calculation button takes the selection.
    for option in analysis.options:
        if hidden.get(option.name) or _is_factor(option.name) != factors:
            continue
        if option.name in _AT_ZERO and not getattr(settings, option.name):
            column.prop(settings, option.name, text=f"{option.label}: {_AT_ZERO[option.name]}")
        else:
            column.prop(settings, option.name)
    if analysis.name in EXAGGERATED:
        column.prop(settings, "exaggeration")
    if analysis.name == "settle" and settings.slack:
        column.prop(settings, "animate_slack")


def _draw_erection(layout: UILayout, settings: PropertyGroup) -> None:
    keys = {mark.key for mark in settings.marks}
    if "pantadome" in keys and "stages" not in keys:
        layout.operator("pantaform.set_lift")
        return
    lists.draw_marks(layout, settings, stages=True)
    row = layout.row(align=True)
    row.operator("pantaform.add_stage")
    if "stages" in keys:
        row.operator_menu_enum("pantaform.stage_action", "action")


def _is_factor(option: str) -> bool:
    """Whether an option belongs among the factors, which are folded away."""
    return option.startswith(("gamma_", "carbon_")) or option == "service_class"


def _draw_loading(layout: UILayout, mesh: Mesh) -> None:
    column = layout.column(align=True)
    row = column.row(align=True)
    row.operator("pantaform.add_snow", icon="FREEZE")
    row.operator("pantaform.add_wind", icon="FORCE_WIND")
    count = len(combinations.read(mesh))
    text = f"Renew {counted(count, 'Combination')}" if count else "Make Combinations"
    column.operator("pantaform.make_combinations", text=text)


def _draw_sliders(layout: UILayout, context: Context) -> None:
    state = drag.current()
    window = context.window_manager.pantaform
    together, *own = window.sliders
    column = layout.column(align=True)
    column.alert = state.follower.lock is not None
    if handles.go_alone(context):
        for slider, group in zip(own, state.groups, strict=True):
            column.prop(slider, "share", text=group.name, slider=True)
    else:
        column.prop(together, "share", slider=True)
    if len(own) > 1:
        layout.prop(window, "one_at_a_time")
    if state.progress and state.progress.text != "Driving":
        layout.label(text=state.progress.text, icon="TIME")
    draw_messages(layout, context, ranked(state.notes))
