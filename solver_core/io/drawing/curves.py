"""Curves as chains of chords. Each function gives samples: the chords' ends in turn with their curve's middles."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Scalars, Vectors
from ...model.geometry import angles_between
from ..ledger import Topic

TURN = math.radians(12)  # the most that a chain turns at a node
DIVIDED = Topic("divided", "Curves became chains of members that turn by at most 12° at a node: {}.")
_HALVINGS = 8
_HIGHEST_DEGREE = 32


def sampled(curve: Callable[[Scalars], Vectors], breaks: Scalars) -> Vectors:
    """Halve the spans between the breaks until each is nearly straight."""
    for _ in range(_HALVINGS):
        quarters = np.linspace(breaks[:-1], breaks[1:], 5, axis=1)
        steps = np.diff(curve(quarters.ravel()).reshape(-1, 5, 3), axis=1)
        turns = angles_between(steps[:, :-1], steps[:, 1:])
        bent = turns.sum(axis=1) > 0.75 * TURN + 1e-9  # Four chords turn by three quarters of what their arc does.
        if not bent.any():
            break
        breaks = np.union1d(breaks, quarters[bent, 2])
    return curve(np.append(np.column_stack([breaks[:-1], (breaks[:-1] + breaks[1:]) / 2]), breaks[-1]))


def arc(centre: Vectors, first_axis: Vectors, second_axis: Vectors, start: float, sweep: float) -> Vectors:
    """The points centre + first_axis cos t + second_axis sin t, from the angle `start` on. Its middle is a node."""
    halves = max(math.ceil(abs(sweep) / (2 * TURN) - 1e-9), 1)

    def curve(shares: Scalars) -> Vectors:
        angles = start + sweep * shares
        return centre + np.outer(np.cos(angles), first_axis) + np.outer(np.sin(angles), second_axis)

    return sampled(curve, np.linspace(0, 1, 2 * halves + 1))


def nurbs(
    points: Vectors, weights: Scalars, knots: Sequence[float], degree: int, span: Sequence[float] | None = None
) -> Vectors:
    """A rational B-spline, whole or from one parameter to another. Raises `ValueError` if it is not well formed."""
    from scipy.interpolate import BSpline  # SciPy is slow to import.

    if not 0 < degree <= _HIGHEST_DEGREE or len(knots) != len(points) + degree + 1:
        raise ValueError("a spline's degree, knots and control points do not fit each other")
    if not ((weights > 1e-15) & (weights < 1e15)).all() or not (np.abs([*points.ravel(), *knots]) < 1e15).all():
        raise ValueError("a spline has a weight that is not positive, or a number that is not finite")
    spline = BSpline(np.array(knots, float), np.column_stack([points * weights[:, None], weights]), degree)
    domain = spline.t[[degree, -degree - 1]]
    start, end = domain if span is None else np.clip(span, *domain)
    if not abs(end - start) > 0:
        raise ValueError("a spline ends where it starts")

    def curve(parameters: Scalars) -> Vectors:
        homogeneous = spline(parameters)
        return homogeneous[:, :3] / np.maximum(homogeneous[:, 3:], 1e-15)

    samples = sampled(curve, np.unique(spline.t.clip(min(start, end), max(start, end))))
    return samples if start < end else samples[::-1]
