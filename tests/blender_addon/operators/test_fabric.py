"""Fabric on meshes made with Blender's own tools."""

import bmesh
import bpy
import numpy as np
import pytest

import solver_core as pf
from blender_addon.scene import from_model, live, preview, records
from blender_addon.scene.to_model import read_model
from tests.fabrics import PVC, sail

ops = bpy.ops.pantaform


def model():
    bpy.context.view_layer.update()
    return read_model(bpy.context.object, bpy.context.scene)


def found():
    return records.findings(bpy.context.object.data)


def on_everything(operator, **keys):
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    operator(**keys)
    bpy.ops.object.mode_set(mode="OBJECT")


def saddle(**keys):
    bpy.ops.mesh.primitive_grid_add(size=10, **keys)
    vertices = bpy.context.object.data.vertices
    vertices[0].co.z = vertices[-1].co.z = 3.5
    ops.set_up_membrane()


def test_a_turned_grid_goes_from_form_to_snow():
    saddle(location=(40, -25, 3), rotation=(0, 0, 0.5))
    drawn = model()
    assert len(drawn.edges) == 40
    diagonal = drawn.nodes[-1] - drawn.nodes[0]
    assert abs(drawn.membranes[0].warp[0] @ diagonal) == pytest.approx(np.linalg.norm(diagonal))
    ops.solve()
    form = found()
    assert form.converged and not form.notes
    middle = form.states[-1].positions[5] - (drawn.nodes[0] + drawn.nodes[10]) / 2
    assert np.linalg.norm(middle) == pytest.approx(0.1 * np.hypot(10, 3.5), rel=0.03)
    ops.adopt()
    on_everything(ops.load_faces, plan=0.5, case="snow")
    ops.solve()
    expected = pf.deform(form.model.changed(face_loads=[{"faces": list(range(100)), "plan": 500}]))
    assert found().states[-1].membrane_forces == pytest.approx(expected.states[-1].membrane_forces, abs=20)
    assert records.get(records.shown(bpy.context.object.data), "membrane_forces").shape[1:] == (100, 3)


def test_fabric_survives_subdividing_and_applying_a_rotation():
    saddle(x_subdivisions=4, y_subdivisions=4)
    ops.solve()
    area = found().summary["fabric_area"]
    ops.clear()
    on_everything(bpy.ops.mesh.subdivide)
    bpy.context.object.rotation_euler.z = np.pi / 2
    bpy.ops.object.transform_apply(rotation=True)
    ops.solve()
    finer = model()
    assert (len(finer.fabric_faces), len(finer.edges)) == (64, 32)
    assert abs(finer.membranes[0].warp[0] @ [-1, 1, 0]) == pytest.approx(np.sqrt(2), rel=1e-5)
    assert found().summary["fabric_area"] == pytest.approx(area, rel=0.03)


def test_a_set_up_can_be_changed_for_another():
    saddle()
    ops.set_up_membrane(anchors="rim", fabric="PTFE-glass III")
    assert (len(model().edges), [item.fabric for item in model().membranes]) == (0, ["PTFE-glass III"])
    ops.solve()
    assert found().converged and records.fits(bpy.context.object.data, records.shown(bpy.context.object.data))
    ops.set_up_cable_net()
    assert (len(model().edges), model().membranes) == (220, ())
    assert np.isnan(model().member_values("hold_force")).all()


def test_a_cone_gets_its_warp_up_the_slope():
    bpy.ops.mesh.primitive_cone_add(vertices=24, radius1=6, radius2=1.5, depth=2.5, end_fill_type="NOTHING")
    on_everything(bpy.ops.mesh.subdivide, number_cuts=3)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.set_up_membrane(anchors="rim", warp=3, weft=2)
    ops.solve()
    forces = found().states[-1].membrane_forces
    assert found().converged
    assert (forces[:, 0] > forces[:, 1]).all() and np.abs(forces[:, 2]).max() < 100


def test_selected_faces_become_a_fabric_of_ones_own():
    bpy.ops.mesh.primitive_grid_add(size=2, x_subdivisions=4, y_subdivisions=4)
    on_everything(ops.set_membrane, fabric="OWN", stiffness=(900, 700), prestress=(3, 1), warp=(0, 2, 0))
    assert model().fabric("My fabric").stiffness.tolist() == [9e5, 7e5]
    assert not len(model().edges)
    on_everything(ops.set_membrane, fabric="ETFE 0.2 mm")
    (membrane,) = model().membranes
    assert (membrane.fabric, membrane.warp[0].tolist()) == ("ETFE 0.2 mm", [0, 1, 0])
    with pytest.raises(RuntimeError, match="Nothing holds"):
        ops.solve(analysis="FORMFIND")


def test_a_form_with_its_own_stresses_goes_to_a_mesh_and_back():
    original = pf.formfind(sail(4, prestress=[3e3, 1e3], fabric=PVC | {"compensation": [0.01, 0.02]})).model
    assert original.membranes[0].prestress_shear is not None
    from_model.add_object(bpy.context, original, "Sail")
    back = model()
    assert back.to_dict()["fabrics"] == original.to_dict()["fabrics"]
    for key in ("faces", "prestress", "prestress_shear", "warp"):
        assert getattr(back.membranes[0], key) == pytest.approx(getattr(original.membranes[0], key), abs=1e-3)


def test_the_form_follows_a_dragged_corner():
    saddle()
    obj = bpy.context.object
    ops.live()
    bpy.ops.object.mode_set(mode="EDIT")
    editable = bmesh.from_edit_mesh(obj.data)
    editable.verts.ensure_lookup_table()
    for height in (4, 5):
        editable.verts[0].co.z = height
        live.follow(bpy.context.scene)
    shown = np.array([vertex.co for vertex in obj.children[0].data.vertices])
    bpy.ops.object.mode_set(mode="OBJECT")
    assert shown == pytest.approx(pf.formfind(model()).states[-1].positions, abs=0.01)
    preview.stop()


def test_the_snowed_sail_is_cut_into_panels_and_rendered(tmp_path):
    saddle(x_subdivisions=6, y_subdivisions=6)
    ops.solve()
    area = found().summary["fabric_area"]
    ops.adopt()
    on_everything(ops.load_faces, plan=0.3, case="snow")
    ops.solve()
    ops.solve(analysis="PATTERN", width=2.5)
    assert found().summary["flat_area"] == pytest.approx(area, rel=0.03)
    ops.export_patterns(filepath=str(tmp_path / "sail.svg"))
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = 32
    scene.cycles.samples = 1
    ops.set_look(look="WHITE")
    ops.render(filepath=str(tmp_path / "sail.png"))
    assert {path.name for path in tmp_path.iterdir()} == {"sail.svg", "sail.png"}


def test_a_mast_and_its_guys_keep_their_lengths():
    bpy.ops.mesh.primitive_grid_add(size=10, x_subdivisions=6, y_subdivisions=6)
    mesh = bpy.context.object.data
    mesh.vertices[0].co.z = mesh.vertices[-1].co.z = 3
    editable = bmesh.new()
    editable.from_mesh(mesh)
    corner = next(iter(editable.verts))
    for foot in ((-4.6, -4.6, 0), (-9, -5, 0), (-5, -9, 0)):
        editable.edges.new((corner, editable.verts.new(foot)))
    editable.to_mesh(mesh)
    ops.set_up_membrane(use_selection=False)
    ops.solve()
    assert found().model.lengths[-3:] == pytest.approx(model().lengths[-3:], rel=1e-5)
    assert np.sign(found().states[-1].axial[-3:]).tolist() == [-1, 1, 1]
