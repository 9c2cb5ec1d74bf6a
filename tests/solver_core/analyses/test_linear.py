"""Figure and equation numbers are those of "Mechanics of mobility and form" (docs/methods.md)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core import InputError, buckle, deform, formfind, generate, linear
from solver_core.structure import structure
from tests.benchmarks.models import dome
from tests.structures import Grid, build, chain, codes, compatibility, lengths, note_of, prism, pulls, single

EA = 2e8


def with_stiffnesses(nodes, edges, stiffnesses, pins, **keys):
    rigidities = np.asarray(stiffnesses) * lengths(np.asarray(nodes, float), edges)
    sections = {str(i): {"E": value, "area": 1} for i, value in enumerate(rigidities)}
    members = [{"edges": [i], "section": str(i)} for i in range(len(edges))]
    return build(nodes, edges, pins, sections=sections, members=members, **keys)


def displacements(model, result):
    return result.states[-1].positions - model.nodes


def test_unstable_truss_fig_7_10():
    """The geometry is the one whose equilibrium matrix is the printed B."""
    k, nodes = 1e3, [[0, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [1, -1, 0]]
    loads = [{"nodes": [0, 1], "force": [[-1, 1, 0], [1, 2, 0]]}]
    model = with_stiffnesses(
        nodes, [[2, 0], [0, 3], [0, 1], [4, 1]], [k, k / 2, k, k], [2, 3, 4], planar="z", loads=loads
    )
    result = linear(model)
    assert result.converged
    assert result.states[-1].axial == pytest.approx([2 / 3, -1 / 3, 1, 2])
    assert k * displacements(model, result)[:2, :2].ravel() == pytest.approx([-1 / 2, 2 / 3, 1 / 2, 2])
    assert "mobile" in codes(result)


def test_three_bars_fig_7_11():
    nodes = [[0, 0, 0]] + [[np.sin(angle), np.cos(angle), 0] for angle in np.radians([-30, 0, 30])]
    loads = [{"nodes": [0], "force": [0.003, 0.007, 0]}]
    model = with_stiffnesses(nodes, [[0, 1], [0, 2], [0, 3]], [1, 1, 1], [1, 2, 3], planar="z", loads=loads)
    assert displacements(model, linear(model))[0] == pytest.approx([2 * 0.003, 0.4 * 0.007, 0])


def string(**member):
    loads = [{"nodes": [1], "force": [0, 30, 0]}]
    return build([[0, 0, 0], [2, 0, 0], [4, 0, 0]], chain(2), [0, 2], loads=loads, member=member)


@pytest.mark.parametrize("member", [{"tension": 1e4}, {"rest_length": 2 / (1 + 1e4 / EA)}])
def test_prestress_stiffens_a_string_by_2n_over_l_eq_7_22(member):
    state = linear(string(**member)).states[-1]
    assert state.positions[1] == pytest.approx([2, 30 / (2 * 1e4 / 2), 0])
    assert state.reactions[[0, 2]] == pytest.approx(np.array([[-1e4, -15, 0], [1e4, -15, 0]]))


def test_compressed_string_is_reported_unstable():
    result = linear(string(tension=-1e4))
    assert not result.converged
    assert note_of(result, "unstable").edges == (0, 1)


def test_driven_mechanism_names_its_nodes_and_gives_no_huge_numbers():
    model = string()
    result = linear(model)
    assert not result.converged
    assert note_of(result, "mechanism").nodes == (1,)
    assert not displacements(model, result).any()
    assert result.modes[0].shape[1] == pytest.approx([0, 1, 0])


def test_parabolic_chain_in_32_bits_carries_its_funicular_load():
    """H = w L² / 8 f."""
    x = np.linspace(-20, 20, 41)
    loads = [{"nodes": list(range(1, 40)), "force": [0, 0, -100]}]
    result = linear(build(single(np.c_[x + 0.1, 0 * x, 3 * (x / 20) ** 2]), chain(40), [0, 40], loads=loads))
    assert result.converged
    assert result.states[-1].reactions[40, 0] == pytest.approx(100 * 40**2 / (8 * 3), rel=1e-5)


def test_free_prestressed_tensegrity_carries_a_balanced_load():
    nodes, edges = prism(30)
    loads = [{"nodes": list(range(6)), "force": [[0, 0, 10]] * 3 + [[0, 0, -10]] * 3}]
    assert not linear(build(nodes, edges, loads=loads)).converged
    result = linear(build(nodes, edges, loads=loads, member={"tension": [1e4] * 9 + [-1e4] * 3}))
    assert result.converged
    assert 0 < result.summary["largest_displacement"] < 0.01


def test_compressed_cable_of_a_cross_brace_goes_slack():
    nodes, edges = [[0, 0, 0], [4, 0, 0], [4, 0, 3], [0, 0, 3]], [[0, 3], [1, 2], [2, 3], [0, 2], [1, 3]]
    loads = [{"nodes": [2, 3], "force": [[0, 0, -1e5], [800, 0, -1e5]]}]
    members = [{"edges": [3, 4], "kind": "cable"}]
    result = linear(build(nodes, edges, [0, 1], planar="y", members=members, loads=loads))
    assert result.states[-1].axial == pytest.approx([-1e5, -1e5 - 600, -800, 1000, 0])
    assert note_of(result, "slack").edges == (4,)


@pytest.mark.parametrize(
    ("key", "total"), [("surface", [0, 0, 2500]), ("plan", [0, 0, 2000]), ("pressure", [1500, 0, -2000])]
)
def test_face_loads_add_up_on_a_3_4_5_slope(key, total):
    nodes = [[0, 0, 0], [4, 0, 3], [4, 5, 3], [0, 5, 0]]
    model = build(nodes, chain(3), range(4), faces=[[0, 1, 2, 3]], face_loads=[{"faces": [0], key: 100}])
    assert linear(model).states[-1].reactions == pytest.approx(np.tile(total, (4, 1)) / 4)


def test_moved_support_stretches_a_bar():
    constraints = [{"nodes": [1], "direction": [2, 0, 0], "value": 0.002}]
    state = linear(build([[0, 0, 0], [2, 0, 0]], chain(1), [0], constraints=constraints)).states[-1]
    assert state.axial == pytest.approx([EA * 0.001 / 2])
    assert state.reactions[1] == pytest.approx([EA * 0.001 / 2, 0, 0])


def test_contradictory_constraint_is_refused():
    with pytest.raises(InputError, match="contradict"):
        linear(
            build(
                [[0, 0, 0], [2, 0, 0]], chain(1), [0], constraints=[{"nodes": [0], "direction": [1, 0, 0], "value": 1}]
            )
        )


def test_flat_grid_under_weight_moves_at_all_its_free_nodes():
    grid = Grid(9)
    assert len(note_of(linear(build(grid.nodes, grid.edges, grid.corners, weight=10)), "mechanism").nodes) == 77


def random_truss(random, count, density):
    edges = [[a, b] for a in range(count) for b in range(a) if a == b + 1 or random.random() < density]
    return random.normal(size=(count, 3)), edges


@given(st.integers(0, 10**6), st.integers(5, 12), st.floats(0.2, 0.9), st.floats(0, 6))
def test_agrees_with_the_moore_penrose_inverse_eq_7_61(seed, count, density, decades):
    random = np.random.default_rng(seed)
    nodes, edges = random_truss(random, count, density)
    matrix, stiffnesses = compatibility(nodes, edges)[:, 6:], 1e4 * 10 ** random.uniform(0, decades, len(edges))
    load = np.append(np.zeros(6), matrix.T @ random.normal(size=len(edges))).reshape(-1, 3)
    model = with_stiffnesses(nodes, edges, stiffnesses, [0, 1], loads=[{"nodes": list(range(count)), "force": load}])
    root = np.linalg.pinv(np.sqrt(stiffnesses)[:, None] * matrix, 1e-11)
    expected = root @ root.T @ load.ravel()[6:]
    result = linear(model)
    state = result.states[-1]
    assert result.converged
    assert displacements(model, result).ravel()[6:] == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())
    assert np.abs(load + state.reactions + pulls(nodes, edges, state.axial)).max() < 1e-6


@given(st.integers(0, 10**6))
def test_agrees_with_the_bott_duffin_inverse_eq_7_20(seed):
    random = np.random.default_rng(seed)
    nodes, edges = random_truss(random, 8, 1.0)
    rows = random.normal(size=(4, 5, 3)) * (random.random((4, 5, 1)) < 0.4) + np.eye(5)[:4, :, None]
    constraints = [{"nodes": list(range(3, 8)), "direction": row} for row in rows]
    load = random.normal(size=(5, 3))
    loads = [{"nodes": list(range(3, 8)), "force": load}]
    model = with_stiffnesses(nodes, edges, np.full(len(edges), 1e3), range(3), constraints=constraints, loads=loads)
    matrix, held = compatibility(nodes, edges)[:, 9:], np.linalg.pinv(rows.reshape(4, 15)) @ rows.reshape(4, 15)
    free = np.eye(15) - held
    expected = free @ np.linalg.solve(1e3 * matrix.T @ matrix @ free + held, load.ravel())
    assert displacements(model, linear(model))[3:].ravel() == pytest.approx(expected, abs=1e-10)


def test_net_found_under_its_weight_keeps_its_prestress():
    """Under a small load it agrees with the nonlinear solution by exact catenaries."""
    net = formfind(generate("saddle_net", bays=6)).model
    model = net.changed(loads=[{"nodes": [len(net.nodes) // 2 + 1], "force": [0, 0, -300]}])
    result, exact = linear(model), deform(model).states[-1].positions - model.nodes
    assert result.converged
    assert result.states[-1].positions - model.nodes == pytest.approx(exact, abs=0.05 * np.abs(exact).max())


@pytest.mark.parametrize("share", [0.1, 0.9, 1.1, 5])
def test_a_huge_frame_that_keeps_nothing_in_memory_has_the_same_answer(share, monkeypatch):
    factor = buckle(dome(9), modes=1, axial_only=True).summary["factors"][0]
    model = dome(9, load=500 * share * factor)
    usual = linear(model)
    monkeypatch.setattr(structure, "_HUGE", 0)
    frugal = linear(model)
    assert frugal.states[0].section_forces == pytest.approx(usual.states[0].section_forces)
    assert ("buckles" in codes(frugal)) == ("buckles" in codes(usual)) == (share > 1)
