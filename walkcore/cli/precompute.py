"""The command that fills the cache."""

from argparse import Namespace

from walkcore.cli.bars import progress_bar
from walkcore.cli.flags import NewCommand, add_method, add_rules, chosen_method, ensure_samples
from walkcore.errors import SolverError
from walkcore.jobs.pool import solve_all
from walkcore.jobs.tasks import areas_to_solve, grid


def add_commands(command: NewCommand) -> None:
    added = command(precompute)
    added.add_argument("region", metavar="REGION")
    add_rules(added)
    add_method(added)


def precompute(arguments: Namespace) -> None:
    """Store plans for every area, both choice models and k from 0 to 9. Run it again to resume."""
    method = chosen_method(arguments)
    ensure_samples()
    tasks = grid(areas_to_solve(arguments.region, arguments.rules), [method])
    with progress_bar(f"Solving {arguments.region}") as progress:
        batch = solve_all(tasks, progress=progress)
    print(batch.summary())
    if batch.failures:
        raise SolverError(batch.faults())
