"""Running a page without a browser."""

import html
import json
import re
import time

from streamlit.testing.v1 import AppTest

from tests.conftest import ROOT


def opened(page, **query):
    app = AppTest.from_file(str(ROOT / "pages" / f"{page}.py"), default_timeout=120)
    app.query_params.update(query)
    return checked(app.run())


def checked(app):
    assert not app.exception
    return app


def text(app):
    markup = " ".join(element.proto.body for element in app.get("html"))
    return " ".join(
        html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", markup, flags=re.S)).split()
    )


def warning(app):
    return checked(app).warning[0].value.replace("\\", "")


def map_layers(app):
    deck = json.loads(app.get("deck_gl_json_chart")[0].proto.json)
    return {layer["id"].partition("~")[0]: layer["data"] for layer in deck["layers"]}


def until(app, condition):
    """Rerun, as a browser's polling would, until background work shows."""
    for _ in range(600):
        if condition(checked(app.run())):
            return app
        time.sleep(0.1)
    raise AssertionError(f"The page never got there: {text(app)}")


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]
