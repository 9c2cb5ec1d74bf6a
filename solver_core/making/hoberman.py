"""A Hoberman linkage on a closed outline, a dome or a closed mesh."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, Scalars, Vectors, largest, norms, unit
from ..errors import InputError, Note, counted, note
from ..model import Model, limits
from ..model.geometry import UP, Plane, side_lengths, span_of, turns_of
from ..progress import Progress, Steps
from . import dilation, distances
from .contact import first_contact
from .curves import Line, line_of, nearest_normal, require_one_piece, welded_edges
from .design import Contact, Design, Motion
from .dilation import Dilation
from .keys import hold_on_rail
from .surfaces import faces_of
from .units import bar_diameter

_BAYS = 24
_CORNER = np.radians(28)
_TURN_OF_A_UNIT = np.radians(15)
_WARPED = 0.02  # of the span
_ARM = 0.25  # of the shortest edge at a node
_STEEPEST = np.cos(np.radians(4))
_WORTH_FOLDING = 0.45  # of the open size
_SMALLEST = 0.15
_FEET = 6


@dataclass(frozen=True, eq=False)
class _Shape:
    """A linkage on the drawing, at θ = 0. `cladding` has loops of stations."""

    linkage: Dilation
    distances: Scalars
    is_ring: bool
    cladding: list[Indices] = field(default_factory=list)


def designed(
    drawing: Model, bays: int | None, angle: float, thickness: float | None, shut: float | None
) -> Steps[Design]:
    """The pivots of a ring, or the middles of a mesh's hubs, lie on the drawing when θ is the angle."""
    yield Progress(0.0, "Laying out the bars")
    line = line_of(drawing)
    if line is not None and not line.is_closed:
        text = "A Hoberman linkage needs a closed outline. Join these ends, or make scissors on the open curve."
        raise InputError(text, "drawing", line.nodes[[0, -1]])
    bays = bays or (_BAYS if line is None else _bays_round(drawing.nodes[line.nodes]))
    shape = _on_mesh(drawing, bays) if line is None else _on_outline(drawing, line, bays)
    linkage = shape.linkage
    feet = _feet(linkage.pivots, shape.is_ring)
    centre = linkage.middles.mean(axis=0)
    if not shape.is_ring:
        centre[2] = linkage.pivots[feet, 2].mean()

    def pose(size: float) -> Vectors:
        nodes = linkage.nodes(np.arccos(size * np.cos(angle))) / np.cos(angle)
        return nodes + (1 - size) * centre

    arm = float(np.quantile(norms(linkage.offsets), 0.25))
    thickness = thickness or bar_diameter(2 * arm, span_of(linkage.pivots))
    keys = linkage.units.keys(pose(1.0), "Kinked bar", thickness, linkage.axes)
    keys["faces"] = [face + linkage.units.stations for face in shape.cladding]
    contact = yield from first_contact(Model.from_dict(keys), pose, _SMALLEST)
    motion = Motion(pose, shut or min(contact.size if contact else _SMALLEST, _WORTH_FOLDING), contact)
    _put_on_rails(keys, linkage.units.pivots[feet], centre, motion.end)
    title = f"A Hoberman {'ring' if shape.is_ring else 'shell'} of {counted(len(linkage.pivots), 'unit')}"
    chosen = {"bays": bays, "thickness": thickness, "shut": motion.end}
    return Design(Model.from_dict(keys), title, shape.distances, chosen, motion, _cramped(contact, shut))


def _bays_round(points: Vectors) -> int:
    """Enough to follow its bends. More would not help at its corners."""
    turns = turns_of(_divided(points, 2 * _BAYS))
    return int(np.clip(np.rint(turns[turns < 2 * _CORNER].sum() / _TURN_OF_A_UNIT), _BAYS, 3 * _BAYS))


def _on_outline(drawing: Model, line: Line, bays: int) -> _Shape:
    """A warped outline gets hubs that stand parallel, as a mesh does."""
    points = drawing.nodes[line.nodes]
    if len(points) < 3 or np.ptp(Plane.through(points).local(points)[:, 1]) < 0.01 * span_of(points):
        raise InputError("The outline encloses no area. Draw it wider.", "drawing", line.nodes)
    normal = nearest_normal(points)
    heights = (points - points.mean(axis=0)) @ normal
    if largest(heights) > _WARPED * span_of(points):
        corners = _divided(points, max(bays // 2, 3))
        stations = np.arange(len(corners))
        linkage = _on_edges(corners, np.column_stack([stations, np.roll(stations, -1)]), bays, stations[:0])
    else:
        corners = _divided(points - np.outer(heights, normal), bays)
        is_anticlockwise = np.cross(corners - corners[0], np.roll(corners, -1, axis=0) - corners[0]).sum(0) @ normal > 0
        linkage = dilation.of_polygon(corners if is_anticlockwise else corners[::-1], normal)
    return _Shape(linkage, distances.to_polyline(points, np.vstack([corners, corners[:1]])), True)


def _divided(points: Vectors, bays: int) -> Vectors:
    """The outline's corners, or all its nodes if they are few, with even steps between them."""
    lengths = side_lengths(points)
    places = np.append(0, np.cumsum(lengths))
    step = places[-1] / bays
    is_corner = turns_of(points) > _CORNER if len(points) > 1.5 * bays else np.ones(len(points), bool)
    ranked = np.argsort(-turns_of(points), kind="stable")
    kept = [places[ranked[0] if is_corner.any() else norms(points - points.mean(axis=0)).argmax()]]
    for place in places[ranked[is_corner[ranked]]]:
        apart = np.abs(np.array(kept) - place)
        if np.minimum(apart, places[-1] - apart).min() > 0.3 * step:
            kept.append(place)
    stops = [*sorted(kept), min(kept) + places[-1]]
    even = np.concatenate([np.linspace(a, b, max(round((b - a) / step), 1), False) for a, b in pairwise(stops)])
    return np.column_stack([np.interp(even, places[:-1], part, period=places[-1]) for part in points.T])


def _on_mesh(drawing: Model, bays: int) -> _Shape:
    edges = welded_edges(drawing)
    used = np.unique(edges)
    require_one_piece(
        edges, len(drawing.nodes), "The drawing is in separate pieces. Join them, or make each on its own."
    )
    linkage = _on_edges(drawing.nodes[used], np.searchsorted(used, edges), bays, used)
    faces = faces_of(drawing) if drawing.faces else []
    cladding = [np.searchsorted(used, face) for face in faces if np.isin(face, used).all()]
    return _Shape(linkage, np.zeros(len(used)), False, cladding)


def _on_edges(points: Vectors, edges: Indices, bays: int, names: Indices) -> Dilation:
    """`names` are the points' numbers in the drawing, if they are its nodes."""
    directions = min(_hub_directions(points), key=lambda own: round(largest(dilation.steepness(points, edges, own)), 2))
    steep = dilation.steepness(points, edges, directions) > _STEEPEST
    if steep.any():
        text = (
            "Hubs must all point away from one centre, or all one way, and these edges would run along theirs. "
            "Make the shape rounder there, or delete them."
        )
        raise InputError(text, "too_steep", names[np.unique(edges[steep])] if len(names) else ())
    step = np.pi * span_of(points) / bays
    lengths = norms(points[edges[:, 1]] - points[edges[:, 0]])
    shortest = np.full(len(points), np.inf)
    np.minimum.at(shortest, edges, lengths[:, None])
    arms = np.minimum(_ARM * shortest, 0.6 * step)
    divisions = np.maximum(np.rint((lengths - arms[edges].sum(axis=1)) / (1.2 * step)), 1).astype(int)
    limits.check(4 * int((divisions + 1).sum()), limits.EDGES, "edges")
    return dilation.of_mesh(points, edges, directions, arms, divisions)


def _hub_directions(points: Vectors) -> list[Vectors]:
    """Parallel, or from the centre of the nearest sphere, or from points on the way down from the middle."""
    plane = Plane.through(points)
    arms = points - plane.centre
    span = span_of(points)
    sphere = np.linalg.lstsq(np.column_stack([2 * arms, np.ones(len(arms))]), np.sum(arms**2, axis=1), rcond=1e-6)[0]
    centres = [sphere[:3], *(-depth * span * UP for depth in (0.0, 0.15, 0.3, 0.6, 1.2))]
    rays = [arms - centre for centre in centres]
    radial = [unit(own) for own in rays if 0.05 * span < norms(own).min() < 20 * span]
    return [np.tile(nearest_normal(points), (len(points), 1)), *radial]


def _feet(pivots: Vectors, is_ring: bool) -> Indices:
    """Pivots at even steps round a ring. Of a shell, the lowest in each sector of the outer half of its plan."""
    if is_ring:
        return np.unique(np.arange(_FEET) * len(pivots) // _FEET)
    plane = Plane.through(pivots)
    is_wall = np.ptp(plane.heights(pivots)) < 0.1 * span_of(pivots)
    plan = (plane.local(pivots) if is_wall else pivots - plane.centre) @ [1, 1j, 0]
    sectors = np.floor(np.angle(plan / plan[np.abs(plan).argmax()]) * _FEET / (2 * np.pi) + 0.5) % _FEET
    feet = []
    for sector in np.unique(sectors):
        own = np.flatnonzero(sectors == sector)
        own = own[np.abs(plan[own]) >= np.abs(plan[own]).max() / 2]
        feet.append(own[(pivots[own, 2] - 0.05 * np.abs(plan[own])).argmin()])
    return np.sort(feet)


def _put_on_rails(keys: dict[str, Any], feet: Indices, centre: Floats, end: float) -> None:
    """Every pivot runs straight towards the centre. Each foot gets a rail and a driver."""
    keys["drivers"] = []
    inward = centre - keys["nodes"][feet]
    for foot, way, distance in zip(feet.tolist(), inward, norms(inward), strict=True):
        if distance > 0.05 * norms(inward).max():
            hold_on_rail(keys, [foot], way)
            keys["drivers"].append({"node": foot, "direction": way / distance, "travel": (1 - end) * distance})


def _cramped(contact: Contact | None, shut: float | None) -> list[Note]:
    if contact is None or shut is not None or contact.size <= _WORTH_FOLDING:
        return []
    text = (
        "These bars lie in a sharp corner, a narrow place or a crowded hub, and must pass each other on spacers. "
        f"Round the corner or widen the place, or set Shut To at {contact.size:.0%}."
    )
    return [note("cramped", text, (), contact.edges)]
