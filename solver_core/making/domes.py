"""A drawn dome: its base, its lift, and where each node lies between crown and base and round about."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull, QhullError, cKDTree

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, largest, norms, sum_at, unit
from ..errors import InputError
from ..model import Model
from ..model.geometry import UP, Plane, span_of
from ..model.graphs import components
from ..model.topology import border_of
from . import distances

_FLATTEST = 0.03  # height over span
_UNDERSIDE = np.cos(np.radians(28))
_NO_DOME = "A Pantadome needs a dome that stands on a ring of six or more vertices. Of a sphere, delete the lower half."


@dataclass(frozen=True, eq=False)
class Dome:
    """`rim` has the pinned nodes round the base in turn. `shares` run from 0 at the crown to 1 at the base.

    `bearings` are angles about the crown from the rim's first node. `inner` are the nodes of an inner layer.
    """

    nodes: Vectors
    edges: Indices
    pinned: Mask
    rim: Indices
    centre: Floats
    lift: Floats
    shares: Scalars
    bearings: Scalars
    inner: Mask
    tolerance: float  # how far a node may be moved onto a hinge's axis

    @cached_property
    def heights(self) -> Scalars:
        return (self.nodes - self.centre) @ self.lift

    @cached_property
    def height(self) -> float:
        return float(np.ptp(self.heights[np.unique(self.edges)]))

    @cached_property
    def member(self) -> float:
        """A typical member's length."""
        return float(np.median(norms(self.nodes[self.edges[:, 1]] - self.nodes[self.edges[:, 0]])))

    @cached_property
    def _quarter_turn(self) -> Floats:
        return np.cross(np.eye(3), self.lift)

    def outward(self, directions: Vectors) -> Vectors:
        """Square to the lift and to axes that run anticlockwise round the dome."""
        return directions @ self._quarter_turn

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.nodes)


def base_of(drawing: Model, faces: list[Indices]) -> Indices:
    """The lowest border of some faces, or else the nodes that it would rest on and those level with them."""
    used = np.unique(np.concatenate([drawing.edges.ravel(), *drawing.faces]))
    points = drawing.nodes[used]
    try:
        hull = ConvexHull(points - points.mean(axis=0))
    except (QhullError, ValueError) as error:
        raise InputError("This drawing is flat. A Pantadome needs a dome that rises from its base.") from error
    base = _lowest_border(drawing, faces)
    has_border = len(base) >= 6
    if not has_border:
        base = used[np.unique(hull.simplices[hull.equations[:, 2] < -_UNDERSIDE])]
    if len(base) < 3 or span_of(drawing.nodes[base]) < 0.55 * span_of(points * [1, 1, 0]):
        raise InputError(_NO_DOME, "drawing")
    if has_border:
        return base
    heights = Plane.through(drawing.nodes[base]).heights(points)
    level = min(2 * largest(heights[np.isin(used, base)]) + 0.003 * np.ptp(heights), 0.03 * np.ptp(heights))
    return np.union1d(base, used[np.abs(heights) <= level])


def _lowest_border(drawing: Model, faces: list[Indices]) -> Indices:
    """With those of other layers, but without the edge of an opening higher up."""
    sides = border_of(faces)
    border = np.unique(sides)
    if not len(border):
        return border
    loops = np.unique(components(sides, len(drawing.nodes))[border], return_inverse=True)[1]
    levels = np.bincount(loops, drawing.nodes[border, 2]) / np.bincount(loops)
    return border[levels[loops] < levels.min() + 0.08 * np.ptp(drawing.nodes[:, 2])]


def dome_of(model: Model, has_two_layers: bool, tolerance: float) -> Dome:
    """The model's base is pinned."""
    pinned = model.fixed.all(axis=1)
    base = np.flatnonzero(pinned)
    if len(base) < 6:
        raise InputError(_NO_DOME, "drawing", base)
    plane = Plane.through(model.nodes[base])
    unevenness = np.ptp(plane.heights(model.nodes[base]))
    lift = UP if np.ptp(model.nodes[base, 2]) <= 3 * unevenness + tolerance else plane.normal
    along = unit(np.cross(plane.axes[1], lift))
    used = np.unique(model.edges)
    local = (model.nodes - plane.centre) @ np.array([along, np.cross(lift, along), lift]).T
    if local[used, 2].max() < _FLATTEST * span_of(model.nodes[base]):
        raise InputError("This drawing is too flat to fold. A Pantadome needs a dome that rises from its base.")
    round_dome = _rounded(local, base, used)
    plan = round_dome @ [1, 1j, 0]
    rim = base[np.abs(plan[base]) > 0.55 * np.abs(plan[base]).max()]
    first = rim[norms(local[rim]).argmax()]
    bearings = np.angle(plan * np.conj(plan[first])).round(12) % (2 * np.pi)
    rim = rim[np.argsort(bearings[rim], kind="stable")]
    to_crown = norms(round_dome - [0, 0, local[used, 2].max()])
    to_rim = distances.to_polyline(round_dome, round_dome[np.append(rim, rim[0])])
    inner = _is_inner(round_dome, model.edges, base) if has_two_layers else np.zeros(len(local), bool)
    shares = to_crown / (to_crown + to_rim)
    return Dome(model.nodes, model.edges, pinned, rim, plane.centre, lift, shares, bearings, inner, tolerance)


def _rounded(local: Vectors, base: Indices, used: Indices) -> Vectors:
    """The dome stretched to a round plan, and sheared so that its crown stands over the middle."""
    top = np.average(local[used], axis=0, weights=local[used, 2].clip(min=0) ** 6)
    plan = local[:, :2] - np.outer(local[:, 2], top[:2] / top[2])
    spreads, axes = np.linalg.eigh(plan[base].T @ plan[base])
    if spreads[0] < 0.01 * spreads[1]:
        raise InputError(_NO_DOME, "drawing", base)
    return np.column_stack([plan @ (axes * np.sqrt(spreads.mean() / spreads)) @ axes.T, local[:, 2]])


def _is_inner(points: Vectors, edges: Indices, base: Indices) -> Mask:
    """The nodes whose members lead outward on the whole, as seen from the centre of a sphere through crown and base."""
    height = points[:, 2].max()
    radius = float(norms(points[base, :2]).mean())
    outward = points - [0, 0, min((height**2 - radius**2) / (2 * height), 0.0)]
    chords = points[edges[:, 1]] - points[edges[:, 0]]
    leading = sum_at(edges.T.ravel(), np.vstack([chords, -chords]), len(points))
    return np.sum(leading * outward, axis=1) > 0
