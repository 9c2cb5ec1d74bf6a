"""What holds a beam's ends against moving sideways and turning."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask, Matrices, Scalars
from ..elements.rotations import outer
from ..model import Model
from ..model.lookup import nodes_of_bodies
from .properties import Properties

IN_LINE = np.radians(2.0)  # Members that meet at less are one straight member, and do not brace each other.


class Situation(NamedTuple):
    """What is in place."""

    present: Mask  # of each edge
    held: Mask  # of each node: whether a support, a spring, a constraint or a jack acts on it


class Holding(NamedTuple):
    """Shape (2, ends): for bending about y and about z, at ends that are numbered 2 × edge + side."""

    is_braced: Mask  # by anything
    is_supported: Mask  # by a support
    is_clamped: Mask


def joint_stiffnesses(model: Model) -> Floats:
    """ky and kz at each end, infinite where rigid, shape (2, ends)."""

    def of(name: str | None) -> list[float]:
        springs = model.joint(name).springs
        return [springs[turn].stiffness if turn in springs else np.inf for turn in ("ky", "kz")]

    found = np.full((len(model.edges), 2, 2), np.inf)
    for group in model.members:
        if group.joint:
            found[group.edges] = of(group.joint)
    for hinge in model.hinges:
        found[_ends_of_hinge(model, hinge.nodes, hinge.edges)] = of(hinge.joint)
    return found.reshape(-1, 2).T


def pieces_at_ends(model: Model) -> Scalars:
    """A label for each end, the same for those that run unbroken through their joint, and otherwise NaN."""
    pieces = model.member_values("piece", 0.0)
    labels = np.repeat(np.where(pieces > 0, pieces, np.nan)[:, None], 2, axis=1)
    for number, hinge in enumerate(model.hinges):
        labels[_ends_of_hinge(model, hinge.nodes, hinge.edges)] = np.nan if hinge.edges is None else -1 - number
    return labels.ravel()


def _ends_of_hinge(model: Model, nodes: Indices, edges: Indices | None) -> Mask:
    here = np.isin(model.edges, nodes)
    return here if edges is None else here & np.isin(np.arange(len(here)), edges)[:, None]


def holding_of(
    model: Model, properties: Properties, triads: Matrices, situation: Situation, onward: Indices, lengths: Scalars
) -> Holding:
    """`onward` is the end that each end goes straight on into, or -1, and `lengths` that of each edge's whole line.

    A node braces a line where its other members and springs are stiffer across the line than EI / L³.
    """
    node = model.edges.ravel()
    edge = np.repeat(np.arange(len(model.edges)), 2)
    across = triads[edge][:, :, [2, 1]]  # the way it deflects in bending about y and about z
    joints = joint_stiffnesses(model)

    def seen_across(matrices: Matrices) -> Floats:
        return across.transpose(0, 2, 1) @ matrices @ across

    def of_others(matrices: Matrices) -> Matrices:
        at_ends = matrices[edge] * holds[:, None, None]
        at_nodes = np.column_stack([np.bincount(node, part, len(model.nodes)) for part in at_ends.reshape(-1, 9).T])
        return at_nodes.reshape(-1, 3, 3)[node] - at_ends - at_ends[onward] * (onward >= 0)[:, None, None]

    supports, springs = _outside(model, situation.held)
    is_anchored = supports.any(axis=(1, 2)) | springs.any(axis=(1, 2))
    holds = situation.present[edge] & ~_hangs_from(model, situation.present, is_anchored)
    along = outer(triads[:, :, 0], triads[:, :, 0])
    stretching = of_others((model.rigidities / model.lengths)[:, None, None] * along)
    rigidities = properties.E * np.nan_to_num([properties.Iy, properties.Iz])
    can_bend = model.is_kind("beam") & (joints.reshape(2, -1, 2) > 0).any(axis=(0, 2))
    can_bend |= model.is_kind("beam") & (onward >= 0).reshape(-1, 2).any(axis=1)
    bending = of_others((3 * can_bend * rigidities.min(axis=0) / lengths**3)[:, None, None] * (np.eye(3) - along))
    askew = np.sin(IN_LINE) ** 2 * np.einsum("eii->e", stretching)
    by_members = (_on_axes(seen_across(stretching)) - askew).clip(min=0)
    by_members += _on_axes(seen_across(bending + springs[node]))
    is_supported = _on_axes(seen_across(supports[node])) > np.sin(IN_LINE) ** 2
    is_braced = is_supported | (by_members > (rigidities / lengths**3)[:, edge])
    # Two holds that are each askew of the axes can together hold both.
    scale = np.maximum(np.einsum("eii->e", stretching), 1.0)
    together = _on_axes(seen_across(stretching / scale[:, None, None] + supports[node]))
    is_braced |= (together.min(axis=0) > 0.05) & (by_members.max(axis=0) > (rigidities / lengths**3).max(axis=0)[edge])

    is_taken_away = model.fixed.any(axis=1) & ~situation.held
    clamps = (model.restraints[:, 3:] & ~is_taken_away[:, None])[node]
    is_clamped = (np.einsum("ei,eia->ae", clamps, triads[edge][:, :, 1:] ** 2) > 0.999) & np.isinf(joints)
    return Holding(is_braced, is_supported, is_clamped)


def _on_axes(stiffnesses: Floats) -> Floats:
    """From 2 × 2 matrices, the stiffer axis's own stiffness, and what is left for the other when that one is free.

    So one brace that lies askew holds only the axis that it lies nearer to.
    """
    own = np.array([stiffnesses[:, 0, 0], stiffnesses[:, 1, 1]])
    is_weaker = np.array([own[0] < own[1] * (1 - 1e-6), own[0] >= own[1] * (1 - 1e-6)])
    return own - is_weaker * stiffnesses[:, 0, 1] ** 2 / np.maximum(own.max(axis=0), 1e-30)


def _outside(model: Model, held: Mask) -> tuple[Matrices, Matrices]:
    """For each node, the directions in which it is fixed, as Σ d dᵀ, and the stiffness of its springs."""
    fixed = (model.fixed & held[:, None])[:, :, None] * np.eye(3)
    springs = model.summed(model.elastic_supports, "stiffness", model.nodes.shape)[:, :, None] * np.eye(3)
    is_described = model.restraints.any(axis=1) | springs.any(axis=(1, 2))
    for constraint in model.constraints:
        sizes = np.maximum(np.sum(constraint.direction**2, axis=1), 1e-300)
        fixed[constraint.nodes] += outer(constraint.direction, constraint.direction) / sizes[:, None, None]
        is_described[constraint.nodes] = True
    rigid = [np.flatnonzero(held & ~is_described), *nodes_of_bodies(model), *(model.faces[i] for i in model.panels)]
    springs[np.concatenate(rigid)] = (model.rigidities / model.lengths).max() * np.eye(3)
    return fixed, springs


def _hangs_from(model: Model, present: Mask, is_anchored: Mask) -> Mask:
    """The ends by which a branch without any support of its own hangs on the rest, and so braces nothing."""
    ends = np.flatnonzero(np.repeat(present, 2))
    node = model.edges.ravel()
    degrees = np.bincount(node[ends], minlength=len(model.nodes))
    end_sums = np.bincount(node[ends], ends, len(model.nodes)).astype(np.int64)  # at a tip, its only end
    hangs = np.zeros(len(node), bool)
    tips = np.flatnonzero((degrees == 1) & ~is_anchored).tolist()
    while tips:
        tip = tips.pop()
        if degrees[tip] == 1:
            root_end = end_sums[tip] ^ 1
            root = node[root_end]
            hangs[root_end] = True
            degrees[[tip, root]] -= 1
            end_sums[root] -= root_end
            if degrees[root] == 1 and not is_anchored[root]:
                tips.append(root)
    return hangs
