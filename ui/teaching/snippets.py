"""Python that reproduces what a page shows. It uses only the public API, so it keeps working when it is saved."""

import re
from dataclasses import fields
from inspect import signature
from typing import TYPE_CHECKING, Any

import numpy as np

import engine
from engine import Baseline, Marks, Model
from engine.inference.family import Family
from engine.io.link import Scene

from ..data.dataset import Dataset, Source
from ..simulated import event_cap

if TYPE_CHECKING:
    from ..data.opening import Opened


def _literal(value: Any) -> str:
    if isinstance(value, Marks | Baseline):
        return f"{type(value).__name__}({', '.join(_arguments(value))})"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _arguments(value: Any) -> list[str]:
    """The fields that differ from their defaults."""
    defaults = signature(type(value)).parameters
    given = ((each.name, getattr(value, each.name)) for each in fields(value))
    return [
        f"{name}={_literal(part)}"
        for name, part in given
        if not np.all(np.asarray(part, object) == defaults[name].default)
    ]


def _model(model: Model) -> str:
    return "model = Model(\n" + "".join(f"    {argument},\n" for argument in _arguments(model)) + ")"


def _simulation(scene: Scene, method: str, cap: int) -> str:
    call = f'simulate(model, {scene.horizon!r}, seed={scene.seed}, method="{method}", max_events={cap})'
    return f"{_model(scene.model)}\nevents = {call}"


def _events(data: Dataset) -> str:
    if data.scene is None:
        return '# Save the events first, with "Events as CSV" on the Data page.\nevents = read_events("events.csv")'
    return _simulation(data.scene, "embedding", event_cap(data.scene.model, data.scene.horizon))


def _program(*parts: str) -> str:
    body = "\n".join(parts)
    used = [name for name in engine.__all__ if re.search(rf"(?<![\w.]){name}\(", body)]
    return f"from hawkes_explorer.engine import {', '.join(used)}\n\n{body}\n"


def explore(scene: Scene) -> str:
    """The path, ρ and the rates."""
    return _program(
        _simulation(scene, "embedding", event_cap(scene.model, scene.horizon)),
        "print(model.spectral_radius, model.stationary_mean, events.counts / events.end)",
    )


def regimes(model: Model) -> str:
    """G, ρ and the covariance of counts where there is one."""
    closed = model.stable and model.power is None and model.baseline is None
    closed = closed and (model.marks is None or bool(np.isfinite(model.marks.mean_square_impact).all()))
    more = ["print(count_covariance(model, window=10.0))"] * closed
    return _program(_model(model), "print(model.branching_matrix, model.spectral_radius)", *more)


def sampler(scene: Scene, method: str, cap: int) -> str:
    """The path of one method."""
    shown = "events.parents, events.generations" if method == "cluster" else "events.times[:10], events.streams[:10]"
    return _program(_simulation(scene, method, cap), f"print(events, {shown})")


def data(dataset: Dataset, source: Source | None, opened: "Opened | None") -> str:
    """The call that reads the file as the page does."""
    if source is None or opened is None or not hasattr(opened.result, "ties"):
        return _program(_events(dataset), "print(events)")
    options = {
        name: value for name, value in (*source.loading, *source.choices, *opened.suggested) if value is not None
    }
    if "where" in options:
        options["where"] = [(rule.column, rule.operator, rule.value) for rule in options["where"]]
    arguments = "".join(f", {name}={value!r}" for name, value in options.items())
    return _program(f"events = read_events({source.name!r}{arguments})", "print(events, *events.notes, sep='\\n')")


def fit(dataset: Dataset, family: Family) -> str:
    """The fit and its errors."""
    call = f"result = fit({', '.join(['events', *_arguments(family)])})"
    return _program(_events(dataset), call, "print(result.log_likelihood, result.estimates, result.standard_errors)")


def _model_and_events(dataset: Dataset, model: Model) -> list[str]:
    return [_events(dataset)] + [_model(model)] * (model != dataset.truth)


def check(dataset: Dataset, model: Model) -> str:
    """The likelihood and the test of the residuals."""
    return "from scipy.stats import kstest\n" + _program(
        *_model_and_events(dataset, model),
        "print(log_likelihood(model, events))",
        'print([kstest(gaps, "expon").pvalue for gaps in residuals(model, events) if len(gaps)])',
    )


def forecast(
    dataset: Dataset, model: Model, at: float, horizon: float, paths: int, seed: int, cap: int, trial: int
) -> str:
    """The expected counts."""
    events = (
        f"events.trial({trial if trial < dataset.events.trial_count else 0})"
        if dataset.events.trial_count > 1
        else "events"
    )
    options = f"paths={paths}, seed={seed}, at={float(at)!r}, max_events={cap}"
    call = f"future = forecast(model, {events}, {horizon!r}, {options})"
    return _program(*_model_and_events(dataset, model), call, "print(future.counts.mean(axis=0))")
