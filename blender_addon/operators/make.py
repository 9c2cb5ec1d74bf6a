"""Make: a structure that folds, from the active mesh or curve; and its parts list."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty

from solver_core import InputError, Model, Note, Progress, write_parts
from solver_core.host import CUTTING, KINDS, PARTS_ENDINGS, Option, Steps, Vectors, making_steps, norms

from ..options import enum_items, option_property, option_value
from ..scene import from_model, structure, to_model
from ..scene.screen import evaluating
from ..scene.session import SESSION, SET_UP
from .base import StructureOperator
from .file_dialog import WritingOperator, filter_property
from .stepping import SteppingOperator

_OPTIONS = {option.name: option for kind in reversed(KINDS.values()) for option in kind.options}
_PLACES = 200  # of a note's nodes that are found again on the structure


def _property(option: Option) -> object:
    """0 stands for a value that is left to be chosen."""
    if option.automatic:
        option = replace(option, least=0, help=f"{option.help}. 0 leaves it to be chosen")
    return option_property(option, options={"SKIP_SAVE"})


def _values(operator: bpy.types.Operator, options: tuple[Option, ...], scene: bpy.types.Scene) -> dict[str, Any]:
    given = {option: getattr(operator, option.name) for option in options}
    return {option.name: option_value(option, value, scene) for option, value in given.items() if value}


class PANTAFORM_OT_make(SteppingOperator):
    """Design a structure that folds, from the active mesh or curve"""

    bl_idname = "pantaform.make"
    bl_label = "Make It Fold"

    kind: EnumProperty(
        name="Kind", items=enum_items((kind.name.upper(), kind.label, kind.help) for kind in KINDS.values())
    )
    hide_drawing: BoolProperty(
        name="Hide the Drawing", description="In the viewport and in renders. A button does", options={"SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if context.object is None or context.object.type not in ("MESH", "CURVE"):
            cls.poll_message_set("Select a mesh or a curve")
            return False
        return SESSION.progress is None

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return KINDS[properties.kind.lower()].help

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if not self.properties.is_property_set("hide_drawing"):
            self.hide_drawing = True
        return self.begin(context)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "kind")
        for option in KINDS[self.kind.lower()].options:
            is_chosen = option.automatic and not getattr(self, option.name)
            self.layout.prop(self, option.name, text=option.label + " (auto)" * is_chosen)
        self.layout.prop(self, "hide_drawing")

    def work(self) -> Steps[None]:
        context = bpy.context
        kind = KINDS[self.kind.lower()]
        source = context.object
        drawing = _drawing_of(context, source)
        unit = structure.metres_per_unit(context.scene)
        try:
            result = yield from making_steps(kind.name, drawing, **_values(self, kind.options, context.scene))
        except InputError as error:
            raise InputError(_located(error.note, drawing.nodes / unit), error.note.code) from error
        assert result.model
        yield Progress(1.0, "Adding it")
        if source.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        obj = from_model.add_object(context, result.model, f"{source.name} {kind.label}")
        obj.data.pantaform.analysis = kind.analysis.upper()
        obj.show_wire = obj.show_all_edges = True
        if self.hide_drawing and not source.library:
            source.hide_set(True)
            source.hide_render = True
        report = Note(SET_UP, ". ".join(result.report))
        notes = [_on_structure(note, drawing, result.model) for note in result.notes]
        SESSION.remember(obj.data, (*notes, report), failed=False)
        self.tell((*notes, report))


PANTAFORM_OT_make.__annotations__.update({name: _property(option) for name, option in _OPTIONS.items()})


def _drawing_of(context: bpy.types.Context, source: bpy.types.Object) -> Model:
    """As it is on screen."""
    with structure.object_mode(source), evaluating.scratch():
        context.view_layer.update()
        return to_model.read_model(evaluating.evaluated(context, source), context.scene)


def _located(note: Note, nodes: Vectors) -> str:
    """The drawing's selection is left alone, so a fault's place is given in words."""
    places = " and ".join("({:.2f}, {:.2f}, {:.2f})".format(*nodes[node]) for node in note.nodes[:2])
    return f"{note.text} Look near {places}." if places else note.text


def _on_structure(note: Note, drawing: Model, model: Model) -> Note:
    """With the structure's nearest nodes in the place of the drawing's."""
    some = note.nodes[:: len(note.nodes) // _PLACES + 1]
    nearest = [int(norms(model.nodes - drawing.nodes[node]).argmin()) for node in some]
    return replace(note, nodes=tuple(np.unique(nearest).astype(int).tolist()))


class PANTAFORM_OT_export_parts(WritingOperator, StructureOperator):
    """Write the bars, plates and hubs as drawings for a laser cutter (.svg or .dxf), or as a table (.csv or .xlsx)"""

    bl_idname = "pantaform.export_parts"
    bl_label = "Parts"
    endings = PARTS_ENDINGS

    filter_glob: filter_property(endings)

    def run(self, context: bpy.types.Context) -> None:
        context.view_layer.update()
        with structure.object_mode(context.object):
            model = to_model.read_model(context.object, context.scene)
        write_parts(model, self.path, **_values(self, CUTTING, context.scene))
        self.report({"INFO"}, f"Wrote {self.path}")


PANTAFORM_OT_export_parts.__annotations__.update({option.name: _property(option) for option in CUTTING})
