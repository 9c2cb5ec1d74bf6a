import pytest

try:
    import bpy
except ImportError:
    pytest.exit(
        "This Python has no `bpy`. Run `python build.py test`, which sets Blender up, or test tests/solver_core alone.",
        2,
    )

import blender_addon


@pytest.fixture(scope="session", autouse=True)
def registered():
    blender_addon.register()
    yield
    blender_addon.unregister()


@pytest.fixture(autouse=True)
def empty_scene(registered):
    bpy.ops.wm.read_homefile(use_empty=True)
