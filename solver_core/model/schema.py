"""Reads plain data into frozen records, and writes it back.

A record is a dataclass whose fields are declared with `key`. Each field has a reader that checks the value and
names its place in any error.
"""

import dataclasses
import difflib
import reprlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from types import MappingProxyType
from typing import Any, NoReturn, TypeVar

import numpy as np

from ..arrays import Floats, Indices, Mask
from ..errors import InputError

Record = TypeVar("Record")
_LARGEST = 1e30  # Squares and products of anything smaller stay finite.


@dataclass(frozen=True)
class Place:
    """Where a value stands: its path, the model's keys read so far, and its own record's keys read so far."""

    path: str = ""
    model: Mapping[str, Any] = field(default_factory=dict)
    record: Mapping[str, Any] = field(default_factory=dict)

    def at(self, step: str | int) -> "Place":
        path = f"{self.path}[{step}]" if isinstance(step, int) else f"{self.path}.{step}".lstrip(".")
        return Place(path, self.model, self.record)

    def refuse(self, problem: str, **places: Any) -> NoReturn:
        raise InputError(f"{self.path or 'The model'} {problem}", **places)


Reader = Callable[[Any, Place], Any]


def key(reader: Reader, default: Any = dataclasses.MISSING, since: int = 1) -> Any:
    """Declare a record's field. Without a default the key is required. `since` is the first version that has it."""
    if default is dataclasses.MISSING:
        return field(metadata={"reader": reader})
    return field(default_factory=lambda: default, metadata={"reader": reader, "default": default, "since": since})


def version_needed(value: object) -> int:
    """The lowest version that has every key in use, so that earlier releases open whatever they can hold."""
    if dataclasses.is_dataclass(value):
        given = [item for item in dataclasses.fields(value) if _is_given(item, getattr(value, item.name))]
        own = [item.metadata.get("since", 1) for item in given]
        return max([1, *own, *(version_needed(getattr(value, item.name)) for item in given)])
    items = tuple(value.values()) if isinstance(value, Mapping) else value
    if isinstance(items, tuple) and items and dataclasses.is_dataclass(items[0]):
        return max(map(version_needed, items))
    return 1


def _is_given(item: dataclasses.Field[object], value: object) -> bool:
    return value is not None and value is not item.metadata.get("default")


def suggestion(word: object, known: Collection[str]) -> str:
    """The sentence that follows an unknown name."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1)
    if close:
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    return f"Use one of: {', '.join(known)}." if known else "None is defined."


def read_record(kind: type[Record], data: Any, place: Place) -> Record:
    """Read a mapping as a record, and let the record check its keys against each other."""
    fields = {item.name: item for item in dataclasses.fields(kind)}  # type: ignore[arg-type]
    if not isinstance(data, Mapping):
        place.refuse(f"must be an object with keys such as '{next(iter(fields))}', not {reprlib.repr(data)}.")
    for name in data:
        if name not in fields:
            place.refuse(f"has an unknown key '{name}'. {suggestion(name, fields)}")
    values: dict[str, Any] = {}
    place = Place(place.path, place.model if place.path else values, values)
    for name, item in fields.items():
        if data.get(name) is not None:
            values[name] = item.metadata["reader"](data[name], place.at(name))
        elif "default" in item.metadata:
            values[name] = item.metadata["default"]
        else:
            place.refuse(f"needs the key '{name}'. Add it.")
    made = kind(**values)
    if hasattr(made, "check"):
        made.check(place)
    return made


def plain(value: Any) -> Any:
    """Records and arrays as JSON's types, without the keys that hold their default."""
    if dataclasses.is_dataclass(value):
        pairs = ((item, getattr(value, item.name)) for item in dataclasses.fields(value))
        return {item.name: plain(_as_given(item, own)) for item, own in pairs if _is_given(item, own)}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if not isinstance(value, float | int | str) and isinstance(value, Sequence):
        return [plain(item) for item in value]
    return value


def _as_given(item: dataclasses.Field[object], value: object) -> object:
    """One value that `each` has spread over a group is written once."""
    if "reader" in item.metadata and isinstance(value, np.ndarray) and value.size and value.strides[:1] == (0,):
        return value[0]
    return value


def record(kind: type) -> Reader:
    """One record."""
    return lambda value, place: read_record(kind, value, place)


def listed(reader: Reader) -> Reader:
    """A list, read item by item."""

    def read(value: Any, place: Place) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple | np.ndarray):
            place.refuse(f"must be a list, not {reprlib.repr(value)}. Put it in [ ].")
        return tuple(reader(item, place.at(index)) for index, item in enumerate(value))

    return read


def table_of(reader: Reader) -> Reader:
    """Values by name."""

    def read(value: Any, place: Place) -> Mapping[str, Any]:
        if not isinstance(value, Mapping):
            place.refuse("must be an object that gives each entry a name.")
        return MappingProxyType({str(name): reader(item, place.at(name)) for name, item in value.items()})

    return read


def text(value: Any, place: Place) -> str:
    """Any text."""
    if not isinstance(value, str):
        place.refuse(f"must be text in quotes, not {reprlib.repr(value)}.")
    return value


def flag(value: Any, place: Place) -> bool:
    """True or false."""
    if not isinstance(value, bool):
        place.refuse(f"must be true or false, not {reprlib.repr(value)}.")
    return value


def choice(*known: str) -> Reader:
    """One of a few words."""

    def read(value: Any, place: Place) -> str:
        if text(value, place) not in known:
            place.refuse(f"cannot be '{value}'. {suggestion(value, known)}")
        return str(value)

    return read


def name_in(table: str, built_in: Collection[str] = ()) -> Reader:
    """The name of an entry in one of the model's tables."""

    def read(value: Any, place: Place) -> str:
        if text(value, place) in place.model[table] or value in built_in:
            return str(value)
        return str(choice(*place.model[table], *built_in)(value, place))

    return read


def _array(value: Any, place: Place, shapes: Collection[tuple[int, ...]], wanted: str) -> Floats:
    """Finite numbers in one of `shapes`, where -1 stands for any number of rows."""
    try:
        array = np.array(value)
    except (ValueError, OverflowError):
        array = np.array(None)
    for shape in shapes:
        if array.shape == (0,) and shape and shape[0] in (-1, 0):
            return np.zeros((0, *shape[1:]))
        fits = len(shape) == array.ndim and all(n in (-1, m) for n, m in zip(shape, array.shape, strict=True))
        if fits and array.dtype.kind in "iuf":
            bad = np.argwhere(~(np.abs(np.atleast_1d(array), dtype=float) < _LARGEST))
            if len(bad):
                (place.at(int(bad[0, 0])) if array.ndim else place).refuse("is not a finite number. Correct it.")
            return array.astype(float)
    shape = next(iter(shapes))
    if shape[:1] == (-1,) and isinstance(value, list):
        for index, row in enumerate(value):
            _array(row, place.at(index), [shape[1:]], _describe(shape[1:]))
    place.refuse(f"must be {wanted}, not {reprlib.repr(value)}.")


def _describe(shape: tuple[int, ...]) -> str:
    if not shape:
        return "a number"
    count = "" if shape[0] == -1 else f"{shape[0]} "
    return f"a list of {count}numbers" if len(shape) == 1 else f"a list of {count}rows of {shape[1]} numbers"


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


def _check_sign(array: Floats, sign: str, place: Place) -> None:
    wrong = {"": np.zeros(array.shape, bool), "positive": array <= 0, "zero or more": array < 0}[sign]
    if wrong.any():
        edges = place.record.get("edges") if place.record is not place.model else None
        edges = np.asarray(edges)[np.broadcast_to(wrong, len(edges))] if edges is not None else ()
        place.refuse(f"must be {sign}, not {array[wrong].flat[0]:g}. Correct it.", edges=edges)


def number(sign: str = "") -> Reader:
    """One number; `sign` is "positive", "zero or more" or empty."""

    def read(value: Any, place: Place) -> float:
        array = _array(value, place, [()], "a number")
        _check_sign(array, sign, place)
        return float(array)

    return read


def numbers(*shape: int) -> Reader:
    """An array of numbers."""
    return lambda value, place: _frozen(_array(value, place, [shape], _describe(shape)))


def each(group: str, *shape: int, sign: str = "") -> Reader:
    """One value for the whole of the record's `group`, or one for each of its items."""

    def read(value: Any, place: Place) -> Floats:
        full = (len(place.record[group]), *shape)
        array = _array(value, place, [shape, full], f"{_describe(shape)}, or one for each of the {full[0]} {group}")
        _check_sign(array, sign, place)
        return np.broadcast_to(array, full) if array.shape != full else _frozen(array)

    return read


def indices(table: str, shape: tuple[int, ...] = (-1,)) -> Reader:
    """Positions in one of the model's lists."""

    def read(value: Any, place: Place) -> Indices | int:
        array = _array(value, place, [shape], _describe(shape))
        count = len(place.model[table])
        wrong = (array != np.rint(array)) | (array < 0) | (array >= count)
        if wrong.any():
            row = place.at(int(np.argwhere(wrong)[0, 0])) if shape else place
            known = f"they are numbered 0 to {count - 1}" if count else "the model has none"
            row.refuse(f"names {table[:-1]} {array[wrong].flat[0]:g}, but {known}. Correct the index.")
        return _frozen(array.astype(np.int64)) if shape else int(array)

    return read


def loops(table: str) -> Reader:
    """Lists of positions, of any lengths. They are read in one piece, and one by one only to find a fault."""

    def read(value: Any, place: Place) -> tuple[Indices, ...]:
        try:
            joined = indices(table)(np.concatenate(value), place)
            ends = accumulate(map(len, value), initial=0)
        except (InputError, TypeError, ValueError, LookupError, OverflowError):
            return listed(indices(table))(value, place)
        return tuple(joined[start:end] for start, end in pairwise(ends))

    return read


def check_version(data: Any, newest: int, what: str) -> None:
    """Refuse stored data that this release cannot know how to read."""
    version = data.get("version", newest) if isinstance(data, Mapping) else newest
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(f"The {what}'s version must be a whole number from 1, not {reprlib.repr(version)}.")
    if version > newest:
        raise InputError(
            f"This {what} has version {version}, and this Pantaform reads up to version {newest}. Update Pantaform.",
            "version",
        )


def subset(record: Any, kept: Mask) -> Any:
    """The record for those of its nodes, edges or faces that a mask keeps."""
    arrays = {name: value for name, value in vars(record).items() if isinstance(value, np.ndarray)}
    return replace(record, **{name: value[kept] for name, value in arrays.items()})
