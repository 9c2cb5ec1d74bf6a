"""A cable net: anchors, net cables, edge cables and masts."""

import numpy as np

from ..arrays import Indices, Mask
from ..errors import InputError
from ..model import Model
from ..model.geometry import Plane, span_of
from ..model.graphs import components
from ..model.lookup import valences
from ..model.parts import NONE
from . import outline
from .proposal import Drawing, Proposal
from .sizes import rope_for, tube

_DESIGN_LOAD = 750.0  # N/m² of snow or wind, for which the cables are sized
_SAG_UNDER_LOAD = 0.06  # of the span
_STEEP = np.sin(np.radians(55))
_STANDS_OUT = 0.05  # of the span


def cable_net(
    drawing: Drawing, anchors: str = "corners", prestress: float = 2e3, scallop: float = 0.1, cladding: float = 15.0
) -> Proposal:
    """`prestress` is in N for each metre of the net's width, and `scallop` is an edge cable's sag over its chord."""
    model = drawing.model
    loops = outline.rims(model)
    proposal = Proposal(drawing, "formfind", {"invert": False, "rise": 0.0})
    masts = masts_of(model)
    held = pin_anchors(proposal, loops, masts, anchors)
    on_rim = outline.edges_along(model, loops) & ~held[model.edges].all(axis=1)
    span = span_of(model.nodes)
    spacing = model.typical_length
    loaded = prestress + _DESIGN_LOAD * span / (16 * _SAG_UNDER_LOAD)  # N/m: each way carries half of w L² / 8 f
    # With cables as long as they are apart, the force density is the force for each metre of width.
    proposal.give_type("Net cable", "cable", rope_for(loaded * spacing), ~on_rim & ~masts, force_density=prestress)
    if on_rim.any():
        scallops = max(int(held[model.edges[on_rim]].sum()) / 2, 1)
        bays = on_rim.sum() / scallops
        chord = model.lengths[on_rim].sum() / scallops
        section = rope_for(loaded * chord / (8 * scallop))
        proposal.give_type("Edge cable", "cable", section, on_rim, force_density=prestress * bays / (8 * scallop))
    if masts.any():
        section = tube(max(model.lengths[masts].max() / 40, span / 150))
        proposal.give_type("Mast", "bar", section, masts, force_density=-0.1 * prestress, keep_length=True)
    proposal.load_faces(cladding)

    anchored = model.nodes[held]
    if not masts.any() and len(anchored) and np.ptp(Plane.through(anchored).heights(anchored)) < 0.01 * span:
        proposal.lines.append("The anchors lie in one plane, so the net is flat and soft. Raise some of them")
    return proposal


def masts_of(model: Model) -> Mask:
    """Steep edges that stand on a loose end, under a surface."""
    if not model.faces:
        return np.zeros(len(model.edges), bool)
    heights = model.nodes[model.edges, 2]
    feet = model.edges[np.arange(len(heights)), heights.argmin(axis=1)]
    return (valences(model)[feet] == 1) & (np.ptp(heights, axis=1) > _STEEP * model.lengths)


def pin_anchors(proposal: Proposal, loops: list[Indices], masts: Mask, anchors: str, spared: Indices = NONE) -> Mask:
    """Pin a drawing that has no supports, but never at the `spared` nodes. Returns the nodes that are then pinned."""
    drawing = proposal.drawing
    held = drawing.model.fixed.all(axis=1)
    if drawing.is_supported:
        return held
    for nodes, where in _anchors(drawing, loops, masts, anchors):
        if len(nodes := np.setdiff1d(nodes, spared)):
            proposal.pin(nodes, where)
            held[nodes] = True
    if not held.any():
        raise InputError("This mesh has no rim and no loose ends. Select its anchors, and set it up again.")
    outline.require_free_nodes(held)
    return held


def _anchors(drawing: Drawing, loops: list[Indices], masts: Mask, anchors: str) -> list[tuple[Indices, str]]:
    """The nodes to pin, with their names. A selection too small to carry the net is pinned besides the rest."""
    model = drawing.model
    ends = np.flatnonzero(valences(model) == 1)
    border = np.concatenate([ends, *loops])
    selected = outline.chosen_anchors(model, drawing.selected, border)
    found = [(selected, "the selection"), (ends, "the loose ends")]
    if loops and not outline.is_spread(model.nodes[np.intersect1d(selected, border)]):
        outer = [loop for loop in loops if not _is_hole(model, loop, loops)]
        is_ring = [stands_off(model, loop, loops[0]) for loop in outer]
        for loop, whole in zip(outer, is_ring, strict=True):
            if whole or anchors == "rim":
                found.append((loop, "the ring" if whole else "the rim"))
            else:
                found.append((outline.corners_of(model, loop), "the corners"))
        found.append((np.setdiff1d(_peaks(model, border), model.edges[masts]), "the peaks"))
    fresh = []
    pinned = np.zeros(0, int)
    for nodes, where in found:
        if len(new := np.setdiff1d(nodes, pinned)):
            fresh.append((new, where))
            pinned = np.union1d(pinned, new)
    return fresh


def stands_off(model: Model, loop: Indices, longest: Indices) -> bool:
    """Whether a border lies clear above or below the longest, as the top ring of a cone does."""
    plane = Plane.through(model.nodes[longest])
    reach = np.abs(plane.heights(model.nodes[longest])).max() + _STANDS_OUT * span_of(model.nodes)
    return bool(np.abs(plane.heights(model.nodes[loop])).min() > reach)


def _is_hole(model: Model, loop: Indices, loops: list[Indices]) -> bool:
    """Whether a border is an opening in the surface of a longer one, which needs a cable but no anchors."""
    parts = components(model.edges, len(model.nodes))
    longest = next(other for other in loops if parts[other[0]] == parts[loop[0]])
    return longest is not loop and not stands_off(model, loop, longest)


def _peaks(model: Model, border: Indices) -> Indices:
    """Inner nodes drawn above their neighbours and well above the border, which no net reaches by itself."""
    heights = model.nodes[:, 2]
    beside = np.full(len(heights), -np.inf)
    np.maximum.at(beside, model.edges.ravel(), heights[model.edges[:, ::-1]].ravel())
    clear = heights[border].max() + _STANDS_OUT * span_of(model.nodes)
    return np.flatnonzero(np.isfinite(beside) & (heights > beside) & (heights > clear))
