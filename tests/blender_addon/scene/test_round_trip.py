"""Model file to Blender and back, and files that must always open."""

from pathlib import Path

import bpy
import numpy as np
import pytest

import solver_core
from blender_addon.scene import records
from solver_core.generators.table import GENERATORS
from tests.blender_addon.scenes import findings, model_of, ops, shape_at
from tests.solver_core.model.test_model import FULL

FIXTURES = Path(__file__).parents[2] / "fixtures"
EVERYTHING = {
    **FULL,
    "joints": {"bolted": {"ky": {"stiffness": 1.21e6, "strength": 8e3, "hardening": 3e4}, "kz": 6.12e5}},
    "bodies": [{"faces": [0]}],
    "hinges": [{"nodes": [2], "edges": [2], "joint": "bolted"}],
    "supports": [*FULL["supports"], {"nodes": [2], "fix": ["y"], "displacement": [0, 0.5, 0], "adjust": ["y"]}],
    "elastic_supports": [{"nodes": [2, 1], "flexibility": np.diag([1, 2, 3, 4, 5, 6.0]).tolist()}],
    "loads": [{"nodes": [1, 1, 2], "force": [[0, 0, -1], [0, 2, 0], [3, 0, 0]], "case": "snow"}],
    "edge_loads": [
        {"edges": [0], "profile": [[0, 0, 0, -1], [1, 0, 0, -3]]},
        {"edges": [0, 1], "force": [0, 0, -5], "at": [0.25, 0.5]},
    ],
    "load_factors": {"snow": 1.5, "weight": 1.35},
    "probes": [1],
    "node_targets": [{"nodes": [1], "position": [10, 0, -1], "axes": ["z"], "weight": 2}],
    "edge_targets": [{"edges": [0, 1], "horizontal": [10, 20]}],
    "drivers": [*FULL["drivers"], {"node": 2, "path": [[0, 0, 0], [1, 0, 0]], "during": [1, 2]}],
    "branches": [{"nodes": [1], "direction": [0, 0, 1]}],
    "stages": [
        {"name": "Lift", "drive": [0], "to": 0.5, "remove_edges": [1]},
        {"name": "Free", "remove_supports": [2], "remove_jacks": [0, 2]},
    ],
}


def meaning(model):
    """The numbers that analyses read, however the records are grouped."""
    found = {
        "nodes": model.nodes,
        "edges": model.edges,
        "restraints": model.restraints,
        "rest": model.rest_lengths,
        "panels": model.panels,
    }
    found |= {name: model.section_values(name) for name in ("E", "G", "area", "Iy", "Iz", "J", "weight", "strength")}
    found |= {name: model.member_values(name, 0) for name in ("tension", "hold_length", "piece")} | {
        "q": model.member_values("force_density", 1e3)
    }
    found |= {kind: model.is_kind(kind) for kind in ("cable", "beam")} | {
        "loads": model.summed(model.loads, "force", model.nodes.shape)
    }
    found |= {"moves": model.summed(model.supports, "displacement", model.nodes.shape), "probes": model.probes}
    return found | {
        "counts": [
            len(getattr(model, name))
            for name in ("faces", "constraints", "drivers", "branches", "stages", "hinges", "bodies")
        ]
    }


def assert_alike(a, b, path=""):
    if isinstance(a, dict):
        assert a.keys() == b.keys(), path
        for key in a:
            assert_alike(a[key], b[key], f"{path}.{key}")
    elif isinstance(a, list) and a and (isinstance(a[0], dict | str) or path == ".faces"):
        for pair in zip(a, b, strict=True):
            assert_alike(*pair, path + "[]")
    else:
        assert (
            a == b
            if isinstance(a, str)
            else np.allclose(
                a, b, rtol=2e-6, atol=1e-6 * np.abs(np.nan_to_num(a * np.ones(1))).max(initial=0), equal_nan=True
            )
        ), path


def through_a_file(model, folder):
    solver_core.write_model(model, folder / "model.json")
    ops.import_file(filepath=str(folder / "model.json"))
    ops.export_file(filepath=str(folder / "back.json"))
    return solver_core.read_model(folder / "back.json")


@pytest.mark.parametrize("name", [*GENERATORS, "everything"])
def test_nothing_is_lost(name, tmp_path):
    model = solver_core.generate(name) if name in GENERATORS else solver_core.Model.from_dict(EVERYTHING)
    once = through_a_file(model, tmp_path)
    assert_alike(meaning(model), meaning(once))
    assert_alike(once.to_dict(), through_a_file(once, tmp_path).to_dict())
    for key in {
        "stages",
        "edge_loads",
        "node_targets",
        "edge_targets",
        "load_factors",
        "hinges",
        "pantadome",
    } & model.to_dict().keys():
        assert_alike(model.to_dict()[key], once.to_dict()[key], key)
    if name == "everything":
        assert np.diag(once.elastic_supports[0].flexibility).tolist() == [4, 5, 6, 1, 2, 3]


@pytest.mark.parametrize(("system", "scale"), [("METRIC", 0.001), ("IMPERIAL", 0.3048)])
def test_generator_has_its_true_size_in_any_unit_a_kilometre_out(system, scale):
    scene = bpy.context.scene
    scene.unit_settings.system, scene.unit_settings.scale_length, scene.cursor.location = (
        system,
        scale,
        (1000 / scale, 0, 0),
    )
    ops.add_hoberman_ring()
    bpy.context.object.rotation_euler.z = 0.4
    ops.solve()
    assert findings(bpy.context.object).converged
    states = solver_core.deploy(solver_core.generate("hoberman_ring")).states
    radii = np.linalg.norm(scale * shape_at(bpy.context.object) - [1000, 0, 0], axis=1)
    assert radii == pytest.approx(np.linalg.norm(states[-1].positions, axis=1), abs=1e-3)


def test_model_file_of_version_1_opens():
    assert solver_core.deform(solver_core.read_model(FIXTURES / "version_1.json")).converged
    assert solver_core.read_result(FIXTURES / "version_1_result.json").tables["cutting_list"].rows


def test_blend_of_version_1_from_blender_4_2_plays_and_solves_alike():
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "version_1.blend"))
    obj, expected = bpy.context.object, solver_core.read_result(FIXTURES / "version_1_result.json").states[-1].positions
    assert shape_at(obj) == pytest.approx(expected, abs=1e-4)
    assert shape_at(obj, 1) == pytest.approx(model_of(obj).nodes, abs=1e-5)
    assert findings(obj).converged
    assert not records.is_stale(obj, bpy.context.scene)
    ops.solve()
    model = solver_core.read_model(FIXTURES / "version_1.json")
    assert shape_at(obj) == pytest.approx(solver_core.deform(model).states[-1].positions, abs=1e-4)
    # The stored result has no shear deformation, which is all that tells it from today's.
    sections = model.to_dict()["sections"]
    sections["mast"] |= {"Ay": 1e6, "Az": 1e6}
    assert solver_core.deform(model.changed(sections=sections)).states[-1].positions == pytest.approx(
        expected, abs=1e-5
    )


def test_files_of_version_2_open_play_and_solve_alike():
    model = solver_core.read_model(FIXTURES / "version_2.json")
    stored = solver_core.read_result(FIXTURES / "version_2_result.json")
    assert (model.sections["mast"].profile, list(model.combinations)) == ("CHS 219.1x8", ["snow"])
    assert stored.states[-1].membrane_forces.shape == (4, 3)
    assert "old_result" not in [note.code for note in stored.notes]
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "version_2.blend"))
    obj = bpy.context.object
    assert shape_at(obj) == pytest.approx(stored.states[-1].positions, abs=1e-4)
    assert not records.is_stale(obj, bpy.context.scene)
    ops.solve()
    assert shape_at(obj) == pytest.approx(solver_core.deform(model).states[-1].positions, abs=1e-4)
