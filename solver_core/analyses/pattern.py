"""The flat panels that a membrane's drawn form is sewn from."""

import numpy as np

from ..arrays import Mask
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..findings.cutting import cutting_lists
from ..model import Model
from ..model.lookup import nodes_of_faces
from ..patterns import schedule
from ..patterns.layout import FITS
from ..patterns.making import Made, make_pattern
from ..progress import Steps
from ..results import Result, State, Table
from ..structure.rest_lengths import rest_lengths_of

_OFF_WARP = np.radians(15)
_UNEQUAL = 1e-3  # m between a seam's two sides


def steps(model: Model, width: float, allowance: float, strain_limit: float, divide: bool) -> Steps[Result]:
    """The goal is reached if every panel can be cut from the roll."""
    if not len(model.fabric_faces):
        raise InputError("There is no fabric to cut. Make some faces a membrane.", "no_fabric")
    if width <= 2 * allowance:
        text = f"A roll {wording.length(width)} wide has no room between allowances of {wording.length(allowance)}."
        raise InputError(f"{text} Give a wider roll or a smaller allowance, in metres.")
    made = yield from make_pattern(model, width, allowance, divide)
    pattern = made.pattern
    summary = schedule.summary_of(pattern)
    failures = _failures(model, made)
    return Result(
        "pattern",
        not failures,
        summary,
        (State.unloaded(model.nodes, len(model.edges)),),
        schedule.report_of(pattern, summary, made.compensation),
        (*failures, *_cautions(model, made, strain_limit), *_without_form(model)),
        tables={**schedule.tables_of(pattern, made.compensation), **_cable_lengths(model)},
        pattern=pattern,
    )


def _failures(model: Model, made: Made) -> list[Note]:
    pattern = made.pattern
    widths = schedule.widths_of(pattern)
    is_wide = widths > FITS * pattern.width
    cure = "Mark more seams, or let it divide marked panels." if made.is_marked[is_wide].all() else "Mark a seam there."
    wide = (
        f"up to {wording.length(widths.max())} wide with the allowances, on a roll of {wording.length(pattern.width)}."
    )
    crowded = "overlapping when flat, or without room for the allowance in a slit. Carry a seam right across."
    return [
        *_naming(model, made, is_wide, "too_wide", f"too wide: {wide} {cure}"),
        *_naming(model, made, made.is_crowded, "overlap", crowded),
    ]


def _cautions(model: Model, made: Made, strain_limit: float) -> list[Note]:
    pattern = made.pattern
    strains = schedule.strains_of(pattern)
    strained = (
        f"too strained: flattening takes up to {strains.max():.2%}, and the limit is {strain_limit:.2%}. "
        "Cut narrower panels, or if the faces are as large as the panels, use a finer mesh."
    )
    has_warp = np.zeros(len(model.faces), bool)
    for membrane in model.membranes:
        has_warp[membrane.faces] = membrane.warp is not None
    is_turned = (made.off_warp > _OFF_WARP) & [has_warp[panel.faces].any() for panel in pattern.panels]
    turned = (
        f"cut with the warp up to {np.degrees(made.off_warp.max()):.0f}° from the membrane's, to follow the seams. "
        "Set the membrane's warp along them before you trust its stresses. Round a peak, that is Z."
    )
    gaps = np.zeros(len(pattern.panels))
    for seam in pattern.seams:
        gaps[seam.panels] = np.maximum(gaps[seam.panels], np.ptp(seam.lengths))
    unequal = f"left with a seam whose sides differ by up to {wording.length(gaps.max())}. Cut narrower panels."
    return [
        *_naming(model, made, strains > strain_limit, "too_strained", strained),
        *_naming(model, made, gaps > _UNEQUAL, "unequal_seam", unequal),
        *_naming(model, made, is_turned, "off_warp", turned),
        *_naming(model, made, made.was_opened, "opened", "opened by a seam that was not marked, to lie flat."),
    ]


def _naming(model: Model, made: Made, chosen: Mask, code: str, text: str) -> list[Note]:
    """A note on some panels, placed at the nodes of their faces."""
    numbers = np.flatnonzero(chosen)
    if not len(numbers):
        return []
    faces = np.unique(np.concatenate([made.pattern.panels[number].faces for number in numbers]))
    listed = ", ".join(map(str, numbers[:12] + 1)) + (f" and {len(numbers) - 12} more" if len(numbers) > 12 else "")
    subject = f"Panel {listed} is" if len(numbers) == 1 else f"Panels {listed} are"
    return [note(code, f"{subject} {text}", nodes_of_faces(model, faces))]


def _without_form(model: Model) -> list[Note]:
    """Finding the form gives each cable its length."""
    has_no_length = np.isnan([model.member_values(name) for name in ("rest_length", "tension", "sag")]).all(axis=0)
    edges = np.flatnonzero(model.is_kind("cable") & has_no_length)
    text = (
        f"{counted(len(edges), 'cable has', 'cables have')} no length or tension yet, so the shape was cut as drawn "
        "and the cables are listed as drawn. Find the form first, and cut that."
    )
    return [note("no_form_yet", text, (), edges)] if len(edges) else []


def _cable_lengths(model: Model) -> dict[str, Table]:
    """The cutting lists without their last column, the tension, which is not worked out here."""
    if not model.is_kind("cable").any():
        return {}
    tables = cutting_lists(model, rest_lengths_of(model), State.unloaded(model.nodes, len(model.edges)))
    return {name: Table(table.columns[:-1], tuple(row[:-1] for row in table.rows)) for name, table in tables.items()}
