"""Triangles, opened along their cuts into pieces.

Side 3t + i runs from corner i of triangle t to the next, and has the triangle on its left.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, norms
from ..model.geometry import angles_between
from ..model.graphs import components
from ..model.topology import chains, pair_keys
from ..model.triangles import area_vectors


@dataclass(frozen=True, eq=False)
class Pieces:
    """A node on a cut has a vertex in each piece that meets there."""

    positions: Vectors  # of the vertices
    node: Indices  # of each vertex
    corners: Indices  # (triangles, 3) vertices
    label: Indices  # each triangle's piece
    parent: Indices  # the model's triangle that each is a part of
    twin: Indices  # for each side, the other triangle's side on it, even across a cut; or -1
    is_open: Mask  # which sides lie on a piece's rim

    @property
    def count(self) -> int:
        return int(self.label.max()) + 1

    @property
    def starts(self) -> Indices:
        return self.corners.ravel()

    @cached_property
    def ends(self) -> Indices:
        return ends_of(self.corners)

    @cached_property
    def side_lengths(self) -> Scalars:
        return norms(self.positions[self.ends] - self.positions[self.starts])

    @cached_property
    def areas(self) -> Scalars:
        return norms(area_vectors(self.positions, self.corners))

    @cached_property
    def normals(self) -> Vectors:
        return area_vectors(self.positions, self.corners) / self.areas[:, None]

    @cached_property
    def centroids(self) -> Vectors:
        return self.positions[self.corners].mean(axis=1)

    @cached_property
    def vertex_label(self) -> Indices:
        labels = np.zeros(len(self.positions), np.int64)
        labels[self.corners] = self.label[:, None]
        return labels

    @cached_property
    def corner_angles(self) -> Floats:
        points = self.positions[self.corners]
        onward = np.roll(points, -1, axis=1) - points
        back = np.roll(points, 1, axis=1) - points
        return angles_between(onward, back)

    @cached_property
    def loops(self) -> list[list[Indices]]:
        """Each piece's rims, as sides in turn, the longest rim first."""
        sides = np.flatnonzero(self.is_open)
        leaving = dict(zip(self.starts[sides].tolist(), sides.tolist(), strict=True))
        following = {side: leaving[end] for side, end in zip(sides.tolist(), self.ends[sides].tolist(), strict=True)}
        loops: list[list[Indices]] = [[] for _ in range(self.count)]
        for loop in chains(following):
            if len(loop) > 2:  # A lone cut side opens nothing.
                loops[self.label[loop[0] // 3]].append(np.array(loop))
        return [sorted(own, key=lambda loop: -self.side_lengths[loop].sum()) for own in loops]

    def totals(self, values: Floats) -> Scalars:
        """The integral over each piece of a value that each triangle has."""
        return np.bincount(self.label, self.areas * values)


def pieces_of(positions: Vectors, nodes: Indices, parent: Indices, is_cut: Mask) -> Pieces:
    """`nodes` has each triangle's three, and `is_cut` is for each side."""
    twin = twins_of(nodes)
    is_joined = (twin >= 0) & ~is_cut & (nodes.ravel() == ends_of(nodes)[twin])
    sides = np.flatnonzero(is_joined)
    following = twin[sides] - twin[sides] % 3 + (twin[sides] + 1) % 3
    vertices = components(np.column_stack([sides, following]), nodes.size).astype(np.int64)
    node = np.zeros(vertices.max() + 1, np.int64)
    node[vertices] = nodes.ravel()
    label = components(np.column_stack([sides, twin[sides]]) // 3, len(nodes)).astype(np.int64)
    return Pieces(positions[node], node, vertices.reshape(-1, 3), label, parent, twin, ~is_joined)


def ends_of(corners: Indices) -> Indices:
    """Where each side ends."""
    return np.roll(corners, -1, axis=1).ravel()


def twins_of(nodes: Indices) -> Indices:
    """For each side, the only other side between the same nodes, or -1."""
    _, edge, counts = np.unique(pair_keys(nodes.ravel(), ends_of(nodes)), return_inverse=True, return_counts=True)
    sides = np.arange(nodes.size)
    return np.where(counts[edge] == 2, np.bincount(edge, sides).astype(np.int64)[edge] - sides, -1)
