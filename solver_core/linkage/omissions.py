"""What a beginner leaves out of a linkage, found before it is driven.

Each is a suspect in the drawing, and a fault only if it lets the linkage move in a way that no driver controls.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..arrays import Floats, Indices, Vectors, norms
from ..errors import Note, counted, note
from ..model import Model
from ..model.crossings import crossings
from ..model.drawing import drawing_tolerance
from ..model.graphs import triangles_on
from ..model.pivots import bars_of, crossed_ends, is_pivoted
from ..model.topology import runs
from ..solvers.gravity import free_movement
from ..structure.structure import Structure
from .marks import creases_of

_MOVES = 1e-3  # of the largest movement
_MIDDLE = 0.15  # A scissor's pivot lies no nearer to the end of its bar than this share.


def omissions(structure: Structure) -> list[Note]:
    """The structure has its drivers attached, and holding still."""
    model = structure.model

    @cache
    def loose() -> Vectors:
        return free_movement(structure, structure.mechanisms(structure.drawn))

    return _soft_faces(model, loose) or _missing_pivots(model, loose) or _broken_bars(model, loose)


def _soft_faces(model: Model, loose: Callable[[], Vectors]) -> list[Note]:
    creases = creases_of(model)
    if not len(creases):
        return []
    rigid = {*model.panels.tolist(), *(face for body in model.bodies for face in body.faces.tolist())}
    crease_at = {frozenset(model.edges[edge].tolist()): edge for edge in creases}
    soft: set[int] = set()
    for number, face in enumerate(model.faces):
        if number in rigid:
            continue
        sides = map(frozenset, zip(face.tolist(), np.roll(face, -1).tolist(), strict=True))
        beside = {crease_at[side] for side in sides if side in crease_at}
        if beside and deforms(model.nodes[face], loose()[face]):
            soft |= beside
    text = (
        f"{counted(len(soft), 'crease lies', 'creases lie')} between faces that are not rigid, so the sheet would "
        "hang like a chain. Make the faces rigid panels."
    )
    return [note("soft_faces", text, (), sorted(soft))] if soft else []


def deforms(corners: Vectors, movement: Vectors) -> bool:
    """Whether the distance between any two corners changes."""
    chords = corners[:, None] - corners
    return bool((np.abs(np.sum(chords * (movement[:, None] - movement), axis=2)) > _MOVES * norms(chords)).any())


def _missing_pivots(model: Model, loose: Callable[[], Vectors]) -> list[Note]:
    pairs, places = _unpivoted_crossings(model)
    if not len(pairs):
        return []
    ends = model.edges[pairs]
    at_crossing = (1 - places[..., None]) * loose()[ends[..., 0]] + places[..., None] * loose()[ends[..., 1]]
    chords = model.nodes[ends[..., 1]] - model.nodes[ends[..., 0]]
    normals = np.cross(chords[:, 0], chords[:, 1])
    sliding = norms(np.cross(at_crossing[:, 1] - at_crossing[:, 0], normals)) > _MOVES * norms(normals)
    edges = np.unique(pairs)
    text = f"{counted(len(edges), 'bar')} cross without a pivot. Join them with a vertex where they cross."
    return [note("no_pivot", text, (), edges)] if sliding.any() else []


def _unpivoted_crossings(model: Model) -> tuple[Indices, Floats]:
    """Pairs of edges that cross as a scissor's bars do, of bars that have no pivot with any other; and the places."""
    bars = bars_of(model)
    pivoted = np.flatnonzero(is_pivoted(model))
    crossed = bars[pivoted[crossed_ends(model, pivoted, bars).any(axis=1)]]
    in_triangles = np.isin(np.arange(len(bars)), triangles_on(model.edges, len(model.nodes))[0])
    suspect = (is_pivoted(model) & ~np.isin(bars, crossed)) | (model.is_kind("bar") & ~in_triangles)
    suspect[[driver.edge for driver in model.drivers if driver.length is not None]] = False
    edges = np.flatnonzero(suspect)
    pairs, places = crossings(model.nodes, model.edges[edges], drawing_tolerance(model), touching=True)
    pairs = edges[pairs]
    nearer_end = model.edges[pairs, np.rint(places).astype(int)]
    goes_on = is_pivoted(model)[pairs] & (np.bincount(model.edges.ravel())[nearer_end] == 2)
    alike = is_pivoted(model)[pairs[:, 0]] == is_pivoted(model)[pairs[:, 1]]
    like_an_x = alike & ((np.minimum(places, 1 - places) > _MIDDLE) | goes_on).all(axis=1)
    return pairs[like_an_x], places[like_an_x]


def _broken_bars(model: Model, loose: Callable[[], Vectors]) -> list[Note]:
    bars = bars_of(model)
    edges = np.flatnonzero(is_pivoted(model) & (np.bincount(bars)[bars] == 1))
    if len(edges) < 2:
        return []
    entered, run = runs(model.nodes, model.edges[edges])
    onward = np.flatnonzero(run[1:] == run[:-1])
    nodes = model.edges[edges].ravel()[entered[onward + 1]]
    pairs = edges[np.column_stack([entered[onward], entered[onward + 1]]) // 2]
    crossing = np.bincount(model.edges[is_pivoted(model)].ravel())[nodes] >= 4
    if not crossing.any():
        return []
    ends = model.edges[pairs]
    chords = model.nodes[ends[..., 1]] - model.nodes[ends[..., 0]]
    spins = np.cross(chords, loose()[ends[..., 1]] - loose()[ends[..., 0]]) / norms(chords)[..., None] ** 2
    kinks = crossing & (norms(spins[:, 0] - spins[:, 1]) * model.lengths[pairs[:, 0]] > _MOVES)
    text = (
        f"The bars are broken at {counted(len(np.unique(nodes[kinks])), 'crossing')}, and would kink there. "
        "Make them continuous."
    )
    return [note("not_continuous", text, np.unique(nodes[kinks]), np.unique(pairs[kinks]))] if kinks.any() else []
