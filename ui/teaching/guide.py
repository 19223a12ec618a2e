"""Set an experiment up, and lead from one to the next."""

from functools import partial

import streamlit as st

from .. import markup
from ..controls import action
from ..data.current import example, simulation, take_back, use
from ..data.dataset import Dataset
from ..header import section
from ..session import session
from ..simulated import path_of
from .experiments import TOURS, Experiment

_KEPT_SETTINGS = ("presenting", "entry", "uploads")


def dataset_of(experiment: Experiment) -> Dataset | None:
    """An example, a kept simulation, or None for the model's own path."""
    wanted = experiment.data
    if wanted is None or isinstance(wanted, str):
        return None if wanted is None else example(wanted)
    return simulation(wanted, path_of(wanted))


def go_to(tour: str, number: int) -> None:
    """Set up one step."""
    state, experiment = session(), TOURS[tour][number]
    state.settings = {
        key: value for key, value in state.settings.items() if key in _KEPT_SETTINGS
    } | experiment.settings
    state.load(experiment.scene)
    state.pinned = experiment.pinned
    same = isinstance(experiment.data, str) and state.data is not None and state.data.example == experiment.data
    use(state.data if same else dataset_of(experiment), experiment.family)
    state.adopting, state.lesson, state.destination = experiment.adopt, (tour, number), experiment.page


def _close() -> None:
    session().lesson, session().adopting = None, False
    take_back()


def lesson_banner(page: str) -> None:
    """The question in progress, what to notice, and the way on."""
    state = session()
    with st.container(horizontal=True, vertical_alignment="center", key="lesson"):
        if state.lesson is None:
            return
        tour, number = state.lesson
        steps = TOURS[tour]
        words = markup.paragraph("", f"{number + 1} of {len(steps)}. {steps[number].question}")
        notice = steps[number].notice if steps[number].page == page else "This step is on another page."
        st.html(f'<div class="hx-lesson">{words}{markup.paragraph(notice, style="hx-notes")}</div>')
        action("Back", "lesson back", partial(go_to, tour, number - 1), disabled=number == 0)
        last = number + 1 == len(steps)
        onward = _close if last else partial(go_to, tour, number + 1)
        action("Finish" if last else "Next", "lesson next", onward, type="primary", width=72)
        tip = "Ends the lesson, and brings your file back." if state.aside else None
        action("Close", "lesson close", _close, type="tertiary", help=tip)


def try_this(page: str) -> None:
    """The page's own experiments."""
    steps = [(number, each) for number, each in enumerate(TOURS["main"]) if each.page == page]
    if not steps:
        return
    with st.container(key="try-this"):
        section("Try this")
        with st.container(horizontal=True):
            for number, experiment in steps:
                action(
                    experiment.question,
                    f"try {experiment.key}",
                    partial(go_to, "main", number),
                    icon=":material/science:",
                )
