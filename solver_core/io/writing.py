"""The one place that writes files: whole or not at all, and never over a file that the same job read or wrote."""

import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError

FilePath = str | os.PathLike[str]


@dataclass
class FileGuard:
    """The files that one command or button has read and written."""

    read: list[Path] = field(default_factory=list)
    written: set[str] = field(default_factory=set)  # as `_identity` names them


_GUARD: ContextVar[FileGuard | None] = ContextVar("guard", default=None)


@contextmanager
def file_guard(read: Iterable[FilePath] = ()) -> Iterator[FileGuard]:
    """Inside it, nothing is written twice, or over a file that is read there or is among those `read` before."""
    guard = _GUARD.get() or FileGuard()
    guard.read += map(Path, read)
    token = _GUARD.set(guard)
    try:
        yield guard
    finally:
        _GUARD.reset(token)


def record_read(path: Path) -> None:
    """Protect a file for the rest of the job."""
    if guard := _GUARD.get():
        guard.read.append(path.absolute())


def check_outputs(*paths: FilePath) -> None:
    """Refuse now what writing these files would be refused for: before a long solve, or the first of several files."""
    guard = _GUARD.get() or FileGuard()
    planned: set[str] = set()
    for path in map(Path, paths):
        with _reporting(path):
            if _is_stream(path):
                continue
            if any(_is_same(path, source) for source in guard.read):
                raise InputError(
                    f"Writing {path} would overwrite a file that was read. Choose another name.", "overwrite"
                )
            identity = _identity(path)
            if identity in planned or identity in guard.written:
                raise InputError(f"Two outputs would both be written to {path}. Give each its own name.", "overwrite")
            planned.add(identity)
            if not path.parent.is_dir():
                raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.", "file")
            if path.is_dir():
                raise InputError(f"Cannot write {path}: it is a folder. Give a file's name.", "file")
            if path.exists() and not os.access(path, os.W_OK):
                raise InputError(f"Cannot write {path}: it is read-only. Choose another name.", "file")


def write_text(text: str, path: FilePath, encoding: str = "utf-8") -> None:
    """Write a text file."""
    write_bytes(text.encode(encoding, "replace"), path)


def write_bytes(data: bytes, path: FilePath) -> None:
    """A draft takes the file's place and its permissions once it is whole. A failure leaves the old file."""
    path = Path(path)
    check_outputs(path)
    with _reporting(path):
        if _is_stream(path):
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                file.write(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    if guard := _GUARD.get():
        guard.written.add(_identity(path))


def append_line(line: str, path: Path) -> None:
    """Add to a file that this job has written."""
    with _reporting(path), path.open("a", encoding="utf-8") as file:
        print(line, file=file)


def make_folder(folder: Path) -> None:
    """Make a folder and those above it, if they are not there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another place.", "file") from error


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.", "file") from error


def _is_stream(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()


def _is_same(path: Path, other: Path) -> bool:
    return path.exists() and other.exists() and path.samefile(other)


def _identity(path: Path) -> str:
    """One name for all the ways to spell a path. Windows and macOS take capitals for small letters."""
    name = os.path.realpath(path)
    return name.casefold() if sys.platform in ("win32", "darwin") else name
