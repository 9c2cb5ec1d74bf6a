"""Renders the manual's stills into docs/images/, with the add-on's own buttons. Arguments pick some by name."""

import os
import sys
import tempfile
from typing import Any

import bpy

import blender_addon

from .environments import ROOT

# The generator, its colour and cladding, the kind of render, and the width in pixels.
STILLS = {
    "pantadome": ("pantadome", "material", "open", "STRIP", 720),
    "net": ("tent", "force", "fabric", "STILL", 800),
    "gridshell": ("triangulated_dome", "displacement", "open", "STILL", 800),
    "scissors": ("scissor_vault", "material", "fabric", "STRIP", 480),
}


def save_jpeg(image: Any, name: str) -> None:
    image.pixels[0]  # Loads the file.
    image.file_format = "JPEG"
    image.save(filepath=str(ROOT / "docs" / "images" / f"{name}.jpg"), quality=80)


def main(names: list[str]) -> None:
    ops: Any = bpy.ops
    context: Any = bpy.context
    blender_addon.register()
    for name in names or STILLS:
        generator, colour, cladding, kind, width = STILLS[name]
        ops.wm.read_homefile(use_empty=True)
        getattr(ops.pantaform, f"add_{generator}")()
        ops.pantaform.solve()
        scene, settings = context.scene, context.object.data.pantaform
        settings.colour, settings.cladding = colour, cladding
        scene.render.engine, scene.cycles.samples, scene.cycles.max_bounces = "CYCLES", 12, 3
        scene.render.resolution_x, scene.render.resolution_y = width, width * 9 // 16
        ops.pantaform.show_members()
        ops.pantaform.set_stage()
        with tempfile.TemporaryDirectory() as folder:
            ops.pantaform.render(filepath=f"{folder}/still.png", kind=kind)
            save_jpeg(bpy.data.images.load(f"{folder}/still.png"), name)


if __name__ == "__main__":
    main(sys.argv[1:])
    os._exit(0)  # Blender as a module can hang on its way out.
