"""Running a page without a browser."""

import html
import json
import re
from concurrent.futures import wait
from urllib.parse import parse_qsl

from starlette.requests import Request
from streamlit.testing.v1 import AppTest

from tests.conftest import ROOT
from tests.processes import wait_for
from tests.shortcuts import HELD_BACK
from tests.visitor import drawn_in
from walkcore.model.saved import SavedScenario, from_link, to_link
from walkcore.service.jobs.queue import BATCH, BUILD, PAGE_WORK, QUEUE
from walkcore.ui.state.background import Visitor
from walkcore.ui.state.downloads import serve_file
from walkcore.ui.state.news import serve_news

CONTROLS = ("fold:budget", "fold:categories", "fold:people", "fold:experts")  # the sidebar's folds


def opened(page, *, folds=(), **query):
    """The visitor's background work starts only with `until`, so it never races with a test."""
    app = AppTest.from_file(str(ROOT / "pages" / f"{page}.py"), default_timeout=120)
    app.session_state["visitor"] = visitor = Visitor()
    HELD_BACK.enter_context(QUEUE.holding_back(visitor))
    for key in folds:
        app.session_state[key] = True
    app.query_params.update(query)
    return checked(app.run())


def link_to(scenario, plan=None):
    return {"s": to_link(SavedScenario(scenario, plan))}


def address(app):
    """The query that the page leaves in the address bar."""
    [bar] = [each for each in app.get("bidi_component") if each.proto.component_name == "address"]
    return dict(parse_qsl(json.loads(bar.proto.json)["query"]))


def in_address(app):
    return from_link(address(checked(app))["s"])


def checked(app):
    assert not app.exception, (app.exception[0].message, app.exception[0].stack_trace[-2:])
    return app


def keyed(widgets, key):
    """The one with this key, whatever it is about."""
    [found] = [each for each in widgets if (each.key or "").partition("@")[0] == key]
    return found


def press(app, *keys):
    for key in keys:
        checked(keyed(app.button, key).click().run())
    return app


def text(app):
    markup = " ".join(element.proto.body for element in app.get("html"))
    return " ".join(
        html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", markup, flags=re.S)).split()
    )


def warning(app):
    return checked(app).warning[0].value.replace("\\", "")


def map_layers(app, side=0):
    [chart] = [each for each in app.get("bidi_component") if each.proto.component_name == "map"]
    return drawn_in(json.loads(chart.proto.json)["scene"]["panels"][side])


def listener(app):
    [news] = [each for each in app.get("bidi_component") if each.proto.component_name == "news"]
    return json.loads(news.proto.json)


def until(app, condition):
    """Rerun now, and then only when the page has news, as a browser does."""
    HELD_BACK.close()
    for _ in range(300):
        wait(
            [job.future for kind in (PAGE_WORK, BUILD, BATCH) for job in QUEUE.unfinished(kind)], 1
        )
        if condition(checked(app.run())):
            return app
        assert listener(app)["waiting"], f"The page waits for nothing more: {text(app)}"
        asked = Request({"type": "http", "path_params": listener(app)})
        wait_for(lambda asked=asked: json.loads(serve_news(asked).body)["rerun"])
    raise AssertionError(f"The page never got there: {text(app)}")


def downloaded(app, label):
    """The name and the content of the file that one click gives."""
    [button] = [each for each in app.button if each.label == label]
    button.click()
    [file] = listener(until(app, lambda app: listener(app)["files"]))["files"]
    asked = Request({"type": "http", "path_params": {"id": file["url"].removeprefix("files/")}})
    return file["name"], serve_file(asked).body


def is_in_progress(app):
    return any("<progress" in element.proto.body for element in app.get("html"))


def tooltips(app):
    markup = " ".join(element.proto.body for element in app.get("html"))
    return [html.unescape(tip) for tip in re.findall(r' title="([^"]*)"', markup)]


def curve(app):
    """Each point's budget and score as shown, once the curve has come."""
    markup = " ".join(
        element.proto.body
        for element in until(app, lambda app: not is_in_progress(app)).get("html")
    )
    points = re.findall(r'title="([\d.,]+): score ([\d.]+)', markup)
    assert points, f"The page has no curve: {text(app)}"
    return points


def unfolded(app, key):
    app.session_state[key] = True
    return checked(app.run())
