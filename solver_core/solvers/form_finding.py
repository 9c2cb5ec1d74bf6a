"""The form of a net under its force densities, with members held at a force or a length."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, Scalars, Vectors, largest, norms, sum_at
from ..errors import InputError
from ..model import Model, faults
from ..model.parts import DEFAULT_DENSITY, Constraint
from ..progress import Progress, Steps
from ..structure.edge_loads import edge_loads_of
from ..structure.face_loads import FaceLoads
from .force_density import Densities

_TOLERANCE = 1e-10
_ITERATIONS = 300
_STRUT_STIFFNESS = 1e6  # over the largest force density
_TOPPLED = np.cos(np.radians(45))
_UPRIGHT = 1e-5  # of the largest force: a strut that is pulled sideways by less is in balance


def held_lengths(model: Model) -> Scalars:
    """The length that each member is held at, or NaN.

    A bar or beam keeps its length if it is told to. So does a mast: one among cables, with no force density of its
    own, that closes no ring of its like.
    """
    lengths = model.member_values("hold_length")
    is_cable = model.is_kind("cable")
    kept = model.member_values("keep_length") == 1
    if is_cable.any() and not is_cable.all():
        has_no_density = model.member_values("force_density", DEFAULT_DENSITY) == DEFAULT_DENSITY
        kept |= has_no_density & _in_no_ring(model, ~is_cable)
    is_free = np.isnan(lengths) & np.isnan(model.member_values("hold_force"))
    return np.where(kept & is_free & ~is_cable & ~model.between_pins, model.rest_lengths, lengths)


def _in_no_ring(model: Model, edges: Mask) -> Mask:
    """Those of the edges that form trees, with all pins taken as one node."""
    count = len(model.nodes)
    ends = np.where(model.fixed.all(axis=1), count, np.arange(count))[model.edges]
    parts = faults.components(ends[edges], count + 1)
    part = parts[ends[:, 0]]
    return edges & (np.bincount(part[edges], minlength=count + 1)[part] < np.bincount(parts)[part])


def _struts(model: Model, lengths: Scalars) -> Mask:
    """The held bars and beams that can start as they are drawn: those that stand alone, or fit among cables."""
    held = ~np.isnan(lengths) & ~model.between_pins
    if not held.any():
        return held
    is_cable = model.is_kind("cable")
    is_alone = (np.bincount(model.edges[held].ravel(), minlength=len(model.nodes))[model.edges] == 1).all(axis=1)
    fits = is_cable.any() & (np.abs(lengths - model.lengths) <= 4 * model.resolution)
    return held & ~is_cable & (is_alone | fits)


def _with_guys(model: Model, struts: Mask, lengths: Scalars) -> Model:
    """The model with each strut held in its drawn direction, at its length."""
    guys = []
    for edge in np.flatnonzero(struts):
        start, end = model.nodes[model.edges[edge]]
        growth = (end - start) * (lengths[edge] / model.lengths[edge] - 1)
        growth *= np.linalg.norm(growth) > 4 * model.resolution
        for axis, value in zip(np.eye(3), growth, strict=True):
            if not model.fixed[model.edges[edge]].all(axis=0) @ axis:
                guys.append(Constraint(model.edges[edge], np.outer([-1, 1], axis), float(value)))
    return replace(model, constraints=(*model.constraints, *guys))


class FormFinder:
    """Keeps its factorisation, so that `find` is quick when only the anchors have moved.

    A strut's force density is not known beforehand, and is negative. So `find` holds the struts in their drawn
    directions, as guys would, and `hold` lets them go. `guyed` ends true if they had to stay held.
    """

    def __init__(self, model: Model, invert: bool = False) -> None:
        self.model = model
        self.system = Densities(model)
        self.sign = -1.0 if invert else 1.0
        faults.refuse(faults.unsupported(model, self.system.held))
        self._forces = self.sign * model.member_values("hold_force")
        self._lengths = held_lengths(model)
        self.holding = ~np.isnan(self._forces) | ~np.isnan(self._lengths)
        self.struts = _struts(model, self._lengths)
        self.guyed = False
        self._guyed = Densities(_with_guys(model, self.struts, self._lengths)) if self.struts.any() else self.system
        self._nodal = model.summed(model.loads, "force", model.nodes.shape)
        self._faces = FaceLoads(model, len(model.nodes))
        self._along = edge_loads_of(model)
        self._loaded_along = self._along.uniform.any() or bool(model.edge_loads)
        self.retune(model.member_values("force_density", DEFAULT_DENSITY))

    def retune(self, densities: Scalars) -> None:
        """Take new force densities."""
        given = self.sign * densities * ~self.struts
        self._guyed.factorise(np.where(self.struts, self.sign, given))  # A guyed strut's density does no work.
        self.densities = self._given = given
        self.scale = 1.0

    def loads(self, positions: Vectors) -> Vectors:
        """Weight goes by the members' unstretched lengths in this form, and face loads by the faces as they stand."""
        loads = self._nodal + self._faces.cladding(positions) + self._faces.following(positions)
        if self._loaded_along:
            ends = self.model.edges
            count = len(positions)
            lengths = self.system.lengths(positions)
            rest = lengths / np.maximum(1 + self.densities * lengths / self.model.rigidities, 0.1)
            loads = loads + abs(self.system.incidence).T @ (self._along.uniform * rest[:, None] / 2)
            edges, places, forces = self._along.as_points(rest)
            for side, shares in enumerate((1 - places, places)):
                loads = loads + sum_at(ends[edges, side], forces * shares[:, None], count)
        return loads

    def find(self, start: Vectors, rise: float = 0.0, tolerance: float = _TOLERANCE) -> Steps[Vectors]:
        """The form between the anchors of `start`. With a rise, all densities are scaled alike to give it."""
        system = self._guyed
        self.densities = self._given
        positions = start + system.offset
        unloaded = positions + self._motion(positions, 0 * positions) if rise else positions
        for iteration in range(_ITERATIONS):
            yield Progress(iteration / (iteration + 10), f"Finding the form, step {iteration + 1}")
            loads = self.loads(positions)
            if rise:
                sagged = system.motion(system.residual(self.model.nodes, loads))
                if not sagged[:, 2].any():
                    raise InputError("A rise needs a vertical load. Give the members weight, or add a load.", "no_load")
                self.scale = largest(sagged[:, 2]) / rise
                motion: Vectors = unloaded + sagged / self.scale - positions
                self.densities = self.scale * self._given
            else:
                motion = self._motion(positions, loads)
            positions = positions + motion
            if largest(motion) > 1e4 * self.model.size and iteration:
                break
            if largest(motion) < tolerance * self.model.size or not (self._loaded_along or self._faces.any):
                break
        return positions

    def _motion(self, positions: Vectors, loads: Vectors) -> Vectors:
        residual = self._guyed.residual(positions, self._guyed.unbalanced(positions, self._given, loads))
        return self._guyed.motion(residual, largest(positions))

    def hold(self, positions: Vectors, tolerance: float = _TOLERANCE) -> Steps[Vectors]:
        """From the form that `find` gave, the one with all members at their forces and lengths."""
        if not self.struts.any():
            return (yield from self._held(self.system, positions, self.holding, tolerance))
        for _ in range(3):  # A strut's weight goes by its unstressed length, and so by its force.
            positions = yield from self._held(self._guyed, positions, self.holding & ~self.struts, tolerance)
            self.densities = self.densities + self.system.balancing(positions, self.unbalanced(positions), self.struts)
        guyed = self.densities
        self.guyed = largest(self.guy_forces(positions)) <= _UPRIGHT * largest(guyed * self.system.lengths(positions))
        if self.guyed:
            return positions
        released = yield from self._held(self.system, positions, self.holding, tolerance)
        if self._has_toppled(released) or largest(self.missed(released)) > tolerance:
            self.densities = guyed
            self.guyed = True
            return positions
        return released

    def _has_toppled(self, positions: Vectors) -> bool:
        drawn, found = (self.system.incidence[self.struts] @ nodes for nodes in (self.model.nodes, positions))
        pushed = self.densities[self.struts] < 0
        return bool((pushed & (np.sum(drawn * found, axis=1) < _TOPPLED * norms(drawn) * norms(found))).any())

    def _held(self, system: Densities, positions: Vectors, holding: Mask, tolerance: float) -> Steps[Vectors]:
        """Change the densities of the members that are held at a force or a length, by Newton's method.

        A held force has no stiffness along its member, and a held length a great deal. Both come in by degrees, so
        that the first steps are those of the safe but slow iteration q = N/L. A strut is stiff from the start, and
        it is the softening by its compression that comes in by degrees.
        """
        by_force = holding & ~np.isnan(self._forces)
        by_length = holding & ~np.isnan(self._lengths)
        struts = holding & self.struts
        system = system.on_all_axes()
        wanted = np.nan_to_num(self._lengths)
        densities = self.densities.copy()
        caution = 1.0
        for iteration in range(_ITERATIONS):
            yield Progress(0.5 + iteration / (2 * iteration + 20), f"Holding forces and lengths, step {iteration + 1}")
            chords = system.incidence @ positions
            lengths = np.maximum(norms(chords), 1e-9 * self.model.lengths)
            self.densities = densities = np.where(by_force, self._forces / lengths, densities)
            loads = self.loads(positions)
            excess = np.where(by_length, lengths - wanted, 0.0)
            residual = system.residual(positions, system.unbalanced(positions, densities, loads))
            if max(largest(residual) / (largest(densities * lengths) or 1.0), largest(excess / lengths)) < tolerance:
                break
            if struts.any() and self._has_toppled(positions):
                break
            springs = by_length * np.maximum(np.abs(densities), 1e-3 * largest(densities)) / caution
            springs[struts] = _STRUT_STIFFNESS * largest(densities)
            steadied = densities + struts * caution * np.abs(densities)
            system.factorise(steadied, chords / lengths[:, None], springs - by_force * densities * (1 - caution))
            pulling = densities + springs * excess / lengths
            motion = system.motion(system.residual(positions, system.unbalanced(positions, pulling, loads)))
            relative = system.incidence @ motion
            share = min(1.0, 0.3 / (largest(norms(relative) / lengths) or 1.0))
            change = share * springs * (excess + np.sum(chords * relative, axis=1) / lengths) / lengths
            growth = np.clip(change / np.where(by_length & ~struts, densities, 1.0), -0.7, 3.0)
            densities = densities + np.where(struts, change, growth * densities)
            positions = positions + share * motion
            caution = max(caution / 3, 1e-7) if share == 1 else min(4 * caution, 1.0)
            if lengths.min() < 1e-6 * self.model.lengths.min() or largest(lengths) > 1e3 * self.model.size:
                break
        return positions

    def unbalanced(self, positions: Vectors) -> Vectors:
        """The force that the members and loads leave on each node."""
        return self.system.unbalanced(positions, self.densities, self.loads(positions))

    def residual(self, positions: Vectors, unbalanced: Vectors) -> Vectors:
        """The part of that which no support takes, nor any guy."""
        return (self._guyed if self.guyed else self.system).residual(positions, unbalanced)

    def guy_forces(self, positions: Vectors) -> Vectors:
        """The forces that guys put on the struts' ends, to keep them in their drawn directions."""
        at_ends = np.isin(np.arange(len(positions)), self.model.edges[self.struts])
        return -self.system.residual(positions, self.unbalanced(positions)) * at_ends[:, None]

    def missed(self, positions: Vectors) -> Scalars:
        """By how much of itself each held length is off."""
        if not self.holding.any():
            return np.zeros(len(self.holding))
        return np.nan_to_num(np.abs(self.system.lengths(positions) / self._lengths - 1))
