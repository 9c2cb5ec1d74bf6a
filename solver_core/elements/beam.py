"""A straight beam whose ends may turn through any angle together, and moderately against its chord.

Its deformation is measured by products of the chord's direction e with the axes a and b of its end sections, which
no rigid motion changes. Deflection is cubic and twist linear. The six strains keep the terms of second order in
those angles: bowing, and the coupling of twist with bending that makes a deep beam buckle sideways. All are scaled
to lengths, and derivatives are by the chord and the spins of the two ends: nine in all.

Shear softens only the change of curvature, which alone goes with a shear force, by 1 / (1 + Φ) with Φ = 12 EI / G As L²
(Przemieniecki, Theory of Matrix Structural Analysis, section 5.6).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Matrices, Scalars, Vectors, norms
from . import by_axis

STRAINS = 6  # stretch; twist; mean curvature towards y and z; and half its change between the two Gauss points
TWIST = 1


def _strain_polynomials() -> tuple[Floats, Floats]:
    """B and H of strain/L = B v + vᵀ H v / 2, where v is the slopes (y, z) at the start and the end, and the twist."""
    linear = np.zeros((STRAINS, 5))
    quadratic = np.zeros((STRAINS, 5, 5))
    quadratic[0, :4, :4] = np.kron([[4, -1], [-1, 4]], np.eye(2)) / 60
    linear[1, 4] = 1.0
    quadratic[1, 0, 3] = 1.0
    quadratic[1, 1, 2] = -1.0
    for sign, place in ((-1, 0.5 - 0.5 / np.sqrt(3)), (1, 0.5 + 0.5 / np.sqrt(3))):
        shape = np.array([6 * place - 4, 6 * place - 2])
        for curvatures, weight in ((slice(2, 4), 1 / 2), (slice(4, 6), sign / 2)):
            linear[curvatures, :4] += weight * np.kron(shape, np.eye(2))
            quadratic[curvatures, :4, 4] += weight * np.kron(shape * [-place, 1 - place], [[0, -1], [1, 0]])
    return linear, quadratic + quadratic.transpose(0, 2, 1)


_LINEAR, _QUADRATIC = _strain_polynomials()


class Rigidities(NamedTuple):
    """EA, GJ, EIy and EIz of each beam, and G As for shear along y and z, which may be endless."""

    axial: Scalars
    torsion: Scalars
    about_y: Scalars
    about_z: Scalars
    shear: Floats

    def bending_shares(self, lengths: Scalars) -> Floats:
        """1 / (1 + Φ) towards y and z: the share of bending in the deflection that a shear force causes."""
        return 1 / (1 + 12 * np.column_stack([self.about_z, self.about_y]) / (self.shear * lengths[:, None] ** 2))


class OpenSections(NamedTuple):
    """What makes an open section that is symmetric about z twist as it buckles (Trahair 1993, chapters 5 and 7)."""

    shear_centre: Scalars  # its height above the centroid, z₀
    polar: Scalars  # (Iy + Iz) / A
    wagner: Scalars  # β = ∫ z (y² + z²) dA / Iy - 2 z₀


def stiffnesses(lengths: Scalars, rigidities: Rigidities) -> Floats:
    """The stiffness of each strain in the energy of Maeda's eq. 1, shape (beams, 6)."""
    bending = np.column_stack([rigidities.about_z, rigidities.about_y])
    sheared = bending * rigidities.bending_shares(lengths)
    return (
        np.column_stack([rigidities.axial * lengths**2, rigidities.torsion, bending, sheared]) / lengths[:, None] ** 3
    )


class Square(NamedTuple):
    """A further term of one strain over L: half the coefficient times the square of the sum of some angles."""

    strain: int
    angles: slice
    coefficients: Scalars


class Corrections(NamedTuple):
    """What shear and open sections change in the strains of a plain beam."""

    squares: tuple[Square, ...]
    shifts: Scalars | None  # what a radian of twist adds to both slopes towards y


def corrections(lengths: Scalars, rigidities: Rigidities, sections: OpenSections | None) -> Corrections:
    """Of each beam."""
    shares = rigidities.bending_shares(lengths)
    squares = []
    if (shares != 1).any():  # The S-shaped part of the deflection bows the beam only as far as it is bending.
        squares += [Square(0, slice(axis, 4, 2), (shares[:, axis] ** 2 - 1) / 20) for axis in (0, 1)]
    if sections is None:
        return Corrections(tuple(squares), None)
    # Twist winds the outer fibres into helices (Wagner).
    squares.append(Square(0, slice(4, 5), sections.polar / lengths**2))
    # The line of shear centres bends, and its chord turns against the centroids' as the section twists. The twisted
    # ends see that turn as a curvature, which holds the 2 z₀ of β already.
    squares.append(Square(3, slice(4, 5), -(sections.wagner + 2 * sections.shear_centre) / lengths))
    return Corrections(tuple(squares), sections.shear_centre / lengths)


@dataclass(frozen=True, eq=False)
class Deformation:
    """Beams of the given unstressed `lengths`, with their chords and end triads as they now stand.

    The private arrays are laid out `by_axis`.
    """

    lengths: Scalars
    chords: Vectors
    start: Matrices
    end: Matrices
    corrections: Corrections

    @cached_property
    def span(self) -> Scalars:
        return norms(self.chords)

    @cached_property
    def direction(self) -> Vectors:
        return self._along.T.copy()

    @cached_property
    def _along(self) -> Floats:
        """e, shape (3, beams)."""
        return self.chords.T.copy() / self.span

    @cached_property
    def _across(self) -> Floats:
        """The y and z axes of the start and of the end, shape (3, 4, beams)."""
        axes = np.empty((3, 4, len(self.chords)))
        axes[:, :2] = self.start[:, :, 1:].transpose(1, 2, 0)
        axes[:, 2:] = self.end[:, :, 1:].transpose(1, 2, 0)
        return axes

    @cached_property
    def _sines(self) -> Floats:
        """Shape (5, beams)."""
        axes = self._across
        sines = np.empty((5, len(self.chords)))
        sines[:4] = -by_axis.dot(axes, self._along[:, None])
        sines[4] = (by_axis.dot(axes[:, 1], axes[:, 2]) - by_axis.dot(axes[:, 0], axes[:, 3])) / 2
        return sines.clip(-0.999, 0.999, out=sines)

    @cached_property
    def _secants(self) -> Floats:
        return 1 / np.sqrt(1 - self._sines**2)

    @cached_property
    def angles(self) -> Floats:
        """v, the end sections' angles against the chord (Maeda, eq. 9), shape (beams, 5)."""
        return np.arcsin(self._sines).T

    @cached_property
    def _shifted(self) -> Floats:
        """v against the chord of the shear centres, shape (5, beams)."""
        angles = self.angles.T.copy()
        if self.corrections.shifts is not None:
            angles[0:4:2] += self.corrections.shifts * angles[4]
        return angles

    def _unshift(self, derivatives: Floats) -> None:
        """Turn derivatives by the shifted angles, along the first axis, into those by the angles."""
        if self.corrections.shifts is not None:
            derivatives[4] += self.corrections.shifts * (derivatives[0] + derivatives[2])

    @cached_property
    def _bent(self) -> Floats:
        """H v, shape (6, 5, beams)."""
        bent = (_QUADRATIC.reshape(-1, 5) @ self._shifted).reshape(STRAINS, 5, -1)
        for strain, angles, coefficients in self.corrections.squares:
            bent[strain, angles] += coefficients * self._shifted[angles].sum(axis=0)
        return bent

    @cached_property
    def strains(self) -> Floats:
        """Shape (beams, 6). The first is the bowing alone, to which the chord's own stretch must be added."""
        second_order = np.einsum("sab,ab->sb", self._bent, self._shifted) / 2
        return (self.lengths * (_LINEAR @ self._shifted + second_order)).T

    @cached_property
    def _sine_gradients(self) -> Floats:
        """Shape (beams, 5, 9)."""
        axes = self._across
        along = self._along[:, None]
        gradients = np.zeros((9, 5, len(self.chords)))
        gradients[:3, :4] = (axes + self._sines[:4] * along) / -self.span
        turning = by_axis.cross(along, axes)
        gradients[3:6, :2] = turning[:, :2]
        gradients[6:, 2:4] = turning[:, 2:]
        gradients[3:6, 4] = (by_axis.cross(axes[:, 1], axes[:, 2]) - by_axis.cross(axes[:, 0], axes[:, 3])) / 2
        gradients[6:, 4] = -gradients[3:6, 4]
        return gradients.T.copy()

    @cached_property
    def _by_sines(self) -> Floats:
        """The strains' derivatives by the sines, shape (6, 5, beams)."""
        derivatives = _LINEAR[:, :, None] + self._bent
        self._unshift(derivatives.transpose(1, 0, 2))
        derivatives *= self.lengths * self._secants
        return derivatives

    @cached_property
    def gradients(self) -> Floats:
        """The strains' derivatives, the chord's stretch included, shape (beams, 6, 9)."""
        gradients = self._by_sines.transpose(2, 0, 1).copy() @ self._sine_gradients
        gradients[:, 0, :3] += self.direction
        return gradients

    def end_forces(self, stresses: Floats) -> Floats:
        """The force on each beam's end and the moments on both, shape (beams, 9)."""
        return np.einsum("bs,bsi->bi", stresses, self.gradients)

    def geometric_stiffness(self, stresses: Floats) -> Floats:
        """Σ σ ∇²strain, shape (beams, 9, 9)."""
        stresses = stresses.T.copy()
        pulls = np.einsum("sb,sab->ab", stresses, self._by_sines)  # the forces that work on the sines
        by_sines = self._hessians_by_sines(stresses, pulls).transpose(2, 0, 1).copy()
        matrix = self._sine_gradients.transpose(0, 2, 1) @ (by_sines @ self._sine_gradients)
        matrix += self._hessians_of_sines(stresses[0], pulls).transpose(2, 0, 1)
        return matrix

    def _hessians_by_sines(self, stresses: Floats, pulls: Floats) -> Floats:
        """Σ σ ∂²strain/∂sine², shape (5, 5, beams)."""
        weights = self.lengths * stresses
        hessians = (_QUADRATIC.reshape(STRAINS, -1).T @ weights).reshape(5, 5, -1)
        for strain, angles, coefficients in self.corrections.squares:
            hessians[angles, angles] += coefficients * weights[strain]
        self._unshift(hessians)
        self._unshift(hessians.transpose(1, 0, 2))
        hessians *= by_axis.outer(self._secants, self._secants)
        by_axis.add_to_diagonal(hessians, pulls * self._sines * self._secants**2)
        return hessians

    def _hessians_of_sines(self, axial: Scalars, pulls: Floats) -> Floats:
        """Σ pull ∇²sine + N ∇²span, shape (9, 9, beams)."""
        along = self._along
        axes = self._across
        weighted = -pulls[:4] * axes
        at_start = weighted[:, 0] + weighted[:, 1]
        at_end = weighted[:, 2] + weighted[:, 3]
        hessians = np.empty((9, 9, len(axial)))

        shear = (at_start + at_end) / self.span**2
        density = axial / self.span - by_axis.dot(shear, along)
        half = by_axis.outer(along, (by_axis.dot(shear, along) - density / 2) * along - shear)
        hessians[:3, :3] = half + half.transpose(1, 0, 2)
        by_axis.add_to_diagonal(hessians[:3, :3], density)

        twisting = pulls[4] / 2 * (by_axis.outer(axes[:, 1], axes[:, 2]) - by_axis.outer(axes[:, 0], axes[:, 3]))
        by_axis.add_to_diagonal(twisting, -np.trace(twisting))
        hessians[6:, 3:6] = -twisting
        hessians[3:6, 6:] = -twisting.transpose(1, 0, 2)
        for spin, axis in ((slice(3, 6), at_start), (slice(6, 9), at_end)):
            arm = axis / self.span
            coupling = by_axis.outer(along, by_axis.cross(along, arm)) - by_axis.cross_matrices(arm)
            hessians[:3, spin] = coupling
            hessians[spin, :3] = coupling.transpose(1, 0, 2)
            half = (by_axis.outer(axis, along) + twisting) / 2
            hessians[spin, spin] = half + half.transpose(1, 0, 2)
            by_axis.add_to_diagonal(hessians[spin, spin], -by_axis.dot(axis, along))
        return hessians
