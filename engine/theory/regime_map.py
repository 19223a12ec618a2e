"""Stability and long-run behaviour over a plane of two parameters."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..jit.clip import positive_area
from ..model import Model, spectral_radius
from ..values import Flags, Floats
from .linear import weight_squares

QUANTITIES = ("rho", "rate", "triggered", "burstiness")


@dataclass(frozen=True)
class Knob:
    """Some entries of μ, α or β that move together. Its value is their mean, and they keep their proportions.

    `entries` is "self", "cross", "all", or the index of one entry: (i,) for μ and (i, j) otherwise.
    """

    parameter: str
    entries: str | tuple[int, ...]

    def _array(self, model: Model) -> Floats:
        return model.mu if self.parameter == "mu" else model.layers[self.parameter == "beta"]

    def mask(self, model: Model) -> Flags:
        """The entries that it moves."""
        shape = self._array(model).shape
        if isinstance(self.entries, str):
            own = np.eye(model.size, dtype=bool)
            return np.broadcast_to({"self": own, "cross": ~own, "all": own | ~own}[self.entries], shape)
        chosen = np.zeros(shape, bool)
        chosen[(..., *self.entries)] = True  # type: ignore[index]
        return chosen

    def value(self, model: Model) -> float:
        """Where the model stands."""
        return float(self._array(model)[self.mask(model)].mean())

    def moved(self, model: Model, array: Floats, values: Floats) -> Floats:
        """`array` with the knob at each of `values`, which broadcast against its leading axes."""
        own, now = self._array(model), self.value(model)
        return np.where(self.mask(model), np.multiply.outer(values, own / now if now else np.ones_like(own)), array)

    def set(self, model: Model, value: float) -> Model:
        """The model with the knob at this value."""
        moved = self.moved(model, self._array(model), np.array(value))
        return replace(model, **{self.parameter: moved.reshape(getattr(model, self.parameter).shape)})  # type: ignore[arg-type]


def _positive_parts(alpha: Floats, beta: Floats, branching: Floats) -> Floats:
    """Correct the links in which a negative term cuts into a positive one."""
    alpha, beta = np.moveaxis(alpha, -3, -1), np.moveaxis(beta, -3, -1)
    for link in map(tuple, np.argwhere((alpha < 0).any(axis=-1) & (alpha > 0).any(axis=-1))):
        branching[link] = positive_area(alpha[link].copy(), beta[link].copy(), np.inf)
    return branching


def regime_map(model: Model, x: Knob, xs: Floats, y: Knob, ys: Floats, quantity: str) -> tuple[Floats, Floats]:
    """(len(ys), len(xs)) each: ρ, and the quantity, which is NaN where it needs ρ < 1 and that fails.

    "rate" is the mean rate of all streams together, "triggered" the share of events with a parent, and "burstiness"
    the Fano factor of the total count in a long window.
    """
    if x.parameter == y.parameter and (x.mask(model) & y.mask(model)).any():
        raise InputError("The two axes move the same parameter. Pick two that do not overlap.")
    arrays = {"mu": model.mu, "alpha": model.layers[0], "beta": model.layers[1]}
    arrays[x.parameter] = x.moved(model, arrays[x.parameter], xs[None, :])
    arrays[y.parameter] = y.moved(model, arrays[y.parameter], ys[:, None])
    grid, size = (len(ys), len(xs)), model.size
    alpha, beta = arrays["alpha"], np.where(arrays["beta"] > 0, arrays["beta"], 1.0)
    if quantity != "rho" and (alpha < 0).any():
        raise InputError("With inhibition only ρ has a closed form. Colour the map by ρ.")
    branching = np.where(alpha > 0, np.maximum(alpha, 1e-300) * model.shape.mass(beta), 0.0).sum(axis=-3)
    if (alpha < 0).any() and len(model.masses) > 1:
        branching = _positive_parts(
            np.broadcast_to(alpha, np.broadcast(alpha, beta).shape), beta + 0 * alpha, branching
        )
    rho = np.broadcast_to(spectral_radius(branching), grid)
    if quantity == "rho":
        return rho, rho
    stable, values = (rho < 1) & np.isfinite(branching).all(axis=(-2, -1)), np.full(grid, np.nan)
    branching, mu = (
        np.broadcast_to(branching, (*grid, size, size))[stable],
        np.broadcast_to(arrays["mu"], (*grid, size))[stable],
    )
    families = np.linalg.inv(np.eye(size) - branching)
    mean = np.einsum("nij,nj->ni", families, mu)
    with np.errstate(invalid="ignore"):
        if quantity == "burstiness":
            squares, variance = weight_squares(model)
            sizes = families.sum(axis=1)
            through = branching * sizes[:, :, None]  # the descendants of a source, by the stream of its child
            spread = (squares - 1) * through.sum(axis=1) ** 2 + squares * variance * (through**2).sum(axis=1)
            values[stable] = (mean * (sizes**2 + spread)).sum(axis=1) / mean.sum(axis=1)
        else:
            values[stable] = mean.sum(axis=1) if quantity == "rate" else 1 - mu.sum(axis=1) / mean.sum(axis=1)
    return rho, values
