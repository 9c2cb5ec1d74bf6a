"""Solved variants of a structure in a row, each with its label, on one ground and one colour scale."""

import json
from collections.abc import Sequence
from contextlib import suppress

import bpy
from mathutils import Matrix, Vector

from solver_core import InputError, Progress
from solver_core.host import Steps, Vectors

from ..scene import records
from . import cards, display, finishes, shades, stage
from .motion import SHARED, Motion

_ROW = "pantaform_sweep"  # on the collection of a sweep
_GAP = 0.25  # between two variants, over their size


def new_row(scene: bpy.types.Scene, name: str) -> bpy.types.Collection:
    row = bpy.data.collections.new(name)
    row[_ROW] = True
    scene.collection.children.link(row)
    return row


def copy_of(obj: bpy.types.Object, name: str, row: bpy.types.Collection) -> bpy.types.Object:
    """The same structure in the same place, tied to nothing."""
    copy = bpy.data.objects.new(name, obj.data.copy())
    copy.data.pantaform.sources.clear()
    copy.data.pantaform.stand_in = ""
    copy.data.pantaform.solid = False
    copy.matrix_world = obj.matrix_world
    row.objects.link(copy)
    return copy


def line_up(
    scene: bpy.types.Scene, original: bpy.types.Object, variants: Sequence[bpy.types.Object], labels: Sequence[str]
) -> Steps[None]:
    """To the right of the original, and of any earlier rows."""
    _share(scene, variants)
    for variant in variants:
        yield Progress(1.0, "Drawing the variants")
        display.switch(variant, scene, True)
    subject = stage.subject_of(scene, variants)
    low, high = subject.points.min(axis=0), subject.points.max(axis=0)
    pitch = high[0] - low[0] + _GAP * subject.size
    first = _taken(scene, original, variants)[:, 0].max() + 2 * _GAP * subject.size - low[0]
    longest = max(cards.width_of(line, 1.0) for label in labels for line in label.split("\n"))
    size = min(0.95 * pitch / longest, 0.12 * subject.size)
    place = Vector((low[0], low[1] - 0.1 * subject.size - size, subject.ground + 1e-3 * subject.size))
    for number, (variant, label) in enumerate(zip(variants, labels, strict=True)):
        _add_label(variant, label, Matrix.Translation(place), size)
        variant.location.x += first + number * pitch


def _taken(scene: bpy.types.Scene, original: bpy.types.Object, variants: Sequence[bpy.types.Object]) -> Vectors:
    rows = [row for row in scene.collection.children if row.get(_ROW)]
    earlier = [obj for row in rows for obj in row.objects if obj.type == "MESH" and not display.is_display(obj)]
    return stage.subject_of(scene, [original, *(obj for obj in earlier if obj not in variants)]).points


def _share(scene: bpy.types.Scene, variants: Sequence[bpy.types.Object]) -> None:
    """What is shared is kept with each result, so a variant that is solved again goes its own way."""
    motions: list[Motion] = []
    for variant in variants:
        with suppress(InputError):  # Its label says what is wrong with it.
            motions += [display.motion_of(variant, scene)] if records.shown(variant.data) else []
    if motions:
        shared = {"floor": min(motion.floor for motion in motions), **shades.common_scales(motions)}
        for motion in motions:
            motion.record[SHARED] = json.dumps(shared)  # type: ignore[index]


def _add_label(variant: bpy.types.Object, text: str, place: Matrix, size: float) -> None:
    """Written on the ground in front of it."""
    letters = bpy.data.curves.new(f"{variant.name} Label", "FONT")
    letters.body = text
    letters.size = size
    letters.materials.append(finishes.surface("ink"))
    label = bpy.data.objects.new(letters.name, letters)
    label.parent = variant
    label.matrix_parent_inverse = variant.matrix_world.inverted()
    label.matrix_basis = place
    variant.users_collection[0].objects.link(label)


def remove(row: bpy.types.Collection) -> None:
    parts = {part for obj in row.objects for part in (obj, obj.data)}
    bpy.data.batch_remove([row, *parts])
