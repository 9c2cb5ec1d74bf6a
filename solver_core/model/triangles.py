"""A model's membranes as triangles, each with its face, its fabric and the direction of its warp."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, norms, unit
from ..errors import InputError, counted
from .fabrics import Fabric
from .lookup import nodes_of_faces
from .model import Model

DEFAULT_WARP = (1.0, 0.0, 0.0)
_ACROSS_THE_FACE = 1e-3  # the sine below which a direction is taken for the face's normal
_THIN = 0.02  # the shape of a triangle that is too thin to split a quad along


@dataclass(frozen=True, eq=False)
class Triangles:
    """Arrays with one row a triangle. Corners turn the way that their face's do."""

    corners: Indices  # (triangles, 3)
    face: Indices
    membrane: Indices
    share: Scalars  # how much each counts: a half where a quad is split both ways
    prestress: Floats  # (triangles, 2)
    prestress_shear: Scalars
    towards: Vectors  # the direction that the warp follows as nearly as it can
    warp: Vectors  # of unit length, in the drawn triangle's plane
    fabrics: tuple[Fabric, ...]  # of each membrane


def triangles_of(model: Model, both_ways: bool = False) -> Triangles:
    """Split the membranes' faces on their own corners. Raises `InputError` for a face with no area.

    With `both_ways`, a convex quad is split along both diagonals, so that neither is favoured.
    """
    membrane_of = np.full(len(model.faces), -1)
    prestress = np.zeros((len(model.faces), 2))
    shear = np.zeros(len(model.faces))
    towards = np.tile(DEFAULT_WARP, (len(model.faces), 1))
    for index, membrane in enumerate(model.membranes):
        membrane_of[membrane.faces] = index
        if membrane.prestress is not None:
            prestress[membrane.faces] = membrane.prestress
        if membrane.prestress_shear is not None:
            shear[membrane.faces] = membrane.prestress_shear
        if membrane.warp is not None:
            towards[membrane.faces] = unit(membrane.warp)
    corners, face, share = _split(model, np.flatnonzero(membrane_of >= 0), both_ways)
    areas = area_vectors(model.nodes, corners)
    _refuse_without_area(model, corners, face, norms(areas))
    warp = warp_directions(unit(areas), towards[face])
    fabrics = tuple(model.fabric(membrane.fabric) for membrane in model.membranes)
    return Triangles(
        corners, face, membrane_of[face], share, prestress[face], shear[face], towards[face], warp, fabrics
    )


def area_vectors(positions: Vectors, corners: Indices) -> Vectors:
    """Each triangle's area times its normal."""
    first = positions[corners[:, 0]]
    return np.cross(positions[corners[:, 1]] - first, positions[corners[:, 2]] - first) / 2


def warp_directions(normals: Vectors, towards: Vectors) -> Vectors:
    """Directions projected on planes. Where one is the plane's normal, X stands in for it, and for X, Y."""
    warp = towards - normals * np.einsum("ij,ij->i", towards, normals)[:, None]
    for axis in np.eye(3)[:2]:
        lost = norms(warp) < _ACROSS_THE_FACE
        warp[lost] = axis - normals[lost] * (normals[lost] @ axis)[:, None]
    return unit(warp)


def _split(model: Model, faces: Indices, both_ways: bool) -> tuple[Indices, Indices, Scalars]:
    """The triangles' corners, faces and shares, in the order of the faces."""
    sizes = np.array([len(model.faces[face]) for face in faces.tolist()], int)
    parts = [(np.zeros((0, 3), np.int64), np.zeros(0, np.int64), np.zeros(0))]
    for size in np.unique(sizes).tolist():
        chosen = faces[sizes == size]
        loops = np.concatenate([model.faces[face] for face in chosen.tolist()]).reshape(-1, size)
        points = model.nodes[loops] - model.nodes[loops[:, :1]]
        normals = unit(np.cross(points, np.roll(points, -1, axis=1)).sum(axis=1))
        if size == 4 and both_ways:
            convex = (_ear_shapes(points, normals) > _THIN).all(axis=1)
            halves = np.full(convex.sum(), 0.5)
            parts += [(np.roll(loops[convex], turn, axis=1)[:, :3], chosen[convex], halves) for turn in range(4)]
            loops, chosen, normals = (values[~convex] for values in (loops, chosen, normals))
        parts += [(ears, chosen, np.ones(len(chosen))) for ears in _clip_ears(model.nodes, loops, normals)]
    corners, face, share = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(face, kind="stable")
    return corners[order], face[order], share[order]


def _clip_ears(nodes: Vectors, loops: Indices, normals: Vectors) -> list[Indices]:
    """Cut the best-shaped corner off each of some equally long loops, until triangles are left."""
    ears = []
    rows = np.arange(len(loops))[:, None]
    while (size := loops.shape[1]) > 3:
        points = nodes[loops]
        shapes = _ear_shapes(points, normals)
        if size == 4:
            shapes = np.minimum(shapes, np.roll(shapes, 2, axis=1))
        elif (shapes < _THIN).any():
            shapes = shapes - 2 * _covers_a_corner(points, normals)
        tips = shapes.round(6).argmax(axis=1)[:, None]
        ears.append(loops[rows, (tips + np.arange(-1, 2)) % size])
        loops = loops[rows, (tips + np.arange(1, size)) % size]
    return [*ears, loops]


def _ear_shapes(points: Floats, normals: Vectors) -> Floats:
    """For each corner's triangle with its neighbours: 1 if equilateral, 0 if flat, negative if the corner is hollow."""
    before = points - np.roll(points, 1, axis=1)
    after = np.roll(before, -1, axis=1)
    doubled_areas = np.einsum("fci,fi->fc", np.cross(before, after), normals)
    squares = norms(before) ** 2 + norms(after) ** 2 + norms(before + after) ** 2
    return 2 * np.sqrt(3) * doubled_areas / np.maximum(squares, 1e-300)


def _covers_a_corner(points: Floats, normals: Vectors) -> Mask:
    """Whether another corner of the loop lies in or on each corner's triangle."""
    size = points.shape[1]
    ear = [np.roll(points, shift, axis=1) for shift in (1, 0, -1)]
    apart = (np.arange(size) - np.arange(size)[:, None] + 1) % size > 2
    inside = np.tile(apart, (len(points), 1, 1))
    for start, end in zip(ear, ear[1:] + ear[:1], strict=True):
        inward = np.cross(normals[:, None], end - start)
        depths = inward @ points.transpose(0, 2, 1) - np.einsum("fci,fci->fc", inward, start)[..., None]
        inside &= depths > -1e-4 * norms(inward)[..., None] ** 2
    return np.asarray(inside.any(axis=2))


def _refuse_without_area(model: Model, corners: Indices, face: Indices, areas: Scalars) -> None:
    points = model.nodes[corners]
    longest = norms(points - np.roll(points, 1, axis=1)).max(axis=1, initial=0.0)
    flat = np.unique(face[areas <= longest * min(model.resolution, 1e-6 * model.size)])
    if len(flat):
        text = (
            f"{counted(len(flat), 'face of fabric has', 'faces of fabric have')} no area, or corners that lie on "
            "each other. Weld their corners, or move them apart."
        )
        raise InputError(text, "zero_area", nodes_of_faces(model, flat))
