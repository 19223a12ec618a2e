"""The fit of the chosen family to the data, and how it becomes the model."""

from dataclasses import replace

import numpy as np
import streamlit as st

from engine import Events, InputError, Model, bootstrap
from engine.inference.bootstrap import Bootstrap
from engine.inference.family import Family
from engine.inference.result import FitResult, fit_family
from engine.io.link import HORIZONS, Scene
from engine.recursion import record_of
from engine.simulation.ensemble import Progress
from engine.values import counted

from .. import show
from ..controls import action, requested
from ..data.current import analysis, keep
from ..data.dataset import Dataset
from ..session import session
from ..waiting import work


def suited(family: Family, data: Dataset) -> Family:
    """The family without the options that were chosen for other data."""
    size = len(data.events.names)
    if family.zero.shape not in ((), (size, size)):
        family = replace(family, zero=False)
    if data.events.marks is None:
        return replace(family, impact=None, mark_law=None, threshold=None)
    return replace(family, threshold=data.threshold) if family.marked and family.threshold is None else family


def _fit(events: Events, family: Family, progress: Progress) -> FitResult:
    result = fit_family(events, family, progress)
    result.standard_errors  # noqa: B018  (computed here, where it can be waited for)
    return result


def fitted(data: Dataset, family: Family | None = None) -> FitResult:
    """By default, the family that is chosen on the Fit page."""
    known, family = analysis(data.events), suited(family or session().family, data)
    return known.fits.get(family) or known.add(work("Fitting", _fit, data.events, family))


def adopt(data: Dataset, result: FitResult, destination: str | None = None) -> None:
    """Make a fit the model. Its data is kept, even if it was the old model's path."""
    state, events = session(), data.events
    state.load(Scene(result.model, state.scene.seed, float(f"{np.clip(events.end - events.start, *HORIZONS):.4g}")))
    keep(data)
    state.family, state.destination = result.family, destination


def refit(data: Dataset, family: Family) -> None:
    """Ask for a family to be fitted and then made the model, which `model_for` does."""
    state = session()
    keep(data)
    state.family, state.adopting = family, True


def model_for(data: Dataset) -> Model:
    """The current model. If it cannot describe the data at all, a fit stands in for it, and the page says so."""
    state, events = session(), data.events
    with st.container(key="messages-model"):
        if state.adopting:
            try:
                adopt(data, fitted(data))
            except (InputError, show.Halt):
                state.adopting = False
                raise
            state.adopting = False
            st.rerun()
        if state.model.size != len(events.names):
            cause = f"The model has {counted(state.model.size, 'stream')} and the data has {len(events.names)}."
        else:
            try:
                record_of(state.model, events.trial(0))
                return state.model
            except InputError as refusal:
                cause = str(refusal)
        result = fitted(data)
        with st.container(horizontal=True, vertical_alignment="center"):
            show.notice(f"{cause} So this page uses a fit to the data: {result.family.label}.")
            action("Make it the model", "adopt stand-in", lambda: adopt(data, result))
        return result.model


def refits(result: FitResult, label: str, paths: int = 1000) -> Bootstrap | None:
    """The fit's bootstrap if it has been run, or else a button that runs it."""
    known = analysis(result.events).refits
    tip = f"Simulates {paths:,} data sets from the fit, and refits each."
    if (result.family not in known or known[result.family].paths < paths) and requested(
        label, "bootstrap", (result, paths), help=tip
    ):
        with show.part("error"):
            known[result.family] = work("Bootstrap", bootstrap, result, paths, 1)
    return known.get(result.family)
