import gc
import threading

import numpy as np

from engine import InputError
from ui.state import jobs
from ui.state.jobs import Cancelled, Jobs


def finished(job):
    assert job.done.wait(30)
    return job


def endless(started):
    def work(report):
        started.set()
        while True:
            report(0.5)

    return work


def test_the_same_call_is_made_once_and_a_refusal_is_remembered():
    calls, held = [], Jobs()

    def refuse(_):
        calls.append("refused")
        raise InputError("No.")

    for _ in range(3):
        assert finished(held.get("fit", 1, lambda _: calls.append("made") or 7)).result == 7
        assert isinstance(finished(held.get("fit", 2, refuse)).error, InputError)
    assert calls == ["made", "refused"]


def test_a_newer_job_cancels_a_running_one_of_its_kind_only():
    held, started = Jobs(), threading.Event()
    first = held.get("fit", 1, endless(started))
    assert started.wait(30)
    finished(held.get("check", 1, lambda _: 0))
    assert not first.done.is_set() and held.get("fit", 1, None) is first
    assert finished(held.get("fit", 2, lambda _: 5)).result == 5 and isinstance(finished(first).error, Cancelled)


def test_a_closed_tab_stops_its_work():
    held, started = Jobs(), threading.Event()
    job = held.get("fit", 1, endless(started))
    assert started.wait(30)
    del held
    gc.collect()
    assert isinstance(finished(job).error, Cancelled)


def test_old_results_are_bounded_in_number_and_in_bytes(monkeypatch):
    held = Jobs()
    for key in range(100):
        finished(held.get("small", key, lambda _: 0))
    assert len(held) == jobs.OLDER_RESULTS + 1
    monkeypatch.setattr(jobs, "OLDER_BYTES", 20_000)
    held = Jobs()
    for key in range(10):
        finished(held.get("large", key, lambda _: (np.zeros(1000), "8,000 bytes")))
    assert len(held) == 3
