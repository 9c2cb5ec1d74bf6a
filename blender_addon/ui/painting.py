"""Lines, patches and text in the viewport. Blender's drawing modules load only where there is a window."""

import bpy
import numpy as np

from solver_core.host import Floats

from .glyphs import Colour

SHADE = (0.1, 0.1, 0.1, 0.85)  # behind text
_INK = (0.9, 0.9, 0.9, 1.0)


class Strokes:
    """Points in one colour, joined as `kind` says, which can be painted many times."""

    def __init__(self, colour: Colour, points: Floats, kind: str = "LINES", width: float = 0.0) -> None:
        """Lines without a `width`, in pixels, are the thinnest there are."""
        import gpu
        from gpu_extras.batch import batch_for_shader

        self._colour = colour
        self._width = width
        self._shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR" if width else "UNIFORM_COLOR")
        flat = np.ascontiguousarray(points.reshape(-1, points.shape[-1]), np.float32)
        self._batch = batch_for_shader(self._shader, kind, {"pos": flat})  # type: ignore[dict-item]

    def paint(self) -> None:
        if self._width:
            region = bpy.context.region
            self._shader.uniform_float("viewportSize", (region.width, region.height))
            self._shader.uniform_float("lineWidth", self._width * bpy.context.preferences.system.ui_scale)
        self._shader.uniform_float("color", self._colour)
        self._batch.draw(self._shader)


def write(text: str, x: float, y: float, colour: Colour = _INK, right: float = 0.0) -> None:
    """`right` is the share of the text that lies to the left of x."""
    import blf

    blf.size(0, 11 * bpy.context.preferences.system.ui_scale)
    blf.color(0, *colour)
    blf.position(0, x - right * blf.dimensions(0, text)[0], y, 0)
    blf.draw(0, text)
