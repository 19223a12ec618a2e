from dataclasses import replace

import numpy as np
import pytest

import naive
from engine import (
    Baseline,
    Events,
    InputError,
    Marks,
    Model,
    compensator,
    intensity,
    log_likelihood,
    residuals,
    simulate,
)
from engine.jit import kernel
from engine.jit.decay import kept_and_lost
from engine.model.presets import PRESETS
from engine.recursion.outline import outline

VARIANTS = {
    "plain": {},
    "two terms": {"layers": (2,)},
    "power law": {"power": 1.3},
    "initial": {"initial": [0.02, 5.0, 0.3]},
    "random jumps": {"jump_shape": 2},
    "steps": {"baseline": Baseline([2, 3, 7.5, 9], [[1, 0.2, 3], [2, 2, 1], [1, 5, 1]])},
    "rhythm": {"baseline": Baseline([-0.33, 0.51, 2.27], [3, 1], repeat=True)},
    "linear": {"marks": Marks("exponential", "linear", scale=[0.5, 1, 2], slope=[1, 0, 3])},
    "quadratic": {"marks": Marks("pareto", "quadratic", shape=[4, 5, 6], slope=1, curvature=[0.5, 1, 2], threshold=-1)},
    "etas": {"power": 2.0, "marks": Marks("gamma", "exponential", shape=2, scale=0.3, slope=[1, 2, 0.5])},
}


@pytest.mark.parametrize("history", [False, True])
@pytest.mark.parametrize("variant", VARIANTS)
def test_sums_match_the_formulas(variant, history):
    rng = np.random.default_rng(len(variant))
    model, events = naive.random_model(rng, 3, **VARIANTS[variant]), naive.random_events(rng, 3, start=1.0)
    events = replace(events, jumps=rng.exponential(size=(len(events), 3)))
    events = events.window(events.times[20], events.end) if history else events
    assert events.ties
    at = np.concatenate([events.times[::4], rng.uniform(events.start, events.end + 2, 10), [events.start, events.end]])
    close = {"rel": 1e-10 if model.marks is None else 1e-8} if model.power is None else {"rel": 1e-6}
    assert intensity(model, events, at) == pytest.approx(naive.intensity(model, events, at), **close)
    assert compensator(model, events, at) == pytest.approx(naive.compensator(model, events, at), **close)
    assert log_likelihood(model, events) == pytest.approx(naive.log_likelihood(model, events), **close)
    for i, (gaps, times) in enumerate(zip(residuals(model, events), events.by_stream(), strict=True)):
        assert np.cumsum(gaps) == pytest.approx(naive.compensator(model, events, times)[:, i], **close)


@pytest.mark.parametrize("beta", [2.0, [0.5, 1, 3, 9], 1e-9])
def test_shared_target_and_very_slow_decays(beta):
    rng = np.random.default_rng(5)
    model, events = Model(rng.random(4), rng.random((4, 4)), beta), naive.random_events(rng, 4)
    assert log_likelihood(model, events) == pytest.approx(naive.log_likelihood(model, events), rel=1e-12)


def test_vector_marks_match_the_formulas():
    model = PRESETS["three-indices"].model
    events = simulate(model, 3000, seed=1)
    assert log_likelihood(model, events) == pytest.approx(naive.log_likelihood(model, events), rel=1e-9)


def test_trials_add_up():
    rng = np.random.default_rng(2)
    model, trials = naive.random_model(rng, 2), [naive.random_events(rng, 2, count) for count in (9, 0, 14)]
    joined = Events.from_trials(trials)
    assert log_likelihood(model, joined) == pytest.approx(sum(naive.log_likelihood(model, each) for each in trials))
    assert [len(gaps) for gaps in residuals(model, joined)] == [23, 23]
    with pytest.raises(InputError, match="trial"):
        intensity(model, joined, [1.0])


def test_intensity_is_left_continuous_and_the_row_is_excited():
    model, events = Model([1, 2], [[0, 5], [0, 0]], 1), Events.from_streams([[], [1.0]], 3)
    assert intensity(model, events, [1, 1 + 1e-12]) == pytest.approx(np.array([[1, 2], [6, 2]]))


def test_impossible_events_and_mismatched_streams():
    assert log_likelihood(Model(0, 1, 2), Events.from_streams([[1.0]], 2)) == -np.inf
    assert log_likelihood(Model(3, 1, 2), Events.from_streams([[]], 2)) == -6
    with pytest.raises(InputError, match="2 streams and the events have 1"):
        log_likelihood(naive.CHEN, Events.from_streams([[1.0]], 2))


def test_the_compiled_exponential_is_exact_to_rounding():
    @kernel
    def both(x, out):
        for n in range(len(x)):
            out[0, n], out[1, n] = kept_and_lost(x[n])

    x = np.concatenate([[0], np.geomspace(1e-20, 690, 20_000)])
    both(x, out := np.empty((2, len(x))))
    assert out == pytest.approx(np.array([np.exp(-x), -np.expm1(-x)]), rel=1e-15, abs=0)


def test_an_outline_has_true_jumps_up_close_and_every_spike_from_afar():
    model = naive.LOPSIDED
    events = simulate(model, 2000, seed=3)
    times, levels = outline(model, events, 100, 110)
    inside = (events.times > 100) & (events.times < 110)
    jumps = np.flatnonzero(np.diff(times) == 0)
    assert times[jumps].tolist() == events.times[inside].tolist()
    assert levels[jumps] == pytest.approx(naive.intensity(model, events, times[jumps]))
    assert levels[jumps + 1] - levels[jumps] == pytest.approx(model.alpha.T[events.streams[inside]])
    times, levels = outline(model, events, 0, 2000, pixels=50)
    peaks = intensity(model, events, events.times) + model.alpha.T[events.streams]
    assert len(times) <= 102
    assert levels.max(axis=0) == pytest.approx(peaks.max(axis=0))
