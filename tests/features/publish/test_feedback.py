from urllib.parse import parse_qs, urlsplit

import pytest

from walkcore.errors import ScenarioError
from walkcore.features.publish.settings import feedback_address, feedback_link, site_address

OPTION, SITE = "A: Shops & more", "1. grocery, Elm #2"


def link(address, site=SITE):
    return urlsplit(feedback_link(feedback_address(address), "Our plan", OPTION, site))


def test_a_form_gets_the_option_and_the_site_after_its_own_query():
    found = link(" example.org/form?id=7#top ")
    assert (found.scheme, found.netloc, found.fragment) == ("https", "example.org", "top")
    assert parse_qs(found.query) == {"id": ["7"], "option": [OPTION], "site": [SITE]}
    assert parse_qs(link("http://example.org", site="").query) == {"option": [OPTION]}


def test_a_forms_own_questions_can_be_named():
    found = link("https://example.org/f?entry.1={option}&entry.2=%7Bsite%7D")
    assert parse_qs(found.query) == {"entry.1": [OPTION], "entry.2": [SITE]}


def test_an_e_mail_has_them_in_its_body_and_keeps_a_given_subject():
    found = link("plans@example.org")
    assert (found.scheme, found.path) == ("mailto", "plans@example.org")
    assert parse_qs(found.query)["subject"] == ["Our plan"]
    assert parse_qs(found.query)["body"][0].startswith(f"Option: {OPTION}\r\nSite: {SITE}\r\n")
    assert parse_qs(link("MAILTO:a@example.org?subject=Ward%203").query)["subject"] == ["Ward 3"]


@pytest.mark.parametrize(
    "address",
    [
        *("javascript:alert(1)", "java\nscript:alert(1)", "data:text/html,x", "file:///etc"),
        *("//example.org", "form", "https://", "https://{site}.example.org", "mailto:"),
        *("https://name:word@example.org", "https://[", "https://example.org/" + "x" * 1000),
    ],
)
def test_any_other_address_is_refused(address):
    for check in (feedback_address, site_address):
        with pytest.raises(ScenarioError, match="address"):
            check(address)
