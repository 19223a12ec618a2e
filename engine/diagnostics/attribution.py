"""Who caused what: the chance that each event is background, or was triggered by each stream."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..events import Events
from ..model import Model
from ..recursion.open_time import exact_pair
from ..recursion.sweep import at_own_events, base_rate
from ..recursion.terms import terms_of
from ..values import Floats


def attribution(model: Model, events: Events) -> Floats:
    """(n, 1 + M): each event's intensity split into the background, first, and the share of each source.

    One sweep for each source, so linear in the number of events. An initial intensity counts as background. An event
    that the model holds impossible gets NaN.
    """
    model, events = exact_pair(model, events)
    if model.inhibits:
        raise InputError("With inhibition the intensity is no sum of causes, so it cannot be split among them.")
    plain = replace(model, initial=None)
    terms = terms_of(plain, events.end - events.beginning)
    total = at_own_events(model, events)[0] + base_rate(model, events.times, events.streams)
    only = (terms._replace(jump=terms.jump * source[:, None]) for source in np.eye(model.size))
    caused = np.column_stack([at_own_events(plain, events, each)[0] for each in only])
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.column_stack([np.maximum(total - caused.sum(axis=1), 0.0), caused]) / total[:, None]
