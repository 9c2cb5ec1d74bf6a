"""Each construction against a case that was worked out apart from this code, from its closed form."""

import numpy as np
import pytest

from solver_core import Model, make, mobility
from solver_core.making import dilation
from solver_core.making.chains import folding_chain
from solver_core.making.compass import laid_out
from solver_core.making.cuts import Cut
from solver_core.making.domes import Dome
from solver_core.making.sheets import Sheet
from solver_core.making.strokes import knees_at, lowered
from solver_core.pantadome.sectors import CAP, GROUND
from tests import sketches
from tests.structures import lengths

PENTAGON = np.array([(0, 0, 0), (4, 0, 0), (5, 3, 0), (2, 2, 0), (0, 4, 0)], float)
ZIGZAG = np.array([0, 1 + 2j, 3 + 2j, 4 + 3.5j, 6 + 2.5j, 8 + 3j, 9])
UP = np.array([0.0, 0, 1])


def bars(units):
    """The halves of the kinked bars, and their chords."""
    return np.vstack([units.edges, units.edges.reshape(-1, 4)[:, [0, 3]]])


def test_kinked_bars_on_a_pentagon():
    """You and Pellegrino (1997): the first side's joints are at m cos θ ± sin θ × half the side."""
    ring = dilation.of_polygon(PENTAGON, UP)
    nodes = ring.nodes(np.pi / 3)
    assert nodes[[0, 5], :2] == pytest.approx(np.array([[1, 1.73205], [1, -1.73205]]), abs=1e-5)
    assert lengths(nodes, bars(ring.units)) == pytest.approx(lengths(ring.nodes(0.1), bars(ring.units)), abs=1e-14)
    plane = Model.from_dict(
        {"nodes": nodes, "edges": bars(ring.units), "supports": [{"nodes": range(15), "fix": ["z"]}]}
    )
    counts = mobility(plane, modes=0).summary
    assert (counts["mechanisms"], counts["rigid_body_motions"], counts["self_stresses"]) == (1, 3, 4)


def test_kinked_bars_on_an_octahedron():
    """Each edge is two sides of a regular octagon round the unit circle."""
    points = np.vstack([np.eye(3), -np.eye(3)])
    edges = np.array([(a, b) for a in range(6) for b in range(a) if a - b != 3])
    arms = np.full(6, np.tan(np.pi / 16))
    octahedron = dilation.of_mesh(points, edges, points, np.full(6, np.tan(np.pi / 8)), np.ones(12, int))
    assert lengths(octahedron.nodes(0.7), octahedron.units.edges) == pytest.approx(0.41421, abs=1e-5)
    chords = lengths(octahedron.nodes(0.7), bars(octahedron.units)[96:])
    assert np.degrees(2 * np.arcsin(chords / 2 / np.tan(np.pi / 8))) == pytest.approx(135)
    divided = dilation.of_mesh(points, edges, points, arms, np.arange(12) % 3 + 1)
    held = [lengths(divided.nodes(angle), bars(divided.units)) for angle in (0.1, 1.2)]
    assert held[0] == pytest.approx(held[1], abs=1e-14)


def test_straight_scissors_on_a_parabola():
    """Escrig's condition, solved station by station with a scalar root."""

    def stations(x):
        tangents = 1 + 1j * (1 - x / 6)
        halves = 0.4j * tangents / np.abs(tangents)
        return x + 1j * x * (12 - x) / 12 - halves, x + 1j * x * (12 - x) / 12 + halves

    chain = folding_chain(stations, 12, 8)
    places = [0, 1.28234, 2.71232, 4.29908, 6]
    assert ((chain.lower + chain.upper) / 2).real[:5] == pytest.approx(places, abs=1e-5)
    shut = chain.folded(1e-6)
    assert abs(shut.upper[0] - shut.lower[0]) == pytest.approx(1.89604, abs=1e-5)
    assert np.ptp(((shut.lower - shut.lower[0]) / (shut.upper[0] - shut.lower[0])).imag) < 1e-4

    x = np.linspace(0, 12, 200)
    made = make("scissors", sketches.profile(x, x * (12 - x) / 12), bays=8, depth=0.8).nodes
    assert (made[:5, 0] + made[9:14, 0]) / 2 == pytest.approx(places, abs=0.01)


def test_translational_grid_on_a_hill():
    """Roovers and De Temmerman (2017): each station is where two ellipsoids meet the surface."""
    grid = laid_out(lambda p: 2 * np.exp(-(np.abs(p) ** 2) / 18) + 0.05 * p.real * p.imag, (7, 7), (3, 3), 1.25, 0.75)
    assert grid.stations(0.75)[-1, -1] == pytest.approx([2.99460, 2.99460, 1.18679], abs=1e-5)
    assert grid.stations(1.0)[-1, -1] == pytest.approx([2.24788, 2.24788, 0.89009], abs=1e-5)
    assert np.abs(grid.stations(1.25 - 1e-12)[..., :2]).max() < 1e-4


def test_miura_on_a_zigzag():
    """Gattas, Wu and You (2013): tan(γ/2) grows as the sine of the strips' tilt."""
    sheet = Sheet(ZIGZAG, 0.5, np.pi / 4)
    spans = [abs(sheet.rows(tilt)[0, -1]) for tilt in np.radians([0, 45, 90])]
    assert spans == pytest.approx([13.49874, 9, 7.26696], abs=1e-5)
    drawing = sketches.profile(ZIGZAG.real, ZIGZAG.imag)
    made = make("miura", drawing, fold=np.pi / 4, strips=2, width=np.sqrt(0.5))
    assert made.nodes[:7] == pytest.approx(drawing.nodes)
    assert made.nodes[7:14] @ [1, 0, 1j] == pytest.approx(sheet.rows(np.pi / 4)[1])


def test_pantadome_sector():
    """The knee is where two circles meet, and the jacks' total is by virtual work."""
    nodes = np.array([[18.0, 0, 14], [27, 0, 8], [30, 0, 0]])
    dome = Dome(nodes, *[None] * 3, np.zeros(3), UP, *[None] * 3, 0.0)
    parts = np.array([[CAP, 0], [0, 1], [GROUND, 1]])
    cut = Cut(dome, nodes, parts, np.array([[[0, 0], [1, 1], [2, 2]]]), np.array([[0.0, 1, 0]]))
    assert knees_at(cut, np.array([0.0, 8]))[:, 0] == pytest.approx([27 + 8j, 28.54274 + 8.41881j], abs=1e-5)
    weights = np.array([1000 + 300, 300 + 200, 200])
    for drop, total in ((0, 1133.33), (8, 1319.10)):
        energies = lowered(cut, drop + np.array([-1e-4, 1e-4]))[..., 2] @ weights
        assert -np.diff(energies)[0] / 2e-4 == pytest.approx(total, abs=0.01)
