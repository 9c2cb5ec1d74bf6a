"""Blender makes no layouts without a window, so panels draw into one that checks every name against real Blender."""

from types import MethodType, SimpleNamespace

import bpy
import numpy as np
import pytest

import blender_addon
from blender_addon.scene import records
from blender_addon.scene.session import SESSION
from blender_addon.ui import glyphs, lists, menus, messages, overlay, panels, plot
from solver_core import Note
from solver_core.analyses.table import ANALYSES
from tests.blender_addon.scenes import choose, draw, ops, pinned
from tests.structures import chain

FUNCTIONS = bpy.types.UILayout.bl_rna.functions
ICONS = FUNCTIONS["label"].parameters["icon"].enum_items.keys()


class Layout:
    def __init__(self, seen):
        self.seen = seen

    def __getattr__(self, name):
        def call(*arguments, **keys):
            assert set(keys) <= set(FUNCTIONS[name].parameters.keys())
            assert keys.get("icon", "NONE") in ICONS
            self.seen.append(keys.get("text", ""))
            if name in ("prop", "prop_search"):
                assert arguments[1] in arguments[0].bl_rna.properties
                self.seen.append(arguments[1])
            if name in ("menu", "popover", "template_list"):
                assert hasattr(bpy.types, arguments[0])
            if name == "template_list" and arguments[0].startswith("PANTAFORM"):
                for item in getattr(*arguments[2:4]):
                    getattr(lists, arguments[0]).fill(self, arguments[2], item)
            if name.startswith("operator"):
                self.seen.append(arguments[0])
                return bpy.context.window_manager.operator_properties_last(arguments[0])
            return 0 if name == "enum_item_icon" else self

        return call


def drawn():
    """Every text and operator that the tab shows."""
    seen = []
    for name, panel in (item for module in (*panels.MODULES, menus) for item in vars(module).items()):
        if name.startswith(("PANTAFORM_PT", "PANTAFORM_MT")) and getattr(panel, "poll", bool)(bpy.context):
            stand_in = SimpleNamespace(layout=Layout(seen))
            for method in ("fill", "draw", "draw_header_preset"):
                if hasattr(panel, method):
                    setattr(stand_in, method, MethodType(getattr(panel, method), stand_in))
            stand_in.draw(bpy.context)
            getattr(stand_in, "draw_header_preset", bool)(bpy.context)
    return seen


def test_every_operator_has_a_button_and_a_tooltip():
    seen = drawn()
    ops.add_two_way_dome(bays=4)
    obj, settings = bpy.context.object, bpy.context.object.data.pantaform
    ops.add_combination()
    ops.solve(analysis="CHECK")
    seen += drawn()
    ops.solve(analysis="BUCKLE", modes=1)
    seen += drawn()
    settings.member_types[0].joint, settings.member_types[0].has_ky = "custom", True
    choose(obj, [0])
    for mode, prepare in (("EDIT", ops.mark_dome), ("OBJECT", ops.add_stage)):
        prepare()
        bpy.ops.object.mode_set(mode=mode)
        for analysis in ANALYSES:
            settings.analysis = analysis.upper()
            seen += drawn()
    assert "Out of date" in " ".join(seen)
    bpy.context.view_layer.objects.active = obj.children[0]
    seen += drawn()
    ops.select_structure()
    ops.add_hypar_sail()
    ops.solve(analysis="PATTERN")
    seen += drawn()
    ops.add_saddle_net(bays=3)
    bpy.context.object.modifiers.new("Subdivision", "SUBSURF")
    assert "With 'Subdivision'" in drawn()
    ops.solve(on_screen=True)
    seen += drawn()
    pinned([[0, 0, 0], [1, 0, 0], [1, 0, 0]], chain(2), [0])
    with pytest.raises(RuntimeError):
        ops.solve()
    SESSION.remember(bpy.context.object.data, [Note(code, "Mend it.", (0,)) for code in messages.CURES], failed=True)
    operators = [kind for kind in blender_addon._CLASSES if issubclass(kind, bpy.types.Operator)]
    by_other_means = {"pantaform.show_result", "pantaform.pull"}  # the list of results, and a handle
    assert {kind.bl_idname for kind in operators} - {*seen, *drawn()} == by_other_means
    assert all(getattr(ops, kind.bl_idname.split(".")[1]).get_rna_type().description for kind in operators)


@pytest.mark.parametrize("name", ["triangulated_dome", "miura_ori", "hoberman_ring", "pantadome", "twin_rib_arch"])
def test_overlay_lines_are_built_for_every_kind_of_mark(name):
    getattr(ops, f"add_{name}")()
    obj = bpy.context.object
    choose(obj, range(len(obj.data.vertices)))
    ops.load_edges(form="profile")
    found = glyphs.Marks.of(obj, bpy.context.scene, with_axes=True)
    for shown in ("SUPPORTS", "LOADS", "TYPES", "AXES"):
        lines = np.vstack(
            [
                part.reshape(-1, 3)
                for _, part in glyphs.lines_of(found, found.points, np.eye(3), {shown, "MOTION"}, None)
            ]
        )
        assert len(lines) % 2 == 0 < len(lines)
        assert np.isfinite(lines).all()


def test_values_at_the_selection():
    obj = pinned([[0, 0, 0], [0, 0, -2]], chain(1), [0])
    choose(obj, [1])
    ops.load(force=(0, 0, -50))
    ops.solve(analysis="LINEAR")
    assert records.shown(obj.data)
    texts = [
        overlay.value_text(obj, bpy.context.scene, np.arange(1), *place)
        for place in ((True, 0), (False, 1), (False, 0))
    ]
    assert texts == ["50 kN, 31% used", "moves 1.08 mm", "moves 0 mm; reaction 0 N, 0 N, 50.1 kN"]


def test_the_type_list_shows_a_type_that_no_edge_has():
    obj = pinned([[0, 0, 0], [0, 0, -2]], chain(1), [0])
    obj.data.pantaform.member_types.add().uid = 7
    assert "No edges" in drawn()
    choose(obj, [0, 1])
    bpy.ops.object.mode_set(mode="EDIT")
    obj.data.pantaform.member_types[0].name = "Mine"
    ops.assign_member(name="Mine")
    assert "No edges" not in drawn()


def test_the_panel_reads_in_the_order_of_the_work():
    obj = draw([[0, 0, 0], [0, 0, -2]], chain(1))
    obj.data.pantaform.analysis = "DEPLOY"
    bpy.ops.object.mode_set(mode="EDIT")
    seen = drawn()
    order = ["pantaform.set_up_scissors", "pantaform.pin", "analysis", "pantaform.drive_nodes", "Steps: automatic"]
    places = [seen.index(name) for name in (*order, "pantaform.solve")]
    assert places == sorted(places)


def test_a_drag_has_a_slider_for_all_drivers_or_one_for_each():
    ops.add_scissor_vault(bays=3, arches=2)
    choose(bpy.context.object, [3])
    ops.drive_nodes(direction=(0, 1, 0), travel=0.5, during=(1, 2))
    ops.drag()
    ops.pull(share=1)
    seen = drawn()
    assert seen.count("share") == 1 and any("It locks at" in text for text in seen)
    bpy.context.window_manager.pantaform.one_at_a_time = True
    seen = drawn()
    assert seen.count("share") == 2 and "Push 0.5 m" in seen
    bpy.context.window_manager.pantaform.one_at_a_time = False


def test_the_most_important_finding_is_shown_first():
    ops.add_saddle_net(bays=3)
    ops.solve()
    lines = records.shown(bpy.context.object.data).lines
    for code in ("trued", "branch", "utilisation", "locked"):
        line = lines.add()
        line.code = line.text = code
    seen = drawn()
    order = ["locked", "screen.animation_play", "utilisation", "branch", "Height: 8 m", "trued"]
    assert [text for text in seen if text in order] == order


@pytest.mark.parametrize("values", [[27.5, 27.5001], [-1e-13, 2e-13], [0, 0], [1234.5, 1235.1, np.nan], [0, 3]])
def test_no_two_labels_of_an_axis_are_alike(values):
    places, labels = plot.axis_of(np.array(values, float))
    assert len(set(labels)) == len(labels) > 2
    assert places[0] <= np.nanmin(values) and np.nanmax(values) <= places[-1]
