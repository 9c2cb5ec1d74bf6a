"""Kato's estimate of the buckling load of a two-way dome, as eq. 12 of Takeuchi et al. (2011)."""

import math

import numpy as np

from ..arrays import largest
from ..model import Model
from ..model.lookup import valences
from ..structure.structure import Structure


def nodal_load(
    rigidity: float, bays: int, half_angles: tuple[float, float], slenderness: float, fixity: float = math.inf
) -> float:
    """The load at each node, from EA and the joints' κ = K l / EI, which must be above 1."""
    reduction = 3660 / (bays + 56) - 0.45 * math.degrees(max(half_angles) - 0.349)
    joints = 0.47 * math.log10(fixity) + 0.34 if fixity < 10 else 1.0
    return joints * reduction * rigidity * sum((angle / bays) ** 2 for angle in half_angles) / slenderness**2


def estimate_for(model: Model, structure: Structure) -> float | None:
    """The load factor, if the model is a square two-way dome of one beam, pinned all round and evenly loaded."""
    bays = math.isqrt(len(model.nodes)) - 1
    degrees = valences(model)
    rim = degrees < 4
    groups = [group for group in model.members if len(group.edges)]
    is_grid = len(model.nodes) == (bays + 1) ** 2 and degrees.max() == 4 and rim.sum() == 4 * bays and bays > 3
    if (
        not is_grid
        or len(groups) != 1
        or not model.is_kind("beam").all()
        or not model.fixed[rim].all()
        or model.fixed[~rim].any()
    ):
        return None
    loads = -structure.visible(structure.loads.at(structure.skeleton.nodes))[~rim, 2]
    corners = model.nodes[np.argsort(degrees, kind="stable")[:4]]
    half_span = float(np.sort(np.linalg.norm(corners[1:] - corners[0], axis=1))[:2].mean()) / 2
    rise = (model.nodes[:, 2].max() - corners[:, 2].mean()) / 2  # Each of the two arcs gives half of the height.
    angle = 2 * math.atan2(rise, half_span)
    section = model.sections[groups[0].section or ""].values
    length = float(model.lengths.mean())
    spring = model.joint(groups[0].joint).springs.get("ky")
    fixity = spring.stiffness * length / (section["E"] * section["Iy"]) if spring else math.inf
    if loads.min() <= 0 or np.ptp(loads) > 0.35 * largest(loads) or np.ptp(model.lengths) > 0.1 * length:
        return None
    if not math.radians(19.9) < angle < math.radians(40.1) or not (1 < fixity < 10 or spring is None):
        return None
    slenderness = length / math.sqrt(section["Iy"] / section["area"])
    return nodal_load(section["E"] * section["area"], bays, (angle, angle), slenderness, fixity) / float(loads.mean())
