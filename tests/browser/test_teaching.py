"""The tour, and the figures that play."""

import re

import pytest
from playwright.sync_api import expect

from engine.analysis.scenes import preset_scene
from engine.simulation.thinning import record_thinning
from ui.teaching.experiments import TOURS
from ui.text.titles import TITLES


@pytest.mark.parametrize(("tour", "button"), [("main", "Start the tour"), ("dow-jones", "figure by figure")])
def test_the_whole_tour(tab, tour, button):
    tab.open("tour").press(button)
    for number, step in enumerate(TOURS[tour], 1):
        expect(tab.main.locator(".hx-lesson")).to_contain_text(f"{number} of {len(TOURS[tour])}. {step.question}")
        expect(tab.main.locator("h1")).to_have_text(TITLES[step.page])
        assert step.notice in tab.settle().text()
        assert tab.main.locator(".hx-error.hx-notice, .hx-fault").count() == 0
        assert bool(tab.main.locator(".js-plotly-plot").count()) == (step.key != "hopeless")
        if step.key == "intervals":
            assert "central 95% of 1,000 refits" in tab.text()
        tab.press("Next" if number < len(TOURS[tour]) else "Finish")
    expect(tab.main.locator(".hx-lesson")).to_have_count(0)


def test_thinning_steps_plays_and_pauses(tab):
    scene = preset_scene("chen")
    record = record_thinning(scene.model, scene.horizon, scene.seed)
    place, caption = (tab.open("thinning").chart("thinning").locator(each) for each in (".hx-player b", ".hx-caption"))
    ringed = "[...plot.data.find((each) => each.name === 'This candidate').y]"
    for k in (0, 1):
        tab.press("Step")
        assert place.inner_text() == f"Candidate {k + 1} of 30"
        assert f"{record.uniforms[k]:.3g} × {record.bounds[k]:.3g}" in caption.inner_text()
        assert tab.plotted("thinning", ringed) == [record.uniforms[k] * record.bounds[k]]
    tab.page.get_by_label("Pace").select_option("Fast")
    tab.page.get_by_role("button", name="Play").click()
    expect(place).to_have_text(re.compile("Candidate [5-9] "))
    stopped = tab.press("Pause") and place.inner_text()
    tab.page.wait_for_timeout(600)
    assert place.inner_text() == stopped != "Candidate 30 of 30"


def test_a_click_lights_up_a_family_and_a_click_on_the_map_moves_the_model(tab):
    tab.open("trees").click_point(
        "families", "plot._fullData.find((each) => each.customdata)", "trace.x[0]", "trace.y[0]"
    )
    expect(tab.main).to_contain_text("This family has")

    tab.select("Preset", "Bid/ask order book").go("Regimes")
    x, y = tab.plotted("map", "[plot.data[0].x[20], plot.data[0].y[30]]")
    tab.click_point("map", "plot._fullData[0]", x, y)
    expect(tab.main).to_contain_text(f"ρ = {(x + y) / 5:.3f}")


def test_the_formula_and_the_python_are_one_click_away(tab):
    tab.open().press("Formula")
    expect(tab.page.locator(".katex").filter(has_text="0.881")).to_have_count(1)
    assert tab.page.locator(".katex-error").count() == 0
    tab.page.keyboard.press("Escape")
    tab.settle().press("Show the Python")
    expect(tab.page.locator("code")).to_contain_text("from hawkes_explorer.engine import Model, simulate")
