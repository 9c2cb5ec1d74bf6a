"""A state as straight segments, with its curved members in pieces."""

import numpy as np

from ..arrays import Floats, Indices, Vectors
from ..findings.performance import straight_curves
from ..model import Model
from ..model.topology import sides_of
from ..results import State

# Compression, none and tension, safe for the colour-blind.
FORCE_COLOURS = ("#1560bd", "#9a9da1", "#d9480f")


class Linework:
    """The points are the nodes, and then those along the curved members."""

    def __init__(self, model: Model, state: State, curved: Indices | None) -> None:
        self._edges = model.edges
        self._curved = np.zeros(0, np.int64) if curved is None or state.curves is None else curved
        self._along = 0 if state.curves is None else state.curves.shape[1]
        count = len(self._curved)
        inner = len(model.nodes) + np.arange(count * self._along).reshape(count, self._along)
        chains = np.column_stack([model.edges[self._curved, 0], inner, model.edges[self._curved, 1]])
        pieces = np.stack([chains[:, :-1], chains[:, 1:]], axis=-1).reshape(-1, 2)
        straight = np.delete(np.arange(len(model.edges)), self._curved)
        self.segments: Indices = np.vstack([model.edges[straight], pieces])
        self.members: Indices = np.append(straight, np.repeat(self._curved, self._along + 1))
        self.fabric = sides_of([model.faces[face] for face in model.fabric_faces])[0]  # its mesh's lines

    def points(self, positions: Vectors, curves: Floats | None) -> Vectors:
        if not len(self._curved):
            return positions
        if curves is None:
            curves = straight_curves(positions, self._edges[self._curved], self._along)
        return np.vstack([positions, curves.reshape(-1, 3)])


def force_shares(axial: Floats) -> Floats:
    """From -1 to 1: the square root of each force over the largest of its sign, so that small ones show too."""
    least = 1e-3 * np.abs(axial).max(initial=0.0) or 1.0
    extreme = np.where(axial > 0, axial.max(initial=least), (-axial).max(initial=least))
    return np.sign(axial) * np.sqrt(np.abs(axial) / np.maximum(extreme, 20 * least))
