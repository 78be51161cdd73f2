"""Links to the organiser's form or mailbox. They are written beforehand, so no home is in one."""

import re
from urllib.parse import quote, unquote, urlsplit

from walkcore.text.residents import mail_body

_FIELD = re.compile(r"(?:\{|%7B)(option|site)(?:\}|%7D)", re.IGNORECASE)


def feedback_link(address: str, subject: str, option: str, site: str = "") -> str:
    """The option and the site take the place of {option} and {site}, or else follow the query."""
    values = {"option": option, "site": site}
    if _FIELD.search(address):
        return _FIELD.sub(lambda field: quote(values[field[1].lower()], safe=""), address)
    parts = urlsplit(address)
    given = [pair.partition("=") for pair in parts.query.split("&") if pair]
    if parts.scheme == "mailto":
        theirs = {name.lower(): unquote(value) for name, _, value in given}
        body = "\r\n".join(filter(None, [theirs.get("body"), mail_body(option, site)]))
        values = {"subject": theirs.get("subject", subject), "body": body}
    kept = ["".join(pair) for pair in given if pair[0].lower() not in values]
    added = [f"{name}={quote(value, safe='')}" for name, value in values.items() if value]
    return parts._replace(query="&".join([*kept, *added])).geturl()
