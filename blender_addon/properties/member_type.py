"""A member type as a mesh stores it."""

from contextlib import suppress

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty

from solver_core.host import CATALOGUE, MATERIALS, SHAPES, SPRINGS, profile_named

from ..options import enum_items
from ..scene import live
from ..scene.member_types import DENSITY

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
