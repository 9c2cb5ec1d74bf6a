"""How edges and faces hang together: runs, chains, sides and borders. Importing this loads no SciPy."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

import numpy as np

from ..arrays import Indices, Mask, Vectors, norms, unit

_STRAIGHT_ON = np.cos(np.radians(50))


def grouped(labels: Indices) -> list[Indices]:
    """The places of each label, in the labels' order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(labels) else []


def pair_keys(starts: Indices, ends: Indices) -> Indices:
    """One 64-bit number for each pair of nodes, whichever way it runs."""
    return np.minimum(starts, ends).astype(np.int64) * 2**31 + np.maximum(starts, ends)


def sides_in_turn(faces: Sequence[Indices]) -> tuple[Indices, Indices]:
    """Each side of each face, from a corner to the next, shape (sides, 2); and the face that it is of."""
    sizes = np.array([len(face) for face in faces], np.int64)
    starts = np.concatenate([np.zeros(0, np.int64), *faces])
    following = np.arange(len(starts)) + 1
    following[np.cumsum(sizes) - 1] -= sizes
    return np.column_stack([starts, starts[following]]), np.repeat(np.arange(len(faces)), sizes)


def sides_of(faces: Sequence[Indices]) -> tuple[Indices, Indices]:
    """Each side once, with its lower node first, and how many of the faces it bounds."""
    return np.unique(np.sort(sides_in_turn(faces)[0]), axis=0, return_counts=True)


def border_of(faces: Sequence[Indices]) -> Indices:
    """The sides that bound one face only."""
    sides, counts = sides_of(faces)
    return sides[counts == 1]


def coinciding(sides: Indices) -> Indices:
    """Pairs of places in a list of sides that are between the same two nodes. Three such make two pairs."""
    keys = pair_keys(*sides.T)
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    return np.column_stack([order[repeats], order[repeats + 1]])


def neighbours_of(edges: Indices) -> dict[int, list[int]]:
    """The nodes that edges join to each node."""
    neighbours: dict[int, list[int]] = {}
    for start, end in edges.tolist():
        neighbours.setdefault(start, []).append(end)
        neighbours.setdefault(end, []).append(start)
    return neighbours


def walk(edges: Indices, start: int) -> list[int]:
    """The nodes of one line without branches, in turn."""
    neighbours = neighbours_of(edges)
    order = [start, neighbours[start][0]]
    while len(order) < len(neighbours):
        order.append(sum(neighbours[order[-1]]) - order[-2])
    return order


def chains(following: Mapping[int, int], firsts: Iterable[int] = ()) -> list[list[int]]:
    """Items in the order in which they follow each other: the open chains from their `firsts`, and then the rings."""
    left = dict(following)
    found = []
    for item in chain(firsts, following):
        items = []
        while item in left:
            items.append(item)
            item = left.pop(item)
        if items:
            found.append(items)
    return found


def runs(nodes: Vectors, edges: Indices, stops: Mask | None = None) -> tuple[Indices, Indices]:
    """Chain edges that go straight on through their nodes, or are alone there. No run passes a node in `stops`.

    Returns the ends, numbered 2 × edge + side, at which the runs enter their edges in turn, and each one's run.
    """
    onward = _onward(nodes, edges, stops)
    following = onward[np.arange(len(onward)) ^ 1].tolist()
    seen = [False] * len(edges)
    entered: list[int] = []
    starts = np.zeros(len(edges), int)
    for end in chain(np.flatnonzero(onward < 0).tolist(), range(0, len(onward), 2)):
        if len(entered) == len(edges):
            break
        starts[len(entered)] = 1
        while end >= 0 and not seen[end >> 1]:
            seen[end >> 1] = True
            entered.append(end)
            end = following[end]
    return np.array(entered, int), np.cumsum(starts) - 1


def _onward(nodes: Vectors, edges: Indices, stops: Mask | None) -> Indices:
    """For each end, the end that it goes on into, or -1. The straightest pair first."""
    chords = nodes[edges[:, 1]] - nodes[edges[:, 0]]
    node_at = edges.ravel()
    away = unit(np.stack([chords, -chords], axis=1)).reshape(-1, 3)
    ends = np.argsort(node_at, kind="stable")
    ends = ends if stops is None else ends[~stops[node_at[ends]]]
    sorted_nodes = np.append(node_at[ends], -1)
    least = np.where(np.bincount(node_at) == 2, 0.1, _STRAIGHT_ON)
    places = np.arange(len(ends))
    apart = 1
    pairs = [np.zeros((3, 0))]
    while len(places := places[sorted_nodes[places + apart] == sorted_nodes[places]]):
        a = ends[places]
        b = ends[places + apart]
        straightness = -np.einsum("ij,ij->i", away[a], away[b])
        pairs.append(np.array([straightness, a, b])[:, straightness > least[node_at[a]]])
        apart += 1
    candidates = np.hstack(pairs)
    onward = np.full(len(node_at), -1)
    left = candidates[1:, np.argsort(-candidates[0], kind="stable")].T.astype(int)
    while len(left):  # Each round joins the pairs that are the first choice of both their ends.
        first = np.empty(len(node_at), int)
        ranks = np.arange(len(left))
        first[left.ravel()[::-1]] = np.repeat(ranks, 2)[::-1]
        chosen = left[(first[left[:, 0]] == ranks) & (first[left[:, 1]] == ranks)]
        onward[chosen] = chosen[:, ::-1]
        left = left[(onward[left[:, 0]] < 0) & (onward[left[:, 1]] < 0)]
    return onward


def wings(nodes: Vectors, faces: tuple[Indices, ...], creases: Indices) -> Indices:
    """Each crease's two nodes and the farthest corner of the faces on its left and right; -1 where there is none."""
    loops = [face.tolist() for face in faces]
    owner = {side: number for number, loop in enumerate(loops) for side in zip(loop, loop[1:] + loop[:1], strict=True)}
    result = np.column_stack([creases, np.full((len(creases), 2), -1)])
    for column, sides in ((2, creases), (3, creases[:, ::-1])):
        beside = np.array([owner.get((a, b), -1) for a, b in sides.tolist()], int)
        found = np.flatnonzero(beside >= 0)
        for alike in grouped(np.array([len(loops[face]) for face in beside[found]], int)):
            rows = found[alike]
            corners = np.array([loops[face] for face in beside[rows]])
            start, end = nodes[creases[rows].T][:, :, None]
            farthest = norms(np.cross(nodes[corners] - start, end - start)).argmax(axis=1)
            result[rows, column] = corners[np.arange(len(rows)), farthest]
    return result
