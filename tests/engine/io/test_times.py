"""Dates, times of day and epoch times."""

import datetime
import io

import numpy as np
import pytest

from engine.errors import InputError
from engine.io.reading import AmbiguityError, DroppedRowsWarning, read_events

pytestmark = pytest.mark.filterwarnings("error")

FIRST, SECOND = datetime.datetime(2021, 3, 4, 15, 30), datetime.datetime(2021, 3, 14, 0, 15)


def read(*lines, **options):
    return read_events(io.StringIO("\n".join(lines)), **options)


def assert_both(events):
    assert (events.origin, events.times.tolist()) == (np.datetime64(FIRST), [0, 13485])
    assert (events.start, events.end, events.unit) == (0, 13485, "minutes")


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M",
        "%Y/%m/%d %H:%M:%S UTC",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M:%S",
        "%d-%b-%Y %H:%M",
        '"%B %d, %Y %I:%M:%S %p"',
        '"%a, %d %b %Y %H:%M:%S +0000"',
        "%a %b %d %H:%M:%S +0000 %Y",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y年%m月%d日 %H:%M",
    ],
)
def test_spellings(spelling):
    assert_both(read("timestamp", SECOND.strftime(spelling), FIRST.strftime(spelling), unit="min"))


@pytest.mark.parametrize(
    "lines",
    [
        ("time", "2021-03-04T21:00+05:30", "2021-03-13 20:15:00 EDT"),
        ("Time,Date", "15:30,2021-03-04", "00:15:00,2021-03-14"),
        ("2021-03-04 15:30:00", "2021-03-14 00:15:00"),
        ("year,month,day,hour,minute", "2021,3,4,15,30", "2021,3,14,0,15"),
        ("date,time", "44259,15:30", "44269,00:15"),
        ("date", "44259.6458333333", "44269.0104166667"),
        *(("time", f"1614871800{zeros}", f"1615680900{zeros}") for zeros in ("", ".0", "000", "000000", "0" * 9)),
    ],
)
def test_zones_split_columns_and_epochs(lines):
    assert_both(read(*lines, unit="minute"))


@pytest.mark.parametrize("cell", ["170000000012345678{}", "1700000000.12345678{}", "2023-11-14T22:13:20.12345678{}Z"])
def test_nanoseconds_survive(cell):
    events = read("time", *map(cell.format, (1, 2, 9)), unit="ns")
    assert (events.times.tolist(), events.origin) == ([0, 1, 8], np.datetime64("2023-11-14T22:13:20.123456781"))


def test_epoch_can_be_refused_or_imposed():
    assert read("time", "1700000000", "1700000005", epoch=False).times.tolist() == [1700000000, 1700000005]
    assert read("time", "86400", "86405", epoch="s").origin == np.datetime64("1970-01-02")


@pytest.mark.parametrize(
    "window",
    [
        {"start": "2021-03-04", "end": "2021-03-15"},
        {"start": datetime.date(2021, 3, 4), "end": 11},
        {"start": np.datetime64("2021-03-04"), "end": datetime.datetime(2021, 3, 15, tzinfo=datetime.UTC)},
        {"start": 1614816000, "end": 1615766400.0},
    ],
)
def test_windows(window):
    events = read("time", "1614871800", "1615680900", unit="days", **window)
    assert (events.origin, events.start, events.end) == (np.datetime64("2021-03-04"), 0, 11)
    assert events.times == pytest.approx([15.5 / 24, 10 + 0.25 / 24], abs=1e-14)


def test_centuries_of_dates_come_in_years():
    events = read("date", "1201-05-20", "2001-05-20")
    assert (events.unit, events.origin, events.end) == ("years", np.datetime64("1201-05-20"), 292194 / 365.25)


def test_times_of_day_count_from_midnight():
    events = read("time", "09:30:00.5", "4:00 pm", start="09:30")
    assert (events.times.tolist(), events.start, events.unit) == ([34200.5, 57600], 34200, "seconds")


def test_an_ambiguous_order_asks():
    lines = ("date", "03/04/2021", "05/04/2021")
    with pytest.raises(AmbiguityError, match="03/04/2021") as caught:
        read(*lines)
    assert caught.value.option == "day_first"
    assert caught.value.choices == {True: "day first: 3 April", False: "month first: 4 March"}
    assert [read(*lines, unit="d", day_first=order).end for order in (True, False)] == [2, 61]


def test_mixed_orders_ask():
    with pytest.raises(AmbiguityError, match="mix two orders"):
        read("date", "13/04/2021", "04/14/2021")


def test_impossible_dates_are_named():
    with pytest.warns(DroppedRowsWarning, match=r"2 rows.*'2021-02-29' \(lines 3, 4\)"):
        assert read("date", "2020-02-29", "2021-02-29", "2021-01-01 25:00", "2020-03-10").times.tolist() == [0, 10]
    with pytest.raises(InputError, match="'soon', which is not a date"):
        read("date", "2020-02-29", end="soon")
