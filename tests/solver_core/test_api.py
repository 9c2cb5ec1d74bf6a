import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import solver_core
from solver_core.analyses.table import ANALYSES
from solver_core.options import checked
from tests.structures import build, chain

PACKAGE = Path(solver_core.__file__).parent
PENDULUM = build([[0, 0, 0], [1, 0, 0]], chain(1), [0], weight=1)


def test_importing_the_core_does_not_load_scipy():
    code = "import sys, solver_core.host; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=PACKAGE.parent).returncode == 0


@pytest.mark.parametrize("name", ANALYSES)
def test_each_analysis_has_a_function_with_the_tables_options(name):
    _, *parameters = inspect.signature(getattr(solver_core, name)).parameters.values()
    assert {p.name: p.default for p in parameters} == checked(name, ANALYSES[name].options, {})


def test_an_analysis_advances_a_step_at_a_time():
    running, fractions = solver_core.steps("settle", PENDULUM), []
    with pytest.raises(StopIteration) as stop:
        while True:
            fractions.append(next(running).fraction)
    assert len(fractions) > 10
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] <= 1
    assert stop.value.value.converged


@pytest.mark.parametrize(
    ("analysis", "options", "message"),
    [
        ("setle", {}, "Did you mean 'settle'"),
        ("settle", {"slak": 1}, "Did you mean 'slack'"),
        ("settle", {"slack": float("nan")}, "must be a number"),
        ("formfind", {"rise": -1}, "a number of 0 or more, not -1"),
        ("mobility", {"modes": 10**400}, "from 0 to 1000"),
        ("mobility", {"modes": 1.5}, "whole number"),
    ],
)
def test_bad_options_are_refused(analysis, options, message):
    with pytest.raises(solver_core.InputError, match=message):
        solver_core.steps(analysis, PENDULUM, **options)
