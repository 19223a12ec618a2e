"""A process that runs on for as long as it is asked, while its model changes and events are put in by hand."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..events import Events
from ..model import Model
from ..recursion.evaluate import intensity
from ..recursion.sweep import base_rate
from ..values import Floats
from .methods import fastest
from .running import plan_sequel, run

MEMORY = 1500  # events; older ones are forgotten
MOST_AT_ONCE = 200


@dataclass(frozen=True)
class Arrival:
    """One event. `parent` is the stream of the event that caused it; `lit` says that it descends from one put in."""

    time: float
    stream: int
    parent: int | None
    lit: bool


@dataclass
class Flow:
    """Marks and random jumps are at their means. Each event's parent is drawn by its share of the excitation."""

    seed: int = 0
    now: float = 0.0
    arrivals: list[Arrival] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._rng = np.random.default_rng(self.seed)

    def inject(self, stream: int) -> None:
        """Put an event in now."""
        self.arrivals = [*self.arrivals[-MEMORY:], Arrival(self.now, stream, None, True)]

    def _pair(self, model: Model, before: float) -> tuple[Model, Events]:
        times, streams = np.array([each.time for each in self.arrivals]), [each.stream for each in self.arrivals]
        past = Events(times, np.array(streams, np.int64), model.names, times.min(initial=self.now) - before, self.now)
        return replace(model, marks=None, jump_shape=None, initial=None), past

    def levels(self, model: Model, times: Floats) -> Floats:
        """(len(times), M), the intensity within the last stretch."""
        times = np.minimum(times, self.now)
        return intensity(*self._pair(model, max(2 * (self.now - times.min()), 1e-6 * self.now)), times)

    def advance(self, model: Model, length: float) -> list[Arrival]:
        """The events of the next stretch of time. An explosion cuts it short, at `MOST_AT_ONCE` events."""
        self.arrivals = known = [each for each in self.arrivals[-MEMORY:] if each.stream < model.size]
        model, past = self._pair(model, length)
        plan = plan_sequel(model, past, self.now + length)
        path = run(fastest(model), model, plan, self._rng.integers(2**63, dtype=np.uint64), MOST_AT_ONCE)
        times, streams = np.append(past.times, path.times), np.append(past.streams, path.streams)
        alpha, beta = model.layers
        first = len(known)
        for n, i in enumerate(path.streams, first):
            lags, sources = times[n] - times[:n], streams[:n]
            excitation = (alpha[:, i, sources] * model.shape.height(beta[:, i, sources], lags)).sum(axis=0)
            shares = np.cumsum(
                np.append(np.maximum(excitation, 0.0), base_rate(model, times[n : n + 1], streams[n : n + 1]))
            )
            cause = int(np.searchsorted(shares, self._rng.random() * shares[-1]))
            parent = known[cause] if cause < n else None
            known.append(
                Arrival(float(times[n]), int(i), parent.stream if parent else None, bool(parent and parent.lit))
            )
        self.now = path.end
        return known[first:]
