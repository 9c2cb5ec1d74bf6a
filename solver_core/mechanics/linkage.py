"""A model as pin-jointed bars, in the coordinates that its supports leave free."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Scalars, Sparse, Vectors, largest, norms
from ..elements import bar
from ..linalg.factorise import Factoriser
from ..linalg.nullspace import NullSpace
from ..model import Model
from ..results import State
from .freedoms import freedoms_of
from .loads import Loads
from .panels import bracing_of

_BRACING_STIFFNESS = 1e3  # of a panel's inner bars, over that of the stiffest member


class Linkage:
    """The model's nodes and edges, followed by the inner nodes and bars of its panels.

    Coordinates q are displacements along the freedoms, so q = 0 is the drawn shape. This is the `tracer.System`
    of a drawn structure: each bar is one constraint.
    """

    def __init__(self, model: Model, slack: float = 0.0) -> None:
        rest_lengths = model.rest_lengths * (1 + slack)
        bracing = bracing_of(model, rest_lengths)
        inner = len(bracing.ends)
        self.model = model
        self.drawn = np.vstack([model.nodes, bracing.nodes])
        self.ends = np.vstack([model.edges, bracing.ends])
        self._drawn_chords = self.drawn[self.ends[:, 1]] - self.drawn[self.ends[:, 0]]
        self.lengths = np.append(rest_lengths, bracing.growth * norms(self._drawn_chords[len(model.edges) :]))
        rigidities = np.append(model.rigidities, np.full(inner, _BRACING_STIFFNESS * model.rigidities.max()))
        self.stiffnesses = rigidities / self.lengths
        self.one_sided: Mask = np.append(model.is_kind("cable"), np.zeros(inner, bool))
        self.prestress = np.append(model.member_values("prestress", 0.0), np.zeros(inner))
        self.uncertainty = np.maximum(5 * model.resolution / norms(self._drawn_chords), 5e-7)

        self.freedoms = freedoms_of(model, len(bracing.nodes))
        self.loads = Loads(model, rest_lengths, len(self.drawn))
        self._all_differences = bar.differences(self.ends, len(self.drawn))
        self.differences = (self._all_differences @ self.freedoms.basis).tocsr()
        self._gather = self.differences.T.tocsr()
        self._offset_chords = (self._all_differences @ self.freedoms.offset.ravel()).reshape(-1, 3)
        self.origin = np.zeros(self.differences.shape[1])

        coupling = sparse.vstack([bar.incidence(self.ends, len(self.drawn)), self.loads.coupling])
        coupling = sparse.kron(abs(coupling), np.ones((1, 3)), format="csr") @ abs(self.freedoms.basis)
        self.factoriser = Factoriser(coupling, self.freedoms.groups)
        # Turning a member costs as much as tension would make it; the small rest holds what floats.
        drift = sparse.identity(len(self.origin)) * np.median(self.lengths) / model.size**2
        self.metric = self.laplacian(1 / self.lengths) + drift

    def positions(self, coordinates: Scalars) -> Vectors:
        """Where all nodes are, the inner ones too."""
        return self.drawn + self.freedoms.offset + self.freedoms.motion(coordinates)

    def relative(self, motion: Scalars) -> Vectors:
        """The movement of each bar's end from its start."""
        return (self.differences @ motion).reshape(-1, 3)

    def chords(self, coordinates: Scalars | None) -> Vectors:
        """Each bar from start to end. None stands for the drawn shape before any support has moved."""
        if coordinates is None:
            return self._drawn_chords
        return self._drawn_chords + self._offset_chords + self.relative(coordinates)

    def axes(self, coordinates: Scalars | None) -> tuple[Vectors, Scalars]:
        """Each bar's direction and length."""
        chords = self.chords(coordinates)
        lengths = np.maximum(norms(chords), 1e-12 * self.lengths)  # The ends of a slack cable can meet.
        return chords / lengths[:, None], lengths

    def stretch(self, coordinates: Scalars | None) -> Scalars:
        """How much longer than its rest length each bar is."""
        return norms(self.chords(coordinates)) - self.lengths

    def jacobian(self, coordinates: Scalars | None) -> Sparse:
        """The compatibility matrix A, shape (bars, freedoms). Its transpose is the equilibrium matrix."""
        return bar.along(self.axes(coordinates)[0]) @ self.differences

    def stiffness(self, coordinates: Scalars | None, stiffnesses: Scalars, tensions: Scalars) -> Sparse:
        """Aᵀ k A plus the geometric stiffness of the tensions."""
        directions, lengths = self.axes(coordinates)
        blocks = bar.elastic_stiffness(directions, stiffnesses) + bar.geometric_stiffness(directions, lengths, tensions)
        return self._gather @ (bar.block_diagonal(blocks) @ self.differences)

    def laplacian(self, weights: Scalars) -> Sparse:
        """The matrix of Σ w |relative movement of a bar's ends|²."""
        return self._gather @ (sparse.diags(np.repeat(weights, 3)) @ self.differences)

    def load(self, coordinates: Scalars) -> Scalars:
        """The load along each freedom."""
        return self.freedoms.reduce(self.loads.at(self.positions(coordinates)))

    def load_stiffness(self, coordinates: Scalars) -> Sparse | None:
        """The symmetric part of the pressure's derivative, which is all of it where the surface's rim is held."""
        change = self.loads.pressure_stiffness(self.positions(coordinates))
        return None if change is None else self.freedoms.basis.T @ ((change + change.T) / 2) @ self.freedoms.basis

    def stride(self, motion: Scalars) -> float:
        """The size of a motion: the angle through which it turns a bar, at most."""
        return max(largest(norms(self.relative(motion)) / self.lengths), largest(motion) / self.model.size)

    def mechanisms(self, coordinates: Scalars | None, active: Mask | None = None, extra: Sparse = None) -> NullSpace:
        """The motions that stretch no active bar by more than the coordinates' rounding can explain.

        Rounding tilts a bar by `uncertainty`, and so stretches it in proportion to the relative movement of its
        ends. Measuring against that, and not against the nodes' own movement, keeps a slender truss rigid.
        """
        weights = np.ones(len(self.ends)) if active is None else active.astype(float)
        matrix = sparse.diags(weights) @ self.jacobian(coordinates)
        return NullSpace(matrix, self.laplacian(weights * self.uncertainty**2), self.factoriser, extra)

    def nodal_forces(self, pulls: Vectors) -> Vectors:
        """The forces on the nodes from each bar's pull on its start."""
        return -(self._all_differences.T @ pulls.ravel()).reshape(-1, 3)

    def visible(self, values: Floats) -> Floats:
        """The rows of the model's own nodes."""
        return values[: len(self.model.nodes)]

    def state(self, coordinates: Scalars, tensions: Scalars) -> State:
        """The model's part of a configuration, with the reactions that its tensions and loads call for."""
        positions = self.positions(coordinates)
        unbalanced = self.loads.at(positions) + self.nodal_forces(tensions[:, None] * self.axes(coordinates)[0])
        reactions = self.freedoms.reactions(unbalanced)
        return State(self.visible(positions), tensions[: len(self.model.edges)], self.visible(reactions))
