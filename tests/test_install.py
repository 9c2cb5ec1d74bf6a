"""`pip install` gives a working command outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps"], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_command_solves(source, tmp_path):
    if source == "wheel":
        pip("wheel", "--wheel-dir", tmp_path, ROOT)
        requirement = next(tmp_path.glob("pantaform-*.whl"))
    else:
        if not shutil.which("git") or not (ROOT / ".git").exists():
            pytest.skip("needs a git checkout")
        requirement = f"git+{ROOT.as_uri()}"
    pip("install", "--target", tmp_path / "site", requirement)
    (tmp_path / "bar.json").write_text('{"nodes": [[0, 0, 0], [1, 0, 0]], "edges": [[0, 1]]}')
    command = shutil.which("pantaform", path=tmp_path / "site" / "bin")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    for start in ([command], [sys.executable, "-m", "solver_core"]):
        done = subprocess.run(
            [*start, "mobility", "bar.json"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert "5 rigid-body motions" in done.stdout
