"""Family trees: the cluster representation, simulated and inferred."""

from typing import Any

import numpy as np
import streamlit as st

from engine import simulate
from engine.diagnostics.attribution import attribution, founders
from engine.simulation.studies import family_census
from engine.theory.stability import family_sizes
from engine.values import counted
from ui import show, simulated
from ui.chart import chart, zoomed
from ui.charts.clock import Clock
from ui.charts.trees import MOST_DRAWN, attribution_figure, census_figure, tree_figure
from ui.controls import action, download, one_trial, pick_stream, toolbar, view
from ui.data.bar import data_bar
from ui.fitting.current import model_for
from ui.formatting import BLANK, figure, percent
from ui.header import Header
from ui.session import session
from ui.teaching import formulas, snippets
from ui.waiting import work

state = session()
scene = state.scene
header = Header("Family trees", "Every event is an immigrant, or the child of an earlier event.")
cap = simulated.stepped_cap(scene)
header.formula(lambda: formulas.trees(scene.model))
header.python(lambda: snippets.sampler(scene, "cluster", cap))


def families() -> None:
    model = scene.model
    events = work("Growing families", simulate, model, scene.horizon, scene.seed, "cluster", cap)
    of, picked = state.settings.get("family", (None, None))
    picked = picked if of == scene else None

    def pick(point: dict[str, Any]) -> None:
        state.settings["family"] = scene, None if point["custom"] == picked else int(point["custom"])

    chart("families", tree_figure(events, picked), (scene.seed, scene.horizon), on_pick=pick)
    with st.container(horizontal=True, vertical_alignment="center", key="messages-family"):
        if picked is not None and events.generations is not None:
            kin = founders(events) == founders(events)[picked]
            show.text(
                f"This family has {counted(kin.sum(), 'event')} within the horizon, reaches generation "
                f"{events.generations[kin].max()}, and lasts {figure(np.ptp(events.times[kin]))}."
            )
            action("Show all", "all families", lambda: state.settings.pop("family"))
        elif len(events) > MOST_DRAWN:
            show.prose(f"The first {MOST_DRAWN} events are drawn.")
    streams, sizes, lengths = work("Counting families", family_census, model, scene.seed)
    means = family_sizes(model)
    assert means is not None  # the census refuses an unstable model
    left, right = st.columns([3, 2], gap="medium")
    with left:
        chart("family-sizes", census_figure(sizes, lengths, float(means.sum(axis=0) @ model.mu / model.mu.sum())))
    with right:
        founded = np.bincount(streams, minlength=model.size)
        own = (sizes[streams == i] for i in range(model.size))
        seen = [
            f"{figure(each.mean())} ± {figure(each.std() / len(each) ** 0.5, 1)}" if len(each) else BLANK
            for each in own
        ]
        rows = zip(
            show.streams(model.names),
            map(figure, means.sum(axis=0)),
            seen,
            map("{:,}".format, founded),
            strict=True,
        )
        show.table(["Founded in", "Mean size", "Simulated", "Families"], list(rows), height=6)
        short = " A power law's families outlast any simulation, so theirs come out short." * (model.power is not None)
        show.prose(
            f"The mean size is a column sum of (I − G)⁻¹. The simulated families come from one long path, and ± is a "
            f"standard error.{short}"
        )


def causes() -> None:
    from ui.exports import attribution_csv  # on first use, as it brings in pandas

    data = data_bar()
    model = model_for(data)
    with toolbar("causes"):
        events = one_trial(data.events)
        stream = pick_stream("Events of", "cause stream", events.names)
    shares = work("Attributing the events", attribution, model, events)
    span = zoomed("causes", id(events), Clock.of(events), events.start, events.end)
    chart("causes", attribution_figure(events, shares, stream, *span), id(events), follow_zoom=True)
    rows = [
        [name, *map(percent, np.nansum(shares[events.streams == name.number], axis=0) / events.counts[name.number])]
        for name in show.streams(events.names)
    ]
    show.table(["Events of", "Background", *(f"Triggered by {name}" for name in events.names)], rows)
    download("Probabilities", "causes.csv", lambda: attribution_csv(events, shares))


offered = {"Simulated families": families, "Who triggered what in the data": causes}
chosen = view("trees view", offered)
with st.container(key=f"view-{chosen}"), show.part():
    offered[chosen]()
