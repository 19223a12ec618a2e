"""Walker's alias method: pick a column by its weight, in constant time."""

from typing import Any

import numpy as np

from ..values import Floats, Ints
from . import helper, kernel
from .random import Rng, uniform


@kernel
def alias_tables(weights: Floats) -> tuple[Floats, Ints]:
    """For each row of weights: the chance that a column is kept, and the one that otherwise takes its place."""
    rows, width = weights.shape
    keep, other, stack = np.ones((rows, width)), np.zeros((rows, width), np.int64), np.empty(width, np.int64)
    for row in range(rows):
        total, small, large = 0.0, 0, width
        for k in range(width):
            total += weights[row, k]
        for k in range(width if total > 0 else 0):
            keep[row, k], other[row, k] = weights[row, k] * width / total, k
            if keep[row, k] < 1:
                stack[small], small = k, small + 1
            else:
                stack[large - 1], large = k, large - 1
        while small > 0 and large < width:
            poor, rich = stack[small - 1], stack[large]
            other[row, poor] = rich
            keep[row, rich] -= 1 - keep[row, poor]
            if keep[row, rich] < 1:
                stack[small - 1], large = rich, large + 1
            else:
                small -= 1
    return keep, other


@helper
def pick(keep: Floats, other: Ints, row: Any, rng: Rng) -> np.uintp:
    """A column of one row."""
    spot = uniform(rng) * keep.shape[1]
    k = np.uintp(int(spot))
    alias = np.uintp(other[row, k])
    return k if spot - int(spot) < keep[row, k] else alias
