"""Whether a mechanism is finite or infinitesimal, and whether a self-stress stiffens it."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.linalg import qr
from scipy.optimize import nnls

from ..arrays import Floats, Scalars, largest
from ..linalg.nullspace import ROUNDING, NullSpace
from ..model.graphs import components
from ..model.parts import Support
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.structure import Structure
from .system import LARGEST_STEP, nearest_with

_SWING_STEPS = 4
_SUBSPACE = 40  # With no more mechanisms than this, the search for a stiffening stress sees them all at once.


class SecondOrder:
    """Second-order tests of a structure as drawn. `rigid` holds its rigid-body motions, which are left aside."""

    def __init__(self, structure: Structure, space: NullSpace, rigid: Floats) -> None:
        self.structure = structure
        self.space = space
        self.rigid = rigid
        self._lengths = structure.lengths

    def lengthening(self, motion: Scalars) -> Scalars:
        """Twice the second-order stretch of each bar, so that tensions · lengthening = uᵀ K_G u."""
        structure = self.structure
        size = 1e-3 / structure.step_angle(structure.drawn, motion)
        forth, back = (
            structure.deformations(structure.moved(structure.drawn, side * size * motion)) for side in (1, -1)
        )
        return (forth + back - 2 * structure.deformations(structure.drawn)) / size**2

    def is_blocked(self, motion: Scalars) -> bool:
        """Whether a self-stress does work on the motion's second-order stretch, so that no correction removes it."""
        lengthening = self.lengthening(motion)
        noise = 30 * largest(self.structure.uncertainty)
        return bool(np.linalg.norm(self.space.project_left(lengthening)) > noise * np.linalg.norm(lengthening))

    def stiffens(self, stress: Scalars) -> bool:
        """Whether K_G of a self-stress is positive on all mechanisms: then AᵀA + t K_G is, for a small enough t."""
        if not stress.any():
            return False
        structure = self.structure
        held = np.zeros(len(self.rigid))
        if self.rigid.size:
            held[qr(self.rigid.T, mode="r", pivoting=True)[1][: self.rigid.shape[1]]] = 1.0
        margin = structure.laplacian(structure.uncertainty**2) + sparse.diags(ROUNDING - held)
        geometric = structure.stiffness(structure.drawn, 0 * stress, stress / largest(stress / self._lengths))
        trials = (self.space.gram + size * geometric - margin for size in (1e-3, 1e-5, 1e-7))
        return any(structure.factoriser.positive(matrix) is not None for matrix in trials)

    def even_tension(self) -> Scalars:
        """The self-stress closest to one force density everywhere, which is what stiffens most nets."""
        stress = self.space.project_left(self._lengths * self.structure.is_elongation)
        return stress if largest(stress) > 1e-6 * largest(self._lengths) else 0 * stress

    def is_strung_taut(self) -> Steps[bool]:
        """Whether tension alone, applied in stages, shows that nothing can move.

        A self-stress without compression makes Σ N/L |chord|² strictly convex, so the nodes that it ties to a pin
        have one position only. They are then as good as pins, and may hold further members taut.
        """
        tests = self
        while tests.space.dimension:
            yield Progress(0.35, "Looking for taut members")
            structure = tests.structure
            stress = tests.even_tension()
            noise = 100 * largest(structure.uncertainty) * largest(stress)
            parts = components(
                structure.skeleton.ends[stress[: structure.link_count] > noise], len(structure.skeleton.nodes)
            )
            pinned = structure.freedoms.pinned
            locked = np.flatnonzero(structure.visible(np.isin(parts, parts[pinned]) & ~pinned))
            if (stress < -noise).any() or (np.abs(stress[~structure.is_elongation]) > noise).any() or not len(locked):
                return False
            pins = Support(nodes=locked)
            structure = Structure(replace(structure.model, supports=(*structure.model.supports, pins)))
            tests = SecondOrder(structure, structure.mechanisms(structure.drawn), np.zeros((structure.dof_count, 0)))
        return True

    def stiffening_stress(self) -> Steps[tuple[bool | None, Scalars]]:
        """Search for a self-stress that stiffens every mechanism: found, shown not to exist, or undecided (None).

        Each mechanism u asks that stress · lengthening(u) > 0. The stress that best meets the requests so far is
        the shortest vector in their convex hull, and the mechanism that it stiffens least makes the next request.
        """
        structure = self.structure
        count = self.space.dimension - self.rigid.shape[1]
        start = np.random.default_rng(0).standard_normal((len(self.rigid), min(count, _SUBSPACE)))
        basis = self._mechanisms_among(start)
        stress = np.zeros(len(self._lengths))
        weakest = basis[:, 0]
        requests = []
        for _ in range(100 if count <= _SUBSPACE else 8):
            yield Progress(0.6, "Looking for a prestress that stiffens it")
            lengthening = self.lengthening(weakest)
            requests.append(self.space.project_left(lengthening) / (np.linalg.norm(lengthening) or 1.0))
            hull = np.linalg.qr(np.column_stack(requests), mode="r")
            weights = nnls(np.vstack([hull, np.ones(len(requests))]), np.append(np.zeros(len(hull)), 1.0))[0]
            stress = np.column_stack(requests) @ (weights / weights.sum())
            if np.linalg.norm(stress) < 3 * largest(structure.uncertainty):
                return False, stress
            if self.stiffens(stress):
                return True, stress
            geometric = structure.stiffness(structure.drawn, 0 * stress, stress)
            if count > _SUBSPACE:
                krylov = [weakest]
                for _ in range(15):
                    krylov.append(
                        self._mechanisms_among(np.column_stack([geometric @ krylov[-1] + 1e-9 * weakest]))[:, 0]
                    )
                basis = self._mechanisms_among(np.column_stack([*krylov, basis[:, :5]]))
            weakest = basis @ np.linalg.eigh(basis.T @ (geometric @ basis))[1][:, 0]
        return None, stress

    def _mechanisms_among(self, vectors: Floats) -> Floats:
        """An orthonormal basis of the vectors' projections onto the mechanisms."""
        for _ in range(2):
            vectors = self.space.project(vectors)
            vectors = np.linalg.qr(vectors - self.rigid @ (self.rigid.T @ vectors))[0]
        return vectors

    def swing(self, motion: Scalars) -> Steps[list[Configuration]]:
        """Shapes along the finite motion that starts in or near a direction, for as far as one is found."""
        structure = self.structure
        shapes = [self.structure.drawn]
        target = structure.deformations(shapes[0])
        angle = 0.85 * LARGEST_STEP
        for _ in range(_SWING_STEPS):
            yield Progress(0.8, "Moving the mechanisms")
            there = nearest_with(
                structure,
                structure.moved(shapes[-1], motion * (angle / structure.step_angle(shapes[-1], motion))),
                target,
            )
            motion = structure.between(shapes[-1], there)
            strained = np.abs(structure.deformations(there) - target) > 0.3 * structure.uncertainty * structure.lengths
            if strained.any() or not 0.15 * angle < structure.step_angle(shapes[-1], motion) < 1.2 * LARGEST_STEP:
                break
            shapes.append(there)
        return shapes[1:]

    def is_finite(self, swing: list[Configuration]) -> bool:
        """Whether a swing went so far that an infinitesimal mechanism would have strained a member."""
        return (
            len(swing) == _SWING_STEPS
            and self.structure.angle_between(self.structure.drawn, swing[-1]) > 2 * LARGEST_STEP
        )
