"""Natural frequencies, modes and participating mass about the loaded state."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Scalars, Sparse
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..findings.performance import table
from ..linalg.eigen import lowest_squares
from ..model import Model, faults
from ..progress import Progress, Steps
from ..results import Result, State
from ..solvers import statics
from ..solvers.prestress import prestressed
from ..structure.divisions import first_divisions, refined, wanted_divisions
from ..structure.elastic import Elastic
from ..structure.families.catenaries import Catenaries
from ..structure.states import Linearised, Record, Recorder
from ..structure.structure import Structure
from ..vibration.inner import mean_tensions
from ..vibration.masses import masses_of, shares_of, weighed
from ..vibration.system import Fineness, System
from ..vibration.waves import Waves
from .table import witnessed

_SMALL_TURN = 0.005  # rad, up to which the linear forces serve
_STILL = 0.02  # Hz. What is slower is a mechanism.
_ROUNDS = 6


class _Rest(NamedTuple):
    """The equilibrium. Without a record, none was found."""

    record: Record | None
    tangent: Sparse = None
    small: Linearised | None = None
    notes: tuple[Note, ...] = ()


def steps(model: Model, modes: int, mass: str) -> Steps[Result]:
    """Members are divided until they can follow the highest mode that is asked for."""
    yield Progress(0.0, "Reading the structure")
    shares = shares_of(model, mass)
    weights = weighed(model, shares)
    rest = yield from _at_rest(model, first_divisions(model))
    count = len(model.edges)
    fineness = Fineness(np.ones(count, np.int64), np.zeros(count, np.int64))
    for round_ in range(_ROUNDS):
        if (record := rest.record) is None:
            return Result("vibrate", False, {"frequencies": []}, (State.unloaded(model.nodes, count),), (), rest.notes)
        structure = record.structure
        masses = masses_of(structure, weights)
        system = System(record, rest.tangent, masses, fineness)
        if not system.total_mass:
            raise InputError("Nothing has any mass. Give the members a material or a weight.", "no_mass")
        yield Progress(0.5, "Finding the modes")
        still = (2 * np.pi * _STILL) ** 2
        found = yield from lowest_squares(system.stiffness, system.mass, system.factoriser, modes, still)
        if found is None:
            return _unstable(rest, record)
        squares, motions = found

        of_edges = np.bincount(structure.skeleton.edge + 1, masses.links, count + 1)[1:]
        of_edges = of_edges + np.bincount(masses.on_cables[0], masses.on_cables[2], count)
        waves = Waves(model, structure.rest_lengths, of_edges, _tensions(record))
        highest = min(np.sqrt(squares[-1]) if len(squares) == modes else np.inf, waves.ceiling(modes))
        highest = highest if np.isfinite(highest) else np.sqrt(squares.max(initial=0))
        divisions = refined(structure, np.maximum(waves.divisions(highest), wanted_divisions(structure, record.forces)))
        pieces = waves.pieces(highest)
        pieces[masses.on_cables[0]] = 8 * -(-pieces[masses.on_cables[0]] // 8)
        finer = Fineness(*map(np.maximum, fineness, (pieces, waves.bows(highest))))
        if round_ == _ROUNDS - 1 or (divisions is None and np.array_equal(finer, fineness)):
            break
        fineness = finer
        if divisions is not None:
            rest = yield from _at_rest(model, divisions)
    yield Progress(0.95, "Drawing the modes")
    return _result(rest, system, np.sqrt(squares) / (2 * np.pi), motions, modes, shares)


def _at_rest(model: Model, divisions: Indices) -> Steps[_Rest]:
    if not model.is_kind("cable").any() and not len(model.fabric_faces):
        structure, prestress = yield from prestressed(Structure(model, divisions=divisions))
        response = yield from statics.under_load(structure, prestress)
        is_small = structure.step_angle(structure.drawn, response.motion) < _SMALL_TURN
        if is_small and response.residual < statics.BALANCED and not response.moving.any():
            elastic = Elastic(structure)
            here = structure.moved(structure.origin, response.motion)
            small = Linearised(response.motion, prestress)
            record = Recorder(structure).record(here, response.forces, small)
            if record.state.joint_utilisation is None or record.state.joint_utilisation.max() <= 1:
                point = replace(elastic.at(here), moduli=structure.stiffnesses * response.shares)
                notes = faults.unsupported(model, structure.held) + faults.coincident_nodes(model)
                return _Rest(record, elastic.tangent(point, response.forces), small, tuple(notes))
    result, records = yield from witnessed("deform", model, steps=1, divisions=divisions)
    if not result.converged:
        text = "It has no stable state under this load, and so no frequencies."
        return _Rest(None, notes=(*result.notes[:1], note("unstable", text), *result.notes[1:]))
    elastic = Elastic(records[-1].structure)
    point = elastic.at(records[-1].configuration)
    return _Rest(records[-1]._replace(configuration=point.configuration), elastic.tangent(point), None, result.notes)


def _tensions(record: Record) -> Scalars:
    tensions = record.state.axial.copy()
    if catenaries := record.structure.family(Catenaries):
        tensions[catenaries.edges] = mean_tensions(catenaries, record.configuration)
    return tensions


def _unstable(rest: _Rest, record: Record) -> Result:
    text = (
        "It is not stable under this load: it would buckle or topple, and so has no frequencies. "
        "Run Buckle to see how, and stiffen it or lighten the load."
    )
    summary = {"frequencies": [], "stable": False}
    state = replace(record.state, stable=False, curves=None)
    return Result("vibrate", False, summary, (state,), (), (note("unstable", text), *rest.notes))


def _result(
    rest: _Rest, system: System, frequencies: Scalars, motions: Floats, wanted: int, shares: dict[str, float]
) -> Result:
    assert rest.record is not None
    structure = rest.record.structure
    recorder = Recorder(structure, curved=True, bowed=system.bowed)
    state = recorder.record(rest.record.configuration, rest.record.forces, rest.small).state
    frequencies = np.where(frequencies < _STILL, 0.0, frequencies)
    moved = system.participation(motions) if len(frequencies) else np.zeros((0, 3))
    summary = {"frequencies": frequencies.tolist(), "stable": True, "participation": moved.tolist()}
    counted_in = ", ".join(
        f"{share:g} × {case}".removeprefix("1 × ") for case, share in shares.items() if case and share
    )
    lines = (
        f"Frequencies: {', '.join(f'{frequency:.4g}' for frequency in frequencies[:12]) or 'none'} Hz",
        f"Mass: {wording.figure(system.total_mass / 1e3)} t" + (f", with {counted_in}" if counted_in else ""),
        "These modes move {:.0%} of it along X, {:.0%} along Y and {:.0%} along Z".format(*moved.sum(axis=0)),
    )
    periods = [1 / frequency if frequency else None for frequency in frequencies.tolist()]
    columns = {"mode": range(1, len(frequencies) + 1), "frequency (Hz)": frequencies, "period (s)": periods}
    columns |= {f"share of mass along {axis}": column for axis, column in zip("XYZ", moved.T, strict=True)}
    return Result(
        "vibrate",
        True,
        summary | {"vibrating_mass": system.total_mass},
        (replace(state, load_factor=1.0, stable=True),),
        lines,
        (*_cautions(structure.model, frequencies, wanted), *rest.notes),
        system.shapes(recorder, motions, frequencies) if len(frequencies) else (),
        recorder.curved,
        {"frequencies": table(columns)},
    )


def _cautions(model: Model, frequencies: Scalars, wanted: int) -> list[Note]:
    notes = []
    if still := int((frequencies == 0).sum()):
        text = f"{counted(still, 'mode has', 'modes have')} no stiffness: it is a mechanism. Brace or prestress it."
        notes.append(note("mechanism", text))
    if len(frequencies) < wanted:
        notes.append(note("few_modes", f"Its masses can move in only {counted(len(frequencies), 'way')}."))
    if len(model.fabric_faces):
        text = "These are the frequencies in a vacuum. The air that moves with a light fabric makes them much lower."
        notes.append(note("vacuum", text))
    return notes
