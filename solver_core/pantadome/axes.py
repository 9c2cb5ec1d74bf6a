"""Making a dome's hinge lines exactly straight and parallel, as the Sarrus linkage needs them."""

import numpy as np

from ..arrays import Floats, Vectors, largest, norms
from ..errors import InputError
from ..linkage.exact import SEARCHED, Correction, too_far_note, trued_note
from ..linkage.truing import Trued, redrawn
from ..model import Model
from ..model.drawing import drawing_tolerance
from ..model.faults import parts_of
from ..model.parts import Pantadome
from .sectors import Sectors, sectors_of
from .stated import stated_sectors

_EXACT = 4  # times the coordinates' resolution


def trued_sectors(model: Model, allowed: float) -> tuple[Sectors, Correction]:
    """The sectors, found as they were meant to be drawn, and the correction that lets them fold."""
    assert model.pantadome
    _refuse_several_domes(model, model.pantadome)
    marked = model.pantadome.hinge_lines
    searched = max(allowed, SEARCHED * model.typical_length)
    is_stated = len(model.pantadome.cap) > 0
    likeliest = (
        stated_sectors(model) if is_stated else sectors_of(model, marked, max(allowed, drawing_tolerance(model)))
    )
    nearest = None
    for tolerance in (None,) if is_stated else (None, 0.0, searched):
        try:
            sectors = likeliest if tolerance is None else sectors_of(model, marked, tolerance)
        except InputError:
            continue
        trued = _parallel(model, sectors)
        if trued.move <= _EXACT * model.resolution:
            return sectors, Correction()
        if trued.move <= allowed:
            return sectors, Correction(trued, [trued_note(model, trued)])
        nearest = trued if nearest is None or trued.move < nearest.move else nearest
    assert nearest
    return likeliest, Correction(None, [too_far_note(model, nearest, allowed)] if nearest.move <= searched else [])


def _refuse_several_domes(model: Model, marks: Pantadome) -> None:
    marked = np.union1d(marks.hinge_lines, marks.jacks)
    parts = parts_of(model)[marked]
    if (count := len(np.unique(parts))) > 1:
        text = (
            f"The Pantadome's marks lie on {count} separate structures, and one dome is erected at a time. "
            "Make each an object of its own, or take the marks off the others."
        )
        raise InputError(text, "hinge_lines", marked[parts != parts[0]])


def _parallel(model: Model, sectors: Sectors) -> Trued:
    """Move each hinge's nodes onto a line through their centre. A sector's three lines are square to the lift."""
    arms = [
        np.vstack([model.nodes[nodes] - model.nodes[nodes].mean(axis=0) for nodes in hinge]) for hinge in sectors.hinges
    ]
    axes = np.array([_longest_way(own) for own in arms])
    lift = np.linalg.eigh(axes.T @ axes)[1][:, 0]
    nodes = model.nodes.copy()
    for hinge, own in zip(sectors.hinges, arms, strict=True):
        axis = _longest_way(own - np.outer(own @ lift, lift))
        nodes[np.concatenate(hinge)] += np.outer(own @ axis, axis) - own
    return Trued(redrawn(model, nodes), largest(norms(nodes - model.nodes)), 0.0)


def _longest_way(arms: Vectors) -> Floats:
    return np.linalg.eigh(arms.T @ arms)[1][:, -1]
