"""The class and the resistance of steel cross-sections, to EN 1993-1-1, 5.5 and 6.2."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Mask, Scalars
from .demands import Demands
from .ratings import BOX, I_SECTION, TUBE, Ratings
from .rules import Calculation

SLIGHT = 0.05  # of its resistance: a moment or a shear that is less does not buckle a wall


class Classes(NamedTuple):
    """Of each member, under its largest thrust."""

    number: Scalars  # 1 to 4
    effective_area: Scalars  # in uniform compression
    is_beyond: Mask  # class 4 in a way that the effective area does not cover


def classes_of(demands: Demands, steel: Ratings, show: Calculation) -> Classes:
    """A web is classed for the thrust and the moment that would go with it at failure."""
    epsilon = show("ε", np.sqrt(235e6 / steel.strength), "", "√(235 / fy)", "Table 5.2")
    is_tube, is_box, is_open = (steel.shape == shape for shape in (TUBE, BOX, I_SECTION))
    bent_y, bent_z = np.abs(demands.forces[4:]).max(axis=1) > SLIGHT * steel.strength * np.array([steel.Wy, steel.Wz])
    web = steel.flat_depth / (steel.web * epsilon)
    flange = steel.flat_width / (steel.flange * epsilon)
    tube = is_tube * steel.depth / (steel.web * epsilon**2)
    of_web = _inner_class(web, demands.thrust / (1 + is_box) / steel.web, steel.flat_depth, demands.thrust, steel)
    of_side = _inner_class(flange, demands.thrust / 2 / steel.flange, steel.flat_width, demands.thrust, steel)
    of_web = np.where(is_box & bent_z, _over(web, 33, 38, 42), of_web)
    of_flange = np.where(is_open, _over(flange, 9, 10, 14), np.where(bent_y, _over(flange, 33, 38, 42), of_side))
    number = np.max([of_web, of_flange, _over(tube, 50, 70, 90)], axis=0)
    if is_tube.all():
        show("d / t ε²", tube, "", "class 1, 2 and 3 up to 50, 70 and 90", "Table 5.2")
    elif (is_box | is_open).all():
        show("c / t ε, web", web, "", "its limits depend on the thrust", "Table 5.2")
        show("c / t ε, flange", flange, "", "9, 10 and 14 for an outstand, and 33, 38 and 42 in a box", "Table 5.2")
    show("class", number, "", "the highest of its parts", "5.5")

    lost = (1 + is_box) * _lost_share(web) * steel.flat_depth * steel.web
    lost += 2 * is_box * _lost_share(flange) * steel.flat_width * steel.flange
    has_no_effective_area = (tube > 90) | (is_open & (flange > 14))
    is_beyond = (number == 4) & (bent_y | bent_z | (has_no_effective_area & (demands.thrust > 0)))
    return Classes(number, steel.area - lost, is_beyond)


def _over(slenderness: Scalars, *limits: Scalars | float) -> Scalars:
    return 1.0 + np.sum([slenderness > limit for limit in limits], axis=0)


def _inner_class(slenderness: Scalars, per_wall: Scalars, flat: Scalars, thrust: Scalars, steel: Ratings) -> Scalars:
    """Of a part that is held along both edges, in bending and compression. `per_wall` is its thrust over t."""
    alpha = (0.5 + per_wall / (2 * np.maximum(flat, 1e-9) * steel.strength)).clip(max=1)
    psi = (2 * thrust / (steel.area * steel.strength) - 1).clip(max=1)
    return _over(slenderness, 396 / (13 * alpha - 1), 456 / (13 * alpha - 1), 42 / (0.67 + 0.33 * psi))


def _lost_share(slenderness: Scalars) -> Scalars:
    """1 - ρ of EN 1993-1-5, for a wall of class 4 in uniform compression."""
    plate = np.maximum(slenderness, 42) / 56.8
    return (slenderness > 42) * (1 - (plate - 0.22) / plate**2)


def section_ratios(
    demands: Demands, steel: Ratings, classes: Classes, gamma: float, show: Calculation
) -> dict[str, Floats]:
    """At each of the sections that are checked, shape (4, members)."""
    along_y, along_z, torque, about_y, about_z = np.abs(demands.forces[1:])
    axial = demands.forces[0]
    strength = show("fyd", steel.strength / gamma, "MPa", "fy / γM0")
    is_round = (steel.width == steel.depth) & (steel.shape <= TUBE)
    is_plastic = classes.number <= 2

    in_torsion = show("T_Rd", steel.Wt * strength / np.sqrt(3), "kN m", "Wt fyd / √3", "6.2.7")
    twisted = torque / in_torsion
    left = np.where(steel.shape == I_SECTION, np.sqrt((1 - twisted / 1.25).clip(min=0)), 1 - twisted).clip(min=1e-9)
    shears = []
    for axis, force, area in (("y", along_y, steel.shear_area_y), ("z", along_z, steel.shear_area_z)):
        show(f"Av,{axis}", area, "mm²", "shear area", "6.2.6")
        shears.append(force / show(f"Vpl,{axis},Rd", area * strength / np.sqrt(3), "kN", "Av fyd / √3", "6.2.6"))
    shears = [np.where(is_round, np.hypot(*shears), shear) for shear in shears]
    shears = [np.minimum(shear / left, shear + twisted) for shear in shears]
    show("shear", np.maximum(*shears), "%", "V / Vpl,Rd, less what the torque takes", "6.2.6, 6.2.7")

    # A high shear lowers the strength of the area that carries it. Beyond its resistance, it governs alone.
    rho_y, rho_z = (((2 * shear - 1).clip(min=0) ** 2) * (shear < 1) for shear in shears)
    show("ρ", np.maximum(rho_y, rho_z), "", "(2 V / Vpl,Rd - 1)² where V exceeds half of Vpl,Rd", "6.2.8")
    share_y, share_z = _shares_of_shear_areas(steel)
    lost_area = np.maximum(rho_y * steel.shear_area_y, rho_z * steel.shear_area_z)
    area = np.where(axial < 0, classes.effective_area, steel.area) * (1 - lost_area / steel.area).clip(min=1e-9)
    n = np.abs(axial) / show("N_Rd", area * strength, "kN", "A fyd", "6.2.3, 6.2.4")
    modulus_y = np.where(is_plastic, steel.Wply, steel.Wy) * (1 - np.maximum(rho_z * share_y, rho_y * ~is_round))
    modulus_z = np.where(is_plastic, steel.Wplz, steel.Wz) * (1 - rho_y * share_z)
    how = "W fyd, with Wpl in class 1 and 2"
    m_y = about_y / show("My,Rd", np.maximum(modulus_y, 1e-30) * strength, "kN m", how, "6.2.8")
    m_z = about_z / show("Mz,Rd", np.maximum(modulus_z, 1e-30) * strength, "kN m", how, "6.2.8")
    m_y = np.where(is_round, np.hypot(m_y, m_z), m_y)
    m_z = m_z * ~is_round
    linear = show("n + my + mz", n + m_y + m_z, "%", "each force over its resistance, added", "6.2.1")
    plastic = np.minimum(linear, _plastic_interaction(n, m_y, m_z, steel))
    how = "M / MN,Rd in class 1 and 2, if that is less"
    combined = show("section", np.where(is_plastic, plastic, linear), "%", how, "6.2.9")
    is_bent = m_y + m_z > n
    return {
        "tension": combined * (~is_bent & (axial > 0)),
        "compression": combined * (~is_bent & (axial <= 0)),
        "bending": combined * is_bent,
        "shear": np.maximum(*shears) * (np.maximum(*shears) > 1.001 * twisted),
        "torsion": twisted,
    }


def _shares_of_shear_areas(steel: Ratings) -> tuple[Scalars, Scalars]:
    """The part of Wpl about y that the area for Vz gives, and that about z for Vy. A tube's is within ±1 rad."""
    is_box = steel.shape == BOX
    of_webs = (1 + is_box) * steel.web * (steel.depth - 2 * steel.flange) ** 2 / 4 / steel.Wply
    of_flanges = steel.flange * (steel.width - 2 * steel.web) ** 2 / 2 / steel.Wplz
    others = np.where(steel.shape == TUBE, 1 - np.cos(1.0), 1.0)
    return np.where(is_box | (steel.shape == I_SECTION), of_webs, others), np.where(is_box, of_flanges, others)


def _plastic_interaction(n: Floats, m_y: Floats, m_z: Floats, steel: Ratings) -> Floats:
    """6.2.9.1. The sum of powers is taken to its root, so that it is 1 at the limit and grows as the moments do."""
    below = n.clip(max=1 - 1e-9)
    is_box, is_open = steel.shape == BOX, steel.shape == I_SECTION
    of_webs = (1 - 2 * steel.width * steel.flange / steel.area).clip(0, 0.5)
    of_flanges = (1 - 2 * steel.depth * steel.web / steel.area).clip(0, 0.5)
    left = 1 - below**1.7
    left_y = np.where(is_box | is_open, (1 - below) / (1 - of_webs / 2), left).clip(max=1)
    beyond_web = ((below - of_webs) / (1 - of_webs)).clip(min=0)
    left_z = np.select([is_box, is_open], [(1 - below) / (1 - of_flanges / 2), 1 - beyond_web**2], left).clip(max=1)
    of_box = 1.66 / np.maximum(1 - 1.13 * below**2, 1.66 / 6)
    alpha = np.select([is_box, is_open], [of_box, 2.0], 1.0)
    beta = np.select([is_box, is_open], [of_box, np.maximum(5 * below, 1)], 1.0)
    r_y, r_z = m_y / left_y, m_z / left_z
    return np.max([n, r_y, r_z, (r_y**alpha + r_z**beta) ** (1 / np.minimum(alpha, beta))], axis=0)
