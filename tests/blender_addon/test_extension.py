"""The packaged extension, in a Blender that has neither SciPy nor the project."""

import os
import platform
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import rhino3dm

from scripts import package
from scripts.environments import ROOT
from solver_core import linear, read_model
from tests import manual
from tests.structures import Grid

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="installs the Linux package"
)

FIRST_RELEASE = "d33810f"
BUNDLED = ("scipy", "cvxopt", "rhino3dm", "fontTools", *package.PURE)
RUN = """
import os, sys, traceback
try:
    exec(sys.argv[-1], {})
except BaseException:
    traceback.print_exc()
    os._exit(1)
os._exit(0)  # bpy can hang as it shuts down.
"""
START = """
import importlib.util, os, sys, bpy, addon_utils
assert not importlib.util.find_spec("scipy") and not importlib.util.find_spec("solver_core")
ops = bpy.ops.pantaform
def install(path):
    bpy.ops.extensions.package_install_files(filepath=path, repo="user_default", enable_on_install=True)
def draw_vault():
    bpy.ops.wm.obj_import(filepath="vault.obj", forward_axis="Y", up_axis="Z")
    for vertex in bpy.context.object.data.vertices:
        vertex.select = vertex.co.z < 1e-3
    ops.pin()
def lowest():
    bpy.context.scene.frame_set(bpy.context.scene.frame_end)
    return min(v.co.z for v in bpy.context.object.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices)
bpy.ops.wm.read_factory_settings(use_empty=True)
"""
FRESH = """
install(sys.argv[1])
assert "scipy" not in sys.modules
draw_vault()
ops.export_file(filepath="vault.dxf")
ops.solve(analysis="SETTLE")
assert "solver_core" not in sys.modules
assert not addon_utils._extensions_warnings_get()
import cvxopt.cholmod
assert "extensions" in cvxopt.__file__
bpy.ops.wm.save_as_mainfile(filepath="played.blend")
ops.show_members()
ops.set_stage()
bpy.ops.wm.save_as_mainfile(filepath="staged.blend")

import solver_core
from solver_core import InputError
assert solver_core.linear(solver_core.generate("triangulated_dome")).converged
assert InputError is sys.modules["bl_ext.user_default.pantaform.solver_core"].InputError
table = solver_core.sweep("mobility", "jitterbug", {"modes": [1, 2]}, "sweep.csv")
assert [row[1] for row in table.rows] == ["done", "done"]
bpy.ops.preferences.addon_disable(module="bl_ext.user_default.pantaform")
assert "solver_core" not in sys.modules and not importlib.util.find_spec("solver_core")
"""
PLAY = """
import numpy as np
assert not hasattr(bpy.types.Mesh, "pantaform")
bpy.ops.wm.open_mainfile(filepath="played.blend")
scene, heights = bpy.context.scene, []
for frame in (scene.frame_start, scene.frame_end):
    scene.frame_set(frame)
    mesh = bpy.data.objects["vault"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    heights.append(min(vertex.co.z for vertex in mesh.vertices))
bpy.ops.wm.open_mainfile(filepath="staged.blend")
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
scene.render.resolution_percentage, scene.render.filepath = 20, "//still.png"
bpy.ops.render.render(write_still=True)
np.savez("seen.npz", lowest=heights, pixels=np.array(bpy.data.images.load("//still.png").pixels))
"""
UPGRADE = """
install(sys.argv[2])
draw_vault()
try:
    ops.solve(analysis="SETTLE")
    ops.show_members()
except RuntimeError:
    assert bpy.app.version < (4, 2, 23)  # There the first release had the wrong SciPy, and could not solve.
bpy.ops.wm.save_as_mainfile(filepath="old.blend")
install(sys.argv[1])
assert addon_utils.check("bl_ext.user_default.pantaform") == (True, True)
import solver_core
assert solver_core.Model.__module__.startswith("bl_ext.user_default.pantaform.")
for _ in range(2):
    ops.show_members()
    ops.solve(analysis="SETTLE")
    assert abs(lowest() + 4) < 0.05
    assert len(bpy.data.objects) == 2
    ops.show_members(show=False)
    ops.clear()
    (obj,) = bpy.data.objects
    assert (obj.display_type, obj.hide_render, obj.data.shape_keys) == ("TEXTURED", False, None)
    assert bpy.context.scene.frame_end == 250
    bpy.ops.wm.open_mainfile(filepath="old.blend")
"""
EXCHANGE = """
install(sys.argv[1])
for ending in ("3dm", "xlsx"):
    ops.import_file(filepath=f"in.{ending}")
    ops.solve(analysis="LINEAR")
    ops.export_file(filepath=f"out.{ending}")
    ops.export_file(filepath=f"{ending}.json")
    ops.export_report(filepath=f"{ending}.html")
    ops.export_tables(filepath=f"{ending}_tables.xlsx")
"""
WRONG = """
try:
    install(sys.argv[1])
except RuntimeError as error:
    print(error)
assert addon_utils.check("bl_ext.user_default.pantaform") == (False, False)
"""


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    here = ("linux-x64", "{}.{}".format(*sys.version_info))
    edition = next(edition for edition in package.EDITIONS if (edition.platform, edition.python) == here)
    return package.build_edition(edition, Path(sys.executable), tmp_path_factory.mktemp("dist"))


@pytest.fixture
def blender(tmp_path):
    """Runs a script in a new Blender with no extension, and returns what it printed."""
    (tmp_path / "site").mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not entry.name.startswith(BUNDLED):
            (tmp_path / "site" / entry.name).symlink_to(entry)
    grid = Grid(9, height=lambda x, y: 4 - 0.04 * x**2)
    lines = [f"v {x} {y} {z}" for x, y, z in grid.nodes] + [f"f {a} {b} {c} {d}" for a, b, c, d in grid.faces + 1]
    (tmp_path / "vault.obj").write_text("\n".join(lines) + "\n")

    def run(script, *arguments):
        resources = tmp_path / f"user{len(list(tmp_path.glob('user*')))}"
        resources.mkdir()
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site"), "BLENDER_USER_RESOURCES": str(resources)}
        environment["PWD"] = str(tmp_path)  # Blender takes relative paths from it.
        command = [sys.executable, "-uS", "-c", RUN, *arguments, START + script]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def test_zip_installs_and_solves_and_its_file_plays_and_renders_without_it(archive, blender, tmp_path):
    wheels = [name for name in zipfile.ZipFile(archive).namelist() if name.endswith(".whl")]
    assert not any("numpy" in name or "pantaform" in name for name in wheels)
    assert all(f"cp3{sys.version_info.minor}" in name or name.endswith("-none-any.whl") for name in wheels)
    blender(FRESH, archive)
    blender(PLAY)
    seen = np.load(tmp_path / "seen.npz")
    assert seen["lowest"] == pytest.approx([0, -4], abs=0.05)
    assert (np.ptp(seen["pixels"].reshape(-1, 4)[:, :3], axis=1) > 0.2).sum() > 200  # coloured members and legend


def test_upgrade_over_the_enabled_first_release_keeps_its_scene(archive, blender, tmp_path):
    if subprocess.run(["git", "archive", "-o", tmp_path / "old.tar", FIRST_RELEASE], cwd=ROOT).returncode:
        pytest.skip("needs the project's history")
    with tarfile.open(tmp_path / "old.tar") as files:
        files.extractall(tmp_path / "old", filter="data")
    build = "from scripts.package import *; build('linux-x64', Path(sys.executable), Path.cwd())"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path / "old", check=True)
    blender(UPGRADE, archive, tmp_path / "old" / "pantaform-0.1.0-linux-x64.zip")


def write_tripods(folder):
    """As Rhino and Excel would: three legs in millimetres on a layer, and three sheets with 30 kN at the top."""
    feet = [(3000 * np.cos(angle), 3000 * np.sin(angle), 0) for angle in np.radians([0, 120, 240])]
    drawing = rhino3dm.File3dm()
    drawing.Settings.ModelUnitSystem = rhino3dm.UnitSystem.Millimeters
    legs, pins = rhino3dm.ObjectAttributes(), rhino3dm.ObjectAttributes()
    legs.LayerIndex, pins.LayerIndex = (drawing.Layers.AddLayer(name, (0, 0, 0, 255)) for name in ("Legs", "Supports"))
    for foot in feet:
        drawing.Objects.AddLine(rhino3dm.Point3d(*foot), rhino3dm.Point3d(0, 0, 4000), legs)
        drawing.Objects.AddPoint(rhino3dm.Point3d(*foot), pins)
    drawing.Write(str(folder / "in.3dm"))
    sheets = {
        "Nodes": [("id", "x (mm)", "y (mm)", "z (mm)"), *((n, *at) for n, at in enumerate([*feet, (0, 0, 4000)], 1))],
        "Members": [("start", "end", "type", "area (mm2)", "weight"), *((n, 4, "Legs", 500, 0) for n in (1, 2, 3))],
        "Supports": [("node", "fix"), *((n, "xyz") for n in (1, 2, 3))],
        "Loads": [("node", "fz (kN)"), (4, -30)],
    }
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "in.xlsx")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_rhino_file_and_workbook_go_in_solve_and_come_out_whole(archive, blender, tmp_path):
    write_tripods(tmp_path)
    blender(EXCHANGE, archive)
    for ending in ("3dm", "xlsx"):
        solved, written = (read_model(tmp_path / name) for name in (f"{ending}.json", f"out.{ending}"))
        assert written.lengths == pytest.approx([5, 5, 5])
        assert (written.fixed.sum(), list(written.sections)) == (9, ["Legs"])
        assert written.rigidities == pytest.approx(solved.rigidities)
        assert linear(written).states[-1].axial == pytest.approx(linear(solved).states[-1].axial)
    assert linear(written).states[-1].axial == pytest.approx([-30e3 / 3 * 5 / 4] * 3)  # statics
    book = openpyxl.load_workbook(tmp_path / "xlsx_tables.xlsx")
    numbers = [cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, int | float)]
    assert np.isclose(numbers, -12500).sum() >= 3


def test_manual_names_every_zip():
    names = [package.file_name(edition).split("-", 2)[2] for edition in package.EDITIONS]
    assert [name for name in names if name not in manual.text("install")] == []


@pytest.mark.parametrize("fault", ["blender", "platform", "python"])
def test_wrong_zip_is_refused_with_the_reason(blender, tmp_path, fault):
    python = f"3.{sys.version_info.minor}"
    edition = next(
        edition
        for edition in package.EDITIONS
        if (edition.platform == "linux-x64") == (fault != "platform")
        and (edition.python == python) == (fault != "blender")
    )
    with zipfile.ZipFile(tmp_path / "wrong.zip", "w") as files:
        wheels = ["scipy-1.15.3-cp312-cp312-manylinux2014_x86_64.whl"] if fault == "python" else []
        files.writestr("blender_manifest.toml", package.manifest(edition, wheels))
        for name, content in package.sources():
            files.writestr(name, content)
    reason = {"blender": "This Blender version", "platform": "This platform", "python": "3.12"}[fault]
    assert reason in blender(WRONG, tmp_path / "wrong.zip")
