"""The concave part of a fit with inhibition: Σ log(θ · x) − ∫ (θ · x)⁺ for one target, by Newton's method."""

from collections.abc import Callable

import numpy as np

from ...jit import kernel
from ...jit.newton import bounded_step
from ...values import Flags, Floats

Clipper = Callable[[Floats], tuple[Floats, Floats]]
"""For θ: each feature's integral over the time at which θ · x < 0, and the Hessian that the roots add."""

Evaluate = Callable[[Floats], tuple[float, Floats, Floats]]
"""For z: the log-likelihood, its gradient, and the lower triangle of the information."""

_MAX_STEPS = 60
_STRONGEST = 100.0  # the most that a link may take away, in events of all streams: a dead time wants infinitely many
_WELL_BELOW = 10.0  # times a level baseline
_RIDGE = 1e-6  # of the usual information. Down there such a feature has none, and rounding would decide its step.


@kernel
def _step(information: Floats, slope: Floats, least: Floats, step: Floats) -> float:
    size = len(slope)
    return bounded_step(information, slope, least, step, np.empty((size + 3, size)), np.empty(size, np.int64))


def evaluator(design: Floats, area: Floats, clipper: Clipper | None) -> Evaluate:
    """One target's objective. `design` is (P, the target's events). With no `clipper`, z must not be negative."""
    scale = (area > 0) / np.where(area > 0, area, 1.0)
    shares = design * scale[:, None]

    def evaluate(z: Floats) -> tuple[float, Floats, Floats]:
        rates = z @ shares
        if rates.min(initial=1.0) <= 1e-150:
            return -np.inf, z, z
        below, bends = clipper(z * scale) if clipper else (0 * z, 0.0)
        weighted = shares / rates
        value = np.log(rates).sum() - z.sum() + (z * scale) @ below
        information = np.tril(weighted @ weighted.T) + bends * np.outer(scale, scale)
        return float(value), weighted.sum(axis=1) - 1 + below * scale, information

    return evaluate


def climb(
    evaluate: Evaluate, z: Floats, used: Flags, is_base: Flags, signed: bool, events: int, tolerance: float
) -> tuple[Floats, float, Floats, bool]:
    """z, the value, the information and whether it converged, from a start at which every event is possible."""
    value, slope, information = evaluate(z)
    step, gain = np.empty(len(z)), 0.0
    for _ in range(_MAX_STEPS):
        of_links = np.maximum(-_STRONGEST * events - z, -3 * np.abs(z) - events) if signed else -z
        least = np.where(is_base, -z * np.where(z > 0.5, 0.9, 1.0), of_links)
        gain = _step(information, slope, np.where(used, np.minimum(least, 0.0), np.nan), step)
        if not gain > tolerance:
            return z, value, information, True
        for length in 0.4 ** np.arange(25):
            reached = evaluate(z + length * step)
            if reached[0] >= value + 0.05 * length * gain:
                break
        else:
            return z, value, information, gain < 1e-4
        z, (value, slope, information) = z + length * step, reached
    return z, value, information, gain < 1e-3


def maximise_signed(
    design: Floats, area: Floats, start: Floats, baselines: int, clipper: Clipper, events: int, tolerance: float
) -> tuple[Floats, float, Floats, bool]:
    """`climb` for one target, whose links may take either sign."""
    used, is_base = area > 0, np.arange(len(area)) < baselines
    scale = used / np.where(used, area, 1.0)
    z = start * used * bool(design.shape[1])
    flat = is_base * used * design.shape[1] / max((is_base & used).sum(), 1)
    # A link's feature that no event meets can only gain by falling. From above, Newton's method would stop at the kink
    # where a whole stretch of the intensity reaches zero at once.
    unmet = ~is_base & used & ~design.any(axis=1)
    z = np.where(unmet & (z > 0), -_WELL_BELOW * area * (flat * scale).max(), z)
    if (rates := (z * scale) @ design).min(initial=1.0) <= 1e-150:  # a start from other decays may rule an event out
        short = np.max(-rates / ((flat * scale) @ design))
        z = (z + (2 * short + 0.1) * flat) / (2 * short + 1.1)
    plain, ridge = evaluator(design, area, clipper), np.diag(unmet * _RIDGE / events)

    def evaluate(z: Floats) -> tuple[float, Floats, Floats]:
        value, slope, information = plain(z)
        return value, slope, information + ridge

    return climb(evaluate if unmet.any() else plain, z, used, is_base, True, events, tolerance)
