"""Where seams go, and that what comes out can be cut."""

from itertools import pairwise

import numpy as np
import pytest

from solver_core import InputError, pattern
from solver_core.model.geometry import signed_area
from solver_core.model.triangles import area_vectors, triangles_of
from solver_core.patterns.outlines import cut_lines, distances_to
from tests import surfaces
from tests.structures import codes, turn
from tests.surfaces import fabric_model, mapped

SHAPES = {
    "sail": (surfaces.sail, 12, 12, "ngons"),
    "coarse hypar": (surfaces.hypar, 2, 2),
    "one face": (surfaces.sheet(9, 7), 1, 1),
    "cone": (surfaces.cone, 3, 16, "triangles"),
    "tent": (surfaces.tent, 8, 24),
    "catenoid": (surfaces.catenoid, 8, 24, "triangles"),
    "hemisphere": (surfaces.dome(np.pi / 2), 8, 24),
    "radome": (surfaces.dome(2.2), 10, 24),
    "ball": (surfaces.dome(np.pi), 12, 24),
    "twin peaks": (surfaces.twin_peaks, 20, 10),
}


def area_of(positions, corners):
    return np.linalg.norm(area_vectors(positions, corners), axis=1).sum()


def inside(points, loop):
    rays = (loop @ [1, 1j])[None] - (points @ [1, 1j])[:, None]
    return np.abs(np.angle(np.roll(rays, -1, axis=1) / rays).sum(axis=1)) > np.pi


@pytest.mark.parametrize("name", SHAPES)
def test_panels_cover_the_form_and_lie_apart_on_the_roll(name):
    """Turned, far from the origin, rounded to 32 bits, and with some faces the wrong way round."""
    nodes, faces = mapped(*SHAPES[name])
    nodes = (nodes @ turn(0.4) + [300, -200, 20]).astype(np.float32)
    model = fabric_model(nodes, [face[::-1] if index % 3 else face for index, face in enumerate(faces)])
    result = pattern(model, width=3)
    panels = result.pattern.panels
    area = area_of(model.nodes, triangles_of(model).corners)
    assert result.converged
    assert 2 < result.summary["widest"] <= 3.00001
    assert sum(area_of(panel.positions, panel.triangles) for panel in panels) == pytest.approx(area, rel=1e-9)
    assert result.summary["flat_area"] == pytest.approx(area, rel=2e-3)
    assert result.summary["fabric_wasted"] < 0.55 * result.summary["fabric_used"]
    for panel in panels:
        (cut,) = panel.cuts
        others = np.vstack([other.cuts[0] for other in panels if other is not panel])
        assert (panel.extent[0] > -1e-6).all()
        assert panel.extent[1, 1] < 3.00001
        assert distances_to(panel.flat, cut).min() == pytest.approx(0.05, abs=1.5e-3)
        assert not inside(others[distances_to(others, cut) > 1e-6], cut).any()


def test_seams_on_a_sphere_are_great_circles():
    """A great circle lies in a plane through the centre. The mesh's own lines, but for two, do not."""
    nodes, faces = mapped(surfaces.sheet(12, 12), 24, 24)
    nodes -= [6, 6, 0]
    nodes[:, 2] = np.sqrt(100 - (nodes**2).sum(axis=1))
    seams = pattern(fabric_model(nodes, faces, warp=[1, 0.2, 0])).pattern.seams
    assert len(seams) > 4
    for seam in seams:
        normal = np.linalg.svd(seam.positions)[2][-1]
        assert np.abs(seam.positions @ normal).max() < 5e-3


def test_seams_on_a_catenoid_are_evenly_spaced_meridians():
    """A ring of 20π needs 27 panels of 2.4 m."""
    made = pattern(fabric_model(*mapped(surfaces.catenoid, 12, 48))).pattern
    bearings = [seam.positions[:, :2] @ [1, 1j] for seam in made.seams]
    assert len(made.panels) == 27
    assert max(np.abs(np.angle(bearing / bearing[0])).max() for bearing in bearings) < 2e-3
    assert np.diff(np.sort([np.angle(bearing[0]) for bearing in bearings])) == pytest.approx(2 * np.pi / 27, rel=0.01)


@pytest.mark.parametrize(("warp", "panels"), [([1, 0, 0], 2), ([0, 1, 0], 5), (None, 2)])
def test_seams_follow_the_warp_and_a_roll_is_used_to_its_edge(warp, panels):
    result = pattern(fabric_model(*mapped(surfaces.sheet(10, 4), 3, 3), warp=warp), width=2, allowance=0)
    assert result.summary["panels"] == panels
    assert result.summary["widest"] == pytest.approx(2)


def test_a_warp_that_radiates_gives_gores():
    made = pattern(fabric_model(*mapped(surfaces.dome(0.5), 6, 24), warp=[0, 0, 1])).pattern
    assert all(panel.positions[:, 2].max() == pytest.approx(10) for panel in made.panels)


def test_without_a_warp_the_pattern_does_not_turn_with_the_model():
    nodes, faces = mapped(surfaces.strip_on_sphere, 30, 4)
    summaries = [pattern(fabric_model(nodes @ turn(angle), faces)).summary for angle in (0, 1.1)]
    assert summaries[1] == pytest.approx(summaries[0], rel=1e-3)


def test_a_warp_that_the_panels_cannot_follow_is_named():
    mesh = mapped(surfaces.cone, 3, 24)
    assert codes(pattern(fabric_model(*mesh, warp=[1, 0, 0]))) == ["off_warp"]
    assert codes(pattern(fabric_model(*mesh, warp=[0, 0, 1]))) == []


def test_a_hole_stays_a_hole():
    nodes, faces = mapped(surfaces.sheet(5, 2), 5, 5)
    result = pattern(fabric_model(nodes, faces[:12] + faces[13:]))
    (panel,) = result.pattern.panels
    assert result.summary["flat_area"] == pytest.approx(9.6)
    assert [signed_area(cut) for cut in panel.cuts] == pytest.approx([5.1 * 2.1, -0.9 * 0.3])


def test_a_cushion_parts_at_its_rim():
    def lens(u, v):
        radius = 1 - np.abs(2 * u - 1)
        return radius * np.cos(2 * np.pi * v), radius * np.sin(2 * np.pi * v), 0.2 * np.sign(u - 0.5) * (1 - radius**2)

    made = pattern(fabric_model(*mapped(lens, 12, 24))).pattern
    (seam,) = made.seams
    assert len(made.panels) == 2
    assert seam.lengths == pytest.approx(48 * np.sin(np.pi / 24), rel=0.02)


def test_a_ridge_cable_is_a_seam_and_a_net_is_none():
    nodes, faces = mapped(surfaces.sheet(6, 2), 6, 4)
    ridge = [[5 * row + 1, 5 * row + 6] for row in range(6)]
    net = sorted({tuple(sorted(side)) for face in faces for side in zip(face, np.roll(face, 1).tolist(), strict=True)})
    assert [pattern(fabric_model(nodes, faces, edges=edges)).summary["panels"] for edges in (ridge, net)] == [2, 1]


class TestMarkedSeams:
    nodes, faces = mapped(surfaces.sheet(8, 5), 4, 5)
    seams = tuple([6 * row + 1, 6 * row + 7] for row in range(4))

    def test_they_are_the_only_ones_and_a_wide_panel_is_named(self):
        result = pattern(fabric_model(self.nodes, self.faces, seams=self.seams))
        (note,) = result.notes
        widths = [row[3] for row in result.tables["panels"].rows]
        assert not result.converged
        assert sorted(widths) == pytest.approx([1.1, 4.1])
        assert note.text.startswith(f"Panel {np.argmax(widths) + 1} is too wide")
        assert self.nodes[list(note.nodes), 1].min() == pytest.approx(1)

    def test_wide_panels_can_be_divided(self):
        result = pattern(fabric_model(self.nodes, self.faces, seams=self.seams), divide=True)
        assert sorted(row[3] for row in result.tables["panels"].rows) == pytest.approx([1.1, 2.1, 2.1])

    def test_the_roll_runs_along_them(self):
        across = [[6 * row + column, 6 * row + column + 1] for row in (1, 2, 3) for column in range(5)]
        result = pattern(fabric_model(self.nodes, self.faces, seams=across))
        assert result.summary["widest"] == pytest.approx(2.1)

    def test_a_slit_without_room_for_allowances_is_named(self):
        assert codes(pattern(fabric_model(self.nodes, self.faces, seams=self.seams[:2]), width=6)) == ["overlap"]

    def test_what_they_leave_closed_is_opened(self):
        nodes, faces = mapped(surfaces.cone, 2, 12)
        hoop = [[1 + step, 1 + (step + 1) % 12] for step in range(12)]
        result = pattern(fabric_model(nodes, faces, seams=hoop), width=12)
        assert codes(result) == ["opened"]
        assert result.summary["panels"] == 2
        assert result.summary["largest_strain"] < 1e-9

    def test_one_that_is_no_side_is_refused(self):
        with pytest.raises(InputError, match="not the side of a face") as caught:
            pattern(fabric_model(self.nodes, self.faces, seams=[[0, 7]]))
        assert caught.value.note.nodes == (0, 7)


def test_a_strained_panel_is_named():
    model = fabric_model(*mapped(surfaces.dome(0.7), 8, 24))
    assert pattern(model, width=20).notes[0].text.startswith("Panel 1 is too strained")
    assert codes(pattern(model, width=20, strain_limit=0.2)) == []


@pytest.mark.parametrize(("width", "words"), [(0.1, "no room between allowances"), (0.101, "so narrow")])
def test_a_roll_that_is_too_narrow_is_refused(width, words):
    with pytest.raises(InputError, match=words):
        pattern(fabric_model(*mapped(surfaces.hypar, 2, 2)), width=width)


def test_an_allowance_goes_round_a_hollow_corner_of_short_sides():
    corners = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2], [0, 0]])
    outline = np.vstack([np.linspace(a, b, 100, endpoint=False) for a, b in pairwise(corners)])
    (cut,), is_crowded = cut_lines([outline], 0.1)
    assert not is_crowded
    assert signed_area(cut) == pytest.approx(2.2**2 - 1)
