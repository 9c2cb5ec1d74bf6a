"""Solve, choose, and solve again, until the sections stay as they are (Preisinger, 2013). On a cycle, only enlarge."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Scalars
from ..design.codes.rules import Rules
from ..errors import InputError, counted
from ..progress import Progress, Steps, retold
from .assessment import Assessment, assess
from .catalogue import Offer
from .choosing import Chooser, margins, stiff_enough
from .loadings import Solver

_ROUNDS = 24
_FREE_ROUNDS = 7  # in which sections may get lighter too
_REGROUPINGS = 3  # rounds in which members may change their group
_STOUTER = 1.6  # times the weight, where a structure is too weak to be solved
_TOO_WEAK = {"limit", "buckled", "no_equilibrium", "collapse"}
_NEARLY = 1.15  # A lighter section that is foreseen to be used so much may yet pass, as it weighs and attracts less.
_EFFORT = 30_000  # the members times states that trials of such sections may take
_WORTH_A_ROUND = 0.02  # of the mass, in a structure too large for any such trial


class Design(NamedTuple):
    choices: Indices  # of each edge
    groups: Indices
    found: Assessment
    mass: float


@dataclass
class Sizing:
    offer: Offer
    rules: Rules
    solve: Solver
    most: int  # different sections, or 0 for one to each member type
    rounds: int = 0

    def run(self) -> Steps[Design]:
        """The lightest design that passed its check, or else the last."""
        offer = self.offer
        if 0 < self.most < len(offer.pools):
            text = f"These members need at least {counted(len(offer.pools), 'section')}: one of each family and grade."
            raise InputError(f"{text} Allow more.")
        design = yield from self._tried(offer.nearest(), offer.types)
        best = None
        seen = []
        floors = np.zeros(len(offer.pool))
        for round_ in range(_ROUNDS):
            if design.found.passes and self._keeps_the_count(design) and (best is None or design.mass < best.mass):
                best = design
            seen.append(design.choices.tobytes())
            groups = design.groups
            if not design.found.is_solved:
                if not _TOO_WEAK & design.found.loadings.remarks.keys() or not design.found.entries:
                    break
                floors = np.maximum(floors, _STOUTER * self._weights(design) * ~offer.model.is_kind("cable"))
            chooser = Chooser(offer, design.found)
            if self.most and round_ < _REGROUPINGS:
                groups = chooser.grouped(self.most)
            choices = self._chosen(chooser, groups, floors)
            if np.array_equal(choices, design.choices):
                break
            if best is design and not self._trials(design) and self._mass(choices) > (1 - _WORTH_A_ROUND) * best.mass:
                break
            if choices.tobytes() in seen or round_ >= _FREE_ROUNDS:
                floors = np.maximum(floors, self._weights(design))
                choices = self._chosen(chooser, groups, floors)
                if np.array_equal(choices, design.choices) or (best and self._mass(choices) >= best.mass):
                    break
            del design, chooser  # Their states are large.
            design = yield from self._tried(choices, groups)
        if best is None:
            return design
        return (yield from self._trimmed(best))

    def _keeps_the_count(self, design: Design) -> bool:
        return not self.most or len(np.unique(design.choices[design.choices >= 0])) <= self.most

    def _weights(self, design: Design) -> Scalars:
        return self.offer.ratings.weight[design.choices]

    def _mass(self, choices: Indices) -> float:
        return float((self.offer.ratings.weight[choices] * (choices >= 0)) @ self.offer.model.lengths)

    def _tried(self, choices: Indices, groups: Indices) -> Steps[Design]:
        self.rounds += 1
        found = yield from retold(assess(self.offer.model_with(choices), self.rules, self.solve), self._in_round)
        yield self._in_round(Progress(1.0, "Choosing the sections"))
        return Design(choices, groups, found, self._mass(choices))

    def _in_round(self, progress: Progress) -> Progress:
        done = self.rounds - 1 + progress.fraction
        return Progress(done / (done + 3), f"Round {self.rounds}: {progress.text}")

    def _chosen(self, chooser: Chooser, groups: Indices, floors: Scalars) -> Indices:
        used, softnesses, lengths = chooser.tables(groups, floors)
        choices = stiff_enough(used, softnesses, np.outer(lengths, self.offer.ratings.weight))
        return np.where(groups >= 0, choices[groups], -1)

    def _trials(self, design: Design) -> int:
        is_linear = set(design.found.loadings.methods.values()) == {"linear"}
        effort = (len(design.choices) + len(self.offer.model.faces) + 100) * len(design.found.entries)
        return min(12, _EFFORT // (effort * (1 if is_linear else 8)))

    def _trimmed(self, best: Design) -> Steps[Design]:
        """Try the lighter sections that were foreseen to fail narrowly, one group at a time."""
        failed = set()
        savings = None
        for _ in range(self._trials(best)):
            if savings is None:
                savings = self._savings(best)
            options = (np.where(best.groups == group, section, best.choices) for group, section in savings)
            choices = next((option for option in options if option.tobytes() not in failed), None)
            if choices is None:
                break
            design = yield from self._tried(choices, best.groups)
            failed.add(choices.tobytes())
            if design.found.passes and self._keeps_the_count(design):
                best = design
                savings = None
        return best

    def _savings(self, design: Design) -> list[tuple[int, int]]:
        """Groups with a lighter section, the likeliest to pass first."""
        used, softnesses, _ = Chooser(self.offer, design.found).tables(design.groups, np.zeros(len(design.groups)))
        present = np.zeros(len(used), np.int64)
        present[design.groups[design.groups >= 0]] = design.choices[design.groups >= 0]
        if softnesses:
            used = np.maximum(used, margins(softnesses, present))
        weights = self.offer.ratings.weight
        groups, sections = np.nonzero((used < _NEARLY) & (weights < weights[present, None] * (1 - 1e-9)))
        order = np.argsort(used[groups, sections], kind="stable")
        return list(zip(groups[order].tolist(), sections[order].tolist(), strict=True))
