"""Pantaform for Blender: reads a mesh, calls `solver_core`, and writes the answer back as an animation."""

import atexit

import bpy

from . import properties
from .operators import files, loads, members, present, results, solve, supports
from .scene import member_types
from .ui import overlay, panels

_CLASSES = [
    kind
    for module in (properties, supports, loads, members, solve, results, files, present, panels)
    for kind in module.CLASSES
]
_HOOKED = (properties, member_types, files, overlay)


def register() -> None:
    for kind in _CLASSES:
        bpy.utils.register_class(kind)
    for module in _HOOKED:
        module.attach()
    if not bpy.app.binary_path:  # As a Python module, Blender hangs if it exits with classes still registered.
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    for module in reversed(_HOOKED):
        module.detach()
    for kind in reversed(_CLASSES):
        bpy.utils.unregister_class(kind)
