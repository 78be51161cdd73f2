"""Background work that ends while the visitor is busy, in a real browser."""

import sys

import pytest
from playwright.sync_api import expect

from tests.conftest import ROOT
from tests.ui.maps import drawn_map
from tests.visitor import running_app

# The app, in which a curve waits for the file "go", and saving for the file "save".
GATED = """
import sys
from pathlib import Path
from tests.processes import wait_for
from walkcore.cli import main
from walkcore.ui.widgets import sections, sharing

def after(name, real):
    return lambda *given, **more: wait_for(Path(name).exists) and real(*given, **more)

sections.curve_point = after("go", sections.curve_point)
sharing.save_scenario = after("save", sharing.save_scenario)
main(sys.argv[1:])
"""


@pytest.fixture
def server(town, tmp_path):
    variables = {"PYTHONPATH": str(ROOT), "STREAMLIT_SERVER_BASE_URL_PATH": "/city/plans"}
    with running_app(tmp_path, program=(sys.executable, "-c", GATED), variables=variables) as app:
        yield app


def hears_news_twice(page):
    """So it has had its chance to act on the first."""
    for _ in range(2):
        with page.expect_response(
            lambda reply: "/news/" in reply.url and '"rerun":true' in reply.text()
        ):
            pass


def test_news_waits_for_a_drag_keeps_typed_text_and_cuts_no_click_short(page, server, tmp_path):
    go, root, bar = tmp_path / "go", page.locator("html"), page.get_by_role("progressbar")
    curve, headline = page.locator(".st-key-small-curve .plot"), page.locator(".headline")
    page.goto(f"{server.url}/?area=town/1&k=1")
    expect(bar).to_be_attached()
    assert drawn_map(page).is_visible()  # under a base path, too

    page.get_by_test_id("stSliderThumbValue").first.hover(force=True)
    page.mouse.down()
    before = root.get_attribute("data-rerun")
    go.touch()
    hears_news_twice(page)
    assert root.get_attribute("data-rerun") == before
    page.mouse.up()
    expect(curve).to_be_attached()

    go.unlink()
    page.goto(f"{server.url}/?area=town/2&k=1")
    expect(headline).to_contain_text("1 grocery")
    page.get_by_role("button", name="Share").click()
    page.get_by_role("textbox", name="Name").fill("Mine")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("[data-test-script-state=running]")).to_be_attached()
    go.touch()
    page.get_by_role("textbox", name="Notes").press_sequentially("Half a thou")
    hears_news_twice(page)
    (tmp_path / "save").touch()
    expect(page.get_by_text("Saved. It is on the Saved page.")).to_be_visible()
    expect(curve).to_be_attached()
    expect(root).to_have_attribute("data-waiting", "false")
    expect(page.get_by_role("textbox", name="Notes")).to_have_value("Half a thou")
