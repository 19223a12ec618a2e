"""How often `find_model` names a known truth and gets its ρ, and how often `check` faults the true family."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter

import numpy as np

from benchmarks.truths import TRUTHS, kind_of
from engine import check, find_model, fit


def trial(name: str, seed: int) -> tuple[str, float, bool, float]:
    """What was named, the error in ρ, whether the true family was faulted, and the search's seconds."""
    truth = TRUTHS[name]
    events, began = truth.draw(np.random.default_rng([seed, len(name)])), perf_counter()
    found = find_model(events)
    seconds, faulted = perf_counter() - began, not check(fit(truth.observe(events), **truth.options)).passed
    named = kind_of(found)
    return (
        "" if named == truth.kind else ", ".join(sorted(named)) or "plain",
        found.result.rho - truth.rho,
        faulted,
        seconds,
    )


def main(runs: int, names: list[str]) -> None:
    print(
        "| Truth | Named, with ρ within 0.1 | Mean error in ρ | True family faulted | Seconds | Named instead "
        "|\n|---|---|---|---|---|---|"
    )
    with ProcessPoolExecutor() as pool:
        for name in names:
            wrong, errors, faulted, seconds = zip(*pool.map(trial, [name] * runs, range(runs)), strict=True)
            right = np.mean([not each and abs(error) <= 0.1 for each, error in zip(wrong, errors, strict=True)])
            others = "; ".join(f"{kind} ({count})" for kind, count in Counter(filter(None, wrong)).most_common(3))
            print(
                f"| {name} | {right:.0%} | {np.mean(errors):+.3f} | {np.mean(faulted):.0%} | "
                f"{np.median(seconds):.1f} | {others} |",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2:] or list(TRUTHS))
