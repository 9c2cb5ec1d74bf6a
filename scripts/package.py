"""Builds the Blender extension for one platform and one Python, and has Blender's validator check it.

The extensions platform takes only unmodified wheels from PyPI, so the core goes in as a subpackage of the add-on.
"""

import ast
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .environments import ROOT

CORE = "solver_core"
# Blender's name for each platform, and the newest wheel tags that its oldest supported system takes.
PLATFORMS = {
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux2014_x86_64"),
    "windows-x64": ("win_amd64",),
    "windows-arm64": ("win_arm64",),
    "macos-arm64": ("macosx_12_0_arm64",),
    "macos-x64": ("macosx_11_0_x86_64",),
}
# Only Rhino files need this much of macOS.
RHINO_ON_MACOS = ("macosx_14_0_universal2",)
PURE = (
    "et_xmlfile",
    "ezdxf",
    "fonttools",
    "narwhals",
    "openpyxl",
    "packaging",
    "plotly",
    "pyparsing",
    "typing_extensions",
)
_FIND_PACKAGES = "import sysconfig; print(sysconfig.get_path('platlib'))"


@dataclass(frozen=True)
class Edition:
    """One zip. It holds wheels for one Python, since Blender 4.2 unpacks them whichever Python they are for."""

    platform: str
    python: str
    blenders: str  # as the file's name says it
    oldest: str
    too_new: str | None
    compiled: tuple[str, ...]  # NumPy is Blender's own. Without cvxopt's CHOLMOD, SciPy does the work.


EDITIONS = (
    Edition("linux-x64", "3.11", "4.2-to-5.0", "4.2.0", "5.1.0", ("scipy==1.15.3", "cvxopt==1.3.3")),
    Edition("linux-x64", "3.13", "5.1-or-later", "5.1.0", None, ("scipy==1.16.3", "cvxopt==1.3.3")),
    Edition("windows-x64", "3.11", "4.2-to-5.0", "4.2.0", "5.1.0", ("scipy==1.15.3", "cvxopt==1.3.3")),
    Edition("windows-x64", "3.13", "5.1-or-later", "5.1.0", None, ("scipy==1.16.3", "cvxopt==1.3.3")),
    Edition("windows-arm64", "3.11", "4.5-to-5.0", "4.5.0", "5.1.0", ("scipy==1.16.3",)),
    Edition("windows-arm64", "3.13", "5.1-or-later", "5.1.0", None, ("scipy==1.16.3",)),
    Edition("macos-arm64", "3.11", "4.2-to-5.0", "4.2.0", "5.1.0", ("scipy==1.15.3", "cvxopt==1.3.2")),
    Edition("macos-arm64", "3.13", "5.1-or-later", "5.1.0", None, ("scipy==1.16.3",)),
    Edition("macos-x64", "3.11", "4.2-to-4.5", "4.2.0", "5.1.0", ("scipy==1.15.3", "cvxopt==1.3.2")),
)


def version() -> str:
    return str(tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"])


def file_name(edition: Edition) -> str:
    return f"pantaform-{version()}-{edition.platform}-blender-{edition.blenders}.zip"


def build_edition(edition: Edition, python: Path, folder: Path) -> Path:
    """Write one zip into the folder. `python` must have `bpy`, of any version."""
    target = folder / file_name(edition)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, target.name)
        wheels = _download(edition, python, Path(scratch, "wheels"))
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("blender_manifest.toml", manifest(edition, [wheel.name for wheel in wheels]))
            archive.write(ROOT / "LICENSE", "LICENSE")
            for name, content in sources():
                archive.writestr(name, content)
            for wheel in wheels:
                archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
        blender = Path(_check(python, "-c", _FIND_PACKAGES).strip(), "bpy")
        _check(python, next(blender.rglob("bl_pkg/cli/blender_ext.py")), "validate", draft)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.move(draft, target)
    return target


def manifest(edition: Edition, wheels: list[str]) -> str:
    added = {
        "version": version(),
        "blender_version_min": edition.oldest,
        "blender_version_max": edition.too_new,
        "platforms": [edition.platform],
        "wheels": [f"./wheels/{name}" for name in wheels],
    }
    lines = (ROOT / "blender_addon/blender_manifest.toml").read_text(encoding="utf-8").splitlines()
    lines = [line for line in lines if not line.startswith("#") and line.partition(" =")[0] not in added]
    lines += [f"{key} = {json.dumps(value)}" for key, value in added.items() if value]
    return "\n".join(lines) + "\n"


def sources() -> Iterator[tuple[str, bytes]]:
    """The name in the zip and the content of each file of the add-on and the core."""
    for path in _files(ROOT / CORE):
        yield path.relative_to(ROOT).as_posix(), path.read_bytes()
    for path in _files(ROOT / "blender_addon"):
        name = path.relative_to(ROOT / "blender_addon")
        if path.suffix == ".py":
            yield name.as_posix(), with_own_core(path.read_text(encoding="utf-8"), len(name.parts)).encode()
        elif path.name != "blender_manifest.toml":
            yield name.as_posix(), path.read_bytes()


def with_own_core(source: str, depth: int) -> str:
    """A module of the add-on, with its imports of the core made relative. The top folder's depth is 1."""
    lines = source.split("\n")
    dots = "." * depth
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and not node.level and (node.module or "").split(".")[0] == CORE:
            lines[node.lineno - 1] = lines[node.lineno - 1].replace(f"from {CORE}", f"from {dots}{CORE}", 1)
        elif isinstance(node, ast.Import) and any(alias.name.split(".")[0] == CORE for alias in node.names):
            if [alias.name for alias in node.names] != [CORE]:
                raise ValueError(f"Write `{ast.unparse(node)}` as `from {CORE} import ...`, which can be packaged.")
            lines[node.lineno - 1] = lines[node.lineno - 1].replace("import", f"from {dots} import", 1)
    return "\n".join(lines)


def _files(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*") if path.is_file() and not path.name.startswith("."))
    return sorted(path for path in found if "__pycache__" not in path.parts)


def _download(edition: Edition, python: Path, folder: Path) -> list[Path]:
    def fetch(tags: tuple[str, ...], *packages: str | Path) -> None:
        options = ["--quiet", "--no-deps", "--only-binary=:all:", f"--python-version={edition.python}"]
        options += [f"--platform={tag}" for tag in tags]
        _check(python, "-m", "pip", "download", *options, "--dest", folder, *packages)

    tags = PLATFORMS[edition.platform]
    pins = ROOT / "requirements/pins.txt"
    fetch(tags, *edition.compiled)
    fetch(RHINO_ON_MACOS if edition.platform.startswith("macos") else tags, "-c", pins, "rhino3dm")
    fetch(("any",), "-c", pins, *PURE)
    return sorted(folder.iterdir())


def _check(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nPackaging stopped at: {' '.join(map(str, command))}")
    return done.stdout
