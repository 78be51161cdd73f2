"""The commands that solve many scenarios."""

from argparse import Namespace

from walkcore import api
from walkcore.answers import answer, instance_for
from walkcore.cli.bars import progress_bar
from walkcore.cli.options import NewCommand, add_method, add_rules, chosen_method, ensure_samples
from walkcore.model.scenario import Scenario


def add_commands(command: NewCommand) -> None:
    added = command(precompute)
    added.add_argument("region", metavar="REGION")
    add_rules(added)
    add_method(added)


def precompute(arguments: Namespace) -> None:
    """Store plans for every area of a region, both choice models and k from 0 to 9."""
    method = chosen_method(arguments)
    ensure_samples()
    scenarios = [
        Scenario(area.area, rules=arguments.rules, choice=choice, k=k)
        for area in api.list_areas(arguments.region, rules=arguments.rules)
        if area.homes
        for choice in ("multi", "single")
        for k in range(10)
    ]
    with progress_bar(f"Solving {arguments.region}") as progress:
        for done, scenario in enumerate(scenarios, 1):
            answer(instance_for(scenario), scenario, method)
            progress(done / len(scenarios), scenario.area)
    print(f"{len(scenarios)} plans are stored.")
