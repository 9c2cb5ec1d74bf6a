"""Beams among which some have open sections, whose warping resists a change in their rate of twist (Vlasov)."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ...arrays import Indices, Scalars, Sparse
from ...elements.beam import STRAINS, TWIST
from ...elements.rotations import dot, outer
from ...linalg.assembly import Blocks, Coordinates, Part
from ...model.topology import runs
from ..configuration import Configuration
from ..layout import Layout
from .beams import Beams, warps
from .family import Family, InnerForces, Solution

_WAVE = 0.2  # rad of a wave of twist, in one segment; the error is its square over 12
_GATHERED = 48  # segments, for a twist that gathers at one place
_IN_LINE = np.cos(np.radians(10))


class WarpingBeams(Beams):
    """Twist is uniform in a segment, so the energy ½ ∫ E Iw φ''² dx is taken by differences between neighbours.

    Each such difference is one more deformation, after the segments' own. Warping is free where a member ends.
    """

    def __init__(self, layout: Layout, first_dof: int) -> None:
        super().__init__(layout, first_dof)
        model = layout.model
        self._warping_rigidities = rigidities = (model.section_values("E") * model.section_values("Iw"))[
            self.ends.edges
        ]
        self._pairs = pairs = self._neighbours(rigidities)
        lengths = self.segment_lengths[pairs]
        spacing = lengths.mean(axis=1)
        self._count = len(self.lengths)  # of the segments' own deformations
        self._weights = weights = (spacing[:, None] / lengths) ** 2 * [-1, 1]
        where = np.repeat(np.arange(len(pairs)), 2), STRAINS * pairs.ravel() + TWIST
        self._differences = sparse.csr_matrix((weights.ravel(), where), (len(pairs), self._count))
        own = self.dofs.coordinates
        rows = own.width * pairs[:, :, None] + np.arange(own.width)
        self._of_pairs = Coordinates(own.mapping[rows.ravel()], 2 * own.width)
        self.lengths = np.append(self.lengths, spacing)
        self.stiffnesses = np.append(self.stiffnesses, rigidities[pairs[:, 0]] / spacing**5)
        self.edges = np.append(self.edges, self.ends.edges[pairs[:, 0]])
        self.links = np.append(self.links, np.full(len(pairs), -1))
        self.pushed_shares = np.ones(len(self.lengths))
        self.in_place = np.ones(len(self.lengths), bool)

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "WarpingBeams | None":
        first_dof = layout.translations + sum(family.dof_count for family in earlier)
        return cls(layout, first_dof) if warps(layout) else None

    def _neighbours(self, rigidities: Scalars) -> Indices:
        """Pairs of segments of one section that run on into each other unbroken."""
        connections = self.ends.connections
        open_ones = np.flatnonzero(rigidities > 0)
        entered, run = runs(self.layout.skeleton.nodes, self.ends.nodes[open_ones])
        entered = 2 * open_ones[entered // 2] + entered % 2
        before, after = np.array([entered[:-1] ^ 1, entered[1:]])[:, np.diff(run) == 0]
        is_unbroken = np.abs(dot(self.ends.triads[before, :, 0], self.ends.triads[after, :, 0])) > _IN_LINE
        is_unbroken &= connections.rotation[before] == connections.rotation[after]
        is_unbroken &= connections.joint[before] == connections.joint[after]
        is_unbroken &= rigidities[before // 2] == rigidities[after // 2]
        return np.column_stack([before, after])[is_unbroken] // 2

    def _on_segments(self, forces: Scalars) -> Scalars:
        """The segments' forces, with the torque of warping added to Saint-Venant's."""
        return forces[: self._count] + self._differences.T @ forces[self._count :]

    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        own = super().deformations(configuration, np.zeros(self._count))
        return np.append(own, self._differences @ own) - imposed

    def compatibility(self, configuration: Configuration) -> Sparse:
        own = super().compatibility(configuration)
        return sparse.vstack([own, self._differences @ own], format="csr")

    def linearised(self, configuration: Configuration) -> LinearOperator:
        own = super().linearised(configuration)

        def rates(motion: Scalars) -> Scalars:
            of_segments = own.matvec(motion)
            return np.append(of_segments, self._differences @ of_segments)

        shape = len(self.lengths), own.shape[1]
        return LinearOperator(shape, rates, lambda forces: own.rmatvec(self._on_segments(forces)), dtype=float)

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        parts = super().stiffness(configuration, moduli[: self._count], self._on_segments(forces))
        if moduli[self._count :].any():
            twists = self.pose(configuration).gradients[:, TWIST].take(self._pairs, axis=0)
            warping = (self._weights[:, :, None] * twists).reshape(len(twists), -1)
            parts.append(Blocks(self._of_pairs, outer(moduli[self._count :, None] * warping, warping)))
        return parts

    def coupling(self) -> Sparse:
        return sparse.vstack([super().coupling(), self._of_pairs.coupling], format="csr")

    def dof_weights(self, weights: Scalars) -> Scalars:
        return super().dof_weights(weights[: self._count])

    def wanted_divisions(self, forces: Scalars, bent: Configuration | None) -> Scalars:
        """A thrust beyond GJ / i₀² twists a member into waves, whose number per length is √((N i₀² - GJ) / E Iw)."""
        wanted = super().wanted_divisions(self._on_segments(forces), bent)
        assert self._open_sections is not None
        excess = -forces[: self._count : STRAINS] * self._open_sections.polar - self.rigidities.torsion
        twisted = excess > 0
        edges = self.ends.edges[twisted]
        waves = np.sqrt(excess[twisted] / self._warping_rigidities[twisted]) * self.layout.model.lengths[edges]
        np.maximum.at(wanted, edges, np.minimum(waves / _WAVE, 24))
        # A moment that compresses a T's stem uses up its GJ, and the twist gathers where least is left.
        own = forces[: self._count].reshape(-1, STRAINS)
        winding = self.segment_lengths * self._open_sections.wagner
        by_moment = (winding * own[:, 3] + np.sqrt(3) * np.abs(winding * own[:, 5])) / self.rigidities.torsion
        with_thrust = by_moment + excess / self.rigidities.torsion + 1
        np.maximum.at(wanted, self.ends.edges, _GATHERED * by_moment.clip(0, 1) * with_thrust.clip(0, 1))
        return wanted

    def clamped_buckling_factors(self, forces: Scalars, count: int) -> Scalars:
        return super().clamped_buckling_factors(forces[: self._count], count)

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        found.imposed = found.imposed[: self._count]
        super().record(solution, self._on_segments(forces), self._on_segments(prestress), found)
