"""Render: blocking from a script, and a picture at a time in the background from a button."""

import threading

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from solver_core import InputError, Progress
from solver_core.host import check_outputs, write_bytes

from ..present import captions, display, film, render, stage
from ..present.captions import Caption
from ..present.motion import Motion
from ..present.shades import shades_of
from ..scene import records, structure
from .base import StructureOperator
from .file_dialog import WritingOperator
from .stepping import held_off, show_progress

_STOPPED = threading.Event()  # Blender's renderer sets it from its own thread.


class PANTAFORM_OT_render(WritingOperator, StructureOperator):
    """Render to a file with the scene's camera and settings. Esc stops it"""

    bl_idname = "pantaform.render"
    bl_label = "Render"

    kind: EnumProperty(
        name="Render",
        items=[
            ("STILL", "Still", "This frame"),
            ("STRIP", "Strip", "The stages side by side"),
            ("GHOST", "Ghost", "The motion faintly behind its last frame"),
            ("VIDEO", "Video", "Every frame of the timeline, as MP4"),
            ("FILM", "Film", "The result with eased timing and a pause at each stage, as MP4"),
        ],
    )
    count: IntProperty(
        name="Pictures", description="In a strip or ghost of a motion without stages", default=4, min=2, max=24
    )
    captions: BoolProperty(name="Captions", description="Each stage's name and key figure", default=True)
    pause: FloatProperty(name="Pause (s)", description="After each stage of a film", default=1, min=0, max=60)
    orbit: BoolProperty(name="Orbit", description="Let a film's camera drift slowly round the structure")
    there_and_back: BoolProperty(name="There and Back", description="Play a film's motion backwards too")

    @property
    def endings(self) -> tuple[str, ...]:
        return (".mp4",) if self.kind in ("VIDEO", "FILM") else (".png", ".jpg", ".jpeg")

    def draw(self, context: bpy.types.Context) -> None:
        fields = {
            "STRIP": ("count", "captions"),
            "GHOST": ("count",),
            "FILM": ("pause", "captions", "orbit", "there_and_back"),
        }
        for name in fields.get(self.kind, ()):
            self.layout.prop(self, name)

    def execute(self, context: bpy.types.Context) -> set[str]:
        self._running: render.Job | None = None
        outcome = super().execute(context)
        if self._running is None:
            return outcome
        _STOPPED.clear()
        bpy.app.handlers.render_cancel.append(_stop)
        self._timer: bpy.types.Timer = context.window_manager.event_timer_add(0.1, window=context.window)
        context.window_manager.modal_handler_add(self)
        show_progress(context, Progress(0.0, "Rendering"))
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        check_outputs(self.path)
        with structure.object_mode(context.object):
            job = self._job(context)
        if self.options.is_invoke and not bpy.app.background:
            self._running = job
        else:
            self._write(render.finish(job))

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC":
            _stop()
            return {"PASS_THROUGH"}  # to Blender's renderer, which stops on it too
        if event.type != "TIMER":
            return held_off(event)
        if bpy.app.is_job_running("RENDER"):
            return {"PASS_THROUGH"}
        if _STOPPED.is_set():
            self.cancel(context)
            self.report({"INFO"}, "Stopped; nothing was written")
            return {"CANCELLED"}
        try:
            return self._advance(context)
        except Exception as error:
            self.cancel(context)
            if isinstance(error, InputError):
                return self.fail(context, error)
            raise

    def cancel(self, context: bpy.types.Context) -> None:
        if _stop in bpy.app.handlers.render_cancel:  # Closing the file dialog cancels too.
            bpy.app.handlers.render_cancel.remove(_stop)
            context.window_manager.event_timer_remove(self._timer)
            self._running.close()
            show_progress(context, None)

    def _advance(self, context: bpy.types.Context) -> set[str]:
        try:
            shot = next(self._running)
        except StopIteration as stop:
            self.cancel(context)
            self._write(stop.value)
            return {"FINISHED"}
        text = "Rendering the frames" if shot.animation else f"Rendering picture {shot.number} of {shot.count}"
        show_progress(context, Progress((shot.number - 1) / shot.count, text))
        view = context.preferences.view
        shown_in = view.render_display_type
        view.render_display_type = "NONE"  # Else a window comes to the front for every picture.
        try:
            shot.take("INVOKE_DEFAULT")
        finally:
            view.render_display_type = shown_in
        return {"RUNNING_MODAL"}

    def _write(self, content: bytes) -> None:
        write_bytes(content, self.path)
        self.report({"INFO"}, f"Wrote {self.path}")

    def _job(self, context: bpy.types.Context) -> render.Job:
        scene = context.scene
        ending = self.path.suffix.lower().replace("jpeg", "jpg")
        if self.kind == "STILL":
            return render.still(scene, ending)
        if self.kind == "VIDEO":
            return render.video(scene)
        if self.kind == "FILM":
            return self._film(context.object, scene)
        frames = render.telling_frames(context.object, scene, self.count)
        if self.kind == "GHOST":
            return render.ghost(scene, ending, frames)
        motion = _result_of(context.object, scene) if self.captions else None
        if motion is None:
            return render.strip(scene, ending, frames)
        titles = _stage_captions(context.object, motion)
        return render.strip(
            scene,
            ending,
            frames,
            titles if len(titles) > 1 else [captions.of_moment(motion, frame) for frame in frames],
        )

    def _film(self, obj: bpy.types.Object, scene: bpy.types.Scene) -> render.Job:
        motion = _result_of(obj, scene)
        if motion is None:
            raise InputError("A film plays a result, and there is none that fits this mesh. Solve first.")
        titles = _stage_captions(obj, motion) or [Caption(motion.record.name)]
        pause = round(self.pause * scene.render.fps / scene.render.fps_base)
        moments = film.moments_of(motion, titles if self.captions else None, pause, self.there_and_back)
        if self.orbit and scene.camera and (scene.camera.animation_data or scene.camera.constraints):
            raise InputError(f"'{scene.camera.name}' is animated or constrained, so it cannot orbit. Untick Orbit.")
        return film.film(scene, moments, stage.subject_of(scene, [obj]).centre if self.orbit else None)


def _stop(*_: object) -> None:
    _STOPPED.set()


def _result_of(obj: bpy.types.Object, scene: bpy.types.Scene) -> Motion | None:
    record = records.shown(obj.data)
    return display.motion_of(obj, scene) if record and records.fits(obj.data, record) else None


def _stage_captions(obj: bpy.types.Object, motion: Motion) -> list[Caption]:
    return film.stage_captions(motion, in_colour=shades_of(motion, obj.data.pantaform.colour) is not None)
