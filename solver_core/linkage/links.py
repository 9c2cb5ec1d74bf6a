"""A model as rigid links, and the conditions between them. Springs count as rigid, and cables as absent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices, Mask, Vectors, norms
from ..model import Model
from ..model.graphs import components
from ..model.lookup import nodes_of_bodies
from ..model.parts import Constraint
from ..model.pivots import is_pivoted
from ..structure.actuation import crease_points, scissor_bars
from ..structure.families.connections import TURNS, connections_of
from ..structure.orientation import member_triads, pivot_triads
from ..structure.skeleton import skeleton_of
from .conditions import Bars, Chords, Condition, Drawing, Folds, Guides, Jacks, Pivots, Rails, RightAngles, Straight
from .kinematics import Kinematics


@dataclass(frozen=True)
class Linkage:
    """The kinematics, and what its drawing's directions stand for in the model."""

    kinematics: Kinematics
    axis_of_edge: Indices  # -1 for an edge that is not pivoted
    rails: Indices  # the constraints whose directions are the drawing's last


@dataclass(frozen=True)
class _Beams:
    """Beams that are rigidly joined form one link. Each turning joint lies between a hub and a link."""

    count: int  # of links and hubs
    link_of_edge: Indices
    joined: Indices  # (joints, 2): the hub, and the link
    edges: Indices  # the edge whose axes each joint has
    free: Mask  # (joints, 3): whether it turns about x, y and z
    clamped: Indices  # the hub at each node that has one and is kept from turning
    clamped_axes: Mask


def linkage_of(model: Model, tolerance: float, bracing: Sequence[Constraint] = ()) -> Linkage:
    """Three bars within `tolerance` of one line are a scissor bar. The `bracing` is not trued, as rails are."""
    arm = model.typical_length
    beams = _beams(model)
    straight = scissor_bars(model, tolerance)
    plates = [*(model.faces[face] for face in np.unique(model.panels)), *nodes_of_bodies(model), *straight]
    ground = beams.count + len(plates)
    triads = pivot_triads(model, member_triads(model))
    axis_of_edge, axes = _shared_axes(model, triads[:, :, 2])
    is_rail = [len(constraint.nodes) == 1 and not constraint.value for constraint in model.constraints]
    rails = np.flatnonzero(is_rail)
    normals = np.array([model.constraints[rail].direction[0] for rail in rails]).reshape(-1, 3)
    ties = [constraint for constraint, rail in zip(model.constraints, is_rail, strict=True) if not rail]

    conditions: list[Condition] = [
        *_members(model, beams, plates, arm),
        *_joints(beams, triads, axis_of_edge, ground, arm),
        Rails(np.array([model.constraints[r].nodes[0] for r in rails], int), len(axes) + np.arange(len(rails)), arm),
        *_guides(model, [*ties, *bracing]),
        _folds(model, arm),
        Straight(straight, arm),
    ]
    drawing = Drawing(model.nodes, np.vstack([axes, normals / norms(normals)[:, None]]))
    return Linkage(Kinematics(conditions, drawing, ground, model.drivers, model.edges, arm), axis_of_edge, rails)


def _beams(model: Model) -> _Beams:
    edges = np.flatnonzero(model.is_kind("beam"))
    link_of_edge = np.full(len(model.edges), -1)
    if not len(edges):
        none, no_axes = np.zeros(0, int), np.zeros((0, 3), bool)
        return _Beams(0, link_of_edge, np.zeros((0, 2), int), none, no_axes, none, no_axes)
    connections = connections_of(model, skeleton_of(model, model.lengths, None))
    free = connections.stiffnesses[:, [TURNS.index(name) for name in ("kx", "ky", "kz")]] == 0
    turns = free.any(axis=1)
    beam = np.repeat(np.arange(len(edges)), 2)
    hub = len(edges) + connections.rotation
    jointed = np.append(turns, False)[connections.joint]
    fellow = np.append(connections.joint_end // 2, 0)[connections.joint]
    link = components(np.column_stack([beam, np.where(jointed, fellow, hub)]), int(hub.max()) + 1)
    link_of_edge[edges] = link[: len(edges)]
    ends = connections.joint_end[turns]
    held = model.restraints[connections.rotation_node, 3:] & connections.is_nodal[:, None]
    clamped = np.flatnonzero(held.any(axis=1))
    return _Beams(
        count=int(link.max()) + 1,
        link_of_edge=link_of_edge,
        joined=np.column_stack([link[hub[ends]], link[beam[ends]]]),
        edges=edges[beam[ends]],
        free=free[turns],
        clamped=link[len(edges) + clamped],
        clamped_axes=held[clamped],
    )


def _shared_axes(model: Model, axes: Vectors) -> tuple[Indices, Vectors]:
    """Pivoted beams that meet and have the same axis keep one axis between them."""
    edges = np.flatnonzero(is_pivoted(model))
    axis_of_edge = np.full(len(model.edges), -1)
    if not len(edges):
        return axis_of_edge, np.zeros((0, 3))
    ends = np.column_stack([model.edges[edges].ravel(), np.repeat(np.round(axes[edges], 9) + 0.0, 2, axis=0)])
    _, first, same = np.unique(ends, axis=0, return_index=True, return_inverse=True)
    pairs = np.column_stack([np.arange(len(ends)), first[same.ravel()]]) // 2
    axis_of_edge[edges] = components(pairs, len(edges))
    return axis_of_edge, axes[edges[np.unique(axis_of_edge[edges], return_index=True)[1]]]


def _members(model: Model, beams: _Beams, plates: list[Indices], arm: float) -> list[Condition]:
    drivers = np.full(len(model.edges), -1)
    for number, driver in enumerate(model.drivers):
        if driver.length is not None:
            drivers[driver.edge] = number
    finals = np.array([*(driver.length or 0.0 for driver in model.drivers), 0.0])

    def jacks(own: Indices) -> Jacks:
        return Jacks(own, finals[own])

    bars = model.is_kind("bar") | (model.is_kind("cable") & (drivers >= 0))
    linked = beams.link_of_edge >= 0
    sides = np.vstack([np.zeros((0, 2), int), *(np.column_stack([nodes[:-1], nodes[1:]]) for nodes in plates)])
    plate = np.repeat(np.arange(len(plates)), [len(nodes) - 1 for nodes in plates])
    return [
        Bars(model.edges[bars], jacks(drivers[bars])),
        Chords(model.edges[linked], beams.link_of_edge[linked], jacks(drivers[linked]), arm),
        Chords(sides, beams.count + plate, jacks(np.full(len(sides), -1)), arm),
    ]


def _joints(beams: _Beams, triads: Floats, axis_of_edge: Indices, ground: int, arm: float) -> list[Condition]:
    """A pivot's axis is the drawing's to change. Other joints, and clamps, lock each turn by a right angle."""
    is_pivot = (beams.free == [False, False, True]).all(axis=1) & (axis_of_edge[beams.edges] >= 0)
    pivots = Pivots(beams.joined[is_pivot], axis_of_edge[beams.edges[is_pivot]], arm)
    clamps = np.column_stack([np.full(len(beams.clamped), ground), beams.clamped])
    links = np.vstack([beams.joined[~is_pivot], clamps])
    locked = np.vstack([~beams.free[~is_pivot], beams.clamped_axes])
    axes = np.vstack([triads[beams.edges[~is_pivot]], np.broadcast_to(np.eye(3), (len(clamps), 3, 3))])
    joint, turn = np.nonzero(locked)
    on_hub, on_link = np.array([[2, 1], [2, 0], [1, 0]])[turn].T
    return [pivots, RightAngles(links[joint], axes[joint, :, on_hub], axes[joint, :, on_link], arm)]


def _guides(model: Model, ties: Sequence[Constraint]) -> list[Condition]:
    held = model.fixed.copy()
    for support in model.elastic_supports:
        held[support.nodes] |= True if support.stiffness is None else support.stiffness > 0
    nodes, axes = np.nonzero(held)
    moved = model.summed(model.supports, "displacement", model.nodes.shape)[held]
    guides: list[Condition] = [Guides(nodes[:, None], np.eye(3)[axes, None], moved, np.full(len(nodes), -1))]
    for size in {len(tie.nodes) for tie in ties}:
        own = [tie for tie in ties if len(tie.nodes) == size]
        directions = np.array([tie.direction for tie in own])
        scales = norms(directions.reshape(len(own), -1))
        values = np.array([tie.value for tie in own]) / scales
        tied = np.array([tie.nodes for tie in own])
        guides.append(Guides(tied, directions / scales[:, None, None], values, np.full(len(own), -1)))
    return [*guides, _pushes(model)]


def _pushes(model: Model) -> Guides:
    drivers, directions, courses = [], [], []
    for number, driver in enumerate(model.drivers):
        if driver.path is not None:
            drivers += [number] * 3
            directions += list(np.eye(3))
            courses += list((driver.path - driver.path[0]).T)
        elif driver.direction is not None:
            drivers.append(number)
            directions.append(driver.direction / norms(driver.direction))
            courses.append(np.array([0.0, driver.travel]))
    nodes = np.array([model.drivers[number].node for number in drivers], int)
    along = np.array(directions).reshape(-1, 1, 3)
    return Guides(nodes[:, None], along, np.zeros(len(nodes)), np.array(drivers, int), dict(enumerate(courses)))


def _folds(model: Model, arm: float) -> Folds:
    drivers = np.flatnonzero([driver.angle is not None for driver in model.drivers])
    edges = np.array([model.drivers[number].edge for number in drivers], int)
    return Folds(crease_points(model, edges), drivers, np.array([model.drivers[n].angle for n in drivers]), arm)
