"""A finished double-layer dome, with its hinge lines and jack points marked."""

import numpy as np

from ..arrays import Vectors, unit
from ..errors import InputError
from ..model import Model
from .sketch import Sketch, tube

_CROWN = 0.2  # of the meridian, inside which only the top layer goes on


def pantadome(
    span: float = 60.0,
    rise: float = 18.0,
    plan: str = "round",
    oval: float = 0.8,
    sectors: int = 10,
    bays: int = 2,
    rings: int = 10,
    top_hinge: float = 0.6,
    knee_hinge: float = 0.8,
    tilt: float = 0.0,
) -> Model:
    """Every ring is the same polygon scaled, so each sector's hinge lines are straight and parallel."""
    sketch = Sketch()
    count = sectors * (bays + 1)
    top, knee = (round((place - _CROWN) / (1 - _CROWN) * rings) for place in (top_hinge, knee_hinge))
    if not 0 < top < knee < rings:
        raise InputError(
            "The top hinge must lie above the knee, with a ring or more on each side. Move them, or add rings."
        )
    sketch.type("Chord", "bar", tube(span / 330))
    sketch.type("Web", "bar", tube(span / 480))
    outline = span / 2 * _outline(plan, oval, sectors, bays)
    opening = min(2 * np.arctan2(rise, span / 2) * 1.15, 1.45)
    turn = np.array([[np.cos(tilt), 0, np.sin(tilt)], [0, 1, 0], [-np.sin(tilt), 0, np.cos(tilt)]])
    sketch.node("crown", turn @ [0, 0, rise])
    for j, k in np.ndindex(rings + 1, count):
        angle = opening * (_CROWN + (1 - _CROWN) * j / rings)
        height = rise * (np.cos(angle) - np.cos(opening)) / (1 - np.cos(opening))
        sketch.node((j, k), turn @ [*(outline[k] * np.sin(angle) / np.sin(opening)), height])
    for j, k in np.ndindex(rings, count):
        corners = [(j, k), (j + 1, k), (j + 1, (k + 1) % count), (j, (k + 1) % count)]
        points = np.array([sketch.point(corner) for corner in corners])
        normal = np.cross(points[2] - points[0], points[3] - points[1])
        depth = (0.2 if j in (knee - 1, knee) else 0.32) * np.linalg.norm(points[1] - points[0])  # The knee must close.
        sketch.node(("under", j, k), points.mean(axis=0) - depth * unit(normal))
        sketch.line("Chord", [*corners, corners[0]])
        sketch.line("Web", corners[(j + k) % 2 :: 2])
        for corner in corners:
            sketch.line("Web", [("under", j, k), corner])
        sketch.face(*corners)
    for k in range(count):
        sketch.line("Chord", [("under", j, k) for j in range(rings)])
        sketch.line("Chord", ["crown", (0, k)])
        sketch.face("crown", (0, k), (0, (k + 1) % count))
    for j in range(rings):
        sketch.line("Chord", [("under", j, k % count) for k in range(count + 1)])
    marks = {
        "hinge_lines": sketch.nodes((j, k) for j in (top, knee) for k in range(count)),
        "jacks": sketch.nodes((top, k) for k in range(bays // 2, count, bays + 1)),
    }
    return sketch.model(supports=[sketch.fix((rings, k) for k in range(count))], pantadome=marks)


def _outline(plan: str, oval: float, sectors: int, bays: int) -> Vectors:
    """The plan for a half-span of 1: a straight side of some bays for each sector, and one bay between two of them."""
    angles = 2 * np.pi * (np.arange(sectors)[:, None] + np.array([-0.5, 0.5]) * bays / (bays + 1)) / sectors
    x, y = np.cos(angles), np.sin(angles) * (1.0 if plan == "round" else oval)
    if plan == "stadium":  # a superellipse, which keeps every side in a direction of its own
        x, y = np.array([x, y]) / (x**4 + (y / oval) ** 4) ** 0.25
    ends = np.stack([x, y], axis=-1)
    shares = np.linspace(0, 1, bays + 1)[:, None]
    return (ends[:, :1] * (1 - shares) + ends[:, 1:] * shares).reshape(-1, 2)
