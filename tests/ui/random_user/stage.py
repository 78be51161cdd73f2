"""A checkout's server on a made-up town, and browser tabs that reach nothing else."""

import json
import os
import re
import subprocess
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import shapely
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests import SERVER_VARIABLES
from tests.internet import LAT, LON, Internet
from tests.town import grid_town, save
from tests.visitor import WALKCORE, running_app

# None is a web address, since one box downloads from whatever address it is given.
NAMES = [
    "Smallville",
    "North <b>*side*</b>",
    "Łódź & 東京",
    "=1+1",
    "Street 4",
    "clerk@town.example",
]
PATIENCE_S = 120
_PROTOCOL = {
    "rerun_script": BackMsg.RERUN_SCRIPT_FIELD_NUMBER,
    "is_auto_rerun": ClientState.IS_AUTO_RERUN_FIELD_NUMBER,
    "new_session": ForwardMsg.NEW_SESSION_FIELD_NUMBER,
    "script_finished": ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER,
    "finished": [ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY],
}
_SCRIPT = f"const PROTOCOL = {json.dumps(_PROTOCOL)};" + (
    Path(__file__).with_name("page.js").read_text("utf-8")
)


class Fault(AssertionError):
    """Something that the dashboard did wrong."""


class Stage:
    def __init__(self, url, folder):
        self.url, self.folder, self.cache = url, folder, folder / "walkcore.duckdb"
        self._read = dict.fromkeys((folder / "walkcore.log", folder / "stderr.log"), 0)

    def check_logs(self):
        """The log also has tracebacks of refusals, but not as errors."""
        news = []
        for path, start in self._read.items():
            content = path.read_bytes() if path.exists() else b""
            news.append(content[start if start <= len(content) else 0 :].decode(errors="replace"))
            self._read[path] = len(content)
        for text, sign in zip(news, (r"^\S+ \S+ ERROR ", "^Traceback"), strict=True):
            if found := re.search(sign, text, re.M):
                last = re.findall(r"^[\w.]+(?:Error|Exception)\b.*", text, re.M)[-1:]
                raise Fault(f"The server logged {''.join(last)}\n{text[found.start() :][-2500:]}")


@contextmanager
def staged(checkout, folder):
    """The checkout builds the town, unless `folder` has a cache. Downloads go to a stand-in."""
    with closing(Internet()) as internet, (folder / "stderr.log").open("wb") as stderr:
        for name in NAMES[:-1]:
            internet.add_place(name, shapely.Point(LON, LAT))
            internet.add_place(name, shapely.Point(LON, LAT).buffer(0.008), within="The Coast")
        # Child processes inherit these. As the proxy, it would also get any other request.
        proxies = ("http_proxy", "https_proxy", "all_proxy")
        variables = dict.fromkeys([*SERVER_VARIABLES, *proxies], internet.url)
        variables |= {"no_proxy": "", "NO_PROXY": "", "PYTHONPATH": str(checkout)}
        variables |= {"WALKCORE_DB": str(folder / "walkcore.duckdb"), "WALKCORE_SOURCES": ""}
        sources = save(folder / "town", **grid_town())
        if not (folder / "walkcore.duckdb").exists():
            build = [*WALKCORE, "build", "town", "--from", sources]
            subprocess.run(
                build, cwd=folder, env=os.environ | variables, check=True, capture_output=True
            )
        with running_app(folder, variables=variables, stderr=stderr) as server:
            try:
                yield Stage(server.url, folder)
            finally:
                with suppress(psutil.NoSuchProcess):
                    for child in psutil.Process(server.process.pid).children(recursive=True):
                        child.kill()


class Tab:
    """A new visitor's page. Few pixels are drawn, since WebGL runs in software."""

    def __init__(self, browser, url, address, size, scale=0.5, has_maps=True):
        self.context = browser.new_context(
            viewport=size, device_scale_factor=scale, has_touch=True, reduced_motion="reduce"
        )
        self.context.set_default_timeout(PATIENCE_S * 1000)
        self.context.route(re.compile(f"^(?!{re.escape(url)}/)"), self._refuse)
        self.context.add_init_script(f"const HAS_MAPS = {json.dumps(has_maps)}; {_SCRIPT}")
        self.page, self._errors = self.context.new_page(), []
        self.page.on("pageerror", lambda e: self._errors.append(f"A script failed: {e.stack or e}"))
        self.page.on("response", self._note)
        self.page.on("dialog", self._dismiss)
        self.page.goto(address, wait_until="domcontentloaded")

    def close(self):
        self.context.close()

    def ask(self, question, argument=None):
        return self.page.evaluate(f"(argument) => watcher.{question}(argument)", argument)

    def settle(self):
        if lacking := self.ask("settle", {"ms": PATIENCE_S * 1000}):
            raise Fault(f"The page never settled. It still waits for {lacking}.")

    def finish_jobs(self, seconds):
        """False if the page still shows one at work."""
        return not self.ask("settle", {"ms": seconds * 1000, "jobs": True})

    def look(self):
        """What the page shows, unless it has failed."""
        seen = self.ask("look")
        for failure in (*seen["failures"], *self._errors):
            raise Fault(failure)
        return seen

    def _refuse(self, route):
        self._errors.append(f"The page asked for {route.request.url}")
        route.abort()

    def _dismiss(self, dialog):
        self._errors.append(f"The page raised an alert: {dialog.message}")
        dialog.dismiss()

    def _note(self, response):
        if response.status >= 500:
            self._errors.append(f"The server answered {response.status} to {response.url}")
