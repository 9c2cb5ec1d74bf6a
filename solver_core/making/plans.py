"""Where a scissor grid lies on a drawn surface: its axes, its bar length, and which of its cells are built."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Floats, Indices, Mask, Vectors, largest, norms, unit
from ..elements.face import Fans
from ..errors import InputError
from ..model import Model, limits
from ..model.geometry import UP, Plane
from ..model.graphs import components
from ..model.topology import border_of
from .compass import Grid, laid_out
from .surfaces import HeightField

_DEPTH = 0.5  # of a level unit's width
_SLOPING = np.radians(4)
_NARROWEST = 0.2  # the area in plan of a cell that is built, over that of a level square one
_WELL_COVERED = 0.85


@dataclass(frozen=True, eq=False)
class Site:
    """`axes` are rows: the grid's two directions and its stations'. `overhanging` nodes are not in the field."""

    origin: Floats
    axes: Floats
    field: HeightField
    overhanging: Indices

    def moved(self, point: complex) -> "Site":
        """With its zero at another point of the plan."""
        field = replace(self.field, points=self.field.points - point)
        return replace(self, origin=self.origin + np.array([point.real, point.imag, 0]) @ self.axes, field=field)


@dataclass(frozen=True, eq=False)
class Layout:
    site: Site
    grid: Grid
    cells: Mask  # those that are built


def site_of(drawing: Model, faces: list[Indices]) -> Site:
    """Stations stand upright, or normal to the rim if that lies in a sloping plane. The grid is square to the plan."""
    nodes = drawing.nodes
    rim = np.unique(border_of(faces))
    if len(rim) < 3:
        text = "A closed surface has no plan for scissors to cover. Delete its lower half, or make a Hoberman of it."
        raise InputError(text, "drawing")
    plane = Plane.through(nodes[rim])
    tilt = np.arccos(min(plane.normal[2], 1.0))
    unevenness = largest(plane.heights(nodes[rim])) / np.ptp(plane.local(nodes[rim])[:, 0])
    normal = plane.normal if tilt > _SLOPING and unevenness < tilt / 8 else UP
    areas = Fans(faces, len(nodes)).face_areas(nodes)
    facing = areas @ normal * np.sign(areas.sum(axis=0) @ normal) > 0.01 * norms(areas)
    seen = [face for face, is_seen in zip(faces, facing, strict=True) if is_seen]
    if not seen:
        raise InputError("The surface covers no area in plan. Lay it flatter.", "drawing")
    used = np.unique(np.concatenate(seen))
    axes = _square_axes(nodes[used], normal)
    local = nodes @ axes.T
    centre = (local[used].min(axis=0) + local[used].max(axis=0)) / 2
    points = (local - centre) @ [1, 1j, 0]
    field = HeightField(points[used], (local - centre)[used, 2], np.searchsorted(used, _outer_border(seen, points)))
    return Site(centre @ axes, axes, field, np.setdiff1d(np.concatenate(faces), used))


def _outer_border(faces: list[Indices], points: Floats) -> Indices:
    """The grid runs on over holes."""
    sides = border_of(faces)
    loops = components(sides, len(points))
    outermost = sides[np.abs(points[sides[:, 0]]).argmax(), 0]
    return sides[loops[sides[:, 0]] == loops[outermost]]


def _square_axes(points: Vectors, normal: Floats) -> Floats:
    """Along the sides of the smallest rectangle round the plan, the longer first."""
    first = unit(np.cross(np.eye(3)[np.abs(normal).argmin()], normal))
    second = np.cross(normal, first)
    plan = (points - points.mean(axis=0)) @ np.array([first, second]).T
    hull = plan[ConvexHull(plan, qhull_options="QJ").vertices] @ [1, 1j]
    ways = np.exp(1j * np.angle(hull - np.roll(hull, 1)))
    turned = hull / ways[:, None]
    lengths = np.ptp(turned.real, axis=1)
    widths = np.ptp(turned.imag, axis=1)
    best = int((lengths * widths).argmin())
    way = ways[best] * (1 if lengths[best] >= widths[best] else 1j)
    along = way.real * first + way.imag * second
    return np.array([along, np.cross(normal, along), normal])


def layout_on(site: Site, bays: int, depth: float | None) -> Layout:
    """From the middle of the plan, or if that leaves much uncovered, from the best of some other points."""
    field = site.field
    spread = np.linspace(-0.3, 0.3, 5)
    starts = (spread[:, None] * np.ptp(field.points.real) + 1j * spread * np.ptp(field.points.imag)).ravel()
    starts = starts[field.covers(starts)]
    if not len(starts):
        raise InputError("The plan is too narrow for a grid. Draw a curve, and make arches on it.", "drawing")
    start = starts[np.abs(starts).argmin()]
    if _in_sight(field, start) < _WELL_COVERED:
        start = max(starts, key=lambda other: _in_sight(field, other))
    return _layout_from(site.moved(complex(start)), bays, depth)


def _in_sight(field: HeightField, start: complex) -> float:
    """Roughly what share of the plan a grid would cover that starts from a point."""
    steps = np.arange(-19.5, 20) * np.ptp(field.points.real) / 24
    cells = field.covers(start + steps[:, None] + 1j * steps)
    return float(_reached(cells, (20, 20)).sum() / max(cells.sum(), 1))


def _reached(cells: Mask, middle: tuple[int, int]) -> Mask:
    """The cells that have none missing between themselves and the middle lines, so that they cannot shear."""
    reached = cells.copy()
    for rows in (slice(middle[0], None), slice(middle[0] - 1, None, -1)):
        for columns in (slice(middle[1], None), slice(middle[1] - 1, None, -1)):
            reached[rows, columns] = np.logical_and.accumulate(np.logical_and.accumulate(cells[rows, columns]), axis=1)
    return reached


def _profile(field: HeightField, way: complex, squeeze: float, bays: int) -> tuple[Floats, Floats]:
    """Places on a middle line from rim to rim, and their distances along the surface, stretched as for the compass."""
    places = np.linspace(-1, 1, 801) * largest(field.points)
    outside = np.flatnonzero(~field.covers(way * places))
    first = outside[outside < 400].max(initial=0)
    last = outside[outside > 400].min(initial=800)
    places = np.linspace(places[first : first + 2].mean(), places[last - 1 : last + 1].mean(), 2 * bays + 1)
    steps = np.hypot(np.diff(places) / squeeze, np.diff(field(way * places)))
    return places, np.append(0, np.cumsum(steps))


def _layout_from(site: Site, bays: int, depth: float | None) -> Layout:
    """The bar length and the middle are chosen so that both middle lines end near the rim."""
    ratio = _DEPTH if depth is None else depth * bays / np.ptp(site.field.points.real)
    squeeze = 1 / np.hypot(1, ratio)
    profiles = [_profile(site.field, way, squeeze, bays) for way in (1, 1j)]
    lengths = np.array([along[-1] for _, along in profiles])
    counts = np.maximum(np.rint(bays * lengths / lengths.max()), 2).astype(int)
    limits.check(8 * int(counts[0]) * int(counts[1]), limits.EDGES, "edges")
    bar = float(lengths.sum() / counts.sum())
    middle = []
    shift = []
    for (places, along), count in zip(profiles, counts, strict=True):
        stations = along[-1] / 2 + bar * (np.arange(count + 1) - count / 2)
        middle.append(1 + int(np.abs(stations[1:-1] - np.interp(0, places, along)).argmin()))
        shift.append(float(np.interp(stations[middle[-1]], along, places)))
    site = site.moved(complex(*shift))
    depth = depth or bar * float(np.sqrt(1 - squeeze**2))
    if depth > 0.95 * bar:
        raise InputError("The grid is too deep for its bays. Ask for less depth, or fewer bays.", "too_deep")
    grid = laid_out(site.field, (counts[0] + 1, counts[1] + 1), (middle[0], middle[1]), bar, depth)
    corners = cell_corners(grid.stations(depth) @ [1, 1j, 0])
    return Layout(site, grid, _reached(site.field.covers(corners.mean(axis=-1)) & sound_cells(grid), grid.middle))


def cell_corners(values: Floats) -> Floats:
    """The values of each cell's four stations, anticlockwise, along a new last axis."""
    return np.stack([values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]], axis=-1)


def sound_cells(grid: Grid) -> Mask:
    """Those that stay convex and open in plan throughout the motion."""
    sound = np.ones(np.subtract(grid.heights.shape, 1), bool)
    for size in (1.0, 0.85, 0.6, 0.3, 0.02):
        depth = grid.depth_at(size)
        corners = cell_corners(grid.stations(depth) @ [1, 1j, 0])
        sides = np.roll(corners, -1, axis=-1) - corners
        areas = (np.conj(np.roll(sides, 1, axis=-1)) * sides).imag
        sound &= (areas > _NARROWEST * (grid.bar**2 - depth**2)).all(axis=-1)
    return sound
