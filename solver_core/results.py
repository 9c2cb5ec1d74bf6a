"""What every analysis returns: a sequence of states, and its findings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import schema
from .arrays import Floats, Scalars, Vectors
from .errors import InputError, Note

RESULT_VERSION = 1


@dataclass(frozen=True, eq=False)
class State:
    """The structure at one moment."""

    positions: Vectors
    axial: Scalars  # tension positive
    reactions: Vectors  # the force that the support puts on the structure
    load_factor: float | None = None

    @classmethod
    def unloaded(cls, positions: Vectors, edges: int, load_factor: float | None = None) -> "State":
        """A state without any force."""
        return cls(positions, np.zeros(edges), np.zeros_like(positions), load_factor)


@dataclass(frozen=True, eq=False)
class Mode:
    """A mechanism, with `shape` and `poses`, or a self-stress, with `axial`. The largest value is 1."""

    kind: str  # "mechanism" or "self_stress"
    motion: str | None = None  # "finite", "infinitesimal" or "undecided"
    shape: Vectors | None = None
    axial: Scalars | None = None
    poses: Floats | None = None  # (poses, nodes, 3): one swing from end to end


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

    def to_dict(self) -> dict[str, Any]:
        """The result file's keys, as plain lists and numbers."""
        return {"version": RESULT_VERSION, **schema.plain(self)}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """Read the result file's keys. Raises `InputError`."""
        schema.check_version(data, RESULT_VERSION, "result")
        try:
            return cls(
                data["analysis"],
                data["converged"],
                data["summary"],
                tuple(State(**_arrays(state)) for state in data["states"]),
                tuple(data.get("report", ())),
                tuple(Note(n["code"], n["text"], tuple(n["nodes"]), tuple(n["edges"])) for n in data.get("notes", ())),
                tuple(Mode(**_arrays(mode)) for mode in data.get("modes", ())),
            )
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"This is not a whole Pantaform result ({error!r}). Solve the model again.") from error


def _arrays(record: Mapping[str, Any]) -> dict[str, Any]:
    return {name: np.array(value, float) if isinstance(value, list) else value for name, value in record.items()}
