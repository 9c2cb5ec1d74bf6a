"""The check of cross-sections: elastic stress over strength, at the worst point of the worst section.

At a point, the shares of strength that the axial force and the moments take are added, and so are those of shear
and torque. The two sums combine as a root of squares, which for metals is von Mises' √(σ² + 3τ²) / f.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask, Scalars
from .properties import Properties
from .stations import Stations
from .words import STRESSES

_NEGLIGIBLE = 1e-3  # the share of strength below which an action needs no check


class Stresses(NamedTuple):
    """For each edge. What cannot be worked out counts as nothing in `ratios`."""

    ratios: Scalars
    causes: Indices  # in `STRESSES`
    lacks_strength: Mask
    lacks_modulus: Mask  # (2, edges): about y and z


class StressCheck:
    """Edges without stations carry axial force alone."""

    def __init__(self, properties: Properties, stations: Stations) -> None:
        self._properties = properties
        self._stations = stations
        shear = properties.shear_strength
        bending = properties.bending_strength
        self._in_tension = _reciprocal(properties.area * properties.tension_strength)
        self._in_compression = _reciprocal(properties.area * properties.strength)
        resistances = [properties.Avy * shear, properties.Avz * shear, properties.Wt * shear]
        resistances += [properties.Wy * bending, properties.Wz * bending]
        self._per_action = _reciprocal(np.array(resistances))[:, stations.edges]
        # Sections of one shape have the same stress points.
        self._points, table = np.unique(properties.points, axis=2, return_inverse=True)
        self._table = table.ravel()[properties.section[stations.edge]]
        self._is_round = properties.is_round[stations.edge]
        self._is_lopsided = (properties.shear_centre != 0)[stations.edge]

    def __call__(self, axial: Scalars, forces: Floats) -> Stresses:
        """`forces` are N, Vy, Vz, T, My and Mz at the stations, shape (6, stations)."""
        stations = self._stations
        ratios = np.abs(self._axial_shares(axial, slice(None)))
        causes = np.where(axial > 0, STRESSES.index("tension"), STRESSES.index("compression"))
        lacks_modulus = np.zeros((2, len(axial)), bool)
        if len(stations.edge) and not np.isnan(self._properties.any_strength).all():
            shares = self._shares(forces)
            points = range(len(self._points))
            squares = np.array([self._squared(shares, point) for point in points])
            worst, ratios[stations.edges] = stations.peaks(np.sqrt(squares.max(axis=0)))
            causes[stations.edges] = self._causes(shares[:, worst], squares[:, worst].argmax(axis=0), worst)
            lacks_modulus[:, stations.edges] = self._lacks_modulus(forces[4:])
        return Stresses(ratios, causes, self._lacks_strength(axial), lacks_modulus)

    def _axial_shares(self, axial: Scalars, edges: Indices | slice) -> Scalars:
        return axial * np.where(axial > 0, self._in_tension[edges], self._in_compression[edges])

    def _shares(self, forces: Floats) -> Floats:
        """Each action over its own resistance. A round section's axes are turned so that its shear lies along z."""
        shares = np.empty_like(forces)
        shares[0] = self._axial_shares(forces[0], self._stations.edge)
        np.multiply(forces[1:], np.repeat(self._per_action, self._stations.counts, axis=1), out=shares[1:])
        if self._is_round.any():
            own = slice(None) if self._is_round.all() else self._is_round
            _, along_y, along_z, _, about_y, about_z = shares[:, own]
            shear = np.sqrt(along_y**2 + along_z**2)
            beside = np.abs(about_y * along_y + about_z * along_z) / np.maximum(shear, 1e-300)
            shares[4, own] = np.sqrt((about_y**2 + about_z**2 - beside**2).clip(min=0))
            shares[5, own] = beside
            shares[2, own] = shear
            shares[1, own] = 0.0
        for unsigned in (shares[1:4], shares[5]):
            np.abs(unsigned, out=unsigned)
        return shares

    def _squared(self, shares: Floats, point: int) -> Scalars:
        """The utilisation at one stress point of every station, squared."""
        axial, along_y, along_z, torque, about_y, about_z = shares
        table = self._points[point]
        of_my, of_mz, of_vy, of_vz, of_torque = table.take(self._table, axis=1) if table.shape[1] > 1 else table
        normal = np.abs(axial) + np.abs(about_y * of_my)
        if self._is_lopsided.any():
            normal = np.where(self._is_lopsided, np.abs(axial + about_y * of_my), normal)
        normal += about_z * of_mz
        if point == 0 and self._is_round.any():  # A round section has no corner: this is its extreme fibre.
            normal = np.where(self._is_round, np.abs(axial) + np.sqrt(about_y**2 + about_z**2), normal)
        shear = along_z * of_vz
        if of_vy.any() and not self._is_round.all():
            shear = np.sqrt((along_y * of_vy) ** 2 + shear**2)
        shear += torque * of_torque
        return normal**2 + shear**2

    def _causes(self, shares: Floats, points: Indices, stations: Indices) -> Indices:
        """The action that takes the largest share at given points of given stations."""
        axial, along_y, along_z, torque, about_y, about_z = shares
        of_my, of_mz, of_vy, of_vz, of_torque = self._points[points, :, self._table[stations]].T
        bending = np.abs(about_y * of_my) + about_z * of_mz
        bending = np.where(self._is_round[stations] & (points == 0), np.hypot(about_y, about_z), bending)
        shear = np.hypot(along_y * of_vy, along_z * of_vz)
        return np.argmax([axial, -axial, bending, shear, torque * of_torque], axis=0)

    def _lacks_strength(self, axial: Scalars) -> Mask:
        properties = self._properties
        needed = np.where(axial < 0, properties.strength, properties.tension_strength)
        is_idle = np.abs(axial) < _NEGLIGIBLE * properties.area * properties.any_strength
        lacks = np.isnan(needed) & ~is_idle
        edges = self._stations.edges
        lacks[edges] |= np.isnan(properties.bending_strength[edges] + properties.shear_strength[edges])
        return lacks

    def _lacks_modulus(self, moments: Floats) -> Mask:
        """Whether a moment would matter about an axis with no modulus. Even a poor shape has W > √(I A) / 3."""
        properties = self._properties
        edges = self._stations.edges
        lacks = np.isnan([properties.Wy[edges], properties.Wz[edges]])
        if not lacks.any():
            return lacks
        area = properties.area[edges]
        second_moments = np.array([properties.Iy[edges], properties.Iz[edges]])
        least = np.sqrt(np.where(np.isnan(second_moments), area**2 / 100, second_moments) * area) / 3
        peaks = np.array([self._stations.largest(np.abs(moment)) for moment in moments])
        return lacks & (peaks > _NEGLIGIBLE * least * properties.bending_strength[edges])


def _reciprocal(resistances: Floats) -> Floats:
    return np.nan_to_num(1 / resistances)
