"""Dragging drivers. The reference is `deploy`, what Solve bakes, or a knee's closed form."""

import bpy
import numpy as np
import pytest

import solver_core as pf
from blender_addon.present import display
from blender_addon.scene import drag, from_model, preview
from blender_addon.scene.session import SESSION
from blender_addon.ui.handles import share_nearest
from tests.blender_addon import modelling
from tests.blender_addon.scenes import choose, evaluated, everything, key_names, model_of, ops, pinned, shape_at
from tests.structures import chain


def idle():
    """Without a window, no timer runs by itself."""
    bpy.context.view_layer.update()
    if bpy.app.timers.is_registered(drag.tick):
        while drag.tick():
            pass
        bpy.app.timers.unregister(drag.tick)


def slide(percent, number=0):
    slider = bpy.context.window_manager.pantaform.sliders[number]
    slider.share = percent
    idle()
    return slider.share


def shown():
    return shape_at(preview.child(), bpy.context.scene.frame_current)


def knees(*travels):
    """For each travel, two bars of 2.5 from a pin to a slide 3 away, which is pushed out."""
    rows = range(len(travels))
    nodes = [node for y in rows for node in ([0, y, 0], [1.5, y, 2], [3, y, 0])]
    obj = pinned(nodes, [3 * y + np.array(edge) for y in rows for edge in chain(2)], [3 * y for y in rows])
    for y, travel in enumerate(travels):
        choose(obj, [3 * y + 2])
        ops.slide()
        ops.drive_nodes(direction=(1, 0, 0), travel=travel)
    return obj


def test_scissors_under_modifiers_turned_and_scaled_follow_as_deploy_moves_them():
    bpy.context.scene.unit_settings.scale_length = 0.5
    modelling.placed(modelling.crosses(4, depth=2), scale=1.7)
    ops.set_up_scissors()
    obj = bpy.context.object
    states = pf.deploy(model_of(obj), steps=4).states
    ops.drag()
    for step in (3, 1, 4, 0):
        assert slide(25 * step) == pytest.approx(25 * step)
        assert 0.5 * shown() == pytest.approx(states[step].positions, abs=1e-4)
    assert key_names(obj) == []


def test_solid_members_look_as_those_of_the_baked_result_which_is_left_alone():
    ops.add_scissor_vault(bays=3, arches=2)
    obj = modelling.placed(bpy.context.object, scale=0.5)
    obj.shape_key_add(name="Basis")
    obj.shape_key_add(name="Mine").value = 0
    obj.data.pantaform.colour = "material"
    ops.solve()
    ops.show_members()
    members = display.display_of(obj)
    baked = shape_at(members)
    before = everything(obj)
    ops.drag()
    slide(100)
    assert members.hide_get()
    assert shown() == pytest.approx(baked, abs=1e-3)
    ops.drag()
    assert everything(obj) == before


def test_members_can_be_switched_on_and_a_driver_changed_in_mid_drag():
    obj = knees(1)
    ops.drag()
    slide(50)
    ops.show_members()
    assert len(evaluated(preview.child()).polygons) > 0
    ops.show_members(show=False)
    assert shown()[2, 0] == pytest.approx(3.5)
    ops.drive_nodes(direction=(1, 0, 0), travel=-1)
    idle()
    assert shown()[2, 0] == pytest.approx(2.5)
    obj.scale = (2, 2, 2)
    obj.location.x = 10
    idle()
    assert shown()[2, 0] == pytest.approx(15.5)
    ops.drag()
    assert obj.display_type == "TEXTURED"


def test_the_slider_stops_at_a_lock_and_the_members_in_the_way_can_be_selected():
    obj = knees(4)
    ops.drag()
    assert slide(90) == pytest.approx(50, abs=0.01)
    assert "It locks at 50.0%" in drag.current().follower.lock.text
    assert slide(25) == pytest.approx(25)
    assert drag.current().follower.lock is None
    assert shown()[1] == pytest.approx([2, 0, 1.5])
    ops.select_place(code="locked")
    assert [edge.select for edge in obj.data.edges] == [True, True]


def test_each_entry_goes_alone_though_they_have_one_name():
    knees(1, 1)
    window = bpy.context.window_manager.pantaform
    ops.drag()
    slide(20)
    window.one_at_a_time = True
    slide(90, 2)
    ops.pull(driver=0, share=0.1)
    assert shown()[[2, 5], 0] == pytest.approx([3.1, 3.9])
    assert [slider.share for slider in window.sliders] == pytest.approx([20, 10, 90])
    assert drag.current().handles[:2] == [2, 5]
    window.one_at_a_time = False
    idle()
    assert shown()[[2, 5], 0] == pytest.approx([3.2, 3.2])
    with pytest.raises(RuntimeError, match="no driver 2"):
        ops.pull(driver=2)


def enter_edit_mode(_):
    bpy.ops.object.mode_set(mode="EDIT")
    idle()
    bpy.ops.object.mode_set(mode="OBJECT")


def save_and_open(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "dragged.blend"), copy=True)
    with bpy.data.libraries.load(str(folder / "dragged.blend")) as (saved, _):
        assert not any("Dragged" in name for name in saved.objects)
    bpy.ops.wm.open_mainfile(filepath=str(folder / "dragged.blend"))


def undo_into_the_drag(_):
    for message in ("Drag", "Something else"):
        bpy.ops.ed.undo_push(message=message)
    bpy.ops.ed.undo()


def delete_the_preview(_):
    mesh = preview.child().data
    bpy.data.batch_remove(
        [preview.child(), mesh, *(group for group in bpy.data.node_groups if "Members" not in group.name)]
    )
    idle()


@pytest.mark.parametrize("solid", [False, True])
@pytest.mark.parametrize("interruption", [enter_edit_mode, save_and_open, undo_into_the_drag, delete_the_preview])
def test_an_interruption_ends_it_without_a_trace(interruption, solid, tmp_path):
    obj = knees(1)
    ops.solve()
    ops.show_members(show=solid)
    before = everything(obj)
    ops.drag()
    slide(40)
    interruption(tmp_path)
    assert drag.current() is None
    assert everything(bpy.data.objects["Structure"]) == before


def test_it_outlasts_a_new_name_and_goes_with_its_structure_and_a_copy_is_shown_as_before():
    obj = knees(1)
    ops.drag()
    obj.name = "Renamed"
    slide(50)
    assert shown()[2, 0] == pytest.approx(3.5)
    bpy.ops.object.duplicate()
    bpy.data.objects.remove(obj)
    idle()
    assert [(item.name, item.display_type) for item in bpy.data.objects] == [("Renamed.001", "TEXTURED")]


def test_solve_takes_over():
    obj = knees(1)
    ops.drag()
    ops.solve()
    assert (drag.current(), obj.display_type, len(obj.children)) == (None, "TEXTURED", 0)


def test_what_cannot_be_dragged_is_refused_and_what_is_left_out_is_said():
    obj = pinned([[0, 0, 0], [1, 0, 0]], chain(1), [0])
    with pytest.raises(RuntimeError, match="Nothing drives"):
        ops.drag()
    model = pf.generate("jitterbug")
    from_model.add_object(bpy.context, model, "Jitterbug").data.pantaform.elastic = True
    ops.drag()
    assert "the members do not give" in SESSION.notes_on(bpy.context.object.data)[-1].text
    assert obj.display_type == "TEXTURED"


def test_a_handle_slides_along_its_line_and_never_leaps_across_a_loop():
    shares = np.linspace(0, 1, 101)
    loop = 100 * np.column_stack([np.cos(6 * shares), np.sin(6 * shares)])
    assert share_nearest(shares, loop, 0.0, 3 * loop[40]) == pytest.approx(0.4, abs=0.01)
    assert share_nearest(shares, loop, 0.6, loop[25]) == pytest.approx(0.25)
    assert share_nearest(shares, loop, 0.02, loop[-1]) == 0
    waiting = np.column_stack([np.maximum(shares - 0.5, 0) * 200, 0 * shares])
    assert share_nearest(shares, waiting, 0.123, np.zeros(2)) == 0.123
    assert share_nearest(shares, waiting, 0.123, np.array([50, 30])) == pytest.approx(0.75)
