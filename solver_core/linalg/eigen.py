"""The lowest eigenvalues of sparse symmetric pencils."""

import numpy as np
from scipy.linalg import eigh, eigh_tridiagonal
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from ..arrays import Floats, Scalars, Sparse
from ..progress import Progress, Steps
from .factorise import Factoriser, Solve

_DENSE = 300  # unknowns
_LANCZOS = 60  # steps
_CLOSE = 0.005


def softest(solve: Solve, weights: Sparse, random: np.random.Generator) -> Scalars:
    """By inverse iteration with K + W, which is barely positive, the direction in which K is most negative."""
    direction = random.standard_normal(weights.shape[0])
    for _ in range(30):
        direction = solve(weights @ direction)
        direction /= np.abs(direction).max()
    return direction


def lowest_factors(
    stiffness: Sparse, geometric: Sparse, factoriser: Factoriser, count: int, most: float, guess: float | None = None
) -> Steps[tuple[Scalars, Floats, bool]]:
    """The lowest λ up to `most` with (K + λ G) u = 0, their modes as columns, and whether none was missed.

    K must be positive definite. Lanczos can pass over repeated factors, so the inertia at the last one is checked,
    and any that are missing are sought among the vectors at right angles to those found.
    """
    size = stiffness.shape[0]
    if size <= _DENSE:
        inverses, modes = eigh(-geometric.toarray(), stiffness.toarray()) if size else (np.zeros(0), np.zeros((0, 0)))
        lowest = np.flatnonzero(inverses > 1 / most)[::-1][:count]
        return 1 / inverses[lowest], modes[:, lowest], True
    shift, solve = yield from _shift_below_first(stiffness, geometric, factoriser, most, guess)
    shifted = (stiffness + shift * geometric).tocsr()
    random = np.random.default_rng(0)
    factors = np.zeros(0)
    modes = np.zeros((size, 0))
    wanted = count if shift < most else 0
    for _ in range(6):
        if not wanted:
            break
        yield Progress(0.7, "Finding the modes")
        inverses, found = _largest(-geometric, shifted, solve, modes, min(wanted, size - 2), random)
        kept = inverses > 1 / (most - shift)
        factors = np.append(factors, shift + 1 / inverses[kept])
        modes = np.hstack([modes, found[:, kept]])
        order = np.argsort(factors)
        factors = factors[order]
        modes = modes[:, order]
        yield Progress(0.9, "Checking that no mode is missed")
        below = factors[count - 1] * (1 - 1e-5) if len(factors) >= count else most
        wanted = min(factoriser.negative_count(stiffness + below * geometric) - int((factors < below).sum()), count)
        wanted = max(wanted, 0)
    return factors[:count], modes[:, :count], not wanted


def lowest_squares(
    stiffness: Sparse, mass: Sparse, factoriser: Factoriser, count: int, still: float
) -> Steps[tuple[Scalars, Floats] | None]:
    """The lowest ω² of (K - ω² M) φ = 0 with their modes as columns, or None if any is negative beyond `still`.

    M may be singular, and so may K. Lanczos can pass over repeated values, so more are sought at right angles to those
    found until none is lower than the last.
    """
    size = stiffness.shape[0]
    shift = 100 * still
    shifted = (stiffness + shift * mass).tocsr()
    if (solve := factoriser.positive(shifted)) is None:
        return None
    if size <= max(_DENSE, 3 * count):
        inverses, modes = eigh(mass.toarray(), shifted.toarray()) if size else (np.zeros(0), np.zeros((0, 0)))
    else:
        random = np.random.default_rng(0)
        yield Progress(0.6, "Finding the modes")
        inverses, modes = _largest(mass, shifted, solve, np.zeros((size, 0)), count, random)
        for _ in range(count):
            yield Progress(0.9, "Checking that no mode is missed")
            last = np.sort(inverses)[-count] if len(inverses) >= count else 0.0
            further = first_factor(shifted, -mass, solve, 1 / max(last, 1e-300), modes)[0]
            if not len(further) or further[0] * last > 1 - 2 * _CLOSE:
                break
            yield Progress(0.9, "Finding the modes")
            more, others = _largest(mass, shifted, solve, modes, max(count // 2, count - len(inverses)), random)
            inverses, modes = np.append(inverses, more), np.hstack([modes, others])
            if not (more > last * (1 + 1e-6)).any():
                break
    order = np.argsort(-inverses)[:count]
    order = order[inverses[order] > 1e-13 * inverses.max(initial=0)]
    squares = 1 / inverses[order] - shift
    return None if (squares < -still).any() else (squares.clip(min=0), modes[:, order])


def first_factor(
    stiffness: Sparse, geometric: Sparse, solve: Solve, most: float, known: Floats | None = None
) -> tuple[Scalars, Floats]:
    """The lowest λ of (K + λ G) u = 0 and its mode, if it is below `most`, with no factorisation beyond that of K.

    Lanczos' estimate comes from above, so it is lowered by the residual that bounds its error. The `known` modes,
    which are orthonormal in K, are left out.
    """
    random = np.random.default_rng(0)
    basis = np.zeros((_LANCZOS + 1, stiffness.shape[0]))
    loads = np.zeros_like(basis)  # K times the basis, which is orthonormal in K
    diagonal, beside = np.zeros((2, _LANCZOS + 1))
    load = -geometric @ solve(geometric @ random.standard_normal(basis.shape[1]))
    for step in range(_LANCZOS + 1):
        if known is not None:
            load = load - stiffness @ (known @ (known.T @ load))
        vector = solve(load)
        overlaps = loads[:step] @ vector
        vector -= overlaps @ basis[:step]
        load = load - overlaps @ loads[:step]
        size = np.sqrt(max(vector @ load, 1e-300))
        if step:
            diagonal[step - 1], beside[step - 1] = overlaps[-1], size
            values, vectors = eigh_tridiagonal(diagonal[:step], beside[: step - 1])
            error = size * abs(vectors[-1, -1])
            is_known = error < _CLOSE * values[-1] or values[-1] + 3 * error < 1 / most
            if step == _LANCZOS or size < 1e-10 * np.abs(values).max() or (step >= _LANCZOS // 3 and is_known):
                break
        basis[step], loads[step] = vector / size, load / size
        load = -geometric @ basis[step]
    inverse = values[-1] + error
    if inverse < 1 / most:
        return np.zeros(0), np.zeros((basis.shape[1], 0))
    return np.array([1 / inverse]), (vectors[:, -1] @ basis[:step])[:, None]


def _shift_below_first(
    stiffness: Sparse, geometric: Sparse, factoriser: Factoriser, most: float, guess: float | None
) -> Steps[tuple[float, Solve]]:
    """A shift just under the first factor, which spreads the crowded factors of a shell apart."""
    if guess is None:
        yield Progress(0.4, "Estimating the first factor")
        solve = factoriser.positive(stiffness) or factoriser.inertia(stiffness)[0]
        basis = [solve(geometric @ np.random.default_rng(0).standard_normal(stiffness.shape[0]))]
        for _ in range(14):
            vector = solve(geometric @ basis[-1])
            basis.append(vector / (np.linalg.norm(vector) or 1.0))
        span = np.linalg.qr(np.column_stack(basis))[0]
        inverse = eigh(-span.T @ (geometric @ span), span.T @ (stiffness @ span), eigvals_only=True)[-1]
        guess = 1 / inverse if inverse > 1 / most else 2 * most
    yield Progress(0.45, "Estimating the first factor")
    shift = min(0.92 * guess, most)
    cut = 0.85
    while (found := factoriser.positive(stiffness + shift * geometric)) is None and shift > 0:
        yield Progress(0.5, "Estimating the first factor")
        shift = shift * cut if shift > 1e-12 * most else 0.0
        cut = max(cut**2, 0.2)
    return shift, found or factoriser.inertia(stiffness)[0]


def _largest(
    matrix: Sparse, mass: Sparse, solve: Solve, known: Floats, count: int, random: np.random.Generator
) -> tuple[Scalars, Floats]:
    """The largest eigenvalues of a pencil, leaving out the `known` modes, which are orthonormal in `mass`."""
    weighted = mass @ known

    def deflated(vector: Scalars) -> Scalars:
        product = matrix @ (vector - known @ (weighted.T @ vector))
        return product - weighted @ (known.T @ product)

    operator, inverse = (LinearOperator(matrix.shape, apply, dtype=float) for apply in (deflated, solve))
    start = solve(matrix @ random.standard_normal(len(known)))
    vectors = min(len(known) - 1, 2 * count + 18)
    try:
        return eigsh(operator, count, mass, Minv=inverse, which="LA", v0=start, ncv=vectors, tol=1e-7, maxiter=30)
    except ArpackNoConvergence as partial:
        return partial.eigenvalues, partial.eigenvectors
