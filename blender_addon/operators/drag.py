"""Dragging a linkage's drivers: the button, and the pull on a handle."""

import bpy
import numpy as np
from bpy.props import FloatProperty, IntProperty

from solver_core import InputError
from solver_core.host import Floats

from ..scene import drag, preview, screen, structure
from ..scene.session import SESSION
from ..ui import handles
from .base import Operator, StructureOperator


class PANTAFORM_OT_drag(StructureOperator):
    """Move the linkage by hand, with a slider or a handle in the viewport. Nothing is changed or baked"""

    bl_idname = "pantaform.drag"
    bl_label = "Drag"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        was_on = drag.is_on(context.object)
        preview.stop()
        if was_on:
            return
        if context.object.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        context.view_layer.update()
        obj, _ = screen.structure_of(context)
        structure.check_editable(obj)
        drag.start(obj, context.scene)
        SESSION.failed = False


class PANTAFORM_OT_pull(Operator):
    """Pull the linkage along the line. Esc or a right click puts it back"""

    bl_idname = "pantaform.pull"
    bl_label = "Pull"
    bl_options = {"INTERNAL", "BLOCKING"}

    driver: IntProperty(
        name="Driver",
        description="Its place among the list's drivers, from 0; or -1 for all, along their timeline",
        default=drag.TOGETHER,
        min=drag.TOGETHER,
        options={"SKIP_SAVE"},
    )
    share: FloatProperty(name="Share", description="Of its travel", min=0, max=1, options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Press Drag first")
        return drag.current() is not None

    def run(self, context: bpy.types.Context) -> None:
        """A script waits until the linkage is there."""
        if self.driver >= (count := len(drag.current().groups)):
            raise InputError(f"There is no driver {self.driver}: the list has {count}.")
        drag.aim(self.share, self.driver, wait=True)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        self._drag = state = drag.current()
        self._node = state.handles[self.driver]
        self._group = self.driver if handles.go_alone(context) else drag.TOGETHER
        self._before = state.share_of(self._group)
        self._grip = handles.on_screen(context, state.points[self._node]) - _mouse(event)
        state.is_held = True
        drag.aim(self._before, self._group)
        self._timer = context.window_manager.event_timer_add(0.05, window=context.window)  # The path may grow.
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        state = self._drag
        if drag.current() is not state or preview.child() is None:
            self.cancel(context)
            return {"CANCELLED"}
        if event.type in ("ESC", "RIGHTMOUSE"):
            drag.aim(self._before, self._group)
            self.cancel(context)
            return {"CANCELLED"}
        if event.type == "LEFTMOUSE" and event.value == "RELEASE":
            self.cancel(context)
            return {"FINISHED"}
        if event.type in ("MOUSEMOVE", "TIMER") and state.is_on_its_path:
            shares, path = state.path_of([self._node])
            pixels = handles.on_screen(context, path[:, 0])
            drag.aim(handles.share_nearest(shares, pixels, state.share, _mouse(event) + self._grip), self._group)
        lock = state.follower.lock
        context.workspace.status_text_set(
            f"{state.follower.share:.0%} of the travel. {lock.text if lock else 'Esc puts it back'}"
        )
        return {"RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        self._drag.is_held = False
        context.window_manager.event_timer_remove(self._timer)
        context.workspace.status_text_set(None)


def _mouse(event: bpy.types.Event) -> Floats:
    return np.array([event.mouse_region_x, event.mouse_region_y], float)
