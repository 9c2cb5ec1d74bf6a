"""The least change to a drawing that makes its linkage exact.

An overconstrained linkage moves only because its dimensions agree, and rounding spoils that. So a few poses are
spread over the travel, and the drawing and all the poses are corrected together, by least-norm Gauss-Newton steps,
until every pose fits the drawing. The whole travel is then checked, and more poses are taken if it does not fit.
"""

from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Scalars, Sparse, Vectors, largest, norms
from ..model import Model
from ..model.parts import end_time
from ..model.pivots import stated_ups
from ..progress import Progress, Steps
from .conditions import Drawing, Pose
from .kinematics import Kinematics, factoriser_for
from .links import Linkage
from .travel import EXACT, Departure, Fit, travel

_POSE_COUNTS = (3, 6, 12)
_LEAST_DAMPING = 1e-11
_GOOD_ENOUGH = 1e-7  # of a member's length; a rigid motion allows a strain of 1e-6
_TOLERABLE = 2e-5  # Where no better is found, this much is left, as the trued model's precision.
_ITERATIONS = 80
_CORRECTORS = 2  # further steps with each factorisation, which bring a long step back into its curved valley


# For each attempt, the cost of moving a pose over that of moving the drawing as far, and the share of the travel that
# the first poses cover. Cheap poses give the least move, but where freedoms have no driver, they slide to wherever
# they happen to fit. A very rough linkage strays on the way, so that only its early poses are a guide.
_ATTEMPTS = ((1e-3, 1.0), (1e-1, 1.0), (1e-1, 0.3))


class Candidate(NamedTuple):
    """A drawing, and its largest misfit on the way."""

    drawing: Drawing
    misfit: float


@dataclass(frozen=True)
class Trued:
    """A model whose linkage is exact, the farthest that a node was moved, and the largest turn of an axis or rail."""

    model: Model
    move: float
    turn: float


@dataclass(frozen=True)
class Truing:
    """No node moves further than `most`. With `plane`, a normal, the nodes move square to it only."""

    kinematics: Kinematics
    departure: Departure
    most: float
    plane: Floats | None = None

    def drawing(self, drawing: Drawing, fits: list[Fit]) -> Steps[Candidate | None]:
        """The drawing that is exact over the travel that the fits cover, or None if there is none so near."""
        arm = self.kinematics.arm
        best = Candidate(drawing, np.inf)
        for pose_cost, share in _ATTEMPTS:
            candidate = Candidate(drawing, np.inf)
            poses = fits[: ceil(share * len(fits))]
            for count in _POSE_COUNTS:
                spread = _spread(self.kinematics, candidate.drawing, poses, count)
                corrected = yield from self._corrected(candidate.drawing, spread, pose_cost)
                poses = (yield from self._checked(corrected, fits)) if corrected else []
                if not corrected or not poses:
                    break
                candidate = Candidate(corrected, max(fit.misfit for fit in poses))
                best = min(best, candidate, key=lambda item: item.misfit)
                if best.misfit <= _GOOD_ENOUGH * arm:
                    return best
            if best.misfit <= _TOLERABLE * arm:
                return best
        return None

    def _checked(self, drawing: Drawing, before: list[Fit]) -> Steps[list[Fit]]:
        """A corrected drawing's fits over the same travel or all of it, or none if it does not get as far."""
        reach = before[-1].pose.time
        play = max(2 * max(fit.misfit for fit in before), _TOLERABLE * self.kinematics.arm)
        fits = yield from travel(self.kinematics, drawing, self.departure, play)
        if fits and fits[-1].pose.time == end_time(self.kinematics.drivers):
            return fits
        last = int(np.searchsorted([fit.pose.time for fit in fits], reach))
        return fits[: last + 1] if last < len(fits) else []

    def _corrected(self, drawing: Drawing, poses: list[Pose], pose_cost: float) -> Steps[Drawing | None]:
        """Damped in proportion to the squared misfit, since the Jacobian loses rank at the solution."""
        kinematics = self.kinematics
        misfits, jacobian = yield from self._linearised(drawing, poses)
        factoriser = factoriser_for(jacobian)
        size = 3 * (len(drawing.nodes) + len(drawing.directions))
        costs = sparse.diags(np.where(np.arange(jacobian.shape[1]) < size, 1.0, pose_cost))
        caution = 10.0
        errors = []
        for iteration in range(_ITERATIONS):
            errors.append(float(misfits @ misfits))
            has_stalled = iteration > 10 and errors[-1] > 0.7 * errors[-9]
            if largest(misfits) <= EXACT * kinematics.arm / 10 or has_stalled:
                break
            progress = Progress(iteration / (iteration + 10), "Truing the linkage")
            yield progress
            damping = _LEAST_DAMPING + caution * (largest(misfits) / kinematics.arm) ** 2
            normal = jacobian.T @ jacobian + damping * costs
            yield progress
            solve = factoriser.nearly_positive(normal)
            yield progress
            trial, moved = self._stepped(drawing, poses, -solve(jacobian.T @ misfits))
            for _ in range(_CORRECTORS):
                left = np.concatenate([kinematics.misfits(trial, pose) for pose in moved])
                trial, moved = self._stepped(trial, moved, -solve(jacobian.T @ left))
            new_misfits, new_jacobian = yield from self._linearised(trial, moved)
            if new_misfits @ new_misfits >= errors[-1]:
                caution = 10 * max(caution, _LEAST_DAMPING * (kinematics.arm / largest(misfits)) ** 2)
                continue
            drawing, poses = trial, moved
            misfits, jacobian = new_misfits, new_jacobian
            caution /= 2
            if largest(norms(drawing.nodes - kinematics.drawing.nodes)) > self.most:
                return None
        return drawing if largest(misfits) <= 100 * _TOLERABLE * kinematics.arm else None

    def _stepped(self, drawing: Drawing, poses: list[Pose], step: Scalars) -> tuple[Drawing, list[Pose]]:
        change, motions = np.split(step, [3 * (len(drawing.nodes) + len(drawing.directions))])
        moved = list(map(self.kinematics.moved, poses, motions.reshape(len(poses), -1)))
        return self.kinematics.redrawn(drawing, change), moved

    def _linearised(self, drawing: Drawing, poses: list[Pose]) -> Steps[tuple[Scalars, Sparse]]:
        """The unknowns are the drawing's, and then each pose's."""
        parts = []
        for pose in poses:
            yield Progress(0.0, "Truing the linkage")
            parts.append(self.kinematics.linearised(drawing, pose))
        by_drawing = sparse.vstack([part.by_drawing for part in parts])
        if self.plane is not None:
            within = sparse.kron(sparse.identity(len(drawing.nodes)), np.eye(3) - np.outer(self.plane, self.plane))
            by_drawing = by_drawing @ sparse.block_diag([within, sparse.identity(drawing.directions.size)])
        jacobian = sparse.hstack([by_drawing, sparse.block_diag([part.by_pose for part in parts])], format="csc")
        return np.concatenate([part.misfits for part in parts]), jacobian


def _spread(kinematics: Kinematics, drawing: Drawing, fits: list[Fit], count: int) -> list[Pose]:
    """Poses at about equal turns from the start to the last fit, and the one that fits worst."""
    poses = [fit.pose for fit in fits]
    turned = np.cumsum([*map(kinematics.turn, [kinematics.start(drawing), *poses], poses)])
    wanted = turned[-1] * np.arange(1, count + 1) / count
    chosen = np.abs(turned - wanted[:, None]).argmin(axis=1)
    return [poses[index] for index in sorted({*chosen, len(poses) - 1, int(np.argmax([fit.misfit for fit in fits]))})]


def redrawn(model: Model, nodes: Vectors) -> Model:
    """The model on other nodes. Rest lengths that were given keep their difference from the drawn ones."""
    growth = norms(nodes[model.edges[:, 1]] - nodes[model.edges[:, 0]]) - model.lengths
    members = tuple(
        group if group.rest_length is None else replace(group, rest_length=group.rest_length + growth[group.edges])
        for group in model.members
    )
    return replace(model, nodes=nodes, members=members)


def trued_model(model: Model, linkage: Linkage, exact: Candidate) -> Trued:
    """The model with the drawing's nodes, pivots' axes and rails."""
    drawing = exact.drawing
    is_exact = exact.misfit <= max(_GOOD_ENOUGH * linkage.kinematics.arm, model.resolution)
    precision = model.precision if is_exact else 2 * exact.misfit
    stated = stated_ups(model).any(axis=1)
    members = []
    for group in model.members:
        axes = linkage.axis_of_edge[group.edges]
        if len(axes) and (axes >= 0).all():
            roll = None if group.roll is None else group.roll * stated[group.edges]  # Else the axis has rolled too.
            group = replace(group, up=drawing.directions[axes], roll=roll)
        members.append(group)
    constraints = list(model.constraints)
    for rail, normal in zip(linkage.rails[::-1], drawing.directions[::-1], strict=False):
        constraints[rail] = replace(constraints[rail], direction=normal[None])
    return Trued(
        redrawn(
            replace(model, members=tuple(members), constraints=tuple(constraints), precision=precision), drawing.nodes
        ),
        move=largest(norms(drawing.nodes - model.nodes)),
        turn=largest(norms(drawing.directions - linkage.kinematics.drawing.directions)),
    )
