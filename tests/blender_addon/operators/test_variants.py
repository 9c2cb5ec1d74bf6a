"""Sweep, and what the report and the drawing take from the timeline."""

import json
import re
from html import unescape

import bpy
import numpy as np
import pytest

from blender_addon.operators.sweep import PANTAFORM_OT_sweep
from blender_addon.present import display, replay, shades
from blender_addon.scene import records
from blender_addon.scene.session import SESSION
from tests.blender_addon.scenes import choose, findings, ops, pinned, shape_at, values
from tests.structures import chain


def hanger():
    obj = pinned([[0, 0, 2], [0, 0, 0]], chain(1), [0])
    choose(obj, [0, 1])
    ops.assign_member(name="Steel tube")
    choose(obj, [1])
    ops.load(force=(0, 0, -50), case="live")
    ops.solve(analysis="LINEAR")
    return obj


def row():
    return sorted(bpy.context.selected_objects, key=lambda obj: obj.location.x)


def test_variants_stand_side_by_side_on_one_scale():
    obj = hanger()
    before = records.fingerprint(obj, bpy.context.scene)
    ops.sweep(vary="live.factor", numbers="1:3:3")
    variants = row()
    assert [values(variant.data, "pantaform_axial")[0] for variant in variants] == pytest.approx(
        [50e3, 100e3, 150e3], rel=2e-3
    )
    assert (np.diff([shape_at(variant)[0, 0] for variant in (obj, *variants)]) > 0.4).all()
    motions = [display.motion_of(variant, bpy.context.scene) for variant in variants]
    for colour in ("force", "displacement", "utilisation"):
        assert len({shades.shades_of(motion, colour).scale for motion in motions}) == 1
    labels = [child.data.body for variant in variants for child in variant.children if child.type == "FONT"]
    assert [label.split("\n")[0] for label in labels] == [f"Factor of live: {factor}" for factor in (1, 2, 3)]
    assert not any(records.outdated(variant, bpy.context.scene) for variant in (obj, *variants))
    assert records.fingerprint(obj, bpy.context.scene) == before


def test_variant_that_fails_says_why_and_the_others_are_solved():
    hanger()
    ops.sweep(vary="Steel tube.depth", numbers="1, 50, 100")
    impossible, thin, thick = row()
    assert not impossible.data.pantaform.clips
    assert "thick" in impossible.children[0].data.body
    ratio = findings(thin).summary["largest_displacement"] / findings(thick).summary["largest_displacement"]
    assert ratio == pytest.approx((100 - 3.2) / (50 - 3.2), rel=2e-3)  # as the tubes' areas


@pytest.mark.parametrize("numbers", ["", "a, b", "1:2:50", "-5", "NaN"])
def test_bad_values_change_nothing(numbers):
    obj = hanger()
    with pytest.raises(RuntimeError, match=r"Cannot vary|Give"):
        ops.sweep(vary="Steel tube.depth", numbers=numbers)
    assert list(bpy.data.objects) == [obj]


def test_dimensions_that_a_profile_overrules_are_not_offered():
    hanger().data.pantaform.member_types["Steel tube"].profile = "CHS 114.3x5"
    with pytest.raises(TypeError, match="not found"):
        ops.sweep(vary="Steel tube.depth")


@pytest.mark.parametrize("until", ["Solving variant 2 of 2", "Drawing the variants"])
def test_cancelled_sweep_leaves_nothing(until):
    obj = hanger()

    class Pressed:
        vary, numbers = "live.factor", "1, 2"
        _values, _solved = PANTAFORM_OT_sweep._values, PANTAFORM_OT_sweep._solved

        def report(self, *_):
            pass

    running = PANTAFORM_OT_sweep.work(Pressed())
    while next(running).text != until:
        pass
    next(running)
    running.close()
    assert (list(bpy.data.objects), bpy.context.object, SESSION.progress) == ([obj], obj, None)
    assert (len(bpy.data.meshes), len(bpy.data.actions), len(bpy.data.collections)) == (1, 1, 0)


def test_report_and_drawing_take_no_exaggeration_from_the_screen():
    obj = hanger()
    obj.location.x = 40
    obj.data.pantaform.exaggeration = 100
    ops.solve()
    motion = display.motion_of(obj, bpy.context.scene)
    true = findings(obj).states[-1].positions
    assert replay.with_poses(findings(obj), motion).states[-1].positions == pytest.approx(true, abs=1e-6)
    assert replay.at_frame(motion, 12.5).states[0].positions[1, 2] == pytest.approx(true[1, 2] / 2, rel=1e-3)


def test_report_plays_every_pose_and_the_drawing_is_of_this_frame(tmp_path):
    ops.add_hoberman_ring(sectors=8)
    obj = bpy.context.object
    ops.solve(steps=5)
    ops.export_report(filepath=str(tmp_path / "a"))
    page = unescape((tmp_path / "a.html").read_text(encoding="utf-8"))
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    assert len(data["labels"]) == len(obj.data.shape_keys.key_blocks) - 1
    for frame in (1, 40):
        width = np.ptp(shape_at(obj, frame)[:, 0])
        ops.export_drawing(filepath=str(tmp_path / "b"))
        figures = re.findall(r">(\d+\.\d\d+)<", (tmp_path / "b.svg").read_text(encoding="utf-8"))
        assert float(figures[0]) == pytest.approx(width, abs=0.011)
