"""Scenes as people have them."""

import bpy
import numpy as np
import pytest

import blender_addon
from blender_addon.scene import records
from tests.blender_addon.scenes import choose, key_names, model_of, ops, pinned, shape_at, vault
from tests.structures import chain


def is_stale(obj):
    bpy.context.view_layer.update()
    return records.is_stale(obj, bpy.context.scene)


@pytest.mark.parametrize("edit", ["move", "load", "turn", "subdivide"])
def test_an_edit_makes_the_result_stale_until_it_is_solved_again(edit):
    obj = vault(4)
    ops.solve()
    ops.show_members()
    assert not is_stale(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    {
        "move": lambda: bpy.ops.transform.translate(value=(0, 0, 1)),
        "load": ops.load,
        "subdivide": bpy.ops.mesh.subdivide,
    }.get(edit, dict)()
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.rotation_euler.x = 0.1 * (edit == "turn")
    assert is_stale(obj)
    with pytest.raises(RuntimeError, match="has changed"):
        ops.adopt()
    ops.show_result(index=0)
    ops.solve(slack=0.05)
    assert not is_stale(obj)
    assert np.ptp(shape_at(obj)[:, 2]) > 3


def test_several_structures_and_a_duplicate_keep_their_own_results():
    first = vault(4)
    ops.solve()
    hanging = shape_at(first)
    bpy.ops.object.duplicate()
    ops.clear()
    second = pinned([[0, 0, 0], [2, 0, 0]], chain(1), [0])
    ops.solve()
    assert shape_at(first) == pytest.approx(hanging)
    assert shape_at(second)[1] == pytest.approx([0, 0, -2], abs=1e-5)


def test_results_outlive_disabling_the_add_on():
    obj = vault(4)
    ops.solve()
    hanging = shape_at(obj)
    blender_addon.unregister()
    try:
        assert shape_at(obj) == pytest.approx(hanging)
    finally:
        blender_addon.register()
    assert not is_stale(obj)
    ops.clear()
    assert not key_names(obj)


def test_linked_mesh_is_refused_but_can_be_exported(tmp_path):
    vault(3)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=str(tmp_path / "library.blend" / "Object"), filename="Structure")
    bpy.context.view_layer.objects.active = bpy.data.objects["Structure"]
    with pytest.raises(RuntimeError, match="Make Local"):
        ops.solve()
    ops.export_file(filepath=str(tmp_path / "model.json"))
    assert (tmp_path / "model.json").exists()


def test_a_failed_solve_leaves_the_earlier_result():
    obj = vault(4)
    ops.solve()
    keys = key_names(obj)
    ops.free()
    with pytest.raises(RuntimeError, match="Nothing holds"):
        ops.solve(slack=0.3)
    assert (key_names(obj), obj.data.pantaform.slack) == (keys, 0)


def test_supports_follow_joining_deleting_and_saving(tmp_path):
    other = pinned([[0, 5, 0], [1, 5, 0]], chain(1), [1])
    obj = pinned([[0, 0, 0], [1, 0, 0], [2, 0, 0]], chain(2), [2])
    other.select_set(True)
    bpy.ops.object.join()
    choose(obj, [0])
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.delete(type="VERT")
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    model = model_of(bpy.context.object)
    assert sorted(model.nodes[model.fixed[:, 0]].tolist()) == [[1, 5, 0], [2, 0, 0]]


def test_curves_become_one_welded_structure():
    for start in (0, 2):
        curve = bpy.data.curves.new("Line", "CURVE")
        curve.bevel_depth, spline = 0.1, curve.splines.new("POLY")
        spline.points.add(1)
        spline.points.foreach_set("co", [0, 0, 0, 1, 2, 0, 0, 1])
        obj = bpy.data.objects.new("Line", curve)
        obj.location.x = start
        bpy.context.collection.objects.link(obj)
        obj.select_set(True)
    bpy.context.view_layer.update()
    ops.convert_curves()
    model = model_of(bpy.context.object)
    assert (np.sort(model.nodes[:, 0]).tolist(), len(model.edges)) == ([0, 2, 4], 2)
