"""Mesh to Model."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import bpy
import numpy as np

from solver_core import InputError, Model
from solver_core.host import DEFAULT_DENSITY, WEIGHT_CASE, Floats, Indices, Scalars, norms, xyz_rows

from . import attributes, combinations, fabrics, marks, member_types, seams, structure
from .structure import Placement

PER_ELEMENT = ("direction", "travel", "length", "angle", "value")  # what may differ within a mark of several records


def read_model(obj: bpy.types.Object, scene: bpy.types.Scene, named: bool = False) -> Model:
    """The Basis of an object in Object Mode, in world axes and metres. If `named`, drivers have the list's names."""
    structure.check_readable(obj)
    mesh, placement = obj.data, Placement.of(obj, scene)
    marks.check_none_lost(mesh)
    local, faces, own = structure.drawn_coordinates(mesh), structure.faces_of(mesh), member_types.member_edges(mesh)
    nodes, edges = placement.to_world(local), structure.edges_of(mesh)[own]
    keys = _members(mesh, own, norms(nodes[edges[:, 1]] - nodes[edges[:, 0]]), placement)
    keys |= _records(mesh, own, placement, scene, keys["joints"], named)
    used = {
        WEIGHT_CASE,
        *(load.get("case") for name in ("loads", "edge_loads", "face_loads") for load in keys.get(name, ())),
    }
    for stage in keys.get("stages", ()):
        stage["load_factors"] = {
            case: factor for case, factor in stage.get("load_factors", {}).items() if case in used
        } or None
    return Model.from_dict(
        {
            "nodes": nodes,
            "edges": edges,
            "faces": [face[::-1] for face in faces] if placement.mirrored else faces,
            "panels": np.flatnonzero(attributes.PANEL.read(mesh)),
            "seams": marked if len(marked := seams.marked(mesh)) else None,
            "precision": placement.precision(local) or None,
            "load_factors": {
                case.name: structure.typed(case.factor)
                for case in mesh.pantaform.cases
                if case.name in used and case.factor != 1
            },
            "combinations": combinations.for_model(mesh, {case or "" for case in used}),
            **keys,
        }
    )


def driver_marks(mesh: bpy.types.Mesh) -> Iterator[tuple[str, range]]:
    """The name of each entry in the list that drives something, and the numbers of its drivers in the model."""
    members = member_types.member_edges(mesh)
    first = 0
    for mark, record in marks.read(mesh, "drivers"):
        count = len(marks.places(record, "POINT")) + int(np.isin(marks.places(record, "EDGE"), members).sum())
        if count:
            yield mark.name, range(first, first + count)
        first += count


def _members(mesh: bpy.types.Mesh, own: Indices, lengths: Scalars, placement: Placement) -> marks.Record:
    """A group for each type, and within it for each way that its members' lengths are given."""
    values = {key: attribute.read(mesh)[own] for key, attribute in attributes.OWN.items()}
    is_set = {key: value.reshape(len(own), -1).any(axis=1) for key, value in values.items()} if len(own) else {}
    values |= {key: lengths * (1 + values[key]) for key in ("rest_length", "hold_length")} | {
        "up": values["up"] @ placement.turn.T
    }
    keys: marks.Record = {"sections": {}, "joints": {}, "members": []}
    has_fabric = any(mark.key == "membranes" for mark in mesh.pantaform.marks)
    pulling = {item.name for item in mesh.pantaform.member_types if item.is_property_set("force_density")}
    for name, settings, edges in member_types.in_use(mesh):
        # Among fabric, a member whose pull was never set keeps its length, or is given the pull that suits.
        pull = DEFAULT_DENSITY if has_fabric and name not in pulling else 1e3 * settings["force_density"]
        keys["sections"][name], joint = member_types.section_of(settings), member_types.joint_of(settings)
        if isinstance(joint, dict):
            keys["joints"][name], joint = joint, name
        optional = {
            "sag": settings["kind"] == "cable",
            "tension": True,
            "hold_force": True,
            "hold_length": True,
            "up": True,
        }
        patterns = sum((is_set[key][edges] & applies) << bit for bit, (key, applies) in enumerate(optional.items()))
        for pattern in np.unique(patterns):
            part = edges[patterns == pattern]
            given = [key for bit, key in enumerate(optional) if pattern >> bit & 1]
            given += [key for key in ("temperature", "roll", "piece") if is_set[key][part].any()]
            given += ["rest_length"] * bool(
                is_set["rest_length"][part].any() and lengths[part].all() and not {"sag", "tension"} & set(given)
            )
            densities = pull * (1 + values["force_density"][part])
            group = {
                "edges": part,
                "kind": settings["kind"],
                "section": name,
                "joint": joint,
                "keep_length": settings["keep_length"],
            }
            keys["members"].append(
                group
                | {
                    key: _alike(value)
                    for key, value in {"force_density": densities, **{k: values[k][part] for k in given}}.items()
                }
            )
    return keys


def _alike(values: Floats) -> Floats:
    return values[0] if (values == values[0]).all() else values


def _records(
    mesh: bpy.types.Mesh,
    own: Indices,
    placement: Placement,
    scene: bpy.types.Scene,
    joints: marks.Record,
    named: bool,
) -> marks.Record:
    number = np.full(len(mesh.edges), -1)
    number[own] = np.arange(len(own))
    keys: marks.Record = defaultdict(list)
    indices: dict[int, range] = {}
    for mark, record in marks.read(mesh):
        for field in [field for field in record if marks.DOMAINS.get(field) == "EDGE"]:
            kept = number[record[field]] >= 0
            record |= {
                name: value[kept]
                for name, value in record.items()
                if isinstance(value, np.ndarray) and name not in marks.DOMAINS
            }
            record[field] = number[record[field]][kept]
        if mark.key != "stages" and not any(len(record[field]) for field in record if field in marks.DOMAINS):
            continue
        record |= {field: np.asarray(record[field]) @ placement.turn.T for field in marks.TURNING if field in record}
        record |= {"position": record["position"] + placement.shift} if "position" in record else {}
        if mark.key == "stages" or (mark.key == "drivers" and (named or "name" in record)):
            record["name"] = mark.name
        if "own_joint" in record:
            joints[record["joint"]] = record.pop("own_joint")
        if mark.key == "membranes":
            record = fabrics.from_mark(record, keys.setdefault("fabrics", {}), placement.mirrored)
        if "frames" in record:
            record["path"] = _path_of(mark, scene, *record.pop("frames"))
        first = len(keys[mark.key])
        keys[mark.key] += _expanded(mark.key, record)
        indices[mark.uid] = range(first, len(keys[mark.key]))
    for stage in keys.get("stages", ()):
        stage |= {
            field: [i for uid in stage[field] for i in indices.get(uid, ())]
            for fields in marks.STAGED.values()
            for field in fields
            if field in stage
        }
    if "probes" in keys:
        keys["probes"] = np.concatenate([record["nodes"] for record in keys["probes"]])
    if "pantadome" in keys:
        keys["pantadome"] = _as_one_pantadome(keys["pantadome"])
    return keys


def _as_one_pantadome(records: list[marks.Record]) -> marks.Record:
    """Joined meshes can bring several. With all their elements kept, Erect sees whether they are one dome."""
    fields = {"hinge_lines", "jacks"} | {field for record in records for field in record if field in marks.DOMAINS}
    elements = {field: np.concatenate([record.get(field, []) for record in records]).astype(int) for field in fields}
    return records[0] | elements


def _expanded(key: str, record: marks.Record) -> Iterator[marks.Record]:
    """A mark of drivers, or of constraints with a `form`, stands for several records."""
    form, field = record.pop("form", None), "nodes" if "nodes" in record else "edges"
    if key == "drivers" or form == "each":
        count = len(record[field])
        each = {
            name: np.broadcast_to(value, (count, 3)[: 1 + (name == "direction")])
            for name, value in record.items()
            if name in PER_ELEMENT
        }
        for place, index in enumerate(record.pop(field)):
            yield (
                record
                | ({field[:-1]: index} if key == "drivers" else {field: [index]})
                | {name: value[place] for name, value in each.items()}
            )
    elif form == "tie":
        yield from (
            {"nodes": pair, "direction": np.outer([1, -1], record["direction"])} for pair in pairwise(record["nodes"])
        )
    elif "rank" in record:  # the order of the nodes in a flexibility matrix
        rows = xyz_rows(np.rint(record.pop("rank")).astype(int))
        yield record | {"flexibility": np.array(record["flexibility"])[np.ix_(rows, rows)]}
    elif "reach" in record:
        spans = marks.spans_of(record)
        del record["reach"]
        for span in np.unique(spans, axis=0):
            edges = record["edges"][(spans == span).all(axis=1)]
            if len(profile := _part_of(np.array(record["profile"], float), *span)):
                yield record | {"edges": edges, "profile": profile}
    elif key == "edge_targets" and isinstance(record.get("at"), np.ndarray):  # A target has one place for all edges.
        for place in np.unique(record["at"]):
            own = record["at"] == place
            each = {name: value[own] for name, value in record.items() if isinstance(value, np.ndarray)}
            yield record | each | {"at": float(place)}
    else:
        yield record


def _part_of(profile: Floats, start: float, end: float) -> Floats:
    """A load's profile between two places, stretched from 0 to 1. It has no rows if there is no load there."""
    low = max(min(start, end), profile[0, 0])
    high = min(max(start, end), profile[-1, 0])
    if low >= high:
        return profile[:0]
    from_above = [np.interp(np.nextafter(low, 2), profile[:, 0], column) for column in profile.T[1:]]
    from_below = [np.interp(np.nextafter(high, -1), profile[:, 0], column) for column in profile.T[1:]]
    inside = profile[(profile[:, 0] > low) & (profile[:, 0] < high)]
    rows: Floats = np.vstack([[low, *from_above], inside, [high, *from_below]])
    rows[:, 0] = np.clip((rows[:, 0] - start) / (end - start), 0, 1)
    return rows if start < end else rows[::-1]


def _path_of(mark: bpy.types.PropertyGroup, scene: bpy.types.Scene, first: int, last: int) -> Floats:
    """Where a driver's leader is at each frame."""
    if mark.leader is None or mark.leader.name not in scene.objects:
        raise InputError(f"The object of the driver '{mark.name}' is gone. Remove that driver.")
    now, path = scene.frame_current, []
    for frame in range(first, last + 1):
        scene.frame_set(frame)
        path.append(tuple(mark.leader.matrix_world.translation))
    scene.frame_set(now)
    return np.array(path, float) * structure.metres_per_unit(scene)
