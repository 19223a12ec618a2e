"""Headline figures and tables that more than one page, or a page and the report, show."""

from collections.abc import Sequence
from math import comb
from typing import TYPE_CHECKING, Any

from engine import Events, Model
from engine.diagnostics.verdict import StreamCheck
from engine.inference.result import FitResult
from engine.theory.stability import regime
from engine.values import counted

from . import markup
from .charts.clock import Clock
from .formatting import BLANK, figure, fixed, p_equals, p_value, radius
from .markup import Fact, Stream

if TYPE_CHECKING:
    from pandas import DataFrame

GRANGER_CAVEAT = (
    "A significant link says that the source's past helps to predict the target: Granger causality. It does not show "
    "a cause, since a hidden driver of both streams gives the same result. Corrected p allows for testing every link."
)
KIND_P_VALUES = "The model was fitted to these events, so its plain p-values are too kind."
_FALSE_ALARMS = 0.05  # the share of streams that the verdict faults under the right model
_DECIMALS = ("Log-likelihood", "of times", "of marks", "AIC", "BIC", "ΔBIC", "Held-out", "Statistic")


def rho_fact(model: Model) -> Fact:
    """ρ with its regime in words."""
    rho = model.spectral_radius
    name, meaning = regime(rho)
    tone = "error" if rho >= 1 else "warning" if name == "Near-critical" else ""
    return Fact("Spectral radius", f"ρ = {radius(rho)} · {name}", meaning, tone)


def events_in_words(events: Events) -> str:
    """How many events, in how many streams, and when."""
    clock = Clock.of(events)
    trials = f" and {events.trial_count} trials" * (events.trial_count > 1)
    unit = f" {events.unit}" if events.unit and clock.origin is None else ""
    return (
        f"{counted(len(events), 'event')} in {counted(len(events.names), 'stream')}{trials}, "
        f"from {clock.moment(events.start)} to {clock.moment(events.end)}{unit}"
        + (f", timed in {events.unit}." if clock.origin is not None else ".")
    )


def fit_facts(result: FitResult) -> list[Fact]:
    """ρ with its error, the likelihood in its parts, and the criteria."""
    rho, error = result.model.spectral_radius, float(result.standard_errors["rho"])
    parts = f"times {fixed(result.time_log_likelihood, 3)} + marks {fixed(result.mark_log_likelihood, 3)}"
    spread = f"standard error {figure(error, 2)}" if error > 0 else "no standard error"
    return [
        Fact(
            "Spectral radius", f"ρ = {radius(rho)}", f"{regime(rho)[0].lower()}; {spread}", rho_fact(result.model).tone
        ),
        Fact("Log-likelihood", fixed(result.log_likelihood, 3), parts if result.family.marked else "of the times"),
        Fact("AIC", fixed(result.aic, 1), counted(result.parameters, "parameter")),
        Fact("BIC", fixed(result.bic, 1), "lower is better"),
    ]


def frame_html(frame: "DataFrame", height: int = 0) -> str:
    """One of the engine's tables."""

    def cell(title: str, value: Any) -> str:
        if isinstance(value, str):
            return value
        if title in ("p", "Corrected p"):
            return p_value(value)
        return (
            fixed(value)
            if title in _DECIMALS
            else radius(value)
            if title == "ρ"
            else figure(value, 2 if title == "Standard error" else 4)
        )

    titles = list(frame.columns)
    shown = [
        [cell(*each) for each in zip(titles, row, strict=True)] for row in frame.head(markup.MOST_ROWS).to_numpy(object)
    ]
    rest: list[list[str]] = [[]] * (len(frame) - len(shown))
    words = [k for k, kind in enumerate(frame.dtypes) if kind.kind not in "fi"]
    return markup.table(titles, shown + rest, words, height)


def comparison_html(table: "DataFrame") -> str:
    """The engine's comparison of fits, with a table for each kind that can be ranked together."""
    if "Held-out" in table:
        scores = zip(table["Held-out"], table["Held-out rank"], strict=True)
        merged = [f"{fixed(score)} ({figure(rank)})" if rank > 0 else BLANK for score, rank in scores]
        table = table.drop(columns=["Held-out", "Held-out rank"]).assign(**{"Held-out (rank)": merged})
    if "Explains" not in table:
        return frame_html(table)
    marked, plain = (table[table["Explains"] == kind].drop(columns="Explains") for kind in ("times and marks", "times"))
    parts = [markup.paragraph("", "Fits to the times and the marks"), frame_html(marked)]
    if len(plain):
        parts += [markup.paragraph("Their likelihoods do not compare with those above.", "Fits to the times alone.")]
        parts += [frame_html(plain.drop(columns=["of times", "of marks"]))]
    return f'<div class="hx-notices">{"".join(parts)}</div>'


def overall_verdict(checks: Sequence[StreamCheck]) -> str:
    """In a few words, for all streams."""
    remedies = [{finding.remedy for finding in check.findings} for check in checks]
    faulted = sum(bool(each - {"ties"}) for each in remedies)
    count = len(checks)
    as_many = 1 - sum(comb(count, k) * _FALSE_ALARMS**k * (1 - _FALSE_ALARMS) ** (count - k) for k in range(faulted))
    if faulted and count > 3 and as_many > 0.05:
        return f"{faulted} of {count} streams faulted, as chance allows."
    if faulted:
        return f"The model does not suit {f'{faulted} of {len(checks)} streams' if len(checks) > 1 else 'the data'}."
    if any(remedies):
        return "Ties in the data spoil the test."
    return min(check.headline for check in checks)  # a judgement comes before "Too few events"


def verdict_html(number: int, check: StreamCheck, honest_p: float | None = None) -> str:
    """One stream's verdict in plain words."""
    tests = [f"Kolmogorov–Smirnov {p_equals(check.p_value)}"] * bool(len(check.gaps))
    tests += [f"by bootstrap, {p_equals(honest_p)}"] if tests and honest_p is not None else []
    if check.findings and len(check.correlations):
        tests.append(f"autocorrelation {p_equals(check.correlation_p_value)}")
    evidence, name = "; ".join(tests) + "." * bool(tests), Stream(number, f"{check.name}:")
    tone = "warning" if check.findings else "good" if check.headline.startswith("Nothing") else "info"
    lines = [markup.paragraph(check.headline if check.findings else f"{check.headline} {evidence}", name)]
    lines += [markup.paragraph(finding.text) for finding in check.findings]
    lines += [markup.paragraph(evidence, style="hx-evidence")] * bool(check.findings)
    return f'<div class="hx-notice hx-verdict hx-{tone}">{"".join(lines)}</div>'


def verdicts_html(checks: Sequence[StreamCheck], honest: Any = None) -> str:
    """All of them, with the bootstrap's p-values if there are any."""
    boxes = (verdict_html(i, check, None if honest is None else honest[i]) for i, check in enumerate(checks))
    chance = len(checks) > 3 and any(check.findings for check in checks)
    caveat = markup.paragraph("Even the right model is faulted by chance in about one stream in twenty.") * chance
    return f'<div class="hx-notices hx-verdicts">{"".join(boxes)}</div>{caveat}'
