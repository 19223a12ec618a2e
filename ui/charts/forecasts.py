"""Fans of future counts, what else a forecast says, and its backtest."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from engine import Events
from engine.inference.backtest import Backtest
from engine.inference.forecast import Forecast, counts_up_to
from engine.values import Floats

from .clock import Clock
from .palette import ALARM, INK, MUTED, stream_colour
from .sheet import Panel, Sheet, plain

_CHANCE = {"title": "Chance", "range": [0, 1.03], "tickformat": ".0%", "hoverformat": ".1%"}


def fan_bands(panel: Panel, times: Floats, quantiles: Floats, colour: str) -> None:
    """The central 90% and 50%, from the 5%, 25%, 75% and 95% quantiles."""
    panel.band(times, quantiles[0], quantiles[3], colour, "90% of paths", 0.16)
    panel.band(times, quantiles[1], quantiles[2], colour, "50%", 0.26)


def fan_figure(future: Forecast, events: Events, streams: Sequence[int]) -> Figure:
    """Counts from the moment of the forecast, with the recent past before it and what really happened over it."""
    sheet, clock = Sheet(300 if len(streams) < 4 else 215, 300), Clock.of(events)
    now, end = future.times[0], future.times[-1]
    past = np.linspace(max(now - (end - now) / 2, events.start), now, 150)
    later = np.linspace(now, min(end, events.end), 300)
    counts = counts_up_to(events, np.concatenate([past, later]))
    counts -= counts[len(past)]
    for i in streams:
        panel = sheet.cell(plain(events.names[i], 24), clock.axis, "Events from then on", clock=clock)
        levels = np.quantile(future.cumulative[:, :, i], [0.05, 0.25, 0.75, 0.95, 0.5], axis=0, method="inverted_cdf")
        fan_bands(panel, future.times, levels, stream_colour(i))
        panel.line(future.times, levels[4], stream_colour(i), "Median", 2.2)
        panel.line(past, counts[: len(past), i], MUTED, "Before", 1.5, shape="hv")
        if events.end > now:
            panel.line(later, counts[len(past) :, i], INK, "What happened", 1.8, shape="hv")
        panel.rule(x=now)
    return sheet.figure()


def chances_figure(future: Forecast, events: Events, streams: Sequence[int], threshold: float) -> Figure:
    """The expected intensity, the chance of at least k events, of an event by each time, and of a large mark."""
    sheet, clock = Sheet(250, 280 if future.largest_marks is None else 225), Clock.of(events)
    rate = sheet.cell("Expected intensity", clock.axis | {"nticks": 4}, {"rangemode": "tozero"}, clock=clock)
    many = sheet.cell("At least k events", "k", _CHANCE)
    soon = sheet.cell("The next event has come", f"Wait ({events.unit})" if events.unit else "Wait", _CHANCE)
    most = np.quantile(future.counts[:, streams], 0.99, axis=0).max()
    counts = np.unique(np.linspace(1, most + 2, 200).round())
    longest = np.quantile(np.minimum(future.waits[:, streams], np.ptp(future.times)), 0.98, axis=0).max()
    waits = np.linspace(0, longest, 150)
    for i in streams:
        style = stream_colour(i), plain(events.names[i], 20)
        rate.line(future.times, future.intensity[:, i], *style, legend=len(events.names) > 1)
        many.line(counts, (future.counts[:, i, None] >= counts).mean(axis=0), *style, shape="vh", legend=False)
        soon.line(waits, (future.waits[:, i, None] <= waits).mean(axis=0), *style, legend=False)
    if future.largest_marks is not None:
        large = sheet.cell("An event above this size", "Mark", _CHANCE)
        sizes = np.linspace(threshold, np.quantile(np.maximum(future.largest_marks.max(axis=1), threshold), 0.995), 150)
        for i in streams:
            large.line(sizes, (future.largest_marks[:, i, None] > sizes).mean(axis=0), stream_colour(i))
    return sheet.figure()


def backtest_figure(test: Backtest, events: Events, streams: Sequence[int]) -> Figure:
    """Each past forecast's interval, with the count that came."""
    sheet, clock = Sheet(250, 380), Clock.of(events)
    for i in streams:
        panel = sheet.cell(
            plain(events.names[i], 24),
            clock.axis,
            {"title": "Events in the horizon", "rangemode": "tozero"},
            clock=clock,
        )
        panel.segments(
            test.moments,
            test.low[:, i],
            test.moments,
            test.high[:, i],
            stream_colour(i),
            "90% interval",
            width=7,
            opacity=0.35,
        )
        missed = (test.observed[:, i] < test.low[:, i]) | (test.observed[:, i] > test.high[:, i])
        panel.dots(test.moments[~missed], test.observed[~missed, i], INK, "What happened", 7)
        panel.dots(test.moments[missed], test.observed[missed, i], ALARM, "Outside", 7, "x-thin")
    return sheet.figure()
