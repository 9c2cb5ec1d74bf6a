"""The whole way from a model's membranes to their pattern."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars
from ..cutting_pattern import Panel, Pattern, Seam
from ..elements.rotations import dot
from ..model import Model
from ..model.geometry import signed_area
from ..model.topology import grouped
from ..model.triangles import Triangles, triangles_of
from ..progress import Progress, Steps
from .cloth import Cut
from .compensation import Shapes, shapes_to_cut
from .fields import cloth_of, cut_marked, warps_of
from .grain import widths_of
from .layout import FITS, Layout
from .nesting import Placing, nested
from .outlines import cut_lines
from .pieces import Pieces
from .seams import SeamLine, seam_lines_of

_ATTEMPTS = 4


@dataclass(frozen=True, eq=False)
class Made:
    """A pattern, and what was found out about each of its panels."""

    pattern: Pattern
    is_marked: Mask  # It lies between the model's own seams.
    was_opened: Mask  # Those left it closed, so it was given another.
    is_crowded: Mask
    off_warp: Scalars  # the mean angle between the roll's direction and the model's warp
    compensation: Floats  # (panels, 2): the mean along warp and weft


def make_pattern(model: Model, width: float, allowance: float, divide: bool) -> Steps[Made]:
    """With `divide`, seams are added between the model's own where a panel is too wide."""
    triangles = triangles_of(model)
    usable = width - 2 * allowance
    aim = usable
    for _ in range(_ATTEMPTS):  # Matching the seams can bend a panel, and so widen it a little.
        yield Progress(0.05, "Laying seams")
        cloth = cloth_of(model, triangles)
        fields = cloth.pieces()
        is_marked = cut_marked(model, triangles, cloth)
        yield Progress(0.08, "Laying seams")
        layout = Layout(cloth, warps_of(model, triangles, fields), is_marked, aim, allowance, divide)
        pieces, flat = yield from layout.run()
        is_clamped = cloth.side_cuts() == Cut.CLAMPED
        shapes = yield from shapes_to_cut(model, pieces, flat, triangles, is_clamped)
        may_change = (pieces.totals(is_marked[pieces.parent]) == 0) | divide
        excess = (widths_of(pieces, shapes.flat) / usable)[may_change].max(initial=0.0)
        laid = widths_of(pieces, flat)[may_change].max(initial=0.0)
        if excess <= FITS or excess > 1.5 or laid > FITS * aim:
            break
        aim = laid / (1.005 * excess)
    yield Progress(0.9, "Laying the panels on the roll")
    order = _numbering(pieces)
    panels, is_crowded = _panels(model, triangles, pieces, shapes, allowance)
    placings = _on_rolls(panels, order, width)
    numbers = np.argsort(order)
    seams = [_seam(line, pieces, shapes.flat, placings, numbers) for line in seam_lines_of(pieces, is_clamped)]
    placed = tuple(_placed(panels[piece], placings[piece]) for piece in order)
    pattern = Pattern(width, allowance, placed, tuple(sorted(seams, key=lambda seam: seam.panels.tolist())))

    def means(values: Floats) -> Scalars:
        return (pieces.totals(values) / np.bincount(pieces.label, pieces.areas))[order]

    cosines = np.abs(dot(shapes.warps, triangles.warp[pieces.parent]))
    return Made(
        pattern,
        means(is_marked[pieces.parent]) > 0,
        means(layout.opened[pieces.parent]) > 0,
        is_crowded[order],
        means(np.arccos(np.minimum(cosines, 1))),
        np.column_stack([means(column) for column in shapes.compensation.T]),
    )


def _numbering(pieces: Pieces) -> Indices:
    """The pieces in turn from neighbour to neighbour, starting at an outer one."""
    sides = np.flatnonzero(pieces.is_open & (pieces.twin >= 0))
    shared = np.zeros((pieces.count, pieces.count))
    np.add.at(shared, (pieces.label[sides // 3], pieces.label[pieces.twin[sides] // 3]), pieces.side_lengths[sides])
    is_left = np.ones(pieces.count, bool)
    order: list[int] = []
    while is_left.any():
        onward = shared[order[-1]] * is_left if order else np.zeros(1)
        loneliness = np.where(is_left, np.count_nonzero(shared[:, is_left], axis=1), pieces.count + 1)
        order.append(int(onward.argmax() if onward.any() else loneliness.argmin()))
        is_left[order[-1]] = False
    return np.array(order)


def _panels(
    model: Model, triangles: Triangles, pieces: Pieces, shapes: Shapes, allowance: float
) -> tuple[list[Panel], Mask]:
    panels = []
    is_crowded = np.zeros(pieces.count, bool)
    for piece, own in enumerate(grouped(pieces.label)):
        vertices = np.unique(pieces.corners[own])
        rims = [pieces.starts[loop] for loop in pieces.loops[piece]]
        cuts, is_crowded[piece] = cut_lines([shapes.flat[rim] for rim in rims], allowance)
        has_inner_seam = any((pieces.twin[loop] >= 0).any() for loop in pieces.loops[piece][1:])
        is_crowded[piece] |= has_inner_seam and len(cuts) < len(rims)
        panel = Panel(
            model.membranes[triangles.membrane[pieces.parent[own[0]]]].fabric,
            pieces.positions[vertices],
            shapes.flat[vertices],
            pieces.node[vertices],
            np.searchsorted(vertices, pieces.corners[own]),
            triangles.face[pieces.parent[own]],
            shapes.strains[own],
            tuple(np.searchsorted(vertices, rim) for rim in rims),
            tuple(cuts),
        )
        panels.append(panel)
    return panels, is_crowded


def _on_rolls(panels: list[Panel], order: Indices, width: float) -> dict[int, Placing]:
    placings: dict[int, Placing] = {}
    for fabric in {panel.fabric for panel in panels}:
        own = [piece for piece in order.tolist() if panels[piece].fabric == fabric]
        outlines = [max(panels[piece].cuts, key=signed_area) for piece in own]
        placings.update(zip(own, nested(outlines, width), strict=True))
    return placings


def _placed(panel: Panel, placing: Placing) -> Panel:
    return replace(panel, flat=placing.of(panel.flat), cuts=tuple(map(placing.of, panel.cuts)))


def _seam(line: SeamLine, pieces: Pieces, flat: Floats, placings: dict[int, Placing], numbers: Indices) -> Seam:
    sides = sorted(line.sides, key=lambda side: numbers[side.piece])
    rows = []
    for side in sides:
        places, outward = side.points(flat, np.append(line.middle, line.marks))
        placing = placings[side.piece]
        rows.append(np.stack([placing.of(places), placing.sign * outward], axis=1))
    points = np.array(rows)
    return Seam(
        numbers[[side.piece for side in sides]],
        pieces.positions[sides[0].vertices],
        np.array([side.length(flat) for side in sides]),
        points[:, 1:],
        points[:, 0],
    )
