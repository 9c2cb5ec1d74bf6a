"""Small-displacement equilibrium of a linkage, whether or not it is a mechanism."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Mask, Scalars, Sparse, largest, norms
from ..linalg.factorise import Solve
from ..linalg.nullspace import ROUNDING, NullSpace
from ..progress import Progress, Steps
from .linkage import Linkage

BALANCED = 1e-6  # the largest unbalanced force that passes, over the largest force
_SLACK_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Response:
    """u = K⁻ f and its tensions. `driving` is (I - K⁻K) f, the part of the load that nothing resists."""

    motion: Scalars
    tensions: Scalars
    driving: Scalars
    moving: Mask  # the nodes that `driving` moves
    slack: Mask
    residual: float
    space: NullSpace


def moving_nodes(linkage: Linkage, driving: Scalars, force: float) -> Mask:
    """The nodes whose unresisted load is more than members with the given force, tilted by rounding, explain."""
    sizes = norms(linkage.freedoms.motion(driving))
    if largest(sizes) <= largest(linkage.uncertainty) * force:
        return np.zeros(len(sizes), bool)
    return sizes > 1e-3 * largest(sizes)


def is_unstable(linkage: Linkage, prestress: Scalars) -> bool:
    """Whether the prestress makes the stiffness negative in some direction."""
    scale = linkage.stiffnesses * (ROUNDING + linkage.uncertainty**2)
    margin = linkage.laplacian(scale) + ROUNDING * largest(linkage.stiffnesses) * sparse.identity(len(linkage.origin))
    return linkage.factoriser.positive(linkage.stiffness(None, linkage.stiffnesses, prestress) + margin) is None


def respond(
    linkage: Linkage,
    shape: Scalars | None,
    load: Scalars,
    initial: Scalars,
    prestress: Scalars,
    hanging: Mask | None = None,
) -> Steps[Response]:
    """Solve (K + K_G) u = f - Aᵀ N₀ about a shape, leaving out the cables that go slack.

    `initial` is N₀, the tensions at u = 0, and `prestress` the self-stress that K_G comes from. The `hanging`
    cables are slack whatever happens.
    """
    jacobian, stiffnesses = linkage.jacobian(shape), linkage.stiffnesses
    slack = hanging = np.zeros(len(initial), bool) if hanging is None else hanging
    extra = linkage.stiffness(shape, 0 * prestress, prestress) / largest(stiffnesses) if prestress.any() else None

    def solved(shares: Scalars, space: NullSpace) -> tuple[Scalars, Scalars, Scalars, float]:
        """The motion, the driving load, the tensions as if all members were taut, and the residual."""
        geometric = linkage.stiffness(shape, 0 * prestress, prestress * shares)
        driving = space.project(load - jacobian.T @ (shares * initial))

        def unbalanced(motion: Scalars) -> Scalars:
            pulls = shares * (initial + stiffnesses * (jacobian @ motion))
            return load - driving - jacobian.T @ pulls - geometric @ motion

        matrix = linkage.stiffness(shape, shares * stiffnesses, prestress * shares)
        solve = _regularised(linkage, matrix, space, (shares * stiffnesses)[shares > 0])
        motion, error = np.zeros_like(load), np.inf
        for _ in range(30):
            motion = motion + space.remove(solve(space.remove(unbalanced(motion))))
            previous, error = error, largest(space.remove(unbalanced(motion)))
            if error > 0.7 * previous or error < 1e-14 * largest(load):
                break
        tensions = initial + stiffnesses * (jacobian @ motion)
        return (
            motion,
            driving,
            tensions,
            error / max(largest(load), largest(initial), largest(shares * tensions), 1e-300),
        )

    space, settled = linkage.mechanisms(shape, ~hanging, extra), False
    for round_ in range(_SLACK_ROUNDS):
        yield Progress(0.5, "Finding the slack cables" if round_ else "Solving")
        # While the slack cables are being sought they keep a trace of stiffness, so that they can tighten again.
        motion, driving, tensions, residual = solved(np.where(slack, 1e-6, 1.0) * ~hanging, space)
        noise = 1e-9 * max(largest(tensions[~slack]), largest(load))
        now_slack = hanging | (linkage.one_sided & (tensions < np.where(slack, noise, -noise)))
        if settled := np.array_equal(now_slack, slack):
            break
        slack = now_slack
    if (slack & ~hanging).any():
        space = linkage.mechanisms(shape, ~slack, extra)
        motion, driving, tensions, residual = solved(np.where(slack, 0.0, 1.0), space)
    tensions = np.where(slack, 0.0, tensions)
    moving = moving_nodes(linkage, driving, max(largest(tensions), largest(load)))
    return Response(motion, tensions, driving, moving, slack, residual if settled else 1.0, space)


def _regularised(linkage: Linkage, matrix: Sparse, space: NullSpace, stiffnesses: Scalars) -> Solve:
    """A solver for the matrix with so little added to its diagonal that refinement makes up for it."""
    shift = space.shift * float(stiffnesses.min()) if space.dimension and len(stiffnesses) else 0.0
    least = 1e-15 * largest(linkage.stiffnesses)
    for added in (max(shift, least) if space.dimension else 0.0, 1e2 * least, 1e4 * least):
        shifted = matrix + added * sparse.identity(matrix.shape[0])
        solve = linkage.factoriser.positive(shifted) or linkage.factoriser.indefinite(shifted)
        if solve is not None:
            return solve
    raise ArithmeticError("The stiffness matrix cannot be factorised.")
