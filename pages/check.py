"""Check: see whether the model suits the data, where it does not, and on which events."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from engine import Model, check, log_likelihood
from engine.analysis.study import Run, directly
from engine.diagnostics.verdict import Verdict
from engine.figures.checks import barcode_figure, residual_figure
from engine.text import verdicts
from engine.text.formatting import fixed
from ui.analysis import check_views, current, qq_view
from ui.analysis.check_views import LINE_UP, QQ, RESCALED, TWO_FITS, WHERE
from ui.analysis.fit_views import draw_marks
from ui.analysis.reporting import offer_report
from ui.analysis.tables import per_event_csv
from ui.state.session import Session, session
from ui.teaching import formulas, snippets
from ui.widgets import live, show
from ui.widgets.chart import chart
from ui.widgets.controls import action, choose, download, go, toolbar, view
from ui.widgets.header import Header
from ui.widgets.second_order import second_order_view
from ui.widgets.waiting import work

MOST_BARCODES = 24
Parts = Callable[[Model, Verdict, Run], live.Frame]

state = session()
header = Header("Check", "On a clock that runs at the intensity, the right model's events look Poisson.")
now = current.begin()
offer_report(header)
with st.container(key="messages-check"):
    events, model, verdict = now.events, now.model, now.verdict
if not now.by_hand:
    current.note(now, verdict)
header.formula(lambda: formulas.check(verdict.streams))
header.python(lambda: snippets.check(now))
pictures = state.controls.button("finding", partial(check_views.go_to_picture, events)).id


def verdict_of(model: Model, verdict: Verdict, run: Run) -> str:
    score = (
        f"Log-likelihood {fixed(run('Scoring the model', log_likelihood, model, events), 3)}." if now.by_hand else ""
    )
    return verdicts.verdict_html(verdict, 2, score, pictures)


def summary() -> None:
    """The verdict, and what can be done about it."""
    with st.container(key="by-hand-verdict" if now.by_hand else "verdict"):
        live.text("verdict", verdict_of(model, verdict, work))
    with toolbar("check"):
        if now.simulation and now.by_hand:
            check_views.truth_buttons(now.simulation.model, events)
        check_views.remedy_button(verdict)


views = [QQ, WHERE, LINE_UP, TWO_FITS, RESCALED, "Fano and correlation", *(["Marks"] if model.marks else []), "Tests"]
chosen = view("check view", views)
controls: Any  # the row of the view's own controls


def follow(parts: Parts) -> dict[str, Any]:
    """The view's figures and words, which a drag of the model then redraws."""

    def moved(state: Session) -> live.Frame:
        tested = check(state.model, live.small(events))
        return {"verdict": verdict_of(state.model, tested, directly), **parts(state.model, tested, directly)}

    if now.by_hand:
        live.offer(moved)
    return dict(parts(model, verdict, work))


def qq_plot() -> None:
    subject = id(events), hash(model)
    left, right = st.columns([6, 5], gap="medium")
    with left, toolbar("check-view"):
        look = qq_view.qq_controls(events, verdict, subject)
    with right, st.container(key="messages-qq"):
        frame = follow(lambda model, verdict, run: qq_view.frame_of(model, events, verdict, look, run))
    with left:
        qq_view.plot(frame, look, subject)
    with right:
        qq_view.beside_it(events, verdict, look, frame, summary)


def where_it_fails() -> None:
    with controls:
        stream, key = check_views.breakdown_controls(events, verdict)
        frame = follow(lambda _, verdict, __: check_views.breakdown_frame(events, verdict, stream, key))
        live.text("finding", frame["finding"])
    chart("breakdown", frame["breakdown"], (id(events), stream, key), fills=True)


def rescaled_time() -> None:
    names, worst = dict(enumerate(events.names)), verdicts.worst_first(verdict)[0]
    with controls:
        stream = (
            choose("Stream", "rescaled stream", names, worst, width=170, label_visibility="collapsed")
            if len(names) > 1
            else 0
        )
    if model.size <= MOST_BARCODES and not verdict.streams[0].counted:
        chart("barcodes", barcode_figure(events, verdict.streams), id(events))
    chart(
        "residual-counts",
        residual_figure(verdict.streams, [stream], ["Residual counts", "Autocorrelation"], 240),
        (id(events), stream),
    )


def tests() -> None:
    st.html(verdicts.streams_html(verdict, 9))
    left, right = st.columns(2, gap="medium")
    left.html(verdicts.tests_html(verdict, 9))
    if verdict.attempts:
        right.html(verdicts.attempts_html(verdict, 9))
    show.prose(
        "A departure is the share of the events that would have to move to mend it. "
        "Under 3% is slight, and over 10% large."
    )


offered: dict[str, Callable[[], None]] = {
    QQ: qq_plot,
    WHERE: where_it_fails,
    LINE_UP: lambda: check_views.line_up_view(model, events),
    TWO_FITS: lambda: check_views.two_fits_view(now, verdict, controls),
    RESCALED: rescaled_time,
    "Marks": lambda: draw_marks(model, events),
    "Fano and correlation": lambda: second_order_view(model, events, "the data"),
    "Tests": tests,
}
with st.container(key=f"view-{chosen}"), show.part():
    if chosen != QQ:
        summary()
        controls = toolbar("check-view")
    offered[chosen]()
with toolbar("onward"):
    if not verdict.passed and not now.search:
        action("Find a model", "find", lambda: current.find("fit"), type="primary", icon=":material/search:")
    go("Next: forecast", "forecast", type="primary" if verdict.passed or now.search else "secondary")
    tip = "Your own rows, each with its intensity, residual, chance of being triggered and likeliest parent."
    download("Results for each row", "events-with-results.csv", lambda: per_event_csv(model, events), help=tip)
