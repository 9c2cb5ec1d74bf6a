"""What a mesh stores besides its attributes: member types, marks, load cases, settings and results."""

import zlib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from solver_core.host import ANALYSES, CATALOGUE, MATERIALS, SHAPES, SPRINGS, Option, profile_named

from .present import display
from .scene import drag, live, playback
from .scene.member_types import DENSITY
from .scene.structure import metres_per_unit, typed


def enum_items(names: Iterable[tuple[str, str, str]]) -> list[tuple[str, str, str, int]]:
    """Blender stores an enum's number, so it comes from the name and not from the place in the list."""
    return [(name, label, text, zlib.crc32(name.lower().encode()) % 30000) for name, label, text in names]


ANALYSIS_ITEMS = enum_items((a.name.upper(), a.label, a.question) for a in ANALYSES.values())
OPTIONS = {option.name: option for analysis in reversed(ANALYSES.values()) for option in analysis.options}
_JOINTS = {
    "rigid": "Welded",
    "hinged": "Free to bend either way",
    "pivot": "Free to turn about the member's up axis, as in a scissor",
    "ball": "Free to turn and twist",
}
JOINT_ITEMS = enum_items(
    (
        name,
        name.capitalize(),
        _JOINTS.get(name, "A tested hollow cylinder: steel (S) or ductile iron (D), and its depth in mm"),
    )
    for name in CATALOGUE
)
_KINDS = [
    ("bar", "Bar", "Pin-ended, and takes tension and compression", "IPO_LINEAR", 0),
    ("cable", "Cable", "Takes tension only, and sags", "SPHERECURVE", 1),
    ("beam", "Beam", "Bends and twists", "MOD_SIMPLEDEFORM", 2),
    ("none", "None", "Only the side of a face: no member stands here", "X", 9),
]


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


def _size(name: str, text: str, default: float = 0.0, **keys: object) -> object:
    return FloatProperty(name=name, description=text, default=default, min=0, step=100, precision=1, **keys)


def _override(name: str) -> object:
    return _size(name, "0 takes it from the material and the shape")


def _refind(item: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    live.retune(item.id_data)


def _take_profile(item: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    """Spell it as the catalogue does, and take its material. A name that is not known is refused by the next solve."""
    with suppress(ValueError):
        profile = profile_named(item.profile)
        item.material = profile.material
        if item.profile != profile.name:
            item.profile = profile.name


class PantaformMemberType(bpy.types.PropertyGroup):
    """Edges name their type by `uid`, which survives reordering and joining."""

    uid: IntProperty()
    kind: EnumProperty(name="Kind", items=_KINDS)
    material: EnumProperty(
        name="Material",
        items=enum_items([*((n, n.capitalize(), "") for n in MATERIALS), ("none", "By Values", "")]),
        default="steel",
    )
    shape: EnumProperty(
        name="Shape",
        items=enum_items([*((n, n.capitalize(), "") for n in SHAPES), ("none", "By Values", "")]),
        default="tube",
    )
    profile: StringProperty(
        name="Profile",
        description="A section of the catalogue, such as CHS 114.3x5, IPE 300 or C24 100x200, in place of a shape",
        update=_take_profile,
    )
    depth: _size("Depth (mm)", "The diameter, or the size along the member's up axis", 100)
    width: _size("Width (mm)", "The size across", 50)
    thickness: _size("Wall (mm)", "The thickness of the wall or web", 5)
    flange: _size("Flange (mm)", "The thickness of the flange", 8)
    E: _override("E (GPa)")
    G: _override("G (GPa)")
    area: _override("Area (mm²)")
    Iy: _override("Iy (cm⁴)")
    Iz: _override("Iz (cm⁴)")
    J: _override("J (cm⁴)")
    Wy: _override("Wy (cm³)")
    Wz: _override("Wz (cm³)")
    Ay: _override("Shear Area y (mm²)")
    Az: _override("Shear Area z (mm²)")
    Wt: _override("Wt (cm³)")
    Iw: _override("Iw (cm⁶)")
    strength: _override("Strength (MPa)")
    tension_strength: _override("In Tension (MPa)")
    bending_strength: _override("In Bending (MPa)")
    shear_strength: _override("In Shear (MPa)")
    expansion: FloatProperty(name="Expansion (µm/m/K)", description="0 takes it from the material")
    has_weight: BoolProperty(name="Give the Weight", description="In place of the one from the material and the area")
    weight: _size("Weight (N/m)", "Self-weight of each metre")
    force_density: FloatProperty(
        name="Pull (kN/m)",
        description="Force density: force over length. More is tauter and shorter; a strut's is negative",
        default=DENSITY,
        step=50,
        update=_refind,
    )
    keep_length: BoolProperty(
        name="Keep the Length",
        description="Find Form keeps these struts as long as drawn, and Fit leaves these cables as they are",
    )
    joint: EnumProperty(
        name="Joints",
        items=[*JOINT_ITEMS, *enum_items([("custom", "Custom", "Springs of your own, or an estimate")])],
        default="rigid",
    )
    cylinder_depth: _size(
        "Cylinder (mm)", "Estimate a hollow-cylinder joint of this depth, from 100 to 200; 0 for none", max=200
    )


SPRING_LABELS = dict(
    zip(
        SPRINGS,
        ("Twisting", "Bending Out of the Surface", "Bending In the Surface", "Tension", "Compression"),
        strict=True,
    )
)
for _name, _label in SPRING_LABELS.items():
    _text = "In kN, m and rad: stiffness, yield value, stiffness after yield (0 stays linear), and ultimate value"
    PantaformMemberType.__annotations__[f"has_{_name}"] = BoolProperty(name=_label, description="Give this a spring")
    PantaformMemberType.__annotations__[_name] = FloatVectorProperty(
        name=_label, description=_text, size=4, min=0, default=(1e3, 0, 0, 0)
    )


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
_OVERLAYS = (
    ("SUPPORTS", "Supports", "Pins, slides and springs"),
    ("LOADS", "Loads", "Arrows for the loads"),
    ("TYPES", "Types", "A colour for each member type"),
    ("MOTION", "Drivers", "Hinges, drivers, jacks and targets"),
    ("AXES", "Sections", "Which way each beam's section stands"),
    ("REACTIONS", "Reactions", "Arrows for what the supports carry"),
    ("VALUES", "Values", "The result at the active vertex or edge, in Edit Mode"),
    ("PLOT", "Plot", "The result's plot"),
)


def _dragged_share(slider: bpy.types.PropertyGroup) -> float:
    state = drag.current()
    return 100 * state.share_of(slider.group) if state else 0.0


def _drag_to(slider: bpy.types.PropertyGroup, percent: float) -> None:
    drag.aim(percent / 100, slider.group)


def _rejoin(window: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    if not window.one_at_a_time and (state := drag.current()):
        drag.aim(state.share_of(drag.TOGETHER))


class PantaformSlider(bpy.types.PropertyGroup):
    """For one group of drivers, or for all. See `scene.drag`."""

    group: IntProperty()
    share: FloatProperty(
        name="Travel",
        description="How far the drivers have gone",
        subtype="PERCENTAGE",
        min=0,
        max=100,
        precision=1,
        options=set(),
        get=_dragged_share,
        set=_drag_to,
    )


class PantaformWindow(bpy.types.PropertyGroup):
    """`window_manager.pantaform`: settings of the interface, which are not part of any structure."""

    overlays: EnumProperty(
        name="Overlays",
        items=_OVERLAYS,
        options={"ENUM_FLAG"},
        default={"SUPPORTS", "LOADS", "MOTION", "VALUES", "PLOT"},
    )
    sliders: CollectionProperty(type=PantaformSlider)
    one_at_a_time: BoolProperty(
        name="One at a Time", description="Move each driver alone, while the others stand still", update=_rejoin
    )


CLASSES = (
    PantaformMemberType,
    PantaformMark,
    PantaformCase,
    PantaformSource,
    PantaformMessage,
    PantaformClip,
    PantaformMesh,
    PantaformSlider,
    PantaformWindow,
)
_HOMES = ((bpy.types.Mesh, PantaformMesh), (bpy.types.WindowManager, PantaformWindow))


def attach() -> None:
    for owner, kind in _HOMES:
        owner.pantaform = PointerProperty(type=kind)


def detach() -> None:
    for owner, _ in _HOMES:
        del owner.pantaform
