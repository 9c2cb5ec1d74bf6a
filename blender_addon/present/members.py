"""A structure's members, nodes and faces, as rods on a wire."""

from functools import lru_cache

import numpy as np

from solver_core import Model
from solver_core.host import Floats, Indices, Scalars, Section, Vectors, dot, unit

from . import fittings, pivots
from .motion import Motion
from .shades import Shades
from .wire import Style, Wire

# The least width that is drawn, over the structure's size.
_THINNEST = 1 / 600
_THINNEST_IN_COLOUR = 1 / 260
_LINE_WIDTHS = (1 / 750, 1 / 300)


def wire_of(motion: Motion, shades: Shades | None, thicken: float, as_lines: bool) -> Wire:
    wire = Wire(len(motion.nodes))
    wire.add_points(motion.nodes)
    wire.balls = np.zeros(len(motion.model.nodes))
    if len(motion.model.edges):
        _add_members(wire, motion, shades if shades and shades.values is not None else None, thicken, as_lines)
    _add_faces(wire, motion, shades, 0.0 if as_lines else thicken)
    if as_lines:
        _add_fabric_lines(wire, motion)
    return wire


def _add_members(wire: Wire, motion: Motion, shades: Shades | None, thicken: float, as_lines: bool) -> None:
    model = motion.model
    segments, members = _segments(motion, wire.add_points(motion.curves))
    groups, sizes = _sections(model, wire, in_colour=shades is not None, as_lines=as_lines)
    sizes *= thicken * _enlargement(motion, sizes.max(axis=1), shades is not None, as_lines)[:, None]
    drawn = ~motion.plate_sides | as_lines
    if as_lines:
        sizes[motion.plate_sides] = thicken * 2 * _LINE_WIDTHS[0] * model.size
    first_ups, pins = _as_drawn(model)
    ups = _up_axes(motion, first_ups)
    shifts = np.zeros(len(sizes)) if as_lines else pivots.add_pins(wire, motion, pins, ups, sizes)
    values, states = (shades.values / shades.scale.reach, shades.states) if shades else (0.0, 0.0)
    data = wire.add_data(len(model.edges), values, motion.present, states, ups)
    wire.add_rods(segments, (groups * drawn)[members], data[members], np.column_stack([sizes, shifts])[members])
    wire.balls = _balls(model, sizes.max(axis=1) * drawn, is_plain=as_lines or shades is not None)
    fittings.add_jacks(wire, motion, sizes.max(axis=1), as_lines)
    if shades is None:
        fittings.add_stage_sleeves(wire, motion, segments, members, sizes.max(axis=1))


def _segments(motion: Motion, inner: Indices) -> tuple[Indices, Indices]:
    """The straight pieces that members are drawn in, and each one's member."""
    edges = motion.model.edges
    members = np.arange(len(edges))
    if not len(inner):
        return edges, members
    curved = motion.indices("curved")
    chains = np.column_stack([edges[curved, 0], inner.reshape(len(curved), -1), edges[curved, 1]])
    pieces = np.stack([chains[:, :-1], chains[:, 1:]], axis=-1).reshape(-1, 2)
    return (
        np.vstack([np.delete(edges, curved, axis=0), pieces]),
        np.append(np.delete(members, curved), np.repeat(curved, chains.shape[1] - 1)),
    )


def _sections(model: Model, wire: Wire, in_colour: bool, as_lines: bool) -> tuple[Indices, Floats]:
    """Each member's style, and its true width and depth."""
    groups = np.zeros(len(model.edges), np.int64)
    sizes = np.zeros((len(model.edges), 2))
    for group in model.members:
        section = model.sections.get(group.section or "", Section()).resolved
        finish = "colours" if in_colour else section.material or "steel"
        style, size = _outline(section, finish)
        groups[group.edges] = wire.number_of(Style(finish) if as_lines else style)
        sizes[group.edges] = np.sqrt(size[0] * size[1]) if as_lines else size
    return groups, sizes


def _outline(section: Section, finish: str) -> tuple[Style, tuple[float, float]]:
    if not (section.width and section.depth):
        diameter = section.depth or 2 * float(np.sqrt(section.values["area"] / np.pi))
        return Style(finish), (diameter, diameter)
    size = (section.width, section.depth)
    if section.shape not in ("I", "T"):
        return Style(finish, "square"), size
    web = max(round(section.thickness / section.width, 2), 0.01)
    flange = max(round(section.flange / section.depth, 2), 0.01)
    return Style(finish, section.shape, web, flange), size


def _enlargement(motion: Motion, widths: Scalars, in_colour: bool, as_lines: bool) -> Scalars:
    size = motion.model.size
    least = size * (_LINE_WIDTHS[0] if as_lines else _THINNEST)
    if in_colour:  # A fine net must not close up.
        least = max(least, min(size * _THINNEST_IN_COLOUR, 0.2 * motion.model.typical_length))
    if as_lines:  # The heaviest section gets the heaviest pen that it deserves, and the others theirs in proportion.
        heaviest = np.clip(widths.max(), 1.5 * least, max(size * _LINE_WIDTHS[1], 1.5 * least))
        return np.maximum(heaviest / widths.max(), least / widths)
    return np.maximum(1.0, least / widths)


@lru_cache(maxsize=1)  # A linkage that is dragged asks for every pose.
def _as_drawn(model: Model) -> tuple[Vectors, pivots.Pins]:
    """The members' up axes, and the pins that follow from them."""
    from solver_core.host import member_triads  # SciPy is slow to import.

    ups = member_triads(model)[:, :, 2]
    return ups, pivots.pins_of(model, ups)


def _up_axes(motion: Motion, first: Vectors) -> Floats:
    """Each member's up axis in every pose: kept where it was given, and else turned as little as its chord allows."""
    model = motion.model
    given = np.zeros(len(first), bool)
    for group in model.members:
        given[group.edges] = group.up is not None
    current = first
    ups = []
    for pose in motion.nodes:
        directions = unit(pose[model.edges[:, 1]] - pose[model.edges[:, 0]])
        current = np.where(given[:, None], first, current)
        current = unit(current - dot(current, directions)[:, None] * directions)
        ups.append(current)
    return np.array(ups)


def _balls(model: Model, widths: Scalars, is_plain: bool) -> Scalars:
    """Bars meet in a ball, cables in a small clamp, and beams run into each other."""
    swelling = 1.0 if is_plain else np.where(model.is_kind("bar"), 1.5, np.where(model.is_kind("cable"), 1.25, 1.0))
    radii = np.zeros(len(model.nodes))
    np.maximum.at(radii, model.edges.ravel(), np.repeat(widths / 2 * swelling, 2))
    return radii


def _add_faces(wire: Wire, motion: Motion, shades: Shades | None, thicken: float) -> None:
    """A face is there once all its sides are."""
    model = motion.model
    faces, members = motion.sides
    count = len(model.faces)
    wire.faces = model.faces
    wire.fabric = model.fabric_faces
    thickness = thicken * max(model.typical_length / 40, model.size * _THINNEST)
    wire.plates = np.zeros(count)
    wire.plates[motion.plates] = max(thickness, 1e-5 * model.size)
    values: Floats | float = 0.0
    if shades and shades.faces is not None and (len(motion.plates) or len(wire.fabric)):
        values = shades.faces / shades.scale.reach
    elif motion.present.all():
        wire.face_data = int(wire.add_data(1)[0])
        return
    whole = np.array([np.bincount(faces, ~present[members], count) == 0 for present in motion.present])
    wire.face_data = wire.add_data(count, values, whole)
    wire.is_staged = not whole.all()


def _add_fabric_lines(wire: Wire, motion: Motion) -> None:
    """White fabric on white paper shows only by the lines of its mesh."""
    faces, ends = motion.rims
    ends = np.unique(np.sort(ends[np.isin(faces, motion.model.fabric_faces)]), axis=0)
    width = 0.6 * _LINE_WIDTHS[0] * motion.model.size
    wire.add_fittings(motion.nodes[:, ends[:, 0]], motion.nodes[:, ends[:, 1]], Style("rope"), width)
