"""The profile likelihood: for given decays and impact, the best baseline and jumps, and the gradient there."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..events import Events
from ..marks import Marks
from ..model import Model
from ..powerlaw import Mixture, mixture
from ..recursion import NO_WEIGHTS
from ..simulation.ensemble import cores
from ..terms import Index, Terms
from ..values import Flags, Floats, Ints, seal
from .family import Family
from .mark_fit import Impact, fit_law
from .newton import Optimum, Regression, maximise
from .passes import Sample, backward, forward

TIGHT = 1e-11
MAX_DESIGN_BYTES = 8 * 2**30
_THREADS_PAY_FROM = 5e6  # multiplications in one Hessian


@dataclass(frozen=True)
class Point:
    """The parameters in which the likelihood is not concave."""

    log_beta: Floats  # (K, M or 1, M or 1)
    log_power: Floats  # (1,) for a power law, else empty
    impact: Floats  # see `Impact`

    @property
    def vector(self) -> Floats:
        """All of them in a row."""
        return np.concatenate([self.log_beta.ravel(), self.log_power, self.impact.ravel()])

    def moved_to(self, vector: Floats) -> "Point":
        """The inverse of `vector`."""
        a, b = self.log_beta.size, self.log_beta.size + self.log_power.size
        return Point(vector[:a].reshape(self.log_beta.shape), vector[a:b], vector[b:].reshape(self.impact.shape))


@dataclass(frozen=True)
class Solution:
    """The best baseline and jumps at a point. Features are the B pieces of the baseline, then layer · M + source."""

    point: Point
    gains: Floats  # (M,): each target's log-likelihood, less that of a constant rate
    z: Floats  # (M, P): the events that each feature is expected to cause
    area: Floats  # (M, P): z per unit of the parameter
    information: Floats  # (M, P, P), in z; the lower triangle
    converged: bool

    @property
    def gain(self) -> float:
        """The sum over targets."""
        return float(self.gains.sum())

    @property
    def theta(self) -> Floats:
        """(M, P), the baseline levels and the jumps."""
        return self.z / np.where(self.area > 0, self.area, 1.0)


@dataclass
class _Workspace:
    """The large arrays, which a problem shares with those made from it, and the point that the design stands at."""

    inverse: Floats  # (events,): 1/λ in the latest solution
    design: Floats = field(default_factory=lambda: np.empty((0, 0)))
    area: Floats = field(default_factory=lambda: np.empty((0, 0)))  # (M, features)
    point: Point | None = None


@lru_cache(maxsize=32)
def _cells(groups: int, each: int, *rate_shape: int) -> tuple[Index, ...]:
    """`rate_of`, `target_of` and `first_cell` for cells on a grid, given as pairs (length, length in the rates)."""
    grid, rates = rate_shape[::2], rate_shape[1::2]
    rate_of = np.broadcast_to(np.arange(np.prod(rates)).reshape(rates), grid).ravel()
    cells = np.arange(groups * each + 1)
    return tuple(part.astype(np.uintp) for part in (rate_of, cells[:-1] // each, cells[::each]))


@lru_cache(maxsize=16)
def _unit_terms(size: int, rows: int, columns: int, low: int, high: int) -> tuple[Ints, Terms]:
    """Which of a row's decays the features from `low` up to `high` use, and their terms with the rates left open."""
    layer, source = np.divmod(np.arange(low, high), size)
    used, rate = np.unique(layer * columns + source % columns, return_inverse=True)
    rate_of = (len(used) * np.arange(rows)[:, None] + rate).ravel().astype(np.uintp)
    cells = np.arange(len(rate_of) + 1, dtype=np.uintp)
    jump = np.equal.outer(np.arange(size), np.tile(source, rows)).astype(float)
    return used, Terms(np.empty(0), rate_of, cells[:-1], cells, jump, cells)


def sample_of(events: Events) -> Sample:
    """The events as the passes read them."""
    whole = events.with_history_inside()
    trials = np.array([0, len(whole)])
    if whole.trials is not None:
        trials = np.searchsorted(whole.trials, np.arange(whole.trial_count + 1))
    column = np.empty(len(events), np.uintp)
    column[np.argsort(events.streams.astype(np.int16), kind="stable")] = np.arange(len(events), dtype=np.uintp)
    return Sample(whole.times, whole.streams, trials, len(whole) - len(events), column, events.start, events.end)


class Problem:
    """One family on one data set. `tick` is called at each evaluation, and may raise to cancel."""

    def __init__(self, events: Events, family: Family, tick: Callable[[], object] | None = None) -> None:
        if not len(events):
            raise InputError("There are no events in the window, so there is nothing to fit. Widen the window.")
        self.events, self.family, self.tick, self.size = events, family, tick, len(events.names)
        self.free: Flags = family.free_links(self.size)
        self.targets = np.arange(self.size)  # those that are solved for
        self.sample = sample_of(events)
        self.bounds = np.concatenate([[0], np.cumsum(events.counts)])
        self.shape = family.baseline_shape(events)
        self.exposure = np.array([events.exposure])
        if self.shape is not None:
            self.exposure = self.shape.time_in_pieces(events.start, events.end) * events.trial_count
        self.pieces = len(self.exposure)
        self.constant_rate = events.counts * (np.log(np.maximum(events.counts, 1) / events.exposure) - 1)
        self.impact = None
        if family.impact is not None:
            marks = events.with_history_inside().marks
            self.impact = Impact(fit_law(events, family), family.impact, marks, self.sample.streams)
        self._work = _Workspace(np.zeros(len(events)))

    def less(self, target: int, source: int) -> "Problem":
        """The same problem with one more link held at zero. It shares this one's working arrays."""
        other = copy(self)
        other.free = self.free.copy()
        other.free[target, source] = False
        return other

    def focused_on(self, target: int) -> "Problem":
        """The same problem for one target alone, unless a parameter ties it to the others."""
        other = copy(self)
        if self.family.sharing != "shared" and self.family.impact in (None, "constant") and not self.family.power_law:
            other.targets = np.array([target])
        return other

    def point(self, log_beta: Floats) -> Point:
        """A starting point with these decays."""
        impact = np.empty((0, 0)) if self.impact is None else self.impact.start
        return Point(log_beta, np.log([1.3] * self.family.power_law), impact)

    def design(self, features: int) -> Floats:
        """The design matrix, with the baseline's rows filled in and room for so many more."""
        events, rows = self.events, self.pieces + features
        self._work.point = None  # the caller may write to it
        if len(self._work.design) != rows:
            if 8 * rows * len(events) > MAX_DESIGN_BYTES:
                raise InputError(
                    f"This fit has {rows} terms for each of {len(events):,} events, which needs more than "
                    f"{MAX_DESIGN_BYTES / 2**30:.0f} GB. Shorten the window, or use fewer streams or components."
                )
            self._work.design = np.empty((rows, len(events)))
            self._work.design[: self.pieces] = self.shape is None
            if self.shape is not None:
                piece = self.shape.locate(events.times)[1]
                seen = np.flatnonzero(self.exposure > 0)  # an event on the window's very edge may open an empty piece
                self._work.design[seen[np.searchsorted(seen, piece, side="right") - 1], self.sample.column] = 1.0
        return self._work.design

    def regress(self, point: Point, area: Floats, start: Floats | None, tolerance: float) -> Solution:
        """Solve with the design as it stands, where `area` (M, features) leaves out the baseline."""
        area = np.concatenate([np.full((self.size, self.pieces), self.exposure), area], axis=1)
        width = area.shape[1]
        if start is None or start.shape != area.shape:
            shares = np.concatenate([self.exposure / self.exposure.sum(), np.full(width - self.pieces, 1 / width)])
            start = np.outer(self.events.counts, shares / shares.sum())
        problem = Regression(self._work.design, self.bounds, area, self.pieces)
        information, done = np.zeros((self.size, width, width)), np.ones(self.size, bool)
        out = Optimum(start.copy(), self.constant_rate.copy(), information, done, self._work.inverse)
        if self._work.design.size * width > _THREADS_PAY_FROM and len(self.targets) > 1 and cores() > 1:
            with ThreadPoolExecutor(cores()) as pool:
                list(pool.map(lambda one: maximise(problem, out, one, tolerance), self.targets.reshape(-1, 1)))
        else:
            maximise(problem, out, self.targets, tolerance)
        return Solution(point, out.values - self.constant_rate, out.z, area, information, bool(done.all()))

    def without_links(self, solution: Solution) -> Solution:
        """The Poisson fit, with the same baseline pieces."""
        unused = 0 * solution.area[:, self.pieces :]
        self.design(unused.shape[1])
        return self.regress(solution.point, unused, None, 1e-6)

    def _mixture(self, point: Point) -> Mixture:
        span = self.events.end - self.events.beginning
        return mixture(np.exp(point.log_beta.ravel()), float(np.exp(point.log_power[0])), span)

    def _weights(self, point: Point) -> Floats:
        return seal(self.impact.weights(point.impact)) if self.impact and point.impact.size else NO_WEIGHTS

    def solve(self, point: Point, start: Floats | None = None, tolerance: float = TIGHT) -> Solution:
        """The best baseline and jumps at a point; `start` is the z of a solution nearby."""
        if self.tick:
            self.tick()
        work, size, layers = self._work, self.size, len(point.log_beta)
        stale = self._stale_features(point)
        design = self.design(layers * size)[self.pieces :]
        if work.area.shape != (size, len(design)):
            work.area = np.empty((size, len(design)))
        if stale.stop > stale.start:
            terms = self._feature_terms(point, stale)
            spent = forward(terms, self.sample, self._weights(point), design[stale])
            by_feature = np.add.reduceat(spent / terms.rates[terms.rate_of], terms.first_cell[:-1].astype(np.intp))
            work.area[:, stale] = by_feature.reshape(-1, stale.stop - stale.start)
        work.point = point
        area = (work.area.reshape(size, layers, size) * self.free[:, None]).reshape(size, -1)
        return self.regress(point, area, start, tolerance)

    def _stale_features(self, point: Point) -> slice:
        """The features that must be computed again to move the design to a point. A scan moves only a few."""
        old, layers = self._work.point, len(point.log_beta)
        if old is None or len(old.log_beta) != layers or self.family.power_law or (old.impact != point.impact).any():
            return slice(0, layers * self.size)
        moved = (old.log_beta != point.log_beta).any(axis=1)  # (K, M or 1)
        at, each = moved.ravel().nonzero()[0].tolist(), self.size // moved.shape[1]
        return slice(at[0] * each, (at[-1] + 1) * each) if at else slice(0, 0)

    def _feature_terms(self, point: Point, features: slice) -> Terms:
        """Terms whose "targets" are those features, with a jump of one; repeated for each stream if they differ."""
        size, (layers, _, columns) = self.size, point.log_beta.shape
        if self.family.power_law:  # cells are (source, rate), and all rates of a source make one feature
            rates, weights, *_ = self._mixture(point)
            rate_of, target_of, first = _cells(size, len(rates), size, 1, len(rates), len(rates))
            return Terms(rates, rate_of, target_of, first, np.kron(np.eye(size), weights.T).astype(float), first)
        used, unit = _unit_terms(size, 1, columns, features.start, features.stop)
        logs = point.log_beta.transpose(1, 0, 2).reshape(-1, layers * columns)[:, used]
        if len(logs) == 1 or (logs == logs[0]).all():
            return unit._replace(rates=np.exp(logs[0]))
        return _unit_terms(size, size, columns, features.start, features.stop)[1]._replace(rates=np.exp(logs.ravel()))

    def jumps(self, solution: Solution) -> Floats:
        """(K, M, M), α for unscaled weights."""
        return solution.theta[:, self.pieces :].reshape(self.size, -1, self.size).transpose(1, 0, 2)

    def gradient(self, solution: Solution) -> Floats:
        """The derivative of the profile likelihood by `point.vector`, for the latest solution.

        The baseline and the jumps are optimal there, so they may be held fixed.
        """
        point, size, alpha = solution.point, self.size, self.jumps(solution)
        layers, rows, columns = point.log_beta.shape
        if len(self.targets) < size:
            alpha = alpha * np.isin(np.arange(size), self.targets)[:, None]
        by_weight = np.empty(len(self.sample.times) if point.impact.size else 0)
        if self.family.power_law:  # cells are (target, rate)
            mix = self._mixture(point)
            rates, jump = mix.rates, np.kron(alpha[0].T, mix.weights.T)
            rate_of, target_of, first = _cells(size, len(rates), size, 1, len(rates), len(rates))
        else:  # cells are (target, layer, column), each twice
            rates = np.exp(point.log_beta.transpose(1, 0, 2)).ravel()
            own = np.eye(size) if columns > 1 else np.ones((size, 1))
            jump = (alpha.transpose(2, 1, 0)[..., None] * own[:, None, None]).reshape(size, -1)
            rate_of, target_of, first = _cells(size, layers * columns, size, rows, layers, layers, columns, columns)
            rate_of = np.tile(rate_of, 2)
        terms = Terms(rates, rate_of, target_of, first, np.ascontiguousarray(jump), first)
        sums = backward(terms, self.sample, self._weights(point), self._work.inverse, by_weight)
        if self.family.power_law:
            by_rate = np.einsum("ij,jiq->q", alpha[0], sums.reshape(size, size, -1))
            by_kernel = np.concatenate([by_rate @ mix.by_log_beta, by_rate @ mix.by_power * np.exp(point.log_power)])
        else:
            cells = jump.shape[1]
            by_rate = -np.bincount(rate_of[:cells].astype(np.intp), (jump * sums[:, cells:]).sum(axis=0)) * rates
            by_kernel = by_rate.reshape(rows, layers, columns).transpose(1, 0, 2).ravel()
        if self.impact is None or not point.impact.size:
            return by_kernel
        return np.concatenate([by_kernel, self.impact.gradient(point.impact, by_weight).ravel()])

    def model(self, solution: Solution, law: Marks | None = None) -> Model:
        """The solution as a Model; `law` replaces the fitted law of the marks."""
        point, alpha, levels = solution.point, self.jumps(solution), solution.theta[:, : self.pieces]
        beta = np.exp(point.log_beta) if self.family.sharing != "given" else self.family.given_decays(self.size)
        beta = np.broadcast_to(beta, alpha.shape)
        marks = None
        if self.impact is not None:
            marks = self.impact.marks(point.impact, law or self.impact.law)
            alpha = alpha * marks.normaliser
        mu, baseline = levels[:, 0], None
        if self.shape is not None:
            seen = levels @ self.exposure / self.exposure.sum()
            levels = np.where(self.exposure > 0, levels, seen[:, None])
            mu = levels @ np.diff(self.shape.edges) / self.shape.span
            baseline = replace(self.shape, factors=np.where(mu[:, None] > 0, levels, 1.0))
        if len(alpha) == 1:
            alpha, beta = alpha[0], beta[0]
        power = float(np.exp(point.log_power[0])) if point.log_power.size else None
        return Model(mu, alpha, beta, self.events.names, power=power, marks=marks, baseline=baseline)
