"""Where a search stands, and the best it can do there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.kernels import Shape
from ...values import Flags, Floats, Ints


@dataclass(frozen=True)
class Point:
    """The parameters in which the likelihood is not concave."""

    log_beta: Floats  # (K, M or 1, M or 1)
    log_dials: Floats  # the shape's parameters that the fit moves smoothly
    impact: Floats  # see `Impact`
    shape: Shape | None = None  # with the rest of its parameters; None for the family's first

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of the first release have a power in place of the dials."""
        self.__dict__.update({"log_dials" if name == "log_power" else name: value for name, value in state.items()})

    @property
    def vector(self) -> Floats:
        """All the smooth ones in a row."""
        return np.concatenate([self.log_beta.ravel(), self.log_dials, self.impact.ravel()])

    def moved_to(self, vector: Floats) -> "Point":
        """The inverse of `vector`."""
        a, b = self.log_beta.size, self.log_beta.size + self.log_dials.size
        return Point(
            vector[:a].reshape(self.log_beta.shape), vector[a:b], vector[b:].reshape(self.impact.shape), self.shape
        )

    def with_decay(self, layer: int, column: int, value: float | Floats) -> "Point":
        """The point with one decay of every target moved."""
        log_beta = self.log_beta.copy()
        log_beta[layer, :, column] = value
        return replace(self, log_beta=log_beta)

    def groups(self, free: Flags) -> Iterator[Ints]:
        """The `free` entries of `vector`, in groups that one evaluation can move together.

        A group is one entry that all targets share, or one for each target, since those do not meet in the likelihood.
        Entries that are not free are −1.
        """
        places = np.where(free, np.arange(len(free)), -1)
        decays = places[: self.log_beta.size].reshape(self.log_beta.shape).transpose(0, 2, 1)
        for group in (*decays.reshape(-1, self.log_beta.shape[1]), *places[self.log_beta.size :, None]):
            if (group >= 0).any():
                yield group

    def nudged(self, group: Ints, step: float) -> "Point":
        """The point with the entries of a group moved by a step."""
        vector = self.vector
        vector[group[group >= 0]] += step
        return self.moved_to(vector)


@dataclass(frozen=True)
class Solution:
    """The best baseline and jumps at a point. A target's features are its baseline's, then layer by layer its links."""

    point: Point
    gains: Floats  # (M,): each target's log-likelihood, less that of a constant rate
    z: Floats  # (M, P): the events that each feature is expected to cause; negative if it inhibits
    area: Floats  # (M, P): z per unit of the parameter
    information: Floats  # (M, P, P), in z; the lower triangle
    converged: bool

    @property
    def gain(self) -> float:
        """The sum over targets."""
        return float(self.gains.sum())

    @property
    def theta(self) -> Floats:
        """(M, P), the baseline's coefficients and the jumps."""
        return self.z / np.where(self.area > 0, self.area, 1.0)
