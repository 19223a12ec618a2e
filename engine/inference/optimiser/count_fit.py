"""A fit to counts in bins, by Fisher scoring from the fit to the same events scattered in their bins.

It maximises the sum of the log chances that `recursion.counts` gives each stream's count and their total. That is a
composite likelihood, so its errors are those of the sandwich.
"""

from dataclasses import dataclass, field, fields

import numpy as np

from ...recursion.counts import Bins, Prediction, predict
from ...values import Floats
from .coordinates import Coordinates
from .point import Solution
from .problem import Problem

_STEP = 1e-6
_MAX_STEPS, _MOST_DOUBLINGS = 40, 5
_FLAT = 1e-4
_WIDEST = 25.0  # the log of a count's variance over its mean


@dataclass(frozen=True)
class CountFit:
    """The estimate as a vector, and its covariance.

    Attributes:
        objective: what was maximised. `by_stream` has the streams' parts of it.
        gains: (M,), how much higher those are than with no links, where the fit rests on the counts alone.
    """

    vector: Floats
    covariance: Floats
    log_likelihood: float
    converged: bool
    objective: float = 0.0
    by_stream: Floats = field(default_factory=lambda: np.zeros(0))
    gains: Floats | None = None


@dataclass(frozen=True)
class DispersedSolution(Solution):
    """One with (M,) overdispersion."""

    overdispersion: Floats | None = None


class CountProblem(Coordinates):
    """A fit's parameters as a vector, and the counts.

    With overdispersion φ, it ends in log(1 + φ · mean count) for each stream: the log of the variance over the mean.
    """

    def __init__(self, problem: Problem, start: Solution) -> None:
        super().__init__(problem, start)
        self.bins = Bins.of(problem.observed)
        self.dispersed = problem.size * problem.family.overdispersion
        if self.dispersed:
            self.mean_counts = np.maximum(self.bins.counts.mean(axis=0), 1e-9)
            excess = start.overdispersion * self.mean_counts if isinstance(start, DispersedSolution) else self._excess()
            self.origin = np.append(self.origin, np.log1p(excess))
            self.low, self.high = np.append(self.low, 0 * excess), np.append(self.high, 0 * excess + _WIDEST)

    def _excess(self) -> Floats:
        """A first guess at the variance over the mean, less 1, from the differences of neighbouring counts."""
        steps = np.diff(self.bins.counts, axis=0, prepend=self.bins.counts[:1])
        return np.maximum((steps**2).mean(axis=0) / (2 * self.mean_counts) - 1, 0.0)

    def solution(self, vector: Floats) -> Solution:
        moved = super().solution(vector[: len(vector) - self.dispersed])
        if not self.dispersed:
            return moved
        parts = {each.name: getattr(moved, each.name) for each in fields(Solution)}
        return DispersedSolution(**parts, overdispersion=np.expm1(vector[-self.dispersed :]) / self.mean_counts)

    def predict(self, vector: Floats) -> Prediction:
        """Each bin's law."""
        self.problem.step()
        return predict(self.model(vector), self.problem.observed, self.bins)

    def scores(self, vector: Floats, now: Prediction) -> tuple[Floats, Floats]:
        """(parameters, bins, columns), the derivatives of each log chance; and the expected information."""
        (theta, kappa), n = now.law, now.counts
        moved = np.array([self.predict(vector + step).law for step in _STEP * np.eye(len(vector))])
        by_theta, by_kappa = (moved[:, 0] - theta) / _STEP, (moved[:, 1] - kappa) / _STEP
        pull = np.where(n > 0, (n - 1) / (theta + kappa * n), 0.0)
        scores = by_theta * (np.where(n > 0, 1 / theta, 0.0) + pull - 1) + by_kappa * n * (pull - 1)
        mixed = theta / (theta + 2 * kappa)  # the law's information
        left = by_theta * (1 / theta - kappa / (theta + 2 * kappa)) + by_kappa * mixed
        right = by_theta * mixed + by_kappa * mixed * (theta + 2) / (1 - kappa)
        information = np.tensordot(by_theta, left, ((1, 2), (1, 2))) + np.tensordot(by_kappa, right, ((1, 2), (1, 2)))
        return scores, information

    def _further(self, vector: Floats, now: Prediction, direction: Floats) -> tuple[Floats, Prediction]:
        """Go on in doubling strides for as long as that helps."""
        for _ in range(_MOST_DOUBLINGS):
            trial = np.clip(vector + direction, self.low, self.high)
            there = self.predict(trial)
            if not there.log_chances.sum() > now.log_chances.sum():
                break
            vector, now, direction = trial, there, 2 * direction
        return vector, now

    def maximise(self, steps: int | None = None, flat: float = _FLAT) -> CountFit:
        """Climb from the start for so many steps, or until a step promises no more than `flat`.

        Where the model is wrong, the expected information is too, and scoring crawls along a ridge. So each step is
        followed by strides in the direction of the last two, which cost one pass each and not one for each parameter.
        """
        from scipy.optimize import lsq_linear

        vector = np.clip(self.origin, self.low, self.high)
        if not len(vector):  # everything is held
            return CountFit(vector, np.empty((0, 0)), self.predict(vector).log_likelihood, True)
        now, damping = self.predict(vector), np.where(np.isinf(self.high), 1e-3, 0.25)
        before = None
        for _ in range(steps or _MAX_STEPS):
            scores, information = self.scores(vector, now)
            slope = scores.sum(axis=(1, 2))
            if not (np.isfinite(slope).all() and np.isfinite(information).all()):  # so explosive that it overflows
                return CountFit(vector, np.full(information.shape, np.nan), -np.inf, False, -np.inf)
            bend = information + np.diag(damping + 1e-10 * np.diag(information))
            root = np.linalg.cholesky(bend)
            step = lsq_linear(root.T, np.linalg.solve(root, slope), (self.low - vector, self.high - vector), "bvls").x
            gain = step @ slope - step @ bend @ step / 2
            trials = (
                np.clip(vector + length * step, self.low, self.high) for length in 0.3 ** np.arange(6 * (gain > flat))
            )
            tried = ((each, self.predict(each)) for each in trials)
            better = next((each for each in tried if each[1].log_chances.sum() > now.log_chances.sum()), None)
            if better is None:
                break
            if before is not None:
                better = self._further(*better, (better[0] - before) / 4)
            before, (vector, now) = vector, better
        inverse, by_bin = np.linalg.inv(bend), scores.sum(axis=2)
        covariance, parts = inverse @ by_bin @ by_bin.T @ inverse, now.log_chances.sum(axis=0)
        return CountFit(vector, covariance, now.log_likelihood, bool(gain < 0.05), parts.sum(), parts[: now.size])
