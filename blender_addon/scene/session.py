"""What lasts only while Blender runs: the solve under way, and the latest notes with their places."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from solver_core import Note, Progress

PLAIN = ("left_out", "slack", "mobile", "neutral", "pivots", "flat_start")  # the notes that only inform


@dataclass
class Session:
    progress: Progress | None = None
    failed: bool = False
    _notes: Sequence[Note] = ()
    _mesh: tuple[int, ...] = field(default_factory=tuple)

    def remember(self, mesh: Any, notes: Sequence[Note], failed: bool) -> None:
        self._mesh, self._notes, self.failed = _identity(mesh), notes, failed

    def notes_on(self, mesh: Any) -> Sequence[Note]:
        """The latest notes, if they are about this mesh and its numbering still holds."""
        return self._notes if self._mesh == _identity(mesh) else ()


def _identity(mesh: Any) -> tuple[int, ...]:
    return mesh.session_uid, len(mesh.vertices), len(mesh.edges)


SESSION = Session()
