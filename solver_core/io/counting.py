"""Counts a file's nodes and members in its raw bytes, so that one past a limit is refused before it is parsed.

Each count goes piece by piece, and stops at the limit. What these miss, the readers refuse as they go. So
it is with loose lines if the user gives a `tolerance`, which may weld any number of their ends into one.
"""

import re
import struct
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import dropwhile, islice, takewhile
from operator import not_

import numpy as np

from ..arrays import Floats, Vectors, norms
from ..model import limits
from .tables.splitting import headed_by

_PIECE = 2**22  # bytes
_JSON_ROWS = re.compile(rb'"(nodes|vertices_coords|edges|edges_vertices|faces|faces_vertices)"\s*:\s*\[(?=\s*\[)')
_JSON_END = re.compile(rb"\]\s*\]")
_OTHER, _BREAK, _DIGIT, _LETTER = range(4)
_CLASSES = bytes(
    _DIGIT if byte in b"0123456789" else _BREAK if byte in b'\n,;|\t"-' else _LETTER if byte > 64 else _OTHER
    for byte in range(256)
)
_ENDS = ("x1", "y1", "z1", "x2", "y2", "z2")
_DXF_LINE = re.compile(
    rb"\nLINE\s.{0,300}?"
    rb"\s10\s+(?P<x1>\S+)\s+20\s+(?P<y1>\S+)(?:\s+30\s+(?P<z1>\S+))?"
    rb"\s+11\s+(?P<x2>\S+)\s+21\s+(?P<y2>\S+)(?:\s+31\s+(?P<z2>\S+))?",
    re.DOTALL,
)
_NUMBER_CELL = re.compile(rb'<c(?![^>]* t="[^n])[^>]*><v>')
_RHINO_OBJECTS = 0x10000013
_RHINO_OBJECT = 0x20008070
_RHINO_SHORT = 0x80000000  # marks a chunk that holds a value in place of its length
_NEAR = 8  # lines from the start or end of a run without numbers, within which headings are looked for


def check_json(data: bytes) -> None:
    """The lists of a model or FOLD file, and the records of COMPAS and conmech."""
    if _is_small(data):
        return
    data = _narrow(data)
    counted_to = 0
    for found in _JSON_ROWS.finditer(data):
        if found.start() >= counted_to:
            what = found[1].decode().partition("_")[0]
            limit = limits.NODES if what in ("nodes", "vertices") else limits.EDGES
            counted_to = _check_rows(data, found.end(), limit, what.replace("vertices", "nodes"))
    if not counted_to:
        _check_marks(
            data,
            (b'"x":', limits.NODES + 1, "nodes"),
            (b'"point"', limits.NODES, "nodes"),
            (b'"elem_ind"', limits.EDGES, "edges"),
        )


def check_obj(data: bytes) -> None:
    """Lines, faces and vertices. Vertices that are written alike will be welded, and count once."""
    if _is_small(data):
        return
    data = _narrow(data)
    _, _, vertices = _check_marks(
        data,
        (b"\nl ", limits.EDGES, "lines"),
        (b"\nf ", limits.CORNERS // 3, "faces"),
        (b"\nv ", limits.POINTS, "points"),
    )
    distinct: set[int] = set()
    for piece in _pieces(data) if vertices >= limits.NODES else ():
        distinct.update(map(hash, re.findall(rb"\nv [^\n]*", piece)))
        limits.check_so_far(len(distinct), limits.NODES, "nodes")


def check_dxf(data: bytes, tolerance: float) -> None:
    """Lines, each with two points, polylines' vertices, and the nodes that the lines' ends will be welded into."""
    if _is_small(data):
        return
    data = _narrow(data)
    end = b"\r" if b"\r" in data[:200] else b"\n"
    lines, _ = _check_marks(
        data, (b"\nLINE" + end, limits.POINTS // 2, "lines"), (b"\nVERTEX" + end, limits.POINTS, "points")
    )
    if 2 * lines > limits.NODES and not tolerance:
        _check_loose_lines(data, _DXF_LINE)


def rhino_objects(data: bytes) -> int:
    """The records in a Rhino file's table of objects. A chunk is a code, a length, and that many bytes."""
    header = struct.Struct("<Iq" if data[24:32].strip().isdigit() and int(data[24:32]) >= 50 else "<Ii")

    def chunks(start: int, end: int) -> Iterator[tuple[int, int, int]]:
        while start + header.size <= min(end, len(data)):
            code, length = header.unpack_from(data, start)
            content = start + header.size
            start = content if code & _RHINO_SHORT else content + max(length, 0)
            yield code, content, start

    tables = islice(chunks(32, len(data)), 1000)
    start, end = next(((start, end) for code, start, end in tables if code == _RHINO_OBJECTS), (0, 0))
    return sum(1 for _ in takewhile(lambda chunk: chunk[0] == _RHINO_OBJECT, chunks(start, end)))


def check_tables(data: bytes, tolerance: float) -> None:
    """The rows under each heading of a CSV file, and the nodes that a table of lines will be welded into."""
    if _is_small(data):
        return
    data = _narrow(data)
    rows: Counter[str] = Counter()
    kind = ""
    heading_of_lines = b""
    for piece in _pieces(data):
        for line, count in _rows_under(b"\n" + piece):
            heads = headed_by(line.decode("utf-8", "ignore"))[0]
            is_member = bool(line) and kind == "members" and heads in ("", kind)  # between nodes with names
            kind = heads or kind
            rows[kind] += count + is_member
            _check_table_rows(kind, rows[kind])
            if heads == "lines":
                heading_of_lines = line
    if 2 * rows["lines"] > limits.NODES and not tolerance:
        _check_loose_lines(data, _row_of_lines(heading_of_lines))


def check_sheets(sheets: Iterable[tuple[str, bytes]]) -> None:
    """The first table on each sheet, from its kind and the sheet's XML. A row without a number ends it."""
    rows: Counter[str] = Counter()
    for kind, xml in sheets:
        has_number = (bool(_NUMBER_CELL.search(row)) for row in xml.split(b"<row"))
        rows[kind] += sum(takewhile(bool, dropwhile(not_, has_number)))
        _check_table_rows(kind, rows[kind])


def check_welded(points: Vectors, sample: Floats, tolerance: float) -> None:
    """The occupied cells of a fine grid are nearly the nodes that welding would leave, and are counted far sooner.

    `sample` has both ends of some lines, whose length sets the grid's.
    """
    cell = max(0.03 * float(np.median(norms(sample[:, 1] - sample[:, 0]))), 300 * tolerance, 1e-9)
    for part in (points[: limits.NODES + 1], points):
        cells = part / cell
        cells += 0.382  # Round coordinates then lie clear of the cells' walls.
        labels = np.floor(cells, out=cells) @ [1.0, 100_003.0, 10_000_600_033.0]
        labels.sort()
        limits.check_so_far(1 + int(np.count_nonzero(labels[1:] != labels[:-1])), limits.NODES, "nodes")


def _check_table_rows(kind: str, count: int) -> None:
    most = {"nodes": limits.NODES, "members": limits.EDGES, "lines": limits.POINTS // 2}
    if kind in most:
        limits.check_so_far(count, most[kind], kind)


def _row_of_lines(heading: bytes) -> re.Pattern[bytes]:
    """A row under the heading of a table of lines, with a named group for each coordinate."""
    names = {place: name for name, place in headed_by(heading.decode("utf-8", "ignore"))[1].items() if name in _ENDS}
    delimiter = re.escape(max((b"\t", b";", b"|", b","), key=heading.count))
    text = rb"[^\n%b]*" % delimiter
    cells = [
        rb"(?P<%b>%b)" % (names[place].encode(), text) if place in names else text for place in range(max(names) + 1)
    ]
    return re.compile(b"\n" + delimiter.join(cells))


def _check_loose_lines(data: bytes, line: re.Pattern[bytes]) -> None:
    """Lines that the pattern does not find, or that have other than plain numbers, are left to the reader."""
    coordinates = array("d")
    for piece in _pieces(data):
        for found in line.finditer(piece):
            texts = found.groupdict(b"0")
            with suppress(ValueError):
                coordinates.extend([float(texts.get(name, b"0").replace(b",", b".")) for name in _ENDS])
    ends = np.asarray(coordinates).reshape(-1, 2, 3)
    ends = ends[(np.abs(ends) < 1e15).all(axis=(1, 2))]
    if len(ends):
        check_welded(ends.reshape(-1, 3), ends[:: len(ends) // 1000 + 1], 0.0)


def _rows_under(piece: bytes) -> Iterator[tuple[bytes, int]]:
    """The start of the piece and each line that may be a heading, with the number of rows up to the next."""
    classes = np.frombuffer(piece.translate(_CLASSES), np.uint8)
    starts = np.flatnonzero(np.frombuffer(piece, np.uint8) == ord("\n"))
    starts_number = np.append((classes[:-1] == _BREAK) & (classes[1:] == _DIGIT), False)
    has_number = np.logical_or.reduceat(starts_number, starts)
    is_wordy = np.logical_or.reduceat(classes == _LETTER, starts) & ~has_number
    near_end = np.convolve(~is_wordy, np.ones(2 * _NEAR + 1))[_NEAR:-_NEAR] > 0
    candidates = np.flatnonzero(is_wordy & near_end)[:100]
    is_row = has_number | is_wordy
    is_row[candidates] = False
    counts = np.add.reduceat(is_row.astype(np.int64), np.append(0, candidates))
    lines = [piece[start + 1 : start + 2000].partition(b"\n")[0] for start in starts[candidates]]
    return zip([b"", *lines], counts.tolist(), strict=True)


def _check_rows(data: bytes, start: int, limit: int, what: str) -> int:
    """Count the lists inside the list that has opened before `start`. Returns where it ends."""
    count = 0
    for first in range(start, len(data), _PIECE):
        end = _JSON_END.search(data, first, first + _PIECE + 1000)
        count += data.count(b"[", first, end.start() if end else first + _PIECE)
        limits.check_so_far(count, limit, what)
        if end:
            return end.end()
    return len(data)


def _check_marks(data: bytes, *marks: tuple[bytes, int, str]) -> list[int]:
    """How often each mark stands, with its limit and what it marks."""
    counts = [0] * len(marks)
    for first in range(0, len(data), _PIECE):
        for place, (mark, limit, what) in enumerate(marks):
            counts[place] += data.count(mark, first, first + _PIECE + len(mark) - 1)
            limits.check_so_far(counts[place], limit, what)
    return counts


def _pieces(data: bytes) -> Iterator[bytes]:
    """Whole lines, each with the line end before it."""
    data = b"\n" + data
    start = 0
    while start >= 0:
        end = data.find(b"\n", start + _PIECE)
        yield data[start:end] if end >= 0 else data[start:]
        start = end


def _is_small(data: bytes) -> bool:
    return len(data) < 4 * limits.NODES


def _narrow(data: bytes) -> bytes:
    """Without a byte-order mark or the zeros of UTF-16, and with a line feed for a line's end."""
    data = data.replace(b"\0", b"") if b"\0" in data[:200] else data
    data = data.lstrip(b"\xef\xbb\xbf\xfe\xff")
    return data if b"\n" in data[:_PIECE] else data.replace(b"\r", b"\n")
