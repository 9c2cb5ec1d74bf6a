"""The core's options as Blender's properties, and their values in the solver's units again."""

import zlib
from collections.abc import Iterable
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from solver_core.host import ANALYSES, Option

from .scene.structure import metres_per_unit, typed


def enum_items(names: Iterable[tuple[str, str, str]]) -> list[tuple[str, str, str, int]]:
    """Blender stores an enum's number, so it comes from the name and not from the place in the list."""
    return [(name, label, text, zlib.crc32(name.lower().encode()) % 30000) for name, label, text in names]


ANALYSIS_ITEMS = enum_items((a.name.upper(), a.label, a.question) for a in ANALYSES.values())
OPTIONS = {option.name: option for analysis in reversed(ANALYSES.values()) for option in analysis.options}


def option_property(option: Option, percent: bool = False, **extra: object) -> object:
    """An option as a property: lengths in the scene's units, forces in kN, and in the panel, ratios in percent."""
    keys = {"name": option.label + " (kN)" * (option.unit == "force"), "description": option.help, **extra}
    if option.choices:
        return EnumProperty(
            items=enum_items((name, name[0].upper() + name[1:], "") for name in option.choices),
            default=str(option.default),
            **keys,
        )
    if isinstance(option.default, str):
        return StringProperty(default=option.default, **keys)
    if isinstance(option.default, bool):
        return BoolProperty(default=option.default, **keys)
    if isinstance(option.default, int):
        return IntProperty(default=option.default, min=int(option.least), max=int(option.most), **keys)
    if option.unit == "length":  # Its limits are in metres, so the solver checks them.
        return FloatProperty(default=option.default, min=0, unit="LENGTH", **keys)
    shown = {"ratio": 100.0 if percent else 1.0, "force": 1e-3}.get(option.unit, 1.0)
    subtype = "ANGLE" if option.unit == "angle" else "PERCENTAGE" if shown == 100 else "NONE"
    return FloatProperty(
        default=shown * option.default, min=shown * option.least, max=shown * option.most, subtype=subtype, **keys
    )


def option_value(option: Option, value: Any, scene: bpy.types.Scene, percent: bool = False) -> Any:
    """A property's value in the solver's units."""
    if not isinstance(value, float):
        return value
    if not value and option.automatic:
        return None
    value = typed(value) * {"length": metres_per_unit(scene), "force": 1e3, "ratio": 0.01 if percent else 1.0}.get(
        option.unit, 1.0
    )
    return value if option.unit == "length" else min(max(value, option.least), option.most)


def options_of(analysis: str, settings: dict[str, Any], scene: bpy.types.Scene) -> dict[str, Any]:
    """An analysis's options in the solver's units, from the panel's settings."""
    options = ANALYSES[analysis].options
    return {option.name: option_value(option, settings[option.name], scene, percent=True) for option in options}
