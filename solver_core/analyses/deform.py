"""Nonlinear equilibrium of bars, exact catenaries and finite-rotation beams, in any mix."""

from dataclasses import replace

import numpy as np

from ..arrays import Indices, Scalars, norms
from ..errors import InputError
from ..findings.notes import peak_of
from ..findings.outcome import conclude
from ..load_path.following import follow, race
from ..load_path.raising import flood, hang, load
from ..load_path.run import Run
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Plot, Result, State
from ..solvers.imperfection import imperfect_shape, span_of
from ..solvers.net import is_net
from ..structure.divisions import first_divisions, refined, wanted_divisions
from ..structure.elastic import Elastic
from ..structure.families.catenaries import Catenaries
from ..structure.loads import Loads
from ..structure.states import Recorder, Witness
from ..structure.structure import Structure

_IMPERFECTION = 1 / 500  # of the span
_SURELY = 0.75  # of the load up to which coarser beams were stable


def steps(
    model: Model,
    steps: int,
    path: bool,
    imperfection: int,
    amplitude: float,
    ponding: bool,
    witness: Witness | None = None,
    divisions: Indices | None = None,
) -> Steps[Result]:
    """The load factor scales every load, self-weight and the supports' movement, but not prestress or temperature.

    `divisions` are the fewest that the beams get.
    """
    yield Progress(0.0, "Reading the structure")
    if path and steps:
        raise InputError("A path chooses its own steps. Use either 'steps' or 'path'.")
    if ponding and path:
        raise InputError("Ponds are filled under the given load, not along a path. Use either 'ponding' or 'path'.")
    targets = (np.arange(1, steps + 1) / steps).tolist() if steps else [1.0]
    if imperfection and not amplitude:
        amplitude = _IMPERFECTION * span_of(model)
    divisions = first_divisions(model) if divisions is None else divisions
    senses: tuple[int, ...] = (1, -1) if imperfection and path else (1,)
    runs: list[Run] = []
    surveyed = 0.0
    while divisions is not None:
        if imperfection:
            structure, offset = yield from _imperfection(model, divisions, imperfection, amplitude)
            runs = [Run(structure, structure.built_in(structure.moved(structure.drawn, s * offset))) for s in senses]
        else:
            runs = [_perfect(model, divisions, thin_walled=path)]
        run = runs[0]
        cables = run.structure.family(Catenaries)
        net = cables if cables and is_net(run.structure, cables) else None
        if path and net and not run.structure.loads.follow_shape:
            run.summary = {"limit_factors": [], "bifurcation_factors": []}  # A net's energy is convex.
            yield from hang(run, net, (np.arange(1, 11) / 10).tolist())
        elif len(runs) == 2:
            if (yield from race(run, runs[1], surveyed)):
                senses = senses[:1]
                runs = runs[:1]
        elif path:
            yield from follow(run, bool(imperfection), surveyed)
        elif net:
            yield from hang(run, net, targets)
        else:
            yield from load(run, targets, bool(steps))
        finer = [run.finer for run in runs if run.finer is not None]
        surveyed = _SURELY * min(run.stable_until for run in runs) if imperfection else 0.0
        divisions = np.max(finer, axis=0) if finer else None
    run = min(runs, key=lambda run: run.critical)
    if ponding and run.converged and run.structure.wrinkles:
        yield from flood(run)
    return (yield from _result(model, run, witness))


def _perfect(model: Model, divisions: Indices, thin_walled: bool) -> Run:
    """What the loads along the beams call for is known beforehand."""
    structure = Structure(model, divisions=divisions, catenaries=True, thin_walled=thin_walled)
    unsupported = faults.unsupported(model, structure.held)
    faults.refuse(unsupported if unsupported and _needs_support(structure) else [])
    stage = structure.origin.stage
    loaded = structure.origin.in_stage(replace(stage, support_movement=0 * stage.support_movement))
    finer = refined(structure, wanted_divisions(structure, np.zeros(len(structure.lengths)), loaded))
    return Run(structure, structure.drawn) if finer is None else _perfect(model, finer, thin_walled)


def _imperfection(model: Model, divisions: Indices, mode: int, amplitude: float) -> Steps[tuple[Structure, Scalars]]:
    """The motion into the shape of a buckling mode: in the sense that the load works on, or else with its peak down."""
    structure, motion, has_sense = yield from imperfect_shape(model, divisions, mode)
    yield Progress(0.1, "Building in the imperfection")
    peak = peak_of(Recorder(structure, curved=True), motion)[0]
    sense = -1 if peak[2] > 0 and not has_sense else 1
    if model.is_kind("cable").any() or model.elastic_supports:
        structure = Structure(model, divisions=structure.skeleton.divisions, catenaries=True, thin_walled=True)
    return structure, motion * sense * amplitude / np.linalg.norm(peak)


def _needs_support(structure: Structure) -> bool:
    """A free tensegrity finds its prestressed shape without any, as long as nothing loads it."""
    loads = Loads(structure.model, structure.skeleton)
    loaded = loads.at(structure.skeleton.nodes).any() or loads.moments.any()
    return bool(loaded or structure.held.any() or structure.model.is_kind("cable").all())


def _result(model: Model, run: Run, witness: Witness | None) -> Steps[Result]:
    notes = (*run.notes, *faults.coincident_nodes(model))
    if not run.points:
        return Result("deform", False, run.summary, (State.unloaded(model.nodes, len(model.edges), 0.0),), (), notes)
    recorder = Recorder(run.structure, curved=True, witness=witness)
    states = []
    for point, stable in zip(run.points, run.stable, strict=True):
        yield Progress(1.0, "Working out the stresses")
        known = None if witness else run.judged.get(point)
        state = known or recorder.state(point.configuration, point.forces)
        states.append(replace(state, load_factor=round(point.load_factor, 14), stable=stable))
    lines = [
        f"{title}: {', '.join(f'{factor:.4g}' for factor in run.summary[key][:6]) or 'none met'}"
        for key, title in (("limit_factors", "Limit load factors"), ("bifurcation_factors", "Bifurcations"))
        if key in run.summary
    ]
    plots = {"load_path": _load_path(model, states)} if len(states) > 1 else {}
    summary = {**run.summary, "ponds_filled": True} if run.has_water else run.summary
    result = Result(
        "deform", run.converged, summary, tuple(states), tuple(lines), notes, (), recorder.curved, plots=plots
    )
    return conclude(result, Elastic(run.structure), run.points[-1])


def _load_path(model: Model, states: list[State]) -> Plot:
    """Each probe's deflection, or else that of the node that moves most, along its main direction."""
    moved = np.array([state.positions for state in states]) - model.nodes
    lines = {}
    for node in model.probes[:6] if len(model.probes) else [int(norms(moved).max(axis=0).argmax())]:
        peak = moved[norms(moved[:, node]).argmax(), node]
        axis = int(np.abs(peak).argmax())
        name = f"node {node}, {'-' if peak[axis] < 0 else '+'}{'XYZ'[axis]}"
        lines[name] = np.column_stack(
            [moved[:, node, axis] * np.sign(peak[axis]), [state.load_factor for state in states]]
        )
    return Plot("Deflection (m)", "Load factor", lines)
