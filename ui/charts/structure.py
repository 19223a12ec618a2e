"""Who excites whom: a matrix of links, and the same as a network."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from engine import Model
from engine.values import Flags, Floats

from ..formatting import figure, short_names
from .palette import ACCENT, INK, MUTED, PAPER, rgba, stream_colour
from .sheet import HIDDEN, Panel, Sheet, plain

MOST_ARROWS = 60
MANY = 3  # streams, from which the network is a ring and needs more room
_CODE = 3  # letters of a name that fit in a node, or under a narrow column


class _Look(NamedTuple):
    """Lengths in a network whose nodes lie on the unit circle."""

    clearance: float  # between a node's centre and its arrows
    loop: float  # the radius of a link to itself
    arrows: float  # the scale of their widths and heads


_LOOKS = {2: _Look(0.27, 0.31, 1.0), 6: _Look(0.24, 0.3, 0.95), 12: _Look(0.16, 0.2, 0.7)}  # up to so many streams
_CROWD = _Look(0.04, 0.09, 0.4)


def link_matrix(
    sheet: Sheet, title: str, names: Sequence[str], values: Floats, shades: Floats, noun: str, roomy: bool = False
) -> Panel:
    """A cell for each link, "from" across and "to" down. `shades` run from 0 to 1; a `roomy` one holds more text."""
    size = len(names)
    lanes = sheet.lanes(names, 10)
    lanes |= {"fixedrange": True, "ticks": ""}
    numbered = size < (12 if roomy else 6)
    across = lanes | {"range": [-0.5, size - 0.5], "title": "from", "showline": False, "tickangle": 0}
    short = short_names(names, max(_CODE, (36 if roomy else 20) // len(lanes["tickvals"])))
    across["ticktext"] = [plain(short[i]) for i in lanes["tickvals"]]
    if size > 6 and max(map(len, short)) > 1:
        across["tickfont"] = {"size": 11 if roomy else 10}
    sheet.layout["margin"]["l"] = max(sheet.layout["margin"]["l"], 30 + 7 * min(max(map(len, names)), 10))
    scale = "" if numbered else f"strongest: {figure(values.flat[shades.argmax()], 2)}"
    panel = sheet.cell(title, across, lanes | {"title": "to"}, scale)
    cells: dict[str, Any] = {"type": "heatmap", "z": shades, "zmin": 0, "zmax": 1, "showscale": False}
    cells |= {
        "colorscale": [[0, rgba(ACCENT, 0.05)], [1, rgba(ACCENT, 0.55 if numbered else 1)]],
        "xgap": 2 * (size < 15),
        "ygap": 2 * (size < 15),
    }
    if size <= 30:
        words = [
            [
                f"{plain(source)} → {plain(target)}: {noun} {figure(value)}"
                for source, value in zip(names, row, strict=True)
            ]
            for target, row in zip(names, values, strict=True)
        ]
        cells |= {"hovertext": words, "hoverinfo": "text"}
    else:
        cells |= {"hoverinfo": "none"}
    panel.trace(np.arange(size), np.arange(size), **cells)
    if numbered:
        to, source = np.indices(values.shape).reshape(2, -1)
        text = [figure(value, 2 if size > 3 else 3) for value in values.ravel()]
        panel.trace(source, to, mode="text", text=text, hoverinfo="skip", textfont={"size": 10} if size > 3 else {})
    return panel


def _ribbon(spine: Any, width: float, scale: float) -> Any:
    """The outline of an arrow along a curve of complex points."""
    head = (0.085 + 1.6 * width) * scale
    shaft = spine[(np.abs(spine - spine[-1]) > head) | (np.arange(len(spine)) < len(spine) // 2)]
    normals = 1j * np.gradient(shaft)
    normals *= scale / np.abs(normals)
    across = 1j * (spine[-1] - shaft[-1]) / abs(spine[-1] - shaft[-1]) * (width + 0.055) * scale
    tip = [shaft[-1] + across, spine[-1], shaft[-1] - across]
    return np.concatenate([shaft + normals * width, tip, (shaft - normals * width)[::-1], [complex(np.nan, np.nan)]])


def _spine(places: Any, target: int, source: int, look: _Look) -> Any:
    start, end, along = places[source], places[target], np.linspace(0, 1, 41)
    if target == source:
        outward = start / abs(start) if start else 1j
        curve = start + outward * look.loop * (1.25 - np.exp(2j * np.pi * along))
    else:
        bend = (start + end) / 2 + 1j * (end - start) * (0.3 if len(places) == 2 else 0.16)
        curve = (1 - along) ** 2 * start + 2 * along * (1 - along) * bend + along**2 * end
    return curve[(np.abs(curve - start) > look.clearance) & (np.abs(curve - end) > look.clearance)]


def _nodes(names: Sequence[str]) -> dict[str, Any]:
    """One or two streams have their names under their nodes. More have the first letters inside them."""
    size, colours = len(names), [rgba(stream_colour(i)) for i in range(len(names))]
    nodes = {"hovertext": [plain(name) for name in names], "hoverinfo": "text"}
    if size > 12:
        return nodes | {"marker": {"size": 6, "color": colours}}
    if size < MANY and max(map(len, names)) > 1:
        text = [plain(name) for name in short_names(names, 11)]
        return nodes | {"marker": {"size": 19, "color": colours}, "text": text, "textposition": "bottom center"}
    codes = short_names(names, _CODE)
    ring = {"size": 25, "color": rgba(PAPER), "line": {"color": colours, "width": 2.5}}
    font = {"size": 13 if max(map(len, codes)) == 1 else 10}
    return nodes | {"marker": ring, "text": list(map(plain, codes)), "textfont": font}


def network(
    sheet: Sheet, title: str, names: Sequence[str], weights: Floats, strong: Flags, picked: Any = None, remark: str = ""
) -> None:
    """An arrow for each link, as wide as its weight, in its source's colour where `strong` and grey elsewhere."""
    size = len(names)
    turn = {1: 0.0, 2: np.pi}.get(size, np.pi / 2 + np.pi / size * (size == 4))
    places = np.exp(1j * (turn - 2 * np.pi * np.arange(size) / size)) * (size > 1)
    if size == 3:
        places = places * np.exp(2j * np.pi / 3)
    look = next((each for most, each in _LOOKS.items() if size <= most), _CROWD)
    rim = 2.25 * look.loop + 0.1 * look.arrows
    x, y = [-1 - rim, 1 + rim], [places.imag.min() - rim, places.imag.max() + rim]
    if np.count_nonzero(weights) > MOST_ARROWS:
        title = f"The {MOST_ARROWS} strongest links"
    square = {"scaleanchor": f"x{sheet.meta['cells'] + 1 if sheet.meta['cells'] else ''}"}
    panel = sheet.cell(title, HIDDEN | {"range": x}, HIDDEN | square | {"range": y}, remark)
    order = np.argsort(-weights, axis=None, kind="stable")[:MOST_ARROWS]
    links = [(i, j) for i, j in zip(*np.unravel_index(order, weights.shape), strict=True) if weights[i, j] > 0]
    ribbons: dict[tuple[str, float], list[Any]] = {}
    handles = []
    for i, j in links[::-1]:
        spine = _spine(places, i, j, look)
        if len(spine) < 6:
            continue
        width = 0.008 + 0.07 * weights[i, j] / max(weights.max(), 1.0)
        style = (stream_colour(j), 1.0 if picked in (None, (i, j)) else 0.6) if strong[i, j] else (MUTED, 0.3)
        ribbons.setdefault(style, []).append(_ribbon(spine, width, look.arrows))
        handles += [
            (point, i * size + j) for point in spine[len(spine) // 6 :: len(spine) // 3][: 3 if size < 8 else 2]
        ]
    for (colour, opacity), outlines in ribbons.items():
        joined = np.concatenate(outlines)
        panel.area(joined.real, joined.imag, colour, opacity=opacity)
    if handles:
        points, codes = map(np.array, zip(*handles, strict=True))
        words = [f"{plain(names[k % size])} → {plain(names[k // size])}: {figure(weights.flat[k])}" for k in codes]
        panel.dots(points.real, points.imag, INK, size=7, opacity=0, customdata=codes, text=words, hoverinfo="text")
    panel.trace(places.real, places.imag, mode="markers+text", cliponaxis=False, **_nodes(names))


def structure_figure(model: Model, picked: tuple[int, int] | None) -> Figure:
    """The branching matrix beside the network. A click on either picks a link: see `picked_link`."""
    height, split = (185, 0.36) if model.size < MANY else (min(190 + 16 * model.size, 360), 0.46)
    sheet, branching = Sheet(height, 1 if model.size < MANY else 240), model.branching_matrix
    sheet.layout["margin"] |= {"l": 40, "r": 2, "b": 38}
    matrix = link_matrix(
        sheet,
        "Branching matrix G",
        model.names,
        branching,
        branching / max(branching.max(), 1e-9, float(model.size < 6)),
        "G",
    )
    if picked:
        across, down = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) * 0.47
        matrix.line(picked[1] + across, picked[0] + down, INK, width=1.6, hoverinfo="skip")
    network(sheet, "Who excites whom", model.names, branching, branching > 0, picked)
    sheet.layout["xaxis"]["domain"], sheet.layout["xaxis2"]["domain"] = [0, split], [split + 0.04, 1]
    return sheet.figure()


def picked_link(point: dict[str, Any], size: int) -> tuple[int, int] | None:
    """The target and the source under a click on `structure_figure`; None on a node."""
    if point.get("custom") is not None:
        return divmod(int(point["custom"]), size)
    return (int(point["y"]), int(point["x"])) if point["kind"] == "heatmap" else None
