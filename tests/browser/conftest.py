import os

import pytest

from browser import driver


@pytest.fixture(scope="session")
def chromium():
    if driver.chromium() is None:
        reason = "No Chromium was found. Put it on the PATH, or name it in HAWKES_CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with driver.browser() as running:
        yield running


@pytest.fixture(scope="session")
def server(chromium):
    with driver.serve() as running:
        yield running


@pytest.fixture(scope="session")
def spare():
    """Plain tabs that earlier tests are done with."""
    return []


@pytest.fixture
def tabs(chromium, server, spare):
    """Opens tabs. None may meet a script error, a fault or another host, and the server may log no traceback."""
    opened, plain, logged = [], [], len(server.log())

    def new(size=(1366, 768), scheme="light", **options):
        tab = spare.pop() if spare and not options else driver.Tab(chromium, server.url, **options)
        tab.page.set_viewport_size({"width": size[0], "height": size[1]})
        tab.page.emulate_media(color_scheme=scheme)
        opened.append(tab)
        if not options:
            plain.append(tab)
        return tab

    yield new
    faults = [each.page.locator(".hx-fault, [data-testid=stException]").count() for each in opened]
    errors, requests = ([item for each in opened for item in getattr(each, name)] for name in ("errors", "requests"))
    for each in opened:
        if each in plain:
            each.reset()
            spare.append(each)
        else:
            each.context.close()
    assert "Traceback" not in server.log()[logged:], server.log()[logged:]
    assert not any(faults) and not errors
    local = (server.url, "blob:", "data:", "file:")
    assert [url for url in requests if not url.startswith(local)] == []


@pytest.fixture
def tab(tabs):
    return tabs()
