"""The records that a model is made of. Their fields are the keys of the model file; docs/files.md explains them."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Indices, Scalars, Vectors
from .schema import Place, choice, each, indices, key, listed, name_in, number, numbers, text

AXES = ("x", "y", "z", "rx", "ry", "rz")


@dataclass(frozen=True, eq=False)
class Section:
    """A member's material and cross-section."""

    E: float = key(number("positive"), 2.05e11)
    area: float = key(number("positive"), 1e-3)
    weight: float = key(number("zero or more"), 0.0)
    G: float | None = key(number("positive"), None)
    Iy: float | None = key(number("positive"), None)
    Iz: float | None = key(number("positive"), None)
    J: float | None = key(number("positive"), None)


@dataclass(frozen=True, eq=False)
class Joint:
    """Springs at both ends of a beam. One left out is rigid."""

    ky: float | None = key(number("zero or more"), None)
    kz: float | None = key(number("zero or more"), None)


@dataclass(frozen=True, eq=False)
class Members:
    """Edges of one type."""

    edges: Indices = key(indices("edges"))
    name: str | None = key(text, None)
    kind: str = key(choice("bar", "cable", "beam"), "bar")
    section: str | None = key(name_in("sections"), None)
    rest_length: Scalars | None = key(each("edges", sign="positive"), None)
    prestress: Scalars | None = key(each("edges"), None)
    force_density: Scalars | None = key(each("edges"), None)
    up: Vectors | None = key(each("edges", 3), None)
    joint: str | None = key(name_in("joints"), None)


@dataclass(frozen=True, eq=False)
class Support:
    """Nodes held along world axes."""

    nodes: Indices = key(indices("nodes"))
    fix: tuple[str, ...] = key(listed(choice(*AXES)), AXES[:3])


@dataclass(frozen=True, eq=False)
class Constraint:
    """A linear condition on displacements: the sum of direction · displacement over the nodes equals `value`."""

    nodes: Indices = key(indices("nodes"))
    direction: Vectors = key(each("nodes", 3))
    value: float = key(number(), 0.0)

    def check(self, place: Place) -> None:
        if not np.any(self.direction):
            place.refuse("constrains nothing. Give it nodes and a direction that is not zero.", nodes=self.nodes)


@dataclass(frozen=True, eq=False)
class Load:
    """A force and a moment on each of some nodes."""

    nodes: Indices = key(indices("nodes"))
    force: Vectors | None = key(each("nodes", 3), None)
    moment: Vectors | None = key(each("nodes", 3), None)


@dataclass(frozen=True, eq=False)
class FaceLoad:
    """Loads in N/m²: downward by drawn surface, downward by plan, and pressure along the face's normal."""

    faces: Indices = key(indices("faces"))
    surface: Scalars | None = key(each("faces"), None)
    plan: Scalars | None = key(each("faces"), None)
    pressure: Scalars | None = key(each("faces"), None)


@dataclass(frozen=True, eq=False)
class Driver:
    """A node moved along a direction, or an edge brought to a length."""

    node: int | None = key(indices("nodes", ()), None)
    direction: Floats | None = key(numbers(3), None)
    travel: float | None = key(number(), None)
    edge: int | None = key(indices("edges", ()), None)
    length: float | None = key(number("positive"), None)

    def check(self, place: Place) -> None:
        given = {name for name, value in place.record.items() if value is not None}
        if given not in ({"node", "direction", "travel"}, {"edge", "length"}):
            place.refuse("needs either node, direction and travel, or edge and length.")
