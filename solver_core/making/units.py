"""Scissor units between stations, as nodes and continuous beams. Arches, grids and Hoberman linkages are all these."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Indices, Vectors
from ..model.sections import tube_of
from ..setups.sizes import rounded_up

_SLENDERNESS = 28  # a bar's length over its diameter
_STOCKIEST = 12
_BY_SPAN = 2.5e-4  # 1/m. A diameter of this times the span squared bends to about 70 MPa under its own weight.


@dataclass(frozen=True, eq=False)
class Units:
    """A station has a lower and an upper hub. A unit's two bars cross from one station to the next at its pivot.

    The nodes are the lower hubs, then the upper hubs, then the pivots.
    """

    stations: int
    pairs: Indices  # each unit's two stations

    @property
    def pivots(self) -> Indices:
        return 2 * self.stations + np.arange(len(self.pairs))

    @property
    def edges(self) -> Indices:
        """Four for each unit: the rising bar's halves, and then the falling bar's."""
        start, end = self.pairs.T
        rising = [start, self.pivots, self.pivots, end + self.stations]
        falling = [start + self.stations, self.pivots, self.pivots, end]
        return np.column_stack([*rising, *falling]).reshape(-1, 2)

    def edges_at(self, units: Indices, side: int) -> Indices:
        """The halves of some units' bars that reach their first station (0) or their second (1)."""
        return (4 * units[:, None] + [side, side + 2]).ravel()

    def keys(self, nodes: Vectors, name: str, diameter: float, axes: Vectors) -> dict[str, Any]:
        """The model's keys, with each unit's pivots turning about its axis."""
        count = 4 * len(self.pairs)
        bars = {
            "edges": np.arange(count),
            "kind": "beam",
            "section": name,
            "joint": "pivot",
            "piece": np.arange(count) // 2 + 1.0,
            "up": np.repeat(np.broadcast_to(axes, (len(self.pairs), 3)), 4, axis=0),
        }
        return {
            "nodes": nodes,
            "edges": self.edges,
            "sections": {name: tube_of(diameter, "aluminium")},
            "members": [bars],
        }


def bar_diameter(length: float, span: float) -> float:
    """A first size for a scissor bar."""
    return rounded_up(min(max(length / _SLENDERNESS, _BY_SPAN * span**2), length / _STOCKIEST))
