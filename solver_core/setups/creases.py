"""Which way the creases of a sheet fold: as marked, as drawn, or as its pattern demands.

Where four creases meet, two opposite ones fold the same way and furthest: the major creases, which in a Miura-ori are
the zigzags. Of the two minor ones, that between the smaller sectors folds the other way (Huffman, "Curvature and
creases", 1976).
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Mask, Scalars
from ..elements import crease
from ..elements.face import Fans
from ..errors import InputError
from ..model import Model
from ..model.geometry import angles_between
from ..model.graphs import components
from ..model.lookup import edge_numbers
from ..model.topology import sides_in_turn, wings
from . import outline

MOUNTAIN = -1
VALLEY = 1
_FOLDED = np.radians(10)  # A crease drawn at less than this is flat.
_STRAIGHT = np.radians(8)

Relation = tuple[int, int, int]  # two creases, and 1 if they fold the same way or -1 if not


@dataclass(frozen=True, eq=False)
class Creases:
    """Each array has a value for each edge. `folds` is `MOUNTAIN`, `VALLEY`, or 0 where it stays flat."""

    folds: Indices
    marked: Mask
    minor: Mask
    drawn_angles: Scalars
    is_crease: Mask
    fans: dict[int, list[int]]  # the edges round each inner node
    sides: list[Indices]  # each face's edges
    up: int  # 1 if the faces' normals point upward, else -1
    linked: Indices  # a label, the same for folds that meet inside the sheet, directly or through others
    is_chain: bool  # No two lines that fold meet inside the sheet, so each can fold on its own.


def creases_of(model: Model, crosswise: bool = False) -> Creases:
    """A plain grid folds into pleats across its length, or with `crosswise`, along it."""
    is_crease = outline.faces_beside(model) == 2
    if not is_crease.any():
        raise InputError("Folded plates are faces that share edges, and this mesh has none. Subdivide a plane.")
    if is_crease.all():
        raise InputError("A closed surface cannot fold. Delete some of its faces, to leave a sheet.")
    points = wings(model.nodes, model.faces, model.edges[is_crease])
    if (points < 0).any():
        text = "The faces beside these creases point opposite ways. Use Mesh > Normals > Recalculate Outside."
        raise InputError(text, "crease", edges=np.flatnonzero(is_crease)[(points < 0).any(axis=1)])
    angles = np.zeros(len(model.edges))
    angles[is_crease] = crease.angles(model.nodes[points])
    folds = np.zeros(len(model.edges), int)
    for branch in model.branches:
        if branch.edges is not None:
            folds[branch.edges] = VALLEY if branch.fold == "valley" else MOUNTAIN
    marked = folds != 0
    up = -1 if Fans(model.faces, len(model.nodes)).face_areas(model.nodes)[:, 2].sum() < 0 else 1
    ends, faces = sides_in_turn(model.faces)
    sides = np.split(edge_numbers(model, ends), np.flatnonzero(np.diff(faces)) + 1)
    inner = np.setdiff1d(model.edges[is_crease], model.edges[~is_crease])
    fans = _fans(model, inner, sides)
    stars = np.array([fan for fan in fans.values() if len(fan) == 4], int).reshape(-1, 4)

    is_folded = np.abs(angles) > _FOLDED
    if is_folded.any():
        folds = np.where(is_folded & ~marked, np.sign(angles), folds).astype(int)
    elif len(stars) == len(inner):
        folds = _completed(model, folds, is_crease, stars, sides, crosswise, up)
    if not folds.any():
        raise InputError(
            "Pantaform cannot tell which way this pattern folds. Mark its creases as Mountain and Valley first.",
            "unmarked_creases",
            [node for node, fan in fans.items() if len(fan) != 4],
        )
    minor = np.zeros(len(folds), bool)
    for pairs in (stars[:, [0, 2]], stars[:, [1, 3]]):
        minor[pairs[folds[pairs].prod(axis=1) < 0]] = True
    meeting = np.bincount(model.edges[folds != 0].ravel(), minlength=len(model.nodes))[inner]
    linked = _linked(model, folds != 0, inner)
    return Creases(folds, marked, minor, angles, is_crease, fans, sides, up, linked, bool((meeting <= 2).all()))


def _linked(model: Model, folding: Mask, inner: Indices) -> Indices:
    count = len(model.edges)
    edges, ends = np.nonzero(np.isin(model.edges, inner) & folding[:, None])
    return components(np.column_stack([edges, count + model.edges[edges, ends]]), count + len(model.nodes))[:count]


def _fans(model: Model, inner: Indices, sides: list[Indices]) -> dict[int, list[int]]:
    """The edges round each inner node, anticlockwise."""
    following: dict[int, dict[int, int]] = {int(node): {} for node in inner}
    for face, edges in zip(model.faces, sides, strict=True):
        for node, leaving, arriving in zip(face.tolist(), edges.tolist(), np.roll(edges, 1).tolist(), strict=True):
            if node in following:
                following[node][leaving] = arriving
    fans = {}
    for node, after in following.items():
        fan = [next(iter(after))]
        while len(fan) < len(after):
            fan.append(after[fan[-1]])
        fans[node] = fan
    return fans


def _centre(model: Model, star: Indices) -> int:
    return int(np.intersect1d(model.edges[star[0]], model.edges[star[2]])[0])


def _completed(
    model: Model, folds: Indices, is_crease: Mask, stars: Indices, sides: list[Indices], crosswise: bool, up: int
) -> Indices:
    """Carry the marks across a flat sheet. Without any, take the way that has more ridges than troughs."""
    relations, major = _relations(model, is_crease, stars, sides)
    count = len(folds)
    first, second, same = np.array(relations, int).reshape(-1, 3).T
    # Each crease stands twice in a graph, as a mountain and as a valley, joined to what that makes of the others.
    pairs = np.vstack([np.column_stack([first + count * way, second + count * (way ^ (same < 0))]) for way in (0, 1)])
    labels = components(pairs, 2 * count).reshape(2, count)
    family = labels.min(axis=0)
    signs = np.where(labels[0] < labels[1], 1, -1) * (labels[0] != labels[1]) * is_crease
    result = folds.copy()
    for label in np.unique(family[folds != 0]) if folds.any() else _family_to_fold(model, family, signs, crosswise):
        own = (family == label) & (signs != 0)
        agreement = signs[own] @ folds[own]
        if abs(agreement) < np.abs(folds[own]).sum():
            continue  # The marks make another pattern, and stay as they are.
        way = np.sign(agreement) or MOUNTAIN * up * (np.sign(signs[own & major].sum()) or 1)
        result[own] = way * signs[own]
    return result


def _family_to_fold(model: Model, family: Indices, signs: Indices, crosswise: bool) -> list[int]:
    """In each sheet, the family with the most lines, which for a plain grid is that across its length."""
    parts = components(model.edges, len(model.nodes))[model.edges[:, 0]]
    chosen = []
    for part in np.unique(parts[signs != 0]):
        labels, sizes = np.unique(family[(parts == part) & (signs != 0)], return_counts=True)
        chosen.append(int(labels[np.argsort(-sizes, kind="stable")[int(crosswise and len(labels) > 1)]]))
    return chosen


def _relations(model: Model, is_crease: Mask, stars: Indices, sides: list[Indices]) -> tuple[list[Relation], Mask]:
    """How creases that meet or share a face must fold, and which are major."""
    relations: list[Relation] = []
    major = is_crease.copy()
    for star in stars.tolist():
        centre = _centre(model, star)
        away = model.nodes[model.edges[star].sum(axis=1) - centre] - model.nodes[centre]
        sectors = angles_between(away, np.roll(away, -1, axis=0))
        beside = sectors + np.roll(sectors, 1)  # the two sectors on either side of each crease
        odd = int(beside.argmin())
        lone, left, opposite, right = star[odd:] + star[:odd]
        relations.append((left, right, 1))
        if beside[odd] > np.pi - _STRAIGHT:  # Two straight lines cross, and only one of them can fold.
            relations.append((lone, opposite, 1))
        else:
            relations += [(left, lone, -1), (left, opposite, 1)]
            major[[lone, opposite]] = False
    for edges in sides:
        own = edges[(edges >= 0) & major[edges]]
        if len(edges) == 4 and len(stars):
            relations += [(a, b, -1) for a, b in (edges[::2], edges[1::2]) if a in own and b in own]
        elif len(own) == 2 and not len(stars):
            relations.append((own[0], own[1], -1))
    return relations, major
