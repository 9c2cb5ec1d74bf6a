"""The seams between pieces, and the marks by which their two sides are matched."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars, norms
from .pieces import Pieces

_MARK_EVERY = 1.0  # m


@dataclass(frozen=True, eq=False)
class SeamSide:
    """One piece's side of a seam."""

    piece: int
    vertices: Indices  # in the order of the seam
    outward: int  # +1 if the piece lies on the left, and else -1

    def length(self, places: Floats) -> float:
        return float(norms(np.diff(places[self.vertices], axis=0)).sum())

    def points(self, flat: Floats, steps: Scalars) -> tuple[Floats, Floats]:
        """The places at some numbers of steps along it, and the directions out of the piece there."""
        line = flat[self.vertices]
        reached = np.append(0, np.cumsum(norms(np.diff(line, axis=0))))
        distances = np.interp(steps, np.arange(len(line)), reached)

        def at(offset: float) -> Floats:
            return np.column_stack([np.interp(distances + offset, reached, column) for column in line.T])

        along = at(0.02) - at(-0.02)
        return at(0.0), self.outward * along[:, ::-1] * [1, -1] / norms(along)[:, None]


@dataclass(frozen=True, eq=False)
class SeamLine:
    """A seam on the pieces, before they are numbered and laid on the roll."""

    sides: tuple[SeamSide, SeamSide]
    marks: Scalars  # in steps along it
    middle: float


def seam_lines_of(pieces: Pieces, is_clamped: Mask) -> list[SeamLine]:
    """Each stretch along which the same two pieces meet, once."""
    lines = []
    seen = np.zeros(len(pieces.twin), bool)
    for loop in (loop for loops in pieces.loops for loop in loops):
        for sides in _stretches(pieces, loop, is_clamped):
            if pieces.twin[sides[0]] >= 0 and not seen[sides[0]]:
                seen[pieces.twin[sides]] = True
                lines.append(_seam_line(pieces, sides))
    return lines


def _stretches(pieces: Pieces, loop: Indices, is_clamped: Mask) -> list[Indices]:
    """A rim, parted wherever the other side does not go on too, and at the end of a slit."""
    twins = pieces.twin[loop]
    earlier = np.roll(twins, 1)
    goes_on = (pieces.ends[twins] == pieces.starts[earlier]) | (pieces.starts[twins] == pieces.ends[earlier])
    goes_on &= (twins >= 0) & (earlier >= 0) & (earlier != loop) & (is_clamped[loop] == np.roll(is_clamped[loop], 1))
    breaks = np.flatnonzero(~goes_on)
    return np.split(np.roll(loop, -breaks[0]), breaks[1:] - breaks[0]) if len(breaks) else [loop]


def _seam_line(pieces: Pieces, sides: Indices) -> SeamLine:
    twins = pieces.twin[sides]
    own = SeamSide(int(pieces.label[sides[0] // 3]), np.append(pieces.starts[sides], pieces.ends[sides[-1]]), 1)
    mate = int(pieces.label[twins[0] // 3])
    if pieces.node[pieces.ends[twins[0]]] == pieces.node[own.vertices[0]]:
        other = SeamSide(mate, np.append(pieces.ends[twins], pieces.starts[twins[-1]]), -1)
    else:  # as at a cushion's rim, where both layers are seen from above
        other = SeamSide(mate, np.append(pieces.starts[twins], pieces.ends[twins[-1]]), 1)
    reached = np.append(0, np.cumsum(pieces.side_lengths[sides]))
    count = max(round(reached[-1] / _MARK_EVERY), 2)
    distances = reached[-1] * np.arange(1, count) / count
    doubled = distances[0] - min(0.03, distances[0] / 4)  # The first mark is double, to tell the two ends apart.
    steps = np.interp([reached[-1] / 2, doubled, *distances], reached, np.arange(len(reached)))
    return SeamLine((own, other), steps[1:], float(steps[0]))
