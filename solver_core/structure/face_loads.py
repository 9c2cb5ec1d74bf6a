"""Loads on faces: by surface, by plan and by pressure, and the way that they take to the members and nodes."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from ..arrays import Indices, Mask, Scalars, Sparse, Vectors
from ..elements.face import Fans
from ..model import Model
from ..model.lookup import nodes_of_bodies
from ..model.schema import subset
from .bays import bays_of
from .ramps import Ramps
from .sharing import sharing_of

DOWN = np.array([0.0, 0.0, -1.0])
_KINDS = ("surface", "plan", "pressure")
_CABLE_PIECES = 8


class FaceLoads:
    """Each face's load at its corners, with its true resultant and moment. That is all a form-finding can know.

    A face is listed once for its two-way loads, and once more for each one-way load. Fabric has `FabricLoads`.
    """

    def __init__(self, model: Model, nodes: int) -> None:
        two_way = [load for load in model.face_loads if load.span is None]
        intensities = np.array([model.summed(two_way, kind, (len(model.faces),)) for kind in _KINDS]).T
        intensities[model.fabric_faces] = 0.0
        faces = np.flatnonzero(intensities.any(axis=1))
        parts = [(faces, intensities[faces], np.zeros((len(faces), 3)))]
        for load in model.face_loads:
            if load.span is not None:
                load = subset(load, ~np.isin(load.faces, model.fabric_faces))
                given = [
                    np.zeros(len(load.faces)) if getattr(load, kind) is None else getattr(load, kind) for kind in _KINDS
                ]
                parts.append((load.faces, model.load_factors.get(load.case, 1.0) * np.array(given).T, load.span))
        self._faces, self._intensities, self._spans = map(np.concatenate, zip(*parts, strict=True))
        self._surface, self._plan, self._pressure = self._intensities.T
        self._fans = Fans([model.faces[face] for face in self._faces], nodes)
        self.follow_shape = bool(self._plan.any() or self._pressure.any())
        self.any = bool(self._intensities.any())

    def cladding(self, positions: Vectors) -> Vectors:
        """The load by surface, for the faces as they stand."""
        return self._fans.at_nodes(self._weights(positions)) if self._surface.any() else np.zeros_like(positions)

    def following(self, positions: Vectors) -> Vectors | float:
        """Load by plan and pressure."""
        return self._fans.at_nodes(self._following(positions)) if self.follow_shape else 0.0

    def _weights(self, positions: Vectors) -> Vectors:
        return np.outer(self._surface[self._fans.face] * self._fans.surface_areas(positions), DOWN)

    def _following(self, positions: Vectors) -> Vectors:
        fans = self._fans
        snow = np.outer(self._plan[fans.face] * fans.plan_areas(positions), DOWN)
        return snow + self._pressure[fans.face, None] * fans.triangle_areas(positions)

    def pressure_stiffness(self, positions: Vectors) -> Sparse | None:
        """The derivative of the pressure's forces by the positions, or None without pressure."""
        return self._fans.pressure_stiffness(positions, self._pressure) if self._pressure.any() else None


class Cladding(FaceLoads):
    """Face loads that reach the nodes through the members, by tributary area. The model's own nodes only.

    Beams and bars carry their shares along their length, and so does a cable that is no part of a net. A rigid panel
    carries its own load to its corners. A plain face among bars and cables keeps the shares of `FaceLoads` at its
    nodes, so that a form that was found under them stays in balance.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model, len(model.nodes))
        self._drawn = model.nodes
        self._latest: tuple[Vectors, Vectors] | None = None
        self._is_cable = model.is_kind("cable")
        self.ramps = Ramps.none()  # along edges; their sources are the bays
        self._to_bays = sparse.csr_matrix((0, len(self._fans.face)))
        rigid = np.concatenate([model.panels, *(body.faces for body in model.bodies)])
        spanning = np.flatnonzero(~np.isin(self._faces, rigid))
        if len(spanning):
            self._share_among_members(model, spanning)

    def _share_among_members(self, model: Model, spanning: Indices) -> None:
        fans = self._fans
        faces = [model.faces[face] for face in self._faces[spanning]]
        bays = bays_of(model, faces, np.hstack([self._intensities, self._spans])[spanning])
        spans = np.zeros((len(bays.outlines), 3))
        spans[bays.of_face] = self._spans[spanning]
        sharing = sharing_of(model, bays.outlines, spans)
        self.ramps = sharing.ramps.only(~_is_in_a_net(model)[sharing.ramps.member])

        bay = np.full(fans.count, -1)
        bay[spanning] = bays.of_face
        triangles = np.flatnonzero(bay[fans.face] >= 0)
        entries = (np.ones(len(triangles)), (bay[fans.face[triangles]], triangles))
        self._to_bays = sparse.csr_matrix(entries, (len(spans), len(fans.face)))
        is_tributary = spans.any(axis=1) | (sharing.has_straight_corner & (np.bincount(bays.of_face) == 1))
        is_tributary[self.ramps.source[model.is_kind("beam")[self.ramps.member]]] = True
        is_plain = self._to_bays.T @ is_tributary.astype(float) == 0
        by_members = sharing.at_nodes @ sparse.diags(is_tributary.astype(float)) @ self._to_bays
        self._fans = fans.shared_by(fans.shares @ sparse.diags(is_plain.astype(float)) + by_members)

    @cached_property
    def _dead_bays(self) -> Vectors:
        return self._to_bays @ self._weights(self._drawn)

    def bay_forces(self, positions: Vectors) -> Vectors:
        """The whole load on each bay. It is kept for the next call with the same positions."""
        if not self.follow_shape:
            return self._dead_bays
        if self._latest is None or not np.array_equal(self._latest[0], positions):
            self._latest = positions.copy(), self._dead_bays + self._to_bays @ self._following(positions)
        return self._latest[1]

    @cached_property
    def on_cables(self) -> tuple[Indices, Scalars, Vectors]:
        """Edges, places and forces of what cables carry along their length. These stay as they are drawn."""
        ramps = self.ramps.only(self._is_cable[self.ramps.member])
        if not len(ramps.member):
            return np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 3))
        ramps, segments = ramps.divided(np.full(len(self._is_cable), _CABLE_PIECES))
        places, multiples = ramps.gauss_points()
        forces = multiples[:, :, None] * self.bay_forces(self._drawn)[ramps.source, None]
        return np.repeat(ramps.member, 3), ((segments[:, None] + places) / _CABLE_PIECES).ravel(), forces.reshape(-1, 3)

    @property
    def coupling(self) -> Sparse:
        """A row for each face under pressure, with entries at the nodes that it ties together."""
        pressed = np.flatnonzero(self._pressure[self._fans.face])
        by_face = sparse.csr_matrix(
            (np.ones(len(pressed)), (self._fans.face[pressed], pressed)), (self._fans.count, len(self._fans.face))
        )
        return (
            by_face @ abs(self._fans.shares.T) + sparse.diags(1.0 * (self._pressure != 0)) @ self._fans.mean
        ).tocsr()


_KNOWN: WeakKeyDictionary[Model, Cladding] = WeakKeyDictionary()


def cladding_of(model: Model) -> Cladding:
    """It is worked out once for a model, however often that is divided."""
    if model not in _KNOWN:
        _KNOWN[model] = Cladding(model)
    return _KNOWN[model]


def _is_in_a_net(model: Model) -> Mask:
    """Cables with an end that nothing but cables holds. A net's nodes stand for its curves, and take its load."""
    is_cable = model.is_kind("cable")
    is_held = model.fixed.any(axis=1)
    holders = [model.edges[~is_cable].ravel(), *(support.nodes for support in model.elastic_supports)]
    is_held[np.concatenate([*holders, *nodes_of_bodies(model)])] = True
    return is_cable & ~is_held[model.edges].all(axis=1)
