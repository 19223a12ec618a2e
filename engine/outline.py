"""An intensity path reduced to what a screen can show, with true vertical jumps at any zoom."""

import numpy as np

from .events import Events
from .jit import kernel
from .jit.decay import excitation, excite, fade
from .model import Model
from .recursion import Record, Sweep, base_rate
from .terms import Terms
from .values import Floats


@kernel
def _extremes(terms: Terms, record: Record, state: Floats, edges: Floats, low: Floats, high: Floats) -> None:
    """The least and the greatest excitation from each edge up to the next. With no event between, only at the edge."""
    times, streams, weights, jumps, now = record
    scratch, unused, n = np.empty((2, len(terms.rates))), np.empty(0), 0
    for b in range(len(edges)):
        fade(terms, state, edges[b] - now, scratch, unused)
        now = edges[b]
        for i in range(low.shape[1]):
            low[b, i] = high[b, i] = excitation(terms, state, i)
        while n < len(times) and (times[n] < edges[b + 1] if b + 1 < len(edges) else times[n] <= now):
            fade(terms, state, times[n] - now, scratch, unused)
            now = times[n]
            for i in range(low.shape[1]):
                low[b, i] = min(low[b, i], excitation(terms, state, i))
            excite(terms, state, streams[n], weights[n] if len(weights) else 1.0, jumps, n)
            for i in range(low.shape[1]):
                high[b, i] = max(high[b, i], excitation(terms, state, i))
            n += 1


def outline(model: Model, events: Events, start: float, end: float, pixels: int = 900) -> tuple[Floats, Floats]:
    """Times, and (len(times), M) intensities, that trace λ from `start` to `end` as one line.

    Where there are no more events than pixels, each has its own two points, before and after its jump. Otherwise each
    pixel has its minimum and its maximum, so no spike is lost.
    """
    start, end = max(start, events.start), min(end, events.end)
    first, last = np.searchsorted(events.times, start), np.searchsorted(events.times, end, side="right")
    edges = np.linspace(start, end, pixels + 1)
    few = last - first <= pixels
    if few:
        edges = np.union1d(edges[::2], events.times[first:last])
    sweep = Sweep(model, events)
    sweep.advance(edges[:1])
    low, high = np.empty((2, len(edges), model.size))
    _extremes(sweep.terms, sweep.record, sweep.state, edges, low, high)
    times, levels = np.repeat(edges, 2), np.stack([low, high], axis=1).reshape(-1, model.size)
    needed = np.column_stack([np.ones(len(edges), bool), (high != low).any(axis=1)]).ravel()
    times = times[needed]
    return times, np.maximum(levels[needed] + base_rate(model, times[:, None], np.arange(model.size)), 0.0)
