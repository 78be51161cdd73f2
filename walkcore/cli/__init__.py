"""The `walkcore` command."""

import io
import sys
from collections.abc import Sequence

from walkcore.cli.arguments import parser
from walkcore.errors import WalkcoreError


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack a street name's letters
    arguments = parser().parse_args(argv)
    try:
        arguments.run(arguments)
    except WalkcoreError as error:
        print(f"walkcore: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("walkcore: stopped.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as in `walkcore areas | head`
        sys.stdout = io.StringIO()
    return 0
