"""A model-free estimate of each kernel: a step function of the lag, by maximum likelihood."""

from dataclasses import dataclass, replace

import numpy as np

from ..values import Floats
from .bootstrap import refit_family
from .problem import Problem
from .result import FitResult

_BUDGET = 3e7  # entries of the design matrix


@dataclass(frozen=True)
class KernelHistogram:
    """Heights of the kernels between lags that grow by a fixed factor."""

    edges: Floats  # (bins + 1,), from 0
    heights: Floats  # (bins, M, M), oriented like alpha
    children: Floats  # (bins, M, M): the number of events that each height rests on
    events_used: int


def kernel_histogram(result: FitResult, bins: int = 14) -> KernelHistogram:
    """Uses the fit's baseline pieces and its weights for marks, but nothing of its kernel. Long data is cut short."""
    events, marks, size = result.events, result.model.marks, result.model.size
    most = int(_BUDGET / (bins * size))
    if len(events) > most and events.trial_count == 1 and events.times[most] > events.start:
        events = events.window(events.start, events.times[most])
    family = replace(refit_family(result), impact=None, mark_law=None, baseline=result.model.baseline)
    problem = Problem(events, family)
    sample, longest = problem.sample, (events.end - events.start) / 5
    gaps = np.diff(events.times)
    shortest = np.quantile(gaps[gaps > 0], 0.02) if (gaps > 0).any() else longest
    edges = np.concatenate([[0.0], np.geomspace(min(1.5 * shortest, longest / 100), longest, bins)])
    weights = np.ones(len(sample.times))
    if marks is not None:
        weights = marks.weights(marks.excess(events.with_history_inside().marks), sample.streams)
    design, area = problem.design(bins * size)[problem.pieces :], np.zeros((bins, size))
    for low, high in zip(sample.trials, sample.trials[1:], strict=False):
        scored = slice(max(low, sample.unscored), high)
        columns = sample.column[scored.start - sample.unscored : high - sample.unscored]
        for j in range(size):
            own = low + np.flatnonzero(sample.streams[low:high] == j)
            running = np.concatenate([[0.0], np.cumsum(weights[own])])
            older = running[np.searchsorted(sample.times[own], sample.times[scored] - edges[:, None])]
            design[j::size, columns] = older[:-1] - older[1:]
            reach = np.clip(sample.times[own] + edges[:, None], events.start, events.end)
            area[:, j] += np.diff(reach, axis=0) @ weights[own]
    solution = problem.regress(result.solution.point, area.ravel() * np.tile(problem.free, bins), None, 1e-4)
    children = solution.z[:, problem.pieces :].reshape(size, bins, size).transpose(1, 0, 2)
    return KernelHistogram(edges, problem.jumps(solution), children, len(events))
