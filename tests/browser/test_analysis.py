"""From a file to a verdict, a report and a forecast."""

import csv
import re

import numpy as np
from playwright.sync_api import expect

from engine import Model
from engine.io.link import Scene, to_link

HOSTILE = ["<b>x</b>", "$a$", "[a](b)", "=1+1"]


def test_retweets_upload_as_they_are_and_score_as_published(tab, real_data):
    scene = Scene(Model(0.06422, 0.07754, 0.08071))
    tab.open(f"check?m={to_link(scene)}").upload(real_data / "retweets_niwa.csv")
    expect(tab.main).to_contain_text("4,890 events")
    assert "QQ plot" in tab.settle().chart("residuals").inner_text()
    tab.go("Data").select("Unit of time", "minutes")
    assert "118 ties" in tab.text()
    assert "Log-likelihood −980.645" in tab.go("Check").text()


def test_a_real_file_goes_from_upload_to_a_report_that_opens_offline(tab, tabs, real_data, tmp_path):
    tab.open("data").upload(real_data / "spikes_cockroach_spont.csv")
    tab.type("Window start", "0").type("Window end", "60.5").press("Fit a model")
    expect(tab.main).to_contain_text("9,207.621")
    assert "Corrected p" in tab.settle().press("Links").text()
    tab.press("Check it")
    expect(tab.main.locator(".hx-verdict")).to_have_count(4)
    report = tmp_path / "report.html"
    report.write_bytes(tab.settle().download("Report").read_bytes())

    reader = tabs(offline=True)
    reader.page.goto(report.as_uri())
    expect(reader.page.locator(".js-plotly-plot")).to_have_count(reader.page.locator(".hx-figure").count())
    text = reader.page.inner_text("main")
    assert all(words in text for words in ("9,207.621", "Granger", "QQ plot", "spikes_cockroach_spont.csv"))
    assert reader.requests == [report.as_uri()]


def test_ridgecrest_goes_from_a_first_fit_through_the_ranking_to_a_forecast(tabs):
    tab = tabs(timezone_id="Asia/Tokyo").open("data").press("Ridgecrest aftershocks")
    assert "public domain" in tab.text()
    assert tab.plotted("events", "plot._fullLayout.xaxis.range[0]").startswith("2019-07-06T03:22")
    tab.press("Fit a model").press("Compare models").press("Fit and rank the candidates")
    rows = tab.main.locator(".hx-table tr")
    expect(rows.first).to_contain_text("Held-out")
    assert "exponential impact" in rows.nth(1).inner_text() and rows.count() > 8
    tab.settle().press("Use the best as the model").go("Forecast")
    assert "is not a fit" not in tab.text() and re.search(r"A mark above.*\d+ to \d+", tab.text(), re.S)
    assert tab.plotted("forecast", "plot.layout.xaxis.type") == "date"


def test_stream_names_stay_text_everywhere(tab, tabs, tmp_path):
    rng, file = np.random.default_rng(1), tmp_path / "$b$ names.csv"
    with file.open("w", newline="") as out:
        csv.writer(out).writerows(
            [("time", "stream"), *zip(np.sort(rng.uniform(0, 99, 400)), HOSTILE * 100, strict=True)]
        )

    def shown(place):
        assert all(name in place.inner_text() for name in HOSTILE)
        assert place.locator("a[href$=b], .katex, b:text-is('x')").count() == 0

    shown(tab.open("data").upload(file).chart("events"))
    shown(tab.press("Fit a model").press("Estimates").main.locator(".hx-table"))
    cells = [
        cell
        for row in csv.reader(
            tab.download(tab.page.get_by_test_id("stDownloadButton").get_by_text("Estimates")).read_text().splitlines()
        )
        for cell in row
    ]
    assert "'=1+1" in cells and "<b>x</b>" in cells and not any(cell.startswith("=") for cell in cells)
    tab.press("Check it")
    for place in (tab.main.locator(".hx-verdicts"), tab.chart("residuals"), tab.page.locator(".hx-editor")):
        shown(place)
    (tmp_path / "report.html").write_bytes(tab.download("Report").read_bytes())
    reader = tabs()
    reader.page.goto((tmp_path / "report.html").as_uri())
    shown(reader.page.locator("main"))


def test_long_work_shows_progress_goes_on_past_other_controls_and_can_be_cancelled(tab):
    tab.open("fit").type("Horizon", "20000").press("Estimates").select("Paths", "5,000")
    tab.page.get_by_role("button", name="Bootstrap the intervals").click()
    expect(tab.main).to_contain_text(re.compile(r"Bootstrap: [1-9]\d?%"))
    tab.main.get_by_text("Present").click()
    expect(tab.main.locator(".hx-header p")).to_be_hidden()
    for _ in range(8):
        assert "Bootstrap: 0%" not in tab.text()
        tab.page.wait_for_timeout(100)
    tab.press("Cancel")
    assert "Bootstrap: cancelled" in tab.text() and "Standard error" in tab.text()


def test_visitors_do_not_see_each_others_data_or_model(tabs):
    first, second = tabs().open("data"), tabs().open("data")
    first.press("Paste").page.get_by_role("textbox", name="Times").fill("1.5\n2.25\n7\n9.5")
    first.page.keyboard.press("Control+Enter")
    first.settle().press("Read the text")
    assert "Pasted text: 4 events" in first.text()
    second.type("μ of A", "0.7")
    assert "Pasted text" not in second.text() and first.page.get_by_label("μ of A").input_value() == "0.1"
