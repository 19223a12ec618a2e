"""From prices to exceedances."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from engine.errors import InputError
from engine.io.prices import PriceRecipe, exceedances, propose_prices
from engine.io.reading import AmbiguityError, load_table

pytestmark = pytest.mark.filterwarnings("error")

RETURNS = np.array([0.01, -0.05, 0.02, 0.06, -0.01])
PRICES = 100 * np.exp(np.cumsum([0, *RETURNS]))
DATES = ["2021-03-03", "2021-03-04", "2021-03-05", "2021-03-08", "2021-03-09", "2021-03-10"]


def table(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return load_table("\n".join(",".join(map(str, row)) for row in rows).encode())


def run(source, **choices):
    return exceedances(source, propose_prices(source, **{"lower": 0.25, "upper": 0.75} | choices))


def test_losses_and_gains_in_calendar_days():
    result = run(table(date=DATES[::-1], close=PRICES[::-1]))
    events = result.events
    assert (events.names, events.times.tolist(), events.streams.tolist()) == (("Losses", "Gains"), [1, 5], [0, 1])
    assert (events.origin, events.start, events.end, events.unit) == (np.datetime64("2021-03-04"), 0, 7, "days")
    assert events.marks == pytest.approx([0.04, 0.04])
    assert result.thresholds == pytest.approx((-0.01, 0.02))
    assert result.returns == pytest.approx(RETURNS)
    assert (result.times.tolist(), result.dates[2]) == ([0, 1, 4, 5, 6], np.datetime64("2021-03-08"))


def test_trading_time():
    for events in (run(table(date=DATES, close=PRICES), clock="trading").events, run(table(close=PRICES)).events):
        assert (events.times.tolist(), events.end, events.origin) == ([1, 3], 5, None)


@pytest.mark.parametrize(
    "column",
    [{"log_return": RETURNS}, {"return": np.expm1(RETURNS)}, {"return": 100 * np.expm1(RETURNS)}],
)
def test_returns_give_the_same_events(column):
    events = run(table(date=DATES[1:], **column)).events
    assert (events.times.tolist(), events.end) == ([1, 5], 7)
    assert events.marks == pytest.approx([0.04, 0.04])


@pytest.mark.parametrize("end", ["2021-03-09", datetime.date(2021, 3, 9), 5])
def test_the_window_includes_its_last_day_and_uses_the_price_before_it(end):
    result = run(table(date=DATES, close=PRICES), start="2021-03-05", end=end)
    assert result.returns == pytest.approx(RETURNS[1:4])
    assert (result.events.end, result.dropped[0].lines.tolist()) == (5, [2, 7])


@pytest.mark.parametrize("cell", ["null", "", "0", "-3"])
def test_a_bad_price_is_named_and_can_be_skipped(cell):
    source = table(date=DATES, close=[*PRICES[:3], cell, *PRICES[4:]])
    with pytest.raises(AmbiguityError, match=f"'{cell}' in column 'close' on line 5 is not a price") as caught:
        run(source)
    result = run(source, **{caught.value.option: "skip"})
    assert result.returns == pytest.approx([0.01, -0.05, 0.08, -0.01])
    assert "line 5" in result.events.notes[-1]


def test_a_bad_first_price_is_named_too():
    with pytest.raises(AmbiguityError, match="on line 2 is not a price"):
        run(table(date=DATES, close=["n/a", *PRICES[1:]]))


def test_a_portfolio_has_vector_marks_and_no_zeros():
    source = table(date=DATES, a=PRICES, b=50 * np.exp(np.cumsum([0, 0.004, 0, 0.01, -0.02, 0.002])))
    result = run(source, columns=("a", "b"))
    assert (result.events.names, result.events.mark_names) == (("Portfolio",), ("a", "b"))
    assert result.events.marks == pytest.approx(np.array([[0.05, 0.001], [0.06, 0.02]]))
    assert "exactly zero in 1 event (line 4)" in result.notes[-1]
    assert run(source, columns=("a", "b"), zeros="keep").events.marks[0, 1] == 0
    assert run(source, columns=("a", "b"), zeros="drop").events.times.tolist() == [5]


def test_events_do_not_look_like_prices():
    assert propose_prices(table(time=np.arange(30) / 2, mag=np.random.default_rng(1).uniform(4, 6, 30))) is None
    assert propose_prices(table(time=[1, 1, 2], price=[3, 4, 5])) is None


def test_bad_series_are_refused():
    recipe = PriceRecipe("close", "date")
    for source, changes, message in [
        (table(date=[DATES[0], *DATES[:-1]], close=PRICES), {}, "line 3 repeats line 2"),
        (table(date=DATES, close=[5] * 6), {}, "No return passes"),
        (table(date=DATES, close=PRICES), {"start": "2030-01-01"}, "0 returns"),
        (table(date=DATES, close=PRICES), {"lower": 10}, "between 0 and 1"),
    ]:
        with pytest.raises(InputError, match=message):
            exceedances(source, replace(recipe, **changes))
