"""The matrices and sliders: what static/editor.js shows, and what its messages do."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from engine import Model
from engine.io.link import MAX_SEED
from engine.theory.stability import half_life, regime, scaled_to

from ..charts.palette import css_colour
from ..component import mount
from ..formatting import figure, radius, short_names
from ..glossary import TERMS
from ..session import Session, session
from . import edits

KEY = "editor"
MOST_TABLED = 20  # streams; beyond this, links are edited one at a time
_TIPS = {
    "rho": TERMS["spectral radius"],
    "mu": TERMS["baseline"],
    "alpha": TERMS["jump"],
    "branching": TERMS["branching ratio"] + " While you enter G, a change of β leaves G as it is.",
    "beta": TERMS["decay"],
    "kernel": f"The link's kernel. {TERMS['kernel']}",
    "horizon": TERMS["horizon"],
    "seed": TERMS["seed"],
}


def apply(state: Session, edit: dict[str, Any]) -> None:
    """Carry out one edit from the browser."""
    kind, value, model = edit["kind"], edit["value"], state.model
    state.picked = edit["layer"], edit["target"], edit["source"]
    link = state.link
    if kind == "entry":
        state.settings["entry"] = value
    elif kind in ("seed", "horizon"):
        state.scene = replace(state.scene, **{kind: edits.typed_number(value, f"The {kind}")})  # type: ignore[arg-type]
    elif kind == "reseed":
        state.scene = replace(state.scene, seed=(state.scene.seed + 1) % MAX_SEED)
    elif kind == "rho":
        state.model = scaled_to(model, edits.typed_number(value, "ρ"))
    elif kind in ("mu", "name"):
        state.model = (edits.with_mu if kind == "mu" else edits.with_name)(model, link[1], value)
    elif kind in ("alpha", "branching"):
        state.model = edits.with_jump(model, link, value, kind == "branching")
    elif kind == "beta":
        state.model = edits.with_decay(model, link, value, edit["scope"], state.settings.get("entry") == "branching")


def _receive() -> None:
    state, batch = session(), st.session_state[KEY].get("batch")
    for edit in batch["edits"] if batch else ():
        if edit["kind"] == "pick":  # moving on to the next cell leaves a refusal in view
            apply(state, edit)
        else:
            state.attempt(edit["kind"], partial(apply, state, edit))
        state.dragging, state.receipt = edit["live"], batch["id"]


def _kernel(model: Model, link: edits.Link) -> dict[str, Any]:
    """The selected link's kernel, on axes shared by all links so that they compare, and its figures in words."""
    _, target, source = link
    alpha, beta = model.layers
    if not alpha[:, target, source].any():
        return {"kernel": [0, 0], "about": "No link:\nα is zero"}
    lags = np.linspace(0, 4 / beta[alpha > 0].min(), 60)
    pair = Model(0.0, alpha[:, target, source].reshape(-1, 1, 1), beta[:, target, source].reshape(-1, 1, 1))
    one = pair if model.power is None else Model(0.0, pair.alpha[0], pair.beta[0], power=model.power)
    heights = one.kernel(lags).ravel() / alpha.sum(axis=0).max()
    life, children = half_life(model, target, source, link[0]), model.branching_matrix[target, source]
    return {
        "kernel": heights.round(3).tolist(),
        "about": f"Half-life {figure(life)}\n{figure(children)} children an event",
    }


def matrices() -> None:
    """Draw the editor."""
    state = session()
    model, link = state.model, state.link
    arrays = {"alpha": model.layers[0], "beta": model.layers[1], "branching": model.masses}
    values = {name: array[link] for name, array in arrays.items()}
    data = {
        "names": model.names,
        "labels": {
            "to": short_names(model.names, 8 if model.size < 3 else 7),
            "from": short_names(model.names, max(4, 20 // model.size)),
        },
        "colours": [css_colour(i) for i in range(model.size)],
        "terms": len(model.masses),
        "power": model.power is not None,
        "entry": state.settings.get("entry", "alpha"),
        "tables": model.size <= MOST_TABLED,
        "mu": model.mu.tolist(),
        **{name: array[link[0]].tolist() for name, array in arrays.items() if model.size <= MOST_TABLED},
        "link": dict(zip(("layer", "target", "source"), link, strict=True)),
        "values": values | {"mu": model.mu[link[1]], "unit": edits.jump_of_one_child(model, link)},
        **_kernel(model, link),
        "rho": model.spectral_radius,
        "regime": f"{radius(model.spectral_radius)} · {regime(model.spectral_radius)[0].lower()}",
        "horizon": f"{state.scene.horizon:.10g}",
        "seed": str(state.scene.seed),
        "tips": _TIPS,
        "problem": state.problem,
        "receipt": state.receipt,
        "address": state.address,
        "page": state.page,  # a change of page empties the URL, so the script must run again and put the address back
    }
    mount("editor", KEY, json.dumps(data), batch=_receive)
