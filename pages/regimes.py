"""Regimes: where the model stands in parameter space, and what the closed forms say about it."""

from typing import Any

import numpy as np
import streamlit as st

from engine.diagnostics.comparison import time_scales
from engine.simulation.studies import long_path
from engine.simulation.tilting import slowest_decay
from engine.theory.linear import response
from engine.theory.stability import family_sizes, growth_rate, headroom
from ui import show
from ui.chart import chart
from ui.charts.regimes import eigenvalue_figure, headroom_figure, response_figure
from ui.charts.structure import picked_link
from ui.checking import second_order_view
from ui.controls import pick_stream, refusal, view
from ui.formatting import figure
from ui.header import Header
from ui.mapping import draw_map, map_controls
from ui.markup import Fact
from ui.session import session
from ui.simulated import event_cap
from ui.summaries import rho_fact
from ui.teaching import formulas, snippets
from ui.waiting import work

state = session()
model = state.model
header = Header("Regimes", "One number, the spectral radius, parts bursts that die out from those that do not.")
rate = work("Finding the time scale", growth_rate, model)
header.formula(lambda: formulas.regimes(model, rate))
header.python(lambda: snippets.regimes(model))

if not rate:
    pace = Fact(
        "Relaxation time",
        "∞" if rate == 0 else "–",
        "a disturbance never fades"
        if rate == 0
        else "fades as a power law"
        if model.alpha.any()
        else "nothing to relax",
    )
elif rate < 0:
    pace = Fact("Relaxation time", figure(-1 / rate), "for a disturbance to fade by e")
else:
    pace = Fact("Growth rate", figure(rate), f"the rate doubles every {figure(np.log(2) / rate)}")


def pick(point: dict[str, Any]) -> None:
    state.picked = state.link[0], *(picked_link(point, model.size) or state.link[1:])


chosen = view("regimes view", ["Map", "Room to grow", "Response to one event", "Second order"])
with st.container(key=f"view-{chosen}"), show.part():
    if chosen == "Map":
        axes = map_controls(model)
        left, right = st.columns([5, 3], gap="medium")
        with right:
            show.facts(rho_fact(model), pace)
            chart("eigenvalues", eigenvalue_figure(np.linalg.eigvals(model.branching_matrix)))
        with left:
            draw_map(model, *axes)
            refusal("map")
    elif chosen == "Room to grow":
        show.facts(rho_fact(model), pace)
        if (room := headroom(model)) is None:
            show.notice("The model is past the edge already. Turn the ρ dial below 1 to see each link's room.")
        else:
            chart("room-to-grow", headroom_figure(model, room), on_pick=pick)
            show.prose(
                "Add this much to one branching ratio alone, and ρ reaches 1. The strongest colour is the closest. ∞: "
                "no chain of links leads back."
            )
    elif chosen == "Response to one event":
        source = pick_stream("One extra event in", "response source", model.names)
        lags = 4 * time_scales(model, 1.0)[1]
        curves = work("Following one event", response, model, source, lags)
        brief = min(4 / slowest_decay(model), lags) or lags
        chart("response", response_figure(model, source, brief, *curves), source)
        sizes = family_sizes(model)
        children = Fact("Direct children", figure(model.branching_matrix[:, source].sum()), "on average")
        show.facts(
            pace,
            children,
            Fact("All descendants", figure(np.inf if sizes is None else sizes[:, source].sum() - 1), "on average"),
        )
    else:
        events = work(
            "Simulating a long path",
            long_path,
            model,
            state.scene.seed,
            min(event_cap(model, state.scene.horizon) // 4, 300_000),
        )
        second_order_view(model, events, f"one simulated path of {len(events):,} events")
