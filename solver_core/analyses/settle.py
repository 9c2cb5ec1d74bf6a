"""Zero-strain motion under load, until the structure is stable."""

from collections.abc import Iterator

import numpy as np

from .. import faults
from ..arrays import Scalars, largest, norms
from ..errors import InputError, Note, counted, note
from ..mechanics import statics
from ..mechanics.linkage import Linkage
from ..mechanics.system import LONGEST_STRIDE, STRAIN_LIMIT, nearest_with, strains
from ..mechanics.tracer import Tracer
from ..model import Model
from ..progress import Progress, Steps
from ..results import Result, State
from . import wording
from .findings import out_of_balance, slack_cables

_ATTEMPTS = 5000
_SINGULAR_BALANCE = 1e-3  # At a singular shape the forces are ill-determined; a note gives the actual residual.
_TAUT = 0.05  # of the load's work; see Tracer.stretching


def steps(model: Model, slack: float) -> Steps[Result]:
    """Every state has all members at their rest lengths, and the next is so near that blending shortens none."""
    faults.require_pin_joints(model, "settle")
    yield Progress(0.0, "Reading the structure")
    linkage = Linkage(model, slack)
    faults.refuse(faults.unsupported(model, linkage.freedoms.held))
    _refuse_endless_slide(linkage)
    notes = faults.coincident_nodes(model)
    force = largest(linkage.load(linkage.origin))
    if not largest(linkage.loads.at(linkage.drawn)):
        raise InputError("Nothing loads this structure. Give its members weight, or add a load.", "no_load")
    tracer = Tracer(linkage, linkage.origin, force or 1.0)
    drawn = State.unloaded(model.nodes, len(model.edges))

    if largest(strains(linkage, linkage.origin)) > STRAIN_LIMIT / 2:
        misfits = yield from _assemble(linkage, tracer)
        if misfits:
            return Result("settle", False, {"stable": False}, (drawn,), (), (*misfits, *notes))
    start = tracer.coordinates
    path, latest = [(start, np.zeros_like(tracer.tensions))], (start, tracer.tensions)
    taut: list[Note] = []

    def attempts() -> Iterator[bool]:
        yield from tracer.trace(_ATTEMPTS)
        taut.extend(_taut(linkage, tracer))
        if tracer.outcome == "stable" and not taut:
            tracer.preload()
            yield from tracer.trace(_ATTEMPTS)

    for attempt, _ in enumerate(attempts()):
        if linkage.stride(tracer.coordinates - path[-1][0]) > LONGEST_STRIDE:
            path.append(latest)
        latest = tracer.coordinates, tracer.tensions
        yield Progress(0.2 + 0.75 * attempt / (attempt + 50), f"Falling, step {attempt + 1}")
    if taut:
        return Result("settle", False, {"stable": False}, (drawn,), (), (*taut, *notes))

    stable, tensions = tracer.outcome == "stable", tracer.tensions
    if stable:
        tensions = yield from _final_tensions(linkage, tracer, notes)
    else:
        text = "It has not come to rest, so the last forces are not final. Look for a part that a load keeps turning."
        notes.insert(0, note("not_at_rest", text))
    path.append((tracer.coordinates, tensions))
    states = [linkage.state(*moment) for moment in path]
    states[0] = State.unloaded(states[0].positions, len(model.edges))
    strain = max(largest(strains(linkage, shape)) for shape, _ in path)
    if strain > STRAIN_LIMIT:
        text = f"The rounding of its coordinates strains this mechanism by up to {strain:.1e}."
        notes.append(note("strain", f"{text} Move the model nearer its origin to lessen that."))
    travel = largest(norms(states[-1].positions - model.nodes))
    extremes, lines = wording.extreme_forces(states[-1].axial)
    unbalanced = linkage.load(tracer.coordinates) - linkage.jacobian(tracer.coordinates).T @ tensions
    residual = largest(unbalanced) / max(largest(tensions), tracer.force)
    if stable and residual > _SINGULAR_BALANCE:
        notes.insert(0, out_of_balance(residual))
        stable = False
    summary = {
        "stable": stable,
        "largest_displacement": travel,
        "largest_strain": strain,
        **extremes,
        "residual": residual,
    }
    moved = linkage.stride(tracer.coordinates) > 1e-4
    headline = f"It {'comes to rest' if stable else 'is still moving'} after {wording.length(travel)}"
    report = (headline if moved else "It is stable as drawn", *lines)
    return Result("settle", stable, summary, tuple(states), report, tuple(notes))


def _refuse_endless_slide(linkage: Linkage) -> None:
    """Refuse a part whose supports let its load carry it away."""
    model, freedoms = linkage.model, linkage.freedoms
    parts = faults.parts_of(model)
    loads = linkage.visible(linkage.loads.at(linkage.drawn))
    for part in np.setdiff1d(parts, parts[linkage.visible(freedoms.pinned)]):
        inside = np.zeros(len(linkage.drawn))
        inside[: len(parts)] = parts == part
        shifts = np.kron(inside[:, None], np.eye(3)) / np.sqrt(inside.sum())
        _, resisted, directions = np.linalg.svd(
            shifts - freedoms.basis @ (freedoms.basis.T @ shifts), full_matrices=False
        )
        own = loads[parts == part]
        if largest(directions[resisted < 1e-6] @ own.sum(axis=0)) > 1e-5 * norms(own).sum():
            text = "The load slides this part away without end. Pin one of its nodes, or hold it against the load."
            raise InputError(text, "sliding", np.flatnonzero(parts == part))


def _assemble(linkage: Linkage, tracer: Tracer) -> Steps[list[Note]]:
    """Move the tracer to a shape with the rest lengths, where those differ from the drawn ones.

    The nearest such shape is taken if there is a clear one. A net drawn taut has none, as it could crumple in any
    direction: it is hung from soft springs that stiffen by stages, so that its load takes up the slack.
    """
    stretch = linkage.stretch(linkage.origin)
    active = ~linkage.one_sided | (stretch > 0)
    nearest = nearest_with(linkage, linkage.origin, np.zeros_like(stretch), active)
    if largest(strains(linkage, nearest)) < STRAIN_LIMIT / 2 and linkage.stride(nearest) < 1:
        tracer.coordinates = nearest
        return []
    for stage, strain in enumerate((1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 2.5e-7)):
        for _ in tracer.trace(_ATTEMPTS // 5, strain):
            yield Progress(stage / 30, "Taking up the slack")
    left = strains(linkage, tracer.coordinates)
    if (left < np.maximum(STRAIN_LIMIT, linkage.uncertainty)).all():
        return []
    edges = np.flatnonzero(left[: len(linkage.model.edges)] > 0.1 * largest(left))
    text = (
        f"The members do not fit together at their lengths: {counted(len(edges), 'is', 'are')} off by up to "
        f"{100 * largest(left):.2g}%. Change those lengths, use less slack, or let a support slide."
    )
    return [note("misfit", text, (), edges)]


def _taut(linkage: Linkage, tracer: Tracer) -> list[Note]:
    shares = tracer.stretching()
    if shares.sum() < _TAUT:
        return []
    edges = np.flatnonzero(shares[: len(linkage.model.edges)] > 1e-7 * largest(shares))
    text = (
        "It is drawn taut between its supports, so it has no finite motion, and rigid members would need endless "
        "force to carry the load. Give it slack (members longer than drawn; try 5%), or let a support slide."
    )
    return [note("taut", text, (), edges)]


def _final_tensions(linkage: Linkage, tracer: Tracer, notes: list[Note]) -> Steps[Scalars]:
    """Where equilibrium leaves the forces open, the members' real stiffnesses share them out."""
    here = tracer.coordinates
    slack = linkage.one_sided & (linkage.stretch(here) < -STRAIN_LIMIT * linkage.lengths)
    none = np.zeros_like(tracer.tensions)
    response = yield from statics.respond(linkage, here, linkage.load(here), none, none, slack)
    notes += slack_cables(slack)
    force = max(largest(response.tensions), tracer.force)
    if response.residual < statics.BALANCED and largest(response.driving) < statics.BALANCED * force:
        return response.tensions
    text = (
        "It rests at a singular shape, such as a sheet pulled flat. Its forces balance only to "
        f"{tracer.unbalanced:.0e} of the largest, and are shared out as if all members were equally stiff."
    )
    notes.append(note("singular", text))
    return np.where(slack, 0.0, tracer.tensions)
