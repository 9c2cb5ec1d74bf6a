"""Many small matrices at once, and sparse matrices of several sizes as one."""

from collections.abc import Iterable
from copy import copy
from functools import reduce

import numpy as np
from scipy import sparse

from ..arrays import Floats, Matrices, Sparse


def block_diagonal(blocks: Floats) -> Sparse:
    """One block for each element, along the diagonal."""
    count, height, width = blocks.shape
    columns = np.broadcast_to(np.arange(count * width, dtype=np.int32).reshape(count, 1, width), blocks.shape)
    starts = np.arange(0, blocks.size + 1, width, dtype=np.int32)
    return sparse.csr_matrix((blocks.ravel(), columns.ravel(), starts), (count * height, count * width))


def with_values(layout: Sparse, values: Floats) -> Sparse:
    """A matrix in compressed rows with other values, which shares its layout."""
    matrix = copy(layout)
    matrix.data = values
    return matrix


def has_layout(matrix: Sparse, other: Sparse) -> bool:
    """Whether two matrices in compressed rows store the same places in the same order."""
    if matrix.format != "csr" or other.format != "csr" or matrix.shape != other.shape:
        return False
    pairs = (matrix.indptr, other.indptr), (matrix.indices, other.indices)
    return all(ours is theirs or np.array_equal(ours, theirs) for ours, theirs in pairs)


def padded(matrix: Sparse, columns: int, rows: int | None = None) -> Sparse:
    """A sparse matrix with zeros added at its right, and below."""
    shape = (matrix.shape[0] if rows is None else rows, columns)
    if matrix.shape == shape:
        return matrix
    matrix = matrix.tocsr()
    starts = np.append(matrix.indptr, np.full(shape[0] - matrix.shape[0], matrix.nnz, matrix.indptr.dtype))
    return sparse.csr_matrix((matrix.data, matrix.indices, starts), shape)


def summed(matrices: Iterable[Sparse | None], size: int) -> Sparse:
    """The sum of square matrices, each padded to the size. None counts as zero."""
    parts = [padded(matrix, size, size) for matrix in matrices if matrix is not None and matrix.nnz]
    return reduce(added, parts) if parts else sparse.csr_matrix((size, size))


def added(matrix: Sparse, other: Sparse, times: float = 1.0) -> Sparse:
    """matrix + times × other. Unlike SciPy's sum, it keeps a layout that the two share."""
    if has_layout(matrix, other):
        return with_values(matrix, matrix.data + times * other.data)
    return matrix + (other if times == 1 else times * other)


def inverses(matrices: Matrices) -> Matrices:
    """Inverses of positive definite 3 x 3 matrices by Cholesky, whose pivots are kept above their rounding."""
    (a, b, c), (_, d, e), (_, _, f) = matrices.transpose(1, 2, 0)
    floor = 1e-15 * (a + d + f)
    first = np.maximum(a, floor)
    p = b / first
    q = c / first
    second = np.maximum(d - p * b, floor)
    r = (e - q * b) / second
    third = np.maximum(f - q * c - r * r * second, floor)
    s = p * r - q
    xy = -p / second - s * r / third
    xz = s / third
    yz = -r / third
    rows = (1 / first + p * p / second + s * s / third, xy, xz, xy, 1 / second + r * r / third, yz, xz, yz, 1 / third)
    return np.stack(rows, axis=1).reshape(-1, 3, 3)
