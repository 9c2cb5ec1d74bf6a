"""How exactly a model was drawn, and the planes that it was meant to lie in."""

import numpy as np

from ..arrays import Floats, Indices, Vectors, largest, unit
from .geometry import Plane
from .model import Model

_ROUNDINGS = (0.01, 0.005, 0.002, 0.001)  # m
_SNAPPED = 0.05  # m. Coordinates on so coarse a grid were put there, not rounded.
_TIMES_ROUNDING = 4
_BY_EYE = 0.0025  # of a member's length
_LEAST = 0.002  # m: a millimetre's rounding no longer shows once the drawing has been turned
_MOST = 0.05  # of a member's length


def evident_rounding(model: Model) -> float:
    """The step to which the coordinates were rounded, wherever the drawing was shifted afterwards; or 0."""
    offsets = model.nodes - model.nodes[0]

    def is_rounded_to(step: float) -> bool:
        noise = min(4 * model.resolution, step / 10)
        return largest(offsets - step * np.round(offsets / step)) <= noise

    if is_rounded_to(_SNAPPED):
        return 0.0
    return next(filter(is_rounded_to, _ROUNDINGS), 0.0)


def drawing_tolerance(model: Model) -> float:
    """How far a node may lie from where it was meant to be: a few times the evident rounding."""
    member = model.typical_length
    rounding = max(evident_rounding(model), 2 * model.resolution)
    return min(max(_TIMES_ROUNDING * rounding, _BY_EYE * member, _LEAST), _MOST * member)


def plane_normal(points: Vectors, tolerance: float) -> Floats | None:
    """The unit normal of the one plane that the points lie in, or None if there is no such plane or there are many.

    A plane that is level or upright within the tolerance is taken as exactly so.
    """
    plane = Plane.through(points)
    arms = points - plane.centre
    _, across, normal = plane.axes
    if largest(arms @ normal) > tolerance or largest(arms @ across) <= 3 * tolerance:
        return None
    for axis in np.argsort(np.abs(normal))[:2]:
        squared = unit(np.where(np.arange(3) == axis, 0.0, normal))
        if np.ptp(arms @ squared) <= min(2 * tolerance, 1.5 * np.ptp(arms @ normal) + tolerance / 4):
            normal = squared
    leading = next(part for part in normal[::-1] if abs(part) > 1e-9)
    return normal * np.sign(leading)


def square_to_slides(model: Model, nodes: Indices, normal: Floats, tolerance: float) -> Floats:
    """The normal of some nodes' plane, turned within the tolerance so that their slides and rails lie in it."""
    leeway = 4 * tolerance / largest(np.ptp(model.nodes[nodes], axis=0))
    for held in held_directions(model, nodes).values():
        within = held.T @ (held @ normal)
        if np.linalg.norm(within - normal) <= leeway:
            normal = unit(within)
    return normal


def held_directions(model: Model, nodes: Indices) -> dict[int, Vectors]:
    """For those of the nodes that supports or constraints of their own hold, orthonormal rows along which they do."""
    directions = {int(node): list(np.eye(3)[model.fixed[node]]) for node in nodes[model.fixed[nodes].any(axis=1)]}
    own = set(nodes.tolist())
    for constraint in model.constraints:
        if len(constraint.nodes) == 1 and int(constraint.nodes[0]) in own:
            directions.setdefault(int(constraint.nodes[0]), []).append(unit(constraint.direction[0]))
    bases = {}
    for node, rows in directions.items():
        _, sizes, axes = np.linalg.svd(np.array(rows), full_matrices=False)
        bases[node] = axes[sizes > 1e-6]
    return bases
