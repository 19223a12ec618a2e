"""An analysis as a file and as a link."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine import Baseline, Cycle, InputError, Model, model_from_json, read_events
from engine.analysis import saving
from engine.analysis.analysis import Analysis
from engine.analysis.outlook import Outlook
from engine.analysis.scenes import preset_scene
from engine.analysis.source import Source
from engine.analysis.study import Study
from engine.inference.family import Family
from engine.io.link import from_link
from engine.io.reading import Filter

FIXTURES = Path(__file__).parents[2] / "fixtures"
SAMPLE = (FIXTURES / "analysis-v1.hawkes").read_bytes()


def test_the_sample_of_version_1_opens_whole():
    analysis = saving.opened_file("anything", SAMPLE)
    study, outlook = Study(analysis), Outlook(Study(analysis))
    assert (analysis.title, study.events.names, study.events.bin_width) == ("visits.csv", ("Calls", "web"), 1)
    assert dict(analysis.origin.choices)["where"] == (Filter("kind", "not in", ("test",)),) and analysis.declined == (
        "stretches",
    )
    assert analysis.search.steps[0].tried == "Use bins of 1" and len(analysis.tried) > 1 and analysis.current.passed
    assert study.result.bic == pytest.approx(analysis.current.bic, abs=0.02) and (outlook.horizon, outlook.count) == (
        12,
        30,
    )


def test_the_sample_link_of_version_1_opens_whole():
    analysis = saving.from_link((FIXTURES / "analysis-link-v1.txt").read_text().strip())
    assert analysis.origin == "ridgecrest" and analysis.question.size == 5 and analysis.chosen.max_mark == 7.1
    assert len(Study(analysis).events) == 238


def test_the_samples_of_version_2_open_whole():
    model = model_from_json((FIXTURES / "model-v2.json").read_text())
    assert (model.stages, model.alpha[0, 1], model.marks.largest) == (3, -0.5, 4)
    scene = from_link((FIXTURES / "link-v2.txt").read_text().strip())
    assert (scene.model.power, scene.model.taper, scene.seed) == (0.9, 50, 3)
    events = read_events(FIXTURES / "events-v2.csv")
    assert (events.bin_width, events.seeds, events.exposure, events.windows.tolist()) == (
        1,
        True,
        11,
        [[1, 4], [0, 10]],
    )


@pytest.mark.parametrize(
    "family",
    [
        Family([[[1.0]], [[9.0]]], zero=[[True, False], [False, False]], baseline=Baseline([0, 1, 5], [1, 2])),
        Family.of(kernel="power-law", taper=True, baseline=Cycle(7.5, 4, 3.0), max_mark=9),
        Family("pair", baseline="weekly", inhibition=True, sparse=True),
    ],
)
def test_any_analysis_comes_back_equal(family):
    analysis = Analysis(preset_scene("etas"), (("a", "<b>"),), chosen=family, by_hand=Model(1, -1, 2, stages=2)).asking(
        size=-1.5
    )
    assert saving.from_file(saving.to_file(analysis)) == saving.from_link(saving.to_link(analysis)) == analysis


def test_a_link_never_carries_a_file():
    assert saving.to_link(Analysis(Source("mine.csv", b"1\n2\n"))) is None
    with pytest.raises(InputError, match="holds no data"):
        saving.from_link("1." + saving.packed(saving.describe(Analysis(Source("mine.csv", b"")))))


def rewritten(change):
    out, old = io.BytesIO(), zipfile.ZipFile(io.BytesIO(SAMPLE))
    entries = json.loads(old.read("hawkes-analysis.json"))
    change(entries)
    with zipfile.ZipFile(out, "w") as new:
        new.writestr("hawkes-analysis.json", json.dumps(entries))
        new.writestr("data", old.read("data"))
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SAMPLE[:-30], "cut short"),
        (SAMPLE[:300] + bytes(20) + SAMPLE[320:], "damaged"),
        (rewritten(lambda entries: entries.update(version=2)), "Upgrade"),
        (rewritten(lambda entries: entries["analysis"].update(origin="nowhere")), "example"),
        (rewritten(lambda entries: entries["analysis"].update(tried=[3])), "damaged at 'tried'"),
        (rewritten(lambda entries: entries["analysis"].update(by_hand={"is": "Popen"})), "damaged at"),
        (rewritten(lambda entries: entries["analysis"]["question"].update(share=900)), "share"),
    ],
    ids=range(7),
)
def test_a_damaged_analysis_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        saving.opened_file("mine.hawkes", content)


def places(value):
    for key, each in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield value, key
        yield from places(each)


def test_no_wrong_entry_gives_anything_but_a_refusal_or_an_analysis_that_works():
    rng, odd = (
        np.random.default_rng(1),
        [None, -1, 1e300, "x", [], [[]], True, {}, [1, "a"], {"is": "float", "value": "nan"}],
    )

    def spoil(entries):
        entries["analysis"].update(tried=entries["analysis"]["tried"][:1], search=None)
        holder, key = rng.permutation(np.fromiter(places(entries), object))[0]
        holder[key] = odd[rng.integers(len(odd))]

    outcomes = set()
    for _ in range(300):
        try:
            outcomes.add(bool(Study(saving.from_file(rewritten(spoil))).family.label))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_another_reading_or_treatment_drops_the_fits_that_no_longer_compare():
    analysis = saving.from_file(SAMPLE)
    for changed in (
        analysis.reread(analysis.origin.corrected(end=50)),
        analysis.observed(replace(analysis.observation, bin_width=2)),
    ):
        assert (changed.tried, changed.search, changed.chosen, changed.names) == (
            (),
            None,
            analysis.chosen,
            analysis.names,
        )
    assert analysis.renamed("Calls", "Rings").names == (("phone", "Rings"),)
