"""The scissor units in a drawing: pairs of bars on a pivot, and how far a row of them can open.

A station is the pair of hubs at which a unit meets the next. Its depth, the distance between them, sets the angle of
every unit that meets there, and so the depth of their other stations (Escrig, "Expandable space structures", 1985).
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, norms
from ..elements.rotations import dot
from ..model import Model
from ..model.geometry import angles_between
from ..model.graphs import components

_KINKED = np.radians(50)  # the most that a bar turns at its pivot
_STRAIGHT = np.radians(2)
_PAIRINGS = np.array([[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]])
_WIDEST = np.radians(35)  # the angle between two arms at a station, when open
_TIGHTEST = np.radians(155)  # and when folded
_SAMPLES = 400


@dataclass(frozen=True, eq=False)
class Units:
    """`arms[unit, bar]` are a bar's two edges, and `hubs[unit, side]` a station's two nodes, one of each bar."""

    pivots: Indices
    arms: Indices
    hubs: Indices
    stations: Indices  # (stations, 2): nodes
    sides: Indices  # (units, 2): stations

    @property
    def rows(self) -> Indices:
        """A label for each station, the same for those that units join."""
        return components(self.sides, len(self.stations))

    @property
    def units_at(self) -> Indices:
        return np.bincount(self.sides.ravel())

    def pieces(self, model: Model) -> Indices:
        """A number for each bar, from 1, on all its edges; 0 on other edges. A piece that is given stays one."""
        given = model.member_values("piece", 0.0).astype(int)
        bars = components(self.arms.reshape(-1, 2), len(model.edges))
        named = np.zeros(len(model.edges), int)
        np.maximum.at(named, bars, given)
        pieces = np.where(named[bars] > 0, named[bars], given.max() + 1 + bars)
        return np.where(np.isin(np.arange(len(bars)), self.arms), pieces, given)


def units_of(model: Model) -> Units:
    """Pivots are the nodes that two bars run through, the straightest first. A pivot's neighbours are hubs."""
    ends = model.edges.ravel()
    order = np.argsort(ends, kind="stable")
    fours = order[np.bincount(ends)[ends[order]] == 4].reshape(-1, 4)
    options = fours[:, _PAIRINGS].reshape(-1, 3, 2, 2)  # node, pairing, bar, end
    away = model.nodes[ends[options ^ 1]] - model.nodes[ends[options]]
    kinks = np.pi - angles_between(away[:, :, :, 0], away[:, :, :, 1])
    given = model.member_values("piece", 0.0)[options // 2]
    is_one_piece = (given[..., 0] > 0) & (given[..., 0] == given[..., 1])
    are_two_pieces = is_one_piece.all(axis=2) & (given[:, :, 0, 0] != given[:, :, 1, 0])
    kink = np.where(are_two_pieces, 0.0, kinks.max(axis=2))
    best = options[np.arange(len(options)), kink.argmin(axis=1)]
    least = kink.min(axis=1)

    is_hub = np.zeros(len(model.nodes), bool)
    chosen = []
    for index in np.argsort(least, kind="stable")[: int((least < _KINKED).sum())]:
        if least[index] < _STRAIGHT or not is_hub[ends[fours[index, 0]]]:
            chosen.append(index)
            is_hub[ends[fours[index] ^ 1]] = True
    bars = best[np.sort(np.array(chosen, int))]
    hubs = _paired(model.nodes, ends[bars ^ 1])
    stations, sides = np.unique(np.sort(hubs).reshape(-1, 2), axis=0, return_inverse=True)
    return Units(ends[bars[:, 0, 0]], bars // 2, hubs, stations, sides.reshape(-1, 2))


def _paired(nodes: Vectors, tips: Indices) -> Indices:
    """Of the two ways to pair the ends of two bars, the one shared with other units; for a lone X, the upright one."""
    straight = tips.transpose(0, 2, 1)
    crossed = np.stack([tips[:, 0], tips[:, 1, ::-1]], axis=2)
    ways = np.stack([straight, crossed], axis=1)
    _, place, counts = np.unique(
        np.sort(ways).astype(np.int64) @ [len(nodes), 1], return_inverse=True, return_counts=True
    )
    shared = (counts[place].reshape(-1, 2, 2) > 1).sum(axis=2)
    across = nodes[ways[..., 1]] - nodes[ways[..., 0]]
    upright = (np.abs(across[..., 2]) / np.maximum(norms(across), 1e-300)).mean(axis=2)
    return ways[np.arange(len(ways)), (2 * shared + upright).argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class Range:
    """The depths of a row's stations, shape (stations, samples), from as drawn to as far as it goes one way."""

    opening: Floats
    folding: Floats
    curl: float  # how far the row turns from end to end, as drawn


def range_of(model: Model, units: Units, driven: int) -> Range:
    """Follow one station's depth through its row, until a unit is nearly flat or shut, or an arch curls too far."""
    arms = _plane_arms(model, units)
    drawn = norms(np.diff(model.nodes[units.stations], axis=1))[:, 0]
    row = units.rows == units.rows[driven]
    is_arch = (units.units_at[row] <= 2).all() and (units.units_at[row] == 1).any()
    ways = []
    curl = np.zeros(1)
    for last in (0.0, np.abs(arms).max() * 2):
        depths = np.tile(drawn[:, None], _SAMPLES)
        depths[driven] = np.linspace(drawn[driven], last, _SAMPLES)
        possible, curl = _follow(arms, units, driven, depths)
        if is_arch:
            possible &= (curl > min(curl[0], 0) - 0.05) & (curl < max(curl[0], np.pi) + 1e-3)
        ways.append(depths[:, : max(int(np.logical_and.accumulate(possible).sum()), 1)])
    return Range(ways[0], ways[1], float(curl[0]))


def _plane_arms(model: Model, units: Units) -> Floats:
    """Each arm as a complex number in its unit's plane, shape (units, side, bar). The second bar leads the first."""
    arms = model.nodes[units.hubs] - model.nodes[units.pivots, None, None]
    normals = np.cross(arms[:, :, 0], arms[:, :, 1]).sum(axis=1)
    along = arms[:, 0, 0] / norms(arms[:, 0, 0])[:, None]
    across = np.cross(normals, along)
    across /= np.maximum(norms(across), 1e-300)[:, None]
    return dot(arms, along[:, None, None]) + 1j * dot(arms, across[:, None, None])


def _follow(arms: Floats, units: Units, driven: int, depths: Floats) -> tuple[Mask, Scalars]:
    """Fill in the depths of a row from one of them. Returns where that is possible, and the row's whole turn."""
    possible = np.ones(_SAMPLES, bool)
    curl = np.zeros(_SAMPLES)
    waiting = np.ones(len(arms), bool)
    reached = [driven]
    for station in reached:
        for unit, side in np.argwhere((units.sides == station) & waiting[:, None]):
            waiting[unit] = False
            near = arms[unit, side]
            far = arms[unit, 1 - side]
            cosine = (np.sum(np.abs(near) ** 2) - depths[station] ** 2) / (2 * np.abs(near).prod())
            swing = np.exp(1j * (np.arccos(cosine.clip(-1, 1)) - np.angle(near[1] / near[0])))
            for pair in (near, far):
                angle = np.angle(pair[1] * swing / pair[0])
                possible &= (angle >= min(_WIDEST, angle[0]) - 1e-9) & (angle <= max(_TIGHTEST, angle[0]) + 1e-9)
            beyond = far[1] * swing - far[0]
            turn = np.angle(beyond * np.conj(near[0] - near[1] * swing))
            curl += turn * np.sign(turn[0])
            if (onward := int(units.sides[unit, 1 - side])) not in reached:
                depths[onward] = np.abs(beyond)
                reached.append(onward)
    return possible, curl
