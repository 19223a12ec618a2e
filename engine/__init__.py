"""Multivariate Hawkes processes: simulate, fit, check and forecast.

λᵢ(t) = μᵢ + Σⱼ Σ_{events s of j, s < t} αᵢⱼ · exp(−βᵢⱼ (t − s)). The row is excited; the column is the source.

The names in `__all__` are public and stay compatible. The modules behind them may change.
"""

from typing import TYPE_CHECKING, Any

from .baseline import Baseline
from .errors import InputError
from .events import Events
from .inference.bootstrap import bootstrap
from .inference.forecast import forecast
from .inference.granger import granger
from .inference.result import fit
from .io.model_file import model_from_json, model_to_json
from .marks import Marks
from .model import Model
from .recursion import compensator, intensity, log_likelihood, residuals
from .simulation.ensemble import ensemble
from .simulation.methods import simulate
from .theory.second_order import count_covariance

if TYPE_CHECKING:
    from .io.reading import read_events

__all__ = [
    "Baseline",
    "Events",
    "InputError",
    "Marks",
    "Model",
    "bootstrap",
    "compensator",
    "count_covariance",
    "ensemble",
    "fit",
    "forecast",
    "granger",
    "intensity",
    "log_likelihood",
    "model_from_json",
    "model_to_json",
    "read_events",
    "residuals",
    "simulate",
]


def __getattr__(name: str) -> Any:
    if name == "read_events":  # on first use, as it brings in pandas
        from .io.reading import read_events

        return read_events
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
