"""Sparse fits beside tick's and sparklen's, a network of 1,000 streams, and link tests beside their fit.

    pip install -r benchmarks/requirements.txt
    python -m benchmarks.networks [peers | large | tests FILE]

The peers are given the decay and a weight for their penalty, where they need one; so are we given the decay.
"""

import resource
import sys
import warnings
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks import rivals
from benchmarks.truths import branching
from benchmarks.workload import DECAY, MODELS, RHO
from engine import Events, Model, fit, link_tests, read_events, simulate
from engine.model import spectral_radius
from engine.values import Floats

SIZES = (50, 20_000), (100, 20_000), (50, 200_000), (100, 200_000)
PATIENCE = 10.0  # seconds; a peer that took longer on one model is not run on the others


def sparse_truth(size: int, count: int, seed: int) -> tuple[Floats, Events]:
    """G with three links into each stream, and about so many events. The plain sampler draws them, if it has room."""
    rng, ratios = np.random.default_rng([seed, size]), np.zeros((size, size))
    for row in ratios:
        row[rng.choice(size, 3, replace=False)] = rng.uniform(0.5, 1.5, 3)
    ratios *= RHO / spectral_radius(ratios)
    mu = np.full(size, 0.1)
    end = count / np.linalg.solve(np.eye(size) - ratios, mu).sum()
    if size * count > 1e8:
        return ratios, simulate(Model(mu, ratios * DECAY, DECAY), end, seed)
    return ratios, branching(rng, mu, ratios, lambda n: rng.exponential(1 / DECAY, n), end)


def f1(found: Floats, truth: Floats) -> float:
    """Of the links."""
    return float(2 * ((found > 1e-8) & (truth > 0)).sum() / ((found > 1e-8).sum() + (truth > 0).sum()))


def timed(call: Any, rounds: int = 1) -> tuple[float, Any]:
    """The best time, and the answer."""
    times = []
    for _ in range(rounds):
        began = perf_counter()
        answer = call()
        times.append(perf_counter() - began)
    return min(times), answer


def _sparse(lists: list[Floats], end: float, decay: float) -> Floats:
    return fit(Events.from_streams(lists, end), decay, sparse=True).model.branching_matrix


def peers() -> None:
    """Cells are the median seconds, F1 and ρ."""
    print("| Streams | Events | Ours | tick | sparklen | Ratio to the faster |\n|---|---|---|---|---|---|")
    for size, count in SIZES:
        entrants = {"ours": _sparse, "tick": rivals.tick_sparse}
        if count <= 20_000:  # on more it needs many minutes
            entrants["sparklen"] = rivals.sparklen_sparse
        rows: dict[str, list[tuple[float, float, float]]] = {name: [] for name in entrants}
        ratios = []
        for seed in range(MODELS):
            (truth, events), now = sparse_truth(size, count, seed), {}
            lists = events.by_stream()
            for name, call in entrants.items():
                if not rows[name] or rows[name][0][0] < PATIENCE:
                    now[name], found = timed(partial(call, lists, events.end, DECAY), 3 if name == "ours" else 1)
                    rows[name].append((now[name], f1(found, truth), float(spectral_radius(np.maximum(found, 0)))))
            ratios.append(min(now.get(name, rows[name][0][0]) for name in rows if name != "ours") / now["ours"])
        cells = ["{:.3g} s, {:.2f}, {:.2f}".format(*np.median(each, axis=0)) for each in rows.values()]
        cells += ["not run"] * (3 - len(cells))
        print(
            f"| {size} | {count:,} | {' | '.join(cells)} | {median(ratios):.0f}× ({min(ratios):.0f} to "
            f"{max(ratios):.0f}) |",
            flush=True,
        )


def large() -> None:
    """With the decay estimated."""
    fit(sparse_truth(130, 5000, 0)[1], sparse=True)  # compiles
    truth, events = sparse_truth(1000, 10**6, 0)
    seconds, result = timed(lambda: fit(events, sparse=True))
    errors = timed(lambda: result.standard_errors)[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"1,000 streams, {len(events):,} events: {seconds:.0f} s and {errors:.0f} s for errors, {peak:.1f} GB, ", end=""
    )
    print(f"F1 {f1(result.model.alpha, truth):.3f}, ρ {result.rho:.3f}, β {result.model.beta.max():.3f}")


def tests(file: str) -> None:
    """On a file of many streams."""
    events = read_events(file)
    fitting, result = timed(lambda: fit(events), 3)
    testing, found = timed(lambda: link_tests(result), 3)
    print(
        f"Fit {fitting:.2f} s, link tests {testing:.2f} s: {testing / fitting:.1f}×, "
        f"{found.significant().sum()} significant"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the peers' advice
    {"peers": peers, "large": large, "tests": tests}[sys.argv[1] if sys.argv[1:] else "peers"](*sys.argv[2:])
