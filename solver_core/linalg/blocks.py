"""Many small matrices at once."""

import numpy as np

from ..arrays import Matrices


def inverses(matrices: Matrices) -> Matrices:
    """Inverses of positive definite 3 x 3 matrices by Cholesky, whose pivots are kept above their rounding."""
    (a, b, c), (_, d, e), (_, _, f) = matrices.transpose(1, 2, 0)
    floor = 1e-15 * (a + d + f)
    first = np.maximum(a, floor)
    p, q = b / first, c / first
    second = np.maximum(d - p * b, floor)
    r = (e - q * b) / second
    third = np.maximum(f - q * c - r * r * second, floor)
    s = p * r - q
    xy, xz, yz = -p / second - s * r / third, s / third, -r / third
    rows = (1 / first + p * p / second + s * s / third, xy, xz, xy, 1 / second + r * r / third, yz, xz, yz, 1 / third)
    return np.stack(rows, axis=1).reshape(-1, 3, 3)
