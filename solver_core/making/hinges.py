"""Two points for each of a sector's three parallel axes: the dome's own nodes if they lie so, and else brackets."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices, Vectors, norms, unit
from .domes import Dome

BRACKET = -1
_BEYOND = np.radians(6)
_CLEAR = 0.3  # of a member's length: how far a bracket's point is best kept from the dome's nodes
_WIDE_ENOUGH = 0.45  # of the sector
_MOST_TRIED = 60


@dataclass(frozen=True, eq=False)
class Axis:
    """Its two points, and for each the dome's node that is moved there, or `BRACKET`."""

    points: Vectors
    nodes: tuple[int, int]


def direction_of(dome: Dome, rim: Indices) -> Floats:
    """Along the base's chord, square to the lift."""
    chord = dome.nodes[rim[-1]] - dome.nodes[rim[0]]
    if len(rim) == 1:
        chord = np.cross(dome.lift, dome.nodes[rim[0]] - dome.centre)
    chord = chord - (chord @ dome.lift) * dome.lift
    return unit(chord)


def axis_near(dome: Dome, nodes: Indices, direction: Floats, ends: Floats) -> Axis:
    """Through the widest pair of some nodes that lies along the direction, or else through one and a bracket.

    `ends` are how far along the direction, from the dome's centre, the sector begins and ends at this level.
    """
    nodes = nodes[np.argsort((dome.nodes[nodes] - dome.centre) @ direction, kind="stable")]
    if len(nodes) > _MOST_TRIED:
        nodes = np.append(nodes[: _MOST_TRIED // 2], nodes[-_MOST_TRIED // 2 :])
    points = dome.nodes[nodes]
    along = (points - dome.centre) @ direction
    across = points - np.outer(along, direction)
    width = float(ends[1] - ends[0])
    levers = (along - along[:, None]) * (norms(across - across[:, None]) <= dome.tolerance)
    if levers.max() > _WIDE_ENOUGH * width:
        pair = list(np.unravel_index(levers.argmax(), levers.shape))
        first, second = nodes[pair].tolist()
        return Axis(across[pair].mean(axis=0) + np.outer(along[pair], direction), (first, second))
    profile = in_profile(dome, points, direction)  # The lowest node leaves the bracket room, in the gap below its row.
    anchor = int((profile.real - profile.imag + 0.2 * np.abs(along - ends.mean())).argmax())
    far = ends[0] if along[anchor] > ends.mean() else ends[1]
    lever = np.sign(far - along[anchor]) * np.clip(abs(far - along[anchor]), 0.5 * width, width)
    tried = points[anchor] + np.outer(lever * np.linspace(0.95, 0.55, 9), direction)
    clearances = np.minimum(dome.tree.query(tried)[0], _CLEAR * dome.member)
    return Axis(np.array([points[anchor], tried[clearances.argmax()]]), (int(nodes[anchor]), BRACKET))


def in_profile(dome: Dome, points: Vectors, direction: Floats) -> Floats:
    """Seen along a sector's axes: the distance outward plus i times the height."""
    return (points - dome.centre) @ (dome.outward(direction) + 1j * dome.lift)


def kinked(dome: Dome, top: Axis, knee: Axis, base: Axis, direction: Floats, kink: float) -> Axis:
    """The knee, set out on two brackets if the wall has less than this kink there."""
    upper, middle, lower = in_profile(dome, np.array([axis.points[0] for axis in (top, knee, base)]), direction)
    if np.angle((upper - middle) / (middle - lower)) >= kink:
        return knee
    place = (middle - lower) / (upper - lower)
    offset = max(
        place.real * (1 - place.real) * np.tan(kink + _BEYOND), 0.12 * dome.member / abs(upper - lower) - place.imag
    )
    shift = -1j * (offset + place.imag) * (upper - lower)
    return Axis(knee.points + shift.real * dome.outward(direction) + shift.imag * dome.lift, (BRACKET, BRACKET))
