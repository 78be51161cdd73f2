"""Runs the browser's search in deno."""

import json
import os
import shutil
import subprocess
import sysconfig
from tempfile import TemporaryDirectory

import pytest
from streamlit.components.v2.bidi_component.main import _make_trigger_id

from tests.conftest import ROOT
from walkcore.features.search import gazetteer
from walkcore.render.words import category_title

_SCRIPTS = ("render/maps/static/finder.js", "ui/widgets/search_box.js")


def searched(instance, queries):
    """For each query, the matches that the app's box lists, each with its label."""
    if not (deno := shutil.which("deno", path=sysconfig.get_path("scripts"))):
        pytest.skip("deno is not installed")
    titles = {name: category_title(name) for name in instance.amenities.category}
    script = "".join((ROOT / "walkcore" / name).read_text("utf-8") for name in _SCRIPTS)
    script += f"""
        const places = {json.dumps(gazetteer(instance))};
        loaded = {{finder: Object.assign(new PlaceFinder(places), {{homeIds: places.homes.id}})}};
        const labelled = (match) => ({{...match, label: labelOf(match, {json.dumps(titles)})}});
        for (const query of {json.dumps(queries)}) {{
          console.log(JSON.stringify((await matchesFor(query, {{}})).map(labelled)));
        }}"""
    with TemporaryDirectory() as folder:
        quiet = {"DENO_DIR": folder, "DENO_NO_UPDATE_CHECK": "1"}
        command = [deno, "run", "--ext=js", "-"]
        printed = subprocess.check_output(command, input=script.encode(), env=os.environ | quiet)
    return dict(zip(queries, map(json.loads, printed.splitlines()), strict=True))


def choose(app, key, instance, query, kind=None):
    """What a page's box sends for the first match of a kind. AppTest cannot work a component."""
    match = next(m for m in searched(instance, [query])[query] if kind in (None, m["kind"]))
    [box] = [each for each in app.get("bidi_component") if each.proto.id.endswith(f"-{key}")]
    states = app._tree.get_widget_states()
    sent = json.dumps([{"event": "found", "value": match}])
    states.widgets.add(id=_make_trigger_id(box.proto.id, "events"), json_trigger_value=sent)
    return app._run(states)
