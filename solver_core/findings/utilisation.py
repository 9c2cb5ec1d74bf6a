"""What is said of the members' utilisation, in one state or over many."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars
from ..design import words
from ..errors import Note, counted, note
from ..model import Model
from ..results import Result, State, with_none


class Worst(NamedTuple):
    """Each member where it is used most. One that is unknown in any state is unknown, unless it fails in another."""

    utilisation: Scalars
    governs: Floats
    state: Indices


def worst_of(states: Sequence[State]) -> Worst | None:
    """None where no section says anything that a check could use."""
    used = _stacked(states, "utilisation")
    governs = _stacked(states, "governs")
    if used is None or governs is None:
        return None
    state = np.where(np.isnan(used), np.nextafter(1.0, 0.0), used).argmax(axis=0)
    edges = np.arange(used.shape[1])
    return Worst(used[state, edges], governs[state, edges], state)


def columns_of(states: Sequence[State]) -> dict[str, Floats]:
    """For a table of members. What is not known is None."""
    columns = {}
    worst = worst_of(states)
    joints = _stacked(states, "joint_utilisation")
    if worst:
        columns["utilisation"] = with_none(worst.utilisation)
    if joints is not None:
        columns["joint utilisation"] = joints.max(axis=0)
    if worst:
        columns["governs"] = worst.governs
    if worst and len(states) > 1:
        columns["most used at state"] = worst.state
    return columns


def with_utilisation(result: Result, model: Model, on_the_way: bool = False) -> Result:
    """Add the figures and notes of the last state, or of all."""
    states = result.states if on_the_way else result.states[-1:]
    summary = dict(result.summary)
    lines = []
    notes = []

    def caution(code: str, found: Mask, one: str, many: str, rest: str) -> None:
        """`found` has a row for each state. `rest` is the sentence's end and its cure."""
        edges = np.flatnonzero(found.any(axis=0))
        if len(edges):
            text = f"{counted(len(edges), one, many)} {rest.format(' on the way' * on_the_way)}"
            notes.append(note(code, text, (), edges, int(found.any(axis=1).argmax()) if on_the_way else None))

    used = _stacked(states, "utilisation")
    governs = _stacked(states, "governs")
    worst = worst_of(states)
    if worst and used is not None and governs is not None:
        known = np.nan_to_num(used, nan=-1.0)
        if known.max() >= 0 and (known.max() > 0 or not np.isnan(used).any()):
            state, edge = np.unravel_index(known.argmax(), known.shape)
            summary |= {"largest_utilisation": float(known.max()), "governs": governs[state, edge]}
            where = f"{governs[state, edge]} in {_member(model, int(edge))}" + _moment(states, int(state)) * on_the_way
            lines.append(
                f"Largest utilisation: {known.max():.0%}" + f" ({where})" * (summary["governs"] != words.NOTHING)
            )
        causes = tally(worst.governs[worst.utilisation > 1])
        rest = f"overstressed{{}} ({causes}). Strengthen them."
        caution("utilisation", known > 1, "member is", "members are", rest)
        rest = "compressed beyond the Euler load{}. Give them a stouter section, or brace them."
        caution("euler", (known > 1) & (governs == words.BUCKLING), "member is", "members are", rest)
        if len(unknown := np.flatnonzero(np.isnan(worst.utilisation))):
            lines.append(f"Utilisation unknown: {counted(len(unknown), 'member')}")
            notes += _not_judged(unknown, worst.governs)
    if (joints := _stacked(states, "joint_utilisation")) is not None:
        summary["largest_joint_utilisation"] = float(joints.max())
        lines.append(f"Largest joint utilisation: {joints.max():.0%}")
        rest = "beyond yield{}. Strengthen them."
        caution("joint_utilisation", joints > 1, "member has a joint", "members have joints", rest)
    return replace(result, summary=summary, report=(*result.report, *lines), notes=(*result.notes, *notes))


def _member(model: Model, edge: int) -> str:
    group = next((group for group in model.members if edge in group.edges), None)
    name = group and (group.name or group.section)
    return f"'{name}', edge {edge}" if name else f"edge {edge}"


def _moment(states: Sequence[State], number: int) -> str:
    state = states[number]
    if state.stage:
        return f", in the stage '{state.stage}'"
    if number in (0, len(states) - 1):
        return ", at the end" if number else ", at the start"
    end = states[-1].time
    share = state.time / end if state.time and end else number / (len(states) - 1)
    return f", {share:.0%} of the way"


def _not_judged(unknown: Indices, governs: Floats) -> list[Note]:
    """Where no section has a strength, no check was asked for. Scissor bars have a note of their own."""
    unknown = unknown[governs[unknown] != words.LACKS[-1]]
    if not len(unknown):
        return []
    reasons = sorted({reason.removeprefix(words.UNKNOWN) for reason in set(governs[unknown])})
    if set(governs) <= {words.LACKS[0], words.BUCKLING, words.TWISTING, words.JOINT} and reasons == ["strength"]:
        return []
    text = (
        f"{counted(len(unknown), 'member')} cannot be judged, as the section has no {', or no '.join(reasons)}. "
        "Give it those values, or a shape and a material."
    )
    return [note("not_judged", text, (), unknown)]


def tally(causes: Floats) -> str:
    """Each cause with its count, the commonest first."""
    names, counts = np.unique(causes.astype(str), return_counts=True)
    order = np.argsort(-counts, kind="stable")
    return ", ".join(f"{names[i]}: {counts[i]:,}" if len(names) > 1 else names[i] for i in order)


def _stacked(states: Sequence[State], name: str) -> Floats | None:
    """A field of the states as rows. In a state without it nothing is carried."""
    rows = [getattr(state, name) for state in states]
    given = next((row for row in rows if row is not None), None)
    if given is None:
        return None
    idle = np.full_like(given, words.NOTHING if name == "governs" else 0.0)
    return np.array([idle if row is None else row for row in rows])
