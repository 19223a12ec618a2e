"""A fit in a few plain sentences, in the data's own units."""

import numpy as np

from ..events.dating import duration_in_words
from ..inference.result import FitResult
from ..recursion.evaluate import rescaled_times
from ..recursion.open_time import exact_pair
from ..recursion.sweep import base_area
from ..values import counted


def triggered_in_data(result: FitResult) -> float:
    """The share of the events that the fit puts down to earlier events, net of any that it holds back."""
    model, events = exact_pair(result.model, result.events)
    background = base_area(model, events.windows[:, :1], events.windows[:, 1:], np.arange(model.size)).sum()
    return float(1 - background / rescaled_times(model, events)[1].sum())


def _lags(result: FitResult, sign: int) -> tuple[float, float]:
    """The lags by which half and nine tenths of the exciting or inhibiting effect within the window have come."""
    model, events = result.model, result.events
    alpha, beta = model.layers
    used, span = sign * alpha > 0, events.end - events.beginning
    weights, decays = (alpha * events.counts)[used], beta[used]
    lags = np.geomspace(1e-3 / decays.max(), span, 400)
    unique, which = np.unique(decays, return_inverse=True)
    reached = np.array([np.bincount(which, weights) @ model.shape.mass(unique, lag) for lag in lags])
    half, most = np.interp([0.5, 0.9], reached / reached[-1], lags)
    return float(half), float(most)


def _amount(result: FitResult) -> str:
    share, rho, error = triggered_in_data(result), result.rho, result.rho_error
    low, high = max(rho - 1.96 * error, 0.0), rho + 1.96 * error
    spread = f" (95% interval {low:.2f} to {high:.2f})" if error > 0 else ""
    ratio = f"ρ is {rho:.2f}{spread}" + (" within the window" if result.outlasts_window else "")
    if result.model.inhibits:
        fewer = f"there are {-share / (1 - share):.0%} fewer of them than the baseline alone would give"
        if not (result.model.alpha > 0).any():
            return f"Events hold later ones back, so {fewer}."
        net = f"about {share:.0%} of them are triggered" if share >= 0 else fewer
        return f"Events both excite and hold back. On balance {net}, and for the excitation {ratio}."
    percent = "Over 99%" if share > 0.99 else f"About {max(share, 0):.0%}"
    return f"{percent} of the events are triggered by earlier ones, and {ratio}."


def _duration(result: FitResult) -> list[str]:
    said, unit = [], result.events.unit
    for sign, noun in ((1, "excitation"), (-1, "inhibition")):
        if (sign * result.model.alpha > 0).any():
            half, most = (duration_in_words(lag, unit, 2) for lag in _lags(result, sign))
            said.append(
                f"Half of the {noun} comes within {half}{'' if unit else ' units of time'}, and nine tenths "
                f"within {most}."
            )
    return said


def _links(result: FitResult) -> str:
    model = result.model
    names = [name if any(map(str.isalpha, name)) else f"stream {name}" for name in model.names]
    strength = model.masses_within(result.events.end - result.events.beginning).sum(axis=0)
    errors = result.standard_errors["branching"]
    with np.errstate(invalid="ignore"):
        sureness = np.where(np.isfinite(errors), np.abs(model.branching_matrix) / errors, 0.0)
    if result.outlasts_window:
        sureness = np.nan_to_num(
            np.abs(model.layers[0] / result.standard_errors["alpha"].reshape(model.layers[0].shape))
        ).max(axis=0)
    bar = np.sqrt(2 * np.log(20 * model.size**2))  # about the 5% point of the largest among all links
    clear = (sureness > bar) & ~np.eye(model.size, dtype=bool)
    order = [
        np.unravel_index(k, clear.shape)
        for k in np.argsort(-np.abs(strength) * clear, axis=None)[: min(clear.sum(), 3)]
    ]
    own = int(np.count_nonzero((np.diag(sureness) > bar) & (np.diag(strength) > 0)))
    selves = {0: "", model.size: " Each stream also excites itself."}.get(
        own, f" {own} of the {model.size} streams also excite themselves."
    )
    if own == 1:
        selves = f" Only {names[int(np.argmax((np.diag(sureness) > bar) & (np.diag(strength) > 0)))]} excites itself."
    if not order:
        return "No stream clearly drives another." + selves.replace(" also", "")
    listed = (
        f"{names[j]} {'drives' if strength[i, j] > 0 else 'holds back'} {names[i]} ({abs(strength[i, j]):.2g} "
        "events for each)"
        for i, j in order
    )
    more = f", among {counted(int(clear.sum()), 'clear link')} between streams" if clear.sum() > len(order) else ""
    said = f"{'; '.join(listed)}{more}.{selves}"
    return "S" + said[1:] if said.startswith("stream ") else said


def story(result: FitResult) -> list[str]:
    """How much is triggered and how sure that is, for how long, what drives what, and what else the model holds."""
    model, form = result.model, (result.settled or result.family).form
    unclear = any("no clear excitation" in each for each in result.warnings)
    if not model.alpha.any() or unclear:
        said = ["The events show no clear excitation: they come as a Poisson process would."]
    else:
        said = [_amount(result), *_duration(result)]
        if model.size > 1:
            said.append(_links(result))
        if model.marks is not None and model.marks.slope.any():
            said.append("Bigger events excite more.")
    if form is not None and model.baseline is not None:
        levels = model.mu @ model.baseline.factors / max(model.mu.sum(), 1e-300)
        period = f" every {duration_in_words(model.baseline.span, result.events.unit)}" if model.baseline.repeat else ""
        verb = "repeats" if model.baseline.repeat else "changes"
        said.append(f"The baseline {verb}{period}, from {levels.min():.2g} to {levels.max():.2g} times its mean.")
    return said
