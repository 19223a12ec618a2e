"""Events and their intensity on one time axis, reduced to what a screen can show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from engine import Events, Model
from engine.outline import outline
from engine.values import Floats, Ints

from .clock import Clock
from .palette import INK, MUTED, stream_colour
from .sheet import Panel, Row, Sheet, plain

PIXELS = 900
_FOOT = 0.38  # where the ticks of a lane stand; lanes are counted downwards


@dataclass(frozen=True)
class Trace:
    """A path with its intensity over the stretch of time in view."""

    model: Model
    events: Events
    start: float
    end: float
    times: Floats
    levels: Floats


def pixels_for(streams: int) -> int:
    """Fewer points a stream where there are many streams."""
    return int(np.clip(6000 / streams, 120, PIXELS))


def trace(model: Model, events: Events, start: float, end: float) -> Trace:
    """Follow the intensity from `start` to `end`."""
    return Trace(model, events, start, end, *outline(model, events, start, end, pixels_for(model.size)))


def within(times: Floats, start: float, end: float) -> slice:
    """The rising times from `start` to `end`."""
    return slice(np.searchsorted(times, start), np.searchsorted(times, end, side="right"))


def by_pixel(times: Floats, streams: Ints, size: int, start: float, end: float) -> tuple[Floats, Ints]:
    """The edges of the pixels, and (pixels, M) counts, for rising times in that range."""
    edges = np.linspace(start, end, pixels_for(size) + 1)
    each = np.diff(np.searchsorted(times, edges[1:-1]), prepend=0, append=len(times))
    cells = np.repeat(np.arange(0, len(each) * size, size), each) + streams
    return edges, np.bincount(cells, minlength=len(each) * size).reshape(-1, size)


def barcode(
    panel: Panel, times: Floats, lane: int, start: float, end: float, colour: str, tall: float = 0.72, **style: Any
) -> None:
    """A tick for each of the rising times. Where they outnumber the pixels, the height shows how many each holds."""
    times = times[within(times, start, end)]
    if len(times) > 1.5 * PIXELS:
        edges = np.linspace(start, end, PIXELS + 1)
        _density(panel, edges, np.diff(np.searchsorted(times, edges)), lane, colour, tall, style.get("opacity", 1.0))
    else:
        panel.comb(times, lane + _FOOT, lane + _FOOT - tall, (start, end), colour, **style)


def _density(panel: Panel, edges: Floats, counts: Ints, lane: int, colour: str, tall: float, opacity: float) -> None:
    heights = np.maximum(np.sqrt(counts / counts.max(initial=1)), (counts > 0) / 5) * tall
    panel.area(np.repeat(edges, 2), lane + _FOOT - np.pad(np.repeat(heights, 2), 1), colour, opacity=opacity)


def raster(panel: Panel, events: Events, start: float, end: float, counting: Panel | None = None, **style: Any) -> bool:
    """A lane for each stream, and its counting process if there is a panel for that. True if ticks hold many events."""
    size, rows = len(events.names), within(events.times, start, end)
    times, streams = events.times[rows], events.streams[rows]
    before = np.bincount(events.streams[: rows.start], minlength=size)
    crowded = len(times) > 1.5 * size * pixels_for(size)
    if crowded:
        edges, counts = by_pixel(times, streams, size, start, end)
    for i, name in enumerate(events.names):
        if crowded:
            _density(panel, edges, counts[:, i], i, stream_colour(i), 0.85, style.get("opacity", 1.0))
            at, totals = edges, np.concatenate([[0], counts[:, i].cumsum()])
        else:
            own = times[streams == i]
            barcode(panel, own, i, start, end, stream_colour(i), **style)
            at, totals = np.concatenate([[start], own, [end]]), np.minimum(np.arange(len(own) + 2), len(own))
        if counting:
            counting.line(at, before[i] + totals, stream_colour(i), plain(name), 1.6, shape="hv", legend=False)
    return crowded


def stems(panel: Panel, events: Events, start: float, end: float, floor: float) -> None:
    """Each event's mark, or the largest in each pixel. Of a vector mark, the largest component."""
    assert events.marks is not None
    rows = within(events.times, start, end)
    marks = events.marks[rows] if events.marks.ndim == 1 else events.marks[rows].max(axis=1)
    for i in range(len(events.names)):
        own = events.streams[rows] == i
        times, sizes = events.times[rows][own], marks[own]
        if len(times) > PIXELS:
            firsts = np.unique(np.searchsorted(times, np.linspace(start, times[-1], PIXELS)))
            times, sizes = times[firsts], np.maximum.reduceat(sizes, firsts)
        panel.comb(times, floor, sizes, (start, end), stream_colour(i), opacity=0.85)


def intensities(panel: Panel, path: Trace) -> None:
    """A line for each stream. Where each pixel holds many events, its peaks as a line over a band down to its lows."""
    rows, size = within(path.events.times, path.start, path.end), path.model.size
    times, highs, lows = path.times, path.levels, None
    if rows.stop - rows.start > 20 * pixels_for(size):
        firsts = np.unique(times, return_index=True)[1][:-1]  # the last edge opens no pixel
        times = times[firsts]
        highs, lows = np.maximum.reduceat(path.levels, firsts), np.minimum.reduceat(path.levels, firsts)
    width = 1.7 if lows is None and len(times) * size < 2500 else 1.0
    for i, name in enumerate(path.events.names):
        if lows is not None:
            panel.band(times, lows[:, i], highs[:, i], stream_colour(i), opacity=0.4 / size)
        panel.line(times, highs[:, i], stream_colour(i), plain(name), width, legend=False)


def lane_share(streams: int) -> float:
    """The height of a raster, in pixels."""
    return float(np.clip(14 * streams + 12, 30, 170))


def only_in(events: Events, other: Events) -> list[Floats]:
    """For each stream, the events that the other path lacks, up to where it stopped."""
    return [
        own[~np.isin(own, theirs) & (own <= other.end)]
        for own, theirs in zip(events.by_stream(), other.by_stream(), strict=True)
    ]


def _compare(
    top: Panel, lanes: Panel, path: Trace, ghost: Trace, added: Sequence[Floats], lost: Sequence[Floats]
) -> None:
    for i in range(path.model.size):
        top.band(ghost.times, 0, ghost.levels[:, i], MUTED, opacity=0.22)
        barcode(lanes, lost[i], i, path.start, path.end, INK, 0.3, opacity=0.6)
        barcode(lanes, added[i], i, path.start, path.end, stream_colour(i), 0.88, width=1.8)


def path_figure(
    path: Trace,
    height: int = 400,
    counts: bool = True,
    title: str = "Intensity λ",
    ghost: tuple[Trace, Sequence[Floats], Sequence[Floats]] | None = None,
    top: float | None = None,
) -> Figure:
    """Marks if the model has them, the intensities, the raster and the counting processes.

    Args:
        ghost: a pinned path, the events added since, and those lost.
        top: the upper end of the intensity axis, to match another figure's.
    """
    model, events = path.model, path.events
    sheet = Sheet(height + int(lane_share(model.size)) - 40)
    rising = {"rangemode": "tozero"}
    rows: list[Row] = [(70.0, {})] * (model.marks is not None) + [
        (170.0, rising | ({"range": [0, top]} if top else {}))
    ]
    rows += [(lane_share(model.size), sheet.lanes(events.names))] + [(75.0, {})] * counts
    panels = sheet.stack(Clock.of(events), events.start, events.end, rows)
    if model.marks is not None:
        panels[0].heading("Marks", "the largest component" * model.marks.vector)
        stems(panels.pop(0), events, path.start, path.end, model.marks.threshold)
    levels, lanes, *counting = panels
    if ghost:
        _compare(levels, lanes, path, *ghost)
    intensities(levels, path)
    means = model.stationary_mean if counts else None
    for i, mean in enumerate([] if means is None else means):
        levels.line([path.start, path.end], [mean, mean], stream_colour(i), width=1.2, dash="dash")
    crowded = raster(lanes, events, path.start, path.end, *counting, opacity=0.3 if ghost else 1.0)
    levels.heading(
        title, " · ".join(["dashed: stationary mean"] * (means is not None) + ["grey: pinned model"] * bool(ghost))
    )
    remark = (
        "strong: added · pale: in both · short: lost"
        if ghost
        else "taller where denser; zoom in for each one" * crowded
    )
    lanes.heading("Events", remark)
    for panel in counting:
        panel.heading("Count N")
    return sheet.figure()


def events_figure(events: Events, start: float, end: float) -> Figure:
    """Events with no model: their marks, the raster and the counting processes."""
    size = len(events.names)
    sheet = Sheet(220 + int(lane_share(size)) + 80 * (events.marks is not None))
    rows: list[Row] = [(70.0, {})] * (events.marks is not None) + [
        (lane_share(size), sheet.lanes(events.names)),
        (120.0, {}),
    ]
    *marks, lanes, counting = sheet.stack(Clock.of(events), events.start, events.end, rows)
    if events.marks is not None:
        marks[0].heading("Marks", plain(", ".join(events.mark_names)))
        stems(marks[0], events, start, end, events.marks.min() if len(events) else 0.0)
    lanes.heading("Events", "taller where denser; zoom in for each one" * raster(lanes, events, start, end, counting))
    counting.heading("Count N")
    return sheet.figure()
