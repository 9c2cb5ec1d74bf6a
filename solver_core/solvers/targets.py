"""The targets of a fit as weighted residuals, with their derivatives by displacements, tension vectors and lengths."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Scalars, Sparse, Vectors, norms, xyz_rows
from ..elements.bar import along
from ..errors import InputError
from ..linalg.blocks import block_diagonal
from ..model import Model
from ..model.parts import AXES, EdgeTarget, NodeTarget
from ..structure.cables import Cables


class Trial(NamedTuple):
    """An equilibrium as the targets see it. Its variations stack displacements, reactions, pulls and lengths."""

    positions: Vectors
    reactions: Vectors
    pulls: Vectors


class Misses(NamedTuple):
    """A row for each number that is asked for."""

    values: Scalars  # in m or N
    weights: Scalars  # which make them pure numbers
    is_force: Floats
    nodes: Indices  # -1 for a target on an edge
    edges: Indices
    jacobian: Sparse


def misses_of(model: Model, cables: Cables, trial: Trial) -> Misses:
    """Misses are weighed as a share of the typical member's length, or of the force that is asked for."""
    nodes = 3 * len(trial.positions)
    count = len(cables.edges)
    sizes = np.cumsum([0, nodes, nodes, 3 * count, count])
    blocks = [sparse.identity(sizes[-1], format="csr")[start:end] for start, end in pairwise(sizes)]
    parts = [_of_nodes(model, target, trial, blocks) for target in model.node_targets]
    parts += [_of_edges(model, target, cables, trial, blocks) for target in model.edge_targets]
    *columns, jacobians = zip(*parts, strict=True)
    return Misses._make([*map(np.concatenate, columns), sparse.vstack(jacobians, format="csr")])


def _components(axes: tuple[str, ...], count: int, directions: Vectors | None = None) -> Sparse:
    if directions is not None:
        return along(directions / norms(directions)[:, None])
    return sparse.kron(sparse.identity(count), np.eye(3)[[AXES.index(axis) for axis in axes]], format="csr")


def _of_nodes(model: Model, target: NodeTarget, trial: Trial, blocks: list[Sparse]) -> Misses:
    pick = _components(target.axes, len(target.nodes), target.direction)
    is_force = target.reaction is not None
    if target.reaction is not None:
        miss = trial.reactions[target.nodes] - target.reaction
        scale = float(norms(target.reaction).max(initial=0)) or float(np.median(norms(trial.pulls)))
    else:
        wanted = model.nodes[target.nodes] if target.position is None else target.position
        miss = trial.positions[target.nodes] - wanted
        scale = model.typical_length
    count = pick.shape[0]
    nodes = np.repeat(target.nodes, count // max(len(target.nodes), 1))
    return Misses(
        pick @ miss.ravel(),
        np.full(count, target.weight / scale),
        np.full(count, is_force),
        nodes,
        np.full(count, -1),
        pick @ blocks[is_force][xyz_rows(target.nodes)],
    )


def _of_edges(model: Model, target: EdgeTarget, cables: Cables, trial: Trial, blocks: list[Sparse]) -> Misses:
    wrong = np.setdiff1d(target.edges, cables.edges)
    if len(wrong):
        raise InputError(
            "A target lies on a member that is no cable. Remove it, or make that a cable.", "target", edges=wrong
        )
    own = np.searchsorted(cables.edges, target.edges)
    pulls = blocks[2][xyz_rows(own)]
    lengths = blocks[3][own]
    if target.position is not None:
        hang = cables.hang(trial.pulls, target.at)
        starts = model.edges[target.edges, 0]
        pick = _components(target.axes, len(own))
        values = pick @ (trial.positions[starts] + hang.chords[own] - target.position).ravel()
        longer = block_diagonal(cables.by_length(trial.pulls, target.at)[own, :, None]) @ lengths
        jacobian = pick @ (blocks[0][xyz_rows(starts)] + block_diagonal(hang.flexibilities[own]) @ pulls + longer)
        weights = np.full(len(values), target.weight / model.typical_length)
    else:
        vectors, by_length = (part[own] for part in cables.strongest(trial.pulls))
        wanted = target.tension
        if wanted is None:
            assert target.horizontal is not None
            wanted = target.horizontal
            vectors = trial.pulls[own] * [1, 1, 0]
            by_length = 0 * by_length
        sizes = np.maximum(norms(vectors), 1e-12 * wanted)
        jacobian = along(vectors / sizes[:, None]) @ (pulls + block_diagonal(by_length[:, :, None]) @ lengths)
        values = sizes - wanted
        weights = target.weight / wanted
    edges = np.repeat(target.edges, len(values) // max(len(own), 1))
    return Misses(
        values, weights, np.full(len(values), target.position is None), np.full(len(values), -1), edges, jacobian
    )
