"""A free level for each of some steps."""

from dataclasses import dataclass

import numpy as np

from ...events import Events
from ...model import Baseline
from .form import Basis, Form, one_for_each_piece


@dataclass(frozen=True, eq=False)
class Steps(Form):
    """So many equal steps over the window, or those of a grid."""

    steps: int | Baseline

    @property
    def label(self) -> str:
        if isinstance(self.steps, int):
            return f"baseline in {self.steps} steps"
        return f"{'repeating ' if self.steps.repeat else ''}baseline in {self.steps.pieces} steps"

    def basis(self, events: Events) -> Basis:
        if isinstance(self.steps, int):
            return one_for_each_piece(Baseline(np.linspace(events.start, events.end, self.steps + 1)))
        return one_for_each_piece(self.steps)
