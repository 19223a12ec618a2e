"""The parameters of a multivariate Hawkes process."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .baseline import Baseline
from .errors import InputError
from .marks import ARRAYS, Marks
from .values import HUGE, Floats, Value, brief, non_negative, number, positive, require, seal, stream_names

MAX_POWER = 20.0


def mass_divisor(power: float | None) -> float:
    """A kernel's integral is α / β divided by this: 1 for an exponential, and p − 1 for a power law."""
    return 1.0 if power is None else power - 1


@dataclass(frozen=True, eq=False, init=False)
class Model(Value):
    """λᵢ(t) = μᵢ + Σⱼ Σ_{events s of j, s < t} αᵢⱼ · exp(−βᵢⱼ (t − s)). The row is excited; the column is the source.

    Args:
        mu: (M,), the baseline rates.
        alpha: (M, M), the jumps in intensity; (K, M, M) for a sum of K exponentials.
        beta: the decay rates: a number, one for each target (M,), (M, M), or (K, M, M). Stored in alpha's shape.
        names: one for each stream.
        power: p > 1 makes the kernel the power law α (1 + βt)^−p, so that β is 1/c.
        marks: the law and impact of the events' sizes.
        jump_shape: k makes each jump random, α times a gamma variable of shape k and mean one, drawn for each target.
            1 is exponential.
        initial: λ at the start, (M,); the gap to μᵢ fades at the rate βᵢᵢ. "stationary" draws it from the stationary
            law, which is known for one stream with exponential jumps.
        baseline: how μ changes over time.
    """

    mu: Floats
    alpha: Floats
    beta: Floats
    names: tuple[str, ...]
    power: float | None
    marks: Marks | None
    jump_shape: float | None
    initial: Floats | str | None
    baseline: Baseline | None

    def __init__(
        self,
        mu: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike,
        names: Sequence[str] | None = None,
        *,
        power: float | None = None,
        marks: Marks | None = None,
        jump_shape: float | None = None,
        initial: ArrayLike | str | None = None,
        baseline: Baseline | None = None,
    ) -> None:
        rates = np.atleast_1d(non_negative(mu, "mu"))
        if rates.ndim != 1 or not rates.size:
            raise InputError(f"mu has shape {rates.shape}, but it must be a flat list with one rate for each stream.")
        count = len(rates)
        jumps = _alpha(alpha, count)
        self.__dict__.update(
            mu=rates,
            alpha=jumps,
            beta=_beta(beta, jumps),
            names=stream_names(names, count),
            power=None if power is None else _power(power, jumps),
            marks=None if marks is None else _marks(marks, count),
            jump_shape=None if jump_shape is None else positive(jump_shape, "jump_shape"),
            baseline=None if baseline is None else _baseline(baseline, count),
        )
        if self.jump_shape is not None and not 1e-3 <= self.jump_shape <= 1e9:
            raise InputError(f"jump_shape is {self.jump_shape:g}, but it must be from 0.001 to 1e9.")
        self.__dict__["initial"] = None if initial is None else self._checked_initial(initial)

    def _checked_initial(self, initial: ArrayLike | str) -> Floats | str:
        if self.power is not None or self.baseline is not None:
            raise InputError(
                "An initial intensity needs exponential kernels and a constant baseline. Drop one of them."
            )
        own = np.diag(self.layers[1][0])
        require(
            own > 1 / HUGE, own, "the diagonal of beta", "above zero, since the initial intensity fades at that rate"
        )
        if isinstance(initial, str):
            if initial != "stationary":
                raise InputError(f'initial is {brief(initial)}. Give one intensity for each stream, or "stationary".')
            if self.alpha.size > 1 or self.jump_shape != 1 or self.marks is not None or not self.stable:
                raise InputError(
                    "The stationary start is known only for one stream with exponential jumps, no marks and ρ < 1. "
                    'For other models use method="perfect".'
                )
            return initial
        levels = non_negative(initial, "initial")
        if levels.shape not in ((), self.mu.shape):
            raise InputError(f"initial has shape {levels.shape}. Give one intensity for each of {self.size} streams.")
        return seal(np.full(self.size, levels))

    @property
    def size(self) -> int:
        """The number of streams, M."""
        return len(self.mu)

    @property
    def layers(self) -> tuple[Floats, Floats]:
        """alpha and beta, both as (K, M, M)."""
        return self.alpha.reshape(-1, self.size, self.size), self.beta.reshape(-1, self.size, self.size)

    @cached_property
    def masses(self) -> Floats:
        """(K, M, M), the integral of each term of each kernel."""
        alpha, beta = self.layers
        return seal(alpha / np.where(alpha > 0, beta, 1.0) / mass_divisor(self.power))

    @cached_property
    def branching_matrix(self) -> Floats:
        """G[i, j]: the mean number of direct children in stream i of one event in stream j."""
        return seal(self.masses.sum(axis=0))

    @cached_property
    def spectral_radius(self) -> float:
        """ρ, the largest modulus among the eigenvalues of G."""
        return float(spectral_radius(self.branching_matrix))

    @property
    def stable(self) -> bool:
        """Whether ρ < 1."""
        return self.spectral_radius < 1

    @cached_property
    def stationary_mean(self) -> Floats | None:
        """(I − G)⁻¹ μ, the long-run rates; None when ρ ≥ 1."""
        if not self.stable:
            return None
        return seal(np.maximum(np.linalg.solve(np.eye(self.size) - self.branching_matrix, self.mu), 0.0))

    def kernel(self, lags: ArrayLike) -> Floats:
        """(len(lags), M, M), what one event of mean size adds to each intensity after each lag."""
        alpha, beta = self.layers
        scaled = beta * np.asarray(lags, dtype=float).reshape(-1, 1, 1, 1)
        return (alpha * (np.exp(-scaled) if self.power is None else (1 + scaled) ** -self.power)).sum(axis=1)


def spectral_radius(matrices: Floats) -> Floats:
    """ρ of a matrix or a stack of them. Within rounding of 1 counts as 1, so that a critical model is not stable."""
    radius = np.abs(np.linalg.eigvals(matrices)).max(axis=-1)
    return np.where(np.abs(radius - 1) < 1e-13, 1.0, radius)


def _alpha(alpha: ArrayLike, count: int) -> Floats:
    jumps = non_negative(alpha, "alpha")
    if count == 1 and jumps.shape in ((), (1,)):
        return jumps.reshape(1, 1)
    if jumps.ndim not in (2, 3) or jumps.shape[-2:] != (count, count) or not jumps.size:
        raise InputError(
            f"alpha has shape {jumps.shape}, but mu has {count} entries, so it must be ({count}, {count}), "
            f"or (K, {count}, {count}) for a sum of K exponentials."
        )
    return jumps


def _beta(beta: ArrayLike, alpha: Floats) -> Floats:
    given = non_negative(beta, "beta")
    count = alpha.shape[-1]
    shared = (len(alpha), 1, 1) if alpha.ndim == 3 else ()
    if given.shape not in ((), (count,), (count, count), alpha.shape, shared):
        raise InputError(
            f"beta has shape {given.shape}, but it must be one number, one for each target ({count},), "
            f"or have alpha's shape {alpha.shape}."
        )
    decays = seal(np.full(alpha.shape, given[:, None] if given.ndim == 1 else given))
    require((decays > 1 / HUGE) | (alpha == 0), decays, "beta", "above zero where alpha is, or the jump never fades")
    return decays


def _power(power: float, alpha: Floats) -> float:
    exponent = number(power, "power")
    if not 1 < exponent <= MAX_POWER:
        raise InputError(
            f"power is {exponent:g}, but it must be above 1, or each event has infinitely many children, "
            f"and at most {MAX_POWER:g}, past which an exponential kernel is as good."
        )
    if alpha.ndim == 3:
        raise InputError("A power law has one term for each link. Give alpha the shape (M, M), or drop power.")
    return exponent


def _marks(marks: Marks, count: int) -> Marks:
    if not isinstance(marks, Marks):
        raise InputError(f"marks is {brief(marks)}, but it must be a Marks value.")
    if marks.vector and count > 1:
        raise InputError(f"Vector marks belong to a model with one stream, and this one has {count}. Use scalar marks.")
    if marks.vector or len(marks.scale) == count:
        return marks
    if len(marks.scale) > 1:
        raise InputError(f"The marks have parameters for {len(marks.scale)} streams, but the model has {count}.")
    return replace(marks, **{name: np.full(count, getattr(marks, name)) for name in ARRAYS})  # type: ignore[arg-type]


def _baseline(baseline: Baseline, count: int) -> Baseline:
    if not isinstance(baseline, Baseline):
        raise InputError(f"baseline is {brief(baseline)}, but it must be a Baseline value.")
    if len(baseline.factors) not in (1, count):
        raise InputError(f"The baseline has factors for {len(baseline.factors)} streams, but the model has {count}.")
    return replace(baseline, factors=np.full((count, baseline.pieces), baseline.factors))
