import json

import pytest

from solver_core import read_result, write_model
from solver_core.cli import main
from tests.structures import build, chain


@pytest.fixture
def string(tmp_path):
    write_model(build([[0, 0, 0], [3, 0, 0], [6, 0, 0]], chain(2), [0, 2], weight=10), tmp_path / "string.json")
    return tmp_path / "string.json"


def test_done_is_exit_0_with_a_summary_and_a_result_file(string, capsys):
    output = string.with_name("result.json")
    assert main(["settle", str(string), "--slack", str(2 / 3), "-o", str(output)]) == 0
    assert "comes to rest after 4 m" in capsys.readouterr().out  # a 3-4-5 triangle
    data = json.loads(output.read_text())
    assert (data["version"], data["analysis"], data["converged"]) == (1, "settle", True)
    assert data["states"][-1]["positions"][1] == pytest.approx([3, 0, -4])
    assert read_result(output).to_dict() == data


@pytest.mark.parametrize("name", ["result.dxf", "result.HTML", "result.out"])
def test_a_result_under_the_ending_of_another_format_is_said_to_be_json(string, capsys, name):
    output = string.with_name(name)
    assert main(["settle", str(string), "--slack", "0.5", "-o", str(output)]) == 0
    assert json.loads(output.read_text())["analysis"] == "settle"
    assert ("in JSON, whatever its ending" in capsys.readouterr().out) == (name != "result.out")


def test_goal_not_reached_is_exit_3_with_the_states_so_far(string, capsys):
    output = string.with_name("result.json")
    assert main(["linear", str(string), "-o", str(output)]) == 3
    assert "[node 1]" in capsys.readouterr().out
    result = read_result(output)
    assert not result.converged
    assert result.states[-1].positions.shape == result.modes[0].shape.shape == (3, 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"nodes": [[0, 0, 0]\n "edges": []}', "line 2"),
        (b"[1, 2]", "must be an object"),
        (b'{"nodes": [], "nodes": []}', "stands twice"),
        (b'{"nodes": [], "edges": []}', "no edges"),
        (b"\xff\xfe{\x00x", "UTF-8"),
        (b"[" * 100_000, "levels of nesting"),
        (None, "Cannot read"),
    ],
    ids=range(7),
)
def test_bad_input_is_exit_2_with_one_message(tmp_path, capsys, content, message):
    if content:
        (tmp_path / "bad.json").write_bytes(content)
    assert main(["mobility", str(tmp_path / "bad.json")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert "bad.json" in line


def test_the_result_never_overwrites_the_model(string):
    before = string.read_bytes()
    assert main(["mobility", str(string), "-o", str(string)]) == 2
    assert string.read_bytes() == before
