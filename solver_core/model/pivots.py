"""The axes of pivots, where they follow from the bars that cross there."""

import numpy as np

from ..arrays import Indices, Mask, Vectors, norms
from .drawing import drawing_tolerance, plane_normal, square_to_slides
from .graphs import components
from .lookup import directions_of
from .model import Model
from .topology import grouped

_ASKEW = 0.02  # of its size: how far from one plane a unit may be drawn and still turn in it
_SAME_PLANE = np.sin(np.radians(3))


def is_pivoted(model: Model) -> Mask:
    """The beams whose joints turn freely about one axis, the section's z, as a scissor's do."""
    pivoted = np.zeros(len(model.edges), bool)
    for group in model.members:
        if group.kind == "beam":
            free = {name for name, spring in model.joint(group.joint).springs.items() if not spring.stiffness}
            pivoted[group.edges] = free == {"kz"}
    return pivoted


def bars_of(model: Model) -> Indices:
    """A label for each edge, the same along a bar that runs unbroken through its nodes."""
    pieces = model.member_values("piece", 0.0)
    edges = np.repeat(np.arange(len(pieces)), 2)
    _, first, joint = np.unique(model.edges.ravel() + 1j * pieces[edges], return_index=True, return_inverse=True)
    return components(np.column_stack([edges, edges[first[joint]]])[pieces[edges] > 0], len(pieces))


def crossed_ends(model: Model, edges: Indices, bars: Indices) -> Mask:
    """The ends of some edges, shape (edges, 2), at which their bar passes through a node, as another bar does."""
    nodes = model.edges[edges].ravel()
    passes, which, sizes = np.unique(nodes + 1j * np.repeat(bars[edges], 2), return_inverse=True, return_counts=True)
    passing = np.bincount(passes.real.astype(np.int64), sizes > 1, len(model.nodes))
    return ((sizes[which] > 1) & (passing[nodes] > 1)).reshape(-1, 2)


def stated_ups(model: Model) -> Vectors:
    """Each edge's `up`; for a pivoted beam without one, the normal of the plane that its bars cross in; else zero.

    Units that lie in one plane get exactly the same axis, since the least difference would lock them.
    """
    axes = np.zeros((len(model.edges), 3))
    unstated = is_pivoted(model)
    for group in model.members:
        if group.up is not None:
            axes[group.edges] = group.up
            unstated[group.edges] = False
    edges = np.flatnonzero(unstated)
    if not len(edges):
        return axes

    tolerance = drawing_tolerance(model)
    bars = bars_of(model)
    crossed = crossed_ends(model, edges, bars)
    units = _joined(model, edges, crossed, bars)
    for unit in grouped(units):
        if crossed[unit].any():
            axes[edges[unit]] = _normal(model, edges[unit], max(tolerance, _ASKEW * _size(model, edges[unit])))
    for plane in grouped(_planes(model, edges, axes[edges], units)):
        if (normal := _normal(model, edges[plane], tolerance)).any():
            axes[edges[plane]] = square_to_slides(model, np.unique(model.edges[edges[plane]]), normal, tolerance)
    return axes


def _size(model: Model, edges: Indices) -> float:
    return float(min(np.ptp(model.nodes[model.edges[edges].ravel()], axis=0).max(), 2 * model.lengths[edges].max()))


def _normal(model: Model, edges: Indices, tolerance: float) -> Vectors:
    normal = plane_normal(model.nodes[np.unique(model.edges[edges])], tolerance)
    return np.zeros(3) if normal is None else normal


def _joined(model: Model, edges: Indices, ends: Mask, labels: Indices) -> Indices:
    """A label for each of the edges, the same for those with the same label, or that meet at the given ends."""
    count = len(edges)
    own = np.arange(count)
    at_nodes = np.column_stack([np.repeat(own, 2), count + model.edges[edges].ravel()])[ends.ravel()]
    by_label = np.column_stack([own, count + len(model.nodes) + labels[edges]])
    return components(np.vstack([at_nodes, by_label]), count + len(model.nodes) + len(model.edges))[:count]


def _planes(model: Model, edges: Indices, normals: Vectors, units: Indices) -> Indices:
    """Join units that meet in nearly one plane, and each link without a plane to its like or to one that it lies in."""
    chords = directions_of(model)[edges]
    meeting = [np.stack(np.meshgrid(ends // 2, ends // 2), axis=-1) for ends in grouped(model.edges[edges].ravel())]
    first, second = np.vstack([pairs.reshape(-1, 2) for pairs in meeting]).T
    known = normals.any(axis=1)
    parallel = known[first] & known[second] & (norms(np.cross(normals[first], normals[second])) < _SAME_PLANE)
    lies_in = ~known[first] & known[second] & (np.abs(np.sum(chords[first] * normals[second], axis=1)) < _SAME_PLANE)
    lies_in &= np.isin(np.arange(len(first)), np.flatnonzero(lies_in)[np.unique(first[lies_in], return_index=True)[1]])
    placed = known.copy()
    placed[first[lies_in]] = True
    joined = parallel | lies_in | (~placed[first] & ~placed[second])
    return components(np.column_stack([units[first], units[second]])[joined], int(units.max()) + 1)[units]
