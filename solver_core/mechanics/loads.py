"""A model's loads as forces at its nodes."""

import numpy as np

from ..arrays import Scalars, Sparse, Vectors
from ..elements.face import Fans
from ..model import Model, summed

DOWN = np.array([0.0, 0.0, -1.0])


class Loads:
    """Nodal loads, self-weight and face loads. Pressure and load by plan follow the shape; the rest are fixed."""

    def __init__(self, model: Model, rest_lengths: Scalars, nodes: int) -> None:
        """`nodes` counts the model's nodes and any inner ones after them."""
        self._fans = Fans(model.faces if model.face_loads else (), nodes)
        surface, self._plan, self._pressure = (
            summed(model.face_loads, name, (self._fans.count,)) for name in ("surface", "plan", "pressure")
        )
        drawn = np.vstack([model.nodes, np.zeros((nodes - len(model.nodes), 3))])
        weights = model.section_values("weight") * rest_lengths
        self._dead = (
            summed(model.loads, "force", (nodes, 3))
            + np.outer(np.bincount(model.edges.ravel(), np.repeat(weights / 2, 2), nodes), DOWN)
            + self._fans.at_nodes(np.outer(surface[self._fans.face] * self._fans.surface_areas(drawn), DOWN))
        )
        self.follow_shape = bool(self._plan.any() or self._pressure.any())

    def at(self, positions: Vectors) -> Vectors:
        """The force on each node."""
        if not self.follow_shape:
            return self._dead
        fans = self._fans
        snow = np.outer(self._plan[fans.face] * fans.plan_areas(positions), DOWN)
        return self._dead + fans.at_nodes(snow + self._pressure[fans.face, None] * fans.triangle_areas(positions))

    def pressure_stiffness(self, positions: Vectors) -> Sparse | None:
        """The derivative of the pressure's forces by the positions, or None without pressure."""
        return self._fans.pressure_stiffness(positions, self._pressure) if self._pressure.any() else None

    @property
    def coupling(self) -> Sparse:
        """A row for each face under pressure, with entries at its nodes."""
        return self._fans.mean[np.flatnonzero(self._pressure)]
