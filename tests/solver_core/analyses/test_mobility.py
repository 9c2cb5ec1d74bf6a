"""Figure numbers are those of "Mechanics of mobility and form" (docs/methods.md)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from solver_core import mobility
from tests.structures import (
    Grid,
    build,
    chain,
    circle,
    codes,
    compatibility,
    lengths,
    miura,
    note_of,
    prism,
    saddle,
    sides_of,
    single,
)


def counts(result):
    return tuple(result.summary[key] for key in ("mechanisms", "self_stresses", "rigid_body_motions"))


def modes(result, kind):
    return [mode for mode in result.modes if mode.kind == kind]


def collinear(**keys):
    return build([[0, 0, 0], [1, 0, 0], [2, 0, 0]], chain(2), [0, 2], planar="z", **keys)


def test_collinear_bars_move_only_infinitesimally_fig_7_1a():
    result = mobility(collinear())
    assert counts(result) == (1, 1, 0)
    assert (result.summary["motion"], result.summary["prestress_stiffens"]) == ("infinitesimal", True)
    assert modes(result, "self_stress")[0].axial == pytest.approx([1, 1])
    assert modes(result, "mechanism")[0].shape == pytest.approx(np.array([[0, 0, 0], [0, 1, 0], [0, 0, 0]]))


def test_bar_on_a_pin_runs_on_a_circle_fig_7_1b():
    result = mobility(build([[0, 0, 0], [2, 0, 0]], chain(1), [0], planar="z"))
    assert counts(result) == (1, 0, 0)
    assert (result.summary["motion"], result.summary["prestress_stiffens"]) == ("finite", False)
    tips = result.modes[0].poses[:, 1]
    assert np.linalg.norm(tips, axis=1) == pytest.approx(2, abs=1e-8)
    assert np.ptp(tips[:, 1]) > 0.8


@pytest.mark.parametrize("rounding", [np.array, single])
@pytest.mark.parametrize(("twist", "expected"), [(30, (1, 1, 6)), (20, (0, 0, 6))])
def test_twisted_prism_is_a_tensegrity_at_30_degrees(twist, expected, rounding):
    """The closed form for an n-prism is a twist of 90° - 180°/n."""
    nodes, edges = prism(twist)
    result = mobility(build(rounding(nodes), edges))
    assert counts(result) == expected
    if twist == 30:
        assert (result.summary["motion"], result.summary["prestress_stiffens"]) == ("infinitesimal", True)
        assert np.sign(modes(result, "self_stress")[0].axial).tolist() == [1] * 9 + [-1] * 3


@pytest.mark.parametrize("n", [3, 4, 5, 6])
def test_ring_on_zigzag_legs_moves_when_it_has_an_even_number_of_sides(n):
    """Pellegrino and Calladine (1986), after Tarnai."""
    nodes = single(np.vstack([circle(n, 1, 1), circle(n, 2, 0, np.pi / n)]))
    edges = [pair for i in range(n) for pair in ([i, (i + 1) % n], [i, n + i], [(i + 1) % n, n + i])]
    result = mobility(build(nodes, edges, range(n, 2 * n)))
    assert counts(result) == ((0, 0, 0) if n % 2 else (1, 1, 0))
    assert result.summary["motion"] == ("none" if n % 2 else "finite")


def test_saddle_net_has_a_mechanism_for_each_cell_and_shows_them_so():
    """99² free nodes, 2 x 99 x 100 bars and the one self-stress of a hyperbolic paraboloid: Maxwell gives 98²."""
    net = saddle(101)
    used = np.setdiff1d(np.arange(101**2), net.corners)
    edges = np.searchsorted(used, net.inner_edges)
    result = mobility(build(single(net.nodes[used]), edges, np.flatnonzero(np.isin(used, net.rim))))
    assert counts(result) == (9604, 1, 0)
    assert (result.summary["motion"], result.notes) == ("infinitesimal", ())
    assert [(np.abs(mode.shape).max(axis=1) > 1e-3).sum() for mode in modes(result, "mechanism")] == [4] * 6


def test_separate_flaps_are_separate_modes():
    nodes = [[x, y, 0] for x in range(4) for y in (0, 1)] + [[x, 0.5, 1] for x in range(4)]
    edges = [[2 * i + side, 8 + i] for i in range(4) for side in (0, 1)]
    moved = [np.flatnonzero(mode.shape.any(axis=1)).tolist() for mode in mobility(build(nodes, edges, range(8))).modes]
    assert sorted(moved) == [[8], [9], [10], [11]]


def test_self_stresses_of_cross_braced_bays_stay_in_their_bays():
    nodes = [[x, y, 0] for x in range(6) for y in (0, 1)]
    bays = [[2 * i + a, 2 * i + b] for i in range(5) for a, b in ((0, 2), (1, 3), (0, 3), (1, 2))]
    result = mobility(build(nodes, bays + [[2 * i, 2 * i + 1] for i in range(6)], planar="z"))
    assert counts(result) == (0, 5, 3)
    assert [np.count_nonzero(np.abs(mode.axial) > 1e-6) for mode in result.modes] == [6] * 5


def test_long_slender_truss_is_not_a_mechanism():
    bays = 400
    nodes = single([[0.7 * x, 0.7 * y, 0] for x in range(bays + 1) for y in (0, 1)])
    edges = [[2 * i + a, 2 * i + b] for i in range(bays) for a, b in ((0, 2), (1, 3), (0, 3), (2, 3))]
    assert counts(mobility(build(nodes, edges, [0, 1], planar="z"))) == (0, 0, 0)


def test_a_singular_value_near_the_tolerance_is_reported():
    result = mobility(build([[0, 0, 0], [1, 4e-7, 0], [2, 0, 0]], chain(2), [0, 2], planar="z"))
    assert "close_call" in codes(result)


def test_higher_order_mechanism_is_left_undecided():
    """Two folded bars end on the middle of a string, across it. Swinging them by w pulls the string
    aside by w², which stretches that by w⁴: no finite motion, yet no self-stress sees it at the second order."""
    nodes = [[-1, 0, 0], [0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 1, 0]]
    result = mobility(build(nodes, [[0, 1], [1, 2], [1, 3], [3, 4]], [0, 2, 4], planar="z"))
    assert counts(result) == (1, 1, 0)
    assert (result.summary["motion"], result.summary["prestress_stiffens"]) == ("undecided", False)


def test_stiffening_stress_is_found_where_even_tension_fails():
    """Two prisms on one pinned base have two self-stresses, and only mixtures of one sign stiffen both."""
    nodes, edges = prism(30)
    upper = np.array(edges[3:])
    both = np.vstack([nodes, nodes[3:] * [1, 1, -2]]), np.vstack([upper, np.where(upper > 2, upper + 3, upper)])
    result = mobility(build(*both, range(3)))
    assert counts(result) == (2, 2, 0)
    assert result.summary["prestress_stiffens"] is True
    assert np.sign(modes(result, "self_stress")[0].axial).tolist() == ([1] * 6 + [-1] * 3) * 2


def test_given_prestress_of_the_wrong_sign_is_reported():
    assert "prestress" in codes(mobility(collinear(member={"tension": -100})))
    assert "prestress" not in codes(mobility(collinear(member={"tension": 100})))


@pytest.mark.parametrize(("force", "carried"), [([5, 0, 0], True), ([0, 5, 0], False)])
def test_load_is_carried_only_if_it_does_no_work_on_a_mechanism_eq_7_57(force, carried):
    result = mobility(collinear(loads=[{"nodes": [1], "force": force}]))
    assert result.summary["load_carried"] is carried
    assert carried or note_of(result, "mechanism").nodes == (1,)


def test_miura_ori_of_rigid_panels_has_one_finite_motion_in_32_bits():
    """Schenk and Guest (2013)."""
    nodes, faces = miura(6, 6, 0.6)
    nodes = single(Rotation.from_rotvec([0.3, 0.2, 0.1]).apply(nodes) + 20)
    result = mobility(build(nodes, sides_of(faces), faces=faces, panels=list(range(len(faces)))))
    assert counts(result)[::2] == (1, 6)
    assert result.summary["motion"] == result.modes[0].motion == "finite"
    for pose in result.modes[0].poses:
        assert lengths(pose, faces[:, ::2]) == pytest.approx(lengths(nodes, faces[:, ::2]), rel=1e-5)


def test_flat_panel_is_one_rigid_body():
    square = [[0, 0, 0], [1, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0]]
    assert counts(mobility(build(square, chain(3), faces=[[0, 1, 2, 3, 4]], panels=[0]))) == (0, 0, 6)


def test_flat_grid_between_corner_pins_has_no_finite_motion_though_no_prestress_reaches_its_inside():
    grid = Grid(7)
    summary = mobility(build(single(grid.nodes), grid.edges, grid.corners)).summary
    assert (summary["motion"], summary["prestress_stiffens"]) == ("infinitesimal", False)


@given(st.integers(0, 10**6), st.integers(5, 14), st.floats(0.15, 0.8))
def test_counts_and_modes_agree_with_the_dense_singular_values(seed, count, density):
    random = np.random.default_rng(seed)
    nodes = np.unique(random.integers(0, 4, (count, 3)), axis=0).astype(float)  # full of special positions
    edges = [[a, b] for a in range(len(nodes)) for b in range(a) if a == b + 1 or random.random() < density]
    matrix = compatibility(nodes, edges)[:, 6:]
    rank = np.linalg.matrix_rank(matrix, tol=1e-9)
    result = mobility(build(nodes, edges, [0, 1]), modes=4)
    assert counts(result) == (matrix.shape[1] - rank, len(edges) - rank, 0)
    shapes = [mode.shape.ravel()[6:] for mode in modes(result, "mechanism")]
    stresses = [mode.axial for mode in modes(result, "self_stress")]
    for vectors, operator, total in ((shapes, matrix, counts(result)[0]), (stresses, matrix.T, counts(result)[1])):
        assert len(vectors) == min(4, total)
        if vectors:
            assert np.linalg.matrix_rank(vectors, tol=1e-6) == len(vectors)
            assert np.abs(operator @ np.transpose(vectors)).max() < 1e-6
