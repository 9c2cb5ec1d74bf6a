"""A model's fabric as fields: parted where the structure parts it, and turned face up."""

import numpy as np

from ..arrays import Indices, Mask, Vectors, norms, unit
from ..elements.rotations import dot
from ..errors import InputError, counted
from ..model import Model
from ..model.graphs import agreeing_signs
from ..model.topology import pair_keys
from ..model.triangles import Triangles, area_vectors, warp_directions
from .cloth import Cloth, Cut, Smooth, pair
from .pieces import Pieces, ends_of, pieces_of, twins_of

_FOLD = np.cos(np.radians(80))
_CLEARLY_NARROWER = 0.95


def cloth_of(model: Model, triangles: Triangles) -> Cloth:
    """Fields end at other membranes, at sharp folds, and along members and lines of supports."""
    nodes = _face_up(model, triangles)
    starts = nodes.ravel()
    ends = ends_of(nodes)
    fields = pieces_of(model.nodes, nodes, triangles.face, _borders(model, triangles, nodes))
    parts = np.repeat(fields.label, 3) != fields.label[fields.twin // 3]  # A line that parts nothing is only a slit.
    fields = pieces_of(model.nodes, nodes, triangles.face, parts)
    is_border = fields.is_open
    cuts = np.where(_clamped(model, starts, ends), Cut.CLAMPED, Cut.BORDER)
    sides = zip(starts[is_border].tolist(), ends[is_border].tolist(), cuts[is_border].tolist(), strict=True)
    points = list(map(tuple, model.nodes.tolist()))
    borders = {pair(start, end): Cut(kind) for start, end, kind in sides}
    return Cloth(Smooth(fields), points, nodes.tolist(), list(range(len(nodes))), borders)


def cut_marked(model: Model, triangles: Triangles, cloth: Cloth) -> Mask:
    """Cut the model's own seams. Returns which triangles lie in a field that has one."""
    fields = cloth.pieces()
    nodes = fields.node[fields.corners]
    keys = pair_keys(nodes.ravel(), ends_of(nodes))
    marked = pair_keys(*model.seams.T)
    stray = ~np.isin(marked, keys[~_diagonals(triangles, fields.twin)])
    if stray.any():
        text = f"{counted(int(stray.sum()), 'seam is', 'seams are')} not the side of a face of fabric. Correct 'seams'."
        raise InputError(text, "seams", np.unique(model.seams[stray]))
    for start, end in model.seams.tolist():
        cloth.cut(start, end)
    inner = np.flatnonzero(np.isin(keys, marked) & ~fields.is_open)
    return np.isin(fields.label, fields.label[inner // 3])


def warps_of(model: Model, triangles: Triangles, fields: Pieces) -> Vectors:
    """Each triangle's warp. Where none is given and the prestress is alike both ways, it runs along the field."""
    warps = triangles.warp.copy()
    is_given = np.array([membrane.warp is not None for membrane in model.membranes])[triangles.membrane]
    is_bound = is_given | (triangles.prestress[:, 0] != triangles.prestress[:, 1])
    for field in np.flatnonzero(fields.totals(is_bound) == 0):
        own = fields.label == field
        facing = fields.areas[own] @ fields.normals[own]
        if norms(facing) > 0.1 * fields.areas[own].sum():
            along = _longest_way(fields.positions[fields.vertex_label == field], unit(facing))
            warps[own] = warp_directions(fields.normals[own], np.tile(along, (own.sum(), 1)))
    return warps


def _longest_way(points: Vectors, normal: Vectors) -> Vectors:
    """The direction in a plane across which points are narrowest, or X if that is nearly as good."""
    first = warp_directions(normal[None], np.eye(3)[:1])[0]
    second = np.cross(normal, first)
    angles = np.radians(np.arange(0, 180, 0.5))
    ways = np.outer(np.cos(angles), first) + np.outer(np.sin(angles), second)
    acrosses: Vectors = np.cross(normal, ways)
    breadths = np.array([np.ptp(points @ across) for across in acrosses])
    return ways[breadths.argmin() if breadths.min() < _CLEARLY_NARROWER * breadths[0] else 0]


def _face_up(model: Model, triangles: Triangles) -> Indices:
    """The triangles' nodes, anticlockwise from above, or on an upright or closed field, from outside."""
    nodes = triangles.corners
    twin = twins_of(nodes)
    sides = np.flatnonzero(~_borders(model, triangles, nodes) & (twin > np.arange(len(twin))))
    signs = agreeing_signs(len(nodes), sides // 3, twin[sides] // 3, _agreement(nodes, twin)[sides])
    nodes = np.where(signs[:, None] < 0, nodes[:, ::-1], nodes)
    fields = pieces_of(model.nodes, nodes, triangles.face, _borders(model, triangles, nodes))
    areas = np.bincount(fields.label, fields.areas)
    upward = fields.totals(fields.normals[:, 2])
    centres = np.column_stack([fields.totals(column) for column in fields.centroids.T]) / areas[:, None]
    outward = fields.totals(dot(fields.normals, fields.centroids - centres[fields.label]))
    is_turned = np.where(np.abs(upward) > 0.1 * areas, upward < 0, outward < -1e-6 * areas**1.5)
    return np.where(is_turned[fields.label, None], nodes[:, ::-1], nodes)


def _agreement(nodes: Indices, twin: Indices) -> Indices:
    """+1 where the triangles on a side turn the same way, and else -1."""
    return np.where(nodes.ravel() == ends_of(nodes)[twin], 1, -1)


def _diagonals(triangles: Triangles, twin: Indices) -> Mask:
    return np.asarray((twin >= 0) & (np.repeat(triangles.face, 3) == triangles.face[twin // 3]))


def _borders(model: Model, triangles: Triangles, nodes: Indices) -> Mask:
    twin = twins_of(nodes)
    own = np.arange(nodes.size) // 3
    other = twin // 3
    normals = unit(area_vectors(model.nodes, nodes))
    is_fold = dot(normals[own], normals[other]) * _agreement(nodes, twin) < _FOLD
    is_other = triangles.membrane[own] != triangles.membrane[other]
    return np.asarray(
        ((twin < 0) | is_fold | is_other | _held_lines(model, triangles, nodes)) & ~_diagonals(triangles, twin)
    )


def _held_lines(model: Model, triangles: Triangles, nodes: Indices) -> Mask:
    """Sides along ridges, valleys and arches. Where faces are held all round, as under a net, there is no line."""
    starts = nodes.ravel()
    ends = ends_of(nodes)
    twin = twins_of(nodes)
    face = np.repeat(triangles.face, 3)
    is_real = ~_diagonals(triangles, twin)
    is_pinned = model.fixed.all(axis=1)
    on_rim = np.isin(np.arange(len(model.nodes)), starts[twin < 0])
    pinned = is_pinned[starts] & is_pinned[ends]
    members = np.isin(pair_keys(starts, ends), pair_keys(*model.edges.T))
    lines = np.zeros(nodes.size, bool)
    for held, counts in ((members, members), (pinned, pinned & ~(on_rim[starts] & on_rim[ends]))):
        has_free_side = np.bincount(face, is_real & ~held)[face] > 0
        lines |= counts & has_free_side & has_free_side[twin]
    return lines


def _clamped(model: Model, starts: Indices, ends: Indices) -> Mask:
    """Sides along beams and bars, and those between two pins that have no cable."""
    keys = pair_keys(starts, ends)
    members = pair_keys(*model.edges.T)
    is_cable = model.is_kind("cable")
    is_pinned = model.fixed.all(axis=1)
    between_pins = is_pinned[starts] & is_pinned[ends] & ~np.isin(keys, members[is_cable])
    return np.asarray(between_pins | np.isin(keys, members[~is_cable]))
