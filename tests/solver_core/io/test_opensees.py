"""The exported script, run in OpenSees, against our own answer."""

import json
import subprocess
import sys

import numpy as np
import pytest

from solver_core import InputError, buckle, deform, generate, linear, write_model
from tests.frames import SECTION, at, frame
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
