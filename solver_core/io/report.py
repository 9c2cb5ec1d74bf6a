"""A report in one HTML file."""

import base64
from collections.abc import Iterable
from dataclasses import replace
from html import escape

import numpy as np

from ..analyses.table import ANALYSES
from ..errors import InputError
from ..findings.performance import kind_names, table, type_names
from ..model import Model
from ..presenting.diagrams import ribbons_of
from ..presenting.picture import picture as axonometric
from ..presenting.reel import reel_of
from ..presenting.verdict import INFORMING, verdict_of
from ..presenting.viewer import page_of
from ..results import Result, Table, check_state
from . import svg
from .writing import FilePath, write_text

_ROWS = 2000
_FOLDED = ("members", "worst_forces", "reactions", "drivers", "flexibility", "envelope", "supports")
_SHORT = 40  # rows, up to which a table is open in any case
_ELASTIC = "Materials are linear elastic, and no safety factor is applied. This is not a code check."
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d232a; max-width: 58rem; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: anywhere; print-color-adjust: exact; -webkit-print-color-adjust: exact }
h1 { font-size: 2rem; line-height: 1.2; margin: 0 }
h2, summary { font-size: 1.15rem; font-weight: 600; margin: 1.8rem 0 .5rem; break-after: avoid }
.lead { margin: .3rem 0 } .lead, figcaption { color: #5b6570 } figcaption { font-size: 13px }
figure { margin: 1.2rem 0; break-inside: avoid } img, svg { display: block; width: 100% } summary { cursor: pointer }
.note, .verdict { border-left: 4px solid #e69f00; background: #fdf6e7; padding: .5rem .9rem; margin: .5rem 0;
  break-inside: avoid }
.verdict { padding: .8rem 1rem } .verdict strong { display: block; font-size: 1.3rem }
.verdict small { display: block; color: #5b6570 } .plain { border-color: #b8c0c8; background: #f3f5f7 }
.good { border-color: #0b7d57; background: #e9f6f0 } .bad { border-color: #b2182b; background: #fbeaea }
iframe { display: block; box-sizing: border-box; width: 100%; height: min(34rem, 115vw); border: 1px solid #e3e6e9 }
.scroll { overflow: auto; max-height: 28rem } .plot { overflow-x: auto } .plot svg { min-width: 34rem }
table { border-collapse: collapse; font-size: 13px; min-width: 100%; overflow-wrap: normal }
th, td { padding: .25rem .7rem; text-align: right; border-bottom: 1px solid #e3e6e9;
  font-variant-numeric: tabular-nums }
th { position: sticky; top: 0; background: #f3f5f7 } tr { break-inside: avoid }
@page { margin: 16mm }
@media print {
  body { margin: 0; padding: 0; max-width: none; font-size: 10.5pt }
  .on-screen, details:not([open]) { display: none } summary { list-style: none }
  .scroll { max-height: none; overflow: visible } table { font-size: 8pt } th, td { padding: .1rem .3rem }
  th { position: static }
}
"""


def write_report(
    model: Model, result: Result, path: FilePath, *, title: str = "Structure", picture: bytes | None = None
) -> None:
    """Write a verdict, a 3D view, the findings, the model and the tables, under a PNG `picture` or a drawing."""
    if result.analysis not in ANALYSES:
        raise InputError(f"A report is of an analysis, and '{result.analysis}' is none. Solve the model first.")
    check_state(model, result.states[-1])
    analysis = ANALYSES[result.analysis]
    is_check = "passes" in result.summary
    model = result.model if is_check and result.model else model
    parts = [
        f'<h1>{escape(title)}</h1><p class="lead">{analysis.label}: {analysis.question}</p>',
        _figure(model, result, picture),
        _verdict(result),
        _view(model, result),
        "<h2>Findings</h2>",
        _list(result.report),
    ]
    if result.notes:
        parts.append("<h2>Warnings</h2>")
    for note in sorted(result.notes, key=lambda note: note.code in INFORMING):
        parts.append(f'<p class="note{" plain" * (note.code in INFORMING)}">{escape(str(note))}</p>')
    for name, plot in result.plots.items():
        parts.append(f'<h2>{_title(name)}</h2><figure class="plot">{svg.plot(plot)}</figure>')
    if is_check:
        parts += _diagrams(model, result)
    parts += ["<h2>Model</h2>", _list(_description(model)), _table(_types(model))]
    parts += ["<h2>Assumptions</h2>", _list(analysis.assumptions if is_check else (*analysis.assumptions, _ELASTIC))]
    for name, rows in sorted(result.tables.items(), key=lambda item: item[0] in _FOLDED):
        is_open = name not in _FOLDED or len(rows.rows) <= _SHORT
        parts.append(f"<details{' open' * is_open}><summary>{_title(name)}</summary>{_table(rows)}</details>")
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    head += f"<title>{escape(title)}</title><style>{_STYLE}</style>"
    write_text(
        "\n".join([f'<!doctype html><html lang="en"><head>{head}</head><body>', *parts, "</body></html>\n"]), path
    )


def _figure(model: Model, result: Result, picture: bytes | None) -> str:
    if picture:
        source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
        return f'<figure><img alt="The structure" src="{source}"></figure>'
    is_check = "passes" in result.summary
    drawing = axonometric(model, result.states[-1], result.curved, by_use=is_check)
    caption = "The last state: orange in tension, blue in compression. Dots are supports."
    if is_check:
        caption = "Each member's utilisation: blue at 0, green at 50%, yellow at 100%, red beyond, grey if not covered."
    return f"<figure>{drawing}<figcaption>{caption}</figcaption></figure>"


def _diagrams(model: Model, result: Result) -> list[str]:
    state = result.states[-1]
    figures = [
        f"<figure>{axonometric(model, replace(state, curves=None), None, ribbons=ribbons)}"
        f"<figcaption>{ribbons.caption}{key}</figcaption></figure>"
        for diagram, key in (
            ("axial", ": orange in tension, blue in compression."),
            ("moment", ", on the side in tension."),
        )
        if (ribbons := ribbons_of(model, state, diagram))
    ]
    return [f"<h2>Forces in {escape(str(result.summary['governing']))}</h2>", *figures] if figures else []


def _verdict(result: Result) -> str:
    verdict = verdict_of(result)
    limit = "<small>By elastic analysis, without safety factors. This is not a code check.</small>"
    if "passes" in result.summary:
        limit = "<small>This is preliminary design, which an engineer must confirm.</small>"
    return f'<p class="verdict {verdict.tone}"><strong>{verdict.headline}</strong>{escape(verdict.reason)}{limit}</p>'


def _view(model: Model, result: Result) -> str:
    """The only scripts run in this frame, which can reach neither the report nor the network."""
    reel = reel_of(model, result)
    frame = f'<iframe title="3D view" sandbox="allow-scripts" srcdoc="{escape(page_of(model, reel))}"></iframe>'
    return f'<figure class="on-screen">{frame}<figcaption>Drag to turn it. {reel.remark}</figcaption></figure>'


def _title(name: str) -> str:
    return escape(name.replace("_", " ").capitalize())


def _list(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def _description(model: Model) -> list[str]:
    total = model.summed(model.loads, "force", model.nodes.shape).sum(axis=0) / 1e3
    lines = [
        f"{len(model.nodes):,} nodes, {len(model.edges):,} members and {len(model.faces):,} faces; "
        f"{model.fixed.any(axis=1).sum():,} nodes are supported",
        "As drawn it measures {:.4g} × {:.4g} m in plan, and is {:.4g} m high".format(*np.ptp(model.nodes, axis=0)),
    ]
    if model.loads:
        lines.append("Loads at nodes add up to ({:.4g}, {:.4g}, {:.4g}) kN".format(*total))
    for key, name in (("surface", "Cladding"), ("plan", "Load by plan"), ("pressure", "Pressure")):
        if (values := model.summed(model.face_loads, key, (len(model.faces),))).any():
            lines.append(f"{name}: up to {np.abs(values).max() / 1e3:.4g} kN/m² on {np.count_nonzero(values):,} faces")
    if model.face_loads:
        one_way = {int(face) for load in model.face_loads if load.span is not None for face in load.faces}
        lines.append(f"Loads span one way on {len(one_way):,} faces" if one_way else "Loads on faces span two ways")
    if model.edge_loads:
        loaded = {int(edge) for load in model.edge_loads for edge in load.edges}
        lines.append(f"Loads act along {len(loaded):,} members")
    return lines + [f"The load case '{case}' has the factor {factor:g}" for case, factor in model.load_factors.items()]


def _types(model: Model) -> Table:
    names = type_names(model)
    owns = [np.flatnonzero(names == name) for name in list(dict.fromkeys(names))[:100]]
    first = [own[0] for own in owns]
    kinds = kind_names(model)
    columns = {
        "type": names[first],
        "kind": kinds[first],
        "members": map(len, owns),
        "length (m)": [float(model.lengths[own].sum()) for own in owns],
    }
    values = {"E (GPa)": ("E", 1e-9), "area (mm²)": ("area", 1e6), "weight (N/m)": ("weight", 1)}
    return table(
        columns | {heading: model.section_values(name)[first] * scale for heading, (name, scale) in values.items()}
    )


def _table(data: Table) -> str:
    head = "".join(f"<th>{escape(column)}</th>" for column in data.columns)
    rows = "".join(f"<tr>{''.join(map(_cell, row, data.columns))}</tr>" for row in data.rows[:_ROWS])
    html = f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'
    if len(data.rows) > _ROWS:
        html += f"<p>These are the first {_ROWS:,} of {len(data.rows):,} rows. The exported tables have them all.</p>"
    return html


def _cell(value: object, heading: str) -> str:
    if value is None or (isinstance(value, float) and np.isnan(value)):
        text = "unknown" if "utilisation" in heading else ""
    elif not isinstance(value, float):
        text = escape(str(value))
    elif heading.endswith(("(N)", "(N m)")) and abs(value) >= 100:
        text = f"{value:,.0f}"
    elif heading.endswith("(m)"):
        text = f"{value:,.4f}"
    else:
        text = f"{value:.5g}"
    return f"<td>{text}</td>"
