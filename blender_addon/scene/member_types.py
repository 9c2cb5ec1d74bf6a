"""A mesh's table of member types."""

import secrets
from typing import Any, NamedTuple, TypeAlias

import bpy
import numpy as np

from solver_core import InputError, Model
from solver_core.host import SHAPES, SPRINGS, Indices, Members, Section

from .attributes import MEMBER
from .structure import typed, unique_name

MemberType: TypeAlias = bpy.types.PropertyGroup
Settings: TypeAlias = dict[str, Any]  # a type's properties by name

# In the units of the panel: mm, GPa, kN/m.
PRESETS: dict[str, Settings] = {
    "Steel tube": {"kind": "bar", "material": "steel", "shape": "tube", "depth": 48.3, "thickness": 3.2},
    "Steel cable": {"kind": "cable", "material": "rope", "shape": "bar", "depth": 20},
    "Edge cable": {"kind": "cable", "material": "rope", "shape": "bar", "depth": 40, "force_density": 100},
    "Strut": {
        "kind": "bar",
        "material": "steel",
        "shape": "tube",
        "depth": 168.3,
        "thickness": 8,
        "force_density": -2,
        "keep_length": True,
    },
    "Steel beam": {"kind": "beam", "material": "steel", "shape": "box", "depth": 150, "width": 60, "thickness": 5},
    "Timber lath": {
        "kind": "beam",
        "material": "timber",
        "shape": "rectangle",
        "depth": 50,
        "width": 50,
        "joint": "pivot",
    },
    "Scissor bar": {
        "kind": "beam",
        "material": "aluminium",
        "shape": "tube",
        "depth": 80,
        "thickness": 4,
        "joint": "pivot",
    },
}
# How many SI units one of the panel's is, for each of a section's keys. 0 stands for "not given".
SECTION_UNITS = {"depth": 1e-3, "width": 1e-3, "thickness": 1e-3, "flange": 1e-3, "E": 1e9, "G": 1e9, "area": 1e-6}
SECTION_UNITS |= {"Iy": 1e-8, "Iz": 1e-8, "J": 1e-8, "Wy": 1e-6, "Wz": 1e-6, "strength": 1e6, "expansion": 1e-6}
SINCE_2 = {"Ay": 1e-6, "Az": 1e-6, "Wt": 1e-6, "Iw": 1e-12}  # those that version 1 did not store
SINCE_2 |= {"tension_strength": 1e6, "bending_strength": 1e6, "shear_strength": 1e6}
SECTION_UNITS |= SINCE_2
SPRING_KEYS = ("stiffness", "strength", "hardening", "ultimate")
_NOT_SETTINGS = ("rna_type", "name", "uid")
DENSITY = 10.0  # kN/m
DEFAULT = "Steel tube"  # the type of an edge that was never given one, whose uid is 0


def add(mesh: bpy.types.Mesh, name: str, values: Settings, uid: int | None = None) -> MemberType:
    """A new type, under a name that no other has."""
    return append(mesh, unique_name(name, mesh.pantaform.member_types), values, uid)


def append(mesh: bpy.types.Mesh, name: str, values: Settings, uid: int | None = None) -> MemberType:
    """A new type, whose name is known to be free."""
    item = mesh.pantaform.member_types.add()
    item.name = name
    item.uid = secrets.randbelow(2**31 - 1) + 1 if uid is None else uid
    for field, value in values.items():
        setattr(item, field, value)
    return item


def values_of(item: MemberType) -> Settings:
    """A record's settings, with 32-bit numbers as they were typed."""
    values = {field.identifier: getattr(item, field.identifier) for field in item.bl_rna.properties}
    values = {
        name: tuple(map(typed, value)) if isinstance(value, bpy.types.bpy_prop_array) else value
        for name, value in values.items()
    }
    return {
        name: typed(value) if isinstance(value, float) else value
        for name, value in values.items()
        if name not in _NOT_SETTINGS
    }


def section_of(values: Settings) -> dict[str, Any]:
    """The model file's section for a type's settings."""
    named = {key: values[key] for key in ("material", "shape") if values[key] != "none"}
    if profile := values.get("profile", "").strip():
        named = {key: value for key, value in named.items() if key != "shape"} | {"profile": profile}
    unused = set(SHAPES["I"]) - set(SHAPES.get(named.get("shape", ""), ()))
    given = {
        key: typed(values[key] * unit) for key, unit in SECTION_UNITS.items() if values.get(key) and key not in unused
    }
    return {**named, **given, **({"weight": values["weight"]} if values.get("has_weight") else {})}


def joint_of(values: Settings) -> dict[str, Any] | str | None:
    """The model file's joint, or the name of one in the catalogue. Springs are shown in kN and m."""
    if values["kind"] != "beam" or values["joint"] != "custom":
        return values["joint"] if values["kind"] == "beam" and values["joint"] != "rigid" else None
    springs = {name: dict(zip(SPRING_KEYS, values[name], strict=True)) for name in SPRINGS if values[f"has_{name}"]}
    joint: dict[str, Any] = {
        name: {k: 1e3 * v for k, v in spring.items() if v or k == "stiffness"} for name, spring in springs.items()
    }
    return joint | ({"cylinder_depth": values["cylinder_depth"] / 1e3} if values["cylinder_depth"] else {})


def settings_for(model: Model, group: Members) -> Settings:
    """A type's settings for a group of a model's members."""
    section = model.sections[group.section] if group.section is not None else Section()
    values = {key: (getattr(section, key) or 0.0) / unit for key, unit in SECTION_UNITS.items()}
    if section.Iw == 0:
        values["Iw"] = 1e-12  # It was given, which 0 would deny.
    if section.profile:  # It comes before the material, which it would otherwise set.
        values["profile"] = section.profile
    values |= {
        "kind": group.kind,
        "material": section.material or "none",
        "shape": section.shape or "none",
        "keep_length": group.keep_length,
    }
    values |= {
        "has_weight": section.weight is not None,
        "weight": section.weight or 0.0,
        "joint": group.joint or "rigid",
    }
    if group.joint and group.joint in model.joints:
        joint = model.joints[group.joint]
        values |= {"joint": "custom", "cylinder_depth": 1e3 * (joint.cylinder_depth or 0)}
        for name in (name for name in SPRINGS if getattr(joint, name) is not None):
            values |= {
                f"has_{name}": True,
                name: tuple((getattr(joint.springs[name], key) or 0) / 1e3 for key in SPRING_KEYS),
            }
    return values


def complete(mesh: bpy.types.Mesh) -> None:
    """List the default type, and those that came with edges joined from another mesh, as far as they are found."""
    for uid, item in _missing(mesh).items():
        if item is not None:
            add(mesh, item.name, values_of(item), uid)
        elif uid == 0:
            list_default(mesh)


def list_default(mesh: bpy.types.Mesh) -> None:
    if all(item.uid for item in mesh.pantaform.member_types):
        add(mesh, DEFAULT, PRESETS[DEFAULT], 0)


def default_values(mesh: bpy.types.Mesh) -> Settings:
    """The settings of the default type before any is changed."""
    fields = mesh.pantaform.bl_rna.properties["member_types"].fixed_type.properties
    defaults = {field.identifier: field for field in fields if field.identifier not in _NOT_SETTINGS}
    return {
        name: tuple(field.default_array) if getattr(field, "is_array", False) else field.default
        for name, field in defaults.items()
    } | PRESETS[DEFAULT]


def has_plain_default(mesh: bpy.types.Mesh) -> bool:
    """Whether the default type is still the preset."""
    return all(values_of(item) == default_values(mesh) for item in mesh.pantaform.member_types if not item.uid)


def chosen(mesh: bpy.types.Mesh) -> MemberType | None:
    """The one that is highlighted in the list."""
    types = mesh.pantaform.member_types
    return types[min(mesh.pantaform.member_index, len(types) - 1)] if types else None


def name_of(mesh: bpy.types.Mesh, uid: int) -> str:
    return next((item.name for item in mesh.pantaform.member_types if item.uid == uid), DEFAULT)


def unused(mesh: bpy.types.Mesh) -> list[str]:
    """The names of the types that were added and that no edge has. The default counts once it has been changed."""
    used = set(np.unique(MEMBER.read(mesh)).tolist()) | ({0} if has_plain_default(mesh) else set())
    return [item.name for item in mesh.pantaform.member_types if item.uid not in used]


class InUse(NamedTuple):
    """A type and its edges, which are counted among the members only."""

    name: str
    values: Settings
    edges: Indices


def member_edges(mesh: bpy.types.Mesh) -> Indices:
    """The edges that are members, which are the model's edges. Others only bound faces."""
    absent = [item.uid for item in mesh.pantaform.member_types if item.kind == "none"]
    return np.flatnonzero(~np.isin(MEMBER.read(mesh), absent))


def in_use(mesh: bpy.types.Mesh) -> list[InUse]:
    """Each type that has members, each under a name of its own. The mesh is not changed."""
    uids = MEMBER.read(mesh)[member_edges(mesh)]
    items = {item.uid: item for item in mesh.pantaform.member_types} | _missing(mesh)
    order = np.argsort(uids, kind="stable")
    used, starts = np.unique(uids[order], return_index=True)
    edges_of = dict(zip(used.tolist(), np.split(order, starts[1:]), strict=False))
    types: dict[str, InUse] = {}
    for uid, item in items.items():
        edges = edges_of.get(uid, order[:0])
        if item is None and uid:
            raise InputError("These edges' member type is no longer in the file. Assign them one.", edges=edges)
        name, values = (
            (DEFAULT, {"force_density": DENSITY, "keep_length": False, **PRESETS[DEFAULT]})
            if item is None
            else (item.name, values_of(item))
        )
        name = f"{name} {uid}" if name in types else name
        if len(edges):
            types[name] = InUse(name, values, edges)
    return list(types.values())


def _missing(mesh: bpy.types.Mesh) -> dict[int, MemberType | None]:
    missing = set(np.unique(MEMBER.read(mesh)).tolist()) - {item.uid for item in mesh.pantaform.member_types}
    meshes = bpy.data.meshes if missing else ()
    elsewhere = {item.uid: item for other in meshes for item in other.pantaform.member_types if item.uid}
    return {uid: elsewhere.get(uid) for uid in missing}
