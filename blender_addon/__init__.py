"""Pantaform for Blender: reads a mesh, calls `solver_core`, and writes the answer back as an animation."""

import atexit

import bpy

from . import handlers, installation, properties
from .operators import (
    checking,
    cures,
    drag,
    drawing,
    drivers,
    erection,
    fabric,
    files,
    generate,
    loads,
    make,
    marks,
    members,
    present,
    render,
    results,
    set_ups,
    solve,
    supports,
    sweep,
    targets,
)
from .ui import handles, lists, menus, overlay, panels

_MODULES = (
    make,
    set_ups,
    cures,
    supports,
    loads,
    checking,
    members,
    fabric,
    marks,
    targets,
    drivers,
    erection,
    solve,
    drag,
    results,
    files,
    present,
    render,
    sweep,
    generate,
    drawing,
    handles,
    lists,
    menus,
    *panels.MODULES,
)
_CLASSES: list[type] = [
    *properties.CLASSES,
    *generate.GENERATED,
    *(kind for module in _MODULES for name, kind in vars(module).items() if name.startswith("PANTAFORM_")),
]
_HOOKED = (properties, handlers, menus, overlay)


def register() -> None:
    installation.attach()
    for kind in _CLASSES:
        bpy.utils.register_class(kind)
    for module in _HOOKED:
        module.attach()
    if not bpy.app.binary_path:  # As a Python module, Blender hangs if it exits with classes still registered.
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    if not _CLASSES[0].is_registered:  # Blender disables its extensions after `atexit` has run.
        return
    for module in reversed(_HOOKED):
        module.detach()
    for kind in reversed(_CLASSES):
        bpy.utils.unregister_class(kind)
    installation.detach()
