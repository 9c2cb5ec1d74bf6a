"""Cable nets and tensegrity."""

import numpy as np

from ..model import Model
from .sketch import Sketch, rope, tube


def _net_types(sketch: Sketch, span: float) -> None:
    sketch.type("Net cable", "cable", rope(max(span / 1500, 0.01)))
    sketch.type("Edge cable", "cable", rope(max(span / 500, 0.03)))


def _square_net(sketch: Sketch, bays: int, inner: float, edge: float) -> None:
    for i in range(bays + 1):
        member_type, density = ("Edge cable", edge) if i in (0, bays) else ("Net cable", inner)
        sketch.line(member_type, [(i, j) for j in range(bays + 1)], force_density=density)
        sketch.line(member_type, [(j, i) for j in range(bays + 1)], force_density=density)
    sketch.quads(bays, bays)


def saddle_net(span: float = 24.0, rise: float = 8.0, bays: int = 16, tension: float = 15e3) -> Model:
    """A saddle between two high and two low anchors, with edge cables."""
    sketch = Sketch()
    density = tension * bays / span
    _net_types(sketch, span)
    for i, j in np.ndindex(bays + 1, bays + 1):
        u, v = i / bays - 0.5, j / bays - 0.5
        sketch.node((i, j), (span * u, span * v, rise * (0.5 + 2 * u * v)))
    _square_net(sketch, bays, density, density * bays * 0.8)
    return sketch.model(supports=[sketch.fix([(0, 0), (bays, 0), (0, bays), (bays, bays)])])


def tent(span: float = 26.0, rise: float = 11.0, sectors: int = 6, bays: int = 6, tension: float = 12e3) -> Model:
    """A cone of radial and ring cables on one mast, with scalloped edge cables between its anchors."""
    sketch = Sketch()
    count = sectors * bays
    rings = 2 * bays
    eaves = 0.3 * rise
    _net_types(sketch, span)
    sketch.type("Ridge cable", "cable", rope(max(span / 900, 0.02)))
    sketch.type("Mast", "bar", tube(rise / 40))
    sketch.node("foot", (0, 0, 0))
    sketch.node("peak", (0, 0, rise))
    for j, k in np.ndindex(rings, count):
        share = (j + 1) / rings
        angle = 2 * np.pi * k / count
        radius = span / 2 * share
        height = eaves + (rise - eaves) * (1 - share) ** 2
        sketch.node((j, k), (radius * np.cos(angle), radius * np.sin(angle), height))
    density = tension * 2 * rings / span
    for k in range(count):
        ridge = k % bays == 0
        sketch.line(
            "Ridge cable" if ridge else "Net cable",
            ["peak", *((j, k) for j in range(rings))],
            force_density=density * (3 if ridge else 0.5),
        )
        sketch.face("peak", (0, k), (0, (k + 1) % count))
        for j in range(rings - 1):
            sketch.face((j, k), (j + 1, k), (j + 1, (k + 1) % count), (j, (k + 1) % count))
    for j in range(rings):
        member_type, weight = ("Edge cable", bays / 2) if j == rings - 1 else ("Net cable", (count / rings) ** 2 / 10)
        sketch.line(member_type, [(j, k % count) for k in range(count + 1)], force_density=density * weight)
    sketch.line("Mast", ["foot", "peak"], force_density=-0.1 * density, hold_length=rise)
    return sketch.model(supports=[sketch.fix(["foot", *((rings - 1, k) for k in range(0, count, bays))])])


def cable_truss(span: float = 40.0, rise: float = 8.0, bays: int = 10, tension: float = 200e3) -> Model:
    """A carrying cable and a stabilising cable that curve towards each other, joined by hangers."""
    sketch = Sketch()
    density = tension * bays / span
    _net_types(sketch, span)
    for i in range(bays + 1):
        sag = 0.4 * rise * 4 * i * (bays - i) / bays**2
        sketch.node(("top", i), (span * (i / bays - 0.5), 0, rise - sag))
        sketch.node(("bottom", i), (span * (i / bays - 0.5), 0, sag))
    for chord in ("top", "bottom"):
        sketch.line("Edge cable", [(chord, i) for i in range(bays + 1)], force_density=density)
    for i in range(1, bays):
        length = sketch.point(("top", i))[2] - sketch.point(("bottom", i))[2]
        sketch.line("Net cable", [("top", i), ("bottom", i)], force_density=density * 3.2 * rise / bays**2 / length)
    return sketch.model(supports=[sketch.fix([(chord, i) for chord in ("top", "bottom") for i in (0, bays)])])


def stadium_roof(
    span: float = 120.0, rise: float = 12.0, sectors: int = 32, bays: int = 4, oval: float = 0.8, tension: float = 600e3
) -> Model:
    """A spoked wheel: cable trusses from two anchored outer rings to one tension ring round the opening."""
    sketch = Sketch()
    opening = 0.5
    _net_types(sketch, span)
    sketch.type("Tension ring", "cable", rope(span / 450))
    step = (1 - opening) / bays
    density = tension / (step * span / 2)
    for k in range(sectors):
        way = span / 2 * np.array([np.cos(2 * np.pi * k / sectors), oval * np.sin(2 * np.pi * k / sectors)])
        sketch.node(("top", k, 0), (*(opening * way), rise / 2))
        for j in range(1, bays + 1):
            for chord, sign in (("top", 1), ("bottom", -1)):
                sketch.node((chord, k, j), (*((opening + j * step) * way), rise / 2 * (1 + sign * (j / bays) ** 1.5)))
        for chord in ("top", "bottom"):
            sketch.line(
                "Edge cable", [("top", k, 0), *((chord, k, j) for j in range(1, bays + 1))], force_density=density
            )
        for j in range(1, bays):
            sketch.line("Net cable", [("top", k, j), ("bottom", k, j)], force_density=density / bays**2)
    ring = density * step / (opening * (1 - np.cos(2 * np.pi / sectors)))
    sketch.line("Tension ring", [("top", k % sectors, 0) for k in range(sectors + 1)], force_density=ring)
    for k, j in np.ndindex(sectors, bays):
        sketch.face(("top", k, j), ("top", k, j + 1), ("top", (k + 1) % sectors, j + 1), ("top", (k + 1) % sectors, j))
    return sketch.model(
        supports=[sketch.fix([(chord, k, bays) for chord in ("top", "bottom") for k in range(sectors)])]
    )


def tensegrity_tower(span: float = 3.0, rise: float = 12.0, bays: int = 4, tension: float = 20e3) -> Model:
    """Triangular prisms twisted 30° one way and the other. In each, q is √3 in the sides for 1 in the triangles."""
    sketch = Sketch()
    height = rise / bays
    sketch.type("Cable", "cable", rope(0.016))
    sketch.type("Strut", "bar", tube(height / 30, "aluminium"))
    for level, k in np.ndindex(bays + 1, 3):
        angle = 2 * np.pi * k / 3 + level % 2 * np.pi / 6
        sketch.node((level, k), (span / 2 * np.cos(angle), span / 2 * np.sin(angle), level * height))
    side = span * np.sqrt(3) / 2
    upright = np.hypot(height, span * np.sin(np.radians(15)))
    strut = np.hypot(height, span * np.sin(np.radians(75)))
    density = tension / upright
    for level in range(1, bays + 1):
        prisms = 2 if level < bays else 1  # that share this triangle
        twist = 1 if level % 2 else -1
        sketch.line("Cable", [(level, k % 3) for k in range(4)], tension=prisms * density * side / np.sqrt(3))
        for k in range(3):
            sketch.line("Cable", [(level - 1, k), (level, k)], tension=tension)
            sketch.line("Strut", [(level - 1, k), (level, (k + twist) % 3)], tension=-density * strut)
    return sketch.model(supports=[sketch.fix([(0, k) for k in range(3)])])
