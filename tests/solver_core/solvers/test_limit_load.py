import numpy as np
import pytest

from solver_core import Model, deform, generate
from solver_core.solvers import arc_length
from solver_core.solvers.continuation import Continuation
from solver_core.structure.elastic import Elastic
from tests.frames import frame
from tests.structures import build, calls_of, note_of

TUBE = {"E": 205e9, "G": 79e9, "area": 3480e-6, "Iy": 4.58e-6, "Iz": 4.58e-6, "J": 9.16e-6}


def arch(left, right):
    """A pinned parabola, held in its plane, with a load at each quarter point."""
    x = np.linspace(-10, 10, 9)
    nodes = np.column_stack([x, 0 * x, 1.5 * (1 - (x / 10) ** 2)])
    loads = [{"nodes": [node], "force": [0, 0, -load]} for node, load in ((2, left), (4, 1e4), (6, right))]
    model = frame(nodes, [[i, i + 1] for i in range(8)], pins=[0, 8], section=TUBE, loads=loads).to_dict()
    model["supports"].append({"nodes": list(range(9)), "fix": ["y"]})
    return Model.from_dict(model)


@pytest.mark.parametrize("right", [1e4, 0.99e4], ids=["symmetric", "lopsided"])
def test_the_limit_load_is_where_the_worse_imperfection_snaps_under_a_rising_load(right):
    """Load control brackets the limit to 2e-4, by another method than the path's."""
    found = deform(arch(1e4, right), path=True, imperfection=1).summary["limit_factors"]
    heavy = arch(1e4, right)
    heavy = heavy.changed(loads=[{**load, "force": np.multiply(load["force"], 4)} for load in heavy.to_dict()["loads"]])
    snaps = deform(heavy, imperfection=1).summary["limit_factors"][0]
    assert found == pytest.approx([4 * snaps], rel=2e-3)


def test_the_path_of_a_free_mechanism_goes_on_from_where_it_has_fallen():
    model = generate("iris_roof", sectors=6, bays=2)
    result = deform(model, path=True)
    assert result.converged and "falls" in [note.code for note in result.notes]
    loaded = next(state for state in deform(model).states if state.load_factor == result.states[1].load_factor)
    assert result.states[1].positions == pytest.approx(loaded.positions, abs=1e-3)


SPAN, RISE, EA = 4.0, 1.0, 1e6


def trusses(springs):
    """Von Mises trusses side by side, each with a load of 1 N and a spring across its plane at its apex."""
    nodes = [[x, 5.0 * i, z] for i in range(len(springs)) for x, z in ((-SPAN, 0), (0, RISE), (SPAN, 0))]
    apexes = np.arange(1, len(nodes), 3)
    return build(
        nodes,
        [[apex, apex + side] for apex in apexes for side in (-1, 1)],
        np.setdiff1d(np.arange(len(nodes)), apexes),
        sections={"all": {"E": EA, "area": 1.0}},
        loads=[{"nodes": apexes, "force": [0, 0, -1]}],
        elastic_supports=[{"nodes": [apex], "stiffness": [0, k, 0]} for apex, k in zip(apexes, springs, strict=True)],
    )


def sideways_load(spring):
    """The thrusts use up the spring at 2 N / l = k, and then P = k z."""
    length = 1 / (spring / (2 * EA) + 1 / np.hypot(SPAN, RISE))
    return spring * np.sqrt(length**2 - SPAN**2)


def snapping_spring():
    """The spring that is used up just at the limit, where l³ = L a²."""
    drawn = np.hypot(SPAN, RISE)
    return 2 * EA * ((drawn * SPAN**2) ** (-1 / 3) - 1 / drawn)


@pytest.mark.parametrize("share", [0.3, 0.6, 0.9, 0.94])
def test_a_bifurcation_is_found_however_near_the_limit_it_lies(share):
    spring = share * snapping_spring()
    summary = deform(trusses([spring]), path=True).summary
    assert summary["bifurcation_factors"][0] == pytest.approx(sideways_load(spring), rel=1e-4)
    assert summary["limit_factors"][0] == pytest.approx(sideways_load(snapping_spring()), rel=1e-4)


def test_a_structure_that_buckles_against_its_imperfection_is_told_to_take_that_load():
    weak, strong = np.array([0.2, 0.8]) * snapping_spring()
    result = deform(trusses([weak, strong]), path=True, imperfection=2)
    assert result.summary["bifurcation_factors"][0] == pytest.approx(sideways_load(weak), rel=1e-4)
    assert "Take that load as its limit" in note_of(result, "bifurcation").text


def test_a_limit_is_not_sought_far_along_a_branch_with_many_unstable_modes(monkeypatch):
    monkeypatch.setattr(arc_length, "_WILD_STEPS", 1)
    springs = np.array([0.1, 0.11, 0.12, 0.13, 0.9]) * snapping_spring()
    result = deform(trusses(springs), path=True, imperfection=5)
    assert result.converged and not result.summary["limit_factors"]
    assert result.summary["bifurcation_factors"] == pytest.approx([sideways_load(springs[0])], rel=1e-4)


def sprung_arch(left, right):
    """The symmetric arch, with a joint at each quarter point that yields at its own moment."""
    joints = {
        name: {"ky": {"stiffness": 1e7, **({"strength": moment, "hardening": 1e5} if moment else {})}}
        for name, moment in (("left", left), ("right", right))
    }
    hinges = [{"nodes": [2], "joint": "left"}, {"nodes": [6], "joint": "right"}]
    return arch(1e4, 1e4).changed(joints=joints, hinges=hinges)


def test_joints_of_unequal_strength_give_the_worse_sense_whichever_side_is_weak():
    """The two senses are mirror images until a joint yields. Mirroring the arch must not change its limit."""
    one, other, neither = (
        deform(sprung_arch(*moments), path=True, imperfection=1).summary["limit_factors"][0]
        for moments in ((8e3, None), (None, 8e3), (None, None))
    )
    assert one == pytest.approx(other, rel=1e-3) and one < 0.95 * neither


@pytest.mark.parametrize("model", [arch(1e4, 1e4), sprung_arch(None, None)], ids=["rigid", "semi-rigid"])
def test_a_symmetric_arch_needs_under_three_tangents_for_each_step(model, monkeypatch):
    tangents, steps = (calls_of(monkeypatch, *method) for method in ((Elastic, "tangent"), (Continuation, "step")))
    deform(model, path=True, imperfection=1)
    assert len(tangents) < 3 * len(steps) < 120
