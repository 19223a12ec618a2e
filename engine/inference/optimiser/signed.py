"""The concave part of a fit with inhibition: Σ log(θ · x) − ∫ (θ · x)⁺ for one target, by Newton's method."""

from collections.abc import Callable

import numpy as np

from ...jit import kernel
from ...jit.newton import bounded_step
from ...values import Floats

Clipper = Callable[[Floats], tuple[Floats, Floats]]
"""For θ: each feature's integral over the time at which θ · x < 0, and the Hessian that the roots add."""

_MAX_STEPS = 60
_STRONGEST = 100.0  # the most that a link may take away, in events of all streams: a dead time wants infinitely many


@kernel
def _step(information: Floats, slope: Floats, least: Floats, step: Floats) -> float:
    size = len(slope)
    return bounded_step(information, slope, least, step, np.empty((size + 3, size)), np.empty(size, np.int64))


def maximise_signed(
    design: Floats, area: Floats, start: Floats, baselines: int, clipper: Clipper, events: int, tolerance: float
) -> tuple[Floats, float, Floats, bool]:
    """z, the value, the information and whether it converged. `design` is (P, the target's events)."""
    used = area > 0
    scale = used / np.where(used, area, 1.0)
    shares = design * scale[:, None]

    def evaluate(z: Floats) -> tuple[float, Floats, Floats]:
        rates = z @ shares
        if rates.min(initial=1.0) <= 1e-290:
            return -np.inf, z, z
        below, bends = clipper(z * scale)
        weighted = shares / rates
        value = np.log(rates).sum() - z.sum() + (z * scale) @ below
        information = np.tril(weighted @ weighted.T) + bends * np.outer(scale, scale)
        return float(value), weighted.sum(axis=1) - 1 + below * scale, information

    is_base = np.arange(len(area)) < baselines
    z = start * used * bool(design.shape[1])
    flat = is_base * used * design.shape[1] / max((is_base & used).sum(), 1)
    if (z @ shares).min(initial=1.0) <= 1e-290:  # a start from other decays may rule an event out
        short = np.max(-(z @ shares) / (flat @ shares))
        z = (z + (2 * short + 0.1) * flat) / (2 * short + 1.1)
    value, slope, information = evaluate(z)
    step = np.empty(len(z))
    for _ in range(_MAX_STEPS):
        least = np.where(
            is_base, -z * np.where(z > 0.5, 0.9, 1.0), np.maximum(-_STRONGEST * events - z, -3 * np.abs(z) - events)
        )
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
