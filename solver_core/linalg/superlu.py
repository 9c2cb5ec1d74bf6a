"""SciPy's SuperLU, set up for matrices with a symmetric pattern."""

from scipy.sparse.linalg import SuperLU, splu

from ..arrays import Sparse


def factors(matrix: Sparse, ordering: str, pivot_threshold: float = 0.0) -> SuperLU:
    """Raises RuntimeError if the matrix is singular."""
    options = {"SymmetricMode": True, "Equil": False}
    # Its default relaxation fills the factors of divided beams with zeros, and can take fifty times as long.
    return splu(matrix, ordering, pivot_threshold, relax=1, panel_size=8, options=options)
