"""Poses along the motion of a linkage that need not be exact: each is the best fit near the last."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Vectors, largest, norms
from ..elements import crease
from ..model.parts import end_time
from ..progress import Progress, Steps
from .conditions import Drawing, Folds, Pose
from .kinematics import Kinematics

EXACT = 2e-8  # of a member's length: a misfit that no analysis sees
_LONGEST_TURN = 0.25  # rad
_NUDGE = 0.1  # rad
_FLAT = 1e-4  # rad
_HOLDING = 0.05  # the weight of a crease's spring, beside a member's 1
_FINEST = 1e-4  # of the whole time


class Fit(NamedTuple):
    """A pose, and the largest misfit that is left in it."""

    pose: Pose
    misfit: float


@dataclass(frozen=True)
class Departure:
    """How to leave a flat or straight start: the marked creases folded a little, and forces on the nodes."""

    creases: Folds
    pushes: Vectors


def travel(kinematics: Kinematics, drawing: Drawing, departure: Departure, play: float) -> Steps[list[Fit]]:
    """Follow the drivers for as long as no misfit exceeds the play."""
    end = end_time(kinematics.drivers)
    poses = [kinematics.start(drawing)]
    fits: list[Fit] = []
    step = end / 32
    while poses[-1].time < end and step > _FINEST * end:
        last = poses[-1]
        yield Progress(last.time / end, "Trying the motion")
        time = min(last.time + step, end)
        if fits:
            guess = _extrapolated(poses[-2], last, time)
        else:
            guess = yield from _departed(kinematics, drawing, departure, time)
        pose, misfit = yield from _fitted(kinematics, drawing, departure.creases, guess)
        turn = kinematics.turn(last, pose)
        if misfit > play or turn > _LONGEST_TURN:
            step /= 3
            if misfit > play and step < end / 100:
                break
            continue
        poses.append(pose)
        fits.append(Fit(pose, misfit))
        step = min(step * min(2.0, 0.8 * _LONGEST_TURN / max(turn, 1e-9)), end / 12)
    # Near a flat start, the first can stick.
    if len(fits) > 1 and fits[0].misfit > max(fits[1].misfit, EXACT * kinematics.arm):
        guess = _extrapolated(poses[0], poses[2], poses[1].time)
        fits[0] = yield from _fitted(kinematics, drawing, departure.creases, guess)
    return fits


def _fitted(kinematics: Kinematics, drawing: Drawing, creases: Folds, guess: Pose) -> Steps[Fit]:
    """The best fit near a guess. If that folds creases against their marks, springs hold them as in the guess."""
    pose, misfit = yield from kinematics.fitted(drawing, guess, EXACT * kinematics.arm / 4)
    senses = np.sign(creases.angles)
    folds = senses * crease.angles(pose.nodes[creases.points])
    if not ((folds < -_FLAT) & (folds > -np.pi / 2)).any():
        return Fit(pose, misfit)
    guessed = np.abs(crease.angles(guess.nodes[creases.points]))
    springs = replace(creases, angles=senses * np.maximum(guessed, np.median(guessed) / 2))
    pose = yield from _sprung(kinematics, drawing, springs, guess, _HOLDING)
    return Fit(pose, largest(kinematics.misfits(drawing, pose)))


def _sprung(kinematics: Kinematics, drawing: Drawing, creases: Folds, guess: Pose, weight: float) -> Steps[Pose]:
    springs = replace(creases, arm=weight * creases.arm)
    sprung = replace(kinematics, conditions=[*kinematics.conditions, springs])
    return (yield from sprung.fitted(drawing, guess, 0.0))[0]


def _extrapolated(before: Pose, last: Pose, time: float) -> Pose:
    """Going straight on carries a linkage through its singular positions."""
    share = (time - last.time) / (last.time - before.time)
    left, _, right = np.linalg.svd(last.rotations + share * (last.rotations - before.rotations))
    return Pose(time, last.nodes + share * (last.nodes - before.nodes), left @ right)


def _departed(kinematics: Kinematics, drawing: Drawing, departure: Departure, time: float) -> Steps[Pose]:
    """A guess at the first pose that lies on the branch which is asked for."""
    pose = kinematics.start(drawing)._replace(time=time)
    creases = departure.creases
    if len(creases.points):
        for weight in (1.0, _HOLDING):
            pose = yield from _sprung(kinematics, drawing, creases, pose, weight)
        return pose
    if not departure.pushes.any():
        return pose
    forces = np.append(departure.pushes, np.zeros(3 * kinematics.links))
    motion = kinematics.least_motion(kinematics.linearised(drawing, pose).by_pose, forces, damping=1e-6)
    is_free = largest(motion) > 1e4 * largest(forces)
    return kinematics.moved(pose, motion * (is_free * _NUDGE * kinematics.arm / largest(norms(motion.reshape(-1, 3)))))
