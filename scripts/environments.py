"""Virtual environments in .venv/, one for each file in requirements/."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLENDERS = {"4.2.0": "3.11", "4.2": "3.11", "4.5": "3.11", "5.2": "3.13"}  # the Python that each is built for
DEFAULT_BLENDER = "4.5"
LINUX_LIBRARIES = "libx11-6 libxi6 libxxf86vm1 libxfixes3 libxrender1 libxkbcommon0 libsm6 libgl1 libegl1"


def run(*command: str | Path) -> int:
    """Run a command in the project's root, and return its exit code."""
    return subprocess.run(command, cwd=ROOT).returncode


def with_blender(version: str) -> Path:
    """The Python of an environment in which `import bpy` gives that Blender."""
    python = prepare(f"blender-{version}", BLENDERS[version])
    trial = subprocess.run([python, "-c", "import bpy"], capture_output=True, text=True)
    if trial.returncode:
        sys.exit(
            f"{trial.stderr.strip()}\nBlender is installed but does not start. On Debian or Ubuntu, install the "
            f"libraries that it needs:\n  sudo apt-get install {LINUX_LIBRARIES}"
        )
    return python


def prepare(name: str, python_version: str) -> Path:
    """The Python of an environment that holds requirements/NAME.txt, which is made or renewed if need be."""
    folder = ROOT / ".venv" / name
    requirements = ROOT / "requirements"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = b"".join((requirements / f"{part}.txt").read_bytes() for part in (name, "pins"))
    stamp = folder / "installed.txt"
    if python.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return python
    base = _find_python(python_version)
    print(f"Setting up .venv/{name}. The first time, this takes a few minutes.", flush=True)
    if not python.exists() and run(*base, "-m", "venv", folder):
        shutil.rmtree(folder, ignore_errors=True)
        sys.exit("Python could not make an environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
    if run(
        python, "-m", "pip", "install", "--quiet", "-r", requirements / f"{name}.txt", "-c", requirements / "pins.txt"
    ):
        sys.exit(
            f"pip could not install requirements/{name}.txt; its message is above. Check the network. Blender's `bpy` "
            "exists for 64-bit Windows, Linux on x86-64, and macOS; elsewhere, `pip install .` gives the solver alone."
        )
    stamp.write_bytes(wanted)
    return python


def _find_python(version: str) -> list[str]:
    for command in _candidates(version):
        try:
            answer = subprocess.run([*command, "--version"], capture_output=True, text=True).stdout
        except OSError:
            continue
        if answer.startswith(f"Python {version}."):
            return command
    sys.exit(
        f"This needs Python {version}, because Blender's `bpy` is built for one Python only, and none was found. "
        f"Install Python {version} (from python.org, or with pyenv or uv), and run this command again."
    )


def _candidates(version: str) -> Iterator[list[str]]:
    yield from ([sys.executable], [f"python{version}"], ["py", f"-{version}"])
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    yield from ([str(path)] for path in sorted(pyenv.glob(f"versions/{version}.*/bin/python")))
    if shutil.which("uv"):
        yield [subprocess.run(["uv", "python", "find", version], capture_output=True, text=True).stdout.strip()]
