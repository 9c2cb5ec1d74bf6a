"""A model as degrees of freedom, deformations, forces and a tangent: the sum of its element families."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..arrays import Floats, Indices, Mask, Scalars, Sparse, Vectors, largest, norms
from ..errors import InputError
from ..linalg.assembly import Assembly, Blocks, Coordinates
from ..linalg.blocks import padded
from ..linalg.factorise import Factoriser
from ..linalg.nullspace import ROUNDING, NullSpace
from ..model import Model
from .configuration import Configuration, StageState
from .families import FAMILIES
from .families.family import Family, Inertia, Resistance
from .layout import Layout, TemporaryWorks, Theory
from .loads import Loads
from .rest_lengths import rest_lengths_of

_RIGID = 1e3  # the stiffness of what is rigid, over that of the stiffest member
_HUGE = 200_000  # degrees of freedom, beyond which memory counts for more than time

Kind = TypeVar("Kind", bound=Family)


class Structure:
    """It never changes: all that does is in a `Configuration`. A structure is a `System`.

    The links' elongations are the first deformations, so that deformation i is that of edge i. The others follow
    family by family. `slack` lengthens every member that does not lie between two pins. See `Theory` for the
    last two.
    """

    def __init__(
        self,
        model: Model,
        slack: float = 0.0,
        divisions: Indices | None = None,
        works: TemporaryWorks | None = None,
        catenaries: bool = False,
        thin_walled: bool = False,
    ) -> None:
        self.model = model
        self.rest_lengths = rest_lengths_of(model, slack, sagging=catenaries)  # of each edge, at first
        theory = Theory(catenaries, thin_walled)
        self.layout = Layout(model, self.rest_lengths, divisions, works or TemporaryWorks(), theory)
        self.skeleton = self.layout.skeleton
        self.freedoms = self.layout.freedoms
        self.link_count = len(self.skeleton.ends)
        self.families: list[Family] = []
        for kind in FAMILIES:
            if family := kind.of(self.layout, self.families):
                self.families.append(family)
        self.dof_count = self.layout.translations + sum(family.dof_count for family in self.families)
        self.basis = padded(self.freedoms.basis, columns=self.dof_count)  # from a motion to the nodes' movement
        self._gather = self.basis.T
        self._number_deformations()
        self._describe_deformations()

        inner = {type(family): values for family in self.families if (values := family.drawn_inner()) is not None}
        self.drawn = Configuration(np.zeros(self.dof_count), 0.0, self._first_stage(), inner)
        self.origin = self.drawn.at_factor(1.0)  # the drawn shape under the whole load
        self.loads = self.drawn.stage.loads
        self._latest: tuple[Configuration, Scalars] | None = None
        self._check_moments()

    def _number_deformations(self) -> None:
        links = np.concatenate([family.links for family in self.families])
        self._numbers = np.where(links >= 0, links, self.link_count + np.cumsum(links < 0) - 1)
        is_in_order = np.array_equal(self._numbers, np.arange(len(links)))
        self._order = None if is_in_order else np.argsort(self._numbers)
        stops = np.cumsum([len(family.links) for family in self.families])
        spans = [slice(stop - len(family.links), stop) for family, stop in zip(self.families, stops, strict=True)]
        self._owned = [span if is_in_order else self._numbers[span] for span in spans]
        for family, own in self.each():
            family.numbers = own

    def _describe_deformations(self) -> None:
        stiffnesses = self._joined(family.stiffnesses for family in self.families)
        stiffest = largest(self.model.rigidities / self.rest_lengths) or largest(stiffnesses[np.isfinite(stiffnesses)])
        self.stiffnesses = np.where(np.isinf(stiffnesses), _RIGID * stiffest, stiffnesses)
        self.lengths = self._joined(family.lengths for family in self.families)
        self.edge_of: Indices = self._joined(family.edges for family in self.families)
        self.pushed_shares = self._joined(family.pushed_shares for family in self.families)
        self.tension_only: Mask = self.pushed_shares == 0
        self.is_elongation: Mask = np.arange(len(self.lengths)) < self.link_count
        spans = np.append(norms(self.layout.drawn_chords), self.lengths[self.link_count :])
        self.uncertainty = np.maximum(5 * self.model.resolution / spans, 5e-7)

    def _first_stage(self) -> StageState:
        warmed = np.append(self.model.thermal_strains, 0.0)[self.skeleton.edge] * self.skeleton.lengths
        hands_load_on = np.ones(len(self.model.edges), bool)
        for family in self.families:
            if family.has_inner_equilibrium:
                hands_load_on[family.edges[family.edges >= 0]] = False
        return StageState(
            rest_lengths=self.skeleton.lengths,
            imposed=np.pad(warmed, (0, len(self.lengths) - self.link_count)),
            in_place=self._joined(family.in_place for family in self.families),
            loads=Loads(self.model, self.skeleton, hands_load_on),
            support_movement=self.freedoms.offset,
            travelled=np.zeros(len(self.model.drivers)),
        )

    def _check_moments(self) -> None:
        turned = self.loads.moments.any(axis=1)
        for family in self.families:
            turned[family.turning_nodes()] = False
        if turned.any():
            text = "A pin joint cannot take a moment. Replace it with a pair of forces, or make the members beams."
            raise InputError(text, "moment", np.flatnonzero(turned))

    # The families

    def each(self) -> Iterator[tuple[Family, Indices | slice]]:
        """Each family, with the place of its deformations among all."""
        return zip(self.families, self._owned, strict=True)

    def _joined(self, parts: Iterable[Floats]) -> Floats:
        """One array of the families' values by deformation."""
        values = np.concatenate(list(parts))
        return values if self._order is None else values[self._order]

    def family(self, kind: type[Kind]) -> Kind | None:
        """For what is about one family alone, as a cutting list is about cables."""
        return next((family for family in self.families if type(family) is kind), None)

    def deformations_of(self, kind: type[Family]) -> Indices:
        """The numbers of one family's deformations."""
        numbers = np.arange(len(self.lengths))
        return next((numbers[own] for family, own in self.each() if type(family) is kind), numbers[:0])

    def edges_of(self, deformations: Mask) -> Indices:
        """The model's edges that some deformations, or some links, belong to."""
        edges = self.edge_of[: len(deformations)]
        return np.unique(edges[deformations & (edges >= 0)])

    @property
    def has_inner_equilibrium(self) -> bool:
        """Whether some elements find a shape of their own under their load."""
        return any(family.has_inner_equilibrium for family in self.families)

    @property
    def wrinkles(self) -> bool:
        """Whether it has fabric."""
        return any(family.wrinkles for family in self.families)

    def tensile(self, forces: Scalars) -> Scalars:
        """Some forces without the compression that fabric would wrinkle under."""
        return self._joined(family.tensile(forces[own]) for family, own in self.each())

    @property
    def has_corners(self) -> bool:
        """Whether something can go slack or yield, which puts corners in a load path."""
        return any(family.has_corners for family in self.families)

    @property
    def euler_loads(self) -> Scalars:
        """For each deformation, the compression at which its element buckles unseen by the tangent."""
        return self._joined(family.euler_loads() for family in self.families)

    # Shapes and motions

    def moved(self, configuration: Configuration, motion: Scalars) -> Configuration:
        """The configuration after a motion."""
        inner = {
            type(family): family.moved_inner(configuration.inner[type(family)], motion)
            for family in self.families
            if type(family) in configuration.inner
        }
        dofs = configuration.dofs + motion
        return Configuration(dofs, configuration.load_factor, configuration.stage, inner, configuration.rounding)

    def about(self, shape: Configuration) -> "Structure":
        """The same structure, with another shape in place of the drawn one for small displacements to start from."""
        other = copy(self)
        other.drawn = shape.at_factor(0.0)
        other.origin = shape.at_factor(1.0)
        return other

    def between(self, start: Configuration, end: Configuration) -> Scalars:
        """The motions that led from one shape to another, added up."""
        return end.dofs - start.dofs

    def step_angle(self, configuration: Configuration, motion: Scalars) -> float:
        """The size of a motion: the angle through which it turns a link that is in place, or a node, at most."""
        turns = norms(self.layout.relative(motion)) / self.skeleton.lengths
        of_links = largest(turns * configuration.stage.in_place[: self.link_count])
        of_families = (family.step_angle(motion) for family in self.families)
        return max(of_links, largest(motion) / self.model.size, *of_families)

    def angle_between(self, start: Configuration, end: Configuration) -> float:
        """The size of the motion from one shape to another."""
        return self.step_angle(end, self.between(start, end))

    def displacements(self, configuration: Configuration) -> Vectors:
        """Of all nodes, the inner ones too."""
        return self.layout.geometry(configuration).displacements

    def positions(self, configuration: Configuration) -> Vectors:
        """Of all nodes."""
        return self.layout.positions(configuration)

    def movement(self, motion: Scalars) -> Vectors:
        """Of all nodes, in a motion."""
        return self.layout.movement(motion)

    def visible(self, values: Floats) -> Floats:
        """The values of the model's own nodes."""
        return values[: len(self.model.nodes)]

    @property
    def held(self) -> Mask:
        """The nodes that a support, a constraint, a spring or a jack acts on."""
        held = self.freedoms.held.copy()
        for family in self.families:
            held[family.held_nodes()] = True
        return held

    # Deformations, forces and stiffness

    def deformations(self, configuration: Configuration) -> Scalars:
        """v, beyond what is imposed, and 0 for what is not in place."""
        if self._latest is None or self._latest[0] is not configuration:
            stage = configuration.stage
            values = self._joined(family.deformations(configuration, stage.imposed[own]) for family, own in self.each())
            self._latest = configuration, values * stage.in_place
        return self._latest[1].copy()

    def fitted(
        self, configuration: Configuration, deformations: Indices | Mask, misfits: Scalars | float = 0.0
    ) -> Configuration:
        """The same shape with some deformations in place, at the values of `misfits`."""
        stage = configuration.stage.switched(deformations, True)
        imposed = stage.imposed.copy()
        imposed[deformations] += (self.deformations(configuration.in_stage(stage)) - misfits)[deformations]
        return configuration.in_stage(replace(stage, imposed=imposed))

    def built_in(self, shape: Configuration) -> Configuration:
        """The structure built out of true, with the forces in this shape that it would have had as drawn."""
        change = self.deformations(shape) - self.deformations(self.drawn)
        rest_lengths = shape.stage.rest_lengths.copy()
        for family, own in self.each():
            if family.has_inner_equilibrium and not family.wrinkles:  # These go by their rest lengths alone.
                rest_lengths[family.links] += change[own]
                change[own] = 0.0
        return shape.in_stage(replace(shape.stage, imposed=shape.stage.imposed + change, rest_lengths=rest_lengths))

    def cut_lengths(self, configuration: Configuration) -> Scalars:
        """Each edge's unstressed length."""
        return configuration.stage.rest_lengths[: len(self.model.edges)] * self.skeleton.divisions

    def compatibility(self, configuration: Configuration) -> Sparse:
        """A, shape (deformations, degrees of freedom). Its transpose is the equilibrium matrix (Mobility, eq. 7.3)."""
        parts = [padded(family.compatibility(configuration), columns=self.dof_count) for family in self.families]
        matrix = sparse.vstack(parts, format="csr") if len(parts) > 1 else parts[0]
        if self._order is not None:
            matrix = matrix[self._order]
        in_place = configuration.stage.in_place
        return matrix if in_place.all() else sparse.diags(in_place.astype(float)) @ matrix

    def linearised(self, configuration: Configuration, of_fabric: bool = True) -> LinearOperator:
        """A, for multiplying vectors only, which takes far less work to make.

        Without `of_fabric`, the fabric's rows are empty: its inner equilibrium has no need of them.
        """
        in_place = configuration.stage.in_place
        parts = [(kind.linearised(configuration), own) for kind, own in self.each() if of_fabric or not kind.wrinkles]

        def rates(motion: Scalars) -> Scalars:
            values = np.zeros(len(in_place))
            for part, own in parts:
                values[own] = part.matvec(motion[: part.shape[1]])
            return values * in_place

        def resistance(forces: Scalars) -> Scalars:
            forces = forces.ravel() * in_place
            values = np.zeros(self.dof_count)
            for part, own in parts:
                values[: part.shape[1]] += part.rmatvec(forces[own])
            return values

        return LinearOperator((len(in_place), self.dof_count), rates, resistance, dtype=float)

    def law(self, deformations: Scalars) -> Resistance:
        """The forces, moduli and energies of the materials and joints."""
        parts = [family.law(deformations[own], self.stiffnesses[own]) for family, own in self.each()]
        return Resistance(*map(self._joined, zip(*parts, strict=True)))

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> Sparse:
        """K + K_G: Aᵀ k A with these moduli, and the geometric stiffness of these forces (Mobility, eq. 7.21)."""
        moduli = moduli * configuration.stage.in_place
        forces = forces * configuration.stage.in_place
        return self.assembly.sum(
            part for family, own in self.each() for part in family.stiffness(configuration, moduli[own], forces[own])
        )

    def load(self, configuration: Configuration) -> Scalars:
        """Along each degree of freedom, at a load factor of 1."""
        load = self._gather @ configuration.stage.loads.at(self.positions(configuration)).ravel()
        for family in self.families:
            if (own := family.load(configuration)) is not None:
                load[: len(own)] += own
        return load

    def load_stiffness(self, configuration: Configuration) -> Sparse | None:
        """The load's symmetric derivative, which for pressure is all of it where the surface's rim is held."""
        parts = [part for family in self.families for part in family.load_stiffness(configuration)]
        if (change := configuration.stage.loads.pressure_stiffness(self.positions(configuration))) is not None:
            parts.append(self.basis.T @ ((change + change.T) / 2) @ self.basis)
        return self.assembly.sum(parts) if parts else None

    def inertias(self, configuration: Configuration, masses: Scalars) -> list[Inertia]:
        """The families' masses, given those that are spread along each link."""
        return [part for family in self.families if (part := family.inertia(configuration, masses)) is not None]

    # What solvers need to know of the matrices

    def make_room(self) -> None:
        """If it is huge, let go of all that is kept only to save working it out again."""
        if self.dof_count < _HUGE:
            return
        for family in self.families:
            family.forget()
        vars(self).pop("assembly", None)
        if "factoriser" in vars(self):
            self.factoriser.forget()

    @cached_property
    def groups(self) -> Indices:
        """A node, or a joint, for each degree of freedom."""
        return np.concatenate([self.freedoms.groups, *(family.dof_groups() for family in self.families)])

    @property
    def _coupling(self) -> Sparse:
        """A row for each element, with entries at the degrees of freedom that it joins."""
        parts = [sparse.kron(abs(self.loads.coupling), np.ones((1, 3)), format="csr") @ abs(self.basis)]
        for family in self.families:
            if (coupling := family.coupling()) is not None:
                parts.append(padded(coupling, columns=self.dof_count))
        return sparse.vstack(parts, format="csr")

    @cached_property
    def assembly(self) -> Assembly:
        return Assembly(self._coupling)

    @cached_property
    def factoriser(self) -> Factoriser:
        return Factoriser(self._coupling, self.groups)

    @cached_property
    def metric(self) -> Sparse:
        """Turning a link costs as much as tension would make it; the small rest holds what floats."""
        typical = float(np.median(self.skeleton.lengths if self.link_count else self.lengths))
        return self.laplacian(1 / self.lengths, typical / self.model.size**2)

    @cached_property
    def _chord_parts(self) -> Coordinates:
        return Coordinates(self.layout.differences, 1)

    def laplacian(self, weights: Scalars, least: float = 0.0) -> Sparse:
        """The matrix of Σ w |relative movement of a link's ends|², and the like for rotations, w by deformation.

        The `least` is added to its diagonal.
        """
        parts = [Blocks(self._chord_parts, np.repeat(weights[: self.link_count], 3))]
        parts += [part for family, own in self.each() for part in family.laplacian(weights[own])]
        further = [family.dof_weights(weights[own]) for family, own in self.each()]
        return self.assembly.sum(parts, np.concatenate([np.zeros(self.layout.translations), *further]) + least)

    def is_mechanism(self, configuration: Configuration, motion: Scalars, deformations: Scalars) -> bool:
        """Whether one motion's deformations are within ten times what `mechanisms` would put down to rounding."""
        tolerances = (configuration.stage.in_place * self.uncertainty**2)[: self.link_count]
        explained = tolerances @ norms(self.layout.relative(motion)) ** 2 + ROUNDING * motion @ motion
        return bool(deformations @ deformations < 100 * explained)

    def mechanisms(
        self, configuration: Configuration, acting: Mask | None = None, extra: Sparse | None = None, play: float = 0.0
    ) -> NullSpace:
        """The motions that deform nothing by more than the coordinates' rounding can explain (Mobility, eq. 7.23).

        Rounding tilts a link by `uncertainty`, and so stretches it in proportion to the relative movement of its
        ends. Measuring against that, and not against the nodes' own movement, keeps a slender truss rigid. Only the
        `acting` deformations count, and any `extra` stiffness. `play` is a coarser rounding, as a length.
        """
        in_place = configuration.stage.in_place
        weights = (in_place if acting is None else acting & in_place).astype(float)
        tolerances = weights * np.maximum(self.uncertainty, play / self.lengths) ** 2
        return NullSpace(
            lambda: sparse.diags(weights) @ self.compatibility(configuration),
            lambda factor: self.laplacian(factor * tolerances, ROUNDING),
            self.factoriser,
            extra,
        )
