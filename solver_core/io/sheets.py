"""A plan and elevations to scale, as SVG or DXF."""

import io
from html import escape
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..findings.performance import type_names
from ..model import Model
from ..presenting.sheet import PAPER, Dimension, Sheet, View, sheet_of
from ..results import Result, State, state_of
from .cad.dxf import layers_of
from .flat_sheets import check_flat_name, dxf_text, one_line
from .writing import FilePath, write_text

_PENS = {"cable": 0.13, "bar": 0.25, "beam": 0.35}  # mm
_TEXT = 2.8  # mm
_TITLE_DROP = 23  # mm under a view
# The symbol of a support, in mm about its node.
_IN_PLAN = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * 0.9
_IN_ELEVATION = np.array([[0, 0], [-1.2, -2], [1.2, -2]])


def write_drawing(
    model: Model, path: FilePath, *, result: Result | None = None, state: int = -1, title: str = "Structure"
) -> None:
    """Write a plan and two elevations with their main dimensions, of the model as drawn or of a result's state.

    An .svg is an A3 sheet at a standard scale. A .dxf is at full size in metres, with text that suits that scale.
    """
    ending = Path(path).suffix.lower()
    check_flat_name(path)
    shown = State.unloaded(model.nodes, len(model.edges)) if result is None else state_of(model, result, state)
    sheet = sheet_of(model, shown, result.curved if result else None)
    title = one_line(f"{title}: {shown.stage}" if shown.stage else title)
    write_text((_svg if ending == ".svg" else _dxf)(model, sheet, title), path)


def _subtitle(sheet: Sheet) -> str:
    return f"1:{sheet.scale:g} on A3. Dimensions in metres, to centre lines. {sheet.remark}".strip()


def _ground(view: View, millimetre: float) -> Floats:
    (left, level), (right, _) = view.corners
    return np.array([[left - 5 * millimetre, level - 2 * millimetre], [right + 5 * millimetre, level - 2 * millimetre]])


def _symbols(view: View, sheet: Sheet) -> Floats:
    places = np.unique(view.points[sheet.supports].round(6), axis=0)
    return places[:, None] + sheet.millimetre * (_IN_PLAN if view.is_plan else _IN_ELEVATION)


def _svg(model: Model, sheet: Sheet, title: str) -> str:
    def on_paper(points: Floats) -> Floats:
        return points / sheet.millimetre * [1, -1] + [0, PAPER[1]]

    fineness = 0.6 if len(model.edges) > 1500 else 1.0
    parts = []
    for view in sheet.views:
        places = on_paper(view.points)
        parts.append(f'<g id="{view.title.lower().replace(" ", "-")}">')
        parts += [_strokes(places[sheet.fabric], 0.07, 'class="fabric"')] if len(sheet.fabric) else []
        for kind, pen in _PENS.items():
            ends = sheet.segments[model.is_kind(kind)[sheet.members]]
            parts += [_strokes(places[ends], pen * fineness, f'class="{kind}"')] if len(ends) else []
        parts.append(_strokes(on_paper(_symbols(view, sheet)), 0.13, 'fill="#000"'))
        parts += [] if view.is_plan else [_strokes(on_paper(_ground(view, sheet.millimetre))[None], 0.5)]
        for dimension in view.dimensions:
            parts += _svg_dimension(dimension, on_paper(_outline(dimension)), sheet.decimals)
        left, bottom = on_paper(view.corners[0])
        parts += [_text(view.title, left, bottom + _TITLE_DROP, 4), "</g>"]
    parts += [_strokes(np.array([[[14, 277], [406, 277]]]), 0.25), _text(title, 14, 284.5, 5)]
    parts += [_text(_subtitle(sheet), 14, 289.5, _TEXT), *_scale_bar(sheet)]
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="420mm" height="297mm" viewBox="0 0 420 297" '
    head += 'font-family="Helvetica, Arial, sans-serif" stroke-linecap="round" fill="none">'
    return "\n".join([head, '<rect width="420" height="297" fill="#fff"/>', *parts, "</svg>\n"])


def _outline(dimension: Dimension) -> Floats:
    """From each point to the dimension's line, shape (2, 2, 2)."""
    points = np.array([dimension.start, dimension.end])
    on_line = points.copy()
    on_line[:, 1 - dimension.axis] = dimension.level
    return np.stack([points, on_line], axis=1)


def _svg_dimension(dimension: Dimension, outline: Floats, decimals: int) -> list[str]:
    line = outline[:, 1]
    ticks = line[:, None] + [[-0.9, 0.9], [0.9, -0.9]]
    x, y = line.mean(axis=0) - [dimension.axis, 1 - dimension.axis]
    placing = 'text-anchor="middle"' + f' transform="rotate(-90 {x:.2f} {y:.2f})"' * dimension.axis
    return [
        _strokes(np.vstack([outline, line[None]]), 0.09, 'opacity=".55"'),
        _strokes(ticks, 0.3),
        _text(f"{dimension.length:.{decimals}f}", x, y, _TEXT, placing),
    ]


def _scale_bar(sheet: Sheet) -> list[str]:
    """Five steps of a round length, for a sheet that is printed at another size."""
    step = 10 ** np.floor(np.log10(20 * sheet.millimetre))
    step *= max(factor for factor in (1, 2, 5) if factor * step <= 20.001 * sheet.millimetre)
    xs = 402 - step / sheet.millimetre * np.arange(5, -1, -1)
    marks = np.array([*([[x, 283], [x, 285]] for x in xs), [[xs[0], 285], [xs[-1], 285]]])
    labels = [f"{number * step:g}" + " m" * (number == 5) for number in range(6)]
    texts = [_text(label, x, 289.5, _TEXT, 'text-anchor="middle"') for label, x in zip(labels, xs, strict=True)]
    return [_strokes(marks, 0.25), *texts]


def _strokes(lines: Floats, pen: float, more: str = "") -> str:
    path = "".join("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in line) for line in lines.tolist())
    return f'<path d="{path}" stroke="#000" stroke-width="{pen:.2f}" {more}/>'


def _text(text: str, x: float, y: float, size: float, more: str = "") -> str:
    return f'<text x="{x:.2f}" y="{y:.2f}" font-size="{size:g}" fill="#000" {more}>{escape(text)}</text>'


def _dxf(model: Model, sheet: Sheet, title: str) -> str:
    import ezdxf

    document = ezdxf.new("R2010", units=6)
    space = document.modelspace()
    millimetre = sheet.millimetre
    names = layers_of(model)
    layers = [names[name] for name in type_names(model)[sheet.members]] + ["A-Fabric"] * len(sheet.fabric)
    segments = np.vstack([sheet.segments, sheet.fabric])
    for layer in (*names.values(), "A-Fabric", "A-Supports", "A-Dimensions", "A-Text"):
        if layer not in document.layers:
            document.layers.add(layer)
    sizes = {"dimtxt": _TEXT, "dimtsz": 0.9, "dimasz": 1.8, "dimexo": 1.0, "dimexe": 1.0, "dimgap": 0.8}
    style = {name: size * millimetre for name, size in sizes.items()}
    style |= {"dimdec": sheet.decimals, "dimdsep": ord("."), "dimzin": 0, "dimtad": 1, "dimlfac": 1}
    document.dimstyles.new("Pantaform", style)

    def write(text: str, place: Floats, size: float) -> None:
        space.add_text(dxf_text(text), height=size * millimetre, dxfattribs={"layer": "A-Text", "insert": tuple(place)})

    for view in sheet.views:
        for layer, (start, end) in zip(layers, view.points[segments].tolist(), strict=True):
            if start != end:
                space.add_line(start, end, {"layer": layer})
        for symbol in _symbols(view, sheet).tolist():
            space.add_lwpolyline(symbol, close=True, dxfattribs={"layer": "A-Supports"})
        if not view.is_plan:
            space.add_lwpolyline(_ground(view, millimetre).tolist(), dxfattribs={"layer": "A-Supports"})
        for dimension in view.dimensions:
            (start, base), (end, _) = _outline(dimension).tolist()
            space.add_linear_dim(
                base, start, end, angle=90 * dimension.axis, dimstyle="Pantaform", dxfattribs={"layer": "A-Dimensions"}
            ).render()
        write(view.title, view.corners[0] - [0, _TITLE_DROP * millimetre], 4)
    write(title, millimetre * np.array([14, 12.5]), 5)
    write(_subtitle(sheet), millimetre * np.array([14, 7.5]), _TEXT)
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()
