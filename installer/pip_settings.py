"""The user's own settings for pip, as the variables that tell uv the same."""

import ast
from collections.abc import Mapping

_SECTIONS = ("global", "install", ":env:")  # a later one overrides an earlier
_VARIABLES = {
    "index-url": ["UV_INDEX_URL"],
    "extra-index-url": ["UV_EXTRA_INDEX_URL"],
    "find-links": ["UV_FIND_LINKS"],
    "constraint": ["UV_CONSTRAINT"],
    "trusted-host": ["UV_INSECURE_HOST"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY", "http_proxy", "https_proxy"],
    "timeout": ["UV_HTTP_TIMEOUT"],
    "default-timeout": ["UV_HTTP_TIMEOUT"],
    "retries": ["UV_HTTP_RETRIES"],
    "no-cache-dir": ["UV_NO_CACHE"],
    "cache-dir": ["UV_CACHE_DIR"],
}
_LIST_SEPARATORS = {
    "extra-index-url": " ",
    "find-links": ",",
    "constraint": " ",
    "trusted-host": " ",
}
# These change nothing when pinned wheels go into a virtual environment.
_WITHOUT_EFFECT = {
    "break-system-packages", "config-file", "disable-pip-version-check", "no-color", "no-input",
    "no-python-version-warning", "no-warn-script-location", "only-binary", "prefer-binary",
    "progress-bar", "quiet", "require-virtualenv", "root-user-action", "upgrade-strategy",
}  # fmt: skip


def variables_for_uv(listing: str, variables: Mapping[str, str]) -> dict[str, str] | None:
    """`listing` is what `pip config list` prints. None if it has a setting that uv lacks."""
    settings = _in_force(listing)
    if settings.keys() - _VARIABLES.keys() - _WITHOUT_EFFECT:
        return None
    # The user's settings for uv itself could name another index than pip's.
    told = {name: value for name, value in variables.items() if not name.startswith("UV_")}
    told |= {"UV_NO_CONFIG": "1", "UV_SYSTEM_CERTS": "1", "UV_PYTHON_DOWNLOADS": "never"}
    told["UV_INDEX_STRATEGY"] = "unsafe-best-match"  # as pip does, it looks in every index
    if bundle := variables.get("REQUESTS_CA_BUNDLE") or variables.get("CURL_CA_BUNDLE"):
        told["SSL_CERT_FILE"] = bundle
    for name in settings.keys() & _VARIABLES.keys():
        told |= dict.fromkeys(_VARIABLES[name], _value_for_uv(name, settings[name]))
    return told


def _in_force(listing: str) -> dict[str, str]:
    lines = [line.partition("=") for line in listing.splitlines()]
    return {
        key.removeprefix(f"{section}."): value
        for section in _SECTIONS
        for key, _, quoted in lines
        if key.startswith(f"{section}.") and (value := ast.literal_eval(quoted))
    }


def _value_for_uv(name: str, value: str) -> str:
    if name == "no-cache-dir":
        return "1"  # to pip, "false" and "off" mean this too
    if name in _LIST_SEPARATORS:
        return _LIST_SEPARATORS[name].join(value.split())
    return value
