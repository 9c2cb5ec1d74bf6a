"""What holds for every reader: formats, limits, 64-bit indices, and damaged files."""

import json
import sys

import ezdxf
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import InputError, Model, Table, linear, read_model
from solver_core.io import counting, json_text
from solver_core.io.cad import dxf, obj
from solver_core.io.tables import csv_text, reading, workbook
from solver_core.model import limits, nearby
from solver_core.model.topology import pair_keys
from tests import files
from tests.files import read, said
from tests.solver_core.model.test_model import FULL


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ifc", "ISO-10303-21;", "IFC files are not read. Export .* as DXF, OBJ or Rhino"),
        ("a.json", "ISO-10303-21;\nFILE_SCHEMA(('IFC4'));", "IFC files are not read"),
        ("a.dxf", "AC1032", "DWG files are not read. Save it as DXF"),
        ("a.csv", "", "It is empty"),
        ("A.XLS", "-", "Excel 97.* as .xlsx"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0", "password"),
        ("a.xlsx", "id,x,y", "not a whole Excel workbook"),
        ("a.xyz", "0 0 0", "'.xyz' files are not read.*.3dm"),
        ("a.json", {"analysis": "linear", "states": []}, "It is a result"),
    ],
)
def test_format_that_is_not_read_is_refused_by_name(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, content)


@pytest.mark.parametrize(("name", "module"), [("a.3dm", "rhino3dm"), ("a.xlsx", "openpyxl")])
def test_missing_library_is_a_message(tmp_path, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"need {module}"):
        read(tmp_path, name, "-")


def test_edge_without_a_type_is_a_weightless_bar_aloud(tmp_path):
    data = {"nodes": [[0, 0, 0], [0, 0, -10]], "edges": [[0, 1]], "supports": [{"nodes": [0, 1]}]}
    model, notes = read(tmp_path, "a.model", data)
    assert not linear(model).states[-1].reactions.any()
    assert model.rigidities == Model.from_dict(data).rigidities == 2.05e11 * 1e-3
    assert "weightless" in said(notes, "no_section")


def test_keys_of_edges_have_64_bits_whatever_the_platform_gives(tmp_path, monkeypatch):
    """With 2¹⁷ points, these two lines have one key in 32 bits."""
    monkeypatch.setattr(nearby, "first_of_cluster", lambda points, _: np.arange(len(points), dtype=np.int32))
    points = "".join(f"v {i % 512} {i // 512} 0\n" for i in range(2**17))
    assert len(read(tmp_path, "a.obj", f"{points}l 1 40001\nl 32769 40001\n")[0].edges) == 2
    assert len(set(pair_keys(*np.array([[0, 40_000], [32_768, 40_000]], np.int32).T))) == 2


def test_each_member_may_have_its_own_section(tmp_path):
    rows = "".join(f"{i},0,{i + 1},{i % 2},{1e-3 + 1e-9 * i}\n" for i in range(3000))
    model, _ = read(tmp_path, "a.csv", f"x1,y1,x2,y2,area\n{rows}")
    assert model.section_values("area") == pytest.approx(1e-3 + 1e-9 * np.arange(3000), rel=1e-12)


def chain(form, nodes, edges):
    points = [[i, i % 2, i**2 / 50] for i in range(nodes)]
    pairs = [[i % nodes, (i + 1 + i // nodes) % nodes] for i in range(edges)]
    if form == "obj":
        return "".join([*(f"v {x} {y} {z}\n" for x, y, z in points), *(f"l {a + 1} {b + 1}\n" for a, b in pairs)])
    if form == "csv":
        rows = ["Roof", "id,x,y,z", *(f"N{x},{x},{y},{z}" for x, y, z in points), "", "start,end"]
        return "\n".join([*rows, *(f"N{a},N{b}" for a, b in pairs)])
    names = ("nodes", "edges") if form == "json" else ("vertices_coords", "edges_vertices")
    return json.dumps(dict(zip(names, (points, pairs), strict=True)), indent=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", ["obj", "csv", "json", "fold"])
def test_file_past_a_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch, form, encoding):
    monkeypatch.setattr(limits, "NODES", 100)
    monkeypatch.setattr(limits, "EDGES", 300)
    monkeypatch.setattr(counting, "_PIECE", 700)
    assert len(read(tmp_path, f"a.{form}", chain(form, 100, 300), encoding)[0].edges) == 300
    for module, parser in ((obj, "read"), (csv_text, "sheet_of"), (json_text, "parse")):
        monkeypatch.setattr(module, parser, None)
    for counts, limit in (((101, 100), "nodes are more than the 100"), ((100, 301), "are more than the 300")):
        with pytest.raises(InputError, match=f"{limit} that Pantaform takes. Use fewer.$"):
            read(tmp_path, f"a.{form}", chain(form, *counts), encoding)


def loose_lines(form, count, step):
    """Each is 1 long, and drawn a hair off, as exported lines are. With a step of 1 they make a chain."""
    ends = [(step * i + 1e-7, 0.5, step * i + 1, 0.5) for i in range(count)]
    if form == "csv":
        rows = (f"{x2};Strut;{y2};{x1};{y1}".replace(".", ",") for x1, y1, x2, y2 in ends)
        return "\n".join(["End X;type;End Y;Start X;Start Y", *rows])
    lines = "".join(f"0|LINE|8|0| 10|{x1}| 20|{y1}| 30|0| 11|{x2}| 21|{y2}| 31|0|" for x1, y1, x2, y2 in ends)
    return f"0|SECTION|2|ENTITIES|{lines}0|ENDSEC|0|EOF|".replace("|", "\r\n")


@pytest.mark.parametrize("form", ["csv", "dxf"])
def test_loose_lines_with_too_many_nodes_are_refused_before_they_are_parsed(tmp_path, monkeypatch, form):
    monkeypatch.setattr(limits, "NODES", 100)
    assert len(read(tmp_path, f"a.{form}", loose_lines(form, 99, 1))[0].nodes) == 100
    monkeypatch.setattr(dxf, "read", None)
    monkeypatch.setattr(csv_text, "sheet_of", None)
    with pytest.raises(InputError, match="nodes are more than the 100"):
        read(tmp_path, f"a.{form}", loose_lines(form, 51, 2))


def test_workbook_past_a_limit_is_refused_before_its_cells_are_read(tmp_path, monkeypatch):
    """The nodes go on over two sheets. Under those of the second stand the members, which are no nodes."""

    def book(count):
        nodes = [(i, i, i % 2) for i in range(count)]
        members = [("start", "end"), *((i, i + 1) for i in range(count - 1))]
        heading = ("id", "x", "y")
        return workbook.written({"A": Table(heading, nodes[:60]), "B": Table(heading, [*nodes[60:], *members])})

    monkeypatch.setattr(limits, "NODES", 100)
    assert len(read(tmp_path, "a.xlsx", book(100))[0].nodes) == 100
    monkeypatch.setattr(reading, "read", None)
    with pytest.raises(InputError, match="Its nodes are more than the 100"):
        read(tmp_path, "a.xlsx", book(101))


@pytest.mark.parametrize(
    ("corners", "copies", "levels", "message"),
    [(11, 1000, 1, "10,000,000 unfolded entities"), (2, 10, 7, "entities are more"), (2, 1001, 1, "nodes are more")],
)
def test_arrays_past_a_limit_are_refused_before_they_are_welded(
    tmp_path, monkeypatch, corners, copies, levels, message
):
    monkeypatch.setattr(nearby, "first_of_cluster", None)
    document = ezdxf.new()
    document.blocks.new("0").add_polyline3d([(x / 10, 0, x % 2) for x in range(corners)])
    for level in range(1, levels + 1):
        document.blocks.new(str(level)).add_blockref(str(level - 1), (0, 0)).grid((copies, copies), (2, 2))
    document.modelspace().add_blockref(str(levels), (0, 0))
    document.saveas(tmp_path / "a.dxf")
    with pytest.raises(InputError, match=message):
        read_model(tmp_path / "a.dxf")


SEEDS = {
    "a.obj": files.RHINO_OBJ,
    "b.obj": files.ARC_OBJ,
    "a.csv": files.TABLES,
    "b.csv": files.MANY_TABLES,
    "a.fold": json.dumps(files.FOLD),
    "b.fold": json.dumps({"file_frames": [{**files.FOLD, "faces_vertices": [], "edges_assignment": list("CBJBBBB")}]}),
    "a.json": json.dumps(files.COMPAS_GRAPH),
    "b.json": json.dumps(files.COMPAS_MESH),
    "c.json": json.dumps(files.CONMECH),
    "d.json": json.dumps(FULL),
}
PIECES = ["", "1e999", "nan", "9" * 20, "[]", "{}", "null", "true", '"x"', "[[1]]", "0.5", "-1", *'-0",;\n\0é']


@settings(max_examples=500)
@given(
    st.sampled_from(list(SEEDS)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=3),
)
def test_damaged_files_are_read_or_refused_but_never_crash(tmp_path_factory, name, edits):
    text = SEEDS[name]
    for place, length, piece in edits:
        start = int(place * len(text))
        text = text[:start] + piece + text[start + length :]
    try:
        model, _ = read(tmp_path_factory.getbasetemp(), name, text)
    except InputError as error:
        assert name in str(error)
    else:
        assert np.isfinite(model.lengths).all()
