"""A stage's name and key figure, in the upper left corner of a picture while it is rendered."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import bpy
import numpy as np

from solver_core.host import Indices, counted, largest, wording

from . import cards, finishes, fittings, props
from .cards import Card
from .motion import Motion

_ROLE = "Caption"
_PADDING = 0.014
_TITLE, _TEXT = 0.028, 0.018


@dataclass(frozen=True)
class Caption:
    title: str
    text: str = ""
    keys: tuple[tuple[str, str], ...] = ()  # colours and their meanings


def of_stage(motion: Motion, name: str, poses: Indices, in_colour: bool) -> Caption:
    """What the stage moves or fits, and the largest force in it."""
    figures = []
    rises = np.diff(motion.nodes[poses[[0, -1]], :, 2], axis=0).ravel()
    if largest(rises) > 0.01 * motion.size:
        figures.append(f"{'rises' if rises.max() >= -rises.min() else 'sinks'} {wording.length(largest(rises))}")
    present = motion.present
    before = present[max(poses[0] - 1, 0)]
    for word, changed in (("fitted", present[poses[-1]] & ~before), ("taken out", before & ~present[poses[-1]])):
        if changed.any():
            figures.append(f"{counted(int(changed.sum()), 'member')} {word}")
    figures.append(f"largest force {wording.force(largest(motion.axial[poses]))}")
    keys = []
    has_jacks = motion.find("jacks") is not None and motion.get("jacks")[poses].any()
    if has_jacks or (not in_colour and fittings.temporary(motion)[poses].any()):
        keys.append((finishes.TEMPORARY, "temporary"))
    if not in_colour and fittings.just_fitted(motion)[poses].any():
        keys.append((finishes.FITTED, "just fitted"))
    text = ", ".join(figures)
    return Caption(name, text[0].upper() + text[1:], tuple(keys))


def of_moment(motion: Motion, frame: float) -> Caption:
    """For a motion without stages: how far it has come, and the structure's size then."""
    frames = motion.get("frames")
    if not is_one_way(motion) or frames[-1] == frames[0]:
        return Caption(motion.record.name)
    share = np.clip((frame - frames[0]) / (frames[-1] - frames[0]), 0, 1)
    title = f"{motion.record.name}, {share:.0%}"
    if (exaggeration := motion.get("exaggeration")[0]) != 1:
        return Caption(title, f"Movement shown {exaggeration:g} times larger")
    place = np.interp(frame, frames, np.arange(len(frames)))
    first, second = motion.nodes[[int(place), int(np.ceil(place))]]
    shape = first + place % 1 * (second - first)
    width, depth, height = np.ptp(shape @ motion.placement.turn if _stands_upright(motion) else shape, axis=0)
    return Caption(title, f"{width:.1f} × {depth:.1f} m in plan, {height:.1f} m high")


def is_one_way(motion: Motion) -> bool:
    """A mode swings to and fro."""
    return bool((np.diff(motion.get("order")) > 0).all())


def _stands_upright(motion: Motion) -> bool:
    return bool(abs(motion.placement.turn[2, 2]) > 0.9999)


@contextmanager
def shown(scene: bpy.types.Scene, caption: Caption | None) -> Iterator[None]:
    try:
        if caption and scene.camera.type == "CAMERA" and scene.camera.data.type != "PANO":
            _draw(scene, caption)
        yield
    finally:
        props.remove(props.all_of(scene, _ROLE))


def _draw(scene: bpy.types.Scene, caption: Caption) -> None:
    title = " ".join(caption.title.split())
    title_width = cards.width_of(title, _TITLE) + _PADDING
    keys_width = sum(cards.key_width(text, _TEXT) for _, text in caption.keys)
    width = max(title_width + keys_width, cards.width_of(caption.text, _TEXT)) + 2 * _PADDING
    level = 0.034 if caption.text else 0.012
    card = Card(scene, _ROLE, width, level + 0.029, on_top=True)
    card.write(title, _PADDING, level, _TITLE)
    card.write(caption.text, _PADDING, 0.011, _TEXT)
    x = width - keys_width
    for colour, text in caption.keys:
        x = card.key(colour, text, x, level + 0.002, _TEXT)
