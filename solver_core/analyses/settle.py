"""Zero-strain motion under load, until the structure is stable."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Scalars, largest, norms
from ..errors import Note, counted, note
from ..findings import hung, wording
from ..findings.notes import SPINS, no_load, out_of_balance, refuse_endless_slide, slack_cables
from ..findings.utilisation import with_utilisation
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Result, State
from ..solvers import statics
from ..solvers.falling import Fall, take_up_slack
from ..solvers.system import STRAIN_LIMIT, strains
from ..solvers.tracer import Tracer
from ..structure.configuration import Configuration
from ..structure.judging import judged_form
from ..structure.states import Recorder
from ..structure.structure import Structure

_SINGULAR_BALANCE = 1e-3  # At a singular shape the forces are ill-determined; a note gives the actual residual.


def steps(model: Model, slack: float, invert: bool) -> Steps[Result]:
    """Inverting hangs the structure under reversed loads, and then reverses every force.

    Members that cannot take up their slack as they are joined, such as a gridshell's beams, hang as chains.
    """
    yield Progress(0.0, "Reading the structure")
    hanging = hung.upside_down(model) if invert else model
    can_hang = slack > 0 and hung.can_be_chains(model)
    as_chains = can_hang and hung.is_stiffly_joined(model)
    if not as_chains:
        result = yield from _settled(hanging, slack)
        as_chains = can_hang and not result.converged and result.notes[0].code == "misfit"
    if as_chains:
        result = yield from _settled(hung.as_chains(hanging), slack)
        result = replace(result, notes=(*result.notes, hung.CHAINS))
    if invert or as_chains:
        result = replace(result, states=tuple(hung.forces_alone(state, invert) for state in result.states))
    if "residual" not in result.summary:
        return result
    extremes, lines = wording.extreme_forces(result.states[-1].axial)
    yield Progress(0.99, "Working out the forces")
    found = hung.as_built(model, result.states[-1], slack) if result.converged else None
    if found and (invert or as_chains):
        result = replace(result, states=(*result.states[:-1], judged_form(found, result.states[-1])))
    summary = {**result.summary, **extremes}
    return with_utilisation(replace(result, summary=summary, report=(*result.report, *lines), model=found), model)


def _settled(model: Model, slack: float) -> Steps[Result]:
    """Every state has all members at their rest lengths, and the next is so near that blending shortens none."""
    # Rigid members have no stretch to take a tension up with, so they are as long as drawn.
    structure = Structure(replace(model, members=tuple(replace(group, tension=None) for group in model.members)), slack)
    faults.refuse(faults.unsupported(model, structure.held))
    refuse_endless_slide(structure)
    notes = faults.coincident_nodes(model)
    force = largest(structure.load(structure.origin))
    if not structure.loads.at(structure.skeleton.nodes).any() and not structure.loads.moments.any():
        raise no_load()
    tracer = Tracer(structure, structure.origin, force or 1.0)
    drawn = State.unloaded(model.nodes, len(model.edges))

    if largest(strains(structure, structure.origin)) > STRAIN_LIMIT / 2:
        yield from take_up_slack(structure, tracer)
        if misfits := _misfits(structure, tracer.configuration):
            return Result("settle", False, {"stable": False}, (drawn,), (), (*misfits, *notes))
    fall = Fall(structure, tracer)
    yield from fall.run()
    if fall.taut is not None:
        shapes = [shape for shape, _ in fall.path] + [tracer.configuration]
        fallen = [State.unloaded(structure.visible(structure.positions(shape)), len(model.edges)) for shape in shapes]
        states = tuple(fallen) if fall.has_fallen else (drawn,)
        return Result("settle", False, {"stable": False}, states, (), (_taut(fall, fall.taut), *notes))
    if tracer.outcome == "stable" and fall.has_drifted:
        del fall.path[1:]
        tracer.configuration = fall.start
        notes.append(note("neutral", "It is free to move, but its load does not drive it. Run Mobility to see how."))
    return (yield from _result(fall, notes))


def _result(fall: Fall, notes: list[Note]) -> Steps[Result]:
    structure = fall.structure
    tracer = fall.tracer
    stable = tracer.outcome == "stable"
    forces = tracer.forces
    if stable:
        forces = yield from _final_forces(structure, tracer, notes)
    else:
        notes.insert(0, _not_at_rest(fall))
    path = [*fall.path, (tracer.configuration, forces)]
    recorder = Recorder(structure, first_order=True)
    states = []
    for moment in path:
        yield Progress(0.95, "Working out the forces")
        states.append(recorder.state(*moment))
    states[0] = replace(states[0], reactions=0 * states[0].reactions)
    strain = max(largest(strains(structure, shape)) for shape, _ in path)
    if strain > STRAIN_LIMIT:
        text = f"The rounding of its coordinates strains this mechanism by up to {strain:.1e}."
        notes.append(note("strain", f"{text} Move the model nearer its origin to lessen that."))
    travel = largest(norms(states[-1].positions - structure.model.nodes))
    unbalanced = structure.load(tracer.configuration) - structure.compatibility(tracer.configuration).T @ forces
    residual = largest(unbalanced) / max(largest(forces), tracer.typical_load)
    if stable and residual > _SINGULAR_BALANCE:
        notes.insert(0, out_of_balance(residual))
        stable = False
    summary = {
        "stable": stable,
        "largest_displacement": travel,
        "largest_strain": strain,
        "residual": residual,
    }
    moved = structure.angle_between(structure.origin, tracer.configuration) > 1e-4
    headline = f"It {'comes to rest' if stable else 'is still moving'} after {wording.length(travel)}"
    report = (headline if moved or not stable else "It is stable as drawn",)
    return Result("settle", stable, summary, tuple(states), report, tuple(notes))


def _misfits(structure: Structure, shape: Configuration) -> list[Note]:
    left = strains(structure, shape)
    if (left < np.maximum(STRAIN_LIMIT, structure.uncertainty)).all():
        return []
    edges = structure.edges_of(left > 0.1 * largest(left))
    text = (
        f"The members do not fit together at their lengths: {counted(len(edges), 'is', 'are')} off by up to "
        f"{100 * largest(left):.2g}%. Change those lengths or the slack, or let a support slide. "
        "If that is a prestress, run Deform."
    )
    return [note("misfit", text, (), edges)]


def _not_at_rest(fall: Fall) -> Note:
    structure = fall.structure
    motion = structure.between(fall.path[-1][0], fall.tracer.configuration)
    moves = norms(structure.visible(structure.movement(motion)))
    why = SPINS if fall.spins else "These nodes still creep. Support or brace them, or run Deform."
    text = f"It has not come to rest, so the last forces are not final. {why}"
    return note("not_at_rest", text, np.flatnonzero(moves > 0.5 * largest(moves)))


def _taut(fall: Fall, taut: Mask) -> Note:
    text = (
        "It is drawn taut between its supports, so it has no finite motion, and rigid members would need endless "
        "force to carry the load. Give it slack (members longer than drawn; try 5%), or let a support slide."
    )
    if fall.has_fallen:
        text = (
            "It falls, and then hangs on a part that is pulled taut, where rigid members would need endless force. "
            "Run Deform for its forces, or give it slack (members longer than drawn; try 5%)."
        )
    return note("taut", text, (), fall.structure.edges_of(taut))


def _final_forces(structure: Structure, tracer: Tracer[Configuration], notes: list[Note]) -> Steps[Scalars]:
    """Where equilibrium leaves the forces open, the members' real stiffnesses share them out."""
    here = tracer.configuration
    slack = structure.tension_only & (structure.deformations(here) < -STRAIN_LIMIT * structure.lengths)
    none = np.zeros_like(tracer.forces)
    response = yield from statics.respond(structure, here, structure.load(here), none, none, slack)
    notes += slack_cables(slack)
    force = max(largest(response.forces), tracer.typical_load)
    if response.residual < statics.BALANCED and largest(response.driving) < statics.BALANCED * force:
        return response.forces
    text = (
        "It rests at a singular shape, such as a sheet pulled flat. Its forces balance only to "
        f"{tracer.unbalanced:.0e} of the largest, and are shared out as if all members were equally stiff."
    )
    notes.append(note("singular", text))
    return np.where(slack, 0.0, tracer.forces)
