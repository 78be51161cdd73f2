"""The addresses that an organiser gives: where the site is, and where residents respond."""

import re
from urllib.parse import urlsplit

from walkcore.errors import ScenarioError, quoted

LONGEST_ADDRESS = 1000
LONGEST_SITE_ADDRESS = 200  # a longer one makes a QR code too fine to scan from a seat

_E_MAIL = r"[^@/:?#&,]+@[^@/:?#&,{}]+\.[^@/:?#&,{}]+"
_HOST = re.compile(r"[\w.-]+(:[0-9]{1,5})?")


def site_address(text: str) -> str:
    """As an http or https address."""
    if address := _web_address(_trimmed(text, LONGEST_SITE_ADDRESS)):
        return address
    raise ScenarioError(
        f"The site's address must be like https://example.org/plan, not {quoted(text)}."
    )


def feedback_address(text: str) -> str:
    """As an http, https or mailto address. A link can do nothing worse than open one of those."""
    text = _trimmed(text, LONGEST_ADDRESS)
    if mail := re.fullmatch(rf"(?:mailto:)?({_E_MAIL}(?:,{_E_MAIL})*(?:\?.*)?)", text, re.I):
        return f"mailto:{mail[1]}"
    if address := _web_address(text):
        return address
    raise ScenarioError(
        "The address for responses must be a form's web address or an e-mail address: "
        f"{quoted(text)}."
    )


def _trimmed(text: str, longest: int) -> str:
    if len(text := text.strip()) > longest:
        raise ScenarioError(f"The address {quoted(text)} is over {longest:,} characters long.")
    if not text.isprintable() or re.search(r"[\s\\]", text):
        raise ScenarioError(f"The address {quoted(text)} has a space or a backslash in it.")
    return text


def _web_address(text: str) -> str | None:
    """People leave the https:// out."""
    is_bare = re.match(r"\w[\w-]*(\.[\w-]+)+([/?#]|$)", text)
    try:
        parts = urlsplit(f"https://{text}" if is_bare else text)
    except ValueError:
        return None
    is_web = parts.scheme in ("http", "https") and _HOST.fullmatch(parts.netloc)
    return parts.geturl() if is_web else None
