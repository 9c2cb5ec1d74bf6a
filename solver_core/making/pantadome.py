"""A Pantadome of any dome, after Kawaguchi: the search for the cut with the longest safe lift."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..arrays import norms
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..model import Model
from ..model.drawing import drawing_tolerance
from ..model.geometry import span_of
from ..model.sections import tube_of
from ..pantadome.sectors import CAP, GROUND, LEFT_OUT
from ..progress import Progress, Steps
from ..setups.sizes import rounded_up
from .curves import require_one_piece
from .cuts import Cut, Knee, cut_of
from .design import Design
from .domes import Dome, base_of, dome_of
from .keys import MOTION_KEYS, add_bars, give_type, is_stiff_truss, kept_keys
from .report import box_in_words, box_of
from .strokes import Reach, lowered, reach_of, without_clashes
from .surfaces import enclosed_faces, faces_of

_SECTORS = (5, 6, 8, 10, 12)
_TOPS = (0.3, 0.4, 0.5, 0.6, 0.7)
_KNEES = (0.35, 0.5, 0.65)  # of the way from the top hinge to the base
_SLIGHT, _SHARP = np.radians([13, 24])
_FORMS = (Knee(_SLIGHT), Knee(_SHARP))
_FORMS_OF_TWO_LAYERS = (Knee(_SLIGHT, is_inner=True), Knee(_SLIGHT, is_hollow=True), Knee(_SHARP, is_hollow=True))
_GAP = 0.05  # how far a cut may be moved to run between two rows of nodes
_TWO_LAYERS = 3.2  # members a node. One layer of triangles has fewer than 3.
_LEAST_STROKE = 0.37  # of the height
_LOOKED_AT = 60  # cuts, for clashes
_COST_OF_A_BRACKET = 0.04  # of the height, for a bracket at every point of every hinge
_COST_OF_A_GAP = 0.2  # of the height, if every member were left out
_PULLING = 0.2  # of the height, if the jacks would have to pull down
_SMALL_CAP = 0.4  # of the height, for each share by which the top hinge lies above halfway


@dataclass(frozen=True, eq=False)
class _Candidate:
    cut: Cut
    reach: Reach
    chosen: dict[str, Any]
    cost: float  # in metres of lift

    def worth(self, stroke: float) -> float:
        """The height that a stroke saves, less the costs. One that saves too little is worth less than any other."""
        saved = min(stroke, self.reach.saved)
        least = _LEAST_STROKE * self.cut.dome.height
        tests_passed = sum(height >= least for height in (saved, self.reach.saved, self.reach.folding))
        return saved - self.cost + 2 * least * tests_passed


def designed(
    drawing: Model,
    sectors: int | None,
    top_hinge: float | None,
    knee_hinge: float | None,
    stroke: float | None,
    thickness: float | None,
) -> Steps[Design]:
    """Its own pins, types and loads stay, and its nodes and edges keep their numbers."""
    yield Progress(0.0, "Reading the dome")
    keys, has_two_layers, thickness = _dressed(drawing, thickness)
    dome = dome_of(Model.from_dict(keys), has_two_layers, drawing_tolerance(drawing) if len(drawing.edges) else 0.002)
    candidates = yield from _candidates(dome, sectors, top_hinge, knee_hinge)
    best = candidates[0]
    safe = -1.0
    for number, candidate in enumerate(candidates[:_LOOKED_AT]):
        if safe >= 0 and candidate.worth(candidate.reach.clear) <= best.worth(safe):
            break
        yield Progress(0.5 + number / _LOOKED_AT / 2, "Looking for clashes")
        model = _marked(keys, candidate.cut, thickness, None)
        present = candidate.cut.parts_of(model.edges) != LEFT_OUT
        clear = without_clashes(candidate.cut, model, present, candidate.reach.clear)
        if safe < 0 or candidate.worth(clear) > best.worth(safe):
            best = candidate
            safe = clear
    stroke, notes = _stroke(best, safe, stroke)
    model = _marked(keys, best.cut, thickness, stroke)
    summary, lines = _findings(model, best.cut, stroke)
    return Design(
        model,
        f"A Pantadome of {len(best.cut.hinges)} sectors",
        norms(best.cut.nodes[: len(dome.nodes)] - dome.nodes),
        best.chosen | {"stroke": stroke, "thickness": thickness},
        notes=notes,
        summary=summary,
        lines=lines,
        ignored=MOTION_KEYS,
    )


def _dressed(drawing: Model, thickness: float | None) -> tuple[dict[str, Any], bool, float]:
    """The finished dome's keys, whether it has two layers, and its tubes' diameter. One layer is made of beams."""
    keys, untyped = kept_keys(drawing, faces_of(drawing) if drawing.faces else [])
    edges = keys["edges"]
    used = np.unique(edges)
    text = "The dome is in separate pieces. Join them, or delete those that are no part of it."
    require_one_piece(edges, len(drawing.nodes), text)
    has_two_layers = len(edges) > _TWO_LAYERS * len(used)
    if drawing.fixed.all(axis=1).sum() < 6:
        faces = list(drawing.faces) or ([] if has_two_layers else enclosed_faces(edges))
        keys["supports"] = [*keys.get("supports", ()), {"nodes": base_of(drawing, faces)}]
    is_truss = has_two_layers and is_stiff_truss(keys)
    member = float(np.median(norms(drawing.nodes[edges[:, 1]] - drawing.nodes[edges[:, 0]])))
    span = span_of(drawing.nodes[used])
    thickness = thickness or rounded_up(max(member / 35, span / (280 if has_two_layers else 170)))
    kind = "bar" if is_truss else "beam"
    give_type(keys, f"Dome {kind}", tube_of(thickness), untyped, kind)
    return keys, has_two_layers, thickness


def _candidates(dome: Dome, sectors: int | None, top: float | None, knee: float | None) -> Steps[list[_Candidate]]:
    """The cuts that fold, the most promising first."""
    if top and knee and knee <= top:
        raise InputError("The knee must lie below the top hinge. Give it the larger share of the way from the crown.")
    fitting = [count for count in _SECTORS if 2 * count <= len(dome.rim)]
    counts = [sectors] if sectors else fitting[-4:] or [max(len(dome.rim) // 2, 3), len(dome.rim)]
    levels = {}
    for upper, share in product([top] if top else _TOPS, _KNEES):
        pair = [_between_rows(dome, level) for level in (upper, knee or upper + share * (1 - upper))]
        if pair[0] < pair[1]:
            levels[tuple(np.sum(dome.shares < level) for level in pair)] = pair
    tried = list(product(counts, levels.values(), _FORMS_OF_TWO_LAYERS if dome.inner.any() else _FORMS, (0.0, 0.5)))
    candidates = []
    for number, (count, pair, form, phase) in enumerate(tried):
        yield Progress(number / len(tried) / 2, "Trying hinge lines")
        cut = cut_of(dome, count, phase, pair[0], pair[1], form)
        if cut is not None and (reach := reach_of(cut)).folding:
            chosen = {"sectors": count, "top_hinge": pair[0], "knee_hinge": pair[1]}
            candidates.append(_Candidate(cut, reach, chosen, _cost(cut) + _PULLING * dome.height * reach.pulls))
    if not candidates:
        text = (
            "No hinge lines fit. A Pantadome needs two rows of vertices between its crown and its base in each of "
            "three or more sectors. Subdivide it, or leave the sectors and hinges to be chosen."
        )
        raise InputError(text, "hinge_lines", dome.rim)
    return sorted(candidates, key=lambda candidate: -candidate.worth(candidate.reach.clear))


def _between_rows(dome: Dome, level: float) -> float:
    """The middle of the widest gap between nodes near a level."""
    shares = np.unique(np.r_[0.0, dome.shares, 1.0])
    is_near = (shares[1:] > level - _GAP) & (shares[:-1] < level + _GAP)
    widest = int((np.diff(shares) * is_near).argmax())
    return float(np.clip(level, *(shares[widest] + np.diff(shares)[widest] * np.array([0.25, 0.75]))))


def _cost(cut: Cut) -> float:
    dome = cut.dome
    brackets = (len(cut.nodes) - len(dome.nodes)) / cut.hinges.size
    left_out = np.mean(cut.parts_of(dome.edges) == LEFT_OUT)
    top = cut.hinges[:, 0]
    small_cap = max(0.5 - dome.shares[top[top < len(dome.nodes)]].mean(), 0.0)
    return float(dome.height * (_COST_OF_A_BRACKET * brackets + _COST_OF_A_GAP * left_out + _SMALL_CAP * small_cap))


def _stroke(best: _Candidate, safe: float, wanted: float | None) -> tuple[float, list[Note]]:
    """The safe stroke, but at least one that is worth the hinges."""
    reach = best.reach
    stroke = min(wanted or max(safe, _LEAST_STROKE * best.cut.dome.height), reach.folding)
    hinges = best.cut.hinges[best.cut.hinges < len(best.cut.dome.nodes)]
    notes = []
    if stroke < (wanted or best.cut.dome.height / 3):
        text = f"The knees fold through {wording.length(stroke)} and no further, so that is the stroke."
        notes.append(note("short_stroke", f"{text} A smaller cap, or a lower wall, folds further.", hinges))
    if stroke > safe:
        cause = "run into each other" if safe < reach.clear else "reach the ground, or no more height is saved"
        text = (
            f"Beyond a stroke of {wording.length(safe)}, members {cause}. Erect shows where. Set the stroke to that, "
            "make the dome less deep at its hinges, or stand it on a wall."
        )
        notes.append(note("unsafe_stroke", text, hinges))
    return stroke, notes


def _marked(dome_keys: dict[str, Any], cut: Cut, thickness: float, stroke: float | None) -> Model:
    """The dome with its brackets, and the marks from which `erect` plans its stages."""
    keys = dome_keys | {"nodes": cut.nodes}
    add_bars(keys, "Bracket", tube_of(thickness), cut.brackets, "beam")
    base = cut.hinges[:, 2].ravel()
    if len(footings := base[base >= len(cut.dome.nodes)]):
        keys["supports"] = [*keys["supports"], {"nodes": footings}]
    parts = cut.parts_of(keys["edges"])
    keys["pantadome"] = {
        "hinge_lines": np.sort(cut.hinges[:, :2].ravel()),
        "jacks": np.sort(cut.hinges[:, 0, 0]),
        "stroke": stroke,
        "brace": True,
        "cap": np.flatnonzero(parts == CAP),
        "upper_links": np.flatnonzero((parts >= 0) & (parts % 2 == 0)),
        "lower_links": np.flatnonzero((parts >= 0) & (parts % 2 == 1)),
    }
    return Model.from_dict(keys)


def _findings(model: Model, cut: Cut, stroke: float) -> tuple[dict[str, Any], list[str]]:
    """The jacks' total is by virtual work, under the weight of the members that are in place."""
    parts = cut.parts_of(model.edges)
    weights = model.section_values("weight") * model.lengths * ~np.isin(parts, [LEFT_OUT, GROUND])
    step = 1e-6 * stroke
    drops = np.linspace(0, stroke - step, 12)
    shapes = lowered(cut, np.append(drops, drops + step))
    energies = shapes[:, model.edges, 2].mean(axis=-1) @ weights
    force = float((energies[: len(drops)] - energies[len(drops) :]).max() / step)
    opened = box_of(model.nodes)
    shut = box_of(shapes[-1])
    left_out = int(np.sum(parts == LEFT_OUT))
    summary = {"stroke": stroke, "open_size": opened, "shut_size": shut, "driver_force": force}
    return summary | {"left_out": np.flatnonzero(parts == LEFT_OUT).tolist(), "brackets": len(cut.brackets)}, [
        f"Finished: {box_in_words(opened)}. As assembled: {box_in_words(shut)}",
        f"Stroke: {wording.length(stroke)}, which is {stroke / cut.dome.height:.0%} of its height",
        f"{counted(left_out, 'member is', 'members are')} left out, and {len(cut.brackets)} added as brackets",
        f"The members' weight asks up to {wording.force(force)} of {len(cut.hinges)} jacks in all",
    ]
