"""The forces along beams and loaded bars, from those at the ends of their links and the loads in between."""

from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..arrays import Floats, Indices, Mask, Matrices, Scalars, Vectors
from ..design.stations import Stations
from .load_effects import LoadEffects
from .loads import Loads
from .ramps import ranks
from .skeleton import Skeleton

_INTERVALS = 16  # along an edge
_PLAIN_BAR = 6  # along a bar whose only load is uniform, and peaks at its middle
_LEAST = 4  # along a segment
_BESIDE = 1e-7  # how far from a point load the shear on either side of it is looked at


class LinkForces(NamedTuple):
    """Of some links, in one state."""

    links: Indices
    ends: Floats  # (links, 2, 6): N, Vy, Vz, T, My and Mz at both ends
    triads: Matrices
    curvatures: Floats  # (links, 2, 2): L² times the unstressed curvature toward y and z, as its mean and its rise


class Diagrams:
    """Stations along the links of the `bent` edges, and the forces there."""

    def __init__(self, skeleton: Skeleton, loads: Loads, bent: Mask) -> None:
        links, places = _places(skeleton, loads, bent)
        edges = skeleton.edge[links]
        self.stations = Stations(edges, (skeleton.segment[links] + places) / skeleton.divisions[edges])
        self._links = links
        self._places = places
        self._gaps = np.maximum(np.diff(places, prepend=0.0), 1e-12) * skeleton.lengths[links]  # before each station
        self._is_inner = (places > 0) & (places < 1)
        firsts = np.flatnonzero(np.diff(links, prepend=-1))
        self._in_order = links[firsts]
        self._counts = np.diff(firsts, append=len(links))  # of those links' stations
        self._effects = LoadEffects(loads, skeleton.lengths, links, places)
        self._link_count = len(skeleton.ends)
        self._lengths = skeleton.lengths

    def under(self, loads: Loads) -> "Diagrams":
        """The same stations under other loads."""
        other = copy(self)
        other._effects = LoadEffects(loads, self._lengths, self._links, self._places)
        return other

    def forces(self, parts: list[LinkForces], positions: Vectors, factor: float, softness: Floats) -> Floats:
        """N, Vy, Vz, T, My and Mz, shape (6, stations).

        `softness` is P / EIy and P / EIz for each link, where the thrust P acts on its deflection between its ends.
        """
        given = LinkForces(*map(np.concatenate, zip(*parts, strict=True)))
        number = np.zeros(self._link_count, np.int64)
        number[given.links] = np.arange(len(given.links))
        own = number[self._in_order]
        x = self._places
        at_start, at_end = given.ends[own].transpose(1, 2, 0)
        forces = self._at_stations(at_end - at_start)
        forces *= x
        forces += self._at_stations(at_start)
        toward = np.zeros((2, len(x)))
        if self._effects.is_loaded:
            axes = factor * given.triads[own].T
            if (shears := self._effects.shears(positions)) is not None:
                forces[:3] += self._along_axes(axes, shears)
            toward += self._along_axes(axes[1:], self._effects.moments(positions))
        if given.curvatures.any():
            mean, rise = self._at_stations(given.curvatures[own].T)
            toward += forces[0] * x * (1 - x) / 2 * (mean + rise * (x - 0.5) / 3)
        forces[4] += toward[1]
        forces[5] -= toward[0]
        for moments, by_link in zip(forces[4:], softness[:, self._in_order], strict=True):
            if by_link.any():
                soft = slice(None) if by_link.all() else np.flatnonzero(self._at_stations(by_link != 0))
                of_stations = self._at_stations(by_link)[soft]
                moments[soft] += _added_moments(
                    moments[soft], of_stations[1:], self._gaps[soft][1:], self._is_inner[soft]
                )
        return forces

    def _at_stations(self, by_link: Floats) -> Floats:
        """The links are along the last axis, in order."""
        return np.repeat(by_link, self._counts, axis=-1)

    def _along_axes(self, axes: Floats, vectors: Vectors) -> Floats:
        """The parts of a vector at each station along its link's axes, which have the shape (axes, 3, links)."""
        return sum((self._at_stations(axes[:, part]) * vectors[:, part] for part in range(3)), np.zeros(1))


def _added_moments(moments: Scalars, softness: Scalars, gaps: Scalars, inner: Mask) -> Scalars:
    """m = P δ between each link's ends, from m'' + (P/EI)(M + m) = 0 by Numerov's method. `softness` is by gap."""
    spread = softness * gaps
    beside = spread * _neighbours_weights(spread * gaps)
    here = spread / 2 - beside
    right = np.zeros(len(moments))
    right[:-1] -= here * moments[:-1] + beside * moments[1:]
    right[1:] -= here * moments[1:] + beside * moments[:-1]
    coupling = (1 / gaps + beside) * (inner[:-1] & inner[1:])
    own = here - 1 / gaps
    diagonal = np.ones(len(moments))
    diagonal[1:-1] = np.where(inner[1:-1], own[:-1] + own[1:], 1.0)
    return lapack.dgtsv(coupling, diagonal, coupling, right * inner, overwrite_d=True, overwrite_b=True)[3]


def _neighbours_weights(thrusts: Scalars) -> Scalars:
    """Numerov's 1/12, fitted to the exact solution for P h² / EI, so that a taut rod's moment does not overshoot."""
    weights = 1 / 12 + thrusts / 240
    taut = thrusts < -0.5
    decays = np.exp(-np.sqrt(-thrusts[taut]))
    weights[taut] = -1 / thrusts[taut] - decays / (1 - decays) ** 2
    return weights


def _places(skeleton: Skeleton, loads: Loads, bent: Mask) -> tuple[Indices, Scalars]:
    """Links and places along them, in order along each edge in turn."""
    links = np.flatnonzero(np.append(bent, False)[skeleton.edge])
    links = links[np.argsort(skeleton.edge[links], kind="stable")]
    point_links, point_places, _ = loads.points
    intervals = np.maximum(-(-_INTERVALS // skeleton.divisions[skeleton.edge[links]]), _LEAST)
    is_uneven = np.isin(links, np.append(point_links, loads.ramps.member))
    intervals = np.where(skeleton.is_beam[links] | is_uneven, intervals, _PLAIN_BAR)
    numbers = np.repeat(np.arange(len(links)), intervals + 1)
    places = ranks(intervals + 1) / intervals[numbers]
    on_bent = bent[skeleton.edge[point_links]]
    if on_bent.any():
        number = np.zeros(len(skeleton.ends), np.int64)
        number[links] = np.arange(len(links))
        beside = (point_places[on_bent, None] + np.array([-_BESIDE, _BESIDE])).clip(0, 1)
        keys = np.append(numbers + 1j * places, number[point_links[on_bent], None] + 1j * beside)
        keys = np.unique(keys)
        numbers = keys.real.astype(np.int64)
        places = keys.imag
    return links[numbers], places
