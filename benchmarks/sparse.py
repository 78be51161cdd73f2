"""Search and the cut model where most homes are far from everything. It takes about 2 minutes."""

from benchmarks.common import data, timed
from walkcore.ingest import read_layers, read_samples
from walkcore.ingest.build import build_instances
from walkcore.model.evaluate import score
from walkcore.model.problem import Problem, make_problem
from walkcore.model.scenario import Scenario
from walkcore.solvers import solve, warm_up
from walkcore.solvers.greedy import greedy
from walkcore.solvers.method import Method
from walkcore.solvers.search import search

SECONDS = 20
OTHER_SEEDS = 4


def report(title: str, problem: Problem) -> None:
    """The best known plan is the best of those found here."""
    plan, seconds = timed(search, problem)
    seeded = [score(problem, search(problem, seed=n + 1)) for n in range(OTHER_SEEDS)]
    exact = solve(problem, Method("milp", time_limit=SECONDS))
    assert exact.bound is not None
    found = score(problem, exact.plan)
    best = max(found, *seeded)
    print(
        f"{title}: best {best:.3f}; greedy is {1 - score(problem, greedy(problem)) / best:.2%} "
        f"short, search {1 - score(problem, plan) / best:.3%} in {seconds:.2f} s "
        f"(other seeds at most {1 - min(seeded) / best:.3%}); "
        f"milp's gap {exact.bound / found - 1:.3%} after {exact.seconds:.1f} s",
        flush=True,
    )


def main() -> None:
    warm_up(exact=True)
    places = {
        "Kotka": read_samples()[0],
        "Yuma": read_layers(data("osm/us-yuma.osm.pbf")),
        "Reisterstown": read_layers(data("osm/us-reisterstown.osm.pbf")),
    }
    for name, layers in places.items():
        [instance] = build_instances(name.lower(), layers, rules=["planner"])
        for k in (3, 9):
            report(f"{name}, k = {k}", make_problem(instance, Scenario(instance.area, k=k)))


if __name__ == "__main__":
    main()
