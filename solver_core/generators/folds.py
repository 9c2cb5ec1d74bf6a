"""Folded plates and other pin-jointed mechanisms."""

from itertools import product

import numpy as np

from ..model import Model
from .sketch import Sketch, tube


def _outline(sketch: Sketch, size: float) -> None:
    """A member along every side of every face."""
    sketch.type("Panel edge", "bar", tube(size / 40, "aluminium"))
    names = list(sketch.numbers)
    for face in sketch.faces:
        sketch.line("Panel edge", [names[node] for node in (*face, face[0])])


def miura_ori(span: float = 10.0, bays: int = 8, sector: float = np.pi / 3, fold: float = 2.0) -> Model:
    """A flat sheet of parallelograms with its mountains and valleys marked, folded by one crease."""
    sketch = Sketch()
    side = span / bays
    for i, j in np.ndindex(bays + 1, bays + 1):
        sketch.node((i, j), (side * i * np.sin(sector), side * (j + i % 2 * np.cos(sector)), 0))
    sketch.quads(bays, bays)
    _outline(sketch, side)
    zigzag = [(sketch.edge((i, j), (i + 1, j)), j % 2 == 0) for i in range(bays) for j in range(1, bays)]
    straight = [(sketch.edge((i, j), (i, j + 1)), (i + j) % 2 == 1) for i in range(1, bays) for j in range(bays)]
    branches = [
        {"edges": [edge for edge, valley in zigzag + straight if valley == sense], "fold": name}
        for name, sense in (("valley", True), ("mountain", False))
    ]
    low = [(i, j) for i in range(bays + 1) for j in range(0, bays + 1, 2)]
    supports = [sketch.fix(low, "z"), sketch.fix([(0, 0)]), sketch.fix([(0, 2)], "x")]
    driver = {"edge": sketch.edge((0, 1), (1, 1)), "angle": -fold}
    return sketch.model(panels=list(range(bays**2)), supports=supports, branches=branches, drivers=[driver])


def yoshimura_vault(span: float = 12.0, rise: float = 5.0, bays: int = 6, arches: int = 5) -> Model:
    """A diamond pattern of triangles that curls from nearly flat into a vault as one side is pushed in."""
    sketch = Sketch()
    final = 4 * np.arctan2(rise, span / 2) / bays
    half_side = span / 2 / np.sin(bays * final / 2) * np.sin(final / 2)
    turn = 0.12 * final
    radius = half_side / np.sin(turn / 2)
    diagonal = 1.25 * half_side
    spacing = np.sqrt(diagonal**2 - (2 * radius * np.sin(turn / 4)) ** 2)
    for j in range(2 * arches + 1):
        for i in range(j % 2, 2 * bays + 1, 2):
            angle = (i - bays) * turn / 2
            x = radius * (np.sin(angle) + np.sin(bays * turn / 2)) - span / 2
            z = radius * (np.cos(angle) - np.cos(bays * turn / 2))
            sketch.node((i, j), (x, (j - arches) * spacing, z))
    for i, j in list(sketch.numbers):  # type: ignore[misc]
        sketch.face((i, j), (i + 2, j), (i + 1, j + 1))
        sketch.face((i, j), (i + 1, j - 1), (i + 2, j))
    _outline(sketch, 2 * half_side)
    rows = [[(i, j) for i in range(j % 2, 2 * bays + 1, 2)] for j in range(2 * arches + 1)]
    planes = [
        {"nodes": sketch.nodes([row[0], name]), "direction": [[0, 1, 0], [0, -1, 0]]}
        for row in rows
        for name in row[1:]
    ]
    left, right = ([row[end] for row in rows[::2]] for end in (0, -1))
    supports = [sketch.fix(left, "xz"), sketch.fix(right, "z"), sketch.fix(rows[arches][:1], "y")]
    travel = 2 * radius * np.sin(bays * turn / 2) - span
    return sketch.model(
        supports=supports,
        constraints=planes,
        drivers=[{"node": node, "direction": [-1, 0, 0], "travel": travel} for node in sketch.nodes(right)],
    )


def jitterbug(span: float = 4.0) -> Model:
    """Fuller's eight triangles, twisting from a cuboctahedron through an icosahedron to nearly an octahedron."""
    sketch = Sketch()
    for axis, a, b in product(range(3), (1, -1), (1, -1)):
        sketch.node((axis, a, b), np.roll([0, a, b], axis) * span / 2 + [0, 0, 0.7 * span])
    for signs in product((1, -1), repeat=3):
        corners = [(axis, signs[(axis + 1) % 3], signs[(axis + 2) % 3]) for axis in range(3)]
        sketch.face(*(corners if np.prod(signs) > 0 else corners[::-1]))
    _outline(sketch, span * 0.7)
    sketch.sections["Panel edge"]["weight"] = 0
    supports = [sketch.fix([(axis, a, b) for a in (1, -1) for b in (1, -1)], "xyz"[axis]) for axis in range(3)]
    drivers = [
        {"node": node, "direction": np.roll([0, -a, 0], axis), "travel": 0.46 * span}
        for node, (axis, a, _) in enumerate(product(range(3), (1, -1), (1, -1)))
    ]
    return sketch.model(supports=supports, drivers=drivers)


def shear_lattice(span: float = 12.0, rise: float = 3.0, bays: int = 10) -> Model:
    """A flat square lattice on a prop at every node. As they rise its meshes shear, and no bar changes its length."""
    sketch = Sketch()
    half = max(bays // 2, 1)
    sketch.type("Lath", "bar", {"material": "timber", "shape": "rectangle", "depth": 0.05, "width": 0.05})
    count = 2 * half + 1
    for i, j in np.ndindex(count, count):
        sketch.node((i, j), (span * (i - half) / (2 * half), span * (j - half) / (2 * half), 0))
    for i in range(count):
        sketch.line("Lath", [(i, j) for j in range(count)])
        sketch.line("Lath", [(j, i) for j in range(count)])
    sketch.quads(2 * half, 2 * half)
    heights = [rise * (1 - 2 * (point @ point) / span**2) for point in sketch.points]
    supports = [sketch.fix([(half, j) for j in range(count)], "x"), sketch.fix([(i, half) for i in range(count)], "y")]
    return sketch.model(
        supports=supports,
        drivers=[{"node": node, "direction": [0, 0, 1], "travel": height} for node, height in enumerate(heights)],
    )
