"""Reading a model or a result, in the format that a file's name or content shows."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, Note, counted
from ..model import Model
from ..options import checked
from ..results import Result
from . import counting, json_text
from .cad import dxf, obj, rhino_reading
from .drawing.assembly import model_of
from .drawing.drawing import Drawing
from .foreign import compas, conmech, fold
from .formats import TABLE_ENDINGS, damaged, format_of
from .ledger import Ledger
from .reading import READING, Reading
from .tables import csv_text, splitting, workbook
from .tables import reading as tables
from .tables.cells import Sheet
from .text import decoded, read_bytes
from .writing import FilePath

_WORDS = {
    "nodes": ("nodes", "joints", "vertices", "points", "node"),
    "members": ("members", "edges", "elements", "bars", "member"),
}
_MARKS = {
    "FOLD": ("vertices_coords", "file_spec", "file_frames", "edges_vertices"),
    "COMPAS": ("dtype", "compas", "default_node_attributes", "default_vertex_attributes", "dna", "dva"),
    "conmech": ("elements",),
}


def read_model(path: FilePath, **options: str | float) -> Model:
    """Read a model file, Rhino .3dm, DXF, OBJ, Excel .xlsx, CSV, FOLD, COMPAS or conmech. Raises `InputError`.

    Other programs' files take the options `units`, `up`, `weld`, `tolerance`, `encoding` and `decimal`. What was
    merged, left out or guessed comes as warnings.
    """
    model, notes = read_with_notes(path, **options)
    for item in notes:
        warnings.warn(f"{path}: {item}", stacklevel=2)
    return model


def read_with_notes(path: FilePath, **options: str | float) -> tuple[Model, list[Note]]:
    """The model, and what was merged, left out, guessed or looks implausible."""
    reading = Reading(**checked("read_model", READING, options))
    ledger = Ledger()
    with _naming(path):
        content = _content(Path(path), reading, ledger)
        return content if isinstance(content, Model) else model_of(content, reading), ledger.notes()


def read_result(path: FilePath) -> Result:
    """Read a result file. Raises `InputError`."""
    with _naming(path):
        return Result.from_dict(json_text.parse(decoded(read_bytes(Path(path)), "", Ledger())))


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        found = error.note
        raise InputError(f"{path}: {found.text}", found.code, found.nodes, found.edges) from None
    except MemoryError:
        raise InputError(f"{path}: There is not enough memory to read it. Use a part of it.", "too_large") from None


def _content(path: Path, reading: Reading, ledger: Ledger) -> Model | Drawing:
    data = read_bytes(path)
    if not data:
        raise InputError("It is empty. Export or save it again.", "file")
    ending = format_of(path.suffix.lower(), data[:2000])
    if ending == ".3dm":
        return _with_unit_noted(rhino_reading.read(data, reading, ledger), reading)
    if ending == ".dxf":
        counting.check_dxf(data, reading.tolerance)
        return _with_unit_noted(dxf.read(data, reading.encoding, ledger), reading)
    if ending == ".obj":
        counting.check_obj(data)
        return _with_unit_noted(obj.read(decoded(data, reading.encoding, ledger), ledger), reading)
    if ending in (".xlsx", ".xlsm"):
        sheets = workbook.sheets_of(data, reading.decimal, ledger)
        return tables.read(splitting.tables_of(sheets, ledger), reading.units, ledger)
    if ending in TABLE_ENDINGS:
        return tables.read(splitting.tables_of(_csv_sheets(path, data, reading, ledger), ledger), reading.units, ledger)
    counting.check_json(data)
    return _from_json(path, json_text.parse(decoded(data, reading.encoding, ledger)), reading, ledger)


def _with_unit_noted(drawing: Drawing, reading: Reading) -> Drawing:
    if drawing.unit is None and reading.units == "auto":
        text = "It declares no unit that is known, so it was read in metres."
        drawing.ledger.say("units", f"{text} If that is wrong, give its units.")
    return drawing


def _csv_sheets(path: Path, data: bytes, reading: Reading, ledger: Ledger) -> list[Sheet]:
    """One file with both tables, or a pair such as roof_nodes.csv and roof_members.csv."""

    def sheet(content: bytes, where: str) -> Sheet:
        counting.check_tables(content, reading.tolerance)
        return csv_text.sheet_of(decoded(content, reading.encoding, ledger), "", where, reading.decimal)

    own = sheet(data, "Line")
    beside = {part: _beside(path, part, _WORDS[other]) for part, other in (("nodes", "members"), ("members", "nodes"))}
    if not any(beside.values()):
        return [own]
    parts = {table.kind for table in splitting.tables_of([own], Ledger())} & {"nodes", "members", "lines"}
    part = parts.pop() if len(parts) == 1 else ""
    if not beside.get(part):
        return [own]
    partner = beside[part][0]
    if len(set(beside[part])) > 1:
        ledger.say("guessed", f"Of the files that could be its partner, {partner.name} was read.")
    for other in _beside(path, part, ("supports", "loads", "sections")):
        ledger.say("skipped", f"{other.name} beside it was not read. Put its table under the others.")
    return [own, sheet(read_bytes(partner), f"In {partner.name}, line")]


def _beside(path: Path, part: str, others: Sequence[str]) -> list[Path]:
    """The files in its folder whose names have one of the other words in place of its own for a part."""
    name = path.name.lower()
    wanted = [other.join(name.rsplit(word, 1)) for word in _WORDS[part] if word in name for other in others]
    found = {entry.name.lower(): entry for entry in path.parent.glob("*")} if wanted else {}
    return [found[other] for other in wanted if other in found]


def _from_json(path: Path, data: Any, reading: Reading, ledger: Ledger) -> Model | Drawing:
    keys = data if isinstance(data, Mapping) else {}
    program = next((program for program, marks in _MARKS.items() if any(mark in keys for mark in marks)), "")
    if not program:
        return _model_file(data, reading, ledger)
    beside = path.with_stem(f"{path.stem}_loadcase")
    loads = None
    if program == "conmech" and beside.exists():
        with _naming(beside.name):
            loads = json_text.parse(decoded(read_bytes(beside), reading.encoding, ledger))
    with damaged(f"{program} file"):
        if program == "FOLD":
            return _with_unit_noted(fold.read(data, ledger), reading)
        if program == "COMPAS":
            return _with_unit_noted(compas.read(data, ledger), reading)
        return conmech.read(data, loads, ledger)


def _model_file(data: Any, reading: Reading, ledger: Ledger) -> Model:
    if (reading.units, reading.up, reading.weld) != ("auto",) * 3:
        raise InputError("A model file is in metres with Z up, and is read as it stands. Leave units, up and weld out.")
    if isinstance(data, Mapping) and "analysis" in data and "states" in data:
        raise InputError("It is a result, and not a model. Give the model that it was solved from.", "format")
    model = Model.from_dict(data)
    from .drawing.joining import report_unjoined  # SciPy is slow to import.

    has_section = np.zeros(len(model.edges), bool)
    for group in model.members:
        has_section[group.edges] = group.section is not None
    if not has_section.all():
        edges = np.flatnonzero(~has_section)
        text = f"{counted(len(edges), 'edge has', 'edges have')} no section, which means 1,000 mm² of weightless steel."
        ledger.say("no_section", f"{text} To change that, give them one under 'members'.", edges=edges)
    report_unjoined(model, reading.tolerance, ledger)
    return model
