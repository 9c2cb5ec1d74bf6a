import numpy as np
import pytest
from scipy import sparse

from solver_core import deform
from solver_core.elements.bar import incidence
from solver_core.linalg import cholmod
from solver_core.linalg.factorise import Factoriser
from tests.nets import saddle_net
from tests.structures import Grid

WHEEL = np.array([[0, i] for i in range(1, 400)] + [[i, i + 1] for i in range(1, 399)])


@pytest.mark.parametrize("edges", [Grid(20).edges, WHEEL], ids=["banded", "not banded"])
def test_scipy_alone_agrees_with_dense_lapack(edges, monkeypatch):
    monkeypatch.setattr(cholmod, "library", lambda: None)
    coupling = incidence(edges, 400)
    factoriser, laplacian, identity = Factoriser(coupling, np.arange(400)), coupling.T @ coupling, sparse.identity(400)
    right = np.random.default_rng(0).normal(size=(400, 2))
    positive, indefinite = laplacian + 0.1 * identity, laplacian - 2.345 * identity
    assert factoriser.positive(positive)(right) == pytest.approx(np.linalg.solve(positive.toarray(), right))
    assert factoriser.positive(indefinite) is None
    assert factoriser.indefinite(indefinite)(right) == pytest.approx(np.linalg.solve(indefinite.toarray(), right))
    assert factoriser.negative_count(indefinite) == (np.linalg.eigvalsh(indefinite.toarray()) < 0).sum()


def test_cholmod_agrees_with_dense_lapack_and_refuses_what_is_not_positive():
    pytest.importorskip("cvxopt")
    coupling, right = incidence(WHEEL, 400), np.random.default_rng(0).normal(size=(400, 2))
    positive = coupling.T @ coupling + 0.1 * sparse.identity(400)
    for side in (right, right[:, 0], right[:, :1], right[:, :0]):
        assert cholmod.Cholesky().solver(positive)(side) == pytest.approx(np.linalg.inv(positive.toarray()) @ side)
    for other in (positive - sparse.identity(400), positive * np.nan, sparse.csr_matrix((400, 400))):
        assert cholmod.Cholesky().solver(other) is None


def test_cholmod_never_overwrites_a_factor_that_is_in_use():
    pytest.importorskip("cvxopt")
    coupling, right, cholesky = incidence(WHEEL, 400), np.arange(400.0), cholmod.Cholesky()
    matrices = [coupling.T @ coupling + shift * sparse.identity(400) for shift in (1, 2, -1, 3)]
    kept = cholesky.solver(matrices[0])
    for matrix in (*matrices, sparse.identity(400), *matrices):
        solve = cholesky.solver(matrix)
        assert solve is None if matrix is matrices[2] else matrix @ solve(right) == pytest.approx(right, abs=1e-9)
    assert matrices[0] @ kept(right) == pytest.approx(right, abs=1e-9)


def test_a_net_hangs_the_same_with_cholmod_and_with_scipy_alone(monkeypatch):
    pytest.importorskip("cvxopt")
    model, calls, cholesky = saddle_net(30, 1.02), [], cholmod.Cholesky.solver
    monkeypatch.setattr(cholmod.Cholesky, "solver", lambda *given: calls.append(1) or cholesky(*given))
    first, count = deform(model), len(calls)
    monkeypatch.setattr(cholmod, "library", lambda: None)
    second = deform(model)
    assert 0 < count == len(calls)
    assert first.states[-1].positions == pytest.approx(second.states[-1].positions, abs=1e-6)


def test_cholmod_counts_negative_eigenvalues_as_the_pattern_grows_and_shrinks():
    pytest.importorskip("cvxopt")
    right, cholesky = np.arange(400.0), cholmod.Cholesky()
    for edges, shift in ((WHEEL, 2.345), (Grid(20).edges, 1.234), (WHEEL[::2], 0.567), (WHEEL, -1)):
        coupling = incidence(edges, 400)
        matrix = coupling.T @ coupling - shift * sparse.identity(400)
        solve, count = cholesky.counting_solver(matrix)
        assert count == (np.linalg.eigvalsh(matrix.toarray()) < 0).sum()
        assert matrix @ solve(right) == pytest.approx(right, abs=1e-6)
    assert cholesky.counting_solver(sparse.csr_matrix((400, 400))) is None


@pytest.mark.parametrize("block", [np.eye(3), np.eye(3) + 0.3], ids=["with gaps", "without gaps"])
def test_nodes_of_three_unknowns_solve_alike_whoever_orders_them(block):
    links = incidence(Grid(12).edges, 144)
    matrix = sparse.kron(links.T @ links + 0.1 * sparse.identity(144), sparse.csr_matrix(block), format="csr")
    factoriser = Factoriser(sparse.kron(links, np.ones((1, 3))), np.arange(432) // 3)
    right = np.random.default_rng(0).normal(size=432)
    assert factoriser.positive(matrix)(right) == pytest.approx(np.linalg.solve(matrix.toarray(), right))
