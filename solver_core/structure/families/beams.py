"""Corotational beams, after Maeda."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ...arrays import Floats, Indices, Mask, Matrices, Scalars, Sparse, largest, norms
from ...elements import beam
from ...elements.mass import gauss_points
from ...elements.rotations import dot, spin_hessian
from ...errors import InputError, counted
from ...linalg.assembly import Blocks, Part
from ...linalg.factorise import Factoriser
from ...model import Model
from ...model.sections import GRAVITY
from ..configuration import Configuration
from ..layout import Layout
from ..loads import Loads
from . import beam_results
from .beam_dofs import BeamDofs, BeamEnds, EndRotations
from .beam_mass import BeamMovement
from .family import Family, Inertia, InnerForces, Solution

# What one segment may take while its error stays near 0.3%:
_TURN = 0.1  # an end's slope or half the twist, rad
_THRUST = 1.2  # L √(N/EI); the error is its fourth power over 720
_SOFT_THRUST = 0.25  # the same times √(N/S), where S is the thrust that would shear or twist it
_TIPPING = 0.25  # L M / √(EI GJ), for sideways buckling under the moment about the stronger axis


@dataclass(frozen=True, eq=False)
class Pose:
    """The beams in one configuration."""

    configuration: Configuration
    dofs: BeamDofs
    rotations: EndRotations
    beams: beam.Deformation

    @cached_property
    def transformation(self) -> Floats:
        return self.dofs.transformation(self.rotations)

    @cached_property
    def gradients(self) -> Floats:
        """The deformations' derivatives by each beam's coordinates."""
        gradients = self.beams.gradients @ self.transformation
        if self.dofs.slips.nnz:
            gradients[:, 0, -1] = -1.0
        return gradients

    def movement(self, motion: Scalars) -> Floats:
        """Each beam's change of chord and the spins of its ends, shape (beams, 9)."""
        return np.einsum("biw,bw->bi", self.transformation, self.dofs.coordinates.of(motion))

    def hessians(self, by_spins: Floats, forces: Floats) -> Floats:
        """Second derivatives by chords and spins, as those by the coordinates. `forces` are the first ones."""
        blocks = self.transformation.transpose(0, 2, 1) @ (by_spins @ self.transformation)
        self.dofs.add_commutators(blocks, self.rotations, forces)
        return blocks


class Beams(Family):
    """Each segment has the six deformations of `elements.beam`. The inner values are the rotation matrices."""

    def __init__(self, layout: Layout, first_dof: int) -> None:
        self.ends = ends = BeamEnds(layout)
        self.segment_lengths = lengths = layout.skeleton.lengths[ends.links]
        self.rigidities = _rigidities(layout.model, ends.edges)
        super().__init__(layout, np.repeat(lengths, beam.STRAINS), beam.stiffnesses(lengths, self.rigidities).ravel())
        self._open_sections = _open_sections(layout.model, ends.edges) if warps(layout) else None
        self._corrections = beam.corrections(lengths, self.rigidities, self._open_sections)
        self._bending_shares = self.rigidities.bending_shares(lengths)
        self.edges = np.repeat(ends.edges, beam.STRAINS)
        self.links[:: beam.STRAINS] = ends.links
        self.dofs = BeamDofs(ends, ends.free, first_dof)
        if ends.free.any() and ends.may_spin:
            self.dofs = BeamDofs(ends, self._without_spins(self.dofs), first_dof)
        self.dof_count = self.dofs.stop - first_dof
        self.forget()

    def forget(self) -> None:
        self._latest: Pose | None = None
        self._curves: beam_results.Curves | None = None
        self._latest_levers: tuple[Loads, Floats] | None = None

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "Beams | None":
        first_dof = layout.translations + sum(family.dof_count for family in earlier)
        return cls(layout, first_dof) if layout.skeleton.is_beam.any() and not warps(layout) else None

    def _without_spins(self, dofs: BeamDofs) -> Mask:
        """Which degrees of freedom to keep.

        A rotation that strains nothing while every node stands still, such as a bar's spin about itself, is no
        mechanism, and is left out.
        """
        model = self.layout.model
        ends = self.ends
        rotations = dofs.end_rotations(np.zeros(dofs.stop), dofs.drawn)
        gradients = self._deformed(self.layout.drawn_chords, rotations).gradients @ dofs.transformation(rotations)
        strains = dofs.coordinates.matrix(gradients * (ends.scale / self.segment_lengths)[:, None, None])
        turning = sparse.vstack([strains, dofs.springs], format="csc")[:, dofs.first :]
        gram = (turning.T @ turning).tocsr()
        noise = max(1e-10, float((10 * model.resolution / model.lengths[ends.edges].min()) ** 2))
        shift = noise * sparse.identity(gram.shape[0])
        nodes = dofs.nodes
        solve = Factoriser(gram, nodes, is_graph=True).inertia(gram + shift)[0]

        applied = model.summed(model.loads, "moment", (self.layout.node_count, 3))
        moments = dofs.moment_load(dofs.drawn, applied)[dofs.first :]
        spinning = np.abs(noise * solve(moments)) > 1e-2 * largest(moments)
        if spinning.any():
            text = "A moment turns a joint or a member that is free to spin. Clamp it, or remove the moment."
            raise InputError(text, "moment", np.unique(nodes[spinning & (nodes < len(model.nodes))]))

        # A spin shows in the pivot of its last degree of freedom, so those that take most part in one go last.
        probes = np.random.default_rng(0).standard_normal((len(nodes), 8))
        order = np.argsort(norms(solve(solve(probes))), kind="stable")
        ordered = (gram - shift).tocsr()[order][:, order]
        idle = order[Factoriser(ordered, nodes[order], is_graph=True).inertia(ordered)[1]]
        free = dofs.free.copy()
        free[np.flatnonzero(free)[idle]] = False
        return free

    def _deformed(self, chords: Floats, rotations: EndRotations) -> beam.Deformation:
        starts = rotations.triads[::2]
        ends = rotations.triads[1::2]
        return beam.Deformation(self.segment_lengths, chords[self.ends.links], starts, ends, self._corrections)

    def pose(self, configuration: Configuration) -> Pose:
        """It is kept for the next call with the same shape."""
        if self._latest is None or not self._latest.configuration.has_shape_of(configuration):
            rotations = self.dofs.end_rotations(configuration.dofs, configuration.inner[type(self)])
            beams = self._deformed(self.layout.geometry(configuration).chords, rotations)
            self._latest = Pose(configuration, self.dofs, rotations, beams)
        return self._latest

    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        beams = self.pose(configuration).beams
        slips = self.dofs.slips @ configuration.dofs[: self.dofs.stop]
        strains = beams.strains.copy()
        strains[:, 0] = beams.span - configuration.stage.rest_lengths[self.ends.links] + (strains[:, 0] - slips)
        return strains.ravel() - imposed

    def compatibility(self, configuration: Configuration) -> Sparse:
        return self.dofs.coordinates.matrix(self.pose(configuration).gradients)

    def linearised(self, configuration: Configuration) -> LinearOperator:
        return self.dofs.coordinates.operator(self.pose(configuration).gradients)

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        pose = self.pose(configuration)
        blocks = pose.gradients.transpose(0, 2, 1) @ (moduli.reshape(-1, beam.STRAINS, 1) * pose.gradients)
        if forces.any():
            forces = forces.reshape(-1, beam.STRAINS)
            blocks += pose.hessians(pose.beams.geometric_stiffness(forces), pose.beams.end_forces(forces))
        return [Blocks(self.dofs.coordinates, blocks)]

    def coupling(self) -> Sparse:
        return self.dofs.coordinates.coupling

    def dof_groups(self) -> Indices:
        return self.dofs.groups(self.layout.node_count)

    def dof_weights(self, weights: Scalars) -> Scalars:
        return np.full(self.dof_count, np.median(weights[:: beam.STRAINS]))

    def drawn_inner(self) -> Floats:
        return self.dofs.drawn

    def moved_inner(self, inner: Floats, motion: Scalars) -> Floats:
        return self.dofs.moved(inner, motion)

    def step_angle(self, motion: Scalars) -> float:
        return self.dofs.step_angle(motion)

    def turning_nodes(self) -> Indices:
        connections = self.ends.connections
        return connections.rotation_node[connections.is_nodal]

    def _levers(self, configuration: Configuration) -> Floats:
        """For both ends, the load along the beam times the length through which the end's slope moves it."""
        loads = configuration.stage.loads
        if loads.follow_shape or not self._latest_levers or self._latest_levers[0] is not loads:
            levers = loads.levers(self.layout.positions(configuration))[self.ends.links]
            self._latest_levers = loads, self._with_shear(levers, self.ends.triads[::2])
        return self._latest_levers[1]

    def _with_shear(self, by_end: Floats, triads: Matrices) -> Floats:
        """Of what both ends' slopes have in common, only the share that is bending deflects a beam: (beams, 2, 3)."""
        if (self._bending_shares == 1).all():
            return by_end
        across = triads[:, :, 1:]
        sheared = (by_end.mean(axis=1)[:, None] @ across) * (1 - self._bending_shares[:, None])
        return by_end - sheared @ across.transpose(0, 2, 1)

    def span_forces(self, configuration: Configuration) -> Floats:
        """What the loads along the beams do beyond the lever rule, on the chord and the two spins: (beams, 9)."""
        beams = self.pose(configuration).beams
        levers = self._levers(configuration)
        if not levers.any():
            return np.zeros((len(levers), 9))
        both = levers[:, 0] + levers[:, 1]
        shear = (dot(both, beams.direction)[:, None] * beams.direction - both) / beams.span[:, None]
        at_start = np.cross(beams.start[:, :, 0], levers[:, 0])
        at_end = np.cross(beams.end[:, :, 0], levers[:, 1])
        return np.hstack([shear, at_start, at_end])

    def load(self, configuration: Configuration) -> Scalars:
        loads = configuration.stage.loads
        load = np.zeros(self.dofs.stop)
        if loads.moments.any():
            load += self.dofs.moment_load(configuration.inner[type(self)], loads.moments)
        if self._levers(configuration).any():
            span_forces = self.span_forces(configuration)
            transformation = self.pose(configuration).transformation
            load += self.dofs.coordinates.gathered(np.einsum("bi,biw->bw", span_forces, transformation))
        if self.dofs.slips.nnz:  # A load along a beam reaches its nodes through the joints, as they open.
            at_ends = loads.at_ends(self.layout.positions(configuration))[self.ends.links]
            along = dot(at_ends.reshape(-1, 3), self.ends.triads[:, :, 0])
            load += self.dofs.end_slips.T @ (along * np.tile([1, -1], len(at_ends)))
        return load

    def load_stiffness(self, configuration: Configuration) -> list[Part]:
        """The derivative of the span loads' end moments."""
        levers = self._levers(configuration)
        if not levers.any():
            return []
        pose = self.pose(configuration)
        blocks = np.zeros((len(levers), 9, 9))
        blocks[:, 3:6, 3:6] = spin_hessian(pose.beams.start[:, :, 0], levers[:, 0])
        blocks[:, 6:, 6:] = spin_hessian(pose.beams.end[:, :, 0], levers[:, 1])
        return [Blocks(self.dofs.coordinates, pose.hessians(blocks, self.span_forces(configuration)))]

    def skew_stiffness(self, configuration: Configuration) -> Sparse:
        return self.dofs.moment_stiffness(configuration.inner[type(self)], configuration.stage.loads.moments)

    def _movement(self, configuration: Configuration) -> BeamMovement:
        pose = self.pose(configuration)
        mapping = self.dofs.coordinates.matrix(pose.transformation)
        return BeamMovement(self.layout, self.ends.links, pose.beams, mapping, self._bending_shares)

    def inertia(self, configuration: Configuration, masses: Scalars) -> Inertia:
        """A section's turning counts about the beam's own axis alone."""
        movement = self._movement(configuration)
        own = masses[self.ends.links]
        places, shares = gauss_points(4)
        points = movement.at(np.repeat(np.arange(len(own)), len(places)), np.tile(places, len(own)))
        gyration = (self.rigidities.about_y + self.rigidities.about_z) / self.rigidities.axial
        bare = self.layout.model.section_values("weight")[self.ends.edges] * self.segment_lengths / GRAVITY
        return Inertia(points, np.outer(own, shares).ravel(), movement.twists(bare * gyration))

    def curve_movement(self, configuration: Configuration, places: Scalars) -> Sparse:
        skeleton = self.layout.skeleton
        edges = self.curved_edges
        links, along = skeleton.link_at(np.repeat(edges, len(places)), np.tile(places, len(edges)))
        return self._movement(configuration).at((np.cumsum(skeleton.is_beam) - 1)[links], along)

    def wanted_divisions(self, forces: Scalars, bent: Configuration | None) -> Scalars:
        forces = forces.reshape(-1, beam.STRAINS)
        lengths = self.segment_lengths
        _, torsion, about_y, about_z, _ = self.rigidities
        weakest = np.minimum(about_y, about_z)
        divisions = self.layout.skeleton.divisions[self.ends.edges]
        moments = lengths[:, None] * (np.abs(forces[:, 2:4]) + np.abs(forces[:, 4:]))  # about z and y
        deep = 1 - weakest / np.maximum(about_y, about_z)
        about_stronger = np.where(about_y > about_z, moments[:, 1], moments[:, 0])
        tipping = divisions * lengths * about_stronger * deep / np.sqrt(weakest * torsion) / _TIPPING
        wringing = divisions * lengths**2 * np.abs(forces[:, 1]) / weakest / _THRUST
        needs = [divisions * self._for_thrust(forces[:, 0]), tipping, wringing]
        # Tension only stiffens, and confines the bending to the ends.
        pulled = divisions * lengths * np.sqrt(forces[:, 0].clip(min=0) / weakest) / _THRUST
        needs.append(np.minimum(pulled / 2, 8))
        if bent is None:  # An eigenproblem lets a moment twist a round beam too.
            coupling = divisions * lengths * moments.max(axis=1) / np.sqrt(weakest * torsion) / _TIPPING
            needs.append(np.minimum(coupling, 12))
        else:
            sagging = divisions * self._for_sag(bent)
            needs += [sagging, np.minimum(pulled / 1.25, 32) * (sagging > 1)]
            needs.append(divisions * np.abs(self.pose(bent).beams.angles * [1, 1, 1, 1, 0.5]).max(axis=1) / _TURN)
        wanted = np.zeros(len(self.layout.model.edges))
        np.maximum.at(wanted, self.ends.edges, np.max(needs, axis=0))
        return wanted

    def _for_thrust(self, axial: Scalars) -> Scalars:
        """Parts for each segment. Shear and twist are uniform in one, so their errors fall slowly."""
        thrust = (-axial).clip(min=0)
        weakest = np.minimum(self.rigidities.about_y, self.rigidities.about_z)
        softness = thrust / self.rigidities.shear.min(axis=1)
        if self._open_sections is not None:
            softness = softness + thrust * self._open_sections.polar / self.rigidities.torsion
        by_softness = np.sqrt(softness.clip(max=0.5)) / _SOFT_THRUST
        return self.segment_lengths * np.sqrt(thrust / weakest) * np.maximum(1 / _THRUST, by_softness)

    def _for_sag(self, configuration: Configuration) -> Scalars:
        """Parts for each segment, which knows nothing of the length that it takes up as it sags between its ends.

        That strain is about (q L³ / EI)² / 7500 n⁴. It is kept below a thousandth of the strain of bending.
        """
        axial, _, about_y, about_z, _ = self.rigidities
        bending = np.column_stack([about_z, about_y])
        lengths = self.segment_lengths[:, None]
        levers = np.abs(self._levers(configuration) @ self.pose(configuration).beams.start[:, :, 1:]).max(axis=1)
        loads = 12 * abs(configuration.load_factor) * levers / lengths**2
        gyration = np.sqrt(bending / axial[:, None])
        parts = (0.7 * loads * lengths**4 / (bending * gyration)).max(axis=1) ** 0.25
        return np.minimum(parts, 12 / self.layout.skeleton.divisions[self.ends.edges])

    def clamped_buckling_factors(self, forces: Scalars, count: int) -> Scalars:
        """At most (n + 1)² times Euler's π² EI / L², for the n-th."""
        skeleton = self.layout.skeleton
        axial = forces[:: beam.STRAINS]
        pushed = (skeleton.segment[self.ends.links] == 0) & (axial < 0)
        weakest = np.minimum(self.rigidities.about_y, self.rigidities.about_z)
        euler = np.pi**2 * weakest / (self.segment_lengths * skeleton.divisions[self.ends.edges]) ** 2
        return np.outer(euler[pushed] / -axial[pushed], np.arange(2, count + 2) ** 2).ravel()

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        factor = solution.configuration.load_factor
        loads = solution.configuration.stage.loads
        pose = self.pose(solution.reference)
        beams = pose.beams
        # What its nodes put on each beam, beyond the lever rule: the force on its end, and both moments.
        on_ends = beams.end_forces(forces.reshape(-1, beam.STRAINS)) - factor * self.span_forces(solution.reference)
        if solution.motion is not None and prestress.any():
            geometric = beams.geometric_stiffness(prestress.reshape(-1, beam.STRAINS))
            on_ends += np.einsum("bij,bj->bi", geometric, pose.movement(solution.motion))
        found.on_nodes += self.layout.nodal_forces(self.ends.links, on_ends[:, :3])
        found.clamp_moments = self.dofs.clamp_moments(on_ends[:, 3:].reshape(-1, 3), factor * loads.moments)
        beam_results.record_sections(self.layout, solution, beams, on_ends, found)

    @property
    def curved_edges(self) -> Indices:
        return np.flatnonzero(self.layout.model.is_kind("beam"))

    def curves(self, solution: Solution, places: Scalars) -> Floats:
        pose = self.pose(solution.reference)
        beams = pose.beams
        if solution.motion is None:
            slopes = np.stack([beams.start[:, :, 0], beams.end[:, :, 0]], axis=1) - beams.direction[:, None]
        else:
            chords = self.layout.geometry(solution.configuration).chords[self.ends.links]
            chord_spin = np.cross(beams.direction, (chords - beams.chords) / beams.span[:, None])
            spins = pose.movement(solution.motion).reshape(-1, 3, 3)
            slopes = np.stack([np.cross(spins[:, side] - chord_spin, beams.direction) for side in (1, 2)], axis=1)
        slopes = self._with_shear(slopes, beams.start)
        # The end moments of a lopsided load shear the beam too, and so tilt its ends against their sections.
        levers = solution.configuration.load_factor * self._levers(solution.reference).sum(axis=1, keepdims=True)
        if levers.any():
            across = beams.start[:, :, 1:]
            shears = (levers @ across) / (self.rigidities.shear * self.segment_lengths[:, None])[:, None]
            slopes = slopes + shears @ across.transpose(0, 2, 1)
        loads = solution.configuration.stage.loads
        if not (self._curves and self._curves.loads is loads and np.array_equal(self._curves.places, places)):
            self._curves = beam_results.Curves(self.layout, self.rigidities, loads, places)
        return self._curves.points(solution, beams, slopes)


def _rigidities(model: Model, edges: Indices) -> beam.Rigidities:
    values = {name: model.section_values(name)[edges] for name in ("E", "area", "G", "J", "Iy", "Iz")}
    missing = [name for name, value in values.items() if np.isnan(value).any()]
    if missing:
        lacking = np.unique(edges[np.isnan(sum(values.values()))])
        text = f"{counted(len(lacking), 'beam has', 'beams have')} a section without {', '.join(missing)}."
        raise InputError(f"{text} Give those values, or a shape and a material.", "section", edges=lacking)
    shear_areas = np.column_stack([model.section_values(name)[edges] for name in ("Ay", "Az")])
    return beam.Rigidities(
        axial=values["E"] * values["area"],
        torsion=values["G"] * values["J"],
        about_y=values["E"] * values["Iy"],
        about_z=values["E"] * values["Iz"],
        shear=np.where(np.isnan(shear_areas), np.inf, values["G"][:, None] * shear_areas),
    )


def warps(layout: Layout) -> bool:
    """Whether the beams are `WarpingBeams`."""
    return layout.theory.thin_walled and bool(layout.model.section_values("Iw")[layout.model.is_kind("beam")].any())


def _open_sections(model: Model, edges: Indices) -> beam.OpenSections:
    """A solid or closed section is far too stiff in torsion for a thrust to twist it."""
    values = {
        name: model.section_values(name)[edges] for name in ("Iy", "Iz", "area", "Iw", "shear_centre", "monosymmetry")
    }
    polar = (values["Iy"] + values["Iz"]) / values["area"]
    return beam.OpenSections(values["shear_centre"], polar * (values["Iw"] > 0), values["monosymmetry"])
