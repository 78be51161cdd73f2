"""A published folder, opened from disk on a phone that can reach nothing else."""

import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import walkcore
from tests.search import searched
from tests.ui.maps import drawn_map, pixels_of, spot_of, view_of
from walkcore import Scenario
from walkcore.cli import main
from walkcore.features.map.cards import card_html
from walkcore.render.maps.sheets import Place
from walkcore.render.palette import INK
from walkcore.service.answers import instance_for
from walkcore.service.outcome import outcome_of

# By the page's own policy, before a request is made. axe-core tries to read the stylesheets.
REFUSED = re.compile(r"^(?!Connecting to 'file:).*Security Policy")
SCENARIOS = [Scenario("town/1", k=1), Scenario("town/1", k={"grocery": 2})]


@pytest.fixture
def phone(browser, town, tmp_path):
    files = [str(tmp_path / f"{number}.json") for number in range(2)]
    for scenario, file in zip(SCENARIOS, files, strict=True):
        walkcore.write_scenario(file, scenario)
    options = ["--feedback", "https://example.org/form", "--language", "en", "--language", "fr"]
    assert main(["publish", *files, "-o", str(tmp_path / "a site"), *options]) == 0
    size = {"width": 360, "height": 740}
    context = browser.new_context(viewport=size, has_touch=True, reduced_motion="reduce")
    faults = []
    context.route(re.compile("^(?!file:)"), lambda route: (faults.append(route), route.abort()))
    page = context.new_page()
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: REFUSED.search(line.text) and faults.append(line.text))
    page.goto((tmp_path / "a site" / "index.html").as_uri())
    yield page
    context.close()
    assert faults == []


def in_the_app(query):
    """The home that its search finds; and from its cards, by category: today's, A's and B's."""
    instance, columns = instance_for(SCENARIOS[0]), []
    place = next(Place(*m["place"]) for m in searched(instance, [query])[query] if "row" in m)
    for scenario in SCENARIOS:
        outcome = outcome_of(instance, scenario, walkcore.solve(scenario))
        cells = re.findall(r">([\d.]+) min<|>None near<", card_html(outcome, place, with_plan=True))
        columns = [*(columns or [cells[::2]]), cells[1::2]]
    minutes = [cell or "–" for row in zip(*columns, strict=True) for cell in row]
    return instance.homes.row(place.id), minutes


def test_a_resident_finds_their_home_and_reads_the_apps_minutes(phone, tmp_path):
    cells, homes = phone.locator(".home tbody td"), instance_for(SCENARIOS[0]).homes
    drawn_map(phone)
    assert pixels_of(phone, INK) > 500  # the pins
    for query in ("26 street 9", "Flat 4, 46 St 2, Town", "999 street 7", "avenue 3 and street 4"):
        phone.get_by_label("Find my home").fill(query)
        phone.locator(".matches button").first.tap()
        expect(cells).to_have_text(in_the_app(query)[1])

    phone.get_by_role("button", name="Show the whole area").tap()
    row, minutes = in_the_app("106 Street 0")
    assert len(set(minutes)) > 3
    drawn_map(phone).tap(position=spot_of(phone, homes.lon[row], homes.lat[row]))
    expect(phone.locator(".home h2")).to_have_text("106 Street 0")
    expect(cells).to_have_text(minutes)
    expect(cells.last).to_be_in_viewport()

    phone.get_by_role("button", name="Option B").tap()
    expect(phone.get_by_text("It adds 2 groceries")).to_be_visible()
    comment = phone.get_by_role("link", name="Comment on this site").first
    expect(comment).to_have_attribute("href", re.compile(r"form\?option=B&site=1\.%20grocery"))
    assert phone.url.endswith("index.html#show-b")
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    faults = Axe().run(phone).response["violations"]
    assert [fault["id"] for fault in faults if fault["impact"] in ("serious", "critical")] == []

    phone.get_by_role("link", name="français").tap()
    expect(phone.get_by_text("Elle ajoute 2 épiceries")).to_be_visible()
    phone.get_by_label("Trouver mon domicile").fill("106 rue 0")
    phone.keyboard.press("Enter")
    expect(cells).to_have_text([text.replace(".", ",") for text in minutes])
    assert view_of(phone)[:2] == pytest.approx([homes.lon[row], homes.lat[row]], abs=1e-5)
    expect(phone.locator(".without-scripts")).to_be_hidden()

    shutil.copy(tmp_path / "a site" / "index.html", tmp_path)  # as a phone opens a file: alone
    phone.goto((tmp_path / "index.html").as_uri())
    expect(phone.get_by_text("open this page at its web address")).to_be_visible()
    for view in phone.locator(".view").all():
        expect(view.locator(".picture")).to_be_visible()
        expect(view.locator(".bar").first).to_have_css("height", "8px")
    widths = "(pictures) => pictures.map((picture) => picture.naturalWidth)"
    assert phone.locator(".picture").evaluate_all(widths) == [960] * 3
