"""The cells as a linear system, from which all moments follow.

With x the cells, λ = μ + Hx and dx = −Rx dt + J dN. So E[x] follows the drift A = JH − R.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model import Model
from ..terms import Terms, terms_of
from ..values import Floats

MAX_CELLS = 700


class System(NamedTuple):
    """For C cells and M streams."""

    terms: Terms
    drift: Floats  # A, (C, C)
    read: Floats  # H, (M, C)
    jump: Floats  # J, (C, M)


@lru_cache(maxsize=4)
def system_of(model: Model, span: float = 1.0, most: int = MAX_CELLS) -> System:
    """`span` is the longest lag that will be asked of a power law."""
    terms = terms_of(model, span)
    if len(terms.rate_of) > most:
        raise InputError(
            f"This closed form handles up to {most} distinct pairs of a target and a decay, and the model has "
            f"{len(terms.rate_of):,}. Give each target one decay, or use fewer streams."
        )
    read = (terms.target_of == np.arange(model.size)[:, None]).astype(float)
    return System(terms, terms.jump.T @ read - np.diag(terms.rates[terms.rate_of]), read, terms.jump.T)


def weight_squares(model: Model) -> tuple[Floats, float]:
    """E[g²] of each source's marks, and the variance of the random factor on each jump."""
    squares = np.ones(model.size) if model.marks is None else model.marks.mean_square_impact
    if not np.isfinite(squares).all():
        raise InputError("The marks' impact has infinite variance, so the counts have too. Take a lighter impact.")
    return squares, 1 / model.jump_shape if model.jump_shape else 0.0


def noise(model: Model, system: System, rates: Floats) -> Floats:
    """(C, C), Σⱼ ratesⱼ · E[jump · jumpᵀ] over the sources."""
    squares, variance = weight_squares(model)
    return (system.jump * (rates * squares)) @ system.jump.T * (1 + variance * system.read.T @ system.read)


def response(model: Model, source: int, horizon: float, steps: int = 200) -> tuple[Floats, Floats, Floats]:
    """Lags, and what one extra event in `source` adds to each mean intensity: directly, and through all generations."""
    from scipy.linalg import expm

    system, lags = system_of(model, horizon), np.linspace(0, horizon, steps + 1)
    step, states = expm(system.drift * lags[1]), [system.jump[:, source]]
    for _ in range(steps):
        states.append(step @ states[-1])
    return lags, model.kernel(lags)[:, :, source], np.array(states) @ system.read.T
