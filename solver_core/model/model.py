"""The structure to analyse: immutable, and validated once as it is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, Vectors, largest, norms
from ..errors import InputError, counted
from . import limits, schema
from .fabrics import FABRICS, Fabric, Membrane
from .joints import CATALOGUE, Joint
from .parts import (
    AXES,
    NONE,
    Body,
    Branch,
    Constraint,
    Driver,
    EdgeLoad,
    EdgeTarget,
    ElasticSupport,
    FaceLoad,
    Hinge,
    Load,
    Members,
    NodeTarget,
    Pantadome,
    Stage,
    Support,
)
from .schema import Place, indices, key, listed, loops, number, numbers, record, suggestion, table_of
from .sections import Section

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

MODEL_VERSION = 2
WEIGHT_CASE = "weight"  # the load case of the members' own weight
SINGLE_PRECISION = 2.0**-24


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Nodes, members, supports and loads in SI units, Z up. Make one with `Model.from_dict` or `read_model`."""

    nodes: Vectors = key(numbers(-1, 3))
    edges: Indices = key(indices("nodes", (-1, 2)))
    faces: tuple[Indices, ...] = key(loops("nodes"), ())
    panels: Indices = key(indices("faces"), NONE)
    bodies: tuple[Body, ...] = key(listed(record(Body)), ())
    precision: float | None = key(number("positive"), None)
    sections: Mapping[str, Section] = key(table_of(record(Section)), MappingProxyType({}))
    joints: Mapping[str, Joint] = key(table_of(record(Joint)), MappingProxyType({}))
    members: tuple[Members, ...] = key(listed(record(Members)), ())
    fabrics: Mapping[str, Fabric] = key(table_of(record(Fabric)), MappingProxyType({}), since=2)
    membranes: tuple[Membrane, ...] = key(listed(record(Membrane)), (), since=2)
    seams: Indices = key(indices("nodes", (-1, 2)), NONE.reshape(0, 2), since=2)
    hinges: tuple[Hinge, ...] = key(listed(record(Hinge)), ())
    supports: tuple[Support, ...] = key(listed(record(Support)), ())
    elastic_supports: tuple[ElasticSupport, ...] = key(listed(record(ElasticSupport)), ())
    constraints: tuple[Constraint, ...] = key(listed(record(Constraint)), ())
    loads: tuple[Load, ...] = key(listed(record(Load)), ())
    edge_loads: tuple[EdgeLoad, ...] = key(listed(record(EdgeLoad)), ())
    face_loads: tuple[FaceLoad, ...] = key(listed(record(FaceLoad)), ())
    load_factors: Mapping[str, float] = key(table_of(number()), MappingProxyType({}))
    combinations: Mapping[str, Mapping[str, float]] = key(table_of(table_of(number())), MappingProxyType({}), since=2)
    probes: Indices = key(indices("nodes"), NONE)
    node_targets: tuple[NodeTarget, ...] = key(listed(record(NodeTarget)), ())
    edge_targets: tuple[EdgeTarget, ...] = key(listed(record(EdgeTarget)), ())
    drivers: tuple[Driver, ...] = key(listed(record(Driver)), ())
    branches: tuple[Branch, ...] = key(listed(record(Branch)), ())
    stages: tuple[Stage, ...] = key(listed(record(Stage)), ())
    pantadome: Pantadome | None = key(record(Pantadome), None)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Model":
        """Read the model file's keys. Lists may be NumPy arrays. Raises `InputError`."""
        schema.check_version(data, MODEL_VERSION, "model")
        if isinstance(data, Mapping):
            for name, most in (("nodes", limits.NODES), ("edges", limits.EDGES)):
                limits.check(len(data[name]) if isinstance(data.get(name), list | np.ndarray) else 0, most, name)
            data = {name: value for name, value in data.items() if name != "version"}
        return schema.read_record(cls, data, Place())

    def to_dict(self) -> dict[str, Any]:
        """The model file's keys, as plain lists and numbers."""
        return {"version": schema.version_needed(self), **schema.plain(self)}

    def __repr__(self) -> str:
        return f"<Model of {counted(len(self.nodes), 'node')} and {counted(len(self.edges), 'edge')}>"

    def __reduce__(self) -> tuple[object, ...]:
        return Model.from_dict, (self.to_dict(),)

    def check(self, place: Place) -> None:
        """Refuse what no analysis could use."""
        if not len(self.edges) and not len(self.fabric_faces):
            raise InputError("The model has no edges. Draw members between its nodes.", "no_edges")
        short = np.flatnonzero(self.lengths <= 2 * self.resolution)
        if len(short):
            text = f"{counted(len(short), 'edge has', 'edges have')} no length. Weld their ends, or move them apart."
            raise InputError(text, "zero_length", edges=short)
        grouped = np.concatenate([np.zeros(0, np.int64), *(group.edges for group in self.members)])
        twice = np.flatnonzero(np.bincount(grouped) > 1)
        if len(twice):
            place.at("members").refuse("lists an edge more than once. Keep each edge in one group.", edges=twice)
        for index, face in enumerate(self.faces):
            if len(face) < 3 or len(set(face.tolist())) < len(face):
                place.at("faces").at(index).refuse("needs three or more corners, each named once.", nodes=face)
        doubled = np.flatnonzero(np.bincount(self.fabric_faces) > 1)
        if len(doubled):
            corners = self.faces[doubled[0]]
            place.at("membranes").refuse("lists a face more than once. Keep each face in one membrane.", nodes=corners)
        cases = {WEIGHT_CASE, *load_cases(self)}
        for factors in (
            self.load_factors,
            *self.combinations.values(),
            *(stage.load_factors or {} for stage in self.stages),
        ):
            for case in factors.keys() - cases:
                raise InputError(f"No load belongs to the case '{case}'. {suggestion(case, sorted(cases - {''}))}")

    def changed(self, **keys: Any) -> "Model":
        """A copy with some of the model file's keys replaced, or with None, removed."""
        return Model.from_dict(self.to_dict() | schema.plain(keys))

    @cached_property
    def size(self) -> float:
        """The longest side of the bounding box."""
        return largest(np.ptp(self.nodes, axis=0))

    @cached_property
    def resolution(self) -> float:
        """How far a coordinate may be from the one intended: `precision`, or else 32-bit rounding."""
        if self.precision is not None:
            return self.precision
        single = self.nodes.astype(np.float32)
        was_rounded = np.array_equal(single, self.nodes) and bool((single.view(np.uint32) & 7).any())
        return SINGLE_PRECISION * (largest(self.nodes) if was_rounded else self.size / 2)

    @cached_property
    def lengths(self) -> Scalars:
        """Each edge's drawn length."""
        return norms(self.nodes[self.edges[:, 1]] - self.nodes[self.edges[:, 0]])

    @cached_property
    def typical_length(self) -> float:
        """The median length of the edges, or without any, of the fabric's faces' first sides."""
        if len(self.edges):
            return float(np.median(self.lengths))
        sides = np.array([self.faces[face][:2] for face in self.fabric_faces.tolist()])
        return float(np.median(norms(self.nodes[sides[:, 1]] - self.nodes[sides[:, 0]])))

    @cached_property
    def fabric_faces(self) -> Indices:
        """The faces that belong to membranes."""
        return np.concatenate([NONE, *(membrane.faces for membrane in self.membranes)])

    @cached_property
    def rest_lengths(self) -> Scalars:
        """Each edge's given rest length, or else its drawn length."""
        given = self.member_values("rest_length")
        return np.where(np.isnan(given), self.lengths, given)

    @cached_property
    def rigidities(self) -> Scalars:
        """Each edge's EA."""
        return self.section_values("E") * self.section_values("area")

    @cached_property
    def thermal_strains(self) -> Scalars:
        """By how much of itself each edge grows with its change of temperature."""
        return self.member_values("temperature", 0.0) * self.section_values("expansion")

    @cached_property
    def restraints(self) -> Mask:
        """The world axes along and about which each node is held, shape (nodes, 6)."""
        fixed = np.zeros((len(self.nodes), len(AXES)), bool)
        for support in self.supports:
            fixed[support.nodes] |= [axis in support.fix for axis in AXES]
        return fixed

    @property
    def fixed(self) -> Mask:
        """The world axes along which each node is held, shape (nodes, 3)."""
        return self.restraints[:, :3]

    @cached_property
    def between_pins(self) -> Mask:
        """The edges whose ends are both held along all axes."""
        is_pinned = self.fixed.all(axis=1)
        return is_pinned[self.edges[:, 0]] & is_pinned[self.edges[:, 1]]

    def joint(self, name: str | None) -> Joint:
        """A joint of the model's own, or else of the catalogue."""
        return {**CATALOGUE, **self.joints}[name] if name is not None else CATALOGUE["rigid"]

    def fabric(self, name: str) -> Fabric:
        """A fabric of the model's own, or else of the catalogue."""
        return self.fabrics[name] if name in self.fabrics else FABRICS[name]

    def summed(self, groups: Iterable["DataclassInstance"], name: str, shape: tuple[int, ...], on: str = "") -> Floats:
        """Add up one key of records, with load factors, on the elements that their first key, or `on`, lists."""
        total = np.zeros(shape)
        for group in groups:
            if getattr(group, name) is not None:
                factor = self.load_factors.get(group.case, 1.0) if hasattr(group, "case") else 1.0
                np.add.at(total, getattr(group, on or fields(group)[0].name), factor * getattr(group, name))
        return total

    def is_kind(self, kind: str) -> Mask:
        """Which edges are bars, cables or beams."""
        found = np.full(len(self.edges), kind == "bar")
        for group in self.members:
            found[group.edges] = group.kind == kind
        return found

    def member_values(self, name: str, default: float = np.nan) -> Scalars:
        """One key of `members` for each edge."""
        values = np.full(len(self.edges), default)
        for group in self.members:
            if getattr(group, name) is not None:
                values[group.edges] = getattr(group, name)
        return values

    def section_values(self, name: str) -> Scalars:
        """One property of its section for each edge; NaN where it is not known."""
        values = np.full(len(self.edges), Section().values[name])
        for group in self.members:
            if group.section is not None:
                values[group.edges] = self.sections[group.section].values[name]
        return values


def load_cases(model: Model) -> list[str]:
    """The case of each of the model's loads."""
    loads: list[Load | EdgeLoad | FaceLoad] = [*model.loads, *model.edge_loads, *model.face_loads]
    return [load.case for load in loads]
