"""Work inside Blender, in the form of `ours`."""

import bpy
import numpy as np

from tests.structures import saddle

STATES = 100


def _net(n):
    import blender_addon

    bpy.ops.wm.read_factory_settings(use_empty=True)
    blender_addon.register()
    from tests.blender_addon.scenes import pinned

    grid = saddle(n)
    obj = pinned(grid.nodes, grid.edges, grid.rim, grid.faces)
    bpy.context.view_layer.update()
    return obj, [grid.nodes * [1, 1, 1 - state / STATES] for state in range(STATES)]


def _last_key(obj):
    points = np.empty(3 * len(obj.data.vertices), np.float32)
    obj.data.shape_keys.key_blocks[-1].points.foreach_get("co", points)
    return points


def bake(n):
    from blender_addon.scene import bake, clips, records, to_model
    from solver_core import Result, State
    from solver_core.host import finish

    obj, poses = _net(n)
    states = tuple(State.unloaded(pose, len(obj.data.edges)) for pose in poses)
    result = Result("settle", True, {}, states, (), ())
    clip = clips.Clip("Motion", states, np.arange(STATES), 1.0 + np.arange(STATES), 1)

    def work():
        model = to_model.read_model(obj, bpy.context.scene)
        bake.bake(obj, bpy.context.scene, model, result, [clip], [], finish(records.packed(result)))
        return _last_key(obj)

    return work


def look(n):
    """One click on Daylight, for a result of 100 poses, up to the evaluated members."""
    bake(n)()

    def work():
        bpy.ops.pantaform.set_look(look="DAYLIGHT")
        return [len(bpy.context.object.children[0].evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices)]

    return work


def foreach_set(n):
    obj, poses = _net(n)

    def work():
        obj.shape_key_add(name="Basis", from_mix=False)
        for pose in poses:
            obj.shape_key_add(from_mix=False).points.foreach_set("co", pose.astype(np.float32).ravel())
        return _last_key(obj)

    return work


def live(n, updates):
    """Drags an anchor in Edit Mode, from the edit to the evaluated mesh."""
    import bmesh  # It exists only once `bpy` is imported.

    obj = _net(n)[0]
    bpy.ops.pantaform.live()
    bpy.ops.object.mode_set(mode="EDIT")
    preview = obj.children[0]

    def work():
        heights = []
        for _ in range(updates):
            vertices = bmesh.from_edit_mesh(obj.data).verts
            vertices.ensure_lookup_table()
            vertices[1].co.z += 0.1
            bmesh.update_edit_mesh(obj.data)
            bpy.context.view_layer.update()
            heights.append(preview.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices[n + 1].co.z)
        assert (np.diff(heights) > 0).all()
        return heights

    work.members = len(obj.data.edges)
    return work


def drag(n, updates, solid=False):
    """Drags a scissor vault's slider to its end, with nothing worked out ahead, up to the evaluated mesh."""
    import blender_addon

    bpy.ops.wm.read_factory_settings(use_empty=True)
    blender_addon.register()
    from blender_addon.scene import drag, preview, to_model

    bpy.ops.pantaform.add_scissor_vault(bays=n, arches=n)
    bpy.ops.pantaform.show_members(show=solid)

    def work():
        bpy.ops.pantaform.drag()
        slider = bpy.context.window_manager.pantaform.sliders[0]
        places = []
        for share in np.linspace(0, 100, updates + 1)[1:]:
            slider.share = share
            while drag.current().progress:
                drag.tick()
            shown = preview.child().evaluated_get(bpy.context.evaluated_depsgraph_get()).data
            places.append(shown.vertices[-1].co.length)
        assert len(set(places)) == updates
        bpy.ops.pantaform.drag()
        return places

    work.members = len(to_model.read_model(bpy.context.object, bpy.context.scene).edges)
    return work
