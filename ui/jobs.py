"""Work that outlives a run of the page, so that touching another control does not start it again."""

import threading
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine import InputError

OLDER_RESULTS = 24  # kept besides the latest of each kind
OLDER_BYTES = 128 * 2**20

Work = Callable[[Callable[[float], None]], Any]
"""Called with a function to report its progress to."""


class Cancelled(Exception):
    """Raised inside work that nobody waits for any more."""


@dataclass(eq=False)
class Job:
    """One call, running or done."""

    share: float = 0.0
    cancelled: bool = False
    done: threading.Event = field(default_factory=threading.Event)
    result: Any = None
    error: BaseException | None = None
    size: int = 0


def bytes_in(value: Any, depth: int) -> int:
    """Roughly the memory that a value holds in arrays, down to so many levels."""
    if isinstance(value, bytes):
        return len(value)
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    parts = value if isinstance(value, tuple | list) else getattr(value, "__dict__", {}).values()
    return sum(bytes_in(part, depth - 1) for part in list(parts)) if depth else 0


class Jobs:
    """One tab's jobs. One of each kind runs at a time, and a newer one cancels it, as does closing the tab."""

    def __init__(self) -> None:
        self._jobs: dict[tuple[str, Hashable], Job] = {}  # the most recently wanted last
        self._turns: dict[str, threading.Lock] = {}
        self._lock = threading.RLock()  # a run of the page may overlap the one that it interrupts

    def __len__(self) -> int:
        return len(self._jobs)

    def get(self, kind: str, key: Hashable, work: Work) -> Job:
        """The job with this key, started if need be."""
        with self._lock:
            job = self._jobs.pop((kind, key), None)
            self.stop(kind)
            if job is None:
                job, turn = Job(), self._turns.setdefault(kind, threading.Lock())
                threading.Thread(target=_run, args=(job, key, work, turn, weakref.ref(self)), daemon=True).start()
            self._jobs[kind, key] = job
            self._trim()
        return job

    def stop(self, kind: str | None = None) -> None:
        """Cancel and forget what is unfinished, of one kind or of all."""
        with self._lock:
            for name, job in list(self._jobs.items()):
                if kind in (None, name[0]) and (job.cancelled or not job.done.is_set()):
                    self._jobs.pop(name).cancelled = True

    def _trim(self) -> None:
        kinds, count, size = set(), 0, 0
        for (kind, key), job in reversed(list(self._jobs.items())):
            if kind in kinds:
                count, size = count + 1, size + job.size
                if count > OLDER_RESULTS or size > OLDER_BYTES:
                    del self._jobs[kind, key]
            kinds.add(kind)


def _run(job: Job, key: Hashable, work: Work, turn: Any, owner: Callable[[], object]) -> None:
    def report(share: float) -> None:
        if job.cancelled or owner() is None:
            raise Cancelled
        job.share = share

    try:
        with turn, np.errstate(all="ignore"):
            report(0.0)
            job.result = work(report)
    except (InputError, Cancelled) as refusal:
        job.error = refusal.with_traceback(None)  # its frames would keep the work's arrays alive
    except BaseException as error:
        job.error = error
    job.size = bytes_in((key, job.result), 5)
    job.done.set()
