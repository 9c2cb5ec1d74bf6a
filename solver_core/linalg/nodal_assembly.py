"""Adding up matrices between nodes, symmetric or not, into a sparse one whose pattern is worked out once."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse


class NodalAssembly:
    """For elements that each join the same number of nodes."""

    def __init__(self, elements: Indices, nodes: int) -> None:
        """`elements` has a row of nodes for each."""
        self._nodes = nodes
        elements = elements.astype(np.int64)
        pairs, places = np.unique((elements[:, :, None] * nodes + elements[:, None, :]).ravel(), return_inverse=True)
        self._places = places.reshape(len(elements), elements.shape[1], elements.shape[1])
        self._columns = pairs % nodes
        self._starts = np.searchsorted(pairs, np.arange(nodes + 1, dtype=np.int64) * nodes)

    def by_node(self, matrices: Floats) -> Sparse:
        """From matrices with a row and a column for each of an element's nodes."""
        values = np.bincount(self._places.ravel(), matrices.ravel(), len(self._columns))
        return sparse.csr_matrix((values, self._columns, self._starts), (self._nodes,) * 2)

    def by_axis(self, matrices: Floats) -> Sparse:
        """From matrices with rows and columns for x, y and z of each of an element's nodes."""
        values = np.bincount(self._places_by_axis, matrices.ravel(), 9 * len(self._columns))
        return sparse.bsr_matrix(
            (values.reshape(-1, 3, 3), self._columns, self._starts), (3 * self._nodes,) * 2
        ).tocsr()

    @cached_property
    def _places_by_axis(self) -> Indices:
        return (9 * self._places[:, :, None, :, None] + np.arange(9).reshape(3, 1, 3)).ravel()
