"""The manual's code runs, its links lead somewhere, and its reference is complete."""

import dataclasses
import json
import re
import shlex
from pathlib import Path

import pytest

import solver_core
from solver_core.cli import main
from solver_core.generators.table import GENERATORS
from solver_core.making.table import KINDS
from solver_core.model import joints, parts, sections
from tests import manual


@pytest.mark.parametrize("page", ["README", "library", "making", "membranes", "patterns", "utilisation", "checks"])
def test_examples_run_and_reach_their_goals(page, tmp_path, monkeypatch):
    """Those that need Blender are run by the add-on's tests."""
    monkeypatch.chdir(tmp_path)
    code = manual.code(page, "python")
    names = {}
    exec(code, names)
    assert all(value.converged for value in names.values() if isinstance(value, solver_core.Result))
    assert all(Path(name).exists() for name in re.findall(r'pf\.write_\w+\([^"]*"([^"]+)"', code))


def test_every_parameter_of_making_is_listed():
    for name, kind in KINDS.items():
        row = next(line for line in manual.text("making").splitlines() if line.startswith(f"| `{name}`"))
        assert [option.name for option in kind.options if f"`{option.name}`" not in row] == []


@pytest.mark.parametrize("page", ["README", "command"])
def test_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in re.findall("^pantaform .*", manual.code(page, "sh"), re.MULTILINE):
        assert main(shlex.split(line)[1:]) == 0, line


def test_model_file_example_solves():
    assert solver_core.deform(solver_core.Model.from_dict(json.loads(manual.code("files", "json")))).converged


@pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / (name or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_key_name_and_parameter_is_listed():
    records = [kind for module in (parts, sections, joints) for kind in vars(module).values() if isinstance(kind, type)]
    records = [kind for kind in records if dataclasses.is_dataclass(kind) and kind.__name__ not in ("Place", "Profile")]
    keys = {field.name for kind in (solver_core.Model, *records) for field in dataclasses.fields(kind)}
    assert [key for key in keys if f"`{key}`" not in manual.text("files")] == []
    assert [name for name in solver_core.__all__ if name not in manual.text("library")] == []
    for name, generator in GENERATORS.items():
        row = next(line for line in manual.text("generators").splitlines() if f"`{name}`" in line)
        assert [option.name for option in generator.options if f"{option.name} " not in row] == []
