"""What a workshop makes of a model: bars, plates, creases and hubs, with like ones counted together.

A part's shape lies in its own plane, as complex numbers in metres.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Indices, Mask, Vectors, largest, norms, unit
from ..elements import crease
from ..findings.performance import type_names
from ..model import Model
from ..model.geometry import Plane, as_xy
from ..model.pivots import bars_of, is_pivoted, stated_ups
from ..model.topology import grouped, sides_of, walk, wings
from ..results import LateRows, Table

ALIKE = 5e-5  # m by which parts of one mark may differ
_ALIKE_ANGLE = np.radians(0.25)
_COLUMNS = ("mark", "part", "type", "count", "length (mm)", "holes or corners (mm)", "angles (deg)", "where")
_LETTERS = {"bar": "B", "cable": "T", "plate": "P", "crease": "C", "hub": "H", "pin": "N"}


@dataclass(frozen=True, eq=False)
class Part:
    """`shape` has a bar's holes, a plate's corners, a crease's ends, or the ways that a hub's arms point.

    `angles` are a bar's kinks, a plate's corners, a crease's fold, or how steeply a hub's arms rise. `places` has the
    edges, the face or the node of each copy.
    """

    kind: str
    name: str
    shape: Floats
    angles: Floats
    places: tuple[tuple[int, ...], ...]
    mark: str = ""

    @property
    def length(self) -> float | None:
        """From hole to hole along a bar, or a plate's longest side."""
        if self.kind == "plate":
            return largest(self.shape - np.roll(self.shape, 1))
        return None if self.kind in ("hub", "pin") else float(np.abs(np.diff(self.shape)).sum())


def parts_of(model: Model) -> list[Part]:
    """The longest first, of each kind."""
    beside = _panels_beside(model)
    single = [*_bars(model, beside == 0), *_plates(model), *_creases(model, beside == 2), *_hubs(model, beside == 0)]
    sorts: dict[Hashable, list[Part]] = defaultdict(list)
    for part in single:
        sorts[part.kind, part.name, len(part.shape)].append(part)
    parts = [part for own in sorts.values() for part in _counted(own)]
    marked = []
    for kind, letter in _LETTERS.items():
        own = sorted((part for part in parts if part.kind == kind), key=lambda part: -(part.length or len(part.shape)))
        marked += [replace(part, mark=f"{letter}{number}") for number, part in enumerate(own, 1)]
    return marked


def parts_table(model: Model) -> Table:
    """Its rows are worked out when they are first read."""
    return Table(_COLUMNS, LateRows(lambda: zip(*map(_row, parts_of(model)), strict=True)))


def _row(part: Part) -> tuple[object, ...]:
    points = "; ".join(f"{x:.2f}, {y:.2f}" for x, y in _rounded(1e3 * as_xy(part.shape)))
    angles = "; ".join(f"{angle:.2f}" for angle in _rounded(np.degrees(part.angles)))
    if part.kind == "hub":
        pairs = _rounded(np.degrees([np.angle(part.shape) % (2 * np.pi), part.angles]).T)
        angles = "; ".join(f"{bearing:.1f} at {rise:.1f}" for bearing, rise in pairs)
    noun = {"plate": "face", "hub": "node", "pin": "node"}.get(part.kind, "edge")
    where = f"{noun}s " + " ".join("+".join(map(str, place)) for place in part.places)
    length = None if part.length is None else round(1e3 * part.length, 2)
    return (
        part.mark,
        part.kind,
        part.name,
        len(part.places),
        length,
        points * (part.kind in ("bar", "plate")),
        angles,
        where,
    )


def _rounded(values: Floats) -> Floats:
    """Without a negative zero."""
    return values.round(2) + 0.0


def _panels_beside(model: Model) -> Indices:
    """How many rigid panels each edge bounds."""
    sides, counts = sides_of([model.faces[panel] for panel in model.panels])
    by_side = dict(zip(map(tuple, sides.tolist()), counts.tolist(), strict=True))
    return np.array([by_side.get(tuple(pair), 0) for pair in np.sort(model.edges).tolist()], int)


def _bars(model: Model, is_member: Mask) -> Iterator[Part]:
    """A continuous piece is one bar, unless it branches or closes."""
    names = type_names(model)
    edges = np.flatnonzero(is_member)
    is_cable = model.is_kind("cable")
    for own in grouped(bars_of(model)[edges]):
        nodes = _in_turn(model.edges[edges[own]]) if len(own) > 1 else None
        if nodes is None:
            for edge in edges[own].tolist():
                ends = np.array([0, model.rest_lengths[edge]], complex)
                yield Part("cable" if is_cable[edge] else "bar", names[edge], ends, np.zeros(0), ((edge,),))
            continue
        holes, is_flat = _in_own_plane(model.nodes[nodes])
        name = names[edges[own[0]]] + ", bent out of its plane" * (not is_flat)
        yield Part("bar", name, holes, _turns(holes), (tuple(edges[own].tolist()),))


def _in_turn(edges: Indices) -> list[int] | None:
    nodes, valences = np.unique(edges, return_counts=True)
    return walk(edges, int(nodes[valences.argmin()])) if valences.min() == 1 and valences.max() == 2 else None


def _in_own_plane(points: Vectors) -> tuple[Floats, bool]:
    """Points laid out with their true distances and turns from one to the next, and whether they were in one plane."""
    plane = Plane.through(points)
    sides = np.diff(points, axis=0)
    crossed = np.cross(sides[:-1], sides[1:])
    turns = np.arctan2(np.copysign(norms(crossed), crossed @ plane.normal), np.sum(sides[:-1] * sides[1:], axis=1))
    flat = np.append(0, np.cumsum(norms(sides) * np.exp(1j * np.append(0, np.cumsum(turns)))))
    return _squared(flat), largest(plane.heights(points)) <= ALIKE


def _squared(points: Floats) -> Floats:
    """With the first at zero, the last on the x axis, and the others above it on the whole."""
    points = (points - points[0]) * np.exp(-1j * np.angle(points[-1] - points[0]))
    return points if points.imag.sum() >= 0 else np.conj(points)


def _turns(points: Floats) -> Floats:
    sides = np.diff(points)
    return np.abs(np.angle(sides[1:] / sides[:-1]))


def _plates(model: Model) -> Iterator[Part]:
    for panel in model.panels.tolist():
        corners, is_flat = _in_own_plane(model.nodes[model.faces[panel]])
        angles = np.pi - _turns(np.r_[corners[-1], corners, corners[0]])
        yield Part("plate", "Plate" if is_flat else "Warped plate", corners, angles, ((panel,),))


def creases_of(model: Model, edges: Indices) -> tuple[Floats, list[str]]:
    """The fold of some edges as drawn, and the way that each folds, by its mark or else as it is drawn."""
    points = wings(model.nodes, model.faces, model.edges[edges])
    angles = np.where((points >= 0).all(axis=1), crease.angles(model.nodes[points]), 0.0)
    names = np.select([angles > _ALIKE_ANGLE, angles < -_ALIKE_ANGLE], ["Valley", "Mountain"], "Crease").astype(object)
    for branch in model.branches:
        if branch.edges is not None and branch.fold:
            names[np.isin(edges, branch.edges)] = branch.fold.title()
    return np.abs(angles), list(names)


def _creases(model: Model, is_crease: Mask) -> Iterator[Part]:
    edges = np.flatnonzero(is_crease)
    for edge, angle, name in zip(edges.tolist(), *creases_of(model, edges), strict=True):
        yield Part("crease", name, np.array([0, model.lengths[edge]], complex), np.array([angle]), ((edge,),))


def _hubs(model: Model, is_member: Mask) -> Iterator[Part]:
    """Where bars meet. Bars that all turn about one axis need only a pin, and others a hub."""
    edges = np.flatnonzero(is_member)
    bars = bars_of(model)
    axes = stated_ups(model) * is_pivoted(model)[:, None]
    ends = model.edges[edges].ravel()
    for own in grouped(ends):
        node = int(ends[own[0]])
        meeting = edges[own // 2]
        if len(np.unique(bars[meeting])) < 2:
            continue
        pivoted = meeting[axes[meeting].any(axis=1)]
        pivots = unit(axes[pivoted])
        through = len(np.unique(bars[pivoted]))
        if through > 1 and largest(np.cross(pivots, pivots[0])) < _ALIKE_ANGLE:
            yield Part("pin", f"Pin through {through} bars", np.zeros(1, complex), np.zeros(0), ((node,),))
            continue
        arms = (model.nodes[ends[own ^ 1]] - model.nodes[node]) / model.lengths[meeting, None]
        yield _hub(arms, pivots, node)


def _hub(arms: Vectors, pivots: Vectors, node: int) -> Part:
    """Its axis is square to its pivots, or else to the plane that its arms lie nearest to."""
    spread = pivots if len(pivots) > 1 else arms
    frame = np.linalg.eigh(spread.T @ spread)[1]
    axis = frame[:, 0] * (1 if (arms @ frame[:, 0]).sum() <= 0 else -1)
    bearings = np.angle(arms @ (frame[:, 2] + 1j * np.cross(axis, frame[:, 2])))
    order = np.argsort(bearings)
    rises = np.arcsin((arms @ axis).clip(-1, 1))
    ways = np.exp(1j * (bearings[order] - bearings.min()))
    return Part("hub", f"Hub with {len(arms)} arms", ways, rises[order], ((node,),))


def _likenesses(part: Part) -> Floats:
    """A row of figures for each way round that it can be laid, in which like parts differ by 1 at most."""
    shape = part.shape
    if part.kind == "bar":
        ways = [way for points in (shape, shape[-1] - shape[::-1]) for way in (points, np.conj(points))]
        return np.hstack([np.real(ways), np.imag(ways)]) / ALIKE
    if part.kind not in ("plate", "hub"):
        return np.append(np.abs(shape[-1]) / ALIKE, part.angles / _ALIKE_ANGLE)[None]
    count = len(shape)
    turned = (np.arange(count)[:, None] + np.arange(count)) % count
    orders = np.vstack([turned, turned[:, ::-1]])
    if part.kind == "plate":
        return np.hstack([np.abs(shape[orders] - np.roll(shape[orders], step, axis=1)) for step in (1, 2)]) / ALIKE
    gaps = np.abs(np.angle(shape[orders] / np.roll(shape[orders], 1, axis=1)))
    return np.hstack([gaps, part.angles[orders]]) / _ALIKE_ANGLE


def _counted(parts: Sequence[Part]) -> Iterator[Part]:
    """Each of some parts of one sort that is like none before it, with the places of those that are like it."""
    likenesses = [_likenesses(part) for part in parts]
    tree = cKDTree([ways[0] for ways in likenesses])
    is_counted = np.zeros(len(parts), bool)
    for number, part in enumerate(parts):
        if not is_counted[number]:
            alike = np.unique(np.concatenate(tree.query_ball_point(likenesses[number], 1.0, np.inf))).astype(int)
            alike = alike[~is_counted[alike]]
            is_counted[alike] = True
            yield replace(part, places=tuple(parts[other].places[0] for other in alike))
