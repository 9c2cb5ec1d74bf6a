"""Wind and snow against their stated coefficients."""

import numpy as np
import pytest

import solver_core as pf
from solver_core.cli import main
from tests.members import CLAMP, member
from tests.structures import build

CORNERS = [[x, y, z] for z in (0, 3) for x, y in ((0, 0), (6, 0), (6, 4), (0, 4))]
FACES = [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [4, 5, 6, 7]]
EDGES = [[i, i + 4] for i in range(4)] + [[4 + i, 4 + (i + 1) % 4] for i in range(4)]


def hut(faces=FACES):
    sections = {"all": {"profile": "SHS 200x200x10", "weight": 0}}
    return build(
        CORNERS, EDGES, kind="beam", sections=sections, faces=faces, supports=[{"nodes": [0, 1, 2, 3], "fix": CLAMP}]
    )


def total(model):
    return -pf.linear(model).states[-1].reactions[:, :3].sum(axis=0)


@pytest.mark.parametrize("faces", [FACES, [face[:: (-1) ** number] for number, face in enumerate(FACES)]])
def test_wind_pushes_and_lifts_a_hut_whichever_way_its_faces_turn(faces):
    assert total(pf.with_wind(hut(faces), 500)) == pytest.approx([1.3 * 500 * 12, 0, 0.8 * 500 * 24], abs=1e-3)
    assert total(pf.with_wind(hut(faces), 500, -np.pi / 2))[1] == pytest.approx(-1.3 * 500 * 18)


def test_without_faces_wind_drags_on_the_members():
    assert total(pf.with_wind(member(4.0), 500, np.pi / 2)) == pytest.approx([0, 1.2 * 500 * 0.1143 * 4, 0], abs=1e-6)


def test_snow_lies_on_all_or_half_and_replaces_its_case():
    assert total(pf.with_snow(pf.with_snow(hut(), 300), 750))[2] == pytest.approx(-750 * 24)
    assert total(pf.with_snow(hut(), 750, "-Y"))[2] == pytest.approx(-750 * 12)
    with pytest.raises(pf.InputError, match="faces"):
        pf.with_snow(member(4.0), 750)


def test_the_command_loads_checks_and_sizes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pf.write_model(hut(), "bare.json")
    command = "load bare.json -o hut.json --snow 750 --half=-X --wind 600 --toward 0 90"
    assert main(command.split()) == 0
    assert "ULS 1.35 G + 1.5 snow -X + 0.9 wind +Y" in pf.read_model("hut.json").combinations
    assert main(["check", "hut.json", "--combination", "ULS G + 1.5 wind +X", "--gamma-m0", "100"]) == 3
    assert main(["size", "hut.json", "--adopt", "sized.json", "--report", "hut.html"]) == 0
    assert pf.check(pf.read_model("sized.json")).summary["passes"]
    assert "These sections pass the checks." in (tmp_path / "hut.html").read_text(encoding="utf-8")
