"""Our speed beside hawkes-rs, hawkes-engine, intensify and tick, on the same work in one run.

    pip install -r benchmarks/requirements.txt
    python -m benchmarks.peers [part of a title]

Each row is run on five random models. Our times are on one core, with validation and building the result but not
compilation. The peers may use every core. A peer that is missing or raises is left out, and named at the end. It fails
if an answer disagrees.
"""

import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
from scipy import stats

from benchmarks import rivals
from benchmarks.rivals import Call
from benchmarks.workload import DECAY, MODELS, dense_model, horizon_for
from engine import Events, Model, bootstrap, fit, log_likelihood, residuals, simulate

ROUNDS, SECONDS_EACH = 7, 0.7  # the best of so many interleaved rounds; a call drops out once it has used its seconds
FAR_BEHIND = 3.0  # a peer so many times slower than the fastest on the first model is not run on the others
OURS = "ours"


@dataclass(frozen=True)
class Work:
    """One model's part of a row. `agree` gets our answer and a peer's."""

    ours: Call
    peers: dict[str, Callable[[], Call]] = field(default_factory=dict)
    agree: Callable[[Any, Any], bool] = lambda ours, theirs: True


def simulation(streams: int, count: int, seed: int, pairs: bool = False) -> Work:
    """Paths agree if each passes the time-rescaling test under the model."""
    model = dense_model(streams, pairs, seed)
    horizon = horizon_for(model, count)

    def lawful(path: Events) -> bool:
        return streams * min(stats.kstest(gaps, "expon").pvalue for gaps in residuals(model, path)) > 1e-4

    peers = {} if pairs else {"hawkes-rs": rivals.hawkes_rs_simulate, "intensify": rivals.intensify_simulate}
    peers["tick"] = rivals.tick_simulate
    return Work(
        lambda: simulate(Model(model.mu, model.alpha, model.beta), horizon, 1),
        {name: partial(prepare, model, horizon) for name, prepare in peers.items()},
        lambda ours, theirs: lawful(ours) and lawful(Events.from_streams(theirs, horizon)),
    )


def data(streams: int, seed: int, count: int = 100_000) -> tuple[Model, Events]:
    """A model and a path of it. Thinning keeps its paths from one release to the next."""
    model = dense_model(streams, seed=seed)
    return model, simulate(model, horizon_for(model, count), 1, "thinning")


def likelihood(streams: int, merged: bool, seed: int) -> Work:
    """The peer takes one list for each stream. We take either those, or one list in time order."""
    model, events = data(streams, seed)
    lists = events.by_stream()

    def ours() -> float:
        if merged:
            checked = Events(events.times, events.streams, events.names, 0.0, events.end)
        else:
            checked = Events.from_streams(lists, events.end)
        return log_likelihood(Model(model.mu, model.alpha, DECAY), checked)

    peers = {"hawkes-rs": partial(rivals.hawkes_rs_likelihood, model, lists, events.end)}
    return Work(ours, dict(peers), lambda ours, theirs: abs(ours - theirs) < 1e-6)


def fitting(streams: int, decay: str | float, peers: dict[str, Callable[..., Call]], seed: int) -> Work:
    """A fit counts if its log-likelihood is at least that of the peer's estimates.

    A decay for each target and one for each source are different families, so there the two need only be close.
    """
    events = data(streams, seed)[1]
    lists, end, slack = events.by_stream(), events.end, 5.0 if decay == "target" else 1e-6
    return Work(
        lambda: fit(Events.from_streams(lists, end), decay),
        {name: partial(prepare, lists, end) for name, prepare in peers.items()},
        lambda ours, theirs: log_likelihood(ours.model, events) >= log_likelihood(theirs(), events) - slack,
    )


def refits(seed: int) -> Work:
    """The peer is the same call with every core."""
    call = partial(bootstrap, fit(data(2, seed, 10_000)[1]), 500, seed=1)
    return Work(call, {"ours on every core": lambda: call})


def sequences(seed: int) -> Work:
    """The peer is our own fit of as many events in one sequence."""
    model, events = data(2, seed)
    length = events.end / 10_000
    trials = Events.from_trials(
        [simulate(model, length * share, k) for k, share in enumerate(np.linspace(1, 2, 10_000))]
    )
    whole = events.window(0, events.times[min(len(trials), len(events)) - 1])
    return Work(partial(fit, trials), {"ours on one sequence": lambda: partial(fit, whole)})


_GIVEN = {"intensify": partial(rivals.intensify_fit, decay=DECAY), "tick": partial(rivals.tick_fit, decay=DECAY)}
ROWS: dict[str, Callable[[int], Work]] = {
    "Simulate 10⁶ events, 2 streams": partial(simulation, 2, 10**6),
    "Simulate 10⁶ events, 10 streams": partial(simulation, 10, 10**6),
    "Simulate 200,000 events, 50 streams": partial(simulation, 50, 200_000),
    "Simulate 10⁶ events, 10 streams, decay per pair": partial(simulation, 10, 10**6, pairs=True),
    "Log-likelihood, 2 streams": partial(likelihood, 2, True),
    "Log-likelihood, 10 streams": partial(likelihood, 10, True),
    "Log-likelihood, 2 streams, merging them first": partial(likelihood, 2, False),
    "Fit, 2 streams, shared decay": partial(fitting, 2, "shared", {"hawkes-rs": rivals.hawkes_rs_fit}),
    "Fit, 2 streams, decay per target": partial(
        fitting, 2, "target", {"hawkes-engine": partial(rivals.hawkes_engine_fit, per_source=True)}
    ),
    "Fit, 2 streams, decay per pair": partial(
        fitting, 2, "pair", {"hawkes-engine": rivals.hawkes_engine_fit, "intensify": rivals.intensify_fit}
    ),
    "Fit, 10 streams, decay given": partial(fitting, 10, DECAY, _GIVEN),
    "Fit, 10,000 short sequences": sequences,
    "Bootstrap, 500 refits of 10,000 events": refits,
}


@contextmanager
def one_core() -> Iterator[None]:
    """The engine starts a thread for each core that it may use."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [max(allowed)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def measure(work: Work, peers: list[str], faults: list[str]) -> dict[str, float]:
    """The best time of each that runs. Peers that raise or disagree are named in `faults`."""
    work.ours()  # compiles
    times: dict[str, list[float]] = {who: [] for who in (OURS, *peers)}
    answers = {}
    for _ in range(ROUNDS):
        for who in [who for who in times if sum(times[who]) < SECONDS_EACH]:
            try:
                call = work.ours if who == OURS else work.peers[who]()
                with one_core() if who == OURS and hasattr(os, "sched_setaffinity") else nullcontext():
                    began = perf_counter()
                    answers[who] = call()
                    times[who].append(perf_counter() - began)
            except Exception as error:
                if who == OURS:
                    raise
                faults.append(f"Left out: {who}: {type(error).__name__}: {str(error).splitlines()[0]}")
                del times[who]
    faults += [f"DISAGREES: {who}" for who in times if who != OURS and not work.agree(answers[OURS], answers[who])]
    return {who: min(each) for who, each in times.items()}


def row(make: Callable[[int], Work], faults: list[str]) -> list[str]:
    """Our median time, the peers', and the median and range of the ratio to the fastest."""
    times, ratios, peers = defaultdict(list), [], None
    for seed in range(MODELS):
        work = make(seed)
        best = measure(work, list(work.peers) if peers is None else peers, faults)
        for who, seconds in best.items():
            times[who].append(seconds)
        ours, fastest = best.pop(OURS), min(best.values(), default=float("nan"))
        ratios.append(fastest / ours)
        peers = [who for who in best if best[who] < FAR_BEHIND * fastest]
    typical = {who: median(each) for who, each in times.items()}
    return [
        _milliseconds(typical.pop(OURS)),
        ", ".join(f"{who} {_milliseconds(typical[who])}" for who in sorted(typical, key=typical.__getitem__)),
        f"{median(ratios):.3g}× ({min(ratios):.3g} to {max(ratios):.3g})",
    ]


def main(wanted: str = "") -> int:
    """Print a table in Markdown, and return the number of answers that disagree."""
    warnings.simplefilter("ignore")  # the peers' advice
    notes = []
    print("| Work | Ours, ms | Peers, ms | The fastest peer's time over ours |\n|---|---|---|---|")
    for title in (each for each in ROWS if wanted.lower() in each.lower()):
        faults: list[str] = []
        print("|", " | ".join([title, *row(ROWS[title], faults)]), "|", flush=True)
        notes += [f"{each} ({title})" for each in faults]
    print("", *notes, sep="\n")
    return sum(each.startswith("DISAGREES") for each in notes)


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.0f}" if seconds >= 0.1 else f"{1000 * seconds:.3g}"


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
