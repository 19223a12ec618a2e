"""A family of models: the options of `fit`, checked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..baseline import Baseline
from ..errors import InputError
from ..events import Events
from ..marks import IMPACTS, LAWS, check_pairing
from ..model import Model
from ..values import UNIT_SECONDS, Flags, Floats, Value, brief, choice, frozen, number, require, whole

DECAYS = {"shared": "shared decay", "target": "decay per target", "pair": "decay per pair"}
KERNELS = ("exponential", "power-law")
RHYTHMS = {"daily": (86400.0, 24), "weekly": (604800.0, 7)}  # seconds in a period, pieces
_A_MONDAY = np.datetime64("2001-01-01T00:00:00")


@dataclass(frozen=True, eq=False)
class Family(Value):
    """What is estimated. `fit` documents the fields."""

    decay: Any = "shared"
    components: int = 1
    kernel: str = "exponential"
    impact: str | None = None
    mark_law: str | None = None
    threshold: float | None = None
    baseline: Baseline | int | str | None = None
    zero: Any = False

    def __post_init__(self) -> None:
        fields = self.__dict__
        fields["components"] = whole(self.components, "components", 1, 8)
        fields["zero"] = frozen(self.zero, "zero", np.bool_)
        choice(self.kernel, "kernel", KERNELS)
        if isinstance(self.decay, str):
            choice(self.decay, "decay", DECAYS)
        else:
            fields["decay"] = known = frozen(self.decay, "decay")
            require((known > 1e-100) & (known < 1e100), known, "decay", "a finite number above zero")
            if known.ndim == 3 and self.components == 1:
                fields["components"] = whole(len(known), "the number of given decays", 1, 8)
        shared = self.decay == "shared" if isinstance(self.decay, str) else self.decay.size == 1
        if self.power_law and not (shared and self.components == 1):
            raise InputError(
                'A power law is fitted with one c and one p for all links. Use decay="shared" and one component.'
            )
        if self.impact is not None or self.mark_law is not None:
            fields["impact"] = choice(self.impact or "constant", "impact", IMPACTS)
            fields["mark_law"] = choice(self.mark_law or "exponential", "mark_law", LAWS)
            check_pairing(fields["mark_law"], fields["impact"], False)
        if self.threshold is not None:
            fields["threshold"] = number(self.threshold, "threshold")
        if isinstance(self.baseline, str):
            choice(self.baseline, "baseline", RHYTHMS)
        elif self.baseline is not None and not isinstance(self.baseline, Baseline):
            fields["baseline"] = whole(self.baseline, "baseline", 1, 200)

    @property
    def power_law(self) -> bool:
        """Whether the kernel is a power law."""
        return self.kernel == "power-law"

    @property
    def marked(self) -> bool:
        """Whether the marks are part of the model."""
        return self.mark_law is not None

    @property
    def sharing(self) -> str:
        """ "shared", "target", "pair" or "given"."""
        return self.decay if isinstance(self.decay, str) else "given"

    @property
    def label(self) -> str:
        """A short name for a table."""
        etas = self.power_law and self.impact == "exponential"
        if self.zero.all():
            parts = ["Poisson"]
        elif self.power_law:
            parts = ["ETAS (power law, exponential impact)" if etas else "Power law"]
        else:
            parts = ["Exponential" if self.components == 1 else f"{self.components} exponentials"]
            parts += [DECAYS[self.decay]] if self.sharing in ("target", "pair") else []
        if self.sharing == "given":
            parts.append(f"decay {self.decay.item():.4g}" if self.decay.size == 1 else "decays given")
        if self.zero.any() and not self.zero.all():
            parts.append(f"{np.count_nonzero(self.zero)} held at zero")
        if self.marked:
            parts += [] if etas or self.impact == "constant" else [f"{self.impact} impact"]
            parts += [] if self.mark_law == "exponential" else [f"{self.mark_law} marks".replace("par", "Par")]
        if isinstance(self.baseline, str):
            parts.append(f"{self.baseline} baseline")
        elif self.baseline is not None:
            pieces = self.baseline if isinstance(self.baseline, int) else self.baseline.pieces
            repeats = isinstance(self.baseline, Baseline) and self.baseline.repeat
            parts.append(f"{'repeating ' * repeats}baseline in {pieces} steps")
        return ", ".join(parts)

    def free_links(self, size: int) -> Flags:
        """(M, M), the links that are estimated."""
        if self.zero.shape not in ((), (size, size)):
            raise InputError(f"zero has shape {self.zero.shape}, but it must be ({size}, {size}), like alpha.")
        return np.full((size, size), ~self.zero)

    def given_decays(self, size: int) -> Floats:
        """The known decays as (K, M or 1, M or 1), with the axes along which they are equal collapsed."""
        known, count = self.decay, self.components
        if count > 1 and known.shape == (count,):
            known = known[:, None, None]
        elif count > 1 and known.ndim != 3:
            raise InputError(f"decay is {brief(known.tolist())}, but {count} components need {count} decays.")
        decays = Model(np.zeros(size), np.ones((count, size, size)), known).beta
        decays = decays[:, :, :1] if (decays == decays[:, :, :1]).all() else decays
        return decays[:, :1] if decays.shape[2] == 1 and (decays == decays[:, :1]).all() else decays

    def baseline_shape(self, events: Events) -> Baseline | None:
        """The pieces of the baseline on the events' time axis."""
        if isinstance(self.baseline, int):
            return Baseline(np.linspace(events.start, events.end, self.baseline + 1))
        if not isinstance(self.baseline, str):
            return self.baseline
        if events.unit is None:
            raise InputError(
                f"A {self.baseline} baseline needs to know the unit of time, and these events have none. "
                "Set their unit, or give the period and its pieces."
            )
        period, pieces = RHYTHMS[self.baseline]
        since = 0.0 if events.origin is None else (events.origin.astype("M8[us]") - _A_MONDAY) / np.timedelta64(1, "s")
        return Baseline((np.linspace(0, period, pieces + 1) - since % period) / UNIT_SECONDS[events.unit], repeat=True)
