"""Cross-sections from their dimensions, and materials by name."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from .corners import plastic_moduli, with_corners
from .profiles import Profile, profile_named
from .schema import Place, choice, key, number, text
from .shapes import SHAPES, SOLID_POINTS, Shape, StressPoint, shape_of

GRAVITY = 9.80665


class Material(NamedTuple):
    """Strengths are characteristic: no safety factor is applied."""

    E: float
    G: float
    density: float
    strength: float  # in compression, and in whatever else has no strength of its own
    expansion: float
    tension_strength: float | None = None
    bending_strength: float | None = None
    shear_strength: float | None = None
    E05: float | None = None  # the fifth percentile of timber's modulus


MATERIALS = {
    "steel": Material(2.05e11, 7.9e10, 7850, 355e6, 1.2e-5),  # S355, at yield
    "aluminium": Material(7.0e10, 2.7e10, 2700, 250e6, 2.3e-5),  # 6082-T6, at 0.2% proof stress
    "timber": Material(1.1e10, 6.9e8, 420, 21e6, 5e-6, 14.5e6, 24e6, 4e6, 7.4e9),  # C24 of EN 338, along the grain
    "rope": Material(1.6e11, 6.2e10, 8300, 1380e6, 1.2e-5),  # spiral strand by its metallic area, at breaking
}
EUROCODE_STEEL = MATERIALS["steel"]._replace(E=2.1e11, G=8.1e10)  # of the catalogue's sections, and in code checks
# Sawn timber of EN 338, and glued timber of EN 14080.
GRADES = {
    **{f"S{strength}": EUROCODE_STEEL._replace(strength=1e6 * strength) for strength in (235, 275, 355, 420, 460)},
    "C16": Material(8e9, 5e8, 370, 17e6, 5e-6, 8.5e6, 16e6, 3.2e6, 5.4e9),
    "C24": MATERIALS["timber"],
    "C30": Material(1.2e10, 7.5e8, 460, 24e6, 5e-6, 19e6, 30e6, 4e6, 8e9),
    "GL24h": Material(1.15e10, 6.5e8, 420, 24e6, 5e-6, 19.2e6, 24e6, 3.5e6, 9.6e9),
    "GL28h": Material(1.26e10, 6.5e8, 460, 28e6, 5e-6, 22.3e6, 28e6, 3.5e6, 1.05e10),
    "GL32h": Material(1.42e10, 6.5e8, 490, 32e6, 5e-6, 25.6e6, 32e6, 3.5e6, 1.18e10),
}
_UNKNOWN = ("G", "Iy", "Iz", "J", "Wy", "Wz", "Wply", "Wplz", "Wt", "Ay", "Az", "Avy", "Avz", "strength")
STRAND_FILL = 0.76  # the share of a strand's circle that is metal
SectionKeys = dict[str, float | str]  # as in a model file
# What a line gets that was drawn without a size
DEFAULT_TUBE: SectionKeys = {"material": "steel", "shape": "tube", "depth": 0.0483, "thickness": 0.0032}


def tube_of(diameter: float, material: str = "steel") -> SectionKeys:
    """With a wall of a twentieth of its diameter."""
    return {"material": material, "shape": "tube", "depth": diameter, "thickness": round(diameter / 20, 12)}


def rope_of(diameter: float) -> SectionKeys:
    """A spiral strand."""
    return {"material": "rope", "shape": "bar", "depth": diameter}


def _profile_name(value: object, place: Place) -> str:
    name = text(value, place)
    try:
        return profile_named(name).name
    except ValueError as error:
        place.refuse(f"cannot be '{name}'. {error}")


@dataclass(frozen=True, eq=False)
class Section:
    """A member's material and cross-section. A value that is given overrides one that follows from the rest."""

    material: str | None = key(choice(*MATERIALS), None)
    shape: str | None = key(choice(*SHAPES), None)
    depth: float | None = key(number("positive"), None)
    width: float | None = key(number("positive"), None)
    thickness: float | None = key(number("positive"), None)
    flange: float | None = key(number("positive"), None)
    E: float | None = key(number("positive"), None)
    G: float | None = key(number("positive"), None)
    area: float | None = key(number("positive"), None)
    Iy: float | None = key(number("positive"), None)
    Iz: float | None = key(number("positive"), None)
    J: float | None = key(number("positive"), None)
    Wy: float | None = key(number("positive"), None)
    Wz: float | None = key(number("positive"), None)
    weight: float | None = key(number("zero or more"), None)
    strength: float | None = key(number("positive"), None)
    expansion: float | None = key(number(), None)
    Ay: float | None = key(number("positive"), None, since=2)
    Az: float | None = key(number("positive"), None, since=2)
    Wt: float | None = key(number("positive"), None, since=2)
    Iw: float | None = key(number("zero or more"), None, since=2)
    tension_strength: float | None = key(number("positive"), None, since=2)
    bending_strength: float | None = key(number("positive"), None, since=2)
    shear_strength: float | None = key(number("positive"), None, since=2)
    profile: str | None = key(_profile_name, None, since=2)

    def check(self, place: Place) -> None:
        if listed := self.listed:
            if given := [name for name in ("shape", *SHAPES["I"]) if getattr(self, name) is not None]:
                place.refuse(f"has a profile, and so no use for '{given[0]}'. Give one or the other.")
            is_extruded = self.material == "aluminium" and listed.material == "steel" and not listed.grade
            if self.material not in (None, listed.material) and not is_extruded:
                place.refuse(f"is of {self.material}, but '{listed.name}' is of {listed.material}. Change one.")
            return
        needed = SHAPES[self.shape] if self.shape else ()
        for name in SHAPES["I"]:
            if (getattr(self, name) is None) == (name in needed):
                problem = f"needs '{name}'" if name in needed else f"has no use for '{name}'"
                place.refuse(
                    f"{problem}. A {self.shape or 'section without a shape'} takes: {', '.join(needed) or 'none'}."
                )
        depth = self.depth or 0.0
        width = self.width or self.depth or 0.0
        walls = 1 + (self.shape in ("tube", "box"))
        flanges = 1 + (self.shape == "I")
        room = min(width, depth) if walls == 2 else width
        if walls * (self.thickness or 0) > room or flanges * (self.flange or 0) > depth:
            place.refuse("has walls or flanges thicker than the section. Correct its dimensions.")

    @property
    def listed(self) -> Profile | None:
        """Its entry in the catalogue."""
        return profile_named(self.profile) if self.profile else None

    @cached_property
    def resolved(self) -> "Section":
        """The same with the material, shape and dimensions that its profile stands for."""
        if not (listed := self.listed):
            return self
        outline = {name: getattr(listed, name) for name in ("shape", *SHAPES["I"])}
        return replace(self, material=self.material or listed.material, **outline)

    @property
    def substance(self) -> Material | None:
        """Its material's values, in its profile's grade."""
        name = self.resolved.material
        if (listed := self.listed) and (listed.grade or name == "steel"):
            return GRADES[listed.grade or "S355"]
        return MATERIALS[name] if name else None

    @cached_property
    def values(self) -> dict[str, float]:
        """Every property, with NaN for those that are not known.

        Beside the keys there are the plastic moduli `Wply` and `Wplz`;
        `Avy` and `Avz`, a shear force over the largest stress that it causes;
        `shear_centre`, its height along z above the centroid; and `monosymmetry`, Wagner's ∫z(y² + z²)dA/Iy - 2z₀.
        """
        values = dict.fromkeys(_UNKNOWN, math.nan)
        values |= {"E": MATERIALS["steel"].E, "area": 1e-3, "weight": 0.0, "expansion": MATERIALS["steel"].expansion}
        values |= {"Iw": 0.0, "shear_centre": 0.0, "monosymmetry": 0.0}
        values |= self._shape.values
        if self.resolved.shape and self.resolved.material == "rope":
            values["area"] *= STRAND_FILL
        if material := self.substance:
            values |= {name: getattr(material, name) for name in ("E", "G", "density", "strength", "expansion")}
            values["weight"] = material.density * GRAVITY * (self.area or values["area"])
        values |= self._strengths(values["strength"])
        return values | {name: value for name, value in vars(self).items() if name in values and value is not None}

    @property
    def stress_points(self) -> tuple[StressPoint, ...]:
        """The places where the stress can be largest. Without a shape they are those of a rectangle."""
        return self._shape.points

    @cached_property
    def _shape(self) -> Shape:
        outline = self.resolved
        if not outline.shape:
            return Shape({}, SOLID_POINTS)
        dimensions = [getattr(outline, name) or 0.0 for name in SHAPES["I"]]
        sharp, points = shape_of(outline.shape, *dimensions)
        sharp["Wply"], sharp["Wplz"] = plastic_moduli(outline.shape, *dimensions)
        return Shape(with_corners(sharp, self.listed) if self.listed else sharp, points)

    def _strengths(self, of_material: float) -> dict[str, float]:
        """A given `strength` serves in bending too. A material that is weaker in tension stays so, in proportion."""
        strength = self.strength or of_material
        found = {"tension_strength": strength, "bending_strength": strength, "shear_strength": strength / math.sqrt(3)}
        if material := self.substance:
            if material.tension_strength:
                found["tension_strength"] = material.tension_strength * strength / material.strength
            if material.bending_strength and not self.strength:
                found["bending_strength"] = material.bending_strength
            if material.shear_strength:
                found["shear_strength"] = material.shear_strength
        return found
