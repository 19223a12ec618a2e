"""Time in which no event could be recorded, and the clock that stops for it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..values import UNIT_SECONDS, Flags, Floats, Value, bounded, brief, number, seal

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAY, WEEK = 86400.0, 604800.0
_A_MONDAY = np.datetime64("2001-01-01T00:00:00")
_MOST_SPANS = 2e6


def into_week(origin: np.datetime64 | None) -> float:
    """The seconds from the start of a Monday to time 0. With no origin, time 0 is such a start."""
    return 0.0 if origin is None else float((origin.astype("M8[us]") - _A_MONDAY) / np.timedelta64(1, "s") % WEEK)


def _joined(spans: Floats) -> Floats:
    """Spans in order, with those that overlap or touch made one."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    spans = spans[np.argsort(spans[:, 0])]
    ends = np.maximum.accumulate(spans[:, 1])
    opens = spans[:, 0] > np.concatenate([[-np.inf], ends[:-1] + 1e-12 * np.abs(ends[:-1])])
    return np.column_stack([spans[opens, 0], ends[np.roll(opens, -1)]])


@dataclass(frozen=True, eq=False)
class Closed(Value):
    """`spans` are closed once, and `pattern` again after every `period`. Both are (n, 2), on the events' time axis."""

    spans: Floats
    pattern: Floats
    period: float = 1.0
    words: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("spans", "pattern"):
            spans = bounded(getattr(self, name), name)
            if spans.size and (spans.shape[1:] != (2,) or (spans[:, 1] <= spans[:, 0]).any()):
                raise InputError("Each closed span needs a start and a later end, as in [(10, 12), (30, 31)].")
            self.__dict__[name] = seal(_joined(spans.reshape(-1, 2)))
        self.__dict__["words"] = tuple(map(str, self.words))
        if not number(self.period, "period") > np.diff(self.pattern).sum() * (1 + 1e-9):
            raise InputError("That leaves no time open.")

    def __or__(self, other: Closed) -> Closed:
        return Closed(
            np.concatenate([self.spans, other.spans]),
            np.concatenate([self.pattern, other.pattern]),
            self.period if len(self.pattern) else other.period,
            tuple(dict.fromkeys(self.words + other.words)),
        )

    def within(self, start: float, end: float) -> Floats:
        """(n, 2), all that is closed from `start` to `end`, in order."""
        first, last = np.floor(np.array([start, end]) / self.period) if len(self.pattern) else (0, 0)
        if (last - first) * len(self.pattern) > _MOST_SPANS:
            raise InputError("The closed hours recur too often in this stretch of time. Shorten it.")
        repeats = np.add.outer(np.arange(first - 1, last + 3) * self.period, self.pattern).reshape(-1, 2)
        return _joined(np.clip(np.concatenate([self.spans, repeats]), start, end))


def _hour(value: Any) -> float:
    """Hours after midnight, from a number or from text such as "09:30"."""
    parts = [number(part, "Each of hours") for part in str(value).split(":")]
    hours = sum(part / 60**k for k, part in enumerate(parts))
    if not 0 <= hours <= 24:
        raise InputError(f'An hour is {brief(value)}. Give hours from 0 to 24, as in ("16:00", "09:30").')
    return hours


def _day(value: Any) -> int:
    for k, name in enumerate(DAYS):
        if value == k or (isinstance(value, str) and len(value) > 1 and name.lower().startswith(value.strip().lower())):
            return k
    raise InputError(f'A day is {brief(value)}. Give names such as "Sat", or numbers from 0 for Monday.')


def recurring(days: Any, hours: Any, origin: np.datetime64 | None, unit: str | None) -> Closed:
    """Whole days of the week, and the hours of every day from one time to another, or several such pairs."""
    if unit is None or (origin is None and len(days)):
        raise InputError("Closed days need dates, and closed hours a unit of time. Give the closed spans as numbers.")
    numbers = sorted(set(map(_day, [days] if isinstance(days, str) else days)))
    spans = [(k * DAY, (k + 1) * DAY) for k in numbers]
    words = [" and ".join(f"{DAYS[k]}s" for k in numbers)] if numbers else []
    for pair in [hours] if len(hours) and not np.ndim(hours[0]) else hours:
        if len(pair) != 2:
            raise InputError(f'hours is {brief(hours)}. Give when it closes and opens, as in ("16:00", "09:30").')
        closes, opens = map(_hour, pair)
        length = (opens - closes) % 24
        spans += [(k * DAY + closes * 3600, k * DAY + (closes + length) * 3600) for k in range(7)]
        clock = ("{:02.0f}:{:02.0f}".format(*divmod(round(60 * each), 60)) for each in (closes, opens))
        words.append("{} to {} each day".format(*clock))
    seconds = np.reshape(spans, (-1, 2))
    seconds = np.clip(np.concatenate([seconds, seconds - WEEK]), 0, WEEK) - into_week(origin)
    pattern = seconds[seconds[:, 1] > seconds[:, 0]] / UNIT_SECONDS[unit]
    return Closed(np.empty((0, 2)), pattern, WEEK / UNIT_SECONDS[unit], tuple(words))


class OpenClock:
    """A clock that agrees with the calendar up to the first of some closed spans, and stands still in each."""

    def __init__(self, spans: Floats) -> None:
        self.spans = spans
        self._lost = np.concatenate([[0.0], np.cumsum(np.diff(spans))])  # before each span, and after the last
        self._stops = spans[:, 0] - self._lost[:-1]

    def to_open(self, times: ArrayLike) -> Floats:
        """Calendar times on this clock."""
        at = np.asarray(times, dtype=float)
        passed = np.searchsorted(self.spans[:, 1], at, side="right")
        floor, ceiling = np.append(-np.inf, self._stops)[passed], np.append(self._stops, np.inf)[passed]
        return np.clip(at - self._lost[passed], floor, ceiling)

    def to_calendar(self, times: ArrayLike) -> Floats:
        """The inverse. A moment at which the clock stands still gives the reopening."""
        at = np.asarray(times, dtype=float)
        passed = np.searchsorted(self._stops, at, side="right")
        floor, ceiling = np.append(-np.inf, self.spans[:, 1])[passed], np.append(self.spans[:, 0], np.inf)[passed]
        return np.clip(at + self._lost[passed], floor, ceiling)

    def is_closed(self, times: ArrayLike) -> Flags:
        """Which times lie inside a span. Its ends are open, to within rounding."""
        at = np.asarray(times, dtype=float)
        slack = 1e-12 * np.abs(self.spans).max(initial=0)
        return np.searchsorted((self.spans + np.array([slack, -slack])).ravel(), at) % 2 == 1
