from tests.internet import internet  # noqa: F401
