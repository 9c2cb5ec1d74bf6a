from pathlib import Path

import numpy as np
import pytest

from solver_core import deploy, erect, generate, mobility, read_model
from solver_core.linkage.links import linkage_of
from solver_core.linkage.planes import bracing_of
from tests.domes import half_uv_sphere
from tests.linkages import about_z, accordion, noisy, placed, scissors
from tests.structures import build, chain, codes, lengths, note_of

CASES = Path(__file__).parents[2] / "fixtures" / "linkages"
SHIFT = (101.3, -47.1, 5.2)
SMALL = {
    "scissor_vault": {"bays": 4, "arches": 2},
    "scissor_dome": {"bays": 2},
    "hoberman_ring": {"sectors": 8},
    "iris_roof": {"sectors": 10, "bays": 3},
    "miura_ori": {"bays": 4},
    "yoshimura_vault": {"bays": 4, "arches": 2},
    "jitterbug": {},
    "shear_lattice": {"bays": 4},
}


def largest_move(model, result):
    return np.linalg.norm(result.model.nodes - model.nodes, axis=1).max()


def assert_keeps_its_lengths(model, result):
    kept = np.setdiff1d(np.arange(len(model.edges)), [driver.edge for driver in model.drivers if driver.length])
    for state in result.states:
        assert lengths(state.positions, model.edges)[kept] == pytest.approx(model.lengths[kept], rel=1e-6)


@pytest.mark.parametrize("name", SMALL)
def test_every_generated_mechanism_moves_as_before_when_turned_shifted_and_rounded(name):
    """The exact model is the reference. Nearly shut or flat as they start, linkages magnify a millimetre."""
    exact = generate(name, **SMALL[name])
    rounded = placed(exact, 33, SHIFT, decimals=3)
    result = deploy(rounded, steps=2)
    assert result.converged
    assert_keeps_its_lengths(result.model or rounded, result)
    expected = deploy(exact, steps=2).states[-1].positions @ about_z(33).T + SHIFT
    assert result.states[-1].positions == pytest.approx(expected, abs=3e-3 * exact.size)


@pytest.mark.parametrize("name", ["hoberman_ring", "scissor_dome"])
def test_rounded_linkage_is_called_a_near_mechanism_and_opens(name):
    model = read_model(CASES / f"{name}_to_1mm.json")
    found = mobility(model)
    assert (found.summary["mechanisms"], found.summary["near_mechanisms"]) == (0, 1)
    assert found.summary["distance_to_mechanism"] < 1e-3
    assert "It is rigid" not in found.report
    result = deploy(model, steps=2)
    assert result.converged
    assert largest_move(model, result) < np.sqrt(3) * 5e-4  # The exact linkage lies that near.
    assert f"{1e3 * largest_move(model, result):.3g} mm" in note_of(result, "trued").text
    assert "trued" not in codes(deploy(result.model, steps=1))


def test_near_mechanisms_are_found_without_drivers_or_supports_and_counted():
    ring = read_model(CASES / "hoberman_ring_to_1mm.json").to_dict()
    free = build(ring["nodes"], ring["edges"], sections=ring["sections"], members=ring["members"])
    assert mobility(free, modes=0).summary["near_mechanisms"] == 1
    # Two separate parallelograms, each with a third crank that rounding puts in the way.
    cranks = np.array([[x, 0, z] for z in (0, 1) for x in (0, 1, 2)]) + np.outer([0, 0, 0, 1, 1, 1], [0.4, 0, 0])
    cranks = np.vstack([cranks, [1.4, 0, 2]]) * np.pi / 2
    cranks[[1, 4], 2] -= 0.5
    edges = np.array([[0, 3], [1, 4], [2, 5], [3, 4], [4, 5], [3, 6], [4, 6], [5, 6]])
    nodes = noisy(build(np.vstack([cranks, cranks + np.array([9, 0, 0])]), edges), 5e-4, (1, 0, 1)).nodes
    pair = build(nodes, np.vstack([edges, edges + 7]), [0, 1, 2, 7, 8, 9], planar="y")
    assert mobility(pair, modes=0).summary["near_mechanisms"] == 2


def test_shallow_truss_is_no_near_mechanism():
    truss = build([[-5, 0, 0], [0, 0, 0.001], [5, 0, 0]], chain(2), [0, 2], planar="y")
    assert mobility(truss).summary["near_mechanisms"] == 0


def test_rails_are_trued_with_the_nodes():
    exact = generate("hoberman_ring", sectors=8)
    random = np.random.default_rng(0)
    rails = [
        {"nodes": rail.nodes, "direction": rail.direction @ about_z(random.uniform(-0.01, 0.01)).T}
        for rail in exact.constraints
    ]
    result = deploy(placed(exact.changed(constraints=rails), decimals=3), steps=2)
    assert result.converged
    for rail in result.model.constraints:
        assert rail.direction @ (result.states[-1].positions - result.model.nodes)[rail.nodes[0]] == pytest.approx(0)


def test_miura_ori_a_centimetre_off_folds_from_flat():
    model = noisy(generate("miura_ori", span=6, bays=5), 0.01)
    for elastic in (False, True):
        result = deploy(model, steps=2, elastic=elastic)
        assert result.converged
        assert largest_move(model, result) < np.sqrt(3) * 0.01
        assert np.ptp(result.model.nodes[:, 2]) < 1e-9


def test_miura_ori_of_small_plates_stays_on_its_branch_while_it_is_trued():
    exact = generate("miura_ori", span=2, bays=4)
    result = deploy(exact.changed(nodes=exact.nodes + np.random.default_rng(3).normal(0, 0.01, (25, 3))), steps=1)
    assert result.converged
    assert np.ptp(result.states[-1].positions[:, 1]) == pytest.approx(
        np.ptp(deploy(exact, steps=1).states[-1].positions[:, 1]), abs=0.1
    )


def test_accordion_a_centimetre_off_folds_as_marked():
    result = deploy(noisy(accordion()[0], 0.01), steps=1)
    assert result.converged
    assert (result.states[-1].positions[2::4, 2] > 0.6).all()


def test_lock_says_whether_a_correction_would_free_it():
    rough = noisy(generate("hoberman_ring", sectors=8), 0.02, (1, 1, 0))
    refused = deploy(rough)
    assert (refused.converged, refused.model, codes(refused)[0]) == (False, None, "locked")
    assert "Raise True Up" in note_of(refused, "near_mechanism").text
    assert deploy(rough, steps=1, true_up=0.04).converged
    assert not deploy(read_model(CASES / "hoberman_ring_to_1mm.json"), true_up=0).converged

    model = scissors(units=2)
    tied = deploy(model.changed(edges=[*model.edges.tolist(), [0, 1]]))
    assert (tied.converged, tied.model) == (False, None)
    assert "near_mechanism" not in codes(tied)
    assert "not the rounding" in note_of(tied, "locked").text


def test_lock_does_not_rule_out_a_correction_that_nobody_looked_for():
    """Two units of bars √5 long lie flat after 2√5 − 2 of the 3 m."""
    result = deploy(scissors(units=2, push=3), true_up=0)
    assert result.summary["travelled"] == pytest.approx((2 * 5**0.5 - 2) / 3, abs=1e-3)
    assert "correction" not in note_of(result, "locked").text


def test_rounded_linkage_that_is_driven_too_far_locks_where_its_bars_lie_flat():
    """Six units of bars √5 long reach 6√5, from 6."""
    result = deploy(placed(scissors(push=9), 33, SHIFT, decimals=3), steps=1)
    assert not result.converged
    assert 9 * result.summary["travelled"] == pytest.approx(6 * np.sqrt(5) - 6, abs=5e-3)


def test_rounded_scissors_of_plain_bars_are_straightened():
    """By virtual work, the jack across n bays of bars 2 long and h high carries F n h / √(4 - h²)."""
    bays, width, height = 3, 2 * np.sin(0.5), 2 * np.cos(0.5)
    nodes = [[width * i, 0, z] for i in range(bays + 1) for z in (0, height)]
    nodes += [[width * (i + 0.5), 0, height / 2] for i in range(bays)]
    bars = [(2 * i + side, 2 * bays + 2 + i, 2 * i + 3 - side) for i in range(bays) for side in (0, 1)]
    model = build(
        np.round(nodes, 3),
        [pair for a, p, b in bars for pair in ([a, p], [p, b], [a, b])],
        [0],
        supports=[{"nodes": [1], "fix": ["x"]}],
        loads=[{"nodes": [2 * bays], "force": [-100, 0, 0]}],
        drivers=[{"node": 1, "direction": [0, 0, -1], "travel": height - 1}],
    )
    result = deploy(model, steps=1)
    assert result.states[-1].driver_forces == pytest.approx([100 * bays / np.sqrt(3)], rel=5e-3)
    assert np.abs(result.states[-1].axial).max() < 1e3


def test_erect_trues_a_linkage_so_that_rounding_adds_no_force():
    exact = generate("hoberman_ring", sectors=8)
    stages = [{"name": "Stand"}, {"name": "Open", "drive": [0], "to": 0.5}]
    rounded = erect(placed(exact, decimals=3).changed(stages=stages), steps=1)
    assert "trued" in codes(rounded)
    expected = erect(exact.changed(stages=stages), steps=1).states[-1].axial
    assert rounded.states[-1].axial == pytest.approx(expected, abs=0.05 * np.abs(expected).max())


def test_rounded_pantadome_lifts_as_the_exact_one_does():
    result = erect(read_model(CASES / "pantadome_to_1mm.json"), steps=2)
    exact = erect(generate("pantadome", span=30, rise=10, sectors=6, rings=6), steps=2)
    assert result.converged
    assert len(result.summary["left_out"]) == 180
    assert "trued" in codes(result)
    assert "trued" not in codes(exact)
    assert result.summary["peak_driver_forces"] == pytest.approx(exact.summary["peak_driver_forces"], rel=0.01)


def test_sphere_rounded_to_a_centimetre_lifts_and_a_rougher_one_names_the_move():
    assert erect(placed(half_uv_sphere(), 33, SHIFT, decimals=2), steps=1).converged
    rough = noisy(half_uv_sphere(), 0.1, (1, 1, 0))
    assert "Raise True Up" in note_of(erect(rough, steps=1), "near_mechanism").text
    assert erect(rough, steps=1, true_up=0.2).converged


@pytest.mark.parametrize("name", ["scissors", "miura_ori", "yoshimura_vault", "hinged"])
def test_derivatives_of_the_conditions_match_central_differences(name):
    if name in SMALL:
        model = placed(generate(name, **SMALL[name]), 20)
    else:
        model = placed(scissors(units=2), 20).changed(drivers=[{"edge": 0, "length": 2}])
    if name == "hinged":
        clamp = {"nodes": [0], "fix": ["x", "rx", "ry"]}
        model = model.changed(hinges=[{"nodes": [2]}], supports=[clamp])
    kinematics = linkage_of(model, 1e-3, bracing_of(model).constraints).kinematics
    drawing, random = kinematics.drawing, np.random.default_rng(0)
    start = kinematics.start(drawing)._replace(time=0.4)
    pose = kinematics.moved(start, 0.1 * random.standard_normal(3 * (len(model.nodes) + kinematics.links)))
    here = kinematics.linearised(drawing, pose)
    motion, change = (1e-6 * random.standard_normal(part.shape[1]) for part in (here.by_pose, here.by_drawing))
    forth, back = (
        kinematics.linearised(kinematics.redrawn(drawing, way * change), kinematics.moved(pose, way * motion)).misfits
        for way in (1, -1)
    )
    assert (forth - back) / 2 == pytest.approx(here.by_pose @ motion + here.by_drawing @ change, abs=1e-12)
