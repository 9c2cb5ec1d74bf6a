"""A mechanism moved through its drivers."""

from dataclasses import replace

from ..errors import InputError, Note
from ..findings.motion import LOCK_ADVICE
from ..linkage.deployment import Deployment
from ..linkage.exact import Correction, allowed_move, correction, correction_after, has_bent_scissor_bars
from ..linkage.marks import folded_as_marked
from ..linkage.omissions import omissions
from ..linkage.planes import bracing_of
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Result
from ..structure.states import Witness


def steps(
    model: Model, steps: int, elastic: bool, true_up: float | None, witness: Witness | None = None
) -> Steps[Result]:
    """The linkage is driven as it is drawn, and if that locks it, trued and driven again.

    Members that give never lock, nor do bent scissor bars: rounding turns into force there. Those are trued first.
    """
    yield Progress(0.0, "Reading the structure")
    if not model.drivers:
        raise InputError("Nothing drives this structure. Give a node, a member or a crease a driver.", "no_drivers")
    marked, notes = folded_as_marked(model)
    bracing = bracing_of(marked)
    as_drawn = Deployment(bracing.on(marked), elastic, witness=witness)
    faults.refuse(omissions(as_drawn.structure))
    allowed = allowed_move(model, true_up)

    found = Correction(was_sought=False)
    if elastic or has_bent_scissor_bars(model):
        found = yield from correction(marked, bracing, allowed)
    if not found.trued:
        result = yield from as_drawn.run(steps)
        if not elastic and not result.converged and result.notes[0].code in ("locked", "wrong_fold"):
            found = yield from correction_after(marked, bracing, allowed, result.summary["travelled"])
    if found.trued:
        result = yield from Deployment(bracing.on(found.trued.model), elastic, witness=witness).run(steps)
        result = replace(result, model=found.trued.model)
    explained = (_explained(item, found) if item.code == "locked" else item for item in result.notes)
    return replace(result, notes=(*explained, *found.notes, *notes, *bracing.notes))


def _explained(lock: Note, found: Correction) -> Note:
    """Tell a lock that lies in the linkage from one that lies in the inexactness of its drawing."""
    if not found.was_sought:
        return lock
    what = lock.text.removesuffix(LOCK_ADVICE)
    if found.notes and not found.trued:
        return replace(lock, text=f"{what}The drawing is too inexact to move.")
    cause = "No small correction was found to free it, so the cause is not the rounding of the drawing."
    return replace(lock, text=f"{what}{cause} {LOCK_ADVICE}")
