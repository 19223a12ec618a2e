"""What the manual promises of a shared server, through a real one."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from browser import driver
from engine import Model
from engine.io.link import Scene, to_link
from engine.model.networks import network

LAUNCH = [sys.executable, str(driver.ROOT / "launch.py")]
TIMES = {"name": "mine.csv", "mimeType": "text/csv", "buffer": b"1\n2.5\n4\n9"}


def eventually(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def busy(process):
    """The seconds that it and its workers compute within one second."""

    def spent():
        return sum(sum(each.cpu_times()[:4]) for each in (process, *process.children(recursive=True)))

    before = spent()
    time.sleep(1)
    return spent() - before


RECORD_PERCENTS = r"""() => {
  window.percents = []
  new MutationObserver(() => {
    const shown = document.querySelector("[data-testid=stProgress]")?.innerText.match(/Bootstrap: (\d+)%/)
    if (shown) percents.push(Number(shown[1]))
  }).observe(document.body, { subtree: true, childList: true, characterData: true })
}"""


@pytest.mark.long
def test_a_brief_disconnect_loses_nothing_and_a_closed_tab_stops_its_job(chromium):
    with driver.serve() as server:
        tab, process, sockets = driver.Tab(chromium, server.url), psutil.Process(server.process.pid), []
        tab.page.route_web_socket("**/stream", lambda socket: sockets.append((socket, socket.connect_to_server())))
        tab.open(f"fit?m={to_link(Scene(Model(1, 0.5, 1), 1, 40_000))}").press("Estimates").select("Refits", "5,000")
        tab.page.evaluate(RECORD_PERCENTS)
        tab.page.get_by_role("button", name="Bootstrap the intervals").click()
        tab.page.wait_for_function("percents.at(-1) >= 2")
        for side in sockets[0][::-1]:
            side.close()
        tab.page.wait_for_function("before => percents.at(-1) > before + 1", arg=tab.page.evaluate("percents.at(-1)"))
        percents = tab.page.evaluate("percents")
        assert len(sockets) == 2 and percents == sorted(percents)  # a job that began again would fall back
        tab.context.close()
        eventually(lambda: busy(process) < 0.1, 60)
        assert "Traceback" not in server.log()


@pytest.mark.long
def test_memory_comes_back_when_a_file_is_replaced_and_when_its_tab_closes(chromium, tmp_path):
    size, large = 120 * 2**20, tmp_path / "large.bin"
    large.write_bytes(np.random.default_rng(1).bytes(size))
    with driver.serve(driver.ROOT / "app.py", "--server.disconnectedSessionTTL=0") as server:
        tab, process = driver.Tab(chromium, server.url), psutil.Process(server.process.pid)
        tab.open("data").upload(TIMES)
        resting = process.memory_info().rss

        def held():
            return (process.memory_info().rss - resting) / size

        assert tab.upload(large) and held() > 0.9
        tab.upload(large).upload(TIMES)
        eventually(lambda: held() < 0.5, 20)
        assert tab.upload(large) and held() > 0.9
        tab.context.close()
        eventually(lambda: held() < 0.5, 20)


@pytest.mark.parametrize(
    "command", [pytest.param(None, marks=pytest.mark.long), LAUNCH], ids=["streamlit run", "the command"]
)
def test_the_hosts_configuration_beats_the_packaged_one(chromium, tmp_path, command):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(
        '[server]\naddress = "localhost"\n[theme.light]\nbackgroundColor = "#FFFFE0"\n'
    )
    with driver.serve(command=command, HOME=str(tmp_path), USERPROFILE=str(tmp_path)) as server:
        tab = driver.Tab(chromium, server.url).open()
        assert (
            tab.page.get_by_test_id("stApp").evaluate("(app) => getComputedStyle(app).backgroundColor")
            == "rgb(255, 255, 224)"
        )
        assert command is None or "URL: http://localhost" in server.log()
        tab.context.close()


@pytest.mark.long
def test_the_command_opens_on_a_file(chromium, tmp_path):
    (tmp_path / "mine.csv").write_bytes(TIMES["buffer"])
    with driver.serve(command=[*LAUNCH, str(tmp_path / "mine.csv")]) as server:
        tab = driver.Tab(chromium, server.url).open()
        assert "mine.csv: 4 events" in tab.text()
        tab.context.close()
    assert "There is no file" in subprocess.run([*LAUNCH, "none.csv"], capture_output=True, text=True).stderr


@pytest.mark.long
def test_the_manuals_nginx_set_up_serves_below_a_path_with_uploads_drags_and_long_links(chromium, tmp_path):
    if shutil.which("nginx") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not on the PATH")
    manual = re.search(r"```nginx\n(.*?)```", (driver.ROOT / "docs" / "hosting.md").read_text(encoding="utf-8"), re.S)[
        1
    ]
    port, log = driver.free_port(), tmp_path / "nginx.log"
    with driver.serve(driver.ROOT / "app.py", "--server.baseUrlPath=hawkes") as app, log.open("w") as output:
        folders = "".join(
            f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        site = f"listen 127.0.0.1:{port}; {manual.replace('http://127.0.0.1:8501', app.url)}"
        main = f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}"
        (tmp_path / "nginx.conf").write_text(
            f"{main} http {{ access_log {tmp_path}/access; {folders} server {{ {site} }} }}"
        )
        nginx = subprocess.Popen(["nginx", "-e", "stderr", "-c", tmp_path / "nginx.conf"], stderr=output)
        try:
            driver.wait_for(driver.Server("", nginx, log), port)
            tab = driver.Tab(chromium, f"http://127.0.0.1:{port}/hawkes").open()
            tab.drag(tab.page.get_by_label("Scale α to this ρ").bounding_box(), 0.58, 0.3).settle()
            tab.select("Preset", "Network: random").type("Streams", "300").reload()
            assert len(tab.page.url) > 8200 and f"{network('random', 300).spectral_radius:.3f}" in tab.text()
            tab.go("Data").upload(TIMES | {"buffer": "\n".join(map(str, np.arange(200_000) * 1.37)).encode()})
            assert "200,000 events" in tab.reload().text() and not tab.errors
            tab.context.close()
        finally:
            nginx.terminate()
    requests = Path(tmp_path, "access").read_text()
    assert 'POST /hawkes/hawkes-live/edit HTTP/1.1" 200' in requests and not re.search(
        r'" (400|413|414|5\d\d) ', requests
    )
