"""Runs of edges, and the faces beside an edge."""

import numpy as np

from .arrays import Indices, Mask, Vectors, norms

_STRAIGHT_ON = np.cos(np.radians(50))


def runs(nodes: Vectors, edges: Indices, stops: Mask | None = None) -> list[tuple[list[int], list[int]]]:
    """Chain edges that go straight on through their nodes, or are alone there: each run's edges and nodes in order.

    No run passes a node in `stops`. A closed run has its first node again as its last.
    """
    onward, node_at = _onward(nodes, edges, stops), edges.ravel().tolist()
    found, seen = [], [False] * len(edges)
    for first in [*(end for end, other in enumerate(onward) if other < 0), *range(0, len(onward), 2)]:
        if seen[first >> 1]:
            continue
        chain, passed, end = [], [node_at[first]], first
        while end >= 0 and not seen[edge := end >> 1]:
            seen[edge] = True
            chain.append(edge)
            passed.append(node_at[end ^ 1])
            end = onward[end ^ 1]
        found.append((chain, passed))
    return found


def _onward(nodes: Vectors, edges: Indices, stops: Mask | None) -> list[int]:
    """For each end, numbered 2 × edge + side, the end that it goes on into, or -1. The straightest pair first."""
    chords, node_at = nodes[edges[:, 1]] - nodes[edges[:, 0]], edges.ravel()
    away = (np.stack([chords, -chords], axis=1) / norms(chords)[:, None, None]).reshape(-1, 3)
    ends = np.argsort(node_at, kind="stable")
    ends = ends if stops is None else ends[~stops[node_at[ends]]]
    sorted_nodes, least = np.append(node_at[ends], -1), np.where(np.bincount(node_at) == 2, 0.1, _STRAIGHT_ON)
    places, apart, pairs = np.arange(len(ends)), 1, [np.zeros((3, 0))]
    while len(places := places[sorted_nodes[places + apart] == sorted_nodes[places]]):
        a, b = ends[places], ends[places + apart]
        straightness = -np.einsum("ij,ij->i", away[a], away[b])
        pairs.append(np.array([straightness, a, b])[:, straightness > least[node_at[a]]])
        apart += 1
    candidates, onward = np.hstack(pairs), [-1] * len(node_at)
    for one, other in zip(*candidates[1:, np.argsort(-candidates[0], kind="stable")].astype(int).tolist(), strict=True):
        if onward[one] < 0 and onward[other] < 0:
            onward[one], onward[other] = other, one
    return onward


def wings(nodes: Vectors, faces: tuple[Indices, ...], creases: Indices) -> Indices:
    """Each crease's two nodes and the farthest corner of the faces on its left and right; -1 where there is none."""
    owner = {(a, b): face for face in faces for a, b in zip(face.tolist(), np.roll(face, -1).tolist(), strict=True)}
    result = np.column_stack([creases, np.full((len(creases), 2), -1)])
    for row, (a, b) in zip(result, creases.tolist(), strict=True):
        for column, face in ((2, owner.get((a, b))), (3, owner.get((b, a)))):
            if face is not None:
                row[column] = face[norms(np.cross(nodes[face] - nodes[a], nodes[b] - nodes[a])).argmax()]
    return result
