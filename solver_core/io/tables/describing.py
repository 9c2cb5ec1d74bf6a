"""A model's values by the quantities that tables and Rhino's user text hold. Reading them gives the model back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...arrays import Floats, Indices
from ...model import Model
from ...model.lookup import member_groups
from ...model.parts import AXES, Members
from ...model.sections import Section
from ..drawing.member_types import NO_MATERIAL
from .kinds import DISTRIBUTED, FORCE, MOMENT, OF_EDGE, OF_FABRIC, OF_MEMBRANE, OF_SECTION, OF_TYPE, ON_FACES, SPAN, UP

Described = dict[str, float | str]  # by quantity
CaseLoads = Iterator[tuple[int, str, Described]]  # on what, in which case, and the load

# For each of the model's keys that they hold, the keys of its records that they hold.
HELD = {
    "nodes": (),
    "edges": (),
    "precision": (),
    "sections": OF_SECTION,
    "members": ("edges", "name", "section", "up", *OF_TYPE, *OF_EDGE),
    "supports": ("nodes", "fix"),
    "loads": ("nodes", "force", "moment", "case"),
    "faces": (),
    "panels": (),
    "fabrics": tuple(OF_FABRIC),
    "membranes": ("faces", "name", "fabric", *OF_MEMBRANE),
    "edge_loads": ("edges", "distributed", "case"),
    "face_loads": ("faces", *ON_FACES, "span", "case"),
    "load_factors": (),
}


def types_of(model: Model) -> tuple[list[Described], Indices]:
    """The distinct types, and each edge's number among them."""
    numbers: dict[tuple[tuple[str, float | str], ...], int] = {}
    type_of = np.zeros(len(model.edges), np.int64)
    for group in member_groups(model):
        if len(group.edges):
            type_of[group.edges] = numbers.setdefault(tuple(_type(model, group).items()), len(numbers))
    return [dict(items) for items in numbers], type_of


def _type(model: Model, group: Members) -> Described:
    section = Section() if group.section is None else model.sections[group.section]
    values: Described = {"type": group.name or group.section or group.kind, "kind": group.kind}
    if group.joint and group.joint not in model.joints:
        values["joint"] = group.joint
    if group.keep_length:
        values["keep_length"] = "yes"
    if not section.profile:
        values["material"] = NO_MATERIAL
    values |= {name: value for name in OF_SECTION if (value := getattr(section, name)) is not None}
    if section.material and not values.keys() & {"shape", "profile"}:
        values["area"] = section.values["area"]
    return values


def edge_values(model: Model) -> list[Described]:
    """What each edge has of its own."""
    values: list[Described] = [{} for _ in model.edges]
    for group in model.members:
        columns = {name: getattr(group, name) for name in OF_EDGE if getattr(group, name) is not None}
        columns |= {} if group.up is None else dict(zip(UP, group.up.T, strict=True))
        for name, column in columns.items():
            for edge, value in zip(group.edges.tolist(), column.tolist(), strict=True):
                values[edge][name] = value
    return values


def face_values(model: Model) -> list[Described]:
    """Whether each face is a panel, and its fabric."""
    values: list[Described] = [{} for _ in model.faces]
    for face in model.panels.tolist():
        values[face]["panel"] = "yes"
    for membrane in model.membranes:
        shared: Described = {"fabric": membrane.fabric, **({"membrane": membrane.name} if membrane.name else {})}
        for key, names in OF_FABRIC.items() if membrane.fabric in model.fabrics else ():
            if (value := getattr(model.fabrics[membrane.fabric], key)) is not None:
                shared.update(zip(names, np.atleast_1d(value).tolist(), strict=True))
        for place, face in enumerate(membrane.faces.tolist()):
            values[face] |= shared
            for key, names in OF_MEMBRANE.items():
                if (rows := getattr(membrane, key)) is not None:
                    values[face].update(zip(names, rows[place].tolist(), strict=True))
    return values


def fixes(model: Model) -> dict[int, str]:
    """The axes in which each supported node is held."""
    held = np.flatnonzero(model.restraints.any(axis=1)).tolist()
    return {node: " ".join(np.array(AXES)[model.restraints[node]]) for node in held}


def node_loads(model: Model) -> CaseLoads:
    """Without their factors, like those below."""
    parts = [
        (load.nodes, load.case, names, values)
        for load in model.loads
        for names, values in ((FORCE, load.force), (MOMENT, load.moment))
    ]
    return _summed(parts)


def member_loads(model: Model) -> CaseLoads:
    """The even ones."""
    return _summed((load.edges, load.case, DISTRIBUTED, load.distributed) for load in model.edge_loads)


def face_loads(model: Model) -> CaseLoads:
    """One face may have several in one case."""
    for load in model.face_loads:
        parts = [(load.faces, load.case, [name], getattr(load, name)) for name in ON_FACES]
        spans = {} if load.span is None else dict(zip(load.faces.tolist(), load.span.tolist(), strict=True))
        for face, case, values in _summed(parts):
            yield face, case, values | dict(zip(SPAN, spans.get(face, ()), strict=False))


def _summed(parts: Iterable[tuple[Indices, str, Sequence[str], Floats | None]]) -> CaseLoads:
    totals: dict[tuple[int, str], dict[str, float]] = defaultdict(dict)
    for items, case, names, values in parts:
        rows = [] if values is None else values.reshape(len(items), len(names)).tolist()
        for item, row in zip(items.tolist(), rows, strict=False):
            for name, value in zip(names, row, strict=True):
                if value:
                    totals[item, case][name] = totals[item, case].get(name, 0.0) + value
    return ((item, case, dict(values)) for (item, case), values in totals.items())
