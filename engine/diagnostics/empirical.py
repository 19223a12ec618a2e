"""Second-order statistics of events, to set beside the closed forms of `theory.second_order`."""

import numpy as np

from ..events import Events
from ..values import Floats

_MOST_BINS = 2**20
_MOST_TRIALS = 300
_MOST_TRIGGERS = 100_000


def _binned(events: Events, width: float) -> Floats:
    """(trials, bins, M): counts in consecutive bins from each trial's start, for as long as whole bins fit in all."""
    size, lengths = len(events.names), np.diff(events.windows)[:, 0]
    long = lengths >= np.median(lengths)
    bins = int(min(lengths[long].min() / width * (1 + 1e-12), _MOST_BINS / events.trial_count / max(size / 4, 1)))
    place = (events.times - events.windows[events.trial_of, 0]) / width
    inside = place < bins
    cell = place[inside].astype(np.int64) + events.trial_of[inside] * bins
    counts = np.bincount(cell * size + events.streams[inside], minlength=events.trial_count * bins * size)
    return counts.reshape(events.trial_count, bins, size)[long].astype(float)


def fano_curve(events: Events, windows: Floats) -> Floats:
    """(len(windows), M), the variance over the mean of counts in adjoining windows; NaN if fewer than five fit."""
    curve = np.full((len(windows), len(events.names)), np.nan)
    for k, width in enumerate(windows):
        counts = _binned(events, width).reshape(-1, len(events.names))
        if len(counts) >= 5:
            mean = counts.mean(axis=0)
            np.divide(counts.var(axis=0, ddof=1), mean, out=curve[k], where=mean > 0)
    return curve


def correlogram(events: Events, target: int, source: int, edges: Floats) -> Floats:
    """For each bin of lags, the target's rate so long after an event of the source, over its mean rate.

    Lags may be negative. Pairs at the very same time are left out, as they are from the likelihood.
    """
    pairs, exposure = np.zeros((2, len(edges) - 1))
    for trial in map(events.trial, range(0, events.trial_count, events.trial_count // _MOST_TRIALS + 1)):
        later, earlier = trial.times[trial.streams == target], trial.times[trial.streams == source]
        earlier = earlier[:: len(earlier) // _MOST_TRIGGERS + 1]
        ties = (np.searchsorted(later, earlier, side="right") - np.searchsorted(later, earlier)).sum()
        pairs += np.diff(
            [np.searchsorted(later, earlier + lag, side="right").sum() - ties * (lag >= 0) for lag in edges]
        )
        exposure += np.diff([(np.clip(earlier + lag, trial.start, trial.end) - earlier).sum() for lag in edges])
    expected = exposure * events.counts[target] / events.exposure
    return np.divide(pairs, expected, out=np.full(len(pairs), np.nan), where=expected > 0)


def periodogram(events: Events, edges: Floats) -> Floats:
    """(len(edges) − 1, M), the power averaged over each band of frequencies; NaN where a band holds none."""
    width = 1 / (8 * edges[-1])
    counts = _binned(events, width)
    span = counts.shape[1] * width
    power = (np.abs(np.fft.rfft(counts - counts.mean(axis=1, keepdims=True), axis=1)) ** 2).mean(axis=0) / span
    cuts = np.searchsorted(np.arange(len(power)) / span, edges)
    running = np.concatenate([np.zeros((1, power.shape[1])), power.cumsum(axis=0)])
    with np.errstate(invalid="ignore"):
        return np.diff(running[cuts], axis=0) / np.diff(cuts)[:, None]
