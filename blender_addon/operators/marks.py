"""The list of supports, loads and other marks."""

from typing import Any

from bpy.props import BoolProperty

from solver_core import InputError

from ..scene import marks, structure
from .base import EditOperator


def _chosen_uid(mesh: Any, stage: bool) -> int:
    settings = mesh.pantaform
    index = settings.stage_index if stage else settings.mark_index
    if not 0 <= index < len(settings.marks) or (settings.marks[index].key == "stages") != stage:
        raise InputError("Nothing is chosen in the list. Click an entry first.")
    return int(settings.marks[index].uid)


class PANTAFORM_OT_remove_mark(EditOperator):
    """Remove the entry that is chosen in the list"""

    bl_idname = "pantaform.remove_mark"
    bl_label = "Remove"

    stage: BoolProperty(name="Stage", description="From the list of stages", options={"SKIP_SAVE", "HIDDEN"})

    def edit(self, context: Any, mesh: Any) -> None:
        marks.remove(mesh, _chosen_uid(mesh, self.stage))


class PANTAFORM_OT_select_mark(EditOperator):
    """Select what the chosen entry acts on"""

    bl_idname = "pantaform.select_mark"
    bl_label = "Select"

    stage: BoolProperty(name="Stage", description="From the list of stages", options={"SKIP_SAVE", "HIDDEN"})

    def edit(self, context: Any, mesh: Any) -> None:
        uid, faces = _chosen_uid(mesh, self.stage), structure.faces_of(mesh)
        record = next(record for mark, record in marks.read(mesh) if mark.uid == uid)
        nodes = [
            *marks.places(record, "POINT"),
            *(node for face in marks.places(record, "FACE") for node in faces[face]),
        ]
        structure.select(context, context.object, nodes, marks.places(record, "EDGE"))
