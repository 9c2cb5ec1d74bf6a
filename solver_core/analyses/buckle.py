"""The lowest buckling factors and their modes."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, Scalars
from ..errors import Note, counted, note
from ..findings import kato
from ..findings.notes import (
    bar_modes,
    buckling_mode,
    driven_mechanism,
    mechanism_mode,
    no_load,
    out_of_balance,
    unstable_prestress,
)
from ..findings.performance import table, with_performance
from ..findings.sagging import sagging_cables
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Mode, Result, State
from ..solvers.buckling import Buckling, buckling_of
from ..solvers.statics import BALANCED, Response, moving_nodes
from ..structure.families.joint_springs import JointSprings
from ..structure.states import Linearised, Recorder


def steps(model: Model, modes: int, axial_only: bool, compare_rigid: bool) -> Steps[Result]:
    """The state is the linear one under the given load, which the factors multiply."""
    yield Progress(0.0, "Reading the structure")
    found = yield from buckling_of(model, modes, axial_only)
    structure = found.structure
    response = found.response
    notes = faults.unsupported(model, structure.held) + faults.coincident_nodes(model)
    if not structure.load(structure.drawn).any() and not structure.freedoms.offset.any():
        raise no_load()
    if response is None or found.factors is None or found.modes is None:
        return _refusal(found, notes)

    yield Progress(0.95, "Working out the stresses")
    factors, bars = found.lowest(modes)
    recorder = Recorder(structure, curved=True, bowed=bars[bars >= 0])
    small = Linearised(response.motion, found.prestress * ~response.slack)
    state = recorder.state(structure.moved(structure.origin, response.motion), response.forces, small)
    summary: dict[str, object] = {"factors": factors.tolist()}
    columns: dict[str, object] = {"mode": range(1, len(factors) + 1), "factor": factors}
    lines = [f"Buckling factors: {_listed(factors)}" if len(factors) else "This load does not buckle it"]
    if (bars >= 0).any():
        summary["bowing_bars"] = bars.tolist()
        columns["what buckles"] = [f"bar {bar}" if bar >= 0 else "the structure" for bar in bars]
        lines.append(f"Modes in which one bar bows: {', '.join(map(str, np.flatnonzero(bars >= 0)[:12] + 1))}")
        if len(found.factors):
            summary["overall_factor"] = float(found.factors[0])
            lines.append(f"With the bars kept straight, the first factor is {found.factors[0]:.4g}")
    if compare_rigid and len(factors) and structure.family(JointSprings):
        with_rigid = yield from buckling_of(_with_rigid_joints(model), len(factors), axial_only)
        if with_rigid.factors is not None and len(rigid := with_rigid.lowest(len(factors))[0]) == len(factors):
            summary["rigid_factors"] = columns["with rigid joints"] = rigid.tolist()
            lines.append(
                f"With rigid joints: {_listed(rigid)}. The joints leave {factors[0] / rigid[0]:.0%} of the first"
            )
    if estimate := kato.estimate_for(model, structure):
        summary["kato_factor"] = estimate
        lines.append(f"Kato's estimate for a two-way dome: {estimate:.4g}")
    if len(factors) and found.slackened is not None and len(found.slackened):
        lines.append(f"{counted(len(found.slackened), 'cable has', 'cables have')} gone slack by the first factor")
    if len(factors):
        lines.append("A real structure buckles lower: find its limit load with an imperfection")
    yield Progress(0.98, "Drawing the modes")
    result = Result(
        "buckle",
        found.complete and response.residual < BALANCED,
        summary,
        (replace(state, load_factor=1.0),),
        tuple(lines),
        (*_cautions(found, response, factors), *notes),
        _shapes(recorder, found.modes, factors, bars),
        recorder.curved,
        {"buckling": table(columns)},
    )
    return with_performance(result, model)


def _shapes(recorder: Recorder, motions: Floats, factors: Scalars, bars: Indices) -> tuple[Mode, ...]:
    overall = zip(factors[bars < 0].tolist(), motions.T, strict=False)
    of_structure = (buckling_mode(recorder, factor, motion) for factor, motion in overall)
    of_bars = iter(bar_modes(recorder, factors[bars >= 0], bars[bars >= 0]) if (bars >= 0).any() else ())
    return tuple(next(of_bars if bar >= 0 else of_structure) for bar in bars)


def _cautions(found: Buckling, response: Response, factors: Scalars) -> list[Note]:
    notes = []
    if response.residual >= BALANCED:
        notes.append(out_of_balance(response.residual))
    if not found.complete:
        notes.append(note("modes_missing", "Some factors below the last one were not found. Ask for fewer modes."))
    if len(factors) and factors[0] < 1:
        text = f"It buckles at {factors[0]:.0%} of this load. Stiffen it, or lighten the load."
        notes.append(note("buckles", text, (), np.flatnonzero(found.bar_factors is not None and found.bar_factors < 1)))
    return notes + sagging_cables(found.structure, response.motion, response.forces)[1]


def _listed(factors: Scalars) -> str:
    return ", ".join(f"{factor:.4g}" for factor in factors)


def _refusal(found: Buckling, notes: list[Note]) -> Result:
    structure = found.structure
    response = found.response
    drawn = State.unloaded(structure.model.nodes, len(structure.model.edges), 0.0)
    if response is None:
        unstable = unstable_prestress(structure, found.prestress)
        return Result("buckle", False, {"factors": []}, (drawn,), (), (*unstable, *notes))
    motion = response.driving
    if not response.moving.any():
        motion = response.space.project(np.random.default_rng(0).normal(size=structure.dof_count))
    first = driven_mechanism(structure, moving_nodes(structure, motion))
    mode = mechanism_mode(structure, motion, None)
    return Result("buckle", False, {"factors": []}, (drawn,), (), (first, *notes), (mode,))


def _with_rigid_joints(model: Model) -> Model:
    """Springs become rigid, and hinges stay hinges."""
    names = {group.joint for group in model.members if group.joint} | {hinge.joint for hinge in model.hinges}
    joints = {
        name: {key: 0.0 for key, spring in model.joint(name).springs.items() if not spring.stiffness} for name in names
    }
    return model.changed(joints=joints)
