import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

import walkcore
from tests.processes import is_gone, wait_for, workers
from walkcore.viz.palette import INK, MUTED, PLAN, SCORE_SCALE, rgb


def settled_map(page, scale=SCORE_SCALE):
    """The map's pixels, once homes are drawn and two looks in a row agree."""
    page.mouse.move(0, 0)
    chart, last = page.get_by_test_id("stDeckGlJsonChart"), None
    for _ in range(60):
        page.wait_for_timeout(400)
        pixels = np.asarray(Image.open(io.BytesIO(chart.screenshot())).convert("RGB"), dtype=int)
        homes = sum(painted(pixels, colour).sum() for colour in scale.colours)
        if homes > 200 and np.array_equal(pixels, last):
            return pixels
        last = pixels
    raise AssertionError("The map was never drawn")


def painted(pixels, colour):
    return np.abs(pixels - rgb(colour)).max(axis=2) <= 6


def drag(page, by_x):
    box = page.get_by_test_id("stDeckGlJsonChart").bounding_box()
    x, y = box["x"] + 0.8 * box["width"], box["y"] + 0.6 * box["height"]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + by_x, y, steps=5)
    page.mouse.up()


def boundary_x(pixels):
    """Where the area's two upright sides are."""
    darker = (np.abs(pixels - rgb(MUTED)).max(axis=2) <= 70).mean(axis=0)
    sides = np.flatnonzero(darker > 0.4)
    return np.array([sides[0], sides[-1]])


def test_moving_k_changes_the_headline_and_the_map_but_not_the_view(page):
    page.goto("/")
    headline = page.locator(".headline")
    expect(headline).to_contain_text("Adding 3 groceries")
    expect(page.get_by_text("Score, and the gain of each step")).to_be_attached()
    opening = settled_map(page)
    drag(page, -120)
    before = settled_map(page)
    assert (boundary_x(before) < boundary_x(opening) - 50).all()

    slider = page.get_by_role("slider").first
    slider.press("ArrowLeft")
    slider.press("ArrowLeft")
    planned = walkcore.solve(walkcore.Scenario("town/2", k=1)).score
    expect(headline).to_contain_text("Adding 1 grocery")
    expect(headline).to_contain_text(f"to {planned:.1f}")
    after = settled_map(page)
    assert 0 < painted(after, INK).sum() < 0.6 * painted(before, INK).sum()
    assert np.abs(boundary_x(after) - boundary_x(before)).max() <= 2

    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".side").first).to_contain_text("Adds 1 grocery")


def test_a_cold_link_to_compare_draws_two_plans_that_pan_together(page):
    page.goto("/compare")
    expect(page.get_by_role("link", name="Explore")).to_be_visible()
    page.get_by_text("Any two scenarios").click()
    page.get_by_role("tab", name="B, on the right").click()
    page.get_by_role("tabpanel", name="B, on the right").get_by_role("slider").first.press("Home")
    expect(page.locator(".side.b")).to_contain_text("Adds nothing")

    def halves():
        pixels = settled_map(page)
        half = pixels.shape[1] // 2
        return pixels[:, :half], pixels[:, -half:]

    left, right = halves()
    assert painted(left, PLAN).sum() > 1000 > 10 * painted(right, PLAN).sum()
    start = boundary_x(left)
    drag(page, -40)
    left, right = map(boundary_x, halves())
    assert left[1] < start[1] - 20
    assert abs(left[1] - right[1]) <= 2


def test_a_solve_is_watched_live_found_again_and_ends_with_the_server(page, server):
    page.goto("/lab")
    page.get_by_label("Seconds for each").fill("600")
    page.get_by_label("Seconds for each").press("Enter")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_role("cell", name="Proven best")).to_be_visible()
    page.reload()
    expect(page.get_by_role("cell", name="Working")).to_be_visible()
    [child] = workers(server.process.pid)
    server.process.terminate()
    server.process.wait(60)
    assert wait_for(lambda: is_gone(child))
