"""A drawing that is one line: its nodes in order, its plane, and places along it.

Points of a plane are complex numbers, so that a product is a turn.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Indices, Scalars, Vectors, largest, unit
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..model import Model
from ..model.geometry import UP, Plane, span_of
from ..model.graphs import components
from ..model.nearby import first_of_cluster, weld_distance
from ..model.topology import sides_of, walk

_NEARLY = 0.01  # of the span: a drawing so near to a level or upright plane was meant to lie in it
_SAMPLES = 9  # in the stretch over which a direction is averaged


@dataclass(frozen=True, eq=False)
class Line:
    """The drawing's nodes along it. A closed line does not repeat its first."""

    nodes: Indices
    is_closed: bool


def welded_edges(drawing: Model) -> Indices:
    """Each edge or side of a face once, with nodes that lie on each other taken as one."""
    first = first_of_cluster(drawing.nodes, weld_distance(drawing.resolution, drawing.lengths))
    edges = np.unique(np.sort(first[np.vstack([drawing.edges, sides_of(drawing.faces)[0]])]), axis=0)
    return edges[edges[:, 0] != edges[:, 1]]


def line_of(drawing: Model) -> Line | None:
    """None if edges branch, as those of a surface do."""
    edges = welded_edges(drawing)
    valences = np.bincount(edges.ravel(), minlength=len(drawing.nodes))
    if not len(edges) or valences.max() > 2:
        return None
    ends = np.flatnonzero(valences == 1)
    pieces = len(np.unique(components(edges, len(drawing.nodes))[edges[:, 0]]))
    if pieces > 1:
        text = f"The drawing is {counted(pieces, 'separate line')}. Join their ends, or make each on its own."
        raise InputError(text, "drawing", ends)
    return Line(np.array(walk(edges, int(ends[0] if len(ends) else edges[0, 0]))), not len(ends))


def require_one_piece(edges: Indices, nodes: int, text: str) -> None:
    """Refuse edges that do not all hang together, and name the nodes off the largest piece."""
    used = np.unique(edges)
    pieces = components(edges, nodes)[used]
    if len(np.unique(pieces)) > 1:
        raise InputError(text, "drawing", used[pieces != np.bincount(pieces).argmax()])


def branching(drawing: Model) -> Indices:
    """The nodes at which three or more edges meet."""
    return np.flatnonzero(np.bincount(welded_edges(drawing).ravel()) > 2)


def nearest_normal(points: Vectors) -> Floats:
    """Of the nearest plane, or of an upright or level one that is about as near. A straight line stands upright."""
    best = Plane.through(points)
    arms = points - best.centre
    across = np.append(np.linalg.eigh(arms[:, :2].T @ arms[:, :2])[1][:, 0], 0.0)
    allowed = max(_NEARLY * span_of(points), 1.2 * largest(arms @ best.normal))
    return next(normal for normal in (across, UP, best.normal) if largest(arms @ normal) <= allowed)


@dataclass(frozen=True, eq=False)
class Curve:
    """A polyline in a plane. `axes` are the rows x, y and normal of that plane, whose zero is at `origin`."""

    corners: Floats  # complex
    origin: Floats
    axes: Floats

    @cached_property
    def places(self) -> Scalars:
        """The distance of each corner along it."""
        return np.append(0.0, np.cumsum(np.abs(np.diff(self.corners))))

    @property
    def length(self) -> float:
        return float(self.places[-1])

    def at(self, places: Scalars) -> Floats:
        return np.interp(places, self.places, self.corners)

    def headings(self, places: Scalars, stretch: float) -> Scalars:
        """The angle of its tangent, evened out over a stretch, which is exact for a circle."""
        stretch = min(stretch, self.length / 2)
        count = int(np.ceil(_SAMPLES * self.length / stretch))
        middles = np.linspace(stretch / 2, self.length - stretch / 2, count)
        angles = np.unwrap(np.angle(self.at(middles + stretch / 2) - self.at(middles - stretch / 2)))
        inward = np.interp([stretch, self.length - stretch], middles, angles)
        at_ends = 2 * angles[[0, -1]] - inward
        return np.interp(places, np.r_[0.0, middles, self.length], np.r_[at_ends[0], angles, at_ends[1]])

    def turning(self, stretch: float) -> float:
        """The angle through which it turns, left and right alike, without what is finer than the stretch."""
        places = np.linspace(0, self.length, int(np.ceil(self.length / stretch)) + 1)
        return float(np.abs(np.diff(self.headings(places, stretch))).sum())

    def in_space(self, points: Floats, across: Floats | float = 0.0) -> Vectors:
        """Points of its plane, moved across it."""
        local = np.stack(np.broadcast_arrays(points.real, points.imag, across), axis=-1)
        return self.origin + local @ self.axes


def open_curve(points: Vectors) -> Curve:
    """From its lower end, at zero, to the other on the x axis, with y upward or else to the side that it bows to."""
    normal = nearest_normal(points)
    flat = points - np.outer((points - points.mean(axis=0)) @ normal, normal)
    chord = flat[-1] - flat[0]
    level = _NEARLY * span_of(points)
    if next((part for part in chord[[2, 0, 1]] if abs(part) > level), 1.0) < 0:
        flat = flat[::-1]
        chord = -chord
    if np.linalg.norm(chord) < level:
        raise InputError("The ends of the curve all but meet. Move them apart, or join them and make a Hoberman.")
    along = unit(chord)
    upward = np.cross(normal, along)
    upward *= np.sign(upward[2] if abs(upward[2]) > 0.1 else ((flat - flat[0]) @ upward).sum()) or 1.0
    axes = np.array([along, upward, np.cross(along, upward)])
    return Curve((flat - flat[0]) @ axes.T @ [1, 1j, 0], flat[0], axes)


def flattening_notes(drawing: Model, line: Line, curve: Curve) -> list[Note]:
    """A note if the line had to be pressed into its plane by more than a slip of the hand."""
    heights = np.abs((drawing.nodes[line.nodes] - curve.origin) @ curve.axes[2])
    if largest(heights) <= _NEARLY * curve.length:
        return []
    text = (
        "This linkage works in one plane, and the curve leaves the nearest by up to "
        f"{wording.length(largest(heights))}. It was flattened into that."
    )
    return [note("flattened", text, line.nodes[heights > largest(heights) / 2])]
