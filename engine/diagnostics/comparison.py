"""Second-order statistics of events beside those of a model, on ranges that suit them both."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..events import Events
from ..model import Model
from ..recursion.open_time import open_model
from ..simulation.replicas import replica
from ..theory.second_order import bartlett_spectrum, cross_correlation, fano_factor
from ..theory.stability import time_scales
from ..values import Floats
from .empirical import correlogram, fano_curve, periodogram

_REPLICAS = 10
_REPLICA_EVENTS = 1_000_000


@dataclass(frozen=True)
class Curves:
    """What the events show, and what the model implies. Values have a column for each stream, or are flat."""

    seen_at: Floats
    seen: Floats
    implied_at: Floats
    implied: Floats


@dataclass(frozen=True)
class Comparison:
    """Where the model has no `closed_form`, its curves are averages over simulated copies of the events."""

    fano: Curves
    correlation: Curves
    spectrum: Curves
    closed_form: bool


def compare(model: Model, events: Events, target: int, source: int) -> Comparison:
    """Fano curves and spectra of all streams, and the cross-correlation of one pair."""
    model, events = open_model(model, events), events.on_open_clock
    span, gap = events.end - events.start, events.exposure / max(len(events), 1)
    short, long = time_scales(model, gap)
    widest = min(max(100 * long, 30 * gap), span / 20)
    windows = np.geomspace(min(short / 5, gap, widest / 100), widest, 18)
    lags = np.linspace(-1, 1, 41) * min(4 * long, span / 20)
    lowest = max(0.02 / long, 20 / span)
    bands = np.geomspace(lowest, max(min(2 / short, 3e4 / span), 10 * lowest), 19)
    places = windows, (lags[1:] + lags[:-1]) / 2, np.sqrt(bands[1:] * bands[:-1])

    def measure(path: Events) -> list[Floats]:
        path = path.scattered
        return [fano_curve(path, windows), correlogram(path, target, source, lags), periodogram(path, bands)]

    try:
        if events.bin_width or events.seeds:
            raise InputError("The closed forms are for exact times in the long run.")
        ahead, both = cross_correlation(model, lags[-1], 80)
        frequencies = np.geomspace(bands[0], bands[-1], 40)
        implied = [
            (windows, fano_factor(model, windows)),
            (
                np.concatenate([-ahead[::-1], ahead]),
                np.concatenate([both[::-1, source, target], both[:, target, source]]),
            ),
            (frequencies, bartlett_spectrum(model, frequencies)),
        ]
        closed_form = True
    except InputError:
        copies = int(np.clip(_REPLICA_EVENTS // max(len(events), 1), 1, _REPLICAS))
        measured = [measure(replica(model, events, seed)) for seed in range(copies)]
        means = (np.ma.masked_invalid(each).mean(axis=0).filled(np.nan) for each in zip(*measured, strict=True))
        implied, closed_form = list(zip(places, means, strict=True)), False
    fano, correlation, spectrum = (
        Curves(*each[:2], *each[2]) for each in zip(places, measure(events), implied, strict=True)
    )
    return Comparison(fano, correlation, spectrum, closed_form)
