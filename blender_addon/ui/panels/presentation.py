"""Looks, solid members, renders and exports."""

from bpy.types import Context, PropertyGroup, UILayout

from ...present import display, looks
from .base import Panel


class PANTAFORM_PT_presentation(Panel):
    bl_label = "Presentation"

    def fill(self, layout: UILayout, context: Context, settings: PropertyGroup) -> None:
        drawn = display.display_of(context.object) is not None
        chosen = looks.look_of(context.scene)
        column = layout.column(align=True)
        row = column.row(align=True)
        row.scale_y = 1.3
        for look, label in (("WHITE", "White"), ("DAYLIGHT", "Daylight"), ("LINES", "Lines")):
            row.operator("pantaform.set_look", text=label, depress=look == chosen).look = look
        row = column.row(align=True)
        row.operator("pantaform.set_look", text="Your Own", depress=chosen == "OWN").look = "OWN"
        row.operator_menu_enum("pantaform.set_stage", "view", text="Camera", icon="CAMERA_DATA")

        column = layout.column(align=True)
        members = column.operator(
            "pantaform.show_members", text="Members", icon="MOD_WIREFRAME", depress=settings.solid
        )
        members.show = not settings.solid
        if drawn:
            row = column.row(align=True)
            row.prop(settings, "colour", text="")
            row.prop(settings, "cladding", text="")
            column.prop(settings, "thicken")
            shading = getattr(context.space_data, "shading", None)
            if shading and shading.type == "SOLID" and context.scene.render.engine != "BLENDER_WORKBENCH":
                column.prop_enum(shading, "type", "MATERIAL", text="Show Colours")

        column = layout.column(align=True)
        for kinds in (("STILL", "STRIP", "GHOST"), ("FILM", "VIDEO")):
            row = column.row(align=True)
            for kind in kinds:
                row.operator("pantaform.render", text=kind.capitalize()).kind = kind
        row = layout.row(align=True)
        row.operator("pantaform.export_drawing")
        row.operator("pantaform.export_parts")
        row.operator("pantaform.sweep", text="Sweep")
        row = layout.row(align=True)
        row.operator("pantaform.export_file")
        if drawn:
            row.operator("pantaform.export_gltf")
