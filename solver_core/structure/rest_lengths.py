"""Each member's unstressed length, however it was given."""

from dataclasses import replace

import numpy as np

from ..arrays import Indices, Scalars, Vectors, norms
from ..elements.rotations import dot
from ..errors import InputError, counted
from ..model import Model
from .cables import Cables


def rest_lengths_of(model: Model, slack: float = 0.0, sagging: bool = True) -> Scalars:
    """The lengths as given, with `slack` added to every member that does not lie between two pins.

    Without `sagging`, a cable with a `tension` is cut to have it when straight.
    """
    return _as_given(model, sagging) * np.where(model.between_pins, 1.0, 1.0 + slack)


def unstressed_lengths(model: Model, positions: Vectors, axial: Scalars) -> Scalars:
    """The lengths with which members have these forces along their chords. A cable's allows for its sag."""
    chords = positions.take(model.edges[:, 1], axis=0) - positions.take(model.edges[:, 0], axis=0)
    lengths = norms(chords) / (1 + model.thermal_strains + axial / model.rigidities)
    edges = np.flatnonzero(model.is_kind("cable") & (axial > 0))
    if not model.edge_loads and not model.section_values("weight")[edges].any():
        return lengths
    cables = Cables(model, edges, lengths[edges])
    if cables.heaviness.any():
        lengths[edges] = cables.drawn_to(chords[edges], axial[edges])[0].lengths
    return lengths


def _as_given(model: Model, sagging: bool) -> Scalars:
    """From `rest_length`, or from the `tension` or `sag` that a member has between its drawn ends.

    A tension is a prestress: it is there under the cable's own weight, before any other load. A sag is under all loads.
    """
    tensions = model.member_values("tension")
    sags = model.member_values("sag")
    given = ~np.isnan(tensions)
    _refuse(np.flatnonzero(given & (tensions <= -model.rigidities)), "would be crushed to nothing. Lower the force.")
    lengths = np.where(given, model.lengths / (1 + np.nan_to_num(tensions) / model.rigidities), model.rest_lengths)
    chords = model.nodes[model.edges[:, 1]] - model.nodes[model.edges[:, 0]]
    if len(edges := np.flatnonzero(~np.isnan(sags))):
        cables = Cables(model, edges, lengths[edges], warmed=False)
        _refuse(edges[cables.heaviness == 0], "cannot sag without weight or load. Give a rest length.")
        lengths[edges] = _by_sag(cables, chords[edges], sags[edges])
    if sagging and len(edges := np.flatnonzero(given & model.is_kind("cable"))):
        unloaded = replace(model, edge_loads=(), face_loads=())
        edges = edges[Cables(unloaded, edges, lengths[edges]).heaviness > 0]
        if len(edges):
            cables = Cables(unloaded, edges, lengths[edges], warmed=False)
            lengths[edges] = _by_tension(cables, chords[edges], tensions[edges])
    return lengths


def _by_tension(cables: Cables, chords: Vectors, tensions: Scalars) -> Scalars:
    """The shorter of the two cables with that largest tension, by iterating on its part along the chord."""
    along = tensions
    for _ in range(200):
        cables, pulls = cables.drawn_to(chords, along)
        excess = norms(cables.strongest(pulls)[0]) - tensions
        along = np.maximum(along - excess, 0.09 * cables.heaviness)
        if ((np.abs(excess) < 1e-11 * tensions) | (along < 0.1 * cables.heaviness)).all():
            break
    _refuse(cables.edges[~(np.abs(excess) < 1e-6 * tensions)], "cannot carry its load at so low a tension. Raise it.")
    return cables.lengths


def _by_sag(cables: Cables, chords: Vectors, sags: Scalars) -> Scalars:
    """Sag is how far the middle of the cable's length hangs from its chord, along its load."""
    spans = norms(chords)
    loads = cables.loads
    across = loads - chords * (dot(loads, chords) / spans**2)[:, None]
    _refuse(
        cables.edges[norms(across) <= 1e-6 * cables.heaviness],
        "has no sag, as its load runs along it. Give a rest length.",
    )
    measure = across * (norms(loads) / dot(across, across))[:, None]
    along = norms(loads) * spans / (8 * sags)  # a parabola's
    change = np.zeros_like(sags)
    excess = np.zeros_like(sags)
    slopes = -np.ones_like(sags)
    for _ in range(60):  # the secant method on the logarithms of tension and sag
        cables, pulls = cables.drawn_to(chords, along)
        reached = dot(cables.reach(pulls, 0.5), measure)
        previous = excess
        excess = np.log(np.maximum(reached / sags, 1e-9))
        if np.abs(excess).max() < 1e-10:
            break
        slopes = np.divide(excess - previous, change, out=slopes, where=np.abs(change) > 1e-12).clip(-30, -0.3)
        change = (-excess / slopes).clip(-1, 1)
        along = along * np.exp(change)
    missed = ~(np.abs(excess) < 1e-6)
    _refuse(cables.edges[missed], "cannot be drawn to that sag. Give a larger one, or a rest length.")
    return cables.lengths


def _refuse(edges: Indices, problem: str) -> None:
    if len(edges):
        raise InputError(f"Each of {counted(len(edges), 'member')} {problem}", "rest_length", edges=edges)
