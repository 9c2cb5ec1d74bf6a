"""Letting the freedoms that no driver controls follow the load."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Indices, Vectors, largest, norms
from ..linalg.nullspace import NullSpace
from ..structure.actuation import Actuation
from ..structure.configuration import Configuration
from ..structure.structure import Structure
from .driving import Rigid
from .system import LARGEST_STEP
from .tracer import Tracer

COLLAPSE = 0.3  # rad. A member that turns so far while the drivers stand still has fallen.
_FOLLOWED = 2  # freedoms
_LEFT_THE_START = 0.02  # rad


def free_movement(structure: Structure, space: NullSpace) -> Vectors:
    """The movement of the model's nodes in a mixture of all the mechanisms, scaled to at most 1."""
    motion = space.project(np.random.default_rng(0).standard_normal(structure.dof_count))
    movement = structure.visible(structure.movement(motion))
    return movement / (largest(norms(movement)) or 1.0)


class Gravity:
    """The freedoms are counted once the start has been left, since a flat or straight start has more.

    Marked creases do not give way to the load, so that they fold as marked. `fallen` ends as the nodes that fell, if
    the structure collapsed.
    """

    def __init__(self, actuation: Actuation, is_supported: bool) -> None:
        self.structure = actuation.structure
        self._creases = actuation.of_hints
        self.acts = is_supported and bool(self.structure.load(self.structure.origin).any())
        self.freedoms: int | None = None
        self.in_creases = 0  # how many of the freedoms fold marked creases
        self.loose: Indices = np.zeros(0, int)  # the nodes that the freedoms move
        self.fallen: Indices = np.zeros(0, int)
        self._comes_to_rest = True

    @property
    def has_free_fall(self) -> bool:
        """Whether some freedom is left to the load."""
        return self.acts and (self.freedoms or 0) > self.in_creases

    @property
    def has_collapsed(self) -> bool:
        return len(self.fallen) > 0

    @property
    def is_hopeless(self) -> bool:
        """Whether a collapse is not worth following. One that swings on a hinge or two comes to rest, and goes on."""
        return self.has_collapsed and ((self.freedoms or 0) > _FOLLOWED or not self._comes_to_rest)

    def __call__(self, shape: Configuration) -> Iterator[Configuration]:
        """The shapes on the way to rest."""
        structure = self.structure
        if self._is_time_to_count(shape):
            self._count(shape, self._creases)
        has_cables = structure.tension_only.any()
        if not self._comes_to_rest or not (self.has_free_fall or (self.acts and has_cables)):
            return
        start = structure.fitted(shape, self._creases) if self.in_creases else shape
        tracer = Tracer(structure, start, largest(structure.load(shape)) or 1.0, 1e-4)
        shown = latest = start
        for _ in tracer.trace(600):
            if structure.angle_between(shown, tracer.configuration) > LARGEST_STEP:
                shown = latest
                yield shown.in_stage(shape.stage)
            latest = tracer.configuration
            if not self.has_collapsed:
                self.fallen = self._fallen(start, latest)
            if self.is_hopeless:
                break
        self._comes_to_rest = tracer.outcome != "moving"
        yield (latest if has_cables else Rigid(structure).nearest(latest)).in_stage(shape.stage)

    def watch(self, before: Configuration, after: Configuration) -> None:
        """Members that give find their own rest, whatever is marked. Note whether they fell on the way to it."""
        structure = self.structure
        if structure.wrinkles:  # Fabric is loose throughout, and held by its stress.
            return
        if self._is_time_to_count(after):
            self._count(after, np.zeros(0, int))
        if self.has_collapsed or not self.has_free_fall:
            return
        work_of_load = structure.load(before) @ structure.between(before, after)
        if work_of_load > 0:
            self.fallen = np.intersect1d(self._fallen(before, after), self.loose)

    def _is_time_to_count(self, shape: Configuration) -> bool:
        return self.freedoms is None and self.structure.angle_between(self.structure.origin, shape) > _LEFT_THE_START

    def _count(self, shape: Configuration, creases: Indices) -> None:
        structure = self.structure
        space = structure.mechanisms(shape)
        self.freedoms = space.dimension
        if not self.freedoms:
            return
        self.loose = np.flatnonzero(norms(free_movement(structure, space)) > 1e-3)
        if len(creases):
            self.in_creases = self.freedoms - structure.mechanisms(structure.fitted(shape, creases)).dimension

    def _fallen(self, start: Configuration, end: Configuration) -> Indices:
        """The nodes that fell, if a member did. Cables may swing as far as they like."""
        structure = self.structure
        model = structure.model
        movement = structure.visible(structure.positions(end) - structure.positions(start))
        turns = norms(movement[model.edges[:, 1]] - movement[model.edges[:, 0]]) / model.lengths
        has_fallen = largest(turns[~model.is_kind("cable")]) > COLLAPSE
        return np.flatnonzero(has_fallen & (norms(movement) > 0.2 * largest(norms(movement))))
