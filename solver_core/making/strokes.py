"""How far a cut dome can be lowered, from its motion in closed form."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask, Scalars, Vectors
from ..findings.clashes import clash_notes
from ..model import Model
from ..pantadome.sectors import CAP
from ..progress import finish
from ..results import State
from .cuts import Cut

_TIGHTEST_KNEE = np.radians(40)
_LEAST_LEAN = 0.1  # the sine of a lower link's angle with the ground
_HEADROOM = 0.03  # of the height, which is left under the cap and the links
_DROPS = 60
_LOOKS = 12


class Reach(NamedTuple):
    """Strokes: as far as the knees fold, and as far as is of use and clear of the ground; and the height saved."""

    folding: float
    clear: float
    saved: float
    pulls: bool  # whether the links rise so fast, as the cap sinks, that the jacks would carry next to nothing


def knees_at(cut: Cut, drops: Scalars) -> Floats:
    """Where two circles meet, shape (drops, sectors)."""
    top, knee, base = cut.profiles
    chords = top - 1j * drops[:, None] - base
    lower = np.abs(knee - base)
    cosines = (lower**2 + np.abs(chords) ** 2 - np.abs(top - knee) ** 2) / (2 * lower * np.abs(chords))
    return base + lower * chords / np.abs(chords) * np.exp(-1j * np.arccos(cosines.clip(-1, 1)))


def lowered(cut: Cut, drops: Scalars) -> Vectors:
    """The nodes, shape (drops, nodes, 3)."""
    dome = cut.dome
    top, knee, base = cut.profiles
    knees = knees_at(cut, drops)
    part = cut.parts[:, 0]
    positions = cut.nodes - np.multiply.outer(np.outer(drops, part == CAP), dome.lift)
    moving = np.flatnonzero(part >= 0)
    sector, is_lower = np.divmod(part[moving], 2)
    others = np.where(is_lower, base[sector], top[sector])
    moved_others = others - 1j * np.outer(drops, 1 - is_lower)
    outward = dome.outward(cut.directions)[sector]
    places = np.sum((cut.nodes[moving] - dome.centre) * (outward + 1j * dome.lift), axis=1)
    shifts = moved_others + (places - others) * (knees[:, sector] - moved_others) / (knee[sector] - others) - places
    positions[:, moving] += shifts.real[..., None] * outward + shifts.imag[..., None] * dome.lift
    return positions


def reach_of(cut: Cut) -> Reach:
    dome = cut.dome
    top, knee, base = cut.profiles
    drops = np.linspace(0, dome.height, _DROPS + 1)
    knees = knees_at(cut, drops)
    tops = top - 1j * drops[:, None]
    folds = (
        (np.abs(np.angle((tops - knees) / (base - knees))) > _TIGHTEST_KNEE)
        & (np.abs(np.abs(tops - knees) - np.abs(top - knee)) < 1e-9 * dome.height)
        & (np.sin(np.angle(knees - base)) > np.minimum(_LEAST_LEAN, np.sin(np.angle(knee - base)) - 1e-9))
        & (tops.imag > base.imag)
    )
    drops = drops[: max(_leading(folds.all(axis=1)), 1)]
    heights = (lowered(cut, drops) - dome.centre) @ dome.lift
    floor = np.minimum(heights[0] - 0.01 * dome.height, _HEADROOM * dome.height)
    is_clear = (heights >= np.where(heights[0] < 2 * _HEADROOM * dome.height, np.minimum(floor, 0), floor)).all(axis=1)
    built = np.union1d(dome.edges, cut.hinges)
    saved = heights[0, built].max() - heights[: _leading(is_clear), built].max(axis=1)
    is_bracket = np.arange(len(cut.nodes)) >= len(dome.nodes)
    weights = np.bincount(dome.edges.ravel(), minlength=len(cut.nodes)) + 3.0 * is_bracket
    forces = -np.diff(heights @ weights)
    pulls = len(forces) > 0 and forces[0] < 0.25 * forces.max()
    return Reach(float(drops[-1]), float(drops[saved.argmax()]), float(saved.max()), bool(pulls))


def without_clashes(cut: Cut, model: Model, present: Mask, stroke: float) -> float:
    """As much of a stroke as the members that are in place make without running into each other."""
    drops = np.linspace(0, stroke, _LOOKS + 1)
    states = [replace(State.unloaded(nodes, len(present)), present=present) for nodes in lowered(cut, drops)]
    first = next((item.state for item in finish(clash_notes(model, states)) if item.code == "clash"), None)
    return stroke if first is None else float(drops[max(first - 1, 0)])


def _leading(holds: Mask) -> int:
    """For how many, from the first, something holds."""
    return int(np.logical_and.accumulate(holds).sum())
