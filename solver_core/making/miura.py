"""Rigid plates that fold through a profile."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, Vectors
from ..elements import crease
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..model import Model, limits
from ..model.sections import tube_of
from ..model.topology import wings
from ..progress import Progress, Steps
from ..setups.sizes import rounded_up
from . import distances
from .contact import first_contact
from .curves import Curve, branching, flattening_notes, line_of, open_curve
from .design import Design, Motion
from .keys import add_bars, hold, hold_on_rail
from .sheets import Sheet

_SLOPE = np.radians(38)  # of the zigzag against the curve
_LEAST_TURN = np.radians(15)
_SHARPEST_TURN = np.radians(150)
_TURN_OF_A_PLATE = np.radians(16)
_SHORTEST_SIDE = 0.3  # of an odd row, over the even row's
_SMALLEST = 0.1  # of the drawn width


def designed(
    drawing: Model,
    bays: int | None,
    strips: int | None,
    width: float | None,
    fold: float,
    thickness: float | None,
    start: str,
    shut: float | None,
) -> Steps[Design]:
    """The profile runs down the middle of the sheet. Its size is its width."""
    yield Progress(0.0, "Laying out the plates")
    line = line_of(drawing)
    if line is None or line.is_closed:
        text = "A Miura-ori is folded to one open curve, its profile. Draw that alone, or make scissors on a surface."
        raise InputError(text, "drawing", branching(drawing))
    curve = open_curve(drawing.nodes[line.nodes])
    profile = curve.corners if bays is None and _zigzags(curve.corners) else _zigzag(curve, bays)
    sheet, strips, notes = _sheet_on(profile, strips, width, fold)
    limits.check(2 * len(profile) * strips, limits.EDGES, "edges")
    numbers = np.arange((strips + 1) * len(profile)).reshape(strips + 1, -1)
    middle = strips // 4 * 2

    def pose(size: float) -> Vectors:
        cosine = size * np.cos(fold)
        tilt = np.arccos(cosine) if cosine < 1 - 1e-14 else 0.0
        across = (np.arange(strips + 1) - middle) * sheet.strip * np.cos(tilt)
        return curve.in_space(sheet.rows(tilt)[np.arange(strips + 1) % 2], across[:, None]).reshape(-1, 3)

    thickness = thickness or rounded_up(float(np.abs(np.diff(profile)).mean()) / 40)
    keys = _plates(pose(1.0), numbers, thickness)
    contact = yield from first_contact(Model.from_dict(keys), pose, _SMALLEST)
    end = shut or max(contact.size if contact else _SMALLEST, _before_closing(sheet))
    motion = Motion(pose, end, contact, 1 / np.cos(fold) if start == "flat" else 1.0)
    _fold(keys, motion, numbers)
    _support(keys, curve, numbers[::2], numbers[middle])
    chosen = {"bays": len(profile) - 1, "strips": strips, "width": strips * sheet.strip * float(np.cos(fold))}
    flat = [float(np.abs(np.diff(profile)).sum()), strips * sheet.strip]
    return Design(
        Model.from_dict(keys | {"nodes": pose(motion.start)}),
        f"A Miura-ori of {counted(len(keys['faces']), 'plate')}",
        distances.to_polyline(drawing.nodes[line.nodes], curve.in_space(profile)),
        chosen | {"thickness": thickness, "shut": end},
        motion,
        notes + flattening_notes(drawing, line, curve),
        summary={"flat_size": flat},
        lines=[f"Flat: {wording.length(flat[0])} by {wording.length(flat[1])}"],
    )


def _zigzags(corners: Floats) -> bool:
    """Whether a polyline turns left and right by turns, and can be folded as it is."""
    turns = Sheet(corners, 1.0, 1.0).turns
    lengths = np.abs(np.diff(corners))
    is_foldable = (np.abs(turns) > _LEAST_TURN) & (np.abs(turns) < _SHARPEST_TURN)
    is_even = lengths.min() > 0.2 * lengths.max()
    return bool(1 < len(turns) < 40 and is_even and is_foldable.all() and (turns[1:] * turns[:-1] < 0).all())


def _zigzag(curve: Curve, bays: int | None) -> Floats:
    """Corners to either side of the curve by turns. A crease needs a turn, so it takes the zigzag that turns best."""
    least = bays or int(np.clip(curve.turning(curve.length / 24) / _TURN_OF_A_PLATE, 16, 40))
    tried = [
        _zigzag_of(curve, count, side) for count in ([bays] if bays else range(least, least + 4)) for side in (1, -1)
    ]
    margins = []
    for corners in tried:
        turns = np.abs(Sheet(corners, 1.0, 1.0).turns)
        margins.append(min(turns.min(), np.pi - turns.max(), 2.5 * _LEAST_TURN))
    if max(margins) < _LEAST_TURN / 5:
        raise InputError("The profile bends too tightly for plates to follow it. Round it, or ask for other bays.")
    return tried[int(np.argmax(margins))]


def _zigzag_of(curve: Curve, bays: int, side: int) -> Floats:
    """The first and last plates are shorter, as they start on the curve."""
    step = curve.length / (bays - 0.5)
    places = np.r_[0, step * (np.arange(1, bays) - 0.25), curve.length]
    offsets = np.pad(side * (-1.0) ** np.arange(bays - 1) * step * np.tan(_SLOPE) / 2, 1)
    return curve.at(places) + 1j * offsets * np.exp(1j * curve.headings(places, 1.5 * step))


def _sheet_on(profile: Floats, strips: int | None, width: float | None, fold: float) -> tuple[Sheet, int, list[Note]]:
    """Strips about as wide as the plates are long, unless the creases of a plate would then cross."""
    sheet = Sheet(profile, 0.9 * float(np.abs(np.diff(profile)).mean()), fold)
    widest = sheet.widest_strip(_SHORTEST_SIDE)
    strip = min(sheet.strip, widest)
    if width is None:
        fitting = 0.6 * abs(profile[-1] - profile[0]) / (strip * np.cos(fold))
        return replace(sheet, strip=strip), strips or 4 * int(np.clip(round(fitting / 4), 1, 4)), []
    strips = strips or 4 * int(np.ceil(width / (strip * np.cos(fold)) / 4))
    wanted = width / (strips * float(np.cos(fold)))
    if wanted <= widest:
        return replace(sheet, strip=wanted), strips, []
    needed = int(np.ceil(strips * wanted / widest))
    text = f"With {strips} strips the creases of a plate would cross, where the profile turns least. It has {needed}."
    return replace(sheet, strip=wanted * strips / needed), needed, [note("too_wide", text)]


def _before_closing(sheet: Sheet) -> float:
    """The profile curls as it folds. This is the size at which its ends have come near each other, or else 0."""
    sizes = np.linspace(1, _SMALLEST, 46)
    spans = np.array([abs(np.diff(sheet.rows(np.arccos(size * np.cos(sheet.fold)))[0, [0, -1]])[0]) for size in sizes])
    closed = np.flatnonzero(spans < min(sheet.strip, spans[0] / 4))
    return float(sizes[closed[0] - 1]) if len(closed) else 0.0


def _plates(nodes: Vectors, numbers: Indices, thickness: float) -> dict[str, Any]:
    """The edges along the rows come first."""
    quads = np.stack([numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:], numbers[:-1, :-1]], axis=-1).reshape(-1, 4)
    along = np.stack([numbers[:, :-1], numbers[:, 1:]], axis=-1).reshape(-1, 2)
    across = np.stack([numbers[:-1], numbers[1:]], axis=-1).reshape(-1, 2)
    keys = {"nodes": nodes, "edges": along[:0], "faces": list(quads), "panels": np.arange(len(quads))}
    add_bars(keys, "Panel edge", tube_of(thickness, "aluminium"), np.vstack([along, across]))
    return keys


def _fold(keys: dict[str, Any], motion: Motion, numbers: Indices) -> None:
    """Mark every crease, and drive one in each odd row. Those all fold by twice the tilt."""
    points = wings(keys["nodes"], tuple(keys["faces"]), keys["edges"])
    creases = np.flatnonzero((points >= 0).all(axis=1))
    angles = np.zeros(len(points))
    angles[creases] = crease.angles(motion.pose(motion.end)[points[creases]])
    keys["branches"] = [
        {"edges": np.flatnonzero(angles * sense > 0), "fold": name} for name, sense in (("valley", 1), ("mountain", -1))
    ]
    bays = numbers.shape[1] - 1
    driven = np.arange(1, len(numbers) - 1, 2) * bays + bays // 2
    keys["drivers"] = [{"edge": edge, "angle": angles[edge]} for edge in driven.tolist()]


def _support(keys: dict[str, Any], curve: Curve, even: Indices, middle: Indices) -> None:
    """The even rows' first corners slide together along a rail, and their last corners roll."""
    keys["supports"] = [{"nodes": middle[:1]}]
    hold_on_rail(keys, np.setdiff1d(even[:, 0], middle), curve.axes[2])
    hold(keys, even[:, -1], curve.axes[1])
    hold(keys, middle[-1:], curve.axes[2])
