"""The free kernel, the power impact and the search for changes, on known truths; and the speed beside tick's HawkesEM.

python -m benchmarks.free_kernel [shapes | search | changes | speed] [runs]
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import engine as hx

EVENTS, RHO = 4000, 0.6


def _bump(lags: np.ndarray, centre: float) -> np.ndarray:
    return np.exp(-(((lags - centre) / 0.25) ** 2) / 2) / (0.25 * np.sqrt(2 * np.pi))


def truths() -> dict[str, hx.Model]:
    """One stream, with a mean rate of about 1."""
    fine, late, far = np.linspace(0, 5.5, 221), np.linspace(1, 8, 281), np.geomspace(1, 1e4, 200)
    return {
        "Humps at 1 and 4": hx.Model(0.4, RHO / 2 * (_bump(fine, 1) + _bump(fine, 4)), knots=fine),
        "Nothing until 1": hx.Model(0.4, RHO * 2 * np.exp(-2 * (late - 1)), knots=late),
        "One exponential": hx.Model(0.4, RHO * 2, 2.0),
        "A thin, far tail": hx.Model(0.31, 0.23 * np.append(1, far**-1.5), knots=np.append(0, far)),
    }


def _rho_knowing_the_shape(truth: hx.Model, events: hx.Events) -> float:
    """With only μ and the kernel's scale fitted. Its error is the sample's own, which no method avoids."""
    from scipy.optimize import minimize

    def loss(logs: np.ndarray) -> float:
        mu, scale = np.exp(logs)
        return -hx.log_likelihood(replace(truth, mu=mu * truth.mu, alpha=scale * truth.alpha), events)

    return float(truth.spectral_radius * np.exp(minimize(loss, [0.0, 0.0], method="Powell").x[1]))


def shapes(runs: int) -> None:
    """The log-likelihood less the truth's, and ρ less the truth's."""
    for name, truth in truths().items():
        paths = [hx.simulate(truth, EVENTS, 1000 + seed, "cluster") for seed in range(runs)]  # none was tuned on
        began = time.process_time()
        fits = [hx.fit(each, kernel="free") for each in paths]
        seconds = (time.process_time() - began) / runs
        gaps = [each.log_likelihood - hx.log_likelihood(truth, each.events) for each in fits]
        errors = [each.rho - truth.spectral_radius for each in fits]
        least = [_rho_knowing_the_shape(truth, each) - truth.spectral_radius for each in paths]
        knots = [len(each.model.alpha) for each in fits]
        warned = sum(each.has_caution("rho_lower_bound") for each in fits)
        print(
            f"{name}: log-likelihood {min(gaps):+.0f} to {max(gaps):+.0f}; ρ {min(errors):+.3f} to {max(errors):+.3f}, "
            f"and {min(least):+.3f} to {max(least):+.3f} if the shape is known; "
            f"{min(knots)} to {max(knots)} knots; a lower bound in {warned} of {runs}; {seconds:.1f} s"
        )


def search(runs: int) -> None:
    """The kernel that `find_model` ends with."""
    for name, truth in list(truths().items())[:3]:
        count = runs if truth.shape.name == "exponential" else max(runs // 5, 1)
        found = [
            hx.find_model(hx.simulate(truth, EVENTS, seed, "cluster")).result.family.label for seed in range(count)
        ]
        print(name, {label: found.count(label) for label in set(found)})


def with_a_change(before: hx.Model, after: hx.Model, half: float, seed: int) -> hx.Events:
    """Two paths end to end. The kernels are short, so what would carry over is a few events at most."""
    first, second = (hx.simulate(model, half, 2 * seed + k, "cluster") for k, model in enumerate((before, after)))
    return hx.Events.from_streams([np.append(first.times, half + second.times)], 2 * half)


def changes(runs: int) -> None:
    """ρ goes from 0.2 to 0.8 half way, with μ the same or with the mean rate the same; or nothing changes."""
    calm, half = hx.Model(0.5, 0.4, 2.0), 1000.0
    for name, after in (("Same μ", hx.Model(0.5, 1.6, 2.0)), ("Same rate", hx.Model(0.125, 1.6, 2.0))):
        found = [hx.find_changes(hx.fit(with_a_change(calm, after, half, seed))) for seed in range(runs)]
        near = sum(len(each.times) == 1 and abs(each.times[0] - half) < 0.03 * 2 * half for each in found)
        moved = [each.moved[0] for each in found if each.moved]
        print(f"{name}: one change within 3% in {near} of {runs}", {each: moved.count(each) for each in set(moved)})
    for rho in (0.2, 0.5, 0.8):
        steady = (hx.simulate(hx.Model(0.5, 2 * rho, 2.0), 2 * half, seed, "cluster") for seed in range(runs))
        alarms = sum(len(hx.find_changes(hx.fit(each)).times) > 0 for each in steady)
        print(f"Steady, ρ {rho}: a change in {alarms} of {runs}")


def _timed(work: Callable[[], object], runs: int) -> float:
    seconds = []
    for _ in range(runs):
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    return min(seconds)


def speed(runs: int) -> None:
    """100,000 events, on the same 33 knots. HawkesEM's time grows with the pairs within reach, so two are tried."""
    for reach in (6, 20):
        print(f"Knots up to the lag {reach}")
        _race(np.linspace(0, reach, 33), runs)


def _race(knots: np.ndarray, runs: int) -> None:
    """tick holds its kernel flat between the knots, and runs at its defaults."""
    from tick.hawkes import HawkesEM

    truth = truths()["Humps at 1 and 4"]
    events, held_out = (hx.simulate(truth, 100_000, seed, "cluster") for seed in (1, 2))
    rival = HawkesEM(kernel_discretization=knots, n_threads=1)
    ours = hx.fit(events, kernel="free", knots=knots).model
    own = _timed(lambda: hx.fit(events, kernel="free", knots=knots), runs)
    theirs = _timed(lambda: rival.fit([events.times.copy()], end_times=events.end), 1)
    steps = np.column_stack([knots[:-1], knots[1:] - 1e-7]).ravel()
    stepped = hx.Model(rival.baseline, np.repeat(rival.kernel[0, 0], 2), knots=steps)
    scores = (hx.log_likelihood(each, held_out) - hx.log_likelihood(truth, held_out) for each in (ours, stepped))
    print(f"Ours {own:.2f} s, HawkesEM {theirs:.1f} s: {theirs / own:.0f} times as fast")
    print("Held-out log-likelihood less the truth's: ours {:+.1f}, HawkesEM {:+.1f}".format(*scores))


if __name__ == "__main__":
    studies = {"shapes": (shapes, 10), "search": (search, 20), "changes": (changes, 60), "speed": (speed, 3)}
    for chosen in sys.argv[1:2] or studies:
        study, usual = studies[chosen]
        study(int(sys.argv[2]) if sys.argv[2:] else usual)
