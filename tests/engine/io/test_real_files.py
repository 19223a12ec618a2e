"""Real files open as they are."""

import numpy as np
import pandas as pd
import pytest

from engine.io.examples import load_example
from engine.io.prices import exceedances, propose_prices
from engine.io.reading import load_table, read_events

pytestmark = pytest.mark.filterwarnings("error")

AMZN = "AMZN_2012-06-21_34200000_57600000_message_1.csv"
INDONESIA = "quakes_usgs_indonesia_2005_2010.csv"


@pytest.mark.parametrize(
    ("name", "count", "streams", "trials"),
    [
        (AMZN, 57515, 1, 1),
        (INDONESIA, 14851, 1, 1),
        ("fx_jumps_hawkeslib.csv", 99999, 22, 1),
        ("quakes_phuket.csv", 1248, 1, 1),
        ("quakes_usgs_week_2023-10.csv", 349, 1, 1),
        ("retweets_niwa.csv", 4890, 1, 1),
        ("spikes_cockroach_15trials.csv", 13426, 4, 15),
        ("spikes_cockroach_spont.csv", 4358, 4, 1),
        ("trades_mtgox_2013-04-20.csv", 5000, 2, 1),
    ],
)
def test_every_row_is_an_event(real_data, name, count, streams, trials):
    events = read_events(real_data / name, **{"where": ()} if name == AMZN else {})  # it warns of mixed messages
    assert (len(events), len(events.names), events.trial_count) == (count, streams, trials)
    assert propose_prices(load_table(real_data / name)) is None


def test_retweets(real_data):
    events = read_events(real_data / "retweets_niwa.csv", unit="minutes", ties="merge")
    assert (len(events), events.origin) == (4772, np.datetime64("2019-02-05T02:27:07"))


def test_indonesia_by_longitude(real_data):
    window = {"unit": "days", "start": "2005-01-01", "end": "2011-01-01"}
    events = read_events(real_data / INDONESIA, stream="longitude", bins=(106, 118), **window)
    frame = pd.read_csv(real_data / INDONESIA)
    days = (pd.to_datetime(frame["time"]) - pd.Timestamp("2005-01-01", tz="UTC")) / pd.Timedelta(days=1)
    assert events.end == 2191
    for times, (low, high) in zip(events.by_stream(), [(0, 106), (106, 118), (118, 180)], strict=True):
        assert times == pytest.approx(np.sort(days[frame["longitude"].between(low, high, "right")]), abs=1e-11)


@pytest.mark.parametrize("ties", ["keep", "merge"])
def test_amzn_trades_by_direction(real_data, ties):
    events = read_events(real_data / AMZN, stream=5, where={1: [4, 5]}, start=34200, end=57600, ties=ties)
    frame = pd.read_csv(real_data / AMZN, header=None)
    assert (events.names, events.start, events.end) == (("-1", "1"), 34200, 57600)
    for times, side in zip(events.by_stream(), (-1, 1), strict=True):
        expected = frame[0][frame[1].isin([4, 5]) & (frame[5] == side)]
        assert np.array_equal(times, np.unique(expected) if ties == "merge" else expected)


def test_one_fx_type(real_data):
    events = read_events(real_data / "fx_jumps_hawkeslib.csv", where={0: 21}, unit="ms", start=0)
    rows = np.loadtxt(real_data / "fx_jumps_hawkeslib.csv", delimiter=",")
    assert np.array_equal(events.times, rows[rows[:, 0] == 21, 1])
    assert (events.names, events.start, events.end) == (("21",), 0, events.times[-1])


def test_phuket(real_data):
    events = read_events(real_data / "quakes_phuket.csv", start=0, end=1827)
    assert (events.times[0], events.marks[0], events.marks.min(), events.end) == (46.61435069, 5.2, 5, 1827)


def test_the_dow_jones_example_is_the_daily_file(real_data):
    table, example = load_table(real_data / "djia_daily_1994_2010.csv"), load_example("dow-jones")
    events = exceedances(table, propose_prices(table)).events
    assert (events.origin, events.end) == (example.origin, example.end)
    assert np.array_equal(events.times, example.times)
    assert events.marks == pytest.approx(example.marks, abs=1e-13)


def test_a_price_download(real_data):
    table = load_table(real_data / "yahoo_DJI.csv")
    recipe = propose_prices(table, start="1994-01-01", end="2010-12-31")
    events = exceedances(table, recipe).events
    assert (recipe.columns, events.counts.tolist(), events.end) == (("Adj Close",), [429, 429], 6209)


def test_three_indices(real_data):
    table = load_table(real_data / "indices_djia_nasdaq_sp500_daily.csv")
    events = exceedances(table, propose_prices(table)).events
    assert (events.marks.shape, events.mark_names) == ((182, 3), ("DJIA", "NASDAQ_Composite", "SP500"))
    assert events.marks.min() > 0
