"""Where members of real thickness end a motion."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Indices, Scalars, Vectors
from ..findings.clashes import closest_approach, radii_of
from ..model import Model
from ..progress import Progress, Steps
from .design import Contact, Pose

SMALLEST = 0.04  # of the open size. Nearer to shut than this, a linkage is all but at its dead point.
_CLEARANCE = 1.05  # times the distance at which members touch
_NEIGHBOURS = 20
_SCANNED = 12
_HALVINGS = 8


def first_contact(model: Model, pose: Pose, smallest: float = SMALLEST) -> Steps[Contact | None]:
    """The least size that it reaches before members meet which share no node, and do not touch as drawn."""
    radii = _CLEARANCE * radii_of(model)
    drawn = pose(1.0)
    clear = 1.0
    for size in np.linspace(1, smallest, _SCANNED + 1)[1:].tolist():
        yield Progress(1 - size, "Looking for members that meet")
        positions = pose(size)
        pairs = _touching(model, radii, positions, _neighbours(model, positions))
        pairs = pairs[_gaps(model, radii, drawn, pairs) > 0]
        if len(pairs):
            break
        clear = size
    else:
        return None
    for _ in range(_HALVINGS):
        middle = (clear + size) / 2
        if len(earlier := _touching(model, radii, pose(middle), pairs)):
            size = middle
            pairs = earlier
        else:
            clear = middle
    return Contact(clear, tuple(np.unique(pairs).tolist()))


def _neighbours(model: Model, positions: Vectors) -> Indices:
    """Pairs of edges that lie near each other, without a common node."""
    count = len(model.edges)
    middles = positions[model.edges].mean(axis=1)
    near = cKDTree(middles).query(middles, np.arange(min(_NEIGHBOURS, count)) + 1)[1].astype(np.int64)
    own = np.arange(count, dtype=np.int64)[:, None]
    keys = np.unique(np.minimum(own, near) * count + np.maximum(own, near))
    pairs = np.column_stack(np.divmod(keys, count))
    return pairs[(model.edges[pairs[:, 0], :, None] != model.edges[pairs[:, 1], None]).all(axis=(1, 2))]


def _gaps(model: Model, radii: Scalars, positions: Vectors, pairs: Indices) -> Scalars:
    first, second = positions[model.edges[pairs.T]]
    return closest_approach(first, second)[0] - radii[pairs].sum(axis=1)


def _touching(model: Model, radii: Scalars, positions: Vectors, pairs: Indices) -> Indices:
    return pairs[_gaps(model, radii, positions, pairs) < 0]
