"""The records that a model is made of. Their fields are the keys of the model file; docs/files.md explains them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices, Scalars, Vectors
from .joints import CATALOGUE
from .schema import Place, choice, each, flag, indices, key, listed, name_in, number, numbers, table_of, text

DEFAULT_DENSITY = 1e3  # N/m
AXES = ("x", "y", "z", "rx", "ry", "rz")
NONE = np.zeros(0, np.int64)
_WORLD_AXES = listed(choice(*AXES[:3]))


def _one_of(place: Place, *names: str, needed: bool = True) -> None:
    given = [name for name in names if place.record[name] is not None]
    if len(given) > 1 or (needed and not given):
        place.refuse(f"takes {'exactly' if needed else 'at most'} one of: {', '.join(names)}.")


@dataclass(frozen=True, eq=False)
class Members:
    """Edges of one type."""

    edges: Indices = key(indices("edges"))
    name: str | None = key(text, None)
    kind: str = key(choice("bar", "cable", "beam"), "bar")
    section: str | None = key(name_in("sections"), None)
    rest_length: Scalars | None = key(each("edges", sign="positive"), None)
    sag: Scalars | None = key(each("edges", sign="positive"), None)
    tension: Scalars | None = key(each("edges"), None)
    temperature: Scalars | None = key(each("edges"), None)
    force_density: Scalars | None = key(each("edges"), None)
    hold_force: Scalars | None = key(each("edges"), None)
    hold_length: Scalars | None = key(each("edges", sign="positive"), None)
    keep_length: bool = key(flag, False)
    up: Vectors | None = key(each("edges", 3), None)
    roll: Scalars | None = key(each("edges"), None)
    joint: str | None = key(name_in("joints", CATALOGUE), None)
    piece: Scalars | None = key(each("edges", sign="zero or more"), None)

    def check(self, place: Place) -> None:
        _one_of(place, "rest_length", "sag", "tension", needed=False)
        _one_of(place, "hold_force", "hold_length", needed=False)
        if self.sag is not None and self.kind != "cable":
            place.refuse("has a sag, which only a cable can have. Set its kind to 'cable'.", edges=self.edges)
        if self.kind == "cable" and any(v is not None and (v < 0).any() for v in (self.tension, self.hold_force)):
            place.refuse("asks a cable to push. Give it a positive force, or make it a bar.", edges=self.edges)


@dataclass(frozen=True, eq=False)
class Hinge:
    """A joint for the beams at some nodes, in place of their own. Given `edges` turn on it as one piece."""

    nodes: Indices = key(indices("nodes"))
    edges: Indices | None = key(indices("edges"), None)
    joint: str = key(name_in("joints", CATALOGUE), "hinged")


@dataclass(frozen=True, eq=False)
class Body:
    """Edges and faces that move as one rigid body."""

    edges: Indices = key(indices("edges"), NONE)
    faces: Indices = key(indices("faces"), NONE)


@dataclass(frozen=True, eq=False)
class Support:
    """Nodes held along world axes, where they are drawn or moved by `displacement`."""

    nodes: Indices = key(indices("nodes"))
    fix: tuple[str, ...] = key(listed(choice(*AXES)), AXES[:3])
    displacement: Vectors | None = key(each("nodes", 3), None)
    adjust: tuple[str, ...] = key(_WORLD_AXES, ())

    def check(self, place: Place) -> None:
        moved = [] if self.displacement is None else [AXES[i] for i in np.flatnonzero(self.displacement.any(axis=0))]
        if loose := {*moved, *self.adjust} - set(self.fix):
            place.refuse(f"moves along {min(loose)} without holding it. Add '{min(loose)}' to 'fix'.", nodes=self.nodes)


@dataclass(frozen=True, eq=False)
class ElasticSupport:
    """Nodes on springs along the world axes, or on a structure with a flexibility matrix (x, y, z of each in turn)."""

    nodes: Indices = key(indices("nodes"))
    stiffness: Vectors | None = key(each("nodes", 3, sign="zero or more"), None)
    flexibility: Floats | None = key(
        lambda value, place: numbers(*[3 * len(place.record["nodes"])] * 2)(value, place), None
    )

    def check(self, place: Place) -> None:
        _one_of(place, "stiffness", "flexibility")
        if self.flexibility is not None and self.flexibility.size:
            matrix = self.flexibility
            noise = 1e-6 * np.abs(self.flexibility).max()
            if np.abs(matrix - matrix.T).max() > noise or np.linalg.eigvalsh(matrix)[0] < -noise:
                place.refuse("needs a symmetric flexibility matrix with no negative eigenvalue.", nodes=self.nodes)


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
    case: str = key(text, "")


@dataclass(frozen=True, eq=False)
class EdgeLoad:
    """Loads along members: per metre of unstretched length, evenly or by a profile, or a force at one place."""

    edges: Indices = key(indices("edges"))
    distributed: Vectors | None = key(each("edges", 3), None)
    profile: Floats | None = key(numbers(-1, 4), None)  # rows of place (0 to 1) and load; straight in between
    force: Vectors | None = key(each("edges", 3), None)
    at: Scalars | None = key(each("edges"), None)
    case: str = key(text, "")

    def check(self, place: Place) -> None:
        _one_of(place, "distributed", "profile", "force")
        places = self.at if self.profile is None else self.profile[:, 0]
        if places is not None and ((places < 0) | (places > 1)).any():
            place.refuse("has a place outside the member. Places run from 0 at its start to 1 at its end.")
        if self.profile is not None and (len(self.profile) < 2 or (np.diff(self.profile[:, 0]) < 0).any()):
            place.refuse("needs a profile of two or more rows, in order along the member.")


@dataclass(frozen=True, eq=False)
class FaceLoad:
    """Loads in N/m²: downward by drawn surface, downward by plan, and pressure along the face's normal.

    A face hands its load to the nearest members around it, or given `span`, one way: along that direction.
    """

    faces: Indices = key(indices("faces"))
    surface: Scalars | None = key(each("faces"), None)
    plan: Scalars | None = key(each("faces"), None)
    pressure: Scalars | None = key(each("faces"), None)
    case: str = key(text, "")
    span: Vectors | None = key(each("faces", 3), None, since=2)

    def check(self, place: Place) -> None:
        if self.span is not None and not self.span.any(axis=1).all():
            place.refuse("has a span that is zero. Give it the direction in which the cladding spans, or leave it out.")


@dataclass(frozen=True, eq=False)
class NodeTarget:
    """Where nodes should be (by default, as drawn), or what their supports should carry."""

    nodes: Indices = key(indices("nodes"))
    position: Vectors | None = key(each("nodes", 3), None)
    reaction: Vectors | None = key(each("nodes", 3), None)
    axes: tuple[str, ...] = key(_WORLD_AXES, AXES[:3])
    direction: Vectors | None = key(each("nodes", 3), None)  # in place of `axes`
    weight: float = key(number("positive"), 1.0)

    def check(self, place: Place) -> None:
        _one_of(place, "position", "reaction", needed=False)
        if self.direction is not None and not self.direction.any(axis=1).all():
            place.refuse("has a direction that is zero. Give it a length.", nodes=self.nodes)


@dataclass(frozen=True, eq=False)
class EdgeTarget:
    """What cables should carry, or where a point along them should be."""

    edges: Indices = key(indices("edges"))
    tension: Scalars | None = key(each("edges", sign="positive"), None)
    horizontal: Scalars | None = key(each("edges", sign="positive"), None)
    position: Vectors | None = key(each("edges", 3), None)
    at: float = key(number("zero or more"), 0.5)
    axes: tuple[str, ...] = key(_WORLD_AXES, AXES[:3])
    weight: float = key(number("positive"), 1.0)

    def check(self, place: Place) -> None:
        _one_of(place, "tension", "horizontal", "position")
        if self.at > 1:
            place.refuse("has a place outside the cable. Places run from 0 at its start to 1 at its end.")


@dataclass(frozen=True, eq=False)
class Driver:
    """A node moved along a direction or a path, an edge brought to a length, or a crease folded to an angle."""

    node: int | None = key(indices("nodes", ()), None)
    direction: Floats | None = key(numbers(3), None)
    travel: float | None = key(number(), None)
    path: Vectors | None = key(numbers(-1, 3), None)  # displacements at equal times, the first at the start
    edge: int | None = key(indices("edges", ()), None)
    length: float | None = key(number("positive"), None)
    angle: float | None = key(number(), None)  # 0 is flat, and a valley positive
    during: Floats | None = key(numbers(2), None)  # start and end; by default 0 to 1
    name: str | None = key(text, None, since=2)

    def check(self, place: Place) -> None:
        given = {name for name, value in place.record.items() if value is not None} - {"during", "name"}
        if given not in ({"node", "direction", "travel"}, {"node", "path"}, {"edge", "length"}, {"edge", "angle"}):
            place.refuse(
                "needs either node with direction and travel, node with path, edge with length, or edge with angle."
            )
        if self.direction is not None and not self.direction.any():
            place.refuse("has a direction that is zero. Give it a length.", nodes=[self.node])
        if self.path is not None and len(self.path) < 2:
            place.refuse("needs a path of two or more rows.", nodes=[self.node])
        if self.during is not None and not 0 <= self.during[0] < self.during[1]:
            place.refuse("must start at 0 or later, and end after it starts. Correct 'during'.")
        if abs(self.angle or 0) > np.pi + 1e-6:
            place.refuse("folds beyond flat shut. Angles are in radians, from -π to π.", edges=[self.edge])


def spans_of(drivers: Sequence[Driver]) -> Floats:
    """When each driver starts and ends, shape (drivers, 2)."""
    return np.array([[0.0, 1.0] if driver.during is None else driver.during for driver in drivers]).reshape(-1, 2)


def end_time(drivers: Sequence[Driver]) -> float:
    """When the last driver has finished."""
    return float(spans_of(drivers).max())


def shares_at(drivers: Sequence[Driver], time: float) -> Scalars:
    """The share of its travel that each driver has made."""
    starts, ends = spans_of(drivers).T
    return ((time - starts) / (ends - starts)).clip(0, 1)


@dataclass(frozen=True, eq=False)
class Branch:
    """The way to take from a flat or folded start: creases as mountain or valley, or nodes along a direction."""

    edges: Indices | None = key(indices("edges"), None)
    fold: str | None = key(choice("mountain", "valley"), None)
    nodes: Indices | None = key(indices("nodes"), None)
    direction: Vectors | None = key(
        lambda v, place: each("nodes", 3)(v, place) if place.record["nodes"] is not None else v, None
    )

    def check(self, place: Place) -> None:
        if {name for name, value in place.record.items() if value is not None} not in (
            {"edges", "fold"},
            {"nodes", "direction"},
        ):
            place.refuse("needs either edges with fold, or nodes with direction.")


@dataclass(frozen=True, eq=False)
class Stage:
    """One stage of erection. Its changes are made first, and then its motion is driven."""

    name: str = key(text)
    remove_edges: Indices = key(indices("edges"), NONE)
    add_edges: Indices = key(indices("edges"), NONE)
    remove_supports: Indices = key(indices("supports"), NONE)
    add_supports: Indices = key(indices("supports"), NONE)
    remove_jacks: Indices = key(indices("drivers"), NONE)
    add_jacks: Indices = key(indices("drivers"), NONE)
    unbrace: bool = key(flag, False)
    load_factors: Mapping[str, float] | None = key(table_of(number()), None)
    drive: Indices = key(indices("drivers"), NONE)
    to: float = key(number(), 1.0)  # the share of each driven driver's travel that is reached
    hidden: bool = key(flag, False)


@dataclass(frozen=True, eq=False)
class Pantadome:
    """The marks on a finished dome from which its erection is planned."""

    hinge_lines: Indices = key(indices("nodes"))
    jacks: Indices = key(indices("nodes"))
    lift: Floats | None = key(numbers(3), None)
    stroke: float | None = key(number("positive"), None)
    brace: bool = key(flag, False)
    wind: float = key(number("zero or more"), 0.0)  # N/m² along X, on the outline seen from there
    lag: float = key(number("zero or more"), 0.0)  # m
    cap: Indices = key(indices("edges"), NONE, since=2)  # With these three, the sectors are stated and not looked for.
    upper_links: Indices = key(indices("edges"), NONE, since=2)
    lower_links: Indices = key(indices("edges"), NONE, since=2)

    def check(self, place: Place) -> None:
        if self.lift is not None and self.lift[2] <= 0:
            place.refuse("needs a lift that points upward.")
