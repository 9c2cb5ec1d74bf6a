"""Gridshells and frames."""

import numpy as np

from ..model import Model
from ..model.parts import AXES
from .sketch import Sketch, tube

_TONNE = 9806.65


def two_way_dome(
    span: float = 20.0, half_angle: float = np.pi / 6, bays: int = 14, joint: str = "S100", load: float = 2640.0
) -> Model:
    """The dome of Takeuchi et al.: two families of circular arcs in a T section, pinned all round."""
    sketch = Sketch()
    radius = span / 2 / np.sin(half_angle)
    section = {
        "material": "steel",
        "shape": "T",
        "depth": 0.116,
        "width": 0.08,
        "thickness": 0.022,
        "flange": 0.016,
        "weight": 0,
    }
    sketch.type("Rib", "beam", section, joint=joint)
    for i, j in np.ndindex(bays + 1, bays + 1):
        a, b = half_angle * (2 * i / bays - 1), half_angle * (2 * j / bays - 1)
        sketch.node((i, j), radius * np.array([np.sin(a), np.sin(b), np.cos(a) + np.cos(b) - 2 * np.cos(half_angle)]))
    for i in range(bays + 1):
        sketch.line("Rib", [(i, j) for j in range(bays + 1)])
        sketch.line("Rib", [(j, i) for j in range(bays + 1)])
    sketch.quads(bays, bays)
    rim = [(i, j) for i, j in np.ndindex(bays + 1, bays + 1) if {i, j} & {0, bays}]
    inner = [(i + 1, j + 1) for i, j in np.ndindex(bays - 1, bays - 1)]
    return sketch.model(
        supports=[sketch.fix(rim)],
        loads=[{"nodes": sketch.nodes(inner), "force": [0, 0, -load]}],
        probes=sketch.nodes([(bays // 2, bays // 2)]),
    )


def triangulated_dome(
    span: float = 30.0, rise: float = 5.0, bays: int = 8, joint: str = "rigid", snow: float = 1000.0
) -> Model:
    """A spherical cap of six triangulated sectors."""
    sketch = Sketch()
    radius = (span**2 / 4 + rise**2) / (2 * rise)
    sketch.type("Tube", "beam", tube(span / 300), joint=joint)

    def name(ring: int, place: int) -> tuple[int, int]:
        return ring, place % max(6 * ring, 1)

    for ring in range(bays + 1):
        tilt = 2 * np.arctan2(rise, span / 2) * ring / bays
        for place in range(max(6 * ring, 1)):
            turn = 2 * np.pi * place / max(6 * ring, 1)
            outward = radius * np.sin(tilt)
            height = rise - radius * (1 - np.cos(tilt))
            sketch.node((ring, place), (outward * np.cos(turn), outward * np.sin(turn), height))
    for ring, sector in np.ndindex(bays, 6):
        for step in range(ring + 1):
            inner = sector * ring + step
            outer = sector * (ring + 1) + step
            corners = [name(ring, inner), name(ring + 1, outer), name(ring + 1, outer + 1)]
            sketch.line("Tube", [*corners, corners[0]])
            sketch.face(*corners)
            if step < ring:
                sketch.face(corners[0], corners[2], name(ring, inner + 1))
    loads = [{"faces": list(range(len(sketch.faces))), "plan": snow, "case": "snow"}]
    return sketch.model(
        supports=[sketch.fix([(bays, place) for place in range(6 * bays)])], face_loads=loads, probes=[0]
    )


def lath_lattice(span: float = 14.0, rise: float = 3.0, bays: int = 14) -> Model:
    """Continuous laths on free-turning joints, laid flat, whose ends are pushed in until they stand as a dome.

    The ends go to where a net of equal meshes on a sphere has them. A camber of a hundredth decides for upward.
    The laths are of clear, straight-grained timber, which is far stronger in bending than a graded beam.
    """
    sketch = Sketch()
    half = bays // 2
    radius = (span**2 / 4 + rise**2) / (2 * rise)
    opening = 2 * np.arctan2(rise, span / 2)
    mesh = 2 * radius * np.sin(opening / half / 2)
    depth = round(radius / 400, 3)
    sketch.type(
        "Lath",
        "beam",
        {"material": "timber", "shape": "rectangle", "depth": depth, "width": depth, "strength": 50e6},
        joint="pivot",
        up=[0, 0, 1],
    )
    on_sphere = np.zeros((half + 1, half + 1, 3))
    angles = np.linspace(0, opening, half + 1)
    on_sphere[:, 0, 0] = on_sphere[0, :, 1] = np.sin(angles)
    on_sphere[:, 0, 2] = on_sphere[0, :, 2] = np.cos(angles)
    for i, j in np.ndindex(half, half):  # The fourth corner of a rhombus is the first one mirrored.
        middle = on_sphere[i + 1, j] + on_sphere[i, j + 1]
        on_sphere[i + 1, j + 1] = 2 * middle * (middle @ on_sphere[i, j]) / (middle @ middle) - on_sphere[i, j]
    lines = range(-half, half + 1)
    targets = {}
    for i in lines:
        for j in lines:
            point = on_sphere[abs(i), abs(j)] * [np.sign(i), np.sign(j), 1]
            if point[2] > np.cos(opening * (1 + 0.5 / half)):
                targets[i, j] = radius * (point - [0, 0, np.cos(opening)])
                sketch.node((i, j), (i * mesh, j * mesh, targets[i, j][2] * span / rise / 100))
    for i in lines:
        sketch.line("Lath", [(i, j) for j in lines], continuous=True)
        sketch.line("Lath", [(j, i) for j in lines], continuous=True)
        for j in lines:
            sketch.face((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))
    ends = [(i, j) for i, j in targets if not {(i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)} <= targets.keys()]
    pushed = [name for name in ends if 0 in name]
    lifts = [(targets[name] - sketch.point(name)) * (1 if name in pushed else np.eye(3)[2]) for name in ends]
    supports = [
        sketch.fix([name], "xyz" if name in pushed else "z", displacement=lift)
        for name, lift in zip(ends, lifts, strict=True)
    ]
    return sketch.model(supports=supports, probes=sketch.nodes([(0, 0)]))


def twin_rib_arch(
    span: float = 100.0, rise: float = 20.0, width: float = 5.0, bays: int = 10, load: float = 500e3
) -> Model:
    """A clamped parabolic Vierendeel arch with the stiffnesses of Maeda et al., pushed aside by 1/500 of its load."""
    sketch = Sketch()
    modulus = 2.1e7
    for name, stiffnesses in (("Rib", (2e5, 2e6, 8e5, 2.4e6)), ("Cross beam", (4e4, 1e5, 4e3, 1e3))):
        values = dict(zip(("area", "Iy", "Iz", "J"), np.divide(stiffnesses, modulus).tolist(), strict=True))
        sketch.type(name, "beam", {"E": modulus * _TONNE, "G": modulus * _TONNE, **values}, up=[0, 0, 1])
    for i, side in np.ndindex(bays + 1, 2):
        sketch.node((i, side), (span * (i / bays - 0.5), width * (side - 0.5), 4 * rise * i * (bays - i) / bays**2))
    for side in (0, 1):
        sketch.line("Rib", [(i, side) for i in range(bays + 1)])
    for i in range(1, bays):
        sketch.line("Cross beam", [(i, 0), (i, 1)])
    loads = [{"nodes": list(range(2, 2 * bays)), "force": [0, load / 500, -load]}]
    return sketch.model(
        supports=[sketch.fix([(i, side) for i in (0, bays) for side in (0, 1)], AXES)],
        loads=loads,
        probes=sketch.nodes([(bays // 2, 0)]),
    )
