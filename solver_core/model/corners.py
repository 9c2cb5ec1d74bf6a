"""What rounded corners and root fillets do to a section's properties, and its plastic moduli.

A hollow section's radii and torsion are those of EN 10210-2 and EN 10219-2. A rolled section's torsion constant is
that of El Darwish and Johnston, "Torsion of structural shapes" (1965), as the makers' tables simplify it.
"""

import math

from .profiles import Profile

_AREA = 1 - math.pi / 4  # of a spandrel of unit radius: a square less a quadrant
_CENTROID = (10 - 3 * math.pi) / (12 - 3 * math.pi)  # from its corner
_SECOND_MOMENT = 1 / 3 - math.pi / 16 - 1 / (9 * (4 - math.pi))  # about its centroid


def plastic_moduli(shape: str, depth: float, width: float, wall: float, flange: float) -> tuple[float, float]:
    """About y and z, with sharp corners. NaN for a T."""
    if shape in ("bar", "tube"):
        modulus = (depth**3 - (shape == "tube") * (depth - 2 * wall) ** 3) / 6
        return modulus, modulus
    if shape == "I":
        web = depth - 2 * flange
        return width * flange * (depth - flange) + wall * web**2 / 4, flange * width**2 / 2 + web * wall**2 / 4
    if shape == "T":
        return math.nan, math.nan
    inner_depth, inner_width = (depth - 2 * wall, width - 2 * wall) if shape == "box" else (0.0, 0.0)
    about_y = (width * depth**2 - inner_width * inner_depth**2) / 4
    return about_y, (depth * width**2 - inner_depth * inner_width**2) / 4


def with_corners(sharp: dict[str, float], profile: Profile) -> dict[str, float]:
    """The values of a catalogue section, from those that it would have with sharp corners."""
    if profile.shape not in ("box", "I"):
        return sharp
    depth = profile.depth
    width = profile.width or 0.0
    wall = profile.thickness or 0.0
    flange = profile.flange or 0.0
    values = dict(sharp)
    if profile.shape == "I":
        radius = profile.radius
        _add_spandrels(values, 1, radius, depth / 2 - flange - _CENTROID * radius, wall / 2 + _CENTROID * radius)
        inscribed = ((radius + wall / 2) ** 2 + (radius + flange) ** 2 - radius**2) / (2 * radius + flange)
        plates = (2 * (width - 0.63 * flange) * flange**3 + (depth - 2 * flange) * wall**3) / 3
        values["J"] = plates + 2 * wall / flange * (0.145 + 0.1 * radius / flange) * inscribed**4
        values["Wt"] = values["J"] / flange
    else:
        outer, inner = _radii(profile)
        _add_spandrels(values, -1, outer, depth / 2 - _CENTROID * outer, width / 2 - _CENTROID * outer)
        _add_spandrels(values, 1, inner, depth / 2 - wall - _CENTROID * inner, width / 2 - wall - _CENTROID * inner)
        mean = (outer + inner) / 2
        perimeter = 2 * (width + depth - 2 * wall) - 8 * _AREA * mean
        enclosed = (width - wall) * (depth - wall) - 4 * _AREA * mean**2
        flow = 2 * enclosed * wall / perimeter
        values["J"] = wall**3 * perimeter / 3 + 2 * flow * enclosed
        values["Wt"] = values["J"] / (wall + flow / wall)
    return values | {"Wy": 2 * values["Iy"] / depth, "Wz": 2 * values["Iz"] / width}


def _radii(profile: Profile) -> tuple[float, float]:
    wall = profile.thickness or 0.0
    if not profile.is_cold_formed:
        return 1.5 * wall, wall
    outer = wall * (2.0 if wall <= 0.006 else 2.5 if wall <= 0.01 else 3.0)
    return outer, outer - wall


def _add_spandrels(values: dict[str, float], sign: int, radius: float, height: float, offset: float) -> None:
    """Four of them, whose centroids lie at ±`height` along z and ±`offset` along y."""
    area = 4 * sign * _AREA * radius**2
    values["area"] += area
    for axis, lever in (("y", height), ("z", offset)):
        values[f"I{axis}"] += 4 * sign * _SECOND_MOMENT * radius**4 + area * lever**2
        values[f"Wpl{axis}"] += area * lever
