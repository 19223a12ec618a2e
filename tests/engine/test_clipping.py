"""The compensator with inhibition against a fine sum, over curves of every form."""

import numpy as np
import pytest

from engine import Events, Model, compensator


@pytest.mark.parametrize("terms", [1, 2, 3])
def test_the_clipped_area_of_any_sum_of_exponentials(terms):
    rng, lags = np.random.default_rng(terms), np.concatenate([[0], np.geomspace(1e-7, 9, 20_000)])
    for _ in range(400):
        mu, alpha, beta = rng.uniform(0.01, 1), rng.normal(0, 3, terms), 10 ** rng.uniform(-1, 3, terms)
        model = Model(mu, alpha.reshape(-1, 1, 1), beta.reshape(-1, 1, 1))
        area = mu + np.trapezoid(np.maximum(mu + alpha @ np.exp(-np.outer(beta, lags)), 0), lags)
        assert compensator(model, Events.from_streams([[1]], 10), [10]).item() == pytest.approx(area, abs=1e-5)
