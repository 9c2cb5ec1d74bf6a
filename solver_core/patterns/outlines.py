"""The line that a panel is cut along: its outline with the allowance outside it.

An outline is a loop of flat points with the fabric on its left.
"""

import numpy as np

from ..arrays import Floats, Mask, Scalars, norms, unit
from ..model.geometry import signed_area

_STRAIGHT = 1e-4  # m: a point this near to the line between others is no corner
_SHARPEST_MITRE = np.radians(110)  # A corner that turns by more is cut off square.
_CROWDED = 12  # allowances: how long a stretch of outline may have to share its allowance, as in a notch


def cut_lines(outlines: list[Floats], allowance: float) -> tuple[list[Floats], bool]:
    """The loops to cut, and whether the panel is in its own way: it overlaps itself, or leaves no room for allowance.

    They lie within the allowance of the outlines' extent in Y. A hole that the allowance fills has no loop.
    """
    outlines = [_simplified(outline) for outline in outlines]
    outlines = [outline for outline in outlines if len(outline) > 2]
    is_crowded = any(map(_crosses_itself, outlines))
    if not allowance:
        return outlines, is_crowded
    heights = np.concatenate(outlines)[:, 1]
    loops = []
    for outline in outlines:
        points, lost = _offset(outline, allowance)
        if len(points) > 2 and signed_area(points) * signed_area(outline) > 0:
            is_crowded |= lost > _CROWDED * allowance
            loops.append(_below(-_below(-points, allowance - heights.min()), heights.max() + allowance))
    return loops, is_crowded


def distances_to(points: Floats, loop: Floats) -> Scalars:
    """How far each point is from a loop."""
    corners = loop @ [1, 1j]
    sides = np.roll(corners, -1) - corners
    relative = ((points @ [1, 1j])[:, None] - corners) / sides
    return np.asarray((np.abs(relative - np.clip(relative.real, 0, 1)) * np.abs(sides)).min(axis=1))


def _offset(outline: Floats, allowance: float) -> tuple[Floats, float]:
    """The points of the offset loop, and the longest stretch that has none because other parts are too near."""
    leaving = np.roll(outline, -1, axis=0) - outline
    lengths = norms(leaving)
    leaving /= lengths[:, None]
    arriving = np.roll(leaving, 1, axis=0)
    turns = np.arctan2(_cross(arriving, leaving), (arriving * leaving).sum(axis=1))
    is_squared = turns > _SHARPEST_MITRE
    reach = np.tan(np.where(is_squared, turns / 4, np.maximum(turns, -3.1) / 2))[:, None]
    before = outline + allowance * (_right_of(arriving) + reach * arriving)
    after = outline + allowance * (_right_of(leaving) - reach * leaving)
    middles = outline + leaving * lengths[:, None] / 2 + allowance * _right_of(leaving)
    has_room = _is_clear(middles, outline, allowance)
    points = np.stack([before, after, middles], axis=1)
    is_kept = np.column_stack([np.ones(len(outline), bool), is_squared, has_room])
    points = points[is_kept]
    points = points[_is_clear(points, outline, allowance)]
    return _simplified(points) if len(points) > 2 else points, _longest_run(~has_room, lengths)


def _is_clear(points: Floats, outline: Floats, allowance: float) -> Mask:
    """Whether points are off the fabric, and about an allowance or more from it."""
    rays = outline @ [1, 1j] - (points @ [1, 1j])[:, None]
    is_inside = np.abs(np.angle(np.roll(rays, -1, axis=1) * rays.conj()).sum(axis=1)) > np.pi
    return (is_inside == (signed_area(outline) < 0)) & (distances_to(points, outline) > 0.98 * allowance)


def _longest_run(chosen: Mask, lengths: Scalars) -> float:
    runs = np.cumsum(~chosen) % max((~chosen).sum(), 1)
    return float(np.bincount(runs, lengths * chosen).max())


def _simplified(loop: Floats) -> Floats:
    """Without the points that add nothing to its shape (Douglas and Peucker 1973)."""
    start = int(norms(loop - loop[0]).argmax())
    points = np.roll(loop, -start, axis=0)[np.arange(len(loop) + 1) % len(loop)]
    corners = points @ [1, 1j]
    far = int(np.abs(corners - corners[0]).argmax())
    kept = {0, far}
    spans = [(0, far), (far, len(loop))] if far else []
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            chord = corners[last] - corners[first]
            relative = (corners[first + 1 : last] - corners[first]) / (chord or 1e-12)
            offsets = np.abs(relative - np.clip(relative.real, 0, 1)) * abs(chord or 1e-12)
            if offsets.max() > _STRAIGHT:
                kept.add(middle := first + 1 + int(offsets.argmax()))
                spans += [(first, middle), (middle, last)]
    return points[sorted(kept)]


def _crosses_itself(loop: Floats) -> bool:
    sides = unit(np.roll(loop, -1, axis=0) - loop)
    leftward = _cross(sides[:, None], loop - loop[:, None])  # of each point from each side's line
    following = np.roll(leftward, -1, axis=1)
    straddles = (leftward * following < 0) & (np.minimum(np.abs(leftward), np.abs(following)) > _STRAIGHT)
    return bool((straddles & straddles.T).any())


def _below(loop: Floats, limit: float) -> Floats:
    """The part of a loop with Y up to a limit (Sutherland and Hodgman 1974)."""
    onward = np.roll(loop, -1, axis=0)
    excess = loop[:, 1] - limit
    is_inside = excess <= 1e-9
    crosses = is_inside != np.roll(is_inside, -1)
    shares = np.clip(excess / np.where(crosses, excess - np.roll(excess, -1), 1.0), 0, 1)
    points = np.stack([loop, loop + shares[:, None] * (onward - loop)], axis=1)
    return points[np.column_stack([is_inside, crosses & (shares > 0) & (shares < 1)])]


def _right_of(directions: Floats) -> Floats:
    return directions[..., ::-1] * [1, -1]


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
