"""The force density method: with q = N/L given, equilibrium Cᵀ q C x = f is linear in the positions.

After Schek, Comput. Methods Appl. Mech. Eng. 3 (1974).
"""

from copy import copy

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from ..arrays import Mask, Scalars, Sparse, Vectors, largest, norms
from ..elements import bar
from ..errors import InputError, counted
from ..linalg.blocks import block_diagonal, with_values
from ..linalg.factorise import Factoriser, Solve
from ..model import Model
from ..structure.freedoms import freedoms_of
from ..structure.support_springs import support_springs

_ROUNDING = 1e-14


class Densities:
    """One factorisation serves for any loads and any positions of the anchors."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.incidence = bar.incidence(model.edges, len(model.nodes))
        self._springs, stiffnesses = support_springs(model, len(model.nodes))
        self._spring_stiffness = self._springs.T @ sparse.diags(np.minimum(stiffnesses, 1e15)) @ self._springs
        # Where every support holds all three axes, one small matrix serves for each of them.
        self._by_axis = not model.constraints and not len(stiffnesses) and (model.fixed == model.fixed[:, :1]).all()
        if self._by_axis:
            self.held = model.fixed[:, 0]
            self._basis = sparse.identity(len(model.nodes), format="csc")[:, ~self.held].tocsr()
            self.offset = model.summed(model.supports, "displacement", model.nodes.shape)
            self._differences = self.incidence @ self._basis
            self._factoriser = Factoriser(self._differences)
        else:
            self._use_all_axes()

    def on_all_axes(self) -> "Densities":
        """A copy that works on x, y and z together, as held members need. This one keeps its factorisation."""
        twin = copy(self)
        if self._by_axis:
            twin._use_all_axes()
        return twin

    def _use_all_axes(self) -> None:
        freedoms = freedoms_of(self.model)
        self._by_axis = False
        self._basis = freedoms.basis
        self.offset = freedoms.offset
        self.held = freedoms.held | np.isin(np.arange(len(freedoms.held)), self._springs.nonzero()[1] // 3)
        self._differences = bar.differences(self.model.edges, len(self.held)) @ self._basis
        nodal = sparse.vstack([sparse.kron(abs(self.incidence), np.ones((1, 3))), abs(self._springs)])
        self._factoriser = Factoriser(nodal @ abs(self._basis), freedoms.groups)

    def factorise(self, densities: Scalars, along: Vectors | None = None, stiffnesses: Scalars | None = None) -> None:
        """Take new densities, with any further stiffness along the members."""
        differences = self._differences
        by_row = densities if self._by_axis else np.repeat(densities, 3)
        pulls = with_values(differences, differences.data * np.repeat(by_row, np.diff(differences.indptr)))
        if along is not None and stiffnesses is not None:
            pulls = pulls + block_diagonal(bar.elastic_stiffness(along, stiffnesses)) @ differences
        matrix = differences.T @ pulls
        if self._springs.nnz:
            matrix = matrix + self._basis.T @ self._spring_stiffness @ self._basis
        self._diagonal = np.abs(matrix.diagonal())
        sign = -1.0 if (densities <= 0).all() else 1.0
        solve = self._factoriser.positive(matrix if sign > 0 else -matrix) if along is None else None
        self._solve: Solve = (
            (lambda right: sign * solve(right)) if solve else self._indefinite(matrix, densities, along is None)
        )
        if along is None and not (sign * densities > 0).all():
            self._check_regular(matrix, densities)

    def _indefinite(self, matrix: Sparse, densities: Scalars, exact: bool) -> Solve:
        nudge = 1e-13 * (largest(densities) or 1.0) * sparse.identity(matrix.shape[0])
        return (
            self._factoriser.indefinite(matrix + (0 if exact else nudge)) or self._factoriser.inertia(matrix + nudge)[0]
        )

    def _check_regular(self, matrix: Sparse, densities: Scalars) -> None:
        """Two rounds of inverse iteration find a motion that the densities do not resist, if there is one."""
        if not matrix.shape[0]:
            return
        motion = self._solve(np.random.default_rng(0).standard_normal(matrix.shape[0]))
        motion = self._solve(motion / largest(motion))
        if largest(motion) * (largest(densities) or 1.0) > 1e11:
            relative = np.abs(self._differences @ motion).reshape(len(densities), -1).max(axis=1)
            edges = np.flatnonzero(relative > 1e-3 * largest(relative))
            text = f"The force densities of {counted(len(edges), 'member')} are zero or cancel, leaving the form open."
            raise InputError(f"{text} Change one of them, or pin a node there.", "singular", edges=edges)

    def unbalanced(self, positions: Vectors, densities: Scalars, loads: Vectors) -> Vectors:
        """The force left on each node by its loads and members."""
        return loads - self.incidence.T @ (densities[:, None] * (self.incidence @ positions))

    def residual(self, positions: Vectors, unbalanced: Vectors) -> Vectors:
        """The part of the unbalanced forces that no support takes."""
        if self._by_axis:
            return unbalanced * ~self.held[:, None]
        sprung = self._spring_stiffness @ (positions - self.model.nodes).ravel()
        return (self._basis @ (self._basis.T @ (unbalanced.ravel() - sprung))).reshape(-1, 3)

    def motion(self, residual: Vectors, size: float = 0.0) -> Vectors:
        """The movement that takes a residual out, but for what the rounding of coordinates of this `size` leaves.

        Dragging anchors unbalances a form along one direction only, which takes one solve in place of three.
        """
        if not self._by_axis:
            return (self._basis @ self._solve(self._basis.T @ residual.ravel())).reshape(-1, 3)
        right = self._basis.T @ residual
        directions = np.linalg.eigh(right.T @ right)[1].T.copy() if np.isfinite(right).all() else np.eye(3)
        parts = directions @ right.T
        felt = ~(np.abs(parts) <= _ROUNDING * size * self._diagonal).all(axis=1)
        return (self._basis @ self._solve(parts[felt].T)) @ directions[felt] if felt.any() else 0 * residual

    def balancing(self, positions: Vectors, unbalanced: Vectors, edges: Mask) -> Scalars:
        """The further densities in some edges that leave the least residual."""
        chords = self.incidence[edges] @ positions
        pulls = bar.along(chords) @ bar.differences(self.model.edges[edges], len(positions))
        free = sparse.kron(self._basis, sparse.identity(3)) if self._by_axis else self._basis
        residual = free.T @ self.residual(positions, unbalanced).ravel()
        densities = np.zeros(len(edges))
        densities[edges] = lsqr((pulls @ free).T, residual, atol=1e-14, btol=1e-14)[0]
        return densities

    def lengths(self, positions: Vectors) -> Scalars:
        return norms(self.incidence @ positions)
