"""The Publish button, and the handout's language and QR code."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from walkcore.analysis.shortlist import Shortlist
from walkcore.export.files import file_name
from walkcore.export.qr_code import qr_code_html
from walkcore.export.site.files import site_files
from walkcore.export.site.folder import zipped
from walkcore.export.site.settings import SiteSettings
from walkcore.export.web_addresses import LONGEST_ADDRESS, LONGEST_SITE_ADDRESS
from walkcore.text.catalogues import language_files, language_for
from walkcore.text.language import ENGLISH
from walkcore.text.words import capitalised
from walkcore.ui.state.background import this_visitor
from walkcore.ui.state.outreach import Outreach
from walkcore.ui.state.session import session
from walkcore.ui.widgets.bound import among, bound, option
from walkcore.ui.widgets.page import as_warning
from walkcore.viz.html.markup import stylesheet_html

_QR_CSS = Path(__file__).with_name("qr_code.css").read_text("utf-8")
_FEEDBACK_HELP = (
    "Each link carries the option and the site, and never a resident’s home. To fill in a form’s "
    "own questions, put {option} and {site} in its address."
)


def publish_button(shortlist: Shortlist, title: str) -> None:
    """The site is made in memory, so a public server writes nothing."""
    menu = st.popover("Publish", key="publish", on_change="rerun")
    if not menu.open:
        return
    state, visitor = session(), this_visitor()
    with menu, st.container(width=400, gap="small"):
        st.caption(
            "A site for residents’ phones, with these options and “find my home”. It shows their "
            "names and the report’s title, and no notes. Unpack it on any web host."
        )
        titles = _language_titles()

        def tags() -> list[str]:
            chosen = state.options(Outreach).site_languages.split(",")
            return [tag for tag in chosen if tag in titles] or [ENGLISH.tag]

        def site() -> bytes:  # a click arrives together with the last letters
            languages = [language_for(tag) for tag in tags()]
            settings = SiteSettings(title, state.options(Outreach).feedback, languages)
            steps = [lambda _: zipped(site_files(shortlist, settings))]
            return visitor.wait_for_steps("site", steps)[0]

        def choose(chosen: list[str]) -> None:
            state.choose(Outreach, site_languages=",".join(chosen))

        shown = [tag for tag in state.options(Outreach).site_languages.split(",") if tag in titles]
        label = "Languages (it opens in the first)"
        bound(st.multiselect, label, "site_languages", shown, choose, **among(titles))
        _address_box(
            "Where residents respond", "feedback", max_chars=LONGEST_ADDRESS,
            placeholder="Your form’s address, or an e-mail address", help=_FEEDBACK_HELP,
        )  # fmt: skip
        _site_address_box()
        name = file_name(title or shortlist.today.instance.name, "site", suffix="zip")
        st.download_button(
            "Download the site", site, name, "application/zip", on_click="ignore", type="primary"
        )


def handout_settings() -> None:
    state, titles = session(), _language_titles()
    if (outreach := state.options(Outreach)).handout_language not in titles:  # as in another's link
        state.put_options(outreach := replace(outreach, handout_language=ENGLISH.tag))
    option(st.selectbox, "Language", "language", outreach, "handout_language", **among(titles))
    _site_address_box()


def show_qr_code() -> None:
    if address := session().options(Outreach).site_address:
        st.html(qr_code_html(address) + stylesheet_html(_QR_CSS))


def _site_address_box() -> None:
    _address_box(
        "The published site’s address, for a QR code", "site_address",
        max_chars=LONGEST_SITE_ADDRESS, placeholder="https://",
        help="The code is on the handout, and on the last step of Present.",
    )  # fmt: skip


def _address_box(label: str, field: str, **looks: object) -> None:
    def change(text: str) -> None:
        session().choose(Outreach, **{field: text.strip()})

    bound(st.text_input, label, field, getattr(session().options(Outreach), field), change, **looks)


def _language_titles() -> dict[str, str]:
    """By tag. A file that cannot be used is left out, with the reason."""
    titles = {ENGLISH.tag: ENGLISH.title}
    for tag in language_files():
        with as_warning():
            titles[tag] = capitalised(language_for(tag).title)
    return titles
