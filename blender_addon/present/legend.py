"""A colour scale with its units, which stands in a corner of our camera's view and so shows in the render."""

from typing import Any

import bpy
import numpy as np

from ..scene import structure
from . import colours, stage
from .colours import Scale

_ROLE = "Legend"
_INK = "#20252b"


def show(scene: Any, scale: Scale | None, slack: bool) -> None:
    """Replace the legend. Without a scale, or without our camera, there is none."""
    old = [obj for obj in scene.objects if obj.get(stage.ROLE) == _ROLE]
    bpy.data.batch_remove([*old, *(obj.data for obj in old)])
    camera = stage.found(scene, "Camera")
    if scale is None or camera is None:
        return
    distance, aspect = 2 * camera.data.clip_start, scene.render.resolution_x / scene.render.resolution_y
    width = distance * camera.data.sensor_width / camera.data.lens * min(aspect, 1)
    corner = np.array([-0.465 * width, -0.5 * width / aspect + 0.042 * width, -distance])

    def place(data: Any, x: float, y: float) -> None:
        obj = bpy.data.objects.new("Pantaform Legend", data)
        obj[stage.ROLE], obj.parent, obj.hide_select = _ROLE, camera, True
        obj.location, obj.scale = (corner + width * np.array([x, y, 0])).tolist(), (width,) * 3
        obj.visible_shadow = obj.visible_diffuse = obj.visible_glossy = obj.visible_transmission = False
        camera.users_collection[0].objects.link(obj)

    def write(text: str, x: float, y: float, align: str = "LEFT", colour: str = _INK) -> None:
        letters: Any = bpy.data.curves.new("Pantaform Legend", "FONT")
        letters.body, letters.size, letters.align_x = text, 0.017, align
        letters.materials.append(colours.flat(colour))
        place(letters, x, y)

    points = np.array([(0.06 * step, 0.011 * side, 0) for step in range(5) for side in (0, 1)])
    bar = structure.new_mesh(
        "Pantaform Legend", points, np.zeros((0, 2), int), [2 * step + np.array([0, 2, 3, 1]) for step in range(4)]
    )
    bar.attributes.new("scale", "FLOAT_COLOR", "POINT").data.foreach_set(
        "color", np.repeat([colours.linear(c) for c in scale.colours], 2, axis=0).ravel()
    )
    bar.materials.append(colours.by_attribute("scale", glowing=True))
    place(bar, 0, 0)
    write(scale.title, 0, 0.018)
    for share, align in ((0, "LEFT"), (0.5, "CENTER"), (1, "RIGHT")):
        write(f"{scale.low + share * (scale.high - scale.low):,.6g}", 0.24 * share, -0.017, align)
    if slack:
        write("slack", 0.255, 0.001, colour=colours.SLACK)
