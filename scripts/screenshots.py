"""Retake the manual's screenshots: python -m scripts.screenshots"""

from io import BytesIO

from PIL import Image

from tests.browser.driver import ROOT, Tab, browser, serve


def save(tab: Tab, name: str) -> None:
    """With a palette, which makes the file a third of the size."""
    tab.page.mouse.move(800, 10)
    image = Image.open(BytesIO(tab.settle().page.screenshot())).convert("RGB")
    image.quantize(256, Image.Quantize.FASTOCTREE).save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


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
