"""How soon Explore answers in Chromium, as a ratio to a trivial one-chart Streamlit page in the same run.

python -m benchmarks.responsiveness
"""

import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from engine.analysis.scenes import path_of, preset_scene
from engine.io.link import to_link
from tests.browser.driver import ROOT, Tab, browser, serve

TRIVIAL = Path(__file__).with_name("trivial_page.py")
CHANGES, LAUNCHES = 15, 3
CURVE = {TRIVIAL: ".js-plotly-plot .js-line", ROOT / "app.py": '[data-name="path"] .js-line'}

# From the press of the mouse to the frame after the one in which the curve has changed.
_STOPWATCH = """(selector) => {
  const shape = () => document.querySelector(selector)?.getAttribute("d")
  const before = shape()
  window.elapsed = null
  addEventListener("pointerdown", () => {
    const began = performance.now()
    const look = () => requestAnimationFrame(shape() && shape() !== before ? stop : look)
    const stop = () => (window.elapsed = performance.now() - began)
    look()
  }, { once: true, capture: true })
}"""


def change(tab: Tab, script: Path, slider: Any, share: float) -> float:
    """Seconds from a click on a slider's track to the repainted chart."""
    tab.page.bring_to_front()
    box = slider.bounding_box()
    tab.page.evaluate(_STOPWATCH, CURVE[script])
    tab.page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    elapsed = tab.page.wait_for_function("window.elapsed", polling=100).json_value()
    tab.page.wait_for_timeout(500)
    return float(elapsed) / 1000


def changes(running: Any) -> dict[str, float]:
    """Median times, taken in turn. Every change is to a new value, so nothing is answered from memory."""
    large = replace(preset_scene("chen"), horizon=190_000)
    with serve(TRIVIAL) as plain, serve() as app:
        yardstick = Tab(running, plain.url)
        yardstick.page.goto(plain.url)
        yardstick.page.wait_for_selector(CURVE[TRIVIAL], state="attached")
        small, big = Tab(running, app.url).open(), Tab(running, app.url).open(f"?m={to_link(large)}")
        cases = {
            "trivial page": (yardstick, TRIVIAL, yardstick.page.locator("[data-testid=stSlider] [role=group]")),
            "default model": (small, ROOT / "app.py", small.page.get_by_label("μ of the target slider")),
            f"{len(path_of(large)):,} events or so": (
                big,
                ROOT / "app.py",
                big.page.get_by_label("μ of the target slider"),
            ),
        }
        times: dict[str, list[float]] = {name: [] for name in cases}
        for k in range(CHANGES):
            for name, case in cases.items():
                times[name].append(change(*case, 0.5 + (-1) ** k * (0.08 + 0.012 * k)))
    return {name: median(each) for name, each in times.items()}


def launch(running: Any, script: Path, **environment: str) -> float:
    """Seconds from starting the server to the first chart, in a browser that has nothing cached."""
    began = perf_counter()
    with serve(script, **environment) as server:
        tab = Tab(running, server.url)
        tab.page.goto(server.url, wait_until="commit")
        tab.page.wait_for_selector(CURVE[script], state="attached")
        elapsed = perf_counter() - began
        tab.context.close()
    return elapsed


def report(title: str, times: dict[str, float]) -> None:
    """Each time, and its ratio to the first."""
    print(title)
    for name, seconds in times.items():
        print(f"  {name:28} {1000 * seconds:7.0f} ms  {seconds / next(iter(times.values())):5.2f}×")


def main() -> None:
    """Changes first, and then launches."""
    with browser() as running:
        report("From a change to the repainted chart", changes(running))
        pairs = [(launch(running, TRIVIAL), launch(running, ROOT / "app.py")) for _ in range(LAUNCHES)]
        times = dict(zip(("trivial page", "warm numba cache"), map(median, zip(*pairs, strict=True)), strict=True))
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            times["empty numba cache"] = launch(running, ROOT / "app.py", NUMBA_CACHE_DIR=empty)
        report("From launch to the first chart", times)


if __name__ == "__main__":
    main()
