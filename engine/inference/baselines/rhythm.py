"""A level for each hour of the day, or each day of the week."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...events import Events
from ...events.closed import DAY, WEEK, into_week
from ...model import Baseline
from ...values import UNIT_SECONDS
from .form import Basis, Form, one_for_each_piece

RHYTHMS = {"daily": (DAY, 24), "weekly": (WEEK, 7)}  # seconds in a period, pieces


@dataclass(frozen=True, eq=False)
class Rhythm(Form):
    """One of `RHYTHMS`. A week begins on Monday."""

    name: str

    @property
    def label(self) -> str:
        return f"{self.name} baseline"

    def basis(self, events: Events) -> Basis:
        if events.unit is None:
            raise InputError(
                f"A {self.name} baseline needs to know the unit of time, and these events have none. "
                "Set their unit, or give the period and its pieces."
            )
        period, pieces = RHYTHMS[self.name]
        seconds = np.linspace(0, period, pieces + 1) - into_week(events.origin) % period
        return one_for_each_piece(Baseline(seconds / UNIT_SECONDS[events.unit], repeat=True))


def rhythms(events: Events) -> list[str]:
    """The rhythms that the events' clock and window can show."""
    if events.unit is None or events.origin is None:
        return []
    tick, span = (length * UNIT_SECONDS[events.unit] for length in (events.tick or 0.0, events.end - events.start))
    return [name for name, (period, pieces) in RHYTHMS.items() if span >= 3 * period and tick <= 1.01 * period / pieces]
