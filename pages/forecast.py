"""Forecast: go on from the data, and see how such forecasts would have fared."""

import numpy as np
import streamlit as st

from engine import forecast
from engine.inference.backtest import backtest
from engine.inference.cautions import instability
from engine.inference.forecast import counts_up_to, usual_cap
from engine.limits import APP_EVENT_CAP
from engine.values import counted, positive
from ui import show
from ui.chart import chart
from ui.charts.clock import Clock
from ui.charts.forecasts import backtest_figure, chances_figure, fan_figure
from ui.controls import action, choose, one_trial, requested, setting, some_streams, toolbar
from ui.data.bar import data_bar
from ui.data.current import analysis
from ui.fitting.current import model_for, refit, suited
from ui.formatting import figure, percent, round_up
from ui.glossary import TERMS
from ui.header import Header, section
from ui.markup import Fact
from ui.session import session
from ui.teaching import formulas, snippets
from ui.waiting import work

state = session()
header = Header("Forecast", "Many futures, each carrying on the excitation that the data has left.")
data = data_bar()
model = model_for(data)
result = analysis(data.events).fit_behind(model)
with st.container(horizontal=True, vertical_alignment="center", key="messages-unfitted"):
    if result is None and model != data.truth:
        show.notice("The model is not a fit to this data, so its forecast may say little about it.")
        action("Fit one", "fit for forecast", lambda: refit(data, state.family))

with toolbar("forecast"):
    events = one_trial(data.events)
    clock, span = Clock.of(events), events.end - events.start
    scope = f"{events.start:g} {events.end:g}"  # other data starts from its own defaults
    share = setting(
        st.slider,
        "Forecast from",
        "forecast share",
        100.0,
        min_value=1.0,
        max_value=100.0,
        step=0.5,
        format="%g%%",
        width=210,
        help="How far through the data. Later events are not used.",
    )
    label = f"Horizon ({events.unit})" if events.unit else "Horizon"
    horizon = setting(
        st.number_input,
        label,
        f"forecast horizon {scope}",
        round_up(span / 15),
        format="%g",
        width=130,
        help=TERMS["horizon"],
    )
    count = setting(
        st.number_input,
        "At least k",
        "forecast count",
        10,
        min_value=1,
        width=100,
        help="A number of events within the horizon.",
    )
    size = 0.0
    if model.marks is not None and events.marks is not None:
        usual = float(f"{np.quantile(events.marks, 0.99) if len(events) else model.marks.threshold:.2g}")
        size = setting(
            st.number_input, "Mark above", f"forecast size {scope}", usual, format="%g", width=110, help=TERMS["mark"]
        )
    options = {paths: f"{paths:,}" for paths in (200, 1000, 10_000) if paths * model.size <= 100_000}
    paths = choose("Paths", "forecast paths", options, 1000, width=105)
    streams = some_streams(events.names)

at = events.end if share == 100 else events.start + span * share / 100
seed, cap = state.scene.seed, usual_cap(model, events, positive(horizon, "The horizon"), APP_EVENT_CAP)
future = work("Forecasting", forecast, model, events, horizon, paths, seed, at=at, max_events=cap)
header.formula(lambda: formulas.forecast(future))
header.python(lambda: snippets.forecast(data, model, at, horizon, paths, seed, cap, state.settings.get("trial", 0)))

cut = int(future.truncated.sum())
capped = f"{cut:,} of {paths:,} paths hit the cap of {cap:,} events. They are kept, so the counts are lower bounds."
messages = [capped] * bool(cut)
if result and at < events.end:
    messages.append(
        "The model was fitted to all of the data, the later part included. The backtest below is the fair test."
    )
if result:
    messages += instability(model)
show.notices(messages, "warning" if cut else "info")
subject = id(events), at, horizon
chart("forecast", fan_figure(future, events, streams), subject)

low, high = np.quantile(future.counts, [0.05, 0.95], axis=0, method="inverted_cdf")
waits = np.quantile(future.waits, 0.5, axis=0, method="inverted_cdf")
columns = {
    f"From {clock.moment(at)}": show.streams(events.names),
    "Expected events": list(map(figure, future.counts.mean(axis=0))),
    "90% interval": [f"{a:,} to {b:,}" for a, b in zip(low, high, strict=True)],
    f"At least {count:,}": list(map(percent, future.chance_of_at_least(count))),
    "Median wait": [clock.duration(wait) if np.isfinite(wait) else "past the horizon" for wait in waits],
}
if model.marks is not None:
    columns[f"A mark above {size:g}"] = list(map(percent, future.chance_of_mark_above(size)))
if future.times[-1] <= events.end:
    columns["What happened"] = [f"{each:,}" for each in np.diff(counts_up_to(events, future.times[[0, -1]]), axis=0)[0]]
show.table(list(columns), list(zip(*columns.values(), strict=True)))
chart("chances", chances_figure(future, events, streams, model.marks.threshold if model.marks else 0.0), subject)

section("Backtest")
family = result.family if result else suited(state.family, data)
show.prose(
    f"Forecasts over this horizon from up to 20 past moments, each from a fit to the earlier events alone "
    f"({family.label})."
)
if requested("Run the backtest", "backtest", (events, horizon, family)):
    with show.part():
        test = work("Backtesting", backtest, events, horizon, family, seed=1)
        inside = (test.low <= test.observed) & (test.observed <= test.high)
        show.facts(
            Fact(
                "Coverage of 90% intervals",
                percent(test.covered.mean()),
                f"{inside.sum()} of {inside.size} inside; one at an edge counts in part",
            ),
            Fact("CRPS", figure(test.score.mean()), f"a Poisson forecast scores {figure(test.poisson_score.mean())}"),
            Fact(
                "Against Poisson",
                percent(abs(test.skill)),
                "less error" if test.skill >= 0 else "more error",
                "good" if test.skill >= 0 else "warning",
            ),
        )
        show.notices(
            [f"{counted(test.truncated, 'path')} hit the cap on events, and were kept."] * bool(test.truncated)
        )
        chart("backtest", backtest_figure(test, events, streams), subject)
