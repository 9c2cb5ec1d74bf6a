"""Bays: the outlines that loaded faces make with the members around them.

A bay is a face, or several that cannot span alone, lie in about one plane, carry the same load and have no member
between them, such as the two triangles of a rectangle.
Its outline passes through every node that lies on it.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask, norms, sum_at
from ..elements.face import Fans
from ..elements.rotations import dot
from ..model import Model
from ..model.graphs import components
from .ramps import ranks

_COPLANAR = np.cos(np.radians(10))
_IN_LINE = np.cos(np.radians(1))


class Bays(NamedTuple):
    """Outlines as loops of nodes, and the bay of each face."""

    outlines: list[Indices]
    of_face: Indices


def edges_between(model: Model, starts: Indices, ends: Indices) -> Indices:
    """The edge that joins each pair of nodes, or -1. Of several it is a beam, or else a bar."""
    keys = _pair_keys(model, *model.edges.T)
    order = np.lexsort((model.is_kind("cable"), ~model.is_kind("beam"), keys))
    wanted = _pair_keys(model, starts, ends)
    found = order[np.searchsorted(keys[order], wanted).clip(max=len(order) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def bays_of(model: Model, faces: list[Indices], loading: Floats) -> Bays:
    """`loading` has a row for each face. Only those whose rows are equal can share a bay."""
    fans = Fans(faces, len(model.nodes))
    is_open = edges_between(model, fans.start, fans.end) < 0
    if is_open.any():
        faces = _with_nodes_on_sides(model, faces, fans, is_open)
        fans = Fans(faces, len(model.nodes))
        is_open = edges_between(model, fans.start, fans.end) < 0
    has_role = np.bincount(model.edges.ravel(), minlength=len(model.nodes)) > 0
    has_role |= model.fixed.any(axis=1)
    cannot_span = (np.bincount(fans.face) == 3) | (np.bincount(fans.face, ~has_role[fans.start]) > 0)
    seams = _seams(model, fans, is_open, loading)
    seams = seams[cannot_span[fans.face[seams]].any(axis=1)]
    if not len(seams):
        return Bays(faces, np.arange(len(faces)))

    group = components(fans.face[seams], len(faces))
    outer = np.setdiff1d(np.arange(len(fans.face)), seams)
    areas = fans.face_areas(model.nodes)
    together = sum_at(group, areas, group.max() + 1)[group]
    is_level = dot(areas, together) > _COPLANAR * norms(areas) * norms(together)
    outlines: list[Indices] = []
    of_face = np.zeros(len(faces), np.int64)
    faces_by_group = _split_by(group, np.arange(len(faces)), group.max() + 1)
    sides_by_group = _split_by(group[fans.face[outer]], outer, group.max() + 1)
    for own, sides in zip(faces_by_group, sides_by_group, strict=True):
        loop = _single_loop(fans.start[sides], fans.end[sides])
        touched = {node for face in own for node in faces[face][has_role[faces[face]]].tolist()}
        if loop and touched.issubset(loop) and is_level[own].all():
            of_face[own] = len(outlines)
            outlines.append(np.array(loop, np.int64))
        else:  # It curves, or has a hole or a post in its middle.
            of_face[own] = len(outlines) + np.arange(len(own))
            outlines += [faces[face] for face in own]
    return Bays(outlines, of_face)


def _pair_keys(model: Model, first: Indices, second: Indices) -> Indices:
    return np.minimum(first, second).astype(np.int64) * len(model.nodes) + np.maximum(first, second)


def _split_by(labels: Indices, items: Indices, count: int) -> list[Indices]:
    return np.split(items[np.argsort(labels, kind="stable")], np.cumsum(np.bincount(labels, minlength=count))[:-1])


def _seams(model: Model, fans: Fans, is_open: Mask, loading: Floats) -> Indices:
    """The pairs of sides, without a member, along which two like faces meet."""
    sides = np.flatnonzero(is_open)
    if not len(sides):
        return np.zeros((0, 2), np.int64)
    load = np.unique(loading[fans.face[sides]], axis=0, return_inverse=True)[1].ravel()
    keys = _pair_keys(model, fans.start[sides], fans.end[sides])
    order = np.lexsort((keys, load))
    follows = np.flatnonzero((np.diff(keys[order]) == 0) & (np.diff(load[order]) == 0))
    first = sides[order[follows]]
    second = sides[order[follows + 1]]
    joins = fans.start[first] == fans.end[second]
    return np.column_stack([first, second])[joins]


def _single_loop(starts: Indices, ends: Indices) -> list[int]:
    """The nodes of sides that make one simple loop, and otherwise none."""
    following = dict(zip(starts.tolist(), ends.tolist(), strict=True))
    if len(following) < max(len(starts), 3):
        return []
    loop = [int(starts[0])]
    while (node := following.pop(loop[-1], None)) in following:
        loop.append(node)
    return loop if not following and node == loop[0] else []


def _with_nodes_on_sides(model: Model, faces: list[Indices], fans: Fans, is_open: Mask) -> list[Indices]:
    """Where a straight row of edges runs from one corner to the next, its inner nodes become corners too."""
    arcs = np.vstack([model.edges, model.edges[:, ::-1]])
    arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
    first_arc = np.searchsorted(arcs[:, 0], np.arange(len(model.nodes) + 1))
    sides = np.flatnonzero(is_open)
    here = fans.start[sides]
    passed = [(np.arange(len(fans.start)), fans.start)]
    arrived = np.zeros(len(fans.start), bool)
    while len(sides):
        degrees = np.diff(first_arc)[here]
        walker = np.repeat(np.arange(len(sides)), degrees)
        there = arcs[first_arc[here][walker] + ranks(degrees), 1]
        step = model.nodes[there] - model.nodes[here[walker]]
        left = (model.nodes[fans.end[sides]] - model.nodes[here])[walker]
        onward = (dot(step, left) > _IN_LINE * norms(step) * norms(left)) & (norms(step) <= norms(left))
        walking, choice = np.unique(walker[onward], return_index=True)
        sides = sides[walking]
        here = there[onward][choice]
        done = here == fans.end[sides]
        arrived[sides[done]] = True
        sides = sides[~done]
        here = here[~done]
        passed.append((sides, here))
    if not arrived.any():
        return faces
    side, node = map(np.concatenate, zip(*passed, strict=True))
    kept = np.flatnonzero(arrived[side] | (np.arange(len(side)) < len(fans.start)))
    kept = kept[np.argsort(side[kept], kind="stable")]
    return _split_by(fans.face[side[kept]], node[kept], len(faces))
