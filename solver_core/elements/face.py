"""Polygons as fans of triangles about their centres, and the loads on them."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy import sparse

from ..arrays import Indices, Scalars, Sparse, Vectors, sum_at
from ..linalg.blocks import block_diagonal
from .rotations import cross_matrices


class Fans:
    """One triangle for each side of each face: the side's start, its end, and the mean of the face's corners."""

    def __init__(self, faces: Sequence[Indices], nodes: int) -> None:
        sizes = np.array([len(face) for face in faces], int)
        self.count = len(faces)
        self.face = np.repeat(np.arange(self.count), sizes)
        self.start = np.concatenate([np.zeros(0, int), *faces])
        following = np.arange(len(self.start)) + 1
        following[np.cumsum(sizes) - 1] -= sizes
        self.end = self.start[following]
        self.mean = sparse.csr_matrix((1 / sizes[self.face], (self.face, self.start)), (self.count, nodes))
        identity = sparse.identity(nodes, format="csr")
        self._corners = (identity[self.start], identity[self.end], self.mean[self.face])
        self.shares = ((self._corners[0] + self._corners[1] + self._corners[2]) / 3).T.tocsr()  # nodes by triangles

    def shared_by(self, shares: Sparse) -> "Fans":
        """The same triangles, with their forces going to the nodes in other shares."""
        fans = copy(self)
        fans.shares = shares.tocsr()
        return fans

    def triangle_areas(self, positions: Vectors) -> Vectors:
        """Each triangle's area times its normal."""
        a, b, c = (corner @ positions for corner in self._corners)
        return np.cross(b - a, c - a) / 2

    def face_areas(self, positions: Vectors) -> Vectors:
        """Each face's area times its normal, by the right-hand rule."""
        return sum_at(self.face, self.triangle_areas(positions), self.count)

    def surface_areas(self, positions: Vectors) -> Scalars:
        """Each triangle's area; negative where the fan of a hollow face covers ground outside it."""
        areas = self.triangle_areas(positions)
        return np.linalg.norm(areas, axis=1) * np.sign(np.sum(areas * self.face_areas(positions)[self.face], axis=1))

    def plan_areas(self, positions: Vectors) -> Scalars:
        """Each triangle's area seen from above, signed as in `surface_areas`."""
        return self.triangle_areas(positions)[:, 2] * np.sign(self.face_areas(positions)[self.face, 2])

    def at_nodes(self, forces: Vectors) -> Vectors:
        """Share each triangle's force among the nodes, keeping its resultant and moment."""
        return self.shares @ forces

    def pressure_stiffness(self, positions: Vectors, pressures: Scalars) -> Sparse:
        """The derivative of the nodal forces of each face's pressure by the positions, shape (3 nodes, 3 nodes)."""
        a, b, c = (corner @ positions for corner in self._corners)
        half = pressures[self.face, None] / 2
        change = sum(
            block_diagonal(cross_matrices(half * opposite)) @ sparse.kron(corner, sparse.identity(3), format="csr")
            for corner, opposite in zip(self._corners, (c - b, a - c, b - a), strict=True)
        )
        return sparse.kron(self.shares, sparse.identity(3), format="csr") @ change
