"""No command writes over what it read, or uses one path twice."""

import os
import re
import stat
import sys
from pathlib import Path

import pytest

from solver_core import InputError, generate, read_model, write_model
from solver_core.cli import main
from solver_core.host import check_outputs, file_guard, write_bytes

NODES = "id,x,y,z,fix,fz\n1,0,0,0,pin,\n2,4,0,0,pin,\n3,2,3,0,pin,\n4,2,1,3,,-1000\n"
MEMBERS = "start,end,area,E,weight\n1,4,0.001,2e11,80\n2,4,0.001,2e11,80\n3,4,0.001,2e11,80\n"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nodes.csv").write_text(NODES)
    Path("members.csv").write_text(MEMBERS)
    Path("tripod.csv").write_text(NODES + MEMBERS)
    assert main(["convert", "tripod.csv", "m.json"]) == main(["linear", "m.json", "-o", "r.json"]) == 0
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        "sweep linear tripod.csv --vary load_factors.weight=1,2 -o tripod.csv",
        "sweep linear m.json --vary load_factors.weight=1,2 -o ./m.json",
        "sweep linear nodes.csv --vary load_factors.weight=1,2 -o members.csv",
        "sweep linear m.json --vary load_factors.weight=1,2 -o s.svg",
        "linear nodes.csv --tables .",
        "linear members.csv --report nodes.csv",
        "linear m.json -o a --report a",
        "convert nodes.csv members.csv",
        "convert m.json r.json --result r.json",
        "formfind m.json -o a.json --adopt a.json",
    ],
)
def test_command_is_refused_and_changes_nothing(folder, capsys, command):
    before = contents(folder)
    assert main(command.split()) == 2
    assert re.search("would overwrite|would both be written", capsys.readouterr().err)
    assert contents(folder) == before


@posix_only
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_another_name_of_the_input_is_the_input(folder, link):
    link("m.json", "alias.json")
    assert main(["linear", "m.json", "-o", "alias.json"]) == 2


def test_tables_do_not_replace_another_output(folder):
    Path("out").mkdir()
    assert main(["linear", "m.json", "-o", "out/members.csv", "--tables", "out"]) == 2
    assert Path("out/members.csv").read_text().startswith("{")


def test_host_learns_what_was_read_and_protects_it_later(folder):
    with file_guard() as guard:
        read_model("nodes.csv")
    assert guard.read == [folder / "nodes.csv", folder / "members.csv"]
    with file_guard(read=guard.read):
        for write in (check_outputs, lambda path: write_bytes(b"", path)):
            with pytest.raises(InputError, match="a file that was read"):
                write("members.csv")
        write_bytes(b"new", "other.json")
    assert Path("other.json").read_bytes() == b"new"


def test_script_may_save_a_model_where_it_read_it(folder):
    write_model(read_model("m.json").changed(probes=[3]), "m.json")
    assert read_model("m.json").probes.tolist() == [3]


@posix_only
def test_replaced_file_keeps_its_mode(tmp_path):
    (tmp_path / "keep.json").touch(0o600)
    write_model(generate("jitterbug"), tmp_path / "keep.json")
    assert stat.S_IMODE((tmp_path / "keep.json").stat().st_mode) == 0o600


def test_failed_write_leaves_the_old_file(folder):
    resource = pytest.importorskip("resource")
    before = contents(folder)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, usual[1]))
    try:
        with pytest.raises(InputError, match="Cannot write"):
            write_bytes(bytes(2000), "m.json")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert contents(folder) == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_full_disk_is_a_message(folder, capsys):
    assert main(["convert", "m.json", "/dev/full"]) == 2
    assert "Cannot write /dev/full" in capsys.readouterr().err
