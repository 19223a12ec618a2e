"""Several lists of times, which may be the streams of one record or the trials of one stream."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..problems import Doubt, check_shape
from ..table import Table, list_table, make_table, text_cells

LISTS = ("streams", "trials", "events")
MOST_STREAMS = 100  # more lists than this are taken for trials


def lists_table(lists: Mapping[str, Sequence[str | None]], meaning: str | None, **found: Any) -> Table:
    """One column for each stream, or one long column of times beside their trials."""
    starts = {each[0] for each in lists.values() if each}
    many, aligned = len(lists) > MOST_STREAMS, len(lists) > 2 and len(starts) == 1
    if meaning is None and (many or aligned):
        why = "so many are" if many else "they all start at one time, and so are"
        choices = {"Trials of one stream": {"lists": "trials"}, "Streams of one record": {"lists": "streams"}}
        cause = f"The file has {len(lists):,} lists of times: {why} more likely trials than streams."
        found["doubts"] = (Doubt(cause, choices if many else dict(reversed(choices.items()))),)
    if (meaning or ("trials" if many else "streams")) == "streams":
        return list_table(lists, **found)
    names = [name.replace("Stream ", "Trial ", 1) for name in lists]
    lengths = list(map(len, lists.values()))
    check_shape(sum(lengths), 2)
    trials = text_cells(names).take(np.repeat(np.arange(len(names)), lengths))
    times = text_cells([time for each in lists.values() for time in each])
    found = {"format": "lists", "header": 1, "grouped_by": "trial"} | found
    return make_table(["trial", "time"], [trials, times], np.arange(len(times)) + 1, **found)
