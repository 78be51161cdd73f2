"""The options that make a Scenario."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import get_args

from walkcore.cli.options import add_method, add_rules, ensure_samples
from walkcore.model.categories import DEFAULT_CATEGORIES
from walkcore.model.scenario import Choice, Scenario, SiteKinds


def add_question(command: ArgumentParser) -> None:
    command.add_argument("area", metavar="REGION/ID")
    add_rules(command)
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
    add_method(command)
    command.add_argument("--no-cache", action="store_true", help="neither read nor store results")


def chosen_scenario(arguments: Namespace) -> Scenario:
    scenario = Scenario(
        arguments.area,
        rules=arguments.rules,
        choice=arguments.choice,
        k=arguments.k,
        categories=arguments.categories,
        weights=arguments.weights,
        rank_weights=dict(arguments.rank_weights),
        sites=arguments.sites,
        every_lot=arguments.every_lot,
    )
    ensure_samples()
    return scenario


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
