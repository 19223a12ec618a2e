"""What may be wrong with a reading that does account for the table, and what it leaves unused."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ...values import brief, counted
from . import columns as looks
from .clocks import (
    is_dated,
    keeps_order,
    names_another_thing,
    ranked,
    rivals,
    rough_times,
    same_moments,
    subseconds,
    unread_stamps,
)
from .columns import column_kind, named, names_only_time, names_time
from .counts import evenness
from .dates import DAY
from .labels import label_key, read_labels
from .numbers import read_numbers
from .parts import part_of
from .problems import Doubt, listed
from .recipe import Filter, Recipe
from .saved import find_saved
from .table import Table, words

_SIZES = (*looks.MARKS, "qty", "vol", "shares", "lots", "ml", "mw")
_SIDE_WORDS = {"buyer", "maker", "taker", "buy", "sell", "side", "aggressor", "bid"}


def doubts(table: Table, recipe: Recipe, given: Collection[str]) -> list[Doubt]:
    """The misgivings that none of the `given` options has settled."""
    if find_saved(table):
        return []
    time = tuple(map(table.name, recipe.time))
    found = list(table.doubts)
    if recipe.layout == "wide":
        found += _paired_columns(table, time)
    elif time:
        free = _unused(table, recipe)
        found += _other_times(table, time, free) if "time" not in given else []
        found += [
            *_subjects(table, recipe, time, free),
            *_blank_marks(table, recipe, free),
            *_series(table, recipe, time),
            *_trial_ends(table, recipe, time),
            *_order_book(table, recipe),
        ]
    return [doubt for doubt in found if not doubt.settled_by(given)]


def suggestions(table: Table, recipe: Recipe, given: Collection[str]) -> dict[str, Any]:
    """Streams and marks that the table seems to hold, under names too loose for `propose` to take them unasked."""
    if recipe.layout == "wide" or recipe.count or find_saved(table):
        return {}
    free, found = _unused(table, recipe), dict[str, Any]()
    if recipe.stream is None and "stream" not in given:
        flags = (name for name in free if set(words(name)) & _SIDE_WORDS and column_kind(table, name) != "date")
        found["stream"] = next((name for name in flags if len(set(map(label_key, set(table.sample[name])))) == 2), None)
    if not recipe.mark and "mark" not in given:
        size = named(table, [name for name in free if column_kind(table, name) == "number"], _SIZES)
        found["mark"] = size if size and not len(_rows_without(table, size)) else None
    return {role: name for role, name in found.items() if name}


def _order_book(table: Table, recipe: Recipe) -> Iterator[Doubt]:
    """LOBSTER's message files have no header: seconds of the day, type, order, size, price and direction."""
    if len(table.columns) not in (6, 7) or recipe.time != table.columns[:1] or recipe.where:
        return
    kinds, sides = ({str(cell).strip() for cell in table.sample[table.columns[k]]} for k in (1, 5))
    if {"1", "4"} <= kinds <= set("1234567") and sides == {"1", "-1"}:
        executions = {"where": (Filter(table.columns[1], "in", (4, 5)),), "stream": table.columns[5], "unit": "seconds"}
        yield Doubt(
            "This looks like an order book's messages, which mix new orders, cancellations and executions "
            "(types 4 and 5).",
            {"All messages": {"where": ()}, "The executions, by side": executions},
        )


def _unused(table: Table, recipe: Recipe) -> list[str]:
    roles = (*recipe.time, *recipe.mark, *recipe.count, recipe.stream, recipe.trial)
    used = {table.name(each) for each in roles if each is not None}
    return [name for name in table.columns if name not in used]


def _rows_without(table: Table, name: str) -> Any:
    try:
        return table.lines[np.isnan(read_numbers(table, name))]
    except InputError:
        return table.lines


def _other_times(table: Table, time: tuple[str, ...], free: list[str]) -> Iterator[Doubt]:
    """Other columns that could be the time, or a part of it."""
    taken, name = {f"Keep {' and '.join(time)}": {"time": time}}, time[0]
    for each in unread_stamps(table, free):
        if names_time(each):
            yield Doubt(f"Column {brief(each)} looks like a time, but could not be read, and was not used.", taken)
    for each in subseconds(table, free, time)[:1]:
        choices = taken | {f"Add {each}": {"time": (*time, each)}}
        yield Doubt(f"Column {brief(each)} may hold the fractions of a second, and was not used.", choices)
    times, dated = rough_times(table, time), is_dated(table, time)
    for each in _unused_parts(table, time, free)[:1]:
        choices = taken | {f"Add {each}": {"time": (*time, each)}}
        yield Doubt(f"Column {brief(each)} looks like a part of the time, and was not used.", choices)

    def differs(rival: tuple[str, ...]) -> bool:
        others = rough_times(table, rival)
        if dated and is_dated(table, rival):
            return not same_moments(times, others) and not names_only_time(name) and "updated" not in words(rival[0])
        apart = not keeps_order(times, others) and not keeps_order(others, times)
        return apart and not set(words(rival[0])) & set(looks.INTERVALS) and (not dated or names_only_time(rival[0]))

    others = [each for each in rivals(table, free, time) if differs(each)]
    if not dated and len(time) == 1 and not names_time(name):
        alike = (
            each for each in ranked(table, free) if looks.is_ordered(table, each) and not looks.is_category(table, each)
        )
        others += [
            (each,) for each in alike if not names_another_thing(table, each) and len(set(table.sample[each])) > 2
        ]
    if others:
        choices = taken | {f"Use {' and '.join(each)}": {"time": each} for each in others[:4]}
        yield Doubt(f"The times are from {brief(name)}, but {brief(others[0][0])} could be the time too.", choices)


def _unused_parts(table: Table, time: tuple[str, ...], free: list[str]) -> list[str]:
    """Columns that vary, and are named for a part that the times lack."""
    times = rough_times(table, time)
    lacking: tuple[str, ...]
    if is_dated(table, time):
        lacking = () if np.nansum(times % DAY) else ("hour", "minute", "second")
    else:
        within_a_day = any(column_kind(table, name) == "clock" or part_of(table, name) for name in time)
        lacking = ("year", "month", "day", "yday") if within_a_day else ()
    varied = [name for name in free if len(set(table.sample[name])) > 1]
    return [name for name in varied if (part := part_of(table, name)) and part[0] in lacking and not part[1]]


def _subjects(table: Table, recipe: Recipe, time: tuple[str, ...], free: list[str]) -> Iterator[Doubt]:
    """An identifier whose groups each start again, or that is named for separate subjects."""
    if recipe.trial is not None or recipe.count:
        return
    steps, dated = np.diff(rough_times(table.head, time)), is_dated(table, time)
    if recipe.stream is not None and not dated and named(table, [table.name(recipe.stream)], looks.SUBJECTS):
        name = table.name(recipe.stream)
        ways: dict[str, dict[str, Any]] = {f"Each {name} is a stream": {"stream": name}}
        ways[f"Each {name} is a trial"] = {"trial": name, "stream": False}
        yield Doubt(f"Streams can excite each other, but {brief(name)} likely holds separate trials.", ways)
    for name in free:
        cells = table.head[name].to_pylist()
        labels = np.array(cells, dtype=object)
        changes, groups = labels[1:] != labels[:-1], len(set(cells))
        if not 1 < groups <= 0.7 * len(cells) or column_kind(table, name) in ("date", "clock"):
            continue
        in_blocks = changes.sum() == groups - 1 and (steps[~changes] < 0).sum() <= len(steps) // 50
        restarts = in_blocks and 2 * (steps[changes] < 0).sum() >= changes.sum()
        if restarts or (not dated and named(table, [name], looks.SUBJECTS)):
            choices: dict[str, dict[str, Any]] = {
                "One record": {"trial": False},
                f"Each {name} is a trial": {"trial": name},
            }
            choices |= {f"Each {name} is a stream": {"stream": name, "trial": False}} if recipe.stream is None else {}
            why = "the times start again with each" if restarts else "it seems to tell subjects apart"
            yield Doubt(f"All rows were pooled, but {brief(name)} likely holds separate trials: {why}.", choices)
            return


def _trial_ends(table: Table, recipe: Recipe, time: tuple[str, ...]) -> Iterator[Doubt]:
    """Trials that fall silent long before the last one does, beside their own pace."""
    if recipe.trial is None or recipe.count:
        return
    times, labels = rough_times(table.head, time), read_labels(table.head, recipe.trial)
    known = ~np.isnan(times) & (labels.codes >= 0)
    times, codes = times[known], labels.codes[known]
    last, events = np.full(len(labels.names), -np.inf), np.bincount(codes, minlength=len(labels.names))
    np.maximum.at(last, codes, times)
    last, events = last[events > 0] - times.min(initial=np.inf), events[events > 0]
    if len(table.head) < len(table):  # the head may cut its last trial short
        last, events = last[:-1], events[:-1]
    if len(last) > 1 and np.mean((events * (last.max() - last) > 7 * last) | (2 * last < last.max())) > 0.15:
        yield Doubt(
            "The trials' last events lie far apart. All were given the longest window, which lowers the rates if some "
            "were watched for less time.",
            {"They share one end": {"trial_ends": "shared"}, "Each ends at its last event": {"trial_ends": "own"}},
        )


def _blank_marks(table: Table, recipe: Recipe, free: list[str]) -> Iterator[Doubt]:
    name = named(table, [name for name in free if column_kind(table, name) == "number"], looks.MARKS)
    if name and not recipe.mark and not recipe.count and 0 < len(lines := _rows_without(table, name)) < len(table):
        rest = len(table) - len(lines)
        yield Doubt(
            f"The events have no marks, because {brief(name)} has no number on {listed(lines, table.row_word)}.",
            {"Keep every event, with no marks": {"mark": False}, f"Keep the {rest:,} with a mark": {"mark": name}},
        )


def _series(table: Table, recipe: Recipe, time: tuple[str, ...]) -> Iterator[Doubt]:
    if recipe.count or len(table) < 20:
        return
    distinct, even = evenness(table, time)
    if even > 0.75 and distinct == len(table.head):
        yield Doubt(
            f"The {counted(len(table), 'row')} are evenly spaced in time, like readings of a series and unlike events. "
            "Keep only the rows in which something happened, or read them as counts or prices.",
            {"Each row is one event": {"count": False}},
        )


def _paired_columns(table: Table, time: tuple[str, ...]) -> Iterator[Doubt]:
    """Columns that were taken for streams, but look like the stages of one event in each row."""
    if len(time) < 2 or len(table) < 8 or table.format == "lists":
        return
    lags = rough_times(table, time[1:2]) - rough_times(table, time[:1])
    if (lags >= 0).all() or (lags <= 0).all():
        choices: dict[str, dict[str, Any]] = {"Each column is a stream": {"layout": "wide"}}
        choices |= {f"Only {name} is the time": {"layout": "long", "time": name} for name in time[:4]}
        yield Doubt(
            f"In every row {brief(time[1])} lies on one side of {brief(time[0])}, as a start and an end do.", choices
        )
