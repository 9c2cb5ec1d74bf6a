"""Wind and snow from one figure each, for a first design. docs/checks.md states what they assume."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats, Scalars, Vectors, norms, unit
from ..elements.rotations import dot
from ..errors import InputError
from ..model import Model
from ..model.combinations import combine, is_usual
from ..model.lookup import directions_of
from ..options import Option

SIDES = {"all": (0, 0), "+X": (1, 0), "-X": (-1, 0), "+Y": (0, 1), "-Y": (0, -1)}
WIND_ASSUMES = (
    "Faces that meet the wind take 0.8 times its pressure; those along it, as a flat roof, a suction of 0.8; those in "
    "its lee, 0.5. The building is taken as closed, with no inner pressure and no local peaks."
)
WIND_ON_MEMBERS_ASSUMES = "There are no faces, so each member takes the wind on its own width, and none is sheltered."
SNOW_ASSUMES = "It is the load on the roof itself, by plan. It neither drifts nor slides off steep faces."

_FACING = (-0.5, 0.0, 0.5, math.cos(math.radians(30)))  # the cosine between a face's outside and the way upwind
_COEFFICIENTS = (-0.5, -0.8, 0.0, 0.8)
_FREE_WALL = 1.3  # on both its sides together
_DRAG_ROUND, _DRAG_SHARP = 1.2, 2.0
_WALL = 0.2  # the largest upward part of a wall's normal
_PRESSURE = Option("pressure", "Pressure", "In N/m²", 0.0, least=1e-9)
_DIRECTION = Option("direction", "Direction", "In radians from X", 0.0, least=-7, most=7)
_SIDE = Option("side", "Side", "Of the roof", "all", choices=tuple(SIDES))

Loading = tuple[str, dict[str, Any]]  # a key of the model, and a record of it


def with_wind(model: Model, pressure: float, direction: float = 0.0) -> Model:
    """The model with a case of wind of this peak velocity pressure, in N/m², that blows `direction` radians from X."""
    return _with(model, wind(model, pressure, direction))


def with_snow(model: Model, pressure: float, side: str = "all") -> Model:
    """The model with a case of snow, in N/m² of plan, on all its faces or on the half toward +X, -X, +Y or -Y."""
    return _with(model, snow(model, pressure, side))


def _with(model: Model, loading: Loading) -> Model:
    """It replaces the case of its name. The usual combinations, if the model has them, are made again."""
    key, record = loading
    data = model.to_dict()
    loads = {
        name: [load for load in data.get(name, ()) if load.get("case") != record["case"]]
        for name in ("loads", "edge_loads", "face_loads")
    }
    loads[key].append(record)
    loaded = model.changed(**loads)
    return combine(loaded) if any(map(is_usual, model.combinations)) else loaded


def wind(model: Model, pressure: float, direction: float) -> Loading:
    from ..elements.face import Fans  # SciPy is slow to import.

    pressure = _PRESSURE.checked(pressure)
    direction = _DIRECTION.checked(direction)
    downwind = np.array([math.cos(direction), math.sin(direction), 0.0])
    degrees = round(math.degrees(direction)) % 360
    case = "wind " + {0: "+X", 90: "+Y", 180: "-X", 270: "-Y"}.get(degrees, f"at {degrees}")
    if not model.faces:
        edges = np.arange(len(model.edges))
        return "edge_loads", {"edges": edges, "distributed": pressure * _drag(model, downwind), "case": case}
    fans = Fans(model.faces, len(model.nodes))
    areas = fans.face_areas(model.nodes)
    normals = unit(areas)
    middle = (model.nodes.min(axis=0) + model.nodes.max(axis=0)) / 2
    beyond_middle = dot(normals[:, :2], (fans.mean @ model.nodes - middle)[:, :2])
    is_wall = np.abs(normals[:, 2]) < _WALL
    outward = np.sign(np.where(is_wall, beyond_middle, normals[:, 2]))
    pushes = -outward * np.interp(-outward * (normals @ downwind), _FACING, _COEFFICIENTS)
    is_free = is_wall & (np.abs(beyond_middle) < 1e-3 * model.size)
    pushes = np.where(is_free, _FREE_WALL * (normals @ downwind), pushes)
    return "face_loads", {"faces": np.arange(len(pushes)), "pressure": pressure * pushes, "case": case}


def _drag(model: Model, downwind: Floats) -> Vectors:
    """For each metre of each member, from the part of the wind that blows across it."""
    widths = _DRAG_ROUND * np.sqrt(4 * model.section_values("area") / np.pi)
    for group in model.members:
        if group.section is not None and (outline := model.sections[group.section].resolved).depth:
            drag = _DRAG_SHARP if outline.width else _DRAG_ROUND
            widths[group.edges] = drag * max(outline.depth, outline.width or 0.0)
    directions = directions_of(model)
    across = downwind - directions * (directions @ downwind)[:, None]
    return across * (widths * norms(across))[:, None]


def snow(model: Model, pressure: float, side: str) -> Loading:
    pressure = _PRESSURE.checked(pressure)
    side = _SIDE.checked(side)
    if not model.faces:
        raise InputError("Snow lies on faces, and there are none. Fill the roof's bays with faces.", "no_faces")
    shares = np.ones(len(model.faces)) if side == "all" else _shares_on(model, model.nodes[:, :2] @ SIDES[side])
    faces = np.flatnonzero(shares)
    case = "snow" if side == "all" else f"snow {side}"
    return "face_loads", {"faces": faces, "plan": pressure * shares[faces], "case": case}


def _shares_on(model: Model, reach: Scalars) -> Scalars:
    """How much of each face's width lies beyond the middle of the roof."""
    least, most = np.array([(reach[face].min(), reach[face].max()) for face in model.faces]).T
    beyond = most - (least.min() + most.max()) / 2
    return (beyond / np.maximum(most - least, 1e-9 * model.size)).clip(0, 1).round(6)
