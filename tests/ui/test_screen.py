"""What fits on a screen, and what axe-core makes of it, in a real browser."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.ui.driver import link_to
from tests.ui.maps import drawn_map
from walkcore import Scenario

OUR_OWN = {"include": [".stHtml", ".walk-map"]}


def serious_faults(page):
    found = Axe().run(page, context=OUR_OWN).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [(fault["id"], fault["nodes"][0]["html"]) for fault in serious]


def expect_whole(page, *selectors):
    for selector in selectors:
        expect(page.locator(selector).last).to_be_in_viewport(ratio=0.99)


@pytest.mark.shares_server
def test_explore_and_present_fit_their_windows_and_pass_axe(page):
    page.goto("/")
    expect(page.get_by_text("Best possible plan")).to_be_visible()
    drawn_map(page)
    expect_whole(
        page, ".welcome", ".figures", ".walk-map", ".small-walks", ".st-key-small-curve .plot"
    )
    page.get_by_text("How long the walks are").click()
    expect(page.locator(".chart-row")).to_be_visible()
    assert serious_faults(page) == []

    page.get_by_role("button", name="SingleChoice or MultiChoice?").click()
    expect(page.get_by_text("Mean walk (A solid, B dashed)")).to_be_attached()
    assert serious_faults(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    clipped = "tables => tables.filter((table) => table.scrollWidth > table.clientWidth + 1).length"
    assert page.locator(".scrolls").evaluate_all(clipped) == 0

    page.set_viewport_size({"width": 1024, "height": 768})
    pinned = Scenario("town/1", k=1, pins=[("grocery", "l120-10")])
    page.goto(f"/present?s={link_to(pinned)['s']}&step=3")
    page.get_by_role("button", name="What if").click()
    page.get_by_role("combobox", name="A site or an amenity").click()
    page.get_by_role("option", name="New school").click()
    expect(page.locator(".st-key-card")).to_contain_text("Next best")
    assert page.locator(".st-key-card").inner_text().count("3,000 m²") == 1
    for width, height in ((1024, 768), (1920, 1080)):
        page.set_viewport_size({"width": width, "height": height})
        expect_whole(page, ".walk-map", ".st-key-card", ".st-key-undo-0")
    assert page.locator(".walk-map").bounding_box()["height"] > 700
    assert serious_faults(page) == []
    page.locator(".search input").focus()
    for key, step in (("PageDown", "4 of 5"), ("PageUp", "3 of 5")):
        page.keyboard.press(key)
        expect(page.locator("h1.title")).to_contain_text(step)
