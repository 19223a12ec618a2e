"""The same jobs in the other libraries. All but hawkes-engine take G where we take α; the source is in the column.

Each function imports its library and returns the call to be timed. A fit's call returns a function that gives the
fitted Model, so that the conversion stays off the clock.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine import Events, Model
from engine.values import Floats

Call = Callable[[], Any]
TICK_WEIGHT = 0.1  # the best for F1 among 0.03, 0.1, 0.3 and 1, with 50 streams and 20,000 events


def _hawkes_rs_parameters(model: Model) -> Any:
    from hawkes import multivariate

    return multivariate.Parameters(model.mu.copy(), model.branching_matrix.copy(), model.beta[0, 0])


def hawkes_rs_simulate(model: Model, horizon: float) -> Call:
    from hawkes import multivariate

    return lambda: multivariate.simulate(_hawkes_rs_parameters(model), horizon, 1)


def hawkes_rs_likelihood(model: Model, streams: list[Floats], horizon: float) -> Call:
    from hawkes import multivariate

    return lambda: -multivariate.negative_log_likelihood(_hawkes_rs_parameters(model), streams, horizon)


def hawkes_rs_fit(streams: list[Floats], horizon: float) -> Call:
    from hawkes import multivariate

    def call() -> Callable[[], Model]:
        found = multivariate.fit(streams, horizon).parameters
        return lambda: Model(found.baseline, np.asarray(found.excitation) * found.decay, found.decay)

    return call


def _intensify_process(mu: Floats, branching: Floats, decay: float) -> Any:
    import intensify

    kernels = [[intensify.ExponentialKernel(float(mass), decay) for mass in row] for row in branching]
    return intensify.MultivariateHawkes(len(mu), mu.copy(), kernels)


def intensify_simulate(model: Model, horizon: float) -> Call:
    process = _intensify_process(model.mu, model.branching_matrix, model.beta[0, 0])
    return lambda: process.simulate(horizon, seed=1)


def intensify_fit(streams: list[Floats], horizon: float, decay: float | None = None) -> Call:
    """With a decay per pair, unless one is given. It needs a start, and gets half of the events as triggered."""
    size, rates = len(streams), np.array([len(times) for times in streams]) / horizon

    def call() -> Callable[[], Model]:
        process = _intensify_process(rates / 2, np.full((size, size), 0.5 / size), decay or 1.0)
        found = process.fit(streams, horizon, fit_decay=decay is None).process

        def model() -> Model:
            pairs = np.array([[(each.alpha, each.beta) for each in row] for row in found.kernel_matrix])
            return Model(found.mu, pairs.prod(axis=2), pairs[..., 1])

        return model

    return call


def tick_simulate(model: Model, horizon: float) -> Call:
    from tick.hawkes import SimuHawkesExpKernels

    def call() -> list[Floats]:
        parameters = {"adjacency": model.branching_matrix.copy(), "decays": model.beta.copy()}
        path = SimuHawkesExpKernels(**parameters, baseline=model.mu.copy(), end_time=horizon, seed=1, verbose=False)
        path.simulate()
        return path.timestamps

    return call


def tick_fit(streams: list[Floats], horizon: float, decay: float) -> Call:
    """By least squares, its default. By likelihood its solver steps to a negative intensity here, and raises."""
    from tick.hawkes import HawkesExpKern

    def call() -> Callable[[], Model]:
        learner = HawkesExpKern(decay, penalty="none")
        learner.fit(streams)
        return lambda: Model(learner.baseline, learner.adjacency * decay, decay)

    return call


def hawkes_engine_fit(streams: list[Floats], horizon: float, per_source: bool = False) -> Call:
    """With a decay for each pair, or for each source. It computes no standard errors, and nor does our `fit`."""
    import hawkes_engine

    events = Events.from_streams(streams, horizon)
    options = {"M": len(streams), "T": horizon, "shared_decay": per_source, "seed": 1, "se_method": None}

    def call() -> Callable[[], Model]:
        found = hawkes_engine.fit(events.times.copy(), events.streams.copy(), **options)
        return lambda: Model(found.mu, found.alpha, np.broadcast_to(found.beta, found.alpha.shape))

    return call


def tick_sparse(streams: list[Floats], horizon: float, decay: float) -> Floats:
    """G by least squares with an l1 penalty, whose weight follows the noise in each entry."""
    from tick.hawkes import HawkesExpKern

    learner = HawkesExpKern(decay, penalty="l1", C=TICK_WEIGHT * np.sqrt(sum(map(len, streams)) * len(streams)))
    learner.fit(streams)
    return np.asarray(learner.adjacency)


def sparklen_sparse(streams: list[Floats], horizon: float, decay: float) -> Floats:
    """G by its default, a lasso whose weight is chosen by the extended BIC."""
    from sparklen.hawkes.inference import LearnerHawkesExp

    learner = LearnerHawkesExp(decay, verbose_bar=False, verbose=False)
    learner.fit([streams], horizon)
    return np.asarray(learner.estimated_params[:, 1:])
