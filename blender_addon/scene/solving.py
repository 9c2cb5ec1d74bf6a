"""One solve, from the active object to the result on its timeline."""

from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import numpy as np

import solver_core
from solver_core import InputError, Model, Note, Progress, Result
from solver_core.host import Steps, note

from ..options import OPTIONS, options_of
from . import bake, edits, marks, member_types, preview, records, screen, structure
from .clips import Clip, clips_of
from .edits import changes
from .screen import forms, stand_ins
from .to_model import read_model

PANEL_SETTINGS = ("analysis", *OPTIONS, "exaggeration", "animate_slack")


class UnsolvedError(InputError):
    """An analysis came to nothing that could be shown."""

    def __init__(self, result: Result) -> None:
        first = result.notes[0]
        super().__init__(first.text, first.code, first.nodes, first.edges)
        self.others = result.notes[1:]


@dataclass
class Solve:
    """`settings` are the panel's, by name. `notes` gather as it runs, so that a failure has them too."""

    settings: dict[str, Any]
    on_screen: bool
    notes: list[Note] = field(default_factory=list)
    has_changed_the_scene: bool = False  # before its result: by making, renewing or going over to a stand-in

    def run(self) -> Steps[tuple[Result, Clip]]:
        """Solve the active object, or one that takes its place and becomes active. Returns the result's motion too."""
        context = bpy.context
        analysis = self.settings["analysis"].lower()
        context.view_layer.update()
        if self.on_screen:
            pressed_on = _identity(context.object)
            try:
                yield from self._go_to_what_is_shown(analysis)
            finally:
                self.has_changed_the_scene |= _identity(context.object) != pressed_on
        else:
            self.notes += _behind_notes(context) + forms.left_out(context.object, analysis) + screen.left_out(context)
        return (yield from self._solve(context.object, analysis))

    def _go_to_what_is_shown(self, analysis: str) -> Steps[None]:
        context = bpy.context
        obj = context.object
        link = stand_ins.link_of(obj)
        finding = ""
        if link and link.form and (analysis == link.form or _is_form_behind(context, obj)):
            stand_ins.show_sources(context, obj)
            finding = link.form if analysis != link.form and context.object != obj else ""
        shown = stand_ins.stand_in_for(context.object, context.scene, is_form=False) or context.object
        finding = finding or forms.shown_for(shown, analysis)
        form = forms.stored(shown, finding)

        obj, notes = screen.structure_of(context)
        self.notes += notes
        if obj != shown or stand_ins.link_of(obj):
            _keep_settings(obj, self.settings)
        if not finding:
            if earlier := stand_ins.stand_in_for(obj, context.scene, is_form=True):
                stand_ins.show_sources(context, earlier)
            return
        with structure.object_mode(obj):
            edits.follow(obj, context.scene)
            if form and forms.still_holds(form, obj, context.scene):
                self.notes += _model_notes(obj.data, placed=False)
            else:
                form = None
        if form is None:
            first = Solve(self.settings, on_screen=False)
            result, _ = yield from first._solve(obj, finding)
            self.has_changed_the_scene = True
            form = forms.stored(obj, finding)
            if form is None and not result.converged:
                raise UnsolvedError(result)
            self.notes += [replace(item, nodes=(), edges=()) for item in first.notes]
            self.notes.append(note("on_screen", f"'{obj.name}' had changed, so its form was found again."))
        if form is not None:
            structure.activate(context, obj)
            found, notes = forms.stand_in(context, obj, form)
            self.notes += notes
            changes.forget(obj.data)
            _keep_settings(found, self.settings)

    def _solve(self, obj: bpy.types.Object, analysis: str) -> Steps[tuple[Result, Clip]]:
        scene = bpy.context.scene
        structure.check_editable(obj)
        bake.check_bakeable(obj)
        with structure.object_mode(obj):
            edits.follow(obj, scene)
            self.notes[:0] = _model_notes(obj.data, placed=True)
            model = read_model(obj, scene, named=True)
        options = options_of(analysis, self.settings, scene)
        if options.get("path"):  # The panel hides the steps then.
            options["steps"] = 0
        running = solver_core.steps(analysis, model, **options)
        yield Progress(0.0, "Starting")
        result = yield from running
        is_empty = len(result.states) < 2 and not result.tables
        if not result.converged and is_empty and result.notes[0].code != "extra_motions":
            raise UnsolvedError(result)
        findings = yield from records.packed(result)
        yield Progress(1.0, "Putting it on the timeline")
        return result, self._bake(obj, model, result, findings)

    def _bake(self, obj: bpy.types.Object, model: Model, result: Result, findings: bytes) -> Clip:
        """The one step that changes the object."""
        scene = bpy.context.scene
        if obj.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        _keep_settings(obj, self.settings)
        preview.stop()
        led = [record["frames"][1] for _, record in marks.read(obj.data, "drivers") if "frames" in record]
        frames = max(led, default=None)
        clips = clips_of(result, model, self.settings["exaggeration"], self.settings["animate_slack"], frames)
        bake.bake(obj, scene, model, result, clips, (*result.notes, *self.notes), findings)
        forms.mark(obj, scene, model, result)
        changes.forget(obj.data)
        return clips[-1]


def settings_of(obj: bpy.types.Object) -> dict[str, Any]:
    return {name: getattr(obj.data.pantaform, name) for name in PANEL_SETTINGS}


def _identity(obj: bpy.types.Object | None) -> tuple[int, ...]:
    return (obj.session_uid, obj.data.session_uid) if obj and obj.data else ()


def _keep_settings(obj: bpy.types.Object, settings: dict[str, Any]) -> None:
    """Put them in the panel of an object, and of those that it stands in for."""
    if obj.type == "MESH" and not obj.data.library:
        for name, value in settings.items():
            if getattr(obj.data.pantaform, name) != value:
                setattr(obj.data.pantaform, name, value)
    for source in stand_ins.sources_of(obj):
        _keep_settings(source, settings)


def _is_form_behind(context: bpy.types.Context, obj: bpy.types.Object) -> bool:
    link = stand_ins.link_of(obj)
    source = stand_ins.sources_of(obj)[0]
    present = forms.signature(forms.stored(source, link.form), source, context.scene)
    return present != link.signature or screen.is_behind(context, source)


def _behind_notes(context: bpy.types.Context) -> list[Note]:
    obj = context.object
    link = stand_ins.link_of(obj)
    if link is None or not (_is_form_behind(context, obj) if link.form else screen.is_behind(context, obj)):
        return []
    names = screen.listing(source.name for source in stand_ins.sources_of(obj))
    text = f"This copy was solved as it is, though {names} has changed since it was made."
    return [note("modifiers", f"{text} The Solve button renews it, as does a script's on_screen=True.")]


def _model_notes(mesh: bpy.types.Mesh, placed: bool) -> list[Note]:
    """What edits have changed, and what is listed and has no effect. Edges are numbered as the model's."""
    members = member_types.member_edges(mesh)
    notes = [
        note(item.code, item.text, item.nodes, np.flatnonzero(np.isin(members, item.edges)))
        if placed
        else note(item.code, item.text)
        for item in changes.pending(mesh)
    ]
    for name in member_types.unused(mesh):
        notes.append(note("unused_type", f"No edge has the type '{name}'. Assign it to some, or remove it."))
    for mark, record in marks.read(mesh):
        on_members = np.isin(marks.places(record, "EDGE"), members).any()
        if mark.key != "stages" and not (on_members or any(len(marks.places(record, d)) for d in ("POINT", "FACE"))):
            notes.append(note("idle_mark", f"'{mark.name}' acts on nothing. Put it on again, or remove it."))
    return notes
