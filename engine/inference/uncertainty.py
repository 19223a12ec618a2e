"""Standard errors from the observed information.

With θ the baseline and jumps and φ the rest, the variance of any quantity is its variance at fixed φ, from the exact
Hessian in θ, plus what it inherits from φ, whose information is the curvature of the profile likelihood.
"""

from dataclasses import replace

import numpy as np

from ..values import Floats
from .mark_fit import MAX_SHAPE, law_vector, with_law
from .problem import Problem, Solution
from .quantities import Quantities, flatten, quantities, unflatten
from .search import children, limits

_STEP = 1e-4


def _inverse(information: Floats) -> Floats:
    """A covariance, in which a direction that the data says nothing about gets an enormous variance."""
    scale = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-300))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    return (vectors / np.maximum(values, 1e-14)) @ vectors.T / np.outer(scale, scale)


def _rho_gradient(branching: Floats) -> Floats:
    """∂ρ/∂G from the Perron vectors; NaN where the leading eigenvalue is repeated and ρ has no derivative."""
    values, right = np.linalg.eig(branching)
    others, left = np.linalg.eig(branching.T)
    u, v = np.abs(left[:, others.real.argmax()]), np.abs(right[:, values.real.argmax()])
    return np.outer(u, v) / (u @ v) if u @ v > 1e-9 else np.full(branching.shape, np.nan)


def _linear_variance(problem: Problem, solution: Solution, like: Quantities, by_branching: Floats) -> Quantities:
    """The variances with φ fixed, where every quantity is linear in each target's z."""
    size, pieces = problem.size, problem.pieces
    model = problem.model(solution)
    variance = {name: np.zeros(values.shape) for name, values in like.items()}
    alpha, by_alpha = model.layers[0], variance["alpha"].reshape(-1, size, size)
    shares = np.ones(1) if problem.shape is None else np.diff(problem.shape.edges) / problem.shape.span
    for i in range(size):
        on = np.flatnonzero(solution.z[i] > 0)
        lower = solution.information[i][np.ix_(on, on)]
        relative = np.zeros(solution.information[i].shape)  # the covariance of log z
        relative[np.ix_(on, on)] = _inverse((lower + np.tril(lower, -1).T) * np.outer(*[solution.z[i, on]] * 2))
        levels, links = solution.theta[i, :pieces], relative[pieces:, pieces:]
        variance["mu"][i] = (levels * shares) @ relative[:pieces, :pieces] @ (levels * shares)
        if "levels" in variance:
            variance["levels"][i] = levels**2 * np.diag(relative)[:pieces]
        by_alpha[:, i] = alpha[:, i] ** 2 * np.diag(links).reshape(-1, size)
        to_branching = np.tile(np.eye(size), len(alpha)) * model.masses[:, i].ravel()
        covariance = to_branching @ links @ to_branching.T
        variance["branching"][i] = np.diag(covariance)
        variance["rho"] += by_branching[i] @ covariance @ by_branching[i]
    return variance


def _owners(like: Quantities, size: int) -> Floats:
    """For each flattened quantity, the target whose likelihood decides it, or −1."""
    row = np.arange(size, dtype=float)
    rows = {"mu": row, "alpha": row[:, None], "beta": row[:, None], "branching": row[:, None], "levels": row[:, None]}
    return flatten({name: np.broadcast_to(rows.get(name, -1.0), values.shape) for name, values in like.items()})


def _profile_part(problem: Problem, solution: Solution, like: Quantities) -> tuple[Floats, Floats]:
    """The derivatives of the quantities by the free entries of φ, and the information of those entries."""
    point, size = solution.point, problem.size
    origin, (low, high) = point.vector, limits(problem, point)
    free = (origin > low + _STEP) & (origin < high - _STEP) & (children(problem, solution).vector > 0)
    layers, rows, columns = point.log_beta.shape
    # Decays of different targets do not meet in the likelihood, so one evaluation can move them all.
    slot, owner = np.arange(len(origin)), np.full(len(origin), -1)
    slot[: point.log_beta.size] = np.broadcast_to(
        np.arange(layers * columns).reshape(-1, 1, columns), point.log_beta.shape
    ).ravel()
    if rows > 1:
        owner[: point.log_beta.size] = np.broadcast_to(np.arange(size)[:, None], point.log_beta.shape).ravel()
    owners = _owners(like, size)
    jacobian, information = np.zeros((len(owners), len(origin))), np.zeros((len(origin), len(origin)))
    for moved in (free & (slot == each) for each in np.unique(slot[free])):
        values, slopes = [], []
        for sign in (1, -1):
            near = problem.solve(point.moved_to(origin + sign * _STEP * moved), solution.z, 1e-18 * len(problem.events))
            slopes.append(problem.gradient(near))
            values.append(flatten(quantities(problem.model(near))))
        change, bend = (values[0] - values[1]) / (2 * _STEP), (slopes[1] - slopes[0]) / (2 * _STEP)
        for k in np.flatnonzero(moved):
            jacobian[:, k] = change * ((owner[k] < 0) | (owners == owner[k]))
            meets = (owner[k] < 0) | (owner == owner[k])
            information[meets, k] = information[k, meets] = bend[meets]
    return jacobian[:, free], information[np.ix_(free, free)]


def _law_part(problem: Problem, solution: Solution) -> tuple[Floats, Floats]:
    """The same for the law of the marks, which is independent of the rest."""
    assert problem.impact is not None
    law, events = problem.impact.law, problem.events
    origin, x = law_vector(law), law.excess(events.marks)
    seen = np.ones(len(law.scale), bool) if law.vector else events.counts > 0
    shapes = np.empty(0, bool) if law.law == "exponential" else seen & (law.shape < 0.99 * MAX_SHAPE)
    correlation = [2 * _STEP < law.correlation < 0.999] if law.vector else []
    free = np.array([*seen, *shapes, *correlation])
    steps = _STEP * np.eye(len(origin))[free]

    def density(shift: Floats) -> float:
        return with_law(law, origin + shift).log_density(x, events.streams)

    def values(shift: Floats) -> Floats:
        return flatten(quantities(problem.model(solution, with_law(law, origin + shift))))

    entry = (np.arange(len(origin)) % len(law.scale))[free]
    information = np.zeros((len(steps), len(steps)))
    for a, b in zip(*np.tril_indices(len(steps)), strict=True):
        if law.vector or entry[a] == entry[b]:
            along, across = steps[a] + steps[b], steps[a] - steps[b]
            bend = density(across) + density(-across) - density(along) - density(-along)
            information[a, b] = information[b, a] = bend / (4 * _STEP**2)
    return np.array([(values(step) - values(-step)) / (2 * _STEP) for step in steps]).T, information


def standard_errors(problem: Problem, solution: Solution) -> Quantities:
    """NaN where the estimate is held, at a limit such as α = 0, or not identified."""
    solution = replace(problem.solve(solution.point, solution.z), converged=solution.converged)
    like = quantities(problem.model(solution))
    by_branching = _rho_gradient(like["branching"])
    variance = flatten(_linear_variance(problem, solution, like, by_branching))
    parts = [_profile_part(problem, solution, like)]
    parts += [_law_part(problem, solution)] if problem.impact else []
    place = {name: at.astype(int) for name, at in unflatten(np.arange(len(variance), dtype=float), like).items()}
    for jacobian, information in parts:
        jacobian[place["rho"]] = by_branching.ravel() @ jacobian[place["branching"].ravel()]
        variance += ((jacobian @ _inverse(information)) * jacobian).sum(axis=1)
    errors, size = np.sqrt(np.maximum(variance, 0.0)), np.abs(flatten(like))
    return unflatten(np.where((errors > 1e-9 * size) & (errors < 1e4 * size), errors, np.nan), like)
