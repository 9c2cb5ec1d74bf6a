"""A mesh's table of member types."""

import secrets
from typing import Any, NamedTuple

import bpy
import numpy as np

from solver_core import InputError
from solver_core.arrays import Indices

from .attributes import MEMBER

PRESETS: dict[str, dict[str, Any]] = {
    "Steel tube": {"kind": "bar", "modulus": 205, "area": 453, "weight": 34.9},  # 48.3 x 3.2 mm
    "Steel cable": {"kind": "cable", "modulus": 160, "area": 240, "weight": 19.6},  # 20 mm spiral strand
    "Timber strut": {"kind": "bar", "modulus": 11, "area": 6400, "weight": 26.4},  # 80 x 80 mm, C24
}
DEFAULT = "Steel tube"  # the type of an edge that was never given one, whose uid is 0


def add(mesh: Any, name: str, values: dict[str, Any], uid: int | None = None) -> Any:
    """A new type, under a name that no other has."""
    types = mesh.pantaform.member_types
    unique = next(n for n in (f"{name} {i}" if i > 1 else name for i in range(1, len(types) + 2)) if n not in types)
    item = types.add()
    item.name, item.uid = unique, secrets.randbelow(2**31 - 1) + 1 if uid is None else uid
    for field, value in values.items():
        setattr(item, field, value)
    return item


def values_of(item: Any) -> dict[str, Any]:
    """A type's settings, with 32-bit numbers as they were typed."""
    fields = [field.identifier for field in item.bl_rna.properties]
    values = {field: getattr(item, field) for field in fields if field not in ("rna_type", "name", "uid")}
    return {field: float(f"{v:.7g}") if isinstance(v, float) else v for field, v in values.items()}


def complete(mesh: Any) -> None:
    """List the default type, and those that came with edges joined from another mesh, as far as they are found."""
    for uid, item in _missing(mesh).items():
        if item is not None:
            add(mesh, item.name, values_of(item), uid)
        elif uid == 0:
            add(mesh, DEFAULT, PRESETS[DEFAULT], 0)


class InUse(NamedTuple):
    """A type and its edges, which are counted among the members only."""

    name: str
    values: dict[str, Any]
    edges: Indices


def member_edges(mesh: Any) -> Indices:
    """The edges that are members, which are the model's edges. Others only bound faces."""
    absent = [item.uid for item in mesh.pantaform.member_types if item.kind == "none"]
    return np.flatnonzero(~np.isin(MEMBER.read(mesh), absent))


def in_use(mesh: Any) -> list[InUse]:
    """Each type that has members, each under a name of its own. The mesh is not changed."""
    uids = MEMBER.read(mesh)[member_edges(mesh)]
    items = {item.uid: item for item in mesh.pantaform.member_types} | _missing(mesh)
    types: dict[str, InUse] = {}
    for uid, item in items.items():
        edges = np.flatnonzero(uids == uid)
        if item is None and uid:
            raise InputError("These edges' member type is no longer in the file. Assign them one.", edges=edges)
        name, values = (DEFAULT, PRESETS[DEFAULT]) if item is None else (item.name, values_of(item))
        name = f"{name} {uid}" if name in types else name
        if len(edges):
            types[name] = InUse(name, values, edges)
    return list(types.values())


def _missing(mesh: Any) -> dict[int, Any]:
    missing = set(np.unique(MEMBER.read(mesh)).tolist()) - {item.uid for item in mesh.pantaform.member_types}
    meshes: Any = bpy.data.meshes if missing else ()
    elsewhere = {item.uid: item for other in meshes for item in other.pantaform.member_types if item.uid}
    return {uid: elsewhere.get(uid) for uid in missing}


@bpy.app.handlers.persistent
def _before_saving(*_: Any) -> None:
    """Saving drops the meshes that were joined into others, and their tables with them."""
    for mesh in bpy.data.meshes:
        if not mesh.library and not mesh.is_editmode and MEMBER.exists(mesh):
            complete(mesh)


def attach() -> None:
    bpy.app.handlers.save_pre.append(_before_saving)


def detach() -> None:
    bpy.app.handlers.save_pre.remove(_before_saving)
