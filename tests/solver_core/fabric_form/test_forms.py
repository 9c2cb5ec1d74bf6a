"""The forms of fabric, against closed forms."""

import numpy as np
import pytest

import solver_core as pf
from solver_core.fabric_form.spacing import shapes_of
from solver_core.model.triangles import triangles_of
from tests.fabrics import PVC, ROPE, disc, grid, loop, on_all, rim_of, sail, sheet, tent, tube
from tests.structures import codes

EVEN = [2e3, 2e3]
STEEL = {"material": "steel", "shape": "tube", "depth": 0.168, "thickness": 0.008}


def form(model):
    result = pf.formfind(model)
    assert result.converged, result.notes
    return result.states[-1].positions


def shrinks_fourfold(errors):
    errors = np.abs(errors)
    return bool((errors[1:] < errors[:-1] / 3).all())


def cylinder(around, height):
    nodes, faces, at = tube(around, 10.0, np.linspace(0, height, around // 3 + 1))
    return sheet(nodes, faces, at[[0, -1]].ravel(), prestress=EVEN)


def cone(height, prestress=EVEN):
    nodes, faces, at = tube(24, np.linspace(5, 1, 9), 0.0)
    nodes[at[-1], 2] = height
    return sheet(nodes, faces, at[[0, -1]].ravel(), prestress=prestress, warp=[0, 0, 1])


def test_a_cylinder_becomes_the_catenoid():
    """Rings of radius 10, 12 apart: waist 7.45071 and area 699.964."""
    results = [pf.formfind(cylinder(around, 12)) for around in (24, 48, 96)]
    waists = np.array([np.hypot(*result.states[-1].positions[:, :2].T).min() for result in results])
    areas = np.array([result.summary["fabric_area"] for result in results])
    assert shrinks_fourfold(waists - 7.45071) and shrinks_fourfold(areas - 699.964)
    assert (waists[-1], areas[-1]) == pytest.approx((7.45071, 699.964), rel=6e-4)


def test_there_is_no_catenoid_beyond_its_limit():
    """13.2549 apart."""
    assert pf.formfind(cylinder(48, 13.1)).converged
    result = pf.formfind(cylinder(48, 13.4))
    assert not result.converged and result.model is None
    assert "necks" in result.notes[0].text and result.notes[0].nodes


@pytest.mark.parametrize("triangles", [False, True])
def test_scherks_surface(triangles):
    """z = ln(cos y / cos x) over ±1, whose area is 5.69751."""
    errors = []
    for cells in (8, 16, 32):
        nodes, faces, at = grid(cells, width=2.0, triangles=triangles)
        rim = rim_of(at)
        nodes[rim, 2] = np.log(np.cos(nodes[rim, 1]) / np.cos(nodes[rim, 0]))
        result = pf.formfind(sheet(nodes, faces, rim, prestress=EVEN))
        x, y, z = result.states[-1].positions.T
        errors.append([np.abs(z - np.log(np.cos(y) / np.cos(x))).max(), result.summary["fabric_area"] - 5.69751])
    assert shrinks_fourfold(errors)
    assert np.abs(errors[-1]).max() < 2e-3


@pytest.mark.parametrize("key", ["hold_force", "tension"])
def test_an_edge_cables_radius_is_its_force_over_the_prestress(key):
    """40 kN and 2 kN/m on a chord of 10 m: a sag of 0.63508."""
    sags = np.array([form(sail(cells, 0.0, {key: 4e4}))[cells // 2, 0] + 5 for cells in (4, 8, 16)])
    assert shrinks_fourfold(sags - 0.63508)
    assert sags[-1] == pytest.approx(0.63508, rel=2e-4)


def test_pressure_blows_a_spherical_cap():
    """Radius 2 n / p = 10 on a ring of 5: a rise of 1.33975. Beyond p = 800 there is none."""
    rises = np.array([form(on_all(sheet(*disc(k, 5.0), prestress=EVEN), pressure=400))[0, 2] for k in (6, 12, 24)])
    errors = np.abs(rises - 1.33975)
    assert (errors[1:] < errors[:-1] / 2).all()
    assert rises[-1] == pytest.approx(1.33975, rel=5e-4)
    assert "blows" in pf.formfind(on_all(sheet(*disc(6, 5.0), prestress=EVEN), pressure=900)).notes[0].text


def test_unequal_prestress_shares_the_curvature():
    """nw z,xx + nf z,yy = 0 on a shallow surface, which z = c (x² / nw - y² / nf) satisfies."""
    nodes, faces, at = grid(10)
    exact = 4 * (nodes[:, 0] ** 2 / 3e3 - nodes[:, 1] ** 2 / 1e3)
    nodes[rim_of(at), 2] = exact[rim_of(at)]
    assert form(sheet(nodes, faces, rim_of(at), prestress=[3e3, 1e3], warp=[1, 0, 0]))[:, 2] == pytest.approx(
        exact, abs=2e-4
    )


def test_the_form_does_not_depend_on_the_mesh():
    cells = 12
    quads = sail(cells)
    at = grid(cells)[2]
    nodes = quads.nodes.copy()
    inner = at[1:-1, 1:-1].ravel()
    nodes[inner, :2] += np.random.default_rng(0).uniform(-0.2, 0.2, (len(inner), 2))
    bricks = [[*at[i : i + 3, j], *at[i : i + 3, j + 1][::-1]] for i in range(0, cells, 2) for j in range(cells)]
    membranes = [{"faces": list(range(len(bricks))), "fabric": "fabric", "prestress": EVEN}]
    flipped = [face[:: 1 if index % 2 else -1] for index, face in enumerate(quads.faces)]
    meshes = [
        sail(cells, triangles=True),
        quads.changed(nodes=nodes),
        quads.changed(faces=flipped),
        quads.changed(faces=bricks, membranes=membranes),
    ]
    fine = pf.formfind(sail(48))
    for model in meshes:
        result = pf.formfind(model)
        assert result.summary["fabric_area"] == pytest.approx(fine.summary["fabric_area"], rel=4e-3)
        assert result.states[-1].reactions[0] == pytest.approx(fine.states[-1].reactions[0], rel=5e-3)
        assert shapes_of(result.states[-1].positions, triangles_of(model).corners).min() > 0.2


def canopy(kind, **keys):
    """With an arch of beams, or a ridge cable, across its middle."""
    nodes, faces, at = grid(8)
    nodes[at[4], 2] = 3 * (1 - (nodes[at[4], 1] / 5) ** 2) if kind == "beam" else 3 * (np.abs(nodes[at[4], 1]) == 5)
    edges = [*loop(rim_of(at)), *np.column_stack([at[4, :-1], at[4, 1:]])]
    members = [
        {"edges": list(range(32)), "kind": "cable", "section": "rope"},
        {"edges": list(range(32, 40)), "kind": kind, "section": "steel" if kind == "beam" else "rope", **keys},
    ]
    sections = {"rope": ROPE, "steel": STEEL}
    return sheet(nodes, faces, at[::4, ::8].ravel(), prestress=EVEN, edges=edges, members=members, sections=sections)


def on_a_mast(guys):
    model = sail(6)
    foot = len(model.nodes)
    members = [
        {"edges": [24], "section": "steel"},
        {"edges": list(range(25, 25 + guys)), "kind": "cable", "section": "rope"},
    ]
    return model.changed(
        nodes=np.vstack([model.nodes, [[-4.5, -4.5, -1], [-9, -5, -1], [-5, -9, -1]]]),
        edges=[*model.edges, *([0, foot + end] for end in range(guys + 1))],
        supports=[{"nodes": [6, 42, 48, foot, foot + 1, foot + 2]}],
        sections={"rope": ROPE, "steel": STEEL},
        members=[*model.to_dict()["members"], *members],
    )


MODELS = {
    "sail": lambda: sail(8, fabric=PVC | {"weight": 10.5}),
    "force densities": lambda: sail(8, cable={"force_density": 2.5e4}),
    "cables of a length": lambda: sail(8, cable={"hold_length": 1.35}),
    "unequal sail": lambda: sail(8, prestress=[3e3, 1e3]),
    "unequal cone": lambda: cone(3, [4e3, 2e3]),
    "leaning mast": lambda: tent(lean=0.3),
    "guyed mast": lambda: on_a_mast(2),
    "arch": lambda: canopy("beam"),
    "ridge": lambda: canopy("cable", hold_force=4e4),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_adopted_form_stays_where_it_is(name):
    found = pf.formfind(MODELS[name]())
    state = found.states[-1]
    loaded = pf.deform(pf.Model.from_dict(found.model.to_dict()))
    assert loaded.summary["largest_displacement"] < 3e-3
    assert loaded.states[-1].membrane_forces == pytest.approx(
        state.membrane_forces, abs=0.03 * state.membrane_forces.max()
    )
    assert loaded.states[-1].axial == pytest.approx(state.axial, abs=0.02 * np.abs(state.axial).max(initial=1))
    assert state.reactions[:, :3].sum(axis=0) == pytest.approx(loaded.states[-1].reactions[:, :3].sum(axis=0), abs=5)
    assert form(found.model)[:, 2].mean() == pytest.approx(state.positions[:, 2].mean(), abs=0.02)


def test_masts_and_laced_cables_keep_their_lengths():
    for model, edges, lengths in (
        (tent(lean=0.3), slice(None), None),
        (MODELS["cables of a length"](), slice(None), 1.35),
    ):
        assert pf.formfind(model).model.lengths[edges] == pytest.approx(lengths or model.lengths, rel=1e-4)


def test_a_mast_without_guys_is_named():
    result = pf.formfind(on_a_mast(0))
    assert result.notes[0].code == "unguyed" and result.notes[0].nodes == (0,)


def test_a_cone_that_necks_has_a_form_with_more_prestress_up_it():
    assert "necks" in pf.formfind(cone(3)).notes[0].text
    assert "uneven_prestress" in codes(pf.formfind(cone(3, [4e3, 2e3])))


def test_weak_cables_are_named_and_those_without_a_force_get_one():
    weak = pf.formfind(sail(8, cable={"hold_force": 1.2e4}))
    assert not weak.converged and "too weak" in weak.notes[0].text and len(weak.notes[0].edges) == 32
    guessed = pf.formfind(sail(16, 0.0, cable={}))
    assert guessed.states[-1].positions[8, 0] == pytest.approx(-4, abs=1e-3)
    assert "cable_force" in codes(guessed)


def test_fabric_on_a_single_point_is_named():
    nodes, faces, at = grid(8)
    nodes[at[4, 4], 2] = 2
    result = pf.formfind(sheet(nodes, faces, [*rim_of(at), at[4, 4]], prestress=EVEN))
    assert [note.nodes for note in result.notes if note.code == "point_held"] == [(at[4, 4],)]


def test_a_free_edge_and_a_missing_prestress_are_refused():
    nodes, faces, at = grid(4)
    with pytest.raises(pf.InputError, match="Nothing holds the fabric's edge") as refusal:
        pf.formfind(sheet(nodes, faces, np.setdiff1d(rim_of(at), at[0, 1:-1]), prestress=EVEN))
    assert refusal.value.note.nodes == tuple(at[0])
    with pytest.raises(pf.InputError, match="without a prestress"):
        pf.formfind(sheet(nodes, faces, rim_of(at)))


def holed(**cable):
    """A sheet with a cable of eight sides of 1 m round a hole, and the cable's nodes."""
    nodes, faces, at = grid(10)
    kept = np.flatnonzero(np.arange(len(nodes)) != at[5, 5])
    faces = np.searchsorted(kept, faces[~(faces == at[5, 5]).any(axis=1)])
    rim, eye = (np.searchsorted(kept, rim_of(part)) for part in (at, at[4:7, 4:7]))
    members = [{"edges": list(range(8)), "kind": "cable", "section": "rope", **cable}]
    return sheet(nodes[kept], faces, rim, prestress=EVEN, edges=loop(eye), members=members), eye


@pytest.mark.parametrize("pull", [{"hold_force": 1e3}, {"hold_force": 1e4}, {"tension": 1e4}, {"force_density": 1e4}])
def test_a_cable_round_a_hole_that_is_given_a_pull_is_told_to_keep_its_length(pull):
    result = pf.formfind(holed(**pull)[0])
    assert not result.converged
    assert "round a hole" in result.notes[0].text
    assert result.notes[0].edges == tuple(range(8))


def test_a_cable_round_a_hole_keeps_its_length_and_rounds_it():
    """T = n r, in a regular polygon of eight sides of 1 m."""
    model, eye = holed()
    state = pf.formfind(model).states[-1]
    assert np.linalg.norm(state.positions[eye], axis=1) == pytest.approx(0.5 / np.sin(np.pi / 8), rel=1e-3)
    assert state.axial == pytest.approx(2e3 * 0.5 / np.tan(np.pi / 8), rel=1e-3)
