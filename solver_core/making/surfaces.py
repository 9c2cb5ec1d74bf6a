"""A drawing that is a surface: its faces, all facing one way, and its height over its plan."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay, QhullError

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, norms
from ..elements.face import Fans
from ..elements.rotations import dot
from ..errors import InputError
from ..model import Model
from ..model.geometry import as_xy
from ..model.graphs import agreeing_signs, components
from ..model.topology import coinciding, neighbours_of, sides_in_turn
from .curves import branching


def faces_of(drawing: Model) -> list[Indices]:
    """Its faces, or else the triangles and quads that its edges enclose, facing upward or outward."""
    faces = list(drawing.faces) or enclosed_faces(drawing.edges)
    if not faces:
        text = "The drawing is neither one line nor a surface. Delete the branches, or fill it with faces."
        raise InputError(text, "drawing", branching(drawing))
    return _facing_out(drawing.nodes, faces)


def stands_on(points: Vectors, feet: Indices) -> bool:
    """Whether some of the points lie all round the middle of their plan."""
    bearings = np.sort(np.angle((points[feet] - points.mean(axis=0)) @ [1, 1j, 0]))
    return bool(np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < 0.9 * np.pi)


def enclosed_faces(edges: Indices) -> list[Indices]:
    """The triangles, and the quads without a diagonal."""
    beside = {node: set(others) for node, others in neighbours_of(edges).items()}
    faces = []
    for first, others in sorted(beside.items()):
        for left, right in combinations(sorted(other for other in others if other > first), 2):
            if right in beside[left]:
                faces.append([first, left, right])
            else:
                opposite = beside[left] & beside[right] - others
                faces += [[first, left, far, right] for far in sorted(opposite) if far > first]
    return list(map(np.array, faces))


def _facing_out(nodes: Vectors, faces: list[Indices]) -> list[Indices]:
    """Neighbours run along their common side in opposite directions. A roof faces up, and anything else outward."""
    sides, face_of = sides_in_turn(faces)
    shared = coinciding(sides)
    neighbours = face_of[shared]
    agreement = np.where(sides[shared[:, 0], 0] == sides[shared[:, 1], 0], -1, 1)
    signs = agreeing_signs(len(faces), neighbours[:, 0], neighbours[:, 1], agreement)

    fans = Fans(faces, len(nodes))
    areas = signs[:, None] * fans.face_areas(nodes)
    patch = components(neighbours, len(faces))
    upward = np.bincount(patch, areas[:, 2])
    outward = np.bincount(patch, dot(areas, fans.mean @ nodes - nodes.mean(axis=0)))
    is_roof = np.abs(upward) > 0.1 * np.bincount(patch, norms(areas))
    signs[(np.where(is_roof, upward, outward) < 0)[patch]] *= -1
    return [face if sign > 0 else face[::-1] for face, sign in zip(faces, signs.tolist(), strict=True)]


@dataclass(frozen=True, eq=False)
class HeightField:
    """Heights z over points x + iy. Beyond its `border`, which has two of their numbers for each side, it is level."""

    points: Floats
    heights: Scalars
    border: Indices

    @cached_property
    def _triangles(self) -> Delaunay:
        try:
            return Delaunay(as_xy(self.points))
        except QhullError as error:
            raise InputError("The surface covers no area in plan. Lay it flatter.", "drawing") from error

    @cached_property
    def _is_beyond(self) -> Mask:
        """The triangles that span a bay of the border, however shallow; and last, for the number -1, True."""
        corners = self._triangles.simplices
        beyond = np.isin(corners, self.border).all(axis=1)
        beyond[beyond] = ~self.covers(self.points[corners[beyond]].mean(axis=1))
        return np.append(beyond, True)

    def __call__(self, points: Floats) -> Scalars:
        triangles = self._triangles
        places = as_xy(np.nan_to_num(points))
        found = triangles.find_simplex(places)
        transforms = triangles.transform[found]
        shares = np.einsum("nij,nj->ni", transforms[:, :2], places - transforms[:, 2])
        corners = self.heights[triangles.simplices[found]]
        heights = corners[:, 2] + np.sum(shares * (corners[:, :2] - corners[:, 2:]), axis=1)
        beyond = self._is_beyond[found] | ~np.isfinite(heights)
        if beyond.any():
            heights[beyond] = self._at_border(np.nan_to_num(points[beyond]))
        return heights

    def _at_border(self, points: Floats) -> Scalars:
        sides = self.border
        starts, ends = self.points[sides].T
        places = ((points[:, None] - starts) / (ends - starts)).real.clip(0, 1)
        nearest = np.abs(starts + places * (ends - starts) - points[:, None]).argmin(axis=1)
        first, second = self.heights[sides[nearest]].T
        return first + places[np.arange(len(points)), nearest] * (second - first)

    def covers(self, points: Floats) -> Mask:
        """Whether points lie within the border: a ray from them crosses it an odd number of times."""
        starts = self.points[self.border[:, 0]] - points[..., None]
        ends = self.points[self.border[:, 1]] - points[..., None]
        straddles = (starts.imag > 0) != (ends.imag > 0)
        is_ahead = (np.conj(starts) * ends).imag * (ends - starts).imag > 0
        return (straddles & is_ahead).sum(axis=-1) % 2 == 1
