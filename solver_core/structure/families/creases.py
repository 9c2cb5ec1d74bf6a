"""Fold angles that a driver holds."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, Scalars, Sparse, norms, xyz_rows
from ...elements import crease
from ...linalg.assembly import Blocks, Coordinates, Part
from ..configuration import Configuration
from ..layout import Layout
from .family import Family, InnerForces, Solution


class Creases(Family):
    """Each has one deformation: its change of angle times its length, `arms`."""

    def __init__(self, layout: Layout) -> None:
        self._points = layout.works.creases
        count = len(self._points)
        super().__init__(layout, np.full(count, layout.model.typical_length), np.full(count, np.inf))
        self.in_place = np.arange(count) < count - layout.works.idle_creases
        drawn = layout.skeleton.nodes[self._points]
        self.arms = norms(drawn[:, 1] - drawn[:, 0])
        self.drawn_angles = crease.angles(drawn)
        self._coordinates = Coordinates(layout.freedoms.basis[xyz_rows(self._points)], 12)

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "Creases | None":
        return cls(layout) if len(layout.works.creases) else None

    def _positions(self, configuration: Configuration) -> Floats:
        return self.layout.positions(configuration)[self._points]

    def _gradients(self, configuration: Configuration) -> Floats:
        """By the coordinates of each crease's points, shape (creases, 1, 12)."""
        return self.arms[:, None, None] * crease.gradients(self._positions(configuration)).reshape(-1, 1, 12)

    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        """An angle is taken the nearer way round."""
        turns = crease.angles(self._positions(configuration)) - self.drawn_angles - imposed / self.arms
        return self.arms * np.arctan2(np.sin(turns), np.cos(turns))

    def compatibility(self, configuration: Configuration) -> Sparse:
        return self._coordinates.matrix(self._gradients(configuration))

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        if not moduli.any() and not forces.any():
            return []
        gradients = self._gradients(configuration)
        blocks = moduli[:, None, None] * gradients.transpose(0, 2, 1) * gradients
        if forces.any():
            blocks += (forces * self.arms)[:, None, None] * crease.hessians(self._positions(configuration))
        return [Blocks(self._coordinates, blocks)]

    def coupling(self) -> Sparse:
        return self._coordinates.coupling

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        on_points = -forces[:, None] * self._gradients(solution.reference)[:, 0]
        np.add.at(found.on_nodes, self._points.ravel(), on_points.reshape(-1, 3))
