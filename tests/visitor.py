"""A real server, and visitors who speak Streamlit's protocol to it without drawing anything."""

import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple
from urllib.parse import parse_qsl

from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

WALKCORE = (sys.executable, "-m", "walkcore")
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server(NamedTuple):
    url: str
    process: subprocess.Popen


@contextmanager
def running_app(folder, *options, program=WALKCORE, cache=None, variables=None, stderr=None):
    """`walkcore app` on a free port of this machine."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    own_cache = {"WALKCORE_DB": str(cache)} if cache else {}
    process = subprocess.Popen(
        [*program, "app", "--port", str(port), *options],
        cwd=folder,
        env=os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"} | own_cache | (variables or {}),
        stdout=subprocess.DEVNULL,
        stderr=stderr,
    )
    try:
        base = (variables or {}).get("STREAMLIT_SERVER_BASE_URL_PATH", "")
        server = Server(f"http://localhost:{port}{base}", process)
        _wait_until_up(server)
        yield server
    finally:
        process.kill()
        process.wait()


def _wait_until_up(server):
    for _ in range(1800):
        assert server.process.poll() is None
        try:
            return _DIRECT.open(f"{server.url}/_stcore/health").close()
        except OSError:
            time.sleep(0.1)
    raise AssertionError("The server did not start")


@cache
def fetched_json(address):
    with _DIRECT.open(address) as reply:
        return json.load(reply)


def drawn_in(panel):
    """For each source of a map's panel, the properties or the states that it was sent."""
    drawn = {
        name: [feature["properties"] for feature in source["data"]["features"]]
        for name, source in panel["style"]["sources"].items()
        if not isinstance(source["data"], str)
    }
    for name, states in panel["states"].items():
        drawn[name] = [states["options"][option] for option in states["chosen"]]
    return drawn | {"tips": panel["tips"]}


@contextmanager
def visit(server, page="", query="", *, wait=True):
    address = f"ws{server.url.removeprefix('http')}/_stcore/stream"
    unlimited = {"max_size": None, "max_queue": None}
    with connect(address, subprotocols=["streamlit"], proxy=None, **unlimited) as stream:
        yield Visitor(server, stream, page, query, wait)


class Visitor:
    """Each action returns when the server has sent the whole page."""

    def __init__(self, server, stream, page, query, wait):
        self._server = server
        self._socket, self._page, self._query = stream, page, query
        self._elements = []
        self.bytes_read = self.cacheable_messages = 0
        self.rerun(wait=wait)

    def slide(self, key, value, *, wait=True):
        moved = WidgetState(id=self._id("slider", key), double_array_value={"data": [value]})
        self.rerun(moved, wait=wait)

    def wait_until(self, condition):
        """Rerun at each piece of news, and only then, as a browser does."""
        for _ in range(1800):
            if condition():
                return
            assert self.is_waiting, "The page waits for nothing more"
            with _DIRECT.open(f"{self._server.url}/news/{self._data('news')['id']}") as reply:
                self.rerun() if json.load(reply)["rerun"] else time.sleep(0.1)
        raise AssertionError("The news never came")

    def wait_for_curve(self):
        self.wait_until(lambda: "<progress" not in self.html)
        assert re.search(r'title="[\d.,]+: ', self.html), "The page has no curve"

    @property
    def is_waiting(self):
        return self._data("news")["waiting"]

    def _data(self, component):
        [found] = [each for each in self.all("bidi_component") if each.component_name == component]
        return json.loads(found.json)

    def press(self, key):
        self.rerun(WidgetState(id=self._id("button", key), trigger_value=True))

    def press_in_table(self, column, row):
        pressed = {"data": json.dumps({"row": row, "label": column})}
        button = self.all("dataframe")[0].button_click_widgets[column]
        self.rerun(WidgetState(id=button, string_trigger_value=pressed))

    @property
    def address(self):
        return dict(parse_qsl(self._data("address")["query"]))

    def click(self, source, row):
        """On the map: a row of "pins", "homes", "sites" or "amenities"."""
        chart, panel = self._map()
        shapes = panel["style"]["sources"][source]["data"]
        if isinstance(shapes, str):
            shapes = fetched_json(f"{self._server.url}/{shapes}")
        found = [each for each in shapes["features"] if "place" in each["properties"]][row]
        position, properties = found["geometry"]["coordinates"], found["properties"]
        while isinstance(position[0], list):  # a footprint's first corner
            position = position[0]
        lon, lat = position
        click = {"place": properties["place"], "category": properties.get("new")}
        events = [{"event": "click", "value": click | {"lon": lon, "lat": lat}}]
        trigger = _make_trigger_id(chart.id, "events")
        own = WidgetState(id=chart.id, json_value="{}")  # a browser sends this with every click
        self.rerun(own, WidgetState(id=trigger, json_trigger_value=json.dumps(events)))

    def _map(self):
        [chart] = [each for each in self.all("bidi_component") if each.component_name == "map"]
        return chart, json.loads(chart.json)["scene"]["panels"][0]

    def all(self, kind):
        return [getattr(e, kind) for e in self._elements if e.WhichOneof("type") == kind]

    @property
    def html(self):
        return " ".join(element.body for element in self.all("html"))

    @property
    def faults(self):
        warnings = [alert.body for alert in self.all("alert") if alert.format != alert.INFO]
        return warnings + [error.message for error in self.all("exception")]

    def rerun(self, *changed, wait=True):
        asked = {"page_name": self._page, "query_string": self._query}
        message = BackMsg(rerun_script=asked | {"widget_states": {"widgets": changed}})
        self._socket.send(message.SerializeToString())
        if wait:
            self.read_page()

    def read_page(self):
        while True:
            reply = ForwardMsg.FromString(sent := self._socket.recv(timeout=180))
            self.bytes_read += len(sent)
            self.cacheable_messages += reply.metadata.cacheable
            kind = reply.WhichOneof("type")
            assert kind != "page_not_found"
            if kind == "new_session":
                self.theme, self._elements = reply.new_session.custom_theme, []
            elif kind == "delta":
                self._elements.append(reply.delta.new_element)
            elif kind == "page_info_changed":
                self._query = reply.page_info_changed.query_string
            elif kind == "script_finished" and reply.script_finished == reply.FINISHED_SUCCESSFULLY:
                # Streamlit says so of a page that failed halfway, too. This comes last on ours.
                names = [each.component_name for each in self.all("bidi_component")]
                assert "news" in names, self.faults
                return

    def _id(self, kind, key):
        return next(w.id for w in self.all(kind) if w.id.partition("@")[0].endswith(f"-{key}"))
