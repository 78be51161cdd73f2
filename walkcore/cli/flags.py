"""The flags that several commands share."""

from argparse import Action, ArgumentError, ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any, get_args

from walkcore.cli.bars import progress_bar
from walkcore.model.instance import Rules
from walkcore.regions.samples import areas_with_samples
from walkcore.solvers.method import METHODS, PROVEN_GAP, SOLVER_NAMES, TIME_LIMIT, Method

# Adds a command. The function's name and docstring are its name and help.
NewCommand = Callable[[Callable[[Namespace], None]], ArgumentParser]


class Gather(Action):
    """For a flag that takes a list: giving it again adds to the list, and drops nothing."""

    def __call__(self, _: object, given: Namespace, value: Any, *__: object) -> None:
        earlier = getattr(given, self.dest, self.default)
        if earlier is not self.default:
            if isinstance(value, dict) and isinstance(earlier, dict):
                value = earlier | value
            elif isinstance(value, list):
                value = list(dict.fromkeys(earlier + value))
            elif type(value) is not type(earlier):
                raise ArgumentError(self, "give one number or a list of categories, not both")
        setattr(given, self.dest, value)


def add_json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print JSON and nothing else")


def add_rules(command: ArgumentParser) -> None:
    command.add_argument("--rules", choices=get_args(Rules), default="planner")


def add_method(command: ArgumentParser) -> None:
    command.add_argument("--method", choices=list(METHODS), default="search")
    names = ", ".join(name for name, kind in METHODS.items() if kind.solvers)
    exact = command.add_argument_group(f"exact methods ({names})")
    exact.add_argument("--solver", choices=list(SOLVER_NAMES), help="default: highs, or cpsat")
    exact.add_argument(
        "--time-limit", type=float, default=TIME_LIMIT, metavar="S", help="default: %(default)g"
    )
    exact.add_argument(
        "--gap", type=float, default=PROVEN_GAP, help="a share of the score (default: %(default)g)"
    )
    exact.add_argument("--threads", type=int, default=1, metavar="N")
    exact.add_argument("--no-start", action="store_true", help="do not start from search's plan")


def chosen_method(arguments: Namespace) -> Method:
    limits = (arguments.time_limit, arguments.gap, arguments.threads)
    return Method(arguments.method, arguments.solver, *limits, warm_start=not arguments.no_start)


def ensure_samples() -> None:
    with progress_bar("Building the samples") as progress:
        areas_with_samples(progress)
