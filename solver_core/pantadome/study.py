"""Reporting a Pantadome's erection."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Scalars, largest, norms
from ..errors import Note, counted, note
from ..findings import wording
from ..findings.performance import table
from ..results import Plot, Result, State, Table
from .planning import CALM, LAG, LEVEL, WIND, Plan, profiles


def left_out_note(plan: Plan) -> Note:
    """The members that wait until the lift is done."""
    return note(
        "left_out",
        f"{counted(len(plan.left_out), 'member is', 'members are')} left out until the lift is done.",
        (),
        plan.left_out,
    )


def with_study(result: Result, plan: Plan, hidden: dict[str, State]) -> Result:
    """Add the stroke, the jacks' forces, the hinges' turns, the clearance, the drop, and the checks."""
    model = plan.model
    states = result.states
    lifting = [state for state in states if state.stage in ("Assemble", "Lift")]
    direction = model.drivers[0].direction
    node = model.drivers[0].node
    heights = np.array([(state.positions[node] - lifting[0].positions[node]) @ direction for state in lifting])
    forces = np.array([state.driver_forces for state in lifting])
    shapes = np.array([profiles(state.positions, plan.sectors) for state in lifting])
    links = np.diff(shapes, axis=2)
    leans = np.unwrap(np.arctan2(links[..., 1], links[..., 0]), axis=0)
    turns = np.degrees(np.ptp([leans[..., 0], leans[..., 0] - leans[..., 1], leans[..., 1]], axis=1))
    clearance = max(float((shapes[:, :, 1, 0] - shapes[-1, :, :, 0].max(axis=1)).max()), 0.0)
    drop = largest(states[-2].positions[:, 2] - states[-1].positions[:, 2])
    built = np.unique(np.delete(model.edges, plan.left_out, axis=0))
    saved = float(model.nodes[:, 2].max() - lifting[0].positions[built, 2].max())
    summary: dict[str, object] = {
        "motions": 1,
        "stroke": plan.stroke,
        "left_out": plan.left_out.tolist(),
        "knee_clearance": clearance,
        "drop_on_release": drop,
        "working_height_saved": saved,
        "hinge_turns": np.radians(turns.max(axis=1)).tolist(),
    }
    lines = [
        f"One motion remains, with {counted(len(plan.sectors.hinges), 'sector')} "
        f"and {counted(len(model.drivers), 'jack')}",
        f"Stroke: {wording.length(plan.stroke)}. Working height saved: {wording.length(saved)}",
        f"All jacks together: {wording.force(forces.sum(axis=1).min())} to {wording.force(forces.sum(axis=1).max())}",
        "Hinges turn {:.0f}° at the top, {:.0f}° at the knee and {:.0f}° at the base".format(*turns.max(axis=1)),
        f"The knees need {wording.length(clearance)} beyond the finished dome"
        if clearance
        else "The knees stay inside the finished dome",
        f"Drop on release: {wording.length(drop)}",
    ]
    for name, key, before in ((WIND, "wind", CALM), (LAG, "lag", LEVEL)):
        if name in hidden:
            summary[key], line = _trial(hidden[name], hidden[before])
            lines.append(f"{name}: {line}")
    others = {name: found for name, found in result.tables.items() if name != "drivers"}
    return replace(
        result,
        summary={**result.summary, **summary},
        report=(*lines, *result.report),
        notes=(*result.notes, left_out_note(plan)),
        tables={**_tables(plan, heights, forces, turns), **others},
        plots={"jacks": _plot(heights, forces)},
        model=model,
    )


def _trial(state: State, undisturbed: State) -> tuple[dict[str, float], str]:
    """The figures and the words for the wind or a lagging jack."""
    assert state.driver_forces is not None
    sway = largest(norms(state.positions - undisturbed.positions))
    least = float(state.driver_forces.min())
    most = float(state.driver_forces.max())
    figures = {
        "movement": sway,
        "least_jack_force": least,
        "most_jack_force": most,
        "largest_force": largest(state.axial),
    }
    line = f"it moves {wording.length(sway)}, jacks carry {wording.force(least)} to {wording.force(most)}"
    return figures, f"{line}, so one would lift off" if least < 0 else line


def _tables(plan: Plan, heights: Scalars, forces: Floats, turns: Floats) -> dict[str, Table]:
    jacks = {f"jack at node {jack.node} (N)": column for jack, column in zip(plan.model.drivers, forces.T, strict=True)}
    hinges = {f"{name} turns (deg)": row for name, row in zip(("top", "knee", "base"), turns, strict=True)}
    return {
        "jacks": table({"lift (m)": heights, "total (N)": forces.sum(axis=1), **jacks}),
        "hinges": table({"sector": range(turns.shape[1]), **hinges}),
    }


def _plot(heights: Scalars, forces: Floats) -> Plot:
    curves = {
        "most loaded jack": forces.max(axis=1),
        "mean": forces.mean(axis=1),
        "least loaded jack": forces.min(axis=1),
    }
    lines = {name: np.column_stack([heights, values / 1e3]) for name, values in curves.items()}
    return Plot("Lift (m)", "Jack force (kN)", lines)
