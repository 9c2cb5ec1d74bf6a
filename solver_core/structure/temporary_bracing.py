"""Which bodies need their temporary bracing."""

from dataclasses import replace

import numpy as np

from ..arrays import Indices
from ..model import Model
from ..model.lookup import nodes_of_bodies
from .structure import Structure

_NEARLY_FLAT = 1e-3  # of a member's length. A body that would move if its nodes were so far off is not stiff.


def without_needless_bracing(model: Model) -> Model:
    """Bracing on a body that its own members make stiff would only take their forces from them."""
    nodes = nodes_of_bodies(model)
    needed = [body for body, own in zip(model.bodies, nodes, strict=True) if not _is_stiff(model, own)]
    return replace(model, bodies=tuple(needed))


def _is_stiff(model: Model, nodes: Indices) -> bool:
    """Whether the lasting edges among the nodes, pin-jointed, leave them only the six motions of a rigid body."""
    changing = np.concatenate([np.append(stage.add_edges, stage.remove_edges) for stage in model.stages])
    among = np.isin(model.edges, nodes).all(axis=1) & ~model.is_kind("cable")
    edges = np.setdiff1d(np.flatnonzero(among), changing)
    if len(edges) < max(3 * len(nodes) - 6, 1):
        return False
    play = _NEARLY_FLAT * float(model.lengths[edges].min())
    truss = Structure(Model(model.nodes[nodes], np.searchsorted(nodes, model.edges[edges]), precision=play))
    return truss.mechanisms(truss.drawn).dimension <= 6
