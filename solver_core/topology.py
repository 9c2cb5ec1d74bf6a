"""Runs of edges, and the faces beside an edge."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from .arrays import Indices, Mask, Vectors, norms

_STRAIGHT_ON = np.cos(np.radians(50))


def runs(nodes: Vectors, edges: Indices, stops: Mask | None = None) -> list[tuple[list[int], list[int]]]:
    """Chain edges that go straight on through their nodes, or are alone there: each run's edges and nodes in order.

    No run passes a node in `stops`. A closed run has its first node again as its last.
    """
    chords = nodes[edges[:, 1]] - nodes[edges[:, 0]]
    away = np.stack([chords, -chords], axis=1) / norms(chords)[:, None, None]
    ends, onward = defaultdict(list), {}
    for (edge, side), node in np.ndenumerate(edges):
        if stops is None or not stops[node]:
            ends[node].append((edge, side))
    for here in ends.values():
        for straightness, a, b in sorted(((-away[a] @ away[b], a, b) for a, b in combinations(here, 2)), reverse=True):
            if (
                (straightness > _STRAIGHT_ON or (len(here) == 2 and straightness > 0.1))
                and a not in onward
                and b not in onward
            ):
                onward[a], onward[b] = b, a
    found, seen = [], set()
    every_end = [(edge, side) for edge in range(len(edges)) for side in (0, 1)]
    for first in sorted(every_end, key=lambda end: end in onward):
        chain, passed, end = [], [int(edges[first])], first
        while end[0] not in seen:
            seen.add(end[0])
            chain.append(end[0])
            passed.append(int(edges[end[0], 1 - end[1]]))
            end = onward.get((end[0], 1 - end[1]), first)
        if chain:
            found.append((chain, passed))
    return found


def wings(nodes: Vectors, faces: tuple[Indices, ...], creases: Indices) -> Indices:
    """Each crease's two nodes and the farthest corner of the faces on its left and right; -1 where there is none."""
    owner = {(a, b): face for face in faces for a, b in zip(face.tolist(), np.roll(face, -1).tolist(), strict=True)}
    result = np.column_stack([creases, np.full((len(creases), 2), -1)])
    for row, (a, b) in zip(result, creases.tolist(), strict=True):
        for column, face in ((2, owner.get((a, b))), (3, owner.get((b, a)))):
            if face is not None:
                row[column] = face[norms(np.cross(nodes[face] - nodes[a], nodes[b] - nodes[a])).argmax()]
    return result
