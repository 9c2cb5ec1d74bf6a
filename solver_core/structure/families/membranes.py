"""Orthotropic fabric that wrinkles."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats, Matrices, Scalars, Sparse, largest, norms, xyz_rows
from ...elements import membrane, wrinkling
from ...elements.mass import BLENDED_IN_TRIANGLE
from ...linalg.assembly import Blocks, Coordinates, Part
from ...model.sections import GRAVITY
from ...model.surface import Sides, refuse_turned_faces
from ..configuration import Configuration
from ..fabric import FabricLoads, Sheet, sheet_of
from ..layout import Geometry, Layout
from .family import Family, Inertia, InnerEquilibrium, InnerForces, Resistance, Solution

_TRACE = 1e-4  # of the typical stress: the rounding of the law's corners that always remains
_TYPICAL_STRAIN = 2e-3


class Membranes(Family):
    """A triangle's three deformations are its strains in its fabric's normal axes, times the root of its area.

    So taut fabric has the law σ = k v, which is what linear analyses use. Wrinkling couples the three, so in a large
    deformation the forces come from `inner_equilibrium`. The inner values are rows of `wrinkling.TensionField`.
    """

    has_inner_equilibrium = True
    wrinkles = True

    def __init__(self, layout: Layout, sheet: Sheet) -> None:
        triangles = sheet.triangles
        self.sheet = sheet
        if layout.model.face_loads:
            refuse_turned_faces(Sides(layout.model))
        self._roots = np.sqrt(sheet.areas)
        moduli = np.array([fabric.stiffness.max() for fabric in triangles.fabrics])
        compliances = np.array([fabric.compliance for fabric in triangles.fabrics])
        axes, slopes = zip(*map(wrinkling.normal_axes, compliances * moduli[:, None, None]), strict=True)
        self._moduli = moduli[triangles.membrane]
        self._axes = np.array(axes)[triangles.membrane]
        self._slopes = np.array(slopes)[triangles.membrane]
        super().__init__(layout, np.repeat(self._roots, 3), np.repeat(self._moduli, 3))
        prestress = np.column_stack([triangles.prestress, triangles.prestress_shear])
        self._prestrains = np.einsum("tij,tj->ti", compliances[triangles.membrane], prestress)
        self._typical_stress = self._expected_stress()
        self._basis = layout.freedoms.basis[: 3 * sheet.node_count]
        self._latest: tuple[Geometry, Floats, Scalars] | None = None
        self._gather = self._basis.T.tocsr()
        self._coordinates = Coordinates(self._basis[xyz_rows(sheet.corners)], 9)

    @classmethod
    def of(cls, layout: Layout, earlier: Sequence[Family]) -> "Membranes | None":
        return cls(layout, sheet_of(layout.model)) if len(layout.model.fabric_faces) else None

    def _expected_stress(self) -> float:
        """The prestress, or what Hencky's disc of this size has under these loads."""
        model = self.layout.model
        modulus = float(self._moduli.min())
        load = norms(FabricLoads(model).at(model.nodes)).sum() / self.sheet.areas.sum()
        by_load = 0.4 * (modulus * load**2 * self.sheet.areas.sum() / np.pi) ** (1 / 3)
        return max(float(self.sheet.triangles.prestress.mean()), by_load) or _TYPICAL_STRAIN * modulus / 10

    @property
    def first_rounding(self) -> float:
        return 0.2 * self._typical_stress * self.layout.model.size

    # Strains

    def _changes(self, movement: Floats) -> Floats:
        """Of the threads' unit vectors, shape (triangles, 2, 3)."""
        return self.sheet.gradients @ movement.take(self.sheet.corners, axis=0)

    def _threads(self, configuration: Configuration) -> Floats:
        return self._strained(configuration)[0]

    def _strained(self, configuration: Configuration) -> tuple[Floats, Scalars]:
        """The threads and the deformations, which are kept for as long as the shape is the same."""
        geometry = self.layout.geometry(configuration)
        if self._latest is None or self._latest[0] is not geometry:
            changes = self._changes(geometry.displacements)
            strains = membrane.green_strains(self.sheet.axes, changes) + self._prestrains
            deformations = np.einsum("ti,tij->tj", strains, self._axes).ravel() * self.lengths
            self._latest = geometry, self.sheet.axes + changes, deformations
        return self._latest[1:]

    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        return self._strained(configuration)[1] - imposed

    def _rates(self, configuration: Configuration) -> Floats:
        """The deformations' derivatives by the corners' movements, shape (triangles, 3, 9)."""
        gradients = self.sheet.gradients * self._roots[:, None, None]
        return self._axes.transpose(0, 2, 1) @ membrane.strain_rates(gradients, self._threads(configuration))

    def compatibility(self, configuration: Configuration) -> Sparse:
        return self._coordinates.matrix(self._rates(configuration))

    def step_angle(self, motion: Scalars) -> float:
        return largest(norms(self._changes(self.layout.movement(motion))))

    # Stresses

    def law(self, deformations: Scalars, stiffnesses: Scalars) -> Resistance:
        none = np.zeros(len(deformations))
        return Resistance(none, none, none)

    @cached_property
    def has_corners(self) -> bool:
        return True

    def _stresses(self, forces: Floats) -> Floats:
        """Along warp and weft, in N/m."""
        return np.einsum("tij,tj->ti", self._axes, forces.reshape(-1, 3)) / self._roots[:, None]

    def tensile(self, forces: Scalars) -> Scalars:
        values, vectors = np.linalg.eigh(membrane.tensors(self._stresses(forces)))
        kept = (vectors * values.clip(min=0)[:, None]) @ vectors.transpose(0, 2, 1)
        return np.linalg.solve(self._axes, kept[:, [0, 1, 0], [0, 1, 1], None]).ravel() * self.lengths

    def _field(self, configuration: Configuration) -> wrinkling.TensionField:
        rows = configuration.inner[Membranes]
        return wrinkling.TensionField(rows[:, :3], *rows[:, 3:].T)

    def inner_equilibrium(self, configuration: Configuration, solve: bool) -> InnerEquilibrium:
        imposed = configuration.stage.imposed[self.numbers]
        elastic = (self.stiffnesses * self.deformations(configuration, imposed)).reshape(-1, 3)
        rounding = max(float(np.max(configuration.rounding)) / self.layout.model.size, _TRACE * self._typical_stress)
        field = wrinkling.tension_field(elastic, self._slopes, rounding * self._roots)
        on_nodes = self._on_nodes(self._threads(configuration), self._stresses(field.stresses))
        return InnerEquilibrium(
            unknowns=np.column_stack(field),
            forces=self._gather @ on_nodes.ravel(),
            energy=float(np.sum(field.energies / self._moduli)),
            largest_force=largest(field.stresses),
            largest_strain=largest(field.stresses[:, 0] / (self._moduli * self._roots)),
        )

    def _on_nodes(self, threads: Floats, stresses: Floats) -> Floats:
        sheet = self.sheet
        tractions = membrane.tensors(sheet.areas[:, None] * stresses) @ threads
        return -(sheet.from_corners @ (sheet.gradients.transpose(0, 2, 1) @ tractions).reshape(-1, 3))

    # Stiffness

    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        if not moduli.any() and not forces.any():
            return []
        return [self._blocks(configuration, moduli.reshape(-1, 3, 1) * np.eye(3), forces)]

    def inner_stiffness(self, configuration: Configuration) -> list[Part]:
        field = self._field(configuration)
        moduli = self._moduli[:, None, None] * wrinkling.tangents(field, self._slopes)
        return [self._blocks(configuration, moduli, field.stresses)]

    def _blocks(self, configuration: Configuration, moduli: Matrices, forces: Floats) -> Blocks:
        rates = self._rates(configuration)
        blocks = rates.transpose(0, 2, 1) @ (moduli @ rates)
        densities = membrane.stress_densities(self.sheet.gradients, self.sheet.areas, self._stresses(forces))
        for axis in range(3):
            blocks[:, axis::3, axis::3] += densities
        return Blocks(self._coordinates, blocks)

    def laplacian(self, weights: Scalars) -> list[Part]:
        sheet = self.sheet
        densities = membrane.stress_densities(sheet.gradients, sheet.areas, np.outer(weights[::3], [1.0, 1.0, 0.0]))
        return [Blocks(self._coordinates, np.kron(densities, np.eye(3)))]

    def coupling(self) -> Sparse:
        return self._coordinates.coupling

    def inertia(self, configuration: Configuration, masses: Scalars) -> Inertia:
        """That of the fabric's own weight."""
        sheet = self.sheet
        weights = np.array([fabric.weight for fabric in sheet.triangles.fabrics])[sheet.triangles.membrane]
        points = sparse.kron(sparse.identity(len(weights)), BLENDED_IN_TRIANGLE) @ sheet.from_corners.T
        movement = sparse.kron(points, sparse.identity(3), format="csr") @ self._basis
        return Inertia(movement, np.repeat(weights * sheet.areas / (3 * GRAVITY), 3))

    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        threads = self._threads(solution.reference)
        on_nodes = found.on_nodes[: self.sheet.node_count]
        if solution.motion is None:
            stresses = self._stresses(self._field(solution.configuration).stresses)
            on_nodes += self._on_nodes(threads, stresses)
            stresses = membrane.true_stresses(threads, stresses)
            stresses[stresses[:, 0] + stresses[:, 1] < 3 * _TRACE * self._typical_stress] = 0.0
        else:
            stresses = self._stresses(forces)
            turned = self._threads(solution.configuration) - threads
            on_nodes += self._on_nodes(threads, stresses) + self._on_nodes(turned, self._stresses(prestress))
        found.fields["membrane_forces"] = self.sheet.by_face(stresses)
