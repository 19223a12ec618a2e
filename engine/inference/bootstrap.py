"""The parametric bootstrap: simulate from a fit, fit again, and see how far the answers scatter."""

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..diagnostics.gaps import ks_distance
from ..errors import InputError
from ..events import Events
from ..model import Model
from ..recursion import residuals
from ..simulation.ensemble import Progress, ensemble
from ..simulation.replicas import replica
from ..simulation.running import Seed
from ..values import Floats, expect, number
from .family import Family
from .problem import Problem
from .quantities import Quantities, flatten, quantities, unflatten
from .result import FitResult, estimates_of
from .search import search


@dataclass(frozen=True)
class Bootstrap:
    """Refits to simulated data.

    Attributes:
        samples: by name as in `FitResult.estimates`, with a leading axis for the paths.
        ks_p_values: (M,), for the Kolmogorov–Smirnov test of the residuals, allowing for the fit.
        failed: paths that could not be fitted, such as empty ones. Their samples are NaN.
        truncated: paths that outgrew the data twentyfold, and were fitted up to there.
    """

    samples: Quantities
    ks_p_values: Floats
    paths: int
    failed: int
    truncated: int

    def interval(self, name: str, level: float = 0.95) -> Floats:
        """(2, ...), the percentile interval of one quantity."""
        if name not in self.samples or not 0 < number(level, "level") < 1:
            raise InputError(f"Give one of {', '.join(self.samples)}, and a level between 0 and 1.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # a quantity that no path identifies stays NaN
            return np.nanquantile(self.samples[name], [(1 - level) / 2, (1 + level) / 2], axis=0)


def refit_family(result: FitResult) -> Family:
    """The fit's family with the marks' threshold pinned, so that a refit does not choose another."""
    marks = result.model.marks
    return result.family if marks is None else replace(result.family, threshold=marks.threshold)


def _distances(model: Model, events: Events) -> Floats:
    return np.array([np.sqrt(len(gaps)) * ks_distance(gaps) for gaps in residuals(model, events)])


def _refit(model: Model, like: Events, family: Family, seed: int) -> Floats:
    path = replica(model, like, seed)
    try:
        problem = Problem(path, family)
        solution = search(problem)
        fitted = problem.model(solution)
        found = np.concatenate([_distances(fitted, path), flatten(estimates_of(problem, solution, fitted))])
    except InputError:
        found = np.full(model.size + len(flatten(quantities(model))), np.nan)
    return np.concatenate([[path.truncated], found])


def bootstrap(
    result: FitResult,
    paths: int = 1000,
    seed: Seed = None,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """Intervals for every estimate, and honest p-values for the residuals. `ensemble` explains the last two options."""
    expect(result, FitResult, "result")
    model, size = result.model, result.model.size
    task = partial(_refit, model, result.events, refit_family(result))
    rows = ensemble(task, paths, seed, executor=executor, progress=progress)
    distances, observed = rows[:, 1 : 1 + size], _distances(model, result.events)
    p_values = (1 + (distances >= observed).sum(axis=0)) / (1 + np.isfinite(distances).sum(axis=0))
    samples = unflatten(rows[:, 1 + size :], result.estimates)
    failed = int(np.isnan(samples["rho"]).sum())
    return Bootstrap(samples, np.where(np.isnan(observed), np.nan, p_values), len(rows), failed, int(rows[:, 0].sum()))
