"""A model's linear system, its noise, and its response to one event."""

from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..model import Model
from ..recursion.system import System, linear_system
from ..recursion.terms import terms_of
from ..values import Floats

MAX_CELLS = 700


@lru_cache(maxsize=4)
def system_of(model: Model, span: float = 1.0, most: int = MAX_CELLS) -> System:
    """`span` is the longest lag that will be asked of a power law."""
    if model.inhibits:
        raise InputError(str(model.nonlinear_reason))
    terms = terms_of(model, span)
    if (cells := len(terms.rate_of) * terms.stages) > most:
        raise InputError(
            f"This closed form handles up to {most} distinct pairs of a target and a decay or stage, and the model has "
            f"{cells:,}. Give each target one decay, or use fewer streams."
        )
    return linear_system(terms)


def weight_squares(model: Model) -> tuple[Floats, float]:
    """E[g²] of each source's marks, and the variance of the random factor on each jump."""
    squares = np.ones(model.size) if model.marks is None else model.marks.mean_square_impact
    if not np.isfinite(squares).all():
        raise InputError("The marks' impact has infinite variance, so the counts have too. Take a lighter impact.")
    return squares, 1 / model.jump_shape if model.jump_shape else 0.0


def noise(model: Model, system: System, rates: Floats) -> Floats:
    """(C, C), Σⱼ ratesⱼ · E[jump · jumpᵀ] over the sources."""
    squares, variance = weight_squares(model)
    return (system.jump * (rates * squares)) @ system.jump.T * (1 + variance * system.target_of.T @ system.target_of)


def response(model: Model, source: int, horizon: float, steps: int = 200) -> tuple[Floats, Floats, Floats]:
    """Lags, and what one extra event in `source` adds to each mean intensity: directly, and through all generations."""
    from scipy.linalg import expm

    system, lags = system_of(model, horizon), np.linspace(0, horizon, steps + 1)
    step, states = expm(system.drift * lags[1]), [system.jump[:, source]]
    for _ in range(steps):
        states.append(step @ states[-1])
    return lags, model.kernel(lags)[:, :, source], np.array(states) @ system.read.T
