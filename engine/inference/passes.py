"""The two passes over the events that a fit repeats: forward for the design matrix, backward for the gradient."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..jit.decay import excitation, excite, fade
from ..terms import Index, Terms
from ..values import Floats, Ints


class Sample(NamedTuple):
    """All trials end to end, each led by its history."""

    times: Floats
    streams: Ints
    trials: Ints  # (trials + 1,): where each begins
    unscored: int  # the number of history events, which come first
    column: Index  # each scored event's place, once they are grouped by stream
    start: float
    end: float


@kernel
def forward(terms: Terms, sample: Sample, weights: Floats, design: Floats) -> Floats:
    """Fill `design` (features, scored events) with the excitation that each event meets, per unit of α.

    The "targets" of `terms` are those features, either once for all streams or once for each. Returns what each cell
    lost within the window: its integral times its rate.
    """
    times, streams, trials, unscored, column, start, end = sample
    cells, features = len(terms.rate_of), np.uintp(len(design))
    stride = features if len(terms.first_cell) - 1 > len(design) else np.uintp(0)
    plain = cells == len(terms.first_cell) - 1
    state, spent, scratch = np.zeros(cells), np.zeros(cells), np.empty((2, len(terms.rates)))
    unused, no_jumps = np.empty(0), np.empty((0, 0))
    for trial in range(len(trials) - 1):
        for c in range(cells):
            state[c] = 0.0
        added = unscored if trial == 0 else trials[trial]
        for n in range(trials[trial], added):
            excite(terms, state, streams[n], weights[n] if len(weights) else 1.0, no_jumps, 0)
            fade(terms, state, (times[n + 1] if n + 1 < added else start) - times[n], scratch, unused)
        now, scored = start, added
        for n in range(scored, trials[trial + 1] + 1):
            time = times[n] if n < trials[trial + 1] else end
            if time > now:
                while added < n:
                    excite(terms, state, streams[added], weights[added] if len(weights) else 1.0, no_jumps, 0)
                    added += 1
                fade(terms, state, time - now, scratch, spent)
                now = time
            if n < trials[trial + 1]:
                first, place = stride * np.uintp(streams[n]), column[n - unscored]
                for f in range(features):
                    design[f, place] = state[first + f] if plain else excitation(terms, state, first + f)
    return spent


@kernel
def backward(terms: Terms, sample: Sample, weights: Floats, inverse: Floats, by_weight: Floats) -> Floats:
    """The derivatives of the log-likelihood, given 1/λ at each scored event.

    For an event at s, a cell of rate r is worth U(s) = Σ_{t > s} e^(−r(t − s)) / λ(t) − ∫ e^(−r(t − s)) dt over the
    window. Returns (M, cells): Σ weight · U for each source, which is the derivative by `terms.jump`. If
    `terms.rate_of` lists every cell twice, a second block follows with −∂U/∂r in place of U. Fills `by_weight` if it
    has entries.
    """
    times, streams, trials, unscored, column, start, end = sample
    jump, width = terms.jump, len(terms.rate_of)
    cells = np.uintp(jump.shape[1])
    lagged = np.uintp(width - jump.shape[1])
    state, offset, sums = np.empty(width), np.empty(width), np.zeros((len(jump), width))
    scratch, unused = np.empty((2, len(terms.rates))), np.empty(0)
    for trial in range(len(trials) - 1):
        for c in range(width):  # starting from ∫ to infinity, and taking it off again, leaves the ∫ to the end
            lifetime = 1 / terms.rates[terms.rate_of[c]]
            state[c] = offset[c] = lifetime if c < jump.shape[1] else lifetime * lifetime
        now, added = end, trials[trial + 1] - 1
        for n in range(trials[trial + 1] - 1, trials[trial] - 1, -1):
            for crossing in range(int(n == unscored - 1), -1, -1):
                time = start if crossing else times[n]
                if time < now or n == unscored - 1:
                    while added > n and added >= unscored:
                        target, share = streams[added], inverse[column[added - unscored]]
                        for c in range(terms.first_cell[target], terms.first_cell[target + 1]):
                            state[c] += share
                        added -= 1
                    for c in range(lagged):
                        state[cells + c] += (now - time) * state[c]
                    fade(terms, state, now - time, scratch, unused)
                    now = time
                if crossing:  # history is not scored, so its integral begins at the window's start
                    for c in range(width):
                        state[c], offset[c] = state[c] - offset[c], 0.0
            source, weight = np.uintp(streams[n]), weights[n] if len(weights) else 1.0
            for c in range(width):
                sums[source, c] += weight * (state[c] - offset[c])
            if len(by_weight):
                total = 0.0
                for c in range(cells):
                    total += jump[source, c] * (state[c] - offset[c])
                by_weight[n] = total
    return sums
