"""The Publish button, and the handout's language and QR code."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from walkcore.errors import WalkcoreError
from walkcore.features.documents.files import file_name
from walkcore.features.documents.qr_code import qr_code_html
from walkcore.features.options.shortlist import Shortlist
from walkcore.features.publish.files import site_files
from walkcore.features.publish.folder import zipped
from walkcore.features.publish.settings import LONGEST_ADDRESS, LONGEST_SITE_ADDRESS, SiteSettings
from walkcore.model.saved import LONGEST_NAME
from walkcore.render.catalogues import language_files, language_for
from walkcore.render.html import stylesheet_html
from walkcore.render.i18n import ENGLISH
from walkcore.render.words import capitalised
from walkcore.service.jobs.queue import Job
from walkcore.ui.state.background import this_visitor
from walkcore.ui.state.downloads import download_button
from walkcore.ui.state.news import take_message
from walkcore.ui.state.page_state import Outreach
from walkcore.ui.state.session import session
from walkcore.ui.widgets.controls import among, bound_field
from walkcore.ui.widgets.page import as_literal, as_warning

_QR_CSS = Path(__file__).with_name("qr_code.css").read_text("utf-8")
_ADDRESS_LABEL = "The published site’s address, for a QR code"
_ADDRESS_LOOKS: dict[str, Any] = {
    "max_chars": LONGEST_SITE_ADDRESS,
    "placeholder": "https://",
    "help": "The code is on the handout, and on the last step of Present.",
}
_FEEDBACK_HELP = (
    "Each link carries the option and the site, and never a resident’s home. To fill in a form’s "
    "own questions, put {option} and {site} in its address."
)


def publish_button(shortlist: Shortlist, title: str) -> None:
    """The site is made in memory, so a public server writes nothing."""
    menu = st.popover("Publish", key="publish", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=400, gap="small"):
        st.caption(
            "A site for residents’ phones, with these options and “find my home”. It shows their "
            "names and the report’s title, and no notes."
        )
        with st.form("publishing", border=False):
            _settings(shortlist)
            if refusal := take_message("publish:refusal"):
                st.warning(as_literal(refusal))
            _download(shortlist, title)


def _settings(shortlist: Shortlist) -> None:
    outreach, titles = session().page_state(Outreach), _language_titles()
    chosen = [tag for tag in outreach.site_languages.split(",") if tag in titles]
    st.multiselect(
        "Languages (it opens in the first)", list(titles), chosen, titles.__getitem__,
        key="publish:languages",
    )  # fmt: skip
    st.text_input(
        "Where residents respond", outreach.feedback, LONGEST_ADDRESS, "publish:feedback",
        placeholder="Your form’s address, or an e-mail address", help=_FEEDBACK_HELP,
    )  # fmt: skip
    st.text_input(_ADDRESS_LABEL, outreach.site_address, key="publish:address", **_ADDRESS_LOOKS)
    if any(option.cost is not None for option in shortlist.options):
        st.text_input(
            "The prices are in", outreach.cost_unit, LONGEST_NAME, "publish:unit",
            placeholder="Such as thousands of euros",
        )  # fmt: skip


def _take_settings() -> bool:
    typed = st.session_state
    try:
        session().choose(
            Outreach,
            site_languages=",".join(typed["publish:languages"]) or ENGLISH.tag,
            feedback=typed["publish:feedback"].strip(),
            site_address=typed["publish:address"].strip(),
            cost_unit=typed.get("publish:unit", "").strip(),
        )
    except WalkcoreError as error:
        typed["publish:refusal"] = str(error)
        return False
    return True


def _download(shortlist: Shortlist, title: str) -> None:
    outreach, visitor = session().page_state(Outreach), this_visitor()

    def make(_: Job[bytes]) -> bytes:
        languages = [language_for(tag) for tag in outreach.site_languages.split(",")]
        settings = SiteSettings(title, outreach.feedback, languages, outreach.cost_unit)
        return zipped(site_files(shortlist, settings))

    download_button(
        "Download the site",
        lambda: visitor.wait_for_steps("site", [make])[0],
        file_name(title or shortlist.today.instance.name, "site", suffix="zip"),
        submit=_take_settings,
        type="primary",
    )
    st.caption(
        "Unpack the zip and put the folder on any web host, which phones need for the map and the "
        "search. On a computer, just open index.html. That one file, sent alone, still shows the "
        "options with their figures and pictures."
    )


def handout_settings() -> None:
    state, titles = session(), _language_titles()
    if (outreach := state.page_state(Outreach)).handout_language not in titles:  # from a link
        state.put_page_state(outreach := replace(outreach, handout_language=ENGLISH.tag))
    bound_field(st.selectbox, "Language", "language", outreach, "handout_language", **among(titles))
    bound_field(
        st.text_input, _ADDRESS_LABEL, "site_address", outreach, "site_address", **_ADDRESS_LOOKS
    )


def show_qr_code() -> None:
    if address := session().page_state(Outreach).site_address:
        st.html(qr_code_html(address) + stylesheet_html(_QR_CSS))


def _language_titles() -> dict[str, str]:
    """By tag. A file that cannot be used is left out, with the reason."""
    titles = {ENGLISH.tag: ENGLISH.title}
    for tag in language_files():
        with as_warning():
            titles[tag] = capitalised(language_for(tag).title)
    return titles
