"""The model through Subdivide. Expected values are those that were put on, and statics."""

from pathlib import Path

import bpy
import numpy as np
import pytest

import solver_core
from blender_addon.scene import records
from tests.blender_addon.editing import (
    cable_plane,
    editing,
    noted,
    pins_of,
    point_loads,
    said,
    select,
    subdivide,
)
from tests.blender_addon.modelling import where
from tests.blender_addon.scenes import choose, choose_edges, draw, model_of, ops, pinned, shape_at
from tests.structures import chain

CORNERS = [[-5, -5, 0], [-5, 5, 0], [5, -5, 0], [5, 5, 0]]


@pytest.mark.parametrize("how", ["operator", "thrice", "SIMPLE", "CATMULL_CLARK"])
def test_subdivided_plane_is_a_net_on_four_pins_with_the_same_load(how):
    obj = cable_plane()
    ops.load(force=(0, 0, -2))
    ops.set_length(extra=3)
    subdivide(obj, how)
    model = model_of(obj)
    assert model.is_kind("cable").sum() == len(model.edges) == 144
    assert model.rest_lengths == pytest.approx(1.03 * model.lengths)
    assert len(pins_of(model)) == 4
    assert how == "CATMULL_CLARK" or pins_of(model) == CORNERS
    assert point_loads(model).sum(axis=0) == pytest.approx([0, 0, -8000])
    ops.solve(analysis="FORMFIND")
    assert "'Pin' is not on 28 new vertices" in said(obj, "new_supports")
    ops.solve(analysis="FORMFIND")
    assert not said(obj, "new_supports")


def test_snow_keeps_its_total_or_solve_says_what_it_became():
    for how, area in (("operator", 100), ("CATMULL_CLARK", None)):
        obj = cable_plane()
        ops.load_faces(plan=1)
        subdivide(obj, how)
        assert len(model_of(obj).face_loads[0].faces) == 64
        covered = sum(face.area for face in obj.data.polygons)
        assert ("adds up" not in noted(obj)) if area else (f"{covered:.3g} kN. It was 100 kN" in noted(obj))


def test_pinned_rim_and_edge_cables_stay_on_the_rim():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=3, y_subdivisions=3, size=6)
    obj = bpy.context.object
    with editing(obj):
        ops.assign_member(name="Steel cable")
    choose(obj, where(obj, lambda x, y, z: max(abs(x), abs(y)) > 2.9))
    ops.pin()
    ops.assign_member(name="Edge cable")
    with editing(obj) as mesh:
        mesh.subdivide(number_cuts=2)
    model = model_of(obj)
    on_rim = np.abs(model.nodes).max(axis=1) > 2.99
    assert model.fixed.all(axis=1).tolist() == on_rim.tolist()
    assert model.member_values("force_density").tolist() == np.where(on_rim[model.edges].all(1), 1e5, 1e4).tolist()
    assert "108 'Steel cable'" in noted(obj)


def test_warp_and_weft_keep_their_ways():
    obj = cable_plane()
    choose_edges(obj, [edge.index for edge in obj.data.edges if abs(edge.key[0] - edge.key[1]) == 1])
    ops.assign_member(name="Steel beam")
    subdivide(obj, "operator")
    model = model_of(obj)
    along_x = np.abs(np.diff(model.nodes[model.edges], axis=1))[:, 0, 0] > 1
    assert model.is_kind("beam").tolist() == along_x.tolist()


@pytest.mark.parametrize("cuts", [1, 2, 4])
@pytest.mark.parametrize(
    "load",
    [
        {"form": "force", "at": 0.5},
        {"form": "force", "at": 0.3},
        {"form": "profile", "end_load": (0, 0, -4)},
        {"form": "distributed"},
    ],
    ids=lambda load: load["form"],
)
def test_loads_along_a_cantilever_keep_their_force_and_moment(load, cuts):
    obj = draw([[0, 0, 0], [4, 0, 0]], chain(1))
    choose(obj, [0])
    ops.clamp()
    choose(obj, [0, 1])
    ops.assign_member(name="Steel beam")
    obj.data.pantaform.member_types["Steel beam"].has_weight = True
    ops.load_edges(**load)
    ops.load(force=(0, 0, -10))
    for _ in range(2):
        with editing(obj) as mesh:
            mesh.subdivide(number_cuts=cuts)
    force, moment = {"force": (1, 4 * load.get("at", 0)), "profile": (10, 24), "distributed": (4, 8)}[load["form"]]
    reaction = solver_core.linear(model_of(obj)).states[-1].reactions[0]
    assert reaction[[2, 4]] == pytest.approx([1e3 * (20 + force), -1e3 * (40 + moment)], rel=1e-5)
    assert not noted(obj)


def test_subdivided_cable_hangs_between_its_pins_at_its_sag():
    obj = pinned([[0, 0, 0], [20, 0, 0]], chain(1), [0, 1])
    ops.assign_member(name="Steel cable")
    ops.set_length(sag=1)
    with editing(obj) as mesh:
        mesh.subdivide(number_cuts=3)
    ops.solve(analysis="DEFORM")
    assert shape_at(obj)[:, 2].min() == pytest.approx(-1, rel=0.01)


def test_springs_joints_and_jacks_are_not_multiplied():
    obj = draw([[0, 0, 0], [4, 0, 0], [8, 0, 0]], chain(2))
    choose(obj, [0, 1])
    ops.spring()
    ops.hinge()
    ops.drive_edges(length=6)
    with editing(obj) as mesh:
        mesh.subdivide(number_cuts=2)
    model = model_of(obj)
    assert model.elastic_supports[0].nodes.tolist() == model.hinges[0].nodes.tolist() == [0, 1]
    assert [driver.length for driver in model.drivers] == pytest.approx([2, 2, 2])


def test_solved_mesh_is_subdivided_and_solved_again():
    obj = cable_plane()
    with editing(obj) as mesh:
        mesh.subdivide()
    ops.load_faces(surface=1)
    ops.solve(analysis="FORMFIND")
    with editing(obj) as mesh:
        mesh.subdivide()
    ops.solve(analysis="FORMFIND")
    model = model_of(obj)
    assert (len(model.face_loads[0].faces), np.ptp(model.nodes[:, 2])) == (16, 0)
    assert shape_at(obj) == pytest.approx(solver_core.formfind(model).states[-1].positions, abs=1e-5)
    assert pins_of(model) == CORNERS


def test_file_of_version_1_is_marked_as_old_and_follows_edits():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[2] / "fixtures" / "version_1.blend"))
    obj = bpy.context.object
    assert "Pantaform 0.1 solved this" in records.outdated(obj, bpy.context.scene)
    assert [note.code for note in records.findings(obj.data).notes].count("old_result") == 1
    ops.solve()
    assert not records.outdated(obj, bpy.context.scene)
    bpy.ops.wm.revert_mainfile()
    obj = bpy.context.object
    select(obj)
    before = model_of(obj)
    with editing(obj) as mesh:
        mesh.subdivide()
    after = model_of(obj)
    assert point_loads(after).sum(axis=0) == pytest.approx(point_loads(before).sum(axis=0))
    assert after.sections.keys() == before.sections.keys()
