"""Granger causality: does a stream's past help to predict another's events? A likelihood-ratio test for each link."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..events import Events
from ..model import Model
from ..simulation.ensemble import Progress, ensemble
from ..simulation.replicas import replica
from ..simulation.running import Seed, key_of
from ..values import Flags, Floats
from .bootstrap import refit_family
from .cautions import excitation_is_clear
from .family import Family
from .problem import Problem, Solution
from .result import FitResult, fit
from .search import decay_range, polish, search

_ENOUGH = 10  # a bootstrap stops at so many statistics as large as the data's


@dataclass(frozen=True)
class Granger:
    """Tests of αᵢⱼ = 0. All arrays are (M, M), oriented like alpha; links held at zero are NaN.

    Attributes:
        statistics: twice the log-likelihood lost without the link.
        p_values: before correction.
        methods: how each was found: "mixture" (of χ² laws), "bootstrap", or "bound" (an upper bound, for a
            statistic far beyond what a bootstrap can resolve).
    """

    statistics: Floats
    p_values: Floats
    methods: Any
    fit: FitResult

    @property
    def adjusted(self) -> Floats:
        """Holm's p-values: below 0.05, the chance of any false link at all is at most 5%."""
        return holm(self.p_values)

    def significant(self, level: float = 0.05) -> Flags:
        """The links that pass after correction."""
        return self.adjusted <= level


def holm(p_values: Floats) -> Floats:
    """Holm's step-down correction, over the entries that are not NaN."""
    flat = p_values.ravel()
    order = np.argsort(flat)[: np.isfinite(flat).sum()]
    adjusted = np.full(flat.shape, np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(flat[order] * np.arange(len(order), 0, -1)), 1.0)
    return adjusted.reshape(p_values.shape)


def boundary_p_value(statistic: float, count: int) -> float:
    """The tail of ½χ²(count − 1) + ½χ²(count): exact for one parameter on its boundary, cautious for more."""
    from scipy.special import chdtrc

    if statistic < 1e-6:
        return 1.0
    return float((chdtrc(count - 1, statistic) if count > 1 else 0.0) + chdtrc(count, statistic)) / 2


def _drop(problem: Problem, full: Solution, target: int, source: int) -> tuple[float, Solution]:
    """The statistic, and the best solution without the link."""
    if not problem.jumps(full)[:, target, source].any():
        return 0.0, full
    top, reduced = full.gains[problem.targets].sum(), problem.less(target, source)
    without = polish(reduced, full)
    if without.gain < 0.7 * top and problem.family.sharing != "given":  # the best decay may now be another peak
        without = max(without, search(reduced), key=lambda each: each.gain)
    return max(2 * (top - without.gain), 0.0), without


def _identified(problem: Problem, without: Solution, target: int, source: int) -> bool:
    """Whether the other links pin down the decay and the impact that this one would have."""
    family, others = problem.family, problem.less(target, source).free
    caused = without.z[:, problem.pieces :].reshape(problem.size, -1, problem.size).sum(axis=1)
    if family.impact not in (None, "constant") and caused[:, source].sum() < 10:
        return False
    if family.sharing in ("given", "pair"):
        return family.sharing == "given"
    rows = slice(None) if family.sharing == "shared" else target
    gains = without.gains - problem.without_links(without).gains
    return excitation_is_clear(gains[rows].sum(), int(others[rows].sum()))


def _tail_bound(problem: Problem, statistic: float) -> float:
    """The chance that the statistic is reached at any decay, by counting upcrossings along log β.

    The scores at two decays have the correlation sech(Δ log β / 2), so the mean number of upcrossings is
    e^(−statistic/2) · range / 4π. This allows six times that, and a degree of freedom for each further parameter.
    """
    from scipy.special import chdtrc

    low, high = decay_range(problem)
    family = problem.family
    freedom = 2 * family.components + family.power_law + (len(problem.impact.start) if problem.impact else 0)
    return float(chdtrc(freedom, statistic) * (1 + (high - low) / 2) ** family.components)


def _null_statistic(null: Model, like: Events, family: Family, target: int, source: int, seed: int) -> float:
    try:
        problem = Problem(replica(null, like, seed), family).focused_on(target)
    except InputError:  # an empty path shows no link
        return 0.0
    return _drop(problem, search(problem), target, source)[0]


def _sequential_p_value(task: Any, statistic: float, paths: int, seeds: Any, **running: Any) -> float:
    """Besag and Clifford's p-value: draw until enough statistics are as large as the data's, or `paths` are spent."""
    drawn = np.empty(0)
    while len(drawn) < paths:
        more = min(len(drawn) + 2 * _ENOUGH, paths - len(drawn))
        drawn = np.concatenate([drawn, ensemble(task, more, seeds, **running)])
        large = np.flatnonzero(drawn >= statistic)
        if len(large) >= _ENOUGH:
            return _ENOUGH / (large[_ENOUGH - 1] + 1)
    return (np.count_nonzero(drawn >= statistic) + 1) / (paths + 1)


def link_tests(
    result: FitResult, seed: Seed = 0, executor: Executor | None = None, progress: Progress | None = None
) -> Granger:
    """`granger`, for a fit that is at hand."""
    share = 0.0

    def tick(_: float = 0.0) -> object:
        return progress and progress(share)

    family, full = refit_family(result), result.solution
    whole = Problem(result.events, family, tick)
    links, seeds = np.argwhere(whole.free), np.random.default_rng(int(key_of(seed)))
    statistics, p_values = np.full((2, *whole.free.shape), np.nan)
    methods = np.full(whole.free.shape, "", dtype="U9")
    for done, (i, j) in enumerate(links):
        share = done / len(links)
        problem = whole.focused_on(i)
        statistic, without = _drop(problem, full, i, j)
        if statistic < 1e-6 or _identified(problem, without, i, j):
            method, p_value = "mixture", boundary_p_value(statistic, family.components)
        elif (bound := _tail_bound(problem, statistic)) * len(links) < 1e-3:
            method, p_value = "bound", bound
        else:
            reduced = whole.less(i, j)
            log_beta = full.point.log_beta.copy()
            rows = problem.targets if log_beta.shape[1] > 1 else slice(None)
            log_beta[:, rows] = without.point.log_beta[:, rows]
            null = reduced.model(reduced.solve(replace(without.point, log_beta=log_beta), without.z))
            task = partial(_null_statistic, null, result.events, family, i, j)
            paths = max(399, 40 * len(links) - 1)  # enough for a p-value that survives the correction
            method, p_value = (
                "bootstrap",
                _sequential_p_value(task, statistic, paths, seeds, executor=executor, progress=tick),
            )
        statistics[i, j], p_values[i, j], methods[i, j] = statistic, p_value, method
    return Granger(statistics, p_values, methods, result)


def granger(
    events: Events,
    decay: Any = "shared",
    *,
    seed: Seed = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Granger:
    """Test each link by refitting without it. `decay` and `options` are those of `fit`.

    α = 0 lies on the boundary, so the statistic follows ½χ²₀ + ½χ²₁ if the decay is given or other links identify it.
    Otherwise, as with a decay per pair, its law is found by a bootstrap from the fit without the link.

    The test is about prediction. A hidden driver of both streams makes a link significant too.
    """
    return link_tests(fit(events, decay, **options), seed, executor, progress)
