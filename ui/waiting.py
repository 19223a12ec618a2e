"""Call the engine from a page: at once if the answer is known, else with progress and a way to cancel."""

from collections.abc import Callable
from inspect import signature
from time import perf_counter
from typing import Any, TypeVar

import streamlit as st

from . import show, warmup
from .jobs import Job
from .session import session

T = TypeVar("T")
_PATIENCE = 0.6  # seconds before a progress bar appears


def work(label: str, function: Callable[..., T], *arguments: Any, **options: Any) -> T:
    """The result of a call with hashable arguments. A call under the same label replaces one that still runs.

    The page waits here, and what it drew below on its last run stays up meanwhile.
    """
    jobs, key = session().jobs, (function, arguments, tuple(options.items()))
    reports = "progress" in signature(function).parameters

    def call(progress: Callable[[float], None]) -> T:
        return function(*arguments, **options, **({"progress": progress} if reports else {}))

    job, place = jobs.get(label, key, call), st.empty()
    if job.cancelled:
        with place.container(horizontal=True, vertical_alignment="center"):
            show.text(f"{label}: cancelled.")
            st.button("Start again", key=f"again {label}", on_click=jobs.stop, args=(label,))
        raise show.Halt
    if not job.done.wait(_PATIENCE):
        with place.container(horizontal=True, vertical_alignment="center"):
            _watch(job, label, reports)
        place.empty()
    if job.cancelled:  # by a newer run of the page
        raise show.Halt
    if job.error:
        raise job.error
    return job.result


def _watch(job: Job, label: str, reports: bool) -> None:
    began, bar = perf_counter() - _PATIENCE, st.progress(0.0, label)
    st.button("Cancel", key=f"cancel {label} {id(job)}", on_click=setattr, args=(job, "cancelled", True))
    while not job.done.wait(0.2):
        spent = perf_counter() - began
        if warmup.compiling():
            words = "Compiling this part of the engine for your computer. It happens once, and takes a few seconds."
        else:
            words = f"{label}: {job.share:.0%}" if reports else f"{label}: {spent:.0f} s"
        bar.progress(min(job.share, 1.0) if reports else spent / (spent + 5), words)
