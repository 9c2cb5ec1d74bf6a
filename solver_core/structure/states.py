"""From a configuration and its forces to a result's state: reactions, section forces, curves and utilisation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars
from ..design.bracing import Situation
from ..design.properties import Properties, can_be_judged, properties_of
from ..model.parts import NONE
from ..results import State
from .bays import edges_between
from .configuration import Configuration, StageState
from .families.family import InnerForces, Solution
from .judging import Carried, Members, sagging_bars
from .structure import Structure


@dataclass(frozen=True, eq=False)
class Linearised:
    """A small motion from the drawn shape, and the prestress whose geometric stiffness took part."""

    motion: Scalars
    prestress: Scalars


class Record(NamedTuple):
    """A state with all that it was made from, for the checks that look further than its utilisation."""

    state: State
    structure: Structure
    configuration: Configuration
    forces: Scalars
    members: Members
    carried: Carried


Witness = Callable[[Record], None]


class Recorder:
    """Makes the states of one structure. With `curved`, they hold points along the members that bend or sag."""

    def __init__(
        self,
        structure: Structure,
        curved: bool = False,
        first_order: bool = False,
        bowed: Indices = NONE,
        witness: Witness | None = None,
    ) -> None:
        """With `first_order`, the forces are those that hold each shape as if its members did not bend.

        The `bowed` bars have curves whether or not they sag. A `witness` is shown the record of each state.
        """
        self.structure = structure
        self._first_order = first_order
        self._witness = witness
        self._can_be_judged = can_be_judged(structure.model)
        self._family_curves = np.concatenate([family.curved_edges for family in structure.families])
        self._bars = np.zeros(0, np.int64)
        if curved and (is_sagging := sagging_bars(structure.model, structure.loads)).any():
            self._bars = np.flatnonzero(is_sagging & ~np.isnan(self._properties.Iy + self._properties.Iz))
        self._bars = np.union1d(self._bars, bowed)
        edges = np.union1d(self._family_curves, self._bars)
        self.curved: Indices | None = edges if curved and len(edges) else None
        self.places = np.linspace(0, 1, 33 if len(edges) <= 100 else 9 if len(edges) <= 4000 else 5)[1:-1]
        self._latest: tuple[StageState, Members] | None = None

    @cached_property
    def _properties(self) -> Properties:
        return properties_of(self.structure.model)

    @cached_property
    def _scissor_bars(self) -> Mask | None:
        """The bars that a pivot keeps straight, and so bends."""
        model = self.structure.model
        pivots = self.structure.layout.works.pivots
        if not len(pivots):
            return None
        edges = edges_between(model, pivots.ravel(), np.roll(pivots, 1, axis=1).ravel())
        return np.isin(np.arange(len(model.edges)), edges)

    def _members(self, stage: StageState) -> Members:
        """They are kept for as long as the loads and what is in place stay the same."""
        structure = self.structure
        if self._latest:
            last, members = self._latest
            if last.loads is stage.loads and np.array_equal(last.in_place, stage.in_place):
                return members
        held = structure.freedoms.held.copy()
        for family, own in structure.each():
            held[family.held_nodes(stage.in_place[own])] = True
        situation = Situation(stage.in_place[: len(structure.model.edges)], structure.visible(held))
        members = Members(structure.model, self._properties, structure.skeleton, stage.loads, situation)
        self._latest = stage, members
        return members

    def _solution(self, configuration: Configuration, small_motion: Scalars | None) -> Solution:
        if small_motion is None:
            return Solution(configuration, configuration)
        return Solution(configuration, self.structure.drawn.in_stage(configuration.stage), small_motion)

    def state(self, configuration: Configuration, forces: Scalars, small: Linearised | None = None) -> State:
        """With `small`, equilibrium is that of the drawn shape."""
        record = self.record(configuration, forces, small)
        if self._witness:
            self._witness(record)
        if not self._can_be_judged:
            return record.state
        return replace(record.state, **record.members.verdict(record.carried)._asdict())

    def record(
        self, configuration: Configuration, forces: Scalars, small: Linearised | None = None, is_case: bool = False
    ) -> Record:
        """A state that is not yet judged. One that `is_case` is all of first order, and adds to others."""
        structure = self.structure
        solution = self._solution(configuration, small.motion if small else None)
        prestress = small.prestress if small else np.zeros(len(forces))
        positions = structure.positions(solution.reference)
        loads = configuration.load_factor * configuration.stage.loads.at(positions)
        axial = forces[: len(structure.model.edges)].copy()
        found = InnerForces(loads, np.zeros_like(loads), axial)
        for family, own in structure.each():
            found.imposed = configuration.stage.imposed[own]
            family.record(solution, forces[own], prestress[own], found)

        reactions = structure.freedoms.reactions(found.on_nodes) + found.from_ground
        if found.clamp_moments is not None:
            reactions = np.hstack([reactions, found.clamp_moments])
        joints = found.fields.get("joint_utilisation")
        is_first_order = self._first_order or small is not None
        carried = Carried(
            positions, configuration.load_factor, found.axial, found.beams, joints, is_first_order, self._scissor_bars
        )
        stage = configuration.stage
        members = self._members(structure.drawn.stage).under(stage.loads) if is_case else self._members(stage)
        if self.curved is not None:
            found.fields["curves"] = curves = self.curves(configuration, solution.motion)
            if len(self._bars):
                sags = members.bar_sags(
                    carried._replace(axial=0 * found.axial) if is_case else carried, self._bars, self.places
                )
                curves[np.searchsorted(self.curved, self._bars)] += sags
        state = State(structure.visible(structure.positions(configuration)), found.axial, structure.visible(reactions))
        state = replace(state, **found.fields)  # type: ignore[arg-type]
        structure.make_room()
        return Record(state, structure, configuration, forces, members, carried)

    def curves(self, configuration: Configuration, small_motion: Scalars | None = None) -> Floats:
        """Points along the curved edges. A small motion bends the beams in proportion to it."""
        solution = self._solution(configuration, small_motion)
        edges = np.union1d(self._family_curves, self._bars)
        points = np.empty((len(edges), len(self.places), 3))
        starts, ends = self.structure.positions(configuration)[self.structure.model.edges[self._bars].T, None]
        points[np.searchsorted(edges, self._bars)] = starts + self.places[:, None] * (ends - starts)
        own = [family.curves(solution, self.places) for family in self.structure.families]
        points[np.searchsorted(edges, self._family_curves)] = np.concatenate(own)
        return points
