"""Rigid panels and bodies, as bracing of bars."""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Scalars, Vectors, norms
from ..elements.face import Fans
from ..errors import InputError
from ..model import Model
from ..model.lookup import nodes_of_bodies


class Bracing(NamedTuple):
    """Inner nodes, numbered after the model's, and inner bars."""

    nodes: Vectors
    ends: Indices
    growth: Scalars  # each bar's rest length over its drawn length
    of_bodies: int = 0  # how many of the bars, from the last, brace bodies and not panels


def bracing_of(model: Model, rest_lengths: Scalars) -> Bracing:
    """The inner nodes and bars that make a model's panels and bodies rigid."""
    nodes, ends, growth, _ = _panels(model, rest_lengths)
    for own in nodes_of_bodies(model):
        corners = len(model.nodes) + len(nodes) + np.arange(3)
        spokes = np.column_stack([np.repeat(own, 3), np.tile(corners, len(own))])
        nodes = np.vstack([nodes, _triangle_beside(model, own)])
        ends = np.vstack([ends, np.column_stack([corners, np.roll(corners, 1)]), spokes])
    of_bodies = len(ends) - len(growth)
    return Bracing(nodes, ends, np.append(growth, np.ones(of_bodies)), of_bodies)


def _triangle_beside(model: Model, own: Indices) -> Vectors:
    """A triangle clear of a body's nodes, on which each stands as a tripod: rigid, and without a self-stress."""
    points = model.nodes[own]
    arms = points - points.mean(axis=0) if len(own) else points
    _, spread, axes = np.linalg.svd(np.vstack([arms, np.zeros((3, 3))]), full_matrices=False)
    if spread[1] <= 100 * model.resolution * np.sqrt(len(own)):
        text = "A rigid body's nodes lie on one line. Make its edges beams of one continuous piece instead."
        raise InputError(text, "straight_body", own)
    # Bodies that are alike get like triangles, wherever they stand round a dome.
    outward = points.mean(axis=0) - model.nodes.mean(axis=0) + [0, 0, model.size]
    normal, along = (axis * (np.sign(axis @ outward) or 1) for axis in (axes[2], axes[np.abs(axes[:2, 2]).argmax()]))
    axes = np.array([along, np.cross(normal, along), normal])
    angles = 2 * np.pi * np.arange(3) / 3
    reach = norms(arms).max()
    return points.mean(axis=0) + reach * np.column_stack([np.cos(angles), np.sin(angles), np.full(3, 1.5)]) @ axes


def _panels(model: Model, rest_lengths: Scalars) -> Bracing:
    """Make each panel of four or more corners a double pyramid, and add any side that is not an edge.

    Diagonals alone would leave a flat panel free to warp. A double pyramid is rigid without a self-stress of its
    own, so the counts of mechanisms and self-stresses are those of true rigid panels.
    """
    count = len(model.nodes)
    if not len(model.panels):
        return Bracing(np.zeros((0, 3)), np.zeros((0, 2), int), np.zeros(0))
    fans = Fans([model.faces[index] for index in np.unique(model.panels)], count)
    areas = fans.face_areas(model.nodes)
    corners = np.bincount(fans.face)
    sides = np.column_stack([fans.start, fans.end])
    perimeters = np.bincount(fans.face, norms(model.nodes[fans.end] - model.nodes[fans.start]))
    flat = norms(areas) <= 10 * model.resolution * perimeters
    if flat.any():
        text = "A panel has no area. Move its corners apart, or make it an ordinary face."
        raise InputError(text, "flat_panel", np.unique(fans.start[flat[fans.face]]))

    side_keys = np.sort(sides) @ [count, 1]
    edge_keys = np.sort(model.edges) @ [count, 1]
    order = np.argsort(edge_keys)
    edge = order[np.searchsorted(edge_keys, side_keys, sorter=order).clip(max=len(order) - 1)]
    is_edge = edge_keys[edge] == side_keys
    side_growth = np.where(is_edge, (rest_lengths / model.lengths)[edge], 0.0)
    known = np.bincount(fans.face, is_edge)
    growth = np.where(known > 0, np.bincount(fans.face, side_growth) / np.maximum(known, 1), 1.0)
    missing = np.flatnonzero(~is_edge)[np.unique(side_keys[~is_edge], return_index=True)[1]]

    braced = corners > 3
    centres = (fans.mean @ model.nodes)[braced]
    rise = (areas / np.sqrt(norms(areas))[:, None] / 2)[braced]
    spoke = np.flatnonzero(braced[fans.face])
    apex = count + (np.cumsum(braced) - 1)[fans.face[spoke]]
    spokes = [np.column_stack([fans.start[spoke], tip]) for tip in (apex, apex + len(centres))]
    return Bracing(
        np.vstack([centres + rise, centres - rise]),
        np.vstack([sides[missing], *spokes]),
        growth[fans.face[np.concatenate([missing, spoke, spoke])]],
    )
