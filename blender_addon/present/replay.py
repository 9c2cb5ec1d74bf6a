"""The result that is shown, as the core's states again, for the report's 3D view and for drawings."""

from dataclasses import replace

import numpy as np

from solver_core import Mode, Result, State
from solver_core.host import Floats, straight_curves

from ..scene import playback
from . import captions, film
from .motion import Motion


def with_poses(findings: Result, motion: Motion) -> Result:
    """The stored findings have only the last state, and no modes."""
    if not captions.is_one_way(motion):
        kind = {"buckle": "buckling", "vibrate": "vibration"}.get(findings.analysis, "mechanism")
        return replace(findings, modes=(Mode(kind, poses=motion.nodes + motion.placement.shift),))
    if "passes" in findings.summary or motion.record.name.startswith("Self-stress"):
        return findings
    stages = {int(pose): name for name, poses in film.stages_of(motion) for pose in poses}
    each = np.eye(len(motion.nodes))
    states = [replace(_state(motion, weights), stage=stages.get(pose)) for pose, weights in enumerate(each)]
    curved = motion.indices("curved")
    return replace(findings, states=tuple(states), curved=curved if len(curved) else None)


def at_frame(motion: Motion, frame: float) -> Result | None:
    """A result of one state, at its true size. None for a mode, which has no size."""
    if motion.record is None or not captions.is_one_way(motion):
        return None
    stage = next((name for name, start in reversed(playback.stages_of(motion.record)) if start <= frame), None)
    state = replace(_state(motion, playback.pose_weights(motion.record, frame)), stage=stage)
    return Result(motion.record.analysis, True, {}, (state,), curved=motion.indices("curved"))


def _state(motion: Motion, weights: Floats) -> State:
    """A blend of poses, in the world, without the exaggeration. The members are those of the earliest."""
    playing = np.flatnonzero(weights)
    exaggeration = motion.get("exaggeration")[0]

    def blended(values: Floats) -> Floats:
        return np.tensordot(weights[playing], values[playing], axes=1)

    positions = motion.drawn + (blended(motion.nodes) - motion.drawn) / exaggeration
    curves = None
    if len(curved := motion.indices("curved")):
        shown = blended(motion.curves).reshape(len(curved), -1, 3)
        straight = straight_curves(motion.drawn, motion.model.edges[curved], shown.shape[1])
        curves = straight + (shown - straight) / exaggeration + motion.placement.shift
    return State(
        positions + motion.placement.shift,
        blended(motion.axial),
        np.zeros_like(positions),
        curves=curves,
        time=0.0 if motion.record.analysis in ("deploy", "erect") else None,
        present=motion.present[playing[0]],
    )
