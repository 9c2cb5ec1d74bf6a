"""Filling the fabric's hollows with water, which deepens them, until they hold no more."""

from dataclasses import replace

import numpy as np

from ..arrays import largest
from ..progress import Progress, Steps
from ..structure.elastic import Elastic, Point
from ..structure.ponds import WATER, Ponds
from .acceleration import Anderson
from .headway import Headway
from .tensioning import tensioned

_ROUNDS = 100
_TOLERANCE = 1e-4  # of the depth
_TORN = 0.25  # the strain that water may add


def flooded(elastic: Elastic, dry: Point) -> Steps[tuple[Point, str]]:
    """The last equilibrium that was reached, and whether the ponds are "full", or it "tears", or the water "spills"."""
    structure = elastic.structure
    ponds = Ponds(structure.model)
    stage = dry.configuration.stage
    mixing = Anderson(3)
    carried = np.zeros(len(structure.model.nodes))
    point = dry
    headway = Headway(patience=20, least_gain=0.01)
    deepest = 0.0
    for round_ in range(_ROUNDS):
        yield Progress(0.9, f"Filling the ponds, round {round_ + 1}")
        depths = ponds.depths(structure.visible(structure.positions(point.configuration)))
        if largest(depths - carried) <= _TOLERANCE * largest(depths):
            return point, "full"
        headway.record(0.0, max(largest(depths) - deepest, 0.0), largest(depths - carried))
        deepest = max(deepest, largest(depths))
        if headway.has_stalled:
            return point, "spills"
        step = mixing.step(carried, depths - carried)
        carried = (carried + step).clip(min=0) if step @ (depths - carried) > 0 else depths
        wet = point.configuration.in_stage(replace(stage, loads=stage.loads.with_water(WATER * carried)))
        following = yield from tensioned(elastic, wet, is_near=True)
        if not following.is_balanced or following.largest_strain > dry.largest_strain + _TORN:
            break
        point = following
    return point, "tears"
