"""The settings of a check, and the record of its calculation."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Floats


@dataclass(frozen=True)
class Rules:
    """Partial factors and limits. They are the options of `check`, whose table has their defaults."""

    deflection: float | None
    buckling_factor: float
    second_order: bool
    standing: bool
    gamma_m0: float
    gamma_m1: float
    gamma_timber: float | None
    gamma_cable: float
    gamma_fabric: float
    service_class: int


class Line(NamedTuple):
    """A step of a calculation. Its value is in SI units, and is shown in `unit`."""

    symbol: str
    value: Floats
    unit: str
    how: str
    clause: str


@dataclass
class Calculation:
    """Takes down the steps of a calculation, if it is `open`."""

    open: bool = False
    lines: list[Line] = field(default_factory=list)

    def __call__(self, symbol: str, value: Floats, unit: str = "", how: str = "", clause: str = "") -> Floats:
        if self.open:
            self.lines.append(Line(symbol, value, unit, how, clause))
        return value


def reduction(slenderness: Floats, imperfection: Floats | float, plateau: float) -> Floats:
    """Ayrton and Perry's χ = 1 / (Φ + √(Φ² - λ²)) ≤ 1, with Φ = (1 + α (λ - λ₀) + λ²) / 2."""
    phi = (1 + imperfection * (slenderness - plateau).clip(min=0) + slenderness**2) / 2
    return np.minimum(1 / (phi + np.sqrt((phi**2 - slenderness**2).clip(min=0))), 1.0)
