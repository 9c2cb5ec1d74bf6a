"""Forces, reactions and small displacements of a structure, stable or not."""

from dataclasses import replace

from ..arrays import norms
from ..errors import Note, counted, note
from ..findings.notes import (
    driven_mechanism,
    mechanism_mode,
    out_of_balance,
    rank_in_doubt,
    slack_cables,
    unstable_prestress,
)
from ..findings.performance import with_performance
from ..findings.sagging import sagging_cables
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Result, State
from ..solvers import statics
from ..solvers.prestress import prestressed
from ..structure.divisions import first_divisions
from ..structure.states import Linearised, Recorder, Witness
from ..structure.structure import Structure


def steps(model: Model, witness: Witness | None = None) -> Steps[Result]:
    """u = K⁻ f, provided that (I - K⁻K) f = 0."""
    yield Progress(0.0, "Reading the structure")
    structure = Structure(model, divisions=first_divisions(model))
    notes = faults.unsupported(model, structure.held) + faults.coincident_nodes(model)
    drawn = State.unloaded(model.nodes, len(model.edges), 0.0)
    structure, prestress = yield from prestressed(structure)
    if refusal := unstable_prestress(structure, prestress):
        return Result("linear", False, {"load_carried": False}, (drawn,), (), (*refusal, *notes))
    response = yield from statics.under_load(structure, prestress)
    notes += rank_in_doubt(response.space)
    if response.moving.any():
        modes = (mechanism_mode(structure, response.driving, None),)
        notes.insert(0, driven_mechanism(structure, response.moving))
        return Result("linear", False, {"load_carried": False}, (drawn,), (), tuple(notes), modes)

    yield Progress(0.7, "Checking that it does not buckle")
    suspects = statics.thrusts_near_buckling(structure, response)
    response = replace(response, solve=None)  # The next factorisation takes the place of this one in memory.
    buckles = []
    if suspects and statics.is_unstable(structure, *suspects):
        text = "It buckles as a whole before it carries this load, so these forces are not safe. Run Buckle."
        buckles.append(note("buckles", text))

    yield Progress(0.9, "Working out the stresses")
    recorder = Recorder(structure, curved=True, witness=witness)
    small = Linearised(response.motion, prestress * ~response.slack)
    loaded = replace(
        recorder.state(structure.moved(structure.origin, response.motion), response.forces, small), load_factor=1.0
    )
    summary = {"load_carried": True, "residual": response.residual}
    result = Result(
        "linear",
        response.residual < statics.BALANCED,
        summary,
        (loaded,),
        (),
        (*buckles, *_cautions(structure, response), *notes),
        curved=recorder.curved,
    )
    return with_performance(result, model)


def _cautions(structure: Structure, response: statics.Response) -> list[Note]:
    notes = []
    if response.residual >= statics.BALANCED:
        notes.append(out_of_balance(response.residual))
    turns = norms(structure.layout.relative(response.motion)) / structure.skeleton.lengths
    far = structure.edges_of(turns > statics.SMALL_TURN)
    if len(far):
        text = f"{counted(len(far), 'member turns or stretches', 'members turn or stretch')} too far for this analysis"
        notes.append(note("large", f"{text}, which assumes small movements. Stiffen or brace them.", (), far))
    sagging, sagging_notes = sagging_cables(structure, response.motion, response.forces)
    notes += sagging_notes + slack_cables(response.slack[: len(sagging)] & ~sagging)
    if response.space.dimension:
        text = f"It carries this load, but is free to move in {counted(response.space.dimension, 'way')} under others."
        notes.append(note("mobile", f"{text} Run Mobility to see how."))
    return notes
