"""Scissor mechanisms, drawn nearly folded and driven open."""

import numpy as np

from ..errors import InputError
from ..making.chains import Chain
from ..making.compass import Grid
from ..model import Model
from .sketch import Sketch, tube

_FOLDED = 0.97  # the depth between a unit's ends as drawn, over that when it is shut


def scissor_vault(span: float = 14.0, rise: float = 5.0, bays: int = 8, arches: int = 5) -> Model:
    """Arches of straight bars with their pivots off centre, each opened by one jack and joined by purlins."""
    sketch = Sketch()
    radius = (span**2 / 4 + rise**2) / (2 * rise)
    half = 2 * np.arctan2(rise, span / 2) / bays
    depth = 1.1 * radius * half
    outward = 1j * np.exp(-1j * half * np.arange(-bays, bays + 1, 2))
    opened = Chain(radius * outward + 1j * (rise - radius), (radius + depth) * outward + 1j * (rise - radius))
    bar = abs(opened.upper[1] - opened.lower[0])
    chain = opened.folded(np.sqrt((1 - _FOLDED**2) / (1 - (depth / bar) ** 2)))
    sketch.type("Scissor bar", "beam", tube(bar / 18, "aluminium"), joint="pivot", up=[0, 1, 0])
    sketch.type("Purlin", "bar", tube(bar / 50, "aluminium"))
    sketch.type("Jack", "bar", tube(bar / 25))
    for arch in range(arches):
        across = (arch - (arches - 1) / 2) * span / 5
        for i in range(bays + 1):
            for name, points in (("in", chain.lower), ("out", chain.upper), ("pivot", chain.pivots)):
                if i < len(points):
                    sketch.node((name, i, arch), (points[i].real, across, points[i].imag))
        for i in range(bays):
            for a, b in (("in", "out"), ("out", "in")):
                sketch.line("Scissor bar", [(a, i, arch), ("pivot", i, arch), (b, i + 1, arch)], continuous=True)
        sketch.line("Jack", [("in", bays // 2, arch), ("out", bays // 2, arch)])
    for i in range(bays + 1):
        sketch.line("Purlin", [("out", i, arch) for arch in range(arches)])
    sketch.quads(bays, arches - 1, "out")
    every = range(arches)
    supports = [
        sketch.fix(("in", 0, a) for a in every),
        sketch.fix((("in", bays, a) for a in every), "yz"),
        sketch.fix((("out", i, 0) for i in (0, bays)), "y"),
    ]
    return sketch.model(
        supports=supports,
        drivers=[{"edge": sketch.edge(("in", bays // 2, a), ("out", bays // 2, a)), "length": depth} for a in every],
    )


def scissor_dome(span: float = 16.0, rise: float = 5.0, bays: int = 6) -> Model:
    """A two-way grid after Escrig: the half-bars have equal sums at every joint, so that it folds to a bundle."""
    sketch = Sketch()
    widths = np.full(bays, span / bays)
    depth = 0.45 * span / bays
    steps = np.diff(2 * rise * np.arange(bays + 1) * (bays - np.arange(bays + 1)) / bays**2)
    total = float(np.hypot(widths, np.abs(steps) + depth).mean() + np.hypot(widths, np.abs(steps) - depth).mean())
    if (np.abs(steps) >= total / 2).any():
        raise InputError("This dome is too steep for its scissors. Lower the rise.")
    drawn = _FOLDED * total / 2
    profile = np.append(0, np.cumsum(steps))
    stations = Grid(profile[:, None] + profile, (0, 0), total / 2, depth).stations(drawn)
    stations -= stations[-1, -1] * [0.5, 0.5, 0]
    sketch.type("Scissor bar", "beam", tube(total / 60, "aluminium"), joint="pivot")
    sketch.type("Jack", "bar", tube(total / 50))
    for i, j, layer in np.ndindex(bays + 1, bays + 1, 2):
        sketch.node((layer, i, j), stations[i, j] + [0, 0, layer * drawn])
    for i, j in np.ndindex(bays, bays + 1):
        for a, b, axis in (((i, j), (i + 1, j), (0, 1, 0)), ((j, i), (j, i + 1), (1, 0, 0))):
            sketch.node((a, b), (sketch.point((0, *a)) + sketch.point((1, *b))) / 2)
            for layer in (0, 1):
                sketch.line("Scissor bar", [(layer, *a), (a, b), (1 - layer, *b)], continuous=True, up=axis)
    sketch.quads(bays, bays, 1)
    corners = [(i, j) for i in (0, bays) for j in (0, bays)]
    middle = bays // 2
    for corner in corners:
        sketch.line("Jack", [(0, *corner), (1, *corner)])
    supports = [
        sketch.fix([(0, *corner) for corner in corners], "z"),
        sketch.fix([(0, middle, 0)], "x"),
        sketch.fix([(0, 0, middle), (0, bays, middle)], "y"),
    ]
    return sketch.model(
        supports=supports, drivers=[{"edge": sketch.edge((0, *c), (1, *c)), "length": depth} for c in corners]
    )


def iris_roof(span: float = 24.0, rise: float = 4.0, sectors: int = 16, bays: int = 4) -> Model:
    """Kinked bars on upright pivots, whose joints run on radial lines: each bar lies on a circle through the centre."""
    sketch = Sketch()
    half = np.pi / sectors
    if bays * half > 0.45 * np.pi:
        raise InputError("So many bays would curl round the centre. Use fewer bays, or more sectors.")
    first = 0.35 * half
    last = 0.82 * (np.pi - bays * half) / 2
    diameter = span / 2 / np.sin(min(last + bays * half, np.pi / 2))
    sketch.type(
        "Kinked bar",
        "beam",
        {
            "material": "aluminium",
            "shape": "box",
            "depth": round(span / 90, 3),
            "width": round(span / 270, 3),
            "thickness": round(span / 3000, 4),
        },
        joint="pivot",
        up=[0, 0, 1],
    )
    for j, k in np.ndindex(bays + 1, sectors):
        radius = diameter * np.sin(first + j * half)
        angle = (2 * k + j) * half
        sketch.node((j, k), (radius * np.cos(angle), radius * np.sin(angle), rise * (1 - (j / bays) ** 2)))
    for k in range(sectors):
        sketch.line("Kinked bar", [(j, k) for j in range(bays + 1)], continuous=True)
        sketch.line("Kinked bar", [(j, (k - j) % sectors) for j in range(bays + 1)], continuous=True)
        for j in range(bays - 1):
            sketch.face((j, k), (j + 1, (k - 1) % sectors), (j + 2, (k - 1) % sectors), (j + 1, k))
    rim = [(bays, k) for k in range(sectors)]
    rails = [
        {"nodes": [node], "direction": np.cross([0, 0, 1], sketch.points[node]) / span} for node in sketch.nodes(rim)
    ]
    travel = diameter * (np.sin(last) - np.sin(first))
    return sketch.model(
        supports=[sketch.fix(rim, "z")],
        constraints=rails,
        drivers=[{"node": 0, "direction": [1, 0, 0], "travel": travel}],
    )


def hoberman_ring(span: float = 8.0, sectors: int = 12) -> Model:
    """The flat iris whose bars have one kink."""
    return iris_roof(span, 0.0, sectors, 2)
