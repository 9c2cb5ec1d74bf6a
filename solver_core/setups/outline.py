"""The rim of a drawn surface, its corners, and the plane that it stands on."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Indices, Mask, Vectors, norms
from ..errors import InputError
from ..model import Model
from ..model.geometry import UP, Plane, side_lengths, span_of, turns_of
from ..model.graphs import components
from ..model.lookup import edge_numbers, valences
from ..model.topology import neighbours_of, sides_in_turn

_SHARP = np.radians(35)
_ROOF = 0.5  # the least height of a roof's normal
_ANCHORS_ON_A_CURVE = 6
_LEVEL = 0.005  # of a drawing's size: nodes this close in height stand on one level


def faces_beside(model: Model) -> Indices:
    """How many faces each edge bounds."""
    sides = edge_numbers(model, sides_in_turn(model.faces)[0])
    return np.bincount(sides[sides >= 0], minlength=len(model.edges))


def rims(model: Model) -> list[Indices]:
    """The nodes round each free border, in order, the longest first.

    A drawing without faces has its outline as a border, unless it ends in loose ends as crossing cables do.
    """
    if model.faces:
        edges = model.edges[faces_beside(model) == 1]
    elif (valences(model) == 1).sum() < 2:
        edges = model.edges
    else:
        return []
    labels = components(edges, len(model.nodes))[edges[:, 0]]
    parts = [edges[labels == label] for label in np.unique(labels)]
    loops = [_outline(model.nodes, part) for part in parts]
    return sorted(loops, key=lambda loop: -side_lengths(model.nodes[loop]).sum())


def _outline(nodes: Vectors, edges: Indices) -> Indices:
    """Walk round the outside of some edges, seen in their own plane, by always turning as far right as may be."""
    own = np.unique(edges)
    places = Plane.through(nodes[own]).local(nodes) @ [1, 1j, 0]
    neighbours = neighbours_of(edges)
    here = int(own[places[own].real.argmin()])
    back = -1 + 0j
    walked: dict[tuple[int, int], None] = {}
    while True:
        turns = (np.angle((places[neighbours[here]] - places[here]) * np.conj(back)) - 1e-9) % (2 * np.pi)
        onward = neighbours[here][int(turns.argmin())]
        if (here, onward) in walked:
            return np.array([start for start, _ in walked])
        walked[here, onward] = None
        back = places[here] - places[onward]
        here = onward


def edges_along(model: Model, loops: Sequence[Indices]) -> Mask:
    """The edges that are sides of some loops of nodes."""
    return np.isin(np.arange(len(model.edges)), edge_numbers(model, sides_in_turn(loops)[0]))


def corners_of(model: Model, loop: Indices) -> Indices:
    """Where a rim turns sharply; else the corners of its grid, as after subdivision; else evenly spaced nodes.

    A roof's rim is seen in plan, since the kinks beside a corner that was raised on its own are no corners.
    """
    points = model.nodes[loop]
    normal = Plane.through(model.nodes).normal
    view = UP if normal[2] > _ROOF else normal
    points = points - np.outer(points @ view, view)
    turns = turns_of(points)
    for found in (turns > _SHARP, valences(model)[loop] == 2):
        if found.sum() >= 3:
            return loop[found]
    first = int(norms(points - points.mean(axis=0)).argmax())
    loop = np.roll(loop, -first)
    sides = side_lengths(model.nodes[loop])
    places = (np.cumsum(sides) - sides) / sides.sum()
    count = next((count for count in (6, 8, 5, 4) if len(loop) % count == 0), _ANCHORS_ON_A_CURVE)
    return loop[np.unique(np.abs(places[:, None] - np.arange(count) / count).argmin(axis=0))]


def lowest(model: Model, nodes: Indices) -> Indices:
    """Those of some nodes that stand on the level of the lowest."""
    heights = model.nodes[nodes, 2]
    return nodes[heights <= heights.min() + _LEVEL * span_of(model.nodes)]


def is_spread(points: Vectors) -> bool:
    """Whether points can carry a surface: there are three or more, not on one line."""
    if len(points) < 3:
        return False
    extents = np.ptp(Plane.through(points).local(points), axis=0)
    return bool(extents[1] > 0.02 * extents[0])


def require_free_nodes(held: Mask) -> None:
    if held.all():
        raise InputError("Every vertex would be pinned, and nothing could move. Subdivide it, or use Face > Grid Fill.")


def chosen_anchors(model: Model, selected: Indices, border: Indices) -> Indices:
    """The selection, unless it takes in so much of the inside that it is only left over from modelling."""
    inside = len(model.nodes) - len(border)
    selected_inside = len(np.setdiff1d(selected, border))
    is_left_over = len(selected) == len(model.nodes) or selected_inside > max(inside / 5, 1)
    return selected[:0] if is_left_over else selected
