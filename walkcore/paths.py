"""Where the app's own files and the user's cache live."""

import os
from pathlib import Path

from platformdirs import user_data_path

_PACKAGE = Path(__file__).resolve().parent
_IN_CHECKOUT = not (_PACKAGE / "bundled").is_dir()

# Holds app.py, pages/ and data/: the checkout, or the copy inside an installed wheel.
APP_ROOT = _PACKAGE.parent if _IN_CHECKOUT else _PACKAGE / "bundled"


def _user_data() -> Path:
    return APP_ROOT / "data" if _IN_CHECKOUT else user_data_path("walkcore")


def cache_file() -> Path:
    """The DuckDB file: `WALKCORE_DB`, else one in the data folder."""
    named = os.environ.get("WALKCORE_DB")
    return Path(named).expanduser() if named else _user_data() / "cache" / "walkcore.duckdb"


def languages_folder() -> Path:
    """For the user's own .po files."""
    return _user_data() / "languages"


def source_roots() -> list[Path]:
    """Folders searched at launch for sources to build: the default one, then `WALKCORE_SOURCES`."""
    named = os.environ.get("WALKCORE_SOURCES", "").split(os.pathsep)
    default = _user_data() / "sources"
    roots = [Path(name).expanduser() for name in named if name]
    return [default, *roots] if default.is_dir() else roots
