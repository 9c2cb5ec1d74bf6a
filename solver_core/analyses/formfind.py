"""The form that a net takes under given force densities, or fabric under a given prestress."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Scalars, Vectors, largest, norms
from ..errors import InputError, Note, counted, note
from ..fabric_form.outcome import fabric_form
from ..findings import wording
from ..findings.adoption import adopted
from ..findings.cutting import cutting_lists
from ..findings.performance import reactions
from ..findings.utilisation import with_utilisation
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Result, State
from ..solvers.form_finding import FormFinder
from ..structure.judging import judged_form
from ..structure.rest_lengths import unstressed_lengths

_NOTICED = 0.01  # of a strut's length or force


def steps(model: Model, invert: bool, rise: float) -> Steps[Result]:
    """Inverting reverses every force, so that the same downward loads stand on a shell in compression."""
    yield Progress(0.0, "Reading the structure")
    if len(model.fabric_faces):
        if invert or rise:
            raise InputError("Fabric takes the form of its prestress, so it cannot be inverted or given a rise.")
        return (yield from fabric_form(model))
    finder = FormFinder(model, invert)
    if rise and (held := finder.holding & ~finder.struts).any():
        text = "A rise scales all forces, so it cannot go with members held at a force or length. Drop one of the two."
        raise InputError(text, edges=np.flatnonzero(held))
    positions = yield from finder.find(model.nodes, rise)
    if finder.holding.any():
        positions = yield from finder.hold(positions)
    lengths = finder.system.lengths(positions)
    axial = finder.densities * lengths
    unbalanced = finder.unbalanced(positions)
    residual = largest(finder.residual(positions, unbalanced)) / (largest(axial) or 1.0)
    state = State(positions, axial, -unbalanced * finder.system.held[:, None])
    if failure := _failure(finder, positions, residual):
        return Result(
            "formfind", False, {"residual": residual}, (State.unloaded(model.nodes, len(axial)),), (), tuple(failure)
        )

    extremes, lines = wording.extreme_forces(axial)
    height = float(np.ptp(positions[:, 2]))
    summary = {
        **extremes,
        "height": height,
        "load_path": float(np.abs(axial) @ lengths),
        "density_scale": finder.scale,
        "residual": residual,
    }
    result = Result(
        "formfind",
        True,
        summary,
        (state,),
        (f"Height: {wording.length(height)}", *lines),
        tables={"reactions": reactions(state)},
    )
    notes = faults.coincident_nodes(model) + _cautions(model, axial, lengths) + _of_struts(finder, state)
    if any(item.code in ("collapsed", "crushed") for item in notes):
        return replace(result, notes=tuple(notes))
    rest = unstressed_lengths(model, positions, axial)
    found = adopted(model, positions, rest, finder.densities)
    tables = {**result.tables, **cutting_lists(found, rest, state)}
    states = (judged_form(found, state),)
    return with_utilisation(replace(result, states=states, notes=tuple(notes), tables=tables, model=found), model)


def _failure(finder: FormFinder, positions: Vectors, residual: float) -> list[Note]:
    if residual < 1e-7 and not _missed(finder, positions).any():
        return []
    if not finder.holding.any():
        text = "The loads grow with the form faster than the force densities can carry them. Raise the densities."
        return [note("no_form", text)]
    missed = _missed(finder, positions)
    text = "No form has these members at their forces and lengths. Raise the forces, or allow longer members."
    return [note("no_form", text, (), np.flatnonzero(missed if missed.any() else finder.holding))]


def _missed(finder: FormFinder, positions: Vectors) -> Mask:
    """The members that are off their held lengths. A strut that stays as drawn is as exact as the drawing."""
    return finder.missed(positions) > 1e-7 + finder.struts * 8 * finder.model.resolution / finder.model.lengths


def _of_struts(finder: FormFinder, state: State) -> list[Note]:
    """Name the struts that need guys, and those among cables that a force density has changed the length of."""
    model = finder.model
    notes = []
    guys = norms(finder.guy_forces(state.positions)) if finder.guyed else np.zeros(0)
    if largest(guys) > _NOTICED * largest(state.axial[finder.struts]):
        text = (
            "Under these pulls a mast would topple, so the masts were kept as drawn. That takes guys for up to "
            f"{wording.force(largest(guys))} sideways. Add them, or put each mast's foot further below the anchors."
        )
        notes.append(note("unguyed", text, np.flatnonzero(guys > _NOTICED * largest(guys))))
    is_cable = model.is_kind("cable")
    if is_cable.all() or not is_cable.any():
        return notes
    changed = np.abs(finder.system.lengths(state.positions) / model.lengths - 1) > _NOTICED
    edges = np.flatnonzero(changed & ~is_cable & ~finder.holding & (finder.sign * state.axial < 0))
    if len(edges):
        text = (
            f"{counted(len(edges), 'strut has', 'struts have')} changed length to suit its pull. "
            "To keep a strut as drawn, set Keep the Length for its type."
        )
        notes.append(note("strut_length", text, (), edges))
    return notes


def _cautions(model: Model, axial: Scalars, lengths: Scalars) -> list[Note]:
    found = (
        (
            "collapsed",
            lengths <= 100 * model.resolution,
            "shrunk to nothing, so the form cannot be adopted. Pin or load their ends.",
        ),
        (
            "crushed",
            axial <= -0.9 * model.rigidities,
            "more compression than their stiffness, so the form cannot be adopted.",
        ),
        (
            "pushed_cables",
            model.is_kind("cable") & (axial < 0),
            "to push, which cables cannot. Adopting the form makes them bars.",
        ),
    )
    counts = [(code, np.flatnonzero(mask), text) for code, mask, text in found if mask.any()]
    return [
        note(code, f"{counted(len(edges), 'member has', 'members have')} {text}", (), edges)
        for code, edges, text in counts
    ]
