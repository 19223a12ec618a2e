"""Who caused what: the chance that each event is background, or was triggered by each stream."""

from dataclasses import replace

import numpy as np

from ..events import Events
from ..model import Model
from ..recursion import Sweep, base_rate
from ..terms import terms_of
from ..values import Floats, Ints


def attribution(model: Model, events: Events) -> Floats:
    """(n, 1 + M): each event's intensity split into the background, first, and the share of each source.

    One sweep for each source, so linear in the number of events. An initial intensity counts as background. An event
    that the model holds impossible gets NaN.
    """
    plain, rows = replace(model, initial=None), []
    terms = terms_of(plain, events.end - events.beginning)
    for trial in map(events.trial, range(events.trial_count)):
        at, own = trial.times, trial.streams
        total = Sweep(model, trial).advance(at, own, levels=True)[0][:, 0] + base_rate(model, at, own)
        only = (terms._replace(jump=terms.jump * source[:, None]) for source in np.eye(model.size))
        caused = np.hstack([Sweep(plain, trial, each).advance(at, own, levels=True)[0] for each in only])
        with np.errstate(invalid="ignore", divide="ignore"):
            rows.append(np.column_stack([np.maximum(total - caused.sum(axis=1), 0.0), caused]) / total[:, None])
    return np.concatenate(rows)


def founders(events: Events) -> Ints:
    """(n,), the immigrant that each event descends from, for a path that knows its parents."""
    assert events.parents is not None
    above = np.where(events.parents < 0, np.arange(len(events)), events.parents)
    while ((higher := above[above]) != above).any():
        above = higher
    return above
