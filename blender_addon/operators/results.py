"""Showing and clearing results."""

from typing import Any

from bpy.props import IntProperty, StringProperty

from solver_core import InputError

from ..scene import bake
from ..scene.session import SESSION
from .base import EditOperator, StructureOperator, show_place


class PANTAFORM_OT_show_result(EditOperator):
    """Put one of the listed results or modes on the timeline"""

    bl_idname = "pantaform.show_result"
    bl_label = "Show Result"

    index: IntProperty(name="Result", description="Its place in the list, from 0", min=0)

    def edit(self, context: Any, mesh: Any) -> None:
        if self.index >= len(mesh.pantaform.clips):
            raise InputError(f"There is no result {self.index}: the list has {len(mesh.pantaform.clips)}. Solve first.")
        mesh.pantaform.clip_index = self.index


class PANTAFORM_OT_clear(EditOperator):
    """Remove Pantaform's results from this mesh. Supports, loads and your own shape keys stay"""

    bl_idname = "pantaform.clear"
    bl_label = "Clear Results"

    def edit(self, context: Any, mesh: Any) -> None:
        bake.clear(context.object)


class PANTAFORM_OT_select_place(StructureOperator):
    """Select the vertices or edges that this message is about"""

    bl_idname = "pantaform.select_place"
    bl_label = "Select"
    bl_options = {"UNDO"}

    code: StringProperty(name="Message", description="The message's code")

    def run(self, context: Any) -> None:
        notes = [note for note in SESSION.notes_on(context.object.data) if note.code == self.code]
        if not (notes and show_place(context, notes[0])):
            raise InputError("That message's place is no longer known. Solve again.")


CLASSES = (PANTAFORM_OT_show_result, PANTAFORM_OT_clear, PANTAFORM_OT_select_place)
