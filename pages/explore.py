"""Explore: the model's stability, its structure and one path."""

from dataclasses import replace
from typing import Any

import streamlit as st

from engine.theory.stability import triggered_share
from engine.values import counted
from ui import markup, show, simulated
from ui.chart import chart, zoomed
from ui.charts.clock import Clock
from ui.charts.paths import only_in, path_figure, trace
from ui.charts.structure import MANY, picked_link, structure_figure
from ui.controls import action, toolbar
from ui.data.current import download_events, hold_simulation
from ui.formatting import figure, percent, radius
from ui.header import Header
from ui.markup import Fact
from ui.session import session
from ui.summaries import rho_fact
from ui.teaching import formulas, snippets
from ui.waiting import work

state = session()
scene, model = state.scene, state.model
header = Header("Explore", "Each event raises the intensity, and so the chance of more events.")
header.formula(lambda: formulas.explore(model, state.link[1]))
header.python(lambda: snippets.explore(scene))


def pick(point: dict[str, Any]) -> None:
    if link := picked_link(point, model.size):
        state.picked = state.link[0], *link


events = simulated.path(scene)
numbers, picture = st.columns([10, 11 if model.size < MANY else 16], gap="medium")
with numbers:
    means = [None] * model.size if model.stationary_mean is None else model.stationary_mean
    rates = zip(
        show.streams(model.names),
        map(figure, means),
        map(figure, events.counts / events.exposure),
        map("{:,}".format, events.counts),
        strict=True,
    )
    share = [Fact("Triggered", percent(triggered_share(model)), "of all events")] * model.stable
    st.html(
        markup.facts([rho_fact(model), *share])
        + markup.table(["Stream", "Stationary mean", "Simulated rate", "Events"], list(rates), height=11)
        + markup.paragraph(
            f"The rate nears the mean only over a {'vast' if model.power else 'long'} horizon.", style="hx-prose"
        )
        * model.stable
    )
with picture:
    chart("structure", structure_figure(model, state.link[1:]), on_pick=pick)

show.notices(simulated.cut_short(events, scene.horizon))
if state.pinned is not None and state.pinned.size != model.size:
    state.pinned = None
view = zoomed("path", scene.horizon, Clock(), events.start, events.end)
ghost, comparison = None, "Drag across the chart to zoom. Pin the model, then change it to see what the change adds."
with st.container():
    if state.pinned is not None:
        before = simulated.path(replace(scene, model=state.pinned), "Simulating the pinned model")
        added, lost = work("Comparing", only_in, events, before), work("Comparing back", only_in, before, events)
        start = min(view[0], before.end)
        ghost = work("Tracing the pinned model", trace, state.pinned, before, start, view[1]), added, lost
        comparison = (
            f"Against the pinned model (ρ = {radius(state.pinned.spectral_radius)}), with the same luck: "
            f"{counted(sum(map(len, added)), 'event')} added and {sum(map(len, lost)):,} lost."
        )
    path = work("Tracing the intensity", trace, model, events, *view)
chart("path", path_figure(path, ghost=ghost), scene.horizon, follow_zoom=True)

with toolbar("explore"):
    if state.pinned is None:
        action("Pin this model", "pin", lambda: setattr(state, "pinned", state.model), icon=":material/keep:")
    else:
        action("Unpin", "pin", lambda: setattr(state, "pinned", None), icon=":material/keep_off:")
    action("Use as the data", "hold", lambda: hold_simulation(scene, events, "fit"), help="Keep this path, and fit it.")
    download_events(events)
    (show.prose if ghost is None else show.text)(comparison)
