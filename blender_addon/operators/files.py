"""Import, and export of models, tables and reports."""

from dataclasses import replace

import bpy
import numpy as np
from bpy.props import BoolProperty

import solver_core
from solver_core import InputError, Model, State
from solver_core.host import (
    READ_ENDINGS,
    READING,
    WRITE_ENDINGS,
    check_outputs,
    file_guard,
    read_with_notes,
    write_table,
)

from ..options import option_property, option_value
from ..present import display, render, replay
from ..scene import from_model, records, screen, structure, to_model
from ..scene.attributes import gather
from .base import StructureOperator, findings_of
from .file_dialog import FileOperator, WritingOperator, filter_property, note_sources

# Someone who types one of these wants that format, and is told what there is instead.
_NOT_WRITTEN = (".ifc", ".dwg", ".skp", ".stl", ".ply", ".fbx", ".step", ".stp", ".iges", ".igs", ".fold", ".xls")
_INFORMING = ("guessed", "tidied", "joined", "divided", "cut", "up", "loads")  # of the notes of an import
_AS_DRAWN = (
    "The active mesh was written as it is drawn, without its modifiers, its own shape keys or other selected objects. "
    "To have them, press Solve, and export the copy that it makes."
)


class PANTAFORM_OT_import_file(FileOperator):
    """Read a structure from a model file, Rhino, Excel, OBJ, DXF, FOLD, COMPAS or CSV, as a new object"""

    bl_idname = "pantaform.import_file"
    bl_label = "Import Structure"
    bl_options = {"UNDO"}

    filter_glob: filter_property(READ_ENDINGS)

    def run(self, context: bpy.types.Context) -> None:
        options = {option.name: option_value(option, getattr(self, option.name), context.scene) for option in READING}
        with file_guard() as guard:
            model, notes = read_with_notes(self.path, **options)
        obj = from_model.add_object(context, model, self.path.stem)
        note_sources(obj.data, guard.read)
        self.look_at_selection(context)
        for analysis, given in (
            ("DEPLOY", model.drivers),
            ("ERECT", model.stages or model.pantadome),
            ("FIT", model.node_targets or model.edge_targets),
        ):
            if given:
                obj.data.pantaform.analysis = analysis
        self.report({"INFO"}, f"Read {len(model.nodes):,} nodes and {len(model.edges):,} members.")
        for note in sorted(notes, key=lambda note: note.code not in _INFORMING):  # The status bar shows the last.
            self.report({"INFO" if note.code in _INFORMING else "WARNING"}, note.text)


PANTAFORM_OT_import_file.__annotations__.update({option.name: option_property(option) for option in READING})


class PANTAFORM_OT_export_file(WritingOperator, StructureOperator):
    """Write the active structure as .json, .3dm, .xlsx, .obj, .dxf, .csv, or .py for OpenSees, by the name's ending"""

    bl_idname = "pantaform.export_file"
    bl_label = "Export Structure"
    endings = (".json", *WRITE_ENDINGS, *_NOT_WRITTEN)

    filter_glob: filter_property(WRITE_ENDINGS)
    current_frame: BoolProperty(
        name="As at This Frame", description="Write the shape that is shown, and not the drawn one"
    )

    def run(self, context: bpy.types.Context) -> None:
        context.view_layer.update()
        with structure.object_mode(context.object):
            model = to_model.read_model(context.object, context.scene)
            state = _shown_state(context, model) if self.current_frame else None
        notes = solver_core.write_model(model, self.path, state=state)
        self.report({"INFO"}, f"Wrote {self.path}")
        for note in notes:
            self.report({"WARNING"}, note.text)
        if not self.current_frame and screen.left_out(context):
            self.report({"WARNING"}, _AS_DRAWN)


def _shown_state(context: bpy.types.Context, model: Model) -> State:
    obj = context.object
    points = gather(obj.evaluated_get(context.evaluated_depsgraph_get()).data.vertices, "co", np.float32, 3)
    if len(points) != len(model.nodes):
        raise InputError("A modifier changes this mesh's vertices. Turn it off to export a frame.")
    return State.unloaded(structure.Placement.of(obj, context.scene).to_world(points), len(model.edges))


class PANTAFORM_OT_export_tables(WritingOperator, StructureOperator):
    """Write the result's tables as one workbook (.xlsx), or as CSV files such as NAME_reactions.csv"""

    bl_idname = "pantaform.export_tables"
    bl_label = "Tables"
    endings = (".csv", ".xlsx")

    filter_glob: filter_property(endings)
    replace: BoolProperty(
        name="Replace CSV Files",
        description="Write over tables of the same names. A file that was imported is never replaced",
        default=True,
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        self.replace = False  # The dialog warns of NAME.csv alone, which is never written.
        return super().invoke(context, event)

    def run(self, context: bpy.types.Context) -> None:
        result = findings_of(context)
        if not result.tables:
            raise InputError("This analysis has no tables. Solve with another first.")
        if self.path.suffix.lower() == ".xlsx":
            solver_core.write_tables(result, self.path)
            self.report({"INFO"}, f"Wrote {self.path}")
            return
        paths = {name: self.path.with_name(f"{self.path.stem}_{name}.csv") for name in result.tables}
        check_outputs(*paths.values())
        existing = [path.name for path in paths.values() if path.exists()]
        if existing and not self.replace:
            raise InputError(
                f"Nothing was written, since that would replace {', '.join(existing)}. "
                "Choose another name, or tick Replace CSV Files in the dialog."
            )
        for name, path in paths.items():
            write_table(result.tables[name], path)
        self.report({"INFO"}, f"Wrote {', '.join(path.name for path in paths.values())} into {self.path.parent}")


class PANTAFORM_OT_export_report(WritingOperator, StructureOperator):
    """Write a report on the result, as one HTML file with a 3D view"""

    bl_idname = "pantaform.export_report"
    bl_label = "Report"
    endings = (".html", ".htm")

    rendered: BoolProperty(name="Rendered Picture", description="Render the scene's camera, in place of a line drawing")

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        result = findings_of(context)
        check_outputs(self.path)
        with structure.object_mode(obj):
            model = to_model.read_model(obj, context.scene, named=True)
            motion = display.motion_of(obj, context.scene)
            result = replay.with_poses(result, motion) if motion.record else result
        picture = render.png_of(context.scene) if self.rendered else None
        known = {note.code for note in result.notes}
        lines = [line for line in records.shown(obj.data).lines if line.code and line.code not in known]
        others = [solver_core.Note(line.code, line.text) for line in lines]  # What only Blender could know.
        solver_core.write_report(
            model, replace(result, notes=(*result.notes, *others)), self.path, title=obj.name, picture=picture
        )
        self.report({"INFO"}, f"Wrote {self.path}")


class PANTAFORM_OT_export_drawing(WritingOperator, StructureOperator):
    """Write a plan and two elevations of this frame, to scale and with the main dimensions, as .svg or .dxf"""

    bl_idname = "pantaform.export_drawing"
    bl_label = "Drawing"
    endings = (".svg", ".dxf")

    filter_glob: filter_property(endings)

    def run(self, context: bpy.types.Context) -> None:
        obj = context.object
        context.view_layer.update()
        with structure.object_mode(obj):
            motion = display.motion_of(obj, context.scene)
            result = replay.at_frame(motion, context.scene.frame_current_final)
        solver_core.write_drawing(motion.model, self.path, result=result, title=obj.name)
        self.report({"INFO"}, f"Wrote {self.path}")
        if screen.left_out(context):
            self.report({"WARNING"}, _AS_DRAWN)


class PANTAFORM_OT_export_patterns(WritingOperator, StructureOperator):
    """Write the flat panels on their roll, at full size, as .dxf or .svg"""

    bl_idname = "pantaform.export_patterns"
    bl_label = "Write the Panels"
    endings = (".dxf", ".svg")

    filter_glob: filter_property(endings)

    def run(self, context: bpy.types.Context) -> None:
        result = findings_of(context)
        if result.pattern is None:
            raise InputError("The result on show has no panels. Choose Cut Patterns, and press Solve.")
        solver_core.write_pattern(result, self.path)
        self.report({"INFO"}, f"Wrote {self.path}")
