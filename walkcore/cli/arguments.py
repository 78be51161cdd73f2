"""The command line's grammar."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import get_args

from walkcore.cli import commands
from walkcore.model.categories import DEFAULT_CATEGORIES
from walkcore.model.instance import Rules
from walkcore.model.scenario import Choice, SiteKinds
from walkcore.solvers.method import PROVEN_GAP, SOLVER_NAMES, SOLVERS, TIME_LIMIT


def parser() -> ArgumentParser:
    root = ArgumentParser(
        prog="walkcore", description="Find where new amenities let the most people walk to them."
    )
    subcommands = root.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[[Namespace], None]) -> ArgumentParser:
        added = subcommands.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        added.set_defaults(run=run)
        return added

    command(commands.app).add_argument("--port", type=_port, help="default: 8501, or the next free")

    build = command(commands.build)
    build.add_argument("region", metavar="REGION", help="a name of your choice")
    build.add_argument(
        "--from", dest="source", required=True, type=Path, metavar="FOLDER_OR_OSM_FILE"
    )

    areas = command(commands.areas)
    areas.add_argument("region", metavar="REGION", nargs="?")
    _add_rules(areas)
    areas.add_argument("--json", action="store_true", help="print JSON and nothing else")

    solve = command(commands.solve)
    _add_question(solve)
    solve.add_argument("--json", action="store_true", help="print JSON and nothing else")

    report = command(commands.report)
    _add_question(report)
    report.add_argument("-o", "--output", required=True, type=Path, metavar="FILE.html")

    precompute = command(commands.precompute)
    precompute.add_argument("region", metavar="REGION")
    _add_rules(precompute)
    _add_method(precompute)
    return root


def _add_rules(command: ArgumentParser) -> None:
    command.add_argument("--rules", choices=get_args(Rules), default="planner")


def _add_method(command: ArgumentParser) -> None:
    command.add_argument("--method", choices=list(SOLVERS), default="search")
    exact = command.add_argument_group("exact methods (milp, milp-assignment, cp)")
    exact.add_argument("--solver", choices=list(SOLVER_NAMES), help="default: highs, or cpsat")
    exact.add_argument(
        "--time-limit", type=float, default=TIME_LIMIT, metavar="S", help="default: %(default)g"
    )
    exact.add_argument(
        "--gap", type=float, default=PROVEN_GAP, help="a share of the score (default: %(default)g)"
    )
    exact.add_argument("--threads", type=int, default=1, metavar="N")
    exact.add_argument("--no-start", action="store_true", help="do not start from search's plan")


def _add_question(command: ArgumentParser) -> None:
    command.add_argument("area", metavar="REGION/ID")
    _add_rules(command)
    command.add_argument("--choice", choices=get_args(Choice), default="multi")
    command.add_argument(
        "-k", type=_budget, default=3, help="how many of each (default: 3), or grocery=1,school=2"
    )
    command.add_argument(
        "--categories",
        type=lambda text: [name.strip().lower() for name in text.split(",") if name.strip()],
        default=DEFAULT_CATEGORIES,
        metavar="A,B",
        help=f"those that count (default: {','.join(DEFAULT_CATEGORIES)})",
    )
    command.add_argument(
        "--weights", type=_weights, default={}, metavar="A=W,B=W", help="as in grocery=5,school=2"
    )
    command.add_argument(
        "--rank-weights",
        type=_rank_weights,
        action="append",
        default=[],
        metavar="A=W,W",
        help="nearest first, as in restaurant=2,1,0.5; repeat for other categories",
    )
    command.add_argument("--sites", choices=get_args(SiteKinds), default="auto")
    command.add_argument(
        "--every-lot",
        action="store_true",
        help="also use underground, rooftop, kerbside and school car parks",
    )
    _add_method(command)
    command.add_argument("--no-cache", action="store_true", help="neither read nor store results")


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise ArgumentTypeError(f"expected a number from 1 to 65535, not {text!r}")
    return int(text)


def _named(text: str) -> dict[str, str]:
    pairs = (part.split("=") for part in text.split(","))
    return {name.strip().lower(): value for name, value in pairs}


def _budget(text: str) -> int | dict[str, int]:
    try:
        return {name: int(k) for name, k in _named(text).items()} if "=" in text else int(text)
    except ValueError:
        raise ArgumentTypeError(
            f"expected a whole number, or a list such as grocery=1,school=2, not {text!r}"
        ) from None


def _weights(text: str) -> dict[str, float]:
    try:
        return {name: float(weight) for name, weight in _named(text).items()}
    except ValueError:
        raise ArgumentTypeError(
            f"expected a list such as grocery=5,school=2, not {text!r}"
        ) from None


def _rank_weights(text: str) -> tuple[str, list[float]]:
    name, _, weights = text.partition("=")
    try:
        return name.strip().lower(), [float(weight) for weight in weights.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"expected a list such as restaurant=2,1, not {text!r}") from None
