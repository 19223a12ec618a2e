"""One order for events whatever the order of their rows, and what to do with those that share a time."""

import numpy as np

from ...values import Flags, Floats, Ints


def repeats(*keys: Floats | Ints | None) -> Flags:
    """Which entries equal the one before in every key."""
    given = [key for key in keys if key is not None]
    same = np.arange(len(given[0])) > 0
    for key in given:
        same[1:] &= key[1:] == key[:-1]
    return same


def in_groups(same: Flags) -> Ints:
    """The positions of all entries that belong to a run of repeats, its first included."""
    return np.flatnonzero(same | np.append(same[1:], False))


def event_order(times: Floats, streams: Ints, marks: Floats | None, trials: Ints | None) -> Ints:
    """Sort by trial, time, stream and mark."""
    order = np.argsort(times, kind="stable")
    if trials is not None:
        order = order[np.argsort(trials[order], kind="stable")]
    same = repeats(times[order], None if trials is None else trials[order])
    tied = in_groups(same)
    rows = order[tied]
    sizes = () if marks is None else marks[rows].T[::-1]
    order[tied] = rows[np.lexsort((*sizes, streams[rows], np.cumsum(~same[tied])))]
    return order


def clock_tick(times: Floats) -> float:
    """The last decimal place that the times use, or their smallest gap if that is less."""
    gaps = np.diff(np.unique(times))
    for places in range(13):
        scaled = times * 10.0**places
        if (np.abs(scaled - np.rint(scaled)) <= 4 * np.spacing(np.abs(scaled))).all() and np.abs(scaled).max() < 1e14:
            return 10.0**-places
    return float(gaps.min()) if len(gaps) else 1.0


def spread(times: Floats, same: Flags, tick: float, start: float, end: float) -> Floats:
    """Move tied events to uniform places in the tick that follows, or the last tick of the window.

    The draws have a fixed seed, and are dealt to sorted events. Even steps in that order would make the first stream
    seem to lead the others.
    """
    tied, moved = in_groups(same), times.copy()
    low = np.where(times[tied] < end, times[tied], max(start, end - tick))
    moved[tied] = np.minimum(low + np.random.default_rng(0).random(len(tied)) * np.minimum(tick, end - low), end)
    return moved
