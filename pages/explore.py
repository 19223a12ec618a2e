"""Explore: the model's stability, its structure and one path."""

from typing import Any

import streamlit as st

from engine.analysis.scenes import path_of
from engine.analysis.study import directly
from engine.figures.clock import Clock
from engine.figures.paths import MOST_LANES
from engine.figures.structure import MANY, picked_link
from ui.analysis.sources import download_events, keep_path, resume_buttons
from ui.exploring.overview import explosive, is_brief, overview
from ui.exploring.pinning import pin_button
from ui.exploring.running import flow_widget
from ui.state.session import Session, session
from ui.teaching import formulas, snippets
from ui.widgets import live, show
from ui.widgets.chart import chart, zoomed
from ui.widgets.controls import action, go, setting, toolbar
from ui.widgets.header import Header
from ui.widgets.waiting import work

state = session()
scene, model, running = state.scene, state.scene.model, state.settings.get("running", False)
header = Header("Explore", "Each event raises the intensity, and so the chance of more events.")
header.formula(lambda: formulas.explore(model, state.link[1]))
header.python(lambda: snippets.explore(scene))

with toolbar("backstage-explore"):
    label, icon = ("Stop", ":material/stop:") if running else ("Run", ":material/play_arrow:")
    action(
        label,
        "run",
        lambda: state.settings.update(running=not running),
        icon=icon,
        help="Watch the process flow in real time.",
    )
    pin_button()
    action(
        "Fit these events",
        "hold",
        lambda: keep_path("fit"),
        help="Keep this path as the data, and see if a fit finds the model.",
    )
    if 1 < model.size <= MOST_LANES and not running:
        setting(st.toggle, "Lanes", "lanes", False, help="Give each stream's intensity a panel of its own.")
    if explosive(model) and not running:
        setting(st.toggle, "Log axis", "log axis", True, help="On it, an explosion is a straight line.")
    with st.container(horizontal=True, horizontal_alignment="right", key="welcome"):
        go("New to this? Learn", "learn", type="tertiary", icon=":material/school:")
        go("Open your own events", "data", type="primary")
resume_buttons()

view = zoomed("path", scene.horizon, Clock(), 0.0, scene.horizon)
frame: dict[str, Any] = overview(state, lambda each, label: work(label, path_of, each), work, view)


def moved(now: Session) -> live.Frame:
    if not live.is_large(now.scene):
        return overview(now, lambda each, _: live.small_path(each), directly, view)
    run = live.if_soon(now)
    return overview(now, lambda each, label: run(label, path_of, each), run, view)


live.offer(moved)


def pick(point: dict[str, Any]) -> None:
    if link := picked_link(point, frame["structure"]):
        state.picked = state.link[0], *link


if model.size == 1 or running or is_brief(state):
    live.text("numbers", frame["numbers"])
else:
    numbers, picture = st.columns([10, 11 if model.size < MANY else 17], gap="medium")
    with numbers:
        live.text("numbers", frame["numbers"])
    with picture:
        chart("structure", frame["structure"], on_pick=pick)
if running:
    with show.part():
        flow_widget(state)
else:
    chart("path", frame["path"], scene.horizon, follow_zoom=True, fills=True)

with toolbar("onward"):
    go("Next: where is the edge?", "regimes")
    download_events(work("Simulating", path_of, scene))
    show.prose("Drag across the chart to zoom. A path's rate nears the stationary mean only over a long horizon.")
