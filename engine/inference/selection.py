"""Fit the sensible candidates for a data set, and rank them."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..events import Events
from ..recursion import log_likelihood
from ..simulation.ensemble import Progress, part_of
from ..values import UNIT_SECONDS
from .bootstrap import refit_family
from .family import RHYTHMS, Family
from .result import FitResult, fit_family

HELD_OUT = 0.2


@dataclass(frozen=True)
class Ranked:
    """A fit to all the data, and the log-likelihood of the window's last fifth under a fit to the rest."""

    fit: FitResult
    held_out: float


def rhythms(events: Events) -> list[str]:
    """The repeating baselines that the events' clock and window can show."""
    if events.unit is None or events.origin is None:
        return []
    tick, span = (length * UNIT_SECONDS[events.unit] for length in (events.resolution, events.end - events.start))
    return [name for name, (period, pieces) in RHYTHMS.items() if span >= 3 * period and tick <= 1.01 * period / pieces]


def candidates(events: Events, threshold: float | None = None, marks: bool = True) -> list[Family]:
    """What is worth trying. With marks, all candidates model them, so that their likelihoods compare."""
    size, vector = len(events.names), events.marks is not None and events.marks.ndim > 1
    marked = marks and events.marks is not None and not (vector and size > 1) and np.ptp(events.marks) > 0
    plain = Family(mark_law="gamma" if vector else "exponential", threshold=threshold) if marked else Family()
    changes: list[dict] = [{"zero": True}, {}, {"components": 2}, {"kernel": "power-law"}]
    changes += [{"decay": "target"}] * (size > 1) + [{"decay": "pair"}] * (1 < size <= 5)
    for baseline in (6, *rhythms(events)):
        changes += [{"baseline": baseline}, {"baseline": baseline, "zero": True}]
    if marked:
        changes += [{"impact": "linear"}, {"impact": "linear", "kernel": "power-law"}]
        changes += [] if vector else [{"impact": "exponential"}, {"impact": "exponential", "kernel": "power-law"}]
    return [replace(plain, **change) for change in changes]


def held_out_log_likelihood(result: FitResult, progress: Progress | None = None) -> float:
    """Refit on the first part of the window, and score the rest with that part as its history. NaN if it is empty."""
    events = result.events
    cut = events.end - HELD_OUT * (events.end - events.start)
    trials = [events.trial(k) for k in range(events.trial_count)]
    early = [trial.window(events.start, cut) for trial in trials]
    try:
        model = fit_family(Events.from_trials(early) if early[1:] else early[0], refit_family(result), progress).model
    except InputError:
        return float("nan")
    return sum(log_likelihood(model, trial.window(cut, events.end)) for trial in trials)


def rank(events: Events, families: list[Family] | None = None, progress: Progress | None = None) -> list[Ranked]:
    """Fits of the candidates, the lowest BIC first. A candidate that this data cannot take is left out."""
    families = candidates(events) if families is None else families
    stages = 2 * len(families)
    ranked, refusal = [], InputError("There are no candidates to rank.")

    for k, family in enumerate(families):
        try:
            result = fit_family(events, family, part_of(progress, 2 * k, stages))
        except InputError as error:
            refusal = error
        else:
            ranked.append(Ranked(result, held_out_log_likelihood(result, part_of(progress, 2 * k + 1, stages))))
    if not ranked:
        raise refusal
    return sorted(ranked, key=lambda each: each.fit.bic)
