"""What the codes need to know of each section."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...arrays import Indices, Mask, Scalars
from ...model import Model
from ...model.sections import EUROCODE_STEEL, Section
from ...model.shapes import SHAPES

CURVES = {"a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}  # the imperfection factors of steel
_THICK = 0.04  # m. Steel that is thicker yields sooner.
_WHEN_THICK = {235e6: 215e6, 275e6: 255e6, 355e6: 335e6, 420e6: 390e6, 460e6: 430e6}
ROD, TUBE, RECTANGLE, BOX, I_SECTION = map(list(SHAPES).index, ("bar", "tube", "rectangle", "box", "I"))


class Code(IntEnum):
    """Which rules cover a section."""

    NONE = 0
    STEEL = 1
    SAWN = 2
    GLUED = 3
    ROPE = 4
    STEEL_TIE = 5  # steel of another shape, which is covered in tension alone


class Ratings(NamedTuple):
    """An entry for each of some sections or members, with NaN for what is not known."""

    code: Scalars
    shape: Scalars
    depth: Scalars
    width: Scalars
    web: Scalars
    flange: Scalars
    flat_depth: Scalars  # of a web, between its corners
    flat_width: Scalars  # of a box's flange, or of an outstand
    area: Scalars
    Iy: Scalars
    Iz: Scalars
    J: Scalars
    Iw: Scalars
    Wy: Scalars
    Wz: Scalars
    Wt: Scalars
    Wply: Scalars
    Wplz: Scalars
    shear_area_y: Scalars
    shear_area_z: Scalars
    E: Scalars  # as in the analysis
    buckling_E: Scalars
    buckling_G: Scalars
    strength: Scalars
    tension_strength: Scalars
    bending_strength: Scalars
    shear_strength: Scalars
    curve_y: Scalars  # imperfection factors
    curve_z: Scalars
    curve_lt: Scalars
    weight: Scalars

    def of(self, rows: Indices | Mask) -> "Ratings":
        return Ratings(*(column[rows] for column in self))


def ratings_of(sections: Sequence[Section]) -> Ratings:
    """In their order."""
    rows = [_row(section) for section in sections]
    return Ratings(*(np.array([row[name] for row in rows], float) for name in Ratings._fields))


def ratings_by_edge(model: Model) -> Ratings:
    """For each of a model's edges."""
    numbers = {name: number for number, name in enumerate([None, *model.sections])}
    of_edge = np.zeros(len(model.edges), np.int64)
    for group in model.members:
        of_edge[group.edges] = numbers[group.section]
    return ratings_of([Section(), *model.sections.values()]).of(of_edge)


def _row(section: Section) -> dict[str, float]:
    outline = section.resolved
    depth = outline.depth or math.nan
    row = section.values | {"depth": depth, "width": outline.width or depth, "code": _code(outline)}
    row["shape"] = list(SHAPES).index(outline.shape) if outline.shape else -1
    row["web"] = outline.thickness or min(depth, row["width"])
    row["flange"] = outline.flange or row["web"]
    if outline.shape and (section.Wy or section.Wz):  # The shape's factor goes with a modulus that is given.
        own = Section(shape=outline.shape, **{name: getattr(outline, name) for name in SHAPES["I"]}).values
        row |= {f"Wpl{axis}": row[f"W{axis}"] * own[f"Wpl{axis}"] / own[f"W{axis}"] for axis in "yz"}
    row |= {"buckling_E": row["E"], "buckling_G": row["G"]}
    if outline.material == "steel":
        row |= {"buckling_E": section.E or EUROCODE_STEEL.E, "buckling_G": section.G or EUROCODE_STEEL.G}
        if not section.strength and row["flange"] > _THICK:
            row["strength"] = _WHEN_THICK[row["strength"]]
            row["tension_strength"] = section.tension_strength or row["strength"]
    elif (timber := section.substance) and timber.E05:
        row |= {"buckling_E": row["E"] * timber.E05 / timber.E, "buckling_G": row["G"] * timber.E05 / timber.E}
    row["curve_y"], row["curve_z"], row["curve_lt"] = _curves(outline, row)
    return row | _walls(outline, row)


def _code(outline: Section) -> Code:
    if outline.material == "steel":
        return Code.STEEL if outline.shape not in (None, "T") else Code.STEEL_TIE
    if outline.material == "timber" and outline.shape in ("rectangle", "bar"):
        return Code.GLUED if outline.listed and outline.listed.family == "Glulam" else Code.SAWN
    return Code.ROPE if outline.material == "rope" else Code.NONE


def _walls(outline: Section, row: dict[str, float]) -> dict[str, float]:
    """The flat parts that can buckle locally (EN 1993-1-1, Table 5.2), and the shear areas (6.2.6)."""
    area, depth, width, web, flange = (row[name] for name in ("area", "depth", "width", "web", "flange"))
    flats = (0.0, 0.0)
    sheared = (2 * area / math.pi,) * 2 if outline.shape == "tube" else (area, area)
    if outline.shape == "box":
        flats = (depth - 3 * web, width - 3 * web)
        sheared = (area * width / (width + depth), area * depth / (width + depth))
    elif outline.shape == "I":
        radius = outline.listed.radius if outline.listed else 0.0
        flats = (depth - 2 * flange - 2 * radius, (width - web) / 2 - radius)
        of_web = area - 2 * width * flange + (web + 2 * radius) * flange * bool(radius)
        sheared = (2 * width * flange, of_web)
    return {"flat_depth": flats[0], "flat_width": flats[1], "shear_area_y": sheared[0], "shear_area_z": sheared[1]}


def _curves(outline: Section, row: dict[str, float]) -> list[float]:
    """About y and z, and for sideways buckling by the general case. An I that is in no catalogue is welded."""
    letters = "ccd"
    is_deep = row["depth"] > 2 * row["width"] * (1 + 1e-9)
    if outline.shape in ("tube", "box") and not (outline.listed and outline.listed.is_cold_formed):
        letters = "aad"
    elif outline.shape == "I" and outline.listed:
        letters = ("ab" if row["depth"] > 1.2 * row["width"] * (1 + 1e-9) else "bc") + ("b" if is_deep else "a")
    elif outline.shape == "I":
        letters = ("cd" if row["flange"] > _THICK else "bc") + ("d" if is_deep else "c")
    return [CURVES[letter] for letter in letters]
