"""Reading and writing Pantaform's JSON files."""

import json
import os
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError
from ..model import Model
from ..results import Result

FilePath = str | os.PathLike[str]
Content = TypeVar("Content")


def read_model(path: FilePath) -> Model:
    """Read a model file. Raises `InputError`."""
    return _read(Path(path), Model.from_dict)


def read_result(path: FilePath) -> Result:
    """Read a result file. Raises `InputError`."""
    return _read(Path(path), Result.from_dict)


def write_model(model: Model, path: FilePath) -> None:
    """Write a model file."""
    write_text(_json(model.to_dict()), path)


def write_result(result: Result, path: FilePath) -> None:
    """Write a result file."""
    write_text(_json(result.to_dict()), path)


def write_text(text: str, path: FilePath) -> None:
    """Write a file whole or not at all, so that a failure leaves the old one in place."""
    target = Path(path)
    if target.is_char_device() or target.is_fifo():
        target.write_bytes(text.encode())
        return
    target = target.resolve()
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        try:
            draft.write_bytes(text.encode())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.", "file") from error


def _json(data: dict[str, Any]) -> str:
    """One line for each top-level key."""
    lines = (f'  "{name}": {json.dumps(value, ensure_ascii=False, allow_nan=False)}' for name, value in data.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _read(path: Path, interpret: Callable[[Any], Content]) -> Content:
    try:
        return interpret(json.loads(path.read_bytes(), object_pairs_hook=_without_repeats))
    except InputError as error:
        found = error.note
        raise InputError(f"{path}: {found.text}", found.code, found.nodes, found.edges) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.", "file") from error
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path} is not valid JSON at {place}: {error.msg}. Correct it there.", "file") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not Unicode text (byte {error.start}). Save it as UTF-8.", "file") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} is nested too deeply or holds an endless number. Check the file.", "file") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for name, value in pairs:
        if name in data:
            raise InputError(f"The key '{name}' stands twice in one object. Merge the two.")
        data[name] = value
    return data
