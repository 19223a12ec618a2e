"""Residuals: QQ plots, the residual counting process, autocorrelation and barcodes."""

from collections.abc import Callable, Sequence

import numpy as np
from plotly.graph_objects import Figure

from engine import Events
from engine.diagnostics.gaps import QQ, WALK_LIMITS
from engine.diagnostics.verdict import StreamCheck

from ..formatting import p_equals
from .clock import Clock
from .palette import ALARM, MUTED, stream_colour
from .paths import PIXELS, barcode, lane_share, raster
from .sheet import Sheet, plain


def qq_cell(sheet: Sheet, title: str, remark: str, qq: QQ, colour: str, noun: str) -> None:
    """Sorted values against the expected, in their band. Those outside it are ringed."""
    panel = sheet.cell(title, f"Expected {noun}", f"Observed {noun}", remark)
    panel.band(qq.expected, qq.low, qq.high, MUTED, "95% simultaneous band")
    panel.line(qq.expected, qq.expected, MUTED, width=1, hoverinfo="skip")
    outside = (qq.observed < qq.low) | (qq.observed > qq.high)
    panel.dots(qq.expected[~outside], qq.observed[~outside], colour, size=5.5)
    if outside.any():
        panel.dots(qq.expected[outside], qq.observed[outside], ALARM, "Outside the band", 5, "x-thin")


def _qq(sheet: Sheet, i: int, check: StreamCheck) -> None:
    remark = f"QQ plot, {p_equals(check.p_value)}" if len(check.gaps) else "no events"
    qq_cell(sheet, plain(check.name, 18), plain(remark), check.qq, stream_colour(i), "gap")


def _walk(sheet: Sheet, i: int, check: StreamCheck) -> None:
    panel = sheet.cell(plain(check.name, 18), "Rescaled time", "Count − expected", "residual count")
    for level, name in ((0.99, "99% band"), (0.95, "95% simultaneous band")):
        reach = WALK_LIMITS[level] * np.sqrt(check.total)
        panel.band([0, check.total], -reach, reach, MUTED, name, 0.15)
    ahead = np.arange(1, len(check.clock) + 1) - check.clock
    firsts = np.arange(0, len(ahead), 2 * len(ahead) // PIXELS + 1)
    swings = np.column_stack([np.minimum.reduceat(ahead - 1, firsts), np.maximum.reduceat(ahead, firsts)]).ravel()
    at = np.concatenate([[0], np.repeat(check.clock[firsts], 2), [check.total]])
    panel.line(at, np.concatenate([[0], swings, [len(ahead) - check.total]]), stream_colour(i), width=1.3)


def _memory(sheet: Sheet, i: int, check: StreamCheck) -> None:
    lags = np.arange(1, len(check.correlations) + 1)
    remark = f"autocorrelation, {p_equals(check.correlation_p_value)}" if len(lags) else "too few gaps"
    panel = sheet.cell(plain(check.name, 18), "Lag, in gaps", "Correlation", plain(remark))
    panel.band(
        [0.3, len(lags) + 0.7], -check.correlation_limit, check.correlation_limit, MUTED, "95% simultaneous band"
    )
    panel.segments(lags, 0, lags, check.correlations, stream_colour(i), width=4, hoverinfo="x+y")


PLOTS: dict[str, Callable[[Sheet, int, StreamCheck], None]] = {
    "QQ plots": _qq,
    "Residual counts": _walk,
    "Autocorrelation": _memory,
}


def residual_figure(checks: Sequence[StreamCheck], streams: Sequence[int], plots: Sequence[str]) -> Figure:
    """The named `PLOTS` for each of the streams."""
    sheet = Sheet(300 if len(streams) * len(plots) < 4 else 215, 280 if len(plots) > 1 else 230)
    for i in streams:
        for plot in plots:
            PLOTS[plot](sheet, i, checks[i])
    return sheet.figure()


def barcode_figure(events: Events, checks: Sequence[StreamCheck]) -> Figure:
    """Each stream on the real clock, and on its own rescaled one. Trials follow one another."""
    sheet, clock = Sheet(110 + int(lane_share(len(checks))), 5000), Clock.of(events)
    span = events.end - events.start
    if events.trials is not None:
        times = events.times - events.start + events.trials * span
        events, clock = (
            Events(times, events.streams, events.names, 0, events.exposure * (1 + 1e-9)),
            Clock(None, events.unit),
        )
    lanes = sheet.lanes(events.names) | {"fixedrange": True}
    axis = clock.axis | {"range": clock.x([events.start, events.end]).tolist(), "showgrid": False}
    raster(
        sheet.cell("Before rescaling", axis, lanes, "as observed", clock), events, events.start, events.end, width=0.8
    )
    axis = {"title": "Rescaled time, as a share of each stream's total", "range": [0, 1], "showgrid": False}
    after = sheet.cell("After rescaling", axis, lanes, "the clusters are gone if the model is right")
    for i, check in enumerate(checks):
        barcode(after, check.clock / (check.total or 1.0), i, 0, 1, stream_colour(i), width=0.8)
    return sheet.figure()
