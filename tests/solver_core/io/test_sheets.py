import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

from solver_core import InputError, Model, deform, formfind, write_drawing, write_report
from tests import fabrics
from tests.structures import build, chain, turn

NAME = "A & <b> %%d"
SVG = "{http://www.w3.org/2000/svg}"


def shed(size=1.0, angle=0.0):
    """A roof of 24 by 10 m, 6 m up, on four raking legs whose feet are 20 by 8 m apart."""
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    nodes = np.vstack([np.column_stack([corners * half, [z] * 4]) for half, z in (((10, 4), 0), ((12, 5), 6))])
    return Model.from_dict(
        {
            "nodes": size * nodes @ turn(angle) + [500, -70, 3],
            "edges": [[i, i + 4] for i in range(4)] + [[4 + i, 4 + (i + 1) % 4] for i in range(4)],
            "members": [{"edges": [0, 1, 2, 3], "name": "Legs: <raking>"}],
            "supports": [{"nodes": [0, 1, 2, 3]}],
        }
    )


def drawn(path, view):
    root = ElementTree.parse(path).getroot()
    group = root.find(f"{SVG}g[@id='{view}']")
    paths = "".join(path.get("d") for path in group.iter(f"{SVG}path") if path.get("class"))
    return np.array(re.findall(r"[ML]([-\d.]+) ([-\d.]+)", paths), float), [t.text for t in root.iter(f"{SVG}text")]


@pytest.mark.parametrize(("size", "angle", "scale"), [(1, 0, 200), (1, 0.5, 200), (0.1, 0, 20), (5, -0.3, 1000)])
def test_svg_is_true_to_its_stated_scale(tmp_path, size, angle, scale):
    write_drawing(shed(size, angle), tmp_path / "a.svg", title=NAME)
    for view, metres in (("plan", (24, 10)), ("front-elevation", (24, 6)), ("side-elevation", (10, 6))):
        points, texts = drawn(tmp_path / "a.svg", view)
        assert np.ptp(points, axis=0) == pytest.approx(size * np.array(metres) * 1000 / scale, abs=0.02)
        assert (points.min() > 10, (points.max(axis=0) < [410, 270]).all()) == (True, True)
    assert NAME in texts
    assert any(text.startswith(f"1:{scale} on A3") for text in texts)
    figures = {float(text) for text in texts if re.fullmatch(r"\d+\.\d\d+", text)}
    assert sorted(figures) == pytest.approx(size * np.array([6, 8, 10, 20, 24]))
    assert any(f"{np.degrees(angle):.1f}°" in text for text in texts) == bool(angle)


def test_dxf_is_full_size_with_real_dimensions(tmp_path):
    write_drawing(shed(), tmp_path / "a.dxf", title=NAME)
    document = ezdxf.readfile(tmp_path / "a.dxf")
    space = document.modelspace()
    assert not document.audit().has_errors
    assert sorted(item.get_measurement() for item in space.query("DIMENSION")) == pytest.approx(
        [6, 6, 8, 10, 10, 20, 24, 24]
    )
    printed = {text.text for item in space.query("DIMENSION") for text in item.get_geometry_block().query("MTEXT")}
    assert printed == {"6.00", "8.00", "10.00", "20.00", "24.00"}
    assert max(line.dxf.start.distance(line.dxf.end) for line in space.query("LINE")) == pytest.approx(24)
    assert sum(line.dxf.layer.startswith("Legs") for line in space.query("LINE")) == 3 * 4


def test_cable_is_drawn_with_its_sag(tmp_path):
    model = build([[0, 0, 0], [30, 0, 0]], chain(1), [0, 1], kind="cable", weight=10, member={"sag": 3.0})
    write_drawing(model, tmp_path / "a.svg", result=deform(model))
    points, _ = drawn(tmp_path / "a.svg", "front-elevation")
    width, height = np.ptp(points, axis=0)
    assert height / width == pytest.approx(3 / 30, rel=0.02)


def test_wrong_ending_or_result_is_refused(tmp_path):
    cable = build([[0, 0, 0], [30, 0, 0]], chain(1), [0, 1], kind="cable", weight=10, member={"sag": 3.0})
    with pytest.raises(InputError, match=r"\.svg or \.dxf"):
        write_drawing(shed(), tmp_path / "a.pdf")
    with pytest.raises(InputError, match="not of this model"):
        write_drawing(shed(), tmp_path / "a.svg", result=deform(cable))
    assert not list(tmp_path.iterdir())


def test_fabric_without_edges_is_drawn_and_reported(tmp_path):
    nodes, faces, at = fabrics.grid(4)
    nodes[:, 2] = nodes[:, 0] * nodes[:, 1] / 12.5
    model = fabrics.sheet(nodes, faces, fabrics.rim_of(at), prestress=[2e3, 2e3])
    result = formfind(model)
    write_drawing(model, tmp_path / "a.dxf", result=result)
    write_drawing(model, tmp_path / "a.svg", result=result)
    points, _ = drawn(tmp_path / "a.svg", "front-elevation")
    assert (len(points), np.ptp(points[:, 1]) / np.ptp(points[:, 0])) == (2 * 40, pytest.approx(4 / 10))
    write_report(model, result, tmp_path / "a.html")
    assert (tmp_path / "a.html").read_text(encoding="utf-8").count("fill-opacity") == 16
