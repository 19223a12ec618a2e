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


@pytest.fixture
def tabs(chromium, server):
    """Opens tabs. None may meet a script error, a fault or another host, and the server may log no traceback."""
    opened, logged = [], len(server.log())

    def new(**options):
        opened.append(driver.Tab(chromium, server.url, **options))
        return opened[-1]

    yield new
    faults = [each.page.locator(".hx-fault, [data-testid=stException]").count() for each in opened]
    for each in opened:
        each.context.close()
    assert "Traceback" not in server.log()[logged:], server.log()[logged:]
    assert not any(faults) and not [error for each in opened for error in each.errors]
    local = (server.url, "blob:", "data:", "file:")
    assert [url for each in opened for url in each.requests if not url.startswith(local)] == []


@pytest.fixture
def tab(tabs):
    return tabs()
