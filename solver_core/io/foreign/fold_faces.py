"""The faces of a crease pattern: finding them, joining them and cutting them apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...arrays import Floats, Indices, Vectors, largest
from ...model.geometry import Plane, signed_area
from ...model.topology import chains

Loop = list[int]
Pair = Sequence[int]
_FLAT = 1e-5  # of its size: how far from one plane a pattern may be


def corners_of(sides: Sequence[Pair]) -> Loop:
    """A face's corners from its edges in order, whichever way each runs."""
    return [start if start in sides[place - 1] else end for place, (start, end) in enumerate(sides)]


def found(points: Vectors, edges: Sequence[Pair], is_border: Sequence[bool]) -> list[Loop]:
    """The regions that a flat pattern's edges enclose, anticlockwise. None if it is not flat or its edges cross."""
    from ...model.crossings import crossings  # SciPy is slow to import.

    pairs = np.unique(np.sort(np.array(edges, np.int64).reshape(-1, 2), axis=1), axis=0)
    pairs = pairs[(points[pairs[:, 0]] != points[pairs[:, 1]]).any(axis=1)]
    flat = _in_plane(points)
    if flat is None or len(pairs) < 3 or len(crossings(points, pairs, _FLAT * largest(np.ptp(flat, axis=0)))[0]):
        return []
    loops = _regions(flat, pairs)
    left_of = {side: number for number, loop in enumerate(loops) for side in _sides(loop)}
    between_regions = np.array([left_of[start, end] != left_of[end, start] for start, end in pairs.tolist()])
    loops = _regions(flat, pairs[between_regions])  # An edge with one region on both sides bounds none.
    areas = [signed_area(flat[loop]) for loop in loops]
    parts = len(np.unique(_labels(pairs[between_regions], len(points))[pairs[between_regions]]))
    if sum(area <= 0 for area in areas) != parts:  # Each part has one outline, unless it is folded over itself.
        return []
    faces = [loop for loop, area in zip(loops, areas, strict=True) if area > 0]
    inner = {side for face in faces for side in _sides(face)}
    borders = {frozenset(edge) for edge, border in zip(edges, is_border, strict=True) if border}
    rimmed = [all(frozenset(side) in borders and side[::-1] in inner for side in _sides(face)) for face in faces]
    return [face for face, is_hole in zip(faces, rimmed, strict=True) if not is_hole]


def joined(faces: Sequence[Loop], joins: Iterable[Pair]) -> list[list[int]]:
    """The groups of two or more faces that the join edges make one."""
    beside = _faces_beside(faces)
    links = [(own[0], other) for edge in joins if (own := beside[frozenset(edge)]) for other in own[1:]]
    groups = defaultdict(list)
    for face, label in enumerate(_labels(np.array(links, np.int64), len(faces)).tolist() if links else ()):
        groups[label].append(face)
    return [group for group in groups.values() if len(group) > 1]


def cut(
    count: int, edges: Sequence[Pair], is_cut: Sequence[bool], faces: Sequence[Loop]
) -> tuple[list[int], list[list[int]], list[Loop]]:
    """Give a vertex on a cut one copy for each fan of faces between the cuts around it.

    Returns the vertex that each new one is a copy of, and the edges and faces on the new ones. A cut edge stays with
    its first face, and the other's side becomes a member by itself.
    """
    cuts = {frozenset(edge) for edge, parts in zip(edges, is_cut, strict=True) if parts}
    on_cuts = {vertex for edge in cuts for vertex in edge}
    beside = _faces_beside(faces)
    at_cuts = [(number, vertex) for number, face in enumerate(faces) for vertex in face if vertex in on_cuts]
    corner_of = {corner: place for place, corner in enumerate(at_cuts)}
    links = [
        (corner_of[own[0], vertex], corner_of[other, vertex])
        for side, own in beside.items()
        if side not in cuts
        for vertex in side & on_cuts
        for other in own[1:]
    ]
    sources = list(range(count))
    copies: dict[int, dict[int, int]] = defaultdict(dict)  # of each vertex, by fan
    renumbered = {}
    for (face, vertex), fan in zip(at_cuts, _labels(np.array(links, np.int64), len(at_cuts)).tolist(), strict=True):
        if copies[vertex] and fan not in copies[vertex]:
            copies[vertex][fan] = len(sources)
            sources.append(vertex)
        renumbered[face, vertex] = copies[vertex].setdefault(fan, vertex)
    owners = [next(iter(beside[frozenset(edge)]), -1) for edge in edges]
    return (
        sources,
        [[renumbered.get((face, vertex), vertex) for vertex in edge] for face, edge in zip(owners, edges, strict=True)],
        [[renumbered.get((number, vertex), vertex) for vertex in face] for number, face in enumerate(faces)],
    )


def _sides(loop: Loop) -> Iterator[tuple[int, int]]:
    return zip(loop, [*loop[1:], *loop[:1]], strict=True)


def _faces_beside(faces: Sequence[Loop]) -> dict[frozenset[int], list[int]]:
    beside = defaultdict(list)
    for number, face in enumerate(faces):
        for side in _sides(face):
            beside[frozenset(side)].append(number)
    return beside


def _labels(pairs: Indices, count: int) -> Indices:
    from ...model.graphs import components  # SciPy is slow to import.

    return components(pairs.reshape(-1, 2), count) if count else np.zeros(0, np.int64)


def _in_plane(points: Vectors) -> Floats | None:
    """Their two coordinates in their plane, as seen from above, or None if they are in none."""
    plane = Plane.through(points)
    is_flat = largest(plane.heights(points)) <= _FLAT * largest(points - plane.centre)
    return plane.local(points)[:, :2] if is_flat else None


def _regions(flat: Floats, pairs: Indices) -> list[Loop]:
    """Walk along each side of each edge, always taking the sharpest turn to the left."""
    halves = np.column_stack([pairs, pairs[:, ::-1]]).reshape(-1, 2)  # Each is followed by its reverse.
    steps = flat[halves[:, 1]] - flat[halves[:, 0]]
    order = np.lexsort((np.arctan2(steps[:, 1], steps[:, 0]), halves[:, 0]))
    starts = halves[order, 0]
    is_first = np.diff(starts, prepend=-1) != 0
    clockwise = np.empty(len(halves), np.int64)
    clockwise[order] = order[np.where(is_first, np.searchsorted(starts, starts, "right"), np.arange(len(order))) - 1]
    following = dict(enumerate(clockwise[np.arange(len(halves)) ^ 1].tolist()))
    return [halves[loop, 0].tolist() for loop in chains(following)]
