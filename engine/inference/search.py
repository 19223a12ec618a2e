"""Find the best decays. The likelihood can have several peaks, so each is scanned on a log scale, then polished."""

from dataclasses import replace

import numpy as np

from ..values import Flags, Floats
from .descent import descend
from .problem import Point, Problem, Solution

POWER_RANGE = (1.001, 10.0)
_GRID_STEP = 1.2  # in log β; a peak of the likelihood is a few such steps wide
_HOPELESS = 0.6  # of a scan's range below its top; a step away from a peak, the gain is only down by about 0.3
_ROUGH = 0.02  # Newton's tolerance during a scan
_FLAT = 1e-7  # a polish ends when about this much log-likelihood is left to gain


def decay_range(problem: Problem) -> tuple[float, float]:
    """Limits on log β: from a lifetime of ten windows to one of a third of the smallest gap."""
    events = problem.events
    span = events.end - events.beginning
    return float(np.log(0.1 / span)), float(np.log(3 / max(events.resolution, 1e-15 * span)))


def limits(problem: Problem, point: Point) -> tuple[Floats, Floats]:
    """The lowest and highest values of `point.vector`. They are equal for decays that are given."""
    sizes = [point.log_beta.size, point.log_power.size, point.impact.size]
    ranges = [decay_range(problem), np.log(POWER_RANGE), (0.0, problem.impact.limit if problem.impact else 0.0)]
    low, high = np.repeat(np.array(ranges), sizes, axis=0).T
    if problem.family.sharing == "given":
        low[: sizes[0]] = high[: sizes[0]] = point.log_beta.ravel()
    return low, high


def children(problem: Problem, solution: Solution) -> Point:
    """For each parameter of the point, the expected number of triggered events that bear on it."""
    point, size = solution.point, problem.size
    z = solution.z[:, problem.pieces :].reshape(size, -1, size).transpose(1, 0, 2)
    by_decay = z.sum(axis=tuple(axis for axis in (1, 2) if point.log_beta.shape[axis] == 1), keepdims=True)
    by_impact = np.broadcast_to(z.sum(axis=(0, 1)), point.impact.shape) if point.impact.size else point.impact
    return Point(by_decay, np.full(point.log_power.size, z.sum()), by_impact)


def polish(problem: Problem, start: Solution, held: Flags | None = None) -> Solution:
    """Climb to the nearest peak, with the entries of `point.vector` in `held` left as they are."""
    origin = start.point.vector
    low, high = limits(problem, start.point)
    moving = (low < high) if held is None else (low < high) & ~held
    if not moving.any():
        return problem.solve(start.point, start.z)
    scale = np.sqrt(1 + children(problem, start).vector[moving] / 10)  # roughly the root of the curvature
    bounds = np.column_stack([low - origin, high - origin])[moving] * scale[:, None]
    latest = start
    best: Solution | None = None
    steepness = np.inf

    def objective(x: Floats) -> tuple[float, Floats]:
        nonlocal latest, best, steepness
        vector = origin.copy()
        vector[moving] += x / scale
        latest = problem.solve(start.point.moved_to(np.clip(vector, low, high)), latest.z)
        slope = problem.gradient(latest)[moving] / scale
        if best is None or latest.gain >= best.gain:
            best, steepness = latest, np.abs(np.clip(x + slope, *bounds.T) - x).max()
        return -latest.gain, -slope

    descend(objective, bounds[:, 0], bounds[:, 1], np.sqrt(_FLAT) / 3)
    assert best is not None
    return replace(best, converged=best.converged and bool(steepness < 0.03))


def _peaks(grid: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The places and heights of local maxima, highest first, each refined by a parabola."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    at = np.flatnonzero((values >= padded[:-2]) & (values > padded[2:]))
    inner = (at > 0) & (at < len(values) - 1)
    left, right = (np.where(inner, padded[at + side], values[at]) - values[at] for side in (0, 2))
    shift = (left - right) / np.minimum(2 * (left + right), -1e-300)
    heights = values[at] + (right - left) * shift / 4
    order = np.argsort(-heights)
    return (grid[at] + shift * (grid[1] - grid[0]))[order], heights[order]


def _with_decay(point: Point, layer: int, column: int, value: float | Floats) -> Point:
    log_beta = point.log_beta.copy()
    log_beta[layer, :, column] = value
    return replace(point, log_beta=log_beta)


def _scan(problem: Problem, point: Point, layer: int, column: int, z: Floats | None) -> tuple[Floats, list[Solution]]:
    """Move one decay of every target along the grid, with all else fixed.

    Every other place is solved first. Those between are solved if they could be near the top for some target, and
    interpolated if not. Newton's method may stop sooner once every target's gain is seen to vary widely.
    """
    low, high = decay_range(problem)
    grid = np.linspace(low + 0.5, high - 0.5, 1 + 2 * max(1, round((high - low - 1) / (2 * _GRID_STEP))))
    found: dict[int, Solution] = {}
    least, most = np.full(len(problem.targets), np.inf), np.full(len(problem.targets), -np.inf)

    def visit(k: int, z: Floats | None) -> Solution:
        tolerance = _ROUGH + 0.003 * max((most - least).min(), 0.0)
        solution = problem.solve(_with_decay(point, layer, column, grid[k]), z, tolerance)
        np.minimum(least, solution.gains[problem.targets], out=least)
        np.maximum(most, solution.gains[problem.targets], out=most)
        return solution

    for k in range(len(grid) - 1, -1, -2):
        found[k] = visit(k, z)
        z = found[k].z
    for k in range(1, len(grid), 2):
        left, right = found[k - 1], found[k + 1]
        between = replace(left, gains=(left.gains + right.gains) / 2, z=(left.z + right.z) / 2)
        shortfall = most - np.maximum(left.gains, right.gains)[problem.targets]
        hopeless = (shortfall > np.maximum(_HOPELESS * (most - least), 10.0)).all()
        found[k] = between if hopeless else visit(k, between.z)
    return grid, [found[k] for k in range(len(grid))]


def _polish_peaks(problem: Problem, point: Point, layer: int) -> tuple[Solution, Floats, list[Solution]]:
    """The best of the peaks in one shared decay, and the scan that found them."""
    grid, found = _scan(problem, point, layer, 0, None)
    places, heights = _peaks(grid, np.array([each.gain for each in found]))
    floor = min(each.gain for each in found)
    rivals = places[heights >= heights[0] - 0.15 * (heights[0] - floor)][:3]
    starts = [replace(found[np.abs(grid - at).argmin()], point=_with_decay(point, layer, 0, at)) for at in rivals]
    return max((polish(problem, start) for start in starts), key=lambda each: each.gain), grid, found


def _move_to_peaks(
    problem: Problem, now: Solution, layer: int, column: int, grid: Floats, found: list[Solution]
) -> Solution:
    """Each target takes its own best peak of a scan, where that beats its present decay."""
    gains = np.array([each.gains for each in found])
    present = now.point.log_beta[layer, :, column]
    places, z = present.copy(), now.z.copy()
    for i in problem.targets:
        at, heights = _peaks(grid, gains[:, i])
        if heights[0] > now.gains[i] + 0.01:
            places[i], z[i] = at[0], found[np.abs(grid - at[0]).argmin()].z[i]
    if (places == present).all():
        return now
    tried = problem.solve(_with_decay(now.point, layer, column, places), z, _ROUGH)
    better = tried.gains > now.gains
    point = _with_decay(now.point, layer, column, np.where(better, places, present))
    return replace(
        now, point=point, gains=np.maximum(tried.gains, now.gains), z=np.where(better[:, None], tried.z, now.z)
    )


def _spread(solution: Solution, rows: int, columns: int) -> Solution:
    """The same solution with a decay for each target, or each pair."""
    log_beta = np.full((len(solution.point.log_beta), rows, columns), solution.point.log_beta)
    return replace(solution, point=replace(solution.point, log_beta=log_beta))


def _rescan(problem: Problem, best: Solution) -> Solution:
    """Scan each decay in turn for a higher peak, until a round finds none."""
    layers, _, columns = best.point.log_beta.shape
    for _ in range(4):
        now = best
        for layer, column in np.ndindex(layers, columns):
            now = _move_to_peaks(problem, now, layer, column, *_scan(problem, now.point, layer, column, now.z))
        hopped = np.abs(now.point.log_beta - best.point.log_beta).max() > _GRID_STEP
        best = polish(problem, now)
        if not hopped:
            break
    return best


def search(problem: Problem) -> Solution:
    """The maximum of the likelihood. A richer family starts from the best of the one inside it, so is never worse."""
    family, size = problem.family, problem.size
    if family.sharing == "given":
        return polish(problem, problem.solve(problem.point(np.log(family.given_decays(size)))))
    events = problem.events
    typical = np.log(len(events) / events.exposure)
    best, grid = None, np.empty(0)
    found: list[Solution] = []
    for layer in range(family.components):
        point = problem.point(np.empty((0, 1, 1))) if best is None else best.point
        point = replace(point, log_beta=np.concatenate([point.log_beta, [[[typical]]]]))
        if not problem.free.any():
            best = problem.solve(point)
        else:
            best, grid, found = _polish_peaks(problem, point, layer)
    assert best is not None
    if family.sharing != "shared" and size > 1 and found:
        best = _spread(best, size, 1)
        if family.components == 1:
            best = polish(problem, _move_to_peaks(problem, best, 0, 0, grid, found))
        else:
            best = _rescan(problem, best)
        if family.sharing == "pair":
            best = _rescan(problem, _spread(best, size, size))
    if family.components == 1:
        return best
    ordered = replace(best.point, log_beta=np.sort(best.point.log_beta, axis=0))
    return replace(problem.solve(ordered), converged=best.converged)


def estimated_evaluations(problem: Problem) -> float:
    """About how often `search` solves the problem, for a progress bar."""
    low, high = decay_range(problem)
    scan, family = (high - low) / _GRID_STEP, problem.family
    rounds = {"given": 0, "shared": 1, "target": 2, "pair": 4 + 2 * problem.size}[family.sharing]
    return 5 + rounds * family.components * (scan + 10)
