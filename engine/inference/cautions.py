"""What a reader must know before trusting a fit, in words."""

from collections.abc import Iterator

import numpy as np

from ..events import Events
from ..model import Model
from ..values import Flags
from .mark_fit import MAX_SHAPE
from .problem import Problem, Solution
from .search import POWER_RANGE, children, decay_range


def excitation_is_clear(gain: float, links: int) -> bool:
    """Whether a gain in log-likelihood over no excitation is more than so many links and a decay find in noise.

    In noise each link is zero half the time, and only the others are degrees of freedom. This allows their mean number
    plus two standard deviations; to count them all would hide plain excitation among many streams.
    """
    from scipy.special import chdtri

    return links > 0 and 2 * gain > chdtri(min(links, links / 2 + links**0.5) + 1, 0.01)


def _which(flags: Flags, names: tuple[str, ...]) -> str:
    """Names the decays flagged in an array (K, M or 1, M or 1)."""
    pairs = sorted({(i, j) for _, i, j in np.argwhere(flags)})
    if flags.shape[1] == 1:
        return "The decay" if len(flags) == 1 else "One of the decays"
    listed = [f"{names[j]} → {names[i]}" if flags.shape[2] > 1 else f"into {names[i]}" for i, j in pairs]
    return "The decay " + ", ".join(listed[:4]) + (f" and {len(listed) - 4} more" if len(listed) > 4 else "")


def _decay_cautions(problem: Problem, solution: Solution) -> Iterator[str]:
    events, log_beta = problem.events, solution.point.log_beta
    support = children(problem, solution).log_beta
    gains = solution.gains - problem.without_links(solution).gains
    if not excitation_is_clear(gains.sum(), int(problem.free.sum())):
        yield (
            "The data shows no clear excitation: a Poisson process fits about as well. "
            "The decay is therefore not identified, whatever value it was given."
        )
        return
    free = problem.free.any(axis=tuple(a for a in (0, 1) if log_beta.shape[a + 1] == 1), keepdims=True)
    weak = free & (support < 3)
    if log_beta.shape[1] > 1:
        weak |= free & ~np.array(
            [[excitation_is_clear(*each)] for each in zip(gains, problem.free.sum(1), strict=True)]
        )
    if weak.any():
        yield f"{_which(weak, events.names)} is not identified: there is little or no excitation there to decay."
    fast = ~weak & (support > 0) & (np.exp(log_beta) * events.resolution > 0.3)
    if fast.any():
        yield (
            f"{_which(fast, events.names)} is at the clock's resolution: the smallest gap between events is "
            f"{events.resolution:.3g}. The fit may describe the clock, and the true decay may be faster."
        )
    slow = ~weak & (support > 0) & (log_beta < decay_range(problem)[0] + np.log(30))
    if slow.any():
        yield (
            f"{_which(slow, events.names)} is about as slow as the window is long, so it is not identified: it acts "
            "as a trend, and ρ is an extrapolation. A baseline in steps is the plainer way to say that."
        )


def _empty_stretch(events: Events) -> Iterator[str]:
    times = events.times if events.trials is None else np.sort(events.times)
    gaps = np.diff(times, prepend=events.start, append=events.end)
    span = events.end - events.start
    mean, longest = span / len(gaps), gaps.max()
    if longest > max(0.1 * span, 25 * mean) or gaps[gaps > 100 * mean].sum() > 0.25 * span:
        yield (
            f"The window has a long empty stretch: {longest:.4g} {events.unit or 'time units'} with no event, "
            f"{longest / span:.0%} of its length. If nothing could be recorded then, the fit explains it by a low "
            "baseline and an inflated ρ. Narrow the window, or let the baseline change."
        )


def _absent_links(free: Flags, model: Model) -> Iterator[str]:
    """For each link at zero, about one more is absent but positive. Three a row add over a standard error to ρ."""
    zeros = np.count_nonzero(free & (model.branching_matrix == 0))
    if zeros >= 3 * model.size and model.spectral_radius > 0:
        yield (
            f"{zeros:,} of the {free.sum():,} links are estimated as zero, so many others are probably above zero by "
            "chance alone. Together they inflate ρ, often by several standard errors. Test the links, and hold "
            "those with no support at zero."
        )


def instability(model: Model) -> Iterator[str]:
    """What a fitted ρ of 1 or more means."""
    if not model.stable:
        yield f"ρ is {model.spectral_radius:.3g}, so the fitted model is not stationary and has no long-run mean. " + (
            "The rate may really be growing; a trend or a changing baseline has the same effect."
            if model.power is None
            else "With a power law, most of that mass lies at lags far beyond the window, where the data says nothing. "
            "The fit still holds within the window, and for short forecasts."
        )


def cautions(problem: Problem, solution: Solution, model: Model) -> tuple[str, ...]:
    """Every caution that applies."""
    events, family, said = problem.events, problem.family, []
    if not solution.converged:
        said.append("The fit did not converge: these are the best values found, not a maximum. Try a simpler model.")
    said += instability(model)
    if problem.free.any() and family.sharing != "given":
        said += _decay_cautions(problem, solution)
    if model.power is not None and model.alpha.any():
        if model.power < POWER_RANGE[0] * 1.0001:
            said.append(
                "The power p is at its lower limit, just above 1. The data wants a tail so heavy that the number of "
                "children has no finite mean, so the size of ρ means nothing."
            )
        elif model.power > POWER_RANGE[1] * 0.999:
            said.append(
                "The power p is at its upper limit, where the kernel is all but an exponential. Fit that instead."
            )
    if problem.impact is not None:
        if (solution.point.impact > 0.999 * problem.impact.limit).any() and family.impact == "exponential":
            said.append(
                "The impact's slope is at its limit: any steeper, and big events would outweigh their rarity, leaving "
                "no finite mean. The size of ρ depends on that limit."
            )
        if family.mark_law == "pareto" and (problem.impact.law.shape > 0.5 * MAX_SHAPE).any():
            said.append("The marks' tail is no heavier than exponential, so the Pareto shape is not identified.")
    if problem.free.any():
        said += _empty_stretch(events)
        said += _absent_links(problem.free, model)
    if empty := [name for name, count in zip(events.names, events.counts, strict=True) if not count]:
        said.append(f"{', '.join(empty)}: no events, so the baseline is zero and no link from there can be estimated.")
    return tuple(said)
