"""Elements that are linear in the nodes' displacements: elastic and temporary supports, jacks and pivots."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ...arrays import Indices, Mask, Scalars, Sparse, norms
from ...linalg.assembly import Blocks, Coordinates, Part
from ..configuration import Configuration
from ..layout import Layout
from ..support_springs import support_springs
from .family import Family, InnerForces, Solution

_TOWER = 10  # the stiffness of a jack on its tower, over the largest EA / L of a member


class Restraints(Family):
    """`matrix` takes the nodes' displacements to the deformations. Without `stiffnesses`, they are rigid."""

    stands_on_ground = True
    gives_reactions = True

    def __init__(self, layout: Layout, matrix: Sparse, stiffnesses: Scalars | None = None) -> None:
        count = matrix.shape[0]
        lengths = np.full(count, layout.model.typical_length)
        super().__init__(layout, lengths, np.full(count, np.inf) if stiffnesses is None else stiffnesses)
        self._matrix = matrix
        self._coordinates = Coordinates(matrix @ layout.freedoms.basis, 1)

    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        return self._matrix @ self.layout.geometry(configuration).displacements.ravel() - imposed

    def compatibility(self, configuration: Configuration) -> Sparse:
        return self._coordinates.mapping

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        return [Blocks(self._coordinates, moduli)]

    @property
    def is_linear(self) -> bool:
        return True

    def coupling(self) -> Sparse:
        return self._coordinates.coupling

    def held_nodes(self, in_place: Mask | slice = slice(None)) -> Indices:
        return self._matrix[in_place].nonzero()[1] // 3 if self.stands_on_ground else super().held_nodes()

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        on_nodes = -(self._matrix.T @ forces).reshape(-1, 3)
        found.on_nodes += on_nodes
        if self.gives_reactions:
            found.from_ground += on_nodes


class ElasticSupports(Restraints):
    """Springs to the ground."""

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "ElasticSupports | None":
        if not layout.model.elastic_supports:
            return None
        matrix, stiffnesses = support_springs(layout.model, layout.node_count)
        return cls(layout, matrix, stiffnesses) if len(stiffnesses) else None


class TemporarySupports(Restraints):
    """Supports that a stage adds or removes."""

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "TemporarySupports | None":
        supports = layout.works.supports
        return cls(layout, supports.matrix(layout.node_count)) if len(supports.nodes) else None


class Jacks(Restraints):
    """Drivers that move a node along a direction. Their travel is an imposed deformation.

    One that a stage adds or removes stands on a tower, which gives a little. The others are rigid.
    """

    gives_reactions = False

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "Jacks | None":
        model = layout.model
        jacks = layout.works.jacks
        if not len(jacks.nodes):
            return None
        changing = [index for stage in model.stages for index in (*stage.add_jacks, *stage.remove_jacks)]
        nodes = [model.drivers[index].node for index in changing]
        is_temporary = np.isin(jacks.nodes, [node for node in nodes if node is not None])
        stiffest = (model.rigidities / model.lengths).max(initial=0) or np.inf
        return cls(layout, jacks.matrix(layout.node_count), np.where(is_temporary, _TOWER * stiffest, np.inf))


class Pivots(Restraints):
    """Nodes kept at their places t along straight bars: u(node) - (1 - t) u(start) - t u(end), along each axis."""

    stands_on_ground = False
    gives_reactions = False

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "Pivots | None":
        pivots = layout.works.pivots
        if not len(pivots):
            return None
        start, end, node = layout.skeleton.nodes[pivots.T]
        places = norms(node - start) / norms(end - start)
        weights = np.column_stack([places - 1, -places, np.ones(len(places))])
        starts = np.arange(0, pivots.size + 1, 3)
        by_node = sparse.csr_matrix((weights.ravel(), pivots.ravel(), starts), (len(pivots), layout.node_count))
        return cls(layout, sparse.kron(by_node, sparse.identity(3), format="csr"))
