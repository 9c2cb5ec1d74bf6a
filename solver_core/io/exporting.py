"""Writing a model, a result or its tables, in the format that a name's ending shows."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Mask, Vectors
from ..errors import InputError, Note
from ..model import Model
from ..results import Result, State, Table, check_state
from . import json_text
from .cad import dxf, obj, rhino_writing
from .formats import WRITE_ENDINGS
from .left_behind import HELD_IN_A_DRAWING, changes_on_reading, keys_beyond, left_behind, lost_in_a_drawing, renamed
from .tables import csv_text, describing, workbook
from .tables import writing as tables
from .writing import FilePath, check_outputs, make_folder, write_bytes, write_text


def write_model(model: Model, path: FilePath, *, state: State | None = None) -> list[Note]:
    """Write .json, .3dm, .dxf, .obj, .xlsx, .csv, or .py for OpenSees; given a state, in its shape.

    Returns notes on what the format cannot hold.
    """
    ending = Path(path).suffix.lower() or ".json"
    if ending not in WRITE_ENDINGS:
        raise InputError(f"Cannot write '{ending}' files. End the name in one of: {', '.join(WRITE_ENDINGS)}.", "file")
    if state is not None:
        check_state(model, state)
    check_outputs(path)
    positions = model.nodes if state is None else state.positions
    present = np.ones(len(model.edges), bool) if state is None or state.present is None else state.present
    content, notes = _exported(ending, model, positions, present)
    write_bytes(content if isinstance(content, bytes) else content.encode("utf-8", "replace"), path)
    return notes


def _exported(ending: str, model: Model, positions: Vectors, present: Mask) -> tuple[str | bytes, list[Note]]:
    if ending == ".json":
        return json_text.dump(replace(model, nodes=positions).to_dict()), []
    if ending == ".py":
        from . import opensees  # SciPy is slow to import.

        return opensees.script_and_notes(replace(model, nodes=positions))
    changes = changes_on_reading(model, welds=ending in (".3dm", ".dxf", ".obj"))
    if ending in (".dxf", ".obj"):
        drawing = dxf if ending == ".dxf" else obj
        layers = drawing.layers_of(model)
        lost = keys_beyond(model, HELD_IN_A_DRAWING) + lost_in_a_drawing(model, layers)
        return drawing.write(model, positions, present, layers), [*left_behind(lost), *renamed(layers), *changes]
    if ending == ".csv":
        nodes, members = tables.two_tables(model, positions)
        text = csv_text.written([nodes.columns, *nodes.rows, (), members.columns, *members.rows])
        return f"\ufeff{text}", left_behind(keys_beyond(model, tables.HELD_IN_CSV)) + changes
    notes = left_behind(keys_beyond(model, describing.HELD)) + changes
    if ending == ".xlsx":
        return workbook.written(tables.sheets(model, positions)), notes
    return rhino_writing.write(model, positions, present), notes


def write_result(result: Result, path: FilePath) -> None:
    """Write a result file."""
    write_text(json_text.dump(result.to_dict()), path)


def write_table(table: Table, path: FilePath) -> None:
    """A workbook if the name ends in .xlsx, and else CSV with the byte-order mark that spreadsheets know Unicode by."""
    if is_workbook(path):
        write_bytes(workbook.written({Path(path).stem: table}), path)
    else:
        write_text(csv_text.written([table.columns, *table.rows]), path, "utf-8-sig")


def write_tables(result: Result, folder: FilePath) -> None:
    """Write each of a result's tables into the folder as NAME.csv. A name that ends in .xlsx gives one workbook."""
    if is_workbook(folder):
        findings = Table(("findings",), [(str(line),) for line in (*result.report, *result.notes)])
        write_bytes(workbook.written(result.tables or {"findings": findings}), folder)
        return
    make_folder(Path(folder))
    paths = [Path(folder, re.sub(r"\W", "_", name) + ".csv") for name in result.tables]
    check_outputs(*paths)
    for table, path in zip(result.tables.values(), paths, strict=True):
        write_table(table, path)


def is_workbook(path: FilePath) -> bool:
    """By the name's ending."""
    return Path(path).suffix.lower() == ".xlsx" and not Path(path).is_dir()
