"""A model's numbers by name, so that estimates, errors, intervals and true values share one layout."""

import numpy as np

from ..marks import ARRAYS
from ..model import Model
from ..values import Floats

Quantities = dict[str, Floats]


def quantities(model: Model) -> Quantities:
    """mu, alpha, beta, branching and rho; and, where the model has them, power, levels and the marks' parameters."""
    named = {"mu": model.mu, "alpha": model.alpha, "beta": model.beta, "branching": model.branching_matrix}
    named["rho"] = np.array(model.spectral_radius)
    if model.power is not None:
        named["power"] = np.array(model.power)
    if model.baseline is not None:
        named["levels"] = model.mu[:, None] * model.baseline.factors
    if (marks := model.marks) is not None:
        used = (True, marks.law != "exponential", marks.impact != "constant", marks.impact == "quadratic")
        named |= {name: getattr(marks, name) for name, wanted in zip(ARRAYS, used, strict=True) if wanted}
        named |= {"correlation": np.array(marks.correlation)} if marks.vector else {}
    return named


def flatten(named: Quantities) -> Floats:
    """All the numbers in a row."""
    return np.concatenate([values.ravel() for values in named.values()])


def unflatten(rows: Floats, like: Quantities) -> Quantities:
    """The inverse of `flatten`, along the last axis."""
    parts = np.split(rows, np.cumsum([values.size for values in like.values()])[:-1], axis=-1)
    return {name: part.reshape(rows.shape[:-1] + like[name].shape) for name, part in zip(like, parts, strict=True)}
