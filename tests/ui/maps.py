"""Looking at maps in a browser."""

import io

import numpy as np
from PIL import Image

from walkcore.render.palette import rgb

_MAP = "(box) => box.closest('.walk-map').walkMap.panels.find((it) => it.box === box).map"
_ALL_DRAWN = """() => {
  const panels = document.querySelector('.walk-map')?.walkMap.panels ?? [];
  return panels.length && panels.every((it) => it.box.ariaBusy === 'false' && it.map.loaded());
}"""


def drawn_map(page, side=0):
    page.wait_for_function(_ALL_DRAWN, polling=100)
    return page.locator(".walk-map .panel").nth(side)


def ask_map(page, expression, side=0):
    """The value of an expression about MapLibre's `map`."""
    script = f"(box) => ((map) => {expression})(({_MAP})(box))"
    return drawn_map(page, side).evaluate(script)


def view_of(page, side=0):
    return ask_map(page, "[...map.getCenter().toArray(), map.getZoom()]", side)


def spot_of(page, lon, lat):
    x, y = ask_map(page, f"Object.values(map.project([{lon}, {lat}]))")
    return {"x": x, "y": y}


def pixels_of(page, colour, side=0):
    page.mouse.move(0, 0)
    picture = Image.open(io.BytesIO(drawn_map(page, side).screenshot())).convert("RGB")
    return int((np.abs(np.asarray(picture, dtype=int) - rgb(colour)).max(axis=2) <= 6).sum())


def drag(page, by_x):
    box = drawn_map(page).bounding_box()
    x, y = box["x"] + 0.8 * box["width"], box["y"] + 0.6 * box["height"]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + by_x, y, steps=3)
    page.wait_for_timeout(250)  # or the map would glide on
    page.mouse.up()
