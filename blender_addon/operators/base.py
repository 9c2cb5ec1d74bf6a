"""What the operators share."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.props import FloatProperty, FloatVectorProperty

from solver_core import InputError, Note, Result
from solver_core.host import Indices

from ..scene import drag, edits, live, member_types, records, structure
from ..scene.session import PLAIN, REPORT_LINE, SESSION, ranked
from ..scene.to_model import read_model
from ..ui import lists, overlay


class Operator(bpy.types.Operator):
    """Does its work in `run`, and turns an `InputError` into a message."""

    bl_options = {"REGISTER", "UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            self.run(context)
        except InputError as error:
            return self.fail(context, error)
        return {"FINISHED"}

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def look_at_selection(self, context: bpy.types.Context) -> None:
        """A building is far larger than Blender's first view."""
        if context.region_data and not self.options.is_repeat and context.region_data.view_perspective != "CAMERA":
            with context.temp_override(region=next(item for item in context.area.regions if item.type == "WINDOW")):
                bpy.ops.view3d.view_selected()

    def fail(self, context: bpy.types.Context, error: InputError) -> set[str]:
        self.report({"ERROR"}, str(error.note))
        return {"CANCELLED"}

    def tell(self, notes: Iterable[Note]) -> None:
        """The status bar shows the last report, so the most important comes last."""
        for note in reversed(ranked(notes)):
            self.report({"INFO" if note.code in (*PLAIN, REPORT_LINE) else "WARNING"}, note.text)


class StructureOperator(Operator):
    """Works on the active mesh object, and selects the place of a fault."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if context.object is None or context.object.type != "MESH":
            cls.poll_message_set("Select a mesh object")
            return False
        return SESSION.progress is None

    def fail(self, context: bpy.types.Context, error: InputError, others: Iterable[Note] = ()) -> set[str]:
        note = error.note
        SESSION.remember(context.object.data, (note, *others), failed=True)
        placed = show_place(context, note)
        # The panel shows the message to someone who pressed a button. A script gets an exception.
        self.report({"WARNING" if self.options.is_invoke else "ERROR"}, note.text + " (Now selected.)" * placed)
        return {"CANCELLED"}


class EditOperator(StructureOperator):
    """Changes the model on the active mesh in `edit`, from Edit Mode or Object Mode."""

    notes = tuple[Note, ...]()  # what `edit` has to say in the panel

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        structure.check_editable(obj)
        with structure.object_mode(obj), drag.paused(obj, context.scene):
            edits.follow(obj, context.scene)
            self.edit(context, obj.data)
            obj.data.pantaform.version = structure.STORED_VERSION
            edits.follow(obj, context.scene)
            obj.data.update()
            overlay.remember(obj, context.scene)
            lists.count_edges(obj.data)
            if live.is_on(obj):
                live.start(obj, context.scene, read_model(obj, context.scene))
        SESSION.remember(obj.data, self.notes, failed=False)

    def edit(self, context: bpy.types.Context, mesh: bpy.types.Mesh) -> None:
        raise NotImplementedError

    def metres(self, context: bpy.types.Context, value: Any) -> Any:
        """A length or a vector in the scene's units, in metres."""
        return (np.vectorize(structure.typed)(value) * structure.metres_per_unit(context.scene)).tolist()

    def local(self, context: bpy.types.Context, vector: Iterable[float], unit: bool = False) -> list[float]:
        """A vector in world axes, in the object's. A `unit` one is a direction, and must not be zero."""
        if unit and not any(vector):
            raise InputError("The direction is zero. Give it a length.")
        turned = np.array(vector, float) @ structure.Placement.of(context.object, context.scene).turn
        return list((turned / (np.linalg.norm(turned) if unit else 1.0)).tolist())


class DialogOperator(EditOperator):
    """Asks for its values first."""

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self))


def direction_property(default: tuple[float, float, float]) -> object:
    return FloatVectorProperty(name="Direction", description="In world axes", subtype="XYZ", default=default)


def place_property() -> object:
    return FloatProperty(
        name="Place", description="From 0 at the edge's first vertex to 1 at its second", default=0.5, min=0, max=1
    )


def chosen(mesh: bpy.types.Mesh, domain: str) -> Indices:
    """The selected vertices, edges or faces, of which there must be some."""
    return np.flatnonzero(structure.selected(mesh, domain))


def findings_of(context: bpy.types.Context) -> Result:
    """What the shown result found, as long as it is still true of the mesh."""
    obj = context.object
    if records.findings_record(obj.data) is None:
        raise InputError("There is no result yet. Solve first.")
    with structure.object_mode(obj):
        if records.is_stale(obj, context.scene):
            raise InputError("The structure has changed since this result. Solve again first.")
    return records.findings(obj.data)


def show_place(context: bpy.types.Context, note: Note) -> bool:
    """Select a note's place, if it has one, and where there is a window go into Edit Mode to show it."""
    obj = context.object
    if not (note.nodes or note.edges) or obj.data.library:
        return False
    with structure.object_mode(obj):
        structure.select(context, obj, note.nodes, member_types.member_edges(obj.data)[list(note.edges)])
    if not bpy.app.background and obj.visible_get():
        bpy.ops.object.mode_set(mode="EDIT")
    return True
