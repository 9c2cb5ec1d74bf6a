"""What is asked of each member in one state, in terms that hold for another section too.

All of it comes from one state, so the forces that are checked together do act together.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Mask, Scalars
from ...model import Model
from ..verdict import BOWED, Judge, MemberForces
from .moments import MomentShapes

_LONGER = 1.03  # A buckling length of the structure that is no longer than this is the member's own.
_SWAY = 0.9  # the least Cm of a member that sways


class Demands(NamedTuple):
    """The last axis runs over members. A first axis of 2 is for bending about y and about z."""

    forces: Floats  # (6, 4, members): N, Vy, Vz, T, My and Mz at both ends, at the worst stress and at the worst shear
    thrust: Scalars
    lengths: Floats  # (2, members): of buckling; 0 without thrust
    sways: Mask  # (2, members): whether that length comes from the structure's buckling
    moments: Floats  # (2, members): the largest in the span
    c_m: Floats  # (2, members): the equivalent uniform moment factors
    strong_moment: Scalars  # about the stronger axis, between the places that hold the member sideways
    lateral_length: Scalars  # between those places
    c_m_lt: Scalars  # of that moment
    c_1: Scalars  # its factor on the critical moment
    joints: Scalars  # force over strength
    is_cable: Mask
    is_unbent: Mask  # see `MemberForces`
    sags: Floats  # (2, members): EI times the deflection within the span, over its limit
    drift: Scalars  # the displacement, over the limit for the whole structure
    duration: Scalars  # of the shortest load: 0 permanent, 1 medium and 2 short
    is_ultimate: Mask
    is_service: Mask

    def of(self, members: Indices | Mask) -> "Demands":
        return Demands(*(column[..., members] for column in self))


def joined(parts: list[Demands]) -> Demands:
    """One after another."""
    return Demands(*(np.concatenate(columns, axis=-1) for columns in zip(*parts, strict=True)))


class Demanding:
    """Works out the demands of any number of states that one `Judge` serves."""

    def __init__(self, model: Model, judge: Judge) -> None:
        self._judge = judge
        self._stations = stations = judge.stations
        self._count = len(model.edges)
        self._is_cable = model.is_kind("cable")
        self._is_bar = model.is_kind("bar")
        properties = judge.properties
        self.rigidities = properties.E * np.array([properties.Iy, properties.Iz])
        self._is_wide = properties.Iz > 1.001 * properties.Iy
        per_action = np.nan_to_num(1 / np.array([properties.area, properties.Wy, properties.Wz]))
        self._per_action = per_action.take(stations.edge, axis=1)
        self._is_round = properties.is_round[stations.edge]
        self.spans = [buckling.along.spans for buckling in judge.bucklings]
        self._shapes = [MomentShapes(buckling.along) for buckling in judge.bucklings]
        self._has_no_axes = np.zeros(self._count, bool)
        if self._shapes:
            about_y, about_z = (shapes.lengths(model.lengths) for shapes in self._shapes)
            ends = [spans.ends[spans.of_edge] for spans in self.spans]
            self._has_no_axes = properties.is_round & np.isclose(about_y, about_z) & (ends[0] == ends[1])

    def __call__(self, forces: MemberForces, critical: Floats | None = None) -> Demands:
        """As of an ultimate state. `critical` is each edge's thrust when the structure buckles, about y and z."""
        count = self._count
        along = self._relieved(forces)
        thrust = (-forces.axial).clip(min=0)
        if along.size:
            thrust[self._stations.edges] = self._stations.largest(-along[0]).clip(min=0)
        thrust[self._is_cable | (thrust < 1e-9 * thrust.max(initial=0))] = 0.0
        none = np.zeros(count)
        demands = Demands(
            forces=self._sections(forces.axial, along),
            thrust=thrust,
            lengths=np.zeros((2, count)),
            sways=np.zeros((2, count), bool),
            moments=np.zeros((2, count)),
            c_m=np.ones((2, count)),
            strong_moment=none,
            lateral_length=none,
            c_m_lt=np.ones(count),
            c_1=np.ones(count),
            joints=none if forces.joints is None else forces.joints,
            is_cable=self._is_cable,
            is_unbent=np.zeros(count, bool) if forces.unbent is None else forces.unbent,
            sags=np.zeros((2, count)),
            drift=none,
            duration=none,
            is_ultimate=np.ones(count, bool),
            is_service=np.zeros(count, bool),
        )
        if not self._shapes:
            return demands
        demands = self._with_lengths(demands, forces, along, critical)
        return self._with_moments(demands, forces, along) if along.size else demands

    def _relieved(self, forces: MemberForces) -> Floats:
        """Tension carries some of a bar's load across: its moment falls by 1 + N / Ne."""
        pulls = forces.axial.clip(min=0) * self._is_bar
        if not pulls.any() or not forces.along.size:
            return forces.along
        shares = np.nan_to_num(pulls * (forces.lengths / np.pi) ** 2 / self.rigidities)
        return np.vstack([forces.along[:4], forces.along[4:] / (1 + shares.take(self._stations.edge, axis=1))])

    def _sections(self, axial: Scalars, along: Floats) -> Floats:
        sections = np.zeros((6, 4, self._count))
        sections[0] = axial
        if along.size:
            stations = self._stations
            direct, about_y, about_z = (
                np.abs(along[row]) * per for row, per in zip((0, 4, 5), self._per_action, strict=True)
            )
            bending = np.sqrt(about_y**2 + about_z**2, out=about_y + about_z, where=self._is_round)
            worst = [stations.worst(values) for values in (direct + bending, along[1] ** 2 + along[2] ** 2)]
            chosen = np.array([stations.firsts, stations.firsts + stations.counts - 1, *worst])
            sections[:, :, stations.edges] = along.take(chosen, axis=1)
        return sections

    def _with_lengths(self, demands: Demands, forces: MemberForces, along: Floats, critical: Floats | None) -> Demands:
        """A member's length is that of the pinned strut which buckles under its own thrust at the same load."""
        thrust = np.where(demands.thrust > 0, demands.thrust, np.inf)
        own = np.zeros((2, self._count))
        is_straight = np.ones(self._count, bool)
        for axis, (buckling, spans) in enumerate(zip(self._judge.bucklings, self.spans, strict=True)):
            own[axis] = buckling.ratios(forces.axial, along[0], forces.lengths).clip(min=0)[spans.of_edge] / thrust
            is_straight &= (spans.straightness(forces.chords, forces.lengths) > BOWED)[spans.of_edge]
        overall = np.zeros_like(own) if critical is None else (demands.thrust > 0) / critical
        overall = np.where(self._has_no_axes, overall.max(axis=0), overall)
        sways = overall > _LONGER**2 * own
        # As in `Judge`, a lath that the analysis has followed into a bow is meant to be bent.
        lengths = np.pi * np.sqrt(np.nan_to_num(self.rigidities) * np.where(sways, overall, own)) * is_straight
        return demands._replace(lengths=lengths, sways=sways & is_straight)

    def _with_moments(self, demands: Demands, forces: MemberForces, along: Floats) -> Demands:
        about_y, about_z = self._shapes
        moments = self._turned(np.array([about_y.signed(along[4]), about_z.signed(along[5])]))
        peaks, c_m = np.stack([about_y.of(moments[0]), about_z.of(moments[1])], axis=1)
        demands = demands._replace(moments=peaks, c_m=np.where(demands.sways, np.maximum(c_m, _SWAY), c_m))
        if self._is_round.all():  # Such a member stays round as it is sized, and cannot buckle sideways.
            return demands._replace(strong_moment=peaks[0])
        lateral = about_z.lateral_torsional(about_z.signed(along[4]), forces.lengths)
        if self._is_wide.any():
            on_its_side = about_y.lateral_torsional(about_y.signed(along[5]), forces.lengths)
            lateral = np.where(self._is_wide, on_its_side, lateral)
        moment, c_m_lt, length, c_1 = lateral
        return demands._replace(strong_moment=moment, c_m_lt=c_m_lt, lateral_length=length, c_1=c_1)

    def _turned(self, moments: Floats) -> Floats:
        """A round section has no axes of its own, so y is taken along the largest moment in its span."""
        if not self._has_no_axes.any():
            return moments
        stations = self._stations
        sizes = np.sqrt(moments[0] ** 2 + moments[1] ** 2)
        worst = stations.worst(sizes)
        worst = worst[np.argsort(sizes[worst])]
        span = self.spans[0].of_edge[stations.edge]
        angles = np.zeros(len(self.spans[0].ends))
        angles[span[worst]] = np.arctan2(moments[1, worst], moments[0, worst])  # The last, and so largest, stays.
        angles = angles[self.spans[0].of_edge] * self._has_no_axes
        cosine, sine = np.cos(angles)[stations.edge], np.sin(angles)[stations.edge]
        return np.array([cosine * moments[0] + sine * moments[1], cosine * moments[1] - sine * moments[0]])
