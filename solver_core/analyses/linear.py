"""Forces, reactions and small displacements of a pin-jointed structure, stable or not."""

import numpy as np

from .. import faults
from ..arrays import Scalars, largest, norms
from ..elements import bar
from ..errors import Note, counted, note
from ..mechanics import statics
from ..mechanics.linkage import Linkage
from ..model import Model
from ..progress import Progress, Steps
from ..results import Result, State
from . import wording
from .findings import driven_mechanism, mechanism_mode, out_of_balance, rank_in_doubt, slack_cables

_SMALL_TURN = 0.1  # rad


def steps(model: Model) -> Steps[Result]:
    """u = K⁻ f, provided that (I - K⁻K) f = 0."""
    faults.require_pin_joints(model, "linear")
    yield Progress(0.0, "Reading the structure")
    linkage = Linkage(model)
    notes = faults.unsupported(model, linkage.freedoms.held) + faults.coincident_nodes(model)
    drawn = State.unloaded(model.nodes, len(model.edges), 0.0)
    initial = linkage.prestress + linkage.stiffnesses * linkage.stretch(None)
    prestress = yield from _self_stress_of(linkage, initial)
    if (prestress < 0).any() and statics.is_unstable(linkage, prestress):
        text = "The prestress makes this structure unstable. Lower it, reverse it, or brace the compressed members."
        pushed = np.flatnonzero(prestress[: len(model.edges)] < 0)
        return Result(
            "linear", False, {"load_carried": False}, (drawn,), (), (note("unstable", text, (), pushed), *notes)
        )

    directions, lengths = linkage.axes(None)
    geometric = bar.geometric_stiffness(directions, lengths, prestress)
    settlement = linkage.chords(linkage.origin) - linkage.chords(None)
    forces = linkage.loads.at(linkage.drawn)
    load = linkage.freedoms.reduce(forces + linkage.nodal_forces(np.einsum("bij,bj->bi", geometric, settlement)))
    initial = initial + linkage.stiffnesses * np.sum(directions * settlement, axis=1)
    response = yield from statics.respond(linkage, None, load, initial, prestress)
    notes += rank_in_doubt(response.space)
    if response.moving.any():
        modes = (mechanism_mode(linkage, response.driving, None),)
        notes.insert(0, driven_mechanism(linkage, response.moving))
        return Result("linear", False, {"load_carried": False}, (drawn,), (), tuple(notes), modes)

    turned = np.einsum("bij,bj->bi", geometric, settlement + linkage.relative(response.motion))
    pulls = response.tensions[:, None] * directions + turned * ~response.slack[:, None]
    reactions = linkage.freedoms.reactions(forces + linkage.nodal_forces(pulls))
    positions = linkage.visible(linkage.positions(response.motion))
    loaded = State(positions, response.tensions[: len(model.edges)], linkage.visible(reactions), 1.0)
    displacement = largest(norms(positions - model.nodes))
    extremes, lines = wording.extreme_forces(loaded.axial)
    summary = {"load_carried": True, "largest_displacement": displacement, **extremes, "residual": response.residual}
    report = (f"Largest displacement: {wording.length(displacement)}", *lines)
    notes = _cautions(linkage, response) + notes
    return Result("linear", response.residual < statics.BALANCED, summary, (drawn, loaded), report, tuple(notes))


def _self_stress_of(linkage: Linkage, initial: Scalars) -> Steps[Scalars]:
    """What remains of initial tensions once the unloaded structure has given way to them."""
    if largest(initial / (linkage.stiffnesses * linkage.lengths)) < 1e-14:
        return np.zeros_like(initial)
    tensions = (yield from statics.respond(linkage, None, linkage.origin, initial, np.zeros_like(initial))).tensions
    return np.where(np.abs(tensions) > 1e-7 * largest(initial), tensions, 0.0)


def _cautions(linkage: Linkage, response: statics.Response) -> list[Note]:
    notes = []
    if response.residual >= statics.BALANCED:
        notes.append(out_of_balance(response.residual))
    turns = norms(linkage.relative(response.motion)) / linkage.lengths
    far = np.flatnonzero((turns > _SMALL_TURN)[: len(linkage.model.edges)])
    if len(far):
        text = f"{counted(len(far), 'member turns or stretches', 'members turn or stretch')} too far for this analysis"
        notes.append(note("large", f"{text}, which assumes small movements. Stiffen or brace them.", (), far))
    notes += slack_cables(response.slack)
    if response.space.dimension:
        text = f"It carries this load, but is free to move in {counted(response.space.dimension, 'way')} under others."
        notes.append(note("mobile", f"{text} Run Mobility to see how."))
    return notes
