"""Sails, tents, canopies and cushions of fabric."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import unit
from ..model import Model
from .sketch import Sketch, rope, tube

_RADIUS = 1.3  # of an edge cable over its span, which is a sag of a tenth
_FABRIC = "PVC-polyester III"


def _all_faces(sketch: Sketch, fabric: str, prestress: float, warp: ArrayLike) -> list[dict[str, Any]]:
    return [{"faces": np.arange(len(sketch.faces)), "fabric": fabric, "prestress": [prestress] * 2, "warp": warp}]


def _edge_cable(sketch: Sketch, names: Sequence[Hashable], prestress: float) -> None:
    chord = sketch.point(names[-1]) - sketch.point(names[0])
    sketch.line("Edge cable", names, hold_force=round(_RADIUS * prestress * float(np.linalg.norm(chord))))


def hypar_sail(span: float = 10.0, rise: float = 3.5, bays: int = 16, prestress: float = 2e3) -> Model:
    """A sail of fabric between two high and two low corners, with edge cables."""
    sketch = Sketch()
    sketch.type("Edge cable", "cable", rope(max(span / 500, 0.008)))
    for i, j in np.ndindex(bays + 1, bays + 1):
        u = i / bays - 0.5
        v = j / bays - 0.5
        sketch.node((i, j), (span * u, span * v, rise * (0.5 + 2 * u * v)))
    sketch.quads(bays, bays)
    for side in (0, bays):
        _edge_cable(sketch, [(side, j) for j in range(bays + 1)], prestress)
        _edge_cable(sketch, [(i, side) for i in range(bays + 1)], prestress)
    corners = sketch.fix([(0, 0), (bays, 0), (0, bays), (bays, bays)])
    return sketch.model(supports=[corners], membranes=_all_faces(sketch, _FABRIC, prestress, [1, 1, 0]))


def conic_tent(span: float = 16.0, rise: float = 3.0, sectors: int = 6, bays: int = 6, prestress: float = 2e3) -> Model:
    """A cone of fabric from a ring on a mast down to scalloped edges. `rise` is from the anchors to the ring."""
    sketch = Sketch()
    count = sectors * bays
    rings = 2 * bays
    eaves = 0.15 * span
    top = max(span / 16, 0.5 * rise)  # An even prestress has no form on a much narrower ring.
    sketch.type("Edge cable", "cable", rope(max(span / 700, 0.008)))
    sketch.type("Hanger", "cable", rope(max(span / 1000, 0.008)))
    sketch.type("Ring", "beam", tube(max(top / 12, 0.03)))
    sketch.type("Mast", "bar", tube(max((eaves + rise + top) / 35, span / 90)))
    for j, k in np.ndindex(rings + 1, count):
        radius = top * (span / 2 / top) ** (j / rings)
        angle = 2 * np.pi * k / count
        sketch.node((j, k), (radius * np.cos(angle), radius * np.sin(angle), eaves + rise * (1 - j / rings)))
    sketch.node("foot", (0, 0, 0))
    sketch.node("peak", (0, 0, eaves + rise + top))
    for j, k in np.ndindex(rings, count):
        sketch.face((j, k), (j + 1, k), (j + 1, (k + 1) % count), (j, (k + 1) % count))
    for first in range(0, count, bays):
        _edge_cable(sketch, [(rings, k % count) for k in range(first, first + bays + 1)], prestress)
        sketch.line("Hanger", ["peak", (0, first)])
    sketch.line("Ring", [(0, k % count) for k in range(count + 1)])
    sketch.line("Mast", ["foot", "peak"])
    centres = np.array(sketch.points)[sketch.faces].mean(axis=1) * [1, 1, 0]
    up_the_cone = [0, 0, 1] - unit(centres)
    anchors = sketch.fix(["foot", *((rings, k) for k in range(0, count, bays))])
    return sketch.model(supports=[anchors], membranes=_all_faces(sketch, _FABRIC, prestress, up_the_cone))


def arch_canopy(
    span: float = 12.0, rise: float = 4.0, width: float = 6.0, arches: int = 2, bays: int = 12, prestress: float = 2e3
) -> Model:
    """Fabric over steel arches, drawn down to an edge cable at each end."""
    sketch = Sketch()
    across = max(bays // 2, 2)
    last = (arches + 1) * across
    sketch.type("Edge cable", "cable", rope(max(span / 500, 0.008)))
    sketch.type("Arch", "beam", tube(span / 50))
    for i, j in np.ndindex(last + 1, bays + 1):
        v = j / bays - 0.5
        lift = min(i, last - i, across) / across
        sketch.node((i, j), (width * (i - last / 2) / across, span * v, rise * lift * (1 - 4 * v**2)))
    sketch.quads(last, bays)
    for i in range(0, last + 1, across):
        line = [(i, j) for j in range(bays + 1)]
        if i in (0, last):
            _edge_cable(sketch, line, prestress)
        else:
            sketch.line("Arch", line)
        for side in (0, bays) if i < last else ():
            _edge_cable(sketch, [(k, side) for k in range(i, i + across + 1)], prestress)
    corners = sketch.fix((i, j) for i in (0, last) for j in (0, bays))
    feet = sketch.fix(((i, j) for i in range(across, last, across) for j in (0, bays)), [*"xyz", "rx", "ry", "rz"])
    return sketch.model(supports=[corners, feet], membranes=_all_faces(sketch, _FABRIC, prestress, [1, 0, 0]))


def etfe_cushion(span: float = 3.0, rise: float = 0.3, bays: int = 16, pressure: float = 300.0) -> Model:
    """Two foils on a square frame, blown apart by air. Each bulges by about `rise`."""
    sketch = Sketch()

    def name(layer: int, i: int, j: int) -> tuple[int, int, int]:
        return (0 if {i, j} & {0, bays} else layer, i, j)

    for layer in (1, -1):
        for i, j in np.ndindex(bays + 1, bays + 1):
            u = i / bays - 0.5
            v = j / bays - 0.5
            if name(layer, i, j) not in sketch.numbers:
                sketch.node(name(layer, i, j), (span * u, span * v, layer * rise * (1 - 4 * u**2) * (1 - 4 * v**2)))
        for i, j in np.ndindex(bays, bays):
            corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)][::layer]
            sketch.face(*(name(layer, *corner) for corner in corners))
    sketch.type("Frame", "bar", tube(span / 40, "aluminium"))
    for side in (0, bays):
        sketch.line("Frame", [(0, side, j) for j in range(bays + 1)])
        sketch.line("Frame", [(0, i, side) for i in range(bays + 1)])
    prestress = round(pressure * (0.0737 * span**2 / rise + 0.28 * rise))  # a square's shallow solution, and more
    return sketch.model(
        supports=[sketch.fix(key for key in sketch.numbers if key[0] == 0)],  # type: ignore[index]
        membranes=_all_faces(sketch, "ETFE 0.2 mm", prestress, [1, 0, 0]),
        face_loads=[{"faces": np.arange(len(sketch.faces)), "pressure": pressure, "case": "air"}],
    )
