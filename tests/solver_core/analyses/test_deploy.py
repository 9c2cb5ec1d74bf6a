import numpy as np
import pytest

from solver_core import InputError, Model, deploy, generate, mobility
from tests.structures import build, chain, codes, lengths, miura, note_of, single


def in_32_bits(model):
    return model.changed(nodes=single(model.nodes))


def assert_zero_strain(model, result, within=1e-6):
    for state in result.states:
        assert np.abs(lengths(state.positions, model.edges) / model.lengths - 1).max() < within


def knee(height=0.0, travel=2.0, **keys):
    """Two bars of 2.5 between a pin and a slide, pushed together."""
    half = np.sqrt(2.5**2 - height**2)
    nodes, driver = (
        [[0, 0, 0], [half, 0, height], [2 * half, 0, 0]],
        {"node": 2, "direction": [-1, 0, 0], "travel": travel},
    )
    return build(
        nodes, chain(2), [0], planar="y", supports=[{"nodes": [2], "fix": ["z"]}], **{"drivers": [driver], **keys}
    )


def test_driver_force_is_the_derivative_of_the_potential():
    model = knee(0.5, 1.0, loads=[{"nodes": [1], "force": [0, 0, -100]}])
    result = deploy(model, steps=5)
    assert [state.time for state in result.states] == pytest.approx(np.linspace(0, 1, 6))
    for state in result.states:
        x, _, z = state.positions[1]
        assert state.driver_forces == pytest.approx([50 * x / z])
        assert state.reactions.sum(axis=0) == pytest.approx([50 * x / z, 0, 100])
    assert_zero_strain(model, result)


@pytest.mark.parametrize("way", [1, -1])
def test_straight_knee_goes_the_way_that_is_asked(way):
    result = deploy(knee(weight=10, branches=[{"nodes": [1], "direction": [0, 0, way]}]))
    assert result.states[-1].positions[1] == pytest.approx([1.5, 0, 2 * way])
    assert "branch" not in codes(result)


def test_straight_knee_without_a_mark_falls_and_says_so():
    result = deploy(knee(weight=10))
    assert result.states[-1].positions[1] == pytest.approx([1.5, 0, -2])
    assert "branch" in codes(result)


def test_lock_keeps_the_motion_and_names_travel_and_members():
    result = deploy(knee(2.0, -4.0))
    assert not result.converged
    assert result.states[-1].positions[2, 0] == pytest.approx(5, abs=1e-4)
    assert "travelled 2 m" in note_of(result, "locked").text
    assert note_of(result, "locked").edges == (0, 1)


def test_parallelogram_stays_one_through_its_singular_position():
    nodes = [[0, 0, 0], [0, 1, 0], [3, 1, 0], [3, 0, 0]]
    result = deploy(
        build(nodes, chain(3), [0, 3], planar="z", drivers=[{"node": 1, "direction": [-0.3, -1, 0], "travel": 1.5}])
    )
    assert result.states[-1].positions[1, 1] < -0.2  # past the line of the pins
    for state in result.states:
        assert state.positions[2] - state.positions[1] == pytest.approx([3, 0, 0], abs=1e-3)


def test_winch_hoists_a_boom_that_follows_gravity():
    nodes, members = [[0, 0, 0], [4, 0, 0], [0, 0, 3]], [{"edges": [1], "kind": "cable"}]
    loads = [{"nodes": [1], "force": [0, 0, -300]}]
    result = deploy(
        build(nodes, chain(2), [0, 2], planar="y", members=members, loads=loads, drivers=[{"edge": 1, "length": 2}])
    )
    assert result.states[-1].positions[1, 2] == pytest.approx((16 + 9 - 4) / 6, abs=1e-5)
    assert result.states[-1].driver_forces == pytest.approx([-300 * 2 / 3], rel=1e-5)


def test_drivers_follow_one_another_and_a_node_follows_a_path():
    drivers = [
        {"node": 0, "path": [[0, 0, 0], [1, 0, 0], [1, 2, 0]], "during": [0, 1]},
        {"edge": 0, "length": 3, "during": [1, 2]},
    ]
    result = deploy(
        build([[0, 0, 5], [0, 0, 4]], chain(1), drivers=drivers, loads=[{"nodes": [1], "force": [0, 0, -10]}]), steps=4
    )
    assert [state.positions[1] for state in result.states] == pytest.approx(
        np.array([[0, 0, 4], [1, 0, 4], [1, 2, 4], [1, 2, 3], [1, 2, 2]]), abs=1e-5
    )
    assert note_of(result, "uncontrolled").nodes == (1,)


def test_bistable_arch_is_driven_through_with_its_peak_force():
    """The shallow von Mises truss: P = 2 EA (h/L)³ / 3√3."""
    model = build(
        [[-10, 0, 0], [0, 0, 0.2], [10, 0, 0]],
        chain(2),
        [0, 2],
        planar="y",
        drivers=[{"node": 1, "direction": [0, 0, -1], "travel": 0.4}],
    )
    assert not deploy(model).converged
    result = deploy(model, steps=100, elastic=True)
    assert abs(result.summary["peak_driver_forces"][0]) == pytest.approx(2 * 2e8 * 0.02**3 / 3**1.5, rel=2e-3)
    assert result.states[-1].positions[1, 2] == pytest.approx(-0.2, abs=1e-6)


def test_rigid_body_of_edges_turns_as_one():
    nodes = [[0, 0, 0], [0, 1, 0], [2, 0, 0], [2, 1, 1]]
    model = build(
        nodes,
        [[0, 1], [0, 2], [2, 3]],
        [0, 1],
        bodies=[{"edges": [0, 1, 2]}],
        drivers=[{"node": 2, "direction": [0, 0, 1], "travel": 1}],
    )
    assert deploy(model).states[-1].positions[3] == pytest.approx([np.sqrt(3) - 0.5, 1, 1 + np.sqrt(3) / 2])


def test_clashes_with_a_member_and_with_the_ground_name_their_state():
    nodes = [[0, 0, 1], [2, 0, 2], [1, -1, 0.8], [1, 1, 0.8], [1, 1, 0]]
    driver = {"node": 1, "direction": [0, 0, -1], "travel": 2.5}
    result = deploy(build(nodes, [[0, 1], [2, 3], [3, 4]], [0, 2, 3, 4], planar="y", drivers=[driver]), steps=10)
    assert (note_of(result, "clash").edges, note_of(result, "clash").state) == ((0, 1), 6)
    assert (note_of(result, "ground").nodes, note_of(result, "ground").state) == ((1,), 9)


@pytest.mark.parametrize("name", ["hoberman_ring", "iris_roof"])
def test_hoberman_joints_stay_on_their_radial_lines_in_32_bits(name):
    model = in_32_bits(generate(name))
    result = deploy(model)
    assert result.converged
    assert np.linalg.norm(result.states[-1].positions[0]) > 2 * np.linalg.norm(model.nodes[0])
    for state in result.states:
        assert np.cross(state.positions, model.nodes)[:, 2] / np.hypot(*model.nodes.T[:2]) == pytest.approx(0, abs=1e-4)
    assert_zero_strain(model, result)
    free = mobility(model.changed(supports=None, constraints=None), modes=0).summary
    assert (free["mechanisms"], free["rigid_body_motions"], free["motion"]) == (1, 6, "finite")


@pytest.mark.parametrize("fold", [0.3, 2.5])
def test_flat_miura_ori_folds_to_its_closed_form_in_32_bits(fold):
    """Schenk and Guest (2013). Their θ is the facets' slope, which is half the fold of a zigzag crease."""
    model = in_32_bits(generate("miura_ori", span=6, bays=6, fold=fold))
    result = deploy(model)
    assert result.converged
    assert result.states[-1].positions == pytest.approx(miura(7, 7, fold / 2)[0], abs=2e-4)
    assert_zero_strain(model, result)


def test_jitterbug_passes_through_the_icosahedron():
    """Its vertices are (0, ±a, ±b) with a² - ab + b² constant."""
    for state in deploy(generate("jitterbug", span=2)).states:
        _, a, b = state.positions[0] - [0, 0, 1.4]
        assert a**2 - a * b + b**2 == pytest.approx(1)


def test_nothing_to_drive_is_refused():
    with pytest.raises(InputError, match="Nothing drives"):
        deploy(knee(drivers=[]))


def test_lazy_tongs_of_plain_bars_in_32_bits():
    """n bays of bars 2 long and h high reach n √(4 - h²), and the driver's force follows by virtual work."""
    bays, width, height, last = 12, 2 * np.sin(0.3), 2 * np.cos(0.3), 2 * np.cos(0.3) - 1.2
    nodes = [[width * i, 0, z] for i in range(bays + 1) for z in (0, height)]
    nodes += [[width * (i + 0.5), 0, height / 2] for i in range(bays)]
    bars = [(2 * i + side, 2 * bays + 2 + i, 2 * i + 3 - side) for i in range(bays) for side in (0, 1)]
    keys = {"nodes": np.float32(nodes), "edges": [pair for a, p, b in bars for pair in ([a, p], [p, b], [a, b])]}
    keys["supports"] = [{"nodes": [0]}, {"nodes": [1], "fix": ["x"]}, {"nodes": np.arange(len(nodes)), "fix": ["y"]}]
    keys["loads"] = [{"nodes": [2 * bays], "force": [-100, 0, 0]}]
    result = deploy(Model.from_dict({**keys, "drivers": [{"node": 1, "direction": [0, 0, -1], "travel": 1.2}]}))
    assert result.converged
    assert codes(result) == ["pivots"]
    assert result.states[-1].positions[2 * bays] == pytest.approx([bays * np.sqrt(4 - last**2), 0, 0], abs=1e-3)
    assert result.states[-1].driver_forces == pytest.approx([100 * bays * last / np.sqrt(4 - last**2)], rel=1e-3)


def test_driver_on_a_pin_is_refused():
    keys = {"nodes": [[0, 0, 0], [1, 0, 0]], "edges": [[0, 1]], "supports": [{"nodes": [0]}]}
    with pytest.raises(InputError, match=r"support holds.*node.* 0"):
        deploy(Model.from_dict({**keys, "drivers": [{"node": 0, "direction": [1, 0, 0], "travel": 1}]}))


def test_the_tip_of_one_long_member_among_many_short_ones_clashes():
    boom = [[0, 0, 5], [20, 0, 5]]
    rail = [[19, y, 4] for y in np.linspace(-4, 4, 40)]
    edges = [[0, 1], *([i, i + 1] for i in range(2, 41))]
    driver = {"node": 1, "direction": [0, 0, -1], "travel": 2.0}
    result = deploy(build(boom + rail, edges, [0, *range(2, 42)], planar="y", drivers=[driver]), steps=10)
    assert note_of(result, "clash").edges == (0, 20)
