"""How a structure performs in its last state: deflection, forces, utilisation and mass, in words and in tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, largest, norms
from ..model import Model
from ..model.sections import GRAVITY
from ..results import LateRows, Result, State, Table, rows_of
from . import wording
from .utilisation import columns_of, with_utilisation


def table(columns: Mapping[str, Any]) -> Table:
    """A table from its columns."""
    return Table(tuple(columns), rows_of(columns.values()))


def type_names(model: Model) -> Floats:
    """The user's name for each edge's type."""
    names = np.full(len(model.edges), "bar", object)
    for group in model.members:
        names[group.edges] = group.name or group.section or group.kind
    return names


def kind_names(model: Model) -> Floats:
    """Each edge's kind."""
    return np.select([model.is_kind("cable"), model.is_kind("beam")], ["cable", "beam"], "bar")


def straight_curves(positions: Floats, edges: Indices, points: int) -> Floats:
    """Evenly spaced points between the ends of straight edges."""
    places = np.linspace(0, 1, points + 2)[1:-1, None]
    return (1 - places) * positions[edges[:, :1]] + places * positions[edges[:, 1:]]


def with_performance(result: Result, model: Model) -> Result:
    """Add the figures, notes and tables of the last state."""
    from .fabric import with_fabric  # SciPy is slow to import.

    state = result.states[-1]
    displacement = largest(norms(state.positions - model.nodes))
    if state.curves is not None and result.curved is not None:
        drawn = straight_curves(model.nodes, model.edges[result.curved], state.curves.shape[1])
        displacement = max(displacement, largest(norms(state.curves - drawn)[~model.is_kind("cable")[result.curved]]))
    extremes, lines = wording.extreme_forces(state.axial)
    mass = float(model.section_values("weight") @ model.rest_lengths) / GRAVITY
    summary = {"largest_displacement": displacement, **extremes, "mass": mass}
    lines.insert(0, f"Largest displacement: {wording.length(displacement)}")
    result = replace(result, summary={**result.summary, **summary}, report=(*result.report, *lines))
    result = with_fabric(with_utilisation(result, model), model)
    weighing = [f"Mass of the members: {wording.figure(mass / 1e3)} t"] if mass else []
    tables = {"members": _members(model, state), "reactions": reactions(state), **result.tables}
    return replace(result, report=(*result.report, *weighing), tables=tables)


def _members(model: Model, state: State) -> Table:
    columns: dict[str, Any] = {"edge": range(len(model.edges)), "type": type_names(model)}
    columns |= {"start": model.edges[:, 0], "end": model.edges[:, 1], "axial (N)": state.axial}
    if state.section_forces is not None:
        for side, end in enumerate(("start", "end")):
            for part, name in enumerate(("N", "Vy", "Vz", "T", "My", "Mz")):
                columns[f"{name} at {end} ({'N' if part < 3 else 'N m'})"] = state.section_forces[:, side, part]
    columns |= columns_of([state])
    return Table(tuple(columns), LateRows(columns.values))


def reactions(state: State) -> Table:
    """The supports that carry anything."""
    nodes = np.flatnonzero(state.reactions.any(axis=1))
    headings = [f"{kind}{axis} ({unit})" for kind, unit in (("", "m"), ("R", "N"), ("M", "N m")) for axis in "xyz"]
    columns = np.hstack([state.positions, state.reactions])[nodes].T  # Only beams give moments.
    return table({"node": nodes, **dict(zip(headings, columns, strict=False))})
