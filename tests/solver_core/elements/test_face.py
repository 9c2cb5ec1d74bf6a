import numpy as np
import pytest

from solver_core.elements.face import Fans


def test_pressure_stiffness_is_the_derivative_of_its_force():
    positions, motion = np.random.default_rng(0).normal(size=(2, 7, 3))
    fans, pressures = Fans([np.array([0, 1, 2]), np.array([2, 1, 3, 4, 5])], 7), np.array([2.0, -3.0])

    def force(at):
        return fans.at_nodes(pressures[fans.face, None] * fans.triangle_areas(at)).ravel()

    central = (force(positions + motion) - force(positions - motion)) / 2  # exact, as the force is quadratic
    assert fans.pressure_stiffness(positions, pressures) @ motion.ravel() == pytest.approx(central)


def test_hollow_face_has_its_true_area():
    outline = np.array([[0, 0], [5, 0], [5, 1], [1, 1], [1, 5], [0, 5]])  # an L whose centre lies outside it
    positions, fans = np.c_[outline, np.zeros(6)], Fans([np.arange(6)[::-1]], 6)
    assert fans.surface_areas(positions).sum() == fans.plan_areas(positions).sum() == pytest.approx(9)
