"""Hanging models: a structure as chains, upside down, and as it is then built."""

from dataclasses import replace

import numpy as np

from ..arrays import Vectors, largest, norms, unit
from ..elements.rotations import dot
from ..errors import note
from ..model import Model
from ..model.lookup import member_groups
from ..model.model import WEIGHT_CASE, load_cases
from ..results import State
from ..solvers.system import STRAIN_LIMIT
from ..structure.rest_lengths import rest_lengths_of
from .adoption import adopted

CHAINS = note(
    "chains",
    "The members were hung as chains, since joined as they are they cannot take up the slack. "
    "Adopt the form to build it with its own members and joints.",
)


def upside_down(model: Model) -> Model:
    """The model with every load reversed, its weight too."""
    cases = {WEIGHT_CASE, *load_cases(model)}
    return replace(model, load_factors={case: -model.load_factors.get(case, 1.0) for case in cases})


def forces_alone(state: State, reverse: bool) -> State:
    """The state without the hanging model's utilisation, which is not that of the structure."""
    sign = -1.0 if reverse else 1.0
    return State(state.positions, sign * state.axial, sign * state.reactions)


def can_be_chains(model: Model) -> bool:
    """Whether it is a net of members, with no plates or bodies, no cables of its own and no moments."""
    has_moments = any(load.moment is not None for load in model.loads)
    return not (len(model.panels) or model.bodies or model.is_kind("cable").any() or has_moments)


def is_stiffly_joined(model: Model) -> bool:
    """Whether it is all beams, and pinned at so many nodes that it cannot simply grow."""
    return bool(model.is_kind("beam").all() and model.fixed.all(axis=1).sum() > 2)


def as_chains(model: Model) -> Model:
    """The model with every member a cable."""
    return replace(model, members=tuple(replace(group, kind="cable") for group in member_groups(model)), hinges=())


def as_built(model: Model, state: State, slack: float) -> Model:
    """The model drawn in the shape that it has settled in. Only its slack cables are longer than they are drawn."""
    before, after = (nodes[model.edges[:, 1]] - nodes[model.edges[:, 0]] for nodes in (model.nodes, state.positions))
    rest_lengths = rest_lengths_of(model, slack)
    is_slack = model.is_kind("cable") & (norms(after) < (1 - 10 * STRAIN_LIMIT) * rest_lengths)
    turned = tuple(
        group if group.up is None else replace(group, up=_carried(group.up, before[group.edges], after[group.edges]))
        for group in model.members
    )
    lengths = np.where(is_slack, rest_lengths, norms(after))
    pushed = state.axial < -1e-6 * largest(state.axial)
    found = adopted(replace(model, members=turned), state.positions, lengths, pushed=pushed)
    members = tuple(
        group if is_slack[group.edges].any() else replace(group, rest_length=None) for group in found.members
    )
    return replace(found, members=members)


def _carried(vectors: Vectors, before: Vectors, after: Vectors) -> Vectors:
    """The vectors after the least turn that takes each member from its direction before to that after."""
    first = unit(before)
    second = unit(after)
    between = first + second
    mirrored = vectors - 2 * between * (dot(vectors, between) / np.maximum(dot(between, between), 1e-12))[:, None]
    return mirrored - 2 * second * dot(mirrored, second)[:, None]
