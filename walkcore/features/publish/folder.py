"""A site's files in a folder or a zip. In a folder, only what we wrote is replaced or removed."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

from walkcore.errors import WalkcoreError
from walkcore.files import make_folder, write_file

Files = Mapping[str, bytes]  # by path within the site

ASSETS = "walkcore"  # the subfolder of all but the pages
_LIST = f"{ASSETS}/published.json"  # each file that we wrote, and the digests that it may have
_OUR_NAMES = re.compile(rf"[\w-]+\.html|{ASSETS}/\w[\w.-]*")


def write_site(folder: Path, files: Files) -> None:
    """A file in the way that is not ours, or that has been edited, stops it before any writing."""
    ours = _listed(folder)
    for name, content in files.items():
        if _is_taken(folder / name, [*ours.get(name, ()), digest(content)]):
            raise _in_the_way(folder / name)
    make_folder(folder / ASSETS)
    new = _digests(files)
    # Both first, so that a publishing that is cut short can be repeated.
    either = {name: [*ours.get(name, ()), *new.get(name, ())] for name in ours | new}
    write_file(folder / _LIST, _as_list(either))
    for name in sorted(files, key=lambda name: name.endswith(".html")):
        write_file(folder / name, files[name])
    for name in ours.keys() - files.keys():
        if not _is_taken(folder / name, ours[name]):
            (folder / name).unlink(missing_ok=True)
    write_file(folder / _LIST, _as_list(new))


def zipped(files: Files) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {**files, _LIST: _as_list(_digests(files))}.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16  # or a web server may not read it, once unpacked
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _listed(folder: Path) -> dict[str, list[str]]:
    path = folder / _LIST
    if path.parent.is_symlink() or path.is_symlink():
        raise _in_the_way(path)
    try:
        found = json.loads(path.read_bytes())["published_by_walkcore"]
        return {name: list(sums) for name, sums in found.items() if _OUR_NAMES.fullmatch(name)}
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise WalkcoreError(f"Cannot publish in {folder}: {error.strerror}.") from error
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _in_the_way(path) from None


def _is_taken(path: Path, digests: list[str]) -> bool:
    if path.is_symlink():
        return True
    try:
        return path.exists() and not (path.is_file() and digest(path.read_bytes()) in digests)
    except OSError:
        return True


def _in_the_way(path: Path) -> WalkcoreError:
    return WalkcoreError(
        f"{path} is in the way: walkcore did not write it, or it has been changed since. Nothing "
        "was written. Move it, or choose another folder."
    )


def _digests(files: Files) -> dict[str, list[str]]:
    return {name: [digest(content)] for name, content in files.items()}


def _as_list(digests: Mapping[str, list[str]]) -> bytes:
    return json.dumps({"published_by_walkcore": digests}, indent=1).encode()
