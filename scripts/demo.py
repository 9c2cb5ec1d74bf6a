"""Draws a vault, pins its corners, lets it fall until it hangs, and leaves a .blend and a still in demo/."""

from typing import Any

import bpy

import blender_addon

from .environments import ROOT


def main() -> None:
    ops: Any = bpy.ops
    ops.wm.read_factory_settings(use_empty=True)
    blender_addon.register()
    ops.mesh.primitive_grid_add(x_subdivisions=16, y_subdivisions=16, size=20)
    context: Any = bpy.context
    mesh = context.object.data
    for vertex in mesh.vertices:
        x, y, _ = vertex.co
        vertex.co.z = 6 - 0.03 * (x**2 + y**2)
        vertex.select = min(abs(x), abs(y)) > 9.9
    ops.pantaform.pin()
    ops.pantaform.solve(analysis="SETTLE")

    scene = context.scene
    scene.render.engine = "CYCLES"
    scene.cycles.samples = 16
    scene.render.resolution_x = 960
    scene.render.resolution_y = 540
    ops.pantaform.show_members()
    ops.pantaform.set_stage()
    folder = ROOT / "demo"
    folder.mkdir(exist_ok=True)
    scene.render.filepath = "//pantaform.png"
    ops.wm.save_as_mainfile(filepath=str(folder / "pantaform.blend"))
    ops.render.render(write_still=True)
    print(f"Open {folder / 'pantaform.blend'} and press Space to play it. The still is {folder / 'pantaform.png'}.")


if __name__ == "__main__":
    main()
