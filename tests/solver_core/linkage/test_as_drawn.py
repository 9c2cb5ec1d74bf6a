import numpy as np
import pytest

from solver_core import InputError, deploy, erect, generate, mobility
from tests.domes import half_uv_sphere
from tests.linkages import about_z, accordion, placed, scissors
from tests.structures import build, chain, codes, note_of

SHIFT = (40.0, -7.0, 2.0)


@pytest.mark.parametrize(("degrees", "decimals"), [(0, None), (90, None), (33, None), (33, 3)])
def test_scissors_in_any_upright_plane_open_and_stay_in_it(degrees, decimals):
    """Bars √5 long that span 1.5 each are √2.75 high."""
    result = deploy(placed(scissors(), degrees, SHIFT, decimals), steps=2)
    assert result.converged
    assert "needs bracing" in note_of(result, "planar").text
    last = (result.states[-1].positions - SHIFT) @ about_z(degrees)
    assert last[1:14:2] == pytest.approx(np.array([[1.5 * i, 0, np.sqrt(2.75)] for i in range(7)]), abs=3e-3)


def test_pivots_follow_their_bars_in_a_sloping_plane_and_in_a_two_way_grid():
    model = scissors(units=3)
    sloping = model.changed(nodes=model.nodes @ np.array([[1, 0, 0], [0, 0.8, -0.6], [0, 0.6, 0.8]]), supports=None)
    assert mobility(sloping, modes=0).summary["mechanisms"] == 1
    dome = generate("scissor_dome", bays=2)
    members = [{key: value for key, value in group.items() if key != "up"} for group in dome.to_dict()["members"]]
    result = deploy(placed(dome.changed(members=members), 33, SHIFT, decimals=3), steps=1)
    expected = deploy(dome, steps=1).states[-1].positions @ about_z(33).T + SHIFT
    assert result.states[-1].positions == pytest.approx(expected, abs=0.02)
    assert "planar" not in codes(result)


def test_scissors_bent_into_an_arch_open():
    model = placed(scissors(radius=6, push=2), 33, SHIFT, decimals=3)
    result = deploy(model, steps=2)
    assert result.converged
    assert result.states[-1].positions[:, 2].min() > model.nodes[:, 2].min() - 1e-6


def test_flat_flap_that_is_pushed_out_of_its_plane_leaves_it():
    driver = {"node": 2, "direction": [0, 0, 1], "travel": 1}
    result = deploy(build([[0, 0, 0], [0, 2, 0], [2, 1, 0]], [[0, 2], [1, 2]], [0, 1], drivers=[driver]), steps=1)
    assert result.states[-1].positions[2] == pytest.approx([np.sqrt(3), 1, 1])


def test_bars_that_cross_without_a_pivot_are_named_at_once():
    beams = scissors(centres=False)
    bars = beams.changed(members=[{"edges": np.arange(12), "section": "bar"}])
    for model in (beams, placed(beams, 33, SHIFT, 3), bars):
        for analysis in (deploy, erect):
            with pytest.raises(InputError, match="12 bars cross without a pivot") as raised:
                analysis(model)
            assert raised.value.note.code == "no_pivot"


def test_crossed_four_bar_is_meant_to_cross():
    """An antiparallelogram stays symmetric, so its diagonals stay parallel."""
    nodes = [[0, 0, 0], [3, 0, 2], [0.5, 0, 2], [3.5, 0, 0]]
    driver = {"node": 1, "direction": [0, 0, 1], "travel": 0.5}
    result = deploy(build(nodes, chain(3), [0, 3], drivers=[driver]), steps=1)
    assert result.converged
    assert result.states[-1].positions[1] == pytest.approx([np.sqrt(13 - 2.5**2), 0, 2.5])


def test_bars_that_are_broken_at_their_crossings_are_named_at_once():
    with pytest.raises(InputError, match="Make them continuous") as raised:
        deploy(scissors(continuous=False))
    assert raised.value.note.nodes == tuple(range(14, 20))


@pytest.mark.parametrize(("first", "way"), [("mountain", 1), ("valley", -1)])
def test_pushed_accordion_folds_evenly_the_marked_way(first, way):
    """Eight plates 1 wide that span 5 rise by √(1 - (5/8)²)."""
    result = deploy(placed(accordion(first)[0], 33, SHIFT), steps=2)
    assert result.converged
    assert result.states[-1].positions[2::4, 2] - SHIFT[2] == pytest.approx(way * np.sqrt(39) / 8, abs=5e-3)
    assert "evenly" in note_of(result, "uncontrolled").text


def test_one_angle_on_all_creases_gives_an_accordion():
    model, creases = accordion()
    result = deploy(model.changed(drivers=[{"edge": edge, "angle": np.pi / 3} for edge in creases]), steps=2)
    assert result.converged
    assert result.states[-1].positions[::2, ::2] == pytest.approx(
        np.array([[i * np.sqrt(3) / 2, i % 2 / 2] for i in range(9)]), abs=1e-5
    )


def test_start_that_is_straight_but_for_rounding_reports_no_huge_force():
    """By virtual work, two bars of 2.5 that span 4 need the thrust P x / 2z."""
    keys = {"supports": [{"nodes": [2], "fix": ["z"]}], "loads": [{"nodes": [1], "force": [0, 0, -100]}]}
    driver = {"node": 2, "direction": [-1, 0, 0], "travel": 1}
    model = build([[0, 0, 0], [2.5, 0, 0.001], [5, 0, 0]], chain(2), [0], planar="y", drivers=[driver], **keys)
    result = deploy(model, steps=1)
    assert "flat_start" in codes(result)
    assert result.summary["peak_driver_forces"] == pytest.approx([100 * 2 / 3], rel=1e-5)


def test_one_edge_that_is_driven_elastically_bends_as_the_elastica():
    """Mattiasson (1981): a cantilever's tip sinks 0.71379 L under PL²/EI = 5, and comes in by 0.38763 L."""
    section = {"E": 2e11, "G": 8e10, "area": 1e-3, "Iy": 1e-9, "Iz": 1e-7, "J": 1e-7, "weight": 0}
    clamp = {"nodes": [0], "fix": ["x", "y", "z", "rx", "ry", "rz"]}
    driver = {"node": 1, "direction": [0, 0, -1], "travel": 0.71379}
    model = build([[0, 0, 0], [1, 0, 0]], chain(1), kind="beam", sections={"all": section}, supports=[clamp])
    state = deploy(model.changed(drivers=[driver]), steps=1, elastic=True).states[-1]
    assert state.driver_forces == pytest.approx([5 * 200], rel=5e-3)
    assert state.positions[1, 0] == pytest.approx(1 - 0.38763, abs=2e-3)


def test_marks_that_the_plates_cannot_obey_are_not_reported_as_success():
    model, creases = accordion()
    result = deploy(model.changed(branches=[{"edges": creases, "fold": "mountain"}]), steps=2)
    assert not result.converged
    assert set(note_of(result, "wrong_fold").edges) <= set(creases)


def test_creases_between_faces_that_are_not_rigid_are_named_at_once():
    model, creases = accordion(panels=False)
    with pytest.raises(InputError, match="not rigid") as raised:
        deploy(model)
    assert (raised.value.note.code, raised.value.note.edges) == ("soft_faces", tuple(creases))


@pytest.mark.parametrize("elastic", [False, True])
def test_collapse_is_no_success(elastic):
    """Two rows of scissors that only purlins join topple together."""
    row = scissors(units=2, push=1).to_dict()
    nodes, edges = np.array(row["nodes"]), np.array(row["edges"])
    beams = row["members"][0] | {"edges": np.arange(16), "piece": 1 + np.arange(16) // 2}
    model = scissors().changed(
        nodes=np.vstack([nodes, nodes + np.array([0, 2, 0])]),
        edges=np.vstack([edges, edges + 8, [[1, 9], [5, 13]]]),
        members=[beams],
        supports=[{"nodes": [0, 8]}, {"nodes": [4, 12], "fix": ["y", "z"]}],
        drivers=[{"node": node, "direction": [1, 0, 0], "travel": 1} for node in (4, 12)],
    )
    result = deploy(model, elastic=elastic)
    assert (result.converged, codes(result)[0]) == (False, "collapse")
    assert result.summary["uncontrolled_freedoms"] == 1
    assert {1, 9} <= set(note_of(result, "collapse").nodes)
    assert "collapses" in " ".join(result.report)


@pytest.mark.parametrize("elastic", [False, True])
def test_fall_through_the_ground_is_no_success(elastic):
    result = deploy(accordion(branches=None)[0], steps=2, elastic=elastic)
    assert not result.converged
    assert {"collapse", "underground"} & set(codes(result))


@pytest.mark.parametrize("keys", [{"radius": 30}, {"kind": "bar"}], ids=str)
def test_dome_whose_quads_shear_names_that_and_no_hidden_stage(keys):
    result = erect(half_uv_sphere(**keys), steps=1)
    assert (result.converged, codes(result)[0]) == (False, "shearing_quads")
    assert "diagonal" in result.notes[0].text
    assert not any("Lower" in item.text for item in result.notes)


def test_slender_dome_lifts_once_its_quads_have_diagonals():
    assert erect(half_uv_sphere(radius=30, diagonals=True), steps=1).converged


def test_messages_tables_and_plots_use_the_drivers_names():
    model = scissors(units=2, push=9)
    result = deploy(model.changed(drivers=[model.to_dict()["drivers"][0] | {"name": "Push 9 m"}]), steps=1)
    assert "'Push 9 m'" in note_of(result, "locked").text
    assert list(result.plots["drivers"].lines) == ["Push 9 m"]
    assert "Push 9 m (N)" in result.tables["drivers"].columns
