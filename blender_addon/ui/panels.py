"""The sidebar tab, which reads from top to bottom and shows what the chosen analysis needs."""

from itertools import chain

import bpy
from bpy.types import Context, PropertyGroup, UILayout

from solver_core.host import ANALYSES, KINDS, SHAPES

from ..present import display
from ..properties import SPRING_LABELS
from ..scene import drag, live, member_types, records, screen
from ..scene.clips import EXAGGERATED
from ..scene.screen import forms, stand_ins
from ..scene.session import PLAIN, REPORT_LINE, SESSION, SET_UP, ranked
from . import checking, handles, lists, presentation
from .messages import draw_messages, paragraph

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
_SET_UPS = (
    ("set_up_cable_net", "set_up_gridshell"),
    ("set_up_scissors", "set_up_folded_plates"),
    ("set_up_membrane", "set_up_pantadome"),
)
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


def _buttons(layout: UILayout, *names: str) -> None:
    row = layout.row(align=True)
    for name in names:
        row.operator(f"pantaform.{name}")


def _choices(layout: UILayout, operator: str, field: str, **labels: str) -> None:
    """A row of one operator, with a button for each of some values of one of its properties."""
    row = layout.row(align=True)
    for label, value in labels.items():
        setattr(row.operator(f"pantaform.{operator}", text=label.replace("_", " ")), field, value)


def _chosen_type(settings: PropertyGroup) -> PropertyGroup | None:
    types = settings.member_types
    return types[min(settings.member_index, len(types) - 1)] if types else None


class _Panel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Pantaform"

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = context.object
        return (
            obj is not None and obj.type == "MESH" and not display.is_display(obj) and cls.applies(obj.data.pantaform)
        )

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return True

    def draw(self, context: Context) -> None:
        self.fill(self.layout, context, context.object.data.pantaform)

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        raise NotImplementedError


class PANTAFORM_PT_start(_Panel):
    bl_label = "Pantaform"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return not _Panel.poll(context)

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


class PANTAFORM_PT_make(_Panel):
    """For a curve, or a mesh that is not yet a structure. After that, it is in the Add menu."""

    bl_label = "Make It Fold"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return (context.object is not None and context.object.type == "CURVE") or super().poll(context)

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return PANTAFORM_PT_set_up.applies(settings)

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        column.scale_y = 1.2
        kinds = [(kind.label, name.upper()) for name, kind in KINDS.items()]
        for row in (kinds[:3],) if context.object.type == "CURVE" else (kinds[:3], kinds[3:]):
            _choices(column, "make", "kind", **dict(row))


class PANTAFORM_MT_set_up(bpy.types.Menu):
    """Give this mesh the member types, supports, loads and drivers of a job"""

    bl_label = "Set Up As"

    def draw(self, context: Context) -> None:
        for name in chain(*_SET_UPS):
            self.layout.operator(f"pantaform.{name}")


class PANTAFORM_PT_set_up(_Panel):
    """Once the mesh has types and supports, its buttons move to a menu, to leave room for the results."""

    bl_label = "Set Up As"

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        has_supports = any(mark.key.endswith("supports") for mark in settings.marks)
        return not (settings.clips or (has_supports and settings.member_types))

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        column = layout.column(align=True)
        column.scale_y = 1.2
        for names in _SET_UPS:
            _buttons(column, *names)


class PANTAFORM_PT_structure(_Panel):
    bl_label = "Structure"

    def draw_header_preset(self, context: Context) -> None:
        if not PANTAFORM_PT_set_up.applies(context.object.data.pantaform):
            self.layout.menu("PANTAFORM_MT_set_up", icon="DOWNARROW_HLT")

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        mesh = context.object.data
        item = _chosen_type(settings)
        if stand_ins.sources_of(context.object):
            layout.operator("pantaform.edit_original", icon="MODIFIER")
        if item is None:
            layout.label(text=f"Every edge is a {member_types.DEFAULT.lower()}")
            lists.draw_add_type(layout)
        else:
            lists.draw_types(layout, mesh)
        if context.mode == "EDIT_MESH":
            column = layout.column(align=True)
            _buttons(column, *(("assign_member", "select_member") if item else ()), "set_length")
            if item and item.kind == "beam":
                _buttons(column, "orient", "hinge", "make_continuous")
            _buttons(column, "join_crossings")


def _section_fields(item: PropertyGroup) -> list[str]:
    """The shape's dimensions, the values that were given, and those that no material or shape supplies."""
    dimensions = () if item.profile else SHAPES.get(item.shape, ())
    given = [name for name in member_types.SECTION_UNITS if name not in SHAPES["I"] and getattr(item, name)]
    needed = []
    if item.material == "none" and not item.profile:
        needed += ["E", "G", "strength"] if item.kind == "beam" else ["E", "strength"]
    if item.shape == "none" and not item.profile:
        needed += ["area", "Iy", "Iz", "J", "Wy", "Wz"] if item.kind == "beam" else ["area"]
    return list(dict.fromkeys([*dimensions, *needed, *given]))


class PANTAFORM_PT_section(_Panel):
    bl_label = "Section and Joints"
    bl_parent_id = "PANTAFORM_PT_structure"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return bool(settings.member_types)

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        item = _chosen_type(settings)
        layout.row().prop(item, "kind", expand=True)
        if item.kind == "none":
            return
        row = layout.row(align=True)
        row.prop(item, "profile")
        row.operator("pantaform.choose_profile", text="", icon="VIEWZOOM")
        if not item.profile:
            row = layout.row(align=True)
            row.prop(item, "material", text="")
            row.prop(item, "shape", text="")
        column = layout.column(align=True)
        for field in _section_fields(item):
            column.prop(item, field)
        column.prop(item, "has_weight")
        if item.has_weight:
            column.prop(item, "weight")
        if settings.analysis == "FIT" or (settings.analysis == "FORMFIND" and item.kind != "cable"):
            column.prop(item, "keep_length")
        if item.kind == "beam":
            column.prop(item, "joint")
        if item.kind == "beam" and item.joint == "custom":
            column.prop(item, "cylinder_depth")
            for name in SPRING_LABELS:
                column.prop(item, f"has_{name}")
                if getattr(item, f"has_{name}"):
                    for index, label in enumerate(("Stiffness", "Yields At", "Stiffness After", "Ultimate")):
                        column.prop(item, name, index=index, text=label)


class PANTAFORM_PT_overlays(bpy.types.Panel):
    bl_label = "Overlays"
    bl_space_type = "VIEW_3D"
    bl_region_type = "HEADER"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.column().prop(context.window_manager.pantaform, "overlays")


class PANTAFORM_PT_supports(_Panel):
    bl_label = "Supports and Loads"

    def draw_header_preset(self, context: Context) -> None:
        layout = self.layout
        layout.popover("PANTAFORM_PT_overlays", text="", icon="OVERLAY")

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        if context.mode == "EDIT_MESH":
            column = layout.column(align=True)
            has_beams = any(item.kind == "beam" for item in settings.member_types)
            _buttons(column, "pin", *["clamp"] * has_beams, "slide", "tie", "free")
            _buttons(column, "load", "unload")
            _buttons(column, "load_edges", "load_faces")
        elif not settings.marks:
            layout.operator("object.mode_set", text="Select Vertices (Tab)", icon="EDITMODE_HLT").mode = "EDIT"
        lists.draw_marks(layout, settings, stages=False)


class PANTAFORM_PT_cases(_Panel):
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
        checking.draw_combinations(layout, context.object.data)


class PANTAFORM_PT_analysis(_Panel):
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
        if settings.analysis.lower() in checking.CHECKS:
            checking.draw_loading(layout, obj.data)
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
            handles.draw_sliders(layout, context)
        if SESSION.failed:
            draw_messages(layout, context, ranked(notes[1:]))
        elif notes and notes[0].code == SET_UP:
            draw_messages(layout, context, notes)


def _draw_tools(column: UILayout, analysis: str) -> None:
    for names in _TOOLS.get(analysis, ()):
        _buttons(column, *names)
    if analysis == "DEPLOY":
        _choices(column, "mark_fold", "fold", Mountain="mountain", Valley="valley")
    if analysis == "PATTERN":
        row = column.row(align=True)
        row.operator("mesh.mark_seam").clear = False
        row.operator("mesh.mark_seam", text="Clear Seam").clear = True
    if analysis == "ERECT":
        _choices(column, "mark_dome", "role", Hinge_Lines="hinge_lines", Jack_Points="jacks")


class PANTAFORM_PT_factors(_Panel):
    bl_label = "Factors"
    bl_parent_id = "PANTAFORM_PT_analysis"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return settings.analysis.lower() in checking.CHECKS

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        _draw_options(layout.column(align=True), settings, factors=True)


def _draw_options(column: UILayout, settings: PropertyGroup, factors: bool = False) -> None:
    analysis = ANALYSES[settings.analysis.lower()]
    hidden = {"steps": analysis.name == "deform" and settings.path, "amplitude": not settings.imperfection}
    hidden["standing"] = not any(mark.key in ("drivers", "stages", "pantadome") for mark in settings.marks)
    hidden["member"] = settings.member < 0  # The Calculation button takes the selection.
    for option in analysis.options:
        if hidden.get(option.name) or checking.is_factor(option.name) != factors:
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


class PANTAFORM_PT_results(_Panel):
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
    _buttons(column, *["adopt"] * bool(findings and findings["adoptable"]), "export_tables", "export_report")
    if record.analysis == "pattern":
        _buttons(column, "export_patterns")
    if record.analysis in checking.CHECKS:
        checking.draw_next_steps(column)
    if record.analysis == "buckle" and record.name.startswith("Mode") and record.get("imperfection", True):
        button = column.operator("pantaform.solve", text="Find the Real Limit Load")
        button.analysis = "DEFORM"
        button.path = True
        button.imperfection = record.get("imperfection", int(record.tag.split()[-1]))


class PANTAFORM_PT_presentation(_Panel):
    bl_label = "Presentation"

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        presentation.draw(layout, context)
