"""The quads of a dome that can shear."""

import numpy as np

from ..arrays import Indices
from ..model import Model
from ..model.lookup import edge_numbers
from ..model.parts import NONE


def open_quads(model: Model, absent: Indices = NONE) -> Indices:
    """The corners of each quad that is no rigid panel, and has no diagonal but for the `absent` edges.

    One that has an absent side is left out, as it is not there yet.
    """
    soft = np.setdiff1d(np.arange(len(model.faces)), model.panels)
    quads = np.array([model.faces[index] for index in soft if len(model.faces[index]) == 4], int).reshape(-1, 4)
    sides = edge_numbers(model, np.stack([quads, np.roll(quads, 1, axis=1)], axis=-1).reshape(-1, 2)).reshape(-1, 4)
    diagonals = np.column_stack([edge_numbers(model, quads[:, ::2]), edge_numbers(model, quads[:, 1::2])])
    is_braced = ((diagonals >= 0) & ~np.isin(diagonals, absent)).any(axis=1)
    return quads[~is_braced & ~np.isin(sides, absent).any(axis=1)]
