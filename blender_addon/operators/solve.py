"""The Solve button."""

from collections.abc import Iterable
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty

from solver_core import InputError, Note
from solver_core.host import ANALYSES, Steps

from ..options import ANALYSIS_ITEMS, OPTIONS, option_property
from ..scene import bake, solving
from ..scene.session import REPORT_LINE, SESSION
from .base import StructureOperator
from .stepping import SteppingOperator


class PANTAFORM_OT_solve(SteppingOperator, StructureOperator):
    """Solve the structure and put the answer on the timeline. Esc cancels"""

    bl_idname = "pantaform.solve"
    bl_label = "Solve"
    bl_options = {"UNDO"}

    analysis: EnumProperty(name="Analysis", items=ANALYSIS_ITEMS, default="SETTLE", options={"SKIP_SAVE"})
    on_screen: BoolProperty(
        name="What Is on Screen",
        description="Take in modifiers, your own shape keys, other selected objects and a found form. A button does",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if not self.properties.is_property_set("on_screen"):
            self.on_screen = True
        return self.begin(context)

    def work(self) -> Steps[None]:
        self._solve = solving.Solve(self._settings(bpy.context.object), self.on_screen)
        self._pressed_in = bpy.context.mode
        result, motion = yield from self._solve.run()
        notes = (*result.notes, *self._solve.notes)
        SESSION.remember(bpy.context.object.data, notes, failed=False)
        summary = [Note(REPORT_LINE, ". ".join(result.report))] if result.converged else []
        self.tell([*summary, *(Note(note.code, bake.worded(note, motion)) for note in notes)])

    def fail(self, context: bpy.types.Context, error: InputError, others: Iterable[Note] = ()) -> set[str]:
        """A stand-in stays when its solve fails, to be put right. Blender keeps no step for a cancelled operator."""
        if self._solve.has_changed_the_scene and self.options.is_invoke:
            bpy.ops.ed.undo_push(message="Solve")
        self.tell(self._solve.notes)
        return super().fail(context, error, (*getattr(error, "others", ()), *self._solve.notes))

    def put_back(self, context: bpy.types.Context) -> bool:
        """A stand-in is undone, but not from Edit Mode: Blender's steps there leave out the lists of marks."""
        if not self._solve.has_changed_the_scene:
            return True
        bpy.ops.ed.undo_push(message="Solve")
        can_undo = self._pressed_in == "OBJECT" and bpy.ops.ed.undo.poll()  # type: ignore[call-arg]
        return bool(can_undo and "FINISHED" in bpy.ops.ed.undo())

    def _settings(self, obj: bpy.types.Object) -> dict[str, Any]:
        """The panel's settings, and in their place those that the call gives for its analysis."""
        settings = solving.settings_of(obj)
        is_given = self.properties.is_property_set
        if is_given("analysis"):
            settings["analysis"] = self.analysis
        for option in ANALYSES[settings["analysis"].lower()].options:
            if is_given(option.name):
                value = getattr(self, option.name)
                settings[option.name] = 100 * value if option.unit == "ratio" else value
        return settings


PANTAFORM_OT_solve.__annotations__.update(
    {name: option_property(option, False, options={"SKIP_SAVE"}) for name, option in OPTIONS.items()}
)
