"""The command that opens the dashboard."""

import os
import socket
import sys
from argparse import ArgumentTypeError, Namespace
from pathlib import Path

from walkcore.cli.flags import NewCommand, compile_with_bar, ensure_samples
from walkcore.cli.places import build
from walkcore.errors import SourceError, WalkcoreError
from walkcore.service import compiling
from walkcore.service.regions.folders import unbuilt_sources
from walkcore.settings import PUBLIC, source_roots


def add_commands(command: NewCommand) -> None:
    added = command(app)
    added.add_argument("--port", type=_port, help="default: 8501, or the next free")
    added.add_argument(
        "--public",
        action="store_true",
        help="for visitors: nothing is stored, and solves are capped",
    )


def app(arguments: Namespace) -> None:
    """Open the dashboard, after building any new sources folders."""
    _check_port(arguments.port)
    compiling.begin()  # which goes on during all that follows
    ensure_samples()
    for root in source_roots():
        _build_all_under(root)
    if arguments.public:
        os.environ[PUBLIC] = "1"
    from walkcore.ui.server import serve  # Streamlit is slow to load

    compile_with_bar(compiling.SEARCH)
    serve(arguments.port)


def _check_port(port: int | None) -> None:
    try:
        socket.create_server(("127.0.0.1", port or 0)).close()
    except OSError as error:
        raise WalkcoreError(f"Port {port} is not free. Choose another with --port.") from error


def _build_all_under(root: Path) -> None:
    """A faulty folder is reported, and does not keep the app from opening."""
    try:
        pending = list(unbuilt_sources(root))
    except SourceError as error:
        print(f"walkcore: {error}", file=sys.stderr)
        return
    for region, folder in pending:
        try:
            build(Namespace(region=region, source=folder))
        except SourceError as error:
            print(f"walkcore: {folder} was not built. {error}", file=sys.stderr)


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise ArgumentTypeError(f"expected a number from 1 to 65535, not {text!r}")
    return int(text)
