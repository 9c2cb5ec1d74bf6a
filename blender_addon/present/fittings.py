"""What shows how a structure is moved and built: telescoping jacks, and sleeves on what a stage fits or takes away."""

import numpy as np

from solver_core.host import Indices, Mask, Scalars, norms, unit

from .motion import Motion
from .wire import Style, Wire

# Each tube of a standing jack reaches this share of its height, and has this share of the lowest one's width.
_TUBES = ((0.38, 1.0), (0.7, 0.72), (1.0, 0.48))


def add_jacks(wire: Wire, motion: Motion, widths: Scalars, as_lines: bool) -> None:
    _add_standing_jacks(wire, motion, motion.model.size / (150 if as_lines else 65))
    _add_barrels(wire, motion, widths)


def add_stage_sleeves(wire: Wire, motion: Motion, segments: Indices, members: Indices, widths: Scalars) -> None:
    """A member that is taken out later is temporary, and one that a stage has added is shown as fitted in it."""
    for finish, marked in (("jack", temporary(motion)), ("fitted", just_fitted(motion))):
        chosen = marked.any(axis=0)[members]
        if chosen.any():
            ends = wire.points[:, segments[chosen]]
            own = members[chosen]
            wire.add_fittings(ends[:, :, 0], ends[:, :, 1], Style(finish), 1.5 * widths[own], marked[:, own])


def temporary(motion: Motion) -> Mask:
    """Shape (poses, edges)."""
    return motion.present & ~motion.present[-1]


def just_fitted(motion: Motion) -> Mask:
    """Shape (poses, edges). The finished structure shows as it will stand."""
    present = motion.present
    fitted = present & ~np.vstack([present[:1], present[:-1]]) & present[-1]
    fitted[-1] = False
    return fitted


def _add_standing_jacks(wire: Wire, motion: Motion, width: float) -> None:
    if motion.find("jacks") is None:
        return
    present = motion.get("jacks") > 0.5
    heads = motion.nodes[:, motion.indices("jack_nodes")]
    ways = unit(motion.get("jack_ways") @ motion.placement.linear.T)
    feet = heads[0] - ways * ((heads[0, :, 2] - motion.floor + 0.01 * motion.size) / ways[:, 2])[:, None]
    bottoms = feet
    for height, share in _TUBES:
        tops = feet + height * (heads - feet)
        wire.add_fittings(bottoms, tops, Style("jack"), share * width, present)
        bottoms = tops
    plate = np.array([0, 0, 0.01 * motion.size + 0.1 * width])
    wire.add_fittings(feet, feet + plate, Style("jack", "square"), 2.2 * width, present)


def _add_barrels(wire: Wire, motion: Motion, widths: Scalars) -> None:
    """A member that is driven to a length slides in a barrel, which keeps its own."""
    jacks = [driver for driver in motion.model.drivers if driver.length is not None]
    if not jacks:
        return
    edges = np.array([driver.edge for driver in jacks], np.int64)
    starts, ends = motion.nodes[:, motion.model.edges[edges]].transpose(2, 0, 1, 3)
    shortest = np.minimum(norms(ends - starts).min(axis=0), np.array([driver.length for driver in jacks]))
    reach = shortest[:, None] * unit(ends - starts)
    wire.add_fittings(
        starts + 0.06 * reach, starts + 0.85 * reach, Style("jack"), 1.7 * widths[edges], motion.present[:, edges]
    )
