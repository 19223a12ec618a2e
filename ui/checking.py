"""The views of the Check page that go beyond the residuals, and the next step that a verdict calls for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from engine import Events, Model
from engine.diagnostics.comparison import compare
from engine.diagnostics.verdict import StreamCheck
from engine.inference.family import Family
from engine.simulation.replicas import replica

from . import show
from .chart import chart
from .charts.paths import Trace, path_figure, trace
from .charts.second_order import second_order_figure
from .controls import action, one_trial, pick_stream, some_streams, toolbar
from .data.current import correct
from .data.dataset import Dataset
from .fitting.current import refit
from .session import session
from .waiting import work

_NEXT_MODELS = {
    "refit": ("Fit a model to this data", {"zero": False}),
    "power-law": ("Try a power law", {"kernel": "power-law", "components": 1, "decay": "shared", "zero": False}),
    "components": (
        "Try two exponentials",
        {"kernel": "exponential", "components": 2, "decay": "shared", "zero": False},
    ),
    "steps": ("Try a baseline in steps", {"baseline": 6}),
    "daily": ("Try a daily baseline", {"baseline": "daily"}),
    "weekly": ("Try a weekly baseline", {"baseline": "weekly"}),
}


def next_models(checks: Sequence[StreamCheck], family: Family | None, chosen: Family) -> dict[str, Family]:
    """The families that the findings point to, by their buttons' words.

    `family` is the model's, if it is a fit. If it is not, the next step is to fit the `chosen` one.
    """
    remedies = [finding.remedy for check in checks for finding in check.findings if finding.remedy in _NEXT_MODELS]
    if family is None:
        return {_NEXT_MODELS["refit"][0]: replace(chosen, zero=False)} if remedies else {}
    offers = {_NEXT_MODELS[remedy][0]: replace(family, **_NEXT_MODELS[remedy][1]) for remedy in remedies}  # type: ignore[arg-type]
    if "steps" in remedies and isinstance(family.baseline, int):
        del offers[_NEXT_MODELS["steps"][0]]
        offers["Try more steps"] = replace(family, baseline=min(2 * family.baseline, 48))
    return {label: each for label, each in offers.items() if each != family}


def remedy_buttons(data: Dataset, checks: Sequence[StreamCheck], family: Family | None) -> None:
    """Each fits its family, and makes that the model."""
    for k, (label, each) in enumerate(next_models(checks, family, session().family).items()):
        action(label, f"remedy {label}", partial(refit, data, each), type="secondary" if k else "primary")
    if session().source and any(finding.remedy == "ties" for check in checks for finding in check.findings):

        def spread() -> None:
            correct(ties="spread")
            session().adopting = family is not None

        action(
            "Spread the ties", "remedy ties", spread, help="Moves tied events to random places within the clock's tick."
        )


def data_and_copy(model: Model, events: Events, seed: int) -> tuple[Trace, Trace]:
    """The events, and a path simulated on their window, each with its intensity."""
    copy = replica(replace(model, names=events.names), events, seed)
    return trace(model, events, events.start, events.end), trace(model, copy, events.start, events.end)


def simulation_view(model: Model, events: Events) -> None:
    """The data beside a path from the model."""
    paths = work("Simulating a copy", data_and_copy, model, one_trial(events), session().scene.seed + 1)
    top = 1.05 * max(path.levels.max() for path in paths)
    for column, path, name in zip(st.columns(2), paths, ("data", "simulated"), strict=True):
        with column:
            title = f"{name.capitalize()}: {len(path.events):,} events"
            chart(f"path-{name}", path_figure(path, 330, False, title, top=top), id(events))
    show.notices(["The simulated path outgrew the data twentyfold, and was stopped there."] * paths[1].events.truncated)
    show.prose(
        "This is no forecast. Ask only whether the bursts are alike in size and length; New randomness draws another."
    )


def second_order_view(model: Model, events: Events, what: str, link: tuple[int, int] | None = None) -> None:
    """The Fano curve, a cross-correlogram and the spectrum of events, over the model's."""
    with toolbar("pair"):
        if link is None:
            source = pick_stream("Cross-correlation from", "pair source", events.names)
            link = pick_stream("To", "pair target", events.names, 1), source
        streams = some_streams(events.names)
    found = work("Measuring the second order", compare, model, events, *link)
    chart("second-order", second_order_figure(found, events.names, link, streams), link)
    lines = (
        "the model's closed forms"
        if found.closed_form
        else "simulations of the model, for which no closed form is at hand"
    )
    show.text(f"The lines are {lines}. The dots are measured on {what}.")
