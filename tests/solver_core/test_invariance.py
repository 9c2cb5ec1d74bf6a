"""Renumbering, reversing edges, a rigid move and a change of scale leave every analysis's answer alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import solver_core
from solver_core import Model
from tests.structures import Grid

GRID = Grid(4, 6.0, lambda x, y: 1.5 - 0.08 * (x**2 + 0.7 * y**2) + 0.05 * x)
FREE = np.setdiff1d(np.arange(16), GRID.rim)
EDGES = np.vstack([GRID.inner_edges, [[5, 10], [5, 0], [6, 3], [9, 12], [10, 15]]])
KINDS = {
    "mobility": "bar",
    "linear": "beam",
    "settle": "cable",
    "formfind": "cable",
    "deform": "beam",
    "fit": "cable",
    "buckle": "beam",
    "deploy": "bar",
    "erect": "bar",
}


def problem(analysis, order, flips, turn, shift, scale):
    """With lengths times s and forces times s², stresses and strains stay the same."""
    loads = np.random.default_rng(0).normal([0, 0, -2e3], 200, (4, 3))
    edges = EDGES[:11] if analysis == "deploy" else EDGES
    nodes = np.zeros((16, 3))
    nodes[order] = scale * turn.apply(GRID.nodes * [1, 1, -1 if KINDS[analysis] == "cable" else 1]) + shift
    section = {
        "E": 2e11,
        "G": 8e10,
        "area": 1e-3 * scale**2,
        "Iy": 2e-7 * scale**4,
        "Iz": 1e-7 * scale**4,
        "J": 2e-7 * scale**4,
    }
    member = {"kind": KINDS[analysis], "section": "all", "force_density": 3e3 * scale, "up": turn.apply([0, 0, 1])}
    keys = {
        "fit": {"edge_targets": [{"edges": [0], "tension": 3e3 * scale**2}], "node_targets": [{"nodes": order[FREE]}]},
        "deploy": {
            "drivers": [{"edge": 0, "length": 1.02 * scale * np.linalg.norm(np.diff(GRID.nodes[EDGES[0]], axis=0))}]
        },
        "erect": {"stages": [{"name": "First"}, {"name": "Then", "add_edges": [16]}]},
    }.get(analysis, {})
    return Model.from_dict(
        {
            "nodes": nodes,
            "edges": order[np.where(flips[: len(edges), None], edges[:, ::-1], edges)],
            "sections": {"all": section},
            "members": [{"edges": np.arange(len(edges)), **member}],
            "supports": [{"nodes": order[GRID.rim]}],
            "loads": [{"nodes": order[FREE], "force": scale**2 * turn.apply(loads)}],
            **keys,
        }
    )


@pytest.mark.parametrize("analysis", KINDS)
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_answer_does_not_depend_on_how_the_model_is_written(analysis, seed):
    random, solve = np.random.default_rng(seed), getattr(solver_core, analysis)
    order, turn, shift, scale = (
        random.permutation(16),
        Rotation.from_quat(random.normal(size=4)),
        random.normal(0, 500, 3),
        10 ** random.uniform(-1, 1),
    )
    plain = solve(problem(analysis, np.arange(16), np.zeros(17, bool), Rotation.identity(), 0, 1.0))
    model = problem(analysis, order, random.random(17) < 0.5, turn, shift, scale)
    result = solve(model)
    state, expected = result.states[-1], plain.states[-1]
    assert result.converged == plain.converged
    assert turn.inv().apply(state.positions[order] - shift) / scale == pytest.approx(expected.positions, abs=1e-4)
    if analysis != "fit":  # Its targets leave some of the self-stress open.
        assert state.axial / scale**2 == pytest.approx(expected.axial, abs=1e-4 * np.abs(expected.axial).max())
    for key in {"mechanisms", "self_stresses", "factors"} & plain.summary.keys():
        assert result.summary[key] == pytest.approx(plain.summary[key], rel=1e-4)
    if analysis != "mobility":
        total = model.loads[0].force.sum(axis=0)
        assert state.reactions[:, :3].sum(axis=0) == pytest.approx(-total, abs=1e-5 * np.abs(total).max())
