"""A data set, the file behind it, and what has been found out about it."""

from dataclasses import dataclass, field
from typing import Any

from engine import Events, Model
from engine.inference.bootstrap import Bootstrap
from engine.inference.family import Family
from engine.inference.granger import Granger
from engine.inference.result import FitResult
from engine.io.link import Scene

MOST_FITS = 40


@dataclass(frozen=True, eq=False)
class Source:
    """An uploaded file or pasted text, and the user's corrections to how it is read."""

    name: str
    content: bytes
    loading: tuple[tuple[str, Any], ...] = ()  # options of `load_table`
    choices: tuple[tuple[str, Any], ...] = ()  # fields of the recipe
    prices: bool | None = None  # None: as the table suggests


@dataclass(frozen=True, eq=False)
class Dataset:
    """Events with their provenance: an example's key, the scene that simulated them, or neither for a file."""

    events: Events
    title: str
    example: str | None = None
    scene: Scene | None = None
    threshold: float | None = None  # where the marks count from, if that is known

    @property
    def truth(self) -> Model | None:
        """The model that made the events."""
        return None if self.scene is None else self.scene.model


@dataclass(eq=False)
class Analysis:
    """The fits of one set of events, and the long work that was done on them."""

    events: Events
    fits: dict[Family, FitResult] = field(default_factory=dict)
    held_out: dict[Family, float] = field(default_factory=dict)
    refits: dict[Family, Bootstrap] = field(default_factory=dict)
    link_tests: dict[Family, Granger] = field(default_factory=dict)

    def add(self, result: FitResult) -> FitResult:
        """Keep a fit, unless its family has one already. The oldest make way."""
        result = self.fits.setdefault(result.family, result)
        for family in list(self.fits)[:-MOST_FITS]:
            for kept in (self.fits, self.held_out, self.refits, self.link_tests):
                kept.pop(family, None)
        return result

    def fit_behind(self, model: Model) -> FitResult | None:
        """The fit that gave this model, if one did."""
        return next((each for each in reversed(self.fits.values()) if each.model == model), None)
