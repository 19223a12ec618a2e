"""Our speed beside hawkes-rs, intensify and tick, on the same work in one run.

    pip install -r benchmarks/requirements.txt
    python -m benchmarks.peers [part of a title]

Our times include validation and building the result, but not compilation. The peers may use every core. A peer that is
missing or raises is left out, and named at the end. It fails if an answer disagrees; a missed target is only reported.
"""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter
from typing import Any

from scipy import stats

from benchmarks import rivals
from benchmarks.rivals import Call
from benchmarks.workload import DECAY, dense_model, horizon_for
from engine import Events, Model, bootstrap, fit, log_likelihood, residuals, simulate
from engine.simulation.ensemble import cores

ROUNDS, SECONDS_EACH = 9, 4.0  # the best of so many interleaved rounds; a call drops out once it has used its seconds
THREADS = (1, 2) if hasattr(os, "sched_setaffinity") and cores() > 1 else (cores(),)


@dataclass(frozen=True)
class Work:
    """One row. `agree` gets our answer and a peer's, and `target` is the ratio to reach against the fastest peer."""

    title: str
    ours: Call
    peers: dict[str, Callable[[], Call]] = field(default_factory=dict)
    agree: Callable[[Any, Any], bool] | None = None
    target: float | None = None


def simulation(streams: int, count: int, target: float | None, method: str = "auto", pairs: bool = False) -> Work:
    """Paths agree if each passes the time-rescaling test under the model."""
    model = dense_model(streams, pairs)
    horizon = horizon_for(model, count)

    def lawful(path: Events) -> bool:
        return streams * min(stats.kstest(gaps, "expon").pvalue for gaps in residuals(model, path)) > 1e-4

    peers = {"hawkes-rs": rivals.hawkes_rs_simulate, "intensify": rivals.intensify_simulate} if not pairs else {}
    peers["tick"] = rivals.tick_simulate
    return Work(
        f"Simulate {count:,} events, {streams} streams"
        + ", decay per pair" * pairs
        + f", {method}" * (method != "auto"),
        lambda: simulate(Model(model.mu, model.alpha, model.beta), horizon, 1, method),
        {name: partial(prepare, model, horizon) for name, prepare in peers.items() if method == "auto"},
        lambda ours, theirs: lawful(ours) and lawful(Events.from_streams(theirs, horizon)),
        target,
    )


def data(streams: int, count: int = 100_000) -> tuple[Model, Events]:
    """A model and a path of it. Thinning keeps its paths from one release to the next."""
    model = dense_model(streams)
    return model, simulate(model, horizon_for(model, count), 1, "thinning")


def likelihood(streams: int, merged: bool) -> Work:
    """The peer takes one list for each stream. We take either those, or one list in time order."""
    model, events = data(streams)
    lists = events.by_stream()

    def ours() -> float:
        if merged:
            checked = Events(events.times, events.streams, events.names, 0.0, events.end)
        else:
            checked = Events.from_streams(lists, events.end)
        return log_likelihood(Model(model.mu, model.alpha, DECAY), checked)

    return Work(
        f"Log-likelihood, {streams} streams" + ", merging the streams first" * (not merged),
        ours,
        {"hawkes-rs": partial(rivals.hawkes_rs_likelihood, model, lists, events.end)},
        lambda ours, theirs: abs(ours - theirs) < 1e-6,
        2 if merged else None,
    )


def fitting(streams: int, decay: str | float, target: float | None) -> Work:
    """A fit counts if its log-likelihood is at least that of the peer's estimates."""
    events = data(streams)[1]
    lists, end = events.by_stream(), events.end
    peers: dict[str, Callable[..., Call]] = {}
    if decay == "shared":
        peers = {"hawkes-rs": rivals.hawkes_rs_fit}
    elif isinstance(decay, float):
        peers = {"intensify": partial(rivals.intensify_fit, decay=decay), "tick": partial(rivals.tick_fit, decay=decay)}
    elif target:
        peers = {"intensify": rivals.intensify_fit}
    kind = {"shared": "shared decay", "pair": "decay per pair"}.get(str(decay), "decay given")
    return Work(
        f"Fit, {streams} streams, {kind}",
        lambda: fit(Events.from_streams(lists, end), decay),
        {name: partial(prepare, lists, end) for name, prepare in peers.items()},
        lambda ours, theirs: log_likelihood(ours.model, events) >= log_likelihood(theirs(), events) - 1e-6,
        target,
    )


def works() -> Iterator[Work]:
    """Likelihoods and fits are of 100,000 events."""
    yield from (simulation(2, 10**6, 2), simulation(10, 10**6, 4), simulation(50, 200_000, 25))
    yield simulation(10, 10**6, None, pairs=True)
    yield from (
        simulation(10, 10**6, None, method) for method in ("cluster", "thinning", "exact", "embedding", "perfect")
    )
    yield from (likelihood(streams, merged) for merged in (True, False) for streams in (2, 10))
    yield from (fitting(2, "shared", 25), fitting(10, "shared", 50), fitting(2, "pair", 5), fitting(10, DECAY, 2))
    yield fitting(5, "pair", None)
    result = fit(data(2, 10_000)[1])
    yield Work("Bootstrap, 100 refits of 10,000 events, 2 streams", lambda: bootstrap(result, 100, seed=1))


@contextmanager
def confined_to(threads: int) -> Iterator[None]:
    """The engine starts a thread for each core that it may use."""
    if threads == cores():
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[-threads:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def measure(work: Work, left_out: list[str]) -> tuple[dict[str | int, float], dict[str | int, Any]]:
    """The best time and the answer, by our number of threads and by the name of each peer that runs."""
    work.ours()  # compiles
    entrants: dict[str | int, Callable[[], Call]] = {threads: lambda: work.ours for threads in THREADS}
    entrants.update(work.peers.items())
    times: dict[str | int, list[float]] = {who: [] for who in entrants}
    answers = {}
    for _ in range(ROUNDS):
        for who in [who for who in times if sum(times[who]) < SECONDS_EACH]:
            try:
                call = entrants[who]()
                with confined_to(who if isinstance(who, int) else cores()):
                    began = perf_counter()
                    answer = call()
                    times[who].append(perf_counter() - began)
                answers[who] = answer
            except Exception as error:
                if who in THREADS:
                    raise
                left_out.append(f"{who} in '{work.title}': {type(error).__name__}: {str(error).splitlines()[0]}")
                del times[who]
    return {who: min(each) for who, each in times.items()}, answers


def main(wanted: str = "") -> int:
    """Print a table in Markdown, and return the number of answers that disagree."""
    warnings.simplefilter("ignore")  # the peers' advice
    left_out: list[str] = []
    wrong = []
    counts = " / ".join(map(str, THREADS))
    print(f"| Work | Ours on {counts} threads, ms | Peers, ms | Ratio to the fastest | Target |\n|---|---|---|---|---|")
    for work in (each for each in works() if wanted.lower() in each.title.lower()):
        best, answers = measure(work, left_out)
        peers = sorted((who for who in best if who not in THREADS), key=best.__getitem__)
        wrong += [
            f"{who} in '{work.title}'"
            for who in peers
            if work.agree and not work.agree(answers[THREADS[0]], answers[who])
        ]
        ratios = [best[peers[0]] / best[threads] for threads in THREADS] if peers else []
        cells = [
            work.title,
            " / ".join(_milliseconds(best[threads]) for threads in THREADS),
            ", ".join(f"{who} {_milliseconds(best[who])}" for who in peers),
            " / ".join(f"{ratio:.1f}×" for ratio in ratios),
            f"{work.target}×, {'met' if min(ratios) >= work.target else 'missed'}" if work.target and ratios else "",
        ]
        print("|", " | ".join(cells), "|", flush=True)
    print("", *(f"Left out: {line}" for line in left_out), *(f"DISAGREES: {line}" for line in wrong), sep="\n")
    return len(wrong)


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.0f}" if seconds >= 0.1 else f"{1000 * seconds:.3g}"


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
