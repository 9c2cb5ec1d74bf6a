"""A pattern in result files, in drawings, and from the command."""

from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

import solver_core
from solver_core import InputError, pattern
from solver_core.cli import main
from solver_core.model.geometry import signed_area
from tests import surfaces
from tests.surfaces import fabric_model, mapped


@pytest.fixture
def model():
    """10 m by 4 m, with a cable of 5 + 4.98 m along one edge."""
    cable = {"edges": [0, 1], "kind": "cable", "name": "<Edge & co>", "rest_length": [5, 4.98]}
    return fabric_model(*mapped(surfaces.sheet(10, 4), 2, 2), edges=[[0, 3], [3, 6]], members=[cable])


def test_fabric_used_and_wasted(model):
    """Two panels of 10.1 by 2.1 m, 10 mm apart."""
    summary = pattern(model).summary
    assert summary["roll_length"] == pytest.approx(20.21)
    assert summary["fabric_wasted"] == pytest.approx(20.21 * 2.5 - 2 * 10.1 * 2.1)


def test_the_dxf_has_each_panel_in_millimetres(model, tmp_path):
    solver_core.write_pattern(pattern(model), tmp_path / "panels.dxf")
    space = ezdxf.readfile(tmp_path / "panels.dxf").modelspace()

    def areas(layer):
        return [signed_area(np.array(line.get_points("xy"))) for line in space.query(f"LWPOLYLINE[layer=='{layer}']")]

    assert areas("Cut") == pytest.approx([10100 * 2100] * 2)
    assert areas("Seam") == pytest.approx([10000 * 2000] * 2)
    assert len(areas("Warp")) == 2
    assert len(areas("Marks")) == 20
    assert [text.dxf.text for text in space.query("TEXT[layer=='Numbers']")] == ["1", "2"]


def test_the_command_writes_drawings_tables_a_report_and_a_result(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver_core.write_model(model, "sail.json")
    flags = "--panels a.svg --panels a.dxf -o result.json --tables tables --report report.html"
    assert main(["pattern", "sail.json", "--width", "3", *flags.split()]) == 0
    texts = [text.text for text in ElementTree.parse("a.svg").iterfind(".//{*}text")]
    assert {"S1 to 1", "S1 to 2", "Cable 1 (<Edge & co>), node 0 to 6: 9.980 m unstretched"} <= set(texts)
    assert {path.stem for path in (tmp_path / "tables").iterdir()} >= {"panels", "seams", "rolls", "cables"}
    solver_core.write_pattern(solver_core.read_result("result.json"), "again.svg")
    assert (tmp_path / "again.svg").read_text() == (tmp_path / "a.svg").read_text()
    assert main(["pattern", "sail.json", "--width", "3", "-o", "short.svg"]) == 0
    assert (tmp_path / "short.svg").read_text() == (tmp_path / "a.svg").read_text()
    assert main(["pattern", "sail.json", "--panels", "a.pdf"]) == 2


def test_cables_without_a_length_are_named(model):
    result = pattern(model.changed(members=[{"edges": [0, 1], "kind": "cable", "hold_force": 2e4}]))
    assert [(note.code, note.edges) for note in result.notes] == [("no_form_yet", (0, 1))]


def test_what_has_no_fabric_or_no_panels_is_refused(tmp_path):
    net = solver_core.generate("tent")
    with pytest.raises(InputError, match="no fabric"):
        pattern(net)
    with pytest.raises(InputError, match="has no panels"):
        solver_core.write_pattern(solver_core.formfind(net), tmp_path / "a.svg")
