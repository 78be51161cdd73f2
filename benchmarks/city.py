"""Builds all of Toronto, and plans for the whole city at k = 30."""

import walkcore
from benchmarks.common import data, scratch_cache, timed
from benchmarks.costs import build, cost_of
from walkcore.service.answers import instance_for
from walkcore.solvers import warm_up

MILP_SECONDS = 60
POINTS = 0.03  # the gap that counts as certified


def main() -> None:
    with scratch_cache():
        cost = cost_of(build, "city", data("toronto-city"))
        print(f"build of {cost.value} areas and the whole: {cost}")
        warm_up(exact=True)
        scenario = walkcore.Scenario("city/all", k=30)
        instance = instance_for(scenario)
        print(f"{instance.homes.people.sum():,.0f} people, {(~instance.sites.corner).sum():,} lots")
        for method in ("greedy", "search"):
            result, seconds = timed(walkcore.solve, scenario, method=method, cache=False)
            print(f"{method}: {seconds:.2f} s, from {result.baseline:.3f} to {result.score:.3f}")

        certified = []

        def watch(seconds: float, score: float | None, bound: float | None) -> None:
            if score is not None and bound is not None and bound - score <= POINTS:
                certified.append(seconds)

        result = walkcore.solve(
            scenario, method="milp", time_limit=MILP_SECONDS, progress=watch, cache=False
        )
        when = f"after {certified[0]:.1f} s" if certified else "never"
        print(
            f"milp: within {POINTS} point {when}; after {result.seconds:.1f} s, "
            f"score {result.score:.3f} and bound {result.bound:.3f}"
        )


if __name__ == "__main__":
    main()
