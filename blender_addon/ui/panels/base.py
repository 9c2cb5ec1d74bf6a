"""What the panels share."""

import bpy
from bpy.types import Context, PropertyGroup, UILayout

from ...present import display

CHECKS = ("check", "size")


def buttons(layout: UILayout, *names: str) -> None:
    row = layout.row(align=True)
    for name in names:
        row.operator(f"pantaform.{name}")


def choices(layout: UILayout, operator: str, field: str, **labels: str) -> None:
    """A row of one operator, with a button for each of some values of one of its properties."""
    row = layout.row(align=True)
    for label, value in labels.items():
        setattr(row.operator(f"pantaform.{operator}", text=label.replace("_", " ")), field, value)


def is_bare(settings: PropertyGroup) -> bool:
    """Whether a mesh has yet to be made a structure."""
    has_supports = any(mark.key.endswith("supports") for mark in settings.marks)
    return not (settings.clips or (has_supports and settings.member_types))


class Panel(bpy.types.Panel):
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
