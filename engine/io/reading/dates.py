"""Dates and times of day, in ISO and local spellings.

Cells are grouped by shape, their text with every digit turned to 0. A column has few shapes, so each is matched once,
and its digits are then read from fixed positions in all of its cells together.
"""

import calendar
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...values import Flags, Ints
from .problems import AmbiguityError
from .table import Cells, as_text

BILLION = 10**9
_BATCH = 250_000
_FULL_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: i + 1 for i, name in enumerate(_FULL_NAMES.split()) for size in (3, 4, 9)}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "nzst": 12, "nzdt": 13}
_ZONES |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11}

_NAME = rf"(?P<name>{'|'.join(_MONTHS)})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>0000|00)"
_ZONE = rf" ?(?P<zone>{'|'.join(_ZONES)})? ?(?:(?P<sign>[+-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?"
_SECOND = r"(?P<second>00?)(?:[.,](?P<fraction>0{1,9})0*)?"
_CLOCK = rf"(?P<hour>00?)(?::(?P<minute>00?)(?::{_SECOND})?|(?= ?[ap]))(?: ?(?P<half>[ap])\.?m\.?)?{_ZONE}"
_DATES = (
    r"(?P<year>0000)(?:[-/.]|年|\. )(?P<month>00?)(?:[-/.]|月|\. )(?P<day>00?)日?",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<other>00?)(?P=mark) ?" + _YEAR,
    rf"{_DAY}[- /]?{_NAME},?[- /]?{_YEAR}",
    rf"{_NAME}[- /]{_DAY},?[- /]{_YEAR}",
    rf"(?P<year>0000)[- /]{_NAME}[- /]{_DAY}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_COMPACT = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        *(rf"{_WEEKDAY}{date}(?:(?:T|,? +(?:at )?|[_:]){_CLOCK}|Z)?" for date in (*_DATES, _COMPACT)),
        rf"{_COMPACT}[T _]?(?P<hour>00)(?P<minute>00)(?:{_SECOND})?{_ZONE}",
        rf"{_WEEKDAY}{_NAME} +{_DAY} {_CLOCK} (?P<year>0000)",
        r"(?P<year>0000)-(?P<month>00)",
        _CLOCK,
    )
]
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


@dataclass(frozen=True)
class Instants:
    """Seconds and nanoseconds since 1970, or since midnight where `dated` is false. `ok` tells the readable ones."""

    seconds: Ints
    nanos: Ints
    ok: Flags
    dated: bool = True
    notes: tuple[str, ...] = ()


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(shape) for pattern in _PATTERNS)), None)


def date_kind(text: str) -> str | None:
    """Whether one cell is spelled like a "date" or like a "clock" time alone."""
    match = _match(re.sub(r"\d", "0", re.sub(r"\s", " ", text))) if len(text) < 64 else None
    return match and ("date" if "year" in match.re.groupindex else "clock")


def _seconds(year: Any, month: Any, day: Any) -> tuple[Ints, Flags]:
    """The start of each day, and whether the calendar has it."""
    starts = _month_starts()
    index = np.clip(year * 12 + month - 1, 0, len(starts) - 2)
    days = starts[index] + day - 1
    return days * 86400, (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (days < starts[index + 1])


@lru_cache(maxsize=1)
def _month_starts() -> Ints:
    return np.arange("0000-01", "10000-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _read_shape(match: re.Match[str], cells: Cells) -> dict[str, Any]:
    """Cells of one shape, read month first and day first."""
    width, found = len(match.string.encode()), match.groupdict()
    digits = np.frombuffer(cells.buffers()[2], np.uint8, len(cells) * width).reshape(-1, width)

    def field(name: str, default: int = 0) -> Any:
        if not found.get(name):
            return np.int64(default)
        at, value = len(match.string[: match.start(name)].encode()), np.zeros(len(cells), np.int64)
        for k in range(at, at + len(found[name])):
            value = value * 10 + (digits[:, k] - 48)
        return value

    hour, minute, second, zone_hour = field("hour"), field("minute"), field("second"), field("zone_hour")
    nanos = field("fraction") * 10 ** (9 - len(found.get("fraction") or ""))
    ok = ((hour < 24) | (hour == 24) & (minute + second == 0) | ("year" not in found)) & (minute < 60) & (second <= 60)
    if found.get("half"):
        ok, hour = ok & (hour <= 12), hour % 12 + 12 * (found["half"].lower() == "p")
    offset = (zone_hour * 3600 + field("zone_minute") * 60) * (-1 if found.get("sign") == "-" else 1)
    clock = hour * 3600 + minute * 60 + second - offset - 3600 * _ZONES.get((found.get("zone") or "").lower(), 0)
    ok, year = ok & (zone_hour <= 14), field("year", 1970)
    if len(found.get("year") or "") == 2:
        year = year + np.where(year < 69, 2000, 1900)
    if "first" in found:
        first, other = field("first"), field("other")
        readings = [_seconds(year, first, other), _seconds(year, other, first)]
    else:
        month = field("month", _MONTHS.get((found.get("name") or "").lower(), 1))
        readings = [_seconds(year, month, field("day", 1))] * 2
    return {"nanos": nanos, "readings": [(day + clock, ok & real) for day, real in readings]}


def _shapes(text: Cells) -> list[tuple[re.Match[str], Ints]]:
    """Each shape that is a date or a time, with the rows that have it."""
    _, offsets, data = text.buffers()
    zeros = pa.py_buffer(data.to_pybytes().translate(_ZEROS) if data else b"")
    coded = pa.StringArray.from_buffers(len(text), offsets, zeros, offset=text.offset).dictionary_encode()
    codes = coded.indices.to_numpy()
    order, edges = np.argsort(codes, kind="stable"), np.r_[0, np.cumsum(np.bincount(codes))]
    matches = (_match(shape) if "0" in shape and len(shape) < 64 else None for shape in coded.dictionary.to_pylist())
    return [(match, order[edges[i] : edges[i + 1]]) for i, match in enumerate(matches) if match]


def read_dates(cells: Cells, day_first: bool | None = None) -> Instants:
    """A column of dates, in UTC where they have zones, or of times of day."""
    count = len(cells)
    seconds, nanos = np.zeros((2, count), np.int64), np.zeros(count, np.int64)
    ok, dated, seen = np.zeros((2, count), bool), np.zeros(count, bool), set[str]()
    for begin in range(0, count, _BATCH):
        text = as_text(cells[begin : begin + _BATCH]).combine_chunks()
        if not pc.all(pc.string_is_ascii(text)).as_py():
            text = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "−", "-")
        for match, rows in _shapes(text):
            read, found, at = _read_shape(match, text.take(rows)), match.groupdict(), rows + begin
            nanos[at], dated[at] = read["nanos"], "year" in found
            for k, reading in enumerate(read["readings"]):
                seconds[k, at], ok[k, at] = reading
            seen.add("zoned" if found.get("zone") or found.get("sign") else "local")
            seen.update([found.get("mark") or "", "short" if len(found.get("year") or "") == 2 else ""])
    has_dates = bool(2 * dated.sum() >= ok.any(axis=0).sum())
    ok &= dated == has_dates
    notes = []
    if seen & set("-/."):
        if day_first is None:
            day_first = _day_first(cells, seconds, ok, dotted=not seen & set("-/"))
        notes.append(f"Dates were read with the {'day before the month' if day_first else 'month before the day'}.")
    if "short" in seen:
        notes.append("Two-digit years were read as 1969 to 2068.")
    if "zoned" in seen:
        notes.append("Times are in UTC" + ("; those with no zone were taken as UTC." if "local" in seen else "."))
    way = int(bool(day_first))
    return Instants(seconds[way].copy(), nanos, ok[way], has_dates, tuple(notes))


def _day_first(cells: Cells, seconds: Ints, ok: Flags, dotted: bool) -> bool:
    """The order that reads every date. Dates with dots have the day first unless one shows otherwise."""
    only_month, only_day = ok[0] & ~ok[1], ok[1] & ~ok[0]
    if only_month.any() != only_day.any():
        return bool(only_day.any())
    differ = np.flatnonzero(ok.all(axis=0) & (seconds[0] != seconds[1]))
    if only_day.any():
        one, other = (cells[int(np.argmax(only))].as_py() for only in (only_day, only_month))
        cause, labels = f"The dates mix two orders: {one!r} has the day first, and {other!r} the month.", ["", ""]
    elif len(differ) and not dotted:
        cause = f"Dates such as {cells[int(differ[0])].as_py()!r} can be read with the day or the month first."
        days = seconds[:, differ[0]].astype("datetime64[s]").astype("datetime64[D]").astype(str)
        labels = [f": {int(day[-2:])} {calendar.month_name[int(day[-5:-3])]}" for day in days]
    else:
        return True
    raise AmbiguityError(cause, "day_first", {True: f"day first{labels[1]}", False: f"month first{labels[0]}"})
