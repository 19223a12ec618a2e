"""Fits as tables, for pages, downloads and the report."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..model import Model
from .bootstrap import Bootstrap
from .granger import Granger
from .quantities import quantities
from .result import FitResult

_TITLES = {
    "rho": "ρ, spectral radius",
    "mu": "μ, baseline",
    "branching": "G, branching ratio",
    "beta": "β, decay",
    "alpha": "α, jump",
    "power": "p, power",
    "slope": "Impact slope",
    "curvature": "Impact curvature",
    "scale": "Mark scale",
    "shape": "Mark shape",
    "correlation": "Copula correlation",
    "levels": "Baseline level",
}


def _where(result: FitResult, name: str, index: tuple[int, ...]) -> str | None:
    """What an entry belongs to; None if it repeats a shared decay."""
    model, names = result.model, result.model.names
    if name == "levels":
        return f"{names[index[0]]}, piece {index[1] + 1}"
    if len(index) < 2:
        if index and name != "mu" and model.marks is not None and model.marks.vector:
            return (result.events.mark_names or [f"Component {d + 1}" for d in range(model.marks.dimension)])[index[0]]
        return names[index[0]] if index else ""
    *layer, i, j = index
    where = f"{names[j]} → {names[i]}"
    if name == "beta" and model.size > 1:
        _, rows, columns = result.solution.point.log_beta.shape
        if i >= rows or j >= columns:
            return None
        where = where if columns > 1 else f"into {names[i]}" if rows > 1 else "all links"
    return f"{where}, term {layer[0] + 1}" if layer else where


def estimates_table(result: FitResult, refits: Bootstrap | None = None, truth: Model | None = None) -> pd.DataFrame:
    """A row for each estimate, with its standard error, and with its bootstrap interval and true value if given."""
    true = {} if truth is None else quantities(truth)
    held, rows = ~result.family.free_links(result.model.size), []
    for name in (name for name in _TITLES if name in result.estimates):
        values, errors = result.estimates[name], result.standard_errors[name]
        interval = None if refits is None else refits.interval(name)
        for index in np.ndindex(values.shape):
            if (where := _where(result, name, index)) is None:
                continue
            row: dict[str, Any] = {
                "Parameter": _TITLES[name],
                "Of": where,
                "Estimate": values[index],
                "Standard error": errors[index],
            }
            if interval is not None:
                row["2.5%"], row["97.5%"] = interval[(slice(None), *index)] + 0 * values[index]
            if truth is not None:
                row["Truth"] = true[name][index] if name in true and true[name].shape == values.shape else np.nan
            notes = {
                "not identified": np.isnan(values[index]),
                "given": name == "beta" and result.family.sharing == "given",
                "held at zero": name in ("alpha", "branching") and held[index[-2:]],
                "at zero": values[index] == 0,
                "at a limit, or barely identified": np.isnan(errors[index]),
            }
            rows.append(row | {"Note": next((note for note, applies in notes.items() if applies), "")})
    return pd.DataFrame(rows)


def comparison_table(fits: Sequence[FitResult], held_out: Mapping[FitResult, float] | None = None) -> pd.DataFrame:
    """Fits of one data set by BIC. Those with and without the marks' density do not compare, so rank apart."""
    table = pd.DataFrame(
        {
            "Model": [each.family.label for each in fits],
            "Explains": ["times and marks" if each.family.marked else "times" for each in fits],
            "Parameters": [each.parameters for each in fits],
            "ρ": [each.model.spectral_radius for each in fits],
            "Log-likelihood": [each.log_likelihood for each in fits],
            "of times": [each.time_log_likelihood for each in fits],
            "of marks": [each.mark_log_likelihood if each.family.marked else np.nan for each in fits],
            "AIC": [each.aic for each in fits],
            "BIC": [each.bic for each in fits],
            "Held-out": [(held_out or {}).get(each, np.nan) for each in fits],
        }
    ).sort_values(["Explains", "BIC"], ascending=[False, True])
    groups = table.groupby("Explains")
    table.insert(0, "Rank", groups.cumcount() + 1)
    table.insert(len(table.columns) - 1, "ΔBIC", table["BIC"] - groups["BIC"].transform("min"))
    table["Held-out rank"] = groups["Held-out"].rank(ascending=False, method="min")
    unused = [] if table["of marks"].notna().any() else ["Explains", "of times", "of marks"]
    return table.drop(columns=unused + ([] if table["Held-out"].notna().any() else ["Held-out", "Held-out rank"]))


def links_table(tests: Granger) -> pd.DataFrame:
    """A row for each tested link, the clearest first."""
    model, (to, source) = tests.fit.model, np.nonzero(np.isfinite(tests.p_values))
    names = np.array(model.names, dtype=object)
    table = {
        "From": names[source],
        "To": names[to],
        "G": model.branching_matrix[to, source],
        "Statistic": tests.statistics[to, source],
        "p": tests.p_values[to, source],
        "Corrected p": tests.adjusted[to, source],
        "Significant": np.where(tests.significant()[to, source], "yes", "no"),
        "p from": tests.methods[to, source],
    }
    return pd.DataFrame(table).sort_values(["p", "Statistic"], ascending=[True, False], ignore_index=True)
