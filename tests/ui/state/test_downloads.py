"""One click gives one file, and it holds what was typed just before."""

import json

import pytest
from playwright.sync_api import expect
from starlette.requests import Request

from tests.ui.driver import checked, downloaded, listener, opened, until
from walkcore.errors import WalkcoreError
from walkcore.ui.state.downloads import serve_file


@pytest.mark.shares_server
def test_a_double_click_gives_one_file_with_the_last_letters(page):
    files = []
    page.on("download", lambda file: files.append(file))
    page.goto("/options?area=town/1&k=1")
    report = page.get_by_role("button", name="Staff report")
    page.get_by_role("textbox", name="Option A").fill("Typed last")
    with page.expect_download():
        report.dblclick()
    minutes = page.get_by_role("spinbutton", name="inutes").first
    minutes.fill("13")
    with page.expect_download():  # in one go, as a tap does
        report.evaluate("(button) => (button.focus(), button.click())")
    page.get_by_text("Prices", exact=True).click()
    page.get_by_role("spinbutton", name="Grocer").fill("7777")
    with page.expect_download():
        report.click()
    page.get_by_role("button", name="Export").click()
    with page.expect_download():
        page.get_by_role("button", name="Scenario file").click()
    expect(page.locator("html")).to_have_attribute("data-waiting", "false")
    first, second, third, scenarios = (file.path().read_text("utf-8") for file in files)
    assert ("Typed last" in first, "13 minutes" in first) == (True, False)
    assert "13 minutes" in second
    assert ("7,777" in second, "7,777" in third) == (False, True)
    assert "Typed last" in json.dumps(json.loads(scenarios))


def test_a_file_is_served_once_and_then_forgotten(town):
    app = opened("explore", folds=["share"], area="town/1", k="0", name="../A\r\nB")
    name, content = downloaded(app, "Scenario file")
    assert (name, json.loads(content)["scenario"]["area"]) == ("walkcore-a-b.json", "town/1")
    again = {"id": listener(app)["files"][0]["url"].removeprefix("files/")}
    assert serve_file(Request({"type": "http", "path_params": again})).status_code == 404
    assert listener(checked(app.run()))["files"] == []
    assert app.session_state["downloads"].begun == {}


def test_a_file_that_cannot_be_made_says_why(town, monkeypatch):
    def refuse(_):
        raise WalkcoreError("It is too large")

    monkeypatch.setattr("walkcore.ui.pages.options.options_csv", refuse)
    app = opened("options")
    app.button(key="download-The table, as CSV").click()
    assert "It is too large" in until(app, lambda app: app.toast).toast[0].value
    assert listener(app)["files"] == []
