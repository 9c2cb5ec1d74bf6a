"""Model to mesh."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import TypeAlias

import bpy
import numpy as np

from solver_core import InputError, Model
from solver_core.host import DEFAULT_DENSITY, Floats, Indices, Members, largest, load_cases, norms, pair_keys, plain

from . import attributes, combinations, edits, entries, fabrics, marks, member_types, seams, structure
from .to_model import PER_ELEMENT

UidSource: TypeAlias = Callable[[str], int | None]

_LABELS = {
    "supports": "Support",
    "elastic_supports": "Spring",
    "constraints": "Guide",
    "loads": "Load",
    "edge_loads": "Member load",
    "face_loads": "Face load",
    "membranes": "Membrane",
    "hinges": "Hinge",
    "bodies": "Rigid body",
    "node_targets": "Target",
    "edge_targets": "Cable target",
    "drivers": "Driver",
    "branches": "Way to fold",
}


def add_object(context: bpy.types.Context, model: Model, name: str) -> bpy.types.Object:
    """A new active object that holds the model, with the same numbering of nodes and edges."""
    mesh, origin = mesh_of(model, name, context.scene)
    obj = structure.add_to_scene(context, name, mesh)
    obj.location = origin.tolist()
    context.view_layer.update()
    edits.follow(obj, context.scene)
    return obj


def mesh_of(model: Model, name: str, scene: bpy.types.Scene, repeatable: bool = False) -> tuple[bpy.types.Mesh, Floats]:
    """A mesh that holds the model, and where its object must stand. If `repeatable`, uids follow from names."""
    _, place, counts = np.unique(pair_keys(*model.edges.T), return_inverse=True, return_counts=True)
    if (counts > 1).any():
        text = "A mesh cannot hold two edges between the same nodes. Merge them into one member."
        raise InputError(text, edges=np.flatnonzero(counts[place] > 1))
    unit = structure.metres_per_unit(scene)
    centre = model.nodes.mean(axis=0)
    origin = (centre / unit).astype(np.float32) if largest(centre) > 4 * model.size else np.zeros(3)
    mesh = structure.new_mesh(name, model.nodes / unit - origin, model.edges, model.faces)
    mesh.pantaform.version = structure.STORED_VERSION
    taken: set[int] = set()

    def uid_for(label: str) -> int | None:
        if not repeatable:
            return None
        taken.add(uid := structure.free_uid(label, taken))
        return uid

    _write_members(mesh, model, unit, uid_for)
    _write_marks(mesh, model, unit * origin.astype(float), uid_for)
    seams.mark(mesh, model.seams)
    if len(model.panels):
        attributes.PANEL.write(mesh, True, model.panels)
    for case in dict.fromkeys([*load_cases(model), *model.load_factors]):
        if marks.known_case(mesh, case):
            mesh.pantaform.cases[case].factor = model.load_factors.get(case, 1.0)
    combinations.write(mesh, model.combinations)
    return mesh, origin


def _write_members(mesh: bpy.types.Mesh, model: Model, unit: float, uid_for: UidSource) -> None:
    count = len(model.edges)
    grouped = np.concatenate([np.zeros(0, int), *(group.edges for group in model.members)])
    uids = np.zeros(len(mesh.edges), np.int64)
    densities = model.member_values("force_density", DEFAULT_DENSITY)
    up = np.zeros((count, 3))
    alike: dict[tuple[str, tuple[tuple[str, object], ...]], list[Indices]] = defaultdict(list)
    for group in (*model.members, Members(edges=np.setdiff1d(np.arange(count), grouped), name="Weightless bar")):
        if len(group.edges):
            name = group.name or group.section or group.kind.title()
            alike[name, tuple(member_types.settings_for(model, group).items())].append(group.edges)
            up[group.edges] = 0 if group.up is None else group.up
    names: set[str] = set()
    repeats: Counter[str] = Counter()
    for (name, values), parts in alike.items():
        own = np.sort(np.concatenate(parts))
        repeats[name] += 1
        free = structure.unique_name(name if repeats[name] == 1 else f"{name} {repeats[name]}", names)
        names.add(free)
        item = member_types.append(mesh, free, dict(values), uid_for(free))
        item.force_density = (densities[own][np.abs(densities[own]).argmax()] or DEFAULT_DENSITY) / 1e3
        densities[own] /= 1e3 * structure.typed(item.force_density)
        uids[own] = item.uid
    if len(uids) > count:
        uids[count:] = member_types.add(mesh, "No member", {"kind": "none"}, uid_for("No member")).uid
    attributes.MEMBER.write(mesh, uids)
    drawn = unit * norms(np.diff(structure.drawn_coordinates(mesh)[model.edges], axis=1))[:, 0]
    for key, attribute in attributes.OWN.items():
        given = {"up": up, "force_density": np.where(np.abs(densities - 1) < 1e-7, 0, densities - 1)}.get(key)
        given = model.member_values(key) if given is None else given
        if key.endswith("_length"):  # A length that is just as drawn is still one that was given.
            given = np.where(given == drawn, 1e-30, given / drawn - 1)
        if np.nan_to_num(given).any():
            attribute.write(mesh, np.nan_to_num(given), slice(count))


def _write_marks(mesh: bpy.types.Mesh, model: Model, origin: Floats, uid_for: UidSource) -> None:
    uids: dict[str, list[int]] = {}
    for key, label in _LABELS.items():
        uids[key] = []
        for count, record in _gathered(model, key):
            if "position" in record:
                position = np.asarray(record["position"]) - origin
                record["position"] = position if position.ndim > 1 else position.tolist()
            if key == "membranes":
                record = fabrics.as_mark(record, model)
            if record.get("joint") in model.joints:
                record["own_joint"] = plain(model.joints[record["joint"]])
            plain_name = f"{label}, {record['case']}" if record.get("case") else label
            name = record.get("name") or entries.name_of(key, record) or plain_name
            uids[key] += [marks.add(mesh, key, name, record, uid_for(name)).uid] * count
    for stage in model.stages:
        record = _record(stage)
        record |= {
            field: list(dict.fromkeys(uids[key][i] for i in record[field]))
            for key, own in marks.STAGED.items()
            for field in own
            if field in record
        }
        marks.add(mesh, "stages", stage.name, record, uid_for(stage.name))
    if len(model.probes):
        marks.add(mesh, "probes", "Probe", {"nodes": model.probes}, uid_for("Probe"))
    if model.pantadome:
        marks.add(mesh, "pantadome", "Pantadome", _record(model.pantadome), uid_for("Pantadome"))


def _record(item: object) -> marks.Record:
    """A record as `marks.add` takes it: arrays only for elements, and for values that differ among them."""
    record = plain(item)
    lists = {field: np.array(record[field], int) for field in record if field in marks.DOMAINS}
    for field in fields(item):
        if field.metadata["reader"].__qualname__.startswith("each") or (field.name == "direction" and "nodes" in lists):
            value = getattr(item, field.name)
            if value is not None and value.strides[0]:
                record[field.name] = np.array(value)
    if "flexibility" in record:
        record["rank"] = np.arange(len(lists["nodes"]), dtype=float)
    return lists | {name: value for name, value in record.items() if name not in lists}


def _gathered(model: Model, key: str) -> Iterator[tuple[int, marks.Record]]:
    """Each mark's record, and how many of the model's it stands for. Like drivers or guides in a row become one."""
    run: list[marks.Record] = []
    previous: object = None
    for index, item in enumerate(getattr(model, key)):
        record = _record(item)
        if key != "drivers" and (key != "constraints" or len(record["nodes"]) > 1):
            yield from _as_one(run, key)
            yield from _without_repeats(record, key)
            run = []
            continue
        field = "edges" if "edge" in record else "nodes"
        record[field] = int(record.pop(field[:-1]) if key == "drivers" else record[field][0])
        stages = [[index in getattr(stage, name) for name in marks.STAGED["drivers"]] for stage in model.stages]
        kind = [{name: name in (*PER_ELEMENT, field) or value for name, value in record.items()}, stages]
        if run and (kind != previous or record[field] <= run[-1][field]):
            yield from _as_one(run, key)
            run = []
        run, previous = [*run, record], kind
    yield from _as_one(run, key)


def _as_one(run: list[marks.Record], key: str) -> Iterator[tuple[int, marks.Record]]:
    if run:
        lists = {
            name: np.array([np.squeeze(record[name]) for record in run])
            for name in ("nodes", "edges", *PER_ELEMENT)
            if name in run[0]
        }
        yield (
            len(run),
            lists
            | {name: value for name, value in run[0].items() if name not in lists}
            | ({"form": "each"} if key == "constraints" else {}),
        )


def _without_repeats(record: marks.Record, key: str) -> Iterator[tuple[int, marks.Record]]:
    """An attribute holds one value for an element, so a load that lists one twice becomes two marks."""
    field = next(iter(record), "")
    if field not in marks.DOMAINS or len(np.unique(record[field])) == len(record[field]):
        yield 1, record
    elif key == "constraints":
        nodes, place = np.unique(record[field], return_inverse=True)
        summed = np.zeros((len(nodes), 3))
        np.add.at(summed, place, np.broadcast_to(record["direction"], (len(place), 3)))
        yield 1, record | {"nodes": nodes, "direction": summed}
    else:
        first = np.isin(np.arange(len(record[field])), np.unique(record[field], return_index=True)[1])
        for own in (first, ~first) if key.endswith(("loads", "elastic_supports")) else (first,):
            yield from _without_repeats(
                {
                    name: value[own] if isinstance(value, np.ndarray) and len(value) == len(own) else value
                    for name, value in record.items()
                },
                key,
            )
