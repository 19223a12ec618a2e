"""The step of the clock behind some numbers: the common divisor of their gaps, not the last digit that was printed."""

import numpy as np

from ..values import Floats

_SLACK = 0.1  # of a tick: minutes that are written as days to five decimals are off by a hundredth
_MOST_GAPS = 20_000


def _refined(gaps: Floats, guess: float, slack: float) -> float | None:
    """The tick near a guess of which nearly all the rising gaps are multiples. Short gaps fix it for longer ones."""
    tick, reach = guess, 2.5 * gaps[0] if gaps[0] > guess else 2.5 * guess
    while True:
        near = gaps[: np.searchsorted(gaps, reach)]
        steps = np.rint(near / tick)
        good = (np.abs(near / tick - steps) < slack) & (steps > 0)
        if not good.any() or (good.mean() < 0.9 and (len(near) > 200 or len(near) == len(gaps))):
            return None
        tick = float(near[good] @ steps[good] / (steps[good] @ steps[good]))
        if len(near) == len(gaps):
            return tick
        reach *= 4


def common_step(gaps: Floats) -> float | None:
    """The largest step of which nearly all the gaps are multiples, if it is not far below the smallest."""
    gaps = gaps[gaps > 0]
    gaps = np.sort(gaps[:: len(gaps) // _MOST_GAPS + 1])
    if len(gaps) < 3:
        return None
    slack = _SLACK if len(gaps) >= 20 else 1e-6
    for guess in (gaps[len(gaps) // 10], *(gaps[0] / parts for parts in range(1, 11))):
        if tick := _refined(gaps, guess, slack):
            return _round_if_plain(tick, gaps)
    return None


def _round_if_plain(tick: float, gaps: Floats) -> float:
    """A step such as 0.1 or 1/1440, where that serves as well as the estimate."""
    steps = np.rint(gaps / tick)
    error = 4 * np.median(np.abs(gaps - steps * tick)) / np.sqrt(steps @ steps) + 1e-9 * tick
    plain = (float(f"{tick:.3g}"), 1 / max(round(1 / tick), 1))
    return next((each for each in plain if abs(each - tick) <= 3 * error), tick)


def grid_anchor(times: Floats, width: float) -> float | None:
    """A point of the grid with this step on which nearly all the times lie, if there is one."""
    if not len(times):
        return None
    turns = (times - times[0]) / width
    phase = np.angle(np.exp(2j * np.pi * turns).sum()) / (2 * np.pi)
    off = np.abs(turns - phase - np.rint(turns - phase))
    if np.mean(off < (_SLACK if len(times) >= 20 else 1e-6)) < 0.9:
        return None
    return float(times[0] + (phase * width if abs(phase) > 1e-6 else 0.0))
