"""Import and export."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ExportHelper, ImportHelper

import solver_core

from ..scene import from_model, structure, to_model
from .base import Operator, StructureOperator


class PANTAFORM_OT_import_file(Operator, ImportHelper):  # type: ignore[misc]
    """Read a structure from a file, as a new object"""

    bl_idname = "pantaform.import_file"
    bl_label = "Import Structure"

    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> Any:
        return ImportHelper.invoke(self, context, event)

    def run(self, context: Any) -> None:
        path = _path(self)
        from_model.add_object(context, solver_core.read_model(path), path.stem)


class PANTAFORM_OT_export_file(StructureOperator, ExportHelper):  # type: ignore[misc]
    """Write the active structure to a file"""

    bl_idname = "pantaform.export_file"
    bl_label = "Export Structure"
    bl_options = set()

    filename_ext = ".json"
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> Any:
        return ExportHelper.invoke(self, context, event)

    def run(self, context: Any) -> None:
        context.view_layer.update()
        with structure.object_mode(context.object):
            model = to_model.read_model(context.object, context.scene)
        solver_core.write_model(model, _path(self))


def _path(operator: Any) -> Path:
    return Path(bpy.path.abspath(operator.filepath))


def _import_entry(menu: Any, context: Any) -> None:
    menu.layout.operator(PANTAFORM_OT_import_file.bl_idname, text="Pantaform Structure")


def _export_entry(menu: Any, context: Any) -> None:
    menu.layout.operator(PANTAFORM_OT_export_file.bl_idname, text="Pantaform Structure")


def attach() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_import_entry)
    bpy.types.TOPBAR_MT_file_export.append(_export_entry)


def detach() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_import_entry)
    bpy.types.TOPBAR_MT_file_export.remove(_export_entry)


CLASSES = (PANTAFORM_OT_import_file, PANTAFORM_OT_export_file)
