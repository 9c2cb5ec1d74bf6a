"""From a drawing to a model: units, the up axis, welding and tidying."""

from typing import NamedTuple

import numpy as np

from ...arrays import Indices, Mask, Matrices, Vectors, norms
from ...errors import InputError, counted
from ...model import Model, limits
from ...model.topology import pair_keys
from .. import counting
from ..reading import UNITS, Reading
from . import records
from .drawing import NO_MEMBER, Drawing

_PLAUSIBLE = (0.5, 2000.0)  # m
_Y_TO_Z = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])


class _Lines(NamedTuple):
    """The drawing's own lines, and after them its faces' sides."""

    ends: Indices
    types: Indices


def model_of(drawing: Drawing, reading: Reading) -> Model:
    """What is changed on the way is entered in the drawing's ledger."""
    lines = _lines_and_sides(drawing)
    welds = drawing.weld if reading.weld == "auto" else reading.weld == "yes"
    on_lines = _points_on_lines(drawing, lines.ends)
    scale = _scale(drawing, max(float(np.ptp(column)) for column in on_lines.T), reading.units)
    if not welds:
        limits.check(len(on_lines), limits.NODES, "nodes")
    elif len(on_lines) > limits.NODES:
        sample = drawing.points[lines.ends[:: len(lines.ends) // 1000 + 1]]
        counting.check_welded(on_lines, sample, reading.tolerance / scale)

    from ...model.nearby import first_of_cluster, weld_distance  # SciPy is slow to import.
    from . import joining

    turn = _turn(drawing, reading.up)
    points = scale * drawing.points @ turn
    tolerance = reading.tolerance or weld_distance(0.0, norms(points[lines.ends[:, 1]] - points[lines.ends[:, 0]]))
    welded = first_of_cluster(points, tolerance) if welds else np.arange(len(points), dtype=np.int64)
    welded = welded.astype(np.int64)
    ends = welded[lines.ends]
    marked = welded[[*(point for point, _ in drawing.supports), *(load.on for load in drawing.point_loads)]]
    pieces = joining.whole(ends)
    if welds:
        middles = scale * drawing.middles @ turn
        pieces = joining.split(points, ends, _may_split(drawing, ends), marked, drawing.curved, middles, tolerance)

    types = lines.types[pieces.line]
    members = np.flatnonzero((types != NO_MEMBER) & (pieces.ends[:, 0] != pieces.ends[:, 1]))
    members = members[np.argsort(pieces.line[members], kind="stable")]  # Of doubles, the earlier line's is kept.
    kept = np.sort(members[np.unique(pair_keys(*pieces.ends[members].T), return_index=True)[1]])
    used = np.union1d(pieces.ends[kept], pieces.ends[types == NO_MEMBER])
    node_of = np.full(len(points), -1, np.int64)
    node_of[used] = np.arange(len(used))
    numbering = records.Numbering(node_of[welded], pieces.line[kept], pieces.share[kept], types[kept], turn)
    keys = {"nodes": points[used], "edges": node_of[pieces.ends[kept]], **records.keys_of(drawing, numbering)}
    model = Model.from_dict(keys)

    _report_points(drawing, welded, np.union1d(ends, used))
    if len(pieces.junctions):
        text = f"Members were split and joined at {counted(len(pieces.junctions), 'node that lies', 'nodes that lie')}"
        drawing.ledger.say("joined", f"{text} on them. Set weld to no to keep them apart.", node_of[pieces.junctions])
    if dropped := np.sum(pieces.line < drawing.line_count) - np.sum(pieces.line[kept] < drawing.line_count):
        text = f"{counted(int(dropped), 'line was', 'lines were')} dropped as doubled or of no length."
        drawing.ledger.say("tidied", text)
    joining.report_unjoined(model, tolerance, drawing.ledger)
    return model


def _lines_and_sides(drawing: Drawing) -> _Lines:
    if not drawing.line_count and not drawing.face_count:
        left_out = "".join(f" {note.text}" for note in drawing.ledger.notes() if note.code in ("skipped", "hidden"))
        raise InputError(
            f"It holds no lines or faces. Export the structure as lines, polylines or a mesh.{left_out}", "no_edges"
        )
    if not drawing.face_count:
        return _Lines(drawing.lines, drawing.line_types)
    sizes = drawing.face_sizes
    before = np.arange(len(drawing.corners)) - 1
    before[np.cumsum(sizes) - sizes] += sizes
    sides = np.column_stack([drawing.corners[before], drawing.corners])
    types = np.append(drawing.line_types, np.repeat(drawing.face_types, sizes))
    return _Lines(np.vstack([drawing.lines, sides]), types)


def _points_on_lines(drawing: Drawing, ends: Indices) -> Vectors:
    for points in (drawing.points, drawing.middles):
        if not -1e15 < points.min(initial=0) <= points.max(initial=0) < 1e15:
            wrong = int(np.argmin((np.abs(points) < 1e15).all(axis=1)))
            raise InputError(f"Point {wrong + 1} is not a finite place. Correct it.")
    is_used = np.zeros(drawing.point_count, bool)
    is_used[ends] = True
    return drawing.points if is_used.all() else drawing.points[is_used]


def _scale(drawing: Drawing, size: float, units: str) -> float:
    """Metres for each of the file's units."""
    scale = 1.0 if drawing.in_metres else UNITS.get(units, drawing.unit or 1.0)
    if _PLAUSIBLE[0] <= scale * size <= _PLAUSIBLE[1]:
        return scale
    is_doubted = drawing.doubted_below > 0 and not drawing.doubted_below <= scale * size <= _PLAUSIBLE[1]
    if units == "auto" and is_doubted and _PLAUSIBLE[0] <= size <= _PLAUSIBLE[1]:
        text = f"In the units that it declares it would be {scale * size:.4g} m across, so it was read in metres."
        scale = 1.0
    else:
        text = f"It is {scale * size:.4g} m across."
    drawing.ledger.say("units", f"{text} If that is wrong, give its units.")
    return scale


def _turn(drawing: Drawing, up: str) -> Matrices:
    if (drawing.up if up == "auto" else up) == "z":
        return np.eye(3)
    drawing.ledger.say("up", "Y was taken as up, and turned to Z.")
    return _Y_TO_Z


def _may_split(drawing: Drawing, ends: Indices) -> Mask:
    """Not the side of a face, which would lose its member, nor a cable with a sag, which its pieces cannot share."""
    keys = pair_keys(*ends.T)
    free = ~np.isin(keys, keys[drawing.line_count :])
    free[[line for line, values in drawing.line_values.items() if "sag" in values]] = False
    return free


def _report_points(drawing: Drawing, welded: Indices, on_lines: Indices) -> None:
    drawn = np.delete(welded, list(drawing.guides))
    distinct = np.unique(drawn)
    if len(distinct) < len(drawn):
        drawing.ledger.say("tidied", f"{len(drawn):,} points were welded into {len(distinct):,}.")
    if loose := len(np.setdiff1d(distinct, on_lines)):
        drawing.ledger.say("tidied", f"{counted(loose, 'point')} on no line, with any support or load, dropped.")
