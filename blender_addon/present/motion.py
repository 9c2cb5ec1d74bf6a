"""A structure in every pose of the result that is shown, as all that draws it needs it."""

import json
from dataclasses import dataclass
from functools import cached_property

import bpy
import numpy as np

from solver_core import Model
from solver_core.host import Floats, Indices, Mask, Vectors, edge_numbers, largest, sides_in_turn

from ..scene import records
from ..scene.attributes import gather
from ..scene.structure import Placement, drawn_coordinates

SHARED = "shared"  # in a record: the floor and the scales that the variants of a sweep have in common
_HEADROOM = 0.08  # of the size, under a structure whose lowest point is not a support


@dataclass(frozen=True, eq=False)
class Motion:
    """Points are in metres along world axes, from the object's origin."""

    model: Model
    placement: Placement
    record: bpy.types.PropertyGroup | None  # without one, the drawn shape is the only pose
    drawn: Vectors
    nodes: Floats  # (poses, nodes, 3)

    @classmethod
    def of(
        cls, obj: bpy.types.Object, scene: bpy.types.Scene, model: Model, record: bpy.types.PropertyGroup | None
    ) -> "Motion":
        placement = Placement.of(obj, scene)
        drawn = drawn_coordinates(obj.data)
        keys = records.keys_of(obj.data, record) if record else []
        poses = np.array([gather(key.points, "co", np.float32, 3) for key in keys] or [drawn])
        return cls(model, placement, record, drawn @ placement.linear.T, poses @ placement.linear.T)

    def find(self, name: str) -> Floats | None:
        return records.get(self.record, name)

    def get(self, name: str) -> Floats:
        """An array that the record is known to have."""
        return np.asarray(self.find(name))

    @property
    def axial(self) -> Floats:
        """Shape (poses, edges)."""
        axial = self.find("axial")
        return np.zeros((len(self.nodes), len(self.model.edges))) if axial is None else axial

    def indices(self, name: str) -> Indices:
        values = self.find(name)
        return np.zeros(0, np.int64) if values is None else values.astype(np.int64)

    @cached_property
    def shared(self) -> dict[str, float]:
        return dict(json.loads(self.record.get(SHARED, "{}"))) if self.record else {}

    @cached_property
    def curves(self) -> Floats:
        """The points along the curved members, shape (poses, points, 3)."""
        local = self.find("curves")
        return self.nodes[:, :0] if local is None else local.reshape(len(local), -1, 3) @ self.placement.linear.T

    @cached_property
    def present(self) -> Mask:
        """Which members are in place, shape (poses, edges)."""
        present = self.find("present")
        return np.ones((len(self.nodes), len(self.model.edges)), bool) if present is None else present > 0.5

    @cached_property
    def size(self) -> float:
        """The longest side of the box around the whole motion."""
        return largest(np.ptp(self.nodes, axis=(0, 1)))

    @cached_property
    def borne(self) -> Indices:
        """The nodes that a support or a spring bears from below."""
        sprung = [support.nodes for support in self.model.elastic_supports]
        return np.unique(np.concatenate([np.flatnonzero(self.model.fixed[:, 2]), *sprung]))

    @cached_property
    def floor(self) -> float:
        """The level that footings reach up to. A roof that is drawn somewhat above Z = 0 stands on posts from there."""
        if "floor" in self.shared:
            return self.shared["floor"]
        lowest = float(np.concatenate([self.nodes, self.curves], axis=1)[:, :, 2].min())
        zero = -float(self.placement.shift[2])
        if 0 <= lowest - zero < 0.6 * self.size:
            return zero
        hangs = len(self.borne) and lowest < self.nodes[:, self.borne, 2].min() - 0.02 * self.size
        return lowest - _HEADROOM * self.size if hangs else lowest

    @cached_property
    def plates(self) -> Indices:
        """The faces that are rigid."""
        return np.unique(np.concatenate([self.model.panels, *(body.faces for body in self.model.bodies)]))

    @cached_property
    def rims(self) -> tuple[Indices, Indices]:
        """For each side of each face, the face and the side's two nodes."""
        ends, faces = sides_in_turn(self.model.faces)
        return faces, ends

    def sums_around(self, values: Floats) -> Floats:
        """For each pose, values of the faces' sides added up for each face."""
        starts = np.flatnonzero(np.diff(self.rims[0], prepend=-1))
        return np.add.reduceat(values, starts, axis=1) if len(starts) else values

    @cached_property
    def sides(self) -> tuple[Indices, Indices]:
        """For each side of a face that is a member, the face and the member."""
        faces, ends = self.rims
        members = edge_numbers(self.model, ends)
        return faces[members >= 0], members[members >= 0]

    @cached_property
    def plate_sides(self) -> Mask:
        """The bars that only bound a rigid face. A beam or a cable there is a member in its own right."""
        faces, members = self.sides
        bounding = np.zeros(len(self.model.edges), bool)
        bounding[members[np.isin(faces, self.plates)]] = True
        return bounding & self.model.is_kind("bar")
