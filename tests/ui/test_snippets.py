"""Run what "Show the Python" gives, and compare it with what the page shows."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Baseline
from engine.analysis.scenes import path_of, preset_scene
from engine.inference.family import Family
from engine.io.export import events_csv
from engine.model.presets import PRESETS
from ui.data.current import example
from ui.data.dataset import Source
from ui.teaching import snippets
from ui.text.formatting import figure, fixed, p_equals


@pytest.fixture(autouse=True)
def installed(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "hawkes_explorer.engine", engine)
    monkeypatch.chdir(tmp_path)


def run(code):
    names = {}
    exec(code, names)
    return names


def shown(visit, page):
    visit.app.session_state["python"] = True
    return run(visit.open(page).app.code[0].value)


@pytest.mark.parametrize("key", PRESETS)
def test_the_explore_snippet_gives_the_model_and_the_path(key):
    scene = preset_scene(key, seed=5)
    scene = replace(scene, model=replace(scene.model, names=[f"'\"\\\n{name}" for name in scene.model.names]))
    names = run(snippets.explore(scene))
    assert names["model"] == scene.model and np.array_equal(names["events"].times, path_of(scene).times)
    assert run(snippets.regimes(scene.model))["model"] == scene.model


def test_the_samplers_snippets_give_the_pages_paths(visit):
    assert f"Events {len(shown(visit, 'thinning')['events']):,} " in visit.text
    first = shown(visit, "exact")["events"].times[0]
    assert f"at time {figure(first, 4)}." in visit.charts["race"]["layout"]["meta"]["player"]["captions"][0]
    events = shown(visit, "trees")["events"]
    immigrants = np.count_nonzero(events.parents[:150] < 0)
    assert f"bring {immigrants} immigrants" in visit.charts["families"]["layout"]["meta"]["player"]["captions"][0]
    assert shown(visit, "perfect")["events"].history is not None


@pytest.mark.parametrize(
    "family",
    [
        Family(),
        Family("pair", impact="linear", zero=[[False, True], [False, False]]),
        Family(0.02, baseline=Baseline([0, 100, 365], repeat=True)),
    ],
)
def test_the_fit_check_and_forecast_snippets_give_the_pages_numbers(visit, tmp_path, capsys, family):
    visit.state.data, visit.state.family = example("dow-jones"), family
    (tmp_path / "events.csv").write_text(events_csv(visit.state.data.events))
    assert fixed(shown(visit, "fit")["result"].log_likelihood, 3) in visit.text
    visit.press("Use as the model")
    capsys.readouterr()
    shown(visit, "check")
    score, p_values = capsys.readouterr().out.splitlines()
    assert fixed(float(score), 3) in visit.text
    assert all(f"Smirnov {p_equals(p)}" in visit.text for p in eval(p_values, {"np": np}))
    visit.state.settings |= {"forecast share": 60.0, "forecast paths": 200}
    assert f"Losses {figure(shown(visit, 'forecast')['future'].counts[:, 0].mean())} " in visit.text


def test_the_data_snippet_reads_the_file_as_the_page_does(visit, tmp_path):
    content = b"t;kind;size\n1,5;a;1\n2,5;b;7\n2,5;b;8\n4;a;9\n"
    (tmp_path / "mine.csv").write_bytes(content)
    visit.state.source = Source("mine.csv", content)
    visit.open("data").set("read ties", "Merge them").set("read end", "10").press("Filter rows")
    visit.set("filter 0 column", "size").set("filter 0 test", "is at least").set("filter 0 value", 5.0)
    events = shown(visit, "data")["events"]
    assert events.times.tolist() == visit.state.data.events.times.tolist() == [2.5, 4] and events.end == 10
