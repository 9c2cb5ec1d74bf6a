import numpy as np
import pytest

from solver_core import deploy, generate
from solver_core.linalg.factorise import Factoriser
from solver_core.solvers.determined import Determined
from tests.linkages import placed
from tests.structures import build, calls_of, codes

LINKAGES = {
    "vault": lambda: generate("scissor_vault", bays=4, arches=3),
    "redundant, rounded dome": lambda: placed(generate("scissor_dome", bays=3), 31, (40, -7, 3)),
    "plates": lambda: generate("miura_ori", bays=3),
}


@pytest.mark.parametrize("name", LINKAGES)
def test_one_factorisation_gives_the_shapes_and_forces_of_two(name, monkeypatch):
    model = LINKAGES[name]()
    factorisations = calls_of(monkeypatch, Factoriser, "positive")
    quick, count = deploy(model, steps=40), len(factorisations)
    monkeypatch.setattr(Determined, "is_determined", False)
    plain = deploy(model, steps=40)
    assert count < 0.75 * (len(factorisations) - count)
    assert codes(quick) == codes(plain)
    for ours, theirs in zip(quick.states, plain.states, strict=True):
        assert ours.positions == pytest.approx(theirs.positions, abs=1e-5 * model.size)
        assert ours.axial == pytest.approx(theirs.axial, abs=1e-4 * np.abs(theirs.axial).max())


def test_a_toggle_has_the_thrust_of_statics_all_the_way_to_its_dead_point():
    """Two bars of length 1 with a load P on their knee push on the jack with P x / 2 z."""
    start = np.radians(60)
    model = build(
        [[0, 0, 0], [np.cos(start), 0, np.sin(start)], [2 * np.cos(start), 0, 0]],
        [[0, 1], [1, 2]],
        [0],
        planar="y",
        supports=[{"nodes": [2], "fix": ["z"]}],
        loads=[{"nodes": [1], "force": [0, 0, -100]}],
        drivers=[{"node": 2, "direction": [1, 0, 0], "travel": 0.9999}],
    )
    for state in deploy(model).states:
        x, _, z = state.positions[1]
        assert state.driver_forces == pytest.approx([-100 * x / (2 * z)], rel=1e-6)
