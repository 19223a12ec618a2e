"""Would the forecasts have been right? Fit on the past only, forecast, compare, and move on."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..events import Events
from ..simulation.ensemble import Progress, part_of
from ..simulation.running import Seed, key_of
from ..values import Floats, Ints, positive, whole
from .family import Family
from .forecast import forecast
from .result import fit_family

LEVEL = 0.9


@dataclass(frozen=True)
class Backtest:
    """Forecasts of the count within the horizon from a row of moments. Arrays are (moments, M).

    Attributes:
        covered: how much of the observed count lies within the central 90% of the forecast. Whole counts make plain
            intervals cover too often, so a count on the edge scores in part, and a right model averages 0.9.
        score: the continuous ranked probability score, in events. Lower is better.
        poisson_score: the same for a Poisson forecast at the average rate so far.
        truncated: the number of paths that hit the cap. They stay in the forecasts.
    """

    moments: Floats
    observed: Ints
    low: Floats
    median: Floats
    high: Floats
    covered: Floats
    score: Floats
    poisson_score: Floats
    truncated: int

    @property
    def skill(self) -> float:
        """The share of the Poisson forecast's error that is removed; negative if Poisson is better."""
        return float(1 - self.score.sum() / self.poisson_score.sum()) if self.poisson_score.any() else float("nan")


def coverage(samples: Ints, observed: Ints, level: float = LEVEL) -> Floats:
    """For each column, the chance that the observed count's rank, with ties broken at random, is central."""
    total = len(samples) + 1
    low, high = (samples < observed).sum(axis=0) / total, ((samples <= observed).sum(axis=0) + 1) / total
    return np.maximum(np.minimum(high, (1 + level) / 2) - np.maximum(low, (1 - level) / 2), 0) / (high - low)


def crps(samples: Ints, observed: Ints) -> Floats:
    """E|X − y| − E|X − X′| / 2 for each column."""
    count = len(samples)
    spread = (2 * np.arange(count) - count + 1) @ np.sort(samples, axis=0) / count**2
    return np.abs(samples - observed).mean(axis=0) - spread


def backtest(
    events: Events,
    horizon: float,
    family: Family | None = None,
    moments: int = 20,
    paths: int = 400,
    seed: Seed = None,
    progress: Progress | None = None,
) -> Backtest:
    """Forecasts whose horizons do not overlap, spread over the last two thirds of the window."""
    horizon, first = positive(horizon, "horizon"), events.start + (events.end - events.start) / 3
    count = int(min(whole(moments, "moments", 1, 10_000), (events.end - first) / horizon))
    if count < 1:
        raise InputError(f"The horizon {horizon:g} is longer than the last two thirds of the data. Shorten it.")
    if not len(events.window(events.start, first if count > 1 else events.end - horizon)):
        raise InputError("No event comes before the first forecast, so there is nothing to fit it to. Use more data.")
    starts, rng = np.linspace(events.end - horizon, first, count)[::-1], np.random.default_rng(int(key_of(seed)))
    rows, truncated = [], 0
    for k, start in enumerate(starts):
        tick = part_of(progress, k, count)
        past = events.window(events.start, start)
        future = forecast(fit_family(past, family or Family()).model, past, horizon, paths, rng, progress=tick)
        observed = events.window(start, min(start + horizon, events.end)).counts
        poisson = rng.poisson(past.counts / past.exposure * horizon, future.counts.shape)
        quantiles = np.quantile(future.counts, [(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2], axis=0, method="inverted_cdf")
        scores = coverage(future.counts, observed), crps(future.counts, observed), crps(poisson, observed)
        rows.append([observed, *quantiles, *scores])
        truncated += int(future.truncated.sum())
    observed, low, median, high, covered, score, poisson_score = np.array(rows).transpose(1, 0, 2)
    return Backtest(starts, observed.astype(np.int64), low, median, high, covered, score, poisson_score, truncated)
