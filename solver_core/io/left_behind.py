"""What a format cannot hold of a model. A format lists what it does hold, so a new key is never lost silently."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from ..errors import Note, counted, note
from ..model import Model
from ..model.lookup import edge_numbers
from ..model.topology import sides_of
from .drawing.member_types import kind_by_name
from .ledger import listing, quoted

Held = Mapping[str, Collection[str]]  # for each of the model's keys that is held, those of its records that are
HELD_IN_A_DRAWING: Held = {
    "nodes": (),
    "edges": (),
    "faces": (),
    "members": ("edges", "name", "section", "kind"),
    "supports": ("nodes", "fix"),
}


def keys_beyond(model: Model, held: Held) -> list[str]:
    """The model's keys that are in use and not held, such as "drivers" and "supports' displacement"."""
    lost = []
    for name in _given(model):
        value = getattr(model, name)
        records = value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else ()
        inner = dict.fromkeys(key for record in records if is_dataclass(record) for key in _given(record))
        lost += [f"{name}' {key}" for key in inner if key not in held[name]] if name in held else [name]
    return lost


def left_behind(lost: list[str]) -> list[Note]:
    """The note on them, if there are any."""
    text = f"This format does not hold the model's {', '.join(lost)}. A model file (.json) holds it all."
    return [note("left_behind", text)] if lost else []


def lost_in_a_drawing(model: Model, layers: Mapping[str, str]) -> list[str]:
    """What lines on layers and points for pins do not say. `layers` gives each type's layer."""
    kinds = {
        f"{quoted(name)} is a {group.kind}": 0
        for group in model.members
        if (name := group.name or group.section or group.kind) in layers and kind_by_name(layers[name]) != group.kind
    }
    partial = int(np.sum(model.fixed.any(axis=1) & ~model.fixed.all(axis=1)))
    clamped = int(np.sum(model.restraints[:, 3:].any(axis=1)))
    lost = [f"kinds of members ({listing(kinds)})"] if kinds else []
    lost += [f"partial supports (at {counted(partial, 'node')})"] if partial else []
    lost += [f"supports against turning (at {counted(clamped, 'node')})"] if clamped else []
    if (edge_numbers(model, sides_of(model.faces)[0]) < 0).any():
        lost.append("faces' sides that are not members")
    return lost


def changes_on_reading(model: Model, welds: bool) -> list[Note]:
    """What reading the file back would tidy away."""
    from ..model.crossings import nodes_on_edges  # SciPy is slow to import.
    from ..model.nearby import first_of_cluster, weld_distance

    tolerance = weld_distance(0.0, np.array([model.typical_length]))
    changes = []
    if len(np.unique(np.sort(model.edges, axis=1), axis=0)) < len(model.edges):
        changes.append("members between the same two nodes become one")
    if len(np.unique(np.concatenate([model.edges.ravel(), *model.faces]))) < len(model.nodes):
        changes.append("nodes on no member are dropped")
    if welds and len(np.unique(first_of_cluster(model.nodes, tolerance))) < len(model.nodes):
        changes.append("nodes that lie on each other are welded")
    if welds and len(nodes_on_edges(model.nodes, model.edges, tolerance)[0]):
        changes.append("nodes that lie on members are joined to them")
    return [note("left_behind", f"When it is read back, {', and '.join(changes)}.")] if changes else []


def renamed(layers: Mapping[str, str]) -> list[Note]:
    """A note on the types whose names the format cannot take."""
    changed = {f"{quoted(name)} as {quoted(layer)}": 0 for name, layer in layers.items() if name != layer}
    return [note("renamed", f"Some types were written under other names: {listing(changed)}.")] if changed else []


def _given(record: object) -> Iterator[str]:
    """The keys that hold something other than their default."""
    for item in fields(record):  # type: ignore[arg-type]
        value = getattr(record, item.name)
        if isinstance(value, str | bool | float):
            is_given = value != item.metadata.get("default")
        else:
            is_given = value is not None and (not isinstance(value, Collection) or len(value) > 0)
        if is_given:
            yield item.name
