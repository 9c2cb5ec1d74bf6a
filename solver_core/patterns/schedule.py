"""A pattern's figures, in a summary, in words and in tables."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats, Scalars, largest
from ..cutting_pattern import Pattern
from ..errors import counted
from ..findings import wording
from ..model.geometry import signed_area
from ..results import Table, rows_of

_PANELS = (
    "panel",
    "fabric",
    "length (m)",
    "width (m)",
    "area (m²)",
    "area with allowances (m²)",
    "largest strain (%)",
    "warp compensation (%)",
    "weft compensation (%)",
)
_SEAMS = ("seam", "panel", "mating panel", "length (m)", "mating length (m)", "match marks")
_ROLLS = ("fabric", "width (m)", "length (m)", "used (m²)", "wasted (m²)")


def widths_of(pattern: Pattern) -> Scalars:
    """Across the roll, with the allowances."""
    return np.array([np.ptp(panel.extent[:, 1]) for panel in pattern.panels])


def strains_of(pattern: Pattern) -> Scalars:
    return np.array([largest(panel.strains) for panel in pattern.panels])


def summary_of(pattern: Pattern) -> dict[str, float]:
    return {
        "panels": len(pattern.panels),
        "widest": float(widths_of(pattern).max()),
        "flat_area": float(_flat_areas(pattern).sum()),
        "largest_strain": float(strains_of(pattern).max()),
        "seam_length": float(sum(seam.lengths.mean() for seam in pattern.seams)),
        "roll_length": sum(pattern.rolls.values()),
        "fabric_used": pattern.width * sum(pattern.rolls.values()),
        "fabric_wasted": float(_wasted(pattern).sum()),
    }


def report_of(pattern: Pattern, summary: Mapping[str, float], compensation: Floats) -> tuple[str, ...]:
    warp, weft = np.average(compensation, axis=0, weights=_flat_areas(pattern))
    return (
        f"{counted(len(pattern.panels), 'panel')} of {wording.figure(summary['flat_area'])} m², "
        f"up to {wording.length(summary['widest'])} wide",
        f"Roll: {wording.length(summary['roll_length'])} by {wording.length(pattern.width)}, "
        f"{summary['fabric_wasted'] / summary['fabric_used']:.0%} wasted",
        f"Seams: {wording.length(summary['seam_length'])}, allowance {wording.length(pattern.allowance)}",
        f"Compensation: warp {warp:.2%}, weft {weft:.2%}",
        f"Largest strain from flattening: {summary['largest_strain']:.2%}",
    )


def tables_of(pattern: Pattern, compensation: Floats) -> dict[str, Table]:
    panels = [
        range(1, len(pattern.panels) + 1),
        [panel.fabric for panel in pattern.panels],
        np.array([np.ptp(panel.extent[:, 0]) for panel in pattern.panels]),
        widths_of(pattern),
        _flat_areas(pattern),
        _cut_areas(pattern),
        100 * strains_of(pattern),
        *100 * compensation.T,
    ]
    seams = tuple(
        (number, *(seam.panels + 1).tolist(), *seam.lengths.tolist(), seam.marks.shape[1])
        for number, seam in enumerate(pattern.seams, 1)
    )
    rolls = tuple(
        (fabric, pattern.width, length, pattern.width * length, wasted)
        for (fabric, length), wasted in zip(pattern.rolls.items(), _wasted(pattern).tolist(), strict=True)
    )
    return {"panels": Table(_PANELS, rows_of(panels)), "seams": Table(_SEAMS, seams), "rolls": Table(_ROLLS, rolls)}


def _flat_areas(pattern: Pattern) -> Scalars:
    return np.array([sum(signed_area(panel.flat[rim]) for rim in panel.outlines) for panel in pattern.panels])


def _cut_areas(pattern: Pattern) -> Scalars:
    return np.array([sum(map(signed_area, panel.cuts)) for panel in pattern.panels])


def _wasted(pattern: Pattern) -> Scalars:
    """Of each roll. One that is too narrow for its panels has nothing to spare."""
    fabrics = np.array([panel.fabric for panel in pattern.panels])
    areas = _cut_areas(pattern)
    spare = [pattern.width * length - areas[fabrics == name].sum() for name, length in pattern.rolls.items()]
    return np.maximum(spare, 0.0)
