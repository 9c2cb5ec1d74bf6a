"""The packaged extension, in a Blender that has neither SciPy nor the project."""

import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import numpy as np
import pytest

from scripts import package
from tests.structures import Grid

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="installs the Linux package")

SOLVE = """
import importlib.util, sys, bpy
assert not importlib.util.find_spec("scipy") and not importlib.util.find_spec("solver_core")
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
assert "scipy" not in sys.modules
bpy.ops.wm.obj_import(filepath="vault.obj", forward_axis="Y", up_axis="Z")
for vertex in bpy.context.object.data.vertices:
    vertex.select = vertex.co.z < 1e-3
bpy.ops.pantaform.pin()
bpy.ops.pantaform.export_file(filepath="vault.dxf")
bpy.ops.pantaform.solve(analysis="SETTLE")
from solver_core.linalg import cholmod
assert "extensions" in cholmod.library().__file__
bpy.ops.wm.save_as_mainfile(filepath="played.blend")
bpy.ops.pantaform.show_members()
bpy.ops.pantaform.set_stage()
bpy.ops.wm.save_as_mainfile(filepath="staged.blend")
"""
PLAY = """
import bpy, numpy as np
assert not hasattr(bpy.types.Mesh, "pantaform")
bpy.ops.wm.open_mainfile(filepath="played.blend")
scene, lowest = bpy.context.scene, []
for frame in (scene.frame_start, scene.frame_end):
    scene.frame_set(frame)
    mesh = bpy.data.objects["vault"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    lowest.append(min(vertex.co.z for vertex in mesh.vertices))
bpy.ops.wm.open_mainfile(filepath="staged.blend")
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
scene.render.resolution_percentage, scene.render.filepath = 20, "//still.png"
bpy.ops.render.render(write_still=True)
np.savez("seen.npz", lowest=lowest, pixels=np.array(bpy.data.images.load("//still.png").pixels))
"""


def blender(folder, script, resources, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(folder / "site"), "BLENDER_USER_RESOURCES": str(folder / resources)}
    environment["PWD"] = str(folder)  # Blender takes relative paths from it.
    (folder / resources).mkdir()
    script += "\nimport os, sys; sys.stdout.flush(); os._exit(0)"  # bpy can hang as it shuts down.
    done = subprocess.run(
        [sys.executable, "-S", "-c", script, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_zip_installs_and_solves_and_its_file_plays_and_renders_without_it(tmp_path):
    archive = package.build("linux-x64", Path(sys.executable), tmp_path)
    assert not any("numpy" in name for name in zipfile.ZipFile(archive).namelist())
    (tmp_path / "site").mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not entry.name.startswith(("scipy", "cvxopt", "ezdxf", "fontTools", "pyparsing", "typing_extensions")):
            (tmp_path / "site" / entry.name).symlink_to(entry)
    grid = Grid(9, height=lambda x, y: 4 - 0.04 * x**2)
    lines = [f"v {x} {y} {z}" for x, y, z in grid.nodes] + [f"f {a} {b} {c} {d}" for a, b, c, d in grid.faces + 1]
    (tmp_path / "vault.obj").write_text("\n".join(lines) + "\n")

    blender(tmp_path, SOLVE, "with", archive)
    blender(tmp_path, PLAY, "without")
    seen = np.load(tmp_path / "seen.npz")
    assert seen["lowest"] == pytest.approx([0, -4], abs=0.05)
    assert (np.ptp(seen["pixels"].reshape(-1, 4)[:, :3], axis=1) > 0.2).sum() > 200  # coloured members and legend
