"""Takes the tutorials' screenshots into docs/images/. Runs in a Blender with a window, from the project's root."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import gpu
import numpy as np
from bpy_extras.object_utils import object_data_add

sys.path.insert(0, str(Path.cwd()))

import blender_addon
from scripts.stills import save_jpeg

ops: Any = bpy.ops  # Blender's stubs know no add-on's operators, and make every pointer optional.
context: Any = bpy.context


def net() -> None:
    ops.mesh.primitive_grid_add(size=20)
    vertices = context.object.data.vertices
    vertices[0].co.z = vertices[-1].co.z = 6
    ops.pantaform.set_up_cable_net()


def gridshell() -> None:
    ops.mesh.primitive_circle_add(vertices=40, radius=10)
    ops.object.mode_set(mode="EDIT")
    ops.mesh.fill_grid()
    ops.object.mode_set(mode="OBJECT")
    ops.pantaform.set_up_gridshell()
    ops.pantaform.solve()
    ops.pantaform.adopt()
    context.object.data.pantaform.analysis = "BUCKLE"


def scissors() -> None:
    mesh = bpy.data.meshes.new("Scissors")
    mesh.from_pydata([(-6, 0, 0), (-4.5, 1.5, 0), (-6, 1.5, 0), (-4.5, 0, 0)], [(0, 1), (2, 3)], [])
    obj: Any = object_data_add(context, mesh)
    obj.rotation_euler = (np.pi / 2, 0, np.pi / 3)
    obj.location.z = 1.5
    obj.modifiers.new("Array", "ARRAY").count = 8
    bend = obj.modifiers.new("Bend", "SIMPLE_DEFORM")
    bend.deform_method = "BEND"
    bend.deform_axis = "Z"
    bend.angle = -1.0
    ops.pantaform.set_up_scissors()


def plates() -> None:
    ops.mesh.primitive_grid_add(x_subdivisions=8, y_subdivisions=8, size=8)
    for vertex in context.object.data.vertices:
        vertex.co.x += 0.5 * (round(vertex.co.y) % 2)
    ops.pantaform.set_up_folded_plates()


def pantadome() -> None:
    ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=12, radius=15)
    ops.object.mode_set(mode="EDIT")
    ops.mesh.bisect(plane_co=(0, 0, 0), plane_no=(0, 0, 1), clear_inner=True, threshold=0.001)
    ops.object.mode_set(mode="OBJECT")
    ops.pantaform.set_up_pantadome()


# Each tutorial's mesh, and how far through its animation the picture is taken.
SHOTS = {net: 1.0, gridshell: None, scissors: 0.75, plates: 0.75, pantadome: 0.3}


def picture_of(area: bpy.types.Area) -> bpy.types.Image:
    """Blender's own screenshots read the front buffer, which is black under software rendering."""
    bpy.ops.wm.redraw_timer(type="DRAW_WIN_SWAP", iterations=2)
    state: Any = gpu.state
    pixels = state.active_framebuffer_get().read_color(area.x, area.y, area.width, area.height, 4, 0, "FLOAT")
    pixels.dimensions = area.width * area.height * 4
    image: Any = bpy.data.images.new("Screenshot", area.width, area.height)
    image.pixels.foreach_set(np.array(pixels, np.float32))
    return image


def shots() -> Iterator[None]:
    """Yields wherever the window must be drawn again."""

    def viewport() -> Any:
        window = context.window_manager.windows[0]
        area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
        return context.temp_override(window=window, area=area, region=area.regions[-1])

    with viewport():
        ops.screen.screen_full_area()
    yield
    with viewport():
        context.space_data.show_region_ui = True
    for set_up, share in SHOTS.items():
        with viewport():
            bpy.data.batch_remove(list(bpy.data.objects))
            context.view_layer.update()
            set_up()
            ops.pantaform.solve()
            if share:
                context.scene.frame_set(round(share * context.scene.frame_end))
            ops.view3d.view_selected()
            if set_up in (scissors, pantadome):
                ops.pantaform.show_members()
        yield
        with viewport():
            next(region for region in context.area.regions if region.type == "UI").active_panel_category = "Pantaform"
            context.area.tag_redraw()
        yield
        with viewport():
            save_jpeg(picture_of(context.area), f"{set_up.__name__}_window")
    ops.wm.quit_blender()


def main() -> None:
    preferences: Any = bpy.context.preferences
    preferences.view.show_splash = False
    preferences.view.smooth_view = 0
    blender_addon.register()
    waits = (1.5 for _ in shots())
    bpy.app.timers.register(lambda: next(waits, None), first_interval=2)


if __name__ == "__main__":
    main()
