"""Guess what a table's columns mean."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ... import limits
from ...errors import InputError
from ...values import UNIT_SECONDS, brief
from .header import TIME_WORDS
from .labels import label_key
from .numbers import read_numbers, rough
from .problems import AmbiguityError
from .recipe import EPOCH_UNITS, SERIAL, UNIT_NAMES, Recipe, several
from .saved import find_saved
from .table import Table, is_blank, words
from .timeline import column_kind, read_times, readable

_STREAMS = ("stream", "neuron", "channel", "process", "dimension", "dim", "component", "node", "side", "direction")
_CATEGORIES = (
    "type",
    "kind",
    "category",
    "class",
    "label",
    "group",
    "unit",
    "cell",
    "cluster",
    "symbol",
    "ticker",
    "ch",
)
_TRIALS = ("trial", "sweep", "repeat", "repetition", "replicate", "realization", "realisation")
_MARKS = ("mark", "marks", "magnitude", "mag", "size", "amount", "volume", "quantity", "amplitude")
_PLACES = ("latitude", "longitude", "lat", "lon", "depth")
_FILLERS = {"id", "name", "no", "nr", "number", "index", "event", "order", "trade"}
_COUNTERS = _FILLERS | {"column", "unnamed", "row", "rownames", "idx", "i", "n", "x"}
_DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")
_SIDES = ({"bid", "ask"}, {"buy", "sell"})
_EPOCH_SECONDS = 6e8, 4.2e9  # 1989 to 2103


@dataclass(frozen=True)
class Candidates:
    """The columns that could fill each role: `times`, `categories` for streams or trials, `numbers` for marks."""

    times: tuple[str, ...]
    categories: tuple[str, ...]
    numbers: tuple[str, ...]


def candidates(table: Table) -> Candidates:
    """The columns worth offering for each role, judged from a sample of rows."""
    kinds = {name: column_kind(table, name) for name in table.columns}
    return Candidates(
        tuple(name for name, kind in kinds.items() if kind),
        tuple(name for name in table.columns if _is_category(table, name)),
        tuple(name for name, kind in kinds.items() if kind == "number"),
    )


def propose(table: Table, **choices: Any) -> Recipe:
    """A Recipe with the given fields, and a guess for each of the others.

    None asks for a guess. False says that there is no `stream`, `mark`, `trial` or `epoch`.
    """
    unknown = set(choices) - {field.name for field in fields(Recipe)}
    if unknown:
        raise InputError(
            f"{brief(min(unknown))} is not a choice. Use {', '.join(each.name for each in fields(Recipe))}."
        )
    given = {name: value for name, value in choices.items() if value is not None}
    for role in ("time", "mark"):
        if role in given:
            given[role] = tuple(map(table.name, several(given[role])))
    for role in ("stream", "trial"):
        if given.get(role, False) is not False:
            given[role] = table.name(given[role])
    if saved := find_saved(table):
        return replace(saved.recipe, **given)
    taken = {name for role in ("time", "mark", "stream", "trial") for name in several(given.get(role))}
    free = [name for name in table.columns if name not in taken]
    if "layout" not in given:
        long = any(given.get(role) for role in ("time", "stream", "mark"))
        given["layout"] = "long" if long or not _is_wide(table, free) else "wide"
    if "time" not in given:
        given["time"] = _wide_columns(table, free) if given["layout"] == "wide" else _time_columns(table, free)
    time = given["time"]
    free = [name for name in free if name not in time]
    plain = bool(time) and all(column_kind(table, name) == "number" or not table.sample[name] for name in time)
    if plain and (len(time) == 1 or given["layout"] == "wide"):
        given.setdefault("epoch", _epoch(table, time))
        if not given["epoch"]:
            given.setdefault("unit", next((UNIT_NAMES[word] for word in words(time[0]) if _is_unit(word, time)), None))
    elif time and _is_serial(table, time[0]):
        given.setdefault("epoch", SERIAL)
    if given["layout"] == "long":
        if plain and not given.get("epoch"):
            given.setdefault("trial", _named(table, free, _TRIALS))
        free = [name for name in free if name != given.get("trial")]
        if "stream" not in given and not len(several(given.get("bins"))):
            given["stream"] = _stream(table, free)
        if "mark" not in given:
            given["mark"] = _mark(table, [name for name in free if name != given.get("stream")], Recipe(**given))
    return Recipe(**given)


def _is_unit(word: str, time: tuple[str, ...]) -> bool:
    """Whether a word of the time column's header is its unit; a lone letter such as "y" is only a name."""
    return word in UNIT_NAMES and len(time) == 1 and (len(word) > 1 or len(words(time[0])) > 1)


def _named(table: Table, free: list[str], titles: tuple[str, ...]) -> str | None:
    """The filled column whose header is the earliest of `titles`, apart from words such as "id"."""
    plain = {" ".join(word for word in words(name) if word not in _FILLERS): name for name in reversed(free)}
    return next((plain[title] for title in titles if title in plain and table.sample[plain[title]]), None)


def _is_category(table: Table, name: str) -> bool:
    """Whether a column holds a few words or whole numbers, some of them repeated."""
    cells, kind = table.sample[name], column_kind(table, name)
    count = len(set(cells))
    if not 0 < count <= limits.FILE_STREAMS or kind in ("date", "clock"):
        return False
    if kind == "number":
        return count < 0.7 * len(cells) and not (rough(list(set(cells))) % 1).any()
    return count < len(cells) or count <= 10


def _is_counter(table: Table, name: str) -> bool:
    """Whether a column numbers the rows."""
    if len(table) < 3 or not all(word in _COUNTERS or word.isdigit() for word in words(name)):
        return False
    top = rough([str(cell) for cell in table[name][:50].to_pylist()])
    return len(top) > 2 and top[0] in (0, 1) and bool((np.diff(top) == 1).all())


def _ordered(table: Table, name: str) -> bool:
    steps = np.diff(rough(table.sample[name]))
    return bool(min((steps < 0).sum(), (steps > 0).sum()) <= len(steps) // 50)


def _wide_columns(table: Table, free: list[str]) -> tuple[str, ...]:
    usable = [name for name in free if column_kind(table, name) or not table.sample[name]]
    index = table.format != "lists" and free[:1] == usable[:1] == ["Column 1"] and _is_counter(table, "Column 1")
    return tuple(usable[index and table.header > 0 :])


def _is_wide(table: Table, free: list[str]) -> bool:
    """Whether every column is a list of times: none is named for another role, and they are alike."""
    names = list(_wide_columns(table, free))
    filled = [name for name in names if table.sample[name]]
    kinds = {column_kind(table, name) for name in filled}
    if len(kinds) != 1 or any(len(set(table.sample[name])) > 1 and not column_kind(table, name) for name in free):
        return False
    timed = [name for name in names if TIME_WORDS & set(words(name))]
    if 0 < len(timed) < len(names) or _named(table, names, _STREAMS + _TRIALS + _MARKS + _PLACES + _DATE_PARTS):
        return False
    if table.format == "lists" and table.header and not timed:
        return True
    if len(names) < 2 or {"start", "end", "updated"} & {word for name in names for word in words(name)}:
        return False
    blanks = [is_blank(table[name]) for name in names]
    if any(blank[-1] for blank in blanks) and not any((blank[:-1] & ~blank[1:]).any() for blank in blanks):
        return True
    if kinds != {"number"}:
        return True
    if any(_is_category(table, name) or _is_counter(table, name) for name in filled):
        return False
    ranges = [(values.min(), values.max()) for name in filled if len(values := rough(table.sample[name]))]
    overlap = bool(ranges) and max(low for low, _ in ranges) <= min(high for _, high in ranges)
    ordered = [_ordered(table, name) for name in filled]
    return len(table) > 1 and overlap and (all(ordered) or (table.header > 0 and not any(ordered)))


def _time_columns(table: Table, free: list[str]) -> tuple[str, ...]:
    kinds = {name: kind for name in free if (kind := column_kind(table, name))}
    if not kinds:
        first = table.quote(0, 0) if len(table) else "nothing"
        raise InputError(
            f"No column holds numbers or dates; the table begins with {first}. "
            "Check the delimiter and the header, and write dates like 2021-03-04 15:30."
        )
    counts = {name: len(set(table.sample[name])) for name in kinds}

    def merit(name: str) -> tuple[Any, ...]:
        title = set(words(name))
        named = bool(title & TIME_WORDS) or (title <= set(UNIT_NAMES) and len(name) > 1)
        exact = title <= TIME_WORDS | set(UNIT_NAMES) | {"event", "origin", "utc"}
        other = _named(table, [name], _STREAMS + _CATEGORIES + _TRIALS + _MARKS + _PLACES) or _is_counter(table, name)
        varied = counts[name] > max(counts.values()) / 2
        dated = kinds[name] != "number"
        return (
            bool(title & TIME_WORDS) and exact,
            dated,
            named,
            not other,
            varied,
            _ordered(table, name),
            counts[name],
        )

    best = max(kinds, key=merit)
    parts = [_named(table, free, (part,)) for part in _DATE_PARTS]
    if all(parts[:3]) and kinds[best] == "number" and not set(words(best)) & TIME_WORDS:
        return tuple(part for part in parts[: [*parts, None].index(None)] if part)
    days = [name for name in kinds if kinds[name] == "date" and not _has_clock(table.sample[name])]
    days += [name for name in kinds if _is_serial(table, name)]
    clocks = [name for name in kinds if kinds[name] == "clock"]
    if days and clocks and best in days + clocks:
        return max(days, key=merit), max(clocks, key=merit)
    return (best,)


def _has_clock(cells: list[str]) -> bool:
    return 2 * sum(":" in cell and "00:00:00" not in cell for cell in cells) > len(cells)


def _epoch(table: Table, columns: tuple[str, ...]) -> str | None:
    """The unit in which nearly all the numbers fall between 1989 and 2103."""
    values = np.concatenate([rough(table.sample[name]) for name in columns])
    for unit in EPOCH_UNITS[:-1] if len(values) else ():
        seconds = values * UNIT_SECONDS[unit]
        if ((seconds >= _EPOCH_SECONDS[0]) & (seconds <= _EPOCH_SECONDS[1])).mean() >= 0.98:
            return unit
    return SERIAL if _is_serial(table, columns[0]) else None


def _is_serial(table: Table, name: str) -> bool:
    """Whether a column called a date holds a spreadsheet's day numbers, from 1927 to 2064."""
    if not {"date", "datum", "datetime"} & set(words(name)) or column_kind(table, name) != "number":
        return False
    values = rough(table.sample[name])
    return bool(len(values) and ((values > 10_000) & (values < 60_000)).mean() >= 0.98)


def _stream(table: Table, free: list[str]) -> str | None:
    """A column named or filled like streams. A catalogue's `type` and the like are left for the user to choose."""
    if sure := _named(table, free, _STREAMS[:2]):
        return sure
    if _named(table, free, (*_PLACES, "magnitude", "mag")):
        return None
    few = [name for name in free if _is_category(table, name)]
    sides = (name for name in few if {label_key(cell) for cell in set(table.sample[name])} in _SIDES)
    small = [name for name in free if 0 < len(set(table.sample[name])) <= limits.FILE_STREAMS]
    found = next(sides, None) or _named(table, small, _STREAMS + _CATEGORIES)
    rest = [name for name in free if len(set(table.sample[name])) > 1 and not _is_counter(table, name)]
    few = [name for name in few if name in rest]
    if not found and len(few) == 1 and len(rest) <= 2 and not _named(table, few, _MARKS + _TRIALS):
        unnamed_or_text = not table.header or set(words(few[0])) <= _FILLERS or column_kind(table, few[0]) is None
        found = few[0] if unnamed_or_text and is_blank(table[few[0]]).mean() < 0.1 else None
    return found if found and len(pc.unique(table[found])) <= 2 * limits.FILE_STREAMS else None


def _mark(table: Table, free: list[str], recipe: Recipe) -> tuple[str, ...]:
    """A column named like a size, provided that every row with a time has one."""
    name = _named(table, [name for name in free if column_kind(table, name) == "number"], _MARKS)
    if name is None:
        return ()
    try:
        missing = np.isnan(read_numbers(table, name))
        if missing.any():
            missing &= readable(read_times(table, [table.name(each) for each in recipe.time], recipe))
    except AmbiguityError:
        return ()
    return () if missing.any() else (name,)
