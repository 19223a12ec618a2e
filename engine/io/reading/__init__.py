"""Read events from a file: `load_table` finds the cells, `propose` guesses their meaning, `build` makes the events."""

import warnings
from typing import Any

from ...events import Events
from .building import Reading, build
from .delimited import DELIMITERS
from .labels import column_values
from .loading import load_table
from .problems import AmbiguityError, Dropped, DroppedRowsWarning
from .proposal import Candidates, candidates, propose
from .recipe import EPOCH_UNITS, OPERATORS, TIES, Filter, Recipe
from .table import Table

__all__ = [
    "DELIMITERS",
    "EPOCH_UNITS",
    "LOAD_OPTIONS",
    "OPERATORS",
    "TIES",
    "AmbiguityError",
    "Candidates",
    "Dropped",
    "DroppedRowsWarning",
    "Filter",
    "Reading",
    "Recipe",
    "Table",
    "build",
    "candidates",
    "column_values",
    "load_table",
    "propose",
    "read_events",
]

LOAD_OPTIONS = ("encoding", "delimiter", "decimal", "header", "sheet")


def read_events(
    path_or_file: Any,
    time: Any = None,
    stream: Any = None,
    mark: Any = None,
    unit: str | None = None,
    start: Any = None,
    end: Any = None,
    ties: str = "keep",
    **options: Any,
) -> Events:
    """Events from a CSV, TSV, text, xlsx, Parquet or JSON file. `events.notes` tells what was assumed or left out.

    Columns go by header or by position from 0. None asks for a guess, and False says that there is no such column.

    Args:
        path_or_file: a path, bytes, or a file object.
        time: the column of times, or a date column and a time-of-day column.
        stream: the column that names each event's stream.
        mark: the column, or columns, of sizes.
        unit: labels plain numbers, which stay as they are. Dates and epoch times count in it from the window's start.
        start, end: the window, as numbers or dates; by default the first and the last event.
        ties: "keep", "merge" within a stream, or "spread" within the clock's resolution.
        options: `trial`, `where`, `bins`, `layout`, `epoch` and `day_first` as in `Recipe`, and `encoding`,
            `delimiter`, `decimal`, `header` and `sheet` as in `load_table`.

    Raises:
        AmbiguityError: an InputError that names the option which settles the doubt.

    Warns:
        DroppedRowsWarning: some rows could not be read.
    """
    table = load_table(path_or_file, **{name: options.pop(name) for name in LOAD_OPTIONS if name in options})
    recipe = propose(table, time=time, stream=stream, mark=mark, unit=unit, start=start, end=end, ties=ties, **options)
    reading = build(table, recipe)
    if unreadable := [str(rows) for rows in reading.dropped if rows.unreadable]:
        warnings.warn(" ".join(unreadable), DroppedRowsWarning, stacklevel=2)
    return reading.events
