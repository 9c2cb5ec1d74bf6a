"""The tables of a check: what governs, the envelopes of forces, and one member's calculation line by line."""

import numpy as np

from ..arrays import Floats, norms
from ..design.codes.checks import CHECKS, checked
from ..design.codes.ratings import Code
from ..design.codes.rules import Calculation
from ..findings.performance import type_names
from ..model import Model
from ..results import LateRows, Table, rows_of
from .assessment import Assessment, Entry

_UNITS = {"": 1.0, "%": 0.01, "m": 1.0, "kN": 1e3, "kN m": 1e3, "MPa": 1e6, "mm²": 1e-6, "cm³": 1e-6, "cm⁴": 1e-8}
_SHOWN = (("area", "A", "mm²"), *((name, name, "cm⁴") for name in ("Iy", "Iz", "J")))
_SHOWN += tuple((name, name, "cm³") for name in ("Wy", "Wz", "Wply", "Wplz"))
_STANDARDS = {Code.STEEL: "EN 1993-1-1", Code.SAWN: "EN 1995-1-1", Code.GLUED: "EN 1995-1-1"}
_ACTIONS = ("N", "Vy", "Vz", "T", "My", "Mz")
_PLACES = ("at its start", "at its end", "where its stress is largest", "where its shear is largest")


def label_of(entry: Entry) -> str:
    """Its combination, and its place in a motion."""
    step = entry.loaded.step
    if step is None:
        return entry.combination.name
    return f"{entry.combination.name}, " + (f"state {step}" if step >= 0 else "in a trial on the way")


def section_names(model: Model) -> Floats:
    """Each edge's profile, or else the name of its section."""
    names = np.full(len(model.edges), "", object)
    for group in model.members:
        if group.section is not None:
            names[group.edges] = model.sections[group.section].profile or group.section
    return names


def known(values: Floats) -> Floats:
    """With None for what is not known."""
    return np.where(np.isfinite(values), values, np.array(None))


def members(found: Assessment) -> Table:
    """Each member in the state in which it is used most, and the most that each check gives in any."""
    labels = np.array([label_of(entry) for entry in found.entries], object)[found.worst]
    each = np.max([entry.checked.ratios for entry in found.entries], axis=0)
    names = [np.arange(len(labels)), type_names(found.model), section_names(found.model)]
    columns = [*names, known(found.envelope.utilisation), found.envelope.governs, labels, *each[each.any(axis=1)]]
    checks = (name for name, ratios in zip(CHECKS, each, strict=True) if ratios.any())
    return Table(
        ("edge", "type", "section", "utilisation", "governs", "combination", *checks), LateRows(lambda: columns)
    )


def envelope(found: Assessment) -> Table:
    """Each member's extreme forces in the ultimate combinations. They do not act together."""
    entries = [entry for entry in found.entries if entry.combination.is_ultimate]
    labels = np.array([label_of(entry) for entry in entries], object)
    extremes = np.array([_extremes(entry) for entry in entries])
    columns: dict[str, Floats] = {"edge": np.arange(len(found.model.edges))}
    names = ("greatest N", "least N", "shear", "torque", "My", "Mz")
    for number, (name, rows) in enumerate(zip(names, extremes.transpose(1, 0, 2), strict=True)):
        columns[f"{name} ({'N' if number < 3 else 'N m'})"] = rows.max(axis=0) * (-1 if number == 1 else 1)
        columns[f"{name} in"] = labels[rows.argmax(axis=0)]
    return Table(tuple(columns), LateRows(columns.values))


def _extremes(entry: Entry) -> Floats:
    carried = entry.loaded.carried
    stations = entry.loaded.judge.stations
    found = np.zeros((6, len(carried.axial)))
    found[:2] = carried.axial, -carried.axial
    if (along := carried.along).size:
        rows = (along[0], -along[0], np.sqrt(along[1] ** 2 + along[2] ** 2), *np.abs(along[3:]))
        found[:, stations.edges] = [stations.largest(row) for row in rows]
    return found


def supports(found: Assessment) -> Table:
    """Each support's extreme reactions in the ultimate combinations."""
    entries = [entry for entry in found.entries if entry.combination.is_ultimate]
    labels = np.array([label_of(entry) for entry in entries], object)
    nodes = np.flatnonzero(np.any([entry.loaded.state.reactions.any(axis=1) for entry in entries], axis=0))
    reactions = np.array([entry.loaded.state.reactions[nodes] for entry in entries])
    columns: dict[str, Floats] = {"node": nodes}
    for name, unit, rows, sign in (
        ("greatest Rz", "N", reactions[..., 2], 1),
        ("least Rz", "N", -reactions[..., 2], -1),
        ("horizontal", "N", norms(reactions[..., :2]), 1),
        ("moment", "N m", norms(reactions[..., 3:]), 1),
    ):
        columns[f"{name} ({unit})"] = sign * rows.max(axis=0)
        columns[f"{name} in"] = labels[rows.argmax(axis=0)]
    return Table(tuple(columns), rows_of(columns.values()))


def combinations(found: Assessment) -> Table:
    """Each combination's worst figures."""
    rows = []
    given = {each.name: each for each in (*found.combinations, *(entry.combination for entry in found.entries))}
    for name, combination in given.items():
        own = [number for number, entry in enumerate(found.entries) if entry.combination.name == name]
        factor = min((found.entries[number].buckling_factor for number in own), default=np.inf)
        is_solved = bool(own) and name not in found.loadings.unsolved
        rows.append(
            (
                name,
                " + ".join(f"{size:g} {case or '(no case)'}" for case, size in combination.factors.items() if size),
                "ultimate" if combination.is_ultimate else "service",
                "no equilibrium" if name in found.loadings.unsolved else found.loadings.methods.get(name, "not solved"),
                float(found.by_entry[own].max()) if is_solved else None,
                float(factor) if np.isfinite(factor) else None,
                max((found.entries[number].displacement for number in own), default=0.0) or None,
            )
        )
    columns = ("combination", "loads", "limit state", "solved as", "utilisation", "buckling factor", "displacement (m)")
    return Table(columns, tuple(rows))


def calculation(found: Assessment, edge: int) -> Table:
    """One member in the state in which it is used most, and if that is in service, in its worst ultimate state too."""
    worst = found.entries[found.worst[edge]]
    ultimate = max(
        (entry for entry in found.entries if entry.combination.is_ultimate),
        key=lambda entry: entry.checked.ranks[edge],
        default=worst,
    )
    section = found.ratings.of(np.array([edge]))
    standard = _STANDARDS.get(Code(int(section.code[0])), "")
    rows: list[tuple[object, ...]] = [("member", f"edge {edge}", "", str(section_names(found.model)[edge]), standard)]
    for name, symbol, unit in _SHOWN:
        if np.isfinite(value := float(getattr(section, name)[0])) and (standard == "EN 1993-1-1" or "pl" not in name):
            rows.append((symbol, _rounded(value, unit), unit, "", ""))
    for entry in (ultimate, worst)[: 1 + (worst is not ultimate)]:
        rows += _steps(found, entry, edge)
    return Table(("quantity", "value", "unit", "how", "clause"), tuple(rows))


def _steps(found: Assessment, entry: Entry, edge: int) -> list[tuple[object, ...]]:
    member = np.array([edge])
    demands = entry.demands.of(member)
    sheet = Calculation(open=True)
    verdict = checked(demands, found.ratings.of(member), found.rules, sheet)
    at_sections = [line.value for line in sheet.lines if line.symbol in ("section", "shear")]
    place = int(np.max(at_sections, axis=0).argmax()) if at_sections else 0
    rows: list[tuple[object, ...]] = [("combination", label_of(entry), "", "", "")]
    for number, (name, force) in enumerate(zip(_ACTIONS, demands.forces[:, place, 0], strict=True)):
        unit = "kN" if number < 3 else "kN m"
        if abs(force) > 1e-6 * np.abs(demands.forces).max():
            rows.append((name, _rounded(force, unit), unit, _PLACES[place] * bool(at_sections), ""))
    for symbol, values, unit, how, clause in sheet.lines:
        value = float(values[place, 0] if values.ndim == 2 else values[0])
        rows.append((symbol, _rounded(value, unit) if np.isfinite(value) else None, unit, how, clause))
    used = float(verdict.utilisation[0])
    return [*rows, ("utilisation", None if np.isnan(used) else _rounded(used, "%"), "%", verdict.governs[0], "")]


def _rounded(value: float, unit: str) -> float:
    return float(f"{value / _UNITS[unit]:.5g}") if abs(value) > 1e-12 * _UNITS[unit] else 0.0
