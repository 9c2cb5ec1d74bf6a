"""The exported script, run in OpenSees, against our own answer."""

import json
import subprocess
import sys

import numpy as np
import pytest

from solver_core import InputError, Model, buckle, deform, generate, linear, write_model
from tests.files import said
from tests.frames import CLAMP, SECTION, at, frame
from tests.nets import saddle_net


@pytest.fixture(scope="module", autouse=True)
def opensees():
    if subprocess.run([sys.executable, "-c", "import openseespy.opensees"], capture_output=True).returncode:
        pytest.skip("needs openseespy, and on Debian libblas3 and liblapack3")


def compare(folder, model, analysis, within, *arguments):
    write_model(model, folder / "check.py")
    done = subprocess.run(
        [sys.executable, folder / "check.py", analysis.__name__, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    theirs, result = np.array(json.loads(done.stdout.splitlines()[0])), analysis(model)
    assert result.converged
    assert result.states[-1].positions - model.nodes == pytest.approx(theirs, abs=within * np.abs(theirs).max())
    return result


def test_semi_rigid_dome_under_snow_and_weight(tmp_path):
    compare(tmp_path, generate("triangulated_dome", bays=3, joint="S100"), linear, 1e-4)


def test_net_of_catenaries(tmp_path):
    compare(tmp_path, saddle_net(9, 0.999), deform, 1e-6, "1")


def test_prestressed_bars(tmp_path):
    model = saddle_net(5, 0.999)
    compare(tmp_path, model.changed(members=[{**model.to_dict()["members"][0], "kind": "bar"}]), deform, 1e-6)


def test_space_frame_turned_through_more_than_90_degrees(tmp_path):
    nodes, section = [[0, 0, 0], [3, 0, 0], [3, 2, 0], [3, 2, 1.5]], {**SECTION, "Iz": 5e-6}
    result = compare(
        tmp_path, frame(nodes, clamps=[0], section=section, loads=at(3, [-1e5, 0, -6e5])), deform, 2e-3, "100", "24"
    )
    last = np.diff(result.states[-1].positions[2:], axis=0)[0]
    assert last[2] < 0  # It pointed straight up.


def test_twin_rib_arch_near_its_buckling_load(tmp_path):
    factor = buckle(generate("twin_rib_arch"), modes=1).summary["factors"][0]
    compare(tmp_path, generate("twin_rib_arch", load=0.8 * factor * 500e3), deform, 0.01, "40", "16")


def test_what_the_script_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot hold rigid panels"):
        write_model(generate("miura_ori"), tmp_path / "check.py")


BOX = {"material": "steel", "shape": "box", "depth": 0.15, "width": 0.06, "thickness": 0.005, "weight": 0}


def beams(nodes, edges, clamps, joint=None, **keys):
    members = [{"edges": list(range(len(edges))), "kind": "beam", "section": "box", "joint": joint}]
    supports = [{"nodes": clamps, "fix": CLAMP}]
    return Model.from_dict(
        {"nodes": nodes, "edges": edges, "sections": {"box": BOX}, "members": members, "supports": supports, **keys}
    )


@pytest.mark.parametrize(
    ("springs", "force"),
    [
        ({"ky": {"stiffness": 1e6, "strength": 1000, "hardening": 1e5}}, [0, 0, -1000]),
        ({"kz": {"stiffness": 1e7, "strength": 1000, "hardening": 5e6, "ultimate": 1950}}, [0, 1000, 0]),
        ({"tension": 1e9, "compression": {"stiffness": 1e8, "strength": 1e4, "hardening": 1e7}}, [-3e4, 0, 0]),
    ],
)
def test_joints_yield_in_deform_and_not_in_linear(tmp_path, springs, force):
    model = beams([[0, 0, 0], [2, 0, 0]], [[0, 1]], [0], "j", joints={"j": springs}, loads=at(1, force))
    yielded = compare(tmp_path, model, deform, 1e-3).summary["largest_displacement"]
    assert yielded > 1.4 * compare(tmp_path, model, linear, 1e-4).summary["largest_displacement"]


def test_node_of_hinged_beams_passes_no_torque(tmp_path):
    nodes = [[0, 0, 0], [3, 0, 0], [-1, 2, 0], [-1, -2, 0]]
    members = [{"edges": [0, 1, 2], "kind": "beam", "section": "box", "joint": "hinged"}]
    outer = {"edges": [3, 4, 5], "kind": "beam", "section": "box"}
    model = beams(
        [*nodes, [3, 1, 0], [-1, 2, -1], [-1, -2, -1]], [[0, 1], [0, 2], [0, 3], [1, 4], [2, 5], [3, 6]], [4, 5, 6]
    )
    supports = [*model.to_dict()["supports"], {"nodes": [0], "fix": ["z"]}]
    compare(
        tmp_path, model.changed(members=[*members, outer], supports=supports, loads=at(1, [0, 0, -5e3])), linear, 1e-4
    )


@pytest.mark.parametrize(("analysis", "within"), [(linear, 1e-6), (deform, 2e-3)])
def test_uneven_loads_along_beams_and_on_faces(tmp_path, analysis, within):
    along = [
        {"edges": [0], "force": [300, 500, -900], "at": 0.3},
        {"edges": [1], "profile": [[0.2, 0, 0, -100], [0.9, 200, 0, -700]]},
        {"edges": [2], "distributed": [50, 80, -200]},
    ]
    model = beams(
        [[0, 0, 0], [2, 0, 0.5], [2, 1.5, 0.5], [0, 1.5, 0]], [[0, 1], [1, 2], [2, 3]], [0, 3], edge_loads=along
    )
    compare(
        tmp_path, model.changed(faces=[[0, 1, 2, 3]], face_loads=[{"faces": [0], "surface": 500}]), analysis, within
    )


def test_where_the_script_differs_it_says_so_at_the_export_and_when_it_runs(tmp_path):
    model = beams([[0, 0, 0], [2, 0, 0], [0, 0, 2]], [[0, 1]], [0, 2], "S100")
    model = model.changed(
        edges=[[0, 1], [1, 2]],
        sections={"box": BOX, "rope": {"material": "rope", "shape": "bar", "depth": 0.01}},
        members=[*model.to_dict()["members"], {"edges": [1], "kind": "cable", "section": "rope", "tension": 500}],
        faces=[[0, 1, 2]],
        face_loads=[{"faces": [0], "pressure": 10}],
        drivers=[{"edge": 1, "length": 2.5}],
    )
    notes = write_model(model, tmp_path / "check.py")
    assert all(words in said(notes) for words in ("drivers", "pressure", "without sag", "prestress", "small turns"))
    done = subprocess.run([sys.executable, tmp_path / "check.py", "linear"], capture_output=True, text=True)
    assert all(note.text in done.stderr for note in notes)
