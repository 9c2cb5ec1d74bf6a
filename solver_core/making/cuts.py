"""Cutting a dome into a cap and sectors of two links, and joining each part to its hinges."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask, Vectors, norms
from ..model.geometry import side_lengths
from ..model.graphs import components
from ..pantadome.sectors import CAP, GROUND, LEFT_OUT
from .domes import Dome
from .hinges import BRACKET, axis_near, direction_of, in_profile, kinked

_BETWEEN = 0.4  # where a sector ends between two nodes of the rim. Halfway, it would run through an inner layer's.
_NEAR_THE_CROWN = 0.08
_LEGS = 3  # from a bracket's point to each part


@dataclass(frozen=True, eq=False)
class Cut:
    """`nodes` are the dome's and then the brackets' points. Each has a part, and on a hinge the next one down too.

    Parts are numbered as in `Sectors`. `hinges` has shape (sectors, 3, 2): two nodes at the top, knee and base.
    """

    dome: Dome
    nodes: Vectors
    parts: Indices  # (nodes, 2)
    hinges: Indices
    directions: Vectors

    @cached_property
    def profiles(self) -> Floats:
        """Each sector's top, knee and base, as in `in_profile`, shape (3, sectors)."""
        pairs = zip(self.hinges[..., 0], self.directions, strict=True)
        return np.array([in_profile(self.dome, self.nodes[own], direction) for own, direction in pairs]).T

    def parts_of(self, edges: Indices) -> Indices:
        """The part that has both ends of each edge. One along a hinge belongs to the part above, or to the ground."""
        start, end = self.parts[edges.T]
        is_shared = (start[:, :, None] == end[:, None]).any(axis=2)
        return np.where(is_shared[:, 0], start[:, 0], np.where(is_shared[:, 1], start[:, 1], LEFT_OUT))

    @cached_property
    def brackets(self) -> Indices:
        """The members that join each part to its hinges, and make it one piece."""
        edges = self.dome.edges
        labels = self.parts_of(edges)
        on_axis = np.full(len(self.nodes), -1)
        on_axis[self.hinges] = np.arange(self.hinges.size // 2).reshape(-1, 3, 1)
        added = []
        for part in (CAP, *range(2 * len(self.hinges))):
            own = np.flatnonzero((self.parts == part).any(axis=1))
            added.append(own[self._joining(own, np.searchsorted(own, edges[labels == part]), on_axis[own])])
        return np.vstack(added)

    def _joining(self, own: Indices, edges: Indices, on_axis: Indices) -> Indices:
        """For one part, in its own numbering."""
        points = self.nodes[own]
        added = set()
        for node in np.flatnonzero(own >= len(self.dome.nodes)).tolist():
            others = np.flatnonzero(on_axis != on_axis[node])
            nearest = others[np.argsort(norms(points[others] - points[node]), kind="stable")]
            near = nearest[:_LEGS][: 2 + (len(own) > 6)]
            added |= {(min(node, other), max(node, other)) for other in near.tolist()}
        while True:
            pairs = np.array(sorted(added), int).reshape(-1, 2)
            pieces = components(np.vstack([edges, pairs]), len(own))
            if not pieces.any():
                return pairs
            loose = np.flatnonzero(pieces == np.bincount(pieces).argmin())
            rest = np.flatnonzero(pieces != pieces[loose[0]])
            apart = norms(points[loose, None] - points[rest])
            apart += apart.max() * ((on_axis[loose, None] == on_axis[rest]) & (on_axis[rest] >= 0))
            first, second = np.unravel_index(apart.argmin(), apart.shape)
            added.add((int(loose[first]), int(rest[second])))


class Knee(NamedTuple):
    """The least kink that it must have, since a straight knee is a dead point; and how two layers make room."""

    kink: float
    is_inner: bool = False  # whether it lies in the inner layer
    is_hollow: bool = False  # whether the inner layer is left out beside it


def cut_of(dome: Dome, sectors: int, phase: float, top: float, knee: float, form: Knee) -> Cut | None:
    """Cut at two shares of the way from the crown, with the sectors turned by the share `phase` of one.

    None if some sector would have no nodes to hinge on.
    """
    bounds = _bounds(dome, sectors, phase)
    sector = (np.searchsorted(bounds, dome.bearings) - 1) % sectors
    band = np.where(dome.pinned, 3, np.searchsorted([top, knee], dome.shares))
    band[np.setdiff1d(np.arange(len(band)), dome.edges)] = 3
    lowest_beside = band.copy()
    np.maximum.at(lowest_beside, dome.edges, band[dome.edges[:, ::-1]])
    is_at_cut = (lowest_beside > band) & (dome.shares > _NEAR_THE_CROWN)
    nodes = list(dome.nodes)
    part = np.choose(band, [CAP, 2 * sector, 2 * sector + 1, GROUND])
    if form.is_hollow:
        higher, lower = np.sort(band[dome.edges]).T
        beside = np.unique(dome.edges[(higher == 1) & (lower > 1)])
        part[beside[dome.inner[beside] & ~dome.pinned[beside]]] = LEFT_OUT
    parts = np.column_stack([part, part]).tolist()
    hinges = []
    directions = []
    for number in range(sectors):
        rim = dome.rim[sector[dome.rim] == number]
        rim = rim[np.argsort((dome.bearings[rim] - bounds[number]) % (2 * np.pi), kind="stable")]
        here = is_at_cut & (sector == number)
        levels = [
            _preferring(np.flatnonzero(here & (band == 0)), ~dome.inner),
            _preferring(np.flatnonzero(here & (band == 1)), dome.inner == form.is_inner),
            _preferring(rim, ~dome.inner),
        ]
        if not all(map(len, levels)):
            return None
        direction = direction_of(dome, levels[2])
        angle = (bounds[(number + 1) % sectors] - bounds[number]) % (2 * np.pi)
        axes = [axis_near(dome, own, direction, _ends(dome, own, direction, bounds[number], angle)) for own in levels]
        axes[1] = kinked(dome, axes[0], axes[1], axes[2], direction, form.kink)
        sides = ([CAP, 2 * number], [2 * number, 2 * number + 1], [GROUND, 2 * number + 1])
        for axis, joined in zip(axes, sides, strict=True):
            for node, point in zip(axis.nodes, axis.points, strict=True):
                if node == BRACKET:
                    nodes.append(point)
                    parts.append(joined)
                else:
                    nodes[node] = point
                    parts[node] = joined
                hinges.append(len(nodes) - 1 if node == BRACKET else node)
        directions.append(direction)
    return Cut(dome, np.array(nodes), np.array(parts), np.reshape(hinges, (-1, 3, 2)), np.array(directions))


def _bounds(dome: Dome, sectors: int, phase: float) -> Floats:
    """The bearings at which sectors begin, with about equal lengths of the rim between them."""
    rim = dome.rim[~dome.inner[dome.rim]] if (~dome.inner[dome.rim]).sum() >= 6 else dome.rim
    places = np.cumsum(side_lengths(dome.nodes[rim]))
    shares = (np.arange(sectors) + 1 - phase) / sectors + 0.1 / len(rim)
    last = np.abs(places[:, None] / places[-1] - shares).argmin(axis=0)
    bearings = np.append(dome.bearings[rim], 2 * np.pi + dome.bearings[rim[0]])
    return np.sort((bearings[last] + _BETWEEN * np.diff(bearings)[last]) % (2 * np.pi))


def _preferring(nodes: Indices, preferred: Mask) -> Indices:
    return nodes[preferred[nodes]] if preferred[nodes].any() else nodes


def _ends(dome: Dome, nodes: Indices, direction: Floats, start: float, angle: float) -> Floats:
    """How far along its axes a sector reaches at the level of some of its nodes, less a gap to its neighbours."""
    along = (dome.nodes[nodes] - dome.centre) @ direction
    outward = abs(in_profile(dome, dome.nodes[nodes], direction).real.mean())
    width = 0.7 * max(outward * angle, 0.5 * dome.member)
    shares = (dome.bearings[nodes] - start) % (2 * np.pi) / angle
    middle = np.mean(along - (shares - 0.5) * width / 0.7)
    return np.array([min(along.min(), middle - width / 2), max(along.max(), middle + width / 2)])
