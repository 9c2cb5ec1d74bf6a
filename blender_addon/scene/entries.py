"""The entries of the list of marks: adding one, what it is called, and changing one in its place."""

import bpy
import numpy as np

from solver_core.host import WEIGHT_CASE

from . import marks
from .marks import Record

_PLAIN_NAMES = {"constraints": "Guide", "pantadome": "Pantadome", "elastic_supports": "Spring"}


def add(mesh: bpy.types.Mesh, key: str, record: Record, name: str = "") -> marks.Mark:
    """Add an entry, by default under the name that says what it does, and list its load case."""
    list_case(mesh, record)
    return marks.add(mesh, key, name or name_of(key, record), record)


def list_case(mesh: bpy.types.Mesh, record: Record) -> None:
    """Once a load has a case, the weight is listed as one too."""
    if record.get("case"):
        marks.known_case(mesh, WEIGHT_CASE)
        marks.known_case(mesh, record["case"])


def name_of(key: str, record: Record) -> str:
    """The name that says what an entry does, or "" where its values make none."""
    name = _PLAIN_NAMES.get(key) or _support_name(key, record) or _driver_name(key, record) or _load_name(key, record)
    return f"{name}, {record['case']}" if name and record.get("case") else name


def _support_name(key: str, record: Record) -> str:
    if key == "branches":
        return str(record.get("fold", "knee")).title()
    if key == "membranes":
        return str(record["fabric"])
    if key == "hinges":
        return f"Joint, {record.get('joint', 'hinged')}"
    if key == "supports":
        return {"xyz": "Pin", "xyzrxryrz": "Clamp"}.get("".join(record.get("fix", "xyz")), "Slide")
    return ""


def _driver_name(key: str, record: Record) -> str:
    if key == "edge_targets" and (tension := record.get("tension", record.get("horizontal"))) is not None:
        return f"Pull {np.mean(tension) / 1e3:.4g} kN"
    if key != "drivers":
        return ""
    if "travel" in record:
        return f"Push {np.mean(record['travel']):.3g} m"
    if "length" in record:
        return f"Jack to {np.mean(record['length']):.3g} m"
    return f"Fold to {np.degrees(np.mean(record['angle'])):.0f}°" if "angle" in record else ""


def _load_name(key: str, record: Record) -> str:
    def kilonewtons(field: str) -> str:
        return f"{np.linalg.norm(record[field], axis=-1).mean() / 1e3:.3g} kN"

    if key == "face_loads":
        total = sum(np.abs(record.get(field, 0.0)).mean() for field in ("surface", "plan", "pressure"))
        return f"Face load {total / 1e3:.3g} kN/m²"
    if key == "edge_loads" and "distributed" in record:
        return f"Member load {kilonewtons('distributed')}/m"
    if key.endswith("loads") and "force" in record:
        return f"{'Load' if key == 'loads' else 'Member load'} {kilonewtons('force')}"
    return ""


def record_of(mesh: bpy.types.Mesh, uid: int) -> Record:
    """An entry's record. A value that all its elements share is given once, and not as an array."""
    record = next(record for mark, record in marks.read(mesh) if mark.uid == uid)
    for field, value in record.items():
        is_for_each = field not in marks.DOMAINS and isinstance(value, np.ndarray)
        if is_for_each and len(value) and (value == value[0]).all():
            record[field] = value[0].tolist()
    return record


def rewrite(mesh: bpy.types.Mesh, uid: int, record: Record) -> None:
    """Give an entry another record. It keeps its place in the list and in the stages, and a name that was typed."""
    settings = mesh.pantaform
    index = [mark.uid for mark in settings.marks].index(uid)
    old = settings.marks[index]
    kept = {"uid": uid, "key": old.key, "name": old.name, "leader": old.leader}
    if old.name == name_of(old.key, record_of(mesh, uid)):
        kept["name"] = name_of(old.key, record) or old.name
    chosen = {"mark_index": settings.mark_index, "stage_index": settings.stage_index}
    marks.remove(mesh, uid)
    mark = settings.marks.add()
    for field, value in kept.items():
        setattr(mark, field, value)
    marks.update(mesh, mark, record)
    settings.marks.move(len(settings.marks) - 1, index)
    for field, value in chosen.items():
        setattr(settings, field, value)
