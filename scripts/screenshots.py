"""Takes the tutorials' screenshots into docs/images/. Runs in a Blender with a window, from the project's root."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import gpu
import numpy as np

sys.path.insert(0, str(Path.cwd()))

import blender_addon
from scripts.stills import save_jpeg

# The generator, and how far through its animation the picture is taken.
SHOTS = {
    "net": ("saddle_net", 1.0),
    "gridshell": ("two_way_dome", None),
    "scissors": ("scissor_vault", 0.75),
    "pantadome": ("pantadome", 0.45),
}


def picture_of(area: Any) -> Any:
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
    ops: Any = bpy.ops
    context: Any = bpy.context

    def viewport() -> Any:
        window = context.window_manager.windows[0]
        area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
        return context.temp_override(window=window, area=area, region=area.regions[-1])

    with viewport():
        ops.screen.screen_full_area()
    yield
    with viewport():
        context.space_data.show_region_ui = True
    for name, (generator, share) in SHOTS.items():
        with viewport():
            bpy.data.batch_remove(list(bpy.data.objects))
            getattr(ops.pantaform, f"add_{generator}")()
            ops.pantaform.solve()
            if share:
                context.scene.frame_set(round(share * context.scene.frame_end))
            ops.view3d.view_selected()
            if name == "scissors":
                ops.pantaform.show_members()
        yield
        with viewport():
            next(region for region in context.area.regions if region.type == "UI").active_panel_category = "Pantaform"
            context.area.tag_redraw()
        yield
        with viewport():
            save_jpeg(picture_of(context.area), f"{name}_window")
    ops.wm.quit_blender()


def main() -> None:
    preferences: Any = bpy.context.preferences
    preferences.view.show_splash, preferences.view.smooth_view = False, 0
    blender_addon.register()
    waits = (1.5 for _ in shots())
    bpy.app.timers.register(lambda: next(waits, None), first_interval=2)


if __name__ == "__main__":
    main()
