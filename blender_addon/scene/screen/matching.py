"""Which elements of one mesh answer to which of another, where only their places can tell."""

from dataclasses import dataclass
from functools import cached_property

import bpy
import numpy as np

from solver_core.host import Floats, Indices, Mask, Vectors, largest, unit

from .. import structure
from ..edits.lineage import Pairs

_SAME_PLACE = 1e-4  # of the size
_APART = 0.3  # how far apart, of the size, an edge on the rim and one inside count; and likewise two that are square


@dataclass(frozen=True, eq=False)
class Layout:
    """A mesh's elements, in its own coordinates."""

    points: Vectors
    edges: Indices
    faces: list[Indices]
    on_rim: Mask  # of the edges

    @classmethod
    def of(cls, mesh: bpy.types.Mesh) -> "Layout":
        faces_at = structure.faces_at_edges(mesh)
        return cls(structure.drawn_coordinates(mesh), structure.edges_of(mesh), structure.faces_of(mesh), faces_at == 1)

    @cached_property
    def in_box(self) -> Vectors:
        """The points in a bounding box from 0 to 1, so that corners answer to corners whatever the size."""
        sides = np.ptp(self.points, axis=0)
        return (self.points - self.points.min(axis=0)) / np.maximum(sides, 0.05 * largest(sides) or 1.0)

    def features(self, domain: str, points: Vectors) -> Floats:
        """Coordinates in which like elements are near each other."""
        if domain == "POINT":
            return points
        if domain == "FACE":
            return np.array([points[face].mean(axis=0) for face in self.faces]).reshape(-1, 3)
        ways = unit(points[self.edges[:, 1]] - points[self.edges[:, 0]])
        kinds = np.column_stack([(ways[:, :, None] * ways[:, None, :]).reshape(-1, 9), self.on_rim])
        return np.column_stack([points[self.edges].mean(axis=1), _APART * largest(np.ptp(points, axis=0)) * kinds])

    def rim(self, domain: str) -> Mask:
        if domain == "POINT":
            return np.isin(np.arange(len(self.points)), self.edges[self.on_rim])
        return self.on_rim if domain == "EDGE" else np.zeros(len(self.faces), bool)


@dataclass(frozen=True, eq=False)
class Match:
    old: Layout
    new: Layout

    @cached_property
    def is_exact(self) -> bool:
        """Whether both have the same elements in the same order, wherever they stand."""
        return (
            len(self.old.points) == len(self.new.points)
            and len(self.old.faces) == len(self.new.faces)
            and np.array_equal(self.old.edges, self.new.edges)
        )

    def nearest_old(self, domain: str) -> Pairs:
        """Each new element with the old one that it is most like."""
        if not (len(self.old.rim(domain)) and len(self.new.rim(domain))):
            return Pairs(np.zeros(0, np.int64), np.zeros(0, np.int64))
        new = np.arange(len(self.new.rim(domain)))
        if self.is_exact:
            return Pairs(new, new)
        _, old = _nearest(self.old.features(domain, self.old.in_box), self.new.features(domain, self.new.in_box))
        gaps, in_place = _nearest(
            self.old.features(domain, self.old.points), self.new.features(domain, self.new.points)
        )
        return Pairs(new, np.where(gaps < self._tolerance, in_place, old))

    def of_marked(self, domain: str, marked: Mask, spreads: bool) -> Pairs:
        """Where marked elements go. If a mark `spreads`, one on all of the mesh or all its rim stays on all of it."""
        old = np.flatnonzero(marked)
        if self.is_exact:
            return Pairs(old, old)
        if not (len(old) and len(self.new.rim(domain))):
            return Pairs(old[:0], old[:0])
        if domain == "FACE" or (spreads and marked.all()):
            pairs = self.nearest_old(domain)
            return pairs.where(marked[pairs.old])
        old_in_box = self.old.features(domain, self.old.in_box)[old]
        new_in_box = self.new.features(domain, self.new.in_box)
        if spreads and np.array_equal(marked, self.old.rim(domain)) and self.new.rim(domain).any():
            new = np.flatnonzero(self.new.rim(domain))
            return Pairs(new, old[_nearest(old_in_box, new_in_box[new])[1]])
        gaps, new = _nearest(
            self.new.features(domain, self.new.points), self.old.features(domain, self.old.points)[old]
        )
        return Pairs(new if (gaps < self._tolerance).all() else _nearest(new_in_box, old_in_box)[1], old)

    @cached_property
    def _tolerance(self) -> float:
        return _SAME_PLACE * largest(np.ptp(self.new.points, axis=0))


def _nearest(among: Floats, wanted: Floats) -> tuple[Floats, Indices]:
    from scipy.spatial import cKDTree  # SciPy is slow to import.

    return cKDTree(among).query(wanted)  # type: ignore[no-any-return]
