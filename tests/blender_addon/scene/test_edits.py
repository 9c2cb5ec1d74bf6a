"""The model through Merge, Delete, Extrude and Duplicate. Expected values are those that were put on, and statics."""

import bmesh
import bpy
import pytest

import solver_core
from tests.blender_addon.editing import cable_plane, editing, noted, pins_of, point_loads, said
from tests.blender_addon.modelling import where
from tests.blender_addon.scenes import choose, model_of, ops, pinned
from tests.structures import chain

CORNERS = [[-5, -5, 0], [-5, 5, 0], [5, -5, 0], [5, 5, 0]]
BROKEN_V = [[0, 0, 0], [2, 0, -1], [2, 0, -1], [4, 0, 0]], [[0, 1], [2, 3]]


@pytest.mark.parametrize("marked", [1, 2])
def test_merge_by_distance_keeps_the_pin_and_the_load_of_either_vertex(marked):
    obj = pinned(*BROKEN_V, [0, marked, 3])
    choose(obj, [marked])
    ops.load(force=(0, 0, -2))
    with editing(obj) as mesh:
        mesh.remove_doubles()
    model = model_of(obj)
    assert pins_of(model) == [[0, 0, 0], [2, 0, -1], [4, 0, 0]]
    assert point_loads(model)[model.nodes[:, 2] < 0].tolist() == [[0, 0, -2000]]
    assert not noted(obj)


def test_vertex_that_is_moved_onto_another_and_merged_brings_its_load():
    obj = pinned([[0, 0, 0], [2, 0, -1], [3, 0, -1], [4, 0, 0]], BROKEN_V[1], [0, 3])
    choose(obj, [1, 2])
    ops.load(force=(0, 0, -2))
    with editing(obj, [2]) as mesh:
        bpy.ops.transform.translate(value=(-1, 0, 0))
        mesh.select_all(action="SELECT")
        mesh.remove_doubles()
    assert point_loads(model_of(obj))[:, 2].min() == -4000


@pytest.mark.parametrize("tool", ["weld", "merge", "modifier"])
def test_doubled_edges_keep_the_given_type_and_both_loads(tool):
    obj = pinned([[0, 0, 0], [4, 0, 0], [4, 0, 0], [0, 0, 0]], [[0, 1], [2, 3]], [0])
    choose(obj, [2, 3])
    ops.assign_member(name="Steel beam")
    obj.data.pantaform.member_types["Steel beam"].has_weight = True
    choose(obj, range(4))
    ops.load_edges(form="force", at=0.25)
    choose(obj, [3])
    ops.clamp()
    if tool == "weld":
        ops.weld()
    elif tool == "merge":
        with editing(obj) as mesh:
            mesh.remove_doubles()
    else:
        bpy.ops.object.modifier_apply(modifier=obj.modifiers.new("Weld", "WELD").name)
    model = model_of(obj)
    assert model.is_kind("beam").tolist() == [True]
    reactions = solver_core.linear(model).states[-1].reactions.sum(axis=0)
    assert reactions[[2, 4]] == pytest.approx([2000, -(1000 + 3000)])


@pytest.mark.parametrize("tool", ["delete", "dissolve_verts"])
def test_a_load_whose_vertex_is_gone_is_named(tool):
    obj = pinned([[0, 0, 0], [2, 0, 0], [4, 0, 0], [6, 0, 0]], chain(3), [0, 1, 3])
    choose(obj, [2])
    ops.load(force=(0, 0, -2))
    with editing(obj, [2]) as mesh:
        getattr(mesh, tool)()
    assert not model_of(obj).loads
    ops.solve(analysis="LINEAR")
    assert "removed 1 vertex that had 'Load 2 kN'" in said(obj, "lost_marks")
    ops.solve(analysis="LINEAR")
    assert "'Load 2 kN' acts on nothing" in said(obj, "idle_mark")


def test_deleting_part_of_a_subdivided_edge_moves_no_pin():
    obj = pinned([[0, 0, 0], [4, 0, 0], [4, 4, 0]], chain(2), [1])
    with editing(obj) as mesh:
        mesh.subdivide()
        mesh.select_all(action="DESELECT")
        editable = bmesh.from_edit_mesh(obj.data)
        next(vertex for vertex in editable.verts if vertex.co[:] == (4, 0, 0)).select = True
        mesh.delete()
    assert not pins_of(model_of(obj))


@pytest.mark.parametrize("nodes", [[0], [0, 1], [0, 1, 2, 3]])
def test_extruding_adds_members_of_the_same_type_and_no_support_or_load(nodes):
    obj = cable_plane()
    ops.load(force=(0, 0, -2))
    ops.load_edges()
    with editing(obj, nodes) as mesh:
        for _ in range(2):
            mesh.extrude_region_move(TRANSFORM_OT_translate={"value": (0, 0, 3)})
    model = model_of(obj)
    assert model.is_kind("cable").all()
    assert pins_of(model) == CORNERS
    assert point_loads(model)[:, 2].sum() == -8000
    assert model.lengths[model.edge_loads[0].edges].sum() == pytest.approx(40)
    assert "'Pin' stayed where it was" in noted(obj)


def test_extruding_a_whole_sheet_does_not_double_the_load_inside_it():
    obj = cable_plane()
    with editing(obj) as mesh:
        mesh.subdivide()
    choose(obj, where(obj, lambda x, y, z: not (x or y)))
    ops.load()
    with editing(obj) as mesh:
        mesh.extrude_region_move(TRANSFORM_OT_translate={"value": (0, 0, 1)})
    assert point_loads(model_of(obj))[:, 2].sum() == -1000


def test_an_edge_that_is_drawn_by_hand_has_the_default_type_and_is_named():
    obj = cable_plane()
    with editing(obj) as mesh:
        mesh.quads_convert_to_tris()
    assert model_of(obj).is_kind("bar").sum() == 1
    assert "1 new edge got the type 'Steel tube'" in noted(obj)


def test_bay_that_is_duplicated_and_merged_has_its_own_pins_and_loads():
    obj = pinned([[0, 0, 0], [4, 0, 0], [0, 0, 3], [4, 0, 3]], [[0, 2], [2, 3], [1, 3]], [0, 1])
    choose(obj, [2, 3])
    ops.load(force=(0, 0, -1))
    with editing(obj) as mesh:
        mesh.duplicate_move(TRANSFORM_OT_translate={"value": (4, 0, 0)})
        mesh.select_all(action="SELECT")
        mesh.remove_doubles()
    model = model_of(obj)
    assert pins_of(model) == [[0, 0, 0], [4, 0, 0], [8, 0, 0]]
    loads = {tuple(node): load for node, load in zip(model.nodes.tolist(), point_loads(model)[:, 2], strict=True)}
    assert [loads[x, 0, 3] for x in (0, 4, 8)] == [-1000, -2000, -1000]
    assert "adds up to 4 kN. It was 2 kN" in noted(obj)


def test_duplicated_trusses_that_are_tied_together_keep_their_feet():
    obj = pinned([[0, 0, 0], [2, 0, 2], [4, 0, 0]], chain(2), [0, 2])
    with editing(obj) as mesh:
        mesh.duplicate_move(TRANSFORM_OT_translate={"value": (0, 3, 0)})
        editable = bmesh.from_edit_mesh(obj.data)
        editable.edges.new([vertex for vertex in editable.verts if vertex.co.z > 1])
    assert len(pins_of(model_of(obj))) == 4
