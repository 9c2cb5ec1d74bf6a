"""A Pantadome: a pinned base, two rings to hinge on, and jacks under the cap."""

from itertools import combinations

import numpy as np

from ..arrays import Indices, norms
from ..errors import InputError, counted
from ..model import Model
from ..model.drawing import drawing_tolerance
from ..model.geometry import UP, Plane, span_of
from ..pantadome.axes import trued_sectors
from ..pantadome.planning import plan_of
from ..pantadome.quads import open_quads
from . import outline
from .proposal import Drawing, Entry, Proposal
from .sizes import tube

_LEAST_RING = 6  # nodes
_SAME_RING = 0.004  # of the span, in height
_PAIRS_TRIED = 4
_LONG_ENOUGH = 0.7  # of the longest stroke among them


def missing_diagonals(model: Model) -> Indices:
    """The two nodes of a diagonal for each quad that has none and is no rigid panel. All lean the same way round."""
    quads = open_quads(model)
    corners = model.nodes[quads]
    chords = corners[:, 2:] - corners[:, :2]
    round_about = np.cross(UP, corners.mean(axis=1) - model.nodes.mean(axis=0))
    lean = np.einsum("qdi,qi->qd", chords, round_about) * chords[:, :, 2]
    return np.where((lean[:, 0] >= lean[:, 1])[:, None], quads[:, ::2], quads[:, 1::2])


def base_of(model: Model) -> Indices:
    """The pins; else the longest rim; else the lowest nodes."""
    base = np.flatnonzero(model.fixed.all(axis=1))
    if not len(base):
        loops = outline.rims(model) if model.faces else []
        base = loops[0] if loops else outline.lowest(model, np.arange(len(model.nodes)))
    if len(base) < _LEAST_RING:
        text = "A Pantadome stands on a ring of six or more vertices. Of a sphere, delete the lower half."
        raise InputError(text, "hinge_lines", base)
    return base


def _levels(model: Model, nodes: Indices) -> list[Indices]:
    """Some nodes, grouped by their height above the base, from the lowest. Those of the base are left out."""
    heights = Plane.through(model.nodes[base_of(model)]).heights(model.nodes)
    step = _SAME_RING * span_of(model.nodes)
    above = nodes[heights[nodes] > step]
    above = above[np.argsort(heights[above], kind="stable")]
    return np.split(above, np.flatnonzero(np.diff(heights[above]) > step) + 1) if len(above) else []


def rings_of(model: Model, nodes: Indices) -> list[Indices]:
    """The level rings above the base that some nodes form, from the lowest."""
    rings = []
    for level in _levels(model, nodes):
        edges = model.edges[np.isin(model.edges, level).all(axis=1)]
        if len(level) >= _LEAST_RING and (np.bincount(edges.ravel(), minlength=len(model.nodes))[level] == 2).all():
            rings.append(level)
    return rings


def pantadome(drawing: Drawing, knee: int = 0, top: int = 0, cladding: float = 200.0) -> Proposal:
    """`knee` and `top` count rings from the base. At 0, they are the selected ones, or two that give a long lift."""
    diagonals = missing_diagonals(drawing.model)
    drawing = drawing.with_edges(diagonals)
    model = drawing.model
    proposal = Proposal(drawing, "erect")
    if len(diagonals):
        proposal.lines.append(f"Added {counted(len(diagonals), 'diagonal')}, so that the quads do not shear")
    base = base_of(model)
    if not drawing.is_supported:
        proposal.pin(base, "the base")
    span = span_of(model.nodes[base])
    proposal.give_type("Dome beam", "beam", tube(max(span / 200, model.typical_length / 35)))
    proposal.load_faces(cladding)

    marks = model.pantadome
    record = {}
    if marks is None or not len(marks.hinge_lines):
        rings = rings_of(model, np.arange(len(model.nodes)))
        knee, top = _hinge_rings(drawing, base, rings, knee, top)
        proposal.lines.append(f"It hinges on rings {knee} and {top} of {len(rings)}, counted from the base")
        proposal.chosen = {"knee": knee, "top": top}
        record["hinge_lines"] = np.sort(np.append(rings[knee - 1], rings[top - 1]))
    if marks is None or not len(marks.jacks):
        hinge_lines = record["hinge_lines"] if marks is None or not len(marks.hinge_lines) else marks.hinge_lines
        levels = _levels(model, hinge_lines)
        if not levels:
            raise InputError("The hinge lines lie on the base. Mark two rings above it.", "hinge_lines", hinge_lines)
        record["jacks"] = _jacks(model, levels[-1])
    if record:
        proposal.entries.append(Entry("pantadome", record))
    return proposal


def _hinge_rings(drawing: Drawing, base: Indices, rings: list[Indices], knee: int, top: int) -> tuple[int, int]:
    """The numbers of the knee's ring and of the top hinge's, from 1."""
    if len(rings) < 2:
        raise InputError(
            "A Pantadome hinges on two level rings of six or more vertices above its base, as half a UV sphere has. "
            "Draw such rings, or mark Hinge Lines.",
            "hinge_lines",
        )
    selected = [number for number, ring in enumerate(rings, 1) if np.isin(ring, drawing.selected).all()]
    if len(selected) == 2 and not knee and not top:
        return selected[0], selected[1]
    pairs = [pair for pair in combinations(range(1, len(rings) + 1), 2) if knee in (0, pair[0]) and top in (0, pair[1])]
    if not pairs:
        raise InputError(f"This dome has {len(rings)} rings above its base. Choose a knee below the top hinge.")
    if len(pairs) == 1:
        return pairs[0]
    model = drawing.model
    plane = Plane.through(model.nodes[base])
    shares = [plane.heights(model.nodes[ring]).mean() / plane.heights(model.nodes).max() for ring in rings]
    # Built Pantadomes keep a wide cap, and fold at about half the height of its rim.
    pairs.sort(key=lambda pair: abs(shares[pair[1] - 1] - 0.7) + 2 * abs(shares[pair[0] - 1] - 0.4))
    pinned = model if model.fixed[base].all() else model.changed(supports=[{"nodes": base}])
    strokes = np.array([_stroke(pinned, rings[knee - 1], rings[top - 1]) for knee, top in pairs[:_PAIRS_TRIED]])
    return pairs[int(np.argmax(strokes >= _LONG_ENOUGH * strokes.max()))]


def _stroke(model: Model, knee: Indices, top: Indices) -> float:
    """How far a dome folds on two rings; 0 if it does not."""
    try:
        marked = model.changed(pantadome={"hinge_lines": np.append(knee, top), "jacks": top})
        return plan_of(marked, trued_sectors(marked, drawing_tolerance(marked))[0]).stroke
    except InputError:
        return 0.0


def _jacks(model: Model, ring: Indices) -> Indices:
    """Every second node round the ring, which is one for each sector of a single-layer dome."""
    places = Plane.through(model.nodes[ring]).local(model.nodes[ring])
    ring = ring[np.argsort(np.arctan2(places[:, 1], places[:, 0]))]
    farthest = int(np.round(norms(model.nodes[ring] - model.nodes[ring].mean(axis=0)) / model.size, 2).argmax())
    return np.sort(np.roll(ring, -farthest)[::2])
