"""The surface that carries a prestress, by the stress density method (Maurin and Motro, 1998).

Each step solves with force densities that the triangles have in a recent shape, as in the updated reference strategy
of Bletzinger and Ramm (1999). Anderson's method speeds the steps up, and lets a mast find its balance.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Scalars, Sparse, Vectors, largest, norms, sum_at
from ..elements import bar
from ..elements.rotations import dot
from ..errors import InputError
from ..linalg.blocks import summed
from ..linalg.factorise import Factoriser, Solve
from ..model import Model, faults
from ..model.lookup import nodes_of_faces
from ..model.parts import Support
from ..model.surface import Sides, free_edges, refuse_turned_faces
from ..model.triangles import area_vectors, warp_directions
from ..progress import Progress, Steps
from ..solvers.acceleration import Anderson
from ..structure.edge_loads import edge_loads_of
from ..structure.fabric import FabricLoads, sheet_of
from ..structure.face_loads import FaceLoads
from ..structure.freedoms import freedoms_of
from .frame import Frame
from .rigging import rigging_of
from .spacing import Spacing, film_densities

TOLERANCE = 1e-8  # of the size
_ITERATIONS = 300
_MEMORY = 20
_LARGEST_CHANGE = 0.4  # of any side in a step, over its length
_STALE = 0.3  # the change of a side after which the force densities are renewed
_SHRUNK = 2e-3  # of its share of the whole area: a triangle that has collapsed
_TOPPLED = np.cos(np.radians(45))


class FabricFormFinder:
    """`failed` ends true where there is no form, and `guyed` where the frame had to stay as it is drawn."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sheet = sheet = sheet_of(model)
        self.sides = sides = Sides(model)
        self.rigging = rigging = rigging_of(model, sides)
        self.freedoms = freedoms_of(model)
        self.held = self.freedoms.held.copy()
        for support in model.elastic_supports:
            self.held[support.nodes] = True
        self._refuse_faults()
        self.spacing = Spacing(model, sides, rigging)
        self.failed = False
        self.guyed = False
        self.has_frame = bool(rigging.laced.any() or (rigging.frame_nodes & ~self.freedoms.pinned).any())
        self._stresses = sheet.triangles.prestress * sheet.triangles.share[:, None]
        self._is_even = np.array_equal(*self._stresses.T) and not sheet.triangles.prestress_shear.any()
        self._incidence = bar.incidence(model.edges, len(model.nodes))
        self._steps = bar.incidence(
            np.vstack([sides.ends[sides.ends[:, 0] < sides.ends[:, 1]], model.edges]), len(model.nodes)
        )
        self._nodal = model.summed(model.loads, "force", model.nodes.shape)
        self._fabric = FabricLoads(model)
        self._faces = FaceLoads(model, len(model.nodes))
        self._along = edge_loads_of(model)
        self._anchored = replace(model, supports=(*model.supports, Support(np.flatnonzero(rigging.frame_nodes))))
        self._locked = _Locked(self._anchored)
        self._factorised: tuple[Vectors, Solve] | None = None
        self._latest: Vectors | None = None
        self.laced_forces = rigging.forces[rigging.laced]

    def _refuse_faults(self) -> None:
        model = self.model
        faults.refuse(faults.unsupported(model, self.held))
        triangles = self.sheet.triangles
        if len(idle := np.unique(triangles.face[~triangles.prestress.any(axis=1)])):
            text = "Fabric without a prestress has no form. Give it one, such as 2 kN/m in warp and weft."
            raise InputError(text, "no_prestress", nodes_of_faces(model, idle))
        faults.refuse(free_edges(self.sides, np.ones(len(model.faces), bool)))
        if model.face_loads:
            refuse_turned_faces(self.sides)

    # Forces

    def lengths(self, positions: Vectors) -> Scalars:
        return norms(self._incidence @ positions)

    def unbalanced(self, positions: Vectors, densities: Scalars, vectors: Vectors | None = None) -> Vectors:
        """What the prestress, the loads and members of these force densities leave on each node."""
        sheet = self.sheet
        vectors = area_vectors(positions, sheet.corners) if vectors is None else vectors
        areas = np.maximum(norms(vectors), 1e-300)
        forces: Vectors = self._nodal + self._by_prestress(positions, vectors / areas[:, None])
        forces -= self._incidence.T @ (densities[:, None] * (self._incidence @ positions))
        if self._fabric.any:
            forces += self._fabric.on(vectors, areas * sheet.triangles.share)
        if self._faces.any:
            forces += self._faces.cladding(positions) + self._faces.following(positions)
        if self._along.uniform.any() or self.model.edge_loads:
            lengths = self.lengths(positions)
            forces += abs(self._incidence).T @ (self._along.uniform * lengths[:, None] / 2)
            edges, places, loads = self._along.as_points(lengths)
            for side, shares in enumerate((1 - places, places)):
                forces += sum_at(self.model.edges[edges, side], loads * shares[:, None], len(forces))
        return forces

    def _by_prestress(self, positions: Vectors, normals: Vectors) -> Vectors:
        """-A σ ∇N at each corner, where A ∇N is half the normal across the opposite side."""
        triangles = self.sheet.triangles
        first, second, third = (positions.take(corner, axis=0) for corner in triangles.corners.T)
        pulls = np.empty((len(normals), 3, 3))
        if self._is_even:
            pulling = normals * (self._stresses[:, :1] / 2)
            pulls[:, 0] = np.cross(third - second, pulling)
            pulls[:, 1] = np.cross(first - third, pulling)
        else:
            warp = warp_directions(normals, triangles.towards)
            weft = np.cross(normals, warp)
            shear = (triangles.prestress_shear * triangles.share)[:, None]
            across_warp = (self._stresses[:, :1] * warp + shear * weft) / 2
            across_weft = (self._stresses[:, 1:] * weft + shear * warp) / 2
            for corner, side in enumerate((third - second, first - third)):
                pulls[:, corner] = dot(side, weft)[:, None] * across_warp - dot(side, warp)[:, None] * across_weft
        pulls[:, 2] = -pulls[:, 0] - pulls[:, 1]
        return self.sheet.from_corners @ pulls.reshape(-1, 3)

    def _steered(self, positions: Vectors, densities: Scalars) -> Vectors | None:
        """None if the mesh has collapsed."""
        vectors = area_vectors(positions, self.sheet.corners)
        if not self._shrinkage(vectors).min() > _SHRUNK:
            return None
        return self.spacing.steered(positions, vectors, self.unbalanced(positions, densities, vectors))

    def _shrinkage(self, vectors: Vectors) -> Scalars:
        ratios = norms(vectors) / self._reference_areas
        return ratios / ratios.mean()

    @cached_property
    def _reference_areas(self) -> Scalars:
        return norms(area_vectors(self.spacing.reference, self.sheet.corners))

    def collapsed(self, positions: Vectors) -> Mask:
        """The triangles that have shrunk most."""
        ratios = self._shrinkage(area_vectors(positions, self.sheet.corners))
        return ratios < min(10 * ratios.min(), 0.2)

    def stiffness(self, positions: Vectors, densities: Scalars) -> Sparse:
        """By node. The fabric's part is no less than half of what it has in its form and in the order of its mesh."""
        blocks = film_densities(positions, self.sheet.corners, self._stresses.max(axis=1))
        of_members = self._incidence.T @ sparse.diags(np.abs(densities)) @ self._incidence
        return 0.55 * (self.sheet.assembly.by_node(blocks) + self.spacing.matrix) + of_members

    # The form

    def retune(self, densities: Scalars) -> None:
        """Take new force densities for the members that have them."""
        self.rigging = replace(self.rigging, densities=densities * (self.rigging.densities != 0))
        self._factorised = None

    def follow(self, start: Vectors, tolerance: float = TOLERANCE) -> Steps[Vectors]:
        """The form between the anchors of `start`. It is quick if they have moved only a little since the last call."""
        positions = start + self.freedoms.offset
        if self._latest is not None:
            moved = (positions - self._latest) * self.held[:, None]
            positions = yield from self._found(
                self._latest + moved - self._spread(self.spacing.matrix @ moved), tolerance
            )
        if self._latest is None or self.failed:
            positions = yield from self._found(self._first_form(start + self.freedoms.offset), tolerance)
        if self.has_frame and not self.failed:
            positions = yield from self._with_frame_let_go(positions, tolerance)
        self._latest = None if self.failed else positions
        return positions

    @cached_property
    def _spread(self) -> Solve:
        """For the movement of the mesh that goes with its anchors'."""
        steadying = self._incidence.T @ self._incidence * (1e-9 * float(self._stresses.mean()))
        return _Locked(self._anchored).solver(self.spacing.matrix + steadying)

    def _found(self, positions: Vectors, tolerance: float) -> Steps[Vectors]:
        """The form with the frame held where it is."""
        mixing = Anderson(_MEMORY)
        self.failed = True
        for iteration in range(_ITERATIONS):
            yield Progress(iteration / (iteration + 20), f"Finding the form, step {iteration + 1}")
            densities = self.rigging.densities_at(self.lengths(positions))
            forces = self._steered(positions, densities)
            if forces is None or np.ptp(positions, axis=0).max() > 100 * self.model.size:
                break
            if self._factorised is None or self._change(self._factorised[0], positions - self._factorised[0]) > _STALE:
                self._factorised = positions, self._locked.solver(self.stiffness(positions, densities))
                mixing.forget()
            plain = self._factorised[1](forces)
            motion = mixing.step(positions.ravel(), plain.ravel()).reshape(-1, 3)
            if np.vdot(motion, plain) < 0:  # It heads for a form that is not stable.
                motion = plain
                mixing.forget()
            positions = positions + motion / max(1.0, self._change(positions, motion) / _LARGEST_CHANGE)
            if max(largest(plain), largest(motion)) < tolerance * self.model.size:
                self.failed = False
                break
        return positions

    def _change(self, positions: Vectors, motion: Vectors) -> float:
        """The most that a motion changes any side or member, over its length."""
        return largest(norms(self._steps @ motion) / np.maximum(norms(self._steps @ positions), 1e-300))

    def _first_form(self, positions: Vectors) -> Vectors:
        """That of a net with the force densities of the reference mesh."""
        reference = self.spacing.reference
        densities = self.rigging.densities_at(self.lengths(reference))
        matrix = self.spacing.matrix + self._incidence.T @ sparse.diags(np.abs(densities)) @ self._incidence
        forces = self.spacing.steered(
            reference, area_vectors(reference, self.sheet.corners), self.unbalanced(reference, densities)
        )
        return positions + self._locked.solver(matrix)(forces - matrix @ (positions - reference))

    def correction(self, positions: Vectors, densities: Scalars, forces: Vectors) -> tuple[Vectors, Vectors]:
        """The motion that a film would make under some small forces, and what they then leave on the anchors."""
        matrix = self.stiffness(positions, densities)
        motion = self._locked.solver(matrix)(forces)
        return motion, forces - matrix @ motion

    def passed_on(self, positions: Vectors, forces: Vectors) -> Vectors:
        """The reactions to some small forces on the frame, which the fabric takes to the supports."""
        matrix = self.stiffness(positions, 1.0 * self.rigging.in_frame)
        left = forces - matrix @ _Locked(self.model).solver(matrix)(forces)
        return self.freedoms.reactions(left)

    @cached_property
    def _frame(self) -> Frame:
        return Frame(self.model, self.rigging)

    def _with_frame_let_go(self, start: Vectors, tolerance: float) -> Steps[Vectors]:
        """From the form on a held frame, the one in which the frame is in balance too; or else the same."""
        frame = self._frame
        structure = frame.structure
        basis = structure.basis[: start.size]
        laced = self.rigging.laced
        here = frame.placed(start)
        mixing = Anderson(_MEMORY)
        factoriser = None
        tensions = self.rigging.forces.copy()
        shape = None
        self.guyed = True
        for iteration in range(_ITERATIONS // 2):
            yield Progress(0.5 + iteration / (2 * iteration + 40), f"Balancing the frame, step {iteration + 1}")
            positions = structure.visible(structure.positions(here))
            lengths = self.lengths(positions)
            densities = self.rigging.densities_at(lengths) * ~laced
            forces = self._steered(positions, densities)
            if forces is None or self._has_toppled(positions):
                break
            if shape is None or self._change(shape, positions - shape) > _STALE:
                shape = positions
                by_node = self.stiffness(positions, np.where(laced, tensions / lengths, densities))
                soft = basis.T @ sparse.kron(by_node, sparse.identity(3), format="csr") @ basis
                mixing.forget()
            resisting, stiff = frame.resistance(here, 0.1 * float(self._stresses.mean()))
            matrix = summed([soft, stiff], structure.dof_count)
            factoriser = factoriser or Factoriser(matrix, structure.groups, is_graph=True)
            plain = factoriser.nearly_positive(matrix)(basis.T @ forces.ravel() + resisting)
            if largest(plain) < tolerance * self.model.size:
                self.laced_forces = frame.forces_after(here, plain)[: len(laced)][laced]
                self.guyed = False
                return positions + structure.visible(structure.movement(plain))
            motion = mixing.step(here.dofs, plain)
            change = self._change(positions, structure.visible(structure.movement(motion)))
            here = structure.moved(here, motion / max(1.0, 2 * change / _LARGEST_CHANGE))
        return start

    def _has_toppled(self, positions: Vectors) -> bool:
        is_mast = self.rigging.in_frame & ~self.model.is_kind("cable")
        drawn, found = ((self._incidence @ nodes)[is_mast] for nodes in (self.model.nodes, positions))
        return bool((dot(drawn, found) < _TOPPLED * norms(drawn) * norms(found)).any())


class _Locked:
    """Solves with a matrix by node, for what the supports leave free. With pins alone, one serves all three axes."""

    def __init__(self, model: Model) -> None:
        self._by_axis = not model.constraints and bool((model.fixed == model.fixed[:, :1]).all())
        if self._by_axis:
            self._basis = sparse.identity(len(model.nodes), format="csc")[:, ~model.fixed[:, 0]].tocsr()
            self._groups = np.arange(self._basis.shape[1])
        else:
            freedoms = freedoms_of(model)
            self._basis = freedoms.basis
            self._groups = freedoms.groups
        self._factoriser: Factoriser | None = None

    def solver(self, by_node: Sparse) -> Solve:
        basis = self._basis
        matrix = basis.T @ (by_node if self._by_axis else sparse.kron(by_node, sparse.identity(3))) @ basis
        matrix = (matrix + sparse.diags(1e-12 * matrix.diagonal())).tocsr()
        self._factoriser = self._factoriser or Factoriser(matrix, self._groups, is_graph=True)
        solve = self._factoriser.nearly_positive(matrix)
        gather = basis.T.tocsr()

        def motion(forces: Floats) -> Floats:
            return (basis @ solve(gather @ (forces if self._by_axis else forces.ravel()))).reshape(-1, 3)

        return motion
