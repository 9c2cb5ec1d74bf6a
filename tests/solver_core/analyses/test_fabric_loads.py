"""Membranes under load, against closed forms."""

import numpy as np
import pytest

import solver_core as pf
from tests.fabrics import PVC, disc, grid, isotropic, on_all, rim_of, sail, sheet, tent
from tests.structures import codes

EVEN = [2e3, 2e3]


def hencky(rings):
    return pf.deform(on_all(sheet(*disc(rings, 1.0), isotropic(1e6)), pressure=100))


def test_a_flat_unstressed_disc_bulges_as_hencky_found():
    """w = 0.65344 a (p a / E t)^⅓ and 928.8 N/m at the centre, for ν = 0.3. Kratos 10.4 has 0.030358 on 16 rings."""
    results = [hencky(rings) for rings in (4, 8, 16)]
    rises = np.array([result.states[-1].positions[0, 2] for result in results])
    errors = np.abs(rises - 0.030330)
    assert (errors[1:] < errors[:-1] / 2.5).all()
    assert rises[-1] == pytest.approx(0.030358, abs=1e-6)
    assert results[-1].states[-1].membrane_forces[0, :2] == pytest.approx([928.8, 928.8], rel=3e-3)


def test_an_orthotropic_patch_strains_by_hookes_law():
    """2 kN/m both ways gives 0.175% along the warp and 0.2583% across it."""
    nodes, faces, at = grid(3, width=1.0)
    shares = np.array([1, 2, 2, 1]) / 6 * 2e3
    supports = [{"nodes": at[0], "fix": ["x"]}, {"nodes": at[:, 0], "fix": ["y"]}, {"nodes": at.ravel(), "fix": ["z"]}]
    loads = [
        {"nodes": line, "force": np.outer(shares, axis)} for line, axis in ((at[-1], [1, 0, 0]), (at[:, -1], [0, 1, 0]))
    ]
    for warp, strains in (([1, 0, 0], [0.00175, 0.0025833]), ([0, 1, 0], [0.0025833, 0.00175])):
        model = sheet(nodes, faces, [], warp=warp, supports=supports, loads=loads)
        for analysis, tolerance in ((pf.linear, 1e-4), (pf.deform, 5e-3)):
            state = analysis(model).states[-1]
            assert (state.positions - nodes)[-1, :2] == pytest.approx(strains, rel=tolerance)
            assert state.membrane_forces == pytest.approx(np.tile([2e3, 2e3, 0], (9, 1)), abs=2e3 * tolerance)


def test_simple_shear_wrinkles_it_at_45_degrees():
    """A tension of E t γ / 2 along the diagonal."""
    nodes, faces, at = grid(6)
    rim = rim_of(at)
    moved = [{"nodes": rim, "displacement": np.outer(1e-4 * nodes[rim, 1], [1, 0, 0])}]
    result = pf.deform(sheet(nodes, faces, [], isotropic(1e6), supports=moved))
    assert result.states[-1].membrane_forces == pytest.approx(np.full((36, 3), 25.0), rel=1e-3)
    assert result.summary["wrinkled_area"] == pytest.approx(100)
    assert "wrinkled" in codes(result)


def test_fabric_that_is_pushed_together_is_slack():
    nodes, faces, at = grid(4)
    moved = [{"nodes": rim_of(at), "displacement": -0.01 * nodes[rim_of(at)]}]
    result = pf.deform(sheet(nodes, faces, [], prestress=EVEN, supports=moved))
    assert result.converged
    assert result.summary["slack_area"] == pytest.approx(100)
    assert not result.states[-1].membrane_forces.any()


def test_a_strip_with_free_sides_sags_as_a_cable():
    """An elastic parabola from a straight start: sag = L (3 q L / 64 E t)^⅓."""
    nodes, faces, at = grid(24, 2, 10.0, 1.0)
    result = pf.deform(on_all(sheet(nodes, faces, at[[0, -1]].ravel(), isotropic(1e6, 0.0)), surface=20))
    assert result.summary["largest_displacement"] == pytest.approx(10 * (3 * 200 / 64e6) ** (1 / 3), rel=3e-3)


@pytest.mark.parametrize("load", [{"plan": 100}, {"pressure": 100}])
def test_a_sheet_hung_by_its_corners_needs_no_setting(load):
    nodes, faces, at = grid(8)
    result = pf.deform(on_all(sheet(nodes, faces, at[::8, ::8].ravel()), **load))
    state = result.states[-1]
    x, y = state.positions[rim_of(at), :2].T
    plan = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    assert result.converged
    assert abs(state.reactions[:, 2].sum()) == pytest.approx(100 * plan, rel=1e-6)


def test_weight_has_its_factor_and_counts_as_mass():
    nodes, faces, at = grid(4)
    model = sheet(nodes, faces, rim_of(at), PVC | {"weight": 10.0}, EVEN, load_factors={"weight": 1.35})
    result = pf.deform(model)
    assert result.states[-1].reactions[:, 2].sum() == pytest.approx(1350)
    assert result.summary["fabric_mass"] == pytest.approx(1000 / 9.81, rel=1e-3)
    assert result.summary["fabric_utilisation"] == pytest.approx(result.states[-1].membrane_forces[:, :2].max() / 8e4)
    assert len(result.tables["fabric"].rows) == 16
    assert result.to_dict()["version"] == 2


def test_the_answer_is_the_same_turned_moved_and_flipped():
    model = on_all(pf.formfind(sail(6)).model, plan=600)
    turn = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    keys = model.to_dict()
    keys["membranes"][0]["warp"] = np.array([1, 1, 0]) @ turn
    faces = [np.roll(face, index)[:: 1 if index % 3 else -1] for index, face in enumerate(model.faces)]
    other = pf.Model.from_dict(keys | {"nodes": model.nodes @ turn + [300, -200, 50], "faces": faces})
    first, second = (pf.deform(item).states[-1] for item in (model, other))
    assert second.membrane_forces[:, :2] == pytest.approx(first.membrane_forces[:, :2], abs=0.1)
    assert second.reactions == pytest.approx(first.reactions @ turn, abs=0.1)


def test_faces_turned_against_each_other_are_refused_under_pressure():
    nodes, faces, at = grid(4)
    faces[5] = faces[5, ::-1]
    with pytest.raises(pf.InputError, match="1 face is turned") as refusal:
        pf.deform(on_all(sheet(nodes, faces, rim_of(at)), pressure=100))
    assert set(refusal.value.note.nodes) == set(faces[5])


def test_linear_deflects_a_prestressed_disc_and_knows_its_limits():
    """w = q a² / 4 n."""
    model = sheet(*disc(8, 5.0), prestress=EVEN, warp=[1, 0, 0])
    assert pf.linear(on_all(model, plan=5)).summary["largest_displacement"] == pytest.approx(5 * 25 / 8e3, rel=2e-3)
    assert "large" in codes(pf.linear(on_all(model, plan=500)))
    assert codes(pf.linear(on_all(sheet(*disc(3, 5.0)), plan=5)))[0] == "mechanism"


def test_linear_agrees_with_deform_on_a_sail_until_it_wrinkles():
    model = pf.formfind(sail(6)).model
    linear, exact = (analysis(on_all(model, plan=10)).states[-1] for analysis in (pf.linear, pf.deform))
    assert linear.positions == pytest.approx(exact.positions, abs=3e-5)
    assert linear.reactions == pytest.approx(exact.reactions, abs=10)
    assert "fabric_pushed" in codes(pf.linear(on_all(model, plan=800)))


def test_a_tents_mast_buckles_at_eulers_load_and_its_fabric_does_not():
    model = on_all(pf.formfind(tent(mast=0.08)).model, plan=300)
    factor = pf.buckle(model, modes=1).summary["factors"][0]
    mast = len(model.edges) - 1
    force = pf.linear(model.changed(load_factors={"": factor, "weight": factor})).states[-1].axial[mast]
    assert -force == pytest.approx(
        np.pi**2 * model.section_values("E")[mast] * model.section_values("Iy")[mast] / 25, rel=0.01
    )
    assert pf.buckle(on_all(sheet(*disc(3, 5.0), prestress=EVEN), pressure=500)).summary["factors"] == []


def test_erect_jacks_fabric_to_where_a_moved_support_takes_it():
    nodes, faces, rim = disc(4, 5.0)
    model = sheet(nodes, faces, rim, prestress=EVEN)
    jacked = pf.erect(model.changed(drivers=[{"node": 0, "direction": [0, 0, 1], "travel": 0.5}]))
    moved = pf.deform(
        model.changed(supports=[{"nodes": rim}, {"nodes": [0], "fix": ["z"], "displacement": [0, 0, 0.5]}])
    )
    assert jacked.converged
    assert jacked.states[-1].membrane_forces == pytest.approx(
        moved.states[-1].membrane_forces, abs=1
    )  # The jack gives.
    assert jacked.states[-1].driver_forces[0] == pytest.approx(moved.states[-1].reactions[0, 2], rel=1e-4)


def level_strip(span):
    """So soft that its stress stays 2 kN/m."""
    nodes, faces, at = grid(24, 1, span, 0.2)
    supports = [{"nodes": at[[0, -1]].ravel()}, {"nodes": at.ravel(), "fix": ["y"]}]
    return on_all(sheet(nodes, faces, [], isotropic(2e3), EVEN, supports=supports), plan=20)


@pytest.mark.parametrize("span", [1.0, 1.25])
def test_water_deepens_a_level_strip(span):
    """w = q / ρg (sec(k L / 2) - 1), with k² = ρg / n."""
    result = pf.deform(level_strip(span), ponding=True)
    assert result.converged
    assert result.summary["pond_depth"] == pytest.approx(
        20 / 9810 * (1 / np.cos(np.sqrt(4.905) * span / 2) - 1), rel=0.01
    )


def test_a_strip_ponds_without_bound_beyond_its_critical_span():
    """π √(n / ρg) = 1.4185 m."""
    assert pf.deform(level_strip(1.38), ponding=True).summary["pond_depth"] < 0.05
    assert pf.deform(level_strip(1.46), ponding=True).summary["pond_depth"] > 0.2
    assert codes(pf.deform(level_strip(1.6), ponding=True))[0] == "endless_pond"


def test_a_pond_fills_to_its_lowest_way_out():
    """A bowl z = r² / 50 in a square of 10 m spills at the middle of its sides, and holds π r² h / 2."""
    nodes, faces, at = grid(24)
    nodes[:, 2] = np.sum(nodes**2, axis=1) / 50
    summary = pf.deform(sheet(nodes, faces, at.ravel())).summary
    assert summary["pond_depth"] == pytest.approx(0.5)
    assert summary["pond_volume"] == pytest.approx(np.pi * 25 * 0.5 / 2, rel=0.02)
    assert "ponding" not in codes(pf.deform(on_all(pf.formfind(sail(6)).model, plan=300)))
