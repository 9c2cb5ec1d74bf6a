import bpy
import numpy as np
import pytest

import solver_core
from blender_addon.scene import records
from tests.blender_addon.scenes import (
    all_frames,
    choose,
    draw,
    edges_of,
    key_names,
    model_of,
    ops,
    pinned,
    selection,
    shape_at,
    values,
    vault,
)
from tests.structures import Grid, chain, lengths, prism

AREA = np.pi * (0.0483**2 - 0.0419**2) / 4
TUBE = AREA * 7850 * 9.80665  # N/m, of the default member


def assert_rigid_at_every_frame(obj, rest):
    for shape in all_frames(obj):
        assert np.abs(lengths(shape, edges_of(obj)) / rest - 1).max() < 1e-3


def test_vault_falls_on_the_timeline_without_changing_a_length():
    obj = vault()
    model = model_of(obj)
    assert ops.solve(analysis="SETTLE") == {"FINISHED"}
    expected = solver_core.settle(model).states[-1]
    assert shape_at(obj, 1) == pytest.approx(model.nodes, abs=1e-5)
    assert shape_at(obj) == pytest.approx(expected.positions, abs=1e-5)
    assert shape_at(obj)[:, 2].min() < -3.9
    assert values(obj.data, "pantaform_axial") == pytest.approx(expected.axial, abs=1e-3)
    assert values(obj.data, "pantaform_reaction")[:, 2].sum() == pytest.approx(TUBE * model.lengths.sum(), rel=1e-5)
    assert_rigid_at_every_frame(obj, model.lengths)


def test_new_grid_is_told_that_it_is_taut_and_hangs_with_slack():
    bpy.ops.mesh.primitive_grid_add()
    obj = bpy.context.object
    choose(obj, [vertex.index for vertex in obj.data.vertices if min(map(abs, vertex.co[:2])) > 0.99])
    bpy.ops.object.mode_set(mode="EDIT")
    ops.pin()
    with pytest.raises(RuntimeError, match=r"drawn taut.*slack"):
        ops.solve()
    assert not key_names(obj)
    ops.solve(slack=0.05)
    assert obj.mode == "OBJECT"
    assert obj.data.pantaform.slack == pytest.approx(5)
    assert shape_at(obj)[:, 2].min() < -0.5
    assert_rigid_at_every_frame(obj, 0.2 * 1.05)
    obj.data.pantaform.animate_slack = True
    ops.solve()
    assert not shape_at(obj, 1)[:, 2].any()


@pytest.mark.parametrize("structure", ["vault", "tensegrity"])
def test_modes_play_one_by_one_without_changing_a_length(structure):
    obj = vault(4) if structure == "vault" else draw(*prism(30))
    model = model_of(obj)
    ops.solve(analysis="MOBILITY", modes=3)
    expected = solver_core.mobility(model, modes=3).modes
    assert len(obj.data.pantaform.clips) == len(expected)
    for index, mode in enumerate(expected):
        ops.show_result(index=index)
        if mode.kind == "self_stress":
            assert values(obj.data, "pantaform_axial") == pytest.approx(mode.axial, abs=1e-6)
            continue
        assert_rigid_at_every_frame(obj, model.lengths)
        reach = np.abs(np.array(all_frames(obj)) - model.nodes).max(axis=0)
        assert reach == pytest.approx(np.abs(mode.poses - model.nodes).max(axis=0), abs=0.02)
        assert reach.max() > 0.02


def test_forces_of_a_hanger_match_the_closed_form_and_can_be_exaggerated():
    obj = pinned([[0, 0, 0], [0, 0, -2]], chain(1), [0])
    choose(obj, [1])
    ops.load(force=(0, 0, -50))
    obj.data.pantaform.exaggeration = 100
    ops.solve(analysis="LINEAR")
    assert values(obj.data, "pantaform_axial") == pytest.approx([50e3 + TUBE])
    assert shape_at(obj)[1, 2] == pytest.approx(-2 - 100 * (50e3 + TUBE) * 2 / (205e9 * AREA), abs=1e-6)


def test_solving_again_replaces_only_that_analysis_and_starts_from_the_basis():
    obj = vault(4)
    ops.solve(analysis="SETTLE")
    hanging, keys = shape_at(obj), key_names(obj)
    ops.solve(analysis="MOBILITY", modes=1)
    both = key_names(obj)
    ops.solve(analysis="SETTLE")
    assert set(keys) < set(both) == set(key_names(obj))
    assert shape_at(obj) == pytest.approx(hanging)
    assert len(bpy.data.actions) == 3


def test_clear_removes_only_our_results():
    obj = vault(4)
    obj.shape_key_add(name="Basis")
    own = obj.shape_key_add(name="Mine")
    own.data[5].co.y += 1
    for frame in (1, 101):
        own.value = frame // 100
        own.keyframe_insert("value", frame=frame)
    action, before, names = (
        obj.data.shape_keys.animation_data.action,
        shape_at(obj, 51),
        set(obj.data.attributes.keys()),
    )
    ops.solve()
    assert shape_at(obj, 101)[5, 1] - shape_at(obj, 91)[5, 1] > 0.01
    ops.clear()
    assert key_names(obj) == ["Basis", "Mine"]
    assert list(bpy.data.actions) == [action] == [obj.data.shape_keys.animation_data.action]
    assert set(obj.data.attributes.keys()) == names
    assert shape_at(obj, 51) == pytest.approx(before)


def test_clear_takes_away_a_basis_that_we_made():
    obj = vault(4)
    before = shape_at(obj)
    ops.solve()
    ops.clear()
    assert obj.data.shape_keys is None
    assert np.array_equal(shape_at(obj), before)


def test_undo_takes_a_solve_back_and_redo_restores_it():
    vault(4)
    bpy.ops.ed.undo_push(message="Drawn")
    ops.solve()
    bpy.ops.ed.undo_push(message="Solved")
    hanging = shape_at(bpy.context.object)
    bpy.ops.ed.undo()
    assert not key_names(bpy.context.object)
    assert not bpy.context.object.data.pantaform.clips
    bpy.ops.ed.redo()
    assert shape_at(bpy.context.object) == pytest.approx(hanging)


@pytest.mark.parametrize(
    ("nodes", "pins", "analysis", "message", "place"),
    [
        ([0, 1, 2, 3], [], "SETTLE", "Nothing holds", [0, 1, 2, 3]),
        ([0, 1, 2, 3], [0], "SETTLE", "2 nodes are connected to no support", [2, 3]),
        ([0, 1, 2, 2], [0, 2], "SETTLE", "1 edge has no length", [2, 3]),
        ([0, 1, 2, 3], [0, 2, 3], "LINEAR", "drives a mechanism", [1]),
    ],
)
def test_a_fault_gets_a_message_and_a_selection(nodes, pins, analysis, message, place):
    points, edges = [[x, 0, 0] for x in nodes], [[0, 1], [2, 3]]
    obj = pinned(points, edges, pins) if pins else draw(points, edges)
    with pytest.raises(RuntimeError, match=f"{message}.*Now selected"):
        ops.solve(analysis=analysis)
    assert selection(obj) == place
    assert not key_names(obj)


def test_coincident_vertices_are_shown_and_welded_only_when_asked():
    obj = pinned([[0, 0, 0], [1, 0, -1], [1, 0, -1], [2, 0, 0]], [[0, 1], [2, 3]], [0, 3])
    choose(obj, [1, 2])
    ops.load(force=(0, 0, -1))
    ops.solve()
    choose(obj, [])
    ops.select_place(code="coincident")
    assert selection(obj) == [1, 2]
    ops.weld()
    ops.solve()
    assert shape_at(obj)[1] == pytest.approx([1, 0, -1], abs=1e-5)
    assert model_of(obj).loads[0].force.tolist() == [[0, 0, -2000]]


def test_air_dome_inflates_outward_when_mirrored_too():
    grid = Grid(7, height=lambda x, y: -3 * np.cos(np.pi * x / 20) * np.cos(np.pi * y / 20))
    obj = pinned(grid.nodes, grid.edges, grid.rim, grid.faces)
    obj.scale.x = -1
    choose(obj, range(49))
    ops.load_faces(pressure=0.3)
    ops.solve()
    assert shape_at(obj)[24, 2] > 2


@pytest.mark.parametrize("modified", [False, True])
def test_flipping_the_faces_outdates_a_result_and_turns_the_pressure_round(modified):
    grid = Grid(5, height=lambda x, y: 0.1 * np.cos(np.pi * x / 20) * np.cos(np.pi * y / 20))
    obj = pinned(grid.nodes, grid.edges, grid.rim, grid.faces)
    choose(obj, range(25))
    ops.load_faces(pressure=0.3)
    ops.assign_member(name="Steel beam")
    if modified:
        obj.modifiers.new("Triangulate", "TRIANGULATE")
    ops.solve(analysis="LINEAR", on_screen=True)
    before = values(bpy.context.object.data, "pantaform_reaction")[:, 2].sum()
    obj.data.flip_normals()
    assert modified or "Out of date" in records.outdated(obj, bpy.context.scene)
    ops.solve(on_screen=True)
    after = values(bpy.context.object.data, "pantaform_reaction")[:, 2].sum()
    assert after - before == pytest.approx(2 * 300 * np.ptp(grid.nodes[:, 0]) ** 2, rel=1e-3)


def test_world_matrix_parent_and_unit_scale_are_respected():
    obj = pinned([[0, 0, 0], [1000, 0, 0]], chain(1), [0])
    bpy.context.scene.unit_settings.scale_length = 0.001
    obj.parent = bpy.data.objects.new("Parent", None)
    bpy.context.collection.objects.link(obj.parent)
    obj.parent.location, obj.rotation_euler, obj.scale = (1e6, 0, 0), (1, 0.5, 0), (-3, 1, 0.5)
    ops.solve()
    assert shape_at(obj)[1] == pytest.approx([1e6, 0, -3000], abs=0.01)
    assert values(obj.data, "pantaform_reaction")[0, 2] == pytest.approx(3 * TUBE, rel=1e-5)


def test_shared_mesh_is_refused_and_a_modifier_is_named():
    obj = vault(4)
    twin = bpy.data.objects.new("Twin", obj.data)
    with pytest.raises(RuntimeError, match="Single User"):
        ops.solve()
    bpy.data.objects.remove(twin)
    obj.modifiers.new("Other half", "MIRROR")
    ops.solve()
    assert "'Other half'" in obj.data.pantaform.clips[0].lines[-1].text
