"""The slope of the profile likelihood. The baseline and the jumps are optimal at a solution, so they may be held."""

from functools import lru_cache

import numpy as np

from ...jit.layout import Index, Terms
from ...model.kernels.shape import Slopes
from ...values import Flags, Floats
from .links import FewLinks
from .passes import backward
from .point import Point, Solution
from .problem import Problem

_STEP = 1e-4
_AS_CELLS = (2, 1, 3, 0)  # from an expansion's axes to (row, layer, column, term)


def is_analytic(problem: Problem) -> bool:
    """Whether one backward pass gives the whole gradient."""
    return (
        problem.first_shape.supports("exact gradient")
        and not problem.family.inhibition
        and not problem.constraints.binds
        and not isinstance(problem.links, FewLinks)
    )


def _values(problem: Problem, point: Point, theta: Floats) -> Floats:
    """A held G or α moves θ along with the point."""
    return problem.values(point, problem.ties(point).apply(theta) if problem.constraints.binds else theta)


def gradient(problem: Problem, solution: Solution, free: Flags | None = None) -> Floats:
    """The derivative by `point.vector`, or at least by its `free` entries, for the problem's latest solution."""
    if is_analytic(problem):
        return _by_backward_pass(problem, solution)
    point = solution.point
    slope = np.zeros(len(point.vector))
    for group in point.groups(np.ones(len(slope), bool) if free is None else free):
        of_impact = problem.constraints.binds and group.max() >= len(slope) - point.impact.size
        back = min(_STEP, point.vector[group.max()]) if of_impact else _STEP  # an impact below zero has no mean
        up, down = (_values(problem, point.nudged(group, step), solution.theta) for step in (_STEP, -back))
        change = np.nan_to_num((up - down) / (_STEP + back), posinf=0.0, neginf=0.0)
        slope[group[group >= 0]] = change[group >= 0] if len(group) > 1 else change.sum()
    return slope


@lru_cache(maxsize=32)
def _cells(size: int, layers: int, rows: int, columns: int) -> tuple[Index, Index, Index]:
    """`rate_of`, `target_of` and `first_cell` for cells by (target, layer, column)."""
    rates = np.arange(rows * layers * columns, dtype=np.uintp).reshape(rows, -1)
    cells, each = np.arange(size * layers * columns + 1, dtype=np.uintp), np.uintp(layers * columns)
    return (
        np.broadcast_to(rates, (size, layers * columns)).ravel(),
        cells[:-1] // each,
        cells[:: layers * columns].copy(),
    )


def _by_backward_pass(problem: Problem, solution: Solution) -> Floats:
    """The pass gives the derivatives by each term's weight and rate, and the shape tells how those move."""
    point, size, alpha = solution.point, problem.size, problem.jumps(solution)
    layers, rows, columns = point.log_beta.shape
    if len(problem.targets) < size:
        alpha = alpha * np.isin(np.arange(size), problem.targets)[:, None]
    shape, beta = problem.shape_at(point), np.exp(point.log_beta)
    rates, weights, _ = shape.expansion(beta, problem.span)  # (terms, layers, rows, columns)
    known = shape.slopes(beta, problem.span)
    slopes = [known[name] for name in ("beta", *problem.dials)]
    blocks = 2 if any(each.rates is not None for each in slopes) else 1

    column_of_source = np.eye(size) if columns > 1 else np.ones((size, 1))
    unit = (alpha.transpose(2, 1, 0)[..., None] * column_of_source[:, None, None])[..., None]
    jump = unit * weights.transpose(_AS_CELLS)  # (source, target, layer, column, term)
    rate_of, target_of, first = _cells(size, layers, rows, columns * len(weights))
    terms = Terms(
        rates=(rates + 0 * weights).transpose(_AS_CELLS).ravel(),
        rate_of=np.tile(rate_of, blocks),
        target_of=target_of,
        first_cell=first,
        jump=np.ascontiguousarray(jump.reshape(size, -1)),
        own_cell=first,
        stages=1,
    )
    by_event = np.empty(len(problem.sample.times) if point.impact.size else 0)
    sums = backward(terms, problem.sample, problem.weights(point), problem.inverse_rates, by_event)
    sums = sums.reshape(size, blocks, *jump.shape[1:])
    by_weight, by_rate = (unit * sums[:, 0]).sum(axis=0), -(jump * sums[:, -1]).sum(axis=0)

    def by_parameter(moved: Slopes) -> Floats:
        """(layers, rows, columns), its share in each decay."""
        pairs = (moved.rates, by_rate), (moved.weights, by_weight)
        total = sum((slope.transpose(_AS_CELLS) * by).sum(axis=-1) for slope, by in pairs if slope is not None)
        return np.reshape(total, (rows, -1, layers, columns)).sum(axis=1).transpose(1, 0, 2)

    parts = [by_parameter(slopes[0]).ravel(), np.array([by_parameter(each).sum() for each in slopes[1:]])]
    if problem.impact is not None and point.impact.size:
        parts.append(problem.impact.gradient(point.impact, by_event).ravel())
    return np.concatenate(parts)
