"""What every shape of kernel provides. A link's kernel is α · height(β, lag)."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ...values import Floats


class Dial(NamedTuple):
    """One parameter of a shape, besides α and β."""

    keyword: str  # of `Model` and `fit`, and the shape's own field
    label: str
    help: str
    low: float  # the range of a slider
    high: float
    absent: Any = None  # the keyword's value in a model of another shape
    whole: bool = False


class Expansion(NamedTuple):
    """The height as Σ_q weights[q] · (rt)^(stages − 1) e^(−rt) / (stages − 1)!, with r = rates[q]."""

    rates: Floats  # (Q, ...), to broadcast against β
    weights: Floats
    stages: int = 1


@dataclass(frozen=True)
class Shape(ABC):
    """Class attributes:

    name: as `fit` takes it.
    title: as a menu shows it.
    meaning: what it says about the data, if it fits best.
    dials: its parameters. The first one is never absent.
    memoryless: it is one exponential, for which sums of several, analytic gradients and more samplers exist.
    long_tailed: it has no exponential moments, so no closed forms for the long run. It is fitted with one β.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    meaning: ClassVar[str]
    dials: ClassVar[tuple[Dial, ...]] = ()
    decay_label: ClassVar[str] = "decay"
    memoryless: ClassVar[bool] = False
    long_tailed: ClassVar[bool] = False

    @abstractmethod
    def height(self, beta: Any, lags: Any) -> Floats:
        """The kernel for α = 1."""

    @abstractmethod
    def mass(self, beta: Any, within: float = np.inf) -> Floats:
        """Its integral up to a lag."""

    @abstractmethod
    def expansion(self, beta: Floats, span: float) -> Expansion:
        """Its terms in the recursion, good for lags up to `span`. A child's delay is drawn from these too."""

    @abstractmethod
    def latex(self, scaled_lag: str) -> str:
        """The height as a formula, given that of β times the lag."""

    @classmethod
    def example(cls) -> Self:
        """Where an editor starts."""
        return cls()

    def keywords(self) -> dict[str, Any]:
        """The keywords of `Model` that give this shape."""
        values = {dial.keyword: getattr(self, dial.keyword) for dial in self.dials}
        return {name: value for name, value in values.items() if value is not None}

    def lag_of(self, beta: float, share: float, within: float = np.inf) -> float:
        """The lag by which a share of the children have come, among those that come within a limit."""
        low, high = -40.0, float(np.log(min(beta * within, 1e30)))
        wanted = share * self.mass(beta, np.exp(high) / beta)
        for _ in range(45):
            middle = (low + high) / 2
            low, high = (middle, high) if self.mass(beta, np.exp(middle) / beta) < wanted else (low, middle)
        return float(np.exp(high) / beta)

    def reach(self) -> float:
        """How far a picture of the kernel should go, in units of 1/β."""
        return 4.0

    def landmark(self, beta: float) -> tuple[str, float]:
        """A lag that describes the kernel, and its name."""
        return "Half-life", float(np.log(2) / beta)

    # In a fit.

    @classmethod
    def starts(cls, given: Mapping[str, Any], span: float) -> list[Self]:
        """The shapes from which a search begins. `given` has the keywords that the caller of `fit` set."""
        return [replace(cls.example(), **given)]

    def ranges(self, given: Mapping[str, Any], span: float) -> dict[str, tuple[float, float]]:
        """The dials that a fit moves smoothly, with their limits, which are above zero."""
        return {}

    def steps(self, given: Mapping[str, Any]) -> Iterable[tuple[Self, float]]:
        """The shapes one whole step away that a fit should try, each with the factor on β that keeps it alike."""
        return ()

    def cautions(self, given: Mapping[str, Any]) -> Iterable[str]:
        """What a reader must know about a fit that ends with this shape."""
        return ()
