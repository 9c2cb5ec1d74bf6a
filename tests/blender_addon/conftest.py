import atexit
import os
import sys

import pytest

try:
    import bpy
except ImportError:
    pytest.exit(
        "This Python has no `bpy`. Run `python build.py test`, which sets Blender up, or test tests/solver_core alone.",
        2,
    )

import blender_addon


def pytest_sessionfinish(exitstatus):
    """Blender as a module can hang or crash while it shuts down, which says nothing about the tests."""
    atexit.register(lambda: (sys.stdout.flush(), os._exit(int(exitstatus))))


@pytest.fixture(scope="session", autouse=True)
def registered():
    blender_addon.register()
    yield
    blender_addon.unregister()


@pytest.fixture(autouse=True)
def empty_scene(registered):
    bpy.ops.wm.read_homefile(use_empty=True)
