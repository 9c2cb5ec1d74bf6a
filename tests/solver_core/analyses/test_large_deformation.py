import numpy as np
import pytest

from solver_core import Model, buckle, deform
from tests.frames import EIY, EIZ, SECTION, at, bend_45, frame
from tests.structures import build, circle, codes

SPAN = [[0, 0, 0], [4, 0, 0]]
SLENDER = {**SECTION, "area": 10.0}


@pytest.mark.parametrize("turns", [1, 2])
def test_tip_moment_rolls_one_edge_into_a_circle(turns):
    result = deform(frame(SPAN, clamps=[0], loads=at(1, moment=[0, -turns * 2 * np.pi * EIY / 4, 0])), steps=4)
    state, radius = result.states[-1], 4 / (2 * np.pi * turns)
    assert result.converged
    assert [s.load_factor for s in result.states] == [0.25, 0.5, 0.75, 1]
    assert state.positions[1] == pytest.approx([0, 0, 0], abs=1e-4)
    assert np.linalg.norm(state.curves[0] - [0, 0, radius], axis=1) == pytest.approx(radius, rel=1e-3)


def test_cantilever_elastica_of_mattiasson():
    model = frame(SPAN, clamps=[0], section={**SLENDER, "Iz": 8e-6}, loads=at(1, [0, 0, -10 * EIY / 16]))
    tips = np.array([deform(model, steps=10).states[i].positions[1] for i in (0, 1, 4, 9)]) / 4
    assert -tips[:, 2] == pytest.approx([0.30172, 0.49346, 0.71379, 0.81061], abs=1e-4)
    assert 1 - tips[:, 0] == pytest.approx([0.05643, 0.16064, 0.38763, 0.55500], abs=1e-4)


def test_45_degree_bend_lies_within_the_spread_of_its_sources():
    """Bathe and Bolourchi (47.2, 15.9, 53.4); Simo and Vu-Quoc (47.23, 15.79, 53.37)."""
    assert deform(bend_45()).states[-1].positions[-1] == pytest.approx([47.23, 15.79, 53.37], rel=0.01)


def toggle(load):
    section = {"E": 10.3e6, "G": 4e6, "shape": "rectangle", "width": 0.753, "depth": 0.243}
    return frame(
        [[-12.943, 0, 0], [0, 0, 0.386], [12.943, 0, 0]], clamps=[0, 2], section=section, loads=at(1, [0, 0, -load])
    )


def test_williams_toggle():
    """Limit loads from pyfe3d."""
    result = deform(toggle(1), path=True)
    assert result.summary["limit_factors"] == pytest.approx([33.84, 31.23], rel=0.01)
    assert [state.stable for state in (result.states[0], result.states[-1])] == [True, True]
    assert not all(state.stable for state in result.states)


def star_dome(load):
    nodes = np.vstack([[0, 0, 8.216], circle(6, 25, 6.216), circle(6, 50, 0, np.pi / 6)])
    edges = [
        pair
        for i in range(6)
        for pair in ([0, 1 + i], [1 + i, 1 + (i + 1) % 6], [1 + i, 7 + i], [1 + (i + 1) % 6, 7 + i])
    ]
    return build(nodes, edges, range(7, 13), loads=[{"nodes": [0], "force": [0, 0, -load * 2e8]}])


def test_star_dome_snaps_far_below_its_linear_buckling_load():
    result = deform(star_dome(1e-4), path=True)
    limit = next(
        state
        for state in result.states
        if state.load_factor == pytest.approx(result.summary["limit_factors"][0], rel=1e-12)
    )
    assert limit.load_factor == pytest.approx(3.15655, rel=1e-5)
    assert 8.216 - limit.positions[0, 2] == pytest.approx(0.76844, rel=1e-3)
    assert buckle(star_dome(1e-4)).summary["factors"][0] / limit.load_factor == pytest.approx(4.8, abs=0.05)


@pytest.mark.parametrize("times", [1.05, 3, 10, 30])
@pytest.mark.parametrize("steps", [0, 1])
def test_load_beyond_the_limit_stops_there_and_says_so(times, steps):
    result = deform(star_dome(3.15655e-4 * times), steps=steps)
    assert not result.converged
    assert "limit" in codes(result)
    assert result.states[-1].load_factor == pytest.approx(1 / times, rel=2e-3)


def test_lees_frame_snaps_back():
    section = {"E": 720, "G": 277, "area": 6, "Iy": 2, "Iz": 2, "J": 4}
    model = frame(
        [[0, 0, 0], [0, 0, 120], [24, 0, 120], [120, 0, 120]],
        pins=[0, 3],
        plane=True,
        section=section,
        loads=at(2, [0, 0, -1]),
    )
    result = deform(model, path=True)
    factors, drops = np.array([(state.load_factor, 120 - state.positions[2, 2]) for state in result.states]).T
    first = np.abs(factors - result.summary["limit_factors"][0]).argmin()
    assert (factors[first], drops[first]) == pytest.approx((1.856, 48.7), rel=0.01)
    assert (np.diff(drops) < 0).any()


def column(times):
    return frame([[0, 0, 0], [0, 0, 4]], clamps=[0], section=SLENDER, loads=at(1, [0, 0, -times * np.pi**2 * EIZ / 64]))


def test_perfect_column_is_not_left_standing_straight():
    """Timoshenko and Gere, Table 2-4: at 1.152 times the Euler load the tip has moved 0.593 L aside."""
    result = deform(column(1.1517))
    assert result.summary["bifurcation_factors"] == pytest.approx([1 / 1.1517], rel=5e-3)
    assert abs(result.states[-1].positions[1, 1]) / 4 == pytest.approx(0.593, rel=0.01)


def test_path_reports_the_bifurcation_of_a_column():
    assert deform(column(1).changed(sections={"all": SECTION}), path=True).summary["bifurcation_factors"][
        0
    ] == pytest.approx(1, rel=5e-3)


def test_imperfection_is_amplified_as_the_closed_form_says():
    """An imperfection a in the first mode grows to a / (1 - P/P_cr)."""
    state = deform(column(0.5), imperfection=1).states[-1]
    assert abs(state.positions[1, 1]) == pytest.approx(2 * 4 / 500, rel=0.005)


def test_trilinear_joint_follows_its_law():
    """Takeuchi et al., Table 4, S100S: 1,210 kN m/rad up to 7.92 kN m, and then 31.2."""
    stiff = {**SECTION, "Iy": 1.0, "Iz": 1.0, "J": 1.0}
    model = frame(
        SPAN, clamps=[0], section=stiff, hinges=[{"nodes": [0], "joint": "S100"}], loads=at(1, moment=[0, -9e3, 0])
    )
    result = deform(model)
    tip = result.states[-1].positions[1]
    assert np.arctan2(tip[2], tip[0]) == pytest.approx(7.92 / 1210 + (9 - 7.92) / 31.2, rel=1e-4)
    assert result.summary["largest_joint_utilisation"] == pytest.approx(9 / 7.92)


def test_lath_is_pushed_up_into_the_elastica():
    """Timoshenko and Gere, Table 2-4: with end slopes of 60° the chord is 0.741 L and the rise 0.2966 L."""
    supports = [{"nodes": [2], "displacement": [-4 * (1 - 0.7410), 0, 0]}]
    model = frame([[0, 0, 0], [2, 0, 0.002], [4, 0, 0]], pins=[0], plane=True, supports=supports)
    result = deform(model)
    assert result.converged
    assert result.states[-1].positions[1, 2] == pytest.approx(0.2966 * 4, rel=0.003)


def test_cable_stayed_beam_mixes_with_a_catenary():
    members = [{"edges": [0], "kind": "beam", "section": "all", "joint": "hinged"}, {"edges": [1], "kind": "cable"}]
    model = frame(
        [[0, 0, 0], [4, 0, 0], [0, 0, 3]], clamps=[0], pins=[2], plane=True, members=members, loads=at(1, [0, 0, -300])
    )
    assert deform(model).states[-1].axial == pytest.approx([-400, 500], rel=1e-4)


@pytest.mark.parametrize("steps", [0, 4])
def test_arch_of_bars_that_nothing_holds_sideways_topples_and_says_so(steps):
    """By statics, the 3-4-5 bars then pull with 5/8 of the load."""
    keys = {"nodes": [[0, 0, 0], [3, 0, 4], [6, 0, 0]], "edges": [[0, 1], [1, 2]], "supports": [{"nodes": [0, 2]}]}
    result = deform(Model.from_dict({**keys, "loads": [{"nodes": [1], "force": [0, 0, -800]}]}), steps=steps)
    assert result.converged
    assert "falls" in codes(result)
    assert result.states[-1].axial == pytest.approx([500, 500], rel=1e-4)


def test_path_turns_at_the_corner_where_a_joint_yields():
    """A rigid post on a spring carries most at yield: P L (sin θ + e cos θ) = M."""
    spring = {"stiffness": 1e5, "strength": 500, "hardening": 1e3}
    keys = {"joints": {"foot": {"ky": spring}}, "member": {"joint": "foot"}, "loads": at(1, force=[10, 0, -1000])}
    post = frame([[0, 0, 0], [0, 0, 2]], clamps=[0], section={**SLENDER, "Iy": 1.0, "Iz": 1.0}, **keys)
    result = deform(post, path=True)
    assert result.converged
    assert result.summary["limit_factors"][0] == pytest.approx(0.25 / (np.sin(0.005) + 0.01 * np.cos(0.005)), rel=1e-3)
    assert result.summary["limit_factors"][1] < 1
