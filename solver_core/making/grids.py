"""A two-way scissor grid on a surface."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, Mask, Vectors, unit
from ..errors import InputError, Note, counted, note
from ..model import Model
from ..progress import Steps
from . import distances
from .contact import SMALLEST, first_contact
from .design import Design, Motion
from .keys import hold
from .plans import Layout, cell_corners, layout_on, site_of, sound_cells
from .surfaces import faces_of, stands_on
from .units import Units, bar_diameter

_BAYS = 8
_LEVELLED = (0.25, 0.1, 0.03, 0.0)  # of a bar's length: how far above the lowest a hub may be and become a foot
_MOST_FEET = 8


def grid_on(
    drawing: Model, bays: int | None, depth: float | None, thickness: float | None, shut: float | None
) -> Steps[Design]:
    """The surface is the grid's middle surface."""
    bays = bays or _BAYS
    faces = faces_of(drawing)
    layout = layout_on(site_of(drawing, faces), bays, depth)
    if layout.cells.sum() < 2:
        text = "The surface is too steep or too narrow for a scissor grid. Flatten it, or make a Hoberman of it."
        raise InputError(text, "too_steep")
    numbers = _numbered(layout.cells)
    built = numbers >= 0
    layout, feet = _with_feet(layout, numbers)
    grid = layout.grid
    site = layout.site
    quads = cell_corners(numbers)[layout.cells]
    along = np.unique(np.vstack([quads[:, [0, 1]], quads[:, [3, 2]]]), axis=0)
    across = np.unique(np.vstack([quads[:, [0, 3]], quads[:, [1, 2]]]), axis=0)
    units = Units(int(built.sum()), np.vstack([along, across]))
    ground = grid.heights[built][feet[0]] - grid.depth / 2

    def pose(size: float) -> Vectors:
        half = np.array([0, 0, grid.depth_at(size) / 2])
        middles = grid.stations(2 * half[2])[built]
        middles[:, 2] += ground + half[2] - middles[feet[0], 2]
        return site.origin + np.vstack([middles - half, middles + half, middles[units.pairs].mean(axis=1)]) @ site.axes

    nodes = pose(1.0)
    stands = stands_on(nodes[: units.stations] @ site.axes.T, feet)
    thickness = thickness or bar_diameter(grid.bar, bays * grid.bar * (1.2 if stands else 1.7))
    axes = np.cross(site.axes[2], nodes[units.pairs[:, 1]] - nodes[units.pairs[:, 0]])
    keys = units.keys(nodes, "Scissor bar", thickness, unit(axes))
    keys["faces"] = list(quads + units.stations)
    lines = [numbers[:, grid.middle[1]], numbers[grid.middle[0]]]
    keys["hinges"] = _swivels(units, len(along), lines)
    contact = yield from first_contact(Model.from_dict(keys), pose)
    motion = Motion(pose, shut or (contact.size if contact else SMALLEST), contact)
    notes = _support(keys, units, site.axes, feet, lines, stands)
    travel = grid.depth_at(motion.end) - grid.depth
    keys["drivers"] = [{"node": foot + units.stations, "direction": site.axes[2], "travel": travel} for foot in feet]

    middles = (nodes[quads] + nodes[quads + units.stations]) / 2
    drawn = np.unique(np.concatenate(faces))
    away = distances.to_triangles(drawing.nodes[drawn], np.vstack([middles[:, :3], middles[:, [2, 3, 0]]]))
    return Design(
        Model.from_dict(keys),
        f"A scissor grid of {counted(len(quads), 'cell')}, on {counted(len(feet), 'foot', 'feet')}",
        away,
        {"bays": bays, "depth": grid.depth, "thickness": thickness, "shut": motion.end},
        motion,
        notes + _uncovered(drawn[away > 0.75 * grid.bar], site.overhanging),
    )


def _numbered(cells: Mask) -> Indices:
    """A number for each station of the cells, and -1 for the others."""
    built = cell_corners(np.pad(cells, 1)).any(axis=-1)
    return np.where(built, np.cumsum(built).reshape(built.shape) - 1, -1)


def _with_feet(layout: Layout, numbers: Indices) -> tuple[Layout, Indices]:
    """Heights shrink as it folds, so only feet on one level can stay on the ground. The lowest are made so."""
    grid = layout.grid
    built = numbers >= 0
    cells_beside = cell_corners(np.pad(layout.cells, 1)).sum(axis=-1)[built]
    plan = grid.stations(grid.depth)[built] @ [1, 1j, 0]
    heights = grid.heights[built]
    rim = np.flatnonzero(cells_beside < 4)
    for share in _LEVELLED:
        feet = _outermost(plan, rim[heights[rim] <= heights[rim].min() + share * grid.bar])
        levelled = grid.heights.copy()
        levelled[np.isin(numbers, feet)] = heights[feet].mean()
        if sound_cells(replace(grid, heights=levelled))[layout.cells].all():
            break
    return replace(layout, grid=replace(grid, heights=levelled)), feet


def _outermost(plan: Floats, stations: Indices) -> Indices:
    """Those that reach furthest in each of some directions, which run between the axes."""
    ways = np.exp(2j * np.pi * (np.arange(_MOST_FEET) + 0.5) / _MOST_FEET)
    return np.unique(stations[(plan[stations] / ways[:, None]).real.argmax(axis=1)])


def _swivels(units: Units, along: int, lines: list[Indices]) -> list[dict[str, Any]]:
    """Cells shear a little as they fold, so units swivel on their hubs. Those of the two middle lines do not.

    That keeps those lines straight and square, which leaves the grid one motion. A hinge's edges would turn as one
    piece, so each hinge has only one unit at each hub.
    """
    hinges = []
    for own, line in zip(np.split(np.arange(len(units.pairs)), [along]), lines, strict=True):
        swivelling = own[~np.isin(units.pairs[own, 0], line)]
        for side in (0, 1):
            stations = units.pairs[swivelling, side]
            hubs = np.append(stations, stations + units.stations)
            hinges.append({"nodes": hubs, "edges": units.edges_at(swivelling, side), "joint": "ball"})
    return hinges


def _support(
    keys: dict[str, Any], units: Units, axes: Floats, feet: Indices, lines: list[Indices], stands: bool
) -> list[Note]:
    """The feet roll, and guides at the ends of the middle lines keep it in place."""
    hold(keys, feet, axes[2])
    for line, direction in zip(lines, axes[1::-1], strict=True):
        hold(keys, line[line >= 0][[0, -1]], direction)
    if stands:
        return []
    for line, direction in zip(lines, axes[1::-1], strict=True):
        hold(keys, line[line >= 0][[0, -1]] + units.stations, direction)
    text = (
        "The lowest points of the rim do not stand round the middle, so guides keep the grid from tipping. "
        "Draw three or more corners down to one level to have it stand by itself."
    )
    return [note("tipping", text)]


def _uncovered(far: Indices, overhanging: Indices) -> list[Note]:
    notes = []
    if len(overhanging):
        text = "A scissor grid cannot follow upright or overhanging faces, so it ends above them. A Hoberman can."
        notes.append(note("overhang", text, overhanging))
    if len(far := np.setdiff1d(far, overhanging)):
        text = (
            "The grid leaves part of the surface uncovered, where its cells would close up or lie round a corner of "
            "the plan. Ask for more bays, flatten that part, or make it on its own."
        )
        notes.append(note("uncovered", text, far))
    return notes
