"""Lines that other lines end on: split and joined there, or reported."""

from typing import NamedTuple

import numpy as np

from ...arrays import Indices, Mask, Scalars, Vectors, norms, sum_at, unit
from ...errors import counted
from ...model import Model
from ...model.crossings import nodes_on_edges
from ...model.nearby import points_near, weld_distance
from ..ledger import Ledger
from .curves import TURN

_ON_CURVE = 4e-3  # of a chord: how far a curve may be from the parabola through the chord's ends and its middle
_SLIVER = 0.25  # of a chord: a curve's node this near to a junction is moved there


class Pieces(NamedTuple):
    """The lines, each up to its first junction, and after them all their further pieces."""

    ends: Indices
    line: Indices  # that each is a piece of
    share: Scalars  # of that line's length
    junctions: Indices  # the points at which lines were split


def whole(lines: Indices) -> Pieces:
    """Lines that are not split."""
    return Pieces(lines, np.arange(len(lines), dtype=np.int64), np.ones(len(lines)), np.zeros(0, np.int64))


def split(
    points: Vectors, lines: Indices, free: Mask, marked: Indices, curved: Indices, middles: Vectors, tolerance: float
) -> Pieces:
    """Split the `free` lines where another line ends on them, or a `marked` point lies.

    The `curved` lines are chords, and are split where such a point lies on their curve.
    """
    is_sample = _is_sample(points, lines, curved)
    is_sample[marked] = False
    nodes = np.union1d(lines, marked)
    nodes = nodes[~is_sample[nodes]]
    point, line, place = _on_curves(points, nodes, lines, curved, middles, tolerance)

    nearer_end = lines[line, (place > 0.5).astype(np.int64)]
    slivers = np.flatnonzero((np.minimum(place, 1 - place) < _SLIVER) & is_sample[nearer_end])
    slivers = slivers[np.unique(nearer_end[slivers], return_index=True)[1]]
    moved = np.arange(len(points), dtype=np.int64)
    moved[nearer_end[slivers]] = point[slivers]
    lines = moved[lines]
    junctions = point[slivers]

    straight = np.setdiff1d(np.flatnonzero(free), curved)
    node, edge, along = nodes_on_edges(points[nodes], np.searchsorted(nodes, lines[straight]), tolerance)
    point = np.append(point, nodes[node])
    line = np.append(line, straight[edge])
    place = np.append(place, along)
    kept = np.flatnonzero(free[line] & (lines[line] != point[:, None]).all(axis=1))
    kept = kept[np.lexsort((place[kept], line[kept]))]
    pieces = _cut(lines, point[kept], line[kept], place[kept])
    return pieces._replace(junctions=np.union1d(junctions, point[kept]))


def report_unjoined(model: Model, tolerance: float, ledger: Ledger) -> None:
    """Name the nodes that lie on members without being part of them."""
    nodes, edges, _ = nodes_on_edges(
        model.nodes, model.edges, tolerance or weld_distance(0.0, np.array([model.typical_length]))
    )
    if len(nodes):
        nodes = np.unique(nodes)
        text = f"{counted(len(nodes), 'node lies', 'nodes lie')} on a member without being joined to it."
        ledger.say("on_member", f"{text} If they should be joined, split the member there.", nodes, np.unique(edges))


def _is_sample(points: Vectors, lines: Indices, curved: Indices) -> Mask:
    """The points that only divide a curve: just two of its chords meet there, without a kink."""
    ends = lines[curved]
    chords = points[ends[:, 1]] - points[ends[:, 0]]
    directions = unit(chords)
    turns = norms(sum_at(ends[:, 0], directions, len(points)) - sum_at(ends[:, 1], directions, len(points)))
    meeting = np.bincount(lines.ravel(), minlength=len(points))
    return (meeting == 2) & (np.bincount(ends.ravel(), minlength=len(points)) == 2) & (turns < 1.5 * TURN)


def _on_curves(
    points: Vectors, nodes: Indices, lines: Indices, curved: Indices, middles: Vectors, tolerance: float
) -> tuple[Indices, Indices, Scalars]:
    """The nodes that lie on a chord's curve, that chord, and the place along it."""
    has_length = lines[curved, 0] != lines[curved, 1]
    curved = curved[has_length]
    starts = points[lines[curved, 0]]
    chords = points[lines[curved, 1]] - starts
    lengths = norms(chords)
    middle_places, rises = _split_along(middles[has_length] - starts, chords)
    middle_places = middle_places.clip(0.1, 0.9)
    margins = tolerance + np.minimum(_ON_CURVE * lengths, norms(rises))
    chord, node = points_near(points[nodes], starts, chords, 2 * norms(rises) + margins)
    places, offsets = _split_along(points[nodes[node]] - starts[chord], chords[chord])
    parabola = places * (1 - places) / (middle_places * (1 - middle_places))[chord]
    is_on = norms(offsets - parabola[:, None] * rises[chord]) <= margins[chord]
    is_on &= np.abs(places - 0.5) <= 0.5 + 1e-9
    is_on &= (lines[curved[chord]] != nodes[node, None]).all(axis=1)
    return nodes[node[is_on]], curved[chord[is_on]], places[is_on]


def _split_along(arms: Vectors, chords: Vectors) -> tuple[Scalars, Vectors]:
    """Each arm's share of its chord, and the rest of it."""
    places = np.sum(arms * chords, axis=1) / np.sum(chords**2, axis=1)
    return places, arms - places[:, None] * chords


def _cut(lines: Indices, point: Indices, line: Indices, place: Scalars) -> Pieces:
    """The cuts are in order along each line. Each starts a piece, which ends at the next cut or the line's end."""
    is_first = np.diff(line, prepend=-1) != 0
    is_last = np.diff(line, append=-1) != 0
    onward = np.where(is_last, lines[line, 1], np.roll(point, -1))
    shares = np.where(is_last, 1.0, np.roll(place, -1)) - place
    first = whole(lines.copy())
    first.ends[line[is_first], 1] = point[is_first]
    first.share[line[is_first]] = place[is_first]
    ends = np.vstack([first.ends, np.column_stack([point, onward])])
    return Pieces(ends, np.append(first.line, line), np.append(first.share, shares), point)
