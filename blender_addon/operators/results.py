"""Showing and clearing results."""

import bpy
import numpy as np
from bpy.props import IntProperty, StringProperty

from solver_core import InputError
from solver_core.host import ANALYSES

from ..present import diagrams, display
from ..scene import bake, from_model, live, member_types, preview, records, screen, structure
from ..scene.screen import forms, stand_ins
from ..scene.session import SESSION
from ..scene.to_model import read_model
from .base import EditOperator, Operator, StructureOperator, findings_of, show_place


class PANTAFORM_OT_show_result(EditOperator):
    """Put one of the listed results or modes on the timeline"""

    bl_idname = "pantaform.show_result"
    bl_label = "Show Result"

    index: IntProperty(name="Result", description="Its place in the list, from 0", min=0)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        if self.index >= len(mesh.pantaform.clips):
            raise InputError(f"There is no result {self.index}: the list has {len(mesh.pantaform.clips)}. Solve first.")
        mesh.pantaform.clip_index = self.index


class PANTAFORM_OT_clear(EditOperator):
    """Remove Pantaform's results from this mesh. Supports, loads and your own shape keys stay"""

    bl_idname = "pantaform.clear"
    bl_label = "Clear Results"

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        bake.clear(context.object, context.scene)


class PANTAFORM_OT_select_place(StructureOperator):
    """Select the vertices or edges that this message is about"""

    bl_idname = "pantaform.select_place"
    bl_label = "Select"
    bl_options = {"UNDO"}

    code: StringProperty(name="Message", description="The message's code")

    def run(self, context: bpy.types.Context) -> None:
        notes = [note for note in SESSION.notes_on(context.object.data) if note.code == self.code]
        if not (notes and show_place(context, notes[0])):
            raise InputError("That message's place is no longer known. Solve again.")


class PANTAFORM_OT_adopt(StructureOperator):
    """Make what was found a new structure, with its lengths or its sections. This one is kept, hidden"""

    bl_idname = "pantaform.adopt"
    bl_label = "Adopt"

    def run(self, context: bpy.types.Context) -> None:
        original, result = context.object, findings_of(context)
        if result.model is None:
            raise InputError("This result has no form to adopt. Use Find Form, Settle, Fit or Size first.")
        shift = forms.shift_since(
            np.array(records.findings_record(original.data).get("origin")), original, context.scene
        )
        obj = from_model.add_object(context, result.model, forms.found_name(original))
        obj.location = np.array(obj.location, float) + shift
        obj.data.pantaform.analysis = {"erect": "ERECT", "deploy": "DEPLOY", "size": "CHECK"}.get(
            result.analysis, "DEFORM"
        )
        for option in ANALYSES["check"].options if result.analysis == "size" else ():
            setattr(obj.data.pantaform, option.name, getattr(original.data.pantaform, option.name))
        diagrams.remove(original)
        obj.show_wire = obj.show_all_edges = True
        preview.stop()
        for hidden in (original, *display.parts_of(original)):
            hidden.hide_render = True
            hidden.hide_set(True)


class PANTAFORM_OT_edit_original(StructureOperator):
    """Go back to what this copy was made from. Solve there renews the copy"""

    bl_idname = "pantaform.edit_original"
    bl_label = "Edit the Original"

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        if not stand_ins.sources_of(obj):
            raise InputError(f"'{obj.name}' is an original itself. Edit it as it is.")
        while stand_ins.sources_of(obj):
            stand_ins.show_sources(context, obj)
            if context.object == obj:
                raise InputError("The original is in a collection that is excluded. Tick that in the Outliner.")
            obj = context.object


class PANTAFORM_OT_live(StructureOperator):
    """Show the form at once as you drag an anchor in Edit Mode, or a member type's pull"""

    bl_idname = "pantaform.live"
    bl_label = "Live"

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        if live.is_on(obj):
            preview.stop()
            return
        structure.check_editable(obj)
        with structure.object_mode(obj):
            member_types.complete(obj.data)
            live.start(obj, context.scene, read_model(obj, context.scene))
        if names := screen.beyond_the_mesh(context):
            self.report({"WARNING"}, f"Live is without {screen.listing(names)}. Solve once, and use Live on the copy")


class PANTAFORM_OT_select_structure(Operator):
    """Select the structure that these members are drawn for"""

    bl_idname = "pantaform.select_structure"
    bl_label = "Select Its Structure"

    def run(self, context: bpy.types.Context) -> None:
        if not (context.object and display.is_display(context.object) and context.object.parent):
            raise InputError("The active object is not the drawn members of a structure.")
        context.object.select_set(False)
        context.view_layer.objects.active = context.object.parent
        context.object.select_set(True)
