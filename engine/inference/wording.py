"""Results in words, for a terminal and a notebook."""

from html import escape
from textwrap import fill
from typing import TYPE_CHECKING, Any

from ..values import counted

if TYPE_CHECKING:
    from .result import FitResult


def paragraphs(*lines: str) -> str:
    """Lines, wrapped for a terminal."""
    return "\n".join(fill(line, 110, subsequent_indent="  ") for line in lines)


def as_html(text: str, table: Any = None) -> str:
    """Text, and a pandas table below it."""
    below = "" if table is None else table.to_html(max_rows=40, index=False, na_rep="", float_format="{:.4g}".format)
    return f'<pre style="white-space: pre-wrap">{escape(text)}</pre>{below}'


def radius_in_words(result: "FitResult") -> str:
    """ρ with its error."""
    rho, error = result.rho, result.rho_error
    return (
        f"ρ = {rho:.3f}"
        + (f" ± {error:.2g}" if error > 0 else "")
        + (" within the window" if result.outlasts_window else "")
    )


def summary(result: "FitResult") -> str:
    """What was fitted, to what, and what to beware of."""
    events = result.events
    return paragraphs(
        f"Fit: {result.family.label}; {counted(len(events), 'event')} in {counted(len(events.names), 'stream')}",
        f"{radius_in_words(result)}; log-likelihood {result.log_likelihood:.3f}; BIC {result.bic:.1f}; "
        f"{counted(result.parameters, 'parameter')}",
        *(f"Warning: {warning}" for warning in result.warnings),
    )
