"""Fits to counts in bins, over many data sets from a known model of two streams.

    python -m benchmarks.counts [data sets]

It fails unless each mean entry of G is within 0.02 of the truth, 95% intervals cover 90% or more, and the absent link
is called significant at most 10% of the time.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.truths import branching
from engine import Events, granger
from engine.values import Floats

TRUTH = np.array([[0.6, 0.0], [0.3, 0.3]])


def draw(seed: int) -> Events:
    """About 9,000 events, with β = 1."""
    rng = np.random.default_rng(seed)
    return branching(rng, [0.4, 0.4], TRUTH, lambda n: rng.exponential(1.0, n), 4500)


def trial(width: float, seed: int) -> Floats:
    """The four entries' errors, whether each one's interval covers, and whether the absent link is significant."""
    tests = granger(draw(seed).binned(width))
    errors = tests.fit.model.branching_matrix - TRUTH
    covered = np.abs(errors) <= 1.96 * np.nan_to_num(tests.fit.standard_errors["branching"])
    return np.concatenate([errors.ravel(), covered.ravel(), [tests.p_values[0, 1] < 0.05]])


def main(runs: int) -> bool:
    """Print a table in Markdown, and return whether it failed."""
    print("| Bins of | Mean error of G₁₁, G₁₂, G₂₁, G₂₂ | Coverage | Absent link significant |\n|---|---|---|---|")
    failed = False
    with ProcessPoolExecutor() as pool:
        for width in (1, 3):
            errors, covered, (size,) = np.split(
                np.mean(list(pool.map(trial, [width] * runs, range(runs))), axis=0), [4, 8]
            )
            print(
                f"| {width} | {', '.join(f'{each:+.3f}' for each in errors)} | "
                f"{', '.join(f'{each:.0%}' for each in covered)} | {size:.1%} |"
            )
            failed |= bool(np.abs(errors).max() > 0.02 or covered.min() < 0.9 or size > 0.1)
    return failed


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 300))
