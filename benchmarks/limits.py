"""How long after its time limit, or after a cancel, each exact method returns."""

import threading

from benchmarks.common import instances, timed
from walkcore.errors import SolverError
from walkcore.model.scenario import Scenario
from walkcore.service.answers import answer
from walkcore.service.request import Request
from walkcore.solvers import warm_up
from walkcore.solvers.method import METHODS, Method


def main() -> None:
    warm_up(exact=True)
    instance = instances("toronto-nia", "paper")[43]
    scenario = Scenario(instance.area, rules="paper", choice="single", k=8)
    exact = [(name, solver) for name, kind in METHODS.items() for solver in kind.solvers]
    for name, solver in exact:
        late = []
        try:
            for seconds in (0.3, 4):
                cancel = threading.Event()
                for method, signal in (
                    (Method(name, solver, time_limit=seconds), None),
                    (Method(name, solver), cancel),
                ):
                    if signal:
                        threading.Timer(seconds, signal.set).start()
                    result, took = timed(
                        answer, Request(instance, scenario, method), cache=False, cancel=signal
                    )
                    late += [took - seconds] * bool(result.stopped)
        except SolverError as error:
            print(f"{name} on {solver}: {error}")
        else:
            print(f"{name} on {solver}: at most {max(late):.2f} s late, in {len(late)} stops")


if __name__ == "__main__":
    main()
