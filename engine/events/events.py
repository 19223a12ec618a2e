"""Observed or simulated events on a window of time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..values import (
    UNIT_SECONDS,
    Flags,
    Floats,
    Ints,
    Sealed,
    choice,
    expect,
    frozen,
    number,
    positive,
    require,
    seal,
    stream_names,
    whole,
)
from . import observing
from .closed import Closed, OpenClock
from .dating import dates_of, length_of, times_of
from .observing import window_fields
from .ticks import common_step

_PER_EVENT = {"marks": np.float64, "trials": np.int64, "jumps": np.float64, "parents": np.int64}
_ONE_TRIAL: dict[str, Any] = {"trials": None, "trial_names": (), "trial_windows": None}


@dataclass(frozen=True, eq=False, repr=False)
class Events(Sealed):
    """Events in time order on the window [start, end]. Build one with `from_streams`, `read_events` or `simulate`.

    Attributes:
        times: (n,), rising within each trial.
        streams: (n,), each event's index into `names`.
        marks: (n,) or (n, D), each event's size.
        mark_names: a label for each of the D columns of marks.
        trials: (n,), rising, each event's index into `trial_names`. Trials are independent.
        origin: the date at time 0, where the source had dates.
        unit: the unit of time, such as "days", where it is known.
        history: earlier events, which excite the window but are not scored.
        truncated: a simulation reached its cap, and `end` is where it stopped.
        jumps: (n, M), the factor drawn for each event's jump on each target, under random jump sizes.
        initial: (M,), the starting intensity, where it was drawn at random.
        parents: (n,), each event's parent, or −1 for an immigrant, from the cluster method.
        notes: what a reader should know about how these events were obtained.
        bin_width: each time is known only to its bin, from that time up to so much later. See `binned`.
        trial_windows: (trials, 2), where they differ. `start` and `end` then enclose them all.
        seeds: the events at the very start of each trial are given, and not explained. See `seeded`.
        closed: the time in which the clock stands still. See `with_closed`.
    """

    times: Floats
    streams: Ints
    names: tuple[str, ...]
    start: float
    end: float
    _: KW_ONLY
    marks: Floats | None = None
    mark_names: tuple[str, ...] = ()
    trials: Ints | None = None
    trial_names: tuple[str, ...] = ()
    origin: np.datetime64 | None = None
    unit: str | None = None
    history: Events | None = None
    truncated: bool = False
    jumps: Floats | None = None
    initial: Floats | None = None
    parents: Ints | None = None
    notes: tuple[str, ...] = ()
    bin_width: float | None = None
    trial_windows: Floats | None = None
    seeds: bool = False
    closed: Closed | None = None

    def __post_init__(self) -> None:
        fields = self.__dict__
        fields["times"] = frozen(self.times, "times")
        fields["streams"] = frozen(self.streams, "streams", np.int64)
        fields["names"] = stream_names(self.names, len(self.names))
        fields["start"], fields["end"] = number(self.start, "start"), number(self.end, "end")
        if self.times.ndim != 1 or self.streams.shape != self.times.shape:
            raise InputError("times and streams must be flat lists of the same length.")
        for name, dtype in _PER_EVENT.items():
            if fields[name] is not None:
                fields[name] = frozen(fields[name], name, dtype)
                if fields[name].shape[:1] != self.times.shape:
                    raise InputError(f"{name} has shape {fields[name].shape}, but there are {len(self)} events.")
        if self.initial is not None:
            fields["initial"] = frozen(self.initial, "initial")
        self._check_window()
        self._check_extras()
        self._check_observation()

    def _check_observation(self) -> None:
        if self.bin_width is not None:
            self.__dict__["bin_width"] = positive(self.bin_width, "bin_width")
        if self.closed is not None:
            expect(self.closed, Closed, "closed")
        if self.trial_windows is None:
            return
        windows = self.__dict__["trial_windows"] = frozen(self.trial_windows, "trial_windows")
        if self.trials is None or windows.shape != (self.trial_count, 2):
            raise InputError("trial_windows must have a start and an end for each trial.")
        low, high = windows.T
        if not ((self.start <= low) & (low <= high) & (high <= self.end)).all():
            raise InputError(f"Each trial's window must lie within {self.start:g} to {self.end:g}.")
        inside = (self.times >= low[self.trials]) & (self.times <= high[self.trials])
        require(inside, self.times, "times", "inside its trial's window")

    def _check_window(self) -> None:
        if not 0 < self.end - self.start < np.inf:
            raise InputError(f"The window runs from {self.start:g} to {self.end:g}. Its end must come after its start.")
        if not self.names:
            raise InputError("There are no streams. Give at least one list of times.")
        if not len(self):
            return
        if not (self.times.min() >= self.start and self.times.max() <= self.end):
            inside = (self.times >= self.start) & (self.times <= self.end)
            require(inside, self.times, "times", f"inside the window, from {self.start:g} to {self.end:g}")
        if self.streams.min() < 0 or self.streams.max() >= len(self.names):
            raise InputError(f"streams must lie between 0 and {len(self.names) - 1}, one for each name.")
        falls = self.times[1:] < self.times[:-1]
        if self.trials is not None:
            steps = np.diff(self.trials)
            if (steps < 0).any() or self.trials[0] < 0 or self.trials[-1] >= len(self.trial_names):
                raise InputError("trials must be rising indices into trial_names.")
            falls &= steps == 0
        if falls.any():
            raise InputError("times must be in rising order. Events.from_streams sorts them for you.")

    def _check_extras(self) -> None:
        count = len(self.names)
        if self.marks is not None:
            if self.marks.ndim > 2 or 0 in self.marks.shape[1:]:
                raise InputError(f"marks has shape {self.marks.shape}. Give one number or one row for each event.")
            require(np.isfinite(self.marks), self.marks, "marks", "a finite number")
        if self.jumps is not None and self.jumps.shape != (len(self), count):
            raise InputError(f"jumps has shape {self.jumps.shape}. Give a factor for each event and each stream.")
        if self.initial is not None and self.initial.shape != (count,):
            raise InputError(f"initial has shape {self.initial.shape}. Give one intensity for each stream.")
        if self.unit is not None:
            choice(self.unit, "unit", UNIT_SECONDS)
        past = self.history
        if past is not None and (past.end > self.start or past.names != self.names or self.trial_count > 1):
            raise InputError("A history must have the same streams, end by the window's start, and precede one trial.")

    @classmethod
    def from_streams(
        cls,
        streams: Sequence[ArrayLike],
        end: float,
        start: float = 0.0,
        names: Sequence[str] | None = None,
        marks: Sequence[ArrayLike] | None = None,
    ) -> Events:
        """Events from one list of times for each stream, in any order; `marks` has the same layout."""
        _check_lists(streams, names)
        lists = [frozen(times, f"streams[{i}]") for i, times in enumerate(streams)]
        if not lists or any(times.ndim != 1 for times in lists):
            raise InputError("Give one flat list of times for each stream, such as [[0.5, 2.0], [1.1]].")
        start, end = number(start, "start"), number(end, "end")
        for i, times in enumerate(lists if start < end else []):
            require((times >= start) & (times <= end), times, f"streams[{i}]", f"in the window, {start:g} to {end:g}")
        times = np.concatenate(lists)
        order = np.argsort(times, kind="stable")
        labels = np.repeat(np.arange(len(lists)), [len(each) for each in lists])
        sizes = None if marks is None else seal(_joined_marks(marks, lists)[order])
        return cls(seal(times[order]), seal(labels[order]), stream_names(names, len(lists)), start, end, marks=sizes)

    @classmethod
    def from_trials(cls, trials: Sequence[Events], names: Sequence[str] | None = None) -> Events:
        """Independent repeats, with the same streams, as one data set that is fitted jointly. Windows may differ."""
        if not isinstance(trials, Sequence):
            raise InputError(f"trials is of type {type(trials).__name__}, but it must be a list of Events.")
        for k, each in enumerate(trials):
            expect(each, Events, f"trials[{k}]")
        if not trials or len({(each.names, each.marks is None) for each in trials}) > 1:
            raise InputError("Trials must share their streams, and all have marks or none.")
        if len({(each.bin_width, each.seeds, each.closed) for each in trials}) > 1:
            raise InputError("Trials must be observed alike. Join them first, and then bin or seed them.")
        if any(each.trial_count > 1 or each.history is not None for each in trials):
            raise InputError("Each trial must be a single run with no history.")
        joined: dict[str, Any] = {
            name: np.concatenate([getattr(each, name) for each in trials])
            for name in ("times", "streams", "marks", "jumps")
            if getattr(trials[0], name) is not None
        }
        return replace(
            trials[0],
            **joined,
            **window_fields(np.array([(each.start, each.end) for each in trials])),
            trials=np.repeat(np.arange(len(trials)), [len(each) for each in trials]),
            trial_names=tuple(names or (f"Trial {k + 1}" for k in range(len(trials)))),
            parents=None,
            truncated=any(each.truncated for each in trials),
        )

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        facts = [f"{len(self):,} events", f"streams {list(self.names)}", f"window {self.start:g} to {self.end:g}"]
        if self.trial_count > 1:
            facts.append(f"{self.trial_count:,} trials")
        if self.seeds:
            facts.append("seeded")
        if self.bin_width:
            facts.append(f"bins of {self.bin_width:g}")
        if self.closed:
            facts.append(f"closed {', '.join(self.closed.words)}")
        return f"Events({', '.join(facts)})"

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each event."""
        import pandas as pd

        table: dict[str, Any] = {"time": self.times, "stream": pd.Categorical.from_codes(self.streams, self.names)}
        if self.origin is not None and self.unit:
            table["date"] = dates_of(self.times, self.origin, self.unit)
        if self.trials is not None:
            table["trial"] = np.array(self.trial_names, dtype=object)[self.trials]
        for d, marks in enumerate(() if self.marks is None else np.atleast_2d(self.marks.T)):
            name = self.mark_names[d] if d < len(self.mark_names) else f"mark {d + 1}"
            table[f"mark {name}" if name in table else name] = marks
        return pd.DataFrame(table)

    def time_of(self, dates: Any, name: str = "dates") -> Floats:
        """Dates as times on these events' axis, which needs an `origin`. Numbers stay as they are."""
        return times_of(dates, self.origin, self.unit, name)

    def by_stream(self) -> list[Floats]:
        """The times of each stream."""
        return [self.times[self.streams == i] for i in range(len(self.names))]

    @cached_property
    def counts(self) -> Ints:
        """(M,), the number of events in each stream."""
        return seal(np.bincount(self.streams, minlength=len(self.names)))

    @property
    def trial_count(self) -> int:
        """The number of independent runs: 1 unless there are trials."""
        return max(1, len(self.trial_names))

    @cached_property
    def windows(self) -> Floats:
        """(trials, 2), each trial's start and end."""
        shared = seal(np.full((self.trial_count, 2), (self.start, self.end)))
        return shared if self.trial_windows is None else self.trial_windows

    @cached_property
    def trial_of(self) -> Ints:
        """(n,), each event's trial, which is 0 where there is only one."""
        return seal(np.zeros(len(self), np.int64)) if self.trials is None else self.trials

    @property
    def typical_trial(self) -> int:
        """The one to show first: the first, unless it is nearly empty beside the others, and then the busiest."""
        sizes = np.bincount(self.trial_of, minlength=self.trial_count)[:1000]
        return 0 if 2 * sizes[0] >= sizes.max() else int(sizes.argmax())

    @cached_property
    def given(self) -> Flags:
        """(n,), the events that start a cascade. They excite, but a model need not explain them."""
        return seal(self.times == self.windows[self.trial_of, 0] if self.seeds else np.zeros(len(self), bool))

    @cached_property
    def scored(self) -> Ints:
        """(M,), the number of events in each stream that a model must explain."""
        return seal(np.bincount(self.streams[~self.given], minlength=len(self.names))) if self.seeds else self.counts

    @cached_property
    def exposure(self) -> float:
        """The time observed, over all trials, without closed time."""
        return float(np.diff(self.clock().to_open(self.windows) if self.closed else self.windows).sum())

    @property
    def beginning(self) -> float:
        """Where the record begins: the start of the history, if there is one."""
        return self.start if self.history is None else self.history.start

    @cached_property
    def ties(self) -> int:
        """The number of events that have the same time as the one before."""
        return int(np.count_nonzero(self._gaps() == 0))

    @cached_property
    def resolution(self) -> float:
        """The smallest gap between distinct times, an upper bound on the clock's tick."""
        gaps = self._gaps()
        return float(gaps.min(where=gaps > 0, initial=self.end - self.start))

    @cached_property
    def tick(self) -> float | None:
        """The step of the clock: the common divisor of the gaps. None if it is far finer than any gap."""
        return self.bin_width or common_step(self._gaps())

    def founders(self) -> Ints:
        """(n,), the immigrant that each event descends from, for a path that knows its parents."""
        if self.parents is None:
            raise InputError('These events do not know their parents. Simulate them with method="cluster".')
        above = np.where(self.parents < 0, np.arange(len(self)), self.parents)
        while ((higher := above[above]) != above).any():
            above = higher
        return above

    def counts_up_to(self, times: Floats) -> Ints:
        """(len(times), M), each stream's events up to each of the rising times. Those of a bin come at its middle."""
        size = len(self.names)
        cells = np.searchsorted(times, self.times + (self.bin_width or 0) / 2) * size + self.streams
        return np.bincount(cells, minlength=(len(times) + 1) * size).reshape(-1, size)[:-1].cumsum(axis=0)

    @cached_property
    def generations(self) -> Ints | None:
        """(n,), 0 for immigrants, 1 for their children and so on, where `parents` is known."""
        if self.parents is None:
            return None
        depth, above = (self.parents >= 0).astype(np.int64), self.parents.copy()
        while (open_ := np.flatnonzero(above >= 0)).size:
            depth[open_] += depth[above[open_]]
            above[open_] = above[above[open_]]
        return seal(depth)

    def _gaps(self) -> Floats:
        gaps = np.diff(self.times)
        return gaps if self.trials is None else gaps[np.diff(self.trials) == 0]

    def rows(self, rows: Any, **changes: Any) -> Events:
        """Some of the events, by a slice, a mask or indices, with other fields changed too."""
        present = (name for name in ("times", "streams", "marks", "jumps", "trials") if getattr(self, name) is not None)
        kept = {name: seal(getattr(self, name)[rows]) for name in present}
        return replace(self, **{**kept, "parents": None, **changes})

    def trial(self, index: int) -> Events:
        """One trial on its own."""
        index = whole(index, "trial", 0, self.trial_count - 1)
        if self.trials is None:
            return self
        start, end = self.windows[index]
        end = max(end, np.nextafter(start, np.inf))
        return self.rows(slice(*np.searchsorted(self.trials, [index, index + 1])), **_ONE_TRIAL, start=start, end=end)

    def some_trials(self, first: int, last: int) -> Events:
        """The trials from `first` up to, but without, `last`."""
        rows = slice(*np.searchsorted(self.trial_of, [first, last]))
        names, windows = self.trial_names[first:last], window_fields(self.windows[first:last])
        return self.rows(rows, trials=seal(self.trial_of[rows] - first), trial_names=names, **windows)

    def window(self, start: Any, end: Any) -> Events:
        """The part after `start` and up to `end`; what came before it becomes its history. Both may be dates."""
        start, end = number(self.time_of(start, "start"), "start"), number(self.time_of(end, "end"), "end")
        half = (self.bin_width or 0.0) / 2
        if self.bin_width and start < end:  # only whole bins, and at least one
            first, last = (round((each - self.start) / self.bin_width) for each in (start, end))
            start = self.start + first * self.bin_width
            end = self.start + max(last, first + 1) * self.bin_width
            end = self.end if abs(end - self.end) < half else end
        if not self.start <= start < end <= self.end:
            raise InputError(
                f"The part {start:g} to {end:g} must lie inside the window, {self.start:g} to {self.end:g}."
            )
        if self.trial_count > 1:
            raise InputError("These events have several trials. Pick one first, with events.trial(k).")
        low, high = np.searchsorted(self.times, [start - half, end - half], side="right")
        cut = self.truncated and end == self.end
        if start == self.start:
            return self.rows(slice(0, high), **_ONE_TRIAL, end=end, truncated=cut)
        past = self.rows(slice(0, low), **_ONE_TRIAL, end=start, truncated=False).with_history_inside()
        return self.rows(slice(low, high), **_ONE_TRIAL, start=start, end=end, history=past, truncated=cut, seeds=False)

    def renamed(self, names: Mapping[str, str]) -> Events:
        """The events with some streams under new names, given by their old ones."""
        past = None if self.history is None else self.history.renamed(names)
        return replace(self, names=tuple(names.get(name, name) for name in self.names), history=past)

    def scored_from(self, start: Any) -> Events:
        """The events with those up to a time or date as history only: they excite, but are not explained."""
        return self.window(start, self.end)

    def with_marks_from(self, least: float) -> Events:
        """The events whose mark is at least so large, on the same window."""
        if self.marks is None or self.marks.ndim > 1:
            raise InputError("These events do not have one mark each.")
        past = None if self.history is None else self.history.with_marks_from(least)
        return self.rows(self.marks >= number(least, "least") - 1e-9, history=past)

    def binned(self, width: Any) -> Events:
        """The events with each time known only to its bin [t, t + width). Fits, checks and forecasts allow for that.

        Times that lie on a grid of this step stay. Others go to the start of their bin, counted from the window's.
        """
        return observing.binned(self, positive(length_of(width, self.unit, "width"), "width"))

    def seeded(self) -> Events:
        """Cascades: each trial begins with its first event, which is given and not explained. So μ may be zero."""
        return observing.seeded(self)

    def with_closed(self, days: Any = (), hours: Any = (), spans: Any = ()) -> Events:
        """The events with the clock stopped in closed time: nothing happens then, and nothing fades.

        Args:
            days: of the week, such as ["Sat", "Sun"].
            hours: when it closes and opens each day, such as ("16:00", "09:30"); or several such pairs.
            spans: pairs of times or dates, such as holidays, or when the recorder had failed.
        """
        return observing.with_closed(self, days, hours, spans)

    def merged(self) -> Events:
        """One event for each time and stream, with the largest mark, as for an order that is filled in pieces."""
        return observing.merged(self)

    def clock(self, until: float | None = None) -> OpenClock:
        """The clock that stops in closed time, good up to the window's end or a later time."""
        last = max(self.end, until or self.end)
        return OpenClock(np.empty((0, 2)) if self.closed is None else self.closed.within(self.beginning, last))

    @property
    def on_open_clock(self) -> Events:
        """The events with closed time cut out of their axis."""
        return self if self.closed is None else self._without_closed_time

    @cached_property
    def _without_closed_time(self) -> Events:
        return observing.without_closed_time(self, self.clock())

    @property
    def scattered(self) -> Events:
        """The events with exact times: those of a bin at uniform places in it, drawn with a fixed seed."""
        return self if self.bin_width is None else self._scattered

    @cached_property
    def _scattered(self) -> Events:
        return observing.scattered(self)

    def with_history_inside(self) -> Events:
        """The same record with its window stretched back over the history."""
        past = self.history
        if past is None:
            return self
        joined: dict[str, Any] = {
            name: seal(np.concatenate([getattr(past, name), getattr(self, name)]))
            if getattr(self, name) is not None and getattr(past, name) is not None
            else None
            for name in ("times", "streams", "marks", "jumps")
        }
        return replace(
            self, **joined, start=past.start, history=None, parents=None, trials=None, trial_names=(), seeds=past.seeds
        )


def _check_lists(streams: Any, names: Any) -> None:
    """Refuse a table with one row for each event, whose rows would otherwise each become a stream."""
    if hasattr(streams, "columns") or isinstance(streams, Mapping | str) or not isinstance(streams, Iterable):
        raise InputError(
            f"streams is of type {type(streams).__name__}, but it must be a list with one list of times for each "
            "stream. read_events takes a table; of a dict, give its values and its keys as names."
        )
    rows: list[Any] = list(streams) if isinstance(streams, Sequence | np.ndarray) and np.iterable(streams) else []
    widths = {len(row) if isinstance(row, list | tuple) or np.ndim(row) else 0 for row in rows}
    if names is None and widths in ({2}, {3}) and len(rows) > max(widths):
        table = frozen(rows, "streams")
        typed = table.ndim == 2 and any(not (each % 1).any() and len(set(each)) < len(rows) for each in table.T)
        if typed or isinstance(streams, np.ndarray):
            raise InputError(
                f"streams has shape {table.shape}, which looks like one row of time and type for each event. Give "
                f"that to read_events. If it does hold {len(rows)} streams, say so by giving their names."
            )


def _joined_marks(marks: Sequence[ArrayLike], times: list[Floats]) -> Floats:
    if not isinstance(marks, Iterable):
        raise InputError("marks must have one list for each stream, with one mark for each of its times.")
    lists = [frozen(each, f"marks[{i}]") for i, each in enumerate(marks)]
    if [each.shape[:1] for each in lists] != [each.shape for each in times]:
        raise InputError("marks must have one list for each stream, with one mark for each of its times.")
    filled = [each for each in lists if len(each)] or lists[:1]
    if len({each.shape[1:] for each in filled}) > 1:
        raise InputError("Every mark must have the same number of entries.")
    return np.concatenate(filled)
