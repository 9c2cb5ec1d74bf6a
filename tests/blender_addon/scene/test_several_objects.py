"""Solving selected meshes and curves together. The reference is the same objects joined by hand."""

import bpy
import numpy as np
import pytest

from blender_addon.scene import screen
from tests.blender_addon.editing import cable_plane, editing, join, pins_of, press_solve, said, select
from tests.blender_addon.modelling import where
from tests.blender_addon.scenes import choose, model_of, ops, pinned, shape_at
from tests.structures import chain, lengths


def net_and_mast():
    net = cable_plane()
    with editing(net) as mesh:
        mesh.subdivide(number_cuts=3)
    mast = pinned([[0, 0, 0], [0, 0, 8.5]], chain(1), [0])
    mast.name, mast.location = "Mast", (0, 0, -8.5)
    ops.add_member_type(preset="Strut", to="ALL")
    select(mast, net)
    return net, mast


def test_selected_objects_are_solved_together_or_named():
    net, mast = net_and_mast()
    bpy.ops.mesh.primitive_plane_add(size=100, location=(0, 0, -8.5))
    site = bpy.context.object
    select(site, mast, net)
    ops.solve(analysis="FORMFIND")
    assert "'Mast'" in said(net, "other_objects")
    copy = press_solve()
    model = model_of(copy)
    assert (len(model.nodes), len(pins_of(model)), set(model.sections)) == (26, 5, {"Steel cable", "Strut"})
    assert f"'{site.name}' does not touch 'Plane', and was left out" in said(copy, "near_miss")
    assert site.display_type == "TEXTURED"

    mast.data.pantaform.member_types["Strut"].depth = 200
    select(mast)
    assert press_solve(analysis="FORMFIND") == copy
    assert model_of(copy).sections["Strut"].depth == 0.2


def test_mast_keeps_its_length_whether_it_is_selected_or_joined():
    net, mast = net_and_mast()
    for corner in range(4):
        net.data.vertices[corner].co.z = -6
    copy = press_solve(analysis="FORMFIND")
    model = model_of(copy)
    assert lengths(shape_at(copy), model.edges[model.is_kind("bar")]) == pytest.approx([8.5], rel=1e-4)
    bpy.ops.object.delete()
    with editing(join(mast, net)) as mesh:
        mesh.remove_doubles()
    assert press_solve(analysis="FORMFIND") == net
    model = model_of(net)
    assert lengths(shape_at(net), model.edges[model.is_kind("bar")]) == pytest.approx([8.5], rel=1e-4)


def test_mast_that_just_misses_the_net_is_named_with_the_gap():
    net_and_mast()[1].location.z -= 0.03
    _, notes = screen.structure_of(bpy.context)
    assert "30 mm apart" in " ".join(note.text for note in notes)


def six_curves():
    curves = []
    for turn in (0, np.pi / 2):
        for offset in (-2, 0, 2):
            data = bpy.data.curves.new("Line", "CURVE")
            data.bevel_depth, spline = 0.05, data.splines.new("POLY")
            spline.points.add(1)
            spline.points.foreach_set("co", [-4, offset, 0, 1, 4, offset, 0, 1])
            curves.append(bpy.data.objects.new("Line", data))
            curves[-1].rotation_euler.z = turn + 0.3
            bpy.context.collection.objects.link(curves[-1])
    bpy.context.view_layer.update()
    select(*curves)
    return curves


@pytest.mark.parametrize("on_screen", [False, True])
@pytest.mark.parametrize("joined", [False, True])
def test_curves_are_joined_where_they_cross_by_choice(joined, on_screen, capfd):
    six_curves()
    ops.convert_curves(join_crossings=joined, on_screen=on_screen)
    model = model_of(bpy.context.object)
    assert (len(model.nodes), len(model.edges)) == ((21, 24) if joined else (12, 6))
    assert ("cross at 9 places" in capfd.readouterr().out) != joined


def test_structure_follows_its_curves():
    curves = six_curves()
    ops.convert_curves(join_crossings=True, on_screen=True)
    obj = bpy.context.object
    choose(obj, where(obj, lambda x, y, z: max(abs(x), abs(y)) > 3.9))
    ops.pin()
    curves[0].data.splines[0].points[0].co.x = -6
    assert press_solve(analysis="FORMFIND") == obj
    model = model_of(obj)
    assert model.lengths.sum() == pytest.approx(50)
    assert model.fixed.all(axis=1).tolist() == (np.bincount(model.edges.ravel()) == 1).tolist()


def test_joining_crossings_keeps_laths_whole_and_adds_no_pin_or_load():
    nodes = [[0, 1, 0], [6, 1, 0], [1, 0, 0], [1, 3, 0], [4, 0, 0], [4, 3, 0], [5, 1, 0], [5, 1, 2]]
    obj = pinned(nodes, np.arange(8).reshape(4, 2), range(6))
    ops.assign_member(name="Timber lath")
    ops.load_edges(form="force")
    ops.join_crossings()
    model = model_of(obj)
    assert (len(model.nodes), len(model.edges), len(pins_of(model))) == (10, 9, 6)
    assert sorted(np.unique(model.member_values("piece", 0), return_counts=True)[1]) == [1, 2, 2, 4]
    (load,) = model.edge_loads
    ends = model.nodes[model.edges[load.edges]]
    places = ends[:, 0] + load.at[:, None] * (ends[:, 1] - ends[:, 0])
    assert sorted(places.round(4).tolist()) == [[1, 1.5, 0], [3, 1, 0], [4, 1.5, 0]]
