"""The structure to analyse: immutable, and validated once as it is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from . import schema
from .arrays import Floats, Indices, Mask, Scalars, Vectors, largest, norms
from .errors import InputError, counted
from .parts import AXES, Constraint, Driver, FaceLoad, Joint, Load, Members, Section, Support
from .schema import Place, indices, key, listed, named, number, numbers, records

MODEL_VERSION = 1
SINGLE_PRECISION = 2.0**-24


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Nodes, members, supports and loads in SI units, Z up. Make one with `Model.from_dict` or `read_model`."""

    nodes: Vectors = key(numbers(-1, 3))
    edges: Indices = key(indices("nodes", (-1, 2)))
    faces: tuple[Indices, ...] = key(listed(indices("nodes")), ())
    panels: Indices = key(indices("faces"), np.zeros(0, np.int64))
    precision: float | None = key(number("positive"), None)
    sections: Mapping[str, Section] = key(named(Section), MappingProxyType({}))
    joints: Mapping[str, Joint] = key(named(Joint), MappingProxyType({}))
    members: tuple[Members, ...] = key(records(Members), ())
    supports: tuple[Support, ...] = key(records(Support), ())
    constraints: tuple[Constraint, ...] = key(records(Constraint), ())
    loads: tuple[Load, ...] = key(records(Load), ())
    face_loads: tuple[FaceLoad, ...] = key(records(FaceLoad), ())
    drivers: tuple[Driver, ...] = key(records(Driver), ())

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Model":
        """Read the model file's keys. Lists may be NumPy arrays. Raises `InputError`."""
        schema.check_version(data, MODEL_VERSION, "model")
        if isinstance(data, Mapping):
            data = {name: value for name, value in data.items() if name != "version"}
        return schema.read_record(cls, data, Place())

    def to_dict(self) -> dict[str, Any]:
        """The model file's keys, as plain lists and numbers."""
        return {"version": MODEL_VERSION, **schema.plain(self)}

    def __repr__(self) -> str:
        return f"<Model of {counted(len(self.nodes), 'node')} and {counted(len(self.edges), 'edge')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Model.from_dict, (self.to_dict(),)

    def check(self, place: Place) -> None:
        """Refuse what no analysis could use."""
        if not len(self.edges):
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
    def rest_lengths(self) -> Scalars:
        """Each edge's given rest length, or else its drawn length."""
        given = self.member_values("rest_length")
        return np.where(np.isnan(given), self.lengths, given)

    @cached_property
    def rigidities(self) -> Scalars:
        """Each edge's EA."""
        return self.section_values("E") * self.section_values("area")

    @cached_property
    def fixed(self) -> Mask:
        """The world axes along which each node is held, shape (nodes, 3)."""
        fixed = np.zeros((len(self.nodes), len(AXES)), bool)
        for support in self.supports:
            fixed[support.nodes] |= [axis in support.fix for axis in AXES]
        return fixed[:, :3]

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
        """One key of `sections` for each edge."""
        values = np.full(len(self.edges), getattr(Section(), name), float)
        for group in self.members:
            if group.section is not None:
                values[group.edges] = getattr(self.sections[group.section], name)
        return values


def summed(groups: Iterable[Any], name: str, shape: tuple[int, ...]) -> Floats:
    """Add up one key of loads on the nodes, edges or faces that each record's first key lists."""
    total = np.zeros(shape)
    for group in groups:
        if getattr(group, name) is not None:
            np.add.at(total, getattr(group, fields(group)[0].name), getattr(group, name))
    return total
