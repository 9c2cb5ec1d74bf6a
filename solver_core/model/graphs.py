"""Items that pairs join: what hangs together, and how its parts can be made to agree."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from ..arrays import Indices, Scalars
from .topology import pair_keys


def components(pairs: Indices, count: int) -> Indices:
    """A label for each of `count` items, the same for those that pairs join."""
    graph = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return connected_components(graph, directed=False)[1]


def triangles_on(edges: Indices, count: int) -> tuple[Indices, Indices]:
    """Each edge, once for each triangle of the edges that it is a side of, and that triangle's third node."""
    joined = sparse.csr_matrix((np.ones(edges.size), (edges.ravel(), edges[:, ::-1].ravel())), (count, count))
    return joined[edges[:, 0]].multiply(joined[edges[:, 1]]).nonzero()


def agreeing_signs(count: int, first: Indices, second: Indices, agreement: Scalars) -> Scalars:
    """+1 or -1 for each item, so that pairs agree. Where not all can, those nearest to ±1 have their way."""
    agreed = dict(zip(pair_keys(first, second).tolist(), np.where(agreement < 0, -1, 1).tolist(), strict=True))
    if min(agreed.values(), default=1) > 0:
        return np.ones(count)
    heads = np.unique(components(np.column_stack([first, second]), count), return_index=True)[1]
    pairs = (np.append(first, heads), np.append(second, np.full(len(heads), count)))
    doubts = np.append(2 - np.abs(agreement), np.ones(len(heads)))
    tree = minimum_spanning_tree(sparse.coo_matrix((doubts, pairs), (count + 1, count + 1)))
    order, before = breadth_first_order(tree, count, directed=False)
    items = order[1:]
    signs = [1] * (count + 1)
    keys = pair_keys(items, before[items])
    for item, earlier, key in zip(items.tolist(), before[items].tolist(), keys.tolist(), strict=True):
        signs[item] = signs[earlier] * agreed.get(key, 1)
    return np.array(signs[:count], float)
