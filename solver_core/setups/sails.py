"""A sail or a tent of fabric: anchors, edge cables, masts, and the way that the warp runs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, norms, unit
from ..errors import InputError
from ..fabric_form.rigging import radius_for
from ..model import Model
from ..model.geometry import Plane, span_of
from ..model.lookup import edge_numbers
from . import outline
from .nets import masts_of, pin_anchors, stands_off
from .proposal import Drawing, Proposal
from .sizes import rope_for, tube

_UNDER_LOAD = 750.0  # N/m for each metre of span: about what snow or wind adds to the fabric's stress


def sail(
    drawing: Drawing,
    anchors: str = "corners",
    fabric: str = "PVC-polyester III",
    prestress: tuple[float, float] = (2e3, 2e3),
    scallop: float = 0.1,
) -> Proposal:
    """`prestress` is in N/m, and `scallop` is an edge cable's sag over its chord."""
    model = drawing.model
    if not model.faces:
        raise InputError("Fabric needs faces, and this mesh has none. Fill it, or set it up as a cable net.")
    loops = outline.rims(model)
    proposal = Proposal(drawing, "formfind", {"invert": False, "rise": 0.0})
    masts = masts_of(model)
    on_fabric = outline.edges_along(model, model.faces)
    guyed = np.intersect1d(model.edges[masts], model.edges[~on_fabric & ~masts])
    held = pin_anchors(proposal, loops, masts, anchors, guyed)
    on_rim = outline.edges_along(model, loops) & on_fabric & ~held[model.edges].all(axis=1)
    span = span_of(model.nodes)
    stress = float(np.mean(prestress))
    stops = held | np.isin(np.arange(len(held)), model.edges[~on_fabric])
    radii = _radii(model, loops, stops, scallop) * (on_rim & drawing.untyped)
    section = rope_for((stress + _UNDER_LOAD * span) * max(radii.max(), span / 2))
    proposal.give_type("Edge cable", "cable", section, on_rim)
    proposal.held_forces = stress * radii
    proposal.give_type("Guy", "cable", section, ~on_fabric & ~masts)
    if masts.any():
        proposal.give_type("Mast", "bar", tube(max(model.lengths[masts].max() / 30, span / 80)), masts)
    proposal.give_type("No member", "none", {}, on_fabric & ~on_rim)

    faces = np.setdiff1d(np.arange(len(model.faces)), np.append(model.fabric_faces, model.panels))
    if len(faces):
        warp = _warp(replace(model, faces=tuple(model.faces[face] for face in faces)), loops, held)
        proposal.add("membranes", faces=faces, fabric=fabric, prestress=list(prestress), warp=warp)
        proposal.lines.append(f"The fabric is {fabric}, with typical values")
    anchored = model.nodes[stops]
    if np.ptp(Plane.through(anchored).heights(anchored)) < 0.01 * span and not drawing.is_loaded:
        proposal.lines.append("The anchors lie in one plane, so the fabric is flat and soft. Raise some of them")
    return proposal


def _radii(model: Model, loops: list[Indices], stops: Mask, scallop: float) -> Scalars:
    """For each edge of a rim, that of its cable. A rim without anchors is an eye, whose cable keeps its length."""
    radii = np.zeros(len(model.edges))
    for loop in loops:
        turned = np.roll(loop, -int(stops[loop].argmax()))
        closed = np.append(turned, turned[0])
        cuts = np.union1d(np.flatnonzero(stops[closed]), [0, len(loop)])
        for first, last in pairwise(cuts):
            run = closed[first : last + 1]
            chord = float(np.linalg.norm(model.nodes[run[-1]] - model.nodes[run[0]]))
            edges = edge_numbers(model, np.column_stack([run[:-1], run[1:]]))
            radii[edges[edges >= 0]] = radius_for(chord, scallop * chord) if chord else 0.0
    return radii


def _warp(model: Model, loops: list[Indices], held: Mask) -> Floats:
    """Up a cone; on a saddle from one high anchor to the other, as it carries the snow; and else along the mesh."""
    rings = np.array([model.nodes[loop].mean(axis=0) for loop in loops[1:] if stands_off(model, loop, loops[0])])
    if len(rings):
        centres = np.array([model.nodes[face].mean(axis=0) for face in model.faces])
        arms = rings - centres[:, None]
        arms = arms[np.arange(len(arms)), norms(arms[:, :, :2]).argmin(axis=1)]
        inward = arms * [1, 1, 0] / np.maximum(norms(arms[:, :2]), 1e-9)[:, None]
        return inward + np.outer(np.sign(arms[:, 2]), [0, 0, 1])
    points = model.nodes[np.intersect1d(np.flatnonzero(held), np.concatenate(model.faces))]
    if len(points) == 4 and np.ptp(points[:, 2]) > 0.01 * model.size:
        low, high = np.split(points[np.argsort(points[:, 2], kind="stable")], 2)
        if np.linalg.norm((high.mean(axis=0) - low.mean(axis=0))[:2]) < np.linalg.norm(high[1] - high[0]) / 4:
            return _level(high[1] - high[0])
    middle = model.faces[len(model.faces) // 2]
    return _level(model.nodes[middle[1]] - model.nodes[middle[0]])


def _level(direction: Floats) -> Floats:
    """In plan, unless it is steep."""
    flat = direction * [1, 1, 0] if np.linalg.norm(direction[:2]) > abs(direction[2]) else direction
    return unit(flat)
