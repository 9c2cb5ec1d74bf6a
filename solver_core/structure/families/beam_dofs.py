"""The degrees of freedom that beams add: finite rotations of nodes, and the angles and slips of joints."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices, Mask, Matrices, Scalars, Sparse, Vectors, largest, norms, sum_at, xyz_rows
from ...elements import by_axis
from ...elements.rotations import cross_matrices, exponential, outer, turned
from ...linalg.assembly import Coordinates
from ...linalg.blocks import block_diagonal, padded
from ...model.graphs import components
from ..layout import Layout
from ..orientation import member_triads, pivot_triads
from .connections import SLIP, connections_of


class EndRotations(NamedTuple):
    """The beams' end sections in one configuration."""

    triads: Matrices  # of each end
    axes: Floats  # (ends, 3, turns): the spin that each of an end's turning coordinates gives it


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
        self.chord_differences = layout.differences[xyz_rows(self.links)]

        held = np.zeros((layout.node_count, 3), bool)
        held[: len(model.nodes)] = model.restraints[:, 3:]
        self.held = held[connections.rotation_node] & connections.is_nodal[:, None]
        along = outer(self.triads[:, :, 0], self.triads[:, :, 0]).reshape(-1, 9)
        self._spread = sum_at(connections.rotation, along, len(self.held)).reshape(-1, 3, 3)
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
    """Numbers those that are `free` from `first`, rotations before joints. Angles are times `scale`, as lengths.

    A beam's own `coordinates` are its chord, the turns of its start and of its end, and if any joint slips, its slip.
    An end's turns are its rotation's three, and those about z, y and x that any joint has.
    """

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
        self._joint_turns = np.flatnonzero((self._of_joints[:, :SLIP] >= 0).any(axis=0))
        self._turns = 3 + len(self._joint_turns)

        slipping = np.flatnonzero(of_end_joint[:, SLIP] >= 0)
        entries = np.ones(len(slipping)), (slipping // 2, of_end_joint[slipping, SLIP])
        self.slips = sparse.csr_matrix(entries, (len(ends.links), self.stop))  # by how much each beam's joints open
        entries = np.ones(len(slipping)), (slipping, of_end_joint[slipping, SLIP])
        self.end_slips = sparse.csr_matrix(entries, (len(of_end_joint), self.stop))
        self.is_sprung = (self._of_joints >= 0) & (connections.stiffnesses > 0)
        self.springs = sparse.identity(self.stop, format="csr")[self._of_joints[self.is_sprung]]
        self.coordinates = self._coordinates(
            np.hstack([self._of_rotations[connections.rotation], of_end_joint[:, self._joint_turns]])
        )
        self._jointed = np.flatnonzero(connections.joint >= 0)
        self._of_jointed = of_end_joint[self._jointed][:, self._joint_turns]
        self._joint_triads = ends.joint_triads[connections.joint[self._jointed]]
        self._in_joints = self._joint_triads.transpose(0, 2, 1) @ ends.triads[self._jointed]

    def _coordinates(self, of_ends: Indices) -> Coordinates:
        count = len(self.ends.links)
        is_free = of_ends.ravel() >= 0
        entries = np.ones(is_free.sum()), of_ends.ravel()[is_free], np.append(0, np.cumsum(is_free))
        parts = [padded(self.ends.chord_differences, self.stop), sparse.csr_matrix(entries, (of_ends.size, self.stop))]
        parts += [self.slips] if self.slips.nnz else []
        stops = np.cumsum([part.shape[0] for part in parts])
        rows = np.hstack([own.reshape(count, -1) for own in np.split(np.arange(stops[-1]), stops[:-1])])
        return Coordinates(sparse.vstack(parts, format="csr")[rows.ravel()], rows.shape[1])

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
        own = rotations.take(connections.rotation, axis=0)
        axes = np.zeros((len(own), 3, self._turns))
        np.matmul(own, (ends.bases / ends.scale).take(connections.rotation, axis=0), out=axes[:, :, :3])
        triads = own @ ends.triads
        if len(self._joint_turns):
            angles = np.append(dofs, 0.0)[self._of_jointed] / ends.scale
            after = np.asfortranarray(own.take(self._jointed, axis=0) @ self._joint_triads)  # for `turned`'s loops
            for place, turn in enumerate(self._joint_turns):
                axes[self._jointed, :, 3 + place] = after[:, :, 2 - turn] / ends.scale
                after = turned(after, 2 - turn, angles[:, place])
            triads[self._jointed] = after.copy() @ self._in_joints
        return EndRotations(triads, axes)

    def _turns_of(self, side: int) -> slice:
        """Among a beam's coordinates."""
        return slice(3 + side * self._turns, 3 + (side + 1) * self._turns)

    def transformation(self, rotations: EndRotations) -> Floats:
        """From each beam's coordinates to its change of chord and the spins of its ends, shape (beams, 9, width)."""
        matrices = np.zeros((len(self.ends.links), 9, self.coordinates.width))
        matrices[:, range(3), range(3)] = 1.0
        matrices[:, 3:6, self._turns_of(0)] = rotations.axes[::2]
        matrices[:, 6:, self._turns_of(1)] = rotations.axes[1::2]
        return matrices

    def add_commutators(self, blocks: Floats, rotations: EndRotations, forces: Floats) -> None:
        """To a Hessian, add the commutators of turns that follow one another, times the `forces` on the spins."""
        if not len(self._joint_turns):
            return
        earlier, later = np.nonzero(np.triu(np.ones((self._turns, self._turns)), 1)[:, 3:])
        axes = rotations.axes.take(self._jointed, axis=0).transpose(1, 2, 0).copy()
        moments = forces[:, 3:].reshape(-1, 3).take(self._jointed, axis=0).T
        commutators = by_axis.dot(axes[:, earlier], by_axis.cross(axes[:, 3:], moments / 2)[:, later])
        width = self.coordinates.width
        corners = self._jointed // 2 * width**2 + (3 + self._jointed % 2 * self._turns) * (width + 1)
        for rows, columns in ((earlier, 3 + later), (3 + later, earlier)):
            blocks.reshape(-1)[corners + (width * rows + columns)[:, None]] += commutators

    def _on_rotations(self, moments: Vectors) -> Vectors:
        connections = self.ends.connections
        return moments[connections.rotation_node] * connections.is_nodal[:, None]

    def moment_load(self, rotations: Matrices, moments: Vectors) -> Scalars:
        """Nodal moments, along the degrees of freedom."""
        load = np.zeros(self.stop + 1)  # The last entry takes what falls on held rotations.
        axes = rotations @ self.ends.bases / self.ends.scale
        load[self._of_rotations] = np.einsum("ri,rij->rj", self._on_rotations(moments), axes)
        return load[:-1]

    def moment_stiffness(self, rotations: Matrices, moments: Vectors) -> Sparse:
        """The skew part of the tangent that moments about fixed axes bring, since they have no potential."""
        axes = rotations @ self.ends.bases / self.ends.scale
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
