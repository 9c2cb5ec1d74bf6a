"""The member types, and the chosen one's section and joints."""

from bpy.types import Context, PropertyGroup, UILayout

from solver_core.host import SHAPES

from ...properties.member_type import SPRING_LABELS
from ...scene import member_types
from ...scene.screen import stand_ins
from .. import lists
from .base import Panel, buttons, is_bare


class PANTAFORM_PT_structure(Panel):
    bl_label = "Structure"

    def draw_header_preset(self, context: Context) -> None:
        if not is_bare(context.object.data.pantaform):
            self.layout.menu("PANTAFORM_MT_set_up", icon="DOWNARROW_HLT")

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        mesh = context.object.data
        item = member_types.chosen(context.object.data)
        if stand_ins.sources_of(context.object):
            layout.operator("pantaform.edit_original", icon="MODIFIER")
        if item is None:
            layout.label(text=f"Every edge is a {member_types.DEFAULT.lower()}")
            lists.draw_add_type(layout)
        else:
            lists.draw_types(layout, mesh)
        if context.mode == "EDIT_MESH":
            column = layout.column(align=True)
            buttons(column, *(("assign_member", "select_member") if item else ()), "set_length")
            if item and item.kind == "beam":
                buttons(column, "orient", "hinge", "make_continuous")
            buttons(column, "join_crossings")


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


class PANTAFORM_PT_section(Panel):
    bl_label = "Section and Joints"
    bl_parent_id = "PANTAFORM_PT_structure"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def applies(cls, settings: PropertyGroup) -> bool:
        return bool(settings.member_types)

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        item = member_types.chosen(context.object.data)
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
