"""Minimise a smooth function in a box, by limited-memory BFGS with projection.

scipy's L-BFGS-B does this too, but hands its tiny triangular solves to OpenBLAS's threads. They then spin on every core
for the length of the fit, and each step waits milliseconds for them when the machine is busy.
"""

from collections import deque
from collections.abc import Callable, Iterable

import numpy as np

from ...values import Flags, Floats

Objective = Callable[[Floats], tuple[float, Floats]]  # the value and the gradient
_Place = tuple[Floats, float, Floats]  # x, and the objective there

_MEMORY, _MAX_STEPS, _MAX_TRIALS = 30, 300, 12


def _direction(slope: Floats, free: Flags, memory: Iterable[tuple[Floats, Floats]]) -> Floats:
    """Minus the inverse Hessian times the slope, among the free entries, from past moves and changes in slope."""
    pairs = [(move[free], change[free]) for move, change in memory]
    bent = [(move, change, bend) for move, change in pairs if (bend := move @ change) > 1e-12 * (change @ change)]
    along, shares = -slope[free], []
    for move, change, bend in reversed(bent):
        shares.append(move @ along / bend)
        along -= shares[-1] * change
    along *= bent[-1][2] / (bent[-1][1] @ bent[-1][1]) if bent else 1 / max(float(np.linalg.norm(along)), 1.0)
    for move, change, bend in bent:
        along += (shares.pop() - change @ along / bend) * move
    direction = np.zeros(len(slope))
    direction[free] = along
    return direction


def _line_search(objective: Objective, here: _Place, direction: Floats, low: Floats, high: Floats) -> _Place:
    """A place along the projected ray that meets Wolfe's conditions; else the lowest that was tried, or `here`."""
    x, value, slope = best = here
    short, long, length = 0.0, np.inf, 1.0
    for _ in range(_MAX_TRIALS):
        trial = np.clip(x + length * direction, low, high)
        promised = float(slope @ (trial - x))
        if np.array_equal(trial, best[0]):
            break
        reached, there = objective(trial)
        if not reached < min(best[1], value + 1e-4 * promised):
            long, bend = length, reached - value - promised
            lowest = -promised / (2 * bend) if bend > 0 else 0.0  # of the parabola through both ends
            length = (short + long) / 2 if short else length * min(max(lowest, 0.1), 0.5)
            continue
        best = trial, reached, there
        if there @ (trial - x) >= 0.9 * promised:
            break
        short, length = length, min(4 * length, (length + long) / 2)
    return best


def descend(objective: Objective, low: Floats, high: Floats, flat: float) -> _Place:
    """Go down from the origin, until the slope within the box is at most `flat` in every entry, or nothing helps."""
    x = np.clip(0.0, low, high)
    value, slope = objective(x)
    memory: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    for _ in range(_MAX_STEPS):
        downhill = np.clip(x - slope, low, high) - x
        if np.abs(downhill).max() <= flat:
            break
        direction = _direction(slope, downhill != 0, memory)
        moved, reached, there = _line_search(objective, (x, value, slope), direction, low, high)
        stalled = value - reached <= 1e-14 * max(abs(value), 1.0)
        if stalled and not memory:
            break
        memory.append((moved - x, there - slope))
        if stalled:  # try once more, straight downhill
            memory.clear()
        x, value, slope = moved, reached, there
    return x, value, slope
