"""What leaves the app shows coverage, customers, and the changes to streets and homes."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.lines import Line2D
from PIL import Image

import walkcore
from walkcore import Scenario
from walkcore.features.changes.drawing import PENS
from walkcore.features.documents.files import exported
from walkcore.features.map.views import MapStyle, dot_bands
from walkcore.features.objectives.coverage import coverage_percent
from walkcore.render import canvas
from walkcore.render.palette import rgb
from walkcore.service.answers import instance_for
from walkcore.service.outcome import outcome_of
from walkcore.service.request import Request
from walkcore.solvers.method import Method


def outcome_for(scenario):
    request = Request(instance_for(scenario), scenario)
    return outcome_of(request.instance, request.scenario, walkcore.solve(scenario))


@pytest.fixture
def changed(town):
    homes = walkcore.home_scores(Scenario("town/1"))
    first, last = (tuple(homes.iloc[row][["lat", "lon"]]) for row in (0, -1))
    changes = {"added_paths": [(*first, *last)], "added_homes": [(*last, 300)]}
    return outcome_for(Scenario("town/1", k=1, objective="coverage", within=4, **changes))


def test_each_homes_colour_says_what_it_lacks(changed):
    bands, scale = dot_bands(changed, MapStyle("coverage today"))
    words = {0: "Everything", 2: "Two missing", 3: "All missing"}
    for row, band in enumerate(bands):
        lacked = changed.today.gaps.of_home(row)
        assert scale.labels[band] == (words.get(len(lacked)) or f"No {lacked[0]}")
    assert len(set(bands)) > 1


def test_a_picture_has_the_new_path(changed):
    picture = Image.open(io.BytesIO(exported(changed, "map-coverage", "png", Method())))
    on_map = np.asarray(picture.convert("RGB"))[:, : picture.width * 2 // 3]
    assert (on_map == rgb(PENS["added"].colour)).all(axis=2).sum() > 200


def test_no_two_drawn_things_share_a_colour_in_the_key():
    assert len({pen.colour for pen in PENS.values()}) == len(PENS)


def test_a_picture_of_a_window_shows_only_that(changed):
    def path_pixels(row):
        lon, lat = changed.instance.homes.lon[row], changed.instance.homes.lat[row]
        style = MapStyle(window=(lon - 0.001, lat - 0.001, lon + 0.001, lat + 0.001))
        picture = Image.open(io.BytesIO(exported(changed, "map", "png", Method(), style=style)))
        on_map = np.asarray(picture.convert("RGB"))[:, : picture.width * 2 // 3]
        return (on_map == rgb(PENS["added"].colour)).all(axis=2).sum()

    homes = changed.instance.homes
    off_the_path = int(np.argmax(homes.lon - homes.lat))
    assert path_pixels(0) > 200
    assert path_pixels(off_the_path) == 0


def test_the_handout_has_coverage_customers_and_the_changes(changed):
    handout = exported(changed, "handout", "html", Method()).decode()
    for words in ("Within 4 min of each home", "Nearest for", "New path", "Added homes near"):
        assert words in handout
    assert coverage_percent(changed.result.coverage) in handout
    assert "not move the plan" in handout or "found without them" in handout


@pytest.mark.parametrize("what", ["walks", "curve"])
def test_dollar_signs_in_a_name_are_no_formula(town, what):
    name = "$x^$"
    scenario = Scenario("town/1", k=1, objective="coverage")
    instance = instance_for(scenario)
    instance = replace(instance, name=name, facts=replace(instance.facts, credit=name))
    outcome = outcome_of(instance, scenario, walkcore.solve(scenario))
    assert exported(outcome, what, "png", Method(), cache=False).startswith(b"\x89PNG")


def test_any_text_is_drawn_as_it_is_written():
    def drawn(text, **options):
        figure = canvas.new_figure(200, 40)
        figure.legend([Line2D([], [])], [text]).get_texts()[0].set(**options)
        return canvas.png(figure, 1)

    for text in ("$x^$", "$5 to $10", r"a \$"):
        assert drawn(text) == drawn(text, parse_math=False)
