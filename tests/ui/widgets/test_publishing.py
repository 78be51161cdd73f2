import io
import zipfile
from dataclasses import replace

import pytest
from streamlit.elements.widgets import button

from tests.shortcuts import HELD_BACK
from tests.ui.driver import address, checked, opened, text, warning
from walkcore.export.site import files
from walkcore.hosting import PUBLIC
from walkcore.ui.state import downloads as serving


@pytest.fixture
def downloads(monkeypatch):
    """What each download button was given, by its label."""

    def note(self, label, data, *more, real=button.ButtonMixin._download_button, **looks):
        given[label] = data
        return real(self, label, data, *more, **looks)

    given = {}
    monkeypatch.setattr(button.ButtonMixin, "_download_button", note)
    return given


def test_a_download_waits_for_a_slow_page_to_take_in_the_last_letters(town, downloads, monkeypatch):
    def slow_drawing():
        yield from [True] * 3
        state.put(replace(state.drafts["a"], name="Last letters"))
        yield False

    state = opened("explore", folds=["share"], area="town/1", k="0").session_state["session"]
    is_being_drawn = slow_drawing()
    monkeypatch.setattr(serving, "_is_being_drawn", lambda _: next(is_being_drawn))
    assert "Last letters" in downloads["Scenario file"]()


def test_a_public_server_hands_out_the_site_as_a_zip_and_writes_nothing(
    town, downloads, monkeypatch
):
    def stored():
        return {path: path.read_bytes() for path in town.parent.iterdir()}

    before = stored()
    monkeypatch.setenv(PUBLIC, "1")
    monkeypatch.setattr(files, "_pictures", lambda views, _: {f"{v.key}.webp": b"" for v in views})
    app = opened("options", folds=["publish"], site_languages="es,xx,en")
    for typed in ("javascript:alert(1)", "plans@example.org"):
        app.session_state["publish"] = True
        assert "Download the site" not in downloads
        app.text_input("publish:feedback").set_value(typed)
        checked(next(each for each in app.button if each.label == "Make the site").click().run())
        assert "@" in typed or "must be a form's web address" in warning(app)
    assert address(app)["feedback"] == "plans@example.org"
    HELD_BACK.close()
    site = zipfile.ZipFile(io.BytesIO(downloads["Download the site"]()))
    assert 'href="mailto:plans@example.org?subject=' in site.read("index.html").decode()
    assert "Buscar mi casa" in site.read("index.html").decode()
    assert {"en.html", "walkcore/maplibre-gl-LICENSE.txt"} < set(site.namelist())
    assert stored() == before


def test_presents_last_step_shows_the_sites_qr_code(town):
    app = opened("present", area="town/1", k="0", step="5", site_address="example.org/plan")
    assert "What would change for your home? example.org/plan" in text(app)
