"""Folded plates: rigid faces, their mountains and valleys, feet that slide, and creases that drive."""

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Indices, Mask, Vectors, norms
from ..elements.face import Fans
from ..errors import counted
from ..model import Model
from ..model.geometry import UP, Plane
from ..model.graphs import components
from ..model.lookup import directions_of
from . import outline
from .creases import MOUNTAIN, VALLEY, Creases, creases_of
from .freedoms import folded_shape, independent_folds
from .proposal import Drawing, Proposal
from .sizes import tube

_CURLING = np.radians(30)
_MOST_EDGES = 600  # whose ways to fold are worked out, with dense matrices
_LEVEL = 0.03  # a slope
_ROUNDINGS = 20  # A pattern within so many times the resolution of its coordinates is exact.


def folded_plates(
    drawing: Drawing, angle: float | None = None, crosswise: bool = False, cladding: float = 150.0
) -> Proposal:
    """`angle` is the one that the major creases reach, from flat. `cladding` is the plates' weight in N/m²."""
    model = drawing.model
    creases = creases_of(model, crosswise)
    proposal = Proposal(drawing, "deploy", panels=np.arange(len(model.faces)))
    proposal.give_type("Plate edge", "bar", tube(model.typical_length / 20, "aluminium"))
    proposal.load_faces(cladding)
    for fold, name in ((MOUNTAIN, "mountain"), (VALLEY, "valley")):
        if len(edges := np.flatnonzero((creases.folds == fold) & ~creases.marked)):
            proposal.add("branches", edges=edges, fold=name)
            proposal.lines.append(f"Marked {counted(len(edges), name)}")

    major = (creases.folds != 0) & ~creases.minor
    major = major if major.any() else creases.folds != 0
    ridges = major & (creases.folds * creases.up == MOUNTAIN)
    low = _low_nodes(model, creases, ridges, major & ~ridges)
    is_pleated = _is_pleated(model, creases, ridges, low)
    shape = model.nodes
    if not model.drivers:
        has_many_ways = not creases.is_chain and any(len(fan) > 4 for fan in creases.fans.values())
        folded = _drive_many(proposal, creases, angle) if has_many_ways else None
        if folded is None:
            stands_on_troughs = is_pleated and not drawing.is_supported
            _drive(proposal, creases, _driven(model, creases, major, ridges, stands_on_troughs), angle)
        elif _is_level(model, np.unique(model.edges)):
            shape = folded
    if not drawing.is_supported:
        sheets = components(model.edges, len(model.nodes))
        for sheet in np.unique(sheets[low]):
            feet = low[sheets[low] == sheet]
            if shape is not model.nodes or not _is_level(model, feet):
                feet = _resting_nodes(model, creases, shape, np.flatnonzero(sheets == sheet))
            if outline.is_spread(model.nodes[feet]):
                _support(proposal, creases, major, feet, is_pleated)
    return proposal


def _drive(proposal: Proposal, creases: Creases, driven: Mask, angle: float | None) -> None:
    angle = _further(float(np.abs(creases.drawn_angles[driven]).mean())) if angle is None else angle
    proposal.chosen["angle"] = angle
    for fold in (MOUNTAIN, VALLEY):
        if len(edges := np.flatnonzero(driven & (creases.folds == fold))):
            proposal.add("drivers", edges=edges, angle=fold * angle)


def _drive_many(proposal: Proposal, creases: Creases, angle: float | None) -> Vectors | None:
    """Drive a pattern of triangles, which curls as it folds. Returns its folded shape, if a way was found."""
    model = proposal.drawing.model
    drawn = float(np.abs(creases.drawn_angles[creases.folds != 0]).mean())
    if angle is None:
        angle = _CURLING if drawn < _CURLING / 2 else drawn / 2
    wanted = creases.drawn_angles + creases.folds * (angle - drawn)
    found = independent_folds(model, creases, wanted) if len(model.edges) <= _MOST_EDGES else None
    if found is None:
        proposal.lines.append("This pattern can fold in many ways, and only one is driven. Add drivers for the others")
        return None
    driven, angles = found
    proposal.chosen["angle"] = angle
    proposal.add("drivers", edges=driven, angle=angles[driven])
    return folded_shape(model, creases, angles)


def _resting_nodes(model: Model, creases: Creases, shape: Vectors, nodes: Indices) -> Indices:
    """The three nodes on which a curved sheet would rest: the corners of the widest face of its hull's underside."""
    upward = creases.up * Fans(model.faces, len(shape)).face_areas(shape).sum(axis=0)
    hull = ConvexHull(shape[nodes], qhull_options="QJ")
    corners = shape[nodes][hull.simplices]
    areas = norms(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    return np.sort(nodes[hull.simplices[(areas * (hull.equations[:, :3] @ upward)).argmin()]])


def _further(drawn: float) -> float:
    """A sheet is folded further than it is drawn, unless it is drawn nearly shut."""
    return float(np.radians(120 if drawn < np.radians(60) else 150 if drawn < np.radians(120) else 45))


def _low_nodes(model: Model, creases: Creases, ridges: Mask, troughs: Mask) -> Indices:
    """The nodes of the troughs, and of a pleated sheet's free edges that slope down from a ridge."""
    low = np.unique(model.edges[troughs])
    if creases.is_chain or not outline.is_spread(model.nodes[low]):
        slopes = [face for face, edges in zip(model.faces, creases.sides, strict=True) if ridges[edges].any()]
        low = np.union1d(low, np.setdiff1d(np.concatenate([low, *slopes]), model.edges[ridges]))
    return low if outline.is_spread(model.nodes[low]) else np.unique(np.concatenate(model.faces))


def _off_plane(model: Model, nodes: Indices) -> float:
    return float(np.ptp(Plane.through(model.nodes[nodes]).heights(model.nodes[nodes])))


def _is_level(model: Model, nodes: Indices) -> bool:
    return bool(_off_plane(model, nodes) < _LEVEL * model.typical_length)


def _is_pleated(model: Model, creases: Creases, ridges: Mask, low: Indices) -> bool:
    """Whether ridges and troughs take turns, with the troughs on one plane."""
    alternate = all(abs(creases.folds[edges].sum()) < 2 for edges in creases.sides)
    is_level = _is_level(model, low)
    return bool(creases.is_chain and alternate and is_level and not np.isin(model.edges[ridges], low).any())


def _stays_level(model: Model, creases: Creases, major: Mask, low: Indices, is_pleated: bool) -> bool:
    """Whether all the low nodes can stay on one plane: those of parallel pleats, and those of an even Miura-ori."""
    exact = _ROUNDINGS * model.resolution
    if _off_plane(model, low) > exact:
        return False
    if creases.is_chain:
        lines = major | np.isin(model.edges, low).all(axis=1)
        directions = directions_of(model)[lines]
        return is_pleated and bool((norms(np.cross(directions, directions[0])) * model.lengths[lines]).max() < exact)
    quads = [face for face, edges in zip(model.faces, creases.sides, strict=True) if major[edges].sum() == 2]
    corners = model.nodes[np.array([face for face in quads if len(face) == 4], int).reshape(-1, 4)]
    sides = np.sort(norms(corners - np.roll(corners, 1, axis=1)))
    diagonals = np.sort(norms(corners[:, :2] - corners[:, 2:]))
    return bool(len(corners) and np.ptp(np.hstack([sides, diagonals]), axis=0).max() < exact)


def _support(proposal: Proposal, creases: Creases, major: Mask, low: Indices, is_pleated: bool) -> None:
    """Pin one low node, and guide another towards it so that the sheet cannot spin.

    The others slide if they stay level. Otherwise no more of them slide than it needs to stand, as more would lock it.
    """
    model = proposal.drawing.model
    plane = Plane.through(model.nodes[low])
    normal = UP if plane.normal[2] > np.cos(_LEVEL) else plane.normal
    selected = proposal.drawing.selected
    is_chosen = len(selected) == 1 and selected[0] in low
    pin = int(selected[0] if is_chosen else low[norms(model.nodes[low] - plane.centre).argmax()])
    others = low[low != pin]
    arms = model.nodes[others] - model.nodes[pin]
    lines = components(model.edges[np.isin(model.edges, low).all(axis=1)], len(model.nodes))

    if is_pleated:
        guided = int(np.where(lines[others] == lines[pin], norms(arms), 1e-9 * norms(arms)).argmax())
    else:
        at_pin = (model.edges == pin).any(axis=1) & ~major
        headings = np.cross(np.cross(normal, directions_of(model)[at_pin if at_pin.any() else major]), normal)
        in_line = np.abs(arms @ headings.T) - 10 * norms(np.cross(arms[:, None], headings))
        guided = int(in_line.max(axis=1).argmax())
    across = np.cross(normal, arms[guided])
    off_middle = np.abs((arms - arms[guided] / 2) @ arms[guided])
    if _stays_level(model, creases, major, low, is_pleated):
        sliding = others
    elif is_pleated:
        central_first = others[np.argsort(off_middle, kind="stable")]
        one_of_each = central_first[np.unique(lines[central_first], return_index=True)[1]]
        sliding = np.append(one_of_each[lines[one_of_each] != lines[pin]], others[guided])
    else:
        sliding = others[[guided, int((np.abs(arms @ across) - 0.2 * off_middle).argmax())]]
    proposal.pin(np.array([pin]), "one corner")
    proposal.hold_along(sliding, normal)
    proposal.hold_along(others[[guided]], across)


def _driven(model: Model, creases: Creases, major: Mask, ridges: Mask, stands_on_troughs: bool) -> Mask:
    """One crease folds all that are linked to it. Of pleats, the troughs that slide between two ridges need none."""
    candidates = major.copy()
    if stands_on_troughs:
        candidates &= ridges
        for edges in creases.sides:
            if not ridges[edges].any():
                candidates[edges] |= major[edges]
    from_middle = norms(model.nodes[model.edges].mean(axis=1) - model.nodes.mean(axis=0))
    nearest_first = np.flatnonzero(candidates)[np.argsort(from_middle[candidates])]
    first_of_each = nearest_first[np.unique(creases.linked[nearest_first], return_index=True)[1]]
    return np.isin(np.arange(len(major)), first_of_each)
