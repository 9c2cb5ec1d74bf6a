"""Showing and clearing results."""

from typing import Any

import numpy as np
from bpy.props import IntProperty, StringProperty

from solver_core import InputError

from ..present import display
from ..scene import bake, from_model, live, member_types, records, structure
from ..scene.session import SESSION
from ..scene.to_model import read_model
from .base import EditOperator, Operator, StructureOperator, findings_of, show_place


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
        bake.clear(context.object, context.scene)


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


class PANTAFORM_OT_adopt(StructureOperator):
    """Make what was found a new structure, with the lengths that produce it. This one is kept, hidden"""

    bl_idname = "pantaform.adopt"
    bl_label = "Adopt"

    def run(self, context: Any) -> None:
        original, result = context.object, findings_of(context)
        if result.model is None:
            raise InputError("This result has no form to adopt. Use Find Form or Fit first.")
        shift = structure.Placement.of(original, context.scene).shift - np.array(records.shown(original.data)["origin"])
        obj = from_model.add_object(context, result.model, f"{original.name} Found")
        obj.location = np.array(obj.location, float) + shift / structure.metres_per_unit(context.scene)
        obj.data.pantaform.analysis = "ERECT" if result.analysis == "erect" else "DEFORM"
        obj.show_wire = obj.show_all_edges = True
        live.stop()
        for hidden in filter(None, (original, display.display_of(original))):
            hidden.hide_render = True
            hidden.hide_set(True)


class PANTAFORM_OT_live(StructureOperator):
    """Show the form at once as you drag an anchor in Edit Mode, or a member type's pull"""

    bl_idname = "pantaform.live"
    bl_label = "Live"

    def run(self, context: Any) -> None:
        obj = context.object
        if live.is_on(obj):
            live.stop()
            return
        structure.check_editable(obj)
        with structure.object_mode(obj):
            member_types.complete(obj.data)
            live.start(obj, context.scene, read_model(obj, context.scene))


class PANTAFORM_OT_select_structure(Operator):
    """Select the structure that these members are drawn for"""

    bl_idname = "pantaform.select_structure"
    bl_label = "Select Its Structure"

    def run(self, context: Any) -> None:
        if not (context.object and display.is_display(context.object) and context.object.parent):
            raise InputError("The active object is not the drawn members of a structure.")
        context.object.select_set(False)
        context.view_layer.objects.active = context.object.parent
        context.object.select_set(True)
