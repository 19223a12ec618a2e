"""For each stream: the residual tests, and in plain words what departs from the model and what usually causes that."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..events import Events
from ..inference.family import Family
from ..inference.selection import rhythms
from ..model import Model
from ..recursion import compensator, rescaled_times
from ..values import Floats
from .gaps import QQ, WALK_LIMITS, autocorrelation, exponential_qq, ks_distance, ks_p_value, largest_excursion

LEVEL = 0.01  # for each of the few tests, so that a right model is faulted about one time in twenty
FEWEST = 10


@dataclass(frozen=True)
class Finding:
    """One departure. `remedy` is "refit", "power-law", "components", "steps", "daily", "weekly", "ties" or None."""

    text: str
    remedy: str | None


@dataclass(frozen=True)
class StreamCheck:
    """One stream under one model."""

    name: str
    clock: Floats  # its events in rescaled time
    total: float  # the rescaled length of the window: the number of events that the model expects
    gaps: Floats
    qq: QQ
    distance: float
    p_value: float
    correlations: Floats
    correlation_limit: float
    correlation_p_value: float
    findings: tuple[Finding, ...]

    @property
    def headline(self) -> str:
        """The verdict in a few words."""
        if self.findings:
            only_ties = all(finding.remedy == "ties" for finding in self.findings)
            return "Ties spoil the test." if only_ties else "The model does not suit this stream."
        return "Too few events to judge." if len(self.gaps) < FEWEST else "Nothing departs from the model."


def _rhythm_p_values(model: Model, events: Events, name: str) -> Floats:
    """(M,), Pearson's test of the counts in each hour or weekday against the compensator there."""
    from scipy.special import chdtrc

    shape = Family(baseline=name).baseline_shape(events)
    assert shape is not None
    first, last = shape.locate([events.start, events.end])[0]
    if last - first > 40_000 or events.trial_count > 1:
        return np.ones(model.size)
    cuts = np.add.outer(np.arange(first, last + 1) * shape.span, shape.edges[:-1]).ravel()
    cuts = np.concatenate([[events.start], cuts[(cuts > events.start) & (cuts < events.end)], [events.end]])
    expected, seen = np.zeros((2, shape.pieces, model.size))
    np.add.at(expected, shape.locate((cuts[1:] + cuts[:-1]) / 2)[1], np.diff(compensator(model, events, cuts), axis=0))
    np.add.at(seen, (shape.locate(events.times)[1], events.streams), 1)
    p_values = chdtrc(shape.pieces, ((seen - expected) ** 2 / np.maximum(expected, 1e-9)).sum(axis=0))
    return np.where(expected.mean(axis=0) >= 5, p_values, 1.0)


def _shape(model: Model, gaps: Floats, coarse: bool) -> Finding:
    """Read the bend of the QQ plot."""
    ties, scaled = np.mean(gaps == 0), gaps / max(gaps.mean(), 1e-300)
    longer = "components" if model.power is not None else "power-law"
    if ties > 0.5 / np.sqrt(len(gaps)):
        return Finding(
            f"{ties:.0%} of the gaps are exactly zero, so the QQ plot starts flat. The cause is the clock, which "
            "gives several events the same time, and not the model. Spread or merge the ties to see past it.",
            "ties",
        )
    if np.mean(scaled < 0.1) < 0.7 * -np.expm1(-0.1):
        cause = "The clock is coarse: it rules out short gaps and puts steps in the QQ plot. That is the likely cause."
        usual = (
            "This is usual when a stream needs a rest after each event, as neurons do, or when the model has more "
            "excitation than the data. A Hawkes process cannot hold events back."
        )
        return Finding(f"Very short gaps are too rare. {cause if coarse else usual}", None)
    if scaled.std() > 1:
        return Finding(
            "There are too many very short and very long gaps, so the QQ plot bends upwards: the events cluster more "
            "than the model says. Usually the excitation acts on more than one time scale.",
            longer if model.alpha.any() else "refit",
        )
    return Finding(
        "The gaps are more even than the model says, so the QQ plot bends downwards. Usually the kernel has the wrong "
        "shape, or the model has more excitation than the data.",
        longer,
    )


def _findings(
    model: Model, clock: Floats, total: float, gaps: Floats, p_values: dict[str, float], coarse: bool
) -> Iterator[Finding]:
    from scipy.special import pdtr, pdtrc

    count = len(gaps)
    if 2 * min(pdtr(count, total), pdtrc(count - 1, total) if count else 1.0) < LEVEL:
        yield Finding(
            f"There are {count:,} events where the model expects {total:,.0f}, so its rates are too "
            f"{'low' if count > total else 'high'}. It may not have been fitted to this data, or in this unit of time.",
            "refit",
        )
        return
    if count < FEWEST:
        return
    for name, unit in (("daily", "hours of the day"), ("weekly", "days of the week")):
        if p_values.get(name, 1.0) < LEVEL:
            yield Finding(f"Some {unit} are busier than the model expects: the baseline has a {name} rhythm.", name)
    if p_values["shape"] < LEVEL:
        yield _shape(model, gaps, coarse)
    if largest_excursion(clock, total) > WALK_LIMITS[0.99]:
        yield Finding(
            "The residual count leaves its 99% band: for a long stretch the data runs ahead of the model or behind it. "
            "Usually the baseline changes over the window.",
            "steps",
        )
    if p_values["memory"] < LEVEL:
        yield Finding(
            "Neighbouring gaps are correlated, so there is memory that the model leaves out. Usually the excitation "
            "has a longer tail, or the baseline drifts.",
            "steps" if model.power is not None else "power-law",
        )


def check(model: Model, events: Events) -> list[StreamCheck]:
    """Every test, for every stream. The p-values are too kind if the model was fitted to these events."""
    clocks, totals = rescaled_times(model, events)
    rhythm = {name: _rhythm_p_values(model, events, name) for name in rhythms(events)}
    checks = []
    for i, (clock, total) in enumerate(zip(clocks, totals, strict=True)):
        gaps = np.maximum(np.diff(clock, prepend=0.0), 0.0)
        distance, memory = ks_distance(gaps), autocorrelation(gaps)
        p_value = ks_p_value(distance, len(gaps))
        p_values = {"shape": p_value, "memory": memory[2]} | {name: each[i] for name, each in rhythm.items()}
        own = np.diff(events.times[events.streams == i][:100_000])
        coarse = bool(len(own)) and np.mean(np.isclose(own, events.resolution, rtol=1e-3, atol=0)) > 0.02
        findings = tuple(_findings(model, clock, total, gaps, p_values, bool(coarse)))
        qq = exponential_qq(gaps)
        checks.append(StreamCheck(events.names[i], clock, total, gaps, qq, distance, p_value, *memory, findings))
    return checks


def mark_qq(model: Model, events: Events) -> list[QQ]:
    """A QQ plot in the marks' own units for each stream, or for each component of vector marks."""
    marks, plots = model.marks, []
    assert marks is not None
    x = marks.excess(events.marks)
    for entry in range(len(marks.scale)):
        own = x[:, entry] if marks.vector else x[events.streams == entry, 0]
        unit = exponential_qq(own)
        expected, low, high = (
            marks.threshold + marks.upper_quantile(np.exp(-each), entry)
            for each in (unit.expected, unit.low, unit.high)
        )
        plots.append(QQ(expected, marks.threshold + unit.observed, low, high))
    return plots
