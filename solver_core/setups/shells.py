"""A gridshell: rigidly jointed tubes on a pinned rim, under cladding and snow."""

from dataclasses import replace

import numpy as np
from scipy.spatial import ConvexHull

from ..analyses.table import steps
from ..arrays import Indices
from ..errors import InputError
from ..model.geometry import Plane, span_of
from ..model.graphs import components
from ..model.lookup import valences
from ..progress import finish
from . import outline
from .proposal import Drawing, Proposal
from .sizes import tube

SUPPORTS = ("rim", "ground", "corners")
_FLAT = 0.02  # of the span
_UPRIGHT = 0.2  # the height of a wall's normal
_RISE = 0.25  # of the width
_SPAN_OVER_DEPTH = 100
_BUCKLING_FACTOR = 10.0  # of the perfect shell, which leaves room for imperfections and for factors on the loads
_UTILISATION = 0.5
_MOST_TRIED = 6000  # members: a larger shell keeps its first size, so that the set-up stays quick


def gridshell(
    drawing: Drawing, supports: str = "rim", rise: float | None = None, cladding: float = 300.0, snow: float = 750.0
) -> Proposal:
    """A flat drawing, or one with a `rise`, has its form found by hanging. Any other is checked for buckling."""
    model = drawing.model
    proposal = Proposal(drawing, "buckle")
    plane = Plane.through(model.nodes)
    local = plane.local(model.nodes)
    if not outline.is_spread(model.nodes):
        raise InputError("A gridshell is a surface, and these edges lie on one line. Draw a grid.")
    span = span_of(model.nodes)
    plan_area = float(ConvexHull(local[:, :2]).volume)
    width = min(2 * np.sqrt(plan_area / np.pi), float(np.ptp(local[:, 1])))
    if rise is None and np.ptp(local[:, 2]) < _FLAT * span and plane.normal[2] > _UPRIGHT:
        rise = float(f"{_RISE * width:.2g}")
    if rise:
        proposal.analysis = "formfind"
        proposal.options = {"invert": True, "rise": rise}
        proposal.chosen["rise"] = rise

    held = model.fixed.any(axis=1)
    if not drawing.is_supported:
        nodes, where = _feet(drawing, supports)
        proposal.pin(nodes, where)
        held[nodes] = True
        outline.require_free_nodes(held)
    diameter = max(np.sqrt(plan_area) / _SPAN_OVER_DEPTH, model.typical_length / 20)
    proposal.give_type("Shell beam", "beam", tube(diameter))
    proposal.load_faces(cladding, snow)
    if not model.faces and not drawing.is_loaded and not held.all():
        free = np.flatnonzero(~held)
        for case, load in (("cladding", cladding), ("snow", snow)):
            if load:
                proposal.add("loads", nodes=free, force=[0.0, 0.0, -load * plan_area / len(free)], case=case)
        proposal.lines.append("It has no faces, so the load on its plan is shared evenly among the vertices")
    if proposal.types and len(model.edges) <= _MOST_TRIED:
        section = tube(diameter * _scale_for_margin(proposal))
        proposal.types = [replace(proposal.types[0], section=section)]
    return proposal


def _scale_for_margin(proposal: Proposal) -> float:
    """How much wider the tubes should be, from one trial: buckling goes with d⁴, and stress with d² to d³."""
    model = proposal.model()
    try:
        if proposal.analysis == "formfind":
            model = finish(steps("formfind", model, **proposal.options)).model or model
        summary = finish(steps("buckle", model, modes=1)).summary
    except InputError:  # Solve will say what is wrong.
        return 1.0
    if not summary.get("factors"):
        return 1.0
    used = summary.get("largest_utilisation", 0.0) / _UTILISATION
    scale = max((_BUCKLING_FACTOR / summary["factors"][0]) ** (1 / 4), used ** (1 / 2), used ** (1 / 3))
    return float(np.clip(scale, 0.4, 2.0))


def _feet(drawing: Drawing, supports: str) -> tuple[Indices, str]:
    """The nodes to pin, and their name."""
    model = drawing.model
    loops = outline.rims(model)
    ends = np.flatnonzero(valences(model) == 1)
    border = np.unique(np.concatenate([ends, *loops]))
    selected = outline.chosen_anchors(model, drawing.selected, border)
    if outline.is_spread(model.nodes[np.intersect1d(selected, border)]):
        return selected, "the selection"
    if supports == "ground" or not len(border):
        feet = outline.lowest(model, np.arange(len(model.nodes)))
        if not outline.is_spread(model.nodes[feet]):
            raise InputError("Its lowest vertices cannot carry it. Select its feet, and set it up again.", nodes=feet)
        return feet, "the lowest level"
    if not loops:
        return ends, "the loose ends"
    parts = components(model.edges, len(model.nodes))
    outer = {int(parts[loop[0]]): loop for loop in reversed(loops)}.values()  # the longest of each part
    if supports == "corners":
        return np.concatenate([ends, *(outline.corners_of(model, loop) for loop in outer)]), "the corners"
    return np.concatenate([ends, *outer]), "the rim"
