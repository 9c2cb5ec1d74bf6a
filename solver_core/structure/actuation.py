"""A structure with its drivers and temporary supports attached."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Indices, Mask, Scalars, Vectors, norms
from ..errors import InputError
from ..model import Model
from ..model.graphs import triangles_on
from ..model.parts import AXES, Driver, Support
from ..model.topology import wings
from .configuration import Configuration
from .families.creases import Creases
from .families.restraints import Jacks, TemporarySupports
from .layout import NodeDirections, TemporaryWorks
from .rest_lengths import rest_lengths_of
from .structure import Structure


class Actuation:
    """A driver acts by imposing deformations. Each of the `temporary` supports can be taken away.

    The creases that are marked as mountain or valley are *hints*: they are put in place only to start a fold.
    """

    def __init__(
        self, model: Model, temporary: Indices | None = None, divisions: Indices | None = None, rigid: bool = False
    ) -> None:
        self.model = model
        self.drivers = drivers = model.drivers
        self.pivots = scissor_bars(model, 3 * model.resolution) if rigid else np.zeros((0, 3), int)
        supports = {int(i): _support_directions(model.supports[i]) for i in (() if temporary is None else temporary)}
        jacks = {index: _jack_directions(driver) for index, driver in enumerate(drivers) if driver.node is not None}
        folding = [index for index, driver in enumerate(drivers) if driver.angle is not None]
        hints = [(edge, branch.fold) for branch in model.branches if branch.edges is not None for edge in branch.edges]
        crease_edges = [drivers[index].edge for index in folding] + [edge for edge, _ in hints]
        works = TemporaryWorks(
            supports=_joined(list(supports.values())),
            jacks=_joined(list(jacks.values())),
            pivots=self.pivots,
            creases=crease_points(model, np.array(crease_edges, int)),
            idle_creases=len(hints),
        )
        lasting = tuple(support for index, support in enumerate(model.supports) if index not in supports)
        self.structure = structure = Structure(replace(model, supports=lasting), divisions=divisions, works=works)
        _check_free(structure.model, works.jacks)

        # The numbers of the deformations that each support, driver and hint acts through
        self.of_supports = _shared_out(structure.deformations_of(TemporarySupports), supports)
        of_creases = structure.deformations_of(Creases)
        own = _shared_out(structure.deformations_of(Jacks), jacks)
        own |= {index: of_creases[place : place + 1] for place, index in enumerate(folding)}
        self.of_drivers = [
            own[index] if index in own else np.flatnonzero(structure.skeleton.edge == driver.edge)
            for index, driver in enumerate(drivers)
        ]
        self.of_hints = of_creases[len(folding) :]

        creases = structure.family(Creases)
        arms = creases.arms if creases else np.zeros(0)
        self._arms = dict(zip(folding, arms, strict=False))
        self._drawn_angles = dict(zip(folding, creases.drawn_angles if creases else (), strict=False))
        senses = np.array([1.0 if fold == "valley" else -1.0 for _, fold in hints])
        self.hinted_folds = senses * arms[len(folding) :]  # each hint's deformation for a radian of its fold

    def travel(self, index: int) -> float:
        """A driver's whole travel, in metres or radians."""
        driver = self.drivers[index]
        if driver.path is not None:
            return float(norms(np.diff(driver.path, axis=0)).sum())
        if driver.length is not None:
            return driver.length - float(self.structure.rest_lengths[driver.edge])
        if driver.angle is not None:
            return driver.angle - float(self._drawn_angles[index])
        return float(driver.travel or 0.0)

    def _imposed(self, index: int, share: float) -> Scalars | float:
        """What a driver imposes at a share of its travel."""
        path = self.drivers[index].path
        if path is not None:
            times = np.linspace(0, 1, len(path))
            return np.array([np.interp(share, times, part) - part[0] for part in path.T])
        return share * self.travel(index) * self._arms.get(index, 1 / len(self.of_drivers[index]))

    def driven(self, configuration: Configuration, shares: Scalars) -> Configuration:
        """The same shape, with each driver at a share of its travel, from 0 to 1."""
        stage = configuration.stage
        imposed = stage.imposed.copy()
        for index in np.flatnonzero(shares != stage.travelled):
            change = self._imposed(index, shares[index]) - self._imposed(index, stage.travelled[index])
            imposed[self.of_drivers[index]] += change
        return configuration.in_stage(replace(stage, imposed=imposed, travelled=shares.copy()))

    def driver_forces(self, configuration: Configuration, forces: Scalars) -> Scalars:
        """What each driver exerts: along its direction or path, pushing its ends apart, or folding towards a valley."""
        exerted = np.zeros(len(self.drivers))
        for index, own in enumerate(self.of_drivers):
            if self.drivers[index].path is None:
                exerted[index] = -forces[own[0]] * self._arms.get(index, 1.0)
            else:
                share = configuration.stage.travelled[index]
                onward = np.subtract(self._imposed(index, share + 1e-6), self._imposed(index, share - 1e-6))
                exerted[index] = -forces[own] @ onward / (np.linalg.norm(onward) or 1.0)
        return exerted

    @property
    def is_driven(self) -> Mask:
        """The deformations that drivers act through."""
        mask = np.zeros(len(self.structure.lengths), bool)
        mask[np.concatenate([np.zeros(0, int), *self.of_drivers])] = True
        return mask


def _support_directions(support: Support) -> NodeDirections:
    if set(support.fix) - set(AXES[:3]) or support.displacement is not None:
        text = "A support that comes or goes can only pin or slide. Take its clamp or movement off."
        raise InputError(text, nodes=support.nodes)
    axes = np.eye(3)[[AXES.index(axis) for axis in support.fix]]
    return NodeDirections(np.repeat(support.nodes, len(axes)), np.tile(axes, (len(support.nodes), 1)))


def _jack_directions(driver: Driver) -> NodeDirections:
    """A node on a path is held along all three axes."""
    directions: Vectors = np.eye(3) if driver.direction is None else driver.direction[None] / norms(driver.direction)
    return NodeDirections(np.full(len(directions), driver.node), directions)


def _joined(parts: Sequence[NodeDirections]) -> NodeDirections:
    parts = [NodeDirections(), *parts]
    return NodeDirections(
        np.concatenate([part.nodes for part in parts]), np.vstack([part.directions for part in parts])
    )


def _shared_out(deformations: Indices, owners: dict[int, NodeDirections]) -> dict[int, Indices]:
    stops = np.cumsum([len(part.nodes) for part in owners.values()], dtype=int)
    return dict(zip(owners, np.split(deformations, stops), strict=False))


def _check_free(model: Model, jacks: NodeDirections) -> None:
    """Refuse a driver that works straight against a support."""
    nodes = jacks.nodes
    free = norms(jacks.directions * ~model.fixed[nodes]) > 1e-6
    stuck = nodes[np.bincount(nodes, free)[nodes] == 0] if len(nodes) else nodes
    if len(stuck):
        text = "A driver pushes a node that its support holds in that direction. Free the node, or let it slide."
        raise InputError(text, "held_driver", np.unique(stuck))


def scissor_bars(model: Model, tolerance: float) -> Indices:
    """Three rigid bars on one line are a scissor bar. Their lengths alone would let it kink by √strain."""
    plain = model.is_kind("bar") & (np.abs(rest_lengths_of(model) - model.lengths) <= model.resolution)
    plain[[driver.edge for driver in model.drivers if driver.length is not None]] = False
    nodes = model.nodes
    edges = model.edges[plain]
    edge, third = triangles_on(edges, len(nodes))
    before = nodes[third] - nodes[edges[edge, 0]]
    after = nodes[edges[edge, 1]] - nodes[third]
    is_on = norms(np.cross(before, after)) <= tolerance * norms(before + after)
    return np.column_stack([edges[edge], third])[is_on & (np.sum(before * after, axis=1) > 0)]


def crease_points(model: Model, edges: Indices) -> Indices:
    """The four points that give each crease's angle."""
    points = wings(model.nodes, model.faces, model.edges[edges]) if len(edges) else np.zeros((0, 4), int)
    if (points < 0).any():
        text = "A crease needs a face on each side, with their normals pointing the same way. Add or flip the faces."
        raise InputError(text, "crease", edges=edges[(points < 0).any(axis=1)])
    return points
