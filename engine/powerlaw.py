"""A power law as a mixture of exponentials, so that the one recursion serves it in linear time.

(1 + βt)^−p = ∫ u^p e^−u e^(−uβt) d(ln u) / Γ(p). The trapezoid rule in ln u, with step h, has a relative error of at
most 2 Σₖ |Γ(p + 2πik/h)| / Γ(p) at every t. The grid stops where the gamma tail is negligible, and all rates too slow
to matter within the span are folded into the slowest one kept.
"""

from math import exp, floor, lgamma, log
from typing import NamedTuple

import numpy as np

from .values import Floats

TOLERANCE = 1e-6  # the relative error, at every lag from 0 to the span


class Mixture(NamedTuple):
    """(1 + βt)^−p ≈ Σ_q weights[q] · exp(−rates[q] · t). The rates do not move with β or p."""

    rates: Floats
    weights: Floats
    by_log_beta: Floats
    by_power: Floats


def _step(power: float) -> float:
    from scipy.special import loggamma

    steps = np.array([0.55, 0.5, 0.45, 0.4, 0.35, 0.3, 0.25, 0.2])
    error = 2 * np.exp(loggamma(power + 2j * np.pi / steps).real - lgamma(power))
    return float(steps[np.argmax(error < TOLERANCE / 2)])


def mixture(beta: Floats, power: float, span: float) -> Mixture:
    """Weights of shape (Q, *beta.shape), and their derivatives, on one grid of Q rates for all entries of beta."""
    from scipy.special import digamma

    step = _step(power)
    slowest = (TOLERANCE / 4) ** (1 / (power + 1)) / (span + 1 / beta.min())
    fastest = (20 + 3 * power) * beta.max()
    rates = np.exp(step * np.arange(floor(log(slowest) / step), floor(log(fastest) / step) + 2))
    u = np.multiply.outer(rates, 1 / beta)
    weights = step * np.exp(power * np.log(u) - u - lgamma(power))
    by_power = np.log(u) - digamma(power)
    fold = exp(-power * step)
    weights[0] /= 1 - fold
    by_power[0] -= step * fold / (1 - fold)
    return Mixture(rates, weights, weights * (u - power), weights * by_power)
