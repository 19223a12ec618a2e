"""Streams as nodes, and links as arrows. An inhibiting one ends in a bar."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..text.formatting import figure, short_names
from ..text.palette import ACCENT, ALARM, INK, MUTED, PAPER, rgba, stream_colour
from ..values import Flags, Floats
from .arrangement import RING, WIDE
from .sheet import HIDDEN, Panel, Sheet, plain

MOST_ARROWS = 400
MOST_CIRCLED = 30  # streams whose names fit inside their nodes
_MOST_NAMED = 24
_CODE = 3  # letters of a name that fit in a node
_BELOW_THE_ARROWS = 0.52  # where the names of two streams stand, clear of the widest arrow between them
_GAP = complex(np.nan, np.nan)


class _Look(NamedTuple):
    """Lengths in a network whose half height is 1."""

    clearance: float  # between a node's centre and its arrows
    loop: float  # the radius of a link to itself
    arrows: float  # the scale of their widths and heads


def _look(size: int, pixels: float) -> _Look:
    if size <= RING:
        return _Look(0.27, 0.31, 1.0) if size < 3 else _Look(0.24, 0.3, 0.95)
    pixel = 2.3 / pixels
    return _Look(13 * pixel, 0.0, 62 * pixel) if size <= MOST_CIRCLED else _Look(4 * pixel, 0.0, 22 * pixel)


def _ribbon(spine: Any, width: float, scale: float, bar: bool) -> Any:
    """The outline of an arrow along a curve of complex points."""
    way = (spine[-1] - spine[-2]) / abs(spine[-1] - spine[-2])
    head = min((0.04 if bar else 0.085 + 1.6 * width) * scale, 0.6 * np.abs(np.diff(spine)).sum())
    neck = spine[-1] - way * head
    shaft = np.append(
        spine[(np.abs(spine - spine[-1]) > 1.2 * head) | (np.arange(len(spine)) < max(len(spine) // 3, 1))], neck
    )
    normals = 1j * np.gradient(shaft)
    normals *= scale * width / np.maximum(np.abs(normals), 1e-12)
    across = 1j * way * (width + (0.09 if bar else 0.055)) * scale
    tip = [spine[-1] + across, spine[-1] - across] if bar else [spine[-1]]
    return np.concatenate([shaft + normals, [neck + across, *tip, neck - across], (shaft - normals)[::-1], [_GAP]])


def _spine(places: Any, target: int, source: int, look: _Look) -> Any:
    start, end = places[source], places[target]
    if len(places) > RING:
        margin = min(look.clearance / max(abs(end - start), 1e-9), 0.4)
        along = np.linspace(margin, 1 - margin, 7)
        return start + (end - start) * along * (1 + 0.2j * (1 - along))
    along = np.linspace(0, 1, 41)
    if target == source:
        outward = start if len(places) > 2 else start / 2 + 1j  # one or two streams have their names below
        outward /= abs(outward)
        curve = start + outward * look.loop * (1.25 - np.exp(2j * np.pi * along))
    else:
        curve = start + (end - start) * along * (1 + (0.6j if len(places) == 2 else 0.32j) * (1 - along))
    return curve[(np.abs(curve - start) > look.clearance) & (np.abs(curve - end) > look.clearance)]


def _nodes(panel: Panel, names: Sequence[str], places: Any, fame: Floats, focus: int | None) -> None:
    """Short names stand inside their nodes, and long ones under them.

    In a crowd only the best connected have theirs.
    """
    size, longest = len(names), max(map(len, names))
    colours = [rgba(stream_colour(i) if size <= 10 else INK if i == focus else MUTED) for i in range(size)]
    nodes: dict[str, Any] = {
        "hovertext": list(map(plain, names)),
        "hoverinfo": "text",
        "customdata": -1 - np.arange(size),
    }
    if size <= MOST_CIRCLED and (longest <= (1 if size < 3 else _CODE) or 2 < size <= RING):
        codes = short_names(names, _CODE)
        ring = {"size": 25 if size <= RING else 22, "color": rgba(PAPER), "line": {"color": colours, "width": 2}}
        nodes |= {
            "marker": ring,
            "text": list(map(plain, codes)),
            "textfont": {"size": 13 if max(map(len, codes)) == 1 else 10},
        }
    else:
        named: list[int] = []
        for i in np.argsort(-fame, kind="stable"):
            crowded = size > MOST_CIRCLED and any(abs(places[i] - places[k]) < 0.22 for k in named)
            if not crowded and (size <= MOST_CIRCLED or len(named) < _MOST_NAMED):
                named.append(i)
        text = [plain(name) if i in named else "" for i, name in enumerate(short_names(names, 12))]
        if size == 2:
            panel.trace(places.real, places.imag - _BELOW_THE_ARROWS, mode="text", text=text, hoverinfo="skip")
            text = ["", ""]
        marker = {"size": 19 if size < 3 else 14 if size <= MOST_CIRCLED else 6, "color": colours}
        nodes |= {
            "marker": marker,
            "text": text,
            "textposition": "bottom center",
            "textfont": {} if size < 3 else {"size": 11},
        }
    panel.trace(places.real, places.imag, mode="markers+text", cliponaxis=False, **nodes)


def network(
    sheet: Sheet,
    title: str,
    names: Sequence[str],
    weights: Floats,
    places: Any,
    lit: Flags | None = None,
    focus: int | None = None,
    remark: str = "",
) -> None:
    """An arrow for each link, as wide as its weight, and pale unless `lit`. Only a ring has links to oneself."""
    size, strengths = len(names), np.abs(weights)
    look, ring = _look(size, sheet.layout["height"] - 68), size <= RING
    if not ring:
        strengths = strengths * ~np.eye(size, dtype=bool)
    rim, reach = 2.25 * look.loop + 0.13, 1.0 if ring else WIDE
    x, y = [-reach - rim, reach + rim], [places.imag.min() - rim, places.imag.max() + rim]
    if np.count_nonzero(strengths) > MOST_ARROWS:
        remark = f"the {MOST_ARROWS} strongest links"
    square = {"scaleanchor": f"x{sheet.meta['cells'] + 1 if sheet.meta['cells'] else ''}"}
    panel = sheet.cell(title, HIDDEN | {"range": x}, HIDDEN | square | {"range": y}, remark)
    to, source = np.nonzero(strengths)
    first = strengths[to, source] + (strengths.max() * lit[to, source] if lit is not None else 0)
    ribbons: dict[tuple[str, float], list[Any]] = {}
    handles, widest = [], max(strengths.max(), 1.0 if ring else 1e-9)
    for k in np.argsort(first, kind="stable")[-MOST_ARROWS:]:
        i, j = to[k], source[k]
        spine = _spine(places, i, j, look)
        if len(spine) < 6 or spine[-1] == spine[-2]:
            continue
        colour = stream_colour(j) if ring else ALARM if weights[i, j] < 0 else ACCENT
        opacity = (
            (1.0 if ring else 0.7 if size <= MOST_CIRCLED or focus is not None else 0.4)
            if lit is None or lit[i, j]
            else 0.55
            if ring
            else 0.1
        )
        width = 0.008 + (0.07 if ring else 0.035) * strengths[i, j] / widest
        ribbons.setdefault((colour, opacity), []).append(_ribbon(spine, width, look.arrows, weights[i, j] < 0))
        handles += [
            (point, i * size + j) for point in (spine[len(spine) // 6 :: len(spine) // 3][:3] if ring else spine[3:4])
        ]
    for (colour, opacity), outlines in ribbons.items():
        joined = np.concatenate(outlines)
        panel.area(joined.real, joined.imag, colour, opacity=opacity)
    if handles and size <= MOST_CIRCLED:
        points, codes = map(np.array, zip(*handles, strict=True))
        words = [f"{plain(names[k % size])} → {plain(names[k // size])}: {figure(weights.flat[k])}" for k in codes]
        panel.dots(points.real, points.imag, INK, size=7, opacity=0, customdata=codes, text=words, hoverinfo="text")
    shown = strengths if focus is None or lit is None else strengths * lit
    _nodes(panel, names, places, shown.sum(axis=0) + shown.sum(axis=1), focus)
