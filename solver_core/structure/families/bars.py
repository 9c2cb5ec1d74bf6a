"""Pin-ended bars, and cables taken as straight bars that only pull."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ...arrays import Indices, Scalars, Sparse, norms, xyz_rows
from ...elements import bar
from ...elements.mass import BLENDED
from ...linalg.assembly import Blocks, Coordinates, Part
from ..configuration import Configuration
from ..layout import Layout
from .family import Family, Inertia, InnerForces, Solution


class Bars(Family):
    """Each has one deformation: its elongation."""

    def __init__(self, layout: Layout, links: Indices) -> None:
        lengths = layout.skeleton.lengths[links]
        edges = layout.skeleton.edge[links]
        super().__init__(layout, lengths, self._rigidities(layout, edges) / lengths)
        self.links = links
        self.edges = edges
        self.pushed_shares = np.where(layout.model.is_kind("cable")[edges] & (edges >= 0), 0.0, 1.0)
        is_every_link = len(links) == len(layout.skeleton.ends)
        self._own = slice(None) if is_every_link else links
        self.coordinates = Coordinates(layout.differences if is_every_link else layout.differences[xyz_rows(links)], 3)

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "Bars | None":
        is_straight = layout.model.is_kind("bar") | (layout.model.is_kind("cable") & (not layout.theory.catenaries))
        links = layout.skeleton.links_of(is_straight)
        return cls(layout, links) if len(links) else None

    def _rigidities(self, layout: Layout, edges: Indices) -> Scalars:
        return layout.model.rigidities[edges]

    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        chords = self.layout.geometry(configuration).chords[self._own]
        return norms(chords) - configuration.stage.rest_lengths[self._own] - imposed

    def compatibility(self, configuration: Configuration) -> Sparse:
        return self.coordinates.matrix(self.layout.geometry(configuration).directions[self._own, None])

    def linearised(self, configuration: Configuration) -> LinearOperator:
        return self.coordinates.operator(self.layout.geometry(configuration).directions[self._own, None])

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        if not moduli.any() and not forces.any():
            return []
        geometry = self.layout.geometry(configuration)
        directions = geometry.directions[self._own]
        blocks = bar.elastic_stiffness(directions, moduli)
        if forces.any():
            blocks += bar.geometric_stiffness(directions, geometry.spans[self._own], forces)
        return [Blocks(self.coordinates, blocks)]

    def coupling(self) -> Sparse:
        return self.coordinates.coupling

    @property
    def is_linear(self) -> bool:
        """Only where no bar can move."""
        return not self.coordinates.mapping.count_nonzero()

    def euler_loads(self) -> Scalars:
        """π² EI / L² about the weaker axis, where the section gives one."""
        model = self.layout.model
        weakest = np.fmin(model.section_values("Iy"), model.section_values("Iz"))
        rigidities = np.append(np.where(model.is_kind("bar"), model.section_values("E") * weakest, np.nan), np.nan)
        return np.nan_to_num(np.pi**2 * rigidities[self.edges] / self.lengths**2, nan=np.inf)

    def inertia(self, configuration: Configuration, masses: Scalars) -> Inertia:
        links = self.links[masses[self.links] > 0]
        starts, ends = (self.layout.freedoms.basis[xyz_rows(nodes)] for nodes in self.layout.skeleton.ends[links].T)
        movement = sparse.vstack([(1 - place) * starts + place * ends for place in BLENDED], format="csr")
        return Inertia(movement, np.tile(masses[links] / 2, 2))

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        reference = self.layout.geometry(solution.reference)
        directions = reference.directions[self._own]
        pulls = forces[:, None] * directions
        if prestress.any():
            turning = bar.geometric_stiffness(directions, reference.spans[self._own], prestress)
            relative = self.layout.geometry(solution.configuration).chords - reference.chords
            pulls += np.einsum("bij,bj->bi", turning, relative[self._own])
        found.on_nodes += self.layout.nodal_forces(self.links, pulls)
