"""Families of events: who descends from whom, how large families grow, and who probably triggered what."""

import numpy as np
from plotly.graph_objects import Figure

from engine import Events
from engine.diagnostics.attribution import founders
from engine.values import Floats, Ints, counted

from .clock import Clock
from .palette import ACCENT, INK, MUTED, stream_colour
from .paths import within
from .sheet import LOG, Sheet, plain

MOST_DRAWN = 150
_MOST_BARS = 300


def tree_figure(events: Events, picked: int | None) -> Figure:
    """The first events in their streams' lanes, each joined to its parent. The picked event's family is lit."""
    assert events.parents is not None and events.generations is not None
    count, size = min(len(events), MOST_DRAWN), len(events.names)
    times, streams = events.times[:count], events.streams[:count]
    parents, depth = events.parents[:count], events.generations[:count]
    founder, index = founders(events)[:count], np.arange(count)
    scatter = 0.6 * (index * 0.6180339887 % 1)  # so that siblings do not hide each other
    heights = streams - 0.36 + 0.76 * ((depth + scatter) / (depth.max(initial=0) + 0.6))
    lit = np.ones(count, bool) if picked is None else founder == founder[picked]
    sheet, end = Sheet(int(np.clip(170 + 80 * size, 330, 460))), events.end if count == len(events) else times[-1]
    (panel,) = sheet.stack(Clock(), -0.01 * end, 1.01 * end, [(1, sheet.lanes(events.names))])
    panel.heading(
        "Families", "diamonds are immigrants, and later generations hang lower; click an event to light up its family"
    )
    panel.segments(-end, np.arange(1, size) - 0.5, 2 * end, np.arange(1, size) - 0.5, MUTED, opacity=0.25)
    for chosen, opacity in ((~lit, 0.15), (lit, 1.0)):
        child = np.flatnonzero(chosen & (parents >= 0))
        ends = times[parents[child]], heights[parents[child]], times[child], heights[child]
        panel.segments(*ends, MUTED if picked is None else INK, opacity=0.7 * opacity, steps=depth[child])
        for i, founding in sorted({*zip(streams[chosen].tolist(), (parents[chosen] < 0).tolist(), strict=True)}):
            own = chosen & (streams == i) & ((parents < 0) == founding)
            width, symbol = (12, "diamond") if founding else (7.5, "circle")
            words = [f"Generation {each}" for each in depth[own]]
            panel.dots(
                times[own],
                heights[own],
                stream_colour(i),
                "",
                width,
                symbol,
                opacity,
                steps=depth[own],
                customdata=index[own],
                text=words,
                hoverinfo="x+text",
            )
    if picked is not None:
        panel.dots(
            [times[picked]],
            [heights[picked]],
            ACCENT,
            size=20,
            symbol="circle-open",
            hoverinfo="skip",
            steps=depth[picked],
        )
    sizes = np.bincount(depth)
    captions = [f"The baseline rates bring {counted(each, 'immigrant')}. Each founds a family." for each in sizes[:1]]
    captions += [
        f"Generation {k}: each event of generation {k - 1} has a Poisson number of children, with the means in G. "
        f"Here {counted(sizes[k - 1], 'event')} had {each:,} {'child' if each == 1 else 'children'}, "
        f"which makes {sizes[: k + 1].sum():,} events so far."
        for k, each in enumerate(sizes)
        if k
    ]
    sheet.play(captions, "Generation", 0)
    return sheet.figure()


def census_figure(sizes: Ints, lengths: Floats, mean: float) -> Figure:
    """How many families reach each size and each length."""
    sheet, share = Sheet(250), LOG | {"title": "Share of families", "tickformat": ".3~%"}
    wide = sizes.max(initial=1) > 30
    by_size = sheet.cell(
        "Cluster sizes",
        {"title": "At least so many events"} | (LOG | {"tickformat": ",d"} if wide else {}),
        share,
        "dotted: the mean",
    )
    by_length = sheet.cell("Cluster lengths", "At least so long, from first event to last", share)
    for panel, values in ((by_size, np.sort(sizes)), (by_length, np.sort(lengths))):
        levels = np.unique(values[-np.geomspace(1, len(values), 150).round().astype(int)]) if len(values) else values
        panel.line(levels, 1 - np.searchsorted(values, levels) / max(len(values), 1), ACCENT, shape="vh")
    by_size.rule(x=mean)
    return sheet.figure()


def attribution_figure(events: Events, shares: Floats, stream: int, start: float, end: float) -> Figure:
    """For each event of one stream, a bar split by the chance of each cause. Crowded events are averaged."""
    rows = within(events.times, start, end)
    own = events.streams[rows] == stream
    times, shares = events.times[rows][own], np.nan_to_num(shares[rows][own])
    crowded = len(times) > _MOST_BARS
    if crowded:
        firsts = np.unique(np.searchsorted(times, np.linspace(start, times[-1], _MOST_BARS)))
        times, shares = times[firsts], np.add.reduceat(shares, firsts) / np.diff(firsts, append=len(times))[:, None]
    sheet, tops = Sheet(300), np.column_stack([np.zeros(len(times)), shares.cumsum(axis=1)])
    (panel,) = sheet.stack(Clock.of(events), events.start, events.end, [(1, {"range": [0, 1], "tickformat": ".0%"})])
    panel.heading(
        f"What caused each event of {plain(events.names[stream])}", "averaged; zoom in for each one" * crowded
    )
    causes = [(MUTED, "Background")] + [
        (stream_colour(j), f"Triggered by {plain(name, 20)}") for j, name in enumerate(events.names)
    ]
    for k, (colour, name) in enumerate(causes):
        panel.segments(
            times,
            tops[:, k],
            times,
            tops[:, k + 1],
            colour,
            name,
            width=2.6,
            opacity=1.0 if k else 0.55,
            legend=k <= 12,
        )
    return sheet.figure()
