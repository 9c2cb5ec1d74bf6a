"""Solving what is on screen. The reference is the same mesh with its modifiers applied, joined or adopted by hand."""

from itertools import pairwise

import bpy
import numpy as np
import pytest

import solver_core
from blender_addon.operators.members import likely_edges
from blender_addon.scene import screen
from tests import manual
from tests.blender_addon.editing import cable_plane, editing, pins_of, point_loads, press_solve, said, select
from tests.blender_addon.modelling import crosses, points_of, where
from tests.blender_addon.scenes import choose, findings, key_names, model_of, ops, pinned, shape_at, values
from tests.structures import chain


def data_counts():
    return [len(kind) for kind in (bpy.data.objects, bpy.data.meshes, bpy.data.node_groups, bpy.data.actions)]


def nodes_modifier(obj, *kinds):
    """Geometry Nodes in a row. Returns the nodes."""
    group = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    nodes = [group.nodes.new(kind) for kind in (*kinds, "NodeGroupOutput")]
    for start, end in pairwise(nodes):
        group.links.new(start.outputs[0], end.inputs[0])
    obj.modifiers.new("Nodes", "NODES").node_group = group
    return nodes


def net_of_eight(obj, how):
    if how == "subdivision":
        modifier = obj.modifiers.new("Subdivision", "SUBSURF")
        modifier.levels, modifier.subdivision_type = 3, "SIMPLE"
    elif how == "nodes":
        nodes_modifier(obj, "NodeGroupInput", "GeometryNodeSubdivideMesh")[1].inputs["Level"].default_value = 3
    else:
        kinds = ("GeometryNodeMeshGrid", *["GeometryNodeGeometryToInstance"] * (how == "instance"))
        for socket, value in zip(nodes_modifier(obj, *kinds)[0].inputs, (10, 10, 9, 9), strict=True):
            socket.default_value = value


@pytest.mark.parametrize("how", ["subdivision", "nodes", "primitive", "instance"])
def test_net_under_a_modifier_is_solved_and_the_original_stays(how):
    obj = cable_plane()
    ops.load_faces(plan=0.5)
    net_of_eight(obj, how)
    before = data_counts()
    copy = press_solve(analysis="FORMFIND", rise=2)
    model = model_of(copy)
    assert model.is_kind("cable").sum() == len(model.edges) == 144
    assert len(pins_of(model)) == 4
    assert len(model.face_loads[0].faces) == 64
    assert shape_at(copy)[:, 2].min() == pytest.approx(-2, abs=1e-4)
    assert (len(obj.modifiers), len(obj.data.vertices), key_names(obj)) == (1, 4, [])
    assert obj.visible_get()
    assert np.subtract(data_counts(), before).tolist() == [1, 1, 0, 1]


def test_original_is_edited_and_solved_again_from_either_object():
    obj = cable_plane()
    ops.load_faces(plan=0.5)
    net_of_eight(obj, "subdivision")
    copy = press_solve(analysis="FORMFIND")
    counts = data_counts()
    assert not screen.hints(bpy.context)
    obj.modifiers[0].levels = 2
    assert screen.hints(bpy.context) == ["The original has changed"]
    ops.solve()
    assert "'Plane' has changed" in said(copy, "modifiers")
    assert press_solve() == copy
    assert len(copy.data.vertices) == 25
    assert data_counts() == counts

    ops.edit_original()
    assert (bpy.context.object, obj.display_type, obj.hide_render) == (obj, "TEXTURED", False)
    assert not copy.visible_get()
    choose(obj, [0])
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.transform.translate(value=(0, 0, 3))
    assert press_solve() == copy
    assert (findings(copy).analysis, shape_at(copy)[:, 2].max()) == ("formfind", pytest.approx(3))
    assert copy.visible_get()

    bpy.ops.object.delete()
    assert (obj.display_type, obj.hide_render) == ("TEXTURED", False)


def test_what_is_set_on_the_copy_outlives_a_change_of_the_original():
    bpy.ops.mesh.primitive_plane_add()
    obj = bpy.context.object
    grid = nodes_modifier(obj, "GeometryNodeMeshGrid")[0]
    with pytest.raises(RuntimeError, match="Nothing holds"):
        press_solve(analysis="FORMFIND")
    copy = bpy.context.object
    choose(copy, where(copy, lambda x, y, z: x or y))
    ops.pin()
    ops.add_member_type(preset="Steel cable", to="ALL")
    copy.data.pantaform.member_types["Steel cable"].depth = 12
    choose(copy, [4])
    ops.load(force=(0, 0, -3), case="lamp")
    copy.data.pantaform.cases["lamp"].factor = 2
    for count in (5, 7):
        for socket, value in zip(grid.inputs, (8, 6, count, count), strict=True):
            socket.default_value = value
        model = model_of(press_solve(analysis="FORMFIND"))
        assert len(pins_of(model)) == 4 * (count - 1)
        assert model.section_values("area") == pytest.approx(model.section_values("area")[0])
        assert model.sections["Steel cable"].depth == 0.012
        assert point_loads(model)[np.abs(model.nodes).max(axis=1) < 1e-6].tolist() == [[0, 0, -6000]]
        assert "went to the nearest places" in said(copy, "carried")


def test_copy_that_was_remodelled_is_kept():
    obj = cable_plane()
    net_of_eight(obj, "subdivision")
    copy = press_solve(analysis="FORMFIND")
    with editing(copy, [0]):
        bpy.ops.transform.translate(value=(0, 0, 1))
    assert shape_at(press_solve())[0, 2] == 1
    obj.modifiers[0].levels = 2
    renewed = press_solve()
    assert (renewed.name, copy.name, points_of(copy)[0, 2]) == ("Plane Solved", "Plane Solved Earlier", 1)
    assert "is kept, hidden" in said(renewed, "carried")


def test_mirrored_half_of_a_frame_has_its_pins_its_push_and_one_load_at_the_crown():
    obj = pinned([[4, 0, 0], [0, 0, 3]], chain(1), [0])
    ops.drive_nodes(direction=(1, 0, 0))
    choose(obj, [0, 1])
    ops.add_member_type(preset="Steel tube", to="ALL")
    obj.data.pantaform.member_types[-1].has_weight = True
    choose(obj, [1])
    ops.load(force=(0, 0, -6))
    obj.modifiers.new("Mirror", "MIRROR")
    copy, _ = screen.structure_of(bpy.context)
    model = model_of(copy)
    assert {model.nodes[item.node, 0]: round(item.direction[0], 5) for item in model.drivers} == {4: 1, -4: -1}
    assert values(press_solve(analysis="LINEAR").data, "pantaform_axial") == pytest.approx([-5000, -5000])


def test_arrayed_scissors_keep_each_bar_in_one_piece():
    obj = crosses(4, width=3)
    choose(obj, range(5))
    ops.assign_member(name="Scissor bar")
    ops.make_continuous()
    obj.modifiers.new("Mirror", "MIRROR")
    copy, _ = screen.structure_of(bpy.context)
    assert np.unique(model_of(copy).member_values("piece"), return_counts=True)[1].tolist() == [2] * 16
    choose(copy, range(len(copy.data.vertices)))
    ops.make_continuous()
    assert np.unique(model_of(copy).member_values("piece"), return_counts=True)[1].tolist() == [2] * 16


def test_modifier_that_only_gives_thickness_is_left_out_and_named():
    obj = cable_plane()
    with editing(obj) as mesh:
        mesh.subdivide()
    obj.modifiers.new("Tubes", "WIREFRAME")
    assert press_solve(analysis="FORMFIND") == obj
    assert "'Tubes'" in said(obj, "dress")


def test_own_shape_key_is_solved_or_named():
    apex = np.array([2, 1, 3])
    obj = pinned([[0, 0, 0], [4, 0, 0], [2, 4, 0], [2, 1, 1]], [[0, 3], [1, 3], [2, 3]], range(3))
    ops.add_member_type(preset="Steel tube", to="ALL")
    obj.data.pantaform.member_types[-1].has_weight = True
    choose(obj, [3])
    ops.load()
    obj.shape_key_add(name="Basis")
    taller = obj.shape_key_add(name="Taller")
    taller.data[3].co, taller.value = apex, 1
    ops.solve(analysis="LINEAR")
    assert "'Taller'" in said(obj, "shape_keys")
    legs = points_of(obj)[:3] - apex
    forces = np.linalg.solve((legs / np.linalg.norm(legs, axis=1)[:, None]).T, [0, 0, 1000])
    copy = press_solve()
    assert values(copy.data, "pantaform_axial") == pytest.approx(forces, rel=1e-5)
    assert points_of(copy)[3].tolist() == apex.tolist()


def test_copies_are_saved_and_undone_and_a_duplicate_is_its_own(tmp_path):
    net_of_eight(cable_plane(), "subdivision")
    bpy.ops.ed.undo_push(message="Drawn")
    press_solve(analysis="FORMFIND")
    bpy.ops.ed.undo_push(message="Solved")
    bpy.ops.ed.undo()
    assert [(obj.name, obj.display_type) for obj in bpy.data.objects] == [("Plane", "TEXTURED")]
    bpy.ops.ed.redo()
    bpy.ops.object.duplicate()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "net.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "net.blend"))
    bpy.data.objects["Plane"].modifiers[0].levels = 1
    assert len(press_solve().data.vertices) == 81
    select(bpy.data.objects["Plane"])
    assert (press_solve().name, len(bpy.context.object.data.vertices)) == ("Plane Solved", 9)


def test_type_that_no_edge_has_is_named_and_a_button_assigns_it():
    obj = pinned([[0, 0, 0], [1, 0, -1], [2, 0, 0]], chain(2), [0, 2])
    assert likely_edges(obj) == "ALL"
    ops.add_member_type(preset="Steel cable")
    ops.solve(analysis="LINEAR")
    assert not model_of(obj).is_kind("cable").any()
    assert "No edge has the type 'Steel cable'" in said(obj, "unused_type")
    ops.assign_member(name="Steel cable", to="UNTYPED")
    ops.solve()
    assert model_of(obj).is_kind("cable").all()
    assert not said(obj, "unused_type")
    assert likely_edges(obj) == "NONE"
    with editing(obj, [0, 1]):
        ops.add_member_type(preset="Strut", to=likely_edges(obj))
    assert model_of(obj).is_kind("cable").tolist() == [False, True]


def test_script_in_the_manual_runs():
    exec(manual.code("editing", "python"), {})
    assert shape_at(bpy.context.object)[:, 2].min() == pytest.approx(-2, abs=1e-4)


def test_most_important_warning_is_reported_last(capfd):
    obj = pinned([[0, 0, 0], [1, 0, 1]], chain(1), [0])
    choose(obj, [1])
    ops.slide(along="XZ")
    ops.drive_nodes(direction=(0, 0, -1), travel=3)
    ops.add_member_type(preset="Strut")
    ops.solve()
    assert "locks" in capfd.readouterr().out.strip().splitlines()[-1]


def test_untyped_edge_is_a_steel_tube_with_its_weight_in_the_exported_file_too(tmp_path):
    obj = pinned([[0, 0, 0], [0, 0, -10]], chain(1), [0])
    ops.solve(analysis="LINEAR")
    ops.export_file(filepath=str(tmp_path / "model.json"))
    weight = 10 * 453.4e-6 * 7850 * 9.80665
    exported = solver_core.linear(solver_core.read_model(tmp_path / "model.json")).states[-1].reactions[0, 2]
    assert [values(obj.data, "pantaform_reaction")[0, 2], exported] == pytest.approx([weight, weight], rel=1e-3)
