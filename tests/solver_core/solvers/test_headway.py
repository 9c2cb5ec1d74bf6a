"""Solves that get nowhere stop early and say why, and those with a neutral motion do not creep. Steps are counted."""

import numpy as np
import pytest

from solver_core import Model, deploy, formfind, generate
from solver_core.analyses.table import steps
from solver_core.solvers.headway import Headway
from tests.frames import at, frame
from tests.structures import Grid, build, codes, note_of


def within(most, analysis, model, **options):
    running = steps(analysis, model, **options)
    for _ in range(most):
        try:
            next(running)
        except StopIteration as stop:
            return stop.value
    pytest.fail(f"It is still running after {most} steps.")


@pytest.mark.parametrize("path", [False, True])
@pytest.mark.parametrize("kind", ["bar", "beam"])
def test_a_grid_on_one_pin_hangs_with_its_centre_of_gravity_under_it(kind, path):
    """It is free to turn about the plumb line, which no load drives."""
    grid = Grid(6)
    section = {"E": 2e11, "G": 8e10, "area": 1e-3, "Iy": 1e-6, "Iz": 1e-6, "J": 2e-6, "weight": 77.0}
    model = build(grid.nodes, grid.edges, [0], kind=kind, sections={"all": section})
    result = within(600, "deform", model, path=path)
    assert result.converged
    assert codes(result) == ["falls"]
    assert not result.summary.get("limit_factors")
    state = result.states[-1]
    assert state.reactions[0, :3] == pytest.approx([0, 0, 77 * model.lengths.sum()], abs=1e-2)
    centre = state.positions[model.edges].mean(axis=(0, 1))
    assert centre[:2] == pytest.approx(grid.nodes[0, :2], abs=1e-2)


def door():
    """A panel on an upright hinge line, which a pressure turns for ever."""
    nodes = [[0, 0, 0], [0, 0, 2], [1, 0, 1]]
    loads = [{"faces": [0], "pressure": 100.0}]
    return build(nodes, [[0, 1], [1, 2], [2, 0]], [0, 1], faces=[[0, 1, 2]], face_loads=loads)


def crank():
    return frame([[0, 0, 0], [0, 0, 2], [1, 0, 2]], pins=[0, 1], loads=at(2, moment=[0, 0, 100]))


@pytest.mark.parametrize("model", [door, crank])
@pytest.mark.parametrize(("analysis", "code"), [("deform", "no_equilibrium"), ("settle", "not_at_rest")])
def test_what_its_load_keeps_turning_is_given_up_after_three_turns(model, analysis, code):
    result = within(1000, analysis, model())
    assert not result.converged
    assert "keeps it going round" in note_of(result, code).text
    assert note_of(result, code).nodes == (2,)


def test_a_path_that_cannot_begin_says_why():
    assert "keeps it going round" in within(1000, "deform", door(), path=True).notes[0].text


def test_a_sail_that_flaps_round_one_anchor_is_given_up():
    sail = generate("hypar_sail", bays=4)
    anchor = {"nodes": sail.supports[0].nodes[:1], "fix": ["x", "y", "z"]}
    loose = sail.changed(supports=[anchor], face_loads=[{"faces": np.arange(len(sail.faces)), "pressure": 1e3}])
    assert codes(within(300, "deform", loose))[0] == "no_equilibrium"


def test_ponds_that_spill_to_and_fro_are_not_said_to_tear_the_fabric():
    cushion = formfind(generate("etfe_cushion")).model
    crushed = cushion.changed(face_loads=[{"faces": np.arange(len(cushion.faces)), "plan": 5e3}])
    assert "never settle" in note_of(within(600, "deform", crushed, ponding=True), "endless_pond").text


def test_a_structure_that_sinks_for_kilometres_is_told_to_stiffen_its_supports():
    springs = [{"nodes": [0, 1], "stiffness": [1.0, 1.0, 1.0]}]
    model = build([[0, 0, 0], [1, 0, 0]], [[0, 1]], weight=2000.0, elastic_supports=springs)
    result = within(600, "deform", model)
    assert not result.converged
    assert "supports stiffer" in note_of(result, "no_equilibrium").text


def test_members_that_give_lock_soon_after_rigid_ones():
    keys = generate("jitterbug").to_dict()
    for driver in keys["drivers"]:
        driver["travel"] *= 3
    model = Model.from_dict(keys)
    rigid = deploy(model).summary["travelled"]
    result = within(400, "deploy", model, elastic=True)
    assert codes(result)[0] == "locked"
    assert rigid < result.summary["travelled"] < rigid + 0.1


def test_a_load_that_alone_overstresses_a_linkage_does_not_lock_it():
    result = deploy(generate("miura_ori", bays=3).changed(load_factors={"weight": 1e3}), elastic=True)
    assert np.nanmax([state.utilisation for state in result.states]) > 10
    assert result.summary["travelled"] == 1


@pytest.mark.parametrize(
    ("angle", "gain", "shrinking", "stalls"),
    [(1e-4, 1e-9, 1.0, True), (1e-2, 1e-9, 1.0, False), (1e-4, 1e-3, 1.0, False), (1e-4, 1e-9, 0.95, False)],
)
def test_a_search_stalls_only_if_it_neither_moves_nor_gains_nor_converges(angle, gain, shrinking, stalls):
    headway = Headway()
    headway.record(0.3, 1.0, 1.0)
    for step in range(100):
        headway.record(angle, gain, shrinking**step)
    assert headway.has_stalled == stalls
