"""Cables as exact elastic catenaries, after Ai."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, Indices, Scalars, Vectors, largest, norms
from ...linalg.assembly import Blocks, Part
from ..cables import Cables
from ..configuration import Configuration
from ..layout import Layout
from .bars import Bars
from .family import Family, InnerEquilibrium, InnerForces, Resistance, Solution


class Catenaries(Bars):
    """The inner values are the tension vectors at the cables' starts, T₀ of Ai's eq. 16.

    A chord's elongation is kept as a deformation, so that mechanisms are counted as for bars, but it has no force.
    """

    has_inner_equilibrium = True

    def __init__(self, layout: Layout, links: Indices) -> None:
        super().__init__(layout, links)
        self._cables = Cables(layout.model, self.edges, self.lengths, clad=True)
        self._starts, self._ends = layout.skeleton.ends[links].T

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "Catenaries | None":
        links = np.flatnonzero(layout.model.is_kind("cable") & layout.theory.catenaries)
        return cls(layout, links) if len(links) else None

    def cables(self, configuration: Configuration) -> Cables:
        """The cables with a configuration's lengths and load."""
        lengths = configuration.stage.rest_lengths[self.links]
        return self._cables.changed(lengths, configuration.load_factor, configuration.rounding)

    def chords(self, configuration: Configuration) -> Vectors:
        return self.layout.geometry(configuration).chords[self.links]

    def pulls(self, configuration: Configuration) -> Vectors:
        """The tension vectors of a configuration that has been solved."""
        return configuration.inner[Catenaries]

    def nodal_forces(self, cables: Cables, pulls: Vectors) -> Vectors:
        """What the cables put on the nodes. Their own load arrives at their ends."""
        forces = self.layout.nodal_forces(self.links, pulls)
        np.add.at(forces, self._ends, cables.loads)
        return forces

    def law(self, deformations: Scalars, stiffnesses: Scalars) -> Resistance:
        none = np.zeros(len(deformations))
        return Resistance(none, none, none)

    def inner_equilibrium(self, configuration: Configuration, solve: bool) -> InnerEquilibrium:
        cables = self.cables(configuration)
        chords = self.chords(configuration)
        pulls = cables.pulls_for(chords, configuration.inner.get(Catenaries)) if solve else self.pulls(configuration)
        end_displacements = self.layout.geometry(configuration).displacements[self._ends]
        return InnerEquilibrium(
            unknowns=pulls,
            forces=self.layout.freedoms.reduce(self.nodal_forces(cables, pulls)),
            energy=cables.energy(pulls, chords) - float(np.sum(cables.loads * end_displacements)),
            largest_force=largest(pulls),
            largest_strain=largest(pulls / cables.rigidities[:, None]),
        )

    def inner_stiffness(self, configuration: Configuration) -> list[Part]:
        hang = self.cables(configuration).hang(self.pulls(configuration))
        return [Blocks(self.coordinates, hang.stiffnesses(hang.chords))]

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        cables = self.cables(solution.configuration)
        pulls = self.pulls(solution.configuration)
        tensions = norms(cables.strongest(pulls)[0])
        found.on_nodes += self.nodal_forces(cables, pulls)
        found.axial[self.edges] = tensions

    @property
    def curved_edges(self) -> Indices:
        return self.edges

    def curves(self, solution: Solution, places: Scalars) -> Floats:
        cables = self.cables(solution.configuration)
        pulls = self.pulls(solution.configuration)
        starts = self.layout.positions(solution.configuration)[self._starts]
        return starts[:, None] + np.stack([cables.reach(pulls, place) for place in places], axis=1)
