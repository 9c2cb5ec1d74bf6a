"""Excel workbooks, through openpyxl."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...model import limits
from ...results import Table
from .. import counting
from ..formats import damaged, library
from ..ledger import HIDDEN, NOT_USED, Ledger, quoted
from ..names import distinct_names
from .cells import BLANKS, Exact, Row, Sheet
from .splitting import tables_of

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet
    from openpyxl.worksheet._write_only import WriteOnlyWorksheet

_ROWS = 1_048_576  # on one of Excel's sheets
_SHORTEST_ROW = 30  # bytes of XML
_FIRST_ROWS = 20
_EXTRAS = {"xl/media/": "pictures", "xl/charts/": "charts", "xl/comments": "comments", "xl/vbaProject": "macros"}
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")  # how a workbook spells a character that XML cannot hold
_TO_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def sheets_of(data: bytes, decimal: str, ledger: Ledger) -> list[Sheet]:
    """The sheets that are shown. A formula gives the value that was stored with it."""
    openpyxl = library("openpyxl", "Excel workbooks")
    with damaged("Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and extensions that it would not write back.
        archive = zipfile.ZipFile(io.BytesIO(data))
        has_formulas = _survey(archive, ledger)
        if _unpacked_size(archive) > _SHORTEST_ROW * limits.NODES:
            counting.check_sheets(_kinds_and_xml(archive))
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
        sheets = []
        for sheet in values.worksheets:
            if sheet.sheet_state == "visible":
                rows = list(_rows(sheet, formulas[sheet.title] if formulas else None))
                sheets.append(Sheet(rows, sheet.title, f"Sheet {quoted(sheet.title)}, row", decimal))
            else:
                ledger.enter(HIDDEN, f"the sheet {quoted(sheet.title)}")
    return sheets


def _unpacked_size(archive: zipfile.ZipFile) -> int:
    return sum(part.file_size for part in archive.infolist())


def _kinds_and_xml(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    """The sheets that begin with one table, and its kind. It is told from a copy that has only their first rows."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            cut = next(islice(re.finditer(b"<row ", content), _FIRST_ROWS, None), None)
            copy.writestr(name, content[: cut.start()] + b"</sheetData></worksheet>" if cut else content)
    book = library("openpyxl", "Excel workbooks").load_workbook(
        stream, read_only=True, data_only=True, keep_links=False
    )
    for sheet in book.worksheets:
        tables = tables_of([Sheet(list(_rows(sheet, None)), sheet.title)], Ledger())
        if sheet.sheet_state == "visible" and len(tables) == 1:
            yield tables[0].kind, archive.read(sheet._worksheet_path)


def _survey(archive: zipfile.ZipFile, ledger: Ledger) -> bool:
    """Check its size and name what is not cells. Returns whether it has formulas."""
    limits.check(_unpacked_size(archive), limits.FILE_BYTES, "unpacked bytes")
    names = archive.namelist()
    for start, what in _EXTRAS.items():
        if any(name.startswith(start) for name in names):
            ledger.enter(NOT_USED, what)
    sheets = [name for name in names if name.startswith("xl/worksheets/")]
    has_formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in sheets)
    if has_formulas and re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")):
        text = "A program wrote its formulas, so their stored values may be wrong."
        ledger.say("guessed", f"{text} Open it in a spreadsheet, and save it.")
    return has_formulas


def _rows(values: "ReadOnlyWorksheet", formulas: "ReadOnlyWorksheet | None") -> Iterator[Row]:
    values.reset_dimensions()  # The size that a sheet states is often wrong.
    if formulas is not None:
        formulas.reset_dimensions()
    typed_rows = formulas.iter_rows(values_only=True) if formulas is not None else None
    for number, row in enumerate(values.iter_rows(), 1):
        limits.check_so_far(number, _ROWS, "rows on one sheet")
        cells = [_text(cell.value) for cell in row[: limits.COLUMNS]]
        if any(cell.value is not None for cell in row[limits.COLUMNS :]):
            limits.check(len(row), limits.COLUMNS, "columns")
        for place, typed in enumerate(next(typed_rows)[: limits.COLUMNS] if typed_rows else ()):
            if typed is not None and row[place].value is None and row[place].data_type == "n":
                cells[place] = typed if isinstance(typed, str) else "=formula"
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(value)).strip(BLANKS)


def written(tables: Mapping[str, Table]) -> bytes:
    """A sheet for each table, and more for one that is too long. Text stays text, whatever it looks like."""
    openpyxl = library("openpyxl", "Excel workbooks")
    book = openpyxl.Workbook(write_only=True)
    parts = {
        name if first == 0 else f"{name} {first // (_ROWS - 1) + 1}": (table, first)
        for name, table in tables.items()
        for first in range(0, max(len(table.rows), 1), _ROWS - 1)
    }
    titles = distinct_names(parts, r"[\\/?*:\[\]\x00-\x1f]|^'|'$", longest=31, reserved=["History"])
    bold = openpyxl.styles.Font(bold=True)
    for name, (table, first) in parts.items():
        if len(table.columns) > 16_384:
            raise InputError(f"The table '{name}' has more columns than Excel takes. Write it as CSV.", "too_large")
        sheet = book.create_sheet(titles[name])
        sheet.freeze_panes = "A2"
        headings = [_cell(sheet, heading, "s") for heading in table.columns]
        for place, heading in enumerate(headings, 1):
            heading.font = bold
            sheet.column_dimensions[openpyxl.utils.get_column_letter(place)].width = max(len(heading.value) + 3, 12)
        sheet.append(headings)
        for row in islice(table.rows, first, first + _ROWS - 1):
            sheet.append([_stored(sheet, value) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _stored(sheet: "WriteOnlyWorksheet", value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        survives = float(f"{value:.16g}") == value  # openpyxl writes 16 digits.
        return value if survives else _cell(sheet, repr(value), "n")
    return _cell(sheet, str(value), "s")


def _cell(sheet: "WriteOnlyWorksheet", text: str, data_type: str) -> "Cell":
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type = data_type
    if data_type == "s" and not text[:1].isalpha():
        cell.quotePrefix = True  # It then stays text when it is edited, too.
    return cell
