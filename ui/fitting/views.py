"""The views of a fit. Each takes the data and the fit."""

from dataclasses import replace
from functools import partial

import streamlit as st

from engine import Events, Model
from engine.diagnostics.verdict import mark_qq
from engine.inference.family import Family
from engine.inference.granger import link_tests
from engine.inference.histogram import kernel_histogram
from engine.inference.profiles import decay_profile, marks_test
from engine.inference.result import FitResult
from engine.inference.selection import candidates, rank
from engine.inference.tables import comparison_table, estimates_table, links_table
from engine.io.export import table_csv
from engine.values import Flags, counted

from .. import show
from ..chart import chart, zoomed
from ..charts.clock import Clock
from ..charts.fits import estimates_figure, kernel_figure, links_figure, profile_figure
from ..charts.marks import entry_names, marks_figure, pairs_figure
from ..charts.paths import path_figure, trace
from ..controls import action, choose, download, menu, one_trial, pick_stream, requested, some_streams, toolbar
from ..data.current import analysis
from ..data.dataset import Dataset
from ..formatting import figure, fixed, p_equals
from ..session import session
from ..summaries import GRANGER_CAVEAT, comparison_html, frame_html
from ..waiting import work
from .current import adopt, fitted, refits

_QUICK_TESTS = 2e6  # events times links: below this, the links are tested without being asked


def intensity_view(data: Dataset, result: FitResult) -> None:
    """The fitted intensity over the data."""
    with st.container(key="messages-intensity"):
        events = one_trial(data.events)
        view = zoomed("fitted-intensity", id(events), Clock.of(events), events.start, events.end)
        path = work("Tracing the fit", trace, result.model, events, *view)
    height = 290 + 60 * result.family.marked
    chart("fitted-intensity", path_figure(path, height, False, "Fitted intensity λ"), id(events), follow_zoom=True)


def estimates_view(data: Dataset, result: FitResult) -> None:
    """Estimates with standard errors, bootstrap intervals on request, and the truth where it is known."""
    with toolbar("estimates"):
        paths = choose(
            "Paths", "bootstrap paths", {count: f"{count:,}" for count in (100, 1000, 5000)}, 1000, width=100
        )
        done = refits(result, "Bootstrap the intervals", paths)
        table = estimates_table(result, done, data.truth)
        download("Estimates", "estimates.csv", lambda: table_csv(table))
    left, right = st.columns([7, 5], gap="small")
    left.html(frame_html(table, 16))
    with right:
        chart("estimates", estimates_figure(result, done, data.truth), id(result))
    if done:
        show.text(
            f"The intervals hold the central 95% of {done.paths:,} refits to data simulated from the fit."
            + f" {counted(done.failed, 'path')} could not be fitted." * bool(done.failed)
            + f" {counted(done.truncated, 'path')} outgrew the data twentyfold, and were cut there."
            * bool(done.truncated)
        )


def _titles(fits: list[FitResult]) -> dict[Family, str]:
    """Labels, told apart where they are the same."""
    labels = [each.family.label + ", with marks" * each.family.marked for each in fits]
    return {
        each.family: f"{label} (BIC {fixed(each.bic, 1)}, no. {k + 1})" if labels.count(label) > 1 else label
        for k, (each, label) in enumerate(zip(fits, labels, strict=True))
    }


def comparison_view(data: Dataset, result: FitResult) -> None:
    """Every fit of this data so far, and the sensible candidates on request."""
    known, family = analysis(data.events), result.family
    nothing = replace(family, zero=True, decay="shared", components=1, kernel="exponential", baseline=None)
    fitted(data, replace(nothing, impact=family.impact and "constant"))
    with toolbar("compare"):
        tip = "Fits each sensible kernel, baseline and impact, and scores it on the held-out end of the window."
        if requested("Fit and rank the candidates", "rank", data.events, type="primary", help=tip):
            families = tuple(candidates(data.events, data.threshold if family.threshold is None else family.threshold))
            with show.part("error"):
                for each in work("Ranking the candidates", rank, data.events, families):
                    known.held_out[known.add(each.fit).family] = each.held_out
        fits = sorted(known.fits.values(), key=lambda each: (not each.family.marked, each.bic))
        menu("Show this fit", "shown fit", _titles(fits), family, partial(setattr, session(), "family"), width=330)
        if known.held_out:
            action(
                "Use the best as the model", "adopt best", lambda: adopt(data, fits[0]), help="The first in the table."
            )
    table = comparison_table(fits, {known.fits[each]: score for each, score in known.held_out.items()})
    st.html(comparison_html(table))
    show.prose(
        "Lower BIC is better, and a gap of 10 is decisive. Every fit that you try joins the table."
        + " Held-out is the log-likelihood of the window's last fifth under a fit to the rest: higher is better."
        * bool(known.held_out)
    )
    download("Comparison", "comparison.csv", lambda: table_csv(table))


def _link_buttons(family: Family, significant: Flags) -> None:
    def hold(zero: Flags | bool) -> None:
        session().family = replace(family, zero=zero)

    if 0 < significant.sum() < family.free_links(len(significant)).sum():
        tip = "Refits with the others at zero. Weak real links go too, and the standard errors ignore that choice."
        action("Keep only the significant links", "prune links", partial(hold, ~significant), help=tip)
    if family.zero.any():
        action("Free all links", "free links", partial(hold, False))


def links_view(data: Dataset, result: FitResult) -> None:
    """Granger causality."""
    known, family = analysis(data.events).link_tests, result.family
    if family.zero.all():
        show.notice("A Poisson fit has no links to test. Choose a kernel.")
        return
    quick = len(data.events) * result.model.size**2 < _QUICK_TESTS
    if family not in known:
        if not (
            quick or requested("Test every link", "granger", result, type="primary", help="One refit for each link.")
        ):
            return
        known[family] = work("Testing the links", link_tests, result)
    table = links_table(known[family])
    left, right = st.columns([1, 2], gap="small")
    with left:
        chart("links", links_figure(known[family]))
    right.html(frame_html(table, 10))
    show.text(GRANGER_CAVEAT)
    with toolbar("links"):
        download("Link tests", "links.csv", lambda: table_csv(table))
        _link_buttons(family, known[family].significant())


def _pick_link(names: tuple[str, ...], key: str, target: bool = True, source: bool = True) -> tuple[int, int]:
    j = pick_stream("From", f"{key} source", names) if source else 0
    return pick_stream("To", f"{key} target", names) if target else 0, j


def profile_view(data: Dataset, result: FitResult) -> None:
    """The profile likelihood of a decay."""
    layers, rows, columns = result.solution.point.log_beta.shape
    with toolbar("profile"):
        link = _pick_link(result.model.names, "profile", rows > 1, columns > 1)
        layer = choose("Term", "profile term", {k: str(k + 1) for k in range(layers)}, width=90) if layers > 1 else 0
    decays, values = work("Profiling the decay", decay_profile, result, (layer, *link))
    chart(
        "decay-profile", profile_figure(decays, values, result.model.layers[1][layer][link]), (id(result), layer, link)
    )
    show.prose(
        "A sharp peak means that the data pins the decay down. A flat top, or a peak at an edge, means that it does "
        "not."
    )


def kernel_view(data: Dataset, result: FitResult) -> None:
    """The fitted kernels over a model-free estimate."""
    size = result.model.size
    with toolbar("kernel"):
        sources = range(size) if size < 4 else [pick_stream("From", "kernel source", result.model.names)]
        targets = some_streams(result.model.names)
    estimate = work("Estimating the kernels", kernel_histogram, result)
    links = [(i, j) for i in targets for j in sources]
    chart("kernels", kernel_figure(result.model, estimate, links, data.events.unit), id(data.events))
    part = f" They use the first {estimate.events_used:,} events." * (estimate.events_used < len(data.events))
    show.prose(
        "The bars assume no shape. On these axes a power law is a straight line, and an exponential falls off a cliff. "
        f"Pale bars rest on fewer than five events.{part}"
    )


def marks_view(data: Dataset, result: FitResult) -> None:
    """The marks' law, their impact, and whether they matter."""
    marks, events = result.model.marks, data.events
    if marks is None:
        show.notice("This fit ignores the marks. Choose an impact above to model them.")
        return
    if marks.impact != "constant":
        statistic, p = work("Testing the marks", marks_test, result)
        lead = (
            "The marks matter: bigger events excite more."
            if p < 0.05
            else "There is no clear sign that the marks matter."
        )
        show.text(
            f"Against a constant impact, the likelihood-ratio statistic is {figure(statistic)}, {p_equals(p)}.", lead
        )
    draw_marks(result.model, events)


def draw_marks(model: Model, events: Events) -> None:
    """The marks beside their law under a model that has one."""
    assert model.marks is not None
    names, plots = entry_names(model.marks, events), work("Checking the marks", mark_qq, model, events)
    chart("marks", marks_figure(model, events, plots, some_streams(names, 4)), id(events))
    if model.marks.dimension > 1:
        chart("mark-pairs", pairs_figure(model, events), id(events))
