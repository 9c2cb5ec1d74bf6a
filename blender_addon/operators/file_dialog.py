"""Operators that ask for a file, and never write over one that a structure was imported from."""

import json
from collections.abc import Iterable
from pathlib import Path

import bpy
from bpy.props import BoolProperty, StringProperty

from solver_core import InputError
from solver_core.host import file_guard

from ..scene import compat
from .base import Operator

_SOURCES = "pantaform_sources"


def note_sources(mesh: bpy.types.Mesh, paths: Iterable[Path]) -> None:
    """Keep on a mesh which files it was imported from, so that they are safe in a later sitting too."""
    mesh[_SOURCES] = json.dumps([str(Path(path).resolve()) for path in paths])


def imported_files() -> list[Path]:
    return [Path(path) for mesh in bpy.data.meshes for path in json.loads(mesh.get(_SOURCES, "[]"))]


def filter_property(endings: tuple[str, ...]) -> object:
    return StringProperty(default=";".join(f"*{ending}" for ending in endings), options={"HIDDEN"})


class FileOperator(Operator):
    """Asks for a file first."""

    bl_options = set()

    filepath: StringProperty(name="File", subtype="FILE_PATH", options=compat.PATH_OPTIONS)
    check_existing: BoolProperty(options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    @property
    def path(self) -> Path:
        if not self.filepath.strip() or self.filepath.endswith(("/", "\\")):
            raise InputError("No file is named. Give a file path.")
        return Path(bpy.path.abspath(self.filepath))


class WritingOperator(FileOperator):
    """Writes a file. A name that has none of the `endings` gets the first."""

    endings: tuple[str, ...] = ()

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        self.check_existing = True
        self.filepath = bpy.path.clean_name(context.object.name) + self.endings[0]
        return super().invoke(context, event)

    def check(self, context: bpy.types.Context) -> bool:
        """Blender calls this as the name is typed, so that its warning is about the file that will be written."""
        typed = self.filepath
        if typed and not typed.endswith(("/", "\\")):
            self.filepath = self._ended(typed)
        return bool(self.filepath != typed)

    def execute(self, context: bpy.types.Context) -> set[str]:
        with file_guard(read=imported_files()):
            return super().execute(context)

    @property
    def path(self) -> Path:
        return Path(self._ended(str(super().path)))

    def _ended(self, name: str) -> str:
        return name if name.lower().endswith(self.endings) else name + self.endings[0]
