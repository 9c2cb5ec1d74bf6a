"""Where water stands on fabric: each hollow is flooded to the level at which it spills."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ..arrays import Floats, Indices, Mask, Scalars, Vectors
from ..model import Model
from ..model.graphs import components
from ..model.surface import Sides
from ..model.triangles import area_vectors
from .fabric import sheet_of

WATER = 9810.0  # N/m³
_FILM = 1e-3  # m. Water no deeper than this is no pond.


class Ponds:
    """Water leaves over the fabric's rim, but not where that slides up and down, as on a plane of symmetry."""

    def __init__(self, model: Model) -> None:
        self._sheet = sheet_of(model)
        self._sides = sides = Sides(model)
        is_wall = model.fixed[:, :2].any(axis=1) & ~model.fixed[:, 2]
        rim = sides.ends[(sides.face_counts == 1) & ~is_wall[sides.ends].any(axis=1)]
        self._rim = np.unique(rim)
        self._joined = np.column_stack(sparse.triu(self._sheet.incidence.T @ self._sheet.incidence, 1).nonzero())

    def depths(self, positions: Vectors) -> Scalars:
        """At each node."""
        heights = positions[:, 2]
        depths = self._spill_levels(heights, np.union1d(self._rim, self._overhangs(positions))) - heights
        is_wet = depths > 0
        if not (depths > _FILM).any():
            return 0 * depths
        pond = components(self._joined[is_wet[self._joined].all(axis=1)], len(depths))
        order = np.argsort(-depths)[: np.count_nonzero(depths > _FILM)]
        deepest = order[np.unique(pond[order], return_index=True)[1]]
        under_the_sky = deepest[~self._is_covered(positions, deepest)]
        return depths * np.isin(pond, pond[under_the_sky])

    def by_face(self, positions: Vectors, depths: Scalars) -> tuple[Scalars, Scalars]:
        """Each face's mean depth, and its area in plan."""
        sheet = self._sheet
        plan = np.abs(area_vectors(positions, sheet.corners)[:, 2]) * sheet.triangles.share
        means = sheet.by_face(depths[sheet.corners].mean(axis=1)[:, None])[:, 0]
        return means, np.bincount(sheet.triangles.face, plan, len(means))

    def _overhangs(self, positions: Vectors) -> Indices:
        """The nodes where the fabric turns under itself, as round a cushion. Water drips off there."""
        sides = self._sides
        upward = self._sheet.by_face(area_vectors(positions, self._sheet.corners)[:, 2:])[:, 0]
        first, second = sides.pairs.T
        alike = np.where(sides.ends[first, 0] == sides.ends[second, 0], -1, 1)
        folds = first[alike * upward[sides.face[first]] * upward[sides.face[second]] < 0]
        return np.union1d(sides.ends[folds], sides.ends[sides.face_counts > 2])

    def _spill_levels(self, heights: Scalars, outlets: Indices) -> Scalars:
        """The highest point on each node's lowest way out, which runs along the minimum spanning tree."""
        sea = len(heights)
        pairs = np.vstack([self._joined, np.column_stack([outlets, np.full(len(outlets), sea)])]).astype(np.int32)
        levels = np.append(heights, heights.min())
        passes = levels[pairs].max(axis=1) - levels[-1] + 1
        tree = minimum_spanning_tree(sparse.csr_matrix((passes, tuple(pairs.T)), (sea + 1, sea + 1)))
        onward = breadth_first_order(tree, sea, directed=False)[1]
        onward = np.where(onward < 0, sea, onward)
        while (onward != sea).any():
            levels = np.maximum(levels, levels[onward])
            onward = onward[onward]
        return levels[:-1]

    def _is_covered(self, positions: Vectors, nodes: Indices) -> Mask:
        """Whether other fabric lies above each of some nodes."""
        points = positions[self._sheet.corners]
        low = points.min(axis=1)
        high = points.max(axis=1)
        covered = np.zeros(len(nodes), bool)
        for index, place in enumerate(positions[nodes]):
            around = ((low[:, :2] <= place[:2]) & (place[:2] <= high[:, :2])).all(axis=1)
            arms: Floats = points[around] - place
            weights = np.cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1))[:, :, 2]
            weights *= np.sign(weights.sum(axis=1))[:, None]
            is_above = np.sum(weights * arms[:, :, 2], axis=1) > _FILM * weights.sum(axis=1)
            covered[index] = (is_above & (weights >= 0).all(axis=1)).any()
        return covered
