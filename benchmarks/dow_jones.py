"""Our fit to the Dow Jones extremes, with its bootstrap, beside Embrechts, Liniger and Lin (2011), §4.1.

    python -m benchmarks.dow_jones

It fails if one of our estimates lies outside the paper's interval, or the paper's estimates have a higher likelihood.
"""

import sys
from time import perf_counter

import numpy as np

from engine import bootstrap, fit, log_likelihood
from engine.inference.quantities import quantities
from engine.io.examples import load_example
from engine.model.presets import PRESETS

# A label, where the quantity is kept, and the paper's 95% interval if it gives one.
ROWS: list[tuple[str, str, int | tuple[int, ...], tuple[float, float] | None]] = [
    ("Baseline of losses, η₁", "mu", 0, (0.012, 0.032)),
    ("Baseline of gains, η₂", "mu", 1, (0.005, 0.022)),
    ("Losses → losses, ϑ₁₁", "branching", (0, 0), (0.42, 0.82)),
    ("Losses → gains, ϑ₂₁", "branching", (1, 0), (0.62, 0.94)),
    ("Gains → losses, ϑ₁₂", "branching", (0, 1), (0, 0.21)),
    ("Gains → gains, ϑ₂₂", "branching", (1, 1), (0, 0.19)),
    ("Decay, δ", "beta", (0, 0), (0.017, 0.030)),
    ("Spectral radius", "rho", (), (0.52, 0.83)),
    ("Impact slope of losses, β₁", "slope", 0, None),
    ("Impact slope of gains, β₂", "slope", 1, None),
    ("Mean excess of losses, 1/λ₁", "scale", 0, None),
    ("Mean excess of gains, 1/λ₂", "scale", 1, None),
]


def main() -> int:
    """Print a table in Markdown, and return the number of failures."""
    events, paper = load_example("dow-jones"), PRESETS["dow-jones"].model
    result = fit(events, impact="linear")
    began = perf_counter()
    refits = bootstrap(result, 1000, seed=1)
    seconds, theirs = perf_counter() - began, log_likelihood(paper, events)
    failures = int(theirs > result.log_likelihood)
    print("| Quantity | Paper | Its 95% interval | Ours | Our 95% interval |\n|---|---|---|---|---|")
    for label, name, at, printed in ROWS:
        estimate, (low, high) = result.estimates[name][at], (end[at] for end in refits.interval(name))
        ours = "not identified |" if np.isnan(estimate) else f"{estimate:.3g} | {low:.3g} to {high:.3g}"
        interval = f"{printed[0]} to {printed[1]}" if printed else ""
        print(f"| {label} | {quantities(paper)[name][at]:.3g} | {interval} | {ours} |")
        failures += bool(printed and not printed[0] <= estimate <= printed[1])
    print(f"| Log-likelihood | {theirs:.2f} | | {result.log_likelihood:.2f} | |")
    print(f"\n{refits.paths:,} refits in {seconds:.1f} s; {refits.failed} failed, {refits.truncated} were cut short")
    return failures


if __name__ == "__main__":
    sys.exit(main())
