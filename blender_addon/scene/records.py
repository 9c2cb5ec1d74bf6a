"""What a baked result keeps on the mesh besides its shape keys: arrays for each pose, and its findings."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import replace

import bpy
import numpy as np
from numpy.typing import ArrayLike

from solver_core import Model, Progress, Result, State
from solver_core.host import Floats, Steps, plain

from . import attributes, marks, member_types, seams, structure
from .clips import Clip
from .structure import Placement

_OLD = "Pantaform 0.1 solved this. It checked less, and some of its answers have since been corrected. Solve again."


def shown(mesh: bpy.types.Mesh) -> bpy.types.PropertyGroup | None:
    """The record of the chosen clip, or None."""
    settings = mesh.pantaform
    return settings.clips[settings.clip_index] if 0 <= settings.clip_index < len(settings.clips) else None


def keys_of(mesh: bpy.types.Mesh, record: bpy.types.PropertyGroup) -> list[bpy.types.ShapeKey]:
    """A clip's shape keys, in order."""
    blocks = mesh.shape_keys.key_blocks if mesh.shape_keys else ()
    return [key for key in blocks if key.name.startswith(f"{record.tag}:")]


def put(record: bpy.types.PropertyGroup, name: str, values: ArrayLike) -> None:
    values = np.asarray(values, np.float32)
    if values.size:
        record[f"array {name}"], record[f"shape {name}"] = values.ravel(), values.shape


def get(record: bpy.types.PropertyGroup | None, name: str) -> Floats | None:
    """An array, which must not be kept beyond any change to the record."""
    if record is None or f"array {name}" not in record:
        return None
    return np.frombuffer(record[f"array {name}"], np.float32).reshape(tuple(record[f"shape {name}"]))


def keep(record: bpy.types.PropertyGroup, clip: Clip, result: Result, model: Model, placement: Placement) -> None:
    """Store each pose's values. Points are in the mesh's own coordinates."""
    states = clip.states
    last = states[-1]
    for name, values in (
        ("order", clip.order),
        ("frames", clip.frames),
        ("exaggeration", [clip.exaggeration]),
        ("reactions", last.reactions[:, :3]),
        ("pose_reactions", [state.reactions[:, :3] for state in states]),
    ):
        put(record, name, values)
    for name in ("axial", "utilisation", "present"):
        if getattr(last, name) is not None:
            own = [getattr(state, name) for state in states]
            put(record, name, [np.zeros(len(last.axial)) if part is None else part for part in own])
    if last.membrane_forces is not None:
        none = np.zeros_like(last.membrane_forces)
        put(record, "membrane_forces", [none if s.membrane_forces is None else s.membrane_forces for s in states])
    put(record, "slack", next((note.edges for note in result.notes if note.code == "slack"), ()))
    if result.curved is not None and last.curves is not None:
        put(record, "curved", result.curved)
        put(record, "curves", placement.to_local(np.array([state.curves for state in states])))
    _keep_jacks(record, states, result.model or model, placement)
    record["stages"] = json.dumps(_stages_of(clip))
    record["version"] = structure.STORED_VERSION
    record["origin"] = placement.shift.tolist()
    record["plots"] = json.dumps({} if result.modes else plain(result.plots))


def _keep_jacks(record: bpy.types.PropertyGroup, states: Sequence[State], model: Model, placement: Placement) -> None:
    """Those that push upwards, which are drawn standing on the ground."""
    drivers = model.drivers
    jacks = [
        i
        for i, driver in enumerate(drivers)
        if driver.direction is not None and driver.direction[2] > 0.5 * np.linalg.norm(driver.direction)
    ]
    if states[-1].jacks is not None and jacks:
        put(record, "jack_nodes", [drivers[i].node for i in jacks])
        put(record, "jack_ways", np.array([drivers[i].direction for i in jacks]) @ np.linalg.inv(placement.linear).T)
        put(record, "jacks", [state.jacks[jacks] for state in states])  # type: ignore[index]


def _stages_of(clip: Clip) -> list[tuple[str | None, int]]:
    """Each stage's name and first frame."""
    states = clip.states
    starts = [i for i, state in enumerate(states) if state.stage and (not i or state.stage != states[i - 1].stage)]
    drives = [i + 1 < len(states) and states[i + 1].stage == states[i].stage for i in starts]
    return [(states[i].stage, round(clip.frames[i] + 0.499 * moves)) for i, moves in zip(starts, drives, strict=True)]


def packed(result: Result) -> Steps[bytes]:
    """The summary, tables and found model, with the last state."""
    last = replace(result.states[-1], curves=None, section_forces=None)
    progress = Progress(1.0, "Keeping the findings")
    tables = {}
    for name, table in result.tables.items():  # `to_dict` would visit each cell.
        yield progress
        tables[name] = {"columns": table.columns, "rows": list(table.rows)}
    yield progress
    keys = replace(result, states=(last,), modes=(), tables={}).to_dict() | {"tables": tables}
    return zlib.compress(json.dumps(keys, default=plain).encode(), 1)


def keep_findings(record: bpy.types.PropertyGroup, result: Result, findings: bytes) -> None:
    """Store a `packed` result, once for all of an analysis's clips."""
    record["findings"] = findings
    record["adoptable"] = result.model is not None


def findings_record(mesh: bpy.types.Mesh) -> bpy.types.PropertyGroup | None:
    """The clip that holds the findings of the chosen one's analysis, or None."""
    chosen = shown(mesh)
    return next(
        (
            record
            for record in mesh.pantaform.clips
            if chosen and record.analysis == chosen.analysis and "findings" in record
        ),
        None,
    )


def findings(mesh: bpy.types.Mesh) -> Result:
    return findings_in(findings_record(mesh))


def findings_in(record: bpy.types.PropertyGroup) -> Result:
    return Result.from_dict(json.loads(zlib.decompress(record["findings"])))


def fingerprint(obj: bpy.types.Object, scene: bpy.types.Scene, with_loads: bool = True) -> str:
    """Changes with anything that the model is read from. Its first part changes only with the mesh's numbering."""
    mesh = obj.data
    settings = mesh.pantaform
    loads = {mark.uid for mark in settings.marks if mark.key.endswith("loads") and not with_loads}
    ignored = {attribute for uid in loads for attribute in marks.attributes_of(mesh, uid).values()}
    arrays = [attribute.read(mesh) for attribute in attributes.of_model(mesh) if attribute not in ignored]
    arrays += [structure.drawn_coordinates(mesh), np.array(obj.matrix_world, float)[:3, :3].copy()]
    arrays += [seams.marked(mesh)] if with_loads else []
    cases = settings.cases if with_loads else ()
    lists = [[_as_first_stored(item) for item in items] for items in (settings.member_types, cases)]
    marked = [mark.record for mark in settings.marks if mark.uid not in loads]
    values = [lists, marked, structure.metres_per_unit(scene), len(mesh.polygons)]
    values += [settings.combinations] * bool(with_loads and settings.combinations)
    windings = attributes.checksum((), [attributes.gather(mesh.loops, "vertex_index", np.int32)])
    return f"{numbering(mesh)}/{attributes.checksum(values, arrays)}/{windings}"


def _as_first_stored(item: bpy.types.PropertyGroup) -> member_types.Settings:
    """A setting that version 1 did not have counts only once it is set, so that its results stay current."""
    values = member_types.values_of(item)
    return {
        name: value
        for name, value in values.items()
        if name not in (*member_types.SINCE_2, "profile") or item.is_property_set(name)
    }


def is_stale(obj: bpy.types.Object, scene: bpy.types.Scene) -> bool:
    """Whether the model has changed since the shown result. The object must be in Object Mode."""
    return not fingerprint(obj, scene).startswith(shown(obj.data).fingerprint)  # An early one lacks the last part.


def outdated(obj: bpy.types.Object, scene: bpy.types.Scene) -> str:
    """Why the shown result should be solved again, or nothing."""
    record = shown(obj.data)
    if record and obj.mode == "OBJECT" and is_stale(obj, scene):
        return "Out of date: the structure has changed. Solve again."
    return _OLD if record and "version" not in record else ""


def transform(mesh: bpy.types.Mesh, matrix: Floats) -> None:
    """Keep the stored points and directions with the shape keys, to which Blender has applied a matrix."""
    for record in mesh.pantaform.clips:
        for name, shift in (("curves", matrix[:3, 3]), ("jack_ways", 0)):
            if (values := get(record, name)) is not None:
                put(record, name, values @ matrix[:3, :3].T + shift)


def numbering(mesh: bpy.types.Mesh) -> str:
    return f"{len(mesh.vertices)} {zlib.crc32(structure.edges_of(mesh)[member_types.member_edges(mesh)].tobytes())}"


def fits(mesh: bpy.types.Mesh, record: bpy.types.PropertyGroup) -> bool:
    """Whether a record's arrays still line up with the mesh, and all its shape keys are there."""
    poses = get(record, "axial" if "array axial" in record else "pose_reactions")  # Fabric needs no members.
    return (
        poses is not None
        and record.fingerprint.startswith(f"{numbering(mesh)}/")
        and len(keys_of(mesh, record)) == len(poses)
    )
