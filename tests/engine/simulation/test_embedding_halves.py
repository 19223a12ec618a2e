"""A long embedded path is made on two threads, and must be the very path that one thread makes."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Model, simulate
from engine.model.presets import PRESETS
from engine.simulation import embedding

CHEN = PRESETS["chen"].model


@pytest.mark.parametrize(
    ("model", "horizon", "cap", "joined"),
    [
        (CHEN, 20_000, 10**6, True),
        (CHEN, 20_000, 80_000, True),  # the cap falls in the second half
        (CHEN, 20_000, 20_000, True),  # and in the first
        (PRESETS["dassios-zhao-2"].model, 20_000, 10**6, True),
        (PRESETS["dow-jones"].model, 10**6, 10**6, True),
        (replace(PRESETS["rhythm"].model, alpha=0.5), 20_000, 10**6, True),
        (Model(0.01, 1.0, 1.0, initial=3000.0), 4100, 10**5, True),  # critical, and stopped early
        (Model(0.5, 0.999, 1.0), 4100, 10**7, False),  # bursts outlast the overlap, so the halves do not merge
    ],
)
def test_two_threads_give_the_path_of_one(monkeypatch, model, horizon, cap, joined):
    monkeypatch.setattr(embedding, "cores", lambda: 1)
    alone = simulate(model, horizon, 1, "embedding", cap)
    outcomes, halves = [], embedding._in_halves
    monkeypatch.setattr(embedding, "cores", lambda: 2)
    monkeypatch.setattr(embedding, "_HALVES_PAY_FROM", 0)
    monkeypatch.setattr(embedding, "_in_halves", lambda *given: outcomes.append(halves(*given)) or outcomes[-1])
    shared = simulate(model, horizon, 1, "embedding", cap)
    assert (outcomes[-1] is not None) == joined and (shared.end, shared.truncated) == (alone.end, alone.truncated)
    for name in ("times", "streams", "marks", "jumps"):
        assert np.array_equal(getattr(shared, name), getattr(alone, name))
