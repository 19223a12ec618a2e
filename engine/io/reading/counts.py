"""Tables whose rows are bins of time, with a count of events each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import limits
from ...errors import InputError
from ...events import Events
from ...values import UNIT_SECONDS, Flags, Floats, brief, counted
from . import columns as looks
from .clocks import Columns, is_dated, names_another_thing, rough_times
from .parts import part_of
from .problems import AmbiguityError
from .recipe import Recipe
from .table import Table, words
from .timeline import Timeline

_FEWEST_ROWS = 8  # fewer can be evenly spaced by chance
_MONTH = 365.25 * 86400 / 12
_ONLY_COUNTS = {*looks.COUNTS, "number", "no", "of", "new", "event", "case", "daily", "weekly", "monthly"} - {"deaths"}
_NOT_COUNTS = looks.STREAMS + looks.CATEGORIES + looks.TRIALS + looks.SUBJECTS + looks.MARKS + looks.PLACES


def evenness(table: Table, time: Columns) -> tuple[int, float]:
    """The number of distinct times at the table's top, and the share of their gaps that are one step of a grid."""
    times = rough_times(table.head, time)
    gaps = np.diff(np.unique(times[~np.isnan(times)]))
    if not len(gaps):
        return 1, 0.0
    step = gaps.min()
    if is_dated(table, time) and step >= 28 * 86400:  # months differ in length
        return len(gaps) + 1, float(np.mean(gaps < 1.12 * step))
    on_grid = np.abs(gaps / step - np.rint(gaps / step)).max() < 0.02
    return len(gaps) + 1, float(np.mean(gaps < 1.5 * step)) if on_grid else 0.0


def _could_count(table: Table, name: str) -> bool:
    values = looks.sample_values(table, name)
    whole = looks.column_kind(table, name) == "number" and looks.are_whole(values) and np.mean(values >= 0) > 0.98
    other = looks.named(table, [name], _NOT_COUNTS) or (part_of(table, name) and len(name) > 2) or "id" in words(name)
    return bool(whole) and not other and (looks.names_counts(name) or not looks.is_counter(table, name))


def _is_running_total(table: Table, name: str) -> bool:
    values = looks.sample_values(table, name)
    return len(values) >= _FEWEST_ROWS and bool((np.diff(values) >= 0).all()) and len(set(values)) > 3


def count_columns(table: Table, free: Sequence[str], time: Columns, stream: Any) -> Columns:
    """The columns that count events, if the table plainly has them. It asks where rows may be bins, or may not."""
    numbers = [name for name in free if name != stream and _could_count(table, name)]
    if not numbers:
        return ()
    distinct, even = evenness(table, time)
    regular = distinct >= _FEWEST_ROWS and even > 0.6 and (stream is not None or distinct > 0.9 * len(table.head))
    titled = [name for name in numbers if looks.names_counts(name)]
    plain = [name for name in titled if set(words(name)) <= _ONLY_COUNTS and (len(name) > 3 or even > 0.8)]
    if len(plain) == len(titled) == 1 and even > 0.2 and not _is_running_total(table, plain[0]):
        return (plain[0],)
    if plain or (titled and even > 0.8):
        offered = plain + [name for name in titled if name not in plain]
        cause = f"Column {brief(offered[0])} seems to count events, so a row may stand for several."
    elif regular and (offered := titled or [name for name in numbers if not names_another_thing(table, name)]):
        cause = f"The rows are evenly spaced in time, with whole numbers in {brief(offered[0])}: they look like counts."
    else:
        return ()
    if any(_is_running_total(table, name) for name in offered):
        cause += " Counts must be those of each bin, and not running totals."
    choices: dict[Any, str] = (
        {tuple(offered): "each column counts one stream"} if offered[1:] and stream is None else {}
    )
    choices |= {name: f"{name} counts the events" for name in offered[:6]}
    raise AmbiguityError(cause, "count", choices | {False: "each row is one event"})


def counts_alone(table: Table) -> Columns:
    """The columns of a table that holds nothing but counts, in consecutive bins."""

    def counts(name: str) -> bool:
        values = looks.sample_values(table, name)
        repeated = len(values) >= 2 * _FEWEST_ROWS and 2 * len(set(values)) < len(values)
        unordered = _could_count(table, name) and not looks.is_ordered(table, name) and not looks.names_time(name)
        return unordered and (looks.names_counts(name) or (repeated and values.min() == 0))

    return table.columns if all(map(counts, table.columns)) else ()


def on_grid(line: Timeline, rows: Flags, recipe: Recipe) -> tuple[Timeline, float]:
    """The times as the starts of equal bins, in a window of whole bins; and their width."""
    starts = np.unique(line.times[rows])
    gaps, notes = (
        np.diff(starts),
        [note for note in line.notes if not note.startswith(("The window", "The events all"))],
    )
    if recipe.bin_width is None and not len(gaps):
        raise InputError("The counts all have one time, so the width of their bin is not known. Give bin_width.")
    width = recipe.bin_width or float(f"{gaps.min():.12g}")
    seconds = UNIT_SECONDS[line.unit] if line.origin is not None and line.unit else 0.0
    if recipe.bin_width is None and width * seconds >= 27.9 * 86400 and np.ptp(gaps / width % 1) > 1e-6:
        width = round(width * seconds / _MONTH) * _MONTH / seconds
        notes.append("Months and years were taken to be equally long.")
    elif recipe.bin_width is None:
        fits = (width / parts for parts in range(1, 13) if _off_grid(starts, width / parts) < 1e-6)
        width = next(fits, width)
    if _off_grid(starts, width) > 0.15:
        raise InputError(
            f"The counts' times do not lie on a grid with a step of {width:g}. Give bin_width, or count=False to read "
            "each row as one event."
        )
    first = starts[0]
    index = np.rint((line.times - first) / width)
    low = 0 if recipe.start is None else np.ceil((line.start - first) / width - 0.15)
    high = index[rows].max() + 1 if recipe.end is None else np.floor((line.end - first) / width + 0.15)
    if high <= low:
        raise InputError(f"The window holds no whole bin of width {width:g}. Widen it.")
    start = first + low * width
    times = np.where(index == high, np.inf, start + (index - low) * width)
    notes.append(f"Each row counts the events in the {width:g} {line.unit or 'time units'} from its time on.")
    return replace(line, times=times, start=start, end=start + (high - low) * width, notes=tuple(notes)), width


def _off_grid(starts: Floats, width: float) -> float:
    steps = (starts - starts[0]) / width
    return float(np.abs(steps - np.rint(steps)).max())


def check_total(total: float) -> None:
    """Refuse counts that stand for more events than a file may hold."""
    if total > limits.ROWS:
        raise InputError(
            f"The counts add up to {total:,.0f} events, and the limit is {limits.ROWS:,}. Keep a shorter stretch of "
            "time, or check that the column counts events."
        )
    if not total:
        raise InputError("Every count is zero, so there are no events. Check the column of counts and the window.")


def without_missing_bins(
    events: Events, unread: Floats, least: float, listed: Floats
) -> tuple[Events, tuple[str, ...]]:
    """Close the bins whose count could not be read. Warn of bins with no row, where others are listed with a zero."""
    width = events.bin_width
    assert width is not None
    unread = np.setdiff1d(unread, events.times)
    if len(unread) and events.trial_count == 1:
        note = f"The clock stops in the {counted(len(unread), 'bin')} whose count is not known."
        events = replace(
            events.with_closed(spans=np.column_stack([unread, unread + width])), notes=(*events.notes, note)
        )
    inside = listed[(listed >= events.start) & (listed < events.end)]
    absent = round((events.end - events.start) / width) - len(np.unique(inside))
    if absent and not least:
        caution = f"{counted(absent, 'bin')} with no row counted as zero. If they were not observed, close that time."
        return replace(events, notes=(*events.notes, caution)), (caution,)
    return events, ()
