import numpy as np
import pytest
from scipy import sparse

from solver_core.linalg import assembly
from solver_core.linalg.assembly import Assembly, Blocks, Coordinates


def elements(seed, count=30, width=4, size=25):
    """Coordinates that mix any unknowns, share them within an element, or have none."""
    random = np.random.default_rng(seed)
    mapping = random.normal(size=(count * width, size)) * (random.random((count * width, size)) < 0.06)
    blocks = random.normal(size=(count, width, width))
    return Blocks(Coordinates(sparse.csr_matrix(mapping), width), blocks + blocks.transpose(0, 2, 1))


def multiplied_out(blocks):
    mapping = blocks.coordinates.mapping.toarray()
    return mapping.T @ sparse.block_diag(list(blocks.values)).toarray() @ mapping


@pytest.mark.parametrize("chunk", [50, 10**6])
@pytest.mark.parametrize("seed", range(3))
def test_the_sum_is_that_of_dense_products_each_time(seed, chunk, monkeypatch):
    monkeypatch.setattr(assembly, "_CHUNK", chunk)
    monkeypatch.setattr(assembly, "_FEW", chunk)
    first, second = elements(seed), elements(seed + 10, count=5, width=1)
    pattern = Assembly(sparse.vstack([first.coordinates.coupling, second.coordinates.coupling]))
    loose = sparse.csr_matrix(multiplied_out(second))
    for _ in range(3):
        total = pattern.sum([first, loose, pattern.sum([second])], np.arange(25.0))
        expected = multiplied_out(first) + 2 * multiplied_out(second) + np.diag(np.arange(25.0))
        assert total.toarray() == pytest.approx(expected)


def test_a_matrix_outside_the_pattern_is_not_dropped_silently():
    with pytest.raises(AssertionError):
        Assembly(sparse.identity(3)).sum([sparse.csr_matrix(np.ones((3, 3)))])
