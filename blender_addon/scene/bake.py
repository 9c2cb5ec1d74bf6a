"""Clips as shape keys, keyframes and attributes, which play without the add-on.

Each clip's action sits on an NLA track of its own, so that the user's action on the same shape keys is never touched.
"""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from solver_core import InputError, Note

from . import compat
from .attributes import AXIAL, REACTION, Attribute
from .clips import Clip
from .member_types import member_edges
from .structure import STORED_VERSION, Placement

_LINEAR = 1  # Keyframe.interpolation


def check_bakeable(obj: Any) -> None:
    """Refuse shape keys that ours could not play beside."""
    keys = obj.data.shape_keys
    if keys and not keys.use_relative:
        raise InputError(
            f"'{obj.name}' has absolute shape keys. Switch them to Relative, or solve a copy without them."
        )
    if keys and keys.animation_data and keys.animation_data.use_tweak_mode:
        raise InputError(f"An NLA strip of '{obj.name}' is being tweaked. Leave Tweak Mode first.")


def bake(obj: Any, placement: Placement, analysis: str, clips: Sequence[Clip], notes: Sequence[Note]) -> None:
    """Replace one analysis's clips, and show the first of them."""
    mesh = obj.data
    settings = mesh.pantaform
    _remove_clips(obj, analysis)
    if not mesh.shape_keys:
        obj.shape_key_add(name="Basis", from_mix=False)
        settings.made_basis = True
    first, settings.version = len(settings.clips), STORED_VERSION
    for number, clip in enumerate(clips, 1):
        record = settings.clips.add()
        record.name, record.analysis, record.tag = clip.label, analysis, f"Pantaform {analysis} {number}"
        record.frames, record.rest_frame = round(clip.frames[-1]), clip.rest_frame
        for code, text in [("", line) for line in clip.lines] + [(item.code, item.text) for item in notes]:
            line = record.lines.add()
            line.code, line.text = code, text
        _animate(mesh.shape_keys, record.tag, clip, _add_keys(obj, record.tag, placement.to_local(clip.poses)))
        _kept(AXIAL, record).write(mesh, clip.state.axial, member_edges(mesh))
        _kept(REACTION, record).write(mesh, clip.state.reactions[:, :3])
    obj.show_only_shape_key = False
    settings.clip_index = first


def show(mesh: Any, scene: Any) -> None:
    """Play the chosen clip alone, put its forces in the visible attributes, and fit the frame range to it."""
    record, keys = shown(mesh), mesh.shape_keys
    if record is None or keys is None:
        return
    for other in mesh.pantaform.clips:
        for item in (*_keys_of(mesh, other), *_tracks_of(mesh, other)):
            item.mute = other != record
    if not mesh.is_editmode:
        for attribute in (AXIAL, REACTION):
            attribute.write(mesh, _kept(attribute, record).read(mesh))
    scene.frame_start, scene.frame_end = 1, record.frames
    mesh.update()
    scene.frame_set(record.rest_frame)


def shown(mesh: Any) -> Any:
    """The record of the chosen clip, or None."""
    settings = mesh.pantaform
    return settings.clips[settings.clip_index] if 0 <= settings.clip_index < len(settings.clips) else None


def clear(obj: Any) -> None:
    """Remove all of our results, and nothing else."""
    mesh = obj.data
    _remove_clips(obj, None)
    AXIAL.remove(mesh)
    REACTION.remove(mesh)
    if mesh.pantaform.made_basis and mesh.shape_keys and len(mesh.shape_keys.key_blocks) == 1:
        obj.shape_key_remove(mesh.shape_keys.reference_key)
    mesh.pantaform.made_basis = False
    mesh.update()


def _kept(attribute: Attribute, record: Any) -> Attribute:
    """A clip's own hidden copy of a result attribute."""
    return attribute._replace(name=f".{attribute.name} {record.tag}")


def _keys_of(mesh: Any, record: Any) -> list[Any]:
    return [
        key for key in (mesh.shape_keys.key_blocks if mesh.shape_keys else ()) if key.name.startswith(f"{record.tag}:")
    ]


def _tracks_of(mesh: Any, record: Any) -> list[Any]:
    animation = mesh.shape_keys and mesh.shape_keys.animation_data
    return [track for track in (animation.nla_tracks if animation else ()) if track.name == record.tag]


def _add_keys(obj: Any, tag: str, poses: Any) -> list[Any]:
    keys = []
    for number, pose in enumerate(poses):
        key = obj.shape_key_add(name=f"{tag}:{number:03}", from_mix=False)
        key.points.foreach_set("co", pose.astype(np.float32).ravel())
        key.value = 0.0
        keys.append(key)
    return keys


def _animate(shape_keys: Any, tag: str, clip: Clip, keys: list[Any]) -> None:
    """Each key rises to 1 as its pose is reached and falls to 0 at the next, so the values always add up to 1."""
    action, curves = compat.new_key_action(tag)
    for number, key in enumerate(keys):
        reached = clip.order == number
        used = np.convolve(reached, [1, 1, 1])[1:-1] > 0
        points = curves.new(key.path_from_id("value")).keyframe_points
        points.add(int(used.sum()))
        points.foreach_set("co", np.column_stack([clip.frames, reached])[used].astype(np.float32).ravel())
        points.foreach_set("interpolation", [_LINEAR] * len(points))
        points.handles_recalc()
    track = (shape_keys.animation_data or shape_keys.animation_data_create()).nla_tracks.new()
    track.name = tag
    compat.add_strip(track, action)


def _remove_clips(obj: Any, analysis: str | None) -> None:
    mesh, active = obj.data, obj.active_shape_key and obj.active_shape_key.name
    records = mesh.pantaform.clips
    for index in reversed([i for i, record in enumerate(records) if analysis in (None, record.analysis)]):
        record = records[index]
        for track in _tracks_of(mesh, record):
            actions = {strip.action for strip in track.strips if strip.action}
            mesh.shape_keys.animation_data.nla_tracks.remove(track)
            bpy.data.batch_remove([action for action in actions if not action.users])
        for key in reversed(_keys_of(mesh, record)):
            obj.shape_key_remove(key)
        for attribute in (AXIAL, REACTION):
            _kept(attribute, record).remove(mesh)
        records.remove(index)
    if active and mesh.shape_keys:
        obj.active_shape_key_index = max(mesh.shape_keys.key_blocks.find(active), 0)
