"""The cutting list: each cable's unstretched length, and the clamp marks of those that run through many nodes."""

import numpy as np

from ..arrays import Scalars
from ..model import Model
from ..results import State, Table
from ..topology import runs
from .performance import table, type_names


def cutting_lists(model: Model, lengths: Scalars, state: State) -> dict[str, Table]:
    """A cable goes straight on through a node, in the same type, until it reaches an anchor."""
    names, is_cable = type_names(model), model.is_kind("cable")
    if not is_cable.any():
        return {}
    entered, cable = np.zeros(0, int), np.zeros(0, int)
    for name in dict.fromkeys(names[is_cable]):
        own = np.flatnonzero(is_cable & (names == name))
        ends, run = runs(model.nodes, model.edges[own], model.fixed.all(axis=1))
        entered = np.append(entered, 2 * own[ends // 2] + ends % 2)
        cable = np.append(cable, cable.max(initial=-1) + 1 + run)
    edges, starts, ends = entered // 2, model.edges.ravel()[entered], model.edges.ravel()[entered ^ 1]
    first, counts = np.flatnonzero(np.diff(cable, prepend=-1)), np.bincount(cable)
    marks, last = np.concatenate([np.cumsum(part) for part in np.split(lengths[edges], first[1:])]), first + counts - 1
    by_edge = {
        "cable": cable + 1,
        "type": names[edges],
        "edge": edges,
        "from node": starts,
        "to node": ends,
        "unstretched length (m)": lengths[edges],
        "clamp mark (m)": marks,
        "total length (m)": marks[last][cable],
        "tension (N)": state.axial[edges],
    }
    by_cable = {
        "cable": cable[first] + 1,
        "type": names[edges[first]],
        "from node": starts[first],
        "to node": ends[last],
        "total length (m)": marks[last],
        "clamps": counts - 1,
        "largest tension (N)": np.maximum.reduceat(state.axial[edges], first),
    }
    return {"cutting_list": table(by_edge), "cables": table(by_cable)}
