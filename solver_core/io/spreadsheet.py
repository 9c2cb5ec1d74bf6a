"""CSV as spreadsheets write it: any delimiter, either decimal mark, and several tables to a file."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError

_GROUPED = {".": r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", ",": r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"}
_EITHER = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"


@dataclass(frozen=True)
class Sheet:
    """Rows of trimmed cells with their line numbers, and the decimal mark, or None where nothing shows it."""

    rows: list[tuple[int, list[str]]]
    decimal: str | None

    def number(self, cell: str, where: str) -> float:
        text = (
            re.sub(r"(?<=\d)[ '’](?=\d{3})", "", unicodedata.normalize("NFKC", cell))
            .replace("−", "-")
            .replace("–", "-")
        )
        if re.fullmatch(r"\(.*\)", text):
            text = f"-{text[1:-1]}"
        if self.decimal is None and re.fullmatch(_EITHER, text):
            raise InputError(
                f"{where}: '{cell}' may have a decimal mark or a thousands mark. "
                "Save the numbers without thousands marks, with decimal points.",
                "file",
            )
        decimal = self.decimal or "."
        if re.fullmatch(_GROUPED[decimal], text):
            text = text.replace("," if decimal == "." else ".", "")
        if not re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", text):
            raise InputError(
                f"{where}: '{cell[:40]}' is not a number. Correct it, and put any unit in the heading.", "file"
            )
        return float(text.replace(",", "."))


def sheet_of(text: str) -> Sheet:
    """The delimiter is the one that gives most lines several cells."""
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    sample = re.sub(r'"[^"]*"', "", text[:20000]).split("\n")
    delimiter = (
        declared[1]
        if declared
        else max("\t;|,", key=lambda mark: sum(mark in line for line in sample) * (0.6 if mark == "," else 1))
    )
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip(" \t\xa0\u200b\ufeff\u3000") for cell in row]) for row in reader]
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"Line {reader.line_num}: {error}. Look for a quotation mark that is not closed.", "file"
        ) from error
    rows = [(line, cells) for line, cells in rows if any(cells) and not _is_comment(cells)]
    marked = {cell for _, cells in rows for cell in cells if re.fullmatch(r"[+-]?[\d.,]*[.,]\d+([eE][+-]?\d+)?", cell)}
    telling = {
        re.findall("[.,]", cell)[-1] for cell in marked if not re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+", cell)
    }
    usual = {",": ".", ";": ","}.get(delimiter, ".")
    plain = all(usual in cell for cell in marked)
    return Sheet(rows, next(iter(telling)) if len(telling) == 1 else usual if plain else None)


def written(rows: Iterable[Iterable[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, so that it stays text."""
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell for cell in row]
        for row in rows
    )
    return stream.getvalue()


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's errors, such as #DIV/0! or ####, start with # too, but have numbers beside them."""
    beside_numbers = any(re.fullmatch(r"[+-]?[\d.,]*\d", cell) for cell in cells[1:])
    return cells[0].startswith("#") and not (beside_numbers and re.fullmatch(r"#(N/A|NV|\S+[!?]|#+)", cells[0]))
