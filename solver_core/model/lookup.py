"""Small questions to a model that many parts ask. Importing this loads no SciPy."""

import numpy as np

from ..arrays import Indices, Vectors
from .model import Model
from .parts import NONE, Members
from .topology import pair_keys


def directions_of(model: Model) -> Vectors:
    """The unit vector from each edge's start to its end."""
    return (model.nodes[model.edges[:, 1]] - model.nodes[model.edges[:, 0]]) / model.lengths[:, None]


def valences(model: Model) -> Indices:
    """How many edges meet at each node."""
    return np.bincount(model.edges.ravel(), minlength=len(model.nodes))


def edge_numbers(model: Model, pairs: Indices) -> Indices:
    """The edge between each pair of nodes, or -1."""
    if not len(model.edges):
        return np.full(len(pairs), -1)
    keys = pair_keys(*model.edges.T)
    wanted = pair_keys(*pairs.T)
    order = np.argsort(keys)
    found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def member_groups(model: Model) -> tuple[Members, ...]:
    """The model's groups of members, and last, one of the edges that are in none."""
    is_left = np.ones(len(model.edges), bool)
    for group in model.members:
        is_left[group.edges] = False
    return *model.members, Members(np.flatnonzero(is_left))


def nodes_of_faces(model: Model, faces: Indices) -> Indices:
    """Each once. It is how a note names faces."""
    return np.unique(np.concatenate([NONE, *(model.faces[face] for face in faces.tolist())]))


def nodes_of_bodies(model: Model) -> list[Indices]:
    """The nodes of each rigid body."""
    return [
        np.unique(np.concatenate([model.edges[body.edges].ravel(), *(model.faces[face] for face in body.faces)]))
        for body in model.bodies
    ]
