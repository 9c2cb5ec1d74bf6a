"""Straight scissors: on a curve an arch, and on a surface a grid."""

from ..errors import InputError
from ..model import Model
from ..progress import Progress, Steps
from .arches import arches_on
from .curves import line_of
from .design import Design
from .grids import grid_on


def designed(
    drawing: Model,
    bays: int | None,
    depth: float | None,
    thickness: float | None,
    arches: int,
    spacing: float | None,
    shut: float | None,
) -> Steps[Design]:
    yield Progress(0.0, "Laying out the scissors")
    line = None if drawing.faces else line_of(drawing)
    if line is None:
        return (yield from grid_on(drawing, bays, depth, thickness, shut))
    if line.is_closed:
        text = (
            "A closed ring of straight scissors cannot fold. Make a Hoberman of it, or open it, or fill it with faces."
        )
        raise InputError(text, "drawing")
    return (yield from arches_on(drawing, line, bays, depth, thickness, arches, spacing, shut))
