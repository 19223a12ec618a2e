"""How often a forecast's 90% interval covers, from 100 events and over a horizon as long as the data.

python -m benchmarks.forecasts [data sets]
"""

import sys

import numpy as np

from benchmarks.truths import branching
from engine import fit, forecast
from engine.forecasting.backtest import coverage

END = 100.0


def trial(seed: int, paths: int = 400) -> list[float]:
    """Whether it covered, from the estimates alone and from the fit."""
    rng = np.random.default_rng(seed)
    events = branching(rng, 0.5, 0.5, lambda n: rng.exponential(1.0, n), 2 * END)
    past, came = events.window(0, END), events.window(END, 2 * END).counts
    result = fit(past)
    futures = (forecast(each, past, END, paths, seed, max_events=2000) for each in (result.model, result))
    return [coverage(each.counts, came).item() for each in futures]


if __name__ == "__main__":
    plain, careful = np.mean([trial(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 600)], axis=0)
    print(f"From the estimates alone: {plain:.0%}. With their uncertainty: {careful:.0%}.")
