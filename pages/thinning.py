"""Thinning: Ogata's algorithm, one candidate at a time."""

import streamlit as st

from engine.simulation.thinning import record_thinning
from ui import show, simulated
from ui.chart import chart
from ui.charts.thinning import thinning_figure
from ui.controls import setting
from ui.formatting import percent
from ui.header import Header
from ui.markup import Fact
from ui.session import session
from ui.teaching import formulas, snippets
from ui.waiting import work

scene = session().scene
header = Header("Thinning", "Propose candidates too often, then keep only those under the intensity.")
cap = simulated.stepped_cap(scene)
record = work("Thinning", record_thinning, scene.model, scene.horizon, scene.seed, cap)
header.formula(lambda: formulas.thinning(record))
header.python(lambda: snippets.sampler(scene, "thinning", cap))

picture = st.container()
with st.container(horizontal=True, vertical_alignment="center"):
    show.facts(
        Fact("Acceptance rate", percent(record.acceptance_rate), "over the whole path"),
        Fact("Candidates", f"{len(record.times):,}"),
        Fact("Events", f"{len(record.events):,}"),
    )
    count = setting(st.slider, "Candidates drawn", "candidates", 30, min_value=10, max_value=200, step=10, width=240)
with picture:
    chart("thinning", thinning_figure(scene.model, record, count), (scene.seed, count))
show.notices(simulated.cut_short(record.events, scene.horizon))
