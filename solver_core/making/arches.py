"""An arch of straight scissors on an open curve, or several side by side as a vault."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Vectors, largest, norms
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..model import Model, limits
from ..model.sections import tube_of
from ..progress import Steps
from ..setups.sizes import tube
from . import distances
from .chains import Chain, folding_chain
from .contact import SMALLEST, first_contact
from .curves import Curve, Line, flattening_notes, open_curve
from .design import Design, Motion, Pose
from .keys import add_bars, hold, hold_on_rail
from .units import Units, bar_diameter

_TURN_OF_A_UNIT = np.radians(22)
_DEPTH = 0.55  # of a unit's length
_SHALLOWER = (1.0, 0.7, 0.5, 0.35, 0.2)
_SMOOTHER = (1.0, 2.0, 3.5)  # the stretches, in units, over which the stations' directions are evened out
_GOOD_LEVER = 0.15  # a driver's speed over that of the fastest node
_LEAST_LEVER = 0.04


def arches_on(
    drawing: Model,
    line: Line,
    bays: int | None,
    depth: float | None,
    thickness: float | None,
    arches: int,
    spacing: float | None,
    shut: float | None,
) -> Steps[Design]:
    """The curve is the middle line of the middle arch."""
    curve = open_curve(drawing.nodes[line.nodes])
    bays = bays or 2 * int(np.clip(np.ceil(curve.turning(curve.length / 24) / _TURN_OF_A_UNIT / 2), 4, 16))
    limits.check(5 * bays * arches, limits.EDGES, "edges")
    chain, notes = _chain_on(curve, line, drawing, bays, depth)
    bar = float(np.abs(chain.upper[1:] - chain.lower[:-1]).mean())
    thickness = thickness or bar_diameter(bar, curve.length)
    spacing = spacing or round(1.5 * curve.length / bays, 3)
    offsets = spacing * (np.arange(arches) - (arches - 1) / 2)

    def pose(size: float) -> Vectors:
        return _nodes(curve, chain.folded(size), offsets)

    stations = np.arange(arches * (bays + 1)).reshape(arches, -1)
    units = Units(stations.size, np.stack([stations[:, :-1], stations[:, 1:]], axis=-1).reshape(-1, 2))
    keys = units.keys(pose(1.0), "Scissor bar", thickness, curve.axes[2])
    _tie(keys, stations + stations.size, spacing)
    contact = yield from first_contact(Model.from_dict(keys), pose)
    motion = Motion(pose, shut or (contact.size if contact else SMALLEST), contact)
    _support(keys, curve, stations)
    _drive(keys, pose, motion.end, stations, thickness)
    model = Model.from_dict(keys)
    middle_line = curve.in_space((chain.lower + chain.upper) / 2)
    text = "One arch cannot stand alone, so guides hold it across its plane. Ask for several arches to get a vault."
    chosen = {"bays": bays, "depth": float(abs(chain.upper[0] - chain.lower[0])), "thickness": thickness}
    return Design(
        model,
        f"{counted(arches, 'arch', 'arches')} of {bays} scissor units",
        distances.to_polyline(drawing.nodes[line.nodes], middle_line),
        chosen | {"spacing": spacing, "shut": motion.end},
        motion,
        notes + flattening_notes(drawing, line, curve) + [note("one_arch", text)] * (arches == 1),
    )


def chain_along(curve: Curve, bays: int, depth: float, smoothing: float = 1.0) -> Chain:
    """With its stations along the curve's normals."""
    stretch = smoothing * curve.length / bays

    def stations(places: Floats) -> tuple[Floats, Floats]:
        halves = 0.5j * depth * np.exp(1j * curve.headings(places, stretch))
        return curve.at(places) - halves, curve.at(places) + halves

    with np.errstate(all="ignore"):
        return folding_chain(stations, curve.length, bays)


def _chain_on(curve: Curve, line: Line, drawing: Model, bays: int, depth: float | None) -> tuple[Chain, list[Note]]:
    """The first that folds, with ever smoother directions and then less depth."""
    wanted = depth or _DEPTH * curve.length / bays
    first = chain_along(curve, bays, wanted)
    for share in _SHALLOWER:
        for smoothing in _SMOOTHER:
            chain = chain_along(curve, bays, share * wanted, smoothing)
            if not _folds(chain, curve.length):
                continue
            if depth is None or share == 1:
                return chain, []
            text = (
                f"The curve bends too tightly here for a depth of {wording.length(depth)}, so the arch is "
                f"{wording.length(share * depth)} deep. Round the bend to have it deeper."
            )
            return chain, [note("too_tight", text, _tightest(first, curve, line, drawing))]
    text = "The curve bends too tightly here for scissors to follow it. Round the bend, or ask for other bays."
    raise InputError(text, "too_tight", _tightest(first, curve, line, drawing))


def _folds(chain: Chain, length: float) -> bool:
    widths = np.abs(np.diff(chain.lower + chain.upper))
    is_even = widths.min() > 0.3 * widths.mean()
    return bool(is_even and largest(chain.misfits) < 1e-11 * length and not chain.cramped.any())


def _tightest(chain: Chain, curve: Curve, line: Line, drawing: Model) -> Indices:
    """The drawing's nodes along the unit that turns most."""
    depths = chain.upper - chain.lower
    unit = int(np.abs(np.angle(depths[1:] / depths[:-1])).argmax())
    ends = curve.in_space((chain.lower + chain.upper)[unit : unit + 2] / 2)
    away = norms(drawing.nodes[line.nodes] - ends.mean(axis=0))
    return line.nodes[away <= max(away.min(), float(np.linalg.norm(ends[1] - ends[0])))]


def _nodes(curve: Curve, chain: Chain, offsets: Floats) -> Vectors:
    groups = (chain.lower, chain.upper, chain.pivots)
    return np.vstack([curve.in_space(points, offsets[:, None]).reshape(-1, 3) for points in groups])


def _tie(keys: dict[str, Any], upper: Indices, spacing: float) -> None:
    """Purlins and cladding between the arches' upper hubs."""
    purlins = np.stack([upper[:-1], upper[1:]], axis=-1).reshape(-1, 2)
    add_bars(keys, "Purlin", tube(spacing / 70, "aluminium"), purlins)
    keys["faces"] = list(np.stack([upper[1:, :-1], upper[1:, 1:], upper[:-1, 1:], upper[:-1, :-1]], -1).reshape(-1, 4))


def _support(keys: dict[str, Any], curve: Curve, stations: Indices) -> None:
    """Each arch has a pin and a rail. Guides keep one of them upright."""
    nodes = keys["nodes"]
    keys["supports"] = [{"nodes": stations[:, 0]}]
    hold_on_rail(keys, stations[:, -1], nodes[stations[0, -1]] - nodes[stations[0, 0]])
    guided = stations[0, [0, stations.shape[1] // 2, -1]] + stations.size
    hold(keys, guided, curve.axes[2])


class _Pull(NamedTuple):
    """Each node's whole movement, and the least that its speed along that comes to, over the fastest node's."""

    movements: Vectors
    levers: Floats


def _pulls(pose: Pose, end: float, nodes: Indices) -> _Pull:
    places = np.array([pose(size)[nodes] for size in np.linspace(1, end, 40).tolist()])
    movements = places[-1] - places[0]
    steps = np.diff(places, axis=0)
    along = np.einsum("sni,ni->sn", steps, movements) / np.maximum(norms(movements), 1e-300)
    return _Pull(movements, (along / norms(steps).max(axis=1, keepdims=True)).min(axis=0))


def _drive(keys: dict[str, Any], pose: Pose, end: float, stations: Indices, thickness: float) -> None:
    """Pull in the sliding feet. Those of a high arch first move out, so it is pulled at another hub, or by a jack."""
    hubs = np.hstack([stations, stations + stations.size])
    movements, levers = _pulls(pose, end, hubs[0])
    foot = stations.shape[1] - 1
    best = foot if levers[foot] > _GOOD_LEVER else int(levers.argmax())
    if levers[best] > _LEAST_LEVER:
        travel = float(np.linalg.norm(movements[best]))
        keys["drivers"] = [
            {"node": node, "direction": movements[best] / travel, "travel": travel} for node in hubs[:, best].tolist()
        ]
        return
    ends = stations[:, foot // 2, None] + [0, stations.size]
    length = float(np.linalg.norm(np.diff(pose(end)[ends[0]], axis=0)))
    keys["drivers"] = [
        {"edge": edge, "length": length} for edge in add_bars(keys, "Jack", tube_of(thickness, "aluminium"), ends)
    ]
