"""Ogata's thinning, as in Chen (2016, Algorithm 1), with the sums over the past replaced by the recursion."""

from dataclasses import dataclass

import numpy as np

from ..events import Events
from ..jit import kernel
from ..jit.decay import ceiling, excitation, excite, fade, scratch_width
from ..jit.plan import Path, Plan, piece_end, piece_level
from ..jit.random import branch, exponential, uniform
from ..jit.sizes import draw_sizes
from ..model import Model
from ..values import Floats, Ints, positive, whole
from .running import Seed, draw_initial, key_of, plan_path, run


@dataclass(frozen=True)
class Candidates:
    """Every point that thinning proposed, and the path that it made of them."""

    events: Events
    times: Floats
    bounds: Floats  # the rate at which the candidate was proposed
    uniforms: Floats  # the candidate's height is this times its bound
    outcomes: Ints  # the stream that took it, or −1 if it was rejected
    intensities: Floats  # (candidates, M), just before the candidate

    @property
    def acceptance_rate(self) -> float:
        """The share of candidates that became events."""
        return float(np.mean(self.outcomes >= 0)) if len(self.times) else float("nan")


@kernel
def _thin(plan: Plan, key: np.uint64, path: Path, log: Floats) -> tuple[int, bool, int]:
    """Also counts the candidates, and writes as many as fit to `log`: time, bound, uniform, outcome, intensities."""
    terms, steps, sizes, state, now, end, halt = plan
    times, streams, marks, jumps = path
    levels, state = steps.levels, state.copy()
    size = levels.shape[1]
    rng, scratch, unused = np.full(1, branch(key, 0)), np.empty((2, scratch_width(terms))), np.empty(0)
    piece = steps.first
    until, row = piece_end(steps, piece, end), piece_level(steps, piece)
    count = tried = 0
    while True:
        bound = 0.0
        for i in range(size):
            bound += levels[row, i] + ceiling(terms, state, i)
        time = now + exponential(rng) / bound
        fade(terms, state, max(min(time, until) - now, 0.0), scratch, unused)
        if time > until:
            if until >= end:
                return count, True, tried
            now, piece = max(now, until), piece + 1
            until, row = piece_end(steps, piece, end), piece_level(steps, piece)
            continue
        now, draw = time, uniform(rng)
        height, stacked, stream = draw * bound, 0.0, 0
        for i in range(size):
            stacked += max(levels[row, i] + excitation(terms, state, i), 0.0)
            stream += stacked < height
        if (stream < size and count == len(times)) or halt[0]:
            return count, False, tried
        if tried < len(log):
            log[tried, 0], log[tried, 1], log[tried, 2] = now, bound, draw
            log[tried, 3] = stream if stream < size else -1
            for i in range(size):
                log[tried, 4 + i] = max(levels[row, i] + excitation(terms, state, i), 0.0)
        tried += 1
        if stream < size:
            times[count], streams[count] = now, stream
            excite(terms, state, stream, draw_sizes(sizes, rng, stream, marks, jumps, count), jumps, count)
            count += 1


def thinning(plan: Plan, key: np.uint64, path: Path, room: int) -> tuple[int, bool]:
    """The sampler, without a record."""
    return _thin(plan, key, path, np.empty((0, 0)))[:2]


def record_thinning(model: Model, horizon: float, seed: Seed = None, max_events: int = 100_000) -> Candidates:
    """The path of `simulate(..., method="thinning")` for the same seed, with every candidate up to its end."""
    key, log = key_of(seed), np.empty((0, 0))

    def recording(plan: Plan, key: np.uint64, path: Path, room: int) -> tuple[int, bool]:
        nonlocal log
        log = np.empty((_thin(plan, key, path, np.empty((0, 0)))[2], 4 + model.size))
        return _thin(plan, key, path, log)[:2]

    initial = draw_initial(model, key)
    plan = plan_path(model, 0.0, positive(horizon, "horizon"), initial)
    events = run(recording, model, plan, key, whole(max_events, "max_events", 1, 2**40), initial=initial)
    log = log[log[:, 0] <= events.end]
    return Candidates(events, log[:, 0], log[:, 1], log[:, 2], log[:, 3].astype(np.int64), log[:, 4:])
