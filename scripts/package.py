"""Builds the Blender extension for one platform, and has Blender's validator check it."""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from .environments import ROOT

# Blender's name for each platform, and the newest wheel tag that its oldest supported system takes.
PLATFORMS = {
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux2014_x86_64"),
    "windows-x64": ("win_amd64",),
    "macos-arm64": ("macosx_12_0_arm64",),
    "macos-x64": ("macosx_11_0_x86_64",),
}
# Blender 4.2 to 5.0 have Python 3.11 and NumPy 1; later ones have Python 3.13 and NumPy 2. NumPy is never bundled.
BUNDLED = {"3.11": ("scipy==1.15.3",), "3.13": ("scipy==1.16.3",)}
# CHOLMOD. Older macOS has a wheel for Python 3.11 alone; with none, SciPy does the work.
FASTER = {"3.11": "cvxopt==1.3.3", "3.13": "cvxopt==1.3.3"}
FASTER_ON_MACOS = {"3.11": "cvxopt==1.3.2"}
PURE = ("ezdxf", "fonttools", "pyparsing", "typing_extensions")  # in their plain Python wheels, as pinned
_FIND_PACKAGES = "import sysconfig; print(sysconfig.get_path('platlib'))"


def build(platform: str, python: Path, folder: Path) -> Path:
    """Write pantaform-VERSION-PLATFORM.zip into the folder. `python` must have `bpy`."""
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    target, source = folder / f"pantaform-{version}-{platform}.zip", ROOT / "blender_addon"
    with tempfile.TemporaryDirectory() as scratch:
        wheels, draft = Path(scratch, "wheels"), Path(scratch, target.name)
        _check(python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", wheels, ROOT)
        tags = [f"--platform={tag}" for tag in PLATFORMS[platform]]
        for python_version, packages in BUNDLED.items():
            options = ["--quiet", "--no-deps", "--only-binary=:all:", f"--python-version={python_version}", *tags]
            faster = (FASTER_ON_MACOS if platform.startswith("macos") else FASTER).get(python_version)
            _check(python, "-m", "pip", "download", *options, "--dest", wheels, *packages, *[faster] if faster else [])
        options = ["--quiet", "--no-deps", "--only-binary=:all:", "--python-version=3.11", "--platform=any"]
        _check(python, "-m", "pip", "download", *options, "-c", ROOT / "requirements/pins.txt", "--dest", wheels, *PURE)
        names = sorted(f"wheels/{path.name}" for path in wheels.iterdir())
        added = {"version": version, "platforms": [platform], "wheels": [f"./{name}" for name in names]}
        manifest = (source / "blender_manifest.toml").read_text(encoding="utf-8").splitlines()[1:]
        manifest += [f"{key} = {json.dumps(value)}" for key, value in added.items()]
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("blender_manifest.toml", "\n".join(manifest) + "\n")
            archive.write(ROOT / "LICENSE", "LICENSE")
            for path in sorted(source.rglob("*.py")):
                archive.write(path, path.relative_to(source))
            for name in names:
                archive.write(Path(scratch, name), name, zipfile.ZIP_STORED)
        validator = next(Path(_check(python, "-c", _FIND_PACKAGES).strip(), "bpy").rglob("bl_pkg/cli/blender_ext.py"))
        _check(python, validator, "validate", draft)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.move(draft, target)
    return target


def _check(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nPackaging stopped at: {' '.join(map(str, command))}")
    return done.stdout
