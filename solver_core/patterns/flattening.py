"""Pieces laid flat with the least strain energy, all in one system.

The start is a conformal map (Lévy and others 2002). Gauss-Newton steps then lower the energy of Biot's strain U - I,
where G = R U is the gradient of the map from the surface to the plane.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Scalars, Sparse, Vectors, largest, norms, unit
from ..linalg.factorise import Factoriser
from .pieces import Pieces

ISOTROPIC = np.diag([1.0, 1.0, 0.5])
_HOLDING = 1e3  # how much stiffer than its piece a side of given length is
_MOST_STEPS = 25
_LARGEST_CHANGE = 0.5  # of a piece's gradients in the first step, as a root mean square


@dataclass(frozen=True, eq=False)
class Lengths:
    """Sides that must have given lengths."""

    sides: Indices
    lengths: Scalars


def first_axes(pieces: Pieces) -> Vectors:
    """A unit vector in each triangle."""
    along = pieces.positions[pieces.corners[:, 1]] - pieces.positions[pieces.corners[:, 0]]
    return unit(along)


def shapes_of(pieces: Pieces, axes: Vectors) -> Floats:
    """Each triangle's corners along its axis and to the left of that, shape (triangles, 3, 2)."""
    points = pieces.positions[pieces.corners] - pieces.centroids[:, None]
    return points @ np.stack([axes, np.cross(pieces.normals, axes)], axis=2)


def shape_gradients(shapes: Floats) -> Floats:
    """The gradient of each corner's linear shape function, shape (triangles, 3, 2)."""
    opposite = np.roll(shapes, -2, axis=1) - np.roll(shapes, -1, axis=1)
    doubled_areas = opposite[:, 0, 0] * opposite[:, 1, 1] - opposite[:, 0, 1] * opposite[:, 1, 0]
    return opposite[..., ::-1] * [-1, 1] / doubled_areas[:, None, None]


def turns_and_stretches(pieces: Pieces, shapes: Floats, flat: Floats) -> tuple[Scalars, Floats]:
    """The angle of R, and U, for each triangle."""
    gradients = flat[pieces.corners].transpose(0, 2, 1) @ shape_gradients(shapes)
    turns = np.arctan2(gradients[:, 1, 0] - gradients[:, 0, 1], gradients[:, 0, 0] + gradients[:, 1, 1])
    return turns, rotations(-turns) @ gradients


def rotations(angles: Scalars) -> Floats:
    """Anticlockwise, shape (angles, 2, 2)."""
    cosines = np.cos(angles)
    sines = np.sin(angles)
    return np.stack([cosines, -sines, sines, cosines], axis=-1).reshape(-1, 2, 2)


def turned(pieces: Pieces, flat: Floats, angles: Scalars) -> Floats:
    """Each piece turned by its own angle."""
    return np.einsum("vij,vj->vi", rotations(angles)[pieces.vertex_label], flat)


class Flattener:
    """Flat places are (vertices, 2)."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces = pieces
        self._size = 2 * len(pieces.positions)
        self._unknowns = (2 * pieces.corners[..., None] + np.arange(2)).reshape(-1, 6)
        self._areas = np.bincount(pieces.label, pieces.areas)
        self._origins = self._farthest(pieces.positions[np.unique(pieces.vertex_label, return_index=True)[1]])
        self._tips = self._farthest(pieces.positions[self._origins])
        coupling = self._rows(np.ones((len(pieces.corners), 1, 6)), self._unknowns)
        self._factoriser = Factoriser(coupling, np.arange(self._size) // 2)

    def unrolled(self) -> Floats:
        """Nearly the least strain, for a material that is alike in all directions."""
        shapes = shapes_of(self._pieces, first_axes(self._pieces))
        return self.relaxed(self._conformal(shapes), shapes, ISOTROPIC, tolerance=1e-3)

    def relaxed(
        self, flat: Floats, shapes: Floats, stiffness: Floats, held: Lengths | None = None, tolerance: float = 1e-6
    ) -> Floats:
        """The least energy near `flat`, for triangles that want their `shapes`. `stiffness` is (triangles, 3, 3)."""
        pieces = self._pieces
        stiffness = stiffness / np.trace(stiffness, axis1=-2, axis2=-1)[..., None, None]
        weights = np.sqrt(pieces.areas)[:, None, None] * np.swapaxes(np.linalg.cholesky(stiffness), -1, -2)
        gradients = shape_gradients(shapes)
        for done in range(_MOST_STEPS):
            strains, slopes = self._strains(flat, shapes)
            parts = [(self._rows(weights @ slopes, self._unknowns), (weights @ strains[..., None]).ravel())]
            parts += [self._steadying(flat), *([self._holding(flat, held)] if held else [])]
            step = self._least_squares(parts)
            changes = np.square(step[pieces.corners].transpose(0, 2, 1) @ gradients).sum(axis=(1, 2))
            change = np.sqrt(pieces.totals(changes) / self._areas)
            reach = _LARGEST_CHANGE * 0.7**done  # so that a piece too curved to lie flat cannot swing for ever
            flat = flat + step / np.maximum(change / reach, 1)[pieces.vertex_label, None]
            if largest(change) < tolerance:
                break
        return flat

    def _conformal(self, shapes: Floats) -> Floats:
        """The Cauchy-Riemann equations in least squares, scaled to each piece's area."""
        pieces = self._pieces
        gradients = np.sqrt(pieces.areas)[:, None, None] * shape_gradients(shapes)
        equations = np.stack([gradients * [1, -1], gradients[..., ::-1]], axis=1).reshape(-1, 2, 6)
        pinned = np.concatenate([2 * self._origins, 2 * self._origins + 1, 2 * self._tips + 1, 2 * self._tips])
        misses = np.repeat([0.0, 0.0, 0.0, -1.0], pieces.count)
        flat = self._least_squares(
            [
                (self._rows(equations, self._unknowns), np.zeros(2 * len(shapes))),
                (self._rows(np.full((len(pinned), 1, 1), 1e2), pinned[:, None]), 1e2 * misses),
            ]
        )
        stretches = turns_and_stretches(pieces, shapes, flat)[1]
        scales = pieces.totals(np.trace(stretches, axis1=1, axis2=2) / 2) / self._areas
        return flat / scales[pieces.vertex_label, None]

    def _strains(self, flat: Floats, shapes: Floats) -> tuple[Floats, Floats]:
        """Along, across and in shear, and their slopes by the corners' places, shape (triangles, 3, 6)."""
        turns, stretches = turns_and_stretches(self._pieces, shapes, flat)
        along, shear, _, across = stretches.reshape(-1, 4).T
        # The slope of Rᵀ G at a fixed R, and that of R's angle.
        slopes = np.einsum("tia,tcb->abtci", rotations(turns), shape_gradients(shapes)).reshape(2, 2, -1, 6)
        turning = (slopes[1, 0] - slopes[0, 1]) / np.maximum(along + across, 0.1)[:, None]
        rows = [
            slopes[0, 0] + turning * shear[:, None],
            slopes[1, 1] - turning * shear[:, None],
            slopes[0, 1] + slopes[1, 0] + turning * (across - along)[:, None],
        ]
        return np.column_stack([along - 1, across - 1, 2 * shear]), np.stack(rows, axis=1)

    def _steadying(self, flat: Floats) -> tuple[Sparse, Scalars]:
        """Three conditions that keep each piece from sliding and turning, and strain nothing."""
        chords = flat[self._tips] - flat[self._origins]
        sideways = chords[:, ::-1] * [-1, 1] / norms(chords)[:, None]
        directions = np.vstack([np.repeat(np.eye(2), len(chords), axis=0), sideways])
        vertices = np.concatenate([self._origins, self._origins, self._tips])
        return self._rows(directions[:, None], 2 * vertices[:, None] + np.arange(2)), np.zeros(len(vertices))

    def _holding(self, flat: Floats, held: Lengths) -> tuple[Sparse, Scalars]:
        pieces = self._pieces
        ends = np.column_stack([pieces.starts[held.sides], pieces.ends[held.sides]])
        chords = flat[ends[:, 1]] - flat[ends[:, 0]]
        lengths = norms(chords)
        weights = np.sqrt(_HOLDING * np.sqrt(self._areas)[pieces.label[held.sides // 3]] / held.lengths)
        slopes = np.hstack([-chords, chords]) * (weights / lengths)[:, None]
        unknowns = (2 * ends[..., None] + np.arange(2)).reshape(-1, 4)
        return self._rows(slopes[:, None], unknowns), weights * (lengths - held.lengths)

    def _least_squares(self, parts: list[tuple[Sparse, Scalars]]) -> Floats:
        """The step that brings residuals with these slopes nearest to zero."""
        slopes = sparse.vstack([slope for slope, _ in parts]).tocsr()
        residuals = np.concatenate([residual for _, residual in parts])
        return -self._factoriser.nearly_positive(slopes.T @ slopes)(slopes.T @ residuals).reshape(-1, 2)

    def _rows(self, values: Floats, unknowns: Indices) -> Sparse:
        """Several rows for each element, with entries at its unknowns."""
        columns = np.broadcast_to(unknowns[:, None], values.shape).ravel()
        starts = np.arange(0, values.size + 1, values.shape[2])
        return sparse.csr_matrix((values.ravel(), columns, starts), (len(starts) - 1, self._size))

    def _farthest(self, places: Vectors) -> Indices:
        """Each piece's vertex that is farthest from its own place."""
        labels = self._pieces.vertex_label
        order = np.lexsort((norms(self._pieces.positions - places[labels]), labels))
        return order[np.cumsum(np.bincount(labels)) - 1]
