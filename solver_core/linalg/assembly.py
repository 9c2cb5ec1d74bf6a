"""Adding up elements' symmetric matrices into a sparse one whose pattern is worked out once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..arrays import Floats, Indices, Scalars, Sparse
from .blocks import block_diagonal, has_layout, with_values

_CHUNK = 1_000_000  # entries of elements' matrices whose places are looked up at once
_FEW = 4_000_000  # entries, whose places are kept even if the elements may be assembled only once


class Coordinates:
    """Each element's own `width` coordinates, which a constant `mapping` takes from the unknowns."""

    def __init__(self, mapping: Sparse, width: int) -> None:
        self.mapping = mapping.tocsr()
        self.width = width
        self._transposed = self.mapping.T

    def of(self, motion: Scalars) -> Floats:
        """Their change in a motion, shape (elements, width)."""
        return (self.mapping @ motion[: self.mapping.shape[1]]).reshape(-1, self.width)

    def gathered(self, forces: Floats) -> Scalars:
        """Forces along them, as forces along the unknowns."""
        return self._transposed @ forces.ravel()

    def matrix(self, gradients: Floats) -> Sparse:
        """Derivatives by them, shape (elements, rows, width), as derivatives by the unknowns."""
        return block_diagonal(gradients) @ self.mapping

    def operator(self, gradients: Floats) -> LinearOperator:
        """That matrix, not multiplied out."""
        count, rows, _ = gradients.shape
        return LinearOperator(
            (count * rows, self.mapping.shape[1]),
            matvec=lambda motion: np.einsum("erw,ew->er", gradients, self.of(motion)).ravel(),
            rmatvec=lambda forces: self.gathered(np.einsum("erw,er->ew", gradients, forces.reshape(count, rows))),
            dtype=float,
        )

    @property
    def coupling(self) -> Sparse:
        """A row for each element, with entries at the unknowns that it joins."""
        starts = self.mapping.indptr[:: self.width]
        entries = np.ones(self.mapping.nnz), self.mapping.indices.copy(), starts.copy()
        return sparse.csr_matrix(entries, (len(starts) - 1, self.mapping.shape[1]))


class Blocks(NamedTuple):
    """A symmetric matrix for each element, by its own coordinates."""

    coordinates: Coordinates
    values: Floats


Part: TypeAlias = "Blocks | Sparse"


class Assembly:
    """All its matrices have one pattern, zeros and all, so that they add up and factorise without a search."""

    def __init__(self, coupling: Sparse) -> None:
        """`coupling` has a row for each element, with entries at the unknowns that it joins."""
        self._size = size = coupling.shape[1]
        touches = sparse.vstack([coupling, sparse.identity(size)], format="csr")
        touches = with_values(touches, np.ones(touches.nnz, bool))
        joined = (touches.T @ touches).tocsr()  # which sorts it
        row = np.repeat(np.arange(size, dtype=joined.indices.dtype), np.diff(joined.indptr))
        is_upper = joined.indices >= row
        self._diagonal = np.flatnonzero(joined.indices == row)
        numbers = np.cumsum(is_upper, dtype=joined.indices.dtype) * is_upper
        self._count = int(is_upper.sum()) + 1
        # An entry and its mirror image share a number, from 1.
        self._numbers = with_values(joined, np.maximum(numbers, with_values(joined, numbers).tocsc().data))
        for shared in (self._numbers.indices, self._numbers.indptr):
            shared.flags.writeable = False
        self._scatters: dict[Coordinates, list[Sparse] | None] = {}

    def sum(self, parts: Iterable[Part], diagonal: Scalars | None = None) -> Sparse:
        """Sparse parts are symmetric too, and lie within the pattern."""
        values = np.zeros(self._count)
        whole = []
        for part in parts:
            if isinstance(part, Blocks):
                for scatter in self._scatter(part.coordinates):
                    values += scatter @ part.values.ravel()
            elif has_layout(part, self._numbers):
                whole.append(part.data)
            elif part.nnz:
                upper = sparse.triu(part, format="coo")
                values += np.bincount(self._places(upper.row, upper.col), upper.data, self._count)
        assert not values[0], "A matrix joins unknowns that no element does."
        values = sum(whole, values.take(self._numbers.data))
        if diagonal is not None:
            values[self._diagonal] += diagonal
        return with_values(self._numbers, values)

    def with_diagonal(self, matrix: Sparse, added: Scalars | float) -> Sparse:
        """One of its matrices, with more on the diagonal."""
        values = matrix.data.copy()
        values[self._diagonal] += added
        return with_values(self._numbers, values)

    def _places(self, rows: Indices, columns: Indices) -> Indices:
        return np.asarray(self._numbers[rows, columns]).ravel() if len(rows) else rows

    def _scatter(self, coordinates: Coordinates) -> Iterable[Sparse]:
        """Matrices that take the blocks' entries to the numbered ones. Large ones are kept from their second use."""
        if kept := self._scatters.get(coordinates):
            return kept
        counts = np.diff(coordinates.mapping.indptr[:: coordinates.width]).astype(np.int64)
        pairs = counts * (counts + 1) // 2
        chunks = self._chunks(coordinates, counts, np.cumsum(pairs) // _CHUNK)
        is_worth_keeping = coordinates in self._scatters or pairs.sum() < _FEW
        self._scatters[coordinates] = kept = list(chunks) if is_worth_keeping else None
        return chunks if kept is None else kept

    def _chunks(self, coordinates: Coordinates, counts: Indices, chunk_of: Indices) -> Iterator[Sparse]:
        """`counts` are each element's entries in the mapping. Elements with the same count are taken together."""
        mapping = coordinates.mapping
        shape = self._count, mapping.shape[0] * coordinates.width
        owner = np.repeat(np.arange(mapping.shape[0], dtype=np.int32), np.diff(mapping.indptr))
        for chunk in np.unique(chunk_of):
            elements = np.flatnonzero(chunk_of == chunk)
            alike = (elements[counts[elements] == count] for count in np.unique(counts[elements]))
            found = [self._pairs(coordinates, owner, own, counts[own[0]]) for own in alike]
            weights, places, entries = map(np.concatenate, zip(*found, strict=True))
            yield sparse.coo_matrix((weights, (places, entries)), shape)

    def _pairs(
        self, coordinates: Coordinates, owner: Indices, elements: Indices, count: int
    ) -> tuple[Scalars, Indices, Indices]:
        """For each pair of an element's entries in the mapping: its weight, its place, and the block's entry."""
        mapping = coordinates.mapping
        width = coordinates.width
        own = mapping.indptr[width * elements, None] + np.arange(count)
        first, second = np.triu_indices(count)
        unknowns, factors, local = mapping.indices[own], mapping.data[own], owner[own]
        rows = unknowns.take(first, axis=1)
        columns = unknowns.take(second, axis=1)
        weights = factors.take(first, axis=1) * factors.take(second, axis=1)
        weights[(rows == columns) & (first != second)] *= 2  # The pair's mirror image falls on the same place.
        entries = (width * local).take(first, axis=1) + (local % width).take(second, axis=1)
        return weights.ravel(), self._places(rows.ravel(), columns.ravel()), entries.ravel()
