"""Points that lie near each other or near edges, found without looking at every pair."""

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Indices, Scalars, Vectors, largest, norms
from .graphs import components

_CROWD = 24  # points in a sphere, above which two smaller spheres take its place
_HALVINGS = 12
_SKEW = np.sqrt([0.2, 0.3, 0.5])


def points_near(points: Vectors, starts: Vectors, chords: Vectors, reach: Scalars | float) -> tuple[Indices, Indices]:
    """Pairs of an edge and a point, in order: all that are within the edge's reach of each other, and a few more."""
    if not len(points) or not len(chords):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    tree = cKDTree(points, balanced_tree=False)
    lengths = norms(chords)
    reaches = np.broadcast_to(reach, lengths.shape)
    edge = np.arange(len(chords), dtype=np.int64)
    place = np.full(len(chords), 0.5)
    keys = []
    for halvings in range(_HALVINGS + 1):
        half = 0.5 ** (halvings + 1)  # of an edge: what a sphere covers to each side of its place
        centres = starts[edge] + place[:, None] * chords[edge]
        radii = half * lengths[edge] + reaches[edge]
        crowded = (radii > 2 * reaches[edge]) & (halvings < _HALVINGS)
        crowded &= tree.query(centres, k=[_CROWD])[0][:, 0] < radii
        sphere, inside = points_in_spheres(tree, centres[~crowded], radii[~crowded])
        keys.append(edge[~crowded][sphere] * len(points) + inside)
        if not crowded.any():
            break
        edge = np.repeat(edge[crowded], 2)
        place = (place[crowded, None] + [-half / 2, half / 2]).ravel()
    return np.divmod(np.unique(np.concatenate(keys)), len(points))


def points_in_spheres(tree: cKDTree, centres: Vectors, radii: Scalars) -> tuple[Indices, Indices]:
    """Each sphere, once for each of the tree's points inside it, and those points."""
    found = tree.query_ball_point(centres, radii) if tree.n and len(centres) else []
    counts = np.fromiter(map(len, found), np.int64, len(found))
    inside = np.fromiter(chain.from_iterable(found), np.int64, int(counts.sum()))
    return np.repeat(np.arange(len(counts), dtype=np.int64), counts), inside


def weld_distance(resolution: float, lengths: Scalars) -> float:
    """Nodes closer than this count as lying on each other."""
    return max(8 * resolution, 1e-4 * float(np.median(lengths)) if len(lengths) else 0.0)


def first_of_cluster(points: Vectors, distance: float) -> Indices:
    """For each point, the first of those that lie within the distance of it, or of one another."""
    along = points @ _SKEW
    order = np.argsort(along)
    first = np.arange(len(points))
    close = np.flatnonzero(np.diff(along[order]) <= distance + 1e-15 * largest(points))
    suspects = np.union1d(order[close], order[close + 1])  # Only these have a neighbour along a skew line.
    if len(suspects):
        first[suspects] = suspects[_first_of_cluster(points[suspects], distance)]
    return first


def _first_of_cluster(points: Vectors, distance: float) -> Indices:
    rows = np.ascontiguousarray(points + 0.0).view(f"V{points.itemsize * 3}").ravel()  # quicker to sort than rows
    _, first, place = np.unique(rows, return_index=True, return_inverse=True)
    distinct = points[first]
    pairs = cKDTree(distinct, balanced_tree=False).query_pairs(distance, output_type="ndarray")
    cluster = components(pairs, len(distinct))[place.ravel()]
    return np.unique(cluster, return_index=True)[1][cluster]
