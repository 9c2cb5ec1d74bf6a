"""What is said of any driven motion: locks, drivers' forces, each member's worst force, and clashes."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..arrays import largest
from ..errors import Note, counted, note
from ..model import Model
from ..progress import Steps
from ..results import Plot, Result
from ..solvers.driving import Drive
from ..solvers.gravity import Gravity
from ..structure.actuation import Actuation
from ..structure.configuration import Configuration
from . import wording
from .clashes import clash_notes
from .fabric import with_fabric
from .performance import reactions, table, type_names
from .utilisation import columns_of, with_utilisation

LOCK_ADVICE = "Drive it less far, or take some of those members out."
EITHER_WAY = note("branch", "It starts straight or flat, and could go either way. Mark the way to be sure of it.")


def driver_names(model: Model) -> list[str]:
    """What the user calls each driver. Those that share a name are told apart by a count."""
    sharing = Counter(driver.name for driver in model.drivers)
    seen: Counter[str | None] = Counter()
    names = []
    for index, driver in enumerate(model.drivers):
        seen[driver.name] += 1
        count = f", {seen[driver.name]} of {sharing[driver.name]}" * (sharing[driver.name] > 1)
        names.append(driver.name + count if driver.name else f"driver {index}")
    return names


def lock_note(drive: Drive, here: Configuration, end: float, state: int | None) -> Note:
    """Say how far the drivers got, and which members are in the way."""
    actuation = drive.actuation
    edges = drive.obstacles(here, end)
    assert drive.locked is not None
    shares = drive.shares_at(drive.locked)
    first = int(np.abs(drive.shares_at(min(drive.locked + 1e-3 * end, end)) - shares).argmax())
    travel = abs(shares[first] * actuation.travel(first))
    amount = f"{np.degrees(travel):.4g}°" if actuation.drivers[first].angle is not None else wording.length(travel)
    name = actuation.drivers[first].name
    driver = f"'{name}'" if name else f"driver {first}"
    text = (
        f"It locks at {drive.locked / end:.1%} of the motion, after {driver} has travelled {amount}, with "
        f"{counted(len(edges), 'member')} in the way. {LOCK_ADVICE}"
    )
    return note("locked", text, (), edges, state)


def collapse_note(gravity: Gravity, share: float, state: int | None) -> Note:
    """Say at what share of the motion it fell, and which nodes."""
    text = (
        f"It collapses at {share:.1%} of the motion: {counted(len(gravity.fallen), 'node')} "
        "fall, as no driver or support holds them. Brace them, support them, or give them a driver."
    )
    return note("collapse", text, gravity.fallen, (), state)


def uncontrolled_notes(gravity: Gravity) -> list[Note]:
    """Say what becomes of the motions that no driver controls."""
    if not gravity.freedoms:
        return []
    fate = "left to gravity" if gravity.has_free_fall else "moved as little as may be"
    if gravity.in_creases == gravity.freedoms:
        fate = "shared evenly among the marked creases"
    text = (
        f"{counted(gravity.freedoms, 'motion is', 'motions are')} controlled by no driver, and {fate}. "
        "Add a driver or a support to control it."
    )
    return [note("uncontrolled", text, gravity.loose)]


def with_motion(result: Result, actuation: Actuation) -> Steps[Result]:
    """Add the figures, tables and plot of the whole motion."""
    model = actuation.model
    states = result.states
    axial = np.array([state.axial for state in states])
    forces = np.array([state.driver_forces for state in states])
    extremes, lines = wording.extreme_forces(axial)
    peaks = forces[np.abs(forces).argmax(axis=0), np.arange(forces.shape[1])]
    turning = np.array([driver.angle is not None for driver in actuation.drivers], bool)
    if largest(peaks[~turning]) > 1e-5 * largest(axial):
        lines.insert(0, f"Largest driver force: {wording.force(largest(peaks[~turning]))}")
    if largest(peaks[turning]):
        lines.insert(0, f"Largest driver moment: {wording.force(largest(peaks[turning]))} m")
    times = [state.time for state in states]
    stages = np.array([state.stage or "" for state in states], object)
    names = driver_names(model)
    headings = [f"{name} ({'N m' if turns else 'N'})" for name, turns in zip(names, turning, strict=True)]
    worst = {
        "edge": range(len(model.edges)),
        "type": type_names(model),
        "most tension (N)": axial.max(axis=0).clip(min=0),
    }
    worst |= {"most compression (N)": -axial.min(axis=0).clip(max=0), "worst at state": np.abs(axial).argmax(axis=0)}
    summary = {**result.summary, **extremes, "peak_driver_forces": peaks.tolist()}
    notes = yield from clash_notes(model, states)
    worst |= columns_of(states)
    tables = {
        "drivers": table(
            {"state": range(len(states)), "stage": stages, "time": times, **dict(zip(headings, forces.T, strict=True))}
        ),
        "worst_forces": table(worst),
        "reactions": reactions(states[-1]),
    }
    shown = np.sort(np.argsort(-np.abs(peaks), kind="stable")[:6])
    label = " or ".join(dict.fromkeys("moment (kN m)" if turns else "force (kN)" for turns in turning[shown]))
    curves = {names[i]: np.column_stack([np.array(times), forces[:, i] / 1e3]) for i in shown}
    plots = {"drivers": Plot("Time", f"Driver {label}", curves)} if curves else {}
    result = replace(
        result,
        summary=summary,
        report=(*result.report, *lines),
        notes=(*result.notes, *notes),
        tables=tables,
        plots=plots,
    )
    return with_fabric(with_utilisation(result, model, on_the_way=True), model, on_the_way=True)
