"""Making a driven linkage exact, within what the user allows, and saying what was done or would be needed."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, largest, norms
from ..elements import crease
from ..errors import Note, note
from ..findings import wording
from ..model import Model
from ..model.drawing import drawing_tolerance, plane_normal
from ..model.parts import end_time
from ..progress import Steps
from ..structure.actuation import crease_points, scissor_bars
from .conditions import Drawing, Folds
from .links import Linkage, linkage_of
from .marks import creases_of, marked_creases
from .planes import Bracing
from .travel import EXACT, Departure, travel
from .truing import Candidate, Trued, Truing, trued_model

# A crease pattern is drawn by eye more roughly than a linkage of bars.
_SHEET_MOVE = 0.04  # m
_SHEET_SHARES = (0.05, 0.1)  # of a crease's length, at least and at most
SEARCHED = 0.15  # of a member's length: how far a correction is looked for, in order to name it
_FIRST_FOLD = 0.15  # rad
_EARLY = 0.5  # of the motion. An inexact drawing locks before this, and a later lock is a dead point.


@dataclass(frozen=True)
class Correction:
    """`trued` is None if the linkage is exact, cannot be made so, or would have to move further than is allowed."""

    trued: Trued | None = None
    notes: list[Note] = field(default_factory=list)
    was_sought: bool = True


def allowed_move(model: Model, true_up: float | None) -> float:
    """How far a node may be moved."""
    if true_up is not None:
        return true_up
    if not _is_sheet(model):
        return drawing_tolerance(model)
    least, most = model.typical_length * np.array(_SHEET_SHARES)
    return float(np.clip(_SHEET_MOVE, least, most))


def has_bent_scissor_bars(model: Model) -> bool:
    """Whether three bars that were meant to lie on one line only nearly do."""
    return len(scissor_bars(model, drawing_tolerance(model))) > len(scissor_bars(model, 3 * model.resolution))


def correction(
    model: Model, bracing: Bracing, allowed: float, reached: float = 0.0, look_further: bool = False
) -> Steps[Correction]:
    """True the linkage, if that takes it beyond the share of its motion that it has `reached` as it is drawn.

    With `look_further`, a correction that is larger than allowed is sought too, in order to name it.
    """
    if not (allowed or look_further):
        return Correction(was_sought=False)
    linkage = linkage_of(model, min(drawing_tolerance(model), max(allowed, 3 * model.resolution)), bracing.constraints)
    searched = max(allowed, SEARCHED * linkage.kinematics.arm * look_further)
    found = []
    for plane in _planes(model, searched):
        trued = yield from _trued(model, linkage, plane, allowed, searched, reached)
        if trued is not None and trued.move <= allowed:
            return Correction(trued, [trued_note(model, trued)])
        found += [trued] if trued else []
    return Correction(None, [too_far_note(model, min(found, key=lambda item: item.move), allowed)] if found else [])


def correction_after(model: Model, bracing: Bracing, allowed: float, reached: float) -> Steps[Correction]:
    """The correction of a linkage that locked or folded wrongly as it is drawn, at that share of its motion."""
    return correction(model, bracing, allowed, reached, look_further=reached < _EARLY)


def _is_sheet(model: Model) -> bool:
    return len(creases_of(model)) > 0 or len(model.panels) > 1


def _planes(model: Model, tolerance: float) -> list[Floats | None]:
    """A sheet that is nearly flat is tried flat first: its creases' small angles are noise, of either sign."""
    normal = plane_normal(model.nodes, tolerance) if _is_sheet(model) else None
    if normal is None:
        return [None]
    is_flat = np.ptp(model.nodes @ normal) <= 8 * model.resolution
    return [normal] if is_flat else [normal, None]


def _trued(
    model: Model, linkage: Linkage, plane: Floats | None, allowed: float, searched: float, reached: float
) -> Steps[Trued | None]:
    kinematics = linkage.kinematics
    drawing = kinematics.drawing
    if plane is not None:
        heights = drawing.nodes @ plane
        drawing = Drawing(drawing.nodes - np.outer(heights - heights.mean(), plane), drawing.directions)
    departure = _departure(model, drawing, kinematics.arm)
    fits = yield from travel(kinematics, drawing, departure, searched)
    end = end_time(model.drivers)
    if not fits or fits[-1].pose.time < end:  # It meets a dead point, so it is trued only as far as just before that.
        last = max((fit.pose.time for fit in fits if fit.misfit <= allowed), default=0.0)
        fits = [fit for fit in fits if fit.pose.time <= 0.9 * last]
    if not fits or fits[-1].pose.time <= min(reached + 0.02, 1 - 1e-9) * end:
        return None
    misfit = max(fit.misfit for fit in fits)
    if misfit <= max(5 * EXACT * kinematics.arm, model.resolution):
        is_as_drawn = largest(drawing.nodes - model.nodes) <= 8 * model.resolution
        return None if is_as_drawn else trued_model(model, linkage, Candidate(drawing, misfit))
    exact = yield from Truing(kinematics, departure, searched, plane).drawing(drawing, fits)
    return exact and trued_model(model, linkage, exact)


def _departure(model: Model, drawing: Drawing, arm: float) -> Departure:
    edges, senses = marked_creases(model)
    points = crease_points(model, edges)
    angles = senses * np.maximum(senses * crease.angles(drawing.nodes[points]), _FIRST_FOLD)
    knees = [branch for branch in model.branches if branch.nodes is not None]
    pushes = model.summed(knees, "direction", model.nodes.shape, "nodes")
    falling = np.broadcast_to([0.0, 0.0, -1.0], model.nodes.shape)
    return Departure(Folds(points, np.full(len(edges), -1), angles, arm), pushes if pushes.any() else falling)


def trued_note(model: Model, trued: Trued) -> Note:
    """Say how far the drawing was changed, and select the nodes that moved most."""
    text = f"To make the linkage exact, its nodes were moved by up to {wording.length(trued.move)}"
    if trued.turn > 1e-5:
        text += f", and its pivots' axes or its slides turned by up to {np.degrees(trued.turn):.2g}°"
    return note("trued", f"{text}. Build it from the trued model.", _moved_most(model, trued))


def too_far_note(model: Model, trued: Trued, allowed: float) -> Note:
    """Say that the drawing is near a mechanism, and how to get there."""
    text = (
        f"It is nearly a mechanism: moving its nodes by up to {wording.length(trued.move)} would free it, and "
        f"{wording.length(allowed)} is allowed. Raise True Up to {wording.length(1.1 * trued.move)}, "
        "or correct the drawing."
    )
    return note("near_mechanism", text, _moved_most(model, trued))


def _moved_most(model: Model, trued: Trued) -> Floats:
    moves = norms(trued.model.nodes - model.nodes)
    return np.flatnonzero(moves > 0.5 * largest(moves))
