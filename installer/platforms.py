"""Where the pinned packages can be installed. `python -m installer.wheels` checks this table."""

import platform
import sysconfig
from typing import NamedTuple


class Platform(NamedTuple):
    name: str
    target: str  # uv's name for it
    minors: range  # of Python 3
    oldest_macos: int = 0


PLATFORMS = {
    "linux-x86_64": Platform("Linux on x86-64", "x86_64-manylinux_2_28", range(11, 16)),
    "linux-aarch64": Platform("Linux on Arm", "aarch64-manylinux_2_28", range(11, 16)),
    "win-amd64": Platform("Windows", "x86_64-pc-windows-msvc", range(11, 16)),
    "macosx-arm64": Platform("a Mac with Apple silicon", "aarch64-apple-darwin", range(11, 16), 14),
    "macosx-x86_64": Platform("an Intel Mac", "x86_64-apple-darwin", range(11, 14), 13),
}
SUPPORTED = (
    "walkcore needs 64-bit Windows, macOS, or Linux with glibc 2.28 or later, and the usual "
    "Python: not PyPy, nor a free-threaded one."
)
_GET_PYTHON = "Install Python 3.13 from python.org, and run this again with it."


def refusal_here() -> str:
    """It goes by what this Python was built for, as that may be emulated."""
    built_for, minor = sysconfig.get_platform(), int(platform.python_version_tuple()[1])
    if not built_for.startswith("macosx"):
        return refusal(built_for, minor)
    macos = int(platform.mac_ver()[0].partition(".")[0] or 0)
    # Some builds of Python are told 10.16 by every later macOS.
    return refusal(f"macosx-{platform.machine()}", minor, macos if macos > 10 else None)


def refusal(key: str, minor: int, macos: int | None = None) -> str:
    """What to install, where nothing can work. A platform that we do not know may try."""
    if key in ("win32", "win-arm64"):
        return (
            "Some of walkcore's packages are not built for this kind of Python. "
            f'{_GET_PYTHON} Choose the "Windows installer (64-bit)", even on an Arm computer.'
        )
    known = PLATFORMS.get(key)
    if known and macos is not None and macos < known.oldest_macos:
        return (
            f"On {known.name}, walkcore's packages need macOS {known.oldest_macos} or later, "
            f"and this is {macos}. Update macOS, or use another computer."
        )
    if known and minor not in known.minors:
        return (
            f"On {known.name}, walkcore's packages are built for Python 3.{known.minors[0]} to "
            f"3.{known.minors[-1]}, and this is 3.{minor}. {_GET_PYTHON}"
        )
    return ""
