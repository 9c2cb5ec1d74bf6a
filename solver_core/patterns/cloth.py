"""A mesh of triangles that seams are cut into, one side at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from ..arrays import Indices, Vectors, sum_at, unit
from ..model.topology import pair_keys
from .pieces import Pieces, ends_of, pieces_of

Point = tuple[float, ...]
Pair = tuple[int, int]
_SNAP = 2e-3  # m


class Cut(IntEnum):
    """Why the fabric is parted along a side."""

    NONE = 0
    BORDER = 1  # where a field of fabric ends
    CLAMPED = 2  # a border that is fixed along its length
    SEAM = 3


def pair(first: int, second: int) -> Pair:
    return (first, second) if first < second else (second, first)


class Smooth:
    """Normals that change evenly over the uncut triangles."""

    def __init__(self, fields: Pieces) -> None:
        weighted = fields.corner_angles.reshape(-1, 1) * np.repeat(fields.normals, 3, axis=0)
        normals = sum_at(fields.starts, weighted, len(fields.positions))
        self._normals = unit(normals)[fields.corners]
        points = fields.positions[fields.corners]
        opposite = np.roll(points, -2, axis=1) - np.roll(points, -1, axis=1)
        self._gradients = np.cross(fields.normals[:, None], opposite) / (2 * fields.areas[:, None, None])
        self._centroids = fields.centroids
        self.snap = min(_SNAP, 0.01 * float(np.median(fields.side_lengths)))  # A cut this near a node goes through it.

    def normal(self, triangle: int, place: Vectors) -> Vectors:
        shares = 1 / 3 + self._gradients[triangle] @ (place - self._centroids[triangle])
        normal = shares @ self._normals[triangle]
        return np.asarray(normal / math.hypot(*normal))


class Cloth:
    """Splitting a side splits every triangle on it, so the mesh stays whole across its cuts."""

    def __init__(
        self, smooth: Smooth, points: list[Point], corners: list[list[int]], parent: list[int], cuts: dict[Pair, Cut]
    ) -> None:
        self.smooth = smooth
        self.points = points
        self.corners = corners
        self.parent = parent
        self.cuts = cuts
        self.piece = [0] * len(corners)
        self.on_cut = {node for side in cuts for node in side}
        self._splits: dict[Pair, tuple[int, float]] = {}
        self._left: dict[Pair, list[int]] = defaultdict(list)
        for triangle in range(len(corners)):
            self._enter(triangle)

    def part(self, triangles: Iterable[int]) -> "Cloth":
        """A copy of some triangles to try cuts on, with the same nodes."""
        chosen = list(triangles)
        corners = [self.corners[triangle] for triangle in chosen]
        parent = [self.parent[triangle] for triangle in chosen]
        return Cloth(self.smooth, self.points.copy(), corners, parent, self.cuts.copy())

    def pieces(self) -> Pieces:
        """The pieces as they are now. Until it is asked again, `piece` holds each triangle's."""
        nodes = np.array(self.corners, np.int64)
        used = np.unique(nodes)
        positions = np.zeros((len(self.points), 3))
        positions[used] = [self.points[node] for node in used.tolist()]
        pieces = pieces_of(positions, nodes, np.array(self.parent), self.side_cuts() != Cut.NONE)
        self.piece = pieces.label.tolist()
        return pieces

    def side_cuts(self) -> Indices:
        """The `Cut` of each side."""
        nodes = np.array(self.corners, np.int64)
        keys = pair_keys(nodes.ravel(), ends_of(nodes))
        cut = np.array([(*side, kind) for side, kind in sorted(self.cuts.items())], np.int64).reshape(-1, 3)
        known = np.append(pair_keys(cut[:, 0], cut[:, 1]), 2**62)
        places = np.searchsorted(known, keys)
        return np.where(known[places] == keys, np.append(cut[:, 2], 0)[places], Cut.NONE)

    def left_of(self, start: int, end: int, piece: int) -> int:
        """The piece's triangle on the left of a side, or -1."""
        return next((item for item in self._left.get((start, end), ()) if self.piece[item] == piece), -1)

    def opposite(self, start: int, end: int, piece: int) -> int | None:
        """The third node of that triangle."""
        triangle = self.left_of(start, end, piece)
        return None if triangle < 0 else sum(self.corners[triangle]) - start - end

    def length(self, start: int, end: int) -> float:
        return math.dist(self.points[start], self.points[end])

    def normal(self, triangle: int, start: int, end: int, share: float) -> Vectors:
        """Of the smooth surface, at a share of one of a triangle's sides."""
        place = np.array([1 - share, share]) @ [self.points[start], self.points[end]]
        return self.smooth.normal(self.parent[triangle], place)

    def cut(self, start: int, end: int) -> None:
        """Make a side a seam."""
        self.cuts.setdefault(pair(start, end), Cut.SEAM)
        self.on_cut.update((start, end))

    def part_at(self, start: int, end: int, share: float) -> tuple[int, int, float]:
        """The present side, and the share of it, at a share of a side that may have been split since."""
        while split := self._splits.get((start, end)):
            middle, place = split
            if share <= place:
                end = middle
                share /= place
            else:
                start = middle
                share = (share - place) / (1 - place)
        return start, end, share

    def node_at(self, start: int, end: int, share: float) -> int:
        """A node at a share of a present side: one of its ends if that is near, and else a new one."""
        if min(share, 1 - share) * self.length(start, end) < self.smooth.snap:
            return start if share < 0.5 else end
        node = len(self.points)
        self.points.append(
            tuple(a + share * (b - a) for a, b in zip(self.points[start], self.points[end], strict=True))
        )
        self._splits[start, end] = (node, share)
        self._splits[end, start] = (node, 1 - share)
        for triangle in [*self._left.get((start, end), ()), *self._left.get((end, start), ())]:
            self._halve(triangle, start, end, node)
        if kind := self.cuts.pop(pair(start, end), None):
            self.cuts[pair(start, node)] = self.cuts[pair(node, end)] = kind
            self.on_cut.add(node)
        return node

    def _halve(self, triangle: int, start: int, end: int, node: int) -> None:
        whole = self.corners[triangle]
        for side in _sides(whole):
            self._left[side].remove(triangle)
        self.corners[triangle] = [node if corner == end else corner for corner in whole]
        self.corners.append([node if corner == start else corner for corner in whole])
        self.parent.append(self.parent[triangle])
        self.piece.append(self.piece[triangle])
        self._enter(triangle)
        self._enter(len(self.corners) - 1)

    def _enter(self, triangle: int) -> None:
        for side in _sides(self.corners[triangle]):
            self._left[side].append(triangle)


def _sides(corners: list[int]) -> tuple[Pair, Pair, Pair]:
    first, second, third = corners
    return (first, second), (second, third), (third, first)
