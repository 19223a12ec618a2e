"""Data, Fit, Check and Forecast: what their controls do."""

import gc
import io
import re
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import Events, limits, residuals, simulate
from engine.diagnostics.attribution import attribution
from engine.diagnostics.verdict import check
from engine.io.reading import load_table
from ui import exports
from ui.data.current import example
from ui.data.dataset import Dataset, Source
from ui.state.session import Session, preset_scene


def given(visit, content, name="mine.csv"):
    visit.state.source = Source(name, content)
    return visit.open("data")


def test_every_real_file_opens_as_it_is(visit, real_data):
    for path in sorted(real_data.glob("*.csv")):
        given(visit, path.read_bytes(), path.name)
        if "influenza" in path.name:
            visit.press("Each column counts one stream")
        assert "events" in visit.charts, (path.name, visit.text)
        assert visit.state.data.title == path.name
        assert ("returns" in visit.charts) == any(word in path.name for word in ("yahoo", "djia"))


def test_the_controls_reach_the_reference_fits(visit, real_data):
    given(visit, next(real_data.glob("AMZN*")).read_bytes()).set("read stream", "Column 6").press("Filter rows")
    visit.set("filter 0 test", "is one of").set("filter 0 values", ["4", "5"])
    visit.set("read start", "34200").set("read end", "57600")
    assert "−152.33" in visit.open("fit").text

    given(visit, next(real_data.glob("*indonesia*")).read_bytes()).set("read stream", "longitude")
    visit.set("read bins", "106, 118").set("read unit", "days").set("read start", "2005-01-01").set(
        "read end", "2011-01-01"
    )
    assert "6,879.37" in visit.open("fit").text


def test_an_ambiguous_date_gets_a_control_and_the_old_data_stays(visit):
    visit.state.data = coal = example("coal")
    given(visit, b"date\n03/04/2021\n05/04/2021\n07/05/2021\n")
    assert "more than one way" in visit.text and visit.state.data is coal
    visit.press("Day first: 3 April")
    assert "from 2021-04-03 to 2021-05-07" in visit.text


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02", b"name\nfoo\nbar\n", b"PK\x03\x04 not a workbook", b"[1, 2"])
def test_a_bad_file_is_named_on_every_data_page(visit, content):
    given(visit, content)
    for page in ("data", "fit", "check", "forecast"):
        assert re.search("mine.csv could not be read|no events from mine.csv", visit.open(page).text)
        assert visit.state.data is None


def test_rows_left_out_are_told_on_every_page_and_listed(visit):
    given(visit, b"time\n" + b"".join(b"%d\n" % k for k in range(1, 40)) + b"soon\n41\n")
    assert "'soon'" in visit.text and "line 41" in visit.text
    assert "1 of the file's rows could not be read" in visit.open("check").text


def test_a_missing_price_is_named_and_can_be_skipped(visit):
    prices = 100 * np.exp(np.random.default_rng(1).normal(0, 0.01, 60).cumsum())
    frame = pd.DataFrame({"Date": pd.date_range("2020-01-01", periods=60), "Close": prices})
    frame.loc[30, "Close"] = -1
    assert "line 32" in given(visit, frame.to_csv(index=False).encode()).text and visit.state.data is None
    assert visit.set("read missing", "Skip its row").state.data.events.names == ("Losses", "Gains")


def test_held_events_stay_while_the_model_moves(visit):
    visit.state.scene = preset_scene("self")
    before = visit.open("check").press("Hold").charts["residuals"]
    events, visit.state.model = visit.state.data.events, preset_scene("poisson").model
    assert visit.run().charts["residuals"] != before and visit.state.data.events is events


def test_a_fit_stands_in_for_a_model_of_another_size_and_the_verdict_leads_on(visit):
    visit.state.data, visit.state.scene = example("dow-jones"), preset_scene("chain")
    assert "has 3 streams and the data has 2" in visit.open("check").text and "residuals" in visit.charts
    assert visit.state.model.size == 3
    assert "weekly rhythm" in visit.press("Make it the model").text
    visit.press("Try a weekly baseline")
    assert visit.state.model.baseline.factors[:, 5:].max() == 0  # no trading at weekends


def test_the_bootstrap_gives_p_values_and_intervals(visit):
    visit.state.data = example("coal")
    visit.open("fit", fit_view="Estimates", bootstrap_paths=100).press("Use as the model")
    assert "too kind" in visit.open("check").text
    assert "97.5%" in visit.open("fit").press("Bootstrap the intervals").text
    assert "by bootstrap, p" in visit.open("check").text and "too kind" not in visit.text


def test_the_fit_options_change_the_fit_and_other_data_starts_afresh(visit):
    visit.state.data = example("dow-jones")
    visit.open("fit", fit_view="Compare models").set("fit zero", ["Gains → Losses"]).set("fit impact", "Linear")
    assert visit.state.family.zero.tolist() == [[False, True], [False, False]] and "265.885" in visit.text
    assert "the times and the marks" in visit.text and "Poisson" in visit.text
    for key, value in (("fit decay", "Given"), ("fit beta", "0.5"), ("fit baseline", "Day of the week")):
        visit.set(key, value)
    assert "decay 0.5, 1 held at zero, linear impact, weekly baseline" in visit.text
    visit.state.data = example("coal")
    visit.state.family = type(visit.state.family)(impact="linear", zero=np.eye(2))
    assert "linear impact" not in visit.run().text and "held at zero" not in visit.text


def test_the_links_that_are_not_significant_can_be_held_at_zero_and_freed(visit):
    visit.state.scene = replace(preset_scene("chain"), horizon=500)
    visit.open("fit", fit_view="Links").press("Keep only the significant links")
    assert np.array_equal(visit.state.family.zero, visit.state.model.alpha == 0) and "6 parameters" in visit.text
    assert "13 parameters" in visit.press("Free all links").text


def test_a_forecast_from_inside_the_data_shows_what_happened_and_can_be_backtested(visit):
    visit.state.data = example("coal")
    visit.open("forecast", forecast_share=50.0, forecast_paths=200).press("Make it the model")
    events = visit.state.data.events
    middle = (events.start + events.end) / 2
    assert f" {np.count_nonzero((events.times > middle) & (events.times <= middle + 10))} \n" in visit.text
    assert "Coverage of 90% intervals" in visit.press("Run the backtest").text and "backtest" in visit.charts


def test_a_forecast_keeps_to_the_cap_of_the_app(visit, monkeypatch):
    monkeypatch.setattr(limits, "APP_EVENT_CAP", 500)
    visit.state.scene = replace(preset_scene("poisson"), horizon=50)
    visit.state.settings["forecast horizon 0 50"] = 1000.0
    assert "200 of 200 paths hit the cap of 500 events" in visit.open("forecast", forecast_paths=200).text


def test_events_with_trials_do_not_outlive_their_tab(visit):
    model = visit.state.model
    events = Events.from_trials([simulate(model, 20, seed) for seed in (1, 2)])
    visit.state.data, times = Dataset(events, "Two trials"), weakref.ref(events.times)
    assert "events" in visit.open("data").charts
    del events
    visit.app.session_state["hawkes"] = visit.state = Session()
    visit.run()
    gc.collect()
    assert times() is None


def test_a_lesson_puts_the_users_file_aside_and_gives_it_back(visit):
    mine = given(visit, b"time\n1\n2\n4\n").state.data
    visit.press("Is every cluster excitation?")
    assert visit.state.data.example == "coal"
    assert visit.press("Back").press("Close").state.data.events is mine.events
    assert visit.press("The model's own path").press("Back to your file").state.data.events is mine.events


def test_exported_tables_hold_the_engines_numbers():
    model, events = preset_scene("dow-jones").model, example("dow-jones").events
    table = pd.read_csv(io.StringIO(exports.residuals_csv(events, check(model, events))))
    assert np.allclose(table.residual[table.stream == "Gains"], residuals(model, events)[1])
    text = exports.attribution_csv(events, attribution(model, events))
    assert load_table(text.encode()).columns[2:] == ("background", "triggered by Losses", "triggered by Gains")
    assert np.allclose(pd.read_csv(io.StringIO(text)).iloc[:, 2:].sum(axis=1), 1)


def test_a_doubt_is_a_question_with_buttons_beside_the_rows_and_their_times(visit):
    given(
        visit, b"user_id,Y,M,D,Time\n7,2020,5,1,10:00:00\n7,2020,5,9,11:00:00\n9,2020,5,2,9:30:00\n9,2020,5,3,9:00:00\n"
    )
    assert "likely holds separate trials" in visit.text and "2020-05-02 09:30:00 2020 5 2 9:30:00" in visit.text
    assert visit.press("Each user\\_id is a stream").state.data.events.names == ("7", "9")
    assert "likely holds" not in visit.text


def test_the_app_takes_the_streams_and_marks_that_the_library_only_mentions(visit):
    events = given(visit, b"px,qty,time,is_maker\n9.5,2,0.5,True\n9.6,3,0.7,False\n9.4,1,1.9,True\n").state.data.events
    assert (len(events.names), events.marks.sum()) == (2, 6)
    assert len(visit.set("read stream", "One stream only").state.data.events.names) == 1
