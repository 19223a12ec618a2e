from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import naive
from engine import Baseline, InputError, Marks, Model, ensemble, intensity, residuals, simulate
from engine.model.presets import PRESETS
from engine.simulation.exact import record_races
from engine.simulation.thinning import record_thinning
from engine.theory.stability import family_sizes
from engine.theory.transient import moments

FROM_EMPTY = ["thinning", "exact", "cluster", "embedding"]
BASE = naive.LOPSIDED
MODELS = {
    "pair": BASE,
    "shared": replace(BASE, beta=2.5),
    "large broods": Model([0.4, 0.1, 0.0], [[0.2, 0, 0], [7.0, 0, 0.1], [0.4, 0.6, 0]], 2.0),
    "two terms": replace(BASE, alpha=[BASE.alpha / 2, BASE.alpha.T * 3], beta=[BASE.beta, 9 * BASE.beta.T]),
    "power law": replace(BASE, power=2.1),
    "random jumps": replace(BASE, jump_shape=0.6, initial=[0, 9, 0.3]),
    "rhythm": replace(BASE, baseline=Baseline([-1, 0.5, 2, 5], [[4, 0, 1], [1, 2, 3], [1, 0, 0]], repeat=True)),
    "steps": replace(BASE, baseline=Baseline([100, 900, 2000], [1, 4])),
    "marks": replace(BASE, marks=Marks("gamma", "exponential", shape=[0.5, 1, 3], scale=0.2, slope=[2, 1, 0.5])),
}


def rescaling_p_value(model, events):
    """Bonferroni over the streams."""
    return model.size * min(stats.kstest(gaps, "expon").pvalue for gaps in residuals(model, events))


@pytest.mark.parametrize("method", [*FROM_EMPTY, "auto"])
@pytest.mark.parametrize("name", MODELS)
def test_time_rescaling(name, method):
    model = MODELS[name]
    events = simulate(model, 6000, seed=1, method=method)
    assert rescaling_p_value(model, events) > 1e-4
    assert rescaling_p_value(replace(model, alpha=np.swapaxes(model.alpha, -1, -2)), events) < 1e-9


@pytest.mark.parametrize("method", [*FROM_EMPTY, "perfect"])
def test_rescaling_p_values_are_uniform_over_seeds(method):
    def p_value(seed):
        return stats.kstest(residuals(naive.CHEN, simulate(naive.CHEN, 1500, seed, method))[0], "expon").pvalue

    assert stats.kstest([p_value(seed) for seed in range(200)], "uniform").pvalue > 1e-3


@pytest.mark.parametrize("name", ["shared", "large broods"])
def test_the_bag_for_a_shared_decay_has_the_law_on_a_million_events(name):
    model = MODELS[name]
    horizon = 1e6 / model.stationary_mean.sum()
    events = simulate(model, horizon, seed=3)
    assert events.times[:50].tolist() != simulate(model, horizon, 3, "cluster", 50).times.tolist()
    assert rescaling_p_value(model, events) > 1e-4
    assert rescaling_p_value(replace(model, alpha=0.97 * model.alpha), events) < 1e-9


@pytest.mark.parametrize("method", ["auto", *FROM_EMPTY])
def test_long_paths_of_chens_pair_have_its_means(method):
    # The rates' standard errors are 0.8% at this horizon; the transposed formula is 9% off.
    assert simulate(naive.CHEN, 3e5, seed=2, method=method).counts / 3e5 == pytest.approx([2.4, 3.0], rel=0.03)


@pytest.mark.parametrize(
    "model",
    [BASE, MODELS["random jumps"], MODELS["large broods"], Model([0, 2], [[0.5, 0.1], [0.4, 0]], 1.5, initial=[3, 0])],
)
def test_methods_agree_in_the_mean_and_covariance_of_counts(model):
    paths, size, statistics = 4000, model.size, []
    expected = moments(model, 3.0, 1).count_mean[-1]
    for seed, method in enumerate([*FROM_EMPTY, "auto"]):
        counts = ensemble(lambda s, method=method: simulate(model, 3.0, s, method).counts, paths, seed) - expected
        products = (counts[:, :, None] * counts[:, None, :]).reshape(paths, size * size)
        assert np.abs(counts.mean(axis=0) / stats.sem(counts)).max() < 4
        statistics.append((products.mean(axis=0), stats.sem(products)))
    for mean, error in statistics[1:]:
        assert np.abs((mean - statistics[0][0]) / np.hypot(error, statistics[0][1])).max() < 4


@pytest.mark.parametrize("method", [*FROM_EMPTY, "auto"])
def test_an_explosive_path_stops_at_the_cap_and_says_where(method):
    model = PRESETS["explosive"].model
    events = simulate(model, 1000, seed=1, method=method, max_events=5000)
    assert (len(events), events.truncated, events.end) == (5000, True, events.times[-1])
    assert rescaling_p_value(model, events) > 1e-4
    assert not simulate(model, 5, seed=1, method=method, max_events=5000).truncated


@pytest.mark.parametrize("method", [*FROM_EMPTY, "auto"])
@pytest.mark.parametrize("model", [Model(1, 1e9, 1), Model(1e60, 1e90, 1e-50), Model(1, 1, 1e-9)])
def test_absurd_models_stop_at_once(model, method):
    events = simulate(model, 100, seed=1, method=method, max_events=2000)
    assert events.truncated and len(events) <= 2000


@pytest.mark.parametrize("method", [*FROM_EMPTY, "perfect"])
def test_seeds_and_silence(method):
    first, again, other = (simulate(BASE, 30, seed, method).times.tolist() for seed in (7, 7, 8))
    assert first == again != other
    assert len(simulate(Model([0, 0], np.full((2, 2), 0.2), 1), 50, 1, method)) == 0
    assert simulate(Model([0, 5], np.zeros((2, 2)), 0), 200, 1, method).counts == pytest.approx([0, 1000], abs=130)


@pytest.mark.parametrize(
    "arguments", [{"horizon": 0}, {"method": "magic"}, {"seed": -1}, {"max_events": 0}, {"eta": 0.1}]
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        simulate(BASE, **{"horizon": 1} | arguments)


@pytest.mark.parametrize("name", ["pair", "random jumps", "rhythm"])
def test_the_thinning_record_explains_the_same_path(name):
    model = MODELS[name]
    log, events = record_thinning(model, 20, seed=4), simulate(model, 20, seed=4, method="thinning")
    assert log.times[log.outcomes >= 0].tolist() == events.times.tolist() == log.events.times.tolist()
    assert log.intensities == pytest.approx(naive.intensity(model, events, log.times))
    assert (log.intensities.sum(axis=1) <= log.bounds * (1 + 1e-12)).all()
    bands = (log.intensities.cumsum(axis=1) < (log.uniforms * log.bounds)[:, None]).sum(axis=1)
    assert log.outcomes.tolist() == np.where(bands == 3, -1, bands).tolist()
    assert 0.3 < log.acceptance_rate < 1


def test_each_race_is_won_by_its_shortest_clock():
    races = record_races(MODELS["random jumps"], 20, seed=4)
    assert races.events.times.tolist() == simulate(MODELS["random jumps"], 20, 4, "exact").times.tolist()
    assert races.starts + races.waits.min(axis=(1, 2)) == pytest.approx(races.events.times)
    assert races.waits.min(axis=2).argmin(axis=1).tolist() == races.events.streams.tolist()


def test_the_stationary_start_stays_stationary():
    model = Model(0.9, 1 / 1.2, 1.0, jump_shape=1, initial="stationary")
    levels = ensemble(lambda s: intensity(model, simulate(model, 4, s, "exact"), [0, 4])[:, 0], 2000, seed=1)
    law = stats.gamma(0.9, loc=0.9, scale=1 / 0.2)
    assert min(stats.kstest(column, law.cdf).pvalue for column in levels.T) > 1e-3
    assert stats.kstest(levels[:, 1], stats.gamma(0.9, loc=0.9, scale=0.2).cdf).pvalue < 1e-9


def test_families_have_the_right_children_delays_and_sizes():
    events = simulate(BASE, 40_000, seed=5, method="cluster")
    child = np.flatnonzero(events.parents >= 0)
    parent = events.parents[child]
    assert (parent < child).all() and (events.generations[child] == events.generations[parent] + 1).all()
    born = np.zeros((3, 3))
    np.add.at(born, (events.streams[child], events.streams[parent]), 1)
    assert born / events.counts == pytest.approx(BASE.branching_matrix, abs=0.012)
    delays = (events.times[child] - events.times[parent]) * BASE.beta[events.streams[child], events.streams[parent]]
    assert stats.kstest(delays, "expon").pvalue > 1e-3
    roots = events.founders()
    sizes = np.bincount(events.streams[roots]) / np.bincount(events.streams[events.parents < 0])
    assert sizes == pytest.approx(family_sizes(BASE).sum(axis=0), rel=0.05)


@pytest.mark.parametrize("name", ["pair", "marks", "random jumps", "rhythm", "power law"])
def test_embedding_only_adds_events(name):
    model, rng = MODELS[name], np.random.default_rng(0)

    def points(model, horizon, seed):
        events = simulate(model, horizon, seed, "embedding")
        return set(zip(events.times, events.streams, strict=True))

    for seed in range(12):
        raised = (
            {"mu": model.mu + 0.3 * rng.random(3)} if seed % 2 else {"alpha": model.alpha + 0.1 * rng.random((3, 3))}
        )
        before = points(model, 60, seed)
        assert before < points(replace(model, **raised), 60, seed)
        assert before == {point for point in points(model, 150, seed) if point[0] <= 60}


@pytest.mark.parametrize("law", ["exponential", "gamma", "pareto"])
def test_marks_follow_their_law_and_have_mean_impact_one(law):
    marks = Marks(law, "quadratic", scale=[0.5, 1, 2], shape=[9, 12, 20], slope=1, curvature=0.5, threshold=3)
    model = replace(BASE, marks=marks)
    events = simulate(model, 8000, seed=1)
    for i in range(3):
        assert stats.kstest(events.marks[events.streams == i] - 3, naive.mark_law(model.marks, i).cdf).pvalue > 1e-3
    weights = model.marks.weights(model.marks.excess(events.marks), events.streams)
    assert abs(weights.mean() - 1) < 4 * stats.sem(weights)


def test_vector_marks_have_gamma_margins_and_the_copulas_correlation():
    marks = Marks("gamma", "linear", shape=[0.3, 2.5, 80], scale=[1, 2, 0.1], slope=1, vector=True, correlation=0.6)
    x = simulate(Model(1, 0, 1, marks=marks), 20_000, seed=1).marks
    assert min(stats.kstest(x[:, d], naive.mark_law(marks, d).cdf).pvalue for d in range(3)) > 1e-3
    scores = stats.norm.ppf(stats.rankdata(x, axis=0) / (len(x) + 1))
    assert np.corrcoef(scores.T)[np.triu_indices(3, 1)] == pytest.approx(0.6, abs=0.02)
    assert marks.mean_square_impact == pytest.approx((marks.weights(x, np.zeros(len(x), int)) ** 2).mean(), rel=0.015)
