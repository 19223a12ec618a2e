"""The map of the Regimes page: which parameters it offers, how far its axes reach, and what a click does."""

from typing import Any

import numpy as np

from engine import Model
from engine.model import mass_divisor
from engine.theory.regime_map import Knob, regime_map

from .chart import chart
from .charts.regimes import map_figure
from .controls import choose, toolbar
from .formatting import round_up
from .glossary import TERMS
from .session import session
from .waiting import work

QUANTITIES = {
    "rho": "Spectral radius ρ",
    "rate": "Mean rate",
    "triggered": "Triggered share",
    "burstiness": "Burstiness",
}
_LISTED = 12  # streams whose entries are all on offer; of the others, only the selected link is


def knobs(model: Model, link: tuple[int, int]) -> dict[Knob, str]:
    """The parameters that can be an axis."""
    titles = {Knob("alpha", "self"): "α, all self-excitation"}
    titles |= {Knob("alpha", "cross"): "α, all cross-excitation"} if model.size > 1 else {}
    titles |= {Knob("beta", "all"): "β, all decays", Knob("mu", "all"): "μ, all baselines"}
    if model.size > 1:
        listed = range(min(model.size, _LISTED))
        links = dict.fromkeys([*((i, j) for j in listed for i in listed), link])
        titles |= {Knob("mu", (i,)): f"μ of {model.names[i]}" for i, _ in links}
        for parameter, symbol in (("alpha", "α"), ("beta", "β")):
            titles |= {Knob(parameter, (i, j)): f"{symbol} from {model.names[j]} to {model.names[i]}" for i, j in links}
    return titles


def reach(model: Model, knob: Knob) -> float:
    """An axis's upper end. For α it lies past the point where this knob alone makes ρ 1, where there is one."""
    value = knob.value(model)
    if knob.parameter != "alpha":
        return round_up(2 * value or 1.0)
    mask, beta = knob.mask(model), model.layers[1]
    critical = (beta[mask].mean() or 1.0) * mass_divisor(model.power) / mask.sum(axis=(0, 2)).max()
    return float(f"{1.25 * critical:.2g}") if value < 1.15 * critical else round_up(1.1 * value)


def grid(model: Model, reaches: tuple[float, ...]) -> tuple[Any, Any]:
    """The centres of the cells: 100 a side, and fewer where each needs the eigenvalues of a large matrix."""
    side = int(np.clip(700 // model.size, 20, 100))
    xs, ys = ((np.arange(side) + 0.5) * end / side for end in reaches)
    return xs, ys


def _map(model: Model, x: Knob, y: Knob, reaches: tuple[float, ...], quantity: str) -> tuple[Any, Any]:
    xs, ys = grid(model, reaches)
    return regime_map(model, x, xs, y, ys, quantity)


def map_controls(model: Model) -> tuple[Knob, Knob, str]:
    """The two axes and the quantity."""
    titles = knobs(model, session().link[1:])
    with toolbar("map"):
        x = choose("Across", "map x", titles, width=215)
        apart = {
            y: title
            for y, title in titles.items()
            if y.parameter != x.parameter or not (x.mask(model) & y.mask(model)).any()
        }
        y = choose("Up", "map y", apart, width=215, help="A group moves by its mean, and keeps its proportions.")
        return x, y, choose("Colour", "map colour", QUANTITIES, width=180, help=f"Burstiness: {TERMS['burstiness']}")


def draw_map(model: Model, x: Knob, y: Knob, quantity: str) -> None:
    """After a click the axes stay as they were, so that the map does not move under the pointer."""
    state, titles = session(), knobs(model, session().link[1:])
    clicked, reaches = state.settings.get("map click", (None, ()))
    if clicked != (model, x, y):
        reaches = reach(model, x), reach(model, y)

    def move(point: dict[str, Any]) -> None:
        state.model = y.set(x.set(state.model, float(f"{point['x']:.6g}")), float(f"{point['y']:.6g}"))
        state.settings["map click"] = (state.model, x, y), reaches

    rho, values = work("Mapping", _map, model, x, y, reaches, quantity)
    words, here = (titles[x], titles[y], QUANTITIES[quantity]), (x.value(model), y.value(model))
    chart("map", map_figure(grid(model, reaches), words, quantity, rho, values, here), (x, y, reaches), on_pick=move)
