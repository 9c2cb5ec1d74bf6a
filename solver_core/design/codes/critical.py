"""The elastic critical forces that the codes start from."""

import numpy as np

from ...arrays import Floats, Scalars
from .demands import Demands
from .ratings import Ratings
from .rules import Calculation


def euler_loads(demands: Demands, sections: Ratings, show: Calculation) -> Floats:
    """About y and z, shape (2, members)."""
    rigidities = sections.buckling_E * np.array([sections.Iy, sections.Iz])
    loads = rigidities * (np.pi / demands.lengths.clip(min=1e-9)) ** 2
    show("N_Ed", demands.thrust, "kN", "the largest thrust")
    for axis, name in enumerate("yz"):
        source = "from the structure's own buckling" if demands.sways[axis].all() else "from what holds the member"
        show(f"Lcr,{name}", demands.lengths[axis], "m", source)
        show(f"Ncr,{name}", loads[axis], "kN", f"π² E I{name} / Lcr²")
    return loads


def critical_moment(demands: Demands, sections: Ratings, show: Calculation) -> Scalars:
    """Mcr of lateral-torsional buckling between forks, with the load at the shear centre."""
    show("M_Ed", demands.strong_moment, "kN m", "the largest about the stronger axis")
    length = show("L", demands.lateral_length, "m", "between the places that hold it sideways")
    factor = show("C1", demands.c_1, "", "from the shape of the moment")
    wave = np.pi / length.clip(min=1e-9)
    twisting = sections.buckling_G * sections.J + sections.buckling_E * sections.Iw * wave**2
    moment = factor * wave * np.sqrt(sections.buckling_E * np.minimum(sections.Iy, sections.Iz) * twisting)
    return show("Mcr", moment, "kN m", "C1 (π / L) √(E Iz (G J + π² E Iw / L²))")
