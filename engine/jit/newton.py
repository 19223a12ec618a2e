"""The concave part of a fit: with the decays fixed, each target's baseline and jumps, by Newton's method.

The unknowns are z ≥ 0, the numbers of events that each feature is expected to cause. They do not depend on the unit of
time and change slowly with the decays, so one solution is a good start for the next.
"""

import math
from typing import NamedTuple

import numpy as np

from ..values import Flags, Floats, Ints
from . import kernel, rare_helper, summing_helper
from .decay import float_bits, from_bits

_BLOCK = 256
_MAX_STEPS = 300


class Regression(NamedTuple):
    """Maximise Σ log(Σ_p z_p · design[p, n] / area_p) − Σ z_p for each target."""

    design: Floats  # (P, events or more), the events grouped by target
    bounds: Ints  # (M + 1,): where each target's events begin
    area: Floats  # (M, P): the integral of each feature, or 0 where it is held at zero
    baselines: int  # so many of the first features belong to the baseline
    disjoint: int  # so many of the first are never above zero together


class Optimum(NamedTuple):
    """Filled in by `maximise`."""

    z: Floats  # (M, P); also the start
    values: Floats  # (M,)
    information: Floats  # (M, P, P), the lower triangle of minus the Hessian in z
    converged: Flags  # (M,)
    inverse: Floats  # (events,): 1/λ


@summing_helper
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for n in range(len(a)):
        total += a[n] * b[n]
    return total


@summing_helper
def _add_four_dots(a: Floats, rows: Floats, first: int, out: Floats) -> None:
    """Add to four entries of `out` the products of `a` with those four rows. Each entry of `a` is loaded once."""
    b, c, d, e = rows[first], rows[first + 1], rows[first + 2], rows[first + 3]
    ab = ac = ad = ae = 0.0
    for n in range(len(a)):
        ab += a[n] * b[n]
        ac += a[n] * c[n]
        ad += a[n] * d[n]
        ae += a[n] * e[n]
    out[first] += ab
    out[first + 1] += ac
    out[first + 2] += ad
    out[first + 3] += ae


@summing_helper
def _invert(rates: Floats) -> float:
    """Replace each rate by its inverse, and return the sum of their logs, with one call of log for the block."""
    product, exponents, bad = 1.0, 0, 0
    for n in range(len(rates)):
        bits = float_bits(rates[n])
        product *= from_bits(bits & 0xFFFFFFFFFFFFF | 0x3FF0000000000000)
        exponents += (bits >> 52) - 1023
        bad += rates[n] < 1e-290
        rates[n] = 1 / rates[n]
    return -math.inf if bad else math.log(product) + exponents * math.log(2.0)


@rare_helper
def _evaluate(problem: Regression, out: Optimum, i: int, z: Floats, slope: Floats, block: Floats) -> float:
    """The objective at z. Fills in its gradient, the information and 1/λ."""
    design, area, info = problem.design, problem.area[i], out.information[i]
    size, value = len(z), 0.0
    for p in range(size):
        value, slope[p] = value - z[p], 0.0
        for q in range(p + 1):
            info[p, q] = 0.0
    for low in range(problem.bounds[i], problem.bounds[i + 1], _BLOCK):
        high = min(low + _BLOCK, problem.bounds[i + 1])
        rates = out.inverse[low:high]
        for n in range(len(rates)):
            rates[n] = 0.0
        for p in range(size):
            if z[p] > 0:
                row, theta = design[p, low:high], z[p] / area[p]
                for n in range(len(rates)):
                    rates[n] += theta * row[n]
        value += _invert(rates)
        for p in range(size):
            if area[p] > 0:
                row, share, scale = design[p, low:high], block[p, : high - low], 1 / area[p]
                slope[p] += _dot(row, rates) * scale
                for n in range(len(rates)):
                    share[n] = row[n] * scale * rates[n]
                q = 0 if p >= problem.disjoint else p
                while q <= p:
                    if q + 3 <= p and min(area[q], area[q + 1], area[q + 2], area[q + 3]) > 0:
                        _add_four_dots(share, block, q, info[p])
                        q += 4
                    else:
                        info[p, q] += _dot(share, block[q, : high - low]) if area[q] > 0 else 0.0
                        q += 1
    for p in range(size):
        slope[p] -= 1.0
    return value


@rare_helper
def _solve_free(info: Floats, free: Ints, count: int, factor: Floats, x: Floats) -> None:
    """Solve info[free, free] · x = x in place, by Cholesky with a small ridge for features that coincide."""
    for a in range(count):
        for b in range(a + 1):
            total = info[free[a], free[b]] - _dot(factor[a, :b], factor[b, :b])
            if a == b:
                ridge = 1e-11 * info[free[a], free[a]] + 1e-30
                factor[a, a] = math.sqrt(max(total, 0.0) + ridge)
            else:
                factor[a, b] = total / factor[b, b]
        x[a] = (x[a] - _dot(factor[a, :a], x[:a])) / factor[a, a]
    for a in range(count - 1, -1, -1):
        x[a] /= factor[a, a]
        for b in range(a):
            x[b] -= factor[a, b] * x[a]


@rare_helper
def bounded_step(info: Floats, slope: Floats, least: Floats, step: Floats, work: Floats, free: Ints) -> float:
    """The step ≥ `least` that maximises the quadratic model, by an active-set method. Returns the gain it predicts.

    A feature whose `least` is NaN does not move.
    """
    size = len(slope)
    pull, x, held, factor = work[0], work[1], work[2], work[3:]
    for p in range(size):
        step[p], pull[p] = 0.0, slope[p]
        held[p] = 0.0 if least[p] < 0 or (least[p] == 0 and slope[p] > 0) else 1.0
    for _ in range(4 * size + 10):
        count = 0
        for p in range(size):
            if not held[p]:
                free[count], x[count], count = p, pull[p], count + 1
        _solve_free(info, free, count, factor, x)
        length, blocker = 1.0, -1
        for a in range(count):
            if step[free[a]] + length * x[a] < least[free[a]]:
                length, blocker = (least[free[a]] - step[free[a]]) / x[a], free[a]
        for a in range(count):
            q = free[a]
            step[q] += length * x[a]
            for p in range(size):
                pull[p] -= length * x[a] * info[max(p, q), min(p, q)]
        if blocker >= 0:
            step[blocker], held[blocker] = least[blocker], 1.0
            continue
        strongest = 1e-12
        for p in range(size):
            if held[p] and least[p] <= 0 and pull[p] > strongest:
                strongest, blocker = pull[p], p
        if blocker < 0:
            break
        held[blocker] = 0.0
    return (_dot(step, slope) + _dot(step, pull)) / 2


@kernel
def maximise(problem: Regression, out: Optimum, targets: Ints, tolerance: float) -> None:
    """Solve for the given targets, until Newton's method predicts a gain below `tolerance`."""
    size = problem.area.shape[1]
    slope, least, step, trial = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    block, work, free = np.empty((size, _BLOCK)), np.empty((size + 3, size)), np.empty(size, np.int64)
    for i in targets:
        z, area, events = out.z[i], problem.area[i], problem.bounds[i + 1] - problem.bounds[i]
        for p in range(size):
            z[p] = z[p] if area[p] > 0 and events else 0.0
        value = _evaluate(problem, out, i, z, slope, block)
        stale = not value > -math.inf
        for p in range(size):
            stale |= slope[p] > 10
        if stale:  # far too little of some feature, from where Newton's method only doubles it at each step
            for p in range(size):
                z[p] = 0.7 * z[p] + 0.3 * events / size if area[p] > 0 else 0.0
            value = _evaluate(problem, out, i, z, slope, block)
        out.converged[i], gain = False, 0.0
        for _ in range(_MAX_STEPS):
            for p in range(size):  # a baseline that some event may depend on is not cut to nothing in one step
                least[p] = -z[p] * (0.9 if p < problem.baselines and z[p] > 0.5 else 1.0) if area[p] > 0 else math.nan
            gain = bounded_step(out.information[i], slope, least, step, work, free)
            if gain <= tolerance:
                out.converged[i] = True
                break
            length, reached = 1.0, -math.inf
            while length > 1e-12:
                for p in range(size):
                    trial[p] = max(z[p] + length * step[p], 0.0)
                reached = _evaluate(problem, out, i, trial, slope, block)
                if reached >= value + 0.1 * length * gain or (gain < 1e-3 and reached > value - 1e-3):
                    break
                length /= 2
            if length <= 1e-12:
                value = _evaluate(problem, out, i, z, slope, block)
                break
            value = reached
            for p in range(size):
                z[p] = trial[p]
        out.values[i] = value + (gain if out.converged[i] else 0.0)
