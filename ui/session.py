"""All that the app remembers about one browser tab: one model and one data set, seen by every page."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import streamlit as st

from engine import InputError, Model
from engine.inference.family import Family
from engine.io.link import Scene
from engine.presets import PRESETS

from .data.dataset import Analysis, Dataset, Source
from .jobs import Jobs


def preset_scene(key: str, seed: int = 1) -> Scene:
    """A preset, on the horizon that shows it well."""
    return Scene(PRESETS[key].model, seed, PRESETS[key].horizon)


@dataclass
class Session:
    """Widgets are views of this, so it survives a change of page, and an experiment can set any of it."""

    scene: Scene = field(default_factory=lambda: preset_scene("chen"))
    picked: tuple[int, int, int] = (0, 0, 1)  # the selected link: term, target, source
    pinned: Model | None = None
    dragging: bool = False  # a slider is held, so the model is not yet worth a place in the browser's history
    receipt: int = 0  # the editor's last message
    address: str | None = None  # the link that the URL was last known to hold
    settings: dict[str, Any] = field(default_factory=dict)
    problem: tuple[str, str] | None = None  # the control whose last edit was refused, and why
    source: Source | None = None  # the file being read
    data: Dataset | None = None  # None: the pages analyse the model's own path
    family: Family = field(default_factory=Family)
    adopting: bool = False  # the fit of `family` is to become the model as soon as it is there
    analysis: Analysis | None = None
    lesson: tuple[str, int] | None = None  # a tour, and the step in it
    aside: tuple[Dataset | None, Source, Family] | None = None  # the user's file, while other data is in use
    page: str = ""
    drawn_on: dict[str, str] = field(default_factory=dict)  # the page on which each control last stood
    destination: str | None = None  # the page to go to
    jobs: Jobs = field(default_factory=Jobs)

    @property
    def model(self) -> Model:
        """The current model."""
        return self.scene.model

    @model.setter
    def model(self, model: Model) -> None:
        self.scene = replace(self.scene, model=model)

    @property
    def link(self) -> tuple[int, int, int]:
        """The selected link, or the nearest one that the model has."""
        layer, target, source = (min(k, n - 1) for k, n in zip(self.picked, self.model.layers[0].shape, strict=True))
        return layer, target, source

    def load(self, scene: Scene) -> None:
        """Start from another model altogether: nothing is pinned, and its strongest link is selected."""
        layer, target, source = map(int, np.unravel_index(scene.model.masses.argmax(), scene.model.masses.shape))
        self.scene, self.pinned, self.picked = scene, None, (layer, target, source)

    def attempt(self, control: str, change: Callable[[], object]) -> None:
        """Make a change. If it is refused, all stays as it was, and the control shows why."""
        self.problem = None
        try:
            change()
        except InputError as refusal:
            self.problem = control, str(refusal)


def session() -> Session:
    """This tab's session."""
    if "hawkes" not in st.session_state:
        st.session_state["hawkes"] = Session()
    return st.session_state["hawkes"]
