"""Scissor bars side by side, with a pin through them. The model has them in one plane."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver_core import Model
from solver_core.host import Floats, Indices, Mask, Scalars, Vectors

from .motion import Motion
from .wire import Style, Wire

_SAME_AXIS = 0.9  # the least cosine between the axes of two bars that share a pin
_GAP = 1.1  # the distance between two layers, over a bar's thickness


class Pins(NamedTuple):
    nodes: Indices
    bars: Indices  # an edge on each pin
    layers: Scalars  # for each edge, 1 or -1 for its side, and 0 if it is on no pin


def pins_of(model: Model, ups: Vectors) -> Pins:
    pins = _pins(model, np.flatnonzero(_turn_on_pivots(model)), ups)
    nodes = np.array([node for node, _ in pins], np.int64)
    bars = np.array([edges[0] for _, edges in pins], np.int64)
    return Pins(nodes, bars, _layers(model, pins, ups))


def add_pins(wire: Wire, motion: Motion, pins: Pins, ups: Floats, sizes: Floats) -> Scalars:
    """Add the pins, and return how far each member is shifted along its up axis."""
    bars = pins.bars
    reach = (_GAP / 2 + 0.68) * sizes[bars, 1, None] * ups[:, bars]
    centres = motion.nodes[:, pins.nodes]
    wire.add_fittings(centres - reach, centres + reach, Style("pin"), 0.62 * sizes[bars, 0], motion.present[:, bars])
    return pins.layers * sizes[:, 1] * _GAP / 2


def _turn_on_pivots(model: Model) -> Mask:
    found = np.zeros(len(model.edges), bool)
    for group in model.members:
        if group.kind == "beam" and group.joint is not None:
            free = {name for name, spring in model.joint(group.joint).springs.items() if not spring.stiffness}
            found[group.edges] = free == {"kz"}
    return found


def _pins(model: Model, bars: Indices, ups: Vectors) -> list[tuple[int, list[int]]]:
    """Each pin's node and the edges on it. A node where two planes of scissors meet has two."""
    pieces = _pieces(model)
    axes = ups.tolist()
    at_node: dict[int, list[list[int]]] = defaultdict(list)
    for edge, ends in zip(bars.tolist(), model.edges[bars].tolist(), strict=True):
        for node in ends:
            pin = next((pin for pin in at_node[node] if abs(_cosine(axes[pin[0]], axes[edge])) > _SAME_AXIS), None)
            if pin is None:
                at_node[node].append([edge])
            else:
                pin.append(edge)
    return [(node, pin) for node, pins in at_node.items() for pin in pins if len({pieces[edge] for edge in pin}) > 1]


def _layers(model: Model, pins: list[tuple[int, list[int]]], ups: Vectors) -> Scalars:
    """1 or -1 for each edge on a pin: the same side as the rest of its bar, and the other side from what it crosses."""
    pieces = _pieces(model)
    axes = ups.tolist()
    neighbours: dict[int, list[int]] = defaultdict(list)
    for _, edges in pins:
        for edge in edges:
            neighbours[edge] += edges
    edges_of: dict[int, list[int]] = defaultdict(list)
    for edge, piece in enumerate(pieces):
        edges_of[piece].append(edge)
    layers = np.zeros(len(pieces))
    for first in list(neighbours):
        waiting = [(first, 1.0)]
        while waiting:
            edge, layer = waiting.pop()
            if layers[edge]:
                continue
            for own in edges_of[pieces[edge]]:
                layers[own] = np.copysign(1.0, layer * _cosine(axes[own], axes[edge]))
                others = (other for other in neighbours[own] if pieces[other] != pieces[edge])
                waiting += [(other, -layers[own] * _cosine(axes[own], axes[other])) for other in others]
    return layers


def _pieces(model: Model) -> list[int]:
    """An edge that is in no continuous piece is one of its own."""
    given = model.member_values("piece", 0.0).astype(np.int64)
    return list(np.where(given > 0, given, -1 - np.arange(len(given))).tolist())


def _cosine(first: list[float], second: list[float]) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
