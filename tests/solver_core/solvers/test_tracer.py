import numpy as np
import pytest
from scipy import sparse

from solver_core.linalg.factorise import Factoriser
from solver_core.solvers.tracer import Tracer


class SineCurve:
    """y = Σ Wᵢ sin iπx on [0, 1], of fixed length, under the load sin πx (eqs. 7.46 to 7.55)."""

    def __init__(self, start):
        points, weights = np.polynomial.legendre.leggauss(400)
        orders = np.arange(1, len(start) + 1) * np.pi
        self.weights, self.slopes = weights / 2, orders * np.cos(np.outer((points + 1) / 2, orders))
        self.lengths, self.tension_only, self.uncertainty = (
            np.array([self.length(start)]),
            np.array([False]),
            np.zeros(1),
        )
        self.metric = sparse.diags(orders**2 / 2)
        self.factoriser = Factoriser(sparse.csr_matrix(np.ones((1, len(start)))), np.arange(len(start)))

    is_elongation = np.array([True])

    def moved(self, terms, motion):
        return terms + motion

    def between(self, start, end):
        return end - start

    def length(self, terms):
        return self.weights @ np.hypot(1, self.slopes @ terms)

    def deformations(self, terms):
        return self.length(terms) - self.lengths

    def linearised(self, terms):
        slope = self.slopes @ terms
        return sparse.csr_matrix((self.weights * slope / np.hypot(1, slope)) @ self.slopes)

    def stiffness(self, terms, stiffnesses, forces):
        bending = self.slopes.T * (self.weights / np.hypot(1, self.slopes @ terms) ** 3) @ self.slopes
        return stiffnesses[0] * self.linearised(terms).T @ self.linearised(terms) + sparse.csr_matrix(
            forces[0] * bending
        )

    def load(self, terms):
        return np.eye(len(terms))[0] / 2

    def load_stiffness(self, terms):
        return None

    def step_angle(self, terms, motion):
        return np.abs(self.slopes @ motion).max()


def test_fourier_curve_of_fig_7_13_keeps_its_length():
    """ "Mechanics of mobility and form", recomputed without the drift of its printed lengths (1.4544 to 1.4633)."""
    start = 0.05 * np.eye(10)[9]
    curve = SineCurve(start)
    tracer = Tracer(curve, start, 0.5)
    lengths = [curve.length(tracer.configuration) for _ in tracer.trace(500)]
    assert tracer.outcome == "stable"
    assert lengths == pytest.approx([1.463695] * len(lengths), rel=1e-6)
    assert tracer.configuration[[0, 2, 4]] == pytest.approx([0.50770, 0.03752, 0.00696], abs=5e-6)
