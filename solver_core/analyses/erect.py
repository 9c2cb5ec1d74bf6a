"""Erection in stages: members, supports, jacks and loads come and go, and forces carry over."""

from dataclasses import replace

import numpy as np

from ..errors import InputError, Note, counted, note
from ..findings.motion import lock_note, with_motion
from ..linkage.exact import allowed_move
from ..linkage.marks import wrong_folds
from ..linkage.stages import prepared
from ..model import Model, faults
from ..model.parts import Stage
from ..pantadome import failures, planning, study
from ..pantadome.axes import trued_sectors
from ..progress import Progress, Steps
from ..results import Result, State
from ..solvers.staging import Erection
from ..structure.divisions import refined
from ..structure.states import Witness


def steps(model: Model, steps: int, true_up: float | None, witness: Witness | None = None) -> Steps[Result]:
    """Without stages of its own, a Pantadome gets them planned, and a model with drivers is just driven."""
    yield Progress(0.0, "Reading the structure")
    allowed = allowed_move(model, true_up)
    if not model.stages and model.pantadome:
        return (yield from _pantadome(model, steps, allowed, witness))
    if not model.stages and not model.drivers:
        text = "There is nothing to erect. Add stages, or mark a dome's hinge lines and jack points."
        raise InputError(text, "no_stages")
    stages = model.stages or (Stage("Drive", drive=np.arange(len(model.drivers))),)
    staged, trued, notes = yield from prepared(replace(model, stages=stages), allowed)
    result, erection = yield from _erected(staged, steps, witness)
    failure = _failure(erection) or wrong_folds(staged, result.states[-1].positions)
    return replace(
        result,
        converged=not failure,
        notes=(*failure, *result.notes, *notes),
        model=trued and replace(trued, stages=model.stages),
    )


def _pantadome(model: Model, steps: int, allowed: float, witness: Witness | None) -> Steps[Result]:
    membranes = model.membranes  # The motion is planned for the members, and the fabric goes along.
    model = replace(model, membranes=())
    sectors, found = trued_sectors(model, allowed)
    plan = planning.plan_of(found.trued.model if found.trued else model, sectors)
    yield Progress(0.02, "Checking that one motion remains")
    result = yield from failures.refusal(plan)
    if result is None:
        each_stage = steps // 2 if plan.has_checks and steps > 1 else steps  # The checks cut the lift into two stages.
        result, erection = yield from _erected(replace(plan.model, membranes=membranes), each_stage, witness)
        failure = _failure(erection)
        if failure:
            result = failures.stopped(result, plan, erection, failure[0])
        else:
            result = study.with_study(result, plan, erection.hidden)
    planned = result.model and replace(result.model, membranes=membranes)
    return replace(result, notes=(*result.notes, *found.notes), model=planned)


def _erected(model: Model, steps: int, witness: Witness | None) -> Steps[tuple[Result, Erection]]:
    """Run the stages, and again if the beams turn out to need dividing."""
    erection = Erection(model, witness=witness)
    yield from erection.run(steps)
    if (finer := refined(erection.structure, erection.wanted)) is not None:
        erection = Erection(model, finer, witness)
        yield from erection.run(steps)
    states = erection.states
    notes = erection.notes + faults.coincident_nodes(model)
    if not states:
        return Result("erect", False, {}, (State.unloaded(model.nodes, len(model.edges)),), (), tuple(notes)), erection
    summary = {"stages": list(dict.fromkeys(state.stage for state in states))}
    notes += _pulling_jacks(model, states)
    result = Result("erect", erection.stopped is None, summary, tuple(states), (), tuple(notes))
    return (yield from with_motion(result, erection.actuation)), erection


def _failure(erection: Erection) -> list[Note]:
    stage = erection.stopped
    if stage is None:
        return []
    if erection.drive and erection.drive.locked is not None:
        lock = lock_note(erection.drive, erection.point.configuration, 1.0, max(len(erection.states) - 1, 0))
        return [replace(lock, text=f"In the stage '{stage.name}': {lock.text}")]
    text = f"In the stage '{stage.name}' it cannot stand. Keep a support, a jack or a member there for longer."
    return [note("collapse", text, erection.moving_nodes())]


def _pulling_jacks(model: Model, states: list[State]) -> list[Note]:
    forces = np.array([state.driver_forces for state in states])
    jacks = np.array([driver.direction is not None and driver.direction[2] > 0 for driver in model.drivers], bool)
    pulling = (forces < -1e-6 * np.abs(forces).max(initial=0)) & jacks
    nodes = [model.drivers[index].node for index in np.flatnonzero(pulling.any(axis=0))]
    text = f"{counted(len(nodes), 'jack has', 'jacks have')} to pull down. Anchor them, or move them."
    return [note("jack_tension", text, nodes, (), int(pulling.any(axis=1).argmax()))] if nodes else []
