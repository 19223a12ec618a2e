"""Whether tests and intervals keep their promises, over 400 simulated data sets.

    python -m benchmarks.calibration

It fails unless an absent link is called significant at the 5% level 2–8% of the time, and 95% intervals for the
parameters away from zero cover 92–98%. With 400 data sets, those limits are 2.75 standard errors from the ideal.
"""

import sys
from functools import partial

import numpy as np

from engine import Model, ensemble, granger, simulate
from engine.inference.quantities import quantities
from engine.values import Floats

DATA_SETS, HORIZON = 400, 2000.0
TRUTH = Model([0.5, 0.5], [[0.8, 0.0], [0.6, 0.5]], 2.0)  # stream 2 does not excite stream 1
PARAMETERS: dict[str, tuple[str, int | tuple[int, ...]]] = {
    "μ₁": ("mu", 0),
    "μ₂": ("mu", 1),
    "α₁₁": ("alpha", (0, 0)),
    "α₂₁": ("alpha", (1, 0)),
    "α₂₂": ("alpha", (1, 1)),
    "β": ("beta", (0, 0)),
}


def outcomes(horizon: float, decay: str, seed: int) -> Floats:
    """For one data set: whether the absent link is called significant, then whether each interval covers."""
    tests, true = granger(simulate(TRUTH, horizon, seed), decay, seed=seed // 2), quantities(TRUTH)
    found, errors = tests.fit.estimates, tests.fit.standard_errors
    covered = [abs(found[name][at] - true[name][at]) < 1.96 * errors[name][at] for name, at in PARAMETERS.values()]
    return np.array([tests.p_values[0, 1] < 0.05, *covered], dtype=float)


def main() -> int:
    """Print a table in Markdown, and return the number of rates outside their limits."""
    print("| Decay | Absent link significant |", " | ".join(PARAMETERS), "|")
    print("|---" * (2 + len(PARAMETERS)) + "|")
    outside = 0
    for decay in ("shared", "target"):
        rates = 100 * ensemble(partial(outcomes, HORIZON, decay), DATA_SETS, seed=1).mean(axis=0)
        print(f"| {decay} |", " | ".join(f"{rate:.2f}%" for rate in rates), "|", flush=True)
        outside += int(not 2 <= rates[0] <= 8) + sum(not 92 <= rate <= 98 for rate in rates[1:])
    print(f"\n{outside} rates outside their limits")
    return outside


if __name__ == "__main__":
    sys.exit(main())
