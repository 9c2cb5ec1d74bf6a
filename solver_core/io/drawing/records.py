"""A drawing's types, supports, loads and faces as the records of a model."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Matrices, Scalars
from ...errors import InputError, counted
from ...model.model import WEIGHT_CASE
from ...model.sections import SectionKeys
from ..ledger import Topic, quoted
from .drawing import Drawing, Load
from .member_types import kind_of, section_of

Record = dict[str, object]
_LENGTHS = ("rest_length", "hold_length")
_LOST = Topic("tidied", "Dropped with what they stood on: {}.")
_IDLE = Topic("skipped", "No load belongs to these cases, so their factors were not read: {}.")


class Numbering(NamedTuple):
    """How the drawing has become nodes and edges."""

    node_of: Indices  # each point's node, or -1
    line_of: Indices  # each edge's line; the numbers past the lines are sides of faces
    shares: Scalars  # each edge's share of its line
    types: Indices  # of each edge
    turn: Matrices  # from the file's axes to the model's, for vectors as rows


def keys_of(drawing: Drawing, numbering: Numbering) -> Record:
    """All the model's keys but nodes and edges. Those that would be empty are left out."""
    faces, face_of = _faces(drawing, numbering.node_of)
    edges_of: dict[int, list[int]] = defaultdict(list)
    for edge, line in enumerate(numbering.line_of.tolist() if drawing.line_loads or drawing.folds else ()):
        edges_of[line].append(edge)
    sections, members = _members(drawing, numbering)
    loads = {
        "loads": _loads(drawing, drawing.point_loads, "nodes", lambda on: _left(numbering.node_of, [on]), numbering),
        "edge_loads": _loads(drawing, drawing.line_loads, "edges", edges_of.__getitem__, numbering),
        "face_loads": _loads(drawing, drawing.face_loads, "faces", lambda on: _left(face_of, [on]), numbering),
    }
    cases = {WEIGHT_CASE, *(record.get("case", "") for records in loads.values() for record in records)}
    for case in drawing.load_factors.keys() - cases:
        drawing.ledger.enter(_IDLE, quoted(case))
    folds = {
        way: sorted(edge for line, fold in drawing.folds.items() if fold == way for edge in edges_of[line])
        for way in ("mountain", "valley")
    }
    keys: Record = {
        "faces": faces,
        "panels": _left(face_of, drawing.panels),
        "bodies": [{"faces": own} for body in drawing.bodies if (own := _left(face_of, body))],
        "precision": drawing.precision,
        "sections": sections,
        "members": members,
        **_membranes(drawing, face_of, numbering.turn),
        "supports": _supports(drawing, numbering),
        **loads,
        "load_factors": {case: factor for case, factor in drawing.load_factors.items() if case in cases},
        "branches": [{"edges": edges, "fold": way} for way, edges in folds.items() if edges],
    }
    return {name: value for name, value in keys.items() if value}


def _left(numbers: Indices, items: Iterable[int]) -> list[int]:
    """The new numbers of those items that have one."""
    return [int(numbers[item]) for item in items if numbers[item] >= 0]


def _faces(drawing: Drawing, node_of: Indices) -> tuple[list[list[int]], Indices]:
    """The faces that are left after welding, and each drawn face's number among them, or -1."""
    faces = [list(dict.fromkeys(face)) for face in drawing.faces(node_of[drawing.corners])]
    is_kept = np.array([len(face) > 2 and min(face) >= 0 for face in faces], bool)
    if not is_kept.all():
        text = f"{counted(int(np.sum(~is_kept)), 'face has', 'faces have')} fewer than three corners"
        drawing.ledger.say("tidied", f"{text}, and only the sides were kept.")
    kept = [face for face, keeps in zip(faces, is_kept, strict=True) if keeps]
    return kept, np.where(is_kept, np.cumsum(is_kept) - 1, -1)


def _members(drawing: Drawing, numbering: Numbering) -> tuple[dict[str, SectionKeys], list[Record]]:
    """A section for each type, and a record for each set of keys that its edges have values for."""
    lines = numbering.line_of.tolist()
    groups: dict[int, dict[tuple[str, ...], list[int]]] = defaultdict(lambda: defaultdict(list))
    for edge, (number, line) in enumerate(zip(numbering.types.tolist(), lines, strict=True)):
        groups[number][tuple(drawing.line_values.get(line, ()))].append(edge)
    sections = {}
    members = []
    for number, by_keys in groups.items():
        member_type = drawing.types.listed[number]
        kind = kind_of(member_type, drawing.ledger)
        sections[member_type.name] = section_of(member_type, kind, drawing.ledger)
        for names, edges in by_keys.items():
            record: Record = {"edges": edges, **member_type.keys, "kind": kind, "section": member_type.name}
            for name in names:
                values = _turned([drawing.line_values[lines[edge]][name] for edge in edges], numbering.turn)
                record[name] = values * numbering.shares[edges] if name in _LENGTHS else values
            members.append(record)
    return sections, members


def _membranes(drawing: Drawing, face_of: Indices, turn: Matrices) -> Record:
    """The keys `fabrics` and `membranes`. A fabric's values need stand with only one of its faces."""
    fabrics: dict[str, dict[str, float | list[float]]] = {}
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for face, cloth in drawing.cloths.items():
        if cloth.fabric_keys and fabrics.setdefault(cloth.fabric, cloth.fabric_keys) != cloth.fabric_keys:
            raise InputError(f"The fabric {quoted(cloth.fabric)} stands twice, with other values. Rename one.")
        if face_of[face] >= 0:
            groups[cloth.membrane, cloth.fabric, *cloth.keys].append(face)
    membranes = []
    for (name, fabric, *keys), faces in groups.items():
        values = {key: _turned([drawing.cloths[face].keys[key] for face in faces], turn) for key in keys}
        membranes.append({"faces": face_of[faces], "fabric": fabric, "name": name or None, **values})
    return {"fabrics": fabrics, "membranes": membranes}


def _supports(drawing: Drawing, numbering: Numbering) -> list[Record]:
    swap = str.maketrans("yz", "zy") if numbering.turn[1, 2] else {}
    nodes: dict[tuple[str, ...], set[int]] = defaultdict(set)
    for point, fix in drawing.supports:
        if numbering.node_of[point] < 0:
            drawing.ledger.enter(_LOST, "of the supports", 1)
        else:
            axes = sorted({axis.translate(swap) for axis in fix}, key=lambda axis: (len(axis), axis))
            nodes[tuple(axes)].add(int(numbering.node_of[point]))
    return [{"nodes": sorted(own), "fix": fix} for fix, own in nodes.items()]


def _loads(
    drawing: Drawing, loads: list[Load], on: str, targets: Callable[[int], list[int]], numbering: Numbering
) -> list[Record]:
    """A record for each case, and one for its loads that span one way. A key that a load lacks is zero."""
    by_case: dict[tuple[str, bool], list[tuple[int, Load]]] = defaultdict(list)
    for load in loads:
        if not targets(load.on):
            drawing.ledger.enter(_LOST, "of the loads", 1)
        for target in targets(load.on):
            by_case[load.case, "span" in load.keys].append((target, load))
    records = []
    for (case, _), own in by_case.items():
        record: Record = {on: [target for target, _ in own], "case": case or None}
        for name, example in {name: value for _, load in own for name, value in load.keys.items()}.items():
            zero = [0.0] * 3 if isinstance(example, list) else 0.0
            record[name] = _turned([load.keys.get(name, zero) for _, load in own], numbering.turn)
        records.append({name: value for name, value in record.items() if value is not None})
    return records


def _turned(values: Sequence[float | list[float]], turn: Matrices) -> Floats:
    """Vectors in the model's axes, and other numbers as they are."""
    array = np.array(values, float)
    with np.errstate(invalid="ignore"):  # The model refuses what is not finite.
        return array @ turn if array.shape[1:] == (3,) else array
