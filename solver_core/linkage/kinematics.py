"""A linkage's conditions as one sparse least-squares problem in its drawing and a pose."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Indices, Scalars, Sparse, largest, norms
from ..elements.rotations import exponential
from ..linalg.factorise import Factoriser
from ..model.parts import Driver, shares_at
from ..progress import Progress, Steps
from .conditions import Condition, Drawing, Misfits, Pose

_DAMPING = 1e-10  # keeps what is free to move where it is


class Linearised(NamedTuple):
    """All misfits, with their derivatives by the pose's unknowns and by the drawing's."""

    misfits: Scalars
    by_pose: Sparse
    by_drawing: Sparse


@dataclass(frozen=True)
class Kinematics:
    """`links` counts the rigid links, without the ground. `arm` is a typical member's length."""

    conditions: Sequence[Condition]
    drawing: Drawing
    links: int
    drivers: Sequence[Driver]
    edges: Indices
    arm: float

    def start(self, drawing: Drawing) -> Pose:
        """The pose that is drawn."""
        return Pose(0.0, drawing.nodes, np.broadcast_to(np.eye(3), (self.links + 1, 3, 3)))

    def misfits(self, drawing: Drawing, pose: Pose) -> Scalars:
        return np.concatenate([part.values.ravel() for part in self._parts(drawing, pose)])

    def linearised(self, drawing: Drawing, pose: Pose) -> Linearised:
        nodes = len(drawing.nodes)
        ground = nodes + self.links
        first_of = {"node": 0, "spin": nodes, "drawn": ground + 1, "direction": ground + 1 + nodes}
        parts = self._parts(drawing, pose)
        rows, columns, entries = [], [], []
        first_row = 0
        for part in parts:
            own_rows = first_row + np.arange(part.values.size).reshape(*part.values.shape, 1)
            first_row += part.values.size
            for term in part.terms:
                own_columns = 3 * (first_of[term.kind] + term.items[:, None, None]) + np.arange(3)
                rows.append(np.broadcast_to(own_rows, term.blocks.shape).ravel())
                columns.append(np.broadcast_to(own_columns, term.blocks.shape).ravel())
                entries.append(term.blocks.ravel())
        shape = (first_row, 3 * (first_of["direction"] + len(drawing.directions)))
        matrix = sparse.csc_matrix((np.concatenate(entries), (np.concatenate(rows), np.concatenate(columns))), shape)
        misfits = np.concatenate([part.values.ravel() for part in parts])
        return Linearised(misfits, matrix[:, : 3 * ground], matrix[:, 3 * first_of["drawn"] :])

    def _parts(self, drawing: Drawing, pose: Pose) -> list[Misfits]:
        shares = shares_at(self.drivers, pose.time)
        return [condition.misfits(drawing, pose, shares) for condition in self.conditions]

    def moved(self, pose: Pose, motion: Scalars) -> Pose:
        """The pose after a change of its unknowns."""
        shifts, spins = np.split(motion.reshape(-1, 3), [len(pose.nodes)])
        turns = exponential(np.vstack([spins / self.arm, np.zeros(3)]))
        return Pose(pose.time, pose.nodes + shifts, turns @ pose.rotations)

    def redrawn(self, drawing: Drawing, change: Scalars) -> Drawing:
        """The drawing after a change of its unknowns."""
        shifts, tilts = np.split(change.reshape(-1, 3), [len(drawing.nodes)])
        directions = drawing.directions + tilts / self.arm
        return Drawing(drawing.nodes + shifts, directions / norms(directions)[:, None])

    def turn(self, start: Pose, end: Pose) -> float:
        """The largest angle through which a member turns between two poses, roughly."""
        before, after = (pose.nodes[self.edges[:, 1]] - pose.nodes[self.edges[:, 0]] for pose in (start, end))
        return largest(norms(after - before) / np.maximum(norms(before), norms(after)))

    @cached_property
    def _factoriser(self) -> Factoriser:
        return factoriser_for(self.linearised(self.drawing, self.start(self.drawing)).by_pose)

    def least_motion(self, by_pose: Sparse, right: Scalars, damping: float = _DAMPING) -> Scalars:
        """(JᵀJ + damping I)⁻¹ right."""
        normal = by_pose.T @ by_pose + damping * sparse.identity(by_pose.shape[1])
        return self._factoriser.nearly_positive(normal)(right)

    def fitted(self, drawing: Drawing, pose: Pose, within: float) -> Steps[tuple[Pose, float]]:
        """The pose near a guess that fits best, by Levenberg-Marquardt steps, and its largest misfit."""
        here = self.linearised(drawing, pose)
        caution = 1e-2
        for _ in range(40):
            error = float(here.misfits @ here.misfits)
            if largest(here.misfits) <= within:
                break
            yield Progress(0.0, "Trying the motion")
            damping = _DAMPING + caution * (largest(here.misfits) / self.arm) ** 2
            trial = self.moved(pose, self.least_motion(here.by_pose, -(here.by_pose.T @ here.misfits), damping))
            there = self.linearised(drawing, trial)
            ratio = float(there.misfits @ there.misfits) / error
            if ratio < 1:
                pose, here = trial, there
            if 0.98 < ratio < 1.001:
                break
            caution *= 1 / 3 if ratio < 1 else 30
        return pose, largest(here.misfits)


def factoriser_for(jacobian: Sparse) -> Factoriser:
    """For normal equations whose unknowns come three to a vector. Entries that are zero just now count too."""
    pattern = sparse.csc_matrix(jacobian, copy=True)
    pattern.data[:] = 1.0
    return Factoriser(pattern, np.arange(jacobian.shape[1]) // 3)
