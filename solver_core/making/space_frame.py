"""A double-layer grid: the drawing is its upper layer, and under each face hangs a pyramid."""

from typing import Any

import numpy as np

from ..arrays import Indices, Vectors, norms, unit
from ..elements.face import Fans
from ..elements.rotations import dot
from ..errors import InputError, Note, counted, note
from ..findings import wording
from ..model import Model
from ..model.geometry import span_of
from ..model.lookup import edge_numbers
from ..model.sections import tube_of
from ..model.topology import border_of, coinciding, sides_in_turn
from ..progress import Progress, Steps
from ..setups.sizes import rounded_up, tube
from .design import Design
from .keys import MOTION_KEYS, add_bars, give_type, is_stiff_truss, kept_keys
from .surfaces import faces_of, stands_on

_DEPTH = 0.6  # of a typical edge
_SHORTEST_CHORD = 0.35  # of the lower layer, over the distance between the faces above it
_LEVEL = 0.02  # of the span


def designed(drawing: Model, depth: float | None, thickness: float | None) -> Steps[Design]:
    """Its own supports, types and loads stay, and its nodes and edges keep their numbers."""
    yield Progress(0.0, "Laying out the lower layer")
    faces = faces_of(drawing)
    keys, untyped = kept_keys(drawing, faces)
    fans = Fans(faces, len(drawing.nodes))
    centres = fans.mean @ drawing.nodes
    areas = fans.face_areas(drawing.nodes)
    if not norms(areas).all():
        flat = fans.start[norms(areas)[fans.face] == 0]
        raise InputError("A face has no area. Move its corners apart, or delete it.", "drawing", np.unique(flat))
    normals = unit(areas)
    chords = _neighbours(faces)
    side = float(np.median(norms(drawing.nodes[fans.end] - drawing.nodes[fans.start])))
    span = span_of(drawing.nodes)
    depth = depth or float(np.clip(_DEPTH * side, span / 40, span / 16))
    depths, notes = _depths(depth, centres, normals, chords, fans)
    first = len(drawing.nodes)
    keys["nodes"] = np.vstack([drawing.nodes, centres - depths[:, None] * normals])

    thickness = thickness or rounded_up(max(side / 32, span / 280))
    web = tube(0.8 * thickness)
    give_type(keys, "Upper chord", tube_of(thickness), untyped, "bar")
    add_bars(keys, "Lower chord", tube_of(thickness), first + chords)
    add_bars(keys, "Web", web, np.column_stack([fans.start, first + fans.face]))
    lines = []
    if not drawing.supports and not drawing.elastic_supports:
        keys["supports"] = [{"nodes": _pins(drawing.nodes, faces)}]
        lines.append(f"Pinned at {counted(len(keys['supports'][0]['nodes']), 'node')}")
    yield Progress(0.5, "Checking that it is stiff")
    if not is_stiff_truss(keys):
        diagonals = add_bars(keys, "Diagonal", web, _diagonals(keys, faces))
        lines += [f"Added {counted(len(diagonals), 'diagonal')}, so that it cannot twist"] * bool(len(diagonals))
        if not drawing.elastic_supports and not is_stiff_truss(keys):
            text = "It is not stiff on these supports. Support it at more nodes, or join faces along whole sides."
            notes.append(note("not_stiff", text))
    title = f"A space frame, {wording.length(depth)} deep"
    chosen = {"depth": depth, "thickness": thickness}
    return Design(Model.from_dict(keys), title, np.zeros(0), chosen, None, notes, lines=lines, ignored=MOTION_KEYS)


def _neighbours(faces: list[Indices]) -> Indices:
    """The pairs of faces that have a side in common."""
    sides, face_of = sides_in_turn(faces)
    return np.unique(face_of[coinciding(sides)], axis=0)


def _depths(
    depth: float, centres: Vectors, normals: Vectors, chords: Indices, fans: Fans
) -> tuple[Vectors, list[Note]]:
    """Each face's. It is less where the surface curves so tightly that the lower layer would cross itself."""
    apart = centres[chords[:, 1]] - centres[chords[:, 0]]
    curvatures = dot(normals[chords[:, 1]] - normals[chords[:, 0]], apart) / np.maximum(dot(apart, apart), 1e-300)
    tightest = np.full(len(centres), 1e-300)
    np.maximum.at(tightest, chords, curvatures[:, None])
    depths = np.minimum(depth, (1 - _SHORTEST_CHORD) / tightest)
    thinner = depths < depth
    text = (
        f"Under {counted(int(thinner.sum()), 'face')} the surface curves too tightly for this depth, so there it is "
        f"as little as {wording.length(depths.min())} deep. Round it there, or ask for less depth."
    )
    return depths, [note("too_tight", text, np.unique(fans.start[thinner[fans.face]]))] if thinner.any() else []


def _pins(nodes: Vectors, faces: list[Indices]) -> Indices:
    """The lowest nodes of the rim if it stands on those, or else the whole rim. A closed surface has its bottom."""
    used = np.unique(np.concatenate(faces))
    rim = np.unique(border_of(faces))
    candidates = rim if len(rim) else used
    heights = (nodes[candidates, 2] - nodes[candidates, 2].min()) / span_of(nodes[used])
    for level in (_LEVEL,) if len(rim) else _LEVEL * 2.0 ** np.arange(2, 6):
        low = candidates[heights <= level]
        if stands_on(nodes[used], np.searchsorted(used, low)):
            return low
    return candidates


def _diagonals(keys: dict[str, Any], faces: list[Indices]) -> Indices:
    """A fan across each face, but for those that are there."""
    pairs = np.array([(face[0], corner) for face in faces for corner in face[2:-1]], int).reshape(-1, 2)
    pairs = np.unique(np.sort(pairs), axis=0)
    return pairs[edge_numbers(Model(keys["nodes"], keys["edges"]), pairs) < 0]
