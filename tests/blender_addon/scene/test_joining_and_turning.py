"""The model through Join, Apply and turning. Expected values are those that were put on, and statics."""

import bpy
import numpy as np
import pytest

import solver_core
from blender_addon.scene.from_model import add_object
from tests.blender_addon.editing import cable_plane, editing, join, noted, pins_of, point_loads, select, span
from tests.blender_addon.scenes import choose, draw, model_of, ops, pinned
from tests.domes import polar_dome
from tests.structures import chain


def test_joined_default_type_keeps_its_section():
    first, second = span(), span(3)
    ops.add_member_type(preset="Strut")
    tube = second.data.pantaform.member_types["Steel tube"]
    tube.depth, tube.thickness = 168.3, 8
    join(second, first)
    model = model_of(first)
    areas = model.section_values("area")[np.argsort(model.nodes[model.edges[:, 0], 1])]
    assert areas == pytest.approx([453.4e-6, 4029e-6], rel=1e-3)
    assert "as 'Steel tube 2'" in noted(first)


@pytest.mark.parametrize("into_copy", [False, True])
def test_changed_duplicate_keeps_its_section_and_directions_when_joined(into_copy):
    first = span()
    choose(first, [0, 1])
    ops.assign_member(name="Strut")
    choose(first, [1])
    ops.drive_nodes(direction=(1, 0, 0))
    bpy.ops.object.duplicate()
    copy = bpy.context.object
    copy.location.y, copy.rotation_euler.z = 3, np.pi / 2
    item = copy.data.pantaform.member_types["Strut"]
    item.name, item.depth = "Mast", 323.9
    model = model_of(join(*((first, copy) if into_copy else (copy, first))))
    areas = model.section_values("area")[np.argsort(model.nodes[model.edges[:, 0], 1])]
    assert areas == pytest.approx([4029e-6, 7939e-6], rel=1e-3)
    assert {"Mast", "Strut"} == set(model.sections)
    drivers = sorted(model.drivers, key=lambda driver: model.nodes[driver.node, 1])
    assert np.array([driver.direction for driver in drivers]) == pytest.approx(np.eye(3)[:2], abs=1e-6)
    assert len(pins_of(model)) == 2


@pytest.mark.parametrize("clash", [False, True])
def test_load_cases_come_along_with_their_factors(clash, tmp_path):
    first = span()
    if clash:
        ops.load(force=(0, 0, -1), case="snow")
    second = span(3)
    ops.load(force=(0, 0, -10), case="snow")
    ops.load(force=(5, 0, 0), case="wind")
    second.data.pantaform.cases["snow"].factor = 1.5
    second.data.pantaform.cases["wind"].factor = 0
    join(second, first)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "joined.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "joined.blend"))
    obj = bpy.context.object
    assert point_loads(model_of(obj)).sum(axis=0) == pytest.approx([0, 0, -15000 - 1000 * clash])
    assert obj.data.pantaform.cases["wind"].factor == 0
    assert ("'snow' had the factor 1.5" in noted(obj)) == clash


def test_join_and_merge_keep_the_supports_of_both():
    first = pinned([[0, 0, 0], [4, 0, 0]], chain(1), [1])
    second = pinned([[0, 0, 0], [4, 0, 0]], chain(1), [0])
    second.location.x = -4
    choose(second, [1])
    ops.load(force=(0, 0, -3))
    with editing(join(second, first)) as mesh:
        mesh.remove_doubles()
    model = model_of(first)
    assert pins_of(model) == [[-4, 0, 0], [4, 0, 0]]
    assert point_loads(model)[model.nodes[:, 0] == 0].tolist() == [[0, 0, -3000]]


def directions(model):
    return np.array([model.members[0].up[0], model.constraints[0].direction[0], model.drivers[0].direction])


def beam_with_directions(end=(4, 2, 1)):
    obj = draw([[0, 0, 0], [4, 0, 0], end], chain(2))
    obj.rotation_euler.x = np.pi / 2
    choose(obj, [0, 1, 2])
    ops.assign_member(name="Steel beam")
    ops.orient(up=(0, 0, 1))
    choose(obj, [0])
    ops.slide(along="PLANE", direction=(0, 0, 1))
    choose(obj, [1])
    ops.drive_nodes(direction=(0, 0, 1))
    ops.target_nodes(offset=(0, 0, 1))
    return obj


@pytest.mark.parametrize("scale", [(1, 1, 1), (2, 0.5, 3), (-1, 1, 1)])
def test_applying_the_transform_changes_nothing(scale):
    obj = beam_with_directions()
    obj.rotation_euler.y, obj.scale, obj.location = 0.3, scale, (5, 6, 7)
    before = model_of(obj)
    bpy.ops.object.transform_apply(location=True, rotation=True, scale=True)
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    after = model_of(obj)
    assert directions(after) == pytest.approx(directions(before), abs=1e-6)
    assert after.node_targets[0].position == pytest.approx(before.node_targets[0].position, abs=1e-5)
    assert not noted(obj)


@pytest.mark.parametrize(("tool", "direction"), [("transform_apply", [0, 0, 1]), ("rotation_clear", [0, 1, 0])])
def test_straight_beam_that_is_turned_about_itself_tells_apply_from_turning_back(tool, direction):
    obj = beam_with_directions(end=(8, 0, 0))
    getattr(bpy.ops.object, tool)()
    assert directions(model_of(obj)) == pytest.approx(np.array([direction] * 3), abs=1e-6)


def test_undoing_and_redoing_apply_turns_the_directions_once():
    beam_with_directions()
    bpy.ops.ed.undo_push(message="Drawn")
    bpy.ops.object.transform_apply(rotation=True)
    bpy.ops.ed.undo_push(message="Applied")
    for step in (bpy.ops.ed.undo, bpy.ops.ed.redo):
        step()
        assert directions(model_of(bpy.context.object)) == pytest.approx(np.array([[0, 0, 1]] * 3), abs=1e-6)


def test_turning_in_edit_mode_leaves_the_directions_and_says_so():
    obj = beam_with_directions()
    with editing(obj):
        bpy.ops.transform.rotate(value=1, orient_axis="X")
    assert directions(model_of(obj)) == pytest.approx(np.array([[0, 0, 1]] * 3), abs=1e-6)
    assert "The whole mesh was turned" in noted(obj)


def test_one_way_span_turns_with_a_copy_and_new_section_values_survive_a_file(tmp_path):
    obj = cable_plane()
    ops.load_faces(surface=1, spans="ONE_WAY", direction=(2, 0, 0))
    item = obj.data.pantaform.member_types["Steel cable"]
    item.Ay, item.Iw, item.shear_strength = 200, 3, 90
    with editing(obj) as mesh:
        mesh.duplicate_move(TRANSFORM_OT_translate={"value": (20, 0, 0)})
        bpy.ops.transform.rotate(value=np.pi / 2, orient_axis="Z")
    ops.export_file(filepath=str(tmp_path / "model.json"))
    ops.import_file(filepath=str(tmp_path / "model.json"))
    model = model_of(bpy.context.object)
    assert np.abs(model.face_loads[0].span) == pytest.approx(np.eye(3)[:2], abs=1e-6)
    section = model.sections["Steel cable"]
    assert (section.Ay, section.Iw, section.shear_strength) == (200e-6, 3e-12, 90e6)


@pytest.mark.parametrize("duplicated", [False, True])
def test_two_joined_pantadomes_are_not_erected_by_the_marks_of_one(duplicated):
    first = add_object(bpy.context, polar_dome(), "Dome")
    select(first)
    if duplicated:
        bpy.ops.object.duplicate()
    second = bpy.context.object if duplicated else add_object(bpy.context, polar_dome(lag=0.01), "Other")
    second.location.x = 60
    model = model_of(join(second, first))
    assert len(model.pantadome.jacks) == 12
    with pytest.raises(solver_core.InputError, match="2 separate structures") as refusal:
        solver_core.erect(model)
    assert (model.nodes[list(refusal.value.note.nodes), 0] > 30).all()
