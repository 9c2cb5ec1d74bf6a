"""Steel members to EN 1993-1-1: buckling by 6.3.1, sideways by the general case of 6.3.2, and together by Annex B."""

import numpy as np

from ...arrays import Floats, Mask, Scalars
from .critical import critical_moment, euler_loads
from .demands import Demands
from .ratings import BOX, I_SECTION, RECTANGLE, Ratings
from .rules import Calculation, Rules, reduction
from .steel_sections import SLIGHT, Classes, classes_of, section_ratios

_STOCKY = 0.4  # the slenderness up to which a closed or solid section is not taken to buckle sideways


def steel_ratios(
    demands: Demands, steel: Ratings, rules: Rules, show: Calculation
) -> tuple[dict[str, Scalars], dict[str, Mask]]:
    """Each check's ratio, and what is not covered."""
    show("fy", steel.strength, "MPa")
    show("E", steel.buckling_E, "MPa")
    classes = classes_of(demands, steel, show)
    at_sections = section_ratios(demands, steel, classes, rules.gamma_m0, show)
    ratios = {name: values.max(axis=0) for name, values in at_sections.items()}
    has_thin_web = steel.flat_depth / steel.web > 72 * np.sqrt(235e6 / steel.strength)
    beyond = {"class 4": classes.is_beyond, "shear buckling": has_thin_web & (ratios["shear"] > 4 * SLIGHT)}
    return ratios | _member_ratios(demands, steel, classes, rules.gamma_m1, show), beyond


def _member_ratios(
    demands: Demands, steel: Ratings, classes: Classes, gamma: float, show: Calculation
) -> dict[str, Scalars]:
    is_plastic = classes.number <= 2
    is_wide = steel.Iz > 1.001 * steel.Iy
    bending = np.where(is_plastic, [steel.Wply, steel.Wplz], [steel.Wy, steel.Wz]) * steel.strength
    strong = np.where(is_wide, bending[1], bending[0])
    chi_lt = _sideways(demands, steel, strong, show)
    twisting = demands.strong_moment * gamma / (chi_lt * strong) * (chi_lt < 1)
    if (chi_lt < 1).all():
        show("Mb,Rd", chi_lt * strong / gamma, "kN m", "χLT W fy / γM1", "6.3.2.1")
        show("twisting", twisting, "%", "M / Mb,Rd", "6.3.2.1")
    if not demands.thrust.any():
        return {"buckling": np.zeros_like(twisting), "twisting": twisting}

    squash = show("N_Rk", classes.effective_area * steel.strength, "kN", "A fy, less what thin walls lose")
    slenderness = np.sqrt(squash / euler_loads(demands, steel, show))
    chi = reduction(slenderness, np.array([steel.curve_y, steel.curve_z]), 0.2)
    n = demands.thrust * gamma / (chi * squash)
    for axis, (name, curve) in enumerate((("y", steel.curve_y), ("z", steel.curve_z))):
        show(f"λ{name}", slenderness[axis], "", "√(N_Rk / Ncr)", "6.3.1.2")
        show(f"α{name}", curve, "", "0.21, 0.34, 0.49 or 0.76 for the curves a to d", "Table 6.1")
        show(f"χ{name}", chi[axis], "", "1 / (Φ + √(Φ² - λ²)), Φ = (1 + α (λ - 0.2) + λ²) / 2", "6.3.1.2")
        show(f"Nb,{name},Rd", chi[axis] * squash / gamma, "kN", "χ N_Rk / γM1", "6.3.1.1")
    m = demands.moments * gamma / (bending * np.where([~is_wide, is_wide], chi_lt, 1.0))
    factors = _interaction_factors(demands, steel, is_plastic, chi_lt < 1, slenderness, n, show)
    together = n + np.einsum("ijm,jm->im", factors, m)
    show("buckling about y", together[0], "%", "N / Nb,y,Rd + kyy My / Mb,Rd + kyz Mz / Mz,Rd", "(6.61)")
    show("buckling about z", together[1], "%", "N / Nb,z,Rd + kzy My / Mb,Rd + kzz Mz / Mz,Rd", "(6.62)")
    buckling = together.max(axis=0) * demands.lengths.any(axis=0)
    return {"buckling": buckling, "twisting": np.maximum(twisting, _torsional(demands, steel, squash, gamma, show))}


def _sideways(demands: Demands, steel: Ratings, resistance: Scalars, show: Calculation) -> Scalars:
    """χLT."""
    is_open = steel.shape == I_SECTION
    is_flat = np.isin(steel.shape, (BOX, RECTANGLE)) & (steel.depth != steel.width)
    can_twist = (is_open | is_flat) & (demands.strong_moment > 0)
    if not can_twist.any():
        return np.ones_like(resistance)
    slenderness = np.sqrt(resistance / critical_moment(demands, steel, show))
    show("λLT", slenderness, "", "√(W fy / Mcr)", "6.3.2.2")
    show("αLT", steel.curve_lt, "", "the general case", "Table 6.3")
    chi = np.where(can_twist & (is_open | (slenderness > _STOCKY)), reduction(slenderness, steel.curve_lt, 0.2), 1.0)
    return show("χLT", chi, "", f"as χ; 1 for a closed or solid section with λLT up to {_STOCKY}", "6.3.2.2")


def _interaction_factors(
    demands: Demands,
    steel: Ratings,
    is_plastic: Mask,
    can_twist: Mask,
    slenderness: Floats,
    n: Floats,
    show: Calculation,
) -> Floats:
    """[[kyy, kyz], [kzy, kzz]]. Beyond the buckling resistance they stay as they are at it."""
    n = n.clip(max=1)
    is_open = steel.shape == I_SECTION
    capped = slenderness.clip(max=1)
    growth = np.array([capped[0] - 0.2, np.where(is_open, 2 * capped[1] - 0.6, capped[1] - 0.2)])
    k_yy, k_zz = demands.c_m * (1 + np.where(is_plastic, growth, 0.6 * capped) * n)
    k_yz = np.where(is_plastic, 0.6, 1.0) * k_zz
    k_zy = np.where(is_plastic, 0.6, 0.8) * k_yy
    twists = 1 - np.where(is_plastic, 0.1, 0.05) * capped[1] * n[1] / (demands.c_m_lt - 0.25)
    twists = np.where(is_plastic & (capped[1] < 0.4), np.minimum(0.6 + capped[1], twists), twists)
    is_wide = steel.Iz > 1.001 * steel.Iy
    k_zy = np.where((is_open | can_twist) & ~is_wide, twists, k_zy)
    k_yz = np.where(can_twist & is_wide, np.maximum(k_yz, 1.0), k_yz)
    for axis, name in enumerate("yz"):
        show(f"M{name},Ed", demands.moments[axis], "kN m", "the largest in the span")
        show(f"Cm{name}", demands.c_m[axis], "", "from the shape of the moment", "Table B.3")
    for name, factor in (("kyy", k_yy), ("kyz", k_yz), ("kzy", k_zy), ("kzz", k_zz)):
        show(name, factor, "", "interaction factor", "Annex B")
    return np.array([[k_yy, k_yz], [k_zy, k_zz]])


def _torsional(demands: Demands, steel: Ratings, squash: Scalars, gamma: float, show: Calculation) -> Scalars:
    """An open section under thrust can buckle by twisting alone."""
    is_open = steel.shape == I_SECTION
    if not is_open.any():
        return np.zeros_like(squash)
    length = np.where(demands.lateral_length > 0, demands.lateral_length, demands.lengths[1]).clip(min=1e-9)
    stiffness = steel.buckling_G * steel.J + steel.buckling_E * steel.Iw * (np.pi / length) ** 2
    critical = stiffness * steel.area / (steel.Iy + steel.Iz)
    show("Ncr,T", critical, "kN", "(G J + π² E Iw / L²) / i₀²", "6.3.1.4")
    resistance = reduction(np.sqrt(squash / critical), steel.curve_z, 0.2) * squash / gamma
    return show("torsional buckling", is_open * demands.thrust / resistance, "%", "N / χ N_Rk, on the curve for z")
