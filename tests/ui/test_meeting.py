"""A whole meeting in a real browser, with no request to anything but the server."""

import re
from statistics import mode
from urllib.parse import parse_qs

import pytest
from playwright.sync_api import expect

import walkcore
from tests.ui.maps import drawn_map, pixels_of, spot_of
from walkcore import Scenario
from walkcore.render.palette import SCORE_SCALE

NAME = "Night one <b>*bold*</b>"


def click_on(page, lon, lat, shows):
    chart, spot = drawn_map(page), spot_of(page, lon, lat)
    chart.hover(position=spot)
    expect(chart.locator(".tip")).to_be_visible()
    chart.click(position=spot)
    expect(page.locator(".st-key-card")).to_contain_text(shows)


def expect_plan(page, scenario):
    result = walkcore.solve(scenario)
    expect(page.locator(".headline")).to_contain_text(
        f"{result.baseline:.1f} to {result.score:.1f}"
    )
    places = page.locator("table", has_text="On the map").locator("td:nth-child(3)")
    expect(places).to_have_text([placement.label for placement in result.placements])
    return result


@pytest.mark.shares_server
def test_a_meeting(page, new_visitor):
    page.goto("/?area=town/1&k=1")
    expect_plan(page, Scenario("town/1", k=1))
    page.get_by_role("combobox", name="Area").click()
    page.get_by_role("option", name="East").click()
    placements = expect_plan(page, Scenario("town/2", k=1)).placements
    chosen = placements[0]
    card, asked = page.locator(".st-key-card"), {"k": 1, "excluded": [chosen.site]}

    click_on(page, chosen.lon, chosen.lat, "Next best for this grocery")
    scores = walkcore.home_scores(Scenario("town/2"), placements)["score"]
    assert pixels_of(page, SCORE_SCALE.colours[mode(SCORE_SCALE.bands(scores))]) > 100
    card.get_by_role("button", name="Rule it out").click()
    assert chosen not in expect_plan(page, Scenario("town/2", **asked)).placements

    grocery = walkcore.list_amenities(Scenario("town/2")).query("category == 'grocery'")
    click_on(page, grocery["lon"].iloc[0], grocery["lat"].iloc[0], "Corner Foods")
    card.get_by_role("button", name="Close it").click()
    expect(page.locator(".caveat").first).to_contain_text("people lose a point or more")

    lot = walkcore.list_sites(Scenario("town/2")).loc["l2120-1610"]
    click_on(page, lot["lon"], lot["lat"], "Avenue 11")
    card.get_by_role("combobox", name="Put here").click()
    page.get_by_role("option", name="School").click()
    card.get_by_role("button", name="Pin it").first.click()
    asked |= {"closed": list(grocery.index), "pins": [("school", "l2120-1610")]}
    result = expect_plan(page, Scenario("town/2", **asked))

    page.get_by_role("button", name="Share").click()
    page.get_by_role("textbox", name="Name").fill(NAME)
    save = page.get_by_role("button", name="Save", exact=True)
    save.evaluate("(it) => { it.onmousedown = () => (it.style.translate = '0 60px'); }")
    save.click(delay=150)  # it counts though the button has moved, as a rerun may make it
    expect(page.get_by_text("It is on the Saved page")).to_be_visible()
    page.context.grant_permissions(["clipboard-read"])
    page.get_by_role("button", name="Copy link").click()
    link = page.evaluate("navigator.clipboard.readText()")
    assert parse_qs(link.partition("?")[2]) == parse_qs(page.url.partition("?")[2])
    page.keyboard.press("Escape")

    colleague = new_visitor()
    colleague.goto(link)
    expect_plan(colleague, Scenario("town/2", **asked))
    expect(colleague.get_by_text("Your changes (3)")).to_be_visible()
    colleague.get_by_role("link", name="Saved").click()
    expect(colleague.locator(".entry h3")).to_have_text(NAME)
    colleague.close()

    page.get_by_role("link", name="Present").click()
    for title in ("Without the plan", "Who is left out", "The proposal", "Who gains"):
        expect(page.locator(".title")).to_contain_text(title)
        if title == "The proposal":
            expect(page.locator(".headline")).to_contain_text(f"to {result.score:.1f}")
        expect(page.get_by_role("button", name="Next").first).to_be_visible()
        page.evaluate("new Promise(requestIdleCallback)")  # a key is bound after its button shows
        page.keyboard.press("ArrowRight")
    expect(page.locator(".st-key-curve-slide .plot")).to_have_count(1)  # the last slide's linger
    page.keyboard.press("ArrowLeft")

    page.get_by_role("button", name="Share").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Handout").click()
    assert download.value.suggested_filename == "walkcore-night-one-b-bold-b.html"
    sheet = new_visitor()
    sheet.set_content(download.value.path().read_text("utf-8"))
    expect(sheet.locator("body")).to_contain_text(NAME)
    expect(sheet.locator("body")).to_contain_text("Pinned a school")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", sheet.pdf(format=paper))) == 2
