"""Mean and variance over time from a given start: Dassios and Zhao's Proposition 2.3 for any number of streams.

The moments obey linear differential equations with constant coefficients, so they are a matrix exponential. No inverse
is taken, so critical and explosive models work too.
"""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..model import Model
from ..recursion.sweep import initial_state
from ..recursion.system import gathered_noise
from ..values import Floats, positive, whole
from .linear import noise, system_of

MAX_CELLS = 200


@dataclass(frozen=True)
class Moments:
    """All but `times` are (len(times), M)."""

    times: Floats
    intensity_mean: Floats
    intensity_variance: Floats
    count_mean: Floats


def moments(model: Model, horizon: float, steps: int = 100) -> Moments:
    """E[λ], Var[λ] and E[N] at `steps` + 1 equally spaced times, for a path with no past."""
    from scipy.linalg import expm

    if model.baseline is not None:
        raise InputError("The closed form needs a constant baseline.")
    times = np.linspace(0, positive(horizon, "horizon"), whole(steps, "steps", 1, 100_000) + 1)
    system = system_of(model, horizon, MAX_CELLS)
    size, cells = system.read.shape
    rates = np.column_stack([system.read, model.mu])  # E[λ] from the mean state (x, 1)
    joint = np.zeros((cells + 1 + size, cells + 1 + size))  # the drift of (x, 1, N)
    joint[:cells, :cells], joint[:cells, cells] = system.drift, system.jump @ model.mu
    joint[cells + 1 :, : cells + 1] = rates
    state = np.concatenate([initial_state(model, system.terms, None), [1.0], np.zeros(size)])
    covariance, rows = np.zeros((cells, cells)), []
    if isinstance(model.initial, str):
        covariance += state[0] ** 2 * model.beta.item() / model.mu[0] if model.mu[0] else 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        step = expm(joint * times[1])
        sources = np.array([noise(model, system, column) for column in rates.T])
        added = gathered_noise(system.drift, joint[: cells + 1, : cells + 1], sources, times[1]) if cells else sources
        for _ in times:
            variance = ((system.read @ covariance) * system.read).sum(axis=1)
            rows.append([rates @ state[: cells + 1], variance, state[cells + 1 :]])
            carry = step[:cells, :cells]
            covariance = carry @ covariance @ carry.T + np.tensordot(state[: cells + 1], added, 1)
            state = step @ state
    mean, variance, count = np.array(rows).transpose(1, 0, 2)
    return Moments(times, mean, variance, count)
