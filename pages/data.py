"""Data: open a file, paste times or take an example, and see what was understood."""

import streamlit as st

from engine.io.examples import EXAMPLES
from engine.io.prices import Exceedances
from engine.io.reading import Reading
from engine.values import counted
from ui import show
from ui.chart import chart, zoomed
from ui.charts.clock import Clock
from ui.charts.paths import events_figure
from ui.charts.prices import returns_figure
from ui.controls import action, download, one_trial, toolbar
from ui.data.bar import other_sources, read_source, uploader
from ui.data.current import current, download_events, use_file
from ui.data.forms import reading_form
from ui.data.opening import first_rows
from ui.exports import dropped_csv
from ui.formatting import figure, percent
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
    lost = [str(each) for each in opened.result.dropped if each.unreadable] if opened and opened.result else []
    show.notices(lost)
    if state.source is None:
        show.prose("Tables, workbooks, logs, JSON, Parquet, numpy and R files all open, with events, counts or prices.")
data = current()
events, result = data.events, opened.result if opened else None
header.formula(lambda: formulas.data(events))
header.python(lambda: snippets.data(data, state.source, opened))

with st.container(horizontal=True, vertical_alignment="center", key="data-bar"):
    show.text(events_in_words(events), f"{'Still in use: ' * bool(opened and opened.refusal)}{data.title}:")
    if data.example == "dow-jones":
        action("Follow the paper, figure by figure", "walk", lambda: go_to("dow-jones", 0), icon=":material/school:")
    action("Fit a model", "to fit", lambda: setattr(state, "destination", "fit"), type="primary")
with st.container(key="picture"):
    if not (opened and opened.refusal):
        view = zoomed("events", id(events), Clock.of(events), events.start, events.end)
        chart("events", events_figure(one_trial(events), *view), id(events), follow_zoom=True)
with st.container(key="messages-form"):
    if state.source is not None and opened is not None:
        first_rows(opened)
        reading_form(state.source, opened)
    if isinstance(result, Exceedances):
        chart("returns", returns_figure(events, result.times, result.returns, result.thresholds), id(events))
if opened and opened.refusal:
    raise show.Halt

left, right = st.columns([2, 3], gap="medium")
with left:
    rates = map(figure, events.counts / events.exposure)
    rows = zip(show.streams(events.names), map("{:,}".format, events.counts), rates, strict=True)
    show.table(["Stream", "Events", f"Rate per {(events.unit or 'units')[:-1]}"], list(rows), height=8)
with right:
    dropped = result.dropped if result else ()
    ties = result.ties if isinstance(result, Reading) else events.ties
    handled = f" in the file, and {events.ties:,} now" * (ties != events.ties)
    share = f", {percent(ties / max(len(events), 1))} of the events"
    show.text(
        f"{counted(ties, 'tie') + (handled or share) if ties else 'No ties'}. "
        f"The smallest gap between distinct times is {Clock.of(events).duration(events.resolution)}."
    )
    show.notices((str(each) for each in dropped if not each.unreadable), "info")
    for note in result.notes if result else events.notes:
        show.text(note)
    if data.example:
        show.text(EXAMPLES[data.example].description)
        show.text(f"{EXAMPLES[data.example].credit} {EXAMPLES[data.example].terms}", "Source:")


with toolbar("data"):
    download_events(events)
    if dropped:
        download("Rows left out", "rows-left-out.csv", lambda: dropped_csv(dropped))
