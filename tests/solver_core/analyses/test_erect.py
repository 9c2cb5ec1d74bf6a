from itertools import groupby

import numpy as np
import pytest

from solver_core import InputError, erect, generate
from solver_core.analyses.table import steps
from tests.domes import polar_dome
from tests.structures import build, codes, compatibility, note_of, single


def test_member_fitted_later_goes_in_unstressed_and_forces_carry_over():
    loads = [{"nodes": [1], "force": [0, 0, -100]}, {"nodes": [1], "force": [0, 0, -60], "case": "roof"}]
    stages = [
        {"name": "Hang"},
        {"name": "Fit", "add_edges": [1]},
        {"name": "Load", "load_factors": {"roof": 1}},
        {"name": "Cut", "remove_edges": [0]},
    ]
    result = erect(
        build([[0, 0, 1], [0, 0, 0]], [[0, 1], [0, 1]], [0], loads=loads, load_factors={"roof": 0}, stages=stages)
    )
    assert [state.axial for state in result.states] == pytest.approx(
        np.array([[100, 0], [100, 0], [130, 30], [0, 160]]), abs=1e-4
    )
    assert [state.present.tolist() for state in result.states[::3]] == [[True, False], [False, True]]


def test_prop_carries_the_load_until_it_is_struck_and_a_collapse_is_reported():
    nodes, loads = [[0, 0, 0], [4, 0, 3], [8, 0, 0]], [{"nodes": [1], "force": [0, 0, -600]}]
    stages = [{"name": "Propped"}, {"name": "Close", "add_edges": [1]}, {"name": "Strike", "remove_supports": [1]}]
    model = build(
        nodes, [[0, 1], [1, 2]], [0, 2], supports=[{"nodes": [1], "fix": ["z"]}], planar="y", loads=loads, stages=stages
    )
    first, _, last = erect(model).states
    assert (first.reactions[1, 2], last.reactions[1, 2]) == pytest.approx((600, 0), abs=1e-3)
    assert last.axial == pytest.approx([-500, -500], rel=1e-4)
    early = erect(model.changed(stages=[stages[0], stages[2], stages[1]]))
    assert not early.converged
    assert "Strike" in note_of(early, "collapse").text


@pytest.fixture(scope="module")
def erected():
    model = generate("pantadome", sectors=6, rings=5, top_hinge=0.52, knee_hinge=0.84)
    stiff = {name: {**section, "E": 2e13} for name, section in model.to_dict()["sections"].items()}
    model = model.changed(nodes=single(model.nodes), sections=stiff)
    return model, erect(model, steps=6)


def sarrus(model, result, drop):
    """Every node with rigid parts: the cap drops, and each knee is the intersection of two circles."""
    nodes, count = model.nodes, 18
    sector = np.round(np.arctan2(nodes[:, 1], nodes[:, 0]) / (np.pi / 3))
    outward = np.column_stack([np.cos(sector * np.pi / 3), np.sin(sector * np.pi / 3), 0 * sector])
    plane = np.sum(nodes * outward, axis=1) + 1j * nodes[:, 2]
    top, knee, base = (plane[1 + ring * count] for ring in (2, 4, 5))
    reach, upper, lower = top - 1j * drop - base, abs(top - knee), abs(knee - base)
    moved = base + lower * reach / abs(reach) * np.exp(
        -1j * np.arccos((lower**2 + abs(reach) ** 2 - upper**2) / (2 * lower * abs(reach)))
    )
    ring = np.concatenate([[0], np.repeat(np.arange(6), count), np.repeat(np.arange(5), count) + 0.5])
    links = [plane - 1j * drop, moved + (plane - knee) * (top - 1j * drop - moved) / (top - knee)]
    change = np.select([ring <= 2, ring <= 4], links, base + (plane - base) * (moved - base) / (knee - base)) - plane
    return nodes + change.real[:, None] * outward + change.imag[:, None] * [0, 0, 1]


def test_knee_paths_and_total_jack_force_are_those_of_the_sarrus_linkage(erected):
    model, result = erected
    assert result.converged
    assert result.summary["stages"] == ["Assemble", "Lift", "Close", "Release"]
    lifting = [state for state in result.states if state.stage in ("Assemble", "Lift")]
    built, stroke = lifting[0].present, result.summary["stroke"]
    weights = np.bincount(
        model.edges[built].ravel(),
        np.repeat((model.section_values("weight") * model.lengths)[built] / 2, 2),
        len(model.nodes),
    )
    for state, drop in zip(lifting, np.linspace(stroke, 0, 7), strict=True):
        assert state.positions[73:91] == pytest.approx(sarrus(model, result, drop)[73:91], abs=1e-3 * stroke / 10)
        slope = weights @ (sarrus(model, result, drop - 1e-5) - sarrus(model, result, drop + 1e-5))[:, 2] / 2e-5
        assert state.driver_forces.sum() == pytest.approx(slope, rel=1e-3)


def test_state_after_release_is_that_of_a_dense_staged_calculation(erected):
    model, result = erected
    built, matrix = result.states[0].present, compatibility(model.nodes, model.edges)
    stiffnesses, weights = model.rigidities / model.lengths, model.section_values("weight") * model.lengths

    def solved(members, load, held):
        free = ~held.ravel() & (np.abs(matrix[members]).sum(axis=0) > 0)
        rows, motion = matrix[members][:, free], np.zeros(matrix.shape[1])
        motion[free] = np.linalg.solve(rows.T * stiffnesses[members] @ rows, load[free])
        return np.where(members, stiffnesses * (matrix @ motion), 0), motion

    def weight_of(members):
        return np.kron(np.bincount(model.edges.ravel(), np.repeat(weights * members / 2, 2)), [0, 0, -1])

    jacked, everything = model.fixed.copy(), np.ones(len(built), bool)
    jacked[model.pantadome.jacks, 2] = True
    lifted, _ = solved(built, weight_of(built), jacked)
    closed = lifted + solved(everything, weight_of(~built), jacked)[0]
    released, motion = solved(everything, weight_of(everything) - matrix.T @ closed, model.fixed)
    assert result.states[-1].axial == pytest.approx(closed + released, abs=1e-3 * np.abs(closed + released).max())
    assert result.summary["drop_on_release"] == pytest.approx(np.abs(motion[2::3]).max(), rel=1e-2)


@pytest.mark.parametrize(
    "keys", [{}, {"staggered": True, "count": 15}, {"squash": 0.8}, {"kind": "bar", "brace": True}], ids=str
)
def test_dome_that_a_user_modelled_is_erected(keys):
    model = polar_dome(**keys)
    result = erect(model.changed(nodes=single(model.nodes)), steps=3)
    assert result.converged, result.notes
    assert result.summary["working_height_saved"] > 4
    assert result.states[-1].positions == pytest.approx(model.nodes, abs=0.05)


def test_extra_motions_and_blocking_members_are_shown():
    loose = erect(polar_dome("bar"))
    assert (loose.converged, codes(loose)[0]) == (False, "extra_motions")
    assert loose.modes
    model = polar_dome()
    skewed = model.nodes.copy()
    skewed[36:48:2] *= [1.04, 1.04, 1]
    assert note_of(erect(model.changed(nodes=skewed)), "blocked").edges


@pytest.mark.parametrize("keys", [{"plan": "oval", "tilt": np.radians(5)}, {"plan": "stadium"}], ids=str)
def test_other_plans_lift_along_their_tilt(keys):
    result = erect(generate("pantadome", sectors=8, rings=5, top_hinge=0.52, knee_hinge=0.84, **keys), steps=2)
    lift = result.states[-1].positions[0] - result.states[0].positions[0]
    assert result.converged
    assert np.arctan2(lift[0], lift[2]) == pytest.approx(keys.get("tilt", 0), abs=2e-3)


def test_wind_and_a_lagging_jack_are_checked_and_a_pulling_jack_is_flagged():
    result = erect(polar_dome(wind=500, lag=0.01), steps=4)
    middle = next(state for state in result.states if state.time == 2)
    assert result.summary["wind"]["movement"] > 0
    assert result.summary["lag"]["least_jack_force"] < middle.driver_forces.min()
    uplift = [{"nodes": [60], "force": [0, 0, 1e6]}]
    assert len(note_of(erect(polar_dome().changed(loads=uplift), steps=1), "jack_tension").nodes) == 6


def test_jack_outside_the_cap_is_refused():
    with pytest.raises(InputError, match=r"under the cap.*\[node 40\]"):
        erect(polar_dome(jacks=[40]))


def test_closing_members_that_are_not_there_yet_do_not_call_for_a_second_run():
    """Their ends turn far while the dome is folded, which would bend them if they were there."""
    stages = [progress.text.split(":")[0] for progress in steps("erect", polar_dome(count=24), steps=2)]
    assert [name for name, _ in groupby(stages)].count("Lower") == 1
