"""Solving on the form that is on screen. The reference is the same form adopted by hand."""

import bpy
import numpy as np
import pytest

from blender_addon.scene import screen
from tests.blender_addon.editing import cable_plane, editing, press_solve, said, select
from tests.blender_addon.modelling import filled_circle, points_of, where
from tests.blender_addon.scenes import choose, findings, model_of, ops, pinned, shape_at
from tests.structures import chain


def gridshell(analysis="FORMFIND"):
    obj = filled_circle(12, 10)
    ops.add_member_type(preset="Steel beam", to="ALL")
    with editing(obj):
        ops.load_faces(plan=1)
    choose(obj, where(obj, lambda x, y, z: np.hypot(x, y) > 9.99))
    ops.pin()
    ops.solve(analysis=analysis, invert=True, rise=6, slack=0.1)
    return obj


def first_factor(obj):
    return findings(obj).summary["factors"][0]


def test_buckle_takes_the_found_shell_and_follows_its_original():
    obj = gridshell()
    ops.adopt()
    ops.solve(analysis="BUCKLE", modes=1)
    expected = first_factor(bpy.context.object)
    obj.hide_set(False)
    select(obj)
    found = press_solve(analysis="BUCKLE", modes=1)
    assert first_factor(found) == pytest.approx(expected, rel=1e-6)
    assert points_of(found)[:, 2].max() == pytest.approx(6)
    assert not points_of(obj)[:, 2].any()
    assert not screen.hints(bpy.context)

    assert press_solve(analysis="FORMFIND", rise=4) == obj
    assert not found.visible_get()
    assert press_solve(analysis="BUCKLE") == found
    assert points_of(found)[:, 2].max() == pytest.approx(4)

    obj.data.pantaform.member_types["Steel beam"].depth = 200
    assert press_solve() == found
    assert "its form was found again" in said(found)
    assert model_of(found).sections["Steel beam"].depth == 0.2


def test_hanging_model_is_turned_over_and_adopted_or_buckled_at_once():
    obj = gridshell("SETTLE")
    shell = shape_at(obj)
    assert shell[:, 2].max() > 3
    ops.adopt()
    assert model_of(bpy.context.object).nodes == pytest.approx(shell, abs=1e-4)
    ops.solve(analysis="BUCKLE", modes=1)
    expected = first_factor(bpy.context.object)
    obj.hide_set(False)
    select(obj)
    assert first_factor(press_solve(analysis="BUCKLE", modes=1)) == pytest.approx(expected, rel=1e-6)


def test_messages_call_a_driver_what_the_list_does():
    obj = pinned([[0, 0, 0], [3, 0, 4]], chain(1), [0])
    choose(obj, [1])
    ops.slide(along="XZ")
    ops.drive_nodes(direction=(1, 0, 0), travel=1)
    obj.data.pantaform.marks[-1].name = "Winch"
    ops.solve()
    assert [line for plot in findings(obj).plots.values() for line in plot.lines if "Winch" in line]
    assert model_of(obj).to_dict()["version"] == 1


def test_script_that_buckles_the_drawn_grid_is_told_so():
    obj = gridshell()
    ops.solve(analysis="LINEAR")
    assert bpy.context.object == obj
    assert "not the form that was found" in said(obj, "not_adopted")


@pytest.mark.parametrize("modified", [False, True])
def test_snow_that_is_added_after_find_form_falls_on_that_form(modified):
    obj = cable_plane()
    for corner in (0, 3):
        obj.data.vertices[corner].co.z = 3
    if modified:
        obj.modifiers.new("Subdivision", "SUBSURF").subdivision_type = "SIMPLE"
    else:
        with editing(obj) as mesh:
            mesh.subdivide(number_cuts=2)
    form = shape_at(press_solve(analysis="FORMFIND"))
    select(obj)
    with editing(obj):
        ops.load_faces(plan=0.2, case="snow")
    found = press_solve(analysis="DEFORM")
    assert points_of(found) == pytest.approx(form, abs=1e-5)
    assert len(model_of(found).face_loads) == 1
    assert findings(found).summary["largest_displacement"] > 1e-3
    ops.edit_original()
    assert bpy.context.visible_objects == [obj]
