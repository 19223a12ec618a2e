"""What happens next: many paths that go on from the data, with its excitation carried over."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..dating import length_of
from ..errors import InputError
from ..events import Events
from ..jit.plan import Plan
from ..limits import DEFAULT_EVENT_CAP
from ..model import Model
from ..recursion import Sweep, base_rate, expect_pair
from ..simulation.ensemble import Progress, ensemble
from ..simulation.methods import fastest
from ..simulation.running import Seed, plan_sequel, run
from ..values import Flags, Floats, Ints, number, positive, whole

STEPS = 40
_MAX_NUMBERS = 2e8


@dataclass(frozen=True)
class Forecast:
    """Summaries of the simulated futures. A truncated path is kept, and its counts are lower bounds.

    Attributes:
        times: (steps + 1,), from the moment of the forecast to its horizon.
        cumulative: (paths, steps + 1, M), the number of events up to each time.
        intensity: (steps + 1, M), the mean of λ over the paths.
        waits: (paths, M), the time to each stream's next event; infinite if none came.
        largest_marks: (paths, M), −∞ if no event came; for vector marks the largest component. None without marks.
        truncated: (paths,), the paths that hit the cap on events.
    """

    times: Floats
    cumulative: Ints
    intensity: Floats
    waits: Floats
    largest_marks: Floats | None
    truncated: Flags

    @property
    def counts(self) -> Ints:
        """(paths, M), the number of events within the horizon."""
        return self.cumulative[:, -1]

    def chance_of_at_least(self, count: int) -> Floats:
        """(M,), the chance that each stream has so many events within the horizon."""
        return (self.counts >= count).mean(axis=0)

    def chance_of_mark_above(self, size: float) -> Floats:
        """(M,), the chance that each stream has an event larger than this."""
        if self.largest_marks is None:
            raise InputError("The model has no marks, so it forecasts no sizes. Fit it with a mark law.")
        return (self.largest_marks > size).mean(axis=0)


def counts_up_to(events: Events, times: Floats) -> Ints:
    """(len(times), M), each stream's number of events up to and including each of the rising times."""
    size = len(events.names)
    cells = np.searchsorted(times, events.times) * size + events.streams
    return np.bincount(cells, minlength=(len(times) + 1) * size).reshape(-1, size)[:-1].cumsum(axis=0)


def usual_cap(model: Model, past: Events, horizon: float, most: int = DEFAULT_EVENT_CAP) -> int:
    """Twenty times the events to be expected at the data's rate or the model's, and at least 100,000."""
    rate = max(len(past) / past.exposure, 0.0 if model.stationary_mean is None else model.stationary_mean.sum())
    return int(np.clip(20 * rate * horizon, 100_000, most))


def _future(model: Model, plan: Plan, times: Floats, cap: int, seed: int) -> Floats:
    """Rows of M numbers: the counts, the excitation, then the first time, the largest mark and whether it was cut."""
    path = run(fastest(model), model, plan, np.uint64(seed), cap)
    levels, _ = Sweep(model, path, plan.terms, plan.state).advance(np.minimum(times, path.end), levels=True)
    extras = np.repeat([[np.inf], [-np.inf], [path.truncated]], model.size, axis=1)
    np.minimum.at(extras[0], path.streams, path.times)
    if path.marks is not None:
        np.maximum.at(extras[1], path.streams, path.marks if path.marks.ndim == 1 else path.marks.max(axis=1))
    return np.concatenate([counts_up_to(path, times), levels, extras])


def forecast(
    model: Model,
    events: Events,
    horizon: float,
    paths: int = 1000,
    seed: Seed = None,
    *,
    at: float | None = None,
    max_events: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """Simulate the next `horizon` units of time. `ensemble` explains the last two options.

    Args:
        at: the time or date to go on from, the end of the data by default. Later events are not used.
        max_events: the cap for each path; by default 100,000, or twenty times the usual number if that is more.
    """
    expect_pair(model, events)
    horizon, paths = (
        positive(length_of(horizon, events.unit, "horizon"), "horizon"),
        whole(paths, "paths", 1, int(_MAX_NUMBERS / (2 * STEPS * model.size))),
    )
    past = events if at is None else events.window(events.start, number(events.time_of(at, "at"), "at"))
    times = np.linspace(past.end, past.end + horizon, STEPS + 1)
    if not times[1] > times[0]:
        raise InputError(f"The horizon {horizon:g} is too short to tell apart from the time {past.end:g}. Lengthen it.")
    if max_events is None:
        max_events = usual_cap(model, past, horizon)
    task = partial(
        _future, model, plan_sequel(model, past, times[-1]), times, whole(max_events, "max_events", 1, 2**40)
    )
    rows = ensemble(task, paths, seed, executor=executor, progress=progress)
    return Forecast(
        times,
        rows[:, : STEPS + 1].astype(np.int64),
        rows[:, STEPS + 1 : -3].mean(axis=0) + base_rate(model, times[:, None], np.arange(model.size)),
        rows[:, -3] - past.end,
        None if model.marks is None else rows[:, -2].copy(),
        rows[:, -1, 0] > 0,
    )
