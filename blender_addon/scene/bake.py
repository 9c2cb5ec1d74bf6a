"""Writing a result onto a mesh, where it plays without the add-on, and taking it off again."""

from collections.abc import Sequence
from typing import Any

from solver_core import InputError, Model, Note, Result

from . import keyframes, playback, records
from .clips import Clip
from .structure import STORED_VERSION, Placement


def check_bakeable(obj: Any) -> None:
    """Refuse shape keys that ours could not play beside."""
    keys = obj.data.shape_keys
    if keys and not keys.use_relative:
        raise InputError(
            f"'{obj.name}' has absolute shape keys. Switch them to Relative, or solve a copy without them."
        )
    if keys and keys.animation_data and keys.animation_data.use_tweak_mode:
        raise InputError(f"An NLA strip of '{obj.name}' is being tweaked. Leave Tweak Mode first.")


def bake(obj: Any, scene: Any, model: Model, result: Result, clips: Sequence[Clip], notes: Sequence[Note]) -> None:
    """Replace one analysis's clips, and show the first of them."""
    settings, placement = obj.data.pantaform, Placement.of(obj, scene)
    _remove_clips(obj, result.analysis)
    if not obj.data.shape_keys:
        obj.shape_key_add(name="Basis", from_mix=False)
        settings.made_basis = True
    first, settings.version, fingerprint = len(settings.clips), STORED_VERSION, records.fingerprint(obj, scene)
    for number, clip in enumerate(clips, 1):
        record = settings.clips.add()
        record.name, record.analysis, record.tag = clip.label, result.analysis, f"Pantaform {result.analysis} {number}"
        record.frames, record.rest_frame, record.fingerprint = round(clip.frames[-1]), clip.rest_frame, fingerprint
        for code, text in [("", line) for line in clip.lines] + [
            (note.code, worded(note, clips[-1])) for note in notes
        ]:
            line = record.lines.add()
            line.code, line.text = code, text
        keyframes.animate(obj, record.tag, placement.to_local(clip.poses), clip.order, clip.frames)
        records.keep(record, clip, result, model, placement)
    records.keep_findings(settings.clips[first], result)
    obj.show_only_shape_key = False
    settings.clip_index = first


def worded(note: Note, motion: Clip) -> str:
    """A note's text, with the frame at which it first applies."""
    return note.text if note.state is None else f"Frame {round(motion.frames[note.state + motion.lead])}: {note.text}"


def clear(obj: Any, scene: Any) -> None:
    """Remove all of our results, and nothing else."""
    mesh = obj.data
    _remove_clips(obj, None)
    if mesh.pantaform.made_basis and mesh.shape_keys and len(mesh.shape_keys.key_blocks) == 1:
        obj.shape_key_remove(mesh.shape_keys.reference_key)
    mesh.pantaform.made_basis = False
    playback.show(obj, scene)


def _remove_clips(obj: Any, analysis: str | None) -> None:
    mesh, active = obj.data, obj.active_shape_key and obj.active_shape_key.name
    clips = mesh.pantaform.clips
    for index in reversed([i for i, record in enumerate(clips) if analysis in (None, record.analysis)]):
        keyframes.remove_tracks(mesh, clips[index].tag)
        for key in reversed(records.keys_of(mesh, clips[index])):
            obj.shape_key_remove(key)
        clips.remove(index)
    if active and mesh.shape_keys:
        obj.active_shape_key_index = max(mesh.shape_keys.key_blocks.find(active), 0)
