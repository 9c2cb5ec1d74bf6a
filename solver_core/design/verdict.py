"""Every check on every member, and which of them governs. docs/utilisation.md says what is covered."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask, Matrices, Scalars, Vectors
from ..model import Model
from . import words
from .along import Along
from .bracing import Situation
from .buckling import Buckling
from .properties import Properties
from .spans import spans_of
from .stations import Stations
from .stress import StressCheck
from .twisting import Twisting

_WORDS = np.array(words.ALL, object)
_BUCKLING, _TWISTING, _JOINT, _NOTHING, _UNKNOWN = map(
    words.ALL.index, (words.BUCKLING, words.TWISTING, words.JOINT, words.NOTHING, words.LACKS[0])
)
BOWED = 0.994  # the chord over the length of a beam that is bent to a bow of 1 in 20


class MemberForces(NamedTuple):
    """What the members carry in one state."""

    axial: Scalars  # of each edge; a cable's largest
    along: Floats  # (6, stations): N, Vy, Vz, T, My and Mz
    chords: Vectors  # of each edge, in the shape in which it is in equilibrium
    lengths: Scalars  # along each edge, in that shape
    is_first_order: bool  # whether the beams' moments leave out what thrust adds on their deflection
    joints: Scalars | None = None  # each edge's largest force in a joint, over its strength
    unbent: Mask | None = None  # the edges that are bent by forces which the analysis does not work out


class Verdict(NamedTuple):
    """For each edge. A member that fails one check has its figure, even if another could not be made."""

    utilisation: Scalars  # NaN where it is not known
    governs: Floats  # one of `words.ALL`


class Judge:
    """Judges any number of states of one model, in one situation. `triads` are the sections' axes as drawn."""

    def __init__(
        self, model: Model, properties: Properties, triads: Matrices, stations: Stations, situation: Situation
    ) -> None:
        is_beam = model.is_kind("beam")
        self.properties = properties
        self.stations = stations
        self._can_buckle = ~model.is_kind("cable")
        self._stress = StressCheck(properties, stations)
        self.bucklings: list[Buckling] = []
        self._twistings: list[Twisting] = []
        if self._can_buckle.any():
            spans = spans_of(model, properties, triads, situation)
            is_alike = all(map(np.array_equal, *spans))
            about_y = Buckling(Along(spans[0], stations, is_beam), properties.E * properties.Iy)
            along = about_y.along if is_alike else Along(spans[1], stations, is_beam)
            is_alike &= np.array_equal(properties.Iy, properties.Iz)
            self.bucklings = [about_y, about_y if is_alike else Buckling(along, properties.E * properties.Iz)]
            if not properties.is_round.all():
                self._twistings = [Twisting(buckling, axis, properties) for axis, buckling in enumerate(self.bucklings)]

    def __call__(self, forces: MemberForces) -> Verdict:
        ratios_of = {item: item.ratios(forces.axial, forces.along[0], forces.lengths) for item in set(self.bucklings)}
        flexural = [ratios_of[item] for item in self.bucklings]
        stresses = self._stress(forces.axial, self._second_order(forces, flexural))
        buckling, twisting = self._stability(forces, flexural, stresses.ratios)
        joints = np.zeros(len(buckling)) if forces.joints is None else forces.joints
        ratios = np.array([stresses.ratios, buckling, twisting, joints])
        utilisation = ratios.max(axis=0)
        governs = np.choose(ratios.argmax(axis=0), [stresses.causes, _BUCKLING, _TWISTING, _JOINT])
        # Twisting takes in plain buckling, and is named only where it adds to that.
        governs[(governs == _TWISTING) & (twisting < 1.005 * buckling)] = _BUCKLING
        governs[utilisation < 1e-9] = _NOTHING
        unbent = np.zeros(len(buckling), bool) if forces.unbent is None else forces.unbent
        lacks = np.array([stresses.lacks_strength, *stresses.lacks_modulus, self._lacks_second_moment(forces), unbent])
        is_unknown = lacks.any(axis=0) & (utilisation <= 1)
        governs = np.where(is_unknown, _UNKNOWN + lacks.argmax(axis=0), governs)
        return Verdict(np.where(is_unknown, np.nan, utilisation), _WORDS[governs])

    def _second_order(self, forces: MemberForces, flexural: list[Scalars]) -> Floats:
        if not forces.is_first_order:
            return forces.along
        along = forces.along.copy()
        for axis, (buckling, ratios) in enumerate(zip(self.bucklings, flexural, strict=True)):
            along[4 + axis] += buckling.added_moments(forces.along[4 + axis], ratios)
        return along

    def _stability(self, forces: MemberForces, flexural: list[Scalars], stresses: Scalars) -> tuple[Scalars, Scalars]:
        """Each edge's ratios for buckling and for twisting."""
        buckling, twisting = np.zeros((2, len(forces.axial)))
        for axis, ratios in enumerate(flexural):
            spans = self.bucklings[axis].along.spans
            # A lath that the analysis has followed into a bow is meant to be bent, and its stress judges it.
            counts = self._can_buckle & (spans.straightness(forces.chords, forces.lengths) > BOWED)[spans.of_edge]
            buckling = np.maximum(buckling, counts * ratios[spans.of_edge])
            if self._twistings:
                twisted = self._twistings[axis].ratios(ratios, forces.along, forces.axial, forces.lengths, stresses)
                twisting = np.maximum(twisting, counts * twisted[spans.of_edge])
        return buckling, twisting

    def _lacks_second_moment(self, forces: MemberForces) -> Mask:
        properties = self.properties
        is_pushed = -forces.axial > 1e-6 * properties.area * properties.any_strength
        return self._can_buckle & is_pushed & np.isnan(properties.Iy + properties.Iz)
