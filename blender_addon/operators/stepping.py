"""Long work: blocking from a script, and from a button a step at a time, so that Esc can cancel it."""

import time
from collections.abc import Iterator

import bpy

from solver_core import InputError, Progress
from solver_core.host import Steps, finish

from ..scene.session import SESSION
from .base import Operator

# Seconds of work between two looks at the window. It is more where the window is slow to draw.
_SHORTEST_SLICE = 0.05
_LONGEST_SLICE = 0.3
_NAVIGATION = ("MIDDLEMOUSE", "MOUSEMOVE", "WHEEL", "TRACKPAD", "NDOF", "NUMPAD_", "MOUSEROTATE", "MOUSESMARTZOOM")


class SteppingOperator(Operator):
    """Whatever the steps of `work` change before their last yield, they put back if they are closed."""

    def work(self) -> Steps[None]:
        """Its steps outlast the context of any one call, so they use `bpy.context`."""
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        finish(self.work())

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return self.begin(context)

    def begin(self, context: bpy.types.Context) -> set[str]:
        self._running = self.work()
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        outcome = self._advance(context, _SHORTEST_SLICE)
        if "RUNNING_MODAL" in outcome:
            context.window_manager.modal_handler_add(self)
        return outcome

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC" or context.object != self._object:
            self.cancel(context)
            self.report({"INFO"}, "Cancelled; nothing was changed" if self.put_back(context) else "Cancelled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return held_off(event)
        drawing = time.monotonic() - self._paused
        return self._advance(context, min(max(drawing, _SHORTEST_SLICE), _LONGEST_SLICE))

    def put_back(self, context: bpy.types.Context) -> bool:
        """Undo what closing the steps has left, and say whether all is as it was."""
        return True

    def cancel(self, context: bpy.types.Context) -> None:
        if hasattr(self, "_timer"):  # Closing a dialog cancels too.
            context.window_manager.event_timer_remove(self._timer)
            self._running.close()
            show_progress(context, None)

    def _advance(self, context: bpy.types.Context, seconds: float) -> set[str]:
        try:
            progress = work_for(self._running, seconds)
        except StopIteration:
            self.cancel(context)
            return {"FINISHED"}
        except Exception as error:
            self.cancel(context)
            if isinstance(error, InputError):
                return self.fail(context, error)
            raise
        show_progress(context, progress)
        self._object = context.object
        self._paused = time.monotonic()
        return {"RUNNING_MODAL"}


def work_for(steps: Iterator[Progress], seconds: float) -> Progress:
    """Take a step, and more for as long as one like the last would end in time."""
    now = time.monotonic()
    deadline = now + seconds
    while True:
        began = now
        progress = next(steps)
        now = time.monotonic()
        if now + (now - began) >= deadline:
            return progress


def held_off(event: bpy.types.Event) -> set[str]:
    """Only the view can be moved meanwhile, so that the scene at the end is the one that was read."""
    return {"PASS_THROUGH" if event.type.startswith(_NAVIGATION) else "RUNNING_MODAL"}


def show_progress(context: bpy.types.Context, progress: Progress | None) -> None:
    """In the status bar and the sidebar. For as long as there is any, the buttons are off."""
    SESSION.progress = progress
    if context.workspace:
        context.workspace.status_text_set(progress and f"{progress.text} ({progress.fraction:.0%}). Esc cancels")
    for area in context.screen.areas if context.screen else ():
        for region in area.regions:
            if (area.type, region.type) == ("VIEW_3D", "UI"):
                region.tag_redraw()
