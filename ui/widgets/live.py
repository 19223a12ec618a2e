"""Frames: a page's charts and numbers as a function of the session, so that a drag can redraw them on its own."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from engine import Events, InputError
from engine.analysis.scenes import path_of
from engine.analysis.study import Run
from engine.figures.wire import Figure, to_json
from engine.io.link import Scene

from ..state.session import Session, session

Frame = Mapping[str, Figure | str]
"""Figures by their charts' names, and HTML by the names given to `text`."""

MOST_EVENTS = 60_000  # that a frame works out by itself, with one stream; and fewer with more
_PATIENCE = 0.5  # seconds for each job of a larger frame, which is then left to the script and its progress bar


def offer(frame: Callable[[Session], Frame]) -> None:
    """Let the live route redraw this page. `frame` must not call Streamlit."""
    session().frame = frame


def text(name: str, markup: str) -> None:
    """HTML that a frame can replace."""
    st.html(f'<div data-live="{name}">{markup}</div>')


def small(events: Events) -> Events:
    """The events, if a frame can afford them."""
    if len(events) * len(events.names) ** 0.5 >= MOST_EVENTS:
        raise InputError("There are too many events for a live frame.")
    return events


def small_path(scene: Scene) -> Events:
    """A scene's path, if a frame can afford it."""
    return small(path_of(scene, MOST_EVENTS))


def is_large(scene: Scene) -> bool:
    """Whether a scene's path is known beforehand to be more than `small_path` allows."""
    mean = scene.model.stationary_mean
    return mean is not None and mean.sum() * scene.horizon * scene.model.size**0.5 >= MOST_EVENTS


def if_soon(state: Session) -> Run:
    """Work for a large frame, as the tab's own jobs. The run of the script that follows finds them done, or running."""

    def run(label: str, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        job = state.jobs.get(label, function, *arguments, **options)
        if not job.done.wait(_PATIENCE) or job.cancelled or job.error:
            raise InputError("This takes too long for a live frame.")
        return job.result

    return run


def frame_json(frame: Frame, **more: Any) -> str:
    """For static/live.js."""
    figures = ",".join(
        f"{json.dumps(name)}:{to_json(each)}" for name, each in frame.items() if isinstance(each, Figure)
    )
    rest = json.dumps({"texts": {name: each for name, each in frame.items() if isinstance(each, str)}, **more})
    return f'{{"charts":{{{figures}}},{rest[1:]}'
