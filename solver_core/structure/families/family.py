"""The one interface of all element families."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ...arrays import Floats, Indices, Mask, Scalars, Sparse, Vectors
from ...linalg.assembly import Part
from ..configuration import Configuration
from ..diagrams import LinkForces
from ..layout import Layout


class Resistance(NamedTuple):
    """What a material law gives for each deformation."""

    forces: Scalars
    moduli: Scalars  # the forces' derivatives
    energies: Scalars


class InnerEquilibrium(NamedTuple):
    """Of elements whose forces follow from an equilibrium of their own, and not from their deformations."""

    unknowns: Floats
    forces: Scalars  # along the degrees of freedom, with the elements' own loads
    energy: float
    largest_force: float
    largest_strain: float


class Inertia(NamedTuple):
    """Masses at points, so that the mass matrix is Bᵀ m B + SᵀS."""

    movement: Sparse  # B: from a motion to that of the points, with three rows for each
    masses: Scalars
    spins: Sparse | None = None  # S


@dataclass(frozen=True, eq=False)
class Solution:
    """A configuration to be reported. `motion` is given if it is a small one from `reference`."""

    configuration: Configuration
    reference: Configuration  # the shape in which equilibrium was written
    motion: Scalars | None = None


@dataclass
class InnerForces:
    """A state's forces, while the families add to them."""

    on_nodes: Vectors  # from loads and elements
    from_ground: Vectors  # the part of that which counts as a reaction
    axial: Scalars  # of each edge
    imposed: Scalars = field(default_factory=lambda: np.zeros(0))  # of the family that is adding
    beams: LinkForces | None = None
    clamp_moments: Vectors | None = None
    fields: dict[str, Floats] = field(default_factory=dict)  # further fields of the `State`


class Family(ABC):
    """All elements of one kind, described by their basic deformations v: those that no rigid motion changes.

    Every deformation is scaled to a length and has a stiffness k of its own, so that its force is σ = k v, the
    compatibility matrix is A = ∂v/∂u, and K = Aᵀ k A (Mobility, eqs. 7.1 to 7.4). A family's matrices have a column for
    each degree of freedom up to the last that it uses. Only the abstract methods must be given.
    """

    dof_count = 0  # of the degrees of freedom that it adds
    has_inner_equilibrium = False  # Such elements also carry their own loads.
    wrinkles = False  # whether it is fabric
    numbers: Indices | slice  # of its deformations among the structure's

    def __init__(self, layout: Layout, lengths: Scalars, stiffnesses: Scalars) -> None:
        """All arrays have an entry for each deformation."""
        count = len(lengths)
        self.layout = layout
        self.lengths = lengths  # what it is divided by to give a strain
        self.stiffnesses = stiffnesses  # endless where rigid
        self.pushed_shares: Scalars = np.ones(count)  # of its stiffness, which it has when it is negative
        self.edges: Indices = np.full(count, -1)  # the edge that it belongs to
        self.links: Indices = np.full(count, -1)  # the link whose elongation it is
        self.in_place: Mask = np.ones(count, bool)  # at first

    @classmethod
    @abstractmethod
    def of(cls, layout: Layout, earlier: Sequence["Family"]) -> "Family | None":
        """The model's elements of this family, or None if it has none."""

    @abstractmethod
    def deformations(self, configuration: Configuration, imposed: Scalars) -> Scalars:
        """v, less what is imposed."""

    @abstractmethod
    def compatibility(self, configuration: Configuration) -> Sparse:
        """A = ∂v/∂u."""

    @abstractmethod
    def stiffness(self, configuration: Configuration, moduli: Scalars, forces: Scalars) -> list[Part]:
        """Aᵀ k A + Σ σ ∂²v/∂u²: the elastic and the geometric stiffness (Mobility, eq. 7.21)."""

    @abstractmethod
    def record(self, solution: Solution, forces: Scalars, prestress: Scalars, found: InnerForces) -> None:
        """Add what the elements carry. In a small motion, `prestress` is what turned with them."""

    def linearised(self, configuration: Configuration) -> LinearOperator:
        """A, in whichever form is the quickest to make and to multiply vectors by."""
        matrix = self.compatibility(configuration)
        return LinearOperator(matrix.shape, matrix.dot, matrix.T.dot, dtype=float)

    def forget(self) -> None:  # noqa: B027
        """Let go of what it has kept of the last configuration."""

    # Materials

    def law(self, deformations: Scalars, stiffnesses: Scalars) -> Resistance:
        """By default linear, with the share of the stiffness that a pushed deformation has."""
        moduli = np.where(deformations < 0, self.pushed_shares * stiffnesses, stiffnesses)
        forces = moduli * deformations
        return Resistance(forces, moduli, forces * deformations / 2)

    @cached_property
    def has_corners(self) -> bool:
        """Whether the law has kinks."""
        return bool((self.pushed_shares != 1).any())

    @property
    def is_linear(self) -> bool:
        """Whether its forces are in proportion to the translations, however large."""
        return False

    def tensile(self, forces: Scalars) -> Scalars:
        """Some forces without the compression that fabric would wrinkle under."""
        return forces

    @property
    def first_rounding(self) -> float:
        """For fabric, a `Configuration.rounding` that gives it a stiffness to start from."""
        return 0.0

    def inner_equilibrium(self, configuration: Configuration, solve: bool) -> InnerEquilibrium | None:
        """Solved for from the configuration's inner values, or else worked out with them as they are."""
        return None

    def inner_stiffness(self, configuration: Configuration) -> list[Part]:
        """The derivative of the inner equilibrium's resistance."""
        return []

    # Degrees of freedom

    def coupling(self) -> Sparse | None:
        """A row for each element, with entries at what it joins; or None if an earlier family's rows cover them."""
        return None

    def laplacian(self, weights: Scalars) -> list[Part]:
        """The matrix of Σ w |relative movement within an element|², for elements that are not links."""
        return []

    def dof_groups(self) -> Indices:
        """For each degree of freedom that it adds, a node, or a number of its own beyond those."""
        return np.zeros(0, int)

    def dof_weights(self, weights: Scalars) -> Scalars:
        """What each degree of freedom that it adds counts for in a motion, given that of each deformation."""
        return np.zeros(0)

    def drawn_inner(self) -> Floats | None:
        """Its inner values as drawn."""
        return None

    def moved_inner(self, inner: Floats, motion: Scalars) -> Floats:
        """Its inner values after a motion."""
        return inner

    def step_angle(self, motion: Scalars) -> float:
        """The largest angle through which a motion turns the degrees of freedom that it adds."""
        return 0.0

    def held_nodes(self, in_place: Mask | slice = slice(None)) -> Indices:
        """The nodes that it ties to the ground, by all its deformations or by some."""
        return np.zeros(0, int)

    def turning_nodes(self) -> Indices:
        """The nodes at which it can take a moment."""
        return np.zeros(0, int)

    # Loads beyond those on the nodes

    def load(self, configuration: Configuration) -> Scalars | None:
        """Along the degrees of freedom, at a load factor of 1."""
        return None

    def load_stiffness(self, configuration: Configuration) -> list[Part]:
        """The symmetric part of that load's derivative."""
        return []

    def skew_stiffness(self, configuration: Configuration) -> Sparse | None:
        """What loads without a potential add to the tangent."""
        return None

    def inertia(self, configuration: Configuration, masses: Scalars) -> Inertia | None:
        """Its mass. `masses` are those that are spread along each of the structure's links."""
        return None

    # Members that do not stay straight

    def curve_movement(self, configuration: Configuration, places: Scalars) -> Sparse | None:
        """From a small motion to that of the points of `curves`, if its degrees of freedom bend them."""
        return None

    def wanted_divisions(self, forces: Scalars, bent: Configuration | None) -> Scalars | float:
        """For each edge, the segments that these forces and this shape call for, as a real number."""
        return 0.0

    def euler_loads(self) -> Scalars:
        """For each deformation, the compression at which its element buckles unseen by the tangent."""
        return np.full(len(self.lengths), np.inf)

    def clamped_buckling_factors(self, forces: Scalars, count: int) -> Scalars:
        """The first factors on these forces at which each member would buckle even between clamps."""
        return np.zeros(0)

    @property
    def curved_edges(self) -> Indices:
        return np.zeros(0, int)

    def curves(self, solution: Solution, places: Scalars) -> Floats:
        """The points at some places along the curved edges, shape (edges, places, 3)."""
        return np.zeros((0, len(places), 3))
