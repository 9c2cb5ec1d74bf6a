"""What a mesh stores besides its attributes: member types, marks, load cases, settings and results."""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..options import ANALYSIS_ITEMS, OPTIONS, enum_items, option_property
from ..present import display
from ..scene import drag, playback
from .member_type import PantaformMemberType


class PantaformMark(bpy.types.PropertyGroup):
    """A support, load, driver, target or stage. See `scene.marks`."""

    uid: IntProperty()
    key: StringProperty()
    record: StringProperty()
    leader: PointerProperty(type=bpy.types.Object)


class PantaformCase(bpy.types.PropertyGroup):
    factor: FloatProperty(name="Factor", description="What this load case is multiplied by", default=1)


class PantaformSource(bpy.types.PropertyGroup):
    """An object that this mesh stands in for. See `scene.screen.stand_ins`."""

    object: PointerProperty(type=bpy.types.Object)


class PantaformMessage(bpy.types.PropertyGroup):
    """A line of a report, or with a `code`, a note."""

    text: StringProperty()
    code: StringProperty()


class PantaformClip(bpy.types.PropertyGroup):
    """One playable result. Its shape keys and its NLA track are named by `tag`; `scene.records` has the rest."""

    analysis: StringProperty()
    tag: StringProperty()
    frames: IntProperty()
    rest_frame: IntProperty()
    fingerprint: StringProperty()
    lines: CollectionProperty(type=PantaformMessage)


def _show_clip(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    for obj in context.scene.objects:
        if obj.data == settings.id_data and not obj.data.is_editmode:
            with drag.paused(obj, context.scene):
                playback.show(obj, context.scene)
            return


def _redraw(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if context.object and context.object.data == settings.id_data and context.object.mode == "OBJECT":
        display.refresh(context.object, context.scene)


class PantaformMesh(bpy.types.PropertyGroup):
    """`mesh.pantaform`."""

    version: IntProperty()
    member_types: CollectionProperty(type=PantaformMemberType)
    member_index: IntProperty(name="Member Type")
    marks: CollectionProperty(type=PantaformMark)
    mark_index: IntProperty(name="Mark")
    stage_index: IntProperty(name="Stage")
    cases: CollectionProperty(type=PantaformCase)
    combinations: StringProperty()  # See `scene.combinations`.
    analysis: EnumProperty(name="Analysis", items=ANALYSIS_ITEMS, default="SETTLE")
    animate_slack: BoolProperty(
        name="Animate the Slack",
        description="Begin with the members growing from their drawn lengths, which rigid members cannot really do",
    )
    exaggeration: FloatProperty(
        name="Exaggerate",
        description="Show displacements and modes this many times larger. Members then seem to change length",
        default=1,
        min=0.001,
        soft_min=1,
        soft_max=1000,
    )
    clips: CollectionProperty(type=PantaformClip)
    clip_index: IntProperty(name="Result", update=_show_clip)
    sources: CollectionProperty(type=PantaformSource)
    stand_in: StringProperty()
    made_basis: BoolProperty()
    solid: BoolProperty()
    colour: EnumProperty(
        name="Colour",
        items=enum_items(
            (name, name.capitalize(), "") for name in ("material", "force", "utilisation", "displacement", "slope")
        ),
        default="force",
        update=_redraw,
    )
    cladding: EnumProperty(
        name="Faces",
        items=enum_items((name, name.capitalize(), "") for name in ("open", "glass", "fabric", "metal")),
        default="open",
        update=_redraw,
    )
    thicken: FloatProperty(
        name="Thicken",
        description="Draw the members this many times their true width",
        default=1,
        min=0.1,
        soft_max=10,
        update=_redraw,
    )


PantaformMesh.__annotations__.update({name: option_property(option, percent=True) for name, option in OPTIONS.items()})
