"""Names for the array shapes used throughout. NumPy's own types vary too much between releases to say more."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Scalars: TypeAlias = Floats  # (n,)
Vectors: TypeAlias = Floats  # (n, 3)
Matrices: TypeAlias = Floats  # (n, 3, 3)
Indices: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[Any]
Sparse: TypeAlias = Any  # a scipy.sparse matrix


def norms(vectors: Floats) -> Floats:
    """Length of each vector along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Each vector along the last axis, scaled to length 1. One of no length stays as it is."""
    lengths = norms(vectors)[..., None]
    return vectors / np.where(lengths > 0, lengths, 1)


def largest(values: Floats) -> float:
    """Largest magnitude, and 0 for no values."""
    return float(np.abs(values).max(initial=0.0))


def xyz_rows(items: Indices) -> Indices:
    """Where the items' x, y and z stand in a flattened array of vectors."""
    return (3 * items[..., None] + np.arange(3)).ravel()


def sum_at(indices: Indices, vectors: Vectors, count: int) -> Vectors:
    """Add each vector to the row that its index names, shape (count, 3)."""
    return np.column_stack([np.bincount(indices, column, count) for column in vectors.T]).astype(float)
