"""Vibration inside bars and cables, which have no degrees of freedom between their ends.

Each gets some of its own, for its movement beyond that which its ends would give it slowly. Those do no work with the
structure's, so they join it through the mass alone (Craig and Bampton, 1968).
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Scalars, Sparse, norms, xyz_rows
from ..elements.mass import BLENDED, gauss_points
from ..linalg.blocks import block_diagonal, inverses
from ..structure.configuration import Configuration
from ..structure.families.catenaries import Catenaries
from ..structure.ramps import ranks
from ..structure.structure import Structure


class Inner(ABC):
    """The further degrees of freedom of some edges."""

    edges: Indices
    stiffness: Sparse
    groups: Indices  # of its degrees of freedom, from 0

    @abstractmethod
    def movement(self, members: Indices, places: Scalars) -> tuple[Sparse, Sparse]:
        """Of places along its members: by the structure's motion, and by its own."""

    @abstractmethod
    def points(self) -> tuple[Indices, Scalars, Scalars]:
        """Members, places, and the shares of their mass that stand there."""


def along_chords(structure: Structure, links: Indices, blocks: Floats) -> Sparse:
    """The movement of each link's start, and a 3 x 3 block times the change of its chord."""
    starts, ends = (structure.basis[xyz_rows(nodes)] for nodes in structure.skeleton.ends[links].T)
    return starts + block_diagonal(blocks) @ (ends - starts) if len(links) else starts


class Bows(Inner):
    """Sine waves in bars, toward y and z: the n-th has the stiffness (EI k⁴ + N k²) L / 2, with k = n π / L."""

    def __init__(self, structure: Structure, edges: Indices, axial: Scalars, axes: Floats, waves: int) -> None:
        model = structure.model
        self.edges = edges
        self._structure = structure
        self._sides = axes[:, :, 1:]
        self._numbers = np.arange(1, waves + 1)
        lengths = structure.rest_lengths[edges, None, None]
        rigidities = model.section_values("E") * np.nan_to_num([model.section_values(name) for name in ("Iz", "Iy")])
        squares = (np.pi * self._numbers / lengths) ** 2
        stiffnesses = (rigidities.T[edges, :, None] * squares + axial[:, None, None]) * squares * lengths / 2
        self.stiffness = sparse.diags(stiffnesses.ravel())
        self.groups = np.repeat(np.arange(len(edges)), 2 * waves)

    def movement(self, members: Indices, places: Scalars) -> tuple[Sparse, Sparse]:
        sines = np.sin(np.pi * places[:, None] * self._numbers)
        values = self._sides[members, :, :, None] * sines[:, None, None]
        width = 2 * len(self._numbers)
        columns = np.repeat(members * width, 3)[:, None] + np.arange(width)
        parts = (values.ravel(), columns.ravel(), np.arange(0, values.size + 1, width))
        own = sparse.csr_matrix(parts, (3 * len(places), len(self.groups)))
        return along_chords(self._structure, self.edges[members], places[:, None, None] * np.eye(3)), own

    def points(self) -> tuple[Indices, Scalars, Scalars]:
        places, shares = gauss_points(2 * len(self._numbers) + 4)
        count = len(self.edges)
        return np.repeat(np.arange(count), len(places)), np.tile(places, count), np.tile(shares, count)


class Chains(Inner):
    """Cables in equal pieces, each with the tangent of the exact catenary that it is."""

    def __init__(self, structure: Structure, catenaries: Catenaries, here: Configuration, pieces: Indices) -> None:
        """`pieces` are for each of the family's cables. Those with 1 are left out."""
        own = np.flatnonzero(pieces > 1)
        self.edges = catenaries.edges[own]
        self._pieces = counts = pieces[own]
        cable = np.repeat(np.arange(len(own)), counts + 1)
        station = ranks(counts + 1)
        self._firsts = np.flatnonzero(station == 0)
        cables = catenaries.cables(here)
        pulls = catenaries.pulls(here)
        flexibilities = np.zeros((len(cable), 3, 3))  # from each cable's start
        for number in range(1, counts.max() + 1):
            reached = station == number
            hang = cables.hang(pulls, (number / pieces).clip(max=1))
            flexibilities[reached] = hang.flexibilities[own[cable[reached]]]
        shares = flexibilities @ inverses(flexibilities[self._firsts + counts])[cable]
        self._by_ends = along_chords(structure, self.edges[cable], shares)
        is_inner = (station > 0) & (station < counts[cable])
        self._by_own = sparse.identity(3 * len(cable), format="csc")[:, xyz_rows(np.flatnonzero(is_inner))].tocsr()
        ends = np.flatnonzero(station > 0)
        stretching = self._by_own[xyz_rows(ends)] - self._by_own[xyz_rows(ends - 1)]
        self.stiffness = (
            stretching.T @ block_diagonal(inverses(flexibilities[ends] - flexibilities[ends - 1])) @ stretching
        )
        self.groups = np.repeat(np.arange(is_inner.sum()), 3)

    def movement(self, members: Indices, places: Scalars) -> tuple[Sparse, Sparse]:
        along = places * self._pieces[members]
        piece = np.minimum(along.astype(np.int64), self._pieces[members] - 1)
        columns = (self._firsts[members] + piece)[:, None] + np.arange(2)
        weights = np.column_stack([1 + piece - along, along - piece])
        parts = (weights.ravel(), columns.ravel(), np.arange(0, columns.size + 1, 2))
        between = sparse.kron(sparse.csr_matrix(parts, (len(places), self._by_own.shape[0] // 3)), sparse.identity(3))
        return between @ self._by_ends, between @ self._by_own

    def points(self) -> tuple[Indices, Scalars, Scalars]:
        members = np.repeat(np.arange(len(self.edges)), 2 * self._pieces)
        places = (ranks(self._pieces)[:, None] + BLENDED).ravel() / self._pieces[members]
        return members, places, 0.5 / self._pieces[members]


def mean_tensions(catenaries: Catenaries, here: Configuration) -> Scalars:
    """The harmonic mean along each cable, and 0 for one that neither hangs nor is pulled."""
    cables = catenaries.cables(here)
    pulls = catenaries.pulls(here)
    is_loose = (cables.heaviness == 0) & (norms(catenaries.chords(here)) <= cables.lengths * cables.growth * (1 + 1e-9))
    return ~is_loose * cables.lengths / cables.hang(pulls).looseness
