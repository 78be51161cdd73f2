"""In a real browser, nothing that a visitor has made is lost, doubled or passed on."""

import random
import re
from copy import copy
from urllib.parse import urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from tests.visitor import visit
from walkcore import Scenario
from walkcore.model.saved import SavedScenario, query_of, scenarios_in, to_link

pytestmark = pytest.mark.shares_server


def options_query(*saved):
    return urlencode({f"s{n}": to_link(one) for n, one in enumerate(saved, 1)})


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


def type_in(page, label, text):
    page.get_by_role("textbox", name=label, exact=True).fill(text)
    page.keyboard.press("Enter")


def expect_names(page, *names):
    boxes = page.get_by_placeholder("Give it a name")
    expect(boxes).to_have_count(len(names))
    for number, name in enumerate(names):
        expect(boxes.nth(number)).to_have_value(name)


def test_a_choice_outlasts_its_label_and_a_double_click_removes_one_option(page):
    page.goto("/?area=town/1&k=1")
    page.get_by_text("Goal and budget").click()
    page.get_by_text("As few as reach a score").click()
    expect(page.get_by_label("Score to reach")).to_be_visible()
    page.get_by_role("radiogroup", name="Plan for").get_by_text("Coverage", exact=True).click()
    page.get_by_label("Percentage to cover").fill("55")
    page.keyboard.press("Enter")
    expect(page.locator(".headline")).to_contain_text(re.compile(r"to [56]\d\.\d%"))
    expect(page.get_by_role("radio", name="As few as cover a percentage")).to_be_checked()
    expect(page.get_by_test_id("stAlert")).to_have_count(0)

    goals = ("score", "coverage", "score", "score")
    four = [SavedScenario(Scenario("town/1", k=k, objective=goal)) for k, goal in enumerate(goals)]
    page.goto(f"/options?{options_query(*four)}")
    for letter, name in zip("ABCD", ("One", "Two", "Three", "Four"), strict=True):
        type_in(page, f"Option {letter}", name)
        expect(page.get_by_role("tab", name=f"{letter}: {name}")).to_be_visible()
    page.get_by_role("button", name="Remove").nth(1).hover()
    page.mouse.down()
    page.mouse.up()
    expect_names(page, "One", "Three", "Four")
    page.mouse.down(click_count=2)  # a slow double click, which finds the next Remove there
    page.mouse.up(click_count=2)
    type_in(page, "Option A", "First")
    expect(page.get_by_role("tab", name="A: First")).to_be_visible()
    expect_names(page, "First", "Three", "Four")


def test_a_click_that_arrives_twice_adds_one(server):
    with visit(server, query="area=town/1&k=0") as visitor:
        visitor.click("homes", 0)
        not_yet_redrawn = copy(visitor)
        visitor.press("card:put:opened")
        not_yet_redrawn.press("card:put:opened")
        visitor.rerun()
        assert "Your changes (1)" in visitor.html


def test_every_areas_work_outlasts_a_reload_and_stays_with_its_visitor(page, new_visitor):
    pinned = Scenario("town/1", k=1, pins=[("school", "l120-10")])
    page.goto(f"/options?s={to_link(SavedScenario(pinned))}&name=Night+one")
    expect_names(page, "Night one")
    page.get_by_role("link", name="Explore").click()
    choose(page, "Area", "East")
    expect(page.locator("h1")).to_contain_text("East")
    page.get_by_role("button", name="Share").click()
    page.get_by_role("textbox", name="Name").fill("Night two")
    page.get_by_role("button", name="Add to options").click()
    expect_names(page, "Night two")
    page.get_by_role("link", name="Saved").click()
    page.wait_for_url("**/saved?s=*")
    assert set(query_of(page.url)) == {"s", "name"}

    other = new_visitor()
    other.goto(page.url.replace("/saved", "/options"))
    expect(other.get_by_text("Side by side").first).to_be_visible()
    expect(other.get_by_role("combobox", name="Options for")).to_have_count(0)

    page.reload()
    expect(page.get_by_role("heading", name="Saved scenarios")).to_be_visible()
    expect(page.locator("html")).to_have_attribute("data-waiting", "false")
    page.get_by_role("link", name="Options").click()
    choose(page, "Options for", "West")
    expect_names(page, "Night one")
    page.get_by_role("link", name="Explore").click()
    choose(page, "Area", "West")
    page.wait_for_url("**name=Night+one")
    assert scenarios_in(query_of(page.url))[0].scenario == pinned


def test_an_address_too_long_for_a_server_is_reloaded_and_gone_back_to(page):
    chance = random.Random(0)
    notes = ["".join(chr(chance.randrange(0x4E00, 0x9000)) for _ in range(1000)) for _ in range(2)]
    two = [SavedScenario(Scenario("town/1", k=k), None, f"k{k}", notes[k]) for k in range(2)]
    page.goto(f"/options#?{options_query(*two)}")
    expect_names(page, "k0", "k1")
    type_in(page, "Option B", "Other")
    expect(page.get_by_role("tab", name="B: Other")).to_be_visible()
    page.wait_for_url(re.compile(r"/options#\?"))
    assert len(urlsplit(page.url).fragment) > 7000
    page.evaluate("sessionStorage.clear()")
    page.reload()
    expect_names(page, "k0", "Other")
    page.go_back()
    expect_names(page, "k0", "k1")
