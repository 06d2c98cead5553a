"""What docs/serving.md promises: a proxy, a restart, and the end of an upload."""

import os
import re
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from benchmarks.server import free_port, listening, serving
from kmviz.paths import SITE
from tests.browser.test_explore import Player

ROWS = "x,y\n" + "".join(f"{i % 89}.123456789012,{i % 97}.123456789012\n" for i in range(45_000))


def upload(page, text):
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("[data-testid=stSidebar] input[type=file]").set_input_files(file)


@contextmanager
def proxy(folder, target):
    program = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This needs nginx.")
    manual = (SITE / "docs" / "serving.md").read_text(encoding="utf-8")
    example = re.search(r"```nginx\n(.*?)```", manual, re.S)[1]
    kinds, port = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"), free_port()
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid pid; events {} http { access_log off;"
        + "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        + f"server {{ listen 127.0.0.1:{port};\n"
        + example.replace("http://127.0.0.1:8501", target)
        + "} }"
    )
    process = subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        while not listening(port):
            assert process.poll() is None
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}/kmeans/"
    finally:
        process.kill()
        process.wait()


def test_the_nginx_example_serves_every_file_and_takes_a_large_upload(server, browser, tmp_path):
    assert len(ROWS) > 1_400_000
    with proxy(tmp_path, server.url) as url, browser.new_context() as context:
        page, refused = context.new_page(), []
        page.on("response", lambda reply: reply.status >= 400 and refused.append(reply.url))
        page.goto(f"{url}?data=upload", timeout=90_000)
        upload(page, ROWS)
        expect(page.locator(".kmv-profiles")).to_contain_text("rows")
        used = page.evaluate("performance.getEntriesByType('resource').map((file) => file.name)")
        kept = context.request.get(next(name for name in used if name.endswith("/mount.js")))
        checked = context.request.get(f"{url}kmviz/player/mount.js")
        assert kept.body() == checked.body()
        assert "immutable" in kept.headers["cache-control"]
        assert checked.headers["cache-control"] == "no-cache"
    assert refused == []


def test_a_page_outlasts_a_restart_and_an_upload_does_not_outlast_its_tab(browser, tmp_path):
    port, log = free_port(), tmp_path / "log.txt"
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(90_000)
        page = context.new_page()
        with serving(log, port=port) as url:
            page.goto(f"{url}/?k=4")
            player = Player(page)
            player.press("Home", "ArrowRight", "ArrowRight", arrives="1.move")
            page.wait_for_url("**step=1.move*")
            page.evaluate("window.old = true")
        with serving(log, {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}, port=port):
            page.wait_for_function("!window.old")
            Player(page).is_at("1.move")
            page.get_by_role("spinbutton", name="Clusters, k").fill("6")
            page.keyboard.press("Enter")
            Player(page).until("root.player.scene.k === 6")
            page.wait_for_url("**k=6*")

            page.goto(f"{url}/?data=upload")
            with page.expect_response(lambda reply: "/ask/" in reply.url and reply.ok) as asked:
                upload(page, "x,y\n1,2\n3,9\n8,1\n7,7\n")
            assert context.request.get(asked.value.url).ok
            page.close()
            deadline = time.monotonic() + 60
            while context.request.get(asked.value.url).status != 410:
                assert time.monotonic() < deadline
                time.sleep(0.2)
    assert "With this version of Streamlit" not in log.read_text()
