import csv
import os
import subprocess
import sys

import pytest

from solver_core import InputError, sweep, sweeps
from solver_core.cli import main
from solver_core.sweeps import workers
from tests.manual import ROOT
from tests.structures import build, chain

HANGER = build([[0, 0, 0], [0, 0, -2]], chain(1), [0], loads=[{"nodes": [1], "force": [0, 0, -1000]}])
AREAS = {"sections.all.area": [1e-3, 2e-3, -1]}


def assert_hangers(table):
    """Δ = P L / EA."""
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    assert [row["largest_displacement"] for row in rows[:2]] == pytest.approx([1e-5, 5e-6])
    assert (rows[2]["status"], "must be positive" in rows[2]["message"]) == ("failed", True)


def test_failed_variant_is_a_row_and_an_interrupted_sweep_resumes(tmp_path):
    running = sweeps.steps("linear", HANGER, AREAS, tmp_path / "a.csv", "", 1, "")
    assert [next(running).fraction for _ in range(2)] == pytest.approx([0, 1 / 3])
    running.close()
    assert next(sweeps.steps("linear", HANGER, AREAS, tmp_path / "a.csv", "", 1, "")).fraction == pytest.approx(1 / 3)
    assert_hangers(sweep("linear", HANGER, AREAS, tmp_path / "a.csv"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "a.svg"]


def test_command_varies_a_generator(tmp_path):
    command = "sweep buckle two_way_dome --vary load=1000:2000:2 --vary bays=4 -o"
    assert main([*command.split(), str(tmp_path / "a.csv")]) == 0
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        light, heavy = (float(row["factors"]) for row in csv.DictReader(file))
    assert light == pytest.approx(2 * heavy)


def test_on_a_dask_cluster_on_loopback(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert_hangers(sweep("linear", HANGER, AREAS, tmp_path / "a.csv", scheduler=cluster.scheduler_address))


def test_misspelt_name_is_refused_before_anything_runs(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'rise'"):
        sweep("formfind", "tent", {"rize": [1]}, tmp_path / "a.csv")


def test_script_needs_no_main_guard(tmp_path):
    script = (
        "import solver_core as pf\n"
        'table = pf.sweep("formfind", "saddle_net", {"rise": [4, 8], "bays": [4]}, "rises.csv", workers=1)\n'
        "print(*(row[2] for row in table.rows))\n"
    )
    (tmp_path / "study.py").write_text(script)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("done done\n", "")


@pytest.mark.parametrize("content", ["", "Monday: rang the engineer\n", '["a", {}]\n'])
def test_users_own_journal_is_left_alone_and_the_sweep_still_resumes(tmp_path, monkeypatch, content):
    monkeypatch.setattr(workers, "__name__", "extension.solver_core.sweeps.workers")  # solves in this process
    (tmp_path / "notes.journal").write_text(content)
    running = sweeps.steps("linear", HANGER, AREAS, tmp_path / "notes.csv", "", 1, "")
    assert [next(running).fraction for _ in range(2)] == pytest.approx([0, 1 / 3])
    assert next(sweeps.steps("linear", HANGER, AREAS, tmp_path / "notes.csv", "", 1, "")).fraction == 1 / 3
    assert_hangers(sweep("linear", HANGER, AREAS, tmp_path / "notes.csv"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["notes.csv", "notes.journal", "notes.svg"]
    assert (tmp_path / "notes.journal").read_text() == content


@pytest.mark.parametrize(("platform", "count"), [("win32", 61), ("linux", 128)])
def test_windows_gets_no_more_workers_than_its_pool_takes(monkeypatch, platform, count):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(sys, "platform", platform)
    assert (workers.worker_count(0), workers.worker_count(128), workers.worker_count(3)) == (count, count, 3)
