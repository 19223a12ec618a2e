"""Intensity, compensator, likelihood and residuals: one sweep over the events, in linear time.

Tied events do not excite each other, because a sweep reads a time before it adds the events at that time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .events import Events
from .jit import kernel
from .jit.decay import excitation, excite, fade
from .jit.walk import FACTORS, walk
from .model import Model
from .terms import Terms, terms_of
from .values import Floats, Ints, expect, frozen, require, seal

NO_WEIGHTS = seal(np.empty(0))
NO_JUMPS = seal(np.empty((0, 0)))
_ALL_STREAMS = seal(np.empty(0, np.int64))


class Record(NamedTuple):
    """One run of events as the kernels read it. Empty weights or jumps stand for ones."""

    times: Floats
    streams: Ints
    weights: Floats
    jumps: Floats
    start: float


def record_of(model: Model, events: Events) -> Record:
    """The events of one trial, without their history, with the weight that the model gives each."""
    if model.size != len(events.names):
        raise InputError(
            f"The model has {model.size} streams and the events have {len(events.names)}. "
            "Give the model as many streams as the events, or fit one to them."
        )
    if events.trial_count > 1:
        raise InputError(
            "These events have several trials, each with its own intensity. Pick one with events.trial(k)."
        )
    marks = model.marks
    weights = NO_WEIGHTS if marks is None else seal(marks.weights(marks.excess(events.marks), events.streams))
    jumps = NO_JUMPS if model.jump_shape is None or events.jumps is None else events.jumps
    return Record(events.times, events.streams, weights, jumps, events.start)


@kernel
def _sweep(
    terms: Terms, record: Record, state: Floats, at: Floats, which: Ints, level: Floats, area: Floats
) -> tuple[Floats, int, float]:
    """Fill `level` with the excitation at each time of `at`, and `area` with its integral, where they have rows.

    They have a column for each stream, or one column for the stream that `which` names. Returns each cell's integral
    times its rate, and the first event and the time at which `state` then stands.
    """
    times, streams, weights, jumps, now = record
    scratch, spent = np.empty((2, len(terms.rates))), np.zeros(len(state))
    lifetimes = 1.0 / terms.rates
    n = 0
    for q in range(len(at)):
        while n < len(times) and times[n] < at[q]:
            if times[n] > now:
                fade(terms, state, times[n] - now, scratch, spent)
                now = times[n]
            excite(terms, state, streams[n], weights[n] if len(weights) else 1.0, jumps, n)
            n += 1
        if at[q] > now:
            fade(terms, state, at[q] - now, scratch, spent)
            now = at[q]
        for column in range(level.shape[1]):
            level[q, column] = excitation(terms, state, which[q] if len(which) else column)
        for column in range(area.shape[1]):
            i = which[q] if len(which) else column
            total = 0.0
            for c in range(terms.first_cell[i], terms.first_cell[i + 1]):
                total += spent[c] * lifetimes[terms.rate_of[c]]
            area[q, column] = total
    return spent, n, now


@kernel
def _meet(terms: Terms, record: Record, end: float, state: Floats, spent: Floats, met: Floats) -> None:
    walk(terms, record, end, state, spent, np.empty((2, max(FACTORS, len(terms.rates)))), np.empty(0, np.uintp), met)


class Sweep:
    """A cursor that moves forward through one trial under one model."""

    def __init__(self, model: Model, events: Events, terms: Terms | None = None, state: Floats | None = None) -> None:
        self.model, self.events = model, events
        self.record = record_of(model, events)
        self.terms = terms or terms_of(model, events.end - events.beginning)
        if state is not None:
            self.state = state.copy()
        elif events.history is None:
            self.state = initial_state(model, self.terms, events.initial)
        else:
            self.state = Sweep(model, events.history, self.terms).state_at(events.start)
        self.spent = np.zeros(len(self.state))

    def advance(
        self, at: Floats, which: Ints = _ALL_STREAMS, levels: bool = False, areas: bool = False
    ) -> tuple[Floats, Floats]:
        """Move through the rising times `at`: the excitation at each, and its integral since the cursor's last stop."""
        width = self.model.size if which is _ALL_STREAMS else 1
        level, area = np.empty((len(at), width * levels)), np.empty((len(at), width * areas))
        spent, n, now = _sweep(self.terms, self.record, self.state, frozen(at, "at"), which, level, area)
        self.spent += spent
        self._drop(n, now)
        return level, area

    def finish(self) -> Floats:
        """Move to the window's end, faster than `advance` does: the excitation that each event meets in its stream."""
        met, end = np.empty((1, len(self.record.times))), self.events.end
        _meet(self.terms, self.record, end, self.state, self.spent, met)
        self._drop(met.size, end)
        return met[0]

    def _drop(self, count: int, now: float) -> None:
        times, streams, weights, jumps, _ = self.record
        self.record = Record(times[count:], streams[count:], weights[count:], jumps[count:], now)

    def state_at(self, time: float) -> Floats:
        """The cells just after `time`, with the jumps of events at that very time."""
        self.advance(np.array([time]))
        times, streams, weights, jumps, _ = self.record
        state = self.state.copy()
        for n in range(np.searchsorted(times, time, side="right")):
            factor = jumps[n, self.terms.target_of] if len(jumps) else 1.0
            state += self.terms.jump[streams[n]] * (weights[n] if len(weights) else 1.0) * factor
        return state

    def total(self) -> Floats:
        """(M,), the compensator over the whole window."""
        self.advance(np.array([self.events.end]))
        terms, size = self.terms, self.model.size
        excited = np.bincount(terms.target_of.astype(np.intp), self.spent / terms.rates[terms.rate_of], size)
        return excited + base_area(self.model, self.events.start, self.events.end, np.arange(size))


def initial_state(model: Model, terms: Terms, drawn: Floats | None) -> Floats:
    """The cells at the beginning of time. A random start that was not recorded counts at its mean."""
    state = np.zeros(len(terms.rate_of))
    levels = model.initial
    if isinstance(levels, str):
        levels = model.stationary_mean if drawn is None else drawn
    if levels is not None:
        state[terms.own_cell] = levels - model.mu
    return state


def base_rate(model: Model, times: ArrayLike, streams: Ints) -> Floats:
    """The baseline of the streams at the times; the two broadcast."""
    if model.baseline is None:
        return model.mu[streams]
    return model.mu[streams] * model.baseline.factors[streams, model.baseline.locate(times)[1]]


def base_area(model: Model, start: float, times: ArrayLike, streams: Ints) -> Floats:
    """The integral of the baseline from `start` to the times."""
    if model.baseline is None:
        return model.mu[streams] * (np.asarray(times) - start)
    return model.mu[streams] * (model.baseline.integral(times, streams) - model.baseline.integral(start, streams))


def expect_pair(model: Model, events: Events) -> None:
    """Refuse anything but a model and events."""
    expect(model, Model, "model")
    expect(events, Events, "events")


def _sorted_queries(events: Events, at: ArrayLike) -> tuple[Floats, Ints]:
    """The times in rising order, and the index that restores theirs."""
    times = np.atleast_1d(events.time_of(at, "at"))
    if times.ndim != 1:
        raise InputError(f"at has shape {times.shape}, but it must be a flat list of times.")
    require(np.isfinite(times), times, "at", "a finite time")
    order = np.argsort(times, kind="stable")
    back = np.empty_like(order)
    back[order] = np.arange(len(order))
    return seal(times[order]), back


def _reaching(model: Model, events: Events, times: Floats) -> Sweep:
    return Sweep(model, events, terms_of(model, times.max(initial=events.end) - events.beginning))


def intensity(model: Model, events: Events, at: ArrayLike) -> Floats:
    """(len(at), M), λ at the given times. It is left-continuous: at an event's time, its jump has not happened yet.

    Past the window's end it is the intensity if no further event comes; before the record begins, its first value.
    Times may be dates, if the events have an origin.
    """
    expect_pair(model, events)
    times, back = _sorted_queries(events, at)
    if events.history is not None and times.min(initial=events.start) <= events.start:
        events = events.with_history_inside()
    level, _ = _reaching(model, events, times).advance(times, levels=True)
    return np.maximum(level + base_rate(model, times[:, None], np.arange(model.size)), 0.0)[back]


def compensator(model: Model, events: Events, at: ArrayLike) -> Floats:
    """(len(at), M), Λ(t): the integral of λ from the window's start to each time."""
    expect_pair(model, events)
    times, back = _sorted_queries(events, at)
    require(times[back] >= events.start, times[back], "at", f"at or after the window's start, {events.start:g}")
    _, area = _reaching(model, events, times).advance(times, areas=True)
    return (area + base_area(model, events.start, times[:, None], np.arange(model.size)))[back]


def log_likelihood_parts(model: Model, events: Events) -> tuple[float, float]:
    """The two parts of the log-likelihood: Σ log λ − Σ Λ(end) for the times, and the marks' log density."""
    expect_pair(model, events)
    times = 0.0
    for index in range(events.trial_count):
        trial = events.trial(index)
        sweep = Sweep(model, trial)
        rates = sweep.finish()
        rates += base_rate(model, trial.times, trial.streams)
        with np.errstate(divide="ignore"):
            times += np.log(np.maximum(rates, 0.0, out=rates), out=rates).sum() - sweep.total().sum()
    marks = model.marks
    return float(times), 0.0 if marks is None else marks.log_density(marks.excess(events.marks), events.streams)


def log_likelihood(model: Model, events: Events) -> float:
    """The full log-likelihood, with no constant dropped, and with the marks' density if the model has marks."""
    return sum(log_likelihood_parts(model, events))


def rescaled_times(model: Model, events: Events) -> tuple[list[Floats], Floats]:
    """Each stream's events on its own clock Λ, and (M,) that clock's total. Trials follow one another on the clock."""
    expect_pair(model, events)
    clock, elapsed = [], np.zeros(model.size)
    for index in range(events.trial_count):
        trial = events.trial(index)
        sweep = Sweep(model, trial)
        area = sweep.advance(trial.times, trial.streams, areas=True)[1][:, 0]
        clock.append(area + base_area(model, trial.start, trial.times, trial.streams) + elapsed[trial.streams])
        elapsed = elapsed + sweep.total()
    joined = np.concatenate(clock)
    return [joined[events.streams == i] for i in range(model.size)], elapsed


def residuals(model: Model, events: Events) -> list[Floats]:
    """Each stream's gaps between rescaled times, the first from the window's start: Exp(1) under the model."""
    return [np.maximum(np.diff(times, prepend=0.0), 0.0) for times in rescaled_times(model, events)[0]]
