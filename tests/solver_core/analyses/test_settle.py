from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from solver_core import InputError, Model, deform, generate, settle
from tests.structures import (
    WEIGHT,
    Grid,
    build,
    chain,
    codes,
    lengths,
    miura,
    note_of,
    pulls,
    sides_of,
    single,
)


def assert_rigid_path(result, edges, rest):
    """Zero strain in every state, and under 0.1% halfway between any two."""
    for state in result.states:
        assert np.abs(lengths(state.positions, edges) / rest - 1).max() < 1e-6
    for a, b in pairwise(result.states):
        assert np.abs(lengths((a.positions + b.positions) / 2, edges) / rest - 1).max() < 1e-3


def hanging_chain(links, span):
    """Depth at each node, and horizontal force: a link's slope is the weight beyond it over that force."""
    shears = WEIGHT * (np.cumsum(links) - links / 2)

    def slopes(pull):
        lift = brentq(lambda v: links @ np.sin(np.arctan((v - shears) / pull)), 0, shears[-1])
        return np.arctan((lift - shears) / pull)

    pull = brentq(lambda h: links @ np.cos(slopes(h)) - span, 1e-3, 1e7, xtol=1e-12)
    return np.append(0, np.cumsum(links * np.sin(slopes(pull)))), pull


def test_pendulum_ends_below_its_pin_carrying_its_load():
    model = build([[0, 0, 0], [2, 0, 0]], chain(1), [0], loads=[{"nodes": [1], "force": [0, 0, -50]}])
    result = settle(model)
    assert result.states[-1].positions[1] == pytest.approx([0, 0, -2], abs=1e-6)
    assert result.states[-1].axial == pytest.approx([50])
    assert result.states[-1].reactions[0] == pytest.approx([0, 0, 50], abs=1e-4)
    assert_rigid_path(result, model.edges, 2)


@pytest.mark.parametrize("links", [1, 3])
def test_upright_chain_does_not_rest_on_its_unstable_equilibrium(links):
    result = settle(build([[0, 0, z] for z in range(links + 1)], chain(links), [0], weight=WEIGHT))
    assert result.converged
    assert result.states[-1].positions[:, 2] == pytest.approx(-np.arange(links + 1), abs=1e-5)


@pytest.mark.parametrize("planar", ["y", None])
def test_funicular_arch_falls_into_the_hanging_chain(planar):
    depths, pull = hanging_chain(np.ones(12), 9)
    x = np.append(0, np.cumsum(np.sqrt(1 - np.diff(depths) ** 2)))
    model = build(np.c_[x, 0 * x, depths], chain(12), [0, 12], weight=WEIGHT, planar=planar)
    result = settle(model)
    assert result.states[-1].positions[:, 2] == pytest.approx(-depths, abs=1e-5)
    assert result.states[-1].reactions[12, [0, 2]] == pytest.approx([pull, 6 * WEIGHT], rel=1e-5)
    assert_rigid_path(result, model.edges, 1)


def test_barrel_vault_in_32_bits_hangs_as_its_chains_do():
    grid = Grid(15, height=lambda x, y: 4 - 0.04 * x**2)
    model = build(single(grid.nodes), grid.edges, grid.index[[0, -1]].ravel(), weight=WEIGHT)
    result = settle(model)
    assert result.converged
    assert result.states[-1].positions[:, 2].max() < 1e-6
    assert result.states[-1].reactions.sum(axis=0) == pytest.approx([0, 0, WEIGHT * model.lengths.sum()], abs=0.1)
    assert_rigid_path(result, model.edges, model.lengths)


@pytest.mark.parametrize("kind", ["bar", "cable"])
@pytest.mark.parametrize("height", [lambda x, y: 0 * x, lambda x, y: 0.03 * x * y], ids=["flat", "hypar"])
def test_taut_grid_says_so_and_hangs_with_slack(kind, height):
    grid = Grid(9, height=height)
    model = build(single(grid.nodes), grid.edges, grid.corners, weight=WEIGHT, kind=kind)
    taut = settle(model)
    assert not taut.converged
    assert "slack" in note_of(taut, "taut").text
    assert np.array_equal(taut.states[-1].positions, model.nodes)
    hung = settle(model, slack=0.05)
    assert hung.converged
    assert hung.states[-1].positions[40, 2] < -4
    assert hung.summary["largest_strain"] < 1e-6
    if kind == "bar":
        assert_rigid_path(hung, model.edges, 1.05 * model.lengths)


@pytest.mark.parametrize("kind", ["bar", "cable"])
@pytest.mark.parametrize("slack", [1e-4, 0.02, 0.6])
def test_slack_chain_hangs_as_the_closed_form_says(kind, slack):
    depths, pull = hanging_chain(np.full(10, 1 + slack), 10)
    result = settle(build([[x, 0, 0] for x in range(11)], chain(10), [0, 10], weight=WEIGHT, kind=kind), slack=slack)
    assert result.states[-1].positions[:, 2] == pytest.approx(-depths, rel=1e-5 + 2e-7 / slack, abs=1e-9)
    assert result.states[-1].reactions[10, 0] == pytest.approx(pull, rel=1e-5 + 2e-7 / slack)


def test_cable_goes_slack_where_a_bar_would_push():
    nodes, loads = [[0, 0, 0], [1, 0, 1], [2, 0, 0], [1, 0, -0.5]], [{"nodes": [1], "force": [0, 0, -10]}]
    result = settle(build(nodes, [[0, 1], [1, 2], [1, 3]], [0, 2, 3], kind="cable", loads=loads))
    assert result.states[-1].positions[1] == pytest.approx([1, 0, -1], abs=1e-5)
    assert result.states[-1].axial == pytest.approx([10 / np.sqrt(2), 10 / np.sqrt(2), 0], rel=1e-5)
    assert note_of(result, "slack").edges == (2,)


def test_final_forces_follow_the_real_stiffnesses():
    sections = {"thin": {"area": 1e-3}, "thick": {"area": 3e-3}}
    members = [{"edges": [0], "section": "thin"}, {"edges": [1], "section": "thick"}]
    loads = [{"nodes": [1], "force": [0, 0, -100]}]
    result = settle(
        build([[0, 0, 0], [1, 0, 0]], [[0, 1], [0, 1]], [0], sections=sections, members=members, loads=loads)
    )
    assert result.states[-1].axial == pytest.approx([25, 75])


def strip(count, heights):
    """Two chains 1 m apart, with faces between them whose normals point up."""
    nodes = [[x, y, z] for x, z in zip(np.linspace(-5, 5, count + 1), heights, strict=True) for y in (0, 1)]
    faces = [[2 * i, 2 * i + 2, 2 * i + 3, 2 * i + 1] for i in range(count)]
    return nodes, faces, [0, 1, 2 * count, 2 * count + 1]


def test_pressure_inflates_a_sagging_strip_into_a_circle():
    """Hoop force p R on a circle, which is p times the apothem for a polygon."""
    nodes, faces, pins = strip(12, -2 * np.sin(np.linspace(0, np.pi, 13)))
    edges = [[i, i + 2] for i in range(24)]
    model = build(nodes, edges, pins, planar="y", faces=faces, face_loads=[{"faces": list(range(12)), "pressure": 100}])
    state = settle(model).states[-1]
    links = model.lengths[::2]
    radius = brentq(lambda r: r * np.sin(np.arcsin(links / (2 * r)).sum()) - 5, 5, 100)
    centre = [0, -np.sqrt(radius**2 - 25)]
    assert np.linalg.norm(state.positions[:, ::2] - centre, axis=1) == pytest.approx(radius, rel=1e-5)
    assert state.axial[::2] == pytest.approx(50 * np.sqrt(radius**2 - links**2 / 4), rel=1e-5)


def test_load_by_plan_hangs_a_parabola():
    nodes, faces, pins = strip(12, np.zeros(13))
    edges, snow = [[i, i + 2] for i in range(24)], [{"faces": list(range(12)), "plan": 100}]
    x, _, z = (
        settle(build(nodes, edges, pins, planar="y", faces=faces, face_loads=snow), slack=0.2).states[-1].positions.T
    )
    assert z == pytest.approx(z.min() * (1 - (x / 5) ** 2), abs=1e-5)


@pytest.mark.parametrize("kind", ["bar", "cable"])
def test_slack_air_dome_inflates_against_its_weight(kind):
    grid = Grid(11, height=lambda x, y: -3 * np.cos(np.pi * x / 20) * np.cos(np.pi * y / 20))
    air = [{"faces": list(range(100)), "pressure": 200}]
    model = build(grid.nodes, grid.edges, grid.rim, weight=WEIGHT, kind=kind, faces=grid.faces, face_loads=air)
    result = settle(model)
    assert result.converged
    assert result.states[-1].positions[60, 2] > 2
    assert result.states[-1].reactions[:, 2].sum() == pytest.approx(WEIGHT * model.lengths.sum() - 200 * 400, rel=1e-5)


def test_hinged_square_panel_swings_down_unwarped():
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    loads = [{"nodes": [2], "force": [0, 0, -10]}]
    result = settle(build(square, sides_of([range(4)]), [0, 1], faces=[[0, 1, 2, 3]], panels=[0], loads=loads))
    assert result.states[-1].positions[2:] == pytest.approx(np.array([[1, 0, -1], [0, 0, -1]]), abs=1e-5)


def test_sheet_of_triangular_panels_on_sliding_supports_folds_as_in_fig_7_15():
    grid = Grid(5, 4.0)
    faces = np.vstack([grid.faces[:, :3], grid.faces[:, [0, 2, 3]]])
    supports = [{"nodes": grid.corners[1:], "fix": ["z"]}, {"nodes": grid.corners[2:3], "fix": ["y"]}]
    weight = [{"faces": list(range(32)), "surface": 100}]
    model = build(
        grid.nodes, sides_of(faces), [0], supports=supports, faces=faces, panels=list(range(32)), face_loads=weight
    )
    result = settle(model)
    assert result.converged
    assert result.states[-1].positions[:, 2].min() < -1
    assert result.states[-1].reactions[:, 2].sum() == pytest.approx(1600, rel=1e-5)
    assert_rigid_path(result, model.edges, model.lengths)


def test_overconstrained_miura_in_32_bits_is_pulled_flat():
    nodes, faces = miura(5, 5, 0.8)
    loads = [{"nodes": [4], "force": [0, 100, 0]}]
    supports = [{"nodes": [4], "fix": ["x", "z"]}, {"nodes": [20], "fix": ["z"]}]
    model = build(
        single(nodes + 3.3), sides_of(faces), [0], supports=supports, faces=faces, panels=list(range(16)), loads=loads
    )
    result = settle(model)
    assert result.converged
    assert result.states[-1].positions[4, 1] - 3.3 == pytest.approx(4, abs=1e-4)


def test_stable_structure_stays_as_drawn():
    model = build([[0, 0, 0], [2, 0, 0], [1, 2, 0], [1, 1, 2]], [[0, 3], [1, 3], [2, 3]], range(3), weight=WEIGHT)
    result = settle(model)
    assert result.states[-1].positions == pytest.approx(model.nodes, abs=1e-5)
    assert (result.states[-1].axial < 0).all()
    assert settle(model, slack=0.3).states[-1].positions[3, 2] > 2.5


def test_members_too_short_to_meet_are_named():
    result = settle(
        build([[0, 0, 0], [1, 0, 0], [2, 0, 0]], chain(2), [0, 2], weight=WEIGHT, member={"rest_length": 0.9})
    )
    assert not result.converged
    assert note_of(result, "misfit").edges == (0, 1)


@pytest.mark.parametrize(
    ("keys", "code", "nodes"),
    [
        ({"weight": 1}, "no_supports", (0, 1, 2, 3)),
        ({"weight": 1, "pins": [0]}, "loose", (2, 3)),
        ({"weight": 1, "pins": [0], "supports": [{"nodes": [2], "fix": ["x"]}]}, "sliding", (2, 3)),
        ({"pins": [0, 2]}, "no_load", ()),
        ({"weight": 1, "pins": [0, 2], "loads": [{"nodes": [1], "moment": [1, 0, 0]}]}, "moment", (1,)),
    ],
)
def test_faults_name_their_place(keys, code, nodes):
    with pytest.raises(InputError) as raised:
        settle(build([[x, 0, 0] for x in range(4)], [[0, 1], [2, 3]], **keys))
    assert (raised.value.note.code, raised.value.note.nodes) == (code, nodes)


def test_coincident_nodes_are_reported_and_left_apart():
    result = settle(build([[0, 0, 0], [1, 0, 0], [1, 0, 0], [2, 0, 0]], [[0, 1], [2, 3]], [0, 3], weight=1))
    assert note_of(result, "coincident").nodes == (1, 2)
    assert result.states[-1].positions[1:3, 0] == pytest.approx([0, 2], abs=1e-5)


@given(st.integers(0, 10**6), st.integers(4, 12), st.floats(0, 1))
def test_random_linkage_comes_to_rest_in_balance(seed, count, cable_share):
    random = np.random.default_rng(seed)
    nodes, load = random.normal(size=(2, count, 3))
    edges = [[a, b] for a in range(count) for b in range(a) if a == b + 1 or random.random() < 2 / count]
    cable = random.random(len(edges)) < 2 * cable_share - 1
    members = [{"edges": np.flatnonzero(cable), "kind": "cable"}]
    model = build(nodes, edges, [0, 1], members=members, loads=[{"nodes": list(range(count)), "force": load}])
    result = settle(model)
    state = result.states[-1]
    assert result.converged, codes(result)
    assert (
        np.abs(load + state.reactions + pulls(state.positions, edges, state.axial)).max()
        < 1e-5 * np.abs(state.axial).max()
    )
    assert (state.axial[cable] >= -1e-6).all()
    for moment in result.states:
        strain = lengths(moment.positions, edges) / model.lengths - 1
        assert strain.max() < 1e-6
        assert strain[~cable].min(initial=0) > -1e-6
    assert np.sum(load * (state.positions - nodes)) > -1e-9


def test_slack_leaves_the_members_between_two_pins_alone():
    grid = Grid(5)
    result = settle(build(grid.nodes, grid.edges, grid.rim, weight=WEIGHT), slack=0.05)
    assert result.converged
    assert result.states[-1].positions[12, 2] < -2


def test_folded_arch_falls_through_its_flat_state():
    """The elastic solver, which has no branch to choose, finds the same shape."""
    model = generate("yoshimura_vault")
    result = settle(model)
    assert result.converged
    assert result.states[-1].positions == pytest.approx(deform(model).states[-1].positions, abs=0.02)
    assert result.states[-1].positions[:, 2].min() < -5


def test_sheet_swings_down_about_a_taut_edge():
    """By statics, it ends upright below the line of its pins."""
    grid = Grid(6)
    faces = np.vstack([grid.faces[:, :3], grid.faces[:, [0, 2, 3]]])
    keys = {"nodes": grid.nodes, "edges": np.vstack([grid.edges, grid.faces[:, [0, 2]]]), "faces": faces}
    keys |= {"panels": np.arange(len(faces)), "supports": [{"nodes": grid.index[0, [0, -1]]}]}
    result = settle(Model.from_dict({**keys, "face_loads": [{"faces": keys["panels"], "surface": 100}]}))
    assert result.converged
    assert result.states[-1].positions[:, 2] == pytest.approx(grid.nodes[0, 0] - grid.nodes[:, 0], abs=0.02)


def test_what_falls_onto_a_taut_line_keeps_its_fall():
    nodes, edges = [[0, 0, 0], [2, 0, 0], [4, 0, 0], [2, 3, 0]], [[0, 1], [1, 2], [1, 3]]
    result = settle(build(nodes, edges, [0, 2], loads=[{"nodes": [3], "force": [0, 0, -100]}]))
    assert not result.converged
    assert "falls" in note_of(result, "taut").text
    assert result.states[-1].positions[3] == pytest.approx([2, 0, -3], abs=0.03)


def test_mechanism_that_its_load_does_not_drive_stays_as_drawn():
    """A flat ring's motion is level, so its weight does no work."""
    model = generate("hoberman_ring")
    result = settle(model)
    assert result.converged
    assert "neutral" in codes(result)
    assert np.array_equal(result.states[-1].positions, model.nodes)


def test_tensegrity_is_taut():
    assert "taut" in codes(settle(generate("tensegrity_tower")))
