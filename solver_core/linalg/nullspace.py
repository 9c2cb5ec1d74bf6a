"""The null spaces of a sparse matrix and of its transpose, counted and projected onto without forming a basis."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse
from .blocks import added
from .factorise import Factoriser, Solve

ROUNDING = 1e-13  # What rounding can do to an eigenvalue of AᵀA, where A's rows have unit length.
_MARGIN = 3.0  # A singular value within this factor of the tolerance is too close to call.
_PASSES = 4  # Each pass of the filter divides what lies outside the null space by 100 or more.


class NullSpace:
    """The vectors u with |A u|² + uᵀ G u < uᵀ S u: S is the tolerance, and G any further stiffness."""

    def __init__(
        self,
        matrix: Callable[[], Sparse],
        threshold: Callable[[float], Sparse],
        factoriser: Factoriser,
        extra: Sparse | None = None,
    ) -> None:
        """`matrix` makes A, if it is needed. `threshold` makes a multiple of S, with `ROUNDING` on its diagonal."""
        self.factoriser = factoriser
        self._matrix = matrix
        self._threshold = threshold
        self._extra = extra

    @cached_property
    def matrix(self) -> Sparse:
        """A."""
        return self._matrix().tocsr()

    @cached_property
    def _identity(self) -> Sparse:
        return sparse.identity(self.factoriser.size, format="csr")

    @cached_property
    def gram(self) -> Sparse:
        """AᵀA + G."""
        gram = (self.matrix.T @ self.matrix).tocsr()
        return gram if self._extra is None else gram + self._extra

    def softened(self, stiffness: Sparse, stiffest: float = 1.0) -> Sparse:
        """A matrix that is nowhere stiffer than `stiffest` (AᵀA + G), less the tolerance."""
        return added(stiffness, self._threshold(_MARGIN**2), -stiffest)

    def rule_out(self, softened: Callable[[], Sparse]) -> Solve | None:
        """Show that there is no null vector by a `softened` matrix, if it can. The factorisation is for further use."""
        solve = self.factoriser.positive(softened)
        if solve:
            self.bounds = 0, 0
        return solve

    @cached_property
    def dimension(self) -> int:
        """The number of independent null vectors."""
        fewest, most = self.bounds
        return fewest if fewest == most else self._count(1.0)

    @cached_property
    def bounds(self) -> tuple[int, int]:
        """The dimension under a tighter and a looser tolerance. If the two differ, it is in doubt."""
        if self.matrix.shape[0] >= self.matrix.shape[1] and self.rule_out(lambda: self.softened(self.gram)):
            return 0, 0
        most = self._count(_MARGIN**2)
        return self._count(_MARGIN**-2) if most else 0, most

    def _count(self, factor: float) -> int:
        return self.factoriser.negative_count(self.gram - self._threshold(factor))

    @cached_property
    def shift(self) -> float:
        """A number well below the eigenvalues of AᵀA + G that are not null, and as far above the rest as may be."""
        for gap in (1e-5, 1e-7, 1e-9, 1e-11):
            if self.factoriser.negative_count(self.gram - gap * self._identity) <= self.dimension:
                return gap / 100
        return ROUNDING / 10

    @cached_property
    def _solve(self) -> Solve:
        shifted = self.gram + self.shift * self._identity
        solve = self.factoriser.positive(shifted) or self.factoriser.indefinite(shifted)
        if solve is None:
            raise ArithmeticError("The shifted matrix is singular.")
        return solve

    def _times(self, vector: Floats) -> Floats:
        """(AᵀA + G) u, with far less rounding along the null space than the assembled product has."""
        product = self.matrix.T @ (self.matrix @ vector)
        return product if self._extra is None else product + self._extra @ vector

    def project(self, vector: Floats) -> Floats:
        """(I - A⁻A) u: the part of a vector that lies in the null space."""
        if not self.dimension:
            return np.zeros_like(vector)
        for _ in range(2):  # In this order the rounding stays out of the null space...
            vector = vector - self._times(self._solve(vector))
        for _ in range(_PASSES):  # ...and in this one it stays out of the rest.
            vector = vector - self._solve(self._times(vector))
        return vector

    def project_left(self, vector: Floats) -> Floats:
        """(I - AA⁻) s: the part of a vector that lies in the null space of Aᵀ."""
        for _ in range(_PASSES + 2):
            vector = vector - self.matrix @ self._solve(self.matrix.T @ vector)
        return vector

    def remove(self, vector: Floats) -> Floats:
        """A⁻A u: a vector without its part in the null space."""
        return vector - self.project(vector)

    def least_left(self, vector: Floats) -> Floats:
        """About (Aᵀ)⁻ f: the least s with Aᵀ s = f, for an f with no part in the null space."""
        return self.matrix @ self._solve(vector)
