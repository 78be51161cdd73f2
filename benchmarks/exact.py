"""The cut model on HiGHS: the paper's 558 instances, Toronto under planner rules, and Kotka."""

import resource
from collections.abc import Iterable

import pandas as pd

from benchmarks.common import data, instances, timed
from walkcore.ingest import read_samples
from walkcore.ingest.build import build_instances
from walkcore.model.instance import Instance
from walkcore.model.scenario import Scenario
from walkcore.service.answers import answer
from walkcore.service.request import Request
from walkcore.solvers import warm_up
from walkcore.solvers.method import Method


def solve_all(title: str, areas: Iterable[Instance], ks: Iterable[int]) -> pd.DataFrame:
    """One at a time, with the default options. Times include the search that gives the start."""
    rows = []
    for instance in areas:
        for choice in ("single", "multi"):
            for k in ks:
                scenario = Scenario(instance.area, rules=instance.rules, choice=choice, k=k)
                result, wall = timed(
                    answer, Request(instance, scenario, Method("milp")), cache=False
                )
                area = instance.area.partition("/")[2]
                rows.append(result.to_dict() | {"area": area, "choice": choice, "k": k, "s": wall})
    table = pd.DataFrame(rows)
    slowest = table.loc[table["s"].idxmax()]
    print(
        f"{title}: {(table['status'] == 'optimal').sum()} of {len(table)} proven in "
        f"{table['s'].sum():.1f} s; median {table['s'].median():.2f} s, most {slowest.s:.2f} s "
        f"({slowest.area}, {slowest.choice}, k = {slowest.k}); widest gap {table['gap'].max():.4%}"
    )
    return table


def main() -> None:
    warm_up(exact=True)
    ours = solve_all("paper", instances("toronto-nia", "paper").values(), range(1, 10))
    print(f"peak memory so far: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")
    known = pd.read_csv(data("reference/best-known.csv"), dtype={"area": str})
    both = ours.merge(known, on=["area", "choice", "k"], suffixes=("", "_known"))
    agree = (both.score <= both.bound_known + 1e-3) & (both.bound >= both.score_known - 1e-3)
    print(f"consistent with best-known.csv: {agree.sum()} of {len(known)}")

    solve_all("planner, k = 3", instances("toronto", "planner").values(), [3])
    kotka = build_instances("sample", read_samples()[0], rules=["planner"])
    solve_all("Kotka, k = 3", kotka, [3])
    solve_all("Kotka, k = 1 to 9", kotka, range(1, 10))


if __name__ == "__main__":
    main()
