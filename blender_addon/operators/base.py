"""What the operators share."""

from collections.abc import Iterable
from typing import Any

import bpy

from solver_core import InputError, Note

from ..scene import member_types, structure
from ..scene.session import SESSION
from ..ui import overlay


class Operator(bpy.types.Operator):
    """Does its work in `run`, and turns an `InputError` into a message."""

    bl_options = {"REGISTER", "UNDO"}

    def execute(self, context: Any) -> Any:
        try:
            self.run(context)
        except InputError as error:
            return self.refuse(context, error.note)
        return {"FINISHED"}

    def run(self, context: Any) -> None:
        raise NotImplementedError

    def refuse(self, context: Any, note: Note) -> Any:
        self.report({"ERROR"}, str(note))
        return {"CANCELLED"}


class StructureOperator(Operator):
    """Works on the active mesh object, and selects the place of a fault."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.object is None or context.object.type != "MESH":
            cls.poll_message_set("Select a mesh object")
            return False
        return SESSION.progress is None

    def refuse(self, context: Any, note: Note, others: Iterable[Note] = ()) -> Any:
        SESSION.remember(context.object.data, (note, *others), failed=True)
        placed = show_place(context, note)
        # The panel shows the message to someone who pressed a button. A script gets an exception.
        self.report({"WARNING" if self.options.is_invoke else "ERROR"}, note.text + " (Now selected.)" * placed)
        return {"CANCELLED"}


class EditOperator(StructureOperator):
    """Changes the model on the active mesh in `edit`, from Edit Mode or Object Mode."""

    def run(self, context: Any) -> None:
        obj = context.object
        structure.check_editable(obj)
        with structure.object_mode(obj):
            self.edit(context, obj.data)
            obj.data.pantaform.version = structure.STORED_VERSION
            obj.data.update()
            overlay.remember(obj)
        SESSION.remember(obj.data, (), failed=False)

    def edit(self, context: Any, mesh: Any) -> None:
        raise NotImplementedError


class DialogOperator(EditOperator):
    """Asks for its values first."""

    def invoke(self, context: Any, event: Any) -> Any:
        return context.window_manager.invoke_props_dialog(self)


def show_place(context: Any, note: Note) -> bool:
    """Select a note's place, if it has one, and where there is a window go into Edit Mode to show it."""
    obj = context.object
    if not (note.nodes or note.edges) or obj.data.library:
        return False
    with structure.object_mode(obj):
        structure.select(context, obj, note.nodes, member_types.member_edges(obj.data)[list(note.edges)])
    if not bpy.app.background and obj.visible_get():
        bpy.ops.object.mode_set(mode="EDIT")
    return True
