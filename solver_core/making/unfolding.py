"""A model's rigid panels, opened out into one flat sheet."""

from collections import defaultdict, deque

import numpy as np

from ..arrays import Floats
from ..model import Model
from ..model.geometry import Plane, as_xy, signed_area
from .parts import ALIKE


def flat_sheet(model: Model) -> Floats | None:
    """Each node as a complex number, seen from the side of the faces' normals; NaN for those of no panel.

    None unless the panels are joined along their sides, and open out without a gap.
    """
    faces = [model.faces[panel].tolist() for panel in model.panels]
    beside = defaultdict(list)
    for number, face in enumerate(faces):
        for side in zip(face, [*face[1:], face[0]], strict=True):
            beside[frozenset(side)].append(number)
    flat = np.full(len(model.nodes), np.nan, complex)
    start, end = faces[0][:2]
    flat[[start, end]] = 0, np.linalg.norm(model.nodes[end] - model.nodes[start])
    waiting = deque([(0, start, end)])
    seen = {0}
    while waiting:
        number, start, end = waiting.popleft()
        face = faces[number]
        own = _anticlockwise(model.nodes[face])
        first, second = own[[face.index(start), face.index(end)]]
        turn = (flat[end] - flat[start]) / (second - first)
        placed = flat[start] + (own - first) * turn / abs(turn)
        if (np.abs(placed - flat[face]) > 10 * ALIKE + 100 * model.resolution).any():
            return None
        flat[face] = np.where(np.isnan(flat[face]), placed, flat[face])
        for side in zip(face, [*face[1:], face[0]], strict=True):
            waiting += [(other, *side) for other in beside[frozenset(side)] if other not in seen]
            seen.update(beside[frozenset(side)])
    return flat if len(seen) == len(faces) else None


def _anticlockwise(points: Floats) -> Floats:
    corners = Plane.through(points).local(points) @ [1, 1j, 0]
    return corners if signed_area(as_xy(corners)) > 0 else np.conj(corners)
