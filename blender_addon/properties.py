"""What a mesh stores besides its attributes: member types, analysis settings and the list of results."""

import zlib
from typing import Any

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

from solver_core.analyses.table import ANALYSES, Option

from .scene import bake

# Blender stores an enum's number, so it comes from the name and not from the place in the table.
ANALYSIS_ITEMS = [(a.name.upper(), a.label, a.question, zlib.crc32(a.name.encode()) % 30000) for a in ANALYSES.values()]
OPTIONS = {option.name: option for analysis in ANALYSES.values() for option in analysis.options}
KINDS = [
    ("bar", "Bar", "Pin-ended, and takes tension and compression", "IPO_LINEAR", 0),
    ("cable", "Cable", "Takes tension only", "SPHERECURVE", 1),
    ("none", "None", "Only the side of a face: no member stands here", "X", 9),
]


def option_property(option: Option, percent: bool, **extra: Any) -> Any:
    """An analysis's option as a property. The panel shows a ratio in percent; operators take the ratio itself."""
    keys = {"name": option.label, "description": option.help, **extra}
    if isinstance(option.default, bool):
        return BoolProperty(default=option.default, **keys)
    if isinstance(option.default, int):
        return IntProperty(default=option.default, min=int(option.least), max=int(option.most), **keys)
    if percent and option.unit == "ratio":
        limits = {"min": 100 * option.least, "max": 100 * option.most, "soft_max": 50.0}
        return FloatProperty(default=100 * option.default, subtype="PERCENTAGE", precision=1, **{**limits, **keys})
    unit = "LENGTH" if option.unit == "length" else "NONE"
    return FloatProperty(default=option.default, min=option.least, max=option.most, **{"unit": unit, **keys})


class PantaformMemberType(bpy.types.PropertyGroup):
    """Edges name their type by `uid`, which survives reordering and joining."""

    uid: IntProperty()
    kind: EnumProperty(name="Kind", items=KINDS)
    modulus: FloatProperty(name="Modulus (GPa)", description="Young's modulus", default=205, min=0)
    area: FloatProperty(name="Area (mm²)", description="Area of the cross-section", default=1000, min=0)
    weight: FloatProperty(name="Weight (N/m)", description="Self-weight of each metre", min=0)


class PantaformMessage(bpy.types.PropertyGroup):
    """A line of a report, or with a `code`, a note."""

    text: StringProperty()
    code: StringProperty()


class PantaformClip(bpy.types.PropertyGroup):
    """One playable result: its shape keys, its NLA track and its attributes all carry `tag` in their names."""

    analysis: StringProperty()
    tag: StringProperty()
    frames: IntProperty()
    rest_frame: IntProperty()
    lines: CollectionProperty(type=PantaformMessage)


def _show_clip(settings: Any, context: Any) -> None:
    bake.show(settings.id_data, context.scene)


class PantaformMesh(bpy.types.PropertyGroup):
    """`mesh.pantaform`."""

    version: IntProperty()
    member_types: CollectionProperty(type=PantaformMemberType)
    member_index: IntProperty(name="Member Type")
    analysis: EnumProperty(name="Analysis", items=ANALYSIS_ITEMS, default="SETTLE")
    animate_slack: BoolProperty(
        name="Animate the Slack",
        description="Begin with the members growing from their drawn lengths, which rigid members cannot really do",
    )
    exaggeration: FloatProperty(
        name="Exaggerate",
        description="Show small displacements and modes this many times larger. Members then seem to change length",
        default=1,
        min=0.001,
        soft_min=1,
        soft_max=1000,
    )
    clips: CollectionProperty(type=PantaformClip)
    clip_index: IntProperty(name="Result", update=_show_clip)
    made_basis: BoolProperty()


PantaformMesh.__annotations__.update({name: option_property(option, True) for name, option in OPTIONS.items()})


class PantaformWindow(bpy.types.PropertyGroup):
    """`window_manager.pantaform`: settings of the interface, which are not part of any structure."""

    show_overlay: BoolProperty(name="Show Supports and Loads", description="Mark them in the viewport", default=True)


CLASSES = (PantaformMemberType, PantaformMessage, PantaformClip, PantaformMesh, PantaformWindow)
_HOMES: tuple[tuple[Any, Any], ...] = ((bpy.types.Mesh, PantaformMesh), (bpy.types.WindowManager, PantaformWindow))


def attach() -> None:
    for owner, kind in _HOMES:
        owner.pantaform = PointerProperty(type=kind)


def detach() -> None:
    for owner, _ in _HOMES:
        del owner.pantaform
