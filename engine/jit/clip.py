"""Where an intensity would be below zero, found exactly: with inhibition λ is clipped there.

Between events λ is a level plus a sum of terms h · (rt)^n e^(−rt) / n!. Each term and its slope are bounded on a
stretch by their values at its ends and at their one peak. A stretch is split until it has one sign or is monotone. The
root is then found by Newton's method within its bracket, and the terms are integrated in closed form.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..values import Floats, Ints
from . import helper, kernel, rare_helper
from .decay import excite, fade, scratch_width
from .layout import Sample, Terms
from .plan import Steps, piece_end, piece_level

_DEEPEST = 60
_MOST_STRETCHES = 256


class Curve(NamedTuple):
    """The terms of one intensity, and room to work in."""

    heights: Floats
    rates: Floats
    orders: Ints
    pending: Floats  # (_DEEPEST,): the ends of the stretches that wait
    below: Floats  # (_MOST_STRETCHES, 2): the stretches that were found to be below zero


@helper
def _bump(x: float, order: int) -> float:
    if order == 0:
        return math.exp(-x)
    return math.exp(order * math.log(x) - x - math.lgamma(order + 1.0)) if x > 0 and order > 0 else 0.0


@helper
def _bump_range(a: float, b: float, order: int) -> tuple[float, float]:
    left, right = _bump(a, order), _bump(b, order)
    return min(left, right), _bump(float(order), order) if a < order < b else max(left, right)


@rare_helper
def _bump_area(a: float, b: float, order: int) -> float:
    total = -math.exp(-a) * math.expm1(a - b)
    for k in range(1, order + 1):
        total += _bump(a, k) - _bump(b, k)
    return total


@rare_helper
def _value_and_slope(curve: Curve, level: float, t: float) -> tuple[float, float]:
    value, slope = level, 0.0
    for j in range(len(curve.heights)):
        if curve.heights[j]:
            x, order = curve.rates[j] * t, curve.orders[j]
            own = _bump(x, order)
            value += curve.heights[j] * own
            slope += curve.heights[j] * curve.rates[j] * (_bump(x, order - 1) - own)
    return value, slope


@rare_helper
def _ranges(curve: Curve, level: float, a: float, b: float) -> tuple[float, float, float, float]:
    """Bounds on the value and on the slope between two lags."""
    low, high, falls, rises = level, level, 0.0, 0.0
    for j in range(len(curve.heights)):
        height, rate, order = curve.heights[j], curve.rates[j], curve.orders[j]
        if height:
            least, most = _bump_range(rate * a, rate * b, order)
            fed_least, fed_most = _bump_range(rate * a, rate * b, order - 1) if order else (0.0, 0.0)
            one, other = height * rate * (fed_least - most), height * rate * (fed_most - least)
            low, high = low + min(height * least, height * most), high + max(height * least, height * most)
            falls, rises = falls + min(one, other), rises + max(one, other)
    return low, high, falls, rises


@rare_helper
def _root(curve: Curve, level: float, a: float, b: float, rising: bool) -> float:
    t = a
    for _ in range(100):
        value, slope = _value_and_slope(curve, level, t)
        a, b = (t, b) if (value < 0) == rising else (a, t)
        step = value / slope
        if abs(step) <= 1e-14 * t or b - a <= 1e-15 * b:
            break
        t = t - step if a < t - step < b else (a + b) / 2
    return t


@helper
def _root_of_two(curve: Curve, level: float, a: float, b: float, rising: bool) -> float:
    (first, second), (slow, fast), t = (curve.heights[0], curve.heights[1]), (curve.rates[0], curve.rates[1]), a
    for _ in range(100):
        one, other = first * math.exp(-slow * t), second * math.exp(-fast * t)
        value, slope = level + one + other, -slow * one - fast * other
        a, b = (t, b) if (value < 0) == rising else (a, t)
        step = value / slope
        bend = step * (slow * slow * one + fast * fast * other) / (2 * slope)
        if abs(bend) < 0.5:  # Halley's step. At a turn it would be tiny, however far off the root is.
            step /= 1 - bend
            if abs(step) <= 1e-6 * t and a <= t - step <= b:
                return t - step
        if b - a <= 1e-15 * b:
            break
        t = t - step if a < t - step < b else (a + b) / 2
    return t


@helper
def _below_of_two(curve: Curve, level: float, length: float) -> int:
    """Two exponentials turn at most once, at a lag in closed form, and are monotone on either side."""
    first, second, slow, fast = curve.heights[0], curve.heights[1], curve.rates[0], curve.rates[1]
    turn = length
    if first * second < 0 and slow != fast:
        turn = min(max(math.log(-second * fast / (first * slow)) / (fast - slow), 0.0), length)
    a, left, count = 0.0, level + first + second, 0
    for b in (turn, length):
        if b > a:
            right = level + first * math.exp(-slow * b) + second * math.exp(-fast * b)
            if left < 0 or right < 0:
                root = _root_of_two(curve, level, a, b, left < 0) if (left < 0) != (right < 0) else a
                if not (count and left < 0):
                    curve.below[count, 0], count = a if left < 0 else root, count + 1
                curve.below[count - 1, 1] = b if right < 0 else root
            a, left = b, right
    return count


@rare_helper
def find_below(curve: Curve, level: float, length: float) -> int:
    """Fill `curve.below` with the stretches of [0, length] on which the curve is negative. Returns their number."""
    floor, scale = level, 0.0
    for j in range(len(curve.heights)):
        floor += min(curve.heights[j], 0.0)
        scale += abs(curve.heights[j]) / curve.rates[j]
    if floor >= 0 or length <= 0:
        return 0
    pending, below = curve.pending, curve.below
    if len(curve.heights) == 1:  # one exponential, which is negative
        below[0, 0], below[0, 1] = 0.0, min(math.log(-curve.heights[0] / level) / curve.rates[0], length)
        return 1
    if len(curve.heights) == 2 and curve.orders[1] == 0:
        return _below_of_two(curve, level, length)
    a, pending[0], waiting, count = 0.0, length, 1, 0
    while waiting:
        b = pending[waiting - 1]
        low, high, falls, rises = _ranges(curve, level, a, b)
        first, last = a, a if low >= 0 else b
        if low < 0 < high:
            left, right = _value_and_slope(curve, level, a)[0], _value_and_slope(curve, level, b)[0]
            swing = max(rises, -falls) * (b - a)
            plain = falls >= 0 or rises <= 0 or (left * right > 0 and abs(left + right) > swing)
            if not plain and waiting < _DEEPEST and (high - low) * (b - a) > 1e-14 * scale:
                pending[waiting], waiting = (a + b) / 2, waiting + 1
                continue
            if (left < 0) != (right < 0):
                root = _root(curve, level, a, b, left < 0)
                first, last = (a, root) if left < 0 else (root, b)
            elif left >= 0:
                last = a
        if last > first:
            if count and (below[count - 1, 1] == first or count == len(below)):
                below[count - 1, 1] = last
            else:
                below[count, 0], below[count, 1], count = first, last, count + 1
        a, waiting = b, waiting - 1
    return count


@kernel
def _positive_area(heights: Floats, rates: Floats, length: float) -> float:
    room = np.empty((_MOST_STRETCHES, 2))
    curve = Curve(-heights, rates, np.zeros(len(rates), np.int64), np.empty(_DEEPEST), room)
    total = 0.0
    for k in range(find_below(curve, 0.0, length)):
        for j in range(len(rates)):
            total += heights[j] / rates[j] * _bump_area(rates[j] * room[k, 0], rates[j] * room[k, 1], 0)
    return total


def positive_area(heights: Floats, rates: Floats, length: float) -> float:
    """The integral of the positive part of Σ heights · exp(−rates · t), up to a lag."""
    return _positive_area(heights, rates, min(length, 50 / rates.min()))


class Features(NamedTuple):
    """One target's intensity as θ · x(t). The baseline's features come first, and then those that the cells feed."""

    theta: Floats  # (P,)
    steps: Steps  # whose `levels` are (pieces, baseline features)
    first_pieces: Ints  # (trials,): the piece in which each starts
    feature_of: Ints  # (C,)


class Clipped(NamedTuple):
    """Filled in by `clip`."""

    areas: Floats  # (P,): the integral of each feature over the time at which θ · x < 0
    bends: Floats  # (P, P), or no rows: Σ x xᵀ / |slope| over the roots, which is the Hessian of ∫ (θ · x)⁺
    so_far: Floats  # (events,), or empty: what clipping has added to the compensator of its trial, at each event
    totals: Floats  # (trials,): the same at the end of each


@helper
def _by_feature(terms: Terms, feature_of: Ints, state: Floats, by_term: Floats, x: Floats) -> None:
    """Add to each feature its cells' content, times what a unit is worth in each term of the curve."""
    cells, rates = len(feature_of), len(terms.rates)
    for stage in range(terms.stages):
        for c in range(cells):
            x[feature_of[c]] += state[stage * cells + c] * by_term[stage * rates + np.intp(terms.rate_of[c])]


@helper
def _clip_stretch(
    terms: Terms, curve: Curve, features: Features, row: Any, state: Floats, length: float, work: Floats, out: Clipped
) -> float:
    """Account for one stretch with no event and one level of the baseline. Returns what clipping adds."""
    theta, levels, feature_of = features.theta, features.steps.levels[row], features.feature_of
    cells, rates, heights = len(feature_of), len(terms.rates), curve.heights
    level, added = 0.0, 0.0
    for p in range(len(levels)):
        level += theta[p] * levels[p]
    floor = level
    for j in range(len(heights)):
        heights[j] = 0.0
    for stage in range(terms.stages):
        for c in range(cells):
            heights[stage * rates + np.intp(terms.rate_of[c])] += state[stage * cells + c] * theta[feature_of[c]]
    for j in range(len(heights)):
        floor += min(heights[j], 0.0)
    if floor >= 0:
        return 0.0
    by_term, x = work[: len(heights)], work[len(heights) :]
    for k in range(find_below(curve, level, length)):
        a, b = curve.below[k, 0], curve.below[k, 1]
        added -= level * (b - a)
        for p in range(len(levels)):
            out.areas[p] += levels[p] * (b - a)
        for j in range(len(heights)):
            by_term[j] = _bump_area(curve.rates[j] * a, curve.rates[j] * b, curve.orders[j]) / curve.rates[j]
            added -= heights[j] * by_term[j]
        _by_feature(terms, feature_of, state, by_term, out.areas)
        for root in (a, b):
            if len(out.bends) and 0 < root < length:
                for p in range(len(x)):
                    x[p] = levels[p] if p < len(levels) else 0.0
                for j in range(len(heights)):
                    by_term[j] = _bump(curve.rates[j] * root, curve.orders[j])
                _by_feature(terms, feature_of, state, by_term, x)
                flatness = 1 / (abs(_value_and_slope(curve, level, root)[1]) + 1e-290)
                for p in range(len(x)):
                    for q in range(p + 1):
                        out.bends[p, q] += x[p] * flatness * x[q]
    return added


@kernel
def clip(terms: Terms, sample: Sample, weights: Floats, features: Features, out: Clipped) -> None:
    """Follow one target through every trial. All the cells of `terms` are its own."""
    times, streams, firsts, scored, windows, _ = sample
    size, count = len(terms.rate_of) * terms.stages, len(terms.rates) * terms.stages
    rates, orders = np.empty(count), np.empty(count, np.int64)
    for j in range(count):  # the cells that share a rate and a stage make one term
        rates[j], orders[j] = terms.rates[j % len(terms.rates)], j // len(terms.rates)
    curve = Curve(np.empty(count), rates, orders, np.empty(_DEEPEST), np.empty((_MOST_STRETCHES, 2)))
    state, scratch, work = np.empty(size), np.empty((2, scratch_width(terms))), np.empty(count + len(features.theta))
    unused, no_jumps, steps = np.empty(0), np.empty((0, 0)), features.steps
    for trial in range(len(scored)):
        now, end, piece, added = windows[trial, 0], windows[trial, 1], features.first_pieces[trial], 0.0
        change, row = piece_end(steps, piece, math.inf), piece_level(steps, piece)
        for j in range(size):
            state[j] = 0.0
        for n in range(firsts[trial], scored[trial]):
            excite(terms, state, streams[n], weights[n] if len(weights) else 1.0, no_jumps, 0)
            fade(terms, state, (times[n + 1] if n + 1 < scored[trial] else now) - times[n], scratch, unused)
        for n in range(scored[trial], firsts[trial + 1] + 1):
            goal = times[n] if n < firsts[trial + 1] else end
            while now < goal:
                until = min(change, goal)
                if until > now:
                    added += _clip_stretch(terms, curve, features, row, state, until - now, work, out)
                    fade(terms, state, until - now, scratch, unused)
                    now = until
                if until < goal:
                    piece += 1
                    change, row = piece_end(steps, piece, math.inf), piece_level(steps, piece)
            if n < firsts[trial + 1]:
                excite(terms, state, streams[n], weights[n] if len(weights) else 1.0, no_jumps, 0)
                if len(out.so_far):
                    out.so_far[n] = added
        out.totals[trial] = added
