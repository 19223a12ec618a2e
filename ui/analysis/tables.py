"""Tables to take away, as CSV."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine import Events
from engine.diagnostics.residuals import StreamCheck
from engine.io.export import table_csv
from engine.io.reading import Dropped
from engine.recursion.counts import Bins
from engine.values import Floats


def residuals_csv(events: Events, checks: Sequence[StreamCheck]) -> str:
    """A row for each event, with its rescaled time and the rescaled gap since its stream's last; or for each bin."""
    names = np.array(events.names, dtype=object)
    if checks[0].counted:
        bins = Bins.of(events)
        starts = events.clock().to_calendar(bins.starts[bins.unscored :] + bins.width / 2) - bins.width / 2
        table = {"bin": np.tile(starts, len(names)), "stream": np.repeat(names, len(starts))}
        return table_csv(
            pd.DataFrame(
                table
                | {
                    "count": bins.counts[bins.unscored :].T.ravel(),
                    "residual": np.concatenate([each.gaps for each in checks]),
                }
            )
        )
    events = events.scattered
    table = {"time": events.times, "stream": names[events.streams]}
    if events.trials is not None:
        table["trial"] = np.array(events.trial_names, dtype=object)[events.trials]
    table["rescaled_time"], table["residual"] = np.full((2, len(events)), np.nan)
    for i, check in enumerate(checks):
        own = (events.streams == i) & ~events.given
        table["rescaled_time"][own], table["residual"][own] = check.clock, check.gaps
    return table_csv(pd.DataFrame(table))


def attribution_csv(events: Events, shares: Floats) -> str:
    """A row for each event, with the chance of each cause."""
    table = {"time": events.times, "stream": np.array(events.names, dtype=object)[events.streams]}
    causes = ["background", *(f"triggered by {name}" for name in events.names)]
    return table_csv(pd.DataFrame(table | dict(zip(causes, shares.T, strict=True))))


def dropped_csv(dropped: Sequence[Dropped]) -> str:
    """A row for each row of the file that was left out, with the reason."""
    reasons = np.repeat([each.reason for each in dropped], [each.count for each in dropped])
    return table_csv(pd.DataFrame({"line": np.concatenate([each.lines for each in dropped]), "left out": reasons}))
