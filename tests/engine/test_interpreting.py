"""Kernels as plain Python, for the first chart on a computer that has compiled nothing yet."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import naive
from engine import Baseline, Model, simulate
from engine.interpreting import interpreted
from engine.recursion import outline as outlines
from engine.simulation import embedding

MODELS = {
    "two streams": naive.CHEN,
    "Poisson": Model([1, 0], np.zeros((2, 2)), 1),
    "explosive": Model(1, 30, 2),
    "a stepped baseline": replace(naive.CHEN, baseline=Baseline([0, 2, 5], [0.2, 2], repeat=True)),
    "huge and brief": Model(1, 5e11, 1e12),
    "two terms": Model([1, 0.2], [[[0.2, 0], [0.5, 0.1]], [[1, 0.5], [0, 2]]], [[[1.0]], [[9.0]]]),
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_path_and_its_outline_are_those_of_the_compiled_code(model, monkeypatch):
    def drawn():
        events = simulate(model, 20, 3, "embedding", 300)
        return events, outlines.outline(model, events, 0, events.end, 100)[1]

    events, levels = drawn()
    for module in (embedding, outlines):
        monkeypatch.setattr(module, "promptly", lambda kernel, _: interpreted(kernel))
    with np.errstate(all="ignore"):
        again, plain = drawn()
    assert len(events) > 10 and np.array_equal(events.times, again.times)
    assert np.array_equal(events.streams, again.streams) and plain == pytest.approx(levels, rel=1e-12)


def test_with_an_empty_cache_the_first_page_compiles_nothing_until_the_second_process_has_ended(tmp_path):
    program = """
from engine.recursion.outline import _extremes
from engine.simulation.embedding import _embed
from ui import warmup
for filled in (False, True):
    warmup._compilations.cache_filled = filled
    warmup.compile_first_page()
    print(len(_embed.signatures), len(_extremes.signatures), warmup.compiling())
"""
    options = {"cwd": Path(__file__).parents[2], "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    said = subprocess.check_output([sys.executable, "-c", program], text=True, **options)
    assert said.splitlines() == ["0 0 False", "1 1 False"]
