"""`fit`, and what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ..baseline import Baseline
from ..events import Events
from ..model import Model
from ..simulation.ensemble import Progress
from ..values import expect
from .cautions import cautions
from .family import Family
from .mark_fit import law_vector
from .problem import Problem, Solution
from .quantities import Quantities, quantities
from .search import children, estimated_evaluations, search
from .uncertainty import standard_errors


@dataclass(frozen=True, eq=False)
class FitResult:
    """A maximum-likelihood fit.

    Attributes:
        time_log_likelihood: the part for the times, given the marks.
        mark_log_likelihood: the marks' log density; 0 if they are not modelled.
        parameters: how many were estimated.
        warnings: what to know before trusting the fit, in words.
        estimates: arrays by name, as `standard_errors`. A decay or an impact with nothing to act on is NaN here,
            while `model` holds a number that plays no part.
    """

    model: Model
    time_log_likelihood: float
    mark_log_likelihood: float
    converged: bool
    parameters: int
    warnings: tuple[str, ...]
    estimates: Quantities = field(repr=False)
    events: Events = field(repr=False)
    family: Family = field(repr=False)
    solution: Solution = field(repr=False)

    @property
    def log_likelihood(self) -> float:
        """The full log-likelihood."""
        return self.time_log_likelihood + self.mark_log_likelihood

    @property
    def aic(self) -> float:
        """2 · parameters − 2 · log-likelihood. Lower is better."""
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """log(events) · parameters − 2 · log-likelihood. Lower is better."""
        return float(np.log(len(self.events)) * self.parameters - 2 * self.log_likelihood)

    @cached_property
    def standard_errors(self) -> Quantities:
        """By name: "mu", "alpha", "beta", "branching", "rho", and "power", "levels" or the marks' parameters.

        From the observed information, computed on first use. NaN where an estimate is held, is at a limit such as
        α = 0, or is not identified.
        """
        return standard_errors(Problem(self.events, self.family), self.solution)


def estimates_of(problem: Problem, solution: Solution, model: Model) -> Quantities:
    """The model's quantities, with NaN for those that have no effect on the likelihood."""
    named, support = quantities(model), children(problem, solution)
    if problem.family.sharing != "given":
        known = np.broadcast_to(support.log_beta > 0, model.layers[1].shape).reshape(model.beta.shape)
        named["beta"] = np.where(known, model.beta, np.nan)
    acted_on = {"power": support.log_power.sum()}
    acted_on |= {("slope", "curvature")[k]: caused for k, caused in enumerate(support.impact)}
    for name in acted_on.keys() & named.keys():
        named[name] = np.where(acted_on[name] > 0, named[name], np.nan)
    return named


def _parameter_count(problem: Problem, solution: Solution) -> int:
    free, point, family = problem.free, solution.point, problem.family
    decays = {"given": 0, "shared": free.any(), "target": free.any(axis=1).sum(), "pair": free.sum()}[family.sharing]
    levels = problem.size * np.count_nonzero(problem.exposure)
    kernels = family.components * (free.sum() + decays) + point.log_power.size * free.any()
    law = 0 if problem.impact is None else len(law_vector(problem.impact.law))
    # An impact counts where its source has a link to act through.
    impacts = np.broadcast_to(free.any(axis=0), point.impact.shape).sum() if point.impact.size else 0
    return int(levels + kernels + law + impacts)


def ticker(progress: Progress | None, expected: Callable[[], float]) -> Callable[[], object] | None:
    """A callback that reports progress towards an expected number of calls, and never reaches the end."""
    calls = count()
    return progress and (lambda: progress(-np.expm1(-2 * next(calls) / expected())))


def fit_family(events: Events, family: Family, progress: Progress | None = None) -> FitResult:
    """`fit`, with the options in one value."""
    expect(events, Events, "events")
    problem: Problem = Problem(events, family, ticker(progress, lambda: estimated_evaluations(problem)))
    solution = search(problem)
    model = problem.model(solution)
    marks = model.marks
    return FitResult(
        model,
        solution.gain + float(problem.constant_rate.sum()),
        0.0 if marks is None else marks.log_density(marks.excess(events.marks), events.streams),
        solution.converged,
        _parameter_count(problem, solution),
        cautions(problem, solution, model),
        estimates_of(problem, solution, model),
        events,
        family,
        solution,
    )


def fit(
    events: Events,
    decay: str | ArrayLike = "shared",
    *,
    components: int = 1,
    kernel: str = "exponential",
    impact: str | None = None,
    mark_law: str | None = None,
    threshold: float | None = None,
    baseline: Baseline | int | str | None = None,
    zero: ArrayLike = False,
    progress: Progress | None = None,
) -> FitResult:
    """The model of highest likelihood. No starting values are needed, and ρ is not held below 1.

    Args:
        decay: estimate one for all links ("shared"), one for each "target" or one for each "pair"; or the known
            values, in any shape that `Model` takes for beta.
        components: the number of exponentials in each kernel. They are returned slowest first.
        kernel: "exponential", or "power-law" for α (1 + βt)^−p with one β = 1/c and one p.
        impact: "constant", "linear", "quadratic" or "exponential". With this or `mark_law` the marks are modelled, and
            their density is part of the likelihood. A power law with an exponential impact is the temporal ETAS model.
        mark_law: "exponential" (the default), "gamma" or "pareto".
        threshold: where the marks count from. By default 0 if they plausibly start there, else the smallest mark.
        baseline: a number of equal steps over the window, "daily" (24 hours), "weekly" (7 days from Monday), or a
            `Baseline` whose edges are used.
        zero: (M, M), true for the links held at zero, oriented like alpha. True alone fits a Poisson process.
        progress: called with the share done. An exception raised in it cancels the fit.
    """
    return fit_family(events, Family(decay, components, kernel, impact, mark_law, threshold, baseline, zero), progress)
