"""Data: open a file, paste times or take an example, and see what was understood."""

import numpy as np
import streamlit as st

from engine.io.examples import EXAMPLES
from ui import show
from ui.chart import chart, zoomed
from ui.charts.clock import Clock
from ui.charts.paths import events_figure
from ui.charts.prices import returns_figure
from ui.controls import action, download, one_trial, toolbar
from ui.data.bar import other_sources, read_source, uploader
from ui.data.current import current, download_events, use_file
from ui.formatting import counted, figure, percent
from ui.header import Header
from ui.session import session
from ui.summaries import events_in_words
from ui.teaching import formulas, snippets
from ui.teaching.guide import go_to

state = session()
header = Header("Data", "Bring your own events, or take a real example.")

with toolbar("sources"):
    uploader("Upload a file of events", label_visibility="collapsed")
    with st.popover("Paste"):
        st.text_area("Times, one on each line, or a whole table", key="pasted", height=160, width=420)
        action("Read the text", "read pasted", lambda: use_file("Pasted text", st.session_state["pasted"].encode()))
    other_sources()

with st.container(key="messages-file"):
    opened = read_source()
    if state.source is None:
        show.prose("CSV, TSV, text, xlsx, Parquet and JSON all open, with events or with prices.")
data = current()
events, result = data.events, opened and opened.result
header.formula(lambda: formulas.data(events))
header.python(lambda: snippets.data(data, state.source, opened))

show.text(events_in_words(events), f"{'Still in use: ' * bool(opened and opened.refusal)}{data.title}:")
with st.container(key="messages-form"):
    if state.source is not None and opened is not None:
        from ui.data.forms import reading_form

        reading_form(state.source, opened)
    trial = one_trial(events)
view = zoomed("events", id(events), Clock.of(events), events.start, events.end)
chart("events", events_figure(trial, *view), id(events), follow_zoom=True)
if result is not None and hasattr(result, "returns"):
    chart("returns", returns_figure(events, result.times, result.returns, result.thresholds), id(events))

left, right = st.columns([2, 3], gap="medium")
with left:
    rates = map(figure, events.counts / events.exposure)
    rows = zip(show.streams(events.names), map("{:,}".format, events.counts), rates, strict=True)
    show.table(["Stream", "Events", f"Rate per {(events.unit or 'units')[:-1]}"], list(rows), height=8)
with right:
    dropped = result.dropped if result else ()
    ties = getattr(result, "ties", events.ties)
    show.text(
        f"{counted(ties, 'tie')} ({percent(ties / max(len(events), ties, 1))} of the events) and a smallest gap of "
        f"{Clock.of(events).duration(events.resolution)}."
        + (f" {events.ties:,} remain." if ties != events.ties else "")
    )
    for rows_left_out in dropped:
        show.notice(str(rows_left_out), "warning" if rows_left_out.unreadable else "info")
    for note in result.notes if result else events.notes:
        show.text(note)
    if data.example:
        show.text(EXAMPLES[data.example].description)
        show.text(f"{EXAMPLES[data.example].credit} {EXAMPLES[data.example].terms}", "Source:")


def left_out() -> str:
    import pandas as pd

    from engine.io.export import table_csv

    reasons = np.repeat([each.reason for each in dropped], [each.count for each in dropped])
    return table_csv(pd.DataFrame({"line": np.concatenate([each.lines for each in dropped]), "left out": reasons}))


with toolbar("data"):
    action("Fit a model", "to fit", lambda: setattr(state, "destination", "fit"), type="primary")
    if data.example == "dow-jones":
        action("Follow the paper, figure by figure", "walk", lambda: go_to("dow-jones", 0), icon=":material/school:")
    download_events(events)
    if dropped:
        download("Rows left out", "rows-left-out.csv", left_out)
