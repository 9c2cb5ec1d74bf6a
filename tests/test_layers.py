"""Who may import whom. docs/architecture.md lists the same layers."""

import ast
from functools import cache
from pathlib import Path

import solver_core
from solver_core.analyses.table import ANALYSES

ROOT = Path(__file__).parent.parent
CORE = ROOT / "solver_core"
LAYERS = [
    "arrays",
    "errors",
    "progress",
    "model",
    "options",
    "cutting_pattern",
    "results",
    "linalg",
    "elements",
    "design",
    "structure",
    "solvers",
    "findings",
    "load_path",
    "fabric_form",
    "linkage",
    "pantadome",
    "patterns",
    "checking",
    "vibration",
    "analyses",
    "setups",
    "making",
    "generators",
    "presenting",
    "io",
    "sweeps",
    "api",
    "cli",
    "host",
    "__init__",
    "__main__",
]


@cache
def imports(path):
    """Each imported name as its whole dotted path, wherever in the file it stands."""
    package = path.relative_to(ROOT).parent.parts
    found = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found += [tuple(alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            module = tuple(node.module.split(".")) if node.module else ()
            found += [(*start, *module, alias.name) for alias in node.names]
    return found


def test_each_layer_uses_only_those_before_it():
    upward = []
    for path in CORE.rglob("*.py"):
        own = LAYERS.index(path.relative_to(CORE).parts[0].removesuffix(".py"))
        used = {name[1] for name in imports(path) if name[0] == "solver_core"}
        upward += [(path.relative_to(CORE), layer) for layer in used if layer not in LAYERS[: own + 1]]
    assert upward == []


def test_the_core_names_itself_only_by_relative_imports():
    """In the extension it is a subpackage with another name."""
    lines = [line.strip() for path in CORE.rglob("*.py") for line in path.read_text(encoding="utf-8").splitlines()]
    assert [line for line in lines if line.startswith(("import solver_core", "from solver_core"))] == []


def test_the_core_never_imports_blender():
    imported = {name[0] for path in CORE.rglob("*.py") for name in imports(path)}
    assert "scipy" in imported
    assert not imported & {"bpy", "bmesh", "mathutils", "gpu", "bpy_extras", "blender_addon"}


def test_no_solver_asks_which_families_there_are():
    """The two methods for cables alone are handed their family."""
    paths = list((CORE / "solvers").glob("*.py"))
    naming = {(path.stem, name[3]) for path in paths for name in imports(path) if "families" in name}
    assert naming == {("net", "catenaries"), ("fitting", "catenaries")}
    assert [path.name for path in paths if ".family(" in path.read_text(encoding="utf-8")] == []


def test_analyses_holds_only_analyses():
    assert {path.stem for path in (CORE / "analyses").glob("*.py")} == {"__init__", "table", *ANALYSES}


def test_the_add_on_imports_only_public_names_and_host():
    used = {name for path in (ROOT / "blender_addon").rglob("*.py") for name in imports(path)}
    second = {name[1] for name in used if name[0] == "solver_core" and len(name) > 1}
    assert "host" in second
    assert second <= {"host", *solver_core.__all__}
