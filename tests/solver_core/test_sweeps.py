import csv

import pytest

from solver_core import InputError, sweep, sweeps
from solver_core.cli import main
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
    assert (
        main(
            [
                "sweep",
                "buckle",
                "two_way_dome",
                "--vary",
                "load=1000:2000:2",
                "--vary",
                "bays=4",
                "-o",
                str(tmp_path / "a.csv"),
            ]
        )
        == 0
    )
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
