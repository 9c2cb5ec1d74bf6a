"""Edges that cross or touch without being joined."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Indices, Scalars, Vectors, norms
from .nearby import points_in_spheres, points_near

_PARALLEL = 1e-3  # the sine of the angle below which two edges have no crossing point


def crossings(nodes: Vectors, edges: Indices, tolerance: float, touching: bool = False) -> tuple[Indices, Floats]:
    """Pairs of edges that pass within the tolerance of each other, and the place (0 to 1) along each: both (n, 2).

    Edges that share a node are left out. So are those that meet at an end of either, unless `touching` is set.
    """
    starts = nodes[edges[:, 0]]
    chords = nodes[edges[:, 1]] - starts
    lengths = norms(chords)
    pairs = _overlapping(starts + chords / 2, lengths / 2 + tolerance)
    pairs = pairs[(edges[pairs[:, 0], :, None] != edges[pairs[:, 1], None, :]).all(axis=(1, 2))]
    normals = np.cross(chords[pairs[:, 0]], chords[pairs[:, 1]])
    askew = norms(normals) > _PARALLEL * lengths[pairs].prod(axis=1)
    pairs = pairs[askew]
    normals = normals[askew]

    offsets = starts[pairs[:, 1]] - starts[pairs[:, 0]]
    areas = norms(normals)
    gaps = np.abs(np.sum(offsets * normals, axis=1)) / areas
    swept = np.cross(offsets[:, None], chords[pairs[:, ::-1]])
    places = np.sum(swept * normals[:, None], axis=2) / areas[:, None] ** 2
    from_ends = np.minimum(places, 1 - places) * lengths[pairs]
    meet = (gaps <= tolerance) & (from_ends > (-tolerance if touching else tolerance)).all(axis=1)
    return pairs[meet], places[meet].clip(0, 1)


def nodes_on_edges(nodes: Vectors, edges: Indices, tolerance: float) -> tuple[Indices, Indices, Scalars]:
    """The nodes that lie within the tolerance of an edge, clear of its ends; that edge; and the place along it."""
    starts = nodes[edges[:, 0]]
    chords = nodes[edges[:, 1]] - starts
    lengths = norms(chords)
    edge, node = points_near(nodes, starts, chords, tolerance)
    other = (node[:, None] != edges[edge]).all(axis=1) & (lengths[edge] > 0)
    edge = edge[other]
    node = node[other]

    arms = nodes[node] - starts[edge]
    places = np.sum(arms * chords[edge], axis=1) / lengths[edge] ** 2
    gaps = norms(arms - places[:, None] * chords[edge])
    is_on = (gaps <= tolerance) & (np.minimum(places, 1 - places) * lengths[edge] > tolerance)
    return node[is_on], edge[is_on], places[is_on]


def _overlapping(centres: Vectors, radii: Scalars) -> Indices:
    """The pairs of spheres that overlap, in order. Each pair is found from its larger sphere."""
    larger, smaller = points_in_spheres(cKDTree(centres), centres, 2 * radii)
    rank = np.argsort(np.argsort(radii, kind="stable"))
    pairs = np.column_stack([larger, smaller])[rank[larger] > rank[smaller]]
    pairs = np.sort(pairs[norms(centres[pairs[:, 0]] - centres[pairs[:, 1]]) <= radii[pairs].sum(axis=1)])
    return pairs[np.lexsort(pairs.T[::-1])]
