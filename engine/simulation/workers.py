"""Worker processes, for long runs of small tasks. Those spend their time in Python, and gain nothing from threads.

loky's processes need no guard in the user's script, and end when they have been idle for a while.
"""

import atexit
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import cache
from multiprocessing import current_process

_MOST = 8  # each holds its own copy of the engine, of about 200 MB
_IDLE_SECONDS = 30


@cache
def _pool(workers: int) -> Executor:
    from loky import ProcessPoolExecutor

    pool: Executor = ProcessPoolExecutor(workers, timeout=_IDLE_SECONDS, env={"OPENBLAS_NUM_THREADS": "1"})
    atexit.register(pool.shutdown)  # or loky tidies up once its own imports are gone, and prints a traceback
    return pool


class Processes:
    """Starts them, and lets each try `call`. Until one has done so, the work should go on elsewhere."""

    def __init__(self, cores: int, call: Callable[[], object]) -> None:
        self.trials: list[Future[object]] = []
        if current_process().name != "MainProcess":  # the user has shared the cores out already
            return
        workers = min(cores, _MOST)
        try:
            self.pool = _pool(workers)
            self.trials = [self.pool.submit(call) for _ in range(workers)]
        except (OSError, RuntimeError):  # none may start here, or one was killed: the next run tries new ones
            _pool.cache_clear()

    def ready(self) -> Executor | None:
        """Their executor, once it has been seen to work."""
        return self.pool if any(each.done() and not each.exception() for each in self.trials) else None
