"""Families of seams across one piece: side by side along the warp, or radiating from a peak or a ring.

A share from 0 to 1 names a seam of a family. Lower shares lie on its left.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from ..arrays import Indices, Scalars, Vectors, norms, unit
from ..elements.rotations import dot
from ..linalg.factorise import Factoriser
from ..model.graphs import agreeing_signs
from ..model.topology import chains
from .flattening import first_axes, shape_gradients, shapes_of
from .geodesics import Seed, Way
from .pieces import Pieces

_POINTED = np.radians(15)  # the angle that is missing round a peak or a ring, from which it is a cone's
_BULBOUS = 2.2 * np.pi  # the total curvature of more than half a sphere
_RADIAL = 0.15  # the mean square sine between warps and rays, below which the warp radiates
_ALL_ROUND = 0.25  # the share of the wefts that run across their main direction; a half round a centre
_SCRAP = 0.2  # of the longest seam at a level


class Family(Protocol):
    is_closed: bool  # The shares 0 and 1 are the same seam, which is always cut.
    breadth: float  # roughly, across all its panels
    warps: Vectors  # of the piece's triangles

    def seeds(self, share: float) -> list[Seed]: ...


class Parallel:
    """Seams start in the middle of the contours of a distance across the warp."""

    is_closed = False

    def __init__(self, piece: Pieces, warps: Vectors) -> None:
        self.warps = warps
        self._piece = piece
        across = unit(np.cross(warps, piece.normals))
        sides = np.flatnonzero(~piece.is_open & (piece.twin > np.arange(len(piece.twin))))
        first = sides // 3
        second = piece.twin[sides] // 3
        self._across = across * agreeing_signs(len(across), first, second, dot(across[first], across[second]))[:, None]
        self._distances = _potential(piece, self._across)
        self.breadth = float(np.ptp(self._distances))

    def seeds(self, share: float) -> list[Seed]:
        return contour_seeds(self._piece, self._distances - self._distances.min() - share * self.breadth, self._across)


@dataclass(frozen=True, eq=False)
class Hub:
    """A peak's vertex, or a ring's sides."""

    centre: Vectors
    vertex: int = -1
    ring: Indices | None = None


class Radial:
    """Seams fan out from a peak, or leave a ring at right angles."""

    is_closed = True

    def __init__(self, piece: Pieces, hub: Hub) -> None:
        self.warps = piece.centroids - hub.centre
        self.breadth = float(piece.side_lengths[piece.loops[0][0]].sum())
        self._piece = piece
        self._hub = hub

    def seeds(self, share: float) -> list[Seed]:
        ring = self._hub.ring
        return [self._from_peak(share) if ring is None else self._from_ring(ring, share)]

    def _from_peak(self, share: float) -> Seed:
        piece = self._piece
        spokes = np.flatnonzero(piece.starts == self._hub.vertex)
        clockwise = np.argmax(piece.twin[spokes, None] // 3 == spokes // 3, axis=1)
        spokes = spokes[chains(dict(enumerate(clockwise.tolist())))[0]]
        number, along = _place_in(piece.corner_angles.ravel()[spokes], share)
        left, right = piece.positions[piece.ends[spokes[[number - 1, number]]]] - self._hub.centre
        direction = (1 - along) * unit(left) + along * unit(right)
        return _seed(piece, spokes[number], 0.0, direction, "out")

    def _from_ring(self, ring: Indices, share: float) -> Seed:
        piece = self._piece
        number, along = _place_in(piece.side_lengths[ring], share)
        sides = ring[(number + np.arange(-1, 2)) % len(ring)]
        ways = piece.positions[piece.ends[sides]] - piece.positions[piece.starts[sides]]
        tangent = np.array([1 - along, 1, along]) @ unit(ways)
        return _seed(piece, ring[number], along, tangent, "left")


def _place_in(lengths: Scalars, share: float) -> tuple[int, float]:
    """Which of some lengths in a row a share of their sum falls in, and how far along that."""
    reached = np.append(0, np.cumsum(lengths))
    number, along = divmod(float(np.interp(share * reached[-1], reached, np.arange(len(reached)))), 1)
    return int(number), along


def hubs_of(piece: Pieces) -> list[Hub]:
    """The rings and peaks of cones, or else the crown of a bulb. A piece that has one cannot lie flat uncut."""
    angles = np.bincount(piece.starts, piece.corner_angles.ravel())
    inner = _inner_vertices(piece)
    missing = np.zeros(len(angles))
    missing[inner] = 2 * np.pi - angles[inner]
    beside = np.zeros(len(angles))
    np.maximum.at(beside, piece.starts, missing[piece.ends])
    peaks = np.flatnonzero((missing > _POINTED) & (missing > 4 * beside))
    hubs = [hub for hub in _rings(piece) if 2 * np.pi - (angles[piece.starts[hub.ring]] - np.pi).sum() > _POINTED]
    hubs += [Hub(piece.positions[peak], int(peak)) for peak in peaks]
    if hubs or missing.sum() <= _BULBOUS:
        return hubs
    base = piece.positions[piece.starts[piece.loops[0][0]]].mean(axis=0)
    crown = inner[norms(piece.positions[inner] - base).argmax()]
    return [Hub(piece.positions[crown], int(crown))]


def hubs_of_warp(piece: Pieces, warps: Vectors) -> list[Hub]:
    """The ring or the vertex that the warp radiates from, if there is one."""
    wefts = unit(np.cross(piece.normals, warps))
    if np.linalg.eigvalsh((wefts.T * piece.areas) @ wefts)[1] < _ALL_ROUND * piece.areas.sum():
        return []
    candidates = [*_rings(piece), *_meeting_of_warps(piece, wefts, _inner_vertices(piece))]
    return [hub for hub in candidates if _radiates(piece, wefts, hub.centre)][:1]


def _rings(piece: Pieces) -> list[Hub]:
    return [Hub(piece.positions[piece.starts[hole]].mean(axis=0), ring=hole) for hole in piece.loops[0][1:]]


def _inner_vertices(piece: Pieces) -> Indices:
    return np.setdiff1d(np.arange(len(piece.positions)), piece.starts[piece.is_open])


def contour_seeds(piece: Pieces, heights: Scalars, across: Vectors) -> list[Seed]:
    """A seed in the middle of each contour at height zero, at right angles to `across`, which points uphill."""
    is_above = heights > 0
    rising = np.flatnonzero(~is_above[piece.starts] & is_above[piece.ends])
    falling = np.flatnonzero(is_above[piece.starts] & ~is_above[piece.ends])
    shares, entries = _crossings(piece, heights, rising)
    steps = norms(_crossings(piece, heights, falling)[1] - entries)
    following = np.where(piece.is_open[falling], -1, np.searchsorted(rising, piece.twin[falling]))
    from_rim = np.flatnonzero(piece.is_open[rising]).tolist()
    contours = [np.array(chain) for chain in chains(dict(enumerate(following.tolist())), from_rim)]
    contours.sort(key=lambda chain: -steps[chain].sum())
    seeds = []
    for chain in contours:
        length = steps[chain].sum()
        if length <= _SCRAP * steps[contours[0]].sum() and length < 0.05 * np.ptp(heights):
            continue
        off_middle = np.abs(np.cumsum(steps[chain]) - steps[chain] - length / 2)
        middle = chain[off_middle.argmin()]
        near = chain[off_middle <= max(length / 4, off_middle.min())]
        uphill = (steps[near] + 1e-9 * length) @ across[rising[near] // 3]
        seeds.append(_seed(piece, rising[middle], shares[middle], uphill, "left and right"))
    return seeds


def _seed(piece: Pieces, side: int, share: float, direction: Vectors, way: Way) -> Seed:
    start = int(piece.node[piece.starts[side]])
    end = int(piece.node[piece.ends[side]])
    return Seed(start, end, float(share), direction, way)


def _crossings(piece: Pieces, heights: Scalars, sides: Indices) -> tuple[Scalars, Vectors]:
    starts = piece.starts[sides]
    ends = piece.ends[sides]
    shares = heights[starts] / (heights[starts] - heights[ends])
    return shares, piece.positions[starts] + shares[:, None] * (piece.positions[ends] - piece.positions[starts])


def _potential(piece: Pieces, slopes: Vectors) -> Scalars:
    """The values at the vertices whose gradient is nearest to `slopes`."""
    axes = first_axes(piece)
    weights = np.sqrt(piece.areas)
    gradients = weights[:, None, None] * shape_gradients(shapes_of(piece, axes)).transpose(0, 2, 1)
    columns = np.repeat(piece.corners, 2, axis=0).ravel()
    count = len(piece.positions)
    rows = sparse.csr_matrix((gradients.ravel(), columns, np.arange(0, gradients.size + 1, 3)), (2 * len(axes), count))
    wanted = weights[:, None] * np.column_stack([dot(slopes, axes), dot(slopes, np.cross(piece.normals, axes))])
    matrix = rows.T @ rows + sparse.diags(np.eye(1, count)[0])
    return Factoriser(matrix, np.arange(count), is_graph=True).nearly_positive(matrix)(rows.T @ wanted.ravel())


def _meeting_of_warps(piece: Pieces, wefts: Vectors, vertices: Indices) -> list[Hub]:
    """The one of some vertices that the warps' lines pass nearest to, in least squares."""
    if not len(vertices):
        return []
    middle = piece.centroids.mean(axis=0)
    weighted = wefts * piece.areas[:, None]
    places = piece.positions[vertices] - middle
    misses = dot(places @ (weighted.T @ wefts), places) - 2 * places @ (dot(wefts, piece.centroids - middle) @ weighted)
    vertex = int(vertices[misses.argmin()])
    return [Hub(piece.positions[vertex], vertex)]


def _radiates(piece: Pieces, wefts: Vectors, centre: Vectors) -> bool:
    """The fabric must lie all round the centre, since on a long strip too the warp points along the rays."""
    to_rim = norms(piece.positions[piece.starts[piece.loops[0][0]]] - centre)
    rays = piece.centroids - centre
    squares = dot(rays, rays) + piece.areas
    across = np.average(dot(wefts, rays) ** 2 / squares, weights=piece.areas / squares)
    return bool(across < _RADIAL and to_rim.min() > 0.3 * to_rim.max())
