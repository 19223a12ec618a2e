"""Retake the manual's screenshots: python -m scripts.screenshots"""

from tests.browser.driver import ROOT, Tab, browser, serve


def save(tab: Tab, name: str) -> None:
    """With the pointer out of the way."""
    tab.page.mouse.move(800, 10)
    tab.settle().page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


def main() -> None:
    """Light for the pages that people work in, and dark for one that they watch."""
    with serve() as server, browser() as running:
        tab = Tab(running, server.url)
        save(tab.open(), "explore")
        save(tab.go("Regimes"), "regimes")
        tab.go("Data").press("Dow Jones extreme days").press("Fit a model").select("Impact of marks", "Linear")
        save(tab.press("Check it"), "check")
        save(Tab(running, server.url, scheme="dark").open("thinning"), "thinning")


if __name__ == "__main__":
    main()
