"""A structure's members, checked in every state."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Scalars, largest, norms
from ..design.codes.checks import Checked, checked
from ..design.codes.demands import Demanding, Demands
from ..design.codes.ratings import Ratings, ratings_by_edge
from ..design.codes.rules import Rules
from ..design.verdict import Judge
from ..errors import Note
from ..model import Model
from ..progress import Progress, Steps
from .deflection import USUAL_LIMIT, Reach, movements, sags
from .loadings import Combination, Loadings, Solver, combinations_of
from .overall import energy_shares
from .states import Loaded


class Entry(NamedTuple):
    """One state."""

    combination: Combination
    loaded: Loaded
    demands: Demands
    checked: Checked
    buckling_factor: float  # the lowest of the members' and the structure's; endless in service
    displacement: float  # of a bar or a beam, in a structure that stands


class Softness(NamedTuple):
    """A limit on the whole structure's flexibility, and which members that flexibility lies in."""

    ratio: float
    shares: Floats  # see `energy_shares`


@dataclass
class Assessment:
    model: Model
    rules: Rules
    ratings: Ratings
    combinations: list[Combination]
    loadings: Loadings
    notes: list[Note]
    entries: list[Entry] = field(default_factory=list)
    toppling: list[str] = field(default_factory=list)  # the combinations under which it is a mechanism that falls over
    softnesses: dict[str, Softness] = field(default_factory=dict)  # the worst in deflection, and in buckling

    @cached_property
    def worst(self) -> Indices:
        """For each edge, the entry in which it is used most."""
        return np.argmax([entry.checked.ranks for entry in self.entries], axis=0)

    @cached_property
    def envelope(self) -> Checked:
        """Each edge as it is in its worst entry."""
        ratios, beyond = (np.empty_like(column) for column in self.entries[0].checked)
        for number in np.unique(self.worst):
            own = self.worst == number
            ratios[:, own] = self.entries[number].checked.ratios[:, own]
            beyond[own] = self.entries[number].checked.beyond[own]
        return Checked(ratios, beyond)

    @cached_property
    def fabric(self) -> Floats:
        """Each face's utilisation in each entry: 0 without fabric, and NaN where it has no strength.

        The factor on fabric is one on the loads in service, so it serves for the others only where there are none.
        """
        model = self.model
        used = np.zeros((len(self.entries), len(model.faces)))
        has_service = any(entry.combination.is_service for entry in self.entries)
        for row, entry in zip(used, self.entries, strict=True):
            forces = entry.loaded.state.membrane_forces
            gamma = self.rules.gamma_fabric / (1.5 if has_service and not entry.combination.is_service else 1.0)
            for membrane in model.membranes if forces is not None else ():
                strength = model.fabric(membrane.fabric).strength
                assert forces is not None
                stresses = forces[membrane.faces, :2].clip(min=0)
                row[membrane.faces] = np.nan if strength is None else gamma * (stresses / strength).max(axis=1)
        return used

    @cached_property
    def by_entry(self) -> Scalars:
        """The largest utilisation that is known in each."""
        members = [largest(np.nan_to_num(entry.checked.utilisation)) for entry in self.entries]
        return np.maximum(members, np.nan_to_num(self.fabric).max(axis=1, initial=0))

    @property
    def is_solved(self) -> bool:
        return bool(self.entries) and not self.loadings.unsolved

    @property
    def passes(self) -> bool:
        """Whether it stands in every combination, and every member is covered and within its limits."""
        if not self.is_solved or self.toppling:
            return False
        return bool((self.envelope.ranks <= 1).all() and (self.fabric <= 1).all())


def assess(model: Model, rules: Rules, solve: Solver) -> Steps[Assessment]:
    """Solve every combination, and check every state."""
    combinations, notes = combinations_of(model, rules)
    found = Assessment(model, rules, ratings_by_edge(model), combinations, Loadings(model, rules, solve), notes)
    checker = _Checker(found)
    for item in found.loadings.states(combinations):
        if isinstance(item, Progress):
            yield Progress(len(found.loadings.methods) / (len(combinations) + 1), item.text)
            continue
        done = Progress(len(found.loadings.methods) / (len(combinations) + 1), f"Checking {item[0].name}")
        yield done
        yield from (done for _ in checker.enter(*item))
    return found


class _Checker:
    def __init__(self, assessment: Assessment) -> None:
        self._found = assessment
        self._latest: tuple[Judge, Demanding] | None = None
        self._reach: Reach | None = None

    def enter(self, combination: Combination, loaded: Loaded) -> Steps[None]:
        found = self._found
        model = found.model
        if not self._latest or self._latest[0] is not loaded.judge:
            self._latest = loaded.judge, Demanding(model, loaded.judge)
        demanding = self._latest[1]
        overall = (yield from loaded.buckling()) if combination.is_ultimate else None
        ones = np.ones(len(model.edges), bool)
        demands = demanding(loaded.carried, overall.critical if overall else None)._replace(
            duration=combination.duration * ones,
            is_ultimate=combination.is_ultimate & ones,
            is_service=combination.is_service & ones,
        )
        factor = np.inf
        if overall:
            inverse = largest(np.nan_to_num(demands.thrust * (demands.lengths / np.pi) ** 2 / demanding.rigidities))
            factor = 0.0 if overall.topples else min(overall.factor, 1 / inverse if inverse else np.inf)
            if overall.topples:
                found.toppling.append(combination.name)
            self._keep("buckling", Softness(max(found.rules.buckling_factor, 1.0) / overall.factor, overall.energies))
        displacement = 0.0
        if loaded.step is None and combination.is_service:
            demands, displacement = self._in_service(demands, loaded, demanding)
        entry = Entry(combination, loaded, demands, checked(demands, found.ratings, found.rules), factor, displacement)
        found.entries.append(entry)

    def _in_service(self, demands: Demands, loaded: Loaded, demanding: Demanding) -> tuple[Demands, float]:
        model = self._found.model
        structure = loaded.structure
        self._reach = self._reach or Reach(model, structure.visible(structure.held))
        limit = self._found.rules.deflection or USUAL_LIMIT
        moved = movements(model, loaded.state, loaded.curved)
        in_spans = limit * sags(model, demanding.spans, loaded.axes(), moved) * np.nan_to_num(demanding.rigidities)
        drifts = limit * self._reach.drifts(moved)
        forces = loaded.forces.copy()
        forces[: len(model.edges)] = loaded.state.axial
        self._keep("deflection", Softness(largest(drifts), energy_shares(structure, forces)))
        return demands._replace(sags=in_spans, drift=drifts), largest(norms(moved)[~demands.is_cable])

    def _keep(self, name: str, softness: Softness) -> None:
        kept = self._found.softnesses
        if softness.ratio > (kept[name].ratio if name in kept else 0.0):
            kept[name] = softness
