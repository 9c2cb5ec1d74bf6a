"""What Pantaform says about a model: notes, and the error that carries one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Note:
    """A finding with its place. `code` is for programs, `text` for people."""

    code: str
    text: str
    nodes: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()
    state: int | None = None  # the first state of the result that it is about

    def __str__(self) -> str:
        places = [_listing(name, items) for name, items in (("node", self.nodes), ("edge", self.edges)) if items]
        places += [] if self.state is None else [f"state {self.state}"]
        return f"{self.text} [{'; '.join(places)}]" if places else self.text


class InputError(ValueError):
    """The model, a file or an option cannot be used. `note` says what, where, and what to do."""

    def __init__(self, text: str, code: str = "input", nodes: Iterable[Any] = (), edges: Iterable[Any] = ()) -> None:
        self.note = note(code, text, nodes, edges)
        super().__init__(str(self.note))


def note(code: str, text: str, nodes: Iterable[Any] = (), edges: Iterable[Any] = (), state: int | None = None) -> Note:
    """A note whose places may come from NumPy arrays."""
    return Note(code, text, tuple(map(int, nodes)), tuple(map(int, edges)), state)


def counted(count: int, one: str, many: str = "") -> str:
    """'1 node is' or '3 nodes are'."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _listing(name: str, items: tuple[int, ...], most: int = 10) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return f"{name}{'s' * (len(items) > 1)} {', '.join(map(str, items[:most]))}{rest}"
