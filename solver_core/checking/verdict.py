"""From an assessment to a result: its figures, its notes, and the states that are shown."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, largest
from ..design.codes.checks import NOT_COVERED
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..findings.performance import reactions, straight_curves
from ..findings.utilisation import tally
from ..model import faults
from ..model.lookup import nodes_of_faces
from ..model.sections import GRAVITY
from ..results import Result, State, Table
from . import tables
from .assessment import Assessment, Entry

_DIAGRAM_PLACES = 9
_SWAYS = 10.0  # the buckling factor below which sway adds noticeably to moments
_OMISSIONS = (
    ("Connections", "Bolts, welds, holes, fittings and foundations. A joint is checked only against a given strength"),
    (
        "Steel",
        "Fatigue, fire, brittle fracture, warping stresses, and loads that bear on a web or above the shear centre",
    ),
    ("Timber", "Creep, which adds to the deflection; notches, and stress across the grain"),
    ("Sway", "The moments and bracing forces that sway and imperfections cause in members without thrust"),
    ("Loads", "Whatever the combinations leave out: drifted snow, gusts' local peaks, earthquakes and accidents"),
)


def result_of(analysis: str, found: Assessment, member: int = -1) -> Result:
    """`member` is the edge whose calculation is shown, or -1 for the one that is used most."""
    model = found.model
    if member >= len(model.edges):
        raise InputError(f"There is no edge {member}. They are numbered 0 to {len(model.edges) - 1}.")
    notes = _notes(found)
    if not any(entry.combination.is_ultimate for entry in found.entries):
        drawn = State.unloaded(model.nodes, len(model.edges), 0.0)
        return Result(analysis, False, {"passes": False}, (drawn,), (), notes)
    governing = found.entries[int(found.by_entry.argmax())]
    summary, lines = _figures(found, governing)
    states, curved = _states(found, governing)
    shown = {"combinations": tables.combinations(found)}
    if len(model.edges):
        edge = member if member >= 0 else int(np.nan_to_num(found.envelope.utilisation).argmax())
        shown |= {"members": tables.members(found), "calculation": tables.calculation(found, edge)}
        shown["envelope"] = tables.envelope(found)
    shown |= {"supports": tables.supports(found), "reactions": reactions(governing.loaded.state)}
    if len(faces := model.fabric_faces):
        labels = np.array([tables.label_of(entry) for entry in found.entries], object)
        used = found.fabric[:, faces]
        columns = (faces.tolist(), tables.known(used.max(axis=0)), labels[used.argmax(axis=0)])
        shown["fabric"] = Table(("face", "utilisation", "combination"), tuple(zip(*columns, strict=True)))
    shown["not_covered"] = Table(("subject", "what this check leaves to the engineer"), _OMISSIONS)
    return Result(analysis, found.is_solved, summary, states, tuple(lines), notes, (), curved, shown)


def _figures(found: Assessment, governing: Entry) -> tuple[dict[str, object], list[str]]:
    model = found.model
    most = float(found.by_entry.max())
    used = np.nan_to_num(governing.checked.utilisation, nan=-1.0)
    summary: dict[str, object] = {"passes": found.passes, "governing": governing.combination.name}
    may_pass = found.is_solved and not found.toppling and most <= 1
    verdict = "It passes" if found.passes else "Not all of it could be checked" if may_pass else "It does not pass"
    lines = [f"{verdict} ({counted(len(found.loadings.methods), 'combination')})"]
    has_gaps = np.isnan(found.envelope.utilisation).any() or np.isnan(found.fabric).any()
    if most or not has_gaps:
        is_member = len(used) > 0 and used.max() >= most
        governs = governing.checked.governs[used.argmax()] if is_member else "fabric"
        summary |= {"largest_utilisation": most, "governs": governs}
        where = f"{governs} in edge {used.argmax()}" if is_member else governs
        lines += [f"Largest utilisation: {most:.0%} ({where})", f"Governing: {tables.label_of(governing)}"]
    if np.isfinite(factor := min(entry.buckling_factor for entry in found.entries)):
        summary["buckling_factor"] = float(factor)
        lines.append(f"Lowest buckling factor: {wording.figure(factor)}")
    if displacement := max(entry.displacement for entry in found.entries):
        summary["largest_displacement"] = displacement
        lines.append(f"Largest displacement in service: {wording.length(displacement)}")
    elif len(model.edges) and not model.is_kind("cable").all():
        if found.loadings.moves:
            lines.append("Deflection is not checked in motion")
        elif not any(each.is_service for each in found.combinations):
            lines.append("Deflection is not checked without a service combination or a limit")
    axial = np.array([entry.loaded.state.axial for entry in found.entries if entry.combination.is_ultimate])
    extremes, of_forces = wording.extreme_forces(axial)
    mass = float(found.ratings.weight @ model.rest_lengths) / GRAVITY
    lines += of_forces
    if mass > 0:
        lines.append(f"Mass of the members: {wording.figure(mass / 1e3)} t")
    lines.append("This is preliminary design, which an engineer must confirm")
    return summary | extremes | {"mass": mass}, lines


def _notes(found: Assessment) -> tuple[Note, ...]:
    """What keeps it from standing comes first."""
    failing: list[Note] = []
    passing: list[Note] = []
    for remarks in found.loadings.remarks.values():
        name, first = next((remark for remark in remarks if remark[0] in found.loadings.unsolved), remarks[0])
        others = len({combination for combination, _ in remarks}) - 1
        where = f"In '{name}' and {counted(others, 'other combination')}" if others else f"In '{name}'"
        edges = sorted({edge for _, item in remarks for edge in item.edges})
        notes = failing if name in found.loadings.unsolved else passing
        notes.append(note(first.code, f"{where}: {first.text}", first.nodes, edges))
    if found.toppling:
        text = f"In '{found.toppling[0]}' it is free to topple, or is not stable. Brace it, or hold it sideways."
        failing.append(note("unstable", text))
    rest = [*passing, *found.notes, *faults.coincident_nodes(found.model)]
    return (*failing, *(_of_members(found) if found.entries else ()), *rest)


def _of_members(found: Assessment) -> list[Note]:
    model = found.model
    notes = []
    used = found.envelope.utilisation
    governs = found.envelope.governs
    if len(failing := np.flatnonzero(used > 1)):
        text = f"{counted(len(failing), 'member fails', 'members fail')} ({tally(governs[failing])})."
        notes.append(note("utilisation", f"{text} Strengthen them, or let Size choose their sections.", (), failing))
    if len(unknown := np.flatnonzero(np.isnan(used))):
        causes = tally(np.array([word.removeprefix(NOT_COVERED) for word in governs[unknown]]))
        text = f"{counted(len(unknown), 'member is', 'members are')} not covered by these checks ({causes})."
        notes.append(note("not_covered", f"{text} Give them a stocky section of steel or timber.", (), unknown))
    worst = found.fabric.max(axis=0, initial=0)
    for code, faces, problem in (
        ("utilisation", worst > 1, "stressed beyond its allowance. Use a stronger one, or curve it more."),
        ("not_covered", np.isnan(worst), "not checked. Give it a strength."),
    ):
        if faces.any():
            corners = nodes_of_faces(model, np.flatnonzero(faces))
            notes.append(note(code, f"The fabric of {counted(int(faces.sum()), 'face')} is {problem}", corners))
    if len(model.panels) or model.bodies:
        notes.append(note("rigid_parts", "Rigid panels and bodies are not checked, and take force from their members."))
    softness = found.softnesses.get("buckling")
    factor = max(found.rules.buckling_factor, 1.0) / softness.ratio if softness else np.inf
    if factor < _SWAYS and "linear" in found.loadings.methods.values():
        text = (
            f"As a whole it buckles at {wording.figure(factor)} times the design load, which lengthens its members' "
            "buckling lengths. Check it to second order too, for the moments that its movement adds."
        )
        notes.append(note("buckles" if factor < 1 else "sways", text))
    return notes


def _states(found: Assessment, governing: Entry) -> tuple[tuple[State, ...], Indices | None]:
    """Each combination, or the steps of the governing motion. Last comes the governing state, with the envelope."""
    if governing.loaded.step is None:
        shown = [entry for entry in found.entries if entry.loaded.step is None]
    else:
        own = (entry for entry in found.entries if entry.combination is governing.combination)
        shown = [entry for entry in own if entry.loaded.step != -1]
    curved = governing.loaded.curved
    states: list[State] = []
    for entry in (*shown, governing):
        state = entry.loaded.state
        is_last = len(states) == len(shown)
        verdict = found.envelope if is_last else entry.checked
        states.append(
            replace(
                state,
                utilisation=verdict.utilisation,
                governs=verdict.governs,
                stage=f"Governing: {tables.label_of(entry)}" if is_last else state.stage or entry.combination.name,
                curves=_curves(found, entry, governing),
                moments=_moments(entry) if is_last else None,
            )
        )
    return tuple(states), curved


def _curves(found: Assessment, entry: Entry, governing: Entry) -> Floats | None:
    """Of the edges that are curved in the governing state."""
    like = governing.loaded.state.curves
    curved = governing.loaded.curved
    own = entry.loaded.state.curves
    own_edges = entry.loaded.curved
    if like is None or curved is None:
        return None
    if own is not None and own_edges is not None and np.array_equal(own_edges, curved):
        return own
    curves = straight_curves(entry.loaded.state.positions, found.model.edges[curved], like.shape[1])
    if own is not None and own_edges is not None and own.shape[1] == like.shape[1]:
        curves[np.isin(curved, own_edges)] = own[np.isin(own_edges, curved)]
    return curves


def _moments(entry: Entry) -> Floats | None:
    stations = entry.loaded.judge.stations
    along = entry.loaded.carried.along
    if not largest(along[4:]):
        return None
    wanted = 2 * stations.edges[:, None] + np.linspace(0, 1, _DIAGRAM_PLACES)
    about_y, about_z = (np.interp(wanted, 2 * stations.edge + stations.place, row)[:, :, None] for row in along[4:])
    axes = entry.loaded.axes()
    moments = np.zeros((len(axes), _DIAGRAM_PLACES, 3))
    moments[stations.edges] = about_y * axes[stations.edges, None, :, 2] - about_z * axes[stations.edges, None, :, 1]
    return moments
