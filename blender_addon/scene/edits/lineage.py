"""What each vertex and edge of an edited mesh descends from, worked out from their codes. Arrays only.

Blender keeps an edge's direction when it splits, copies or merges. So the first vertex of what is left of an old edge
stands for that edge's first vertex, whichever of two merged vertices Blender kept.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.host import Floats, Indices, Mask, Scalars, Vectors, norms, pair_keys

from . import codes

_SAME_LENGTH = 1e-4
_MERGED = 0.01  # of the median length: how far from its place a vertex without edges of its own is looked for
_SHORT = 0.1  # of the next edge: a vertex that went farther along its own edges was dissolved, not merged


class Wire(NamedTuple):
    points: Vectors
    edges: Indices

    @property
    def chords(self) -> Vectors:
        return self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]

    @property
    def lengths(self) -> Scalars:
        return norms(self.chords)

    def edges_between(self, pairs: Indices) -> Indices:
        """The edge that joins each pair of vertices, or -1."""
        return places_in(pair_keys(*self.edges.T), np.where(pairs.min(axis=1) < 0, -1, pair_keys(*pairs.T)))


class Pairs(NamedTuple):
    """Elements of the mesh, each with an old one."""

    new: Indices
    old: Indices

    def where(self, chosen: Mask) -> "Pairs":
        return Pairs(self.new[chosen], self.old[chosen])


@dataclass(frozen=True, eq=False)
class Lineage:
    old: Wire
    new: Wire
    traced: Mask  # the vertices that were made from old ones in any way
    known: Indices  # for each vertex, the old one whose attributes it has, or -1
    heirs: Pairs  # vertices and the old ones that they stand for: several where those were merged
    between: Pairs  # vertices and the old edges that they were put on
    extruded: Mask  # the vertices that were drawn out of others, and stand for none
    parent: Indices  # for each edge, the old one that it is, or is a part or a copy of, or -1
    span: Floats  # (edges, 2): where its ends lie along that one, from 0 to 1
    swept: Mask  # the edges that are extruded copies
    doubled: Pairs  # edges and the old ones that were merged into them
    model: Indices  # for each edge, the first of its copies
    copy: Indices  # for each edge, which copy it is, from 0

    @cached_property
    def children(self) -> Pairs:
        """The edges that stand for old ones."""
        edges = np.flatnonzero((self.parent >= 0) & ~self.swept)
        return Pairs(edges, self.parent[edges])

    @cached_property
    def vertex_copy(self) -> Indices:
        """The first copy that each vertex belongs to."""
        edges = self.children.new
        first = np.full(len(self.traced), len(self.parent))
        np.minimum.at(first, self.new.edges[edges].ravel(), np.repeat(self.copy[edges], 2))
        return np.where(first < len(self.parent), first, 0)


def places_in(keys: Indices, wanted: Indices) -> Indices:
    """Where each wanted key first stands among the keys, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    order = np.argsort(keys, kind="stable")
    places = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[places] == wanted, places, -1)


def trace(old: Wire, new: Wire, vertex_codes: Vectors, edge_codes: Vectors, faces_at: Indices) -> Lineage:
    """`faces_at` counts the faces at each edge. Both wires are in the same axes."""
    known = codes.known_vertices(vertex_codes, len(old.points))
    parent = codes.known_edges(edge_codes, len(old.edges))
    parts = np.flatnonzero(parent >= 0)
    span = np.zeros((len(parent), 2))
    span[parts], number_in_chain = _spans(old, Wire(new.points, new.edges[parts]), parent[parts], known, vertex_codes)

    heirs = _heirs(old, new, known, parent, span)
    heirs, extruded, swept = _without_extruded(old, new, heirs, parent, vertex_codes, faces_at)
    heirs = _with_merged_in_place(old, new, heirs)
    inside = (span > 0) & (span < 1) & ~swept[:, None]
    between = _distinct(new.edges[inside], np.column_stack([parent, parent])[inside])

    model = np.arange(len(parent))
    copy = np.zeros(len(parent), np.int64)
    kept = parts[~swept[parts]]
    keys = parent[kept].astype(np.int64) * len(parent) + number_in_chain[~swept[parts]]
    model[kept] = kept[places_in(keys, keys)]
    copy[kept] = ranks(keys)

    gone = np.setdiff1d(np.arange(len(old.edges)), parent)
    survivors = new.edges_between(_first_heirs(heirs, len(old.points))[old.edges[gone]])
    doubled = Pairs(survivors, gone).where(survivors >= 0)
    traced = vertex_codes.any(axis=1)
    return Lineage(old, new, traced, known, heirs, between, extruded, parent, span, swept, doubled, model, copy)


def _spans(old: Wire, parts: Wire, parent: Indices, known: Indices, vertex_codes: Vectors) -> tuple[Floats, Indices]:
    """Where the ends of parts lie along their old edges, and how many parts come before each in its chain."""
    old_ends = old.edges[parent]
    lengths = parts.lengths
    is_old_end = (known[parts.edges][:, :, None] == old_ends[:, None, :]).any(axis=2)
    by_code = _places_by_code(vertex_codes[parts.edges], codes.of_vertices(len(old.points))[old_ends])
    by_code[is_old_end] = np.nan

    # Blender 5 gives merged vertices their mean, so the seam between two copies looks like a new midpoint.
    old_lengths = old.lengths[parent]
    is_whole = np.abs(lengths - old_lengths) < _SAME_LENGTH * old_lengths
    is_unmoved = norms(parts.points[parts.edges] - old.points[old_ends]) < _SAME_LENGTH * old_lengths[:, None]
    if (is_unmoved & ~np.isnan(by_code))[is_whole].any():
        is_old_end[is_whole] = True
        by_code[is_whole] = np.nan

    joints = parts.edges * len(old.edges) + parent[:, None]
    before = np.where(is_old_end[:, 0], -1, places_in(joints[:, 1], joints[:, 0]))
    after = np.where(is_old_end[:, 1], -1, places_in(joints[:, 0], joints[:, 1]))
    first, length_before = _along_chain(before, lengths)
    last, length_after = _along_chain(after, lengths)
    start = np.nan_to_num(by_code[first, 0], nan=0.0)
    end = np.nan_to_num(by_code[last, 1], nan=1.0)
    whole_length = np.maximum(length_before + lengths + length_after, np.finfo(float).tiny)
    span = np.column_stack(
        [start + (end - start) * length_before / whole_length, end - (end - start) * length_after / whole_length]
    )
    span[(known[parts.edges] == old_ends[:, ::-1]).all(axis=1)] = [1, 0]
    return span, _along_chain(before, np.ones(len(parent)))[1].astype(np.int64)


def _places_by_code(found: Floats, of_old_ends: Floats) -> Floats:
    """Where between its old edge's ends each code was interpolated, or NaN if it was not. Shapes are (edges, 2, 3)."""
    chord = (of_old_ends[:, 1] - of_old_ends[:, 0])[:, None]
    offset = found - of_old_ends[:, :1]
    places = (offset * chord).sum(axis=2) / (chord * chord).sum(axis=2)
    is_on_edge = norms(offset - places[:, :, None] * chord) < codes.ROUNDING
    return np.where(is_on_edge & (places > 0) & (places < 1), places, np.nan)


def _along_chain(following: Indices, lengths: Scalars) -> tuple[Indices, Scalars]:
    """The last link of each one's chain, and the length of those that follow it, by pointer jumping."""
    reach = np.where(following < 0, np.arange(len(following)), following)
    total = np.where(following < 0, 0.0, lengths[reach])
    for _ in range(len(following).bit_length()):
        if (reach[reach] == reach).all():
            break
        total = total + total[reach]
        reach = reach[reach]
    return reach, total


def _heirs(old: Wire, new: Wire, known: Indices, parent: Indices, span: Floats) -> Pairs:
    """Each vertex stands for the one whose code it has, and for those whose edges now end at it."""
    from solver_core.host import components  # SciPy is slow to import.

    edges, sides = np.nonzero((parent >= 0)[:, None] & ((span == 0) | (span == 1)))
    ends = Pairs(new.edges[edges, sides], old.edges[parent[edges], span[edges, sides].astype(np.int64)])

    gone = np.setdiff1d(np.arange(len(old.edges)), parent)
    stretch = components(old.edges[gone], len(old.points))
    other = known[ends.new]
    is_far = norms(old.points[other] - old.points[ends.old]) > _SHORT * old.lengths[parent[edges]]
    ends = ends.where(~((other >= 0) & (stretch[other] == stretch[ends.old]) & is_far))

    coded = np.flatnonzero(known >= 0)
    return _distinct(np.append(coded, ends.new), np.append(known[coded], ends.old))


def _without_extruded(
    old: Wire, new: Wire, heirs: Pairs, parent: Indices, vertex_codes: Vectors, faces_at: Indices
) -> tuple[Pairs, Mask, Mask]:
    """The heirs that are left, and the extruded vertices and edges.

    Extruding joins each copy to its original by a new edge. Duplicates that are joined here and there are not extruded.
    """
    from solver_core.host import components  # SciPy is slow to import.

    count = len(new.points)
    stands_for = np.full(count, -1)
    stands_for[heirs.new] = heirs.old
    first, second = new.edges.T
    same_code = (norms(vertex_codes[first] - vertex_codes[second]) < codes.ROUNDING) & vertex_codes[first].any(axis=1)
    same_vertex = (stands_for[first] == stands_for[second]) & (stands_for[first] >= 0)
    is_link = (parent < 0) & (same_code | same_vertex)
    if not is_link.any():
        return heirs, np.zeros(count, bool), np.zeros(len(parent), bool)

    line = components(new.edges[is_link], count)
    has_moved = (stands_for < 0) | (new.points != old.points[stands_for]).any(axis=1)
    order = np.argsort(has_moved, kind="stable")
    is_drawn_out = order[places_in(line[order], line)] != np.arange(count)

    part = components(new.edges[parent >= 0], count)
    is_linked = np.isin(np.arange(count), new.edges[is_link])
    has_twin = (stands_for >= 0) & (np.bincount(stands_for + 1)[stands_for + 1] > 1)
    is_walled = np.isin(part, part[new.edges[is_link & (faces_at > 0)]])
    is_bridged = np.isin(part, part[has_twin & ~is_linked]) & ~is_walled
    extruded = is_drawn_out & ~is_bridged

    in_extruded_part = np.isin(part, part[extruded]) & ~np.isin(part, part[is_linked & ~is_drawn_out])
    extruded |= in_extruded_part & (stands_for >= 0) & np.isin(stands_for, stands_for[~in_extruded_part])
    swept = in_extruded_part[first] & (parent >= 0) & np.isin(parent, parent[~in_extruded_part[first]])
    return heirs.where(~(extruded[heirs.new] & (heirs.old == stands_for[heirs.new]))), extruded, swept


def _with_merged_in_place(old: Wire, new: Wire, heirs: Pairs) -> Pairs:
    """Add the vertices that left no edge of their own, since each of those was merged into another."""
    from scipy.spatial import cKDTree  # SciPy is slow to import.

    heir = _first_heirs(heirs, len(old.points))
    lost = np.flatnonzero(heir < 0)
    if not (len(lost) and len(new.points) and len(old.edges)):
        return heirs
    reach = _MERGED * float(np.median(old.lengths))
    _, nearest = cKDTree(new.points).query(old.points[lost], distance_upper_bound=reach)
    heir[lost] = np.where(nearest < len(new.points), nearest, -1)
    ends = heir[old.edges]
    is_deleted = (new.edges_between(ends) < 0) & (ends[:, 0] != ends[:, 1])
    found = np.setdiff1d(lost[heir[lost] >= 0], old.edges[is_deleted])
    return _distinct(np.append(heirs.new, heir[found]), np.append(heirs.old, found))


def _first_heirs(heirs: Pairs, count: int) -> Indices:
    return np.append(heirs.new, -1)[places_in(heirs.old, np.arange(count))]


def _distinct(new: Indices, old: Indices) -> Pairs:
    width = old.max(initial=0) + 1
    return Pairs(*np.divmod(np.unique(new.astype(np.int64) * width + old), width))


def ranks(keys: Indices) -> Indices:
    """How many equal keys come before each."""
    order = np.argsort(keys, kind="stable")
    found = np.empty(len(keys), np.int64)
    found[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return found
