"""The cutting list: each cable's unstretched length, and the clamp marks of those that run through many nodes."""

from typing import Any

import numpy as np

from ..arrays import Scalars
from ..model import Model
from ..results import State, Table
from ..topology import runs
from .performance import table, type_names


def cutting_lists(model: Model, lengths: Scalars, state: State) -> dict[str, Table]:
    """A cable goes straight on through a node, in the same type, until it reaches an anchor."""
    rows: list[tuple[Any, ...]] = []
    cables: list[tuple[Any, ...]] = []
    names, is_cable = type_names(model), model.is_kind("cable")
    for name in dict.fromkeys(names[is_cable]):
        own = np.flatnonzero(is_cable & (names == name))
        for chain, nodes in runs(model.nodes, model.edges[own], model.fixed.all(axis=1)):
            edges, number = own[chain], len(cables) + 1
            marks = np.cumsum(lengths[edges]).tolist()
            count = len(edges)
            rows += zip(
                [number] * count,
                [name] * count,
                edges.tolist(),
                nodes,
                nodes[1:],
                lengths[edges].tolist(),
                marks,
                [marks[-1]] * count,
                state.axial[edges].tolist(),
                strict=False,
            )
            cables.append((number, name, nodes[0], nodes[-1], marks[-1], count - 1, float(state.axial[edges].max())))
    if not cables:
        return {}
    by_edge = (
        "cable",
        "type",
        "edge",
        "from node",
        "to node",
        "unstretched length (m)",
        "clamp mark (m)",
        "total length (m)",
        "tension (N)",
    )
    by_cable = ("cable", "type", "from node", "to node", "total length (m)", "clamps", "largest tension (N)")
    return {
        "cutting_list": Table(by_edge, tuple(rows)),
        "cables": table(dict(zip(by_cable, zip(*cables, strict=True), strict=True))),
    }
