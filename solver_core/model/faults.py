"""Faults in a model that is well formed, each with its place."""

import numpy as np

from ..arrays import Indices, Mask
from ..errors import InputError, Note, counted, note
from .graphs import components
from .lookup import nodes_of_bodies
from .model import Model
from .nearby import first_of_cluster, weld_distance


def parts_of(model: Model) -> Indices:
    """A label for each node, the same for nodes that members, panels, fabric or constraints join."""
    chains = [model.faces[index] for index in np.append(model.panels, model.fabric_faces).tolist()]
    chains += [constraint.nodes for constraint in model.constraints] + nodes_of_bodies(model)
    nodes = np.concatenate([np.zeros(0, np.int64), *chains])
    chain_of = np.repeat(np.arange(len(chains)), np.array([len(chain) for chain in chains], int))
    links = np.column_stack([nodes[:-1], nodes[1:]])[chain_of[:-1] == chain_of[1:]]
    return components(np.vstack([model.edges, links]), len(model.nodes))


def coincident_nodes(model: Model) -> list[Note]:
    """A note on nodes that lie on others. They may be meant to, so they are never welded unasked."""
    first = first_of_cluster(model.nodes, weld_distance(model.resolution, model.lengths))
    nodes = np.flatnonzero(np.bincount(first)[first] > 1)
    text = f"{counted(len(nodes), 'node')} lie on other nodes without being joined. If they should be one, weld them."
    return [note("coincident", text, nodes)] if len(nodes) else []


def unsupported(model: Model, held: Mask) -> list[Note]:
    """A note on the nodes that no support holds, directly or through members."""
    held = held[: len(model.nodes)]
    parts = parts_of(model)
    if not held.any():
        return [note("no_supports", "Nothing holds this structure. Pin some of its nodes.", range(len(held)))]
    nodes = np.flatnonzero(np.bincount(parts, held)[parts] == 0)
    text = (
        f"{counted(len(nodes), 'node is', 'nodes are')} connected to no support. "
        "Pin them, join them to the structure, or delete them."
    )
    return [note("loose", text, nodes, np.flatnonzero(np.isin(model.edges[:, 0], nodes)))] if len(nodes) else []


def refuse(notes: list[Note]) -> None:
    """Raise the first of some notes as an error."""
    if notes:
        raise InputError(notes[0].text, notes[0].code, notes[0].nodes, notes[0].edges)


def require_pin_joints(model: Model, analysis: str) -> None:
    """Refuse beams, which an analysis of nets would otherwise misread."""
    beams = np.flatnonzero(model.is_kind("beam"))
    if len(beams):
        text = f"'{analysis}' takes bars and cables, and {counted(len(beams), 'edge is a beam', 'edges are beams')}."
        raise InputError(f"{text} Make them bars.", "beams", edges=beams)
