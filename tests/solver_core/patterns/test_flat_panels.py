"""Flattening, compensation and seams' lengths, against closed forms."""

import numpy as np
import pytest

from solver_core import pattern
from tests import surfaces
from tests.structures import turn
from tests.surfaces import FABRIC, fabric_model, mapped

PRESTRESS = [2e3, 2e3]


def length_of(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


def test_a_cone_unrolls_to_a_sector_and_the_error_shrinks_with_the_mesh():
    """Radius 4 and height 3 give a sector of radius 5 and 288°, whose arc is the base's 8π."""
    errors = []
    for sides in (24, 48):
        result = pattern(fabric_model(*mapped(surfaces.cone, 3, sides)), width=12)
        (panel,) = result.pattern.panels
        base = np.abs(panel.positions[:, 2]) < 1e-9
        rays = (panel.flat[base] - panel.flat[panel.positions[:, 2].argmax()]) @ [1, 1j]
        angles = np.sort(np.angle(rays))
        opening = 360 - np.degrees(np.diff(angles, append=angles[0] + 2 * np.pi).max())
        assert np.abs(rays) == pytest.approx(5, rel=1e-9)
        assert result.summary["largest_strain"] < 1e-9
        errors.append((288 - opening, 20 * np.pi - result.summary["flat_area"]))
    assert errors[1] < (0.1, 0.14)
    assert np.divide(*errors) == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize("cells", ["quads", "triangles", "ngons"])
def test_a_strip_on_a_sphere_is_stretched_in_the_middle_and_squeezed_at_the_edges(cells):
    """With half-width b on radius R, the strain is (b² - 3 y²) / 6 R²."""
    result = pattern(fabric_model(*mapped(surfaces.strip_on_sphere, 180, 12, cells)), width=3)
    (panel,) = result.pattern.panels
    middle = np.abs(panel.positions[panel.triangles, 0].mean(axis=1)) < 3
    assert result.summary["largest_strain"] == pytest.approx(1 / 300, rel=0.03)
    assert panel.strains[middle].min() == pytest.approx(-1 / 300, rel=0.03)
    assert panel.strains[middle].max() == pytest.approx(1 / 600, rel=0.03)


@pytest.mark.parametrize("angle", [0, 0.7])
def test_prestress_gives_the_compensation(angle):
    """Warp: 2/800 - 0.3 × 2/800 = 0.175%. Weft: 2/600 - 0.3 × 2/800 = 0.2583%."""
    nodes, faces = mapped(surfaces.sheet(6, 2), 3, 2)
    result = pattern(fabric_model(nodes @ turn(angle) + 50, faces, prestress=PRESTRESS, warp=turn(angle)[0]))
    (panel,) = result.pattern.panels
    assert np.array([6, 2]) / np.ptp(panel.flat, axis=0) - 1 == pytest.approx([0.00175, 0.0025833], rel=1e-4)
    assert result.summary["flat_area"] == pytest.approx(12 / 1.00175 / 1.0025833)
    assert result.summary["largest_strain"] < 1e-9


def test_the_fabrics_own_compensation_follows_the_warp():
    nodes, faces = mapped(surfaces.sheet(2, 6), 2, 3)
    model = fabric_model(nodes, faces, FABRIC | {"compensation": [0.01, 0.03]}, PRESTRESS, warp=[0, 1, 0])
    (panel,) = pattern(model).pattern.panels
    assert np.ptp(panel.flat, axis=0) == pytest.approx([6 * 0.99, 2 * 0.97])


@pytest.mark.parametrize("holder", ["pins", "beam", "cable"])
def test_a_clamped_edge_is_not_compensated(holder):
    nodes, faces = mapped(surfaces.sheet(12, 2), 24, 4)
    edges = [[node, node + 1] for node in range(4)]
    keys = {"supports": [{"nodes": list(range(5))}]}
    if holder != "pins":
        keys = {"edges": edges, "members": [{"edges": list(range(4)), "kind": holder}]}
    (panel,) = pattern(fabric_model(nodes, faces, FABRIC | {"compensation": [0.01, 0.03]}, **keys)).pattern.panels
    flat = panel.flat[np.argsort(panel.nodes)]
    assert length_of(flat[:5]) == pytest.approx(1.94 if holder == "cable" else 2, abs=1e-4)
    assert length_of(flat[-5:]) == pytest.approx(1.94, abs=1e-4)


def test_a_seam_between_unlike_fabrics_has_one_length():
    nodes, faces = mapped(surfaces.sheet(10, 4), 10, 2)
    fabrics = {"stiff": FABRIC | {"compensation": [0, 0]}, "soft": FABRIC | {"compensation": [0.02, 0]}}
    membranes = [{"faces": list(range(first, 20, 2)), "fabric": name} for first, name in enumerate(fabrics)]
    result = pattern(fabric_model(nodes, faces, fabrics=fabrics, membranes=membranes))
    (seam,) = result.pattern.seams
    assert seam.lengths == pytest.approx([9.9, 9.9], abs=1e-4)
    assert sorted(result.pattern.rolls) == ["soft", "stiff"]


def test_match_marks_lie_equally_far_along_both_sides():
    made = pattern(fabric_model(*mapped(surfaces.dome(0.7), 8, 24), prestress=PRESTRESS)).pattern
    for seam in made.seams:
        first, second = np.linalg.norm(np.diff(seam.marks[:, :, 0], axis=1), axis=2)
        assert len(first) > 3
        assert first == pytest.approx(second, abs=5e-4)
        assert seam.lengths[0] == pytest.approx(seam.lengths[1], abs=1e-5)
