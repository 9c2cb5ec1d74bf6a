"""The stages of a Pantadome's erection."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Indices, Vectors, norms
from ..errors import InputError
from ..model import Model
from ..model.parts import Body, Driver, Hinge, Load, Stage
from .sectors import CAP, GROUND, LEFT_OUT, Sectors

# The hidden stages
LOWERING = "Lower"
WIND = "Wind at mid-lift"
CALM = "Calm"
LAG = "One jack lags"
LEVEL = "Level"

_WIND_CASE = "wind at mid-lift"
_TIGHTEST_KNEE = np.radians(50)
_HEADROOM = 0.1  # of the top line's height, which is left under it at assembly


@dataclass(frozen=True, eq=False)
class Plan:
    """`model` has the jacks, hinges and stages."""

    model: Model
    sectors: Sectors
    left_out: Indices
    stroke: float
    has_checks: bool


def plan_of(model: Model, sectors: Sectors) -> Plan:
    """The dome is lowered unseen to find the assembly position, and then erected."""
    marks = model.pantadome
    assert marks
    cap = np.unique(model.edges[sectors.part == CAP])
    jacks = np.unique(marks.jacks)
    if not len(jacks) or not np.isin(jacks, cap).all():
        raise InputError(
            "Jacks stand under the cap: on the top hinge line or inside it. Mark them there.",
            "jacks",
            np.setdiff1d(jacks, cap),
        )
    lift = sectors.normal if marks.lift is None else marks.lift / np.linalg.norm(marks.lift)
    stroke = marks.stroke or _longest_stroke(model, sectors) * float(lift @ sectors.normal)
    every = np.arange(len(jacks))
    left_out = np.flatnonzero(sectors.part == LEFT_OUT)
    checks = []
    loads = model.loads
    factors = dict(model.load_factors)
    if marks.wind:
        height = np.ptp(model.nodes[:, 2]) - stroke * lift[2] / 2
        nodes = np.unique(model.edges[(sectors.part != LEFT_OUT) & (sectors.part != GROUND)])
        force = marks.wind * np.ptp(model.nodes[:, 1]) * height / len(nodes)
        loads = (*loads, Load(nodes, np.broadcast_to([force, 0.0, 0.0], (len(nodes), 3)), case=_WIND_CASE))
        factors[_WIND_CASE] = 0.0
        checks += [Stage(name, load_factors={_WIND_CASE: on}, hidden=True) for name, on in ((WIND, 1.0), (CALM, 0.0))]
    if marks.lag:
        checks += [
            Stage(name, drive=every[:1], to=0.5 + lag / stroke, hidden=True)
            for name, lag in ((LAG, marks.lag), (LEVEL, 0.0))
        ]
    stages = (
        Stage(LOWERING, drive=every, hidden=True),
        Stage("Assemble"),
        *([Stage("Lift", drive=every, to=0.5), *checks] if checks else []),
        Stage("Lift", drive=every, to=0.0),
        Stage("Close", add_edges=left_out),
        Stage("Release", remove_jacks=every, unbrace=marks.brace),
    )
    moving = np.setdiff1d(sectors.part, [LEFT_OUT, GROUND])
    planned = replace(
        model,
        drivers=tuple(Driver(int(node), lift, -stroke) for node in jacks),
        hinges=(*model.hinges, *_ball_joints(model, sectors)),
        bodies=tuple(Body(np.flatnonzero(sectors.part == part)) for part in moving) if marks.brace else model.bodies,
        loads=loads,
        load_factors=factors,
        stages=stages,
        pantadome=None,
    )
    return Plan(planned, sectors, left_out, stroke, bool(checks))


def _ball_joints(model: Model, sectors: Sectors) -> list[Hinge]:
    """Each link's beams stay rigidly joined to each other, and turn together on the nodes of its axes."""
    beams = model.is_kind("beam")
    pieces = [(np.append(top, knee), 2 * s) for s, (top, knee, _) in enumerate(sectors.hinges)]
    pieces += [(base, 2 * s + 1) for s, (_, _, base) in enumerate(sectors.hinges)]
    return [
        Hinge(nodes, np.flatnonzero(own), "ball")
        for nodes, part in pieces
        if (own := beams & (sectors.part == part)).any()
    ]


def profiles(positions: Vectors, sectors: Sectors) -> Floats:
    """Each sector's top, knee and base axis, as distance outward and height, shape (sectors, 3, 2)."""
    result = []
    for hinge in sectors.hinges:
        outward = np.cross(positions[hinge[2][-1]] - positions[hinge[2][0]], sectors.normal)
        points = np.array([positions[nodes].mean(axis=0) for nodes in hinge]) - sectors.centre
        outward *= np.sign(outward @ points[2]) / np.linalg.norm(outward)
        result.append(points @ np.column_stack([outward, sectors.normal]))
    return np.array(result)


def _longest_stroke(model: Model, sectors: Sectors) -> float:
    """As far as every knee, the intersection of two circles, stays open enough and off the ground."""
    top, knee, base = profiles(model.nodes, sectors).transpose(1, 0, 2)
    upper = norms(top - knee)
    lower = norms(knee - base)
    across = top - base
    side = np.sign(across[:, 0] * (knee - base)[:, 1] - across[:, 1] * (knee - base)[:, 0])
    drops = np.linspace(0, (1 - _HEADROOM) * across[:, 1].min(), 200)[1:, None]
    reach = np.hypot(across[:, 0], across[:, 1] - drops)
    opening = np.arccos(((upper**2 + lower**2 - reach**2) / (2 * upper * lower)).clip(-1, 1))
    lean = np.arctan2(across[:, 1] - drops, across[:, 0]) + side * np.arccos(
        ((lower**2 + reach**2 - upper**2) / (2 * lower * reach)).clip(-1, 1)
    )
    possible = np.logical_and.accumulate(((opening > _TIGHTEST_KNEE) & (np.sin(lean) > 0.1)).all(axis=1))
    if not possible.any():
        raise InputError(
            "The knees cannot fold from where they are. Move the knee line up or down.",
            "hinge_lines",
            model.pantadome.hinge_lines if model.pantadome else (),
        )
    return float(drops[possible.sum() - 1, 0])
