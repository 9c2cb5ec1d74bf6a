"""Linear constraints on a mesh. Each is a direction on some vertices, in attributes whose name gives its form."""

import re
import secrets
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from .attributes import Attribute, MarkedVectors

# each: no vertex moves along its direction; tie: all move equally far along it; sum: the movements add up to a value.
_NAME = re.compile(r"pantaform_(each|tie|sum)_[0-9a-f]{6}")


def layers(mesh: Any) -> list[MarkedVectors]:
    return [MarkedVectors(name) for name in sorted(item.name for item in mesh.attributes) if _NAME.fullmatch(name)]


def add(mesh: Any, form: str, nodes: Any, directions: Any, value: float = 0.0) -> None:
    layer = MarkedVectors(f"pantaform_{form}_{secrets.token_hex(3)}")
    layer.write(mesh, directions, nodes)
    if value:
        _value(layer).write(mesh, value, nodes)


def release(mesh: Any, nodes: Any) -> None:
    """Take vertices out of every constraint."""
    for layer in layers(mesh):
        layer.write(mesh, 0.0, nodes)
        if not len(layer.read(mesh)[0]):
            layer.remove(mesh)
            _value(layer).remove(mesh)


def read(mesh: Any) -> Iterator[dict[str, Any]]:
    """The model's `constraints`."""
    for layer in layers(mesh):
        form, (nodes, directions) = layer.name.split("_")[1], layer.read(mesh)
        values = _value(layer).read(mesh)[nodes]
        if form == "each":
            for node, direction, value in zip(nodes, directions, values, strict=True):
                yield {"nodes": [node], "direction": direction, "value": value}
        elif form == "tie":
            for pair in map(list, pairwise(range(len(nodes)))):
                yield {"nodes": nodes[pair], "direction": directions[pair] * np.array([[1], [-1]])}
        elif len(nodes):
            yield {"nodes": nodes, "direction": directions, "value": values[0]}


def _value(layer: MarkedVectors) -> Attribute:
    return Attribute(f"{layer.name}_value", "POINT", "FLOAT")
