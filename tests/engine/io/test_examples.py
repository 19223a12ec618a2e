"""The built-in data sets."""

import numpy as np
import pytest

from engine.errors import InputError
from engine.io.examples import EXAMPLES, load_example


def test_ridgecrest():
    events = load_example("ridgecrest")
    assert (len(events), events.unit, events.marks.max()) == (829, "days", 5.5)
    assert events.marks.min() == EXAMPLES["ridgecrest"].mark_threshold
    last = events.origin + np.timedelta64(round(events.times[-1] * 86400e3), "ms")
    assert (last, events.end) == (np.datetime64("2019-07-13T02:47:44.270"), events.times[-1])


def test_coal():
    events = load_example("coal")
    assert (len(events), events.ties, events.unit, events.marks) == (191, 1, "years", None)
    assert (events.start, events.end) == (events.times[0], events.times[-1])
    assert (int(events.start), int(events.end)) == (1851, 1962)


def test_dow_jones():
    events = load_example("dow-jones")
    assert (events.counts.tolist(), events.end, events.origin) == ([429, 429], 6209, np.datetime64("1994-01-01"))
    assert [round(1 / events.marks[events.streams == i].mean(), 1) for i in (0, 1)] == [109.0, 121.2]


def test_an_unknown_example():
    with pytest.raises(InputError, match="'ridgecrest', 'coal', 'dow-jones'"):
        load_example("tulips")
