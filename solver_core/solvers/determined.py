"""The shape and the forces of a linkage that its drivers leave no freedom, from one factorisation."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ..arrays import Scalars, largest
from ..linalg.factorise import Solve
from ..structure.configuration import Configuration
from ..structure.elastic import TOLERANCE
from .driving import Rigid
from .gravity import Gravity
from .system import EXACT, NEGLIGIBLE, STRAIN_LIMIT, strains

_ITERATIONS = 6
_NEAR = 0.01  # rad. A guess that is further off does not have the shape's stiffness.


class _Stiffness(NamedTuple):
    """K⁻¹ and A at a guess."""

    solve: Solve
    compatibility: LinearOperator


class Determined(Rigid):
    """The elastic stiffness at a good guess serves both to correct the guess, and to find the forces afterwards.

    Wherever it does not serve at once, as near a singular position, `Rigid` takes over.
    """

    def __init__(self, gravity: Gravity) -> None:
        super().__init__(gravity.structure)
        self._gravity = gravity
        self._is_exact = True  # Rounding can strain a linkage, and then `Rigid` spreads the strain more evenly.
        self._latest: tuple[Configuration, _Stiffness] | None = None

    @property
    def is_determined(self) -> bool:
        return self._gravity.freedoms == 0 and not self.structure.has_corners

    def fitted(self, guess: Configuration) -> Configuration | None:
        self._latest = None  # Its memory is free for the next.
        if self.is_determined and self._is_exact:
            self._latest = self._corrected(guess)
        return self._latest[0] if self._latest else super().fitted(guess)

    def _corrected(self, guess: Configuration) -> tuple[Configuration, _Stiffness] | None:
        structure = self.structure
        moduli = structure.stiffnesses
        solve = structure.factoriser.positive(structure.stiffness(guess, moduli, np.zeros(len(moduli))))
        if solve is None:
            return None
        stiffness = _Stiffness(solve, structure.linearised(guess))
        shape = guess
        for _ in range(_ITERATIONS):
            strain = largest(strains(structure, shape))
            if strain < EXACT:
                return shape, stiffness
            motion = -solve(stiffness.compatibility.rmatvec(moduli * structure.deformations(shape)))
            angle = structure.step_angle(shape, motion)
            if not angle < _NEAR:
                return None
            if angle < min(NEGLIGIBLE, strain / 10):
                self._is_exact = strain < 0.9 * STRAIN_LIMIT
                return (shape, stiffness) if self._is_exact else None
            shape = structure.moved(shape, motion)
        return None

    def forces(self, shape: Configuration, load: Scalars) -> Scalars | None:
        """Those that carry a load in the last shape that was fitted, or None if they must be found another way.

        Forces and motion are corrected as separate unknowns. The forces of the motion alone would magnify the guess's
        small error by the ratio of the stiffnesses.
        """
        if self._latest is None or self._latest[0] is not shape:
            return None
        structure = self.structure
        moduli = structure.stiffnesses
        solve, at_guess = self._latest[1]
        at_shape = structure.linearised(shape)
        motion = np.zeros_like(load)
        forces = np.zeros_like(moduli)
        right = load
        for _ in range(_ITERATIONS):
            correction = solve(right)
            motion += correction
            forces += moduli * at_guess.matvec(correction)
            unbalanced = load - at_shape.rmatvec(forces)
            if largest(unbalanced) <= TOLERANCE * max(largest(load), largest(forces)):
                return None if structure.is_mechanism(shape, motion, forces / moduli) else forces
            compatible = moduli * at_shape.matvec(motion)
            right = unbalanced - at_guess.rmatvec(compatible - forces)
            forces = compatible
        return None
