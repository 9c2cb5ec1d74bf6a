"""Joints at the ends of beams: rigid, hinged or springs, and a catalogue of tested hollow-cylinder joints.

The catalogue's figures are from Takeuchi, Hayashi, Hayashi and Kojima, "Stiffness and strength of hollow-cylindrical
connections for single-layer lattice shell roofs" (2011).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from .schema import Place, key, number, read_record

SPRINGS = ("kx", "ky", "kz", "tension", "compression")
TESTED_DEPTHS = (0.1, 0.2)  # m


@dataclass(frozen=True, eq=False)
class Spring:
    """Linear up to `strength`. With `hardening` it goes on at that stiffness, and levels off at `ultimate`."""

    stiffness: float = key(number("zero or more"))
    strength: float | None = key(number("positive"), None)
    hardening: float | None = key(number("positive"), None)
    ultimate: float | None = key(number("positive"), None)

    def check(self, place: Place) -> None:
        if (self.hardening and not self.strength) or (self.ultimate and not self.hardening):
            place.refuse("needs 'strength' to go with 'hardening', and both to go with 'ultimate'.")
        if (self.ultimate or math.inf) <= (self.strength or 0) or (self.hardening or 0) > self.stiffness:
            place.refuse("must have 'ultimate' above 'strength', and 'hardening' below 'stiffness'.")


def _spring(value: object, place: Place) -> Spring | float:
    return read_record(Spring, value, place) if isinstance(value, Mapping) else number("zero or more")(value, place)


@dataclass(frozen=True, eq=False)
class Joint:
    """Springs between a beam's end and its node. One that is left out is rigid, or else that of `cylinder_depth`."""

    cylinder_depth: float | None = key(number("positive"), None)
    kx: Spring | float | None = key(_spring, None)
    ky: Spring | float | None = key(_spring, None)
    kz: Spring | float | None = key(_spring, None)
    tension: Spring | float | None = key(_spring, None)
    compression: Spring | float | None = key(_spring, None)

    def check(self, place: Place) -> None:
        if self.cylinder_depth and not TESTED_DEPTHS[0] - 1e-6 <= self.cylinder_depth <= TESTED_DEPTHS[1] + 1e-6:
            place.refuse(f"has a depth of {self.cylinder_depth:g} m. These joints were tested from 0.1 to 0.2 m only.")
        if any(name in self.springs and not self.springs[name].stiffness for name in SPRINGS[3:]):
            place.refuse("would come apart without axial stiffness. Give it some, or leave the key out.")

    @cached_property
    def springs(self) -> dict[str, Spring]:
        """The springs that are not rigid."""
        base = _estimate(self.cylinder_depth).springs if self.cylinder_depth else {}
        given = {name: getattr(self, name) for name in SPRINGS if getattr(self, name) is not None}
        return base | {name: value if isinstance(value, Spring) else Spring(value) for name, value in given.items()}


def _estimate(depth: float) -> Joint:
    """A steel cylinder joint between the tested depths, without a branch beyond yield.

    Each value is the stated power law through the analysed cylinders (Tables 5, 9 and 11), times the factor for the
    node's real shape (eqs. 2, 3, 7, 8, 10 and 11): that of the thin node below 150 mm, and of the thick one from there.
    """
    height = 1e3 * depth
    is_thick = depth >= 0.15 - 1e-6
    bolts = height - 50

    def fitted(power: float, at: float, points: dict[float, float]) -> float:
        return at**power * math.prod(value / size**power for size, value in points.items()) ** (1 / len(points))

    bending, moment, axial = (2.4, 1.5, 2.0) if is_thick else (2.1, 1.3, 1.7)
    in_plane = min(fitted(0.75, bolts, {50: 10.5 if is_thick else 8.87}), 17.9 if is_thick else 15.7)  # Table 7
    return Joint(
        ky=Spring(
            1e3 * bending * fitted(1.5, bolts, {50: 394, 100: 1130, 150: 2180}),
            1e3 * moment * fitted(1, bolts, {50: 6.14, 100: 12.4, 150: 18.1}),
        ),
        kz=Spring(1e3 * (0.91 * bolts + 420), 1e3 * in_plane),  # eq. 4
        compression=Spring(
            1e6 * axial * fitted(1, height, {100: 145, 200: 294}), 1e3 * axial * fitted(1, height, {100: 132, 200: 288})
        ),
        tension=Spring(
            1e6 * axial * fitted(0.5, bolts, {50: 116, 150: 207}), 1e3 * axial * fitted(0.5, bolts, {50: 105, 150: 192})
        ),
    )


def _tested(*rows: tuple[float, ...]) -> Joint:
    """Rows of Tables 4, 6, 8 and 10 as K_el, yield, K_pl and ultimate, in kN with m or mm."""
    springs = {
        name: Spring(unit * row[0], 1e3 * row[1], unit * row[2], 1e3 * row[3] if len(row) > 3 else None)
        for name, unit, row in zip(("ky", "kz", "compression", "tension"), (1e3, 1e3, 1e6, 1e6), rows, strict=False)
    }
    return replace(Joint(), **springs)  # type: ignore[arg-type]


# S is steel SM490A and D ductile iron FCD500; the number is the depth in mm. S150 had no axial test.
CATALOGUE = {
    "rigid": Joint(),
    "hinged": Joint(ky=0.0, kz=0.0),
    "pivot": Joint(kz=0.0),
    "ball": Joint(kx=0.0, ky=0.0, kz=0.0),
    "S100": _tested((1210, 7.92, 31.2, 10.4), (612, 10.5, 31.2), (265, 201, 12.7, 250), (221, 151, 9.38, 179)),
    "D100": _tested((968, 8.96, 72.3, 11.8), (714, 13.2, 16.9), (205, 251, 14.4, 346), (244, 180, 11.4, 241)),
    "S150": replace(_tested((2530, 17.0, 107, 22.8), (624, 16.1, 28.2)), cylinder_depth=0.15),
    "S200": _tested((5060, 25.1, 230, 32.4), (547, 16.3, 55.9), (648, 670, 22.3, 843), (428, 441, 12.7, 518)),
    "D200": _tested((4590, 31.2, 356, 42.0), (551, 17.0, 21.5), (531, 581, 30.7, 774), (292, 424, 11.7, 501)),
}
