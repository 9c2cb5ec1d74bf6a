"""What every analysis returns: a sequence of states, and its findings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Floats, Indices, Mask, Scalars, Vectors
from .cutting_pattern import Pattern
from .errors import InputError, Note
from .model import Model, schema

RESULT_VERSION = 2
_METHODS = 2  # raised when results that were stored earlier are worth solving again
_OLD = Note(
    "old_result",
    "This result was stored by the first release, which left out members' own buckling, shear, and bending under "
    "face loads. Solve the model again.",
)


@dataclass(frozen=True, eq=False)
class State:
    """The structure at one moment."""

    positions: Vectors
    axial: Scalars  # tension positive
    reactions: Floats  # the force that the support puts on the structure, and with beams, then the moment
    load_factor: float | None = None
    driver_forces: Scalars | None = None
    curves: Floats | None = None  # (curved edges, points, 3): evenly spaced points between each one's ends
    section_forces: Floats | None = None  # (edges, 2, 6): N, Vy, Vz, T, My, Mz at both ends
    utilisation: Scalars | None = None  # 1 at a member's limit, and NaN where it cannot be judged
    joint_utilisation: Scalars | None = None
    stable: bool | None = None
    time: float | None = None
    stage: str | None = None
    present: Mask | None = None  # the edges that have been fitted
    jacks: Mask | None = None  # the drivers that are in place
    governs: Floats | None = None  # for each edge, the word for the check that gives its utilisation
    membrane_forces: Floats | None = None  # (faces, 3): warp, weft and shear in N/m; 0 where there is no fabric
    moments: Floats | None = None  # (edges, places, 3): the bending moment, as a vector toward the side in tension

    @classmethod
    def unloaded(cls, positions: Vectors, edges: int, load_factor: float | None = None) -> "State":
        """A state without any force."""
        return cls(positions, np.zeros(edges), np.zeros_like(positions), load_factor)


@dataclass(frozen=True, eq=False)
class Mode:
    """A mechanism, buckling or vibration, with `shape`, or a self-stress, with `axial`. The largest value is 1."""

    kind: str  # "mechanism", "self_stress", "buckling" or "vibration"
    motion: str | None = None  # "finite", "infinitesimal" or "undecided"
    shape: Vectors | None = None
    axial: Scalars | None = None
    poses: Floats | None = None  # (poses, nodes, 3): a mechanism's swing from end to end
    factor: float | None = None
    curves: Floats | None = None  # how the points along curved edges move
    frequency: float | None = None  # Hz


@dataclass(frozen=True, eq=False)
class Table:
    """Rows for an engineer. A column's heading gives its unit."""

    columns: tuple[str, ...]
    rows: Sequence[tuple[Any, ...]]


def rows_of(columns: Iterable[Any]) -> tuple[tuple[Any, ...], ...]:
    """Rows of plain values, from columns."""
    return tuple(zip(*(item.tolist() if isinstance(item, np.ndarray) else item for item in columns), strict=True))


def with_none(values: Floats) -> Floats:
    """None in place of NaN, as tables and JSON say that a value is not known."""
    return np.where(np.isnan(values), np.array(None), values)


class LateRows(Sequence[tuple[Any, ...]]):
    """Rows that are worked out from their columns when they are first read, since that can cost more than a solve."""

    def __init__(self, columns: Callable[[], Iterable[Any]]) -> None:
        self._columns = columns

    @cached_property
    def _rows(self) -> tuple[tuple[Any, ...], ...]:
        return rows_of(self._columns())

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def __eq__(self, other: object) -> bool:
        return other == self._rows

    def __repr__(self) -> str:
        return repr(self._rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._rows,)


@dataclass(frozen=True, eq=False)
class Plot:
    """Lines through points, by name."""

    x_label: str
    y_label: str
    lines: Mapping[str, Floats]  # each (points, 2)


@dataclass(frozen=True, eq=False)
class Result:
    """The last state is the answer. If `converged` is false the goal was not reached, and `notes` say why."""

    analysis: str
    converged: bool
    summary: Mapping[str, Any]
    states: tuple[State, ...]
    report: tuple[str, ...] = ()  # the summary in words
    notes: tuple[Note, ...] = ()
    modes: tuple[Mode, ...] = ()
    curved: Indices | None = None  # the edges that `curves` are of
    tables: Mapping[str, Table] = field(default_factory=dict)
    plots: Mapping[str, Plot] = field(default_factory=dict)
    model: Model | None = None  # the form that was found, or the erection that was planned, for other analyses
    pattern: Pattern | None = None  # the flat panels of a membrane

    def to_dict(self) -> dict[str, Any]:
        """The result file's keys, as plain lists and numbers, with the lowest version that holds them."""
        found = {"model": self.model.to_dict()} if self.model else {}
        keys = schema.plain(replace(self, model=None))
        for state, plain in zip(self.states, keys["states"], strict=True):
            if state.utilisation is not None and np.isnan(state.utilisation).any():
                plain["utilisation"] = with_none(state.utilisation).tolist()
        has_new_keys = (
            any(state.governs is not None or state.membrane_forces is not None for state in self.states)
            or self.analysis == "vibrate"
        )
        version = RESULT_VERSION if has_new_keys or self.pattern or found.get("model", {}).get("version", 1) > 1 else 1
        return {"version": version, "methods": _METHODS, **keys, **found}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """Read the result file's keys. Raises `InputError`."""
        schema.check_version(data, RESULT_VERSION, "result")
        try:
            result = cls(
                analysis=data["analysis"],
                converged=data["converged"],
                summary=data["summary"],
                states=tuple(State(**_arrays(state)) for state in data["states"]),
                report=tuple(data.get("report", ())),
                notes=tuple(map(_note, data.get("notes", ()))),
                modes=tuple(Mode(**_arrays(mode)) for mode in data.get("modes", ())),
                curved=np.array(data["curved"], int) if "curved" in data else None,
                tables={name: _table(table) for name, table in data.get("tables", {}).items()},
                plots={name: _plot(plot) for name, plot in data.get("plots", {}).items()},
                model=Model.from_dict(data["model"]) if "model" in data else None,
                pattern=Pattern.from_dict(data["pattern"]) if "pattern" in data else None,
            )
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"This is not a whole Pantaform result ({error!r}). Solve the model again.") from error
        return replace(result, notes=(_OLD, *result.notes)) if data.get("methods", 1) == 1 else result


def check_state(model: Model, state: State) -> None:
    """Refuse a state that another model gave."""
    if state.positions.shape != model.nodes.shape or len(state.axial) != len(model.edges):
        raise InputError("That result is not of this model: their nodes or edges differ. Solve the model again.")


def state_of(model: Model, result: Result, number: int) -> State:
    """One state of the model's result. A negative number counts from the end."""
    if not -len(result.states) <= number < len(result.states):
        raise InputError(f"The result has no state {number}. They are numbered 0 to {len(result.states) - 1}.")
    check_state(model, result.states[number])
    return result.states[number]


def _note(record: Mapping[str, Any]) -> Note:
    return Note(record["code"], record["text"], tuple(record["nodes"]), tuple(record["edges"]), record.get("state"))


def _table(record: Mapping[str, Any]) -> Table:
    return Table(tuple(record["columns"]), tuple(map(tuple, record["rows"])))


def _plot(record: Mapping[str, Any]) -> Plot:
    return Plot(record["x_label"], record["y_label"], _arrays(record["lines"]))


def _arrays(record: Mapping[str, Any]) -> dict[str, Any]:
    kinds = {"utilisation": float, "governs": object}
    return {
        name: np.array(value, kinds.get(name)) if isinstance(value, list) else value for name, value in record.items()
    }
