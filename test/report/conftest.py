import os
import shutil

import pytest

from mapfmg_ros.report.map_scene import MapInputs
from mapfmg_ros.report.replay import write_replay


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium is installed")
    driver = pytest.importorskip("playwright.sync_api", reason="no Chromium driver is installed")
    with driver.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture
def show(browser, tmp_path):
    page, faults = browser.new_page(reduced_motion="reduce"), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: dialog.accept())
    page.on("console", faults.append)
    page.on("request", lambda sent: sent.url.endswith("replay.html") or faults.append(sent))

    def open_replay(source, problem=None, **inputs):
        write_replay(source, tmp_path / "replay.html", problem, MapInputs(**inputs))
        page.goto((tmp_path / "replay.html").as_uri())
        page.wait_for_selector("#scale:not(:empty)")
        return page

    yield open_replay
    page.close()
    assert faults == []
