"""What clipping the intensity at zero adds to the compensator of a model with inhibition."""

import numpy as np

from ..events import Events
from ..jit.clip import Clipped, Features, clip
from ..jit.layout import Sample
from ..jit.plan import Steps
from ..model import Baseline, Model
from ..values import Floats, Ints, seal
from .sweep import sample_of, sizes_of
from .terms import of_target, terms_of


def steps_of(grid: Baseline | None, levels: Floats, starts: Floats) -> tuple[Steps, Ints]:
    """A baseline's pieces with a row of `levels` for each, and the piece in which each of the `starts` lies."""
    levels = np.array(levels, order="C")
    if grid is None:
        return Steps(levels, np.zeros(2), False, 0), np.zeros(len(starts), np.int64)
    cycles, piece, _ = grid.locate(starts)
    firsts = cycles.astype(np.int64) * grid.pieces + piece
    return Steps(levels, grid.edges.copy(), grid.repeat, int(firsts[0])), firsts


def base_levels(model: Model) -> Floats:
    """(pieces, M), the baseline rates."""
    return model.mu[None] if model.baseline is None else (model.mu[:, None] * model.baseline.factors).T


def _added(model: Model, events: Events, sample: Sample, weights: Floats) -> tuple[Floats, Floats]:
    """(events, M) within the trial so far, and (trials, M) in all. `weights` is (events, M or 1)."""
    terms = terms_of(model, sample.windows.max() - events.beginning)
    so_far, totals = np.zeros((model.size, len(sample.times))), np.zeros((model.size, len(sample.windows)))
    for i in np.flatnonzero((model.layers[0] < 0).any(axis=(0, 2))).tolist():
        own = of_target(terms, i)
        steps, firsts = steps_of(model.baseline, base_levels(model)[:, i : i + 1], sample.windows[:, 0])
        features = Features(np.ones(2), steps, firsts, np.ones(len(own.rate_of), np.int64))
        out = Clipped(np.zeros(2), np.zeros((0, 0)), so_far[i], totals[i])
        clip(own, sample, seal(weights[:, i % weights.shape[1]].copy()), features, out)
    return so_far.T, totals.T


def _weights(model: Model, whole: Events) -> Floats:
    weights, jumps = sizes_of(model, whole)
    return (weights if len(weights) else np.ones(len(whole)))[:, None] * (jumps if len(jumps) else 1.0)


def added_at_events(model: Model, events: Events, which: Ints) -> tuple[Floats, Floats]:
    """(n,) at each event, for the streams `which`, within its trial so far, and (trials, M) in all."""
    if not model.inhibits:
        return np.zeros(len(events)), np.zeros((events.trial_count, model.size))
    whole = events.with_history_inside()
    so_far, totals = _added(model, events, sample_of(events), _weights(model, whole))
    return so_far[np.arange(len(whole) - len(events), len(whole)), which], totals


def added_up_to(model: Model, events: Events, at: Floats) -> Floats:
    """(len(at), M) from the start of one trial. The rising times join the record as events of no weight."""
    if not model.inhibits or not len(at):
        return np.zeros((len(at), model.size))
    whole, sample = events.with_history_inside(), sample_of(events)
    places = np.searchsorted(whole.times, at, side="right")
    joined = sample._replace(
        times=seal(np.insert(whole.times, places, at)),
        streams=seal(np.insert(whole.streams, places, 0)),
        firsts=np.array([0, len(whole) + len(at)]),
        windows=seal(np.array([[events.start, max(events.end, at[-1])]])),
    )
    return _added(model, events, joined, np.insert(_weights(model, whole), places, 0, axis=0))[0][
        places + np.arange(len(at))
    ]
