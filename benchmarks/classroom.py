"""A class on one server: 60 tabs change their models at once, while one of them explodes.

    python -m benchmarks.classroom

The rounds are run twice, the second time with the live route blocked, so that each edit waits for the script.
It fails if any tab meets an error, loses an edit, or shows another tab's model or data.
"""

import re
from dataclasses import replace
from statistics import median

import psutil

from benchmarks.dragging import BLOCK_THE_ROUTE
from engine.analysis.scenes import preset_scene
from engine.io.link import to_link
from tests.browser.driver import Tab, browser, serve

TABS, ROUNDS = 60, 3
# Each tab types at the same instant, and resolves with the milliseconds until its page shows the answer.
_EDIT = """([at, label, value, answer]) => { window.edit = new Promise((resolve) => setTimeout(() => {
  const box = document.querySelector(`input[aria-label="${label}"]`)
  box.value = value
  box.dispatchEvent(new Event("input"))
  box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }))
  const look = () => document.querySelector("[data-testid=stMain]").textContent.includes(answer)
    ? resolve(Date.now() - at) : setTimeout(look, 20)
  look()
}, at - Date.now())) }"""


def own_data(tab: Tab, number: int) -> None:
    """Give the tab a file that no other has, and go to Explore with a Poisson model."""
    content = "\n".join(map(str, range(1, number + 12))).encode()
    tab.open(f"data?m={to_link(preset_scene('poisson'))}")
    tab.upload({"name": f"tab-{number}.csv", "mimeType": "text/csv", "buffer": content}).go("Explore")


def rate_of(turn: int, number: int) -> str:
    """What a tab types for μ. With no excitation this is the stationary mean too, which each round waits to see."""
    return f"{300 + (37 * turn + number) % 100}"


def main() -> None:
    """Print the waits and the server's memory."""
    with serve() as server, browser() as running:
        tabs = [Tab(running, server.url) for _ in range(TABS - 1)]
        for number, tab in enumerate(tabs):
            own_data(tab, number)
        wild = Tab(running, server.url).open(f"?m={to_link(replace(preset_scene('explosive'), horizon=1e6))}")
        process, memory = psutil.Process(server.process.pid), []
        waits: dict[str, list[float]] = {"with the live route": [], "with it blocked": []}
        for turn in range(2 * ROUNDS):
            for tab in tabs if turn == ROUNDS else ():
                tab.page.evaluate(BLOCK_THE_ROUTE)
            at = wild.page.evaluate("Date.now()") + 700
            wild.page.evaluate(_EDIT, [at, "Seed", turn + 2, "at the cap"])
            for number, tab in enumerate(tabs):
                rate = rate_of(turn, number)
                tab.page.evaluate(_EDIT, [at, "μ of A", rate, f"Stationary mean{rate}"])
            waits[list(waits)[turn // ROUNDS]] += [tab.page.evaluate("window.edit") for tab in tabs]
            for tab in (*tabs, wild):
                tab.page.wait_for_selector(".hx-outbox[aria-busy=false]", state="attached")
            print(
                f"round {turn + 1}: median {median(waits[list(waits)[turn // ROUNDS]][-len(tabs) :]) / 1000:.1f} s",
                flush=True,
            )
            memory.append(process.memory_info().rss / 2**20)
        for number, tab in enumerate(tabs):
            assert tab.settle().page.get_by_label("μ of A", exact=True).input_value() == rate_of(2 * ROUNDS - 1, number)
            assert re.findall(r"tab-\d+\.csv: \d+ events", tab.go("Data").text()) == [
                f"tab-{number}.csv: {number + 11} events"
            ]
        assert "Explosive" in wild.text() and "Traceback" not in server.log(), server.log()
        assert not any(tab.errors or tab.page.locator(".hx-fault").count() for tab in (*tabs, wild))
    print(f"{TABS} tabs, {2 * ROUNDS} rounds of simultaneous edits: no error, no edit lost, and no data shared")
    for way, each in waits.items():
        print(f"wait for an answer {way}: median {median(each) / 1000:.1f} s, longest {max(each) / 1000:.1f} s")
    print("server memory in MB, after each round:", *(f"{each:.0f}" for each in memory))


if __name__ == "__main__":
    main()
