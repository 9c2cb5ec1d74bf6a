import numpy as np
import pytest
from scipy import sparse

from solver_core.elements.bar import incidence
from solver_core.linalg.factorise import Factoriser
from tests.structures import Grid

WHEEL = np.array([[0, i] for i in range(1, 400)] + [[i, i + 1] for i in range(1, 399)])


@pytest.mark.parametrize("edges", [Grid(20).edges, WHEEL], ids=["banded", "not banded"])
def test_agrees_with_dense_lapack(edges):
    coupling = incidence(edges, 400)
    factoriser, laplacian, identity = Factoriser(coupling, np.arange(400)), coupling.T @ coupling, sparse.identity(400)
    right = np.random.default_rng(0).normal(size=(400, 2))
    positive, indefinite = laplacian + 0.1 * identity, laplacian - 2.345 * identity
    assert factoriser.positive(positive)(right) == pytest.approx(np.linalg.solve(positive.toarray(), right))
    assert factoriser.positive(indefinite) is None
    assert factoriser.indefinite(indefinite)(right) == pytest.approx(np.linalg.solve(indefinite.toarray(), right))
    assert factoriser.negative_count(indefinite) == (np.linalg.eigvalsh(indefinite.toarray()) < 0).sum()
