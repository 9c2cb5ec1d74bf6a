"""What all element families stand on: the nodes, their translations, and the straight links between them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Indices, Scalars, Sparse, Vectors, norms, xyz_rows
from ..elements import bar
from ..model import Model
from .configuration import Configuration
from .freedoms import freedoms_of
from .skeleton import skeleton_of


@dataclass(frozen=True, eq=False)
class NodeDirections:
    """Nodes, each with a unit direction."""

    nodes: Indices = field(default_factory=lambda: np.zeros(0, int))
    directions: Vectors = field(default_factory=lambda: np.zeros((0, 3)))

    def matrix(self, node_count: int) -> Sparse:
        """Takes all nodes' displacements to those along the directions."""
        columns = xyz_rows(self.nodes)
        starts = np.arange(0, len(columns) + 1, 3)
        return sparse.csr_matrix((self.directions.ravel(), columns, starts), (len(self.nodes), 3 * node_count))


@dataclass(frozen=True, eq=False)
class TemporaryWorks:
    """What drivers and stages add to a structure."""

    supports: NodeDirections = field(default_factory=NodeDirections)
    jacks: NodeDirections = field(default_factory=NodeDirections)
    pivots: Indices = field(default_factory=lambda: np.zeros((0, 3), int))  # start, end, and a node kept between them
    creases: Indices = field(default_factory=lambda: np.zeros((0, 4), int))  # as in `elements.crease`
    idle_creases: int = 0  # how many of the creases, from the last, are not in place at first


@dataclass(frozen=True)
class Theory:
    """How closely members are described."""

    catenaries: bool = False  # Without it, cables are straight.
    thin_walled: bool = False  # Without it, open sections do not warp, and forces act through their shear centres.


class Geometry:
    """Where the nodes and links of one configuration are."""

    def __init__(self, configuration: Configuration, displacements: Vectors, chords: Vectors) -> None:
        self.configuration = configuration
        self.displacements = displacements
        self.chords = chords  # from each link's start to its end

    @cached_property
    def spans(self) -> Scalars:
        """The chords' lengths, which are never quite zero, though the ends of a slack cable can meet."""
        return np.maximum(norms(self.chords), 1e-12 * self.configuration.stage.rest_lengths)

    @cached_property
    def directions(self) -> Vectors:
        return self.chords / self.spans[:, None]


class Layout:
    """Nodes are the model's and then the inner ones. The translations are the first degrees of freedom."""

    def __init__(
        self, model: Model, rest_lengths: Scalars, divisions: Indices | None, works: TemporaryWorks, theory: Theory
    ) -> None:
        self.model = model
        self.works = works
        self.theory = theory
        self.skeleton = skeleton = skeleton_of(model, rest_lengths, divisions)
        self.node_count = len(skeleton.nodes)
        self.freedoms = freedoms_of(model, self.node_count - len(model.nodes))
        self.translations: int = self.freedoms.basis.shape[1]
        self.drawn_chords = skeleton.chords
        self._node_differences = bar.differences(skeleton.ends, self.node_count)
        self._to_nodes = self._node_differences.T
        self.differences: Sparse = (self._node_differences @ self.freedoms.basis).tocsr()  # translations to chords
        self._latest: Geometry | None = None

    def geometry(self, configuration: Configuration) -> Geometry:
        """Chords are worked out from displacements, so they keep their digits however far from the origin they lie."""
        if self._latest is None or not self._latest.configuration.has_shape_of(configuration):
            imposed = configuration.load_factor * configuration.stage.support_movement
            displacements = imposed + self.movement(configuration.dofs)
            chords = self.drawn_chords + (self._node_differences @ displacements.ravel()).reshape(-1, 3)
            self._latest = Geometry(configuration, displacements, chords)
        return self._latest

    def positions(self, configuration: Configuration) -> Vectors:
        """Of all nodes."""
        return self.skeleton.nodes + self.geometry(configuration).displacements

    def movement(self, motion: Scalars) -> Vectors:
        """Of all nodes, in a motion."""
        return self.freedoms.motion(motion[: self.translations])

    def relative(self, motion: Scalars) -> Vectors:
        """The movement of each link's end from its start."""
        return (self.differences @ motion[: self.translations]).reshape(-1, 3)

    def nodal_forces(self, links: Indices, pulls: Vectors) -> Vectors:
        """The forces on the nodes from some links' pulls on their starts."""
        every = np.zeros_like(self.drawn_chords)
        every[links] = pulls
        return -(self._to_nodes @ every.ravel()).reshape(-1, 3)
