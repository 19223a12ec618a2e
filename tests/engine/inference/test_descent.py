import numpy as np
import pytest
from scipy.optimize import lsq_linear, rosen, rosen_der

from engine.inference.optimiser.descent import descend


def test_a_curved_valley():
    x, value, _ = descend(lambda x: (rosen(x), rosen_der(x)), np.full(6, -5.0), np.full(6, 5.0), 1e-8)
    assert x == pytest.approx(1, abs=1e-6) and value < 1e-12


@pytest.mark.parametrize("seed", range(10))
def test_least_squares_in_a_box(seed):
    rng = np.random.default_rng(seed)
    matrix, goal = rng.normal(size=(30, 20)) * np.geomspace(0.1, 3, 20) + 1, 5 * rng.normal(size=30)
    low, high = -rng.random(20) * (rng.random(20) < 0.7), rng.random(20)
    expected = lsq_linear(matrix, goal, (low, high), method="bvls").x

    def objective(x):
        assert ((low <= x) & (x <= high)).all()
        return ((matrix @ x - goal) ** 2).sum() / 2, matrix.T @ (matrix @ x - goal)

    assert (expected == low).any() and ((low < expected) & (expected < high)).any()
    assert descend(objective, low, high, 1e-7)[0] == pytest.approx(expected, abs=1e-4)


def test_a_gentle_slope_is_followed_to_the_wall():
    assert descend(lambda x: (-1e-3 * x[0], np.array([-1e-3])), np.zeros(1), np.array([500.0]), 1e-4)[0] == 500
