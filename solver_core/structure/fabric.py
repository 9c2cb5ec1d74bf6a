"""A model's fabric as it is drawn, and the loads on it."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from ..arrays import Floats, Scalars, Sparse, Vectors, norms
from ..elements import membrane
from ..linalg.nodal_assembly import NodalAssembly
from ..model.model import WEIGHT_CASE, Model
from ..model.triangles import area_vectors, triangles_of


class Sheet:
    """The triangles that carry the membranes' stress. A convex quad is two pairs, each of which counts half."""

    def __init__(self, model: Model) -> None:
        self.triangles = triangles = triangles_of(model, both_ways=True)
        self.corners = triangles.corners
        self._face_count = len(model.faces)
        self.node_count = len(model.nodes)
        vectors = area_vectors(model.nodes, self.corners)
        self.areas = norms(vectors) * triangles.share
        self.normals = vectors / norms(vectors)[:, None]
        self.axes = np.stack([triangles.warp, np.cross(self.normals, triangles.warp)], axis=1)
        self.gradients = membrane.shape_gradients(model.nodes[self.corners], self.axes)
        count = self.corners.size
        self.from_corners: Sparse = sparse.csr_matrix(
            (np.ones(count), (self.corners.ravel(), np.arange(count))), (self.node_count, count)
        )
        self.incidence: Sparse = sparse.csr_matrix(
            (np.ones(count), self.corners.ravel(), np.arange(0, count + 1, 3)), (len(self.corners), self.node_count)
        )

    @cached_property
    def assembly(self) -> NodalAssembly:
        return NodalAssembly(self.corners, self.node_count)

    @cached_property
    def face_areas(self) -> Scalars:
        """Of each of the model's faces; 0 where there is no fabric."""
        return np.bincount(self.triangles.face, self.areas, self._face_count)

    def by_face(self, values: Floats) -> Floats:
        """The mean of each face's triangles' rows."""
        face = self.triangles.face
        shares = self.areas / self.face_areas[face]
        return np.column_stack([np.bincount(face, shares * column, self._face_count) for column in values.T])


_KNOWN: WeakKeyDictionary[Model, Sheet] = WeakKeyDictionary()


def sheet_of(model: Model) -> Sheet:
    """It is worked out once for a model."""
    if model not in _KNOWN:
        _KNOWN[model] = Sheet(model)
    return _KNOWN[model]


class FabricLoads:
    """Fabric carries its weight and its faces' loads to its own corners, whichever way they are said to span."""

    def __init__(self, model: Model) -> None:
        self._sheet = sheet = sheet_of(model)
        triangles = sheet.triangles
        self.surface, self.plan, self.pressure = (
            model.summed(model.face_loads, kind, (len(model.faces),))[triangles.face]
            for kind in ("surface", "plan", "pressure")
        )
        weights = np.array([fabric.weight for fabric in triangles.fabrics])[triangles.membrane]
        self.surface = self.surface + weights * model.load_factors.get(WEIGHT_CASE, 1.0)
        self.follow_shape = bool(self.plan.any() or self.pressure.any())
        self.any = self.follow_shape or bool(self.surface.any())

    def at(self, positions: Vectors) -> Vectors:
        """The force on each of the model's nodes. Weight stays as drawn, and the rest follows the shape."""
        return self.on(area_vectors(positions, self._sheet.corners), self._sheet.areas)

    def on(self, vectors: Vectors, weighed_areas: Scalars) -> Vectors:
        """The same for triangles with these area vectors."""
        share = self._sheet.triangles.share
        forces = (share * self.pressure)[:, None] * vectors
        forces[:, 2] -= self.surface * weighed_areas + share * self.plan * np.abs(vectors[:, 2])
        return self._sheet.incidence.T @ forces / 3

    def of_water(self, positions: Vectors, pressures: Scalars) -> Vectors:
        """The forces of a pressure on the fabric's upper side that is given at the nodes."""
        sheet = self._sheet
        vectors = area_vectors(positions, sheet.corners)
        means = sheet.incidence @ pressures / 3
        return sheet.incidence.T @ (vectors * (-np.sign(vectors[:, 2]) * sheet.triangles.share * means / 3)[:, None])

    def pressure_stiffness(self, positions: Vectors) -> Sparse | None:
        """The derivative of the pressure's forces by the positions, or None without pressure."""
        if not self.pressure.any():
            return None
        sheet = self._sheet
        rates = membrane.pressure_rates(positions[sheet.corners], self.pressure * sheet.triangles.share)
        return sheet.assembly.by_axis(rates)
