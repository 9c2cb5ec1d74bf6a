"""Every check that the codes ask of a member, and which of them governs. docs/checks.md says what is covered."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Mask, Scalars
from .. import words
from .demands import Demands
from .ratings import Code, Ratings
from .rules import Calculation, Rules
from .steel import steel_ratios
from .timber import timber_ratios

CHECKS = (*words.STRESSES, words.BUCKLING, words.TWISTING, words.JOINT, "deflection", "buckling factor")
NOT_COVERED = "not covered: "
BEYOND = ("material or shape", "class 4", "shear buckling", "bending of a scissor bar")
WORDS = np.array([*CHECKS, words.NOTHING, *(NOT_COVERED + what for what in BEYOND)], object)
_IN_SERVICE = 0.45  # of a rope's breaking force


class Checked(NamedTuple):
    """For each member."""

    ratios: Floats  # (checks, members)
    beyond: Indices  # what is not covered, as its place in `BEYOND`, or -1

    @property
    def ranks(self) -> Scalars:
        """The utilisation, where what is not covered ranks above all that passes and below all that fails."""
        largest = self.ratios.max(axis=0)
        return np.where((self.beyond >= 0) & (largest <= 1), np.nextafter(1.0, 2.0), largest)

    @property
    def utilisation(self) -> Scalars:
        """NaN for a member that is not covered, unless it fails a check that could be made."""
        largest = self.ratios.max(axis=0)
        return np.where((self.beyond >= 0) & (largest <= 1), np.nan, largest)

    @property
    def governs(self) -> Floats:
        """One of `WORDS`. Twisting takes in plain buckling, and is named only where it adds to that."""
        order = 1 + 1e-6 * np.arange(len(CHECKS))[::-1, None]
        used = self.utilisation
        word = np.where(used < 1e-9, len(CHECKS), (self.ratios * order).argmax(axis=0))
        return WORDS[np.where(np.isnan(used), len(CHECKS) + 1 + self.beyond, word)]


def checked(demands: Demands, sections: Ratings, rules: Rules, calculation: Calculation | None = None) -> Checked:
    """`sections` has an entry for each member."""
    show = calculation or Calculation()
    ratios = np.zeros((len(CHECKS), len(demands.thrust)))
    beyond = np.full(len(demands.thrust), -1)

    def enter(rows: Mask, found: dict[str, Scalars], lacks: dict[str, Mask]) -> None:
        for name, values in found.items():
            ratios[CHECKS.index(name), rows] = values
        for name, is_lacking in lacks.items():
            beyond[np.flatnonzero(rows)[is_lacking]] = BEYOND.index(name)

    def part(rows: Mask) -> tuple[Demands, Ratings]:
        return (demands, sections) if rows.all() else (demands.of(rows), sections.of(rows))

    is_stiff = demands.is_ultimate & ~demands.is_cable
    is_steel = is_stiff & (sections.code == Code.STEEL)
    is_timber = is_stiff & np.isin(sections.code, (Code.SAWN, Code.GLUED))
    if is_steel.any():
        enter(is_steel, *steel_ratios(*part(is_steel), rules, show))
    if is_timber.any():
        enter(is_timber, timber_ratios(*part(is_timber), rules, show), {})
    if (others := ~is_steel & ~is_timber & (demands.is_ultimate | demands.is_cable)).any():
        enter(others, *_tie_ratios(*part(others), rules, show))
    beyond[demands.is_unbent & demands.is_ultimate] = BEYOND.index("bending of a scissor bar")

    ratios[CHECKS.index(words.JOINT)] = demands.joints * rules.gamma_m0 * demands.is_ultimate
    if demands.joints.any():
        show("joint", ratios[CHECKS.index(words.JOINT)], "%", "its force over its strength / γM0")
    rigidities = sections.E * np.array([sections.Iy, sections.Iz])
    if demands.is_service.any():
        in_span = show(
            "sag", np.hypot(*np.nan_to_num(demands.sags / rigidities)), "%", "within its span, over the limit"
        )
        show("movement", demands.drift, "%", "over the limit for the whole structure")
        ratios[CHECKS.index("deflection")] = np.maximum(in_span, demands.drift)
    if rules.buckling_factor:
        inverse = np.nan_to_num(demands.thrust * (demands.lengths / np.pi) ** 2 / rigidities).max(axis=0)
        ratios[-1] = rules.buckling_factor * inverse * demands.is_ultimate
        show("buckling factor", ratios[-1], "%", "the factor that is asked for, over Ncr / N")
    return Checked(ratios, beyond)


def _tie_ratios(
    demands: Demands, sections: Ratings, rules: Rules, show: Calculation
) -> tuple[dict[str, Scalars], dict[str, Mask]]:
    """Ropes and steel ties. Anything else is not covered, but fails where even its bare strength is exceeded."""
    tension = demands.forces[0].max(axis=0).clip(min=0)
    is_rope = (sections.code == Code.ROPE) | (demands.is_cable & (sections.code == Code.NONE))
    is_steel = np.isin(sections.code, (Code.STEEL, Code.STEEL_TIE))
    breaking = show("F_uk", sections.area * sections.tension_strength, "kN", "its area times its strength")
    of_rope = np.maximum(demands.is_ultimate * rules.gamma_cable, demands.is_service / _IN_SERVICE)
    gamma = np.where(is_rope, of_rope, demands.is_ultimate * np.where(is_steel, rules.gamma_m0, 1.0))
    show("γ", gamma, "", f"partial factor; 1 / {_IN_SERVICE} for a rope in service")
    pulled = show("tension", tension * gamma / breaking, "%", "γ N / F_uk")
    rigidities = sections.buckling_E * np.array([sections.Iy, sections.Iz])
    moments = np.abs(demands.forces[4:]).max(axis=1)
    ratios = {
        "tension": pulled,
        "compression": demands.thrust / (sections.area * sections.strength),
        "bending": (moments / (np.array([sections.Wy, sections.Wz]) * sections.bending_strength)).max(axis=0),
        words.BUCKLING: (demands.thrust * (demands.lengths / np.pi) ** 2 / rigidities).max(axis=0),
    }
    noise = 1e-3 * breaking
    is_only_pulled = (demands.thrust < 1e-3 * noise) & (
        np.abs(demands.forces[3:]).max(axis=(0, 1)) < noise * np.sqrt(sections.area)
    )
    is_covered = (is_rope | is_steel) & (demands.is_cable | is_only_pulled) & ~np.isnan(breaking)
    return {name: np.nan_to_num(values) for name, values in ratios.items()}, {"material or shape": ~is_covered}
