"""Solid members of sawn and glued timber, to EN 1995-1-1, 6.1 to 6.3."""

import numpy as np

from ...arrays import Floats, Scalars
from .critical import critical_moment, euler_loads
from .demands import Demands
from .ratings import ROD, Code, Ratings
from .rules import Calculation, Rules, reduction

_K_MOD = np.array([[0.6, 0.8, 0.9], [0.6, 0.8, 0.9], [0.5, 0.65, 0.7]])  # by service class, and by duration
_CRACKED = 0.67  # the share of the width that carries shear
_STOCKY = 0.3


def timber_ratios(demands: Demands, timber: Ratings, rules: Rules, show: Calculation) -> dict[str, Scalars]:
    """No credit is taken for small sizes or for load sharing."""
    is_glued = timber.code == Code.GLUED
    is_round = timber.shape == ROD
    k_mod = _K_MOD[rules.service_class - 1, demands.duration.astype(int)]
    show("kmod", k_mod, "", "for the shortest load in the combination", "Table 3.1")
    gamma = np.full(len(k_mod), rules.gamma_timber) if rules.gamma_timber else np.where(is_glued, 1.25, 1.3)
    share = k_mod / show("γM", gamma, "", "partial factor")
    in_compression = show("fc,0,d", share * timber.strength, "MPa", "kmod fk / γM")
    in_tension = show("ft,0,d", share * timber.tension_strength, "MPa", "kmod fk / γM")
    in_bending = show("fm,d", share * timber.bending_strength, "MPa", "kmod fk / γM")
    in_shear = show("fv,d", share * timber.shear_strength, "MPa", "kmod fk / γM")
    k_m = show("km", np.where(is_round, 1.0, 0.7), "", "for bending about both axes", "6.1.6")
    resistances = np.array([timber.Wy, timber.Wz]) * in_bending

    axial = demands.forces[0]
    along_y, along_z, torque, about_y, about_z = np.abs(demands.forces[1:])
    n = show("σ / f", np.abs(axial) / (timber.area * np.where(axial > 0, in_tension, in_compression)), "%", "N / A f")
    m_y, m_z = about_y / resistances[0], about_z / resistances[1]
    m = np.where(is_round, np.hypot(m_y, m_z), np.maximum(m_y + k_m * m_z, k_m * m_y + m_z))
    show("σm / fm", m, "%", "M / W fm, with km on the lesser", "6.1.6")
    combined = np.where(axial > 0, n + m, np.maximum(n, n**2 + m))
    show("section", combined, "%", "their sum, with the first squared in compression", "6.2")
    peak = np.where(is_round, 4 / 3, 1.5) * np.hypot(along_y, along_z) / (_CRACKED * timber.area)
    sides = np.maximum(timber.depth / timber.width, timber.width / timber.depth)
    k_shape = np.where(is_round, 1.2, np.minimum(1 + 0.05 * sides, 1.3))
    at_sections = {
        "tension": combined * ((m <= n) & (axial > 0)),
        "compression": combined * ((m <= n) & (axial <= 0)),
        "bending": combined * (m > n),
        "shear": show("shear", peak / in_shear, "%", f"1.5 V / ({_CRACKED} A fv)", "6.1.7"),
        "torsion": show("torsion", torque / (timber.Wt * k_shape * in_shear), "%", "T / (Wt kshape fv)", "6.1.8"),
    }
    ratios = {name: values.max(axis=0) for name, values in at_sections.items()}
    return ratios | _member_ratios(demands, timber, in_compression, resistances, k_m, show)


def _member_ratios(
    demands: Demands, timber: Ratings, in_compression: Scalars, resistances: Floats, k_m: Scalars, show: Calculation
) -> dict[str, Scalars]:
    n = np.zeros((2, len(k_m)))
    buckling = np.zeros(len(k_m))
    show("E0,05", timber.buckling_E, "MPa")
    if demands.thrust.any():
        slenderness = np.sqrt(timber.area * timber.strength / euler_loads(demands, timber, show))
        k_c = reduction(slenderness, np.where(timber.code == Code.GLUED, 0.1, 0.2), _STOCKY)
        n = demands.thrust / (k_c * timber.area * in_compression)
        m = demands.moments / resistances
        together = n + m + k_m * m[::-1]
        for axis, name in enumerate("yz"):
            show(f"λrel,{name}", slenderness[axis], "", "√(A fc,0,k / Ncr)", "6.3.2")
            how = "1 / (k + √(k² - λ²)), k = (1 + βc (λ - 0.3) + λ²) / 2, βc = 0.2 or if glued 0.1"
            show(f"kc,{name}", k_c[axis], "", how, "6.3.2")
            show(f"Nb,{name},Rd", k_c[axis] * timber.area * in_compression, "kN", "kc A fc,0,d")
            show(f"buckling about {name}", together[axis], "%", "N / Nb,Rd + σm / fm", "6.3.2")
        buckling = together.max(axis=0) * (slenderness > _STOCKY).any(axis=0)

    can_twist = (timber.depth != timber.width) & (demands.strong_moment > 0)
    if not can_twist.any():
        return {"buckling": buckling, "twisting": np.zeros_like(buckling)}
    strong = np.maximum(timber.Wy, timber.Wz)
    slenderness = np.sqrt(strong * timber.bending_strength / critical_moment(demands, timber, show))
    show("λrel,m", slenderness, "", "√(W fm,k / Mcr)", "6.3.3")
    k_crit = np.where(slenderness > 1.4, 1 / np.maximum(slenderness, 1) ** 2, 1.56 - 0.75 * slenderness)
    k_crit = np.where(slenderness > 0.75, k_crit, 1.0)
    show("kcrit", k_crit, "", "1 up to λ = 0.75, 1.56 - 0.75 λ up to 1.4, then 1 / λ²", "(6.34)")
    m = demands.strong_moment / (k_crit * resistances.max(axis=0))
    sideways = np.where(timber.Iz > timber.Iy, n[0], n[1])
    twisting = show(
        "twisting",
        np.maximum(m, m**2 * (sideways > 0) + sideways),
        "%",
        "m = σm / kcrit fm, and m² + N / Nb,z,Rd",
        "(6.35)",
    )
    return {"buckling": buckling, "twisting": twisting * can_twist}
