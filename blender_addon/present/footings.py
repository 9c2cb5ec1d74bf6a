"""Where a structure meets the ground: footings, anchors, posts under high supports, and rails under sliding ones."""

import numpy as np

from solver_core.host import Floats, Indices, Mask, Scalars, Vectors, norms, sum_at, unit

from .motion import Motion
from .wire import Style, Wire

_UP = np.array([0.0, 0.0, 1.0])
_CONCRETE = Style("concrete", "square")


def plinth_height(motion: Motion) -> float:
    """How far the ground lies under the tops of the footings."""
    return 0.009 * motion.size


def wire_of(motion: Motion, widths: Scalars) -> Wire | None:
    """`widths` are those of the thickest member at each node, as it is drawn. None if nothing bears the structure."""
    nodes = motion.borne
    if not len(nodes):
        return None
    wire = Wire(len(motion.nodes))
    wire.add_points(np.zeros((1, 3)))  # No rod's data may be the first point.
    paths = motion.nodes[:, nodes]
    pads = np.minimum(np.maximum(motion.size / 36, 3.2 * widths[nodes]), 0.75 * _spacing(paths[-1]))
    pads = np.maximum(pads, motion.size / 200)
    slides = (np.ptp(paths[:, :, :2], axis=0).max(axis=1) > 0.5 * pads) & ~motion.model.fixed[nodes].all(axis=1)
    heights = paths[:, :, 2].min(axis=0) - motion.floor
    is_high = heights > 0.9 * pads
    stands = ~slides & ~is_high
    pulls = _pulls(motion)[nodes]
    _add_footings(wire, motion, paths[:, stands], pads[stands], pulls[stands])
    _add_rails(wire, motion, paths[:, slides], pads[slides], is_high[slides])
    raised = is_high & ~slides
    _add_posts(wire, motion, paths[:, raised], pads[raised], pulls[raised])
    return wire


def _spacing(points: Vectors) -> Scalars:
    """The distance in plan from each point to the nearest other."""
    from scipy.spatial import KDTree  # SciPy is slow to import.

    return KDTree(points[:, :2]).query(points[:, :2], k=2)[0][:, 1]


def _pulls(motion: Motion) -> Vectors:
    """At each node that only cables reach, the level direction in which they pull; elsewhere zero."""
    model = motion.model
    count = len(model.nodes)
    held = model.fixed.all(axis=1)
    edges: Indices = model.edges[~held[model.edges].all(axis=1)]
    cables = model.is_kind("cable")[~held[model.edges].all(axis=1)]
    faces, rims = motion.rims
    rims = rims[np.isin(faces, model.fabric_faces) & ~held[rims].all(axis=1)]  # Fabric pulls as cables do.
    edges = np.vstack([edges, rims])
    cables = np.append(cables, np.ones(len(rims), bool))
    chords = unit(np.diff(motion.nodes[-1][edges], axis=1)[:, 0])
    level = (sum_at(edges[:, 0], chords, count) - sum_at(edges[:, 1], chords, count)) * [1, 1, 0]
    is_anchor = (np.bincount(edges[~cables].ravel(), minlength=count) == 0) & (norms(level) > 0.3)
    return unit(level) * is_anchor[:, None]


def _at_level(points: Floats, level: float) -> Floats:
    return points * [1, 1, 0] + level * _UP


def _apart(motion: Motion, points: Floats) -> Floats:
    """A hair's breadth down that differs from place to place, since faces that coincide render black."""
    return np.cos(997 * points[..., :2].sum(axis=-1, keepdims=True) / motion.size) ** 2 * 3e-4 * motion.size * _UP


def _add_blocks(wire: Wire, motion: Motion, tops: Floats, widths: Scalars, facing: Vectors) -> None:
    """Concrete from under the ground up to these points, turned to face a direction where there is one."""
    along = np.where(facing.any(axis=1)[:, None], facing, motion.placement.turn[:, 0] + [1e-3, 0, 0])
    tops = tops - _apart(motion, tops)
    bottoms = _at_level(tops, motion.floor - 2 * plinth_height(motion))
    wire.add_fittings(bottoms, tops, _CONCRETE, widths, ups=along, depths=widths * (1 + 0.4 * norms(facing)))


def _add_footings(wire: Wire, motion: Motion, paths: Floats, pads: Scalars, pulls: Vectors) -> None:
    """A block with a steel shoe. An anchor's block is longer, in the line of its pull."""
    shoes = np.minimum(0.12 * pads, 0.6 * plinth_height(motion))[:, None] * _UP
    _add_blocks(wire, motion, paths - shoes, pads, pulls)
    wire.add_fittings(paths - shoes, paths - 0.55 * shoes, Style("rail"), 0.62 * pads)
    wire.add_fittings(paths - shoes, paths + 0.2 * shoes, Style("rail"), 0.3 * pads)


def _add_posts(wire: Wire, motion: Motion, paths: Floats, pads: Scalars, pulls: Vectors) -> None:
    """A post under a high support. One that a few cables pull at leans back from them, and has two stays."""
    heights = paths[-1, :, 2] - motion.floor
    stayed = pulls.any(axis=1) & (heights > 3 * pads) & (_spacing(paths[-1]) > motion.size / 5)
    pulls = pulls * stayed[:, None]
    feet = _at_level(paths[-1], motion.floor) + 0.16 * heights[:, None] * pulls
    widths = np.minimum(np.maximum(heights / 38, motion.size / 170), 0.4 * pads)
    wire.add_fittings(feet, paths, Style("post"), widths)
    _add_blocks(wire, motion, feet, pads, np.zeros_like(feet))
    heads = paths[:, stayed]
    for side in (-1, 1):
        away = -0.2 * pulls[stayed] + 0.17 * side * np.cross(_UP, pulls[stayed])
        anchors = _at_level(heads[-1], motion.floor) + heights[stayed, None] * away
        wire.add_fittings(anchors, heads, Style("rope"), motion.size / 600)
        _add_blocks(wire, motion, anchors, 0.6 * pads[stayed], pulls[stayed])


def _add_rails(wire: Wire, motion: Motion, paths: Floats, pads: Scalars, is_high: Mask) -> None:
    """A carriage on a rail where a support goes straight, and else a caster. A high rail stands on two posts."""
    if not len(pads):
        return
    drop = 0.6 * plinth_height(motion)
    widths = np.minimum(pads, motion.size / 60)
    first = paths[norms(paths - paths[-1]).argmax(axis=0), np.arange(len(pads))]
    last = paths[norms(paths - first).argmax(axis=0), np.arange(len(pads))]
    along = unit(last - first)
    straight = (norms(np.cross(paths - first, along)) < 0.25 * widths).all(axis=0)
    casters = paths[:, ~straight]
    ground = motion.floor - plinth_height(motion)
    wire.add_fittings(_at_level(casters, ground), casters, Style("rail"), 0.6 * widths[~straight])

    ends = np.array([first - widths[:, None] * along, last + widths[:, None] * along])[:, straight]
    apart = _apart(motion, ends[0])  # Rails may overlap.
    ends -= drop * _UP + apart
    widths = widths[straight] - 3 * apart[:, 2]
    is_high = is_high[straight]
    wire.add_fittings(ends[0], ends[1], Style("rail", "square"), 0.4 * widths, ups=_UP, depths=drop)
    wire.add_fittings(paths[:, straight] - 0.6 * drop * _UP, paths[:, straight], Style("rail"), 0.8 * widths)
    for end in ends:
        tops = np.where(is_high[:, None], _at_level(end, motion.floor), end - 0.5 * drop * _UP)
        wire.add_fittings(tops[is_high], end[is_high], Style("post"), 0.35 * widths[is_high])
        _add_blocks(wire, motion, tops, widths, np.zeros_like(tops))
