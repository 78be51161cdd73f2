"""How a plan was found, and how sure it is, in words."""

import math

from walkcore.jobs.solves import Job
from walkcore.model.result import Result
from walkcore.solvers.method import SOLVER_NAMES

METHOD_NAMES = {
    "search": "Search",
    "greedy": "Greedy",
    "milp": "MILP",
    "milp-assignment": "The paper’s MILP",
    "cp": "CP",
    "saved": "Saved plan",
    "hand": "By hand",
}
WIDEST_QUOTED_GAP = 1.0  # points; a looser quick bound would say more about itself than the plan

_FINDERS = {"search": "search", "greedy": "the paper’s greedy method", "start": "you"}


def method_name(method: str, solver: str | None) -> str:
    return METHOD_NAMES[method] + (f" on {SOLVER_NAMES[solver]}" if solver else "")


def how_found(result: Result, quick_bound: float | None = None) -> str:
    if result.method == "hand":
        return "Placed by hand."
    if result.goal in ("impossible", "missed") and result.method != "saved":
        return (
            "The target is out of reach." if result.goal == "impossible" else "No plan was found."
        )
    if result.status == "optimal" and all(placement.pinned for placement in result.placements):
        return f"There is nothing{' more' * bool(result.placements)} to place."
    ran = method_name(result.method, result.solver).replace("The ", "the ")
    found = f"Found by {_FINDERS.get(result.found_by, ran)}"
    if result.method == "saved":
        found = "The plan as it was saved, scored afresh"
    if result.status == "optimal":
        prover = "" if result.found_by == result.method else f" by {ran}"
        return f"{found} and proven best{prover}, to within 0.01%."
    if result.bound is not None and result.solver is not None:
        end = {"time limit": "ran out of time", "cancelled": "was stopped", None: "met its gap"}
        who = "which" if result.found_by == result.method else f"as {ran}"
        return f"{found}, {who} {end[result.stopped]}: {_shortfall(result.score, result.bound)}."
    if quick_bound is not None and quick_bound - result.score <= WIDEST_QUOTED_GAP:
        return f"{found}: {_shortfall(result.score, quick_bound)}."
    return f"{found}, not proven best."


def job_state(job: Job) -> str:
    method = job.question.method
    name = method_name(method.name, method.solver)
    if job.began is None:
        return f"{name} is waiting its turn."
    clock = f"{min(job.seconds, method.time_limit):.0f} of {method.time_limit:g} s"
    _, score, bound = job.trace[-1] if job.trace else (0, None, None)
    best = f", best {score:.2f}, bound {bound:.2f}" if score is not None and bound else ""
    return f"{name} is working: {clock}{best}."


def _shortfall(score: float, bound: float) -> str:
    points = max(math.ceil((bound - score) * 100), 1) / 100  # rounded up, so that it stays true
    return f"at most {points:.2f} points below the best possible"
