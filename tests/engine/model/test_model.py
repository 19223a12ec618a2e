import pickle
import re

import numpy as np
import pytest

import naive
from engine import Baseline, Events, InputError, Marks, Model
from engine.model.kernels.power_law import TOLERANCE, mixture
from engine.model.presets import PRESETS

NAN, INF = float("nan"), float("inf")


@pytest.mark.parametrize(
    ("key", "rho", "mean"),
    [
        ("chen", 0.881479, [2.4, 3.0]),
        ("order-book", 0.95, [4, 4]),
        ("chen-wang-2", 0.75, [4, 4]),
        ("chen-wang-5", 0.674096, [0.5640, 0.5534, 0.6163, 0.6860, 0.9346]),
        ("dassios-zhao-2", 0.925202, [8.7529, 3.3882]),
        ("chain", 0, [0.4, 0.53, 0.686]),
    ],
)
def test_published_values(key, rho, mean):
    model = PRESETS[key].model
    assert model.spectral_radius == pytest.approx(rho, abs=5e-7)
    assert model.stationary_mean == pytest.approx(mean, abs=5e-5)


@pytest.mark.parametrize("alpha", [[[0.5, 0.5], [0.5, 0.5]], [[0.1, 0.9], [0.7, 0.3]], [[0.6, 0.6], [0.6, 0.6]]])
def test_no_stationary_mean_from_rho_one(alpha):
    assert Model([1, 1], alpha, 1).stationary_mean is None


def test_a_decay_per_target_fills_rows():
    assert Model([1, 1], np.ones((2, 2)), [2, 4]).branching_matrix.tolist() == [[0.5, 0.5], [0.25, 0.25]]


def test_branching_of_sums_and_power_laws():
    assert Model(1, [[[1]], [[3]]], [[[4]], [[12]]]).spectral_radius == 0.5
    assert Model(1, 0.3, 2, power=1.5).spectral_radius == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"mu": [1, -1]}, "mu[1] is -1"),
        ({"alpha": [[0, NAN], [0, 0]]}, "alpha[0, 1] is nan"),
        ({"beta": [[1, 1], [INF, 1]]}, "beta[1, 0] is inf"),
        ({"beta": [[1, 0], [1, 1]]}, "beta[0, 1] is 0"),
        ({"alpha": [[1, 2, 3], [4, 5, 6]]}, "alpha has shape (2, 3)"),
        ({"alpha": [[1, 2], [3]]}, "alpha must hold numbers"),
        ({"beta": [1, 2, 3]}, "beta has shape (3,)"),
        ({"mu": []}, "mu has shape (0,)"),
        ({"names": ["a", "a"]}, "named 'a'"),
        ({"names": ["a"]}, "names has 1"),
        ({"power": 0}, "power is 0"),
        ({"initial": "stationary"}, "one stream"),
        ({"initial": [1, -2]}, "initial[1] is -2"),
        ({"marks": Marks(vector=True, scale=[1, 1])}, "one stream"),
    ],
)
def test_bad_parameters_are_named(arguments, named):
    with pytest.raises(InputError, match=re.escape(named)):
        Model(**{"mu": [1, 1], "alpha": np.full((2, 2), 0.1), "beta": 1} | arguments)


def test_beta_plays_no_part_where_alpha_is_zero():
    assert Model([1, 1], [[0.5, 0], [0, 0]], [[1, 0], [0, 0]]).stationary_mean.tolist() == [2, 1]


def test_values_are_immutable_copies_that_compare_and_pickle():
    mu = np.array([0.1, 0.5])
    model = Model(mu, naive.CHEN.alpha, naive.CHEN.beta)
    mu[0] = 9
    assert model == naive.CHEN == pickle.loads(pickle.dumps(model)) != naive.LOPSIDED
    with pytest.raises(ValueError, match="read-only"):
        model.alpha[0, 0] = 1
    with pytest.raises(AttributeError):
        model.mu = mu


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"law": "pareto", "impact": "exponential", "shape": 9}, "no finite mean"),
        ({"law": "pareto", "impact": "linear", "shape": 1, "slope": 1}, "above 1"),
        ({"law": "pareto", "impact": "quadratic", "shape": 2, "curvature": 1}, "above 2"),
        ({"law": "gamma", "impact": "exponential", "scale": 0.5, "slope": 2}, "below 1/scale = 2"),
    ],
)
def test_an_impact_without_a_mean_is_refused(arguments, reason):
    with pytest.raises(InputError, match=reason):
        Marks(**arguments)


def test_the_vector_preset_has_the_papers_impact():
    x = np.array([[0.01, 0.02, 0.005], [0.05, 0.001, 0.03]])
    a, b, c = np.array([[1.821, 5.928, 12.83], [13.85, 13.87, 25.61], [2.163, 0.700, 2.601]])
    shape, scale = np.array([2.671, 5.185, 4.13]), np.array([0.006, 0.002, 0.002])
    printed = ((a + b * x + c * x**2) / (a + b * shape * scale + c * shape * (shape + 1) * scale**2)).mean(axis=1)
    assert PRESETS["three-indices"].model.marks.weights(x, np.zeros(2, int)) == pytest.approx(printed, rel=1e-12)


@pytest.mark.parametrize("power", [1.001, 1.11, 1.5, 2.5, 6, 20])
@pytest.mark.parametrize("span", [1e-3, 1, 1e8])
def test_the_mixture_keeps_its_error_bound(power, span):
    beta, lags = np.array([0.3, 7.0]), np.concatenate([[0], np.geomspace(span * 1e-12, span, 3000)])
    rates, weights, *_ = mixture(beta, power, span)
    assert np.exp(-np.outer(lags, rates)) @ weights == pytest.approx(
        (1 + np.outer(lags, beta)) ** -power, rel=TOLERANCE, abs=0
    )


def test_a_baseline_averages_one_and_wraps():
    shape = Baseline([0, 1, 4], [5, 1], repeat=True)
    assert shape.factors.tolist() == [[2.5, 0.5]]
    assert shape.time_in_pieces(-3.5, 4.25).tolist() == [1.75, 6.0]


def test_events_are_sorted_and_split_again():
    events = Events.from_streams([[3, 1], [], [2]], end=3, marks=[[30, 10], [], [20]])
    assert (events.times.tolist(), events.streams.tolist(), events.marks.tolist()) == (
        [1, 2, 3],
        [0, 2, 0],
        [10, 20, 30],
    )
    assert [each.tolist() for each in events.by_stream()] == [[1, 3], [], [2]]
    later = events.window(2, 3)
    assert (later.times.tolist(), later.history.times.tolist()) == ([3], [1, 2])


@pytest.mark.parametrize(
    ("streams", "end", "named"),
    [
        ([[1], [2, 9]], 5, r"streams\[1\]\[1\] is 9"),
        ([[NAN]], 5, "is nan"),
        ([[0]], 0, "window"),
        ([1, 2], 5, "flat list"),
    ],
)
def test_bad_events_are_named(streams, end, named):
    with pytest.raises(InputError, match=named):
        Events.from_streams(streams, end)
