import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.visitor import running_app

expect.set_options(timeout=60_000)


def launch_chromium(playwright):
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
    if not Path(path).exists():
        report = pytest.fail if os.environ.get("CI") else pytest.skip
        report("needs Chromium: put it on the PATH, or run `playwright install chromium`")
    flags = ["--enable-unsafe-swiftshader", "--disable-background-networking"]
    return playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture(scope="session")
def shared_server(town_template, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with running_app(folder, cache=shutil.copy(town_template, folder)) as started:
        yield started


@pytest.fixture
def server(request, town, tmp_path):
    """A server takes seconds to start, so tests marked `shares_server` use one between them."""
    if request.node.get_closest_marker("shares_server"):
        yield request.getfixturevalue("shared_server")
        return
    with running_app(tmp_path) as started:
        yield started


@pytest.fixture
def page(new_visitor):
    return new_visitor()


@pytest.fixture
def new_visitor(browser, server):
    """Opens pages that share nothing, reach only the server, and fail if they try anything else."""
    contexts, faults = [], []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def visit(**device):
        device.setdefault("viewport", {"width": 1366, "height": 768})
        contexts.append(browser.new_context(**device, base_url=server.url))
        contexts[-1].route(re.compile(f"^(?!{re.escape(server.url)}/)"), refuse)
        opened = contexts[-1].new_page()
        opened.set_default_timeout(60_000)
        opened.on("pageerror", lambda error: faults.append(error))
        return opened

    yield visit
    for context in contexts:
        context.close()
    assert faults == []
