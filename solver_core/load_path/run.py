"""One attempt at a load path, with one division of the beams."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ..arrays import Indices
from ..errors import Note
from ..progress import Progress
from ..results import State
from ..solvers.arc_length import WILD
from ..solvers.continuation import Station
from ..structure.configuration import Configuration
from ..structure.divisions import refined, wanted_divisions
from ..structure.elastic import Point
from ..structure.structure import Structure

Found = TypeVar("Found", Point, Station)


@dataclass(eq=False)
class Run:
    """`finer` is set if the division proved too coarse."""

    structure: Structure
    start: Configuration
    points: list[Point] = field(default_factory=list)
    stable: list[bool | None] = field(default_factory=list)
    judged: dict[Point, State] = field(default_factory=dict)  # the states that were made on the way
    notes: list[Note] = field(default_factory=list)
    summary: dict[str, list[float]] = field(default_factory=dict)
    converged: bool = False
    has_water: bool = False
    finer: Indices | None = None
    is_cut_short: bool = False
    is_rough: bool = False  # whether it goes on only to learn how fine the division must be

    @property
    def critical(self) -> float:
        """The load factor at which it first loses its stability."""
        return min((self.summary.get(key) or [np.inf])[0] for key in ("limit_factors", "bifurcation_factors"))

    @property
    def stable_until(self) -> float:
        """The load factor up to which it was seen to be stable."""
        return min(self.critical, max((point.load_factor for point in self.points), default=0.0))


def watched(run: Run, found: Iterator[Found | Progress], reserve: float) -> Iterator[Found | Progress]:
    """Pass equilibria on, until one shows that the beams need dividing further."""
    for item in found:
        is_wild = isinstance(item, Station) and item.unstable_modes > WILD
        if not isinstance(item, Progress) and not is_wild:
            point = item.point if isinstance(item, Station) else item
            wanted = wanted_divisions(run.structure, point.forces, point.configuration)
            still_to_come = reserve or min(1 / max(point.load_factor, 1e-9) ** 0.7, 3.0)
            run.finer = refined(run.structure, wanted, still_to_come)
            if run.finer is not None:
                return
        yield item
