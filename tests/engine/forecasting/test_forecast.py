from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import naive
from benchmarks import forecasts
from engine import Baseline, Events, InputError, Marks, Model, fit, forecast, load_example, simulate
from engine.analysis.analysis import Analysis, Question
from engine.analysis.outlook import Outlook
from engine.analysis.study import Study
from engine.forecasting.backtest import backtest, coverage, crps
from engine.io.link import Scene
from engine.text.forecasts import sentences

MODEL = Model([0.3, 0.2], [[0.9, 0.1], [0.8, 0.4]], [1.5, 2.5])
BURST = Events.from_streams([[9.5, 9.7, 9.8, 9.9, 10.0], [9.6]], 10)


def test_the_mean_just_after_a_burst_matches_the_closed_form():
    from scipy.linalg import expm

    future = forecast(MODEL, BURST, 4, paths=6000, seed=1)
    drift, now = MODEL.alpha - np.diag([1.5, 2.5]), naive.intensity(MODEL, BURST, [10 + 1e-12])[0]
    mean, gap = MODEL.stationary_mean, now - MODEL.stationary_mean
    expected = 4 * mean + np.linalg.solve(drift, (expm(4 * drift) - np.eye(2)) @ gap)
    assert (np.abs(future.counts.mean(axis=0) - expected) < 4 * stats.sem(future.counts)).all()
    assert (expected > 2 * 4 * mean).all()
    assert future.intensity[0] == pytest.approx(now)
    assert future.intensity[10] == pytest.approx(mean + expm(drift) @ gap, rel=0.04)
    quiet = np.exp(-naive.compensator(MODEL, replace(BURST, end=11), [10.2, 10]).sum(axis=1) @ [1, -1])
    assert (future.waits.min(axis=1) > 0.2).mean() == pytest.approx(quiet, abs=0.025)


def test_a_moment_inside_the_data_ignores_what_came_later():
    longer = Events.from_streams([[*BURST.by_stream()[0], 10.5], [9.6, 12]], 20)
    assert np.array_equal(
        forecast(MODEL, longer, 3, 50, seed=1, at=10).counts, forecast(MODEL, BURST, 3, 50, seed=1).counts
    )
    with pytest.raises(InputError, match="inside the window"):
        forecast(MODEL, BURST, 3, at=11)


def test_chances_have_their_poisson_values_and_follow_the_baseline():
    model = Model(1, 0, 1, marks=Marks(threshold=3), baseline=Baseline([0, 6, 12], [3, 1], repeat=True))
    future = forecast(model, Events.from_streams([[1]], 17, marks=[[4]]), 2, paths=5000, seed=1)
    assert future.chance_of_at_least(3)[0] == pytest.approx(stats.poisson.sf(2, 2), abs=0.025)
    assert future.chance_of_mark_above(4)[0] == pytest.approx(1 - np.exp(-2 / np.e), abs=0.025)


def test_paths_at_the_cap_are_kept_and_reported():
    future = forecast(Model([1, 1], np.ones((2, 2)), 1), BURST, 50, paths=20, seed=1, max_events=300)
    assert future.truncated.all() and future.counts.sum(axis=1).tolist() == [300] * 20


def test_intervals_are_calibrated_and_a_wrong_model_is_not():
    events = simulate(MODEL, 6000, seed=1)

    def mean_coverage(model):
        starts = np.arange(20, 6000, 30)
        futures = (forecast(model, events, 3, 99, seed=int(at), at=at).counts for at in starts)
        return np.mean(
            [coverage(each, events.window(at, at + 3).counts) for each, at in zip(futures, starts, strict=True)]
        )

    assert mean_coverage(MODEL) == pytest.approx(0.9, abs=0.045)
    assert mean_coverage(Model(MODEL.stationary_mean, np.zeros((2, 2)), 1)) < 0.8


def test_scores():
    samples = np.array([[0], [1], [5]])
    assert crps(samples, np.array([2]))[0] == pytest.approx(2 - np.abs(samples - samples.T).mean() / 2)
    assert coverage(np.zeros((999, 1), int), np.array([0]))[0] == pytest.approx(0.9)


def test_the_backtest_beats_poisson_and_never_sees_the_future():
    events = simulate(Model(0.2, 0.45, 0.5), 1500, seed=1)
    found = backtest(fit(events), 3, moments=30, paths=100, seed=1)
    assert found.skill > 0.15 and 0.75 < found.covered.mean() <= 1
    cut = events.times < found.moments[1]
    changed = backtest(fit(events.rows(cut)), 3, 30, 100, seed=1)
    assert np.array_equal(changed.high[:2], found.high[:2]) and changed.observed[2:].sum() == 0


def test_a_backtest_needs_events_before_its_first_forecast():
    with pytest.raises(InputError, match="before the first forecast"):
        backtest(fit(Events.from_streams([[9.0]], end=10)), 1.0)


def test_a_forecast_from_a_fit_covers_where_one_from_its_estimates_does_not():
    plain, careful = np.mean([forecasts.trial(seed, 120) for seed in range(70)], axis=0)
    assert careful > 0.9 - 3 * np.sqrt(0.9 * 0.1 / 70) > plain


def test_a_forecast_far_outside_the_data_says_so_first():
    first_day = replace(load_example("ridgecrest"), history=None).window(0, 1)
    assert (
        "far outside anything in the data"
        in forecast(fit(first_day, kernel="etas"), first_day, 1, 60, 1, max_events=9000).warnings[0]
    )
    calm = simulate(Model(1, 0.5, 1), 500, 1)
    assert forecast(fit(calm), calm, 20, 100, 1).warnings == ()
    assert forecast(fit(calm), calm, 600, 20, 1).warnings == ("The horizon is longer than all of the data.",)


def test_the_ridgecrest_example_forecasts_a_fading_sequence():
    study = Study(Analysis.of_example("ridgecrest"))
    outlook, events = Outlook(study), study.events
    first, last = (
        len(events.window(start, start + outlook.horizon)) for start in (events.start, events.end - outlook.horizon)
    )
    assert study.verdict.passed and last / 2 < np.median(outlook.counts) < min(3 * last, first / 2)
    assert outlook.future.largest_marks.max() <= 7.1 and not outlook.future.warnings


def test_a_backtest_of_a_poisson_fit_has_poisson_quantiles_and_the_true_counts():
    events = simulate(Model(20, 0, 1), 900, seed=1)
    found = backtest(fit(events, zero=True), 2, moments=4, paths=1000, seed=1)
    assert found.moments == pytest.approx(np.linspace(300, 898, 4))
    before, after = (events.times.searchsorted(found.moments + lag) for lag in (0, 2))
    assert np.array_equal(found.observed[:, 0], after - before)
    means = 2 * before / found.moments
    for quantile, level in ((found.low, 0.05), (found.median, 0.5), (found.high, 0.95)):
        assert quantile[:, 0] == pytest.approx(stats.poisson.ppf(level, means), abs=1)


def test_a_wait_runs_on_the_calendar_and_so_takes_in_closed_time():
    past = Events.from_streams([[1.0, 4.0]], 10).with_closed(spans=[(10.5, 30.5)])
    waits = forecast(Model(1.0, 0.0, 1.0), past, 50, 2000, 1).waits[:, 0]
    assert not ((waits > 0.5) & (waits < 20.5)).any()
    assert waits.mean() == pytest.approx(1 + 20 * np.exp(-0.5), abs=0.7)


@pytest.mark.parametrize(
    ("end", "words"), [(200, "a busy part of the cycle: the baseline is then 1.8 times"), (205, "quiet")]
)
def test_a_forecast_says_which_season_it_falls_in(end, words):
    model = Model(2, 0, 1, baseline=Baseline([0, 5, 10], [1.8, 0.2], repeat=True))
    analysis = Analysis(Scene(model, 1, end), by_hand=model, question=Question(horizon=5))
    assert words in " ".join(sentences(Outlook(Study(analysis))))
    assert "cycle" not in " ".join(sentences(Outlook(Study(replace(analysis, question=Question(horizon=10))))))
