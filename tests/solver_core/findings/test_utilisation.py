"""What results say of utilisation: on the way, where it is unknown, and in files."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solver_core import deploy, erect, linear, read_result, write_result
from tests.members import CLAMP, TUBE, E, member, tube
from tests.structures import build

EULER = np.pi**2 * E * tube(0.1143, 0.005)[1] / 8**2


def notes_of(result):
    return {note.code: note for note in result.notes}


@pytest.mark.parametrize("analysis", [deploy, erect])
def test_a_bar_past_its_euler_load_on_the_way_is_reported(analysis):
    """A boom on a jack that is pushed up: under W at its tip, it carries W / sin of its slope, most at the start."""
    model = build(
        [[0, 0, 0], [4 * 3**0.5, 0, 4]],
        [[0, 1]],
        [0],
        planar="y",
        sections={"all": TUBE},
        loads=[{"nodes": [1], "force": [0, 0, -0.6 * EULER]}],
        drivers=[{"node": 1, "direction": [-1, 0, 0], "travel": 4}],
    )
    result = analysis(model)
    assert result.states[-1].utilisation[0] < 1
    assert (result.summary["largest_utilisation"], result.summary["governs"]) == (approx(1.2, rel=3e-3), "buckling")
    assert (notes_of(result)["euler"].edges, notes_of(result)["euler"].state) == ((0,), 0)
    assert "governs" in result.tables["worst_forces"].columns


@pytest.mark.parametrize("analysis", [deploy, erect])
def test_a_joint_past_yield_on_the_way_is_reported(analysis):
    """A cantilever's joint carries P L. The second edge only gives the driver something to move."""
    model = build(
        [[0, 0, 0], [1, 0, 0], [0, 2, 0], [1, 2, 0]],
        [[0, 1], [2, 3]],
        [2],
        sections={"all": TUBE},
        joints={"weak": {"ky": {"stiffness": 1e7, "strength": 1e3}}},
        members=[{"edges": [0], "kind": "beam", "section": "all", "joint": "weak"}, {"edges": [1], "section": "all"}],
        supports=[{"nodes": [0], "fix": CLAMP}, {"nodes": [3], "fix": ["y"]}],
        loads=[{"nodes": [1], "force": [0, 0, -1260]}],
        drivers=[{"node": 3, "direction": [0, 0, 1], "travel": 0.1}],
    )
    result = analysis(model)
    assert result.summary["largest_joint_utilisation"] == approx(1.26, rel=1e-3)
    assert (result.summary["largest_utilisation"], result.summary["governs"]) == (approx(1.26, rel=1e-3), "joint")
    assert notes_of(result)["joint_utilisation"].edges == (0,)


def test_a_prop_that_a_stage_takes_away_no_longer_braces():
    prop = [{"nodes": [1], "fix": ["y", "z"]}]
    stages = [{"name": "Propped"}, {"name": "Free", "remove_supports": [3]}]
    states = erect(member(8, edges=2, force=-0.8 * EULER, supports=prop, stages=stages)).states
    assert [state.utilisation.max() for state in states] == approx([0.2, 0.8], rel=2e-3)


def mixed():
    """In a row under compression: a tube, a bar without strength, and one without a second moment."""
    model = member(3, kind="bar", edges=3, force=-1e3, supports=[{"nodes": [1, 2], "fix": ["y", "z"]}])
    sections = {"a": TUBE, "b": {"area": 1e-3}, "c": {"area": 1e-3, "strength": 1e8}}
    return model.changed(sections=sections, members=[{"edges": [i], "section": name} for i, name in enumerate("abc")])


def test_what_cannot_be_judged_is_unknown():
    result = linear(mixed())
    assert np.isnan(result.states[-1].utilisation).tolist() == [False, True, True]
    assert notes_of(result)["not_judged"].edges == (1, 2)
    assert "Utilisation unknown: 2 members" in result.report
    assert [row[-2:] for row in result.tables["members"].rows[1:]] == [
        (None, "unknown: no strength"),
        (None, "unknown: no Iy or Iz"),
    ]


def test_a_member_that_fails_one_check_fails_whatever_else_is_unknown():
    assert linear(mixed().changed(load_factors={"": 150})).states[-1].utilisation[2] == approx(1.5)
    without_strength = {name: value for name, value in TUBE.items() if name != "material"}
    assert linear(member(8, section=without_strength, kind="bar", force=-2 * EULER)).states[-1].utilisation == approx(2)
    summary = linear(member(8, section=without_strength, kind="bar", force=-EULER / 2)).summary
    assert "largest_utilisation" not in summary


def test_the_unknown_goes_through_a_file_as_null(tmp_path):
    write_result(linear(mixed()), tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    assert (stored["version"], stored["states"][0]["utilisation"][1:]) == (2, [None, None])
    result = read_result(tmp_path / "result.json")
    assert np.isnan(result.states[0].utilisation[1:]).all()
    assert result.states[0].governs[0] == "compression"
    assert "old_result" not in notes_of(result)


def test_a_result_of_the_first_release_is_marked_as_worth_solving_again(tmp_path):
    path = Path(__file__).parents[2] / "fixtures" / "version_1_result.json"
    result = read_result(path)
    assert result.states[-1].positions.tolist() == json.loads(path.read_text())["states"][-1]["positions"]
    write_result(result, tmp_path / "again.json")
    for opened in (result, read_result(tmp_path / "again.json")):
        assert [note.code for note in opened.notes].count("old_result") == 1


def test_scissor_bars_whose_bending_is_not_worked_out_are_unknown():
    model = build(
        [[0, 0, 0], [1, 0, 1], [2, 0, 2]],
        [[0, 1], [1, 2], [0, 2]],
        [0],
        planar="y",
        sections={"all": TUBE},
        loads=[{"nodes": [1], "force": [0, 0, -1e3]}],
        drivers=[{"node": 2, "direction": [0, 0, 1], "travel": 0.1}],
    )
    result = deploy(model, steps=1)
    assert set(result.states[-1].governs) == {"unknown: no bending"}
    assert "largest_utilisation" not in result.summary
