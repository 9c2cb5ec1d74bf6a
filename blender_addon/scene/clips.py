"""A result as clips: which poses play at which frames."""

from dataclasses import dataclass, replace

import numpy as np

from solver_core import Mode, Model, Result, State
from solver_core.analyses.table import ANALYSES
from solver_core.arrays import Floats, Indices, Scalars, largest, norms

_FRAMES = 72
_SHORT_FRAMES = 24
_CYCLE = 48


@dataclass(frozen=True, eq=False)
class Clip:
    """Pose `order[i]` is reached at `frames[i]`. The timeline is left at `rest_frame`."""

    label: str
    poses: Floats  # (poses, nodes, 3)
    order: Indices
    frames: Scalars
    rest_frame: int
    state: State  # whose forces are shown
    lines: tuple[str, ...] = ()


def clips_of(result: Result, model: Model, exaggeration: float, animate_slack: bool) -> list[Clip]:
    """The motion through the result's states, if there is any to show, and a clip for each mode."""
    clips, seen = [], {"mechanism": 0, "self_stress": 0}
    if len(result.states) > 1 or not result.modes:
        clips.append(_motion(result, model, exaggeration, animate_slack))
    for mode in result.modes:
        seen[mode.kind] += 1
        clips.append(_mode(mode, seen[mode.kind], model, exaggeration))
    return [replace(clip, lines=(*result.report, *clip.lines)) for clip in clips]


def _motion(result: Result, model: Model, exaggeration: float, animate_slack: bool) -> Clip:
    poses, lines = np.array([state.positions for state in result.states]), []
    if result.analysis == "linear" and exaggeration != 1:
        poses = model.nodes + exaggeration * (poses - model.nodes)
        lines.append(f"Shown {exaggeration:g} times larger")
    if result.analysis == "settle" and largest(poses[0] - model.nodes) > 1e-4 * model.size:
        if animate_slack:
            poses = np.concatenate([model.nodes[None], poses])
        lines.append(
            "It begins with the members growing from their drawn lengths"
            if animate_slack
            else "It begins with the slack already taken up"
        )
    label = ANALYSES[result.analysis].label
    frames = _paced(poses, max(_FRAMES, len(poses)) if len(poses) > 2 else _SHORT_FRAMES)
    return Clip(label, poses, np.arange(len(poses)), frames, round(frames[-1]), result.states[-1], tuple(lines))


def _paced(poses: Floats, length: int) -> Scalars:
    """Frames from 1 to `length` at a nearly even speed, with no two so close that Blender would merge their keys."""
    if len(poses) == 1:
        return np.ones(1)
    travel = norms(np.diff(poses, axis=0)).mean(axis=1)
    shares = 0.8 * travel / (travel.sum() or 1.0) + 0.2 / len(travel)
    return 1 + (length - 1) * np.append(0, np.cumsum(shares)) / shares.sum()


def _mode(mode: Mode, number: int, model: Model, exaggeration: float) -> Clip:
    still = State.unloaded(model.nodes, len(model.edges))
    if mode.poses is None:
        state = replace(still, axial=mode.axial) if mode.axial is not None else still
        return Clip(f"Self-stress {number}", model.nodes[None], np.zeros(1, int), np.ones(1), 1, state)
    poses = mode.poses if mode.motion == "finite" else model.nodes + exaggeration * (mode.poses - model.nodes)
    middle, last = int(norms(poses - model.nodes).max(axis=1).argmin()), len(poses) - 1
    order = np.concatenate([np.arange(middle, last), np.arange(last, 0, -1), np.arange(middle + 1)])
    # A pendulum's pace: the swing from one end to the other is half a cosine.
    phases = np.append(0, np.cumsum(np.abs(np.diff(np.arccos(1 - 2 * order / last)))))
    label = f"Mechanism {number}" + (f" ({mode.motion})" if mode.motion else "")
    return Clip(label, poses, order, 1 + _CYCLE * phases / phases[-1], 1, still)
