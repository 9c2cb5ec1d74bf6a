"""Members that run into each other or into the ground."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, largest, norms
from ..elements.by_axis import cross, dot
from ..errors import Note, counted, note
from ..model import Model
from ..progress import Progress, Steps
from ..results import State

_SIZES = 6  # halvings of the longest member's length, below which all count as one size
_MEMBER_STATES = 2e5  # Large models are looked at in fewer states; a passage in between still shows.


def radii_of(model: Model) -> Scalars:
    """Half of each section's least width, or the radius of a solid bar of its area."""
    radii = np.sqrt(model.section_values("area") / np.pi)
    for group in model.members:
        section = model.sections.get(group.section or "")
        if section and (section := section.resolved).depth:
            radii[group.edges] = min(section.depth, section.width or section.depth) / 2
    return radii


def clash_notes(model: Model, states: Sequence[State]) -> Steps[list[Note]]:
    """The first clash between members, and the first with the ground. Members that touch as drawn are meant to."""
    notes: list[Note] = []
    if not len(model.edges):
        return notes
    ground = model.nodes[:, 2].min()
    if model.fixed[model.nodes[:, 2] < ground + 1e-3 * model.size, 2].any():
        for index, state in enumerate(states):
            under = np.flatnonzero(state.positions[:, 2] < ground - 0.01 * model.size)
            if len(under):
                notes.append(
                    note(
                        "ground", f"{counted(len(under), 'node goes', 'nodes go')} below the ground.", under, (), index
                    )
                )
                break
    radii = radii_of(model)
    before = states[0]
    for index in np.unique(
        np.linspace(0, len(states) - 1, min(len(states), int(_MEMBER_STATES / len(radii)) + 2)).astype(int)
    ):
        yield Progress(0.99, "Looking for clashes")
        edges = _clashing(model, radii, before, states[index])
        if len(edges):
            return [
                *notes,
                note("clash", f"{counted(len(edges), 'member')} run into each other.", (), edges, int(index)),
            ]
        before = states[index]
    return notes


def _clashing(model: Model, radii: Scalars, before: State, state: State) -> Indices:
    now, then, drawn = (points[model.edges] for points in (state.positions, before.positions, model.nodes))
    middles = _middles(now)
    halves = norms(now[:, 1] - now[:, 0]) / 2 + radii
    a, b = _within_reach(model, middles, halves, state.present)
    gap, side, inside = closest_approach(now.take(a, axis=0), now.take(b, axis=0))
    is_hit = gap < radii[a] + radii[b]
    # Two members that lie across each other may have passed through each other since the last state.
    travel = middles - _middles(then)
    may_have_passed = np.flatnonzero(inside & (np.abs(side) < 2 * _distances(travel, a, b)))
    first, second, side = a[may_have_passed], b[may_have_passed], side[may_have_passed]
    _, old_side, was_inside = closest_approach(then[first], then[second])
    is_clear = np.minimum(np.abs(side), np.abs(old_side)) > 1e-4 * largest(halves)
    is_reachable = np.abs(side - old_side) < 2 * _distances(travel, first, second)
    is_hit[may_have_passed] |= was_inside & (side * old_side < 0) & is_clear & is_reachable
    a, b = a[is_hit], b[is_hit]
    was_apart = closest_approach(drawn[a], drawn[b])[0] >= radii[a] + radii[b]
    return np.union1d(a[was_apart], b[was_apart])


def _within_reach(model: Model, middles: Vectors, halves: Scalars, present: Mask | None) -> tuple[Indices, Indices]:
    """The pairs of members that are near enough to touch, and share no node."""
    edges = np.arange(len(halves)) if present is None else np.flatnonzero(present)
    # Members of like length are sought together, since the longest sets how far to look.
    size = np.ceil(np.log2(halves[edges] / largest(halves)).clip(min=-_SIZES))
    groups = [edges[size == value] for value in np.unique(size)]
    trees = [cKDTree(middles[group], balanced_tree=False) for group in groups]
    found = [np.zeros((2, 0), int)]
    for (own, tree), (other, other_tree) in combinations_with_replacement(zip(groups, trees, strict=True), 2):
        reach = largest(halves[own]) + largest(halves[other])
        if tree is other_tree:
            found.append(own.take(tree.query_pairs(reach, output_type="ndarray").T))
        else:
            pairs = tree.sparse_distance_matrix(other_tree, reach, output_type="ndarray")
            found.append(np.array([own[pairs["i"]], other[pairs["j"]]]))
    a, b = np.hstack(found)
    is_kept = _distances(middles, a, b) < halves[a] + halves[b]
    starts, ends = model.edges.T
    for own in (starts[a], ends[a]):
        is_kept &= (own != starts[b]) & (own != ends[b])
    return a[is_kept], b[is_kept]


def _middles(segments: Floats) -> Vectors:
    return (segments[:, 0] + segments[:, 1]) / 2


def _distances(points: Vectors, a: Indices, b: Indices) -> Scalars:
    return norms(points.take(a, axis=0) - points.take(b, axis=0))


def closest_approach(first: Floats, second: Floats) -> tuple[Scalars, Scalars, Floats]:
    """The distance between segments, the signed one between their lines, and whether that lies within them."""
    start, end = first.transpose(1, 2, 0).copy()
    other_start, other_end = second.transpose(1, 2, 0).copy()
    u = end - start
    v = other_end - other_start
    w = other_start - start
    uu, uv, vv, wu, wv = dot(u, u), dot(u, v), dot(v, v), dot(w, u), dot(w, v)
    normal = cross(u, v)
    squared = np.maximum(dot(normal, normal), 1e-12 * uu * vv + 1e-300)
    s = dot(cross(w, v), normal) / squared
    t = dot(cross(w, u), normal) / squared
    inside = (s > 0) & (s < 1) & (t > 0) & (t < 1)
    t = ((s.clip(0, 1) * uv - wv) / (vv + 1e-300)).clip(0, 1)
    s = ((t * uv + wu) / (uu + 1e-300)).clip(0, 1)
    between = w + t * v - s * u
    return np.sqrt(dot(between, between)), dot(w, normal) / np.sqrt(squared), inside
