"""The springs of joints at the ends of beams, with the trilinear law of Takeuchi's Tables 4, 6, 8 and 10."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...arrays import Scalars, Sparse
from ...linalg.assembly import Blocks, Coordinates, Part
from ..configuration import Configuration
from ..layout import Layout
from .beam_dofs import BeamDofs
from .beams import Beams
from .connections import PULLED, PUSHED, SLIP, STIFFNESS, STRENGTH
from .family import Family, InnerForces, Resistance, Solution

_PLATEAU = 1e-3  # of the hardening stiffness, which a joint keeps beyond its ultimate force


class JointSprings(Family):
    """Each deformation is one of the beams' degrees of freedom: a joint's slip, or its angle times their `scale`."""

    def __init__(self, layout: Layout, dofs: BeamDofs) -> None:
        ends = dofs.ends
        joints, kinds = np.nonzero(dofs.is_sprung)
        arms = np.where(kinds == SLIP, 1.0, ends.scale)[:, None, None]
        self._laws = ends.connections.laws[joints, kinds] / arms ** np.array([2, 1, 2, 1])
        super().__init__(layout, np.full(len(joints), ends.scale), self._laws[:, PULLED, STIFFNESS])
        self.pushed_shares = self._laws[:, PUSHED, STIFFNESS] / self.stiffnesses
        self.edges = ends.edges[ends.connections.joint_end[joints] // 2]
        self._pick = dofs.springs
        self._coordinates = Coordinates(dofs.springs, 1)

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "JointSprings | None":
        for family in earlier:
            if isinstance(family, Beams) and family.dofs.is_sprung.any():
                return cls(layout, family.dofs)
        return None

    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        return configuration.dofs[self._pick.indices] - imposed

    def compatibility(self, configuration: Configuration) -> Sparse:
        return self._pick

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        return [Blocks(self._coordinates, moduli)]

    @cached_property
    def has_corners(self) -> bool:
        return super().has_corners or bool(np.isfinite(self._laws[:, :, 1::2]).any())  # a strength or an ultimate force

    def law(self, deformations: Scalars, stiffnesses: Scalars) -> Resistance:
        """The springs soften at their strength and level off at their ultimate force, but stay elastic."""
        if not self.has_corners:
            return super().law(deformations, stiffnesses)
        sense = np.where(deformations < 0, PUSHED, PULLED)
        first, strength, second, ultimate = self._laws[np.arange(len(sense)), sense].T
        size = np.abs(deformations)
        elastic = np.minimum(size, strength / first)
        hardened = np.minimum(size - elastic, (ultimate - first * elastic) / second)
        beyond = np.maximum(size - elastic - hardened, 0.0)
        force = np.zeros_like(size)
        energy = np.zeros_like(size)
        for part, slope in ((elastic, first), (hardened, second), (beyond, _PLATEAU * second)):
            energy += part * (force + slope * part / 2)
            force = force + slope * part
        moduli = np.select([size - elastic > hardened, size > elastic], [_PLATEAU * second, second], first)
        return Resistance(np.sign(deformations) * force, moduli, energy)

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        strengths = np.where(forces < 0, self._laws[:, PUSHED, STRENGTH], self._laws[:, PULLED, STRENGTH])
        utilisation = np.zeros(len(found.axial))
        np.maximum.at(utilisation, self.edges, np.abs(forces) / strengths)
        if utilisation.any():
            found.fields["joint_utilisation"] = utilisation
