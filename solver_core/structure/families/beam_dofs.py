"""The degrees of freedom that beams add: finite rotations of nodes, and the angles and slips of joints."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices, Mask, Matrices, Scalars, Sparse, Vectors, largest, norms, sum_at, xyz_rows
from ...elements.bar import block_diagonal
from ...elements.rotations import cross_matrices, exponential, outer, turned
from ...model.graphs import components
from ..layout import Layout
from ..orientation import member_triads, pivot_triads
from .connections import SLIP, connections_of


class EndRotations(NamedTuple):
    """The beams' end sections in one configuration."""

    triads: Matrices  # of each end
    rotation_axes: Matrices  # the spin that each degree of freedom of each rotation gives
    end_axes: Floats  # (ends, 3, 6): the spin that each of an end's rotation's and joint's degrees of freedom gives it
    mapping: Sparse  # from a motion to each beam's change of chord and the spins of its ends


class BeamEnds:
    """The beams' ends as drawn, and the rotations that they share."""

    def __init__(self, layout: Layout) -> None:
        model = layout.model
        skeleton = layout.skeleton
        self.links = np.flatnonzero(skeleton.is_beam)
        self.edges = skeleton.edge[self.links]
        self.nodes = skeleton.ends[self.links]
        self.scale = float(np.median(skeleton.lengths[self.links]))
        self.connections = connections = connections_of(model, skeleton)
        triads = member_triads(model)
        self.triads = np.repeat(triads[self.edges], 2, axis=0)
        # A hinge turns about the section's own axes. Only a pivot has a pin, which need not be square to its member.
        jointed = self.edges[connections.joint_end // 2]
        is_pivot = (connections.stiffnesses[:, 0] == 0) & (connections.stiffnesses[:, 1] != 0)
        self.joint_triads = np.where(is_pivot[:, None, None], pivot_triads(model, triads)[jointed], triads[jointed])
        self.chord_differences = layout.differences[xyz_rows(self.links)].tocoo()

        held = np.zeros((layout.node_count, 3), bool)
        held[: len(model.nodes)] = model.restraints[:, 3:]
        self.held = held[connections.rotation_node] & connections.is_nodal[:, None]
        self._spread = np.zeros((len(self.held), 3, 3))
        np.add.at(self._spread, connections.rotation, outer(self.triads[:, :, 0], self.triads[:, :, 0]))
        # A rotation turns about the world's axes where some are held, and else about the principal axes of its beams.
        self.bases = np.where(self.held.any(axis=1)[:, None, None], np.eye(3), np.linalg.eigh(self._spread)[1])
        self.free: Mask = np.append(~self.held, ~np.isnan(connections.stiffnesses))

    @property
    def may_spin(self) -> bool:
        """Whether some rotation could be free: at a hinge, or where rigidly joined beams have no bend among them."""
        connections = self.connections
        if (connections.stiffnesses[:, :SLIP] == 0).any() or not connections.is_nodal.all():
            return True
        part = components(self.nodes, self.nodes.max() + 1)[connections.rotation_node]
        has_bend = np.linalg.eigvalsh(self._spread)[:, 1] > 1e-6
        return bool((np.bincount(part, has_bend)[part] == 0).any())


class BeamDofs:
    """Numbers those that are `free` from `first`, rotations before joints. Angles are times `scale`, as lengths."""

    def __init__(self, ends: BeamEnds, free: Mask, first: int) -> None:
        connections = ends.connections
        self.ends = ends
        self.free = free
        self.first = first
        self.stop = first + int(free.sum())
        numbers = np.where(free, first + np.cumsum(free) - 1, -1)
        self._of_rotations = numbers[: ends.held.size].reshape(-1, 3)
        self._of_joints = numbers[ends.held.size :].reshape(-1, 4)
        of_end_joint = np.vstack([self._of_joints, np.full(4, -1)])[connections.joint]
        self._of_ends = np.hstack([self._of_rotations[connections.rotation], of_end_joint[:, :SLIP]])
        self._used = np.broadcast_to((self._of_ends >= 0)[:, None], (len(self._of_ends), 3, 6))
        self._pattern = self._mapping_pattern()

        slipping = np.flatnonzero(of_end_joint[:, SLIP] >= 0)
        entries = np.ones(len(slipping)), (slipping // 2, of_end_joint[slipping, SLIP])
        self.slips = sparse.csr_matrix(entries, (len(ends.links), self.stop))  # by how much each beam's joints open
        entries = np.ones(len(slipping)), (slipping, of_end_joint[slipping, SLIP])
        self.end_slips = sparse.csr_matrix(entries, (len(of_end_joint), self.stop))
        self.is_sprung = (self._of_joints >= 0) & (connections.stiffnesses > 0)
        self.springs = sparse.identity(self.stop, format="csr")[self._of_joints[self.is_sprung]]

    def _mapping_pattern(self) -> Sparse:
        """The mapping, with each entry's place among the values that `end_rotations` lists."""
        count = len(self.ends.links)
        chords = self.ends.chord_differences
        spin_rows = 9 * np.repeat(np.arange(count), 2)[:, None] + np.tile([3, 6], count)[:, None] + np.arange(3)
        chord_rows = chords.row // 3 * 9 + chords.row % 3
        rows = np.append(chord_rows, np.broadcast_to(spin_rows[:, :, None], self._used.shape)[self._used])
        columns = np.append(chords.col, np.broadcast_to(self._of_ends[:, None], self._used.shape)[self._used])
        return sparse.csr_matrix((np.arange(len(rows)), (rows, columns)), (9 * count, self.stop))

    @property
    def nodes(self) -> Indices:
        """The node of each degree of freedom."""
        connections = self.ends.connections
        joint_nodes = self.ends.nodes.ravel()[connections.joint_end]
        return np.append(np.repeat(connections.rotation_node, 3), np.repeat(joint_nodes, 4))[self.free]

    def groups(self, node_count: int) -> Indices:
        """A rotation's node, and for a joint, a number beyond the nodes'."""
        connections = self.ends.connections
        joints = node_count + np.arange(len(connections.joint_end))
        return np.append(np.repeat(connections.rotation_node, 3), np.repeat(joints, 4))[self.free]

    @property
    def coupling(self) -> Sparse:
        """A row for each beam, with entries at its degrees of freedom."""
        pattern = self._pattern
        by_beam = sparse.csr_matrix((np.ones(pattern.nnz), pattern.indices, pattern.indptr[::9]), self.slips.shape)
        return by_beam + self.slips

    @property
    def drawn(self) -> Matrices:
        """The rotations as drawn."""
        return np.broadcast_to(np.eye(3), self.ends.bases.shape)

    def moved(self, rotations: Matrices, motion: Scalars) -> Matrices:
        """The rotations after a motion (Maeda, eqs. 3 and 4), which turns each about axes fixed in it."""
        spins = np.einsum("rij,rj->ri", self.ends.bases, np.append(motion, 0.0)[self._of_rotations])
        return rotations @ exponential(spins / self.ends.scale)

    def step_angle(self, motion: Scalars) -> float:
        """The largest turn in a motion."""
        spins = norms(np.append(motion, 0.0)[self._of_rotations])
        return max(largest(spins), largest(motion[self.first : self.stop])) / self.ends.scale

    def end_rotations(self, dofs: Scalars, rotations: Matrices) -> EndRotations:
        """Turn the end sections with their rotations (Maeda, eq. 5), and then by their joints about z, y and x."""
        ends = self.ends
        connections = ends.connections
        rotation_axes = rotations @ ends.bases
        triads = rotations[connections.rotation] @ ends.triads
        axes = np.zeros((len(triads), 3, 6))
        axes[:, :, :3] = rotation_axes[connections.rotation]
        if len(connections.joint_end):
            angles = np.append(dofs, 0.0)[self._of_joints] / ends.scale
            jointed = np.flatnonzero(connections.joint >= 0)
            joint = connections.joint[jointed]
            before = after = rotations[connections.rotation[connections.joint_end]] @ ends.joint_triads
            for turn, axis in enumerate((2, 1, 0)):
                axes[jointed, :, 3 + turn] = after[joint, :, axis]
                after = turned(after, axis, angles[:, turn])
            triads[jointed] = (after @ before.transpose(0, 2, 1))[joint] @ triads[jointed]
        axes /= ends.scale
        values = np.append(ends.chord_differences.data, axes[self._used])[self._pattern.data]
        mapping = sparse.csr_matrix((values, self._pattern.indices, self._pattern.indptr), self._pattern.shape)
        return EndRotations(triads, rotation_axes / ends.scale, axes, mapping)

    def assembled(self, rotations: EndRotations, blocks: Floats, forces: Floats) -> Sparse:
        """A Hessian by chords and spins, as one by the degrees of freedom.

        Turns that follow one another add their commutator, times the `forces` on the chords and spins.
        """
        matrix = rotations.mapping.T.tocsr() @ (block_diagonal(blocks) @ rotations.mapping)
        jointed = np.flatnonzero(self.ends.connections.joint >= 0)
        if not len(jointed) or not forces.any():
            return matrix
        axes = rotations.end_axes[jointed]
        dofs = self._of_ends[jointed]
        moments = forces[:, 3:].reshape(-1, 3)[jointed]
        commutators = -axes.transpose(0, 2, 1) @ cross_matrices(moments / 2) @ axes
        follows = (np.arange(6)[:, None] < np.arange(6)) & (np.arange(6) >= 3)
        used = follows & (dofs[:, :, None] >= 0) & (dofs[:, None] >= 0)
        end, row, column = np.nonzero(used)
        extra = sparse.csr_matrix((commutators[used], (dofs[end, row], dofs[end, column])), matrix.shape)
        return matrix + extra + extra.T

    def _on_rotations(self, moments: Vectors) -> Vectors:
        connections = self.ends.connections
        return moments[connections.rotation_node] * connections.is_nodal[:, None]

    def moment_load(self, rotations: EndRotations, moments: Vectors) -> Scalars:
        """Nodal moments, along the degrees of freedom."""
        load = np.zeros(self.stop + 1)  # The last entry takes what falls on held rotations.
        load[self._of_rotations] = np.einsum("ri,rij->rj", self._on_rotations(moments), rotations.rotation_axes)
        return load[:-1]

    def moment_stiffness(self, rotations: EndRotations, moments: Vectors) -> Sparse:
        """The skew part of the tangent that moments about fixed axes bring, since they have no potential."""
        axes = rotations.rotation_axes
        blocks = -axes.transpose(0, 2, 1) @ cross_matrices(self._on_rotations(moments) / 2) @ axes
        pick = sparse.identity(self.stop + 1, format="csr")[self._of_rotations.ravel()][:, :-1]
        return pick.T @ block_diagonal(blocks) @ pick

    def clamp_moments(self, end_moments: Vectors, applied: Vectors) -> Vectors:
        """The moment of each node's clamp, from the moments that the nodes put on the beams' ends."""
        connections = self.ends.connections
        clamped = self.ends.held.any(axis=1)
        needed = sum_at(connections.rotation, end_moments, len(clamped)) - applied[connections.rotation_node]
        reactions = np.zeros_like(applied)
        reactions[connections.rotation_node[clamped]] = needed[clamped]
        return reactions
