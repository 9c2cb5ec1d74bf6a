"""Finds the tables on a sheet: one under another, or side by side."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ...model import limits
from ..ledger import Ledger, Topic, quoted
from .cells import Row, Sheet
from .headings import QUANTITIES, Heading, heading_of, is_known, is_unit, unit_of
from .kinds import FLAGS, FORCE, MOMENT, kind_and_places
from .values import FLAG_WORDS, id_of

UNREAD_TABLES = Topic("skipped", "These tables were not read: {}. The manual lists the headings that are known.")
_TEXT = Topic("skipped", "These lines stand outside the tables, and were not read: {}.")
_PLAIN_TITLE = re.compile(r"(nod(e|al) |member |face |load )?(node|member|line|support|load|section|face|factor)s?:?")
_NUMERIC = re.compile(r"[(+−–-]?[.,]?\d[\d.,'’\s]*([eE][+-]?\d+)?\)?")  # in any style
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|\S+[!?]|#+)")


@dataclass
class Found:
    """A row of headings and the rows under it. Its kind is empty if it is of none that is known."""

    sheet: Sheet
    line: int
    cells: list[str]
    headings: list[Heading]
    kind: str
    places: dict[str, int]
    title: str = ""
    rows: list[Row] = field(default_factory=list)

    @property
    def name(self) -> str:
        """How a message calls it."""
        return f"{quoted(', '.join(filter(None, self.cells)))} ({self.sheet.where.replace('Line', 'line')} {self.line})"

    def text(self, cells: list[str], name: str) -> str:
        """A row's cell in a quantity's column."""
        place = self.places.get(name, len(cells))
        return cells[place] if place < len(cells) else ""


def tables_of(sheets: Sequence[Sheet], ledger: Ledger) -> list[Found]:
    """The tables that are of a known kind. All else is entered in the ledger."""
    bands = [(sheet, band) for sheet in sheets for band in _bands(sheet.rows)]
    names: set[str] = set()
    while True:  # A member from "A" to "B" looks like a row of headings until the nodes' names are known.
        outside = Ledger()
        tables = [table for sheet, band in bands for table in _stacked(sheet, band, names, outside)]
        ids = (table.text(cells, "id") for table in tables if table.kind == "nodes" for _, cells in table.rows)
        if names or not (names := {id_of(name) for name in ids if name and not name.isdecimal()}):
            break
    ledger.add(outside, 1)
    for table in tables:
        _follow_title(table, has_others=any(other.kind == "nodes" and other is not table for other in tables[:50]))
        if not table.kind:
            ledger.enter(UNREAD_TABLES, table.name)
    return [table for table in tables if table.kind]


def headed_by(line: str) -> tuple[str, dict[str, int]]:
    """The kind of table that a line of CSV heads, or nothing, and the column of each quantity."""
    return _headed([cell.strip(' "\r\ufeff') for cell in re.split("[,;|\t]", line)])


def _headed(cells: list[str]) -> tuple[str, dict[str, int]]:
    if _has_number(cells) or not any(map(is_known, cells)):
        return "", {}
    return kind_and_places([heading_of(cell) for cell in cells])


def _has_number(cells: list[str]) -> bool:
    return any(map(_NUMERIC.fullmatch, cells))


def _bands(rows: list[Row]) -> list[list[Row]]:
    """The sheet cut at each empty column that has tables to both sides."""
    filled = {place for _, cells in rows for place, cell in enumerate(cells) if cell}
    limits.check(len(filled), limits.COLUMNS, "columns")
    width = max(filled, default=0) + 1
    starts = sorted(place for place in filled if place - 1 not in filled)
    if len(starts) < 2:
        return [_cut(rows, starts[0], width) if starts and starts[0] else rows]
    cuts = [
        start
        for start, end in pairwise([*starts, width])
        if any(_headed(cells[start:end])[0] for _, cells in rows if len(cells) > start)
    ]
    return [_cut(rows, start, end) for start, end in pairwise([starts[0], *cuts[1:], width])]


def _cut(rows: list[Row], start: int, end: int) -> list[Row]:
    return [(line, cells[start:end]) for line, cells in rows if any(cells[start:end])]


def _stacked(sheet: Sheet, rows: list[Row], node_names: Container[str], ledger: Ledger) -> Iterator[Found]:
    """Each row of headings starts a table. So does a row of other words after a gap. Lone cells are titles."""
    table: Found | None = None
    title = ""
    previous = 0  # the last line that belongs to the table
    for line, cells in rows:
        is_lone = sum(map(bool, cells)) == 1
        if table and (_NUMERIC.fullmatch(cells[0]) or _is_about_nodes(table, cells, node_names)):
            kind = "row"
        else:
            kind, places = _headed(cells)
        is_comment = cells[0].startswith("#") and not (_SPREADSHEET_ERROR.fullmatch(cells[0]) and _has_number(cells))
        has_gap = not table or line > previous + 1
        if kind == "row":
            pass
        elif is_comment and not (kind and has_gap):
            previous += line == previous + 1
            continue
        elif table and not table.rows and not kind and _take_units(table, cells):
            previous = line
            continue
        elif is_lone and _says_supports(title or sheet.title) and heading_of("".join(cells)).word == "node":
            kind, places = "at nodes", {"node": [bool(cell) for cell in cells].index(True)}
        elif is_lone and not (table and "".join(cells)[:1].isdigit()):
            title = "".join(cells)
            if not _PLAIN_TITLE.fullmatch(title.lower()):
                ledger.enter(_TEXT, quoted(title))
            continue
        elif not kind and table and (not has_gap or _has_number(cells)):
            kind = "row"
        if table and kind == "row":
            table.rows.append((line, cells))
        else:
            yield from _finished(table, ledger)
            table = Found(sheet, line, cells, [heading_of(cell) for cell in cells], kind, places, title or sheet.title)
        title = ""
        previous = line
    yield from _finished(table, ledger)


def _finished(table: Found | None, ledger: Ledger) -> Iterator[Found]:
    if table and (table.kind or table.rows):
        yield table
    elif table:
        ledger.enter(_TEXT, quoted(", ".join(filter(None, table.cells))))


def _is_about_nodes(table: Found, cells: list[str], node_names: Container[str]) -> bool:
    """Whether a row without numbers names nodes where its table does."""
    if table.kind == "members":
        known = [id_of(table.text(cells, end)) in node_names for end in ("start", "end")]
        return all(known) or (any(known) and not _headed(cells)[0])
    if table.kind == "faces":
        return id_of(table.text(cells, "corners").partition(" ")[0]) in node_names
    return table.kind == "at nodes" and id_of(table.text(cells, "node")) in node_names


def _take_units(table: Found, cells: list[str]) -> bool:
    """If the row holds just units, as analysis programs write under the headings, give them to the headings."""
    measured = [table.text(cells, name) for name in table.places if QUANTITIES[name].measure]
    if _has_number(cells) or not any(measured) or not all(is_unit(cell) or not unit_of(cell) for cell in measured):
        return False
    units = [unit_of(cell) if is_unit(cell) else "" for cell in cells]
    for place, unit in enumerate(units[: len(table.headings)]):
        table.headings[place] = Heading(table.headings[place].word, table.headings[place].unit or unit)
    table.kind, table.places = kind_and_places(table.headings)
    return True


def _says_supports(title: str) -> bool:
    return bool(re.search("support|restraint", title.lower()))


def _follow_title(table: Found, has_others: bool) -> None:
    """The same headings mean other things under "Reactions", "Supports" and "Loads"."""
    title = table.title.lower()
    is_second_list = table.kind == "nodes" and has_others and "id" in table.places
    if table.kind != "at nodes" and not is_second_list and (table.kind or not _says_supports(title)):
        return
    if re.search("reaction|displacement|deflection", title):
        table.kind = ""
    elif not table.kind:
        renamed = [Heading("fix", "") if heading.word in ("type", "kind") else heading for heading in table.headings]
        table.kind, table.places = kind_and_places(renamed)
    elif _says_supports(title) and "load" not in title and _holds_only_flags(table):
        _rename(table, dict(zip(("x", "y", "z", *FORCE, *MOMENT), (*FLAGS[:3], *FLAGS), strict=True)))
    elif is_second_list and re.search(r"\bloads?\b", title) and not table.places.keys() & FORCE:
        _rename(table, dict(zip("xyz", FORCE, strict=True)))


def _holds_only_flags(table: Found) -> bool:
    names = table.places.keys() & {"x", "y", "z", *FORCE, *MOMENT}
    has_units = any(table.headings[table.places[name]].unit for name in names)
    return not has_units and all(
        table.text(cells, name).lower() in FLAG_WORDS for _, cells in table.rows for name in names
    )


def _rename(table: Found, names: dict[str, str]) -> None:
    table.kind = "at nodes"
    table.places = {(names | {"id": "node"}).get(name, name): place for name, place in table.places.items()}
