"""From what a structure's links carry to the verdict on its members."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask, Matrices, Scalars, Vectors, norms, sum_at
from ..design.bracing import Situation
from ..design.buckling import NEARLY_BUCKLED
from ..design.properties import Properties, can_be_judged, properties_of
from ..design.verdict import Judge, MemberForces, Verdict
from ..elements.rotations import dot
from ..model import Model
from ..results import State
from .diagrams import Diagrams, LinkForces
from .load_effects import LoadEffects
from .loads import Loads
from .orientation import member_triads
from .skeleton import Skeleton, skeleton_of

_STEEPEST = 0.8  # of its Euler load: beyond that, a segment's end moments no longer say how it bends in between


class Carried(NamedTuple):
    """One state."""

    positions: Vectors  # of all nodes, in the shape in which equilibrium was written
    factor: float  # on the loads
    axial: Scalars  # of each edge
    beams: LinkForces | None = None  # Without them, beams are taken as bars.
    joints: Scalars | None = None
    is_first_order: bool = False
    unbent: Mask | None = None  # see `MemberForces`


def sagging_bars(model: Model, loads: Loads) -> Mask:
    """The bars that carry more along their length than their own weight."""
    loaded = np.zeros(len(loads.uniform), bool)
    loaded[np.concatenate([loads.ramps.member, *(load.edges for load in model.edge_loads)])] = True
    return loaded[: len(model.edges)] & model.is_kind("bar")


class Members:
    """A structure's members under one set of loads, in one situation."""

    def __init__(
        self, model: Model, properties: Properties, skeleton: Skeleton, loads: Loads, situation: Situation
    ) -> None:
        self._model = model
        self._properties = properties
        self._skeleton = skeleton
        self._loads = loads
        self._situation = situation
        # Without a modulus, a bar is judged as if its own weight did not bend it.
        is_heavy = loads.uniform[: len(model.edges)].any(axis=1) & ~np.isnan(np.fmax(properties.Wy, properties.Wz))
        self._bent = model.is_kind("beam") | sagging_bars(model, loads) | (model.is_kind("bar") & is_heavy)
        self._rigidities = properties.E * np.array([properties.Iy, properties.Iz])

    @cached_property
    def _triads(self) -> Matrices:
        """As drawn. Only their first axis matters for round bars and cables."""
        model = self._model
        if (self._bent & (model.is_kind("beam") | ~self._properties.is_round)).any():
            return member_triads(model)
        directions = (model.nodes[model.edges[:, 1]] - model.nodes[model.edges[:, 0]]) / model.lengths[:, None]
        sideways = np.cross(np.eye(3)[np.abs(directions).argmin(axis=1)], directions)
        sideways /= norms(sideways)[:, None]
        return np.stack([directions, sideways, np.cross(directions, sideways)], axis=2)

    @cached_property
    def _diagrams(self) -> Diagrams:
        return Diagrams(self._skeleton, self._loads, self._bent)

    @cached_property
    def judge(self) -> Judge:
        return Judge(self._model, self._properties, self._triads, self._diagrams.stations, self._situation)

    def under(self, loads: Loads) -> "Members":
        """The same members and stations under some of their loads, so that the forces of load cases can be added."""
        diagrams = self._diagrams.under(loads)
        other = copy(self)
        other._loads = loads
        other._diagrams = diagrams
        return other

    def verdict(self, carried: Carried) -> Verdict:
        """Each member's utilisation, and what governs it."""
        return self.judge(self.forces(carried))

    def axes(self, carried: Carried) -> Matrices:
        """Each section's axes in a state."""
        triads = self._bar_triads(carried.positions, np.arange(len(self._model.edges)))
        if carried.beams is not None:
            triads[self._skeleton.edge[carried.beams.links]] = carried.beams.triads
        return triads

    def forces(self, carried: Carried, bars_bow: bool = True) -> MemberForces:
        """Without `bars_bow`, a bar's moments leave out what its axial force does to them."""
        skeleton = self._skeleton
        count = len(self._model.edges)
        chords = carried.positions[skeleton.ends[:, 1]] - carried.positions[skeleton.ends[:, 0]]
        own = skeleton.edge >= 0
        lengths = np.maximum(np.bincount(skeleton.edge[own], norms(chords[own]), count), 1e-9 * self._model.lengths)
        along = self._along(carried, lengths, bars_bow) if self._bent.any() else np.zeros((6, 0))
        whole = sum_at(skeleton.edge[own], chords[own], count)
        return MemberForces(
            carried.axial, along, whole, lengths, carried.is_first_order, carried.joints, carried.unbent
        )

    def _along(self, carried: Carried, lengths: Scalars, bars_bow: bool) -> Floats:
        skeleton = self._skeleton
        is_bar = self._bent if carried.beams is None else self._bent & self._model.is_kind("bar")
        bars = np.flatnonzero(is_bar)
        parts = [self._bar_forces(carried, bars)] if len(bars) else []
        softness = np.zeros((2, len(skeleton.ends)))
        shares = self._euler_shares(-carried.axial[bars], bars, lengths[bars])
        # A bar beyond its Euler load has no equilibrium, and keeps its first-order moment.
        shares = np.where(shares < 1, np.minimum(shares, NEARLY_BUCKLED), 0.0)
        softness[:, bars] = bars_bow * shares * (np.pi / skeleton.lengths[bars]) ** 2
        if carried.beams is not None:
            parts.append(carried.beams)
            if not carried.is_first_order:
                links = carried.beams.links
                thrusts = -carried.beams.ends[:, :, 0].mean(axis=1)
                shares = self._euler_shares(thrusts, skeleton.edge[links], skeleton.lengths[links])
                softness[:, links] = np.minimum(shares, _STEEPEST) * (np.pi / skeleton.lengths[links]) ** 2
        return self._diagrams.forces(parts, carried.positions, carried.factor, softness)

    def _euler_shares(self, thrusts: Scalars, edges: Indices, lengths: Scalars) -> Floats:
        return np.nan_to_num(thrusts * (lengths / np.pi) ** 2 / self._rigidities[:, edges])

    def _bar_forces(self, carried: Carried, bars: Indices) -> LinkForces:
        triads = self._bar_triads(carried.positions, bars)
        ends = np.zeros((len(bars), 2, 6))
        ends[:, :, :3] = carried.factor * np.array([[1], [-1]]) * self._loads.at_ends(carried.positions)[bars] @ triads
        ends[:, :, 0] += carried.axial[bars, None]
        return LinkForces(bars, ends, triads, np.zeros((len(bars), 2, 2)))

    def _bar_triads(self, positions: Vectors, bars: Indices) -> Matrices:
        """A bar does not know its roll, so its section turns by the least rotation that keeps it on the bar."""
        drawn = self._triads[bars]
        starts, ends = positions[self._model.edges[bars].T]
        directions = (ends - starts) / np.maximum(norms(ends - starts), 1e-300)[:, None]
        halfway = directions + drawn[:, :, 0]
        lean = dot(directions, drawn[:, :, 1]) / np.maximum(dot(halfway, drawn[:, :, 0]), 1e-9)
        sideways = drawn[:, :, 1] - lean[:, None] * halfway
        return np.stack([directions, sideways, np.cross(directions, sideways)], axis=2)

    def bar_sags(self, carried: Carried, bars: Indices, places: Scalars) -> Floats:
        """How far from their chords some bars sag, with 1 / (1 - P / Pe) for their axial force: (bars, places, 3)."""
        lengths = self._skeleton.lengths
        effects = LoadEffects(self._loads, lengths, np.repeat(bars, len(places)), np.tile(places, len(bars)))
        sags = carried.factor * effects.pinned_sags(carried.positions).reshape(len(bars), -1, 3)
        across = self._bar_triads(carried.positions, bars)[:, :, [2, 1]]
        shares = self._euler_shares(-carried.axial[bars], bars, lengths[bars])
        stiffnesses = self._rigidities[:, bars] * np.where(shares < 1, 1 - np.minimum(shares, NEARLY_BUCKLED), 1.0)
        return (sags @ across / stiffnesses.T[:, None]) @ across.transpose(0, 2, 1)


def judged_form(model: Model, state: State) -> State:
    """A state of axial forces alone, with its verdict. `model` is drawn in its shape, and beams count as pin-ended."""
    if not can_be_judged(model):
        return state
    skeleton = skeleton_of(model, model.lengths, None)
    situation = Situation(np.ones(len(model.edges), bool), model.restraints.any(axis=1))
    members = Members(model, properties_of(model), skeleton, Loads(model, skeleton), situation)
    return replace(state, **members.verdict(Carried(skeleton.nodes, 1.0, state.axial))._asdict())
