"""Writing a result onto a mesh, where it plays without the add-on, and taking it off again."""

from collections.abc import Sequence

import bpy

from solver_core import InputError, Model, Note, Result

from ..present import diagrams, display
from . import keyframes, playback, records, timeline
from .clips import Clip
from .structure import STORED_VERSION, Placement


def check_bakeable(obj: bpy.types.Object) -> None:
    """Refuse shape keys that ours could not play beside."""
    keys = obj.data.shape_keys
    if keys and not keys.use_relative:
        raise InputError(
            f"'{obj.name}' has absolute shape keys. Switch them to Relative, or solve a copy without them."
        )
    if keys and keys.animation_data and keys.animation_data.use_tweak_mode:
        raise InputError(f"An NLA strip of '{obj.name}' is being tweaked. Leave Tweak Mode first.")


def bake(
    obj: bpy.types.Object,
    scene: bpy.types.Scene,
    model: Model,
    result: Result,
    clips: Sequence[Clip],
    notes: Sequence[Note],
    findings: bytes,
) -> None:
    """Replace one analysis's clips, and show the first of them. `findings` is the result as `records.packed`."""
    settings = obj.data.pantaform
    placement = Placement.of(obj, scene)
    _remove_clips(obj, scene, result.analysis)
    if not obj.data.shape_keys:
        obj.shape_key_add(name="Basis", from_mix=False)
        settings.made_basis = True
    settings.version = STORED_VERSION
    first = len(settings.clips)
    fingerprint = records.fingerprint(obj, scene)
    messages = [(note.code, worded(note, clips[-1])) for note in notes]
    for number, clip in enumerate(clips, 1):
        record = settings.clips.add()
        record.name = clip.label
        record.analysis = result.analysis
        record.tag = f"Pantaform {result.analysis} {number}"
        if number <= len(bowing := result.summary.get("bowing_bars", ())):
            # An imperfection counts only the modes in which the bars stay straight.
            record["imperfection"] = bowing[:number].count(-1) if bowing[number - 1] < 0 else 0
        record.frames = round(clip.frames[-1])
        record.rest_frame = clip.rest_frame
        record.fingerprint = fingerprint
        for code, text in [("", line) for line in clip.lines] + messages:
            line = record.lines.add()
            line.code, line.text = code, text
        keyframes.animate(obj, record.tag, placement.to_local(clip.poses), clip.order, clip.frames)
        records.keep(record, clip, result, model, placement)
    records.keep_findings(settings.clips[first], result, findings)
    obj.show_only_shape_key = False
    diagrams.remove(obj)
    if "passes" in result.summary:
        settings.colour = "utilisation"
    settings.clip_index = first


def worded(note: Note, motion: Clip) -> str:
    """A note's text, with the frame at which it first applies."""
    return note.text if note.state is None else f"Frame {round(motion.frames[note.state + motion.lead])}: {note.text}"


def clear(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """Remove all of our results, and nothing else."""
    mesh = obj.data
    _remove_clips(obj, scene, None)
    diagrams.remove(obj)
    only_basis = mesh.shape_keys and len(mesh.shape_keys.key_blocks) == 1
    if only_basis and mesh.pantaform.made_basis and not keyframes.is_animated(mesh):
        obj.shape_key_remove(mesh.shape_keys.reference_key)
    mesh.pantaform.made_basis &= mesh.shape_keys is not None
    playback.show(obj, scene)


def _remove_clips(obj: bpy.types.Object, scene: bpy.types.Scene, analysis: str | None) -> None:
    """Remove one analysis's clips or all, and the poses that a joined mesh has brought along."""
    mesh = obj.data
    clips = mesh.pantaform.clips
    timeline.recognise_range(scene, [record.frames for record in clips])
    display.recognise(obj)
    active = obj.active_shape_key and obj.active_shape_key.name
    mesh.pantaform.made_basis |= bool(_unlisted_poses(mesh))
    for index in reversed([i for i, record in enumerate(clips) if analysis in (None, record.analysis)]):
        keyframes.remove_tracks(mesh, clips[index].tag)
        clips.remove(index)
    for key in reversed(_unlisted_poses(mesh)):
        obj.shape_key_remove(key)
    if active and mesh.shape_keys:
        obj.active_shape_key_index = max(mesh.shape_keys.key_blocks.find(active), 0)


def _unlisted_poses(mesh: bpy.types.Mesh) -> list[bpy.types.ShapeKey]:
    tags = {record.tag for record in mesh.pantaform.clips}
    keys = mesh.shape_keys.key_blocks[1:] if mesh.shape_keys else ()
    return [key for key in keys if keyframes.is_ours(key.name) and key.name.partition(":")[0] not in tags]
