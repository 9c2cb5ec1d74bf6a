"""Telling a gridshell from a frame, by its members alone.

A shell's members stand normal to its surface, and a frame's upright. Faces, members of other kinds and loose ends have
no say, so that adding what carries nothing turns no section.
"""

import numpy as np

from ..arrays import Indices, Mask, Vectors, norms, sum_at
from ..elements.rotations import dot, outer
from ..model.graphs import components

_FLAT = 0.25  # Σ sin² of a node's members out of their plane, over the lesser Σ cos² in it: slopes up to about 20°
_SMOOTH = np.cos(np.radians(45))  # between the normals of neighbours, and at a kink that a member runs through
_CURVED = np.radians(1.0)  # the least spread of a shell's normals
_FEWEST = 6  # nodes in a shell
_LEVEL = 0.2  # A normal that rises less points outward, and any other upward.


def shell_normals(nodes: Vectors, edges: Indices, supported: Mask) -> Vectors:
    """The unit normal for each edge that lies in a curved, smooth lattice, and zero for the others."""
    chords = nodes[edges[:, 1]] - nodes[edges[:, 0]]
    directions = chords / norms(chords)[:, None]
    spanning = _without_loose_ends(edges, supported)
    normals = _plane_normals(edges[spanning], directions[spanning], len(nodes))
    if normals.any(axis=1).sum() < _FEWEST:
        return np.zeros_like(directions)
    member, ends = _members(edges, directions, spanning, len(nodes))

    patch, is_shell = _patches(normals, ends)
    sizes = np.bincount(patch)

    first, second = (normals * is_shell[patch, None])[ends].transpose(1, 0, 2)
    mean = first + np.where(dot(first, second)[:, None] < 0, -second, second)
    mean /= np.maximum(norms(mean), 1e-300)[:, None]
    centres = sum_at(patch, nodes, len(sizes)) / sizes[:, None]
    outward = ((nodes - centres[patch]) * is_shell[patch, None])[ends].sum(axis=1)
    sense = np.where(np.abs(mean[:, 2]) > _LEVEL, mean[:, 2], dot(mean, outward))
    return np.where(sense[:, None] < 0, -mean, mean)[member]


def _patches(normals: Vectors, ends: Indices) -> tuple[Indices, Mask]:
    """Each node's smooth patch, and which patches curve nearly all over: not a plane, nor two that meet at a ridge."""
    alike = np.abs(dot(normals[ends[:, 0]], normals[ends[:, 1]]))
    joined = ends[alike > _SMOOTH]
    patch = components(joined, len(normals))
    sizes = np.bincount(patch)
    scatter = np.zeros((len(sizes), 3, 3))
    np.add.at(scatter, patch, outer(normals, normals))
    spread = np.sqrt((1 - np.linalg.eigvalsh(scatter)[:, 2] / sizes).clip(min=0))  # the rms sine from their mean
    usual_turn = spread / np.sqrt(sizes)  # from one node to the next, roughly
    turns = alike[alike > _SMOOTH] < np.cos(usual_turn / 4)[patch[joined[:, 0]]]
    is_curved = np.isin(np.arange(len(normals)), joined[turns])
    return patch, (sizes >= _FEWEST) & (spread > _CURVED) & (np.bincount(patch, is_curved) > sizes / 2)


def _without_loose_ends(edges: Indices, supported: Mask) -> Mask:
    """The edges that remain when those that end in the air are taken away, one after another."""
    kept = np.ones(len(edges), bool)
    for _ in range(200):
        is_loose = (np.bincount(edges[kept].ravel(), minlength=len(supported)) == 1) & ~supported
        if not is_loose.any():
            break
        kept &= ~is_loose[edges].any(axis=1)
    return kept


def _plane_normals(edges: Indices, directions: Vectors, count: int) -> Vectors:
    """At each node where three or more edges lie near one plane, its normal, in either sense."""
    spread = np.zeros((count, 3, 3))
    np.add.at(spread, edges.ravel(), np.repeat(outer(directions, directions), 2, axis=0))
    junctions = np.flatnonzero(np.bincount(edges.ravel(), minlength=count) >= 3)
    sizes, axes = np.linalg.eigh(spread[junctions])
    normals = np.zeros((count, 3))
    normals[junctions] = axes[:, :, 0] * ((sizes[:, 0] < _FLAT * sizes[:, 1]) & (sizes[:, 1] > 0.05))[:, None]
    return normals


def _members(edges: Indices, directions: Vectors, spanning: Mask, count: int) -> tuple[Indices, Indices]:
    """Join edges that run on through nodes where nothing else meets: each edge's member, and each member's ends."""
    node_at = edges.ravel()
    counted = np.repeat(spanning, 2)
    is_one_of_two = (np.bincount(node_at, minlength=count) == 2)[node_at]
    is_one_of_two |= counted & (np.bincount(node_at, counted, count) == 2)[node_at]
    paired = np.flatnonzero(is_one_of_two)
    pairs = paired[np.argsort(node_at[paired], kind="stable")].reshape(-1, 2)
    away = np.stack([directions, -directions], axis=1).reshape(-1, 3)
    pairs = pairs[-dot(away[pairs[:, 0]], away[pairs[:, 1]]) > _SMOOTH]
    member = components(pairs // 2, len(edges))

    ends = np.zeros((member.max() + 1, 2), int)
    ends[member] = edges[:, :1]  # A closed ring has no ends.
    outermost = np.setdiff1d(np.arange(len(node_at)), pairs)
    outermost = outermost[np.argsort(member[outermost // 2], kind="stable")].reshape(-1, 2)
    ends[member[outermost[:, 0] // 2]] = node_at[outermost]
    return member, ends
