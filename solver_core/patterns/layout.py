"""Laying seams so that the fewest panels of equal width fit the roll."""

import math
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Floats, Mask, Scalars, Vectors, norms, unit
from ..errors import InputError
from ..model.graphs import components
from ..progress import Progress, Steps
from .cloth import Cloth, Pair
from .families import Family, Hub, Parallel, Radial, contour_seeds, hubs_of, hubs_of_warp
from .flattening import Flattener
from .geodesics import Seed, cut_geodesic, cut_level
from .grain import along_the_roll, roll_directions, widths_of
from .outlines import cut_lines
from .pieces import Pieces

FITS = 1 + 1e-6  # A panel may be wider than the roll by rounding.
_MOST_ROUNDS = 6
_MOST_TRIALS = 8
_MOST_STRIPS = 500
_CLEARLY_NARROWER = 0.9
_MISFIT = 3  # how many more panels are worth cutting, rather than to divide one again


@dataclass(frozen=True, eq=False)
class _Trial:
    shares: Scalars  # the strips' bounds, from 0 to 1
    widths: Scalars  # of each strip's widest panel
    fits: bool
    cost: float


class Layout:
    """`warps` and `is_marked` are for the model's triangles. Unless told to `divide`, it only opens a marked field."""

    def __init__(
        self, cloth: Cloth, warps: Vectors, is_marked: Mask, usable: float, allowance: float, divide: bool
    ) -> None:
        self.warps = warps.copy()
        self.opened = np.zeros(len(warps), bool)  # the marked triangles whose piece needed another cut
        self._cloth = cloth
        self._is_marked = is_marked
        self._is_kept = is_marked & (not divide)
        self._usable = usable
        self._allowance = allowance

    def run(self) -> Steps[tuple[Pieces, Floats]]:
        """Cut the cloth. Returns its pieces, and their flat places along the roll."""
        self._follow_marked_seams()
        pieces = self._cloth.pieces()
        is_wide = np.ones(pieces.count, bool)
        for done in range(_MOST_ROUNDS):
            before = len(self._cloth.cuts)
            for piece in range(pieces.count):
                for _ in self._divide(piece, is_wide[piece], is_whole=not done):
                    yield Progress(0.7 - 0.6 * 0.3 ** (done + piece / pieces.count), "Laying seams")
            if done and len(self._cloth.cuts) == before:
                break
            yield Progress(0.7 - 0.6 * 0.3 ** (done + 1), "Laying seams")
            pieces = self._cloth.pieces()
            flat = along_the_roll(pieces, Flattener(pieces).unrolled(), self.warps[pieces.parent])
            is_wide = widths_of(pieces, flat) > FITS * self._usable
        return pieces, flat

    def _follow_marked_seams(self) -> None:
        """Where marked panels do not all fit the roll with the model's warp, the warp runs along each of them."""
        if not self._is_marked.any():
            return
        pieces = self._cloth.part(np.flatnonzero(self._is_marked).tolist()).pieces()
        flat = Flattener(pieces).unrolled()
        warps = self.warps[pieces.parent]
        as_given = widths_of(pieces, along_the_roll(pieces, flat, warps))
        flat = along_the_roll(pieces, flat, np.zeros_like(warps))
        gains = (as_given > FITS * self._usable) & (widths_of(pieces, flat) < _CLEARLY_NARROWER * as_given)
        seams = np.flatnonzero(pieces.is_open & (pieces.twin >= 0))
        fields = components(pieces.label[np.column_stack([seams, pieces.twin[seams]]) // 3], pieces.count)
        is_turned = np.isin(fields, fields[gains])[pieces.label]
        self.warps[pieces.parent[is_turned]] = roll_directions(pieces, flat)[is_turned]

    def _divide(self, piece: int, is_wide: bool, is_whole: bool) -> Iterator[None]:
        cloth = self._cloth
        own = np.flatnonzero(np.array(cloth.piece) == piece).tolist()
        alone = cloth.part(own).pieces()
        is_kept = bool(self._is_kept[alone.parent].any())
        hubs = hubs_of(alone) if alone.loops[0] else []
        if alone.loops[0] and not hubs:
            if is_kept or not is_wide:
                return
            hubs = hubs_of_warp(alone, self.warps[alone.parent]) if is_whole else []
        self.opened[alone.parent] |= is_kept
        if not alone.loops[0]:
            cut_level(cloth, alone, _heights_across_the_equator(alone), piece)
        elif len(hubs) > 1:
            self._cut(cloth, _between(alone, hubs), piece)
        else:
            family: Family = Radial(alone, hubs[0]) if hubs else Parallel(alone, self.warps[alone.parent])
            self.warps[alone.parent] = family.warps / np.sqrt(np.mean(family.warps**2) * 3)
            shares = np.array([0.0, 1.0]) if is_kept else (yield from self._spacing(own, family))
            yield
            self._cut_family(cloth, family, shares, piece)
        yield

    def _spacing(self, own: list[int], family: Family) -> Generator[None, None, Scalars]:
        """Try evenly spaced seams, and move them until the strips are equally wide."""
        count = self._needed(family.breadth)
        if count > _MOST_STRIPS:
            raise InputError(
                f"The roll is so narrow that over {_MOST_STRIPS} panels would lie side by side. Give its width in "
                "metres, and look at the model's size.",
                "too_large",
            )
        shares = np.linspace(0, 1, (1 if family.is_closed and count <= 4 else count) + 1)
        trials: list[_Trial] = []
        failures: Counter[int] = Counter()
        while len(trials) < _MOST_TRIALS:
            yield
            trials.append(trial := self._tried(own, family, shares))
            tried = len(shares) - 1
            failures[tried] += not trial.fits
            count = min(self._needed(trial.widths.sum()), 2 * tried)
            count = max(count, 2) if failures[1] else count
            while failures[count] > 1:
                count += 1
            is_worsening = len(trials) > 3 and trials[-1].cost > trials[-2].cost > trials[-3].cost
            if is_worsening or any(item.fits and len(item.widths) <= count for item in trials):
                break
            reached = np.append(0, np.cumsum(trial.widths))
            shares = np.interp(np.linspace(0, reached[-1], count + 1), reached, shares)
        return min(trials, key=lambda item: item.cost).shares

    def _needed(self, breadth: float) -> int:
        return max(math.ceil(breadth / (FITS * self._usable)), 1)

    def _tried(self, own: list[int], family: Family, shares: Scalars) -> _Trial:
        cloth = self._cloth.part(own)
        seams = self._cut_family(cloth, family, shares, 0)
        count = len(shares) - 1
        contacts = [  # each triangle beside a seam, its strip, and the length of its side
            (triangle, strip % count, cloth.length(*side))
            for number, sides in seams.items()
            for side in (cloth.part_at(*whole, 0.5)[:2] for whole in sides)
            for strip, way in ((number - 1, side), (number, side[::-1]))
            if (triangle := cloth.left_of(*way, 0)) >= 0
        ]
        pieces = cloth.pieces()
        flat = along_the_roll(pieces, Flattener(pieces).unrolled(), self.warps[pieces.parent])
        panels = widths_of(pieces, flat)
        touching = np.zeros((pieces.count, count))
        for triangle, strip, length in contacts:
            touching[pieces.label[triangle], strip] += length
        widths = np.full(count, 1e-6 * self._usable)
        np.maximum.at(widths, touching.argmax(axis=1), panels)
        misfits = panels > FITS * self._usable
        if pieces.count == 1 and not misfits[0]:
            misfits[0] = cut_lines([flat[pieces.starts[loop]] for loop in pieces.loops[0]], self._allowance)[1]
        cost = np.where(misfits, np.ceil(panels / self._usable) + _MISFIT, 1).sum()
        return _Trial(shares, widths, not misfits.any(), float(cost))

    def _cut_family(self, cloth: Cloth, family: Family, shares: Scalars, piece: int) -> dict[int, list[Pair]]:
        """Seams go in by halves, which leaves better triangles than going from one side does."""
        numbers = range(0 if family.is_closed else 1, len(shares) - 1)
        in_turn = sorted(numbers, key=lambda number: -(number & -number) if number else -math.inf)
        return {number: self._cut(cloth, family.seeds(shares[number]), piece) for number in in_turn}

    def _cut(self, cloth: Cloth, seeds: list[Seed], piece: int) -> list[Pair]:
        """One seam, which may be in parts. A part is left out where an earlier one has run on to it."""
        sides: list[Pair] = []
        for seed in seeds:
            place = np.array([1 - seed.share, seed.share]) @ [cloth.points[seed.start], cloth.points[seed.end]]
            passed = np.array([cloth.points[start] for start, _ in sides]).reshape(-1, 3)
            if (norms(passed - place) > self._usable / 4).all():
                sides += cut_geodesic(cloth, seed, piece)
        return sides


def _heights_across_the_equator(piece: Pieces) -> Scalars:
    """Along the axis on which a closed piece is flattest, or for a ball, along Z."""
    middle = piece.areas @ piece.centroids / piece.areas.sum()
    spread = np.cov(piece.centroids.T, aweights=piece.areas)
    axis = np.linalg.eigh(spread - np.diag([0, 0, 0.05 * np.trace(spread)]))[1][:, 0]
    return (piece.positions - middle) @ axis


def _between(piece: Pieces, hubs: list[Hub]) -> list[Seed]:
    """The seam in the valley between the two nearest hubs."""
    first, second = min(combinations(hubs, 2), key=lambda two: norms(two[0].centre - two[1].centre))
    across = unit(second.centre - first.centre)
    heights = (piece.positions - (first.centre + second.centre) / 2) @ across
    return contour_seeds(piece, heights, np.tile(across, (len(piece.corners), 1)))[:1]
