"""A member's own buckling with twist: torsional, flexural-torsional and lateral-torsional.

After Timoshenko and Gere, "Theory of Elastic Stability", chapters 5 and 6. Under a thrust P and a moment M, the ratio r
of the forces to those at which a span buckles is the larger root of

    (r - P/Pe) (r - (P i₀² - M β)/S) = (M + P z₀)² / (Pe S),    with S = GJ + π² E Iw / L².

Ends are forks, or a clamp and a free end. A moment that varies counts as it works in the shape of the twist.
"""

import numpy as np

from ..arrays import Floats, Indices, Scalars
from .buckling import Buckling
from .properties import Properties
from .spans import Ends

_TERMS = np.arange(1, 11)
_ROUNDS = 3  # The shape of a T's twist depends on r itself.


class Twisting:
    """With bending about one axis, 0 for y and 1 for z, under the moment about the other."""

    def __init__(self, buckling: Buckling, axis: int, properties: Properties) -> None:
        self._buckling = buckling
        self._along = along = buckling.along
        self._axis = axis
        order = np.lexsort((properties.G * properties.J, along.spans.of_edge))
        weakest = order[np.searchsorted(along.spans.of_edge[order], np.arange(along.count))]
        is_deep = properties.Iy > properties.Iz if axis else properties.Iz > properties.Iy
        self._shear_centres = axis * properties.shear_centre[weakest]
        self._monosymmetry = axis * properties.monosymmetry[weakest]
        self._can_tip = is_deep[weakest] | (self._shear_centres != 0)
        self._polar = ((properties.Iy + properties.Iz) / properties.area + properties.shear_centre**2)[weakest]
        self._torsion = (properties.G * properties.J)[weakest]
        self._warping = (properties.E * properties.Iw)[weakest]
        self._overhangs = along.spans.ends == Ends.FREE_CLAMPED
        self._waves = np.pi * (_TERMS - self._overhangs[:, None] / 2)
        squares = np.sin(self._angles(slice(None), 1)[:, 0]) ** 2
        self._by_twist = along.weighted_by(squares)
        self._by_rate = along.weighted_by(1 - squares)

    def ratios(self, flexural: Scalars, forces: Floats, axial: Scalars, lengths: Scalars, floors: Scalars) -> Scalars:
        """For each span, given its ratio P/Pe. It is 0 where a property is not known.

        The twist is a sine wave, and is found by Ritz's method only where r may come near an edge's `floors`.
        """
        along = self._along
        waves = self._waves / along.lengths(lengths)[:, None]
        stiffnesses = self._torsion[:, None] + self._warping[:, None] * waves**2
        twist = stiffnesses[:, 0]
        sideways = waves[:, 0] ** 2 / self._buckling.flexibility
        thrust = self._buckling.thrusts(axial, forces[0])
        offset = thrust * self._shear_centres
        moments = forces[5 - self._axis] * self._can_tip[along.span]
        mean = along.sum(self._by_twist * moments)

        def root(squared: Scalars, stiffening: Scalars) -> Scalars:
            torsional = (thrust * self._polar - stiffening) / twist
            coupling = (squared + 2 * mean * offset) / sideways + flexural * offset * self._shear_centres
            spread = np.sqrt((((flexural - torsional) / 2) ** 2 + coupling / twist).clip(min=0))
            return np.nan_to_num((flexural + torsional) / 2 + spread)

        # Loads act at the centroid. Their work as it swings about the shear centre follows from q = -M''.
        squared = along.sum(self._by_twist * moments**2)
        winding = along.sum(self._by_rate * moments)
        stiffening = winding * self._monosymmetry + 2 * self._shear_centres * (winding - mean)
        may_govern = 1.5 * root(squared, -np.abs(stiffening)) > -along.most(-floors)
        near = np.flatnonzero(along.is_beam & (squared > 0) & may_govern)
        if len(near):
            tipping, holding = self._works(near, moments, stiffnesses[near])
            if not holding.any():
                squared[near], stiffening[near] = np.linalg.eigvalsh(tipping)[:, -1], 0.0
                return root(squared, stiffening)
            for _ in range(_ROUNDS):
                weights = (root(squared, stiffening) * sideways)[near, None, None]
                shape = np.linalg.eigh(tipping - weights * holding)[1][:, :, -1]
                squared[near], stiffening[near] = np.einsum("si,wsij,sj->ws", shape, [tipping, holding], shape)
        return root(squared, stiffening)

    def _angles(self, stations: Indices | slice, terms: int) -> Floats:
        """The twists are their sines. Shape (stations, terms)."""
        span = self._along.span[stations]
        waves = self._waves[:, :terms].take(span, axis=0)
        return waves * self._along.places[stations, None] + np.pi / 2 * self._overhangs[span, None]

    def _works(self, spans: Indices, moments: Scalars, stiffnesses: Floats) -> tuple[Floats, Floats]:
        """The matrices of M² and of M β, for shapes that each have the strain energy of the first."""
        along = self._along
        stations = along.stations_of(spans)
        angles = self._angles(stations, len(_TERMS))
        twists = np.sin(angles)
        waves = self._waves[spans]
        tipping = along.integrals(spans, stations, moments**2, twists)
        holding = np.zeros_like(tipping)
        if self._shear_centres[spans].any():
            centres = self._shear_centres[spans, None, None]
            rates = self._waves[along.span[stations]] * np.cos(angles)
            winding = along.integrals(spans, stations, moments, rates)
            swinging = along.integrals(spans, stations, moments, twists) * (
                waves[:, :, None] ** 2 + waves[:, None] ** 2
            )
            holding = winding * (self._monosymmetry[spans, None, None] + 2 * centres) - centres * swinging
        resisting = waves * np.sqrt(stiffnesses)
        relative = resisting[:, :1] / resisting
        scale = 2 * relative[:, :, None] * relative[:, None]
        return scale * tipping, scale * holding / waves[:, :1, None] ** 2
