import pickle

import numpy as np
import pytest

from solver_core import InputError, Model

FULL = {
    "version": 1,
    "nodes": [[0, 0, 0], [10, 0, 0], [20, 0, 0], [20, 0, -6]],
    "edges": [[0, 1], [1, 2], [3, 2]],
    "faces": [[1, 2, 3]],
    "panels": [0],
    "sections": {
        "rope": {"E": 1.6e11, "area": 5e-4, "weight": 45.0},
        "mast": {"E": 2.05e11, "G": 7.9e10, "area": 3.5e-3, "Iy": 4.6e-6, "Iz": 7.7e-7, "J": 4.6e-7},
    },
    "joints": {"bolted": {"ky": 1.21e6, "kz": 6.12e5}},
    "members": [
        {"edges": [0, 1], "kind": "cable", "section": "rope", "rest_length": [10.2, 10.4], "force_density": 500.0},
        {"edges": [2], "kind": "beam", "section": "mast", "up": [1, 0, 0], "joint": "bolted"},
    ],
    "supports": [{"nodes": [0], "fix": ["x", "y", "z"]}, {"nodes": [3], "fix": ["x", "y", "z", "rx", "ry", "rz"]}],
    "constraints": [{"nodes": [1, 2], "direction": [[0, 1, 0], [0, -1, 0]]}],
    "loads": [{"nodes": [1], "force": [0, 0, -1000], "moment": [0, 0, 0]}],
    "face_loads": [{"faces": [0], "pressure": 5}],
    "drivers": [{"node": 1, "direction": [0, 0, 1], "travel": 2.0}, {"edge": 0, "length": 8.0}],
}


def test_every_key_comes_back_as_it_was_given():
    assert Model.from_dict(FULL).to_dict() == FULL
    assert pickle.loads(pickle.dumps(Model.from_dict(FULL))).to_dict() == FULL


def test_an_edge_in_no_group_is_a_weightless_steel_bar():
    model = Model.from_dict({"nodes": [[0, 0, 0], [3, 4, 0]], "edges": [[0, 1]]})
    assert model.is_kind("bar").all()
    assert (model.section_values("weight"), model.section_values("E"), model.rest_lengths) == (0, 2.05e11, 5)


def test_model_is_immutable_and_does_not_share_its_input():
    nodes = np.array([[0.0, 0, 0], [1, 0, 0]])
    model = Model.from_dict({"nodes": nodes, "edges": [[0, 1]]})
    nodes[1, 0] = 9
    assert model.nodes[1, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        model.nodes[1, 0] = 9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"suports": []}, "unknown key 'suports'. Did you mean 'supports'"),
        ({"members": [{"edges": [0], "restlength": 1}]}, r"members\[0\] .* Did you mean 'rest_length'"),
        ({"members": [{"edges": [0], "section": "Rope"}]}, "Did you mean 'rope'"),
        ({"members": [{"edges": [0], "kind": "cabel"}]}, "Did you mean 'cable'"),
        ({"members": [{"edges": [0, 1], "rest_length": [1, -2]}]}, r"must be positive, not -2.*\[edge 1\]"),
        ({"members": [{"edges": [0, 1], "rest_length": [1, 2, 3]}]}, "one for each of the 2 edges"),
        ({"members": [{"edges": [0]}, {"edges": [0]}]}, "more than once"),
        ({"nodes": None}, "needs the key 'nodes'"),
        ({"nodes": [[0, 0, 0], [1, 0]]}, r"nodes\[1\] must be a list of 3 numbers"),
        ({"nodes": [[0, 0, 0], [1, 0, "2"]]}, r"nodes\[1\] must be a list of 3 numbers"),
        ({"nodes": [[0, 0, 0], [1, 0, float("nan")]]}, r"nodes\[1\] is not a finite number"),
        ({"edges": [[0, 1], [1, 4]]}, r"edges\[1\] names node 4, but they are numbered 0 to 3"),
        ({"edges": [[0, 1], [1, 2.5]]}, "names node 2.5"),
        ({"edges": [[0, 1], [1, 2], [2, 2]]}, r"no length.*\[edge 2\]"),
        ({"faces": [[0, 1]]}, "three or more corners"),
        ({"supports": [{"nodes": [0], "fix": "xyz"}]}, "must be a list"),
        ({"sections": {"rope": {"E": 0}}}, "sections.rope.E must be positive"),
        ({"drivers": [{"node": 1, "length": 2}]}, "needs either"),
        ({"version": 99}, "has version 99.*Update"),
    ],
)
def test_bad_input_says_what_and_where(change, message):
    with pytest.raises(InputError, match=message):
        Model.from_dict({**FULL, **change})


def test_file_carries_the_lowest_version_that_holds_it():
    model = Model.from_dict({"nodes": [[0, 0, 0], [1, 0, 0]], "edges": [[0, 1]], "drivers": [{"edge": 0, "length": 2}]})
    assert model.to_dict()["version"] == 1
    assert model.changed(drivers=[{"edge": 0, "length": 2, "name": "Ram"}]).to_dict()["version"] == 2


def test_a_list_of_one_row_stays_a_list_however_numpy_made_it():
    model = Model.from_dict({"nodes": [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "edges": [[0, 1], [1, 2]]})
    assert model.changed(edges=model.edges[1][None]).edges.tolist() == [[1, 2]]
