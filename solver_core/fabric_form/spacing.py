"""Keeping the mesh in order. A prestress fixes a surface, but not where on it the nodes lie.

So a node in the fabric obeys the forces only along its normal, and one on a cable of constant force only across that.
Along the rest, the mesh is the harmonic image of the drawn one, and nodes keep their spacing on their cable.
"""

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, Sparse, Vectors, norms, unit
from ..elements.rotations import dot
from ..model import Model
from ..model.surface import Sides
from ..model.triangles import area_vectors
from ..structure.fabric import sheet_of
from .rigging import Rigging, node_stresses

_MOST_ANCHORS = 200
_PULLED_OUT = 1.0  # of the side opposite: an anchor so far from its place in the mesh was moved there by itself


def shapes_of(positions: Vectors, corners: Indices) -> Scalars:
    """1 for an equilateral triangle, and 0 for one without area."""
    points = positions[corners]
    squares = np.sum((points - np.roll(points, 1, axis=1)) ** 2, axis=(1, 2))
    return 4 * np.sqrt(3) * norms(area_vectors(positions, corners)) / np.maximum(squares, 1e-300)


def film_densities(positions: Vectors, corners: Indices, stresses: Scalars) -> Floats:
    """The force densities between each triangle's corners under an even stress: n/2 times the cotangents."""
    points = positions[corners]
    opposite = np.roll(points, -2, axis=1) - np.roll(points, -1, axis=1)
    areas = np.maximum(norms(area_vectors(positions, corners)), 1e-6 * np.sum(opposite**2, axis=(1, 2)) + 1e-300)
    return (stresses / (4 * areas))[:, None, None] * (opposite @ opposite.transpose(0, 2, 1))


class Spacing:
    """`reference` is the mesh as it was before its anchors were pulled out of it."""

    def __init__(self, model: Model, sides: Sides, rigging: Rigging) -> None:
        self._sheet = sheet = sheet_of(model)
        triangles = sheet.triangles
        self.senses = np.where(sides.turned(sides.pairs)[triangles.face], -1.0, 1.0)
        self._around = sheet.incidence.T.multiply(self.senses * triangles.share).tocsr()
        is_anchor = model.fixed.all(axis=1) | rigging.frame_nodes
        self.reference = self._laid_flat(_with_anchors_put_back(model, sides, is_anchor))
        stresses = triangles.prestress.mean(axis=1) * triangles.share
        self.matrix: Sparse = sheet.assembly.by_node(film_densities(self.reference, sheet.corners, stresses))
        pulls = self.matrix @ self.reference
        normals = self.normals(area_vectors(self.reference, sheet.corners))
        self._as_drawn = pulls - normals * dot(normals, pulls)[:, None]

        count = len(model.nodes)
        members = np.bincount(model.edges.ravel(), minlength=count)
        sliding = np.flatnonzero(~np.isnan(rigging.forces) & ~rigging.laced & sides.edges_on_fabric)
        ends = model.edges[sliding].ravel()
        slides = (np.bincount(ends, minlength=count) == members) & ~is_anchor & (node_stresses(model) > 0)
        is_inside = np.ones(count, bool)
        is_inside[sides.ends[sides.face_counts != 2]] = False
        is_seam = np.isin(np.arange(count), sides.ends[sides.face_counts > 2])
        self.in_surface: Mask = slides & (((members == 0) & ~is_seam) | ((members > 3) & is_inside))
        passing = np.flatnonzero((slides & (members == 2))[ends])
        passing = passing[np.argsort(ends[passing], kind="stable")].reshape(-1, 2)
        self._on_cable = ends[passing[:, 0]]
        self._neighbours = ends[passing ^ 1]
        self._spacings = norms(self.reference[self._neighbours] - self.reference[self._on_cable, None])
        self._tensions = np.abs(rigging.forces[sliding[passing // 2]]).mean(axis=1)

    def normals(self, vectors: Vectors) -> Vectors:
        """At the nodes, from the triangles' area vectors."""
        return unit(self._around @ vectors)

    def steered(self, positions: Vectors, vectors: Vectors, forces: Vectors) -> Vectors:
        """The forces on the nodes, with those that keep the mesh in order where they say nothing of the form."""
        normals = self.normals(vectors)
        ordering = self._as_drawn - self.matrix @ positions
        ordering += normals * dot(normals, forces - ordering)[:, None]
        steered = np.where(self.in_surface[:, None], ordering, forces)
        nodes = self._on_cable
        arms = positions[self._neighbours] - positions[nodes, None]
        lengths = np.maximum(norms(arms), 1e-300)
        along = unit(arms[:, 1] / lengths[:, 1:] - arms[:, 0] / lengths[:, :1])
        stretches = lengths / self._spacings
        evening = self._tensions * (stretches[:, 1] - stretches[:, 0]) / stretches.mean(axis=1)
        steered[nodes] += along * (evening - dot(along, forces[nodes]))[:, None]
        return steered

    def _laid_flat(self, drawn: Vectors) -> Vectors:
        """The mesh in the plane that most of it lies in, if that gives it clearly better shapes."""
        corners = self._sheet.corners
        vectors = area_vectors(drawn, corners) * self.senses[:, None]
        normals = unit(vectors)
        normal = normals.mean(axis=0)
        for _ in range(12):  # Weiszfeld's median
            normal = np.average(normals, axis=0, weights=1 / (norms(normals - normal) + 1e-9))
        normal = unit(normal)
        if not (normals @ normal > 0).all():
            return drawn
        heights = drawn @ normal
        flat = drawn - np.outer(heights - np.median(heights[corners]), normal)
        before, after = (np.mean(np.maximum(shapes_of(mesh, corners), 1e-6) ** -2) for mesh in (drawn, flat))
        return flat if after < 0.8 * before else drawn


def _with_anchors_put_back(model: Model, sides: Sides, is_anchor: Mask) -> Vectors:
    """An anchor with none beside it goes where the mesh's parallelograms say, if it is far from there."""
    is_lone = is_anchor.copy()
    is_lone[sides.ends[is_anchor[sides.ends].all(axis=1)]] = False
    corners = sheet_of(model).corners
    nodes = model.nodes.copy()
    for anchor in np.intersect1d(np.flatnonzero(is_lone), corners)[:_MOST_ANCHORS]:
        is_own = (corners == anchor).any(axis=1)
        opposite = corners[is_own][corners[is_own] != anchor].reshape(-1, 2)
        neighbours = sides.ends[(sides.ends == anchor).any(axis=1)]
        beside = corners[np.isin(corners, opposite).any(axis=1) & ~is_own]
        guesses = []
        for side in opposite[np.isin(opposite, neighbours).all(axis=1)]:
            across = beside[np.isin(beside, side).sum(axis=1) == 2]
            guesses += [model.nodes[side].sum(axis=0) - model.nodes[far] for far in across[~np.isin(across, side)]]
        reach = norms(model.nodes[opposite[:, 0]] - model.nodes[opposite[:, 1]]).max()
        if guesses and np.linalg.norm(np.mean(guesses, axis=0) - nodes[anchor]) > _PULLED_OUT * reach:
            nodes[anchor] = np.mean(guesses, axis=0)
    is_sound = shapes_of(nodes, corners).min() >= shapes_of(model.nodes, corners).min()
    return nodes if is_sound else model.nodes
