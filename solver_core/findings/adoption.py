"""A found form as a model for the other analyses."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Scalars, Vectors
from ..model import Model
from ..model.lookup import member_groups
from ..model.schema import subset


def adopted(
    model: Model, positions: Vectors, lengths: Scalars, densities: Scalars | None = None, pushed: Mask | None = None
) -> Model:
    """The model drawn in the given form, with its rest lengths. Cables that would have to push become bars.

    Those are the `pushed` ones, or else those whose force density is negative.
    """
    if pushed is None:
        pushed = np.zeros(len(lengths), bool) if densities is None else densities < 0
    members = []
    for group in member_groups(model):
        as_bars = pushed[group.edges] & (group.kind == "cable")
        for own, kind in ((~as_bars, group.kind), (as_bars, "bar")):
            if own.any():
                part = subset(group, own)
                part = replace(part, kind=kind, rest_length=lengths[part.edges], sag=None, tension=None)
                if densities is not None:
                    part = replace(part, force_density=densities[part.edges], hold_force=None, hold_length=None)
                members.append(part)
    supports = tuple(replace(support, displacement=None) for support in model.supports)
    constraints = tuple(replace(constraint, value=0.0) for constraint in model.constraints)
    nodes = positions.copy()
    for support in model.elastic_supports:  # Springs are drawn unloaded.
        is_sprung = True if support.stiffness is None else support.stiffness > 0
        nodes[support.nodes] = np.where(is_sprung, model.nodes[support.nodes], nodes[support.nodes])
    return replace(
        model, nodes=nodes, members=tuple(members), supports=supports, constraints=constraints, precision=None
    )
