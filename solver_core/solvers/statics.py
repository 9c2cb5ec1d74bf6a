"""Small-displacement equilibrium of a structure, whether or not it is a mechanism (Mobility, eqs. 7.29 to 7.39)."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Mask, Scalars, Sparse, largest, norms
from ..elements.rotations import dot
from ..linalg.blocks import added
from ..linalg.factorise import Solve
from ..linalg.nullspace import ROUNDING, NullSpace
from ..progress import Progress, Steps
from ..structure.configuration import Configuration
from ..structure.loads import Loads
from ..structure.structure import Structure

BALANCED = 1e-6  # the largest unbalanced force that passes, over the largest force
_SLACK_ROUNDS = 40
_NEAR_BUCKLING = 0.2  # the estimated share of the buckling load, above which it is checked
_FAR_BEYOND = 1.5  # the share at which the estimate's own motion will prove it
SMALL_TURN = 0.1  # rad


@dataclass(frozen=True, eq=False)
class Response:
    """u = K⁻ f and its forces. `driving` is (I - K⁻K) f, the part of the load that nothing resists (eq. 7.11)."""

    motion: Scalars
    forces: Scalars
    driving: Scalars
    moving: Mask  # the nodes that `driving` moves
    slack: Mask
    residual: float
    space: NullSpace
    shares: Scalars  # of its stiffness that each deformation has in the end
    solve: Solve | None  # nearly K⁻¹, where there is no mechanism


def moving_nodes(structure: Structure, driving: Scalars, force: float = 0.0) -> Mask:
    """The nodes whose unresisted load is more than members with the given force, tilted by rounding, explain."""
    sizes = norms(structure.movement(driving))
    if largest(sizes) <= largest(structure.uncertainty) * force:
        return np.zeros(len(sizes), bool)
    return sizes > 1e-3 * largest(sizes)


def is_unstable(structure: Structure, prestress: Scalars, suspect: Scalars | None = None) -> bool:
    """Whether the prestress makes the stiffness negative in some direction. A `suspect` motion is tried first."""
    if suspect is not None and _gives_way(structure, prestress, suspect):
        return True
    doubts = structure.stiffnesses * (ROUNDING + structure.uncertainty**2)

    def stiffness() -> Sparse:
        matrix = structure.stiffness(structure.drawn, structure.stiffnesses, prestress)
        matrix = added(matrix, structure.laplacian(doubts, ROUNDING * largest(structure.stiffnesses)))
        structure.make_room()
        return matrix

    return structure.factoriser.positive(stiffness) is None


def _gives_way(structure: Structure, prestress: Scalars, motion: Scalars) -> bool:
    """Whether the prestress does clearly more work in a small motion than the members store."""
    drawn = structure.drawn
    motion = motion * (1e-3 / structure.step_angle(drawn, motion))
    here = structure.deformations(drawn)
    forth, back = (structure.deformations(structure.moved(drawn, sense * motion)) - here for sense in (1, -1))
    stored = structure.stiffnesses @ ((forth - back) / 2) ** 2
    return bool(-prestress @ (forth + back) > 1.1 * stored)


def thrusts_near_buckling(structure: Structure, response: Response) -> tuple[Scalars, Scalars] | None:
    """The axial forces of a response and the motion that they favour, unless they are far from buckling it as a whole.

    A few steps of power iteration, with the thrusts on straight links, show that without a further factorisation.
    """
    if response.space.dimension or response.solve is None:
        return None
    axial = response.forces * structure.is_elongation
    softening = (-axial[: structure.link_count]).clip(min=0)[:, None] / structure.skeleton.lengths[:, None]
    if not softening.any():
        return None
    for family, own in structure.each():
        if family.wrinkles:  # Its tension holds the members.
            axial[own] = family.tensile(response.forces[own])
    layout = structure.layout
    turns = np.random.default_rng(0).standard_normal((structure.link_count, 3))
    directions = layout.geometry(structure.drawn).directions
    share = 0.0  # of the buckling load, once the turns have been scaled
    for step in range(7):
        turns = turns - directions * dot(turns, directions)[:, None]
        share = float(np.sqrt(np.sum(softening * turns**2)))
        if not share:
            return None
        pushes = structure.basis.T @ layout.nodal_forces(np.arange(len(turns)), -softening * turns).ravel()
        motion = response.solve(pushes) / share
        if step and share > _FAR_BEYOND:
            break
        turns = layout.relative(motion)
    return (axial, motion) if share > _NEAR_BUCKLING else None


class _Linearised:
    """(K + K_G) u = f - Aᵀ σ₀ about one shape."""

    def __init__(
        self, structure: Structure, shape: Configuration, load: Scalars, initial: Scalars, prestress: Scalars
    ) -> None:
        self.structure = structure
        self.shape = shape
        self.load = load
        self.initial = initial
        self.prestress = prestress
        self.compatibility = structure.linearised(shape)

    def solved(self, shares: Scalars, space: NullSpace, hopeful: bool = False) -> Response:
        """With these shares of the stiffnesses. The forces are those that the whole stiffnesses would have.

        If `hopeful`, one factorisation is tried first, both to rule a mechanism out and to solve.
        """
        structure = self.structure
        compatibility = self.compatibility
        load = self.load
        initial = self.initial
        stiffnesses = structure.stiffnesses
        stiffest = largest(stiffnesses)
        taut = self.prestress * (shares > 1e-3)
        geometric = structure.stiffness(self.shape, 0 * taut, taut) if taut.any() else None

        def matrix() -> Sparse:
            """It is made anew if need be, so as not to take up memory beside its factors."""
            elastic = structure.stiffness(self.shape, shares * stiffnesses, 0 * taut)
            return elastic if geometric is None else added(elastic, geometric)

        def softened() -> Sparse:
            found = space.softened(matrix(), stiffest)
            structure.make_room()
            return found

        solve = space.rule_out(softened) if hopeful and len(shares) >= structure.dof_count else None
        structure.make_room()
        at_rest = load - compatibility.T @ (shares * initial) if initial.any() else load
        driving = space.project(at_rest)

        def refined(solve: Solve) -> tuple[Scalars, Scalars, float]:
            """The motion, the forces and their error.

            The forces are added up step by step: those of the whole motion would have its rounding in them.
            """
            motion = np.zeros_like(load)
            forces = initial
            left = space.remove(at_rest - driving)
            error = np.inf
            for _ in range(30):
                correction = space.remove(solve(left))
                motion = motion + correction
                forces = forces + stiffnesses * (compatibility @ correction)
                left = load - driving - compatibility.T @ (shares * forces)
                left = space.remove(left if geometric is None else left - geometric @ motion)
                previous = error
                error = largest(left)
                rounding = 4e-16 * stiffest * largest(motion)
                if error > 0.7 * previous or error <= np.clip(rounding, 1e-12 * largest(load), 1e-9 * largest(load)):
                    break
            return motion, forces, error

        motion, forces, error = refined(solve) if solve else (load, initial, np.inf)
        if not solve or not error <= 1e-9 * max(largest(load), largest(initial)):
            solve = _regularised(structure, matrix(), space, (shares * stiffnesses)[shares > 0])
            motion, forces, error = refined(solve)
        force = max(largest(load), largest(shares * forces))
        moving = moving_nodes(structure, driving, max(force, 1e-3 * largest(initial)))
        residual = error / max(force, largest(initial), 1e-300)
        return Response(motion, forces, driving, moving, shares == 0, residual, space, shares, solve)


def respond(
    structure: Structure,
    shape: Configuration,
    load: Scalars,
    initial: Scalars,
    prestress: Scalars,
    hanging: Mask | None = None,
) -> Steps[Response]:
    """Solve (K + K_G) u = f - Aᵀ σ₀ about a shape, with cables slack and joints at their other stiffness if pushed.

    `initial` is σ₀, the forces at u = 0, and `prestress` the self-stress that K_G comes from. The `hanging`
    cables are slack whatever happens.
    """
    problem = _Linearised(structure, shape, load, initial, prestress)
    in_place = shape.stage.in_place
    acting = in_place if hanging is None else in_place & ~hanging
    if_pushed = structure.pushed_shares
    extra = None
    if prestress.any():
        extra = structure.stiffness(shape, 0 * prestress, prestress) / largest(structure.stiffnesses)
    space = structure.mechanisms(shape, acting, extra)
    pushed = np.zeros(len(initial), bool)
    for round_ in range(_SLACK_ROUNDS):
        yield Progress(0.5, "Finding the slack cables" if round_ else "Solving")
        # While the slack cables are being sought they keep a trace of stiffness, so that they can tighten again.
        response = problem.solved(np.where(pushed, np.maximum(if_pushed, 1e-6), 1.0) * acting, space, not round_)
        noise = 1e-9 * max(largest(response.forces[~pushed & acting]), largest(load))
        now = acting & (if_pushed != 1) & (response.forces < np.where(pushed, noise, -noise))
        if settled := np.array_equal(now, pushed):
            break
        pushed = now
    shares = np.where(pushed, if_pushed, 1.0) * acting
    if (pushed & structure.tension_only).any():
        response = problem.solved(shares, structure.mechanisms(shape, shares > 0, extra))
    return replace(
        response,
        forces=shares * response.forces,
        slack=(shares == 0) & in_place,
        residual=response.residual if settled else 1.0,
        shares=shares,
    )


def initial_forces(structure: Structure) -> Scalars:
    """The forces in the drawn shape, from members that do not fit it."""
    misfits = structure.deformations(structure.drawn)
    return structure.stiffnesses * np.where(np.abs(misfits) > 1e-14 * structure.lengths, misfits, 0.0)


def self_stress(structure: Structure) -> Steps[Scalars]:
    """What remains of the initial forces once the unloaded structure has given way to them (eq. 7.26)."""
    initial = initial_forces(structure)
    if not initial.any():
        return initial
    if structure.wrinkles:  # Fabric is all but a mechanism, which only its prestress holds while it gives way.
        forces = initial
        for _ in range(2):
            taut = forces * ((forces > 0) | ~structure.is_elongation)
            response = yield from respond(structure, structure.drawn, np.zeros(structure.dof_count), initial, taut)
            forces = structure.tensile(response.forces)
        return forces
    response = yield from respond(structure, structure.drawn, np.zeros(structure.dof_count), initial, 0 * initial)
    forces = response.forces
    if response.space.dimension and largest(forces - initial) > 0.1 * largest(initial):
        held = yield from _under_weight(structure, initial)
        forces = forces if held is None else held
    return np.where(np.abs(forces) > 1e-7 * largest(initial), forces, 0.0)


def own_weight(structure: Structure) -> Loads:
    """The members' weight alone."""
    return Loads(replace(structure.model, loads=(), edge_loads=(), face_loads=()), structure.skeleton)


def _under_weight(structure: Structure, initial: Scalars) -> Steps[Scalars | None]:
    """The forces that remain under the members' own weight, if they hold within a small turn of the drawn shape.

    A net that was found under its weight has no exact self-stress, and is prestressed all the same.
    """
    weight = structure.basis.T @ own_weight(structure).at(structure.skeleton.nodes).ravel()
    forces = np.where(structure.tension_only, initial.clip(min=0), initial)
    for _ in range(8):
        if largest(forces) < 0.2 * largest(initial) or is_unstable(structure, forces):
            return None
        response = yield from respond(structure, structure.drawn, weight, initial, forces)
        is_far = structure.step_angle(structure.drawn, response.motion) > SMALL_TURN
        if response.residual >= BALANCED or response.moving.any() or is_far:
            return None
        change = largest(response.forces - forces)
        forces = response.forces
        if change < 1e-3 * largest(forces):
            return forces
    return None


def under_load(structure: Structure, prestress: Scalars, factor: float = 1.0) -> Steps[Response]:
    """The response to the loads and the moved supports, times a factor."""
    drawn = structure.drawn
    load = factor * structure.load(drawn)
    initial = initial_forces(structure)
    if drawn.stage.support_movement.any():
        step = 1e-6 * structure.model.size / largest(drawn.stage.support_movement)
        forth = drawn.at_factor(factor * step)
        back = drawn.at_factor(-factor * step)
        imposed = (structure.deformations(forth) - structure.deformations(back)) / (2 * step)
        initial = initial + structure.stiffnesses * imposed
        load = load - (structure.compatibility(forth) - structure.compatibility(back)).T @ prestress / (2 * step)
    return (yield from respond(structure, drawn, load, initial, prestress))


def _regularised(structure: Structure, matrix: Sparse, space: NullSpace, stiffnesses: Scalars) -> Solve:
    """A solver for the matrix with so little added to its diagonal that refinement makes up for it."""
    shift = space.shift * float(stiffnesses.min()) if space.dimension and len(stiffnesses) else 0.0
    least = 1e-15 * largest(structure.stiffnesses)
    for trace in (max(shift, least) if space.dimension else 0.0, 1e2 * least, 1e4 * least):
        shifted = structure.assembly.with_diagonal(matrix, trace)
        solve = structure.factoriser.positive(shifted) or structure.factoriser.indefinite(shifted)
        if solve is not None:
            return solve
    raise ArithmeticError("The stiffness matrix cannot be factorised.")
