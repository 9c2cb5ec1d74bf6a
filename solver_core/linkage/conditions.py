"""What a rigid linkage keeps as it moves, as misfits between its drawing and one pose, with their derivatives.

Every misfit is a length. Every unknown is a vector: a node's position or a link's spin in the pose, and a node's
position, a pivot's axis or a rail's normal in the drawing. Spins and directions are multiplied by an arm, so that they
are lengths too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Indices, Matrices, Scalars, Vectors, norms, unit
from ..elements import crease
from ..elements.rotations import cross_matrices, dot, outer


class Drawing(NamedTuple):
    """What truing may change. `directions` are the unit axes of pivots, and then the normals of rails."""

    nodes: Vectors
    directions: Vectors


class Pose(NamedTuple):
    """The linkage at one time. The last link is the ground, which never turns."""

    time: float
    nodes: Vectors
    rotations: Matrices


class Term(NamedTuple):
    """The derivative of each misfit by one vector of a kind, shape (misfits, components, 3)."""

    kind: str  # "node" or "spin" of the pose; "drawn" or "direction" of the drawing
    items: Indices
    blocks: Floats


class Misfits(NamedTuple):
    """`values` has shape (misfits, components)."""

    values: Floats
    terms: list[Term]


class Condition(Protocol):
    """One kind of thing that is kept. `shares` says how much of its travel each driver has made."""

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits: ...


@dataclass(frozen=True)
class Jacks:
    """For each member, the driver of its length and the length that it ends at; -1 and 0 where there is none."""

    drivers: Indices
    lengths: Scalars

    def shares(self, shares: Scalars) -> Scalars:
        return np.append(shares, 0.0)[self.drivers]


@dataclass(frozen=True)
class Bars:
    """Pin-ended members keep their length."""

    ends: Indices
    jacks: Jacks

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        drawn = _chords(drawing.nodes, self.ends)
        posed = _chords(pose.nodes, self.ends)
        share = self.jacks.shares(shares)
        wanted = (1 - share) * norms(drawn) + share * self.jacks.lengths
        by_posed = unit(posed)[:, None]
        by_drawn = ((share - 1)[:, None] * unit(drawn))[:, None]
        terms = _between("node", self.ends, by_posed) + _between("drawn", self.ends, by_drawn)
        return Misfits((norms(posed) - wanted)[:, None], terms)


@dataclass(frozen=True)
class Chords:
    """The chord between two nodes of one rigid link turns with that link."""

    ends: Indices
    links: Indices
    jacks: Jacks
    arm: float

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        drawn = _chords(drawing.nodes, self.ends)
        rotations = pose.rotations[self.links]
        share = self.jacks.shares(shares)
        driven = share * self.jacks.lengths / norms(drawn)
        growth = 1 - share + driven
        turned = _turn(rotations, growth[:, None] * drawn)
        stretching = growth[:, None, None] * np.eye(3) - driven[:, None, None] * outer(unit(drawn), unit(drawn))
        terms = [
            *_between("node", self.ends, np.broadcast_to(np.eye(3), rotations.shape)),
            *_between("drawn", self.ends, -rotations @ stretching),
            Term("spin", self.links, cross_matrices(turned) / self.arm),
        ]
        return Misfits(_chords(pose.nodes, self.ends) - turned, terms)


@dataclass(frozen=True)
class Pivots:
    """Two links that turn about one axis carry it alike. The axis is one of the drawing's directions."""

    links: Indices
    axes: Indices
    arm: float

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        axes = drawing.directions[self.axes]
        first, second = (pose.rotations[links] for links in self.links.T)
        terms = [
            Term("spin", self.links[:, 0], -cross_matrices(_turn(first, axes))),
            Term("spin", self.links[:, 1], cross_matrices(_turn(second, axes))),
            Term("direction", self.axes, (first - second) @ _across(axes)),
        ]
        return Misfits(self.arm * _turn(first - second, axes), terms)


@dataclass(frozen=True)
class RightAngles:
    """An axis fixed in one link stays square to an axis fixed in another, as in a universal joint."""

    links: Indices
    first_axes: Vectors
    second_axes: Vectors
    arm: float

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        first = _turn(pose.rotations[self.links[:, 0]], self.first_axes)
        second = _turn(pose.rotations[self.links[:, 1]], self.second_axes)
        terms = _between("spin", self.links, np.cross(second, first)[:, None])
        return Misfits(self.arm * dot(first, second)[:, None], terms)


@dataclass(frozen=True)
class Rails:
    """A node on a rail moves square to the rail's normal, which is one of the drawing's directions."""

    nodes: Indices
    normals: Indices
    arm: float

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        normals = drawing.directions[self.normals]
        moved = (pose.nodes - drawing.nodes)[self.nodes]
        terms = [
            Term("node", self.nodes, normals[:, None]),
            Term("drawn", self.nodes, -normals[:, None]),
            Term("direction", self.normals, moved[:, None] @ _across(normals) / self.arm),
        ]
        return Misfits(dot(normals, moved)[:, None], terms)


@dataclass(frozen=True)
class Guides:
    """Supports, ties and pushed nodes: a sum of direction · displacement over some nodes has a given value.

    `nodes` has shape (guides, terms), and `directions` (guides, terms, 3). A guide that a driver moves has that
    driver's number in `drivers`, and in `courses` its values at equal shares of the travel.
    """

    nodes: Indices
    directions: Floats
    values: Scalars
    drivers: Indices
    courses: Mapping[int, Scalars] = field(default_factory=dict)

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        wanted = self.values.copy()
        for guide, course in self.courses.items():
            wanted[guide] = np.interp(shares[self.drivers[guide]], np.linspace(0, 1, len(course)), course)
        moved = dot(self.directions, (pose.nodes - drawing.nodes)[self.nodes]).sum(axis=1)
        terms = [
            Term(kind, nodes, sign * directions[:, None])
            for nodes, directions in zip(self.nodes.T, self.directions.swapaxes(0, 1), strict=True)
            for kind, sign in (("node", 1), ("drawn", -1))
        ]
        return Misfits((moved - wanted)[:, None], terms)


@dataclass(frozen=True)
class Folds:
    """Creases, by their four points, go from their drawn angles to the final ones, each with its driver."""

    points: Indices
    drivers: Indices
    angles: Scalars
    arm: float

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        share = np.append(shares, 1.0)[self.drivers]
        drawn = drawing.nodes[self.points]
        posed = pose.nodes[self.points]
        excess = crease.angles(posed) - (1 - share) * crease.angles(drawn) - share * self.angles
        by_posed = self.arm * crease.gradients(posed)
        by_drawn = self.arm * (share - 1)[:, None, None] * crease.gradients(drawn)
        terms = [
            Term(kind, self.points[:, corner], gradients[:, None, corner])
            for kind, gradients in (("node", by_posed), ("drawn", by_drawn))
            for corner in range(4)
        ]
        return Misfits(self.arm * np.arctan2(np.sin(excess), np.cos(excess))[:, None], terms)


@dataclass(frozen=True)
class Straight:
    """The third node of each triple is drawn on the line through the first two. It says nothing of the pose."""

    triples: Indices
    arm: float

    def misfits(self, drawing: Drawing, pose: Pose, shares: Scalars) -> Misfits:
        bar = _chords(drawing.nodes, self.triples[:, :2]) / self.arm
        reach = _chords(drawing.nodes, self.triples[:, ::2]) / self.arm
        terms = [
            *_between("drawn", self.triples[:, :2], -cross_matrices(reach)),
            *_between("drawn", self.triples[:, ::2], cross_matrices(bar)),
        ]
        return Misfits(self.arm * np.cross(bar, reach), terms)


def _chords(nodes: Vectors, ends: Indices) -> Vectors:
    return nodes[ends[:, 1]] - nodes[ends[:, 0]]


def _between(kind: str, ends: Indices, blocks: Floats) -> list[Term]:
    """The terms of something that depends on the second item less the first."""
    return [Term(kind, ends[:, 0], -blocks), Term(kind, ends[:, 1], blocks)]


def _turn(matrices: Matrices, vectors: Vectors) -> Vectors:
    return np.einsum("nij,nj->ni", matrices, vectors)


def _across(directions: Vectors) -> Matrices:
    """I - d dᵀ: a unit vector changes only across itself."""
    return np.eye(3) - outer(directions, directions)
