"""The lightest sections of the catalogue that pass the check, with their mass and embodied carbon."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..checking.catalogue import Offer, offer_for, type_name
from ..checking.sizing import Design, Sizing
from ..checking.verdict import result_of
from ..design.codes.rules import Rules
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..findings.utilisation import tally
from ..model import Model
from ..model.sections import GRAVITY, Section
from ..progress import Progress, Steps
from ..results import Result, Table
from .table import witnessed

_COLUMNS = (
    "type",
    "section",
    "members",
    "length (m)",
    "mass (kg)",
    "kg CO2e per kg",
    "carbon (kg CO2e)",
    "utilisation",
)
_LISTED = 8  # types in the report's lines


def steps(model: Model, family: str, sections: int, **options: Any) -> Steps[Result]:
    """The result is the full check of its `model`, and has `converged` if that passes."""
    yield Progress(0.0, "Reading the structure")
    carbon = {name.removeprefix("carbon_"): options.pop(name) for name in list(options) if name.startswith("carbon_")}
    offer = offer_for(model, family)
    if not offer.pools:
        cure = "Aluminium is not covered: choose a family of steel or timber." if len(model.edges) else "Draw some."
        raise InputError(f"There are no members to size. {cure}", "nothing_to_size")
    design = yield from Sizing(offer, Rules(**options), witnessed, sections).run()
    result = result_of("size", design.found)
    if not design.found.entries:
        return result
    schedule = _schedule(design, carbon)
    total = sum(row[6] or 0.0 for row in schedule.rows)
    lines = [f"{row[0]}: {row[1]}" if row[1] not in row[0] else row[0] for row in schedule.rows[:_LISTED]]
    if (unlisted := len(schedule.rows) - _LISTED) > 0:
        lines.append(f"and {counted(unlisted, 'more type')}")
    *figures, caveat = result.report
    return replace(
        result,
        converged=design.found.passes,
        summary={**result.summary, "carbon": total},
        report=(*lines, *figures, f"Embodied carbon: {wording.figure(total / 1e3)} t CO2e", caveat),
        notes=_with_reasons(result.notes, design, offer),
        tables={"sections": schedule, **result.tables},
        model=design.found.model.changed(),
    )


def _schedule(design: Design, carbon: dict[str, float]) -> Table:
    model = design.found.model
    types: dict[tuple[str, str | None], list[int]] = {}
    for group in model.members:
        types.setdefault((type_name(group), group.section), []).extend(group.edges.tolist())
    rows = []
    for (name, section_name), edges in types.items():
        section = model.sections.get(section_name or "", Section())
        length = float(model.rest_lengths[edges].sum())
        mass = length * section.values["weight"] / GRAVITY
        is_glued = section.listed and section.listed.family == "Glulam"
        factor = carbon.get("glulam" if is_glued else section.resolved.material or "")
        used = float(design.found.envelope.utilisation[edges].max(initial=0))
        figures = (length, mass, factor, None if factor is None else mass * factor, None if np.isnan(used) else used)
        rows.append((name, section.profile or "as it was", len(edges), *figures))
    return Table(_COLUMNS, tuple(rows))


def _with_reasons(notes: tuple[Note, ...], design: Design, offer: Offer) -> tuple[Note, ...]:
    """In place of the advice to size the members that fail, why they still do."""
    envelope = design.found.envelope
    failing = np.flatnonzero((envelope.utilisation > 1) & (offer.pool >= 0))
    if not len(failing) or not design.found.is_solved:
        return notes
    nearest = ", ".join(str(offer.sections[choice].profile) for choice in np.unique(design.choices[failing])[:4])
    text = (
        f"No section of the family passes for {counted(len(failing), 'member')} ({tally(envelope.governs[failing])}). "
        f"The nearest is {nearest}, at {envelope.utilisation[failing].max():.0%}. "
        "Choose another family, or shorten, brace or unload them."
    )
    others = (item for item in notes if item.code != "utilisation" or item.edges != tuple(failing))
    return (note("no_section_passes", text, (), failing), *others)
