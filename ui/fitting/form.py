"""The controls that choose what is fitted."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from engine import Baseline, Events
from engine.inference.family import RHYTHMS, Family
from engine.inference.mark_fit import default_threshold
from engine.marks import IMPACTS, LAWS
from engine.values import positive

from ..controls import bound, menu, numbers, toolbar
from ..data.dataset import Dataset
from ..glossary import TERMS
from ..session import session
from .current import suited

_DECAYS = {
    "shared": "One for all links",
    "target": "One for each target",
    "pair": "One for each pair",
    "given": "Given",
}
_MOST_LISTED = 30  # streams whose links can be picked one by one


def _change(**changes: Any) -> None:
    session().family = replace(session().family, **changes)


def _kernel(family: Family, events: Events) -> None:
    kinds = {0: "None (Poisson)", 1: "Exponential", 2: "2 exponentials", 3: "3 exponentials", -1: "Power law"}
    now = 0 if family.zero.all() else -1 if family.power_law else family.components

    def set_kind(kind: int) -> None:
        zero = True if kind == 0 else False if family.zero.all() else family.zero
        decay = family.decay if kind > 0 and family.sharing != "given" else "shared"
        _change(kernel="power-law" if kind < 0 else "exponential", components=max(kind, 1), zero=zero, decay=decay)

    def set_sharing(sharing: str) -> None:
        guess = float(f"{max(len(events), 1) / events.exposure:.1g}") * 10.0 ** np.arange(family.components)
        _change(decay=guess if sharing == "given" else sharing)

    menu("Kernel", "fit kernel", kinds, now, set_kind, width=165, help=TERMS["kernel"])
    if now:
        several = len(events.names) > 1 and not family.power_law
        titles = _DECAYS if several else {"shared": "Estimated", "given": "Given"}
        sharing = family.sharing if family.sharing in titles else "shared"
        menu("Decay", "fit decay", titles, sharing, set_sharing, width=180 if several else 135, help=TERMS["decay"])
    if now and family.sharing == "given":
        tip = "One number, one for each target, or one for each exponential."
        numbers(
            "β",
            "fit beta",
            family.decay.ravel(),
            lambda new: _change(decay=new[0] if len(new) == 1 else new),
            width=120,
            help=tip,
        )


def _baseline(family: Family, events: Events) -> None:
    shape = family.baseline
    now = shape if shape is None or isinstance(shape, str) else "steps" if isinstance(shape, int) else "period"
    kinds = {None: "Constant", "steps": "Steps", "period": "Repeating steps"}
    kinds |= {"daily": "Hour of the day", "weekly": "Day of the week"} if events.unit or now in RHYTHMS else {}

    def repeating(period: float, pieces: int) -> Baseline:
        return Baseline(np.linspace(0, positive(period, "The period"), pieces + 1), repeat=True)

    starts = {"steps": 6, "period": repeating(float(f"{(events.end - events.start) / 10:.1g}"), 6)}
    menu(
        "Baseline",
        "fit baseline",
        kinds,
        now,
        lambda new: _change(baseline=starts.get(new, new)),
        width=165,
        help=TERMS["baseline"],
    )
    limits: dict[str, Any] = {"min_value": 1, "max_value": 200, "width": 85}
    if isinstance(shape, int):
        bound(st.number_input, "Steps", "fit steps", shape, lambda new: _change(baseline=new), **limits)
    elif isinstance(shape, Baseline):
        bound(
            st.number_input,
            "Period",
            "fit period",
            shape.span,
            lambda new: _change(baseline=repeating(new, shape.pieces)),
            format="%g",
            width=100,
        )
        bound(
            st.number_input,
            "Steps",
            "fit steps",
            shape.pieces,
            lambda new: _change(baseline=repeating(shape.span, new)),
            **limits,
        )


def _marks(family: Family, events: Events) -> None:
    assert events.marks is not None
    law = family.mark_law or ("gamma" if events.marks.ndim > 1 else "exponential")
    impacts = {None: "Ignore the marks"} | {impact: impact.capitalize() for impact in IMPACTS}
    set_impact = lambda new: _change(impact=new, mark_law=new and law)  # noqa: E731
    menu("Impact of marks", "fit impact", impacts, family.impact, set_impact, width=165, help=TERMS["impact"])
    if family.marked:
        laws = {law: law.capitalize() for law in LAWS}
        menu("Mark law", "fit law", laws, law, lambda new: _change(mark_law=new), width=140)
        threshold = default_threshold(events.marks, law) if family.threshold is None else family.threshold
        bound(
            st.number_input,
            "Threshold",
            "fit threshold",
            float(threshold),
            lambda new: _change(threshold=new),
            format="%g",
            width=100,
            help=TERMS["threshold"],
        )


def _held_links(family: Family, names: tuple[str, ...]) -> None:
    held = ~family.free_links(len(names))
    links = {f"{source} → {target}": (i, j) for j, source in enumerate(names) for i, target in enumerate(names)}

    def hold(chosen: list[str]) -> None:
        zero = np.zeros_like(held)
        for title in chosen:
            zero[links[title]] = True
        _change(zero=zero if zero.any() else False)

    with st.popover(f"Held at zero: {held.sum()}", help="Links that the fit must leave out."):
        chosen = [title for title, link in links.items() if held[link]]
        bound(st.multiselect, "Links held at zero", "fit zero", chosen, hold, options=list(links), width=340)


def family_form(data: Dataset) -> None:
    """Draw the controls."""
    family = session().family = suited(session().family, data)
    events = data.events
    with toolbar("family"):
        _kernel(family, events)
        _baseline(family, events)
        if events.marks is not None and len(events):
            _marks(family, events)
        if 1 < len(events.names) <= _MOST_LISTED and not family.zero.all():
            _held_links(family, events.names)
